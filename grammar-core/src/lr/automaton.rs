//! Builds the LR(0) automaton: the canonical collection of item sets, with its goto function.

use super::{AugmentedGrammar, ItemId};
use crate::diagnostics::limits;
use crate::grammar::{ProductionId, RuleId};
use std::collections::HashMap;
use std::ops::Index;

/// The index of a state in an `Automaton`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StateId(pub usize);

/// An edge of the automaton: a shift on a token, or a goto on a rule.
#[derive(Clone, Copy)]
pub struct Transition {
    /// The symbol, as `Items::column` numbers it.
    pub column: usize,
    pub target: StateId,
}

/// A set of LR(0) items.
#[derive(Clone)]
pub struct State {
    /// The kernel items, in ascending order.
    pub kernel: Vec<ItemId>,
    /// Sorted by column, so the transitions on tokens come first.
    pub transitions: Vec<Transition>,
    /// The productions of the complete items, in ascending order.
    pub reductions: Vec<ProductionId>,
    /// The LR(0) state with the same kernel. It differs from the state itself only after IELR splitting.
    pub core: StateId,
}

/// An LR automaton, indexed by `StateId`. State `i` is the start state of `Bnf::start_rules[i]`.
pub struct Automaton {
    pub states: Vec<State>,
}

/// The automaton exceeds `MAX_LR_STATES`. Holds the rule with the most kernel items in the states so far.
#[derive(Clone, Copy, Debug)]
pub struct TooManyStates(pub RuleId);

/// Fails if there are more than `MAX_LR_STATES` `states`.
pub(super) fn check_state_count(augmented: &AugmentedGrammar, states: &[State]) -> Result<(), TooManyStates> {
    if states.len() <= limits::MAX_LR_STATES {
        return Ok(());
    }
    let mut item_counts = vec![0_usize; augmented.bnf.rules.len()];
    for &item in states.iter().flat_map(|state| &state.kernel) {
        item_counts[augmented.production(item).rule.0] += 1;
    }
    let rule = (0..item_counts.len()).max_by_key(|&rule| item_counts[rule]).unwrap_or(0);
    Err(TooManyStates(RuleId(rule)))
}

impl Automaton {
    /// Builds the LR(0) automaton of `augmented`. States are numbered in the order of their discovery, as
    /// in a textbook.
    pub fn new(augmented: &AugmentedGrammar) -> Result<Self, TooManyStates> {
        let AugmentedGrammar { bnf, items, .. } = augmented;
        let mut states = Vec::new();
        for start_rule in &bnf.start_rules {
            let kernel = vec![items.id(bnf.rules[start_rule.0][0], 0)];
            states.push(State::new(StateId(states.len()), kernel));
        }
        // Most kernels have one item, and are found without hashing.
        let mut state_by_item: Box<[Option<StateId>]> = vec![None; items.count()].into();
        let mut state_by_kernel: HashMap<Vec<ItemId>, StateId> = HashMap::new();
        // The kernel of the current state's successor on each column, and the columns where it has one.
        let mut kernels: Box<[Vec<ItemId>]> = vec![Vec::new(); bnf.token_count + bnf.rules.len()].into();
        let mut columns = Vec::new();

        let mut current = 0;
        while current < states.len() {
            check_state_count(augmented, &states)?;
            let mut reductions = Vec::new();
            for item in augmented.closure(&states[current].kernel) {
                let Some(symbol) = items[item].next_symbol else {
                    reductions.push(items[item].production);
                    continue;
                };
                let column = items.column(symbol);
                if kernels[column].is_empty() {
                    columns.push(column);
                }
                kernels[column].push(item.successor());
            }
            let mut transitions = Vec::with_capacity(columns.len());
            for column in columns.drain(..) {
                let kernel = &mut kernels[column];
                let new_state = StateId(states.len());
                let target = if let [item] = kernel.as_slice() {
                    *state_by_item[item.0].get_or_insert(new_state)
                } else {
                    kernel.sort_unstable();
                    match state_by_kernel.get(kernel) {
                        Some(&state) => state,
                        None => *state_by_kernel.entry(kernel.clone()).or_insert(new_state),
                    }
                };
                if target == new_state {
                    states.push(State::new(new_state, kernel.clone()));
                }
                kernel.clear();
                transitions.push(Transition { column, target });
            }
            transitions.sort_unstable_by_key(|transition| transition.column);
            reductions.sort_unstable();
            states[current].transitions = transitions;
            states[current].reductions = reductions;
            current += 1;
        }
        Ok(Self { states })
    }

    /// Returns the indices of all states, in ascending order.
    pub fn state_ids(&self) -> impl Iterator<Item = StateId> + Clone + use<> {
        (0..self.states.len()).map(StateId)
    }

    /// Computes for each state the states that have a transition to it.
    pub fn predecessors(&self) -> Vec<Vec<StateId>> {
        let mut predecessors = vec![Vec::new(); self.states.len()];
        for state in self.state_ids() {
            for transition in &self[state].transitions {
                predecessors[transition.target.0].push(state);
            }
        }
        predecessors
    }
}

impl Index<StateId> for Automaton {
    type Output = State;

    #[inline(always)]
    fn index(&self, state: StateId) -> &State {
        &self.states.as_slice()[state.0]
    }
}

impl State {
    fn new(core: StateId, kernel: Vec<ItemId>) -> Self {
        Self { kernel, transitions: Vec::new(), reductions: Vec::new(), core }
    }

    /// Returns the index of the transition on `column`, or else of the first one on a higher column.
    pub fn transition_index(&self, column: usize) -> usize {
        // This is the hottest function of the unoptimized macro, where `partition_point` is much slower.
        let transitions = self.transitions.as_slice();
        let mut low = 0;
        let mut high = transitions.len();
        while low < high {
            let middle = (low + high) / 2;
            if transitions[middle].column < column {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        low
    }

    /// Returns the target of the transition on `column`, if there is one.
    pub fn target(&self, column: usize) -> Option<StateId> {
        let transition = self.transitions.get(self.transition_index(column))?;
        (transition.column == column).then_some(transition.target)
    }

    /// Returns the transitions on tokens. `token_count` is that of the grammar.
    pub fn token_transitions(&self, token_count: usize) -> &[Transition] {
        &self.transitions[..self.transition_index(token_count)]
    }

    /// Returns the transitions on rules, each as its rule and its target, in ascending order of rule.
    pub fn gotos(&self, token_count: usize) -> impl Iterator<Item = (RuleId, StateId)> {
        let transitions = self.transitions[self.transition_index(token_count)..].iter();
        transitions.map(move |transition| (RuleId(transition.column - token_count), transition.target))
    }
}

//! Enumerates the stacks on which the parser can take an action of a conflict, by walking the automaton
//! backwards through the productions that enclose it.

use super::context::ConflictContext;
use crate::grammar::Symbol;
use crate::lr::{Action, Conflict, ItemId, StateId};
use std::collections::{BTreeSet, VecDeque};
use std::iter;

/// The maximum number of partial stacks that are examined for one action.
const MAX_PARTIAL_STACKS: usize = 2_000;

/// The top of a stack, down to the state in which some enclosing rule starts.
pub struct LeftContext {
    /// The states, from the bottom.
    pub states: Vec<StateId>,
    /// Whether that rule continues in an item that no earlier context has, other than as a left operand.
    pub has_new_item: bool,
}

/// The transitions of a table that remain after conflict resolution, in reverse.
pub struct LeftContextFinder<'a> {
    context: &'a ConflictContext<'a>,
    /// For each state, its reachable predecessors. The first is on a shortest path from a start state.
    predecessors: Vec<Vec<StateId>>,
}

impl<'a> LeftContextFinder<'a> {
    /// Creates a finder for the table of `context`.
    pub fn new(context: &'a ConflictContext<'a>) -> Self {
        let successors = context.table.successors(context.augmented);
        let mut predecessors = vec![Vec::new(); successors.len()];
        let mut queue: VecDeque<usize> = (0..context.augmented.bnf.start_rules.len()).collect();
        while let Some(state) = queue.pop_front() {
            for &successor in &successors[state] {
                if predecessors[successor].is_empty() {
                    queue.push_back(successor);
                }
                predecessors[successor].push(StateId(state));
            }
        }
        Self { context, predecessors }
    }

    /// Returns the shortest stack that has a start state at the bottom and `top_states` at the top.
    pub fn complete_stack(&self, top_states: &[StateId]) -> Vec<StateId> {
        let mut stack: Vec<StateId> =
            iter::successors(Some(top_states[0]), |state| self.predecessors[state.0].first().copied())
                .collect();
        stack.reverse();
        stack.extend(&top_states[1..]);
        stack
    }

    /// Returns the contexts of `action` in the cell of `conflict`, the innermost first. In those of a
    /// reduction, the lookahead can follow.
    pub fn list_contexts(&self, conflict: &Conflict, action: Action) -> Vec<LeftContext> {
        let augmented = self.context.augmented;
        let automaton = &self.context.table.automaton;
        let get_rest = |item: ItemId| &augmented.production(item).rhs[augmented.items[item].dot..];
        let takes_lookahead = |item: ItemId| augmented.sets.can_start_with(get_rest(item), conflict.token.0);
        let is_shift = matches!(action, Action::Shift(_));
        let first_items: Vec<ItemId> = match action {
            Action::Reduce(production) => vec![self.context.final_item(production)],
            _ => automaton[conflict.state]
                .kernel
                .iter()
                .copied()
                .filter(|&item| takes_lookahead(item))
                .collect(),
        };
        // Each entry is an item of the last state, and the states from the top down to that one.
        let mut queue: VecDeque<(ItemId, Vec<StateId>)> =
            first_items.into_iter().map(|item| (item, vec![conflict.state])).collect();
        let mut visited = BTreeSet::new();
        let mut seen_items = BTreeSet::new();
        let mut seen_states = BTreeSet::new();
        let mut contexts = Vec::new();
        for _ in 0..MAX_PARTIAL_STACKS {
            let Some((item, states)) = queue.pop_front() else { break };
            let state = states[states.len() - 1];
            if augmented.items[item].dot > 0 {
                for &below in &self.predecessors[state.0] {
                    if visited.insert((below, item)) {
                        queue.push_back((item.predecessor(), [&states[..], &[below]].concat()));
                    }
                }
                continue;
            }
            let column = augmented.items.column(Symbol::Rule(augmented.production(item).rule));
            let Some(target) = automaton[state].target(column) else { continue };
            if !seen_states.insert((state, target)) {
                continue;
            }
            let mut can_continue = false;
            let mut has_new_item = false;
            for &parent in &automaton[target].kernel {
                if is_shift || takes_lookahead(parent) {
                    can_continue = true;
                    has_new_item |= !augmented.is_operator_item(parent) && seen_items.insert(parent);
                }
                if augmented.sets.is_sequence_nullable(get_rest(parent)) {
                    queue.push_back((parent.predecessor(), states.clone()));
                }
            }
            if can_continue {
                contexts.push(LeftContext { states: states.iter().rev().copied().collect(), has_new_item });
            }
        }
        contexts
    }
}

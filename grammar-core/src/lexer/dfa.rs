//! Converts an NFA to a DFA by the subset construction, and analyses the result.

use super::alphabet::Alphabet;
use super::nfa::{Matches, Nfa};
use crate::diagnostics::limits;
use crate::util::{BitSet, graph};
use std::collections::{BTreeMap, BTreeSet, VecDeque};

/// The limit on the summed sizes of all subsets, which bounds time and memory.
const MAX_TOTAL_SUBSET_SIZE: usize = 10 * limits::MAX_NFA_STATES;

/// A DFA over character classes. State 0 is the start state, and has no incoming transition.
pub struct Dfa {
    pub states: Vec<DfaState>,
}

/// A state of a `Dfa`. It identifies a pattern by its index in `Grammar::patterns`.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct DfaState {
    /// The patterns that match in this state, highest priority first.
    pub matches: Vec<usize>,
    /// The first of `matches` that has neither a lookahead assertion nor `\z`.
    pub accepts: Option<usize>,
    /// Those of `matches` that match only at the end of the input.
    pub at_end: Vec<usize>,
    /// The pattern that can still match, if there is exactly one. `None` in the start state.
    pub only_live_pattern: Option<usize>,
    /// The next state for each character class.
    pub next: Vec<Option<usize>>,
}

impl DfaState {
    /// Returns the patterns that take priority over `accepts` if their assertion holds.
    pub fn conditional_matches(&self) -> impl Iterator<Item = usize> {
        self.matches.iter().copied().take_while(|&pattern| Some(pattern) != self.accepts)
    }

    /// Returns true if no character can extend a match from this state.
    pub fn has_no_transitions(&self) -> bool {
        self.next.iter().all(Option::is_none)
    }
}

impl Dfa {
    /// Determinizes `nfa`. If the result exceeds `max_states` or `MAX_TOTAL_SUBSET_SIZE`, fails with the
    /// pattern that contributes most to its size.
    pub fn new(nfa: &Nfa, class_count: usize, max_states: usize) -> Result<Self, usize> {
        let mut subsets = vec![nfa.start_subset()];
        let mut states = Vec::new();
        let mut state_by_subset: BTreeMap<Vec<usize>, usize> = BTreeMap::new();
        // Many transitions have the same seeds, so this cache saves most epsilon closures.
        let mut state_by_seeds: BTreeMap<Vec<usize>, usize> = BTreeMap::new();
        let mut total_size = 0;
        while let Some(subset) = subsets.get(states.len()).cloned() {
            total_size += subset.len();
            if subsets.len() > max_states || total_size > MAX_TOTAL_SUBSET_SIZE {
                return Err(find_most_varied_pattern(nfa, &subsets));
            }
            let mut seeds_by_class = vec![Vec::new(); class_count];
            nfa.visit_transitions(&subset, |classes, target| {
                for class in classes.iter() {
                    seeds_by_class[class].push(target);
                }
            });
            let mut next = vec![None; class_count];
            for (class, seeds) in seeds_by_class.into_iter().enumerate() {
                if seeds.is_empty() {
                    continue;
                }
                next[class] = Some(*state_by_seeds.entry(seeds).or_insert_with_key(|seeds| {
                    *state_by_subset.entry(nfa.epsilon_closure(seeds)).or_insert_with_key(|closure| {
                        subsets.push(closure.clone());
                        subsets.len() - 1
                    })
                }));
            }
            // The subset is grouped by pattern, so its first and last node show whether it has only one.
            let [first_pattern, last_pattern] =
                [subset.first(), subset.last()].map(|node| node.map(|&node| nfa.pattern_of(node)));
            let only_live_pattern =
                if first_pattern == last_pattern && !states.is_empty() { first_pattern } else { None };
            let Matches { all, unconditional, at_end } = nfa.compute_matches(&subset);
            states.push(DfaState { matches: all, accepts: unconditional, at_end, only_live_pattern, next });
        }
        Ok(Self { states })
    }

    /// Returns the distinct successors of each state, in ascending order.
    pub fn edges(&self) -> Vec<Vec<usize>> {
        let collect_successors = |state: &DfaState| {
            let mut successors: Vec<usize> = state.next.iter().flatten().copied().collect();
            successors.sort_unstable();
            successors.dedup();
            successors
        };
        self.states.iter().map(collect_successors).collect()
    }

    /// Returns the states from which the lexer may have to backtrack to an earlier match: those that are
    /// reachable from a match state and have no unconditional match themselves.
    pub fn find_backtracking_states(&self) -> BitSet {
        let edges = self.edges();
        let after_match = (0..self.states.len())
            .filter(|&state| !self.states[state].matches.is_empty())
            .flat_map(|state| edges[state].iter().copied());
        let accepting = (0..self.states.len()).filter(|&state| self.states[state].accepts.is_some());
        graph::find_reachable(&edges, after_match).difference(&BitSet::from_members(edges.len(), accepting))
    }

    /// Returns true if the backtracking states have a cycle, so that the lexer can read arbitrarily far
    /// past the match that it finally reports.
    pub fn has_unbounded_backtracking(&self) -> bool {
        let backtracking = self.find_backtracking_states();
        let mut edges = self.edges();
        for targets in &mut edges {
            targets.retain(|&target| backtracking.contains(target));
        }
        !graph::find_cyclic_nodes(&edges).is_empty()
    }

    /// Generates up to `max_count` texts that lead to a state that `is_goal`, by breadth-first search.
    /// Shorter and more readable texts come first.
    pub fn generate_texts(
        &self,
        is_goal: impl Fn(&DfaState) -> bool,
        max_count: usize,
        alphabet: &Alphabet,
    ) -> Vec<String> {
        let mut predecessors = vec![Vec::new(); self.states.len()];
        for (state, targets) in self.edges().into_iter().enumerate() {
            for target in targets {
                predecessors[target].push(state);
            }
        }
        let goals = (0..self.states.len()).filter(|&state| is_goal(&self.states[state]));
        let reaches_goal = graph::find_reachable(&predecessors, goals);
        let classes = alphabet.classes_by_readability();

        let mut queue = VecDeque::from([(0, String::new())]);
        let mut visit_counts = vec![0; self.states.len()];
        let mut texts = Vec::new();
        while texts.len() < max_count
            && let Some((state, text)) = queue.pop_front()
        {
            for &class in &classes {
                if let Some(next) = self.states[state].next[class]
                    && reaches_goal.contains(next)
                    && visit_counts[next] < max_count
                {
                    for character in alphabet.members(class).take(max_count - visit_counts[next]) {
                        visit_counts[next] += 1;
                        queue.push_back((next, format!("{text}{character}")));
                    }
                }
            }
            if is_goal(&self.states[state]) {
                texts.push(text);
            }
        }
        texts
    }
}

/// Returns the pattern whose nodes occur in the most distinct combinations in `subsets`.
fn find_most_varied_pattern(nfa: &Nfa, subsets: &[Vec<usize>]) -> usize {
    let mut combinations: BTreeMap<usize, BTreeSet<&[usize]>> = BTreeMap::new();
    for nodes in subsets.iter().flat_map(|subset| nfa.split_by_pattern(subset)) {
        combinations.entry(nfa.pattern_of(nodes[0])).or_default().insert(nodes);
    }
    combinations.iter().max_by_key(|(_, distinct)| distinct.len()).map_or(0, |(&pattern, _)| pattern)
}

//! A finite abstraction of the stack segments of the pair search.
//!
//! A segment holds the states that one parse has pushed above the base state of a summary. It is exact up
//! to `max_depth` states. Beyond that only its top state is kept, and the rest becomes a gap. For all gaps
//! together, only the relation "was directly above" between states is recorded, so the number of segments
//! is finite, and a pop into a gap over-approximates the real stacks.

use super::interner::Interner;
use crate::lr::StateId;

/// An interned stack segment.
pub type StackId = usize;

/// The segment with no state above the base state.
pub const EMPTY: StackId = 0;
/// Any sequence of states that were merged into a gap. It occurs only below a state.
const GAP: StackId = 1;

/// One possible result of a pop.
#[derive(Clone, Copy, PartialEq)]
pub enum PopResult {
    Remaining(StackId),
    /// The segment is exhausted, and this many more states must be popped, starting with the base state.
    Underflow(usize),
}

/// The segments of one search, as hash-consed linked lists. In every method, `base_state` is the state
/// directly below the segment.
pub struct AbstractStacks {
    /// Each cell is a top state, the segment below it, and the number of exact states.
    cells: Interner,
    max_depth: usize,
    /// For each state in or directly above a gap, the states that have been directly below it.
    states_below: Vec<Vec<StateId>>,
    is_in_gap: Vec<bool>,
    /// Incremented whenever `states_below` or `is_in_gap` grows.
    pub revision: usize,
    /// Set by a pop into a gap, which can have more results at a later `revision`.
    pub has_popped_gap: bool,
}

impl AbstractStacks {
    /// Creates the segments for an automaton of `state_count` states, exact up to `max_depth` states.
    pub fn new(state_count: usize, max_depth: usize) -> Self {
        let mut cells = Interner::default();
        for root in [EMPTY, GAP] {
            cells.intern([usize::MAX, root, 0]);
        }
        Self {
            cells,
            max_depth,
            states_below: vec![Vec::new(); state_count],
            is_in_gap: vec![false; state_count],
            revision: 0,
            has_popped_gap: false,
        }
    }

    /// Returns the top state of `stack`, or `base_state` if it is empty.
    pub fn top(&self, stack: StackId, base_state: StateId) -> StateId {
        if stack == EMPTY { base_state } else { StateId(self.cells.key(stack)[0]) }
    }

    /// Returns `stack` with `state` on top. A `stack` of `max_depth` exact states becomes a gap.
    pub fn push(&mut self, stack: StackId, state: StateId, base_state: StateId) -> StackId {
        let [_, _, depth] = self.cells.key(stack);
        if depth < self.max_depth {
            return self.cells.intern([state.0, stack, depth + 1]);
        }
        self.record_adjacency(state, self.top(stack, base_state));
        self.merge_into_gap(stack, base_state);
        self.push_on_gap(state)
    }

    /// Returns the segment that has `upper` on top of `lower`.
    pub fn concat(&mut self, lower: StackId, upper: StackId, base_state: StateId) -> StackId {
        match upper {
            _ if lower == EMPTY => upper,
            EMPTY => lower,
            GAP => {
                self.merge_into_gap(lower, base_state);
                GAP
            }
            _ => {
                let (state, below) = self.split_top(upper);
                let below = self.concat(lower, below, base_state);
                self.push(below, state, base_state)
            }
        }
    }

    /// Returns every possible result of popping `count` states from `stack`.
    pub fn pop(&mut self, mut stack: StackId, mut count: usize, base_state: StateId) -> Vec<PopResult> {
        while count > 0 && stack != EMPTY {
            let (state, below) = self.split_top(stack);
            if below == GAP {
                return self.pop_into_gap(state, count, base_state);
            }
            stack = below;
            count -= 1;
        }
        vec![if count == 0 { PopResult::Remaining(stack) } else { PopResult::Underflow(count) }]
    }

    /// Pops `count` states from the segment that has `top` on a gap, along every path in `states_below`.
    fn pop_into_gap(&mut self, top: StateId, count: usize, base_state: StateId) -> Vec<PopResult> {
        self.has_popped_gap = true;
        let mut tops = vec![top];
        let mut results = Vec::new();
        for remaining_count in (0..count).rev() {
            let mut below = Vec::new();
            for &state in tops.iter().flat_map(|&top| &self.states_below[top.0]) {
                if !below.contains(&state) {
                    below.push(state);
                }
            }
            if below.contains(&base_state) {
                results.push(match remaining_count {
                    0 => PopResult::Remaining(EMPTY),
                    _ => PopResult::Underflow(remaining_count),
                });
            }
            below.retain(|&state| self.is_in_gap[state.0]);
            tops = below;
        }
        results.extend(tops.into_iter().map(|top| PopResult::Remaining(self.push_on_gap(top))));
        results
    }

    /// Returns the top state of `stack`, which is neither `EMPTY` nor `GAP`, and the segment below it.
    fn split_top(&self, stack: StackId) -> (StateId, StackId) {
        let [state, below, _] = self.cells.key(stack);
        (StateId(state), below)
    }

    fn push_on_gap(&mut self, state: StateId) -> StackId {
        self.cells.intern([state.0, GAP, 1])
    }

    /// Records the exact states of `stack`, and their order, as possible contents of a gap.
    fn merge_into_gap(&mut self, mut stack: StackId, base_state: StateId) {
        while stack != EMPTY && stack != GAP {
            let (state, below) = self.split_top(stack);
            if !self.is_in_gap[state.0] {
                self.is_in_gap[state.0] = true;
                self.revision += 1;
            }
            if below != GAP {
                self.record_adjacency(state, self.top(below, base_state));
            }
            stack = below;
        }
    }

    /// Records that `state` can be directly above `below`.
    fn record_adjacency(&mut self, state: StateId, below: StateId) {
        if !self.states_below[state.0].contains(&below) {
            self.states_below[state.0].push(below);
            self.revision += 1;
        }
    }
}

//! Computes how many tokens of lookahead decide a conflict, over all its left contexts.
//!
//! A depth-first search runs every action of a conflict cell on every token sequence, until the stacks of
//! only one action are left. The stack below the conflict state is unknown at first. When a reduction
//! needs it, the search tries each predecessor state, the same one for all stacks.

use super::context::ConflictContext;
use super::groups::ConflictGroup;
use super::simulator::{Run, Simulator};
use crate::grammar::TokenId;
use crate::lr::StateId;
use std::collections::{BTreeSet, HashMap};

/// A conflict that is undecided after this many tokens counts as unbounded.
const MAX_DEPTH: usize = 40;
/// The search ends when more stacks than this are alive at once.
const MAX_STACKS: usize = 64;

/// The number of tokens that decide a conflict, including its own lookahead token.
#[derive(Clone, Copy)]
pub enum LookaheadDepth {
    AtMost(usize),
    /// The search reached a limit, so this is a lower bound.
    AtLeast(usize),
    Unbounded,
}

/// The result of [`compute_lookahead_depth`].
pub struct LookaheadResult {
    /// The largest number of stacks that were alive at once.
    pub max_stacks: usize,
    pub depth: LookaheadDepth,
}

impl LookaheadResult {
    /// Returns the result for a `group` that no input is known to decide, without a search.
    pub fn unbounded(context: &ConflictContext<'_>, group: &ConflictGroup) -> Self {
        let action_counts = group.cells().map(|(state, token)| context.table.actions(state, token).len());
        Self { max_stacks: action_counts.fold(2, usize::max), depth: LookaheadDepth::Unbounded }
    }
}

/// Computes the largest lookahead depth among the cells of `group`, in about `max_steps` steps at most.
pub fn compute_lookahead_depth(
    context: &ConflictContext<'_>,
    group: &ConflictGroup,
    max_steps: usize,
) -> LookaheadResult {
    let mut search = DepthSearch {
        context,
        simulator: context.create_simulator(),
        remaining_depths: HashMap::new(),
        max_stacks: LookaheadResult::unbounded(context, group).max_stacks,
        max_steps,
    };
    let depth = group.cells().try_fold(1, |max_depth, (state, token)| {
        let action_count = context.table.actions(state, token).len();
        let stacks = (0..action_count).map(|action_index| (action_index, vec![state])).collect();
        Some(max_depth.max(search.compute_depth_from_token(&stacks, token, 0)?))
    });
    let depth = match depth {
        None => LookaheadDepth::Unbounded,
        Some(depth) if search.is_exhausted() => LookaheadDepth::AtLeast(depth),
        Some(depth) => LookaheadDepth::AtMost(depth),
    };
    LookaheadResult { max_stacks: search.max_stacks, depth }
}

/// The live stacks, each after the index of the conflict action that it descends from. All have the same
/// bottom state, except that a stack that has accepted is empty.
type StackSet = BTreeSet<(usize, Vec<StateId>)>;

struct DepthSearch<'a> {
    context: &'a ConflictContext<'a>,
    simulator: Simulator<'a>,
    /// The memo of `compute_remaining_depth`. An entry is `None` while it is computed, so a cycle is unbounded.
    remaining_depths: HashMap<StackSet, Option<usize>>,
    max_stacks: usize,
    max_steps: usize,
}

impl DepthSearch<'_> {
    fn is_exhausted(&self) -> bool {
        self.simulator.step_count.get() > self.max_steps || self.simulator.is_truncated.get()
    }

    /// Returns the maximum number of tokens, from `token` on, that decide between `stacks`, or `None` if
    /// it is unbounded. `consumed_count` tokens precede `token`.
    fn compute_depth_from_token(
        &mut self,
        stacks: &StackSet,
        token: TokenId,
        consumed_count: usize,
    ) -> Option<usize> {
        if self.is_exhausted() {
            return Some(1);
        }
        if let Some(advanced) = self.advance_stacks(stacks, token, consumed_count == 0) {
            return Some(1 + self.compute_remaining_depth(advanced, consumed_count + 1)?);
        }
        let bottom = stacks.first()?.1[0];
        let mut max_depth = 1;
        for &below in &self.context.path_finder.predecessors[bottom.0] {
            // A right-recursive rule would extend the stacks downwards indefinitely.
            let is_repeated =
                stacks.iter().all(|(_, stack)| stack.iter().filter(|&&state| state == below).count() > 1);
            if is_repeated {
                continue;
            }
            let extended = stacks.iter().map(|(action, stack)| (*action, [&[below], &stack[..]].concat()));
            let depth = self.compute_depth_from_token(&extended.collect(), token, consumed_count)?;
            max_depth = max_depth.max(depth);
        }
        Some(max_depth)
    }

    /// Returns the maximum number of further tokens that decide between `stacks`, or `None` if it is
    /// unbounded.
    fn compute_remaining_depth(&mut self, stacks: StackSet, consumed_count: usize) -> Option<usize> {
        let is_decided = stacks.first().map(|first| first.0) == stacks.last().map(|last| last.0);
        if is_decided {
            return Some(0);
        }
        if let Some(&depth) = self.remaining_depths.get(&stacks) {
            return depth;
        }
        // If two actions have accepted the same input, no lookahead decides.
        let has_accepted = stacks.iter().any(|(_, stack)| stack.is_empty());
        if has_accepted || consumed_count >= MAX_DEPTH {
            return None;
        }
        self.max_stacks = self.max_stacks.max(stacks.len());
        self.remaining_depths.insert(stacks.clone(), None);
        let valid_tokens: Vec<_> =
            stacks.iter().map(|(action, stack)| (action, self.simulator.valid_tokens(stack))).collect();
        let is_valid_for_two_actions = |&token: &usize| {
            let mut actions = valid_tokens.iter().filter(|(_, tokens)| tokens.contains(token));
            actions.next().is_some_and(|first| actions.any(|other| other.0 != first.0))
        };
        let mut max_depth = 1;
        for token in (0..self.context.augmented.bnf.token_count).filter(is_valid_for_two_actions) {
            let depth = self.compute_depth_from_token(&stacks, TokenId(token), consumed_count)?;
            max_depth = max_depth.max(depth);
        }
        self.remaining_depths.insert(stacks, Some(max_depth));
        Some(max_depth)
    }

    /// Returns the stacks after `token`, or `None` if a reduction needs a state below the bottom. If
    /// `is_at_conflict`, each stack first performs only its own action of the cell.
    fn advance_stacks(&self, stacks: &StackSet, token: TokenId, is_at_conflict: bool) -> Option<StackSet> {
        let simulator = &self.simulator;
        let mut advanced = StackSet::new();
        for (action_index, stack) in stacks {
            // Copying a deep stack counts as extra steps.
            simulator.add_steps(stack.len() / MAX_DEPTH);
            let first_action =
                is_at_conflict.then(|| simulator.table.actions(stack[stack.len() - 1], token)[*action_index]);
            let runs = simulator.consume_token(&Run::new(stack.clone()), token, first_action);
            if simulator.has_underflowed.take() {
                return None;
            }
            advanced.extend(runs.into_iter().map(|run| (*action_index, run.stack)));
            if advanced.len() > MAX_STACKS {
                simulator.is_truncated.set(true);
                break;
            }
        }
        Some(advanced)
    }
}

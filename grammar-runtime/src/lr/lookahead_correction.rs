//! Lookahead correction (LAC, as in Bison): decides exactly whether an LR stack accepts a token, by
//! simulating the reductions on it. The ACTION cell alone cannot, since the tables merge lookaheads.

use super::step::reduce_on;
use crate::small_stack::SmallStack;
use crate::tables::{Action, LrTables};
use alloc::vec::Vec;

/// Read access to a stack of LR states whose frames have indices.
pub(crate) trait StateStack {
    /// Returns the state of `frame`.
    fn state(&self, frame: usize) -> u16;
    /// Returns the frame that is `count` positions below `frame`.
    fn frame_below(&self, frame: usize, count: usize) -> usize;
    /// Returns a value that distinguishes `frame` from earlier frames with the same index, or `None` if
    /// results must not be cached for it.
    fn generation(&self, frame: usize) -> Option<u32>;
}

/// A simulation is memoized after this many reductions, so that repeated queries inside a right-recursive
/// list take linear time in total.
const MEMO_THRESHOLD: usize = 64;

/// The generation of a frame, the state on top of it, and a token.
type Query = (u32, u16, u16);

/// The memo table of lookahead correction for one stack.
#[derive(Default)]
pub(crate) struct LookaheadCorrection {
    /// The results for each frame.
    memo: Vec<Vec<(Query, bool)>>,
    /// The frames and queries that the current simulation has passed, which all have its result.
    pending: Vec<(usize, Query)>,
}

impl LookaheadCorrection {
    /// Returns whether the parser would shift or accept `token`, if its stack is `state` on top of the frame
    /// `base` of `stack`. Returns `None` if the reductions reach a conflict cell.
    pub fn accepts_token(
        &mut self,
        tables: &LrTables<'_>,
        stack: &impl StateStack,
        (mut state, mut base): (u16, usize),
        token: u16,
    ) -> Option<bool> {
        // The simulated states between `base` and `state`.
        let mut pushed = SmallStack::<u16, 16>::default();
        let mut reduction_count = 0;
        let mut cached = None;
        self.pending.clear();
        let action = reduce_on(tables, state, token, |_, (rule, length)| {
            match length.checked_sub(1) {
                None => pushed.push(state),
                Some(popped) => {
                    base = stack.frame_below(base, popped.saturating_sub(pushed.len()));
                    pushed.truncate(pushed.len().saturating_sub(popped));
                }
            }
            state = tables.goto(pushed.last().unwrap_or_else(|| stack.state(base)), rule);
            reduction_count += 1;
            if reduction_count > MEMO_THRESHOLD
                && pushed.len() == 0
                && let Some(generation) = stack.generation(base)
            {
                cached = self.look_up(base, (generation, state, token));
            }
            cached.is_none().then_some(state)
        });
        let result = match action {
            Action::Reduce(_) => cached?,
            _ => !matches!(action, Action::Error),
        };
        if !self.pending.is_empty() {
            self.store_result(result);
        }
        Some(result)
    }

    /// Returns the memoized result of `query`, or adds it to `pending`.
    #[inline(never)]
    fn look_up(&mut self, frame: usize, query: Query) -> Option<bool> {
        let entry = self.memo.get(frame).and_then(|entries| entries.iter().find(|entry| entry.0 == query));
        if entry.is_none() {
            self.pending.push((frame, query));
        }
        entry.map(|&(_, result)| result)
    }

    /// Memoizes `result` for all `pending` queries.
    #[inline(never)]
    fn store_result(&mut self, result: bool) {
        for &(frame, query) in &self.pending {
            while self.memo.len() <= frame {
                self.memo.push(Vec::new());
            }
            let entries = &mut self.memo[frame];
            // Entries of another generation belong to a frame that has been popped.
            if entries.first().is_some_and(|&((generation, ..), _)| generation != query.0) {
                entries.clear();
            }
            entries.push((query, result));
        }
    }

    /// Discards the results for `first_frame` and all higher indices.
    #[inline]
    pub fn invalidate_from(&mut self, first_frame: usize) {
        self.memo.truncate(first_frame);
    }
}

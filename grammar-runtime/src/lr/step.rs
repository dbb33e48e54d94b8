//! The steps of an LR parse, and the reduction loop that all kinds of stack share.

use crate::lexer::TokenPredicate;
use crate::tables::{Action, LrTables};
use alloc::vec::Vec;

/// One step of an LR parse.
#[derive(Clone, Copy)]
pub enum ParseStep {
    /// Shifts a token of `kind`, and enters `state`.
    Shift { kind: u16, state: u16 },
    /// Reduces by `production`, and enters `state`.
    Reduce { production: u16, state: u16 },
    /// Accepts the input.
    Accept,
    /// Only in a trace: the number of GLR stacks that shift and that reject the token which is `distance`
    /// tokens after a conflict.
    GlrLookahead { distance: u32, live_stacks: u16, dead_stacks: u16 },
}

/// The steps that GLR lookahead has selected, and that the parser has yet to perform.
#[derive(Default)]
pub(crate) struct DeferredSteps {
    /// In reverse order: the next step is the last.
    pub steps: Vec<ParseStep>,
    /// Whether the steps begin with a `ParseStep::GlrLookahead` for each token that was read.
    pub is_traced: bool,
}

/// Returns the kind of the token at a given distance after a conflict. The distances of successive calls
/// increase by 0 or 1.
pub type PeekToken<'a> = &'a mut dyn FnMut(usize, TokenPredicate<'_>) -> u16;

/// The result of GLR lookahead at a conflict.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum GlrOutcome<'t> {
    /// One stack remains, and the deferred steps build it.
    Resolved,
    /// All stacks reject the token at this distance. The deferred steps lead up to that token.
    Rejected(usize),
    /// The step limit was exceeded in the rule with this name, at the token at this distance.
    StepLimitExceeded(&'t str, usize),
}

/// Performs the reductions on the lookahead `token` from `state` on, and returns the first other action.
///
/// `reduce` gets each production with its rule and length, and returns the next state, or `None` to stop.
/// The result is a reduction if it stops, or if the loop reaches a conflict cell.
#[inline(always)]
pub(super) fn reduce_on(
    tables: &LrTables<'_>,
    mut state: u16,
    token: u16,
    mut reduce: impl FnMut(u16, (u16, usize)) -> Option<u16>,
) -> Action {
    let mut stack_growth = 0_usize;
    loop {
        let action = tables.action(state, token);
        let Action::Reduce(production) = action else { return action };
        let Some((rule, length)) = tables.checked_production(production) else { return action };
        stack_growth = (stack_growth + 1).saturating_sub(length);
        // `#[greedy]` can cause a cycle of empty reductions, in a rule with hidden left recursion.
        if length == 0 && stack_growth > tables.state_count() {
            return Action::Error;
        }
        let Some(next_state) = reduce(production, (rule, length)) else { return action };
        state = next_state;
    }
}

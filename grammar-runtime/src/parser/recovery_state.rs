//! The state that a parser allocates at its first error, or when it reads from a token buffer.
//!
//! A parser reads directly from the lexer until its first syntax error. Recovery then processes the whole
//! input, and the parser continues with a buffer of the repaired tokens, so no action runs twice.

use crate::error::{Cause, format_value, retain_errors};
use crate::lexer::{Origin, Token};
use crate::recovery::Recovery;
use crate::{Error, ErrorKind, Span};
use alloc::{boxed::Box, vec, vec::Vec};

/// The progress of error recovery in a parse.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Phase {
    /// Recovery has not run.
    #[default]
    Clean,
    /// The parser reads the tokens that recovery has produced.
    Repaired,
    /// The parse is aborted: only `END` follows, and no more errors are reported.
    Halted,
}

/// The errors of a parse, and the tokens with which it continues.
#[derive(Default)]
pub(crate) struct RecoveryState {
    pub phase: Phase,
    /// The remaining tokens, if they do not come from the generated lexer.
    pub buffer: Option<vec::IntoIter<Token>>,
    pub errors: Vec<Error>,
    /// The spans that recovery has deleted, and empty spans for its insertions, in input order.
    edited_spans: Vec<Span>,
    /// The largest offset at which a value was lost or an inserted token was consumed.
    poisoned_offset: Option<usize>,
    action_error_count: usize,
    /// In recursive descent, the range of the full text by which recovery moved the start of the lookahead. A
    /// position that was read before that is stale.
    pub deleted_lookahead: Span,
    /// In LL panic mode, the number of reported syntax errors.
    pub syntax_error_count: usize,
    /// In LL panic mode, the tokens that were expected at the last error.
    pub expected: Vec<u16>,
    /// In LL panic mode, the offset, index and kind of the token at which the parser resumed.
    pub(super) muted_at: Option<(usize, u32, u16)>,
}

/// Returns whether one of `edited_spans` lies inside `span`, or deletes the tokens directly after it.
fn is_edited(edited_spans: &[Span], span: Span) -> bool {
    let earlier = &edited_spans[..edited_spans.partition_point(|edit| edit.start <= span.end)];
    let mut touching = earlier.iter().rev().take_while(|edit| edit.end > span.start);
    touching.any(|edit| edit.start < span.end || edit.start < edit.end)
}

impl RecoveryState {
    /// Returns the next token of the buffer. The parser has just consumed a token of `previous_origin` that
    /// ends at `previous_end`.
    pub fn next_token(&mut self, previous_origin: Origin, previous_end: usize) -> Option<Token> {
        if matches!(previous_origin, Origin::Implied | Origin::Guessed) {
            self.poison(previous_end);
        }
        self.buffer.as_mut()?.next()
    }

    /// Records that the values which contain `offset` differ from the input, so that the errors of their
    /// actions are not reported.
    pub fn poison(&mut self, offset: usize) {
        self.poisoned_offset = self.poisoned_offset.max(Some(offset));
    }

    /// Takes the syntax errors and edits of `recovery`, and returns its tokens.
    pub fn apply_recovery(&mut self, mut recovery: Recovery) -> Vec<Token> {
        self.phase = Phase::Repaired;
        self.edited_spans = recovery.edited_spans;
        // An edit may lie in a range whose actions have already run and failed.
        retain_errors(&mut self.errors, &mut |error| !is_edited(&self.edited_spans, error.span));
        self.errors.append(&mut recovery.errors);
        recovery.tokens
    }

    /// Returns whether recovery has inserted or skipped a token within `span`, which ends before the lookahead.
    pub fn is_text_changed(&self, span: Span) -> bool {
        let earlier = &self.edited_spans[..self.edited_spans.partition_point(|edit| edit.start < span.end)];
        earlier.last().is_some_and(|edit| edit.end > span.start)
            || self.poisoned_offset.is_some_and(|offset| offset >= span.start)
    }

    /// Reports the failure of the action for `span`, unless recovery has changed its input.
    pub fn report_action_error(&mut self, cause: Box<Cause>, span: Span, max_errors: usize) {
        let is_changed = is_edited(&self.edited_spans, span)
            || self.poisoned_offset.is_some_and(|offset| offset >= span.start);
        if self.phase != Phase::Halted && !is_changed && self.action_error_count <= max_errors {
            self.action_error_count += 1;
            let mut error = Error::new(ErrorKind::Action, span, format_value(&cause));
            error.cause = Some(cause.into());
            self.errors.push(error);
        }
        self.poison(span.start);
    }
}

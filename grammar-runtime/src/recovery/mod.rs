//! Finds every syntax error, and the edits that turn the input into a sentence.
//!
//! Recovery runs only after a parser has found an error. It uses only the lexer and the LR tables, so all parsers of
//! a grammar, and the command, share it.
//!
//! `session` takes each error through these stages, each of which imports only those before it: `simulation`,
//! `candidates`, `ranking` and `messages`. If no candidate succeeds, `fallback` runs panic mode. Under
//! `#[recovery(panic)]`, `panic_mode` replaces `session`. `budget` bounds the steps of all stages.

mod budget;
mod candidates;
mod fallback;
mod input;
mod messages;
pub(crate) mod panic_mode;
mod ranking;
mod session;
mod simulation;
mod stop_condition;

pub use input::{ParseInput, ParserHooks};
pub(crate) use stop_condition::StopCondition;

use crate::lexer::{Origin, Token};
use crate::tables::END;
use crate::{Error, ErrorKind, Errors, Expected, Span};
use alloc::{vec, vec::Vec};
use messages::expected::sort_expected_tokens;
use panic_mode::TokenFilter;
use session::{Recording, Session};

/// The number of tokens that must parse after a repair. Errors that are closer together are repaired as one.
const MIN_PARSED_TOKENS: u32 = 3;

/// The result of recovery.
#[derive(Default)]
pub(crate) struct Recovery {
    pub errors: Vec<Error>,
    /// The input tokens with the edits applied. They form a sentence, except where panic mode pops the
    /// stack, which a parser repeats when it rejects a token, and unless recovery has failed.
    pub tokens: Vec<Token>,
    /// The span of each edit, which is empty for an insertion.
    pub edited_spans: Vec<Span>,
}

/// Repairs the input until `stop_condition` is met. Returns the errors and all tokens, including trivia and removed
/// tokens.
pub(crate) fn recover<'a>(input: &'a ParseInput<'a>, stop_condition: StopCondition<'a>) -> Recovery {
    if input.fails_fast {
        return panic_mode::recover_until(input, stop_condition);
    }
    let mut session = Session::new(input);
    session.stop_condition = stop_condition;
    session.start_recording(Recording::WithTrivia);
    session.repair_all(true);
    session.finish(input)
}

/// Repairs the input for a parser that has stopped at the first error. Returns all errors, and the tokens with which
/// that parser continues.
///
/// An LR parser passes its state stack in `lr_stack`, with the number of tokens between its lookahead and the error. A
/// recursive-descent parser passes `None`, and runs its own panic mode where no repair was found.
pub(crate) fn resume(input: &ParseInput<'_>, lr_stack: Option<(&[u16], usize)>) -> Recovery {
    let mut session = Session::new(input);
    assert!(session.parse_until_error(), "the parser rejected an input that its LR tables accept");
    if let Some((_, error_distance @ 1..)) = lr_stack {
        let lookahead_index = session.config().index().saturating_sub(error_distance as u32);
        session = Session::new(input);
        session.parse_tokens(lookahead_index);
    }
    let simulated_stack = session.config().stack;
    let mut parser_config = session.config();
    if let Some((states, _)) = lr_stack {
        parser_config.stack = session.simulator.recognizer.build_stack(states);
    }
    session.start_recording(Recording::WithoutTrivia);
    let edits_consumed_token =
        session.repair_all(true).is_some_and(|first_edited| first_edited < parser_config.index());

    // Actions have run, so the parser can undo neither a shift nor a reduction. If the repairs require that, they
    // stay in the errors, and the tokens come from a second pass that starts at the parser's configuration.
    let next = session
        .tokens_mut()
        .iter()
        .find(|token| token.origin != Origin::Removed)
        .map_or(END, |token| token.kind);
    let recognizer = &mut session.simulator.recognizer;
    let stacks_agree =
        match (recognizer.shift(simulated_stack, next), recognizer.shift(parser_config.stack, next)) {
            (Some(left), Some(right)) => recognizer.are_stacks_equal(left, right, usize::MAX),
            _ => false,
        };
    if edits_consumed_token || !stacks_agree {
        let is_inserted = |token: &&Token| matches!(token.origin, Origin::Implied | Origin::Guessed);
        let best_insertion = session.tokens_mut().iter().find(is_inserted).map(|token| token.kind);
        session.restart_at(parser_config);
        session.start_recording(Recording::WithoutTrivia);
        session.repair_all(false);
        // A token that the better repair does not insert must not be used in a value.
        for token in session.tokens_mut().iter_mut().take_while(|token| token.origin != Origin::Input) {
            if edits_consumed_token && token.origin == Origin::Implied && Some(token.kind) != best_insertion {
                token.origin = Origin::Guessed;
            }
        }
    }
    let mut recovery = session.finish(input);
    recovery.edited_spans.sort_unstable();
    recovery.tokens.retain_mut(|token| {
        // Rule functions skip these tokens themselves.
        if token.is_from_panic_mode && lr_stack.is_none() {
            token.origin = Origin::Input;
        }
        token.origin != Origin::Removed
    });
    recovery
}

/// Parses an input as a prefix. Returns the tokens that may follow it, and its errors.
type CompletePrefix = fn(&ParseInput<'_>) -> (Vec<u16>, Vec<Error>);

/// The `CompletePrefix` that repairs errors.
fn complete_prefix(input: &ParseInput<'_>) -> (Vec<u16>, Vec<Error>) {
    if input.fails_fast {
        return panic_mode::complete_prefix(input);
    }
    let mut session = Session::new(input);
    session.simulator.treat_as_prefix();
    session.repair_all(true);
    let config = session.config();
    (session.simulator.compute_completions(&config), session.finish(input).errors)
}

impl ParseInput<'_> {
    /// Returns the tokens that may follow the input, or the errors before its end.
    pub fn complete(&self) -> Result<Vec<Expected>, Errors> {
        self.complete_with(complete_prefix)
    }

    /// Like `complete`, for `#[recovery(panic)]`.
    pub fn complete_in_panic_mode(&self) -> Result<Vec<Expected>, Errors> {
        self.complete_with(panic_mode::complete_prefix)
    }

    /// Returns the kinds of the tokens that may follow the input once the errors before its end are repaired, and those errors.
    pub fn complete_with_errors(&self) -> (Vec<u16>, Errors) {
        self.compute_completions(complete_prefix)
    }

    fn complete_with(&self, complete_prefix: CompletePrefix) -> Result<Vec<Expected>, Errors> {
        if self.completes_past_errors && !self.is_too_large() {
            let mut unlimited = self.clone().with_max_errors(usize::MAX);
            unlimited.fails_fast = false;
            let (expected, _) = unlimited.compute_completions(complete_prefix);
            return Ok(self.definition.to_expected(&expected));
        }
        let (expected, errors) = self.compute_completions(complete_prefix);
        if errors.is_empty() { Ok(self.definition.to_expected(&expected)) } else { Err(errors) }
    }

    fn compute_completions(&self, complete_prefix: CompletePrefix) -> (Vec<u16>, Errors) {
        if let Some(error) = self.check_size() {
            return (Vec::new(), self.finish_errors(&mut vec![error]));
        }
        let (mut kinds, mut errors) = complete_prefix(self);
        // The end of a complete text produces its DEDENT tokens and may omit its last NEWLINE, unlike the end of a
        // prefix. So a second parse decides whether `END` may follow.
        let expects_newline = self.definition.layout.is_none_or(|layout| kinds.contains(&layout.newline));
        if (self.omits_final_newline() || !expects_newline) && self.is_valid() {
            if !errors.is_empty() {
                kinds.clear();
                errors.clear();
            }
            kinds.push(END);
        }
        errors.retain(|error| error.kind != ErrorKind::UnexpectedEnd);
        (sort_expected_tokens(self.definition, &kinds), self.finish_errors(&mut errors))
    }

    /// Returns the tokens that a parser receives, without trivia: with the repairs applied if `is_repaired`, otherwise
    /// all tokens as panic mode lexes them.
    pub fn collect_tokens(&self, is_repaired: bool) -> Vec<Token> {
        if self.is_too_large() {
            return Vec::new();
        }
        if !is_repaired {
            let tokens = panic_mode::recover(self, TokenFilter::WithoutTrivia).tokens;
            return tokens.into_iter().map(|token| Token { origin: Origin::Input, ..token }).collect();
        }
        let mut session = Session::new(self);
        session.start_recording(Recording::WithoutTrivia);
        session.repair_all(false);
        session.record_remaining_tokens();
        let mut tokens = session.finish(self).tokens;
        tokens.retain(|token| token.origin != Origin::Removed);
        tokens
    }
}

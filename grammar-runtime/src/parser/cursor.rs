//! The lookahead token, and the slow paths to the next one: the full lexer, or a token buffer.

use super::recovery_state::{Phase, RecoveryState};
use crate::error::{Cause, push_error};
use crate::lexer::{Lexer, Origin, Token, TokenPredicate};
use crate::recovery::panic_mode::{self, TokenFilter};
use crate::recovery::{self, ParseInput};
use crate::span::content_start;
use crate::tables::scan::Match;
use crate::tables::{END, INVALID};
use crate::{Errors, Parsed, Span};
use alloc::{boxed::Box, vec::Vec};
use core::mem::ManuallyDrop;

/// The part of a `ParserState` that is not generic, so that its code is compiled once for all grammars.
pub(crate) struct TokenCursor<'src> {
    /// The kind of the lookahead.
    pub token: u16,
    pub origin: Origin,
    /// The `Token::index` of the lookahead, if it comes from a buffer.
    pub index: u32,
    pub start: usize,
    pub end: usize,
    /// The end offset of the last consumed token.
    pub previous_end: usize,
    /// The text while tokens come from the lexer, and empty while they come from a buffer. So the fast path
    /// needs no test for a buffer: it sees the end of the input, and takes the slow path.
    pub(super) lexer_text: &'src str,
    /// Created on first use. Most grammars never need it.
    lexer: ManuallyDrop<Option<Lexer<'src>>>,
    pub input: ParseInput<'src>,
    pub(super) recovery: ManuallyDrop<Option<Box<RecoveryState>>>,
}

/// Dropping is an inlined test. The drop glue of the two fields is not compiled again for each grammar.
impl Drop for TokenCursor<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        if self.lexer.is_some() || self.recovery.is_some() {
            self.drop_fields();
        }
    }
}

impl<'src> TokenCursor<'src> {
    /// Creates a cursor before the first token.
    #[inline(always)]
    pub(super) fn new(input: ParseInput<'src>) -> Self {
        let start = content_start(input.text);
        Self {
            token: END,
            origin: Origin::Input,
            index: 0,
            start,
            end: start,
            previous_end: start,
            lexer_text: input.text,
            lexer: ManuallyDrop::new(None),
            input,
            recovery: ManuallyDrop::new(None),
        }
    }

    #[cold]
    #[inline(never)]
    fn drop_fields(&mut self) {
        *self.lexer = None;
        *self.recovery = None;
    }

    /// Returns the full lexer, and creates it on first use.
    #[inline(always)]
    pub(super) fn lexer(&mut self) -> &mut Lexer<'src> {
        match &mut *self.lexer {
            Some(lexer) => lexer,
            slot => Self::initialize_lexer(slot, &self.input),
        }
    }

    #[cold]
    #[inline(never)]
    fn initialize_lexer<'a>(
        slot: &'a mut Option<Lexer<'src>>,
        input: &ParseInput<'src>,
    ) -> &'a mut Lexer<'src> {
        slot.insert(input.create_lexer())
    }

    /// In a grammar with layout, returns whether the current line has had no token.
    #[inline(always)]
    pub(super) fn is_at_line_start(&self) -> bool {
        self.lexer.as_ref().is_none_or(Lexer::is_at_line_start)
    }

    /// Sets the lookahead.
    #[inline(always)]
    pub(super) fn set_token(&mut self, token: u16, start: usize, end: usize) {
        self.token = token;
        self.start = start;
        self.end = end;
    }

    /// Returns the progress of error recovery.
    #[inline]
    pub fn phase(&self) -> Phase {
        self.recovery.as_ref().map_or(Phase::Clean, |recovery| recovery.phase)
    }

    /// Returns whether tokens come from a buffer, and not from the generated lexer.
    #[inline(always)]
    pub fn is_buffered(&self) -> bool {
        self.recovery.as_ref().is_some_and(|recovery| recovery.buffer.is_some())
    }

    /// Returns the recovery state, and allocates it on first use.
    pub fn recovery_state(&mut self) -> &mut RecoveryState {
        self.recovery.get_or_insert_default()
    }

    /// Returns the text of a buffered or empty token, or `None` if recovery inserted it.
    #[cold]
    pub(super) fn buffered_text(&self, origin: Origin, start: usize, end: usize) -> Option<&'src str> {
        if origin == Origin::Input { self.input.text.get(start..end) } else { None }
    }

    /// Sets the lookahead to the next token of the buffer, or to the one that the full lexer finds at
    /// `start`, which may be trivia. `matched` is the result of the DFA there, if it has run.
    pub(super) fn load_token(&mut self, start: usize, matched: Option<Match>) {
        if self.is_buffered() {
            return self.load_buffered_token();
        }
        let is_adjacent = start == self.previous_end;
        let lexer = self.lexer();
        let (token, end) = match matched {
            Some(matched) => lexer.finish_match(start, is_adjacent, matched),
            None => lexer.next_token(start, is_adjacent),
        };
        self.set_token(token, start, end);
    }

    /// Replaces the rejected lookahead by another token with the same start. Returns false if there is none.
    pub(super) fn relex(&mut self, accepts: TokenPredicate<'_>) -> bool {
        let Self { token, start, end, previous_end, .. } = *self;
        let replacement = if self.is_buffered() {
            self.input.definition.accepted_fallback(token, accepts).map(|fallback| (fallback, end))
        } else {
            self.lexer().relex(start, start == previous_end, (token, end), accepts)
        };
        let Some((token, end)) = replacement else { return false };
        self.set_token(token, start, end);
        true
    }

    /// Returns the token that follows `previous`, and is `distance` tokens after the lookahead. Unless
    /// tokens are buffered, this advances the lexer, and passes the skipped tokens to `on_trivia`.
    #[inline]
    pub fn peek_token(
        &mut self,
        distance: usize,
        previous: Token,
        accepts: TokenPredicate<'_>,
        mut on_trivia: impl FnMut(Token),
    ) -> Token {
        let Some(buffer) = self.recovery.as_ref().and_then(|recovery| recovery.buffer.as_ref()) else {
            let on_trivia = |start, (kind, end)| on_trivia(Token::new(kind, 0, start, end));
            let (start, (kind, end)) = self.lexer().next_in_context(previous.span().end, accepts, on_trivia);
            return Token::new(kind, 0, start, end);
        };
        let token = buffer.as_slice().get(distance - 1).copied().unwrap_or(Token { kind: END, ..previous });
        Token { kind: self.input.definition.resolve_soft_keyword(token.kind, accepts), ..token }
    }

    fn load_buffered_token(&mut self) {
        let Self { origin, previous_end, .. } = *self;
        match self.recovery_state().next_token(origin, previous_end) {
            Some(token) => {
                self.origin = token.origin;
                self.index = token.index;
                self.set_token(token.kind, token.start as usize, token.end as usize);
            }
            None => self.set_token(END, self.end, self.end),
        }
    }

    /// Replaces the lookahead and all later tokens by `tokens`.
    fn switch_to_buffer(&mut self, tokens: Vec<Token>) {
        self.lexer_text = "";
        self.recovery_state().buffer = Some(tokens.into_iter());
        self.load_buffered_token();
    }

    /// Starts to read the tokens of the external lexer.
    #[cold]
    pub(super) fn begin_external_tokens(&mut self) {
        let tokens = self.input.external_tokens.as_ref().map(|tokens| tokens.parsed.clone());
        self.switch_to_buffer(tokens.unwrap_or_default());
    }

    /// Aborts the parse with the error of `ParseInput::check_size`.
    #[cold]
    pub(super) fn report_too_large(&mut self) {
        if let Some(error) = self.input.check_size() {
            push_error(&mut self.recovery_state().errors, error);
        }
        self.halt();
    }

    /// Reports all syntax errors, and continues with the repaired tokens.
    ///
    /// An LR parser passes its states, and the distance from the lookahead to the error. A recursive-descent
    /// parser passes `None`, and performs panic mode itself where no repair is found.
    #[cold]
    pub fn repair(&mut self, lr_configuration: Option<(&[u16], usize)>) {
        if self.input.fails_fast {
            return self.halt_at_first_error();
        }
        let recovery = recovery::resume(&self.input, lr_configuration);
        let tokens = self.recovery_state().apply_recovery(recovery);
        self.switch_to_buffer(tokens);
    }

    /// Reports all syntax errors by panic mode, for `#[recovery(panic)]`. An LR parser `keeps_removed`
    /// tokens, to reduce on them.
    #[cold]
    pub fn recover_in_panic_mode(&mut self, keeps_removed: bool) {
        if self.input.fails_fast {
            return self.halt_at_first_error();
        }
        let recovery = panic_mode::recover(&self.input, TokenFilter::FromFirstError);
        let mut tokens = self.recovery_state().apply_recovery(recovery);
        tokens.retain(|token| keeps_removed || token.origin != Origin::Removed);
        self.switch_to_buffer(tokens);
    }

    /// Reports the first syntax error and aborts the parse, for `fail_fast`.
    fn halt_at_first_error(&mut self) {
        let error = panic_mode::describe_first_error(&self.input)
            .expect("the parser rejected an input that its LR tables accept");
        push_error(&mut self.recovery_state().errors, error);
        self.halt();
    }

    /// Returns whether errors are suppressed: no token has been consumed since `mute`, or the parse is aborted.
    pub fn is_muted(&self) -> bool {
        let lookahead = Some((self.start, self.index, self.token));
        self.phase() == Phase::Halted
            || self.recovery.as_ref().is_some_and(|recovery| recovery.muted_at == lookahead)
    }

    /// Suppresses errors until the lookahead is consumed.
    pub fn mute(&mut self) {
        self.recovery_state().muted_at = Some((self.start, self.index, self.token));
    }

    /// Reports that a rule function rejects the lookahead, in LL panic mode.
    pub fn report_unexpected_token(&mut self, is_expected: TokenPredicate<'_>) {
        let expected = self.input.definition.filter_tokens(is_expected);
        let is_first = self.recovery_state().syntax_error_count == 0;
        let first_error = if is_first { panic_mode::describe_first_error(&self.input) } else { None };
        let error = first_error.unwrap_or_else(|| {
            let token = Token::new(self.token, self.index, self.start, self.end);
            let lexer = self.lexer.as_ref();
            let lex_error = lexer.and_then(|lexer| lexer.error).filter(|_| self.token == INVALID);
            let mode = lexer.map_or(0, |lexer| lexer.state_before(self.start).mode());
            panic_mode::describe_later_error(&self.input, token, lex_error, mode, &expected)
        });
        let recovery = self.recovery_state();
        recovery.errors.push(error);
        recovery.syntax_error_count += 1;
        recovery.expected = expected;
        if self.input.fails_fast {
            self.halt();
        }
    }

    /// Aborts the parse: the lookahead becomes `END`.
    #[cold]
    pub fn halt(&mut self) {
        self.recovery_state().phase = Phase::Halted;
        self.switch_to_buffer(Vec::new());
    }

    /// Aborts the parse for exceeding `max_depth`.
    #[cold]
    pub fn report_too_deep(&mut self) {
        if self.phase() == Phase::Halted {
            return;
        }
        let errors = &mut self.recovery.get_or_insert_default().errors;
        self.input.report_too_deep(errors, Span { start: self.start, end: self.end });
        self.halt();
    }

    /// Aborts the parse for exceeding the GLR step limit in `rule`, at `offset`.
    #[cold]
    pub fn report_step_limit(&mut self, rule: &str, offset: usize) {
        if self.phase() != Phase::Halted {
            self.input.report_step_limit(&mut self.recovery.get_or_insert_default().errors, (rule, offset));
            self.halt();
        }
    }

    /// Returns the result of a parse that may have errors. An aborted parse has no value.
    #[cold]
    #[inline(never)]
    pub(super) fn finish_with_errors<T>(&mut self, value: Option<T>) -> Parsed<T> {
        Parsed { errors: self.take_errors(), value: value.filter(|_| self.phase() != Phase::Halted) }
    }

    #[inline(never)]
    fn take_errors(&mut self) -> Errors {
        self.input.finish_errors(&mut self.recovery.get_or_insert_default().errors)
    }

    /// Reports the failure of the action for `span`, which is relative to the full text.
    #[cold]
    pub(super) fn report_action_error(&mut self, cause: Box<Cause>, span: Span) {
        let ParseInput { max_errors, offset, .. } = self.input;
        let span = Span { start: span.start - offset, end: span.end - offset };
        self.recovery_state().report_action_error(cause, span, max_errors);
        if self.input.fails_fast {
            self.halt();
        }
    }
}

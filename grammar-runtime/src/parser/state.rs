//! The state of a generated parser, and the fast path from the generated lexer to its lookahead.

use super::cursor::TokenCursor;
use super::recovery_state::Phase;
use super::traits::{GeneratedLexer, TreeSink};
use super::value_depth::ValueHeights;
use crate::cold_option::ColdOption;
use crate::error::{ActionResult, ParseOutput};
use crate::lexer::{Origin, Token, TokenPredicate};
use crate::native_stack::CAN_GROW_STACK;
use crate::recovery::ParseInput;
use crate::span::{Position, Span};
use crate::tables::scan::{PATTERN, SKIP, Scanner};
use crate::tables::token_flags::RELEXABLE;
use crate::tables::{END, INVALID};
use core::marker::PhantomData;

/// The lookahead, the tree sink and the depth limits of a recursive-descent or LR parser.
pub struct ParserState<'src, L, S = ()> {
    pub(crate) cursor: TokenCursor<'src>,
    pub(crate) sink: S,
    /// The number of nesting levels that may still be opened.
    pub(crate) remaining_depth: isize,
    /// The native stack is checked while `remaining_depth` is less than this.
    pub(crate) stack_check_depth: isize,
    /// Whether a rule method is calling itself again on a new stack segment.
    pub(crate) is_growing_stack: bool,
    value_heights: ColdOption<ValueHeights>,
    lexer: PhantomData<L>,
}

/// A match code that means that the DFA has not run.
const NOT_SCANNED: u32 = u32::MAX;

/// The levels of recursion that an optimized build enters without checking the native stack.
const UNCHECKED_LEVELS: isize = 8;

impl<'src, L: GeneratedLexer, S: TreeSink> ParserState<'src, L, S> {
    /// Creates a state without a lookahead. `begin` is separate, so that the state is built in place.
    #[inline(always)]
    pub fn new(input: ParseInput<'src>) -> Self {
        let remaining_depth = input.max_depth.min(usize::MAX / 4).cast_signed();
        Self {
            remaining_depth,
            stack_check_depth: remaining_depth - UNCHECKED_LEVELS,
            is_growing_stack: false,
            value_heights: ColdOption::default(),
            cursor: TokenCursor::new(input),
            sink: S::default(),
            lexer: PhantomData,
        }
    }

    /// Reads the first token.
    #[inline(always)]
    pub fn begin(&mut self) {
        if self.cursor.input.is_too_large() {
            self.cursor.report_too_large();
        } else if L::IS_EXTERNAL {
            self.cursor.begin_external_tokens();
            self.push_external_trivia();
        } else {
            self.lex();
        }
    }

    /// Returns the kind of the lookahead.
    #[inline(always)]
    pub fn token(&self) -> u16 {
        self.cursor.token
    }

    /// Returns the position before the lookahead, in the full text.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn position(&self) -> Position {
        let offset = self.cursor.input.offset;
        Position { previous_end: self.cursor.previous_end + offset, next_start: self.cursor.start + offset }
    }

    /// Returns the span of the tokens that were consumed since `start`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn span_since(&self, start: Position) -> Span {
        self.span_between(start, self.position())
    }

    /// Returns the span of the tokens that were consumed between `start` and `end`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn span_between(&self, mut start: Position, end: Position) -> Span {
        if let Some(recovery) = &*self.cursor.recovery {
            core::hint::cold_path();
            if start.next_start == recovery.deleted_lookahead.start {
                start.next_start = recovery.deleted_lookahead.end;
            }
        }
        start.span_to(end)
    }

    /// Returns the value of a `=>?` action, or reports its error at `span`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn check_action<T>(&mut self, result: ActionResult<T>, span: Span) -> Option<T> {
        result.map_err(|cause| self.cursor.report_action_error(cause, span)).ok()
    }

    /// Returns the input within `span`, as the value of `#[text]`, or `None` if recovery has changed it.
    #[inline]
    pub fn matched_text(&self, span: Span) -> Option<&'src str> {
        let ParseInput { text, offset, .. } = self.cursor.input;
        let span = Span { start: span.start - offset, end: span.end - offset };
        if self.cursor.recovery.as_ref().is_some_and(|recovery| recovery.is_text_changed(span)) {
            return None;
        }
        text.get(span.range())
    }

    /// Returns whether the value for `span` may be built. If values would nest beyond `max_depth`, it reports an
    /// error and ends the input.
    pub fn check_value_depth(&mut self, span: Span) -> bool {
        let inner_levels = self.value_heights.get_or_insert_default().add_value(span.start) - 1;
        if inner_levels > self.cursor.input.max_depth {
            self.cursor.report_too_deep();
        }
        self.cursor.phase() != Phase::Halted
    }

    /// Does the same as `check_value_depth`, for a value of which any depth is safe if the stack can grow.
    #[inline(always)]
    pub fn check_boxed_depth(&mut self, span: Span) -> bool {
        CAN_GROW_STACK || self.check_value_depth(span)
    }

    /// Consumes the lookahead. Returns `None` if recovery guessed it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn bump(&mut self) -> Option<()> {
        let is_valid = self.cursor.origin != Origin::Guessed;
        self.advance();
        is_valid.then_some(())
    }

    /// Consumes the lookahead. Returns its text, or `None` if recovery inserted it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn bump_text(&mut self) -> Option<&'src str> {
        let text = self.token_text(self.cursor.origin, self.cursor.start, self.cursor.end);
        self.advance();
        text
    }

    /// Consumes the lookahead. Returns its payload from an external lexer, or `None` if recovery inserted it.
    pub fn bump_payload<T>(&mut self, payloads: &mut [Option<T>]) -> Option<T> {
        let TokenCursor { origin, index, .. } = self.cursor;
        self.advance();
        if origin == Origin::Input { payloads[index as usize].take() } else { None }
    }

    /// Returns the text of the token at `start..end`, or `None` if recovery inserted it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn token_text(&self, origin: Origin, start: usize, end: usize) -> Option<&'src str> {
        // While tokens come from the lexer, `origin` is always `Input`.
        if start < end
            && let Some(prefix) = self.cursor.lexer_text.get(..end)
            && let Some(text) = prefix.get(start..)
        {
            return Some(text);
        }
        self.cursor.buffered_text(origin, start, end)
    }

    /// Consumes the lookahead, and reads the next token.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn advance(&mut self) {
        self.consume_lookahead();
        self.lex();
    }

    /// Does the same as `advance` with the DFA inlined, for a parser that has only one call site.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn advance_inlined(&mut self) {
        self.consume_lookahead();
        self.lex_with(Self::scan);
    }

    /// Returns whether the lookahead is a layout token at the end of the input. It has no text, and no span
    /// includes the trivia before it.
    #[inline(always)]
    pub(crate) fn is_at_final_layout(&self) -> bool {
        L::HAS_LAYOUT && self.cursor.start == self.cursor.input.text.len()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn consume_lookahead(&mut self) {
        if self.is_at_final_layout() {
            return self.sink.push_final_layout(self.cursor.token);
        }
        self.sink.push_token(self.cursor.token, self.cursor.end);
        self.cursor.previous_end = self.cursor.end;
    }

    /// Does the same as `advance`, where the lexer has already read ahead. `next_token` returns its tokens,
    /// including trivia if the sink builds a tree.
    #[inline]
    pub(crate) fn advance_from(&mut self, mut next_token: impl FnMut() -> Option<Token>) {
        self.consume_lookahead();
        while let Some(token) = next_token() {
            if !S::BUILDS_TREE || token.kind < L::DEFINITION.first_skip {
                return self.cursor.set_token(token.kind, token.span().start, token.span().end);
            }
            self.sink.push_trivia(token.kind, token.span().end);
        }
    }

    /// Discards the lookahead in panic mode. `is_first` is whether it is the first token for this error.
    pub(crate) fn skip_token(&mut self, is_first: bool) {
        if self.cursor.start < self.cursor.end {
            self.sink.push_error(self.cursor.end, is_first);
            self.cursor.previous_end = self.cursor.end;
        }
        self.lex();
    }

    /// Passes to the sink the text that an external lexer skipped before the lookahead.
    #[inline(always)]
    fn push_external_trivia(&mut self) {
        if S::BUILDS_TREE
            && L::USES_LL_PANIC_MODE
            && self.cursor.phase() != Phase::Halted
            && let Some(tokens) = &*self.cursor.input.external_tokens
        {
            for trivia in tokens.skipped_before(self.cursor.index) {
                self.sink.push_gap(trivia.start as usize);
                self.sink.push_trivia(trivia.kind, trivia.end as usize);
            }
            self.sink.push_gap(self.cursor.start);
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn lex(&mut self) {
        self.lex_with(Self::scan_out_of_line);
    }

    /// Reads the token after `cursor.end`. A single-byte token after at most one space needs no `scan`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn lex_with(&mut self, scan: impl FnOnce(&mut Self, &'src str, usize)) {
        let text = self.cursor.lexer_text;
        let offset = self.cursor.end;
        if L::HAS_LAYOUT && self.cursor.is_at_line_start() {
            return self.lex_slow_path(offset, NOT_SCANNED, 0);
        }
        let mut start = offset;
        let mut token = Self::single_byte_token(text, start);
        if token == END && L::SPACE != 0 && text.as_bytes().get(offset) == Some(&b' ') {
            start += 1;
            token = Self::single_byte_token(text, start);
            self.sink.push_space(start);
        }
        match token {
            _ if token > INVALID => self.cursor.set_token(token, start, start + 1),
            INVALID => scan(self, text, start),
            _ => self.lex_after_space(text, offset),
        }
    }

    /// Returns the entry of `SINGLE_BYTE_TOKENS` for the byte at `offset`, or `END` past the end.
    #[inline(always)]
    fn single_byte_token(text: &str, offset: usize) -> u16 {
        text.as_bytes().get(offset).map_or(END, |&byte| L::SINGLE_BYTE_TOKENS[usize::from(byte)])
    }

    /// Skips the white space at `offset`, and reads a token. The DFA is a tail call, so that this function
    /// saves no registers.
    #[inline(never)]
    fn lex_after_space(&mut self, text: &'src str, offset: usize) {
        let start = L::skip_space(text.as_bytes(), offset);
        self.sink.push_space(start);
        match text.as_bytes().get(start).map(|&byte| L::SINGLE_BYTE_TOKENS[usize::from(byte)]) {
            Some(token) if token > INVALID => self.cursor.set_token(token, start, start + 1),
            None if !L::HAS_LAYOUT && L::DEFINITION.end_token.is_none() && self.cursor.recovery.is_none() => {
                self.cursor.set_token(END, start, start)
            }
            _ => self.scan_out_of_line(text, start),
        }
    }

    #[inline(never)]
    fn scan_out_of_line(&mut self, text: &'src str, start: usize) {
        self.scan(text, start);
    }

    /// Reads the token at `start` with the generated DFA.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn scan(&mut self, text: &'src str, start: usize) {
        let unused = &mut Scanner::default();
        match L::scan(if L::HAS_SCANNER { &mut self.cursor.lexer().scanner } else { unused }, text, start) {
            (code @ ..SKIP, end) => self.cursor.set_token(code as u16, start, end),
            (code, end) => self.lex_slow_path(start, code, end),
        }
    }

    /// Continues after the DFA has returned `code` for `start..end`, until the lookahead is not trivia.
    #[inline(never)]
    fn lex_slow_path(&mut self, start: usize, code: u32, end: usize) {
        match code {
            SKIP..PATTERN => self.cursor.set_token(code as u16, start, end),
            _ => self.cursor.load_token(start, (code != NOT_SCANNED).then_some((code, end))),
        }
        while self.cursor.token >= L::DEFINITION.first_skip {
            self.sink.push_trivia(self.cursor.token, self.cursor.end);
            self.cursor.load_token(self.cursor.end, None);
        }
        self.push_external_trivia();
    }

    /// Returns whether the lookahead must be lexed again if the parser rejects it.
    #[inline(always)]
    pub(crate) fn needs_relex(&self) -> bool {
        L::HAS_CONTEXT
            && L::DEFINITION.token(self.token()).has_flag(RELEXABLE)
            && self.cursor.phase() != Phase::Halted
    }

    /// Lexes the rejected lookahead again in context. Returns whether the parser `accepts` the new one.
    #[inline]
    pub(crate) fn relex(&mut self, accepts: TokenPredicate<'_>) -> bool {
        while self.needs_relex() && self.cursor.relex(accepts) {
            let is_trivia = self.token() >= L::DEFINITION.first_skip;
            if is_trivia {
                self.sink.push_trivia(self.cursor.token, self.cursor.end);
                self.lex();
            }
            if accepts(self.token()) {
                return true;
            }
            if !is_trivia {
                break;
            }
        }
        false
    }

    /// Returns the output of the parse. `value` is `None` if the start rule has failed.
    #[inline(always)]
    pub fn finish<T, R: ParseOutput<T>>(&mut self, value: Option<T>) -> R {
        match value {
            Some(value) => self.finish_with(value),
            None => R::from_parsed(self.cursor.finish_with_errors(None)),
        }
    }

    /// Returns the output of a parse whose start rule has produced `value`.
    #[inline(always)]
    pub fn finish_with<T, R: ParseOutput<T>>(&mut self, value: T) -> R {
        match *self.cursor.recovery {
            None => R::from_value(value),
            Some(_) => R::from_parsed(self.cursor.finish_with_errors(Some(value))),
        }
    }
}

//! Panic-mode recovery on the LR tables, for `#[recovery(panic)]`.
//!
//! At an error the parser pops to a state with a GOTO after which the token is valid, and skips the token if there is
//! none. Further errors are suppressed until a token is shifted. Nothing here references the repair search, so a
//! program that uses only panic mode does not link it.

use super::Recovery;
use super::input::ParseInput;
use super::messages::unexpected::{ErrorBuilder, KnownContext, MessageHooks};
use super::simulation::lexeme::{Configuration, Cursor, Lexeme};
use super::simulation::simulator::{Simulator, TriviaCallback};
use super::stop_condition::StopCondition;
use crate::lexer::{LexError, LexerState, Origin, Token};
use crate::lr::Stack;
use crate::tables::token_flags::SOFT;
use crate::tables::{END, INVALID};
use crate::{Error, Span};
use alloc::vec::Vec;

/// Which tokens `recover` returns. Those that panic mode skips have the origin `Removed`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum TokenFilter {
    /// All tokens, including trivia.
    All,
    /// All but trivia, also after `max_errors` errors. Soft keywords are left for the parser to resolve.
    WithoutTrivia,
    /// All but trivia, from the first rejected token on.
    FromFirstError,
}

/// The state of a parse in panic mode.
struct PanicParser<'a> {
    simulator: Simulator<'a>,
    message_hooks: Option<&'static MessageHooks>,
    /// The current configuration, followed by the two before it.
    history: [Configuration; 3],
    /// The token kinds that are known to have no recovery GOTO on the current stack.
    unrecoverable_kinds: Vec<u16>,
    stop_condition: StopCondition<'a>,
    recovery: Recovery,
}

/// Parses `input` in panic mode. Returns its errors, and the tokens that `filter` selects.
pub(crate) fn recover(input: &ParseInput<'_>, filter: TokenFilter) -> Recovery {
    let mut parser = PanicParser::new(input);
    parser.parse(filter, input);
    parser.recovery
}

/// Parses `input` in panic mode until `stop_condition` is met. Returns its errors and all tokens.
pub(crate) fn recover_until<'a>(input: &'a ParseInput<'a>, stop_condition: StopCondition<'a>) -> Recovery {
    let mut parser = PanicParser { stop_condition, ..PanicParser::new(input) };
    parser.parse(TokenFilter::All, input);
    parser.recovery
}

/// Parses `input` as a prefix in panic mode. Returns the tokens that may follow it, and its errors.
pub(super) fn complete_prefix(input: &ParseInput<'_>) -> (Vec<u16>, Vec<Error>) {
    let mut parser = PanicParser::new(input);
    parser.simulator.treat_as_prefix();
    parser.parse(TokenFilter::FromFirstError, input);
    let [mut config, ..] = parser.history;
    // The DEDENT of a block whose INDENT was skipped or popped is rejected, and is skipped here.
    if let Some(layout) = input.definition.layout
        && layout.dedent != END
        && !parser.recovery.errors.is_empty()
    {
        while let lexeme = lex_token(&mut parser.simulator, &config.cursor, None, &mut |_| {})
            && lexeme.token.kind == layout.dedent
        {
            config.stack = parser.shift_lexeme(config.stack, &lexeme).unwrap_or(config.stack);
            config.cursor = lexeme.after;
        }
    }
    (parser.simulator.compute_completions(&config), parser.recovery.errors)
}

/// Returns the first syntax error of `input`. It is built from the LR tables, so that all parsers report the same one.
pub(crate) fn describe_first_error(input: &ParseInput<'_>) -> Option<Error> {
    let mut parser = PanicParser::new(input);
    loop {
        let [Configuration { cursor, stack, .. }, ..] = parser.history;
        let lexeme = lex_token(&mut parser.simulator, &cursor, Some(stack), &mut |_| {});
        match parser.simulator.recognizer.shift_without_default_reductions(
            stack,
            lexeme.token.kind,
            lexeme.token.start,
        ) {
            Some(_) if lexeme.token.kind == END => return None,
            Some(stack) => parser.advance(&lexeme, stack),
            None => return Some(parser.build_error(&lexeme)),
        }
    }
}

/// Builds the error that a rule function has found at `token`, which was lexed in `mode`. No LR stack is available.
pub(crate) fn describe_later_error(
    input: &ParseInput<'_>,
    mut token: Token,
    error: Option<LexError>,
    mode: u16,
    expected: &[u16],
) -> Error {
    let (mut simulator, initial) = input.create_simulator();
    let lexer_state = LexerState::in_mode(mode);
    if token.kind == INVALID && error.is_none() {
        // The simulator joins consecutive invalid characters into one token.
        let cursor = Cursor { offset: token.start, index: token.index, lexer_state, ..initial.cursor };
        token.end = token.end.max(lex_token(&mut simulator, &cursor, None, &mut |_| {}).token.end);
    }
    let lexeme = &Lexeme { token, error, lexer_state, ..Lexeme::default() };
    ErrorBuilder {
        simulator: &mut simulator,
        config: &initial,
        lexeme,
        expected,
        unterminated: None,
        hooks: input.message_hooks(),
    }
    .build_error(None, KnownContext::Cursor)
}

/// The only instance of `Simulator::lex_without_features` in a program that uses only panic mode.
#[inline(never)]
fn lex_token(
    simulator: &mut Simulator<'_>,
    cursor: &Cursor,
    stack: Option<Stack>,
    on_trivia: TriviaCallback<'_>,
) -> Lexeme {
    simulator.lex_without_features(cursor, stack, on_trivia).0
}

impl<'a> PanicParser<'a> {
    fn new(input: &'a ParseInput<'a>) -> Self {
        let (simulator, initial) = input.create_simulator();
        Self {
            simulator,
            message_hooks: input.message_hooks(),
            history: [initial; 3],
            unrecoverable_kinds: Vec::new(),
            stop_condition: StopCondition::NEVER,
            recovery: Recovery::default(),
        }
    }

    /// Parses the whole input. It finds one error more than `max_errors`, which shows that there are more, or
    /// only the first if `input.fails_fast`.
    fn parse(&mut self, filter: TokenFilter, input: &ParseInput<'_>) {
        let max_errors = if input.fails_fast { 0 } else { input.max_errors };
        let mut is_skipping = false;
        loop {
            let Self { simulator, history: [config, ..], recovery, .. } = self;
            let lexeme = lex_token(simulator, &config.cursor, Some(config.stack), &mut |trivia| {
                if filter == TokenFilter::All {
                    recovery.tokens.push(trivia);
                }
            });
            let token = lexeme.token;
            let mut next = self.shift_lexeme(self.history[0].stack, &lexeme);
            if next.is_none() {
                if !is_skipping && self.recovery.errors.len() <= max_errors {
                    let error = self.build_error(&lexeme);
                    self.recovery.errors.push(error);
                    // The span is empty, so that a rule that ends directly before the error counts as unedited.
                    self.recovery.edited_spans.push(Span { end: token.span().start, ..token.span() });
                }
                if self.recovery.errors.len() > max_errors && filter != TokenFilter::WithoutTrivia {
                    return self.skip_to_end(token);
                }
                next = self.recover_at(&lexeme);
            }
            is_skipping = next.is_none();
            if filter != TokenFilter::FromFirstError || !self.recovery.errors.is_empty() {
                let origin = if is_skipping { Origin::Removed } else { Origin::Input };
                let kind = if filter == TokenFilter::WithoutTrivia {
                    self.restore_soft_keyword(token)
                } else {
                    token.kind
                };
                self.recovery.tokens.push(Token { kind, origin, ..token });
            }
            if token.kind == END || self.stop_condition.is_met(&self.recovery.tokens) {
                return;
            }
            if !is_skipping {
                self.unrecoverable_kinds.clear();
            }
            self.advance(&lexeme, next.unwrap_or(self.history[0].stack));
        }
    }

    /// Returns the kind of `token`, the next token, or the soft keyword that was resolved to that kind.
    fn restore_soft_keyword(&mut self, token: Token) -> u16 {
        let unresolved = lex_token(&mut self.simulator, &self.history[0].cursor, None, &mut |_| {}).token;
        let info = self.simulator.definition.token(unresolved.kind);
        let was_resolved =
            info.has_flag(SOFT) && info.fallback_token == token.kind && unresolved.end == token.end;
        if was_resolved { unresolved.kind } else { token.kind }
    }

    /// Returns the stack after `lexeme`, or `None` if `stack` rejects it.
    fn shift_lexeme(&mut self, stack: Stack, Lexeme { token, .. }: &Lexeme) -> Option<Stack> {
        if token.kind == END && self.simulator.is_prefix {
            return Some(stack);
        }
        let shifted =
            self.simulator.recognizer.shift_without_default_reductions(stack, token.kind, token.start)?;
        Some(self.simulator.recognizer.apply_default_reductions(shifted))
    }

    /// Makes `stack` and the end of `lexeme` the current configuration.
    fn advance(&mut self, lexeme: &Lexeme, stack: Stack) {
        self.history.copy_within(..2, 1);
        self.history[0].stack = stack;
        self.history[0].cursor = lexeme.after;
    }

    /// Builds the error for `lexeme`, the next token. Only the first error looks for an unterminated string.
    fn build_error(&mut self, lexeme: &Lexeme) -> Error {
        let Self { simulator, history, recovery, .. } = self;
        let is_first = recovery.errors.is_empty();
        let unterminated = match self.message_hooks {
            Some(hooks) if is_first => (hooks.find_unterminated)(simulator, history),
            _ => None,
        };
        let expected = &simulator.recognizer.expected_tokens(history[0].stack);
        let known = if is_first { KnownContext::OpenStrings } else { KnownContext::Stack };
        ErrorBuilder {
            simulator,
            config: &history[0],
            lexeme,
            expected,
            unterminated,
            hooks: self.message_hooks,
        }
        .build_error(None, known)
    }

    /// Pops to a state with a GOTO after which the rejected `lexeme` is valid, and returns the stack after `lexeme`.
    /// Returns `None` if there is no such state.
    fn recover_at(&mut self, lexeme: &Lexeme) -> Option<Stack> {
        let recognizer = &mut self.simulator.recognizer;
        let kind = lexeme.token.kind;
        let stack = recognizer.stack_at_error(self.history[0].stack, kind);
        if !recognizer.are_stacks_equal(self.history[0].stack, stack, 1) {
            self.unrecoverable_kinds.clear();
        }
        self.history[0].stack = stack;
        if self.unrecoverable_kinds.contains(&kind) {
            return None;
        }
        self.unrecoverable_kinds.push(kind);
        let stack = recognizer.synchronize_stack(stack, kind, lexeme.token.start)?;
        self.shift_lexeme(stack, lexeme)
    }

    /// Records the input from `first` on as one removed token, followed by `END`.
    fn skip_to_end(&mut self, first: Token) {
        let start = first.span().start;
        let end = self.simulator.text.len();
        if start < end {
            self.recovery
                .tokens
                .push(Token { origin: Origin::Removed, ..Token::new(INVALID, first.index, start, end) });
        }
        self.recovery.tokens.push(Token::new(END, first.index, end, end));
    }
}

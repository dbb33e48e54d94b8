//! The arguments of one parse: the grammar, the text and the limits.
//!
//! They include the optional code of the lexer, of GLR and of the error messages, so this is the first
//! stage that can declare them.

use super::messages::{MESSAGE_HOOKS, MessageHooks};
use super::simulation::lexeme::Configuration;
use super::simulation::simulator::Simulator;
use crate::cold_option::ColdOption;
use crate::error::{Cause, push_error, retain_errors};
use crate::lexer::{ExternalTokens, LEXER_HOOKS, Lexer, LexerHooks};
use crate::lr::{GLR_HOOKS, GlrHooks, Recognizer, Stepper};
use crate::tables::{END, ParserDefinition};
use crate::{Error, ErrorKind, Errors, Span};
use alloc::{boxed::Box, format, sync::Arc, vec::Vec};
use core::{fmt, ops::Range};

/// The maximum length of a text in bytes. Offsets, and the indices of tokens and nodes, are stored in 32 bits.
const MAX_INPUT_LEN: usize = 1 << 30;
const DEFAULT_MAX_DEPTH: usize = 256;
const DEFAULT_MAX_ERRORS: usize = 100;

/// The function tables of the optional features that a grammar uses. Generated code builds this in a
/// `static`, so the linker removes the code of all other features.
pub struct ParserHooks {
    lexer: Option<&'static LexerHooks>,
    glr: Option<&'static GlrHooks>,
    messages: Option<&'static MessageHooks>,
}

impl ParserHooks {
    /// No optional feature.
    pub const NONE: Self = Self { lexer: None, glr: None, messages: None };

    /// Adds modes, layout, context-aware scanning, match extensions and the DFA interpreter, with their
    /// error messages.
    pub const fn with_lexer(self) -> Self {
        Self { lexer: Some(&LEXER_HOOKS), messages: Some(&MESSAGE_HOOKS), ..self }
    }

    /// Adds GLR parsing.
    pub const fn with_glr(self) -> Self {
        Self { glr: Some(&GLR_HOOKS), ..self }
    }
}

/// The arguments of one parse. `'src` is a lifetime for which both the text and the tables are borrowed.
#[derive(Clone)]
pub struct ParseInput<'src> {
    pub(crate) definition: &'src ParserDefinition<'src>,
    hooks: &'static ParserHooks,
    /// The text to parse. All offsets are relative to it, except those that the user sees.
    pub(crate) text: &'src str,
    /// The user's input, of which `text` is a substring.
    pub(crate) full_text: &'src str,
    /// The offset of `text` in `full_text`.
    pub(crate) offset: usize,
    /// Whether completion repairs the errors before the end, instead of returning them.
    pub(crate) completes_past_errors: bool,
    /// The LR state in which the start rule begins.
    pub(crate) entry_state: u16,
    pub(crate) max_depth: usize,
    pub(crate) max_errors: usize,
    /// Whether the parse ends at the first error, without recovery.
    pub(crate) fails_fast: bool,
    pub(crate) external_tokens: ColdOption<Arc<ExternalTokens>>,
}

impl<'src> ParseInput<'src> {
    /// Creates the input for the first start rule, with the default limits.
    #[inline]
    pub fn new(
        definition: &'src ParserDefinition<'src>,
        hooks: &'static ParserHooks,
        text: &'src str,
    ) -> Self {
        Self {
            definition,
            hooks,
            text,
            full_text: text,
            offset: 0,
            completes_past_errors: false,
            entry_state: 0,
            max_depth: DEFAULT_MAX_DEPTH,
            max_errors: DEFAULT_MAX_ERRORS,
            fails_fast: false,
            external_tokens: ColdOption::default(),
        }
    }

    /// Sets the maximum nesting depth.
    pub fn with_max_depth(self, max_depth: usize) -> Self {
        Self { max_depth, ..self }
    }

    /// Sets the maximum number of reported errors, to at least 1.
    pub fn with_max_errors(self, max_errors: usize) -> Self {
        Self { max_errors: max_errors.max(1), ..self }
    }

    /// Makes the parse end at the first error.
    pub fn with_fail_fast(self) -> Self {
        Self { fails_fast: true, ..self }
    }

    /// Makes completion repair the errors before the end of the text.
    pub fn with_completion_past_errors(self) -> Self {
        Self { completes_past_errors: true, ..self }
    }

    /// Selects the start rule that begins in `entry_state`.
    #[inline]
    pub fn with_entry_state(self, entry_state: u16) -> Self {
        Self { entry_state, ..self }
    }

    /// Restricts the parse to `span` of the full text. Returns the number of external tokens before it.
    pub fn restrict_to(&mut self, span: Span) -> usize {
        let span = span.clamped_to(self.full_text);
        let old_offset = self.offset;
        self.text = &self.full_text[span.range()];
        self.offset = span.start;
        let Some(tokens) = &mut *self.external_tokens else { return 0 };
        let (slice, preceding_count) = tokens.slice(old_offset, span);
        *tokens = slice.into();
        preceding_count
    }

    /// Collects all tokens of an external `lexer`. Also returns the payload of each parsed token, by index.
    ///
    /// `get_kind` returns `None` for a token that the grammar does not declare.
    pub fn with_external_tokens<T, E>(
        mut self,
        lexer: impl IntoIterator<Item = (Result<T, E>, Range<usize>)>,
        get_kind: fn(&T) -> Option<u16>,
        convert_error: fn(E) -> Option<Box<Cause>>,
    ) -> (Self, Vec<Option<T>>) {
        let mut tokens = ExternalTokens::default();
        let mut payloads = Vec::new();
        if !self.is_too_large() {
            for (result, span) in lexer {
                let (result, payload) = match result {
                    Ok(payload) => (get_kind(&payload).ok_or(None), Some(payload)),
                    Err(error) => (Err(convert_error(error)), None),
                };
                tokens.push(self.definition, self.text, result, span);
                if payloads.len() < tokens.parsed.len() {
                    payloads.push(payload);
                }
            }
            tokens.push(self.definition, self.text, Ok(END), self.text.len()..self.text.len());
        }
        *self.external_tokens = Some(tokens.into());
        (self, payloads)
    }

    /// Creates a lexer for the text and the start rule.
    #[inline(never)]
    pub(crate) fn create_lexer(&self) -> Lexer<'src> {
        let mut lexer = Lexer::new(self.definition, self.hooks.lexer, self.text);
        lexer.omits_final_newline = self.omits_final_newline();
        if let Some(&mode) = self.definition.start_modes.get(usize::from(self.entry_state)) {
            lexer.set_initial_mode(mode);
        }
        lexer
    }

    /// Creates a recognizer for the grammar.
    pub(crate) fn create_recognizer(&self) -> Recognizer<'src> {
        Recognizer::new(self.definition, self.hooks.glr)
    }

    /// Creates a stepper that is at the beginning of the start rule.
    pub fn create_stepper(&self) -> Stepper<'src> {
        Stepper::new(self.create_recognizer(), self.entry_state)
    }

    /// Creates a simulator for recovery, and its initial configuration.
    pub(super) fn create_simulator(&self) -> (Simulator<'_>, Configuration) {
        Simulator::new(
            self.create_lexer(),
            self.create_recognizer(),
            self.external_tokens.as_deref(),
            self.entry_state,
        )
    }

    /// Returns the error messages of the optional lexer features, if the grammar has any.
    pub(super) fn message_hooks(&self) -> Option<&'static MessageHooks> {
        self.hooks.messages
    }

    /// Returns whether the start rule takes no NEWLINE after the last line.
    #[inline]
    pub(crate) fn omits_final_newline(&self) -> bool {
        self.definition
            .layout
            .is_some_and(|layout| layout.entries_without_final_newline.contains(&self.entry_state))
    }

    /// Returns whether the text exceeds `MAX_INPUT_LEN`.
    #[inline]
    pub(crate) fn is_too_large(&self) -> bool {
        self.text.len() > MAX_INPUT_LEN
    }

    /// Returns the error for a text that exceeds `MAX_INPUT_LEN`.
    pub(crate) fn check_size(&self) -> Option<Error> {
        self.is_too_large().then(|| {
            let message =
                format!("the input has {} bytes, and the limit is {MAX_INPUT_LEN}", self.text.len());
            Error::new(ErrorKind::TooLarge, Span::default(), message)
        })
    }

    /// Replaces the `errors` from `span` on by one for exceeding `max_depth` there.
    pub(crate) fn report_too_deep(&self, errors: &mut Vec<Error>, span: Span) {
        retain_errors(errors, &mut |error| error.span.start < span.start);
        let message = format!("the input nests too deeply (the limit is {})", self.max_depth);
        push_error(errors, Error::new(ErrorKind::TooDeep, span, message));
    }

    /// Replaces the `errors` from `offset` on by one for exceeding the GLR step limit in `rule` there.
    pub(crate) fn report_step_limit(&self, errors: &mut Vec<Error>, (rule, offset): (&str, usize)) {
        retain_errors(errors, &mut |error| error.span.start < offset && error.kind != ErrorKind::TooLarge);
        let message =
            format!("the input can be parsed as `{rule}` in too many ways (the GLR step limit is exceeded)");
        push_error(errors, Error::new(ErrorKind::TooLarge, (offset..offset).into(), message));
    }

    /// Takes `errors`, and converts them to the public list, with positions in the full text.
    pub(crate) fn finish_errors(&self, errors: &mut Vec<Error>) -> Errors {
        for error in errors.iter_mut() {
            error.resolve_spans(self.full_text, self.offset);
            error.expected = self.definition.to_expected(&error.expected_tokens);
        }
        Errors::from_unsorted(errors, self.full_text, self.max_errors)
    }
}

impl fmt::Debug for ParseInput<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ParseInput")
            .field("max_depth", &self.max_depth)
            .field("max_errors", &self.max_errors)
            .field("fails_fast", &self.fails_fast)
            .finish_non_exhaustive()
    }
}

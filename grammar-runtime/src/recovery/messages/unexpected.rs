//! Builds the error for a rejected token: what was found and what was expected, without a diagnosis of the cause.

use super::expected::{format_expected, format_token_name, sort_expected_tokens};
use crate::error::{Label, quote_text};
use crate::lexer::LexError;
use crate::recovery::simulation::lexeme::{Configuration, Lexeme};
use crate::recovery::simulation::simulator::Simulator;
use crate::span::is_word_char;
use crate::tables::{END, INVALID};
use crate::{Error, ErrorKind, Span};
use alloc::format;
use alloc::string::{String, ToString};

/// How much of the configuration at an error is accurate. Each variant includes those before it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum KnownContext {
    Cursor,
    Stack,
    /// The offsets at which the open strings start.
    OpenStrings,
}

/// The context of one syntax error: `lexeme`, the next token of `config`, is not in `expected`.
pub(crate) struct ErrorBuilder<'a, 'src> {
    pub simulator: &'a mut Simulator<'src>,
    pub config: &'a Configuration,
    pub lexeme: &'a Lexeme,
    pub expected: &'a [u16],
    pub unterminated: Unterminated,
    pub hooks: Option<&'static MessageHooks>,
}

/// An unterminated or malformed string or comment of which the lexer matched only a prefix.
type Unterminated = Option<(LexError, Span)>;

/// The messages that only a grammar with `LexerHooks` needs. Other grammars do not link them.
pub(crate) struct MessageHooks {
    /// Returns the first result of `Simulator::find_unterminated` over the configurations.
    pub find_unterminated: fn(&mut Simulator<'_>, &[Configuration]) -> Unterminated,
    pub(super) build_lexical_error: fn(&mut ErrorBuilder<'_, '_>, KnownContext) -> Option<Error>,
    pub(super) explain_mismatch: fn(&mut ErrorBuilder<'_, '_>, &str) -> Option<String>,
    /// `str::to_lowercase`, whose Unicode tables are large.
    pub(super) to_lowercase: fn(&str) -> String,
}

/// Names the first non-ASCII character of the token `text`, if it may look like an ASCII one: in text that
/// `is_invalid`, as a token of its own, or as a Greek or Cyrillic letter in a word that also has ASCII letters.
fn format_code_point(text: &str, is_invalid: bool) -> Option<String> {
    let character = text.chars().find(|character| !character.is_ascii())?;
    let is_alone = text.len() == character.len_utf8();
    let mixes_scripts = matches!(character, '\u{370}'..='\u{52f}')
        && text.chars().all(is_word_char)
        && text.contains(|other: char| other.is_ascii_alphabetic());
    let is_escaped = !quote_text(text).contains(character);
    if is_escaped || !(is_invalid || is_alone || mixes_scripts) {
        return None;
    }
    Some(format!(" ({}U+{:04X})", if is_alone { "" } else { "with " }, u32::from(character)))
}

impl ErrorBuilder<'_, '_> {
    /// Builds the error. If the list of expected tokens is abbreviated, it begins with `preferred`.
    pub fn build_error(&mut self, preferred: Option<u16>, known: KnownContext) -> Error {
        let error = self
            .hooks
            .and_then(|hooks| (hooks.build_lexical_error)(self, known))
            .or_else(|| self.build_malformed_token_error(self.lexeme.error?, self.lexeme.token.span()))
            .unwrap_or_else(|| self.build_unexpected_token_error(preferred, known));
        let mut error = self.add_expected_and_found(error);
        if known != KnownContext::Cursor {
            let tokens = self.simulator.recognizer.find_source_tokens(self.config.stack, self.expected);
            error.expected_tokens = sort_expected_tokens(self.simulator.definition, &tokens);
        }
        error
    }

    /// Returns `error` with its `expected_tokens` and `found` fields set.
    pub(super) fn add_expected_and_found(&self, mut error: Error) -> Error {
        error.expected_tokens = sort_expected_tokens(self.simulator.definition, self.expected);
        error.found = (self.lexeme.token.kind != END).then(|| self.simulator.text[error.span.range()].into());
        error
    }

    /// Returns the quoted text of `lexeme`, or its name if it is empty or a line break.
    pub(super) fn format_lexeme(&self, lexeme: &Lexeme) -> String {
        let kind = lexeme.token.kind;
        let text = self.simulator.text_of(lexeme);
        if kind == END {
            "end of input".into()
        } else if kind != INVALID && text.bytes().all(|byte| matches!(byte, b'\r' | b'\n')) {
            format_token_name(self.simulator.definition, kind)
        } else {
            quote_text(text)
        }
    }

    /// Returns a noun for the token `kind`: its label without the article, or else its name in lowercase words.
    fn format_token_noun(&self, kind: u16) -> String {
        let info = self.simulator.definition.token(kind);
        let noun = info.label.strip_prefix("a ").or(info.label.strip_prefix("an ")).unwrap_or(info.label);
        if !noun.is_empty() {
            return noun.into();
        }
        let lowercase = match self.hooks {
            Some(hooks) => (hooks.to_lowercase)(info.name()),
            None => info.name().to_ascii_lowercase(),
        };
        lowercase.replace('_', " ")
    }

    /// Builds the error for an unterminated or malformed token at `span`. Returns `None` for an indentation error.
    pub(super) fn build_malformed_token_error(&self, lex_error: LexError, span: Span) -> Option<Error> {
        let text = self.simulator.text;
        let kind = lex_error.intended_token()?;
        let adjective =
            if let LexError::Unterminated { .. } = lex_error { "unterminated" } else { "invalid" };
        let mut error = Error::new(
            ErrorKind::InvalidToken,
            span,
            format!("{adjective} {}", self.format_token_noun(kind)),
        );
        match lex_error {
            LexError::Unterminated { opening_end, .. } => {
                error.kind = ErrorKind::Unterminated;
                error.span.end = opening_end;
                let is_valid_here =
                    kind >= self.simulator.definition.first_skip || self.expected.contains(&kind);
                error.is_incomplete = span.end == text.len() && is_valid_here;
            }
            LexError::Malformed { at: offset, .. } => {
                // The label covers the invalid character, and a backslash before it.
                let start = offset - usize::from(offset > span.start && text.as_bytes()[offset - 1] == b'\\');
                let end = text.ceil_char_boundary(offset + 1);
                let note = format_code_point(&text[start..end], true).unwrap_or_default();
                let text = format!("{}{note} is not valid here", quote_text(&text[start..end]));
                error.related = Some(Label { span: Span { start, end }, text });
            }
            _ => {}
        }
        Some(error)
    }

    /// Builds the error "expected …, found …", or the one that an external lexer returned for the token.
    fn build_unexpected_token_error(&mut self, preferred: Option<u16>, known: KnownContext) -> Error {
        let token = self.lexeme.token;
        let error_kind = match token.kind {
            END => ErrorKind::UnexpectedEnd,
            INVALID => ErrorKind::InvalidToken,
            // The end of the input produces the last NEWLINE and DEDENT tokens.
            kind if self.simulator.definition.is_layout(kind)
                && token.span().start == self.simulator.text.len() =>
            {
                ErrorKind::UnexpectedEnd
            }
            _ => ErrorKind::UnexpectedToken,
        };
        let cause = self.simulator.external_tokens.and_then(|tokens| tokens.cause(token.index));
        let message = match cause {
            Some(cause) => cause.to_string(),
            None => {
                let stack = (known != KnownContext::Cursor).then_some(self.config.stack);
                let expected =
                    format_expected(&mut self.simulator.recognizer, stack, self.expected, preferred);
                format!("expected {expected}, {}", self.format_found())
            }
        };
        let mut error = Error::new(error_kind, token.span(), message);
        error.is_incomplete = error_kind == ErrorKind::UnexpectedEnd;
        error.cause = cause.cloned();
        error
    }

    /// Returns the second half of the message: "found …", or why the text is not the expected token.
    fn format_found(&mut self) -> String {
        let definition = self.simulator.definition;
        let found = self.format_lexeme(self.lexeme);
        let fallback_token = definition.token(self.lexeme.token.kind).fallback_token;
        if fallback_token != END && self.expected.contains(&fallback_token) {
            return format!("found the keyword {found}");
        }
        let mismatch = self.hooks.and_then(|hooks| (hooks.explain_mismatch)(self, &found));
        let text = self.simulator.text_of(self.lexeme);
        let note = format_code_point(text, self.lexeme.token.kind == INVALID).unwrap_or_default();
        mismatch.unwrap_or_else(|| format!("found {found}{note}"))
    }
}

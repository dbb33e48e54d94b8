//! The errors and results of a parse, and their rendering.

mod list;
#[cfg(feature = "miette")]
mod miette;
mod parsed;
#[cfg(feature = "render")]
mod render;
mod spanned;

pub(crate) use crate::symbols::quote_text;
pub use list::Errors;
pub use parsed::{Algorithm, ParseOutput, Parsed};
pub use spanned::error_at;

use crate::Span;
use crate::symbols::TokenName;
use alloc::{boxed::Box, format, string::String, sync::Arc, vec::Vec};
use core::fmt;

/// The error of an action or of an external lexer.
pub(crate) type Cause = dyn core::error::Error + Send + Sync;

/// The return type of a `=>?` action.
pub type ActionResult<T> = Result<T, Box<Cause>>;

/// The category of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A token is not valid at its position.
    UnexpectedToken,
    /// The input ends too early.
    UnexpectedEnd,
    /// Some text matches no token.
    InvalidToken,
    /// A string, comment or similar token has no closing delimiter.
    Unterminated,
    /// A `=>?` action failed. Its error is the `source()`.
    Action,
    /// The input nests deeper than `max_depth`. This ends the parse.
    TooDeep,
    /// The input is longer than 1 GiB and was not parsed, or it exceeds the step limit of a GLR parser.
    TooLarge,
}

/// A token that is valid at some position of the input.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Expected {
    /// A literal, by its text.
    Literal(&'static str),
    /// Any other token, by its declared name.
    Token(&'static str),
    /// The end of the input.
    End,
}

impl Expected {
    /// Converts the name of a generated parser's token.
    pub(crate) fn from_name(name: TokenName<'static>) -> Self {
        match name {
            TokenName::Literal(text) => Self::Literal(text),
            TokenName::Token(name) => Self::Token(name),
            TokenName::End => Self::End,
        }
    }
}

impl fmt::Display for Expected {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = match self {
            Self::Literal(text) => TokenName::Literal(text),
            Self::Token(name) => TokenName::Token(name),
            Self::End => TokenName::End,
        };
        name.fmt(f)
    }
}

/// Returns `value.to_string()`. Each instance of `to_string` would add a writer to every program.
#[inline(never)]
pub(crate) fn format_value(value: &dyn fmt::Display) -> String {
    format!("{value}")
}

/// Calls `Vec::push`, so that all callers share one copy of the code that drops an error on unwinding.
#[inline(never)]
pub(crate) fn push_error(errors: &mut Vec<Error>, error: Error) {
    errors.push(error);
}

/// Calls `Vec::retain`, so that all callers share one copy of the code that drops an error.
#[inline(never)]
pub(crate) fn retain_errors(errors: &mut Vec<Error>, predicate: &mut dyn FnMut(&Error) -> bool) {
    errors.retain(predicate);
}

/// A text edit that removes a syntax error, suitable for an editor's quick fix.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Repair {
    /// The range to replace; empty for an insertion. It may precede the span of the error.
    pub span: Span,
    /// The new text; empty for a deletion.
    pub replacement: String,
}

/// A secondary span of an error, with its text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Label {
    pub span: Span,
    pub text: String,
}

/// One error in the input. It displays as `line:column: message`.
#[derive(Clone, Debug)]
pub struct Error {
    pub(crate) kind: ErrorKind,
    pub(crate) span: Span,
    pub(crate) line: usize,
    pub(crate) column: usize,
    pub(crate) message: String,
    pub(crate) found: Option<String>,
    /// The kinds of the expected tokens, sorted by name and with one kind for each name.
    pub(crate) expected_tokens: Vec<u16>,
    /// The names of `expected_tokens`. Empty if the parser has no static symbols.
    pub(crate) expected: Vec<Expected>,
    /// The probable cause, which `render` shows as the title instead of `message`.
    pub(crate) diagnosis: Option<Label>,
    pub(crate) related: Option<Label>,
    pub(crate) suggestions: Vec<Repair>,
    /// Whether `repair` returns the first of `suggestions`.
    pub(crate) has_repair: bool,
    /// Whether more input could remove the error.
    pub(crate) is_incomplete: bool,
    pub(crate) cause: Option<Arc<Cause>>,
    /// If `span` is empty and at the end of a last line without a line break, the length in bytes of the
    /// character before it. Otherwise 0.
    #[cfg(feature = "miette")]
    pub(crate) final_char_len: u8,
}

impl Error {
    /// Creates an error. `Errors::from_unsorted` computes its line and column.
    pub(crate) fn new(kind: ErrorKind, span: Span, message: String) -> Self {
        Self {
            kind,
            span,
            line: 1,
            column: 1,
            message,
            found: None,
            expected_tokens: Vec::new(),
            expected: Vec::new(),
            diagnosis: None,
            related: None,
            suggestions: Vec::new(),
            has_repair: false,
            is_incomplete: false,
            cause: None,
            #[cfg(feature = "miette")]
            final_char_len: 0,
        }
    }

    /// Returns the category of the error.
    #[must_use]
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Returns where the error was detected. For a syntax error, that is the first unexpected token.
    #[must_use]
    pub fn span(&self) -> Span {
        self.span
    }

    /// Returns the 1-based line on which the span starts.
    #[must_use]
    pub fn line(&self) -> usize {
        self.line
    }

    /// Returns the 1-based column at which the span starts, in characters.
    #[must_use]
    pub fn column(&self) -> usize {
        self.column
    }

    /// Returns the message, without its position. The wording may change between releases.
    #[must_use]
    pub fn message(&self) -> String {
        match &self.diagnosis {
            Some(diagnosis) => format!("{} ({})", self.message, diagnosis.text),
            None => self.message.clone(),
        }
    }

    /// Returns the text that could not be parsed. It is `None` at the end of the input, and for errors
    /// that are neither lexical nor syntactic.
    #[must_use]
    pub fn found(&self) -> Option<&str> {
        self.found.as_deref()
    }

    /// Returns exactly the tokens that are valid at the error, in sorted order.
    pub fn expected(&self) -> impl ExactSizeIterator<Item = Expected> + Clone + '_ {
        debug_assert_eq!(self.expected.len(), self.expected_tokens.len(), "the parser has no static symbols");
        self.expected.iter().copied()
    }

    /// Returns the kinds of the tokens of `expected`, also for a grammar that the command interprets.
    #[doc(hidden)]
    #[must_use]
    pub fn expected_tokens(&self) -> &[u16] {
        &self.expected_tokens
    }

    /// Returns the edit that recovery applied, if it ranks clearly first and needs no placeholder text.
    #[must_use]
    pub fn repair(&self) -> Option<&Repair> {
        self.suggestions.first().filter(|_| self.has_repair)
    }

    /// Returns up to three edits that would let the parse continue, the best first. There may be some
    /// although `repair` returns `None`.
    #[must_use]
    pub fn suggestions(&self) -> &[Repair] {
        &self.suggestions
    }

    /// Returns a second span and its label, such as an opening delimiter that is not closed.
    #[must_use]
    pub fn related(&self) -> Option<(Span, &str)> {
        self.related.as_ref().map(|label| (label.span, label.text.as_str()))
    }
}

/// Errors are equal if they have the same kind, span, message and expected tokens.
impl PartialEq for Error {
    fn eq(&self, other: &Self) -> bool {
        (self.kind, self.span, &self.message, &self.expected)
            == (other.kind, other.span, &other.message, &other.expected)
    }
}

impl Eq for Error {}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}: {}", self.line, self.column, self.message())
    }
}

impl core::error::Error for Error {
    fn source(&self) -> Option<&(dyn core::error::Error + 'static)> {
        self.cause.as_deref().map(|cause| cause as _)
    }
}

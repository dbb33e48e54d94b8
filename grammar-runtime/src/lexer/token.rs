//! Tokens and lexical errors.

use crate::Span;

/// Where a token comes from. For the frame of a rule, `Guessed` means that the rule has failed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Origin {
    /// The token is in the input.
    #[default]
    Input,
    /// Recovery inserted the token, and no other was possible. It has no text.
    Implied,
    /// Recovery inserted the token as one of several possible, so the rule that contains it fails.
    Guessed,
    /// The token is in the input, and recovery deleted it.
    Removed,
}

/// A token of the input, or one that recovery inserted.
#[derive(Clone, Copy, Debug, Default)]
pub struct Token {
    /// The index in `ParserDefinition::tokens`.
    pub kind: u16,
    /// Whether recovery inserted or deleted the token.
    pub origin: Origin,
    /// Whether it was panic mode that inserted or deleted the token.
    pub is_from_panic_mode: bool,
    /// The number of input tokens before this one, excluding trivia.
    pub index: u32,
    /// The offset of the first byte.
    pub start: u32,
    /// The offset after the last byte.
    pub end: u32,
}

impl Token {
    /// Creates a token of the input.
    #[inline]
    pub(crate) fn new(kind: u16, index: u32, start: usize, end: usize) -> Self {
        Self {
            kind,
            origin: Origin::Input,
            is_from_panic_mode: false,
            index,
            start: start as u32,
            end: end as u32,
        }
    }

    /// Returns the range of the token in the parsed text.
    pub fn span(self) -> Span {
        Span { start: self.start as usize, end: self.end as usize }
    }
}

/// The reason for an `INVALID` token. `token` is the kind that the text was intended to be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum LexError {
    /// The opening delimiter that ends at `opening_end` has no closing delimiter.
    Unterminated { token: u16, opening_end: usize },
    /// A string or comment has invalid content at the offset `at`.
    Malformed { token: u16, at: usize },
    /// A `#[scan]` function returned a `length` that is not a character boundary of the remaining input.
    InvalidScanLength { token: u16, opening_end: usize, length: usize },
    /// An `#[adjacent]` token follows trivia.
    NotAdjacent { token: u16 },
    /// The indentation matches no open level. `is_mixed` is whether it differs in tabs and spaces.
    Indentation { is_mixed: bool },
}

impl LexError {
    /// Returns the kind that the text was intended to be.
    pub fn intended_token(self) -> Option<u16> {
        match self {
            Self::Unterminated { token, .. }
            | Self::Malformed { token, .. }
            | Self::InvalidScanLength { token, .. }
            | Self::NotAdjacent { token } => Some(token),
            Self::Indentation { .. } => None,
        }
    }
}

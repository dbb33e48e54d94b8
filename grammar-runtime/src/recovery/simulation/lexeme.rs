//! The plain values that the simulator works on: tokens with their context, and parser configurations.

use crate::lexer::{LexError, LexerState, Token};
use crate::lr::Stack;

/// The skipped text between a token and the previous token.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Gap {
    Empty,
    /// Skipped text without a line break.
    Space,
    /// Also the gap before the first token and before the end of the input.
    #[default]
    LineBreak,
}

/// The properties of a token that edit costs and the n-gram model depend on.
#[derive(Clone, Copy, Default)]
pub(crate) struct TokenFeatures {
    pub kind: u16,
    pub gap: Gap,
    /// The `hash_text` of the token's text, or 0 for a literal.
    pub text_hash: u32,
    /// The token is itself a line break or a change of indentation.
    pub is_layout: bool,
}

impl TokenFeatures {
    /// Returns true if the previous token is the last of its line.
    pub fn is_after_line_end(self) -> bool {
        self.gap == Gap::LineBreak || self.is_layout
    }
}

/// Returns the FNV-1a hash of the first 48 bytes of `text`, with the lowest bit set so that it is never 0.
pub(crate) fn hash_text(text: &str) -> u32 {
    let mix = |hash: u32, byte: u8| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193);
    text.bytes().take(48).fold(0x811c_9dc5, mix) | 1
}

/// A position directly after a token, with the state that is needed to lex on from there.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Cursor {
    /// The byte offset in the input.
    pub offset: u32,
    /// The index of the next token. Trivia does not count.
    pub index: u32,
    /// The indentation of the current line, in columns.
    pub indent: u16,
    pub lexer_state: LexerState,
}

/// A token with its features and the lexer's state on both sides.
#[derive(Clone, Copy, Default)]
pub(crate) struct Lexeme {
    pub token: Token,
    pub features: TokenFeatures,
    /// Why the token is `INVALID`, unless it consists of characters that match no pattern.
    pub error: Option<LexError>,
    /// The lexer's state at the start of the token.
    pub lexer_state: LexerState,
    /// The cursor at the end of the token.
    pub after: Cursor,
    pub is_after_blank_line: bool,
}

impl Lexeme {
    /// Returns true if the previous token is the last of its line.
    pub fn is_after_line_end(&self) -> bool {
        self.features.is_after_line_end()
    }
}

/// Counts of the lines whose indentation contradicts the delimiters around them.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct IndentViolations {
    /// Lines that are indented less than the line of the innermost opening delimiter, or that begin with its
    /// closing delimiter at another indentation.
    pub mismatched: u32,
    /// Lines inside delimiters that should be indented more than the line of the opening one, and are not.
    pub unindented: u32,
}

impl IndentViolations {
    pub fn total(self) -> u32 {
        self.mismatched + self.unindented
    }
}

/// An LR parser configuration: a stack and a position in the input. Stacks share their frames, so a copy is cheap.
#[derive(Clone, Copy, Default)]
pub(crate) struct Configuration {
    pub stack: Stack,
    pub cursor: Cursor,
    /// The violations from the start of the input up to `cursor`.
    pub indent_violations: IndentViolations,
    /// The last two input tokens that were shifted, in input order.
    pub previous: [TokenFeatures; 2],
}

impl Configuration {
    /// Returns the index of the next token.
    pub fn index(&self) -> u32 {
        self.cursor.index
    }

    /// Returns the last input token that was shifted.
    pub fn last_token(&self) -> TokenFeatures {
        self.previous[1]
    }
}

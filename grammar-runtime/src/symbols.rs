//! The names and attributes of a grammar's tokens and rules.
//!
//! These types borrow their names for a lifetime `'t`, so that the `synchset` command can build and free
//! them at run time. The public types `Expected` and `Kind` hold `&'static str`, so only the symbols of a
//! generated parser convert to them.

pub use crate::encoding::RuleShape;
use alloc::{format, string::String};
use core::fmt;

/// The tokens and the named rules of a grammar.
#[derive(Clone, Copy)]
pub struct SymbolTable<'t> {
    /// The tokens, indexed by kind.
    pub tokens: &'t [TokenInfo<'t>],
    /// The named rules, indexed as in the LR tables.
    pub rules: &'t [RuleInfo<'t>],
}

/// The name of a token. It is `Expected` with a borrowed string, and has the same order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum TokenName<'t> {
    /// A literal, by its text.
    Literal(&'t str),
    /// Any other token, by its declared name.
    Token(&'t str),
    /// The end of the input.
    End,
}

impl fmt::Display for TokenName<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Literal(text) => f.write_str(&quote_text(text)),
            Self::Token(name) => f.write_str(name),
            Self::End => f.write_str("end of input"),
        }
    }
}

/// Formats `text` for a message: in backticks, truncated, and with non-printable characters escaped.
pub(crate) fn quote_text(text: &str) -> String {
    const MAX_CHARS: usize = 32;
    let mut result = String::new();
    for (index, character) in text.chars().take(MAX_CHARS + 1).enumerate() {
        // Shares the code of `Debug`, where `escape_debug` would add a copy to each program.
        let escaped = format!("{character:?}");
        result += match character {
            _ if index == MAX_CHARS => "…",
            '\'' => "'",
            '\\' => "\\",
            _ => escaped.get(1..escaped.len() - 1).unwrap_or_default(),
        };
    }
    format!("`{result}`")
}

/// The data of one kind of token.
pub struct TokenInfo<'t> {
    /// The declared name or the literal text.
    pub name: TokenName<'t>,
    /// The name in error messages. Empty if the token has no label.
    pub label: &'t str,
    /// For a keyword, the token that its text would otherwise match. `END`, which is 0, for other tokens.
    pub fallback_token: u16,
    /// A union of `token_flags`.
    pub flags: u16,
}

impl<'t> TokenInfo<'t> {
    /// The data of the end of the input.
    pub const END: Self = Self { name: TokenName::End, label: "", fallback_token: 0, flags: 0 };

    /// Creates the data of a token that is declared as `name`.
    pub const fn from_name(name: &'t str) -> Self {
        Self { name: TokenName::Token(name), ..Self::END }
    }

    /// Creates the data of the literal `text`.
    pub const fn from_literal(text: &'t str) -> Self {
        Self { name: TokenName::Literal(text), ..Self::END }
    }

    /// Sets `label`.
    pub const fn with_label(self, label: &'t str) -> Self {
        Self { label, ..self }
    }

    /// Sets `fallback_token`.
    pub const fn with_fallback(self, fallback_token: u16) -> Self {
        Self { fallback_token, ..self }
    }

    /// Sets `flags`.
    pub const fn with_flags(self, flags: u16) -> Self {
        Self { flags, ..self }
    }

    /// Returns whether the token has any of `flags`.
    #[inline]
    pub(crate) fn has_flag(&self, flags: u16) -> bool {
        self.flags & flags != 0
    }

    /// Returns the text of the token, if it is a literal.
    pub(crate) fn literal(&self) -> Option<&'t str> {
        match self.name {
            TokenName::Literal(text) => Some(text),
            _ => None,
        }
    }

    /// Returns the declared name or the literal text. It is empty for `END`.
    pub(crate) fn name(&self) -> &'t str {
        match self.name {
            TokenName::Literal(name) | TokenName::Token(name) => name,
            TokenName::End => "",
        }
    }
}

/// The data of a named rule.
pub struct RuleInfo<'t> {
    /// The name in the grammar.
    pub name: &'t str,
    /// The name in error messages. Empty if the rule has no label.
    pub label: &'t str,
    /// The FIRST set. Empty unless an error message may name the rule.
    pub first: &'t [u16],
    /// What the rule is in the lossless tree.
    pub shape: RuleShape,
}

impl<'t> RuleInfo<'t> {
    /// Creates the data of a rule from its fields.
    pub const fn new(name: &'t str, label: &'t str, first: &'t [u16]) -> Self {
        Self { name, label, first, shape: RuleShape::Branch }
    }

    /// Sets `shape`.
    pub const fn with_shape(self, shape: RuleShape) -> Self {
        Self { shape, ..self }
    }
}

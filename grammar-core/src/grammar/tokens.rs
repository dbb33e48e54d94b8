//! Tokens, and the patterns by which the lexer matches them.

use super::{Precedence, TokenId};
use crate::diagnostics::SpanId;
use std::fmt;

/// The token for the end of the input.
pub const END: TokenId = TokenId(0);

/// A terminal symbol. It has a name, a literal text, or both.
#[derive(Clone, Default)]
pub struct Token {
    pub name: Option<String>,
    /// The text, if that is the same for every match.
    pub literal: Option<String>,
    /// The description in syntax errors, from `#[label]`.
    pub label: Option<String>,
    pub span: SpanId,
    pub precedence: Option<Precedence>,
    /// For a soft keyword, the identifier token as which it can also be read (Lemon's `%fallback`).
    pub fallback_token: Option<TokenId>,
    /// Whether a `soft NAME: …;` line lists this keyword.
    pub is_listed_soft: bool,
    /// Whether the parser follows both interpretations in a state that accepts both this soft keyword
    /// and its `fallback_token`.
    pub has_both_interpretations: bool,
    /// The identifier token of which this is an alias. An alias has no pattern: it is the
    /// `fallback_token` of the soft keywords that some `-` separates from that identifier.
    pub alias_of: Option<TokenId>,
    pub allow_unused: bool,
    pub allow_suspicious: bool,
    /// Whether the token is matched only where the parser accepts it.
    pub is_contextual: bool,
    /// Whether the token is matched only directly after the previous one.
    pub is_adjacent: bool,
    /// Whether this is a terminal of a scannerless grammar that its source does not declare.
    pub is_character_class: bool,
    pub bracket: Option<Bracket>,
}

/// The role of a token among the delimiters of `lines … except`, inside which line breaks are skipped.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Bracket {
    Opening,
    Closing,
    /// A token that is not listed, but that a listed delimiter closes. It counts as an opening
    /// delimiter only inside another.
    InnerOpening,
}

/// The tokens that `lines` declares (the off-side rule).
#[derive(Clone, Copy)]
pub struct Layout {
    pub newline: TokenId,
    /// The indent and dedent tokens.
    pub indentation: Option<[TokenId; 2]>,
    /// The skipped token for indentation and for insignificant line breaks.
    pub whitespace: TokenId,
    /// Whether a line break is a token only where the parser accepts one.
    pub is_contextual: bool,
}

impl Token {
    /// Creates a token that has only a name.
    pub fn named(name: &str, span: SpanId) -> Self {
        Self { name: Some(name.into()), span, ..Self::default() }
    }

    /// Creates a token that has only a literal text.
    pub fn literal(text: &str, span: SpanId) -> Self {
        Self { literal: Some(text.into()), span, ..Self::default() }
    }
}

/// Formats the token as a rule refers to it: by its name, or else by its quoted text.
impl fmt::Display for Token {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.name {
            Some(name) => f.write_str(name),
            None => write!(f, "{:?}", self.literal.as_deref().unwrap_or_default()),
        }
    }
}

/// A lexer rule: one way in which one mode matches a token.
#[derive(Clone)]
pub struct Pattern {
    pub token: TokenId,
    /// An index into `Grammar::modes`.
    pub mode: usize,
    pub matcher: Matcher,
    pub ignore_case: bool,
    /// `#[longest]`
    pub is_longest: bool,
    pub extension: MatchExtension,
    /// The changes that a match applies before `mode_change`, which is then not `Stay`.
    pub preceding_mode_changes: Vec<ModeChange>,
    pub mode_change: ModeChange,
    /// The number of inheritance steps from `mode` to the mode that declares the pattern.
    pub inheritance_depth: usize,
    pub span: SpanId,
    /// The span of the whole declaration. `None` for a literal that only occurs in rules.
    pub item_span: Option<SpanId>,
}

impl Pattern {
    /// Creates a pattern of the mode `main`, without attributes.
    pub fn new(token: TokenId, matcher: Matcher, span: SpanId) -> Self {
        Self {
            token,
            mode: 0,
            matcher,
            ignore_case: false,
            is_longest: false,
            extension: MatchExtension::None,
            preceding_mode_changes: Vec::new(),
            mode_change: ModeChange::Stay,
            inheritance_depth: 0,
            span,
            item_span: None,
        }
    }

    /// Returns all changes of mode that a match applies, in order.
    pub fn mode_changes(&self) -> impl Iterator<Item = ModeChange> {
        self.preceding_mode_changes.iter().copied().chain([self.mode_change])
    }

    /// Returns the text of a literal pattern, or `None` for a regex.
    pub fn literal(&self) -> Option<&str> {
        if let Matcher::Literal(text) = &self.matcher { Some(text) } else { None }
    }
}

/// What the DFA matches for a [`Pattern`].
#[derive(Clone, PartialEq, Eq)]
pub enum Matcher {
    Literal(String),
    /// A regex whose fragments are expanded.
    Regex(String),
}

/// How a match is extended after the DFA has accepted it.
#[derive(Clone, PartialEq, Eq)]
pub enum MatchExtension {
    None,
    /// `nested(open, close)`: up to the balancing `close`.
    Nested {
        open: String,
        close: String,
    },
    /// `#[scan]`: by a function of the user's.
    Scan,
    /// `#[more]`: the matched text is a prefix of the next token.
    More,
}

/// The effect of a match on the lexer's stack of modes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ModeChange {
    Stay,
    Push(usize),
    /// Replaces the top of the stack.
    Switch(usize),
    Pop,
}

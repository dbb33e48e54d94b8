//! The layout tokens, and the patterns by which the lexer matches tokens.

/// The tokens that a `lines` declaration defines. Those that it omits are `END`.
#[derive(Clone, Copy)]
pub struct Layout<'t> {
    /// The token at the end of a logical line.
    pub newline: u16,
    /// The token that opens an indentation level.
    pub indent: u16,
    /// The token that closes an indentation level.
    pub dedent: u16,
    /// The skipped token for insignificant line breaks and indentation.
    pub blank: u16,
    /// The entry states of the start rules that take no `newline` after the last line.
    pub entries_without_final_newline: &'t [u16],
}

/// The regex or literal by which one lexer mode matches a token.
pub struct Pattern<'t> {
    /// The kind of the token.
    pub token: u16,
    /// The lexer mode in which the pattern is active.
    pub mode: u16,
    /// For a string or comment, the length in bytes of its opening delimiter. Otherwise 0.
    pub opening_delimiter_len: usize,
    /// Whether a match can contain a space, unlike an identifier.
    pub can_contain_space: bool,
    /// The condition on the character after a match.
    pub lookahead: Option<LookaheadAssertion<'t>>,
    /// How the token continues after the DFA's match.
    pub extension: MatchExtension<'t>,
    /// The effects of a match on the mode stack that precede `mode_change`.
    pub preceding_mode_changes: &'t [ModeChange],
    /// The last effect of a match on the mode stack.
    pub mode_change: ModeChange,
}

impl<'t> Pattern<'t> {
    /// Creates a pattern for `token` in mode 0, with no assertion, extension or mode change.
    pub const fn new(token: u16) -> Self {
        Self {
            token,
            mode: 0,
            opening_delimiter_len: 0,
            can_contain_space: false,
            lookahead: None,
            extension: MatchExtension::Match,
            preceding_mode_changes: &[],
            mode_change: ModeChange::Stay,
        }
    }

    /// Returns whether the lookahead assertion, if any, holds at the offset `end`.
    #[inline]
    pub fn can_end_at(&self, text: &str, end: usize) -> bool {
        self.lookahead.as_ref().is_none_or(|LookaheadAssertion { is_positive, ranges }| {
            let is_member = |next: char| {
                let index = ranges.partition_point(|range| range.1 < next);
                ranges.get(index).is_some_and(|range| range.0 <= next)
            };
            text[end..].chars().next().is_some_and(is_member) == *is_positive
        })
    }
}

/// A `(?=…)` or `(?!…)` at the end of a regex, which tests one character.
pub struct LookaheadAssertion<'t> {
    /// Whether the character must be in `ranges`, as opposed to must not.
    pub is_positive: bool,
    /// Sorted, disjoint, inclusive ranges.
    pub ranges: &'t [(char, char)],
}

/// How the end of a token is found after the DFA has matched.
pub enum MatchExtension<'t> {
    /// The token ends with the match.
    Match,
    /// The token is a nested comment with these opening and closing delimiters.
    Nested(&'t str, &'t str),
    /// A `#[scan]` function gets the match and the rest of the input, and returns how many bytes to add.
    Scan(fn(&str, &str) -> Option<usize>),
    /// The match is a prefix of the next token (`#[more]`).
    More,
}

/// An operation on the stack of lexer modes.
pub enum ModeChange {
    /// Keeps the current mode.
    Stay,
    /// Saves the current mode and enters this one.
    Push(u16),
    /// Replaces the current mode by this one.
    Switch(u16),
    /// Returns to the last saved mode.
    Pop,
}

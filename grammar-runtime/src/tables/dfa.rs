//! The transition table of one lexer mode.

use super::scan;
use crate::encoding::DFA_NONE;

/// The column of `Dfa::rows` with the only reachable pattern.
const SOLE_PATTERN_COLUMN: usize = 2;
/// The column of `Dfa::rows` with the transition on character class 0.
const FIRST_CLASS_COLUMN: usize = 3;

/// A DFA over character classes. State 0 is the start state.
pub struct Dfa<'t> {
    /// The name of the lexer mode.
    pub mode_name: &'t str,
    /// The class of each ASCII character.
    pub ascii_classes: &'t [u16],
    /// The classes of all other characters, in the format of `scan::non_ascii_class`.
    pub non_ascii_classes: &'t [u8],
    /// The number of character classes.
    pub class_count: usize,
    /// One row of big-endian `u16` cells for each state: its index in `matches` before the end of the
    /// input, its index in `matches` at the end, the only pattern that it can reach, and the next state
    /// for each class.
    pub rows: &'t [u8],
    /// The lists of patterns that states accept, each in order of descending priority.
    pub matches: &'t [&'t [u16]],
    /// The keywords, sorted by their first byte in lower case.
    pub keywords: &'t [Keyword<'t>],
    /// The opening delimiters of nested comments that are also a prefix of another token.
    pub shared_opening_delimiters: &'t [&'t str],
}

/// A literal that is not in the DFA, and is looked up after another pattern has matched its text.
pub struct Keyword<'t> {
    /// The text of the literal.
    pub text: &'t str,
    /// Whether the comparison ignores ASCII case.
    pub ignore_case: bool,
    /// The index of the literal's pattern.
    pub pattern: u16,
}

impl<'t> Dfa<'t> {
    #[inline]
    fn cell(&self, state: u16, column: usize) -> Option<u16> {
        let (cells, _) = self.rows.as_chunks::<2>();
        let row = usize::from(state) * (FIRST_CLASS_COLUMN + self.class_count);
        let cell = u16::from_be_bytes(cells[row + column]);
        (cell != DFA_NONE).then_some(cell)
    }

    /// Returns the patterns that `state` accepts, in order of descending priority.
    #[inline]
    pub(crate) fn accepted_patterns(&self, state: u16, is_at_end: bool) -> &'t [u16] {
        self.cell(state, is_at_end.into()).map_or(&[], |index| self.matches[usize::from(index)])
    }

    /// Returns the pattern that can still match from `state`, if there is exactly one.
    pub(crate) fn sole_reachable_pattern(&self, state: u16) -> Option<u16> {
        self.cell(state, SOLE_PATTERN_COLUMN)
    }

    /// Follows the transition on the character at `offset`. Returns the next state and offset.
    #[inline]
    pub(crate) fn step(&self, state: u16, text: &str, offset: usize) -> Option<(u16, usize)> {
        let (class, width) = match *text.as_bytes().get(offset)? {
            byte @ ..0x80 => (self.ascii_classes[usize::from(byte)], 1),
            lead => (scan::non_ascii_class(text, offset, self.non_ascii_classes), scan::utf8_width(lead)),
        };
        Some((self.cell(state, FIRST_CLASS_COLUMN + usize::from(class))?, offset + width))
    }

    /// Runs the DFA from the offset `start` until it has no transition. Returns the last state and offset.
    #[inline]
    pub(crate) fn run(&self, text: &str, start: usize) -> (u16, usize) {
        let mut state = 0;
        let mut offset = start;
        while let Some(next) = self.step(state, text, offset) {
            (state, offset) = next;
        }
        (state, offset)
    }

    /// Returns the keywords that are a prefix of `rest`.
    #[inline]
    pub(crate) fn keywords_at(&self, rest: &[u8]) -> impl Iterator<Item = &Keyword<'t>> {
        let initial = |text: &[u8]| text.first().map(u8::to_ascii_lowercase);
        let first = self.keywords.partition_point(|keyword| initial(keyword.text.as_bytes()) < initial(rest));
        let same_initial = self.keywords[first..]
            .iter()
            .take_while(move |keyword| initial(keyword.text.as_bytes()) == initial(rest));
        same_initial.filter(move |Keyword { text, ignore_case, .. }| {
            rest.get(..text.len()).is_some_and(|prefix| {
                prefix == text.as_bytes() || *ignore_case && prefix.eq_ignore_ascii_case(text.as_bytes())
            })
        })
    }
}

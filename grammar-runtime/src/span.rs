//! Byte ranges and positions in the input.

use core::ops::Range;

/// A half-open range of byte offsets into the input.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Span {
    /// The offset of the first byte.
    pub start: usize,
    /// The offset after the last byte.
    pub end: usize,
}

impl Span {
    /// Returns the span as a range, for slicing the input.
    #[must_use]
    pub const fn range(self) -> Range<usize> {
        self.start..self.end
    }

    /// Returns the span with `offset` added to both ends.
    #[inline]
    pub(crate) fn shifted_by(self, offset: usize) -> Self {
        Self { start: self.start + offset, end: self.end + offset }
    }

    /// Returns the span clamped to `text` and widened to character boundaries. An empty or reversed span
    /// becomes empty.
    pub(crate) fn clamped_to(self, text: &str) -> Self {
        let start = text.floor_char_boundary(self.start);
        let end = if self.end <= self.start { start } else { text.ceil_char_boundary(self.end) };
        Self { start, end }
    }
}

impl From<Range<usize>> for Span {
    fn from(Range { start, end }: Range<usize>) -> Self {
        Self { start, end }
    }
}

impl From<Span> for Range<usize> {
    fn from(span: Span) -> Self {
        span.range()
    }
}

/// A value with its span in the input. `name:@symbol` binds this type.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Spanned<T> {
    /// The value of the symbol.
    pub value: T,
    /// The range from the start of its first token to the end of its last.
    pub span: Span,
}

/// Returns whether `character` is a letter, a digit or `_`.
#[inline]
pub(crate) fn is_word_char(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// Returns the offset after a leading byte-order mark, or 0 if `text` has none.
#[inline]
pub(crate) fn content_start(text: &str) -> usize {
    if let [0xef, 0xbb, 0xbf, ..] = text.as_bytes() { 3 } else { 0 }
}

/// Returns whether the byte at `offset` ends a line: a LF, or a CR that no LF follows.
#[inline]
pub(crate) fn is_line_break(bytes: &[u8], offset: usize) -> bool {
    bytes[offset] == b'\n' || bytes[offset] == b'\r' && bytes.get(offset + 1) != Some(&b'\n')
}

/// A position between two tokens, which trivia may separate.
#[derive(Clone, Copy)]
pub struct Position {
    pub(crate) previous_end: usize,
    pub(crate) next_start: usize,
}

impl Position {
    /// Returns the span of the tokens between `self` and `end`. It is empty if there are none.
    #[inline]
    pub(crate) fn span_to(self, end: Self) -> Span {
        Span { start: self.next_start.min(end.previous_end), end: end.previous_end }
    }
}

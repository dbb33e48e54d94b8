//! Finds the extent of a string or comment that is unterminated or has invalid content.

use super::memo::Candidates;
use super::{LexError, Lexer, TokenMatch};
use crate::tables::scan::{NO_MATCH, UNFINISHED};
use crate::tables::{INVALID, Pattern};

/// The search for the end of a multi-line string stops at the first line break this many bytes past the error.
const MAX_SEARCH_BYTES: usize = 1 << 14;

/// Returns whether `byte` is a double quote, a single quote or a backtick.
pub(crate) fn is_quote(byte: u8) -> bool {
    matches!(byte, b'"' | b'\'' | b'`')
}

impl Lexer<'_> {
    /// Returns one `INVALID` token for a string or comment that starts at `start`, and in which the DFA
    /// failed at `failure_offset`. Covering all of it prevents cascading errors. Sets `self.error`.
    pub(super) fn lex_unterminated(
        &mut self,
        pattern: &Pattern<'_>,
        start: usize,
        failure_offset: usize,
    ) -> TokenMatch {
        let token = pattern.token;
        let bytes = self.text.as_bytes();
        let opening_end = start + pattern.opening_delimiter_len;
        let quote_count = bytes[start..opening_end].iter().rev().take_while(|&&byte| is_quote(byte)).count();
        let quotes = &bytes[opening_end - quote_count..opening_end];
        // The string may span lines if it opens with several quotes, or the DFA has passed a line break.
        let is_multiline = quote_count > 1
            || bytes[start..failure_offset]
                .array_windows()
                .any(|&[previous, byte]| byte == b'\n' && previous != b'\\');
        let mut end = failure_offset;
        let mut is_escaped = bytes[failure_offset - 1] == b'\\';
        while !quotes.is_empty() && end < bytes.len() {
            if matches!(bytes[end], b'\n' | b'\r')
                && (!is_multiline || end - failure_offset > MAX_SEARCH_BYTES)
            {
                break;
            }
            if bytes[end..].starts_with(quotes) && !is_escaped {
                self.error = Some(LexError::Malformed { token, at: failure_offset });
                return (INVALID, end + quote_count);
            }
            is_escaped = bytes[end] == b'\\' && !is_escaped;
            end += 1;
        }
        let is_at_line_end = matches!(bytes.get(end), None | Some(b'\n' | b'\r'));
        self.error = Some(if is_at_line_end && (end == failure_offset || end < bytes.len()) {
            LexError::Unterminated { token, opening_end }
        } else {
            LexError::Malformed { token, at: failure_offset }
        });
        (INVALID, end)
    }

    /// Returns the error and the end offset of an invalid string or comment at `start`, if the lexer fell
    /// back to the token `start..end` inside its opening delimiter: `""` of `"""`, or `/` of `/*`.
    pub fn find_unterminated(&mut self, start: usize, end: usize) -> Option<(LexError, usize)> {
        if self.definition.dfas.is_empty() {
            return None;
        }
        let failure =
            (self.hooks().collect_matches)(self, self.scanner.mode, start, &mut Candidates::default());
        let (code @ UNFINISHED..NO_MATCH, failure_offset) = failure else { return None };
        let pattern = &self.definition.patterns[(code - UNFINISHED) as usize];
        let opening_end = start + pattern.opening_delimiter_len;
        if end >= opening_end || opening_end > failure_offset {
            return None;
        }
        let (_, end) = self.lex_unterminated(pattern, start, failure_offset);
        Some((self.error.take()?, end))
    }
}

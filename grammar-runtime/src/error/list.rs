//! The sorted list of the errors of one parse.

use super::Error;
use crate::span::{content_start, is_line_break};
use alloc::boxed::Box;
use alloc::vec::{self, Vec};
use core::{fmt, ops::Deref, slice};

/// The errors of one parse, in input order. Derefs to `[Error]`, and displays as one line for each.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Errors {
    /// Smaller than a `Vec`, so that a `Result` is rarely larger than its value, and is not copied by
    /// `ok` or `?`.
    list: Box<[Error]>,
    is_truncated: bool,
}

impl Errors {
    /// Takes and sorts `errors`, keeps the first `max_errors`, and computes their lines and columns in
    /// one pass over `text`.
    pub(crate) fn from_unsorted(errors: &mut Vec<Error>, text: &str, max_errors: usize) -> Self {
        errors.sort_by_key(|error| error.span.start);
        let is_truncated = errors.len() > max_errors;
        errors.truncate(max_errors);
        let mut offset = content_start(text);
        let mut line = 1;
        let mut column = 1;
        for error in errors.iter_mut() {
            let start = error.span.start.max(offset);
            for (index, &byte) in (offset..).zip(text.as_bytes().get(offset..start).unwrap_or_default()) {
                if is_line_break(text.as_bytes(), index) {
                    line += 1;
                    column = 1;
                } else {
                    let is_continuation_byte = byte & 0xc0 == 0x80;
                    column += usize::from(!is_continuation_byte);
                }
            }
            offset = start;
            error.line = line;
            error.column = column;
            #[cfg(feature = "miette")]
            if error.span.start == text.len() && column > 1 {
                error.final_char_len = text.chars().next_back().map_or(0, |last| last.len_utf8() as u8);
            }
        }
        Self { list: core::mem::take(errors).into(), is_truncated }
    }

    /// Returns whether the input has more errors than `max_errors`, so that the list omits some.
    #[must_use]
    pub fn is_truncated(&self) -> bool {
        self.is_truncated
    }

    /// Returns whether all errors are due to the input ending too early, so that a REPL should read
    /// another line.
    #[must_use]
    pub fn is_incomplete(&self) -> bool {
        !self.is_empty() && !self.is_truncated && self.iter().all(|error| error.is_incomplete)
    }
}

impl Deref for Errors {
    type Target = [Error];

    fn deref(&self) -> &[Error] {
        &self.list
    }
}

impl IntoIterator for Errors {
    type Item = Error;
    type IntoIter = vec::IntoIter<Error>;

    fn into_iter(self) -> Self::IntoIter {
        self.list.into_vec().into_iter()
    }
}

impl<'a> IntoIterator for &'a Errors {
    type Item = &'a Error;
    type IntoIter = slice::Iter<'a, Error>;

    fn into_iter(self) -> Self::IntoIter {
        self.list.iter()
    }
}

impl fmt::Display for Errors {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, error) in self.iter().enumerate() {
            let separator = if index == 0 { "" } else { "\n" };
            write!(f, "{separator}{error}")?;
        }
        Ok(())
    }
}

impl core::error::Error for Errors {}

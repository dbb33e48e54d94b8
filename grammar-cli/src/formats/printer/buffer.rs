//! The printer's output: text with optional line breaks, and a map from its byte ranges to their origins.

use super::Origin;
use crate::output::escape_control_characters;
use std::ops::Range;

const MAX_LINE_WIDTH: usize = 110;
const CONTINUATION_INDENT: &str = "        ";
/// How many ranges a lookup examines. It is more than one item has, and it bounds the time of a failed
/// lookup.
const MAX_LOOKUP_RANGES: usize = 4096;

/// Printed text.
#[derive(Default)]
pub struct Buffer {
    pub text: String,
    /// In post-order: each range comes after those that it contains.
    origins: Vec<(Range<usize>, Origin)>,
    /// The offsets of the spaces at which a line may be broken.
    break_offsets: Vec<usize>,
}

impl Buffer {
    /// Appends `text`. A control character is escaped, which means the same in a string and in a regex.
    pub(super) fn push(&mut self, text: &str) {
        self.text += &escape_control_characters(text);
    }

    /// Appends a space at which [`Self::wrap_lines`] may break the line.
    pub(super) fn push_breakable_space(&mut self) {
        self.break_offsets.push(self.text.len());
        self.push(" ");
    }

    /// Calls `write`, and records that the text it appends comes from `origin`.
    pub(super) fn with_origin(&mut self, origin: Option<Origin>, write: impl FnOnce(&mut Self)) {
        let start = self.text.len();
        write(self);
        self.record_origin(start, origin);
    }

    /// Records that the text from the offset `start` to the current end comes from `origin`.
    pub(super) fn record_origin(&mut self, start: usize, origin: Option<Origin>) {
        if let Some(origin) = origin {
            self.origins.push((start..self.text.len(), origin));
        }
    }

    /// Returns a function that maps a byte range of `text` to the origin of the innermost item that contains
    /// it.
    pub fn into_origin_map(self) -> impl Fn(Range<usize>) -> Option<Origin> {
        let mut origins = self.origins;
        // The sort is stable, so this gives pre-order.
        origins.reverse();
        origins.sort_by_key(|(range, _)| range.start);
        move |query| {
            let count = origins.partition_point(|(range, _)| range.start <= query.start);
            let mut candidates = origins[..count].iter().rev().take(MAX_LOOKUP_RANGES);
            candidates.find(|(range, _)| query.end <= range.end).map(|&(_, origin)| origin)
        }
    }

    /// Returns `text` with lines broken greedily to `MAX_LINE_WIDTH` bytes. Trailing comments do not count.
    pub fn wrap_lines(&self) -> String {
        let mut wrapped = String::new();
        let mut start = 0;
        let mut column = 0;
        for &end in self.break_offsets.iter().chain([&self.text.len()]) {
            let mut segment = &self.text[start..end];
            let first_line = segment.lines().next().unwrap_or_default();
            let width = first_line.find(" //").unwrap_or(first_line.len());
            if start > 0 && column + width > MAX_LINE_WIDTH {
                wrapped.extend(["\n", CONTINUATION_INDENT]);
                column = CONTINUATION_INDENT.len();
                segment = &segment[1..];
            }
            column =
                segment.rsplit_once('\n').map_or(column + segment.len(), |(_, last_line)| last_line.len());
            wrapped += segment;
            start = end;
        }
        wrapped
    }
}

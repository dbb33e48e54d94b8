//! Finds the end of a nested comment by counting delimiters.

use super::Lexer;
use super::memo::{BLOCK_SIZE, UnclosedComment};
use crate::tables::MatchExtension;
use alloc::vec::Vec;
use core::iter;

/// Returns each offset that a scan visits from `start` on, with the number of comments that are open there.
fn scan_depths(
    bytes: &[u8],
    start: usize,
    opening: &str,
    closing: &str,
) -> impl Iterator<Item = (usize, usize)> {
    iter::successors(Some((start, 1)), move |&(offset, depth): &(usize, usize)| {
        let rest = bytes.get(offset..).filter(|rest| depth > 0 && !rest.is_empty())?;
        Some(if rest.starts_with(closing.as_bytes()) {
            (offset + closing.len(), depth - 1)
        } else if rest.starts_with(opening.as_bytes()) {
            (offset + opening.len(), depth + 1)
        } else {
            (offset + 1, depth)
        })
    })
}

/// The part of a scan that lies in one block of the memo.
struct ScannedBlock {
    first_offset: usize,
    first_depth: usize,
    min_depth: usize,
}

impl Lexer<'_> {
    /// Returns the end offset of the comment whose opening delimiter ends at `opening_end`. Returns `None`
    /// if the comment is unterminated, or `pattern` is not a nested comment.
    ///
    /// A failed scan is memoized, so that later scans of the same text fail early. Past the rescan limit, so is a
    /// successful one.
    pub(super) fn find_nested_end(&mut self, pattern: u16, opening_end: usize) -> Option<usize> {
        let MatchExtension::Nested(opening, closing) =
            self.definition.patterns[usize::from(pattern)].extension
        else {
            return None;
        };
        if let Some(&end) = self.memo.as_ref().and_then(|memo| memo.comment_ends.get(&(pattern, opening_end)))
        {
            return Some(end);
        }
        let memo = self.memo.as_ref().map_or(&[][..], |memo| &memo.unclosed_comments);
        let mut blocks: Vec<ScannedBlock> = Vec::new();
        let mut block_index = usize::MAX;
        // The minimum depth between the last of `blocks` and the end of the input.
        let mut min_depth = usize::MAX;
        for (offset, depth) in scan_depths(self.text.as_bytes(), opening_end, opening, closing) {
            if depth == 0 {
                if self.scanner.exceeds_rescan_limit(self.text) {
                    self.memoize_comment_ends(
                        pattern,
                        scan_depths(self.text.as_bytes(), opening_end, opening, closing),
                    );
                }
                return Some(offset);
            }
            if memo.is_empty() {
                continue;
            }
            if block_index != offset / BLOCK_SIZE {
                block_index = offset / BLOCK_SIZE;
                let entry =
                    memo[block_index].iter().find(|entry| entry.pattern == pattern && entry.offset == offset);
                if let Some(entry) = entry.filter(|entry| entry.max_excess < depth) {
                    min_depth = depth - entry.max_excess;
                    break;
                }
                blocks.push(ScannedBlock { first_offset: offset, first_depth: depth, min_depth: depth });
            }
            if let Some(block) = blocks.last_mut() {
                block.min_depth = block.min_depth.min(depth);
            }
        }
        // The first failure only allocates the memo, because most parses end there.
        let memo = &mut self.memo.get_or_insert_default().unclosed_comments;
        memo.resize_with(self.text.len() / BLOCK_SIZE + 1, Vec::new);
        for block in blocks.into_iter().skip(1).rev() {
            min_depth = min_depth.min(block.min_depth);
            let entry = UnclosedComment {
                pattern,
                offset: block.first_offset,
                max_excess: block.first_depth - min_depth,
            };
            memo[block.first_offset / BLOCK_SIZE].push(entry);
        }
        None
    }

    /// Records the end of each comment of `pattern` that `scan`, a result of `scan_depths`, opens and closes.
    fn memoize_comment_ends(&mut self, pattern: u16, scan: impl Iterator<Item = (usize, usize)>) {
        let comment_ends = &mut self.memo.get_or_insert_default().comment_ends;
        let mut opening_ends = Vec::new();
        for (offset, depth) in scan {
            if depth > opening_ends.len() {
                opening_ends.push(offset);
            } else if depth < opening_ends.len()
                && let Some(opening_end) = opening_ends.pop()
            {
                comment_ends.insert((pattern, opening_end), offset);
            }
        }
    }
}

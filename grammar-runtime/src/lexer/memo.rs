//! Memoized results that keep lexing linear where the same text is scanned repeatedly (Reps,
//! "Maximal-munch" tokenization in linear time).

use crate::small_stack::SmallStack;
use crate::tables::scan::{Match, PATTERN};
use alloc::{collections::BTreeMap, vec::Vec};

/// A scan records one memo entry in each block of this many bytes.
pub(super) const BLOCK_SIZE: usize = 32;

/// The memo entries of one text. Both vectors are indexed by `offset / BLOCK_SIZE`.
#[derive(Default)]
pub(super) struct Memo {
    pub dfa_runs: Vec<Vec<DfaRun>>,
    pub unclosed_comments: Vec<Vec<UnclosedComment>>,
    /// The end offset of a closed nested comment, by its pattern and the end of its opening delimiter.
    pub comment_ends: BTreeMap<(u16, usize), usize>,
}

/// The result of running the DFA from one configuration until it fails.
pub(super) struct DfaRun {
    /// The offset, the mode and the DFA state.
    pub configuration: (usize, u16, u16),
    /// The longest match of each pattern that ends at or after the offset.
    pub matches: Vec<Candidate>,
    /// The code and the offset at which the DFA fails.
    pub failure: Match,
}

/// Records that from `offset` to the end of the input, the closing delimiters of `pattern` never
/// outnumber its opening delimiters by more than `max_excess`.
pub(super) struct UnclosedComment {
    pub pattern: u16,
    pub offset: usize,
    pub max_excess: usize,
}

/// A match of one pattern. The best match is the greatest.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Candidate {
    /// The end of the token: past `end` for a nested comment that is closed, and otherwise `end`.
    pub extended_end: u32,
    /// The end of the DFA's match.
    pub end: u32,
    /// Decides between matches of equal length.
    pub priority: u16,
    pub pattern: u16,
}

impl Candidate {
    /// Returns the `PATTERN` match code and the end offset.
    pub fn to_match(self) -> Match {
        (PATTERN + u32::from(self.pattern), self.end as usize)
    }
}

/// The matches at one offset.
pub(super) type Candidates = SmallStack<Candidate, 8>;

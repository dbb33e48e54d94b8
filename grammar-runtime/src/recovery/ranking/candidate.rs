//! A candidate repair: its edits, its cost, and how far the input parses after it.

use crate::recovery::MIN_PARSED_TOKENS;
use crate::recovery::candidates::cost;
use crate::recovery::candidates::edit::Edit;
use crate::recovery::simulation::lexeme::Configuration;
use alloc::vec::Vec;

/// The `stop_position` of a candidate with which the input is accepted.
pub(crate) const ACCEPTED: u32 = u32::MAX;

/// A sequence of edits for one error. Its positions are those of `Simulator::position_of`.
#[derive(Clone, Default)]
pub(crate) struct Candidate {
    pub edits: Vec<Edit>,
    /// In bits.
    pub cost: f32,
    /// The part of `cost` that comes from the n-gram model, once it has been computed.
    pub surprisal: Option<f32>,
    /// The configuration that the parse after the edits has reached.
    pub config: Configuration,
    /// The number of tokens parsed after both the last edit and the position of the error.
    pub parsed_count: u32,
    /// The position of the next error, or `ACCEPTED`. `None` while the parse can continue.
    pub stop_position: Option<u32>,
    /// The position at which the statement with the error ends. A later error is independent of this one.
    pub statement_end: Option<u32>,
    /// How many more tokens a competing candidate has parsed in the same text.
    pub hidden_count: u32,
    /// The stop positions of competing candidates that lie inside this one's tokens, or before its last edit.
    pub bypassed_positions: Vec<u32>,
    /// What the beam search adds to `cost`.
    pub penalty: f32,
}

impl Candidate {
    /// Creates a candidate at the end of `edit`. `edits` is left empty, because most candidates are discarded.
    pub fn after_edit(edit: &Edit, cost: f32) -> Self {
        Self { cost, config: edit.to, ..Self::default() }
    }

    /// Returns true if the candidate has parsed `token_count` tokens, or the input is accepted.
    pub fn has_parsed(&self, token_count: u32) -> bool {
        self.parsed_count >= token_count || self.stop_position == Some(ACCEPTED)
    }

    /// Returns true if the candidate has parsed far enough to count as a repair.
    pub fn is_successful(&self) -> bool {
        self.statement_end.is_some() || self.has_parsed(MIN_PARSED_TOKENS)
    }

    /// Returns the cost of the hidden tokens. Two are free, because edits differ by that many without hiding any.
    pub fn hidden_cost(&self) -> f32 {
        cost::HIDDEN_TOKEN * self.hidden_count.saturating_sub(2) as f32
    }

    pub fn total_cost(&self) -> f32 {
        self.cost + self.penalty
    }

    pub fn last_edit(&self) -> &Edit {
        &self.edits[self.edits.len() - 1]
    }
}

/// Sorts `items` by ascending cost. The sort is stable, and compares costs truncated to 0.001.
pub(crate) fn sort_by_cost<T>(items: &mut [T], cost: impl Fn(&T) -> f32) {
    items.sort_by_cached_key(|item| ((cost(item) + 1_000.0) * 1_000.0) as u32);
}

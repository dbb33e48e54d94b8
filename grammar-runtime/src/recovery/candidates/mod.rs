//! Generates the edits that could repair a syntax error, each with a cost: the surprisal of that error, in bits.

pub(super) mod cost;
pub(super) mod edit;
pub(super) mod edit_cost;
mod indentation;
mod keywords;
pub(super) mod ngram;
pub(super) mod quotes;
pub(super) mod replacement;
mod spelling;
pub(super) mod tokens;

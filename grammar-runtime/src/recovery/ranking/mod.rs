//! Searches for sequences of edits, ranks them by parsing ahead, and selects one.

mod beam_search;
mod candidate;
mod evaluation;
pub(super) mod search;
pub(super) mod selection;
mod surprisal;
pub(super) mod unclosed_delimiter;
pub(super) mod validation;

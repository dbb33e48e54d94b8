//! Analyses that need only the productions: nullable, FIRST and FOLLOW, shortest sentences, the LL(1)
//! condition, and validation.

pub mod delimiters;
mod first_follow;
pub mod ll1;
mod shortest;
pub mod trailing_newline;
pub mod validate;

pub use first_follow::{GrammarSets, compute_indirect_left_corners, compute_left_corners};
pub use shortest::ShortestSentences;

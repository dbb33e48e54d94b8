//! General data structures and algorithms: bit sets, graphs and Rust identifiers.

mod bit_set;
pub mod graph;
pub mod ident;

pub use bit_set::BitSet;

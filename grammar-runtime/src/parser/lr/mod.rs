//! The table-driven LR parser with semantic values, which generated code extends with its reductions.

mod driver;
mod mirror;
mod stack;

pub use driver::Driver;
pub use stack::Frame;

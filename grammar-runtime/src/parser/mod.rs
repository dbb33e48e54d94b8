//! The code that generated parsers call: the parser state, recursive descent, the LR driver with semantic
//! values, and the tree builders.

mod cursor;
pub mod descent;
pub mod lr;
mod prefix;
mod recovery_state;
mod state;
mod support;
mod traits;
pub mod tree;
mod value_depth;
mod value_stack;

pub(crate) use cursor::TokenCursor;
pub(crate) use recovery_state::Phase;
pub use state::ParserState;
pub use support::{
    ArgumentRef, Exports, Never, PassArgument, inline_capacity, shadow_local, unexpected_value,
    unreachable_value,
};
pub use traits::GeneratedLexer;
pub(crate) use traits::TreeSink;
pub use value_stack::ValueStack;

//! The runtime of the parsers that `synchset` generates. Depend on `synchset`, not on this crate.
//!
//! It is a separate crate so that it compiles in parallel with the macro. Each stage imports only those before
//! it: `span`, `symbols`, `error`, `tree`, `tables`, `lexer`, `lr`, `recovery`, `parser`.
//!
//! Without the feature `parser`, the crate consists of `encoding` alone. That is how the generator depends on it.
#![no_std]

#[doc(hidden)]
pub mod encoding;

#[cfg(feature = "parser")]
extern crate alloc;

#[cfg(feature = "parser")]
mod cold_option;
#[cfg(feature = "parser")]
#[warn(missing_docs)]
mod error;
#[cfg(feature = "parser")]
mod lexer;
#[cfg(feature = "parser")]
mod lr;
#[cfg(feature = "parser")]
mod native_stack;
#[cfg(feature = "parser")]
mod parser;
#[cfg(feature = "parser")]
mod recovery;
#[cfg(feature = "parser")]
mod small_stack;
#[cfg(feature = "parser")]
#[warn(missing_docs)]
mod span;
#[cfg(feature = "parser")]
mod symbols;
#[cfg(feature = "parser")]
mod tables;
#[cfg(feature = "parser")]
#[warn(missing_docs)]
mod tree;

#[cfg(feature = "parser")]
pub use error::{Algorithm, Error, ErrorKind, Errors, Expected, Parsed, Repair, error_at};
#[cfg(feature = "parser")]
pub use span::{Span, Spanned};
#[cfg(feature = "parser")]
pub use tree::{Boxed, Kind, Node, Tree};

/// The items that generated code and the `synchset` command use. They are not a stable API.
#[cfg(feature = "parser")]
#[doc(hidden)]
pub mod __private {
    pub use crate::encoding::RuleShape;
    pub use crate::error::{ActionResult, ParseOutput};
    pub use crate::lexer::{Origin, Token};
    pub use crate::lr::{ParseStep, Stepper, StopReason};
    #[cfg(feature = "serde")]
    pub use crate::native_stack::{deserialize_with_stack, serialize_with_stack};
    pub use crate::native_stack::{ensure_stack, format_with_stack, grow_stack};
    pub use crate::parser::descent::{Synch, TokenSet, call_out_of_line, call_start_rule};
    pub use crate::parser::lr::{Driver, Frame};
    pub use crate::parser::tree::TreeBuilder;
    pub use crate::parser::{
        ArgumentRef, Exports, GeneratedLexer, Never, ParserState, PassArgument, ValueStack, inline_capacity,
        shadow_local, unexpected_value, unreachable_value,
    };
    pub use crate::recovery::{ParseInput, ParserHooks};
    pub use crate::small_stack::SmallStack;
    pub use crate::span::Position;
    pub use crate::symbols::{SymbolTable, TokenName};
    pub use crate::tables::{
        Dfa, GlrTables, Keyword, KeywordTable, Layout, LookaheadAssertion, LrTables, MatchExtension,
        ModeChange, ParserDefinition, Pattern, RuleInfo, TokenInfo, scan, token_flags,
    };
    pub use crate::tree::{
        Boxed, Instruction, NodeKind, Unborrowed, descendants, path_to, with_match_programs,
    };
    pub use crate::{Algorithm, Error, Errors, Expected, Kind, Parsed, Span, Spanned, Tree};
    pub use alloc::{boxed::Box, string::String, vec::IntoIter, vec::Vec};
    pub use core::ops::Range;
    pub use core::option::Option;
    pub use core::result::Result;

    /// The return type of the generated `complete_` methods.
    pub type Completion = Result<Vec<Expected>, Errors>;
}

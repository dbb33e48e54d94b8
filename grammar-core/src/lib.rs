//! Builds a `synchset` grammar that is kept in a file.
//!
//! Add this crate as a build dependency, and call [`build`] from `build.rs`:
//!
//! ```no_run
//! fn main() -> Result<(), grammar_core::BuildError> {
//!     grammar_core::build("src/calc.grammar")
//! }
//! ```
//!
//! The crate then gets the grammar's module with `synchset::include_grammar!("calc");`.
#![warn(missing_docs)]
#![allow(clippy::needless_doctest_main)]

mod lints;

#[cfg(feature = "build")]
pub use driver::build_script::{BuildError, build, build_as};
#[doc(hidden)]
pub use driver::macro_entry::{expand, include_built};

// The stages are public only for the `synchset` command, and are not part of the stable API.
#[doc(hidden)]
pub mod ambiguity;
#[doc(hidden)]
pub mod analysis;
#[doc(hidden)]
pub mod codegen;
#[doc(hidden)]
pub mod diagnostics;
#[doc(hidden)]
pub mod driver;
#[doc(hidden)]
pub mod grammar;
#[doc(hidden)]
pub mod lexer;
#[doc(hidden)]
pub mod ll;
#[doc(hidden)]
pub mod lower;
#[doc(hidden)]
pub mod lr;
#[doc(hidden)]
pub mod parser_spec;
#[doc(hidden)]
pub mod report;
#[doc(hidden)]
pub mod select;
#[doc(hidden)]
pub mod syntax;
#[doc(hidden)]
pub mod tables;
#[doc(hidden)]
pub mod util;

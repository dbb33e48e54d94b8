//! A parser generator. Declare a grammar with [`grammar!`] and get a lexer and a parser with typed
//! values and automatic error recovery, or a compile error that explains the conflict.
//!
//! ```
//! synchset::grammar! {
//!     mod sum;
//!
//!     skip SPACE = r"\s+";
//!     token NUMBER = r"[0-9]+";
//!
//!     pub rule total -> u64 = terms:number+ % "+" => { terms.iter().sum() };
//!     rule number -> u64 = text:NUMBER =>? { Ok(text.parse()?) };
//! }
//!
//! # fn main() {
//! assert_eq!(sum::parse_total("1 + 2 + 39"), Ok(42));
//! let errors = sum::parse_total("1 + + 2").unwrap_err();
//! assert_eq!(errors[0].column(), 5);
//! # }
//! ```
//!
//! The generated code needs `alloc`, but not `std`. The target must have atomic operations on pointers.
//!
//! | Feature | Gives |
//! |---|---|
//! | `render` (default) | `Errors::render` |
//! | `stacker` (default) | A stack that grows with the depth of the input. It needs `std` |
//! | `miette` | [`Error`] and [`Errors`] implement `miette::Diagnostic` |
//! | `serde` | [`Span`], [`Spanned`] and [`Boxed`] implement `Serialize` and `Deserialize` |
#![no_std]

#[doc(inline)]
pub use grammar_runtime::{
    Algorithm, Boxed, Error, ErrorKind, Errors, Expected, Kind, Node, Parsed, Repair, Span, Spanned, Tree,
    error_at,
};

/// Declares a grammar, and expands to the module that its header names.
///
/// For each `pub rule r` the module has `parse_r(source)`, and a `Parser` that sets limits and has
/// the methods `parse_r`, `complete_r`, `prefix_r` and, with `#[tree]`, `tree_r`. The constant `PARSER` is
/// the [`Algorithm`] that was generated. See the [crate's example](crate), and `docs/language.md` in
/// the source repository for the whole language.
#[macro_export]
macro_rules! grammar {
    ($($grammar:tt)*) => {
        $crate::__private::expand_grammar! { $crate $($grammar)* }
    };
}

/// Includes the module that `grammar_core::build` wrote from the file `NAME.grammar`, or that
/// `grammar_core::build_as` wrote under `NAME`.
#[macro_export]
macro_rules! include_grammar {
    ($name:literal) => {
        #[allow(unused_imports, clippy::wildcard_imports)]
        use $crate::__private::crate_alias::*;
        $crate::__private::include_built!($name);
    };
}

/// Makes each code block of the manual a test.
#[cfg(doctest)]
mod manual {
    macro_rules! pages {
        ($($name:ident: $path:literal)*) => { $(#[doc = include_str!($path)] mod $name {})* };
    }

    pages! {
        readme: "../README.md"
        errors: "../docs/errors.md"
        language: "../docs/language.md"
        api: "../docs/api.md"
        parsers: "../docs/parsers.md"
        recipes: "../docs/recipes.md"
        syntax_tree: "../docs/syntax-tree.md"
        tutorial: "../docs/tutorial.md"
    }
}

/// What generated code and the `synchset` command call. It changes without notice.
#[doc(hidden)]
pub mod __private {
    pub use grammar_macro::{expand_grammar, include_built};
    pub use grammar_runtime::__private::*;

    /// The name by which a generated file refers to this crate, whatever the dependency is called. It must not
    /// be `synchset`: that would shadow the dependency, which Cargo would then report as unused.
    pub mod crate_alias {
        pub use crate as __synchset;
    }
}

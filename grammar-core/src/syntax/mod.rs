//! The syntax tree of the grammar language, and its error-tolerant recursive-descent parser.
//!
//! The input is a stream of Rust tokens. syn parses the Rust types and generics in it; actions,
//! patterns and other Rust code stay opaque tokens.

pub mod ast;
mod attributes;
mod counts;
mod files;
mod foreign;
mod header;
mod items;
mod options;
mod prescan;
mod rules;
mod rust;
pub mod rust_types;
mod stream;
mod symbols;
mod tokens;

pub use crate::util::ident::is_rust_keyword;
pub use attributes::attribute_names;
pub use files::{FileLoader, load_utf8};
pub use items::parse_grammar;
pub use options::{Algorithm, Associativity};
pub use prescan::{ends_in_string, find_macro_bodies};
pub use rust::{collect_identifiers, contains_identifier, is_punct, rebuild_group, respan};
pub use stream::ITEM_KEYWORDS;

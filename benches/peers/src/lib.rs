//! The parsers that synchset is compared with, each in the style that its documentation teaches.

pub mod filter;
pub mod formula;
pub mod graphql;
pub mod json;
pub mod lua;
pub mod toml;

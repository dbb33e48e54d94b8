//! The code that the benchmarks share. `benches/run` runs them all.

pub mod comparison;
pub mod grammars;
pub mod graphql;
pub mod inputs;
#[path = "../../examples/json/syntax.rs"]
pub mod json;
pub mod large;
#[path = "../../examples/lua/syntax.rs"]
pub mod lua;
pub mod mutation;
pub mod project;
#[path = "../../examples/typed/syntax.rs"]
pub mod syntax;
pub mod timing;
#[path = "../../examples/tiny/syntax.rs"]
pub mod tiny;
#[path = "../../examples/toml/syntax.rs"]
pub mod toml;
#[path = "../../examples/typed/format.rs"]
pub mod typed_format;

use peers::json as value;

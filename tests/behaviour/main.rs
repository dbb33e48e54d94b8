//! Tests of generated parsers through their public API. Most run once for each parsing algorithm.

mod action_errors;
mod ast_types;
mod composition;
mod conflict_fixes;
mod contextual_lexing;
mod deep_values;
mod end_of_input;
mod errors;
mod examples;
mod fail_fast;
mod glr;
mod inlined_rules;
mod large_grammars;
mod layout;
mod lexing;
mod limits;
mod messages;
mod operator_rules;
mod ordered_scaling;
mod panic_mode;
mod partial_input;
mod recovery;
mod repair_interactions;
mod repairs;
mod rules;
mod rust_syntax;
mod scannerless;
mod start_modes;
mod text_and_counts;
mod token_patterns;
mod token_sets;
mod trees;
mod typed_example;
mod visitors;

#[path = "../../examples/calc/syntax.rs"]
mod calc;
#[path = "../../examples/json/syntax.rs"]
mod json;
#[path = "../../examples/lua/syntax.rs"]
mod lua;
#[path = "../../examples/outline/syntax.rs"]
mod outline;
#[path = "../../examples/query/syntax.rs"]
mod query;
#[path = "../../examples/logos/syntax.rs"]
mod sums;
#[path = "../../examples/template/syntax.rs"]
mod template;
#[path = "../../examples/tiny/syntax.rs"]
mod tiny;
#[path = "../../examples/toml/syntax.rs"]
mod toml;
#[path = "../../examples/json/value.rs"]
mod value;

/// Defines the test `$name::$parser::test` for each `$parser`. `$grammar` must declare `mod g`, which `$body`
/// uses.
#[macro_export]
macro_rules! each_parser {
    ($name:ident, [$($parser:ident),*], $grammar:tt, $body:block) => {
        mod $name {
            $($crate::each_parser!(@one $parser, $grammar, $body);)*
        }
    };
    (@one $parser:ident, {$($grammar:tt)*}, $body:block) => {
        mod $parser {
            #[allow(unused_imports)]
            use super::super::*;

            synchset::grammar! { #[parser($parser)] $($grammar)* }

            #[test]
            fn test() $body
        }
    };
}

/// Returns the start and end offset of each error.
fn error_spans(errors: &synchset::Errors) -> Vec<(usize, usize)> {
    errors.iter().map(|error| (error.span().start, error.span().end)).collect()
}

/// Runs `body` on a thread with a stack of `stack_kib` KiB.
fn run_with_stack(stack_kib: usize, body: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(stack_kib << 10).spawn(body).unwrap().join().unwrap();
}

//! Reads a path from each line of standard input, and prints its errors as a line of JSON, for scoring.
//! The argument names the parser.

use benchmarks::{
    grammars::{c, c_panic_mode},
    lua,
};
use serde_json::{Value, json};
use synchset::{Error, Errors, Repair};

fn format_error_json(error: &Error) -> Value {
    let edit = |repair: &Repair| json!([repair.span.start, repair.span.end, repair.replacement]);
    let suggestions: Value = error.suggestions().iter().map(edit).collect();
    json!({"line": error.line(), "message": error.message(), "repair": error.repair().map(edit), "suggestions": suggestions})
}

fn main() -> std::io::Result<()> {
    let errors: fn(&str) -> Errors = match std::env::args().nth(1).as_deref() {
        Some("c") => |text| c::Parser::new(text).parse_program().errors,
        Some("c-panic") => |text| c_panic_mode::Parser::new(text).parse_program().errors,
        Some("lua-descent") => |text| lua::descent::Parser::new(text).parse_chunk().errors,
        Some("lua-lr1") => |text| lua::lr1::Parser::new(text).parse_chunk().errors,
        _ => return Err(std::io::Error::other("usage: repairs c | c-panic | lua-descent | lua-lr1")),
    };
    for path in std::io::stdin().lines() {
        let errors = errors(&std::fs::read_to_string(path?)?);
        println!("{}", json!({"errors": errors.iter().map(format_error_json).collect::<Value>()}));
    }
    Ok(())
}

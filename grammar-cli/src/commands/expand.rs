//! `synchset expand`: prints the Rust code that a grammar generates.

use crate::formats::LoadedGrammar;
use crate::output::{CommandError, CommandResult, Output};
use serde_json::json;

/// Generates and prints the grammar's module, or its errors.
pub fn run(mut loaded: LoadedGrammar, output: &mut Output<'_>) -> CommandResult {
    if !loaded.format.has_lexer() {
        let message = "only a .grammar file has Rust; make one with `synchset import`";
        return Err(CommandError::Usage(message.into()));
    }
    let Some(code) = loaded.source.expand() else {
        return Err(super::report_errors(&loaded, &loaded.source.diagnostics, output));
    };
    output.write_result(&json!({"code": code}), &code)
}

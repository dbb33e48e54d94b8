//! Prints a grammar's diagnostics for the subcommands, as text or as JSON.

use crate::formats::LoadedGrammar;
use crate::output::{CommandError, CommandResult, Output};
use grammar_core::diagnostics::{Diagnostic, Severity, SpanId};
use grammar_core::grammar::Grammar;
use serde_json::{Value, json};

/// Returns the lowered grammar. If loading failed, prints the errors instead.
pub fn require_grammar<'a>(loaded: &'a LoadedGrammar, output: &mut Output<'_>) -> CommandResult<&'a Grammar> {
    loaded.grammar.as_ref().ok_or_else(|| report_errors(loaded, &loaded.source.diagnostics, output))
}

/// Prints the errors among `diagnostics` to standard error, and with `--json` all of them to standard output.
pub fn report_errors(
    loaded: &LoadedGrammar,
    diagnostics: &[Diagnostic],
    output: &mut Output<'_>,
) -> CommandError {
    if output.is_json {
        output.write_json(&json!({"diagnostics": format_diagnostics_json(loaded, diagnostics)}));
    }
    for error in diagnostics.iter().filter(|diagnostic| diagnostic.is_error()) {
        output.write_stderr(&format!("{}\n", loaded.render_diagnostic(error)));
    }
    CommandError::Reported
}

/// Returns one JSON object for each diagnostic, with the keys that `docs/command.md` lists.
pub fn format_diagnostics_json(loaded: &LoadedGrammar, diagnostics: &[Diagnostic]) -> Vec<Value> {
    diagnostics.iter().map(|diagnostic| format_diagnostic_json(loaded, diagnostic)).collect()
}

fn format_diagnostic_json(loaded: &LoadedGrammar, diagnostic: &Diagnostic) -> Value {
    let mut object = format_label_json(loaded, diagnostic.span, &diagnostic.message);
    object["severity"] = json!(match diagnostic.severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        Severity::Note => "note",
    });
    object["related"] =
        diagnostic.related.iter().map(|(span, message)| format_label_json(loaded, *span, message)).collect();
    object["notes"] = json!(diagnostic.notes);
    object["helps"] = diagnostic.helps.iter().map(|help| help.message.as_str()).collect();
    object
}

/// Returns `message` with the file, byte range, line and column of `span`.
fn format_label_json(loaded: &LoadedGrammar, span: SpanId, message: &str) -> Value {
    let (file_index, range) = loaded.source.source_map.byte_range(span);
    let file = &loaded.source.source_map.files[file_index];
    let (line, column) = file.line_and_column(range.start);
    json!({
        "message": message,
        "start": range.start,
        "end": range.end,
        "line": line,
        "column": column,
        "file": file.path.to_string_lossy(),
    })
}

//! The compile errors and warnings of each file in `tests/ui`, compared with the snapshot next to it.
//! `INSTA_UPDATE=always` accepts new output.
//!
//! A snapshot has the position of every diagnostic, but only the text that Synchset writes, so it does not
//! depend on rustc's wording.

#[path = "support/rustc.rs"]
mod rustc;

use serde_json::Value;
use std::path::{Path, PathBuf};

#[test]
fn compiler_diagnostics_match_the_snapshots() {
    let mut paths: Vec<PathBuf> =
        std::fs::read_dir("tests/ui").unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "rs"));
    paths.sort();
    assert!(!paths.is_empty());
    for path in paths {
        let diagnostics = collect_diagnostics(&path);
        insta::with_settings!({snapshot_path => "ui", prepend_module_to_snapshot => false, omit_expression => true}, {
            insta::assert_snapshot!(path.file_stem().unwrap().to_str().unwrap(), diagnostics);
        });
    }
}

/// Compiles the file at `path`, which must fail, and returns its formatted diagnostics.
fn collect_diagnostics(path: &Path) -> String {
    let output =
        rustc::create_rustc_command(path).args(["--emit=metadata", "--error-format=json"]).output().unwrap();
    assert_eq!(output.status.code(), Some(1), "rustc must reject {}", path.display());
    let diagnostics: Vec<String> = serde_json::Deserializer::from_slice(&output.stderr)
        .into_iter::<Value>()
        .filter_map(|diagnostic| format_diagnostic(&diagnostic.unwrap()))
        .collect();
    diagnostics.join("\n").replace(env!("CARGO_MANIFEST_DIR"), "$DIR")
}

/// Formats a diagnostic of `--error-format=json` with its primary span underlined. Returns `None` if it has no
/// span, like the final error count.
fn format_diagnostic(diagnostic: &Value) -> Option<String> {
    let mut span = diagnostic["spans"].as_array().unwrap().iter().find(|span| span["is_primary"] == true)?;
    let label = span["label"].as_str().unwrap_or_default();
    while !span["file_name"].as_str().unwrap().starts_with("tests") && span["expansion"].is_object() {
        span = &span["expansion"]["span"];
    }

    let level = diagnostic["level"].as_str().unwrap();
    let message = diagnostic["message"].as_str().unwrap();
    let header = match diagnostic["code"]["code"].as_str() {
        // From `compile_error!`.
        None => format!("{level}: {message}"),
        // The macro's warnings are the notes of `#[deprecated]` items, which follow the item's name.
        Some("deprecated") => format!("{level}[deprecated]: {}", message.split_once("`: ").unwrap().1),
        // From `#[diagnostic::on_unimplemented]`.
        Some("E0277") => format!("{level}[E0277]: {message}\n{label}"),
        Some(code) => format!("{level}[{code}]"),
    };

    let line = &span["text"][0];
    let [start, end] = ["highlight_start", "highlight_end"].map(|key| line[key].as_u64().unwrap() as usize);
    let line_number = span["line_start"].as_u64().unwrap();
    let underline = " ".repeat(start - 1) + &"^".repeat(end - start);
    Some(format!("{header}\n{line_number:>3} | {}\n    | {underline}\n", line["text"].as_str().unwrap()))
}

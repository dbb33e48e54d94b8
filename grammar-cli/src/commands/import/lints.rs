//! Keeps the semantics of an imported grammar where the native language reports a loss as an error.

use crate::formats::{Format, LoadedGrammar};

/// Returns the native grammar `text`, with `#[allow(suspicious)]` on its header if a lint rejects it.
pub fn allow_lint_errors(mut text: String) -> String {
    let mut source = LoadedGrammar::new("", &text, Format::Native).source;
    source.check();
    if let Some(file) = &source.file
        && source.diagnostics.iter().any(|diagnostic| diagnostic.is_lint && diagnostic.is_error())
    {
        let (_, name_range) = source.source_map.byte_range(file.header.span);
        let line_start = text[..name_range.start].rfind('\n').map_or(0, |offset| offset + 1);
        text.insert_str(line_start, "#[allow(suspicious)]\n");
    }
    text
}

//! The state that the BNF and yacc front ends accumulate while they load a file.

use super::SemanticToken;
use grammar_core::diagnostics::{Diagnostic, Location, Severity, SourceMap, SpanId, limits};
use std::ops::Range;

/// The help for text that was not read as a token, but may be meant as one.
pub const QUOTE_HELP: &str = "to make it a token, put it in quotes";

/// The text of a file, with the spans, diagnostics and semantic tokens found in it so far.
pub struct LoadContext<'text> {
    pub text: &'text str,
    pub source_map: SourceMap,
    pub diagnostics: Vec<Diagnostic>,
    pub semantic_tokens: Vec<SemanticToken>,
}

impl<'text> LoadContext<'text> {
    /// Creates an empty context. The caller adds the file of `text` to the source map, at index 0.
    pub fn new(text: &'text str) -> Self {
        Self { text, source_map: SourceMap::default(), diagnostics: Vec::new(), semantic_tokens: Vec::new() }
    }

    /// Adds the byte range `range` to the source map.
    pub fn add_span(&mut self, range: Range<usize>) -> SpanId {
        self.source_map.add(Location::Bytes(0, range))
    }

    /// Returns a note at `range`, for the caller to extend and report.
    pub fn create_note(&mut self, range: Range<usize>, message: impl Into<String>) -> Diagnostic {
        Diagnostic { severity: Severity::Note, ..Diagnostic::error(self.add_span(range), message) }
    }

    /// Reports a heuristic decision as a note. `help` says how to get the other interpretation.
    pub fn report_assumption(&mut self, range: Range<usize>, message: impl Into<String>, help: &str) {
        let note = self.create_note(range, message).help(help);
        self.diagnostics.push(note);
    }

    /// Reports an error at `range`.
    pub fn report_error(&mut self, range: Range<usize>, message: impl Into<String>) {
        let span = self.add_span(range);
        self.diagnostics.push(Diagnostic::error(span, message));
    }

    /// Returns true if further diagnostics are unlikely to be shown, so that a search for similar names is
    /// wasted.
    pub fn is_over_diagnostic_limit(&self) -> bool {
        self.diagnostics.len() >= 2 * limits::MAX_DIAGNOSTICS
    }
}

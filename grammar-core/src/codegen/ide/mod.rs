//! Emits the expansion for rust-analyzer: the stub of `fallback`, with spans that map its names to the grammar.

mod definition_spans;
mod symbols;

use super::fallback::Stub;
use crate::diagnostics::SpanId;
use crate::grammar::Algorithm;
use proc_macro2::{Span, TokenStream};

impl Stub<'_> {
    /// Emits the stub for an editor.
    pub fn emit_for_editor(&self, algorithm: Algorithm, runtime: &TokenStream) -> TokenStream {
        let mut sections = self.emit_public_items(algorithm);
        let spans = self.collect_definition_spans();
        sections.parser = spans.apply(sections.parser, "parser");
        sections.public_modules = spans.apply(sections.public_modules, "");
        // Completion expands the macro with and without an identifier at the cursor, and both expansions must
        // agree up to that point. So the code in which the user can type precedes the types and the errors.
        self.assemble(runtime, &[self.emit_symbol_items(), self.emit_user_code(true)], sections)
    }

    /// Returns the span for an identifier at `span_id`.
    ///
    /// Text from an included file has the span of its `include`, which a rename must not overwrite. Such an
    /// identifier gets only the location of that span, and an editor then declines to rename it.
    fn resolve_span(&self, span_id: SpanId) -> Span {
        let (span, _) = self.source_map.token_spans(span_id);
        if self.source_map.is_in_file(span_id) { Span::call_site().located_at(span) } else { span }
    }
}

//! What a grammar in a file needs in place of rustc: a syntax check of its Rust code, its module as
//! formatted text, and its diagnostics as source excerpts.

use super::generated_files::GENERATED_HEADER;
use super::pipeline::Source;
use crate::codegen::ACTION_ORIGIN_PREFIX;
use crate::diagnostics::{Diagnostic, Location, Severity, SourceMap, SpanId, has_errors};
use crate::syntax::ast::{Action, ExternalToken, File, TokenDefinition};
use crate::syntax::ends_in_string;
use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use proc_macro2::TokenStream;
use quote::quote;
use std::collections::BTreeSet;

/// Returns each fragment of Rust code in `file` that the grammar's parser leaves unchecked, wrapped in an
/// item that syn can parse.
fn collect_rust_fragments(file: &File) -> Vec<(TokenStream, SpanId)> {
    let header = &file.header;
    let mut fragments: Vec<_> =
        header.uses.iter().map(|(_, path)| (quote!(use #path;), header.span)).collect();
    for rule in &file.rules {
        if let Some(value) = &rule.attributes.recover {
            fragments.push((quote!(fn f() { #value }), rule.name.span));
        }
        let actions = rule.alternatives.iter().filter_map(|alternative| alternative.action.as_ref());
        fragments.extend(actions.map(|Action { body, span, .. }| (quote!(fn f() #body), *span)));
    }
    for token in &file.tokens {
        if let Some(path) = &token.attributes.scan {
            fragments.push((quote!(const C: T = #path;), token.span));
        }
        if let TokenDefinition::External(ExternalToken { pattern, payload }) = &token.definition {
            let payload = payload.iter().map(|(ty, value)| quote!(let _: #ty = #value;));
            fragments.push((quote!(fn f() { match x { #pattern => {} } #(#payload)* }), token.span));
        }
    }
    fragments
}

fn report_invalid_rust(span: SpanId, error: &syn::Error) -> Diagnostic {
    Diagnostic::error(span, format!("this is not valid Rust: {error}"))
}

impl Source {
    /// Adds an error for each fragment of Rust code with a syntax error. In a macro, rustc reports those.
    pub fn check_rust(&mut self) {
        let (Some(file), Some(_)) = (&self.file, &self.lowered) else { return };
        for (fragment, fragment_span) in collect_rust_fragments(file) {
            let Err(error) = syn::parse2::<syn::File>(fragment) else { continue };
            let mut files = self.source_map.files.iter();
            let span = match files.position(|file| file.macro_span.join(error.span()).is_some()) {
                Some(file_index) => {
                    self.source_map.add(Location::Bytes(file_index, error.span().byte_range()))
                }
                None => fragment_span,
            };
            self.diagnostics.push(report_invalid_rust(span, &error));
        }
    }

    /// Returns the generated module as formatted text, or `None` if there are errors. Call `check_rust`
    /// first, which locates syntax errors in the grammar.
    pub fn expand(&mut self) -> Option<String> {
        self.expand_with_runtime(&quote!(synchset))
    }

    /// Does the same as `expand`, with `runtime` as the path of the crate `synchset`.
    pub(super) fn expand_with_runtime(&mut self, runtime: &TokenStream) -> Option<String> {
        let module = self.generate(runtime, true).filter(|_| !has_errors(&self.diagnostics))?;
        match syn::parse2(module) {
            Ok(file) => {
                Some(GENERATED_HEADER.to_owned() + &append_origin_comments(&prettyplease::unparse(&file)))
            }
            Err(error) => {
                self.diagnostics.push(report_invalid_rust(SpanId::default(), &error));
                None
            }
        }
    }
}

/// Replaces the origin doc comment of each action in `code` by a trailing comment on each of the action's
/// lines, because rustc shows only the line of an error.
fn append_origin_comments(code: &str) -> String {
    let mut output = String::new();
    // The position in the grammar and the indentation of the current action's function.
    let mut action: Option<(&str, usize)> = None;
    // The lines since the last one that ended outside a string literal.
    let mut pending_lines = String::new();
    for line in code.lines() {
        let indentation = line.len() - line.trim_start().len();
        if action.is_none()
            && let Some(comment) = line.trim_start().strip_prefix("/// ")
            && let Some(origin) = comment.strip_prefix(ACTION_ORIGIN_PREFIX)
        {
            action = Some((origin, indentation));
            continue;
        }
        output += line;
        if let Some((origin, function_indentation)) = action {
            pending_lines += line;
            pending_lines.push('\n');
            if !ends_in_string(&pending_lines) {
                pending_lines.clear();
                if indentation <= function_indentation && line.ends_with('}') {
                    action = None;
                }
                if !matches!(line.trim(), "#[inline]" | "}") {
                    output.extend([" // ", origin]);
                }
            }
        }
        output.push('\n');
    }
    output
}

/// Renders `diagnostic` in rustc's style, with a source excerpt for each file that it refers to.
pub fn render_diagnostic(diagnostic: &Diagnostic, source_map: &SourceMap, uses_color: bool) -> String {
    let mut annotations = vec![(source_map.byte_range(diagnostic.span), AnnotationKind::Primary, None)];
    for (span, label) in &diagnostic.related {
        annotations.push((source_map.byte_range(*span), AnnotationKind::Context, Some(label)));
    }
    let mut seen_files = BTreeSet::new();
    let file_indices =
        annotations.iter().map(|&((file_index, _), ..)| file_index).filter(|&index| seen_files.insert(index));
    let snippets = file_indices.map(|index| {
        let file = &source_map.files[index];
        let in_file = annotations
            .iter()
            .filter(|((file_index, _), ..)| *file_index == index)
            .map(|((_, bytes), kind, label)| kind.span(bytes.clone()).label(*label));
        Snippet::source(&*file.text).path(file.path.to_string_lossy()).annotations(in_file)
    });
    let level = match diagnostic.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Note => Level::NOTE,
    };
    let group = Group::with_title(level.primary_title(&diagnostic.message))
        .elements(snippets)
        .elements(diagnostic.notes.iter().map(|note| Level::NOTE.message(note)))
        .elements(diagnostic.helps.iter().map(|help| Level::HELP.message(&help.message)));
    let renderer = if uses_color { Renderer::styled() } else { Renderer::plain() };
    renderer.render(&[group])
}

/// Frees the copy that proc-macro2 keeps of every text that this thread has tokenized. No token or span
/// from before the call may be used afterwards.
pub fn invalidate_spans() {
    proc_macro2::extra::invalidate_current_thread_spans();
}

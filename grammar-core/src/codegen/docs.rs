//! Emits the doc comments of generated items.

use proc_macro2::TokenStream;
use quote::quote;

/// Emits `text` as `#[doc]` attributes, one for each line.
pub fn emit_doc(text: &str) -> TokenStream {
    let lines = text.lines().map(|line| format!(" {line}").trim_end().to_owned());
    quote!(#(#[doc = #lines])*)
}

/// Emits `user_docs`, if there are any, and then `generated_docs` as a new paragraph.
pub fn join_docs(user_docs: &TokenStream, generated_docs: &TokenStream) -> TokenStream {
    let blank_line = (!user_docs.is_empty()).then(|| quote!(#[doc = ""]));
    quote!(#user_docs #blank_line #generated_docs)
}

/// Emits `code` as a block that rustdoc shows verbatim and does not test.
pub fn emit_code_block(code: &str) -> TokenStream {
    let fence = "`".repeat(measure_backtick_run(code).max(2) + 1);
    emit_doc(&format!("{fence}text\n{code}\n{fence}"))
}

/// Formats `code` as a Markdown code span, which rustdoc shows verbatim.
pub fn format_code_span(code: &str) -> String {
    // A line break could end the paragraph, and with it the span.
    let code = code.replace(['\n', '\r'], " ");
    let delimiter = "`".repeat(measure_backtick_run(&code) + 1);
    let padding = if code.contains('`') { " " } else { "" };
    format!("{delimiter}{padding}{code}{padding}{delimiter}")
}

/// Returns the length of the longest run of backticks in `text`.
fn measure_backtick_run(text: &str) -> usize {
    text.split(|character| character != '`').map(str::len).max().unwrap_or(0)
}

/// Emits a code block with `rule` and its `alternatives`, one on each line.
pub fn emit_productions(rule: &str, alternatives: impl Iterator<Item = String>) -> TokenStream {
    let separator = format!("\n{} | ", " ".repeat(rule.chars().count()));
    emit_code_block(&format!("{rule} = {}", alternatives.collect::<Vec<_>>().join(&separator)))
}

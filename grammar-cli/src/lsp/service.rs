//! The interface between the server and its two services, and constructors of the protocol's values.

use super::client::Client;
use super::document::{Document, Documents};
use gen_lsp_types::{self as lsp, Uri};
use lsp_server::ErrorCode;
use serde::de::DeserializeOwned;
use serde_json::Value;
use std::collections::BTreeMap;
use std::ops::Range;

/// The error of a failed request.
pub struct ResponseError {
    pub code: ErrorCode,
    pub message: String,
}

impl ResponseError {
    pub fn new(code: ErrorCode, message: impl ToString) -> Self {
        Self { code, message: message.to_string() }
    }
}

/// The result of a request, or its error.
pub type RequestResult = Result<Value, ResponseError>;

/// A byte range of a document, and its replacement.
pub type TextEdit<'a> = (&'a Document, Range<usize>, String);

/// The features for one kind of document. Method names omit the prefix `textDocument/`.
pub trait Service {
    /// Handles `initialize`, and returns the server capabilities that are specific to this service.
    fn initialize(&mut self, params: &Value, client: &Client) -> Value;
    /// Returns the methods that this service handles in addition to the common ones.
    fn extra_methods(&self) -> &'static [&'static str];
    /// Returns true if a change to one document can change the diagnostics of another.
    fn has_dependent_documents(&self) -> bool;
    /// Checks the files that the service has read. If one has changed, returns the messages to show to the user.
    fn poll_files(&mut self, documents: &Documents) -> Option<Vec<lsp::ShowMessageParams>>;
    /// Returns the diagnostics of `document`, one of `documents`.
    fn compute_diagnostics(&mut self, documents: &Documents, document: &Document) -> Vec<lsp::Diagnostic>;
    /// Handles a request about `document`, one of `documents`.
    fn handle_request(
        &mut self,
        method: &str,
        params: &Value,
        documents: &Documents,
        document: &Document,
    ) -> RequestResult;
}

/// Deserializes `params`, or fails with `InvalidParams`.
pub fn deserialize<T: DeserializeOwned>(params: &Value) -> Result<T, ResponseError> {
    T::deserialize(params).map_err(|error| ResponseError::new(ErrorCode::InvalidParams, error))
}

/// Builds a diagnostic. `related` has the location and message of each piece of related information.
pub fn build_diagnostic(
    range: lsp::Range,
    severity: lsp::DiagnosticSeverity,
    message: String,
    related: impl IntoIterator<Item = (lsp::Location, String)>,
) -> lsp::Diagnostic {
    let related: Vec<lsp::DiagnosticRelatedInformation> = related
        .into_iter()
        .map(|(location, message)| lsp::DiagnosticRelatedInformation { location, message })
        .collect();
    lsp::Diagnostic {
        range,
        severity: Some(severity),
        message: lsp::Message::String(message),
        source: Some("synchset".into()),
        related_information: (!related.is_empty()).then_some(related),
        ..Default::default()
    }
}

/// Builds a workspace edit that groups `edits` by document.
pub fn build_workspace_edit<'a>(edits: impl IntoIterator<Item = TextEdit<'a>>) -> lsp::WorkspaceEdit {
    let mut changes: BTreeMap<Uri, Vec<lsp::TextEdit>> = BTreeMap::new();
    for (document, bytes, new_text) in edits {
        let edit = lsp::TextEdit { range: document.to_range(bytes), new_text };
        changes.entry(document.uri.clone()).or_default().push(edit);
    }
    lsp::WorkspaceEdit { changes: Some(changes.into_iter().collect()), ..Default::default() }
}

/// Builds the code action that resolves `diagnostic` by `edit`.
pub fn build_quick_fix(
    title: String,
    diagnostic: &lsp::Diagnostic,
    edit: lsp::WorkspaceEdit,
    is_preferred: bool,
) -> lsp::CodeAction {
    lsp::CodeAction {
        title,
        kind: Some(lsp::CodeActionKind::QuickFix),
        diagnostics: Some(vec![diagnostic.clone()]),
        edit: Some(edit),
        is_preferred: Some(is_preferred),
        ..Default::default()
    }
}

/// Returns true if the ranges have a line in common. Clients request code actions at the cursor, which may be
/// anywhere on the line of a diagnostic.
pub fn has_common_line(left: lsp::Range, right: lsp::Range) -> bool {
    left.start.line <= right.end.line && right.start.line <= left.end.line
}

/// Builds a completion item that replaces `range` by `label`.
pub fn build_completion_item(
    label: String,
    kind: lsp::CompletionItemKind,
    range: lsp::Range,
) -> lsp::CompletionItem {
    let text_edit = Some(lsp::TextEdit { range, new_text: label.clone() }.into());
    lsp::CompletionItem { label, kind: Some(kind), text_edit, ..Default::default() }
}

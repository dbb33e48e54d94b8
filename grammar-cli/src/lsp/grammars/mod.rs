//! The service for grammar files, in every format.

mod completion;
mod diagnostics;
mod file;
mod keyword_docs;
mod navigation;
mod project;

use super::client::Client;
use super::document::{Document, Documents, uri_to_path};
use super::semantic_tokens::{self, TokenType};
use super::service::{RequestResult, Service, deserialize, has_common_line};
use crate::formats::{FileEncoding, Format, SemanticKind, SemanticToken, SymbolSplitting};
use completion::compute_completions;
use diagnostics::{CheckedGrammar, FixableDiagnostic};
use file::{FileRef, iter_project_tokens};
use gen_lsp_types::{self as lsp, Uri};
use keyword_docs::look_up_documentation;
use navigation::Occurrence;
use project::{FileLoader, Workspace};
use serde_json::{Value, json};
use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

/// The service of `synchset lsp` without `--grammar`.
pub struct GrammarService {
    symbols: Option<SymbolSplitting>,
    workspace: Workspace,
    /// The last check of each open document's grammar.
    checked_grammars: RefCell<BTreeMap<Uri, Rc<CheckedGrammar>>>,
    /// A searched file or directory has changed, and the published diagnostics may not reflect it yet.
    has_workspace_changed: bool,
    supports_markdown: bool,
}

/// An open document, with the project that it belongs to.
struct DocumentContext<'a> {
    loader: FileLoader<'a>,
    project: Vec<FileRef>,
    file: FileRef,
}

impl GrammarService {
    /// Creates the service. `symbols` says how a BNF file is split into symbols, and `encoding` how
    /// the files on disk are decoded.
    pub fn new(symbols: Option<SymbolSplitting>, encoding: FileEncoding) -> Self {
        Self {
            symbols,
            workspace: Workspace::new(encoding),
            checked_grammars: RefCell::default(),
            has_workspace_changed: false,
            supports_markdown: false,
        }
    }

    fn load_context<'a>(&'a self, documents: &'a Documents, document: &Document) -> DocumentContext<'a> {
        let loader = FileLoader { documents, workspace: &self.workspace };
        let file = loader.load_document(document);
        let project = loader.find_project(file.clone());
        DocumentContext { loader, project, file }
    }

    /// Checks the project of `context`, unless the result for any open document is still up to date.
    fn check_project(
        &self,
        DocumentContext { loader, project, file }: &DocumentContext<'_>,
    ) -> Rc<CheckedGrammar> {
        let cached = self
            .checked_grammars
            .borrow()
            .values()
            .find(|checked| checked.is_up_to_date(loader, &project[0]))
            .cloned();
        let checked =
            cached.unwrap_or_else(|| Rc::new(CheckedGrammar::new(loader, &project[0], self.symbols)));
        self.checked_grammars.borrow_mut().insert(file.document.uri.clone(), checked.clone());
        checked
    }

    fn check_file(&self, context: &DocumentContext<'_>) -> Vec<FixableDiagnostic> {
        self.check_project(context).convert_diagnostics(&context.project, &context.file)
    }

    /// Returns true if the last check of `document` is out of date.
    fn is_stale(&self, documents: &Documents, document: &Document) -> bool {
        let DocumentContext { loader, project, .. } = self.load_context(documents, document);
        self.checked_grammars
            .borrow()
            .get(&document.uri)
            .is_some_and(|checked| !checked.is_up_to_date(&loader, &project[0]))
    }

    /// Returns the fixes of the diagnostics on the lines of `range`, without duplicate edits.
    fn compute_quick_fixes(&self, context: &DocumentContext<'_>, range: lsp::Range) -> Vec<lsp::CodeAction> {
        let mut seen_edits = BTreeSet::new();
        (self.check_file(context).into_iter())
            .filter(|fixable| has_common_line(fixable.diagnostic.range, range))
            .flat_map(|fixable| fixable.fixes)
            .filter(|fix| seen_edits.insert(json!(fix.edit).to_string()))
            .collect()
    }

    /// Handles a request about the token at a position. The result is null if there is no suitable token.
    fn handle_token_request(
        &self,
        method: &str,
        params: &Value,
        context: &DocumentContext<'_>,
    ) -> RequestResult {
        let DocumentContext { loader, project, file } = context;
        let offset = file.document.to_offset(deserialize(&params["position"])?);
        let is_documented = |kind| {
            method == "hover"
                && file.format == Format::Native
                && matches!(kind, SemanticKind::Keyword | SemanticKind::Attribute | SemanticKind::Operator)
        };
        let is_suitable = |kind: SemanticKind| {
            kind.namespace().is_some() || kind == SemanticKind::Include || is_documented(kind)
        };
        let Some(token) = file.find_token_at(offset, is_suitable) else { return Ok(Value::Null) };
        let occurrence = Occurrence { file, token };
        let range = file.document.to_range(token.span.clone());
        Ok(match method {
            "definition" => json!(occurrence.find_definition_locations(project)),
            "references" => {
                let includes_definitions = params["context"]["includeDeclaration"] == true;
                json!(
                    occurrence.find_references(&occurrence.find_scope(loader, project), includes_definitions)
                )
            }
            "prepareRename" => json!(occurrence.is_renamable().then_some(range)),
            "rename" => {
                let new_name: String = deserialize(&params["newName"])?;
                occurrence.rename_symbol(&occurrence.find_scope(loader, project), &new_name)?
            }
            "hover" => {
                let text = if is_documented(token.kind) {
                    look_up_documentation(&token.name).map(String::from)
                } else {
                    occurrence.format_hover(
                        &self.check_project(context).loaded,
                        project,
                        self.supports_markdown,
                    )
                };
                let kind = if self.supports_markdown { "markdown" } else { "plaintext" };
                json!(text.map(|value| json!({"contents": {"kind": kind, "value": value}, "range": range})))
            }
            _ => Value::Null,
        })
    }
}

impl Service for GrammarService {
    fn initialize(&mut self, params: &Value, client: &Client) -> Value {
        let workspace_uris =
            params["workspaceFolders"].as_array().into_iter().flatten().map(|entry| &entry["uri"]);
        let uris = workspace_uris.chain([&params["rootUri"]]).filter_map(|uri| uri.as_str()?.parse().ok());
        self.workspace.root_directories = uris.filter_map(|uri| uri_to_path(&uri)).collect();
        self.supports_markdown = client.supports_markdown_hover();
        let rename =
            if client.supports_prepare_rename() { json!({"prepareProvider": true}) } else { json!(true) };
        json!({
            "definitionProvider": true, "referencesProvider": true, "renameProvider": rename, "hoverProvider": true,
            "documentSymbolProvider": true, "completionProvider": {"triggerCharacters": ["[", "&"]},
        })
    }

    fn extra_methods(&self) -> &'static [&'static str] {
        &["documentSymbol", "definition", "references", "prepareRename", "rename", "hover"]
    }

    fn has_dependent_documents(&self) -> bool {
        true
    }

    fn poll_files(&mut self, documents: &Documents) -> Option<Vec<lsp::ShowMessageParams>> {
        self.checked_grammars.get_mut().retain(|uri, _| documents.contains_key(uri));
        self.has_workspace_changed |=
            self.workspace.is_search_poll_due() && self.workspace.poll_searched_files();
        let has_workspace_changed = std::mem::take(&mut self.has_workspace_changed);
        let is_stale = self.workspace.poll_project_files(documents)
            || has_workspace_changed && documents.values().any(|document| self.is_stale(documents, document));
        is_stale.then(Vec::new)
    }

    fn compute_diagnostics(&mut self, documents: &Documents, document: &Document) -> Vec<lsp::Diagnostic> {
        self.check_file(&self.load_context(documents, document))
            .into_iter()
            .map(|fixable| fixable.diagnostic)
            .collect()
    }

    fn handle_request(
        &mut self,
        method: &str,
        params: &Value,
        documents: &Documents,
        document: &Document,
    ) -> RequestResult {
        // These must find every including project, so they cannot wait for the next poll.
        if matches!(method, "references" | "rename") {
            self.has_workspace_changed |= self.workspace.poll_searched_files();
        }
        let context = &self.load_context(documents, document);
        let DocumentContext { project, file, .. } = context;
        match method {
            "semanticTokens/full" => Ok(encode_semantic_tokens(project, file)),
            "documentSymbol" => Ok(file
                .tokens
                .iter()
                .filter_map(|token| Occurrence { file, token }.to_document_symbol())
                .collect()),
            "codeAction" => Ok(json!(self.compute_quick_fixes(context, deserialize(&params["range"])?))),
            "completion" => {
                let offset = file.document.to_offset(deserialize(&params["position"])?);
                Ok(json!(compute_completions(project, file, offset)))
            }
            _ => self.handle_token_request(method, params, context),
        }
    }
}

/// Encodes the semantic tokens of `file`. A use of a symbol is highlighted as a rule if `project` defines such a rule.
fn encode_semantic_tokens(project: &[FileRef], file: &FileRef) -> Value {
    let rule_names: BTreeSet<&String> = iter_project_tokens(project)
        .filter(|token| token.kind == SemanticKind::Rule)
        .map(|token| &token.name)
        .collect();
    let classify = |token: &SemanticToken| match token.kind {
        SemanticKind::Rule | SemanticKind::Symbol if rule_names.contains(&token.name) => TokenType::Function,
        SemanticKind::Rule | SemanticKind::Token | SemanticKind::Precedence | SemanticKind::Symbol => {
            TokenType::EnumMember
        }
        SemanticKind::Mode => TokenType::Namespace,
        SemanticKind::Fragment => TokenType::Macro,
        SemanticKind::Parameter(_) => TokenType::TypeParameter,
        SemanticKind::Binding => TokenType::Variable,
        SemanticKind::Variant => TokenType::Type,
        SemanticKind::Keyword => TokenType::Keyword,
        SemanticKind::Operator => TokenType::Operator,
        SemanticKind::Attribute => TokenType::Decorator,
        SemanticKind::Literal | SemanticKind::Include => TokenType::String,
        SemanticKind::Regex => TokenType::Regexp,
        SemanticKind::Comment => TokenType::Comment,
    };
    semantic_tokens::encode(
        &file.document,
        file.tokens.iter().map(|token| (token.span.clone(), classify(token))),
    )
}

//! The service for documents in the language of one grammar, which it loads again whenever its files change.

mod highlighting;
mod parser;
mod structure;

use super::client::Client;
use super::document::{Document, Documents};
use super::file_cache::FileCache;
use super::service::{RequestResult, Service, build_diagnostic};
use crate::formats::{FileEncoding, SymbolSplitting};
use gen_lsp_types::{self as lsp, DiagnosticSeverity, MessageType};
use parser::DocumentParser;
use serde_json::{Value, json};
use std::path::{Path, PathBuf};

/// The service of `synchset lsp G`.
pub struct LanguageService {
    grammar_path: PathBuf,
    symbols: Option<SymbolSplitting>,
    encoding: FileEncoding,
    /// The files that the last load of the grammar read. `None` before the first load.
    grammar_files: Option<FileCache<()>>,
    /// The parser, or why the grammar has none.
    parser: Result<DocumentParser, String>,
}

/// The reason that remains in `LanguageService::parser` if loading the grammar panics.
const LOAD_FAILURE: &str = "the grammar could not be read";

impl LanguageService {
    /// Creates the service. The first `poll_files` loads the grammar.
    pub fn new(grammar_path: &Path, symbols: Option<SymbolSplitting>, encoding: FileEncoding) -> Self {
        Self {
            grammar_path: grammar_path.into(),
            symbols,
            encoding,
            grammar_files: None,
            parser: Err(LOAD_FAILURE.into()),
        }
    }
}

impl Service for LanguageService {
    fn initialize(&mut self, _: &Value, _: &Client) -> Value {
        json!({"completionProvider": {}, "foldingRangeProvider": true, "selectionRangeProvider": true})
    }

    fn extra_methods(&self) -> &'static [&'static str] {
        &["foldingRange", "selectionRange"]
    }

    fn has_dependent_documents(&self) -> bool {
        false
    }

    fn poll_files(&mut self, _: &Documents) -> Option<Vec<lsp::ShowMessageParams>> {
        if !self.grammar_files.as_mut().is_none_or(FileCache::evict_changed) {
            return None;
        }
        self.parser = Err(LOAD_FAILURE.into());
        let grammar_files = self.grammar_files.insert(FileCache::default());
        self.parser = DocumentParser::load(&self.grammar_path, self.symbols, self.encoding, grammar_files);
        let (kind, message) = match &self.parser {
            Err(reason) => (MessageType::Error, reason.clone()),
            Ok(parser) if parser.scanned_tokens.is_empty() => return Some(Vec::new()),
            Ok(parser) => {
                let tokens = parser.scanned_tokens.join(", ");
                (
                    MessageType::Warning,
                    format!("only Rust can scan {tokens}; a document with one is not checked"),
                )
            }
        };
        Some(vec![lsp::ShowMessageParams { kind, message }])
    }

    fn compute_diagnostics(&mut self, _: &Documents, document: &Document) -> Vec<lsp::Diagnostic> {
        let diagnostics = self
            .parser
            .as_ref()
            .map_err(String::clone)
            .and_then(|parser| parser.compute_diagnostics(document));
        diagnostics.unwrap_or_else(|reason| {
            let message = format!("this document is not checked: {reason}");
            vec![build_diagnostic(document.to_range(0..0), DiagnosticSeverity::Warning, message, None)]
        })
    }

    fn handle_request(
        &mut self,
        method: &str,
        params: &Value,
        _: &Documents,
        document: &Document,
    ) -> RequestResult {
        match &self.parser {
            Ok(parser) => parser.handle_request(method, params, document),
            Err(_) => Ok(Value::Null),
        }
    }
}

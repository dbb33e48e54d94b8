//! Loads one version of a grammar, and answers requests about documents by interpreting its tables.

use super::highlighting::Highlighter;
use super::structure::{compute_folding_ranges, compute_selection_range};
use crate::checks::CheckResult;
use crate::formats::{FileEncoding, Format, LoadedGrammar, SymbolSplitting};
use crate::interpreter::Interpreter;
use crate::lsp::document::Document;
use crate::lsp::file_cache::FileCache;
use crate::lsp::semantic_tokens::{self, TokenType};
use crate::lsp::service::{
    RequestResult, build_completion_item, build_diagnostic, build_quick_fix, build_workspace_edit,
    deserialize, has_common_line,
};
use crate::output::collapse_whitespace;
use gen_lsp_types::{self as lsp, CompletionItemKind, DiagnosticSeverity};
use grammar_core::diagnostics::{Diagnostic, SourceFile};
use grammar_core::grammar::MatchExtension;
use grammar_core::select::Analysis;
use grammar_core::util::ident::is_identifier_char;
use serde_json::{Value, json};
use std::cell::RefCell;
use std::collections::BTreeSet;
use std::path::Path;
use synchset::__private::{NodeKind, TokenName};
use synchset::{Error, Node, Repair, Tree};

/// The parser of one version of a grammar, for its first start rule.
pub struct DocumentParser {
    interpreter: Interpreter,
    highlighter: Highlighter,
    /// The quoted names of the tokens with a `#[scan]` function, which the server cannot run.
    pub scanned_tokens: Vec<String>,
}

impl DocumentParser {
    /// Loads the grammar at `path`, and registers each file that it reads in `files`. The error is a message for the user.
    pub fn load(
        path: &Path,
        symbols: Option<SymbolSplitting>,
        encoding: FileEncoding,
        files: &mut FileCache<()>,
    ) -> Result<Self, String> {
        let name = path.display();
        let format = Format::from_path(path)
            .ok_or(format!("{name} is not a .grammar, .bnf, .ebnf, .abnf, .y or .g4 file"))?;
        let files = RefCell::new(files);
        let read_file = |path: &Path| {
            files.borrow_mut().get_or_insert_with(path, || ());
            encoding.read_file(path)
        };
        let text = read_file(path).map_err(|error| format!("cannot read {name}: {error}"))?;
        let loaded = LoadedGrammar::load(SourceFile::new(path, &text), format, symbols, &read_file);
        let format_first_error = |diagnostics: &[Diagnostic]| {
            let first = diagnostics.iter().find(|diagnostic| diagnostic.is_error()).map(|error| {
                let position =
                    loaded.source.source_map.format_position(error.span).unwrap_or(name.to_string());
                format!("{position}: {}", error.message)
            });
            format!("the grammar has an error: {}", first.unwrap_or_default())
        };
        let grammar =
            loaded.grammar.as_ref().ok_or_else(|| format_first_error(&loaded.source.diagnostics))?;
        let grammar = &loaded.with_lexer(grammar);
        if loaded.has_external_lexer() {
            return Err(format!("{name} has a `lexer` written in Rust, which the server does not run"));
        }
        let analysis = Analysis::new(grammar);
        let checked = CheckResult::new(&loaded, &analysis);
        let interpreter =
            checked.build_interpreter(&analysis).map_err(|errors| format_first_error(&errors))?;
        let scanned_tokens = (grammar.patterns.iter())
            .filter(|pattern| pattern.extension == MatchExtension::Scan)
            .map(|pattern| format!("`{}`", grammar[pattern.token]))
            .collect();
        Ok(Self { interpreter, highlighter: Highlighter::new(grammar, &checked.lexer), scanned_tokens })
    }

    /// Returns the syntax errors of `document`, or the reason why it cannot be checked.
    pub fn compute_diagnostics(&self, document: &Document) -> Result<Vec<lsp::Diagnostic>, String> {
        match self.interpreter.check_text(&document.text) {
            Ok(errors) => Ok(errors.iter().map(|error| convert_error(error, document)).collect()),
            Err(prefix) => {
                Err(format!("after {prefix:?} it needs a `#[scan]` function, which the server does not run"))
            }
        }
    }

    /// Handles a request of `Service::handle_request`.
    pub fn handle_request(&self, method: &str, params: &Value, document: &Document) -> RequestResult {
        if method == "codeAction" {
            return Ok(json!(self.compute_quick_fixes(document, deserialize(&params["range"])?)));
        }
        let tree = &self.interpreter.input(&document.text).build_tree();
        Ok(match method {
            "completion" => {
                let offset = document.to_offset(deserialize(&params["position"])?);
                json!(self.compute_completions(tree, document, offset))
            }
            "foldingRange" => json!(compute_folding_ranges(&self.interpreter, tree, document)),
            "selectionRange" => {
                let positions: Vec<lsp::Position> = deserialize(&params["positions"])?;
                let offsets = positions.into_iter().map(|position| document.to_offset(position));
                offsets.map(|offset| json!(compute_selection_range(tree, document, offset))).collect()
            }
            "semanticTokens/full" => {
                let classify = |node: Node<'_>| {
                    Some((node.span().range(), self.highlighter.classify_node(&self.interpreter, node)?))
                };
                semantic_tokens::encode(document, tree.root().descendants().filter_map(classify))
            }
            _ => Value::Null,
        })
    }

    /// Returns a quick fix for each suggestion of each error that has a span on a line of `range`.
    fn compute_quick_fixes(&self, document: &Document, range: lsp::Range) -> Vec<lsp::CodeAction> {
        let mut fixes = Vec::new();
        for error in self.interpreter.check_text(&document.text).iter().flatten() {
            let repair_spans = error.suggestions().iter().map(|repair| repair.span);
            let mut spans = repair_spans.chain([error.span()]).chain(error.related().map(|(span, _)| span));
            if !spans.any(|span| has_common_line(document.to_range(span.range()), range)) {
                continue;
            }
            let diagnostic = convert_error(error, document);
            for repair in error.suggestions() {
                let edit =
                    build_workspace_edit([(document, repair.span.range(), repair.replacement.clone())]);
                let is_preferred = error.repair() == Some(repair);
                fixes.push(build_quick_fix(
                    format_repair_title(repair, document),
                    &diagnostic,
                    edit,
                    is_preferred,
                ));
            }
        }
        fixes
    }

    /// Returns true if `offset` is inside a string or a comment, or at the end of a line comment.
    fn is_in_string_or_comment(&self, tree: &Tree, document: &Document, offset: usize) -> bool {
        let Some(leaf) = offset.checked_sub(1).and_then(|previous| tree.node_at(previous)) else {
            return false;
        };
        let is_inside = offset < leaf.span().end;
        match self.highlighter.classify_node(&self.interpreter, leaf) {
            Some(TokenType::Comment) => {
                let is_line_end = matches!(document.text[offset..].chars().next(), None | Some('\r' | '\n'));
                is_inside || is_line_end && !leaf.text().ends_with(['\n', '/', '}'])
            }
            Some(TokenType::String) => is_inside,
            _ => false,
        }
    }

    /// Returns the literals that are valid at `offset`, and the document's identifiers of each kind that is valid there.
    fn compute_completions(
        &self,
        tree: &Tree,
        document: &Document,
        offset: usize,
    ) -> Vec<lsp::CompletionItem> {
        if self.is_in_string_or_comment(tree, document, offset) {
            return Vec::new();
        }
        let word_start = document.text[..offset].trim_end_matches(is_identifier_char).len();
        let expected = self.interpreter.complete_text(&document.text[..word_start]);
        let is_expected_identifier = |name| {
            expected.contains(&TokenName::Token(name))
                && self.highlighter.get_token_type(name) == Some(TokenType::Variable)
        };
        let identifiers: BTreeSet<&str> = (tree.root().descendants())
            .filter(|leaf| matches!(self.interpreter.node_kind(*leaf), NodeKind::Token(name) if is_expected_identifier(name)))
            .filter(|leaf| leaf.span().start != word_start)
            .map(|leaf| leaf.text())
            .collect();
        let literals = expected.iter().filter_map(|token| match *token {
            TokenName::Literal(text) if text.contains(char::is_alphabetic) => {
                Some((text, CompletionItemKind::Keyword))
            }
            TokenName::Literal(text) if !text.trim().is_empty() => Some((text, CompletionItemKind::Operator)),
            _ => None,
        });
        let range = document.to_range(word_start..offset);
        literals
            .chain(identifiers.into_iter().map(|identifier| (identifier, CompletionItemKind::Variable)))
            .map(|(label, kind)| build_completion_item(label.into(), kind, range))
            .collect()
    }
}

/// Converts a syntax error of `document` to an LSP diagnostic.
fn convert_error(error: &Error, document: &Document) -> lsp::Diagnostic {
    let related = error.related().map(|(span, label)| (document.to_location(span.range()), label.to_owned()));
    build_diagnostic(
        document.to_range(error.span().range()),
        DiagnosticSeverity::Error,
        error.message(),
        related,
    )
}

/// Formats the title of the quick fix that applies `repair` to `document`.
fn format_repair_title(repair: &Repair, document: &Document) -> String {
    let old = collapse_whitespace(&document.text[repair.span.range()]);
    let new = collapse_whitespace(&repair.replacement);
    let line = 1 + document.to_position(repair.span.start).line;
    match (old.as_str(), new.as_str()) {
        ("", "") => format!("Change the spacing on line {line}"),
        ("", _) => format!("Insert `{new}` on line {line}"),
        (_, "") => format!("Remove `{old}` from line {line}"),
        _ => format!("Replace `{old}` with `{new}` on line {line}"),
    }
}

//! One version of a grammar file, with its semantic tokens.

use crate::formats::{Format, SemanticKind, SemanticToken};
use crate::lsp::document::{Document, canonicalize};
use gen_lsp_types::Uri;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::rc::Rc;

/// A shared `GrammarFile`. Two are the same version of a file only if the pointers are equal.
pub type FileRef = Rc<GrammarFile>;

/// The text of a grammar file, and what the parser of its format has classified in it.
pub struct GrammarFile {
    /// For a document that is not a file, a path that does not exist.
    pub path: PathBuf,
    /// The text with normalized line breaks, as the grammar parser reads it, so that its offsets apply.
    pub document: Document,
    /// The line break of the original text, for use in edits.
    pub line_break: &'static str,
    pub format: Format,
    /// In source order.
    pub tokens: Vec<SemanticToken>,
}

/// Returns the semantic tokens of all files of `project`.
pub fn iter_project_tokens(project: &[FileRef]) -> impl Iterator<Item = &SemanticToken> {
    project.iter().flat_map(|file| &file.tokens)
}

impl GrammarFile {
    /// Parses `text` in the format that the extension of `path` names, or else in the native format.
    pub fn new(path: PathBuf, uri: Uri, text: &str) -> Self {
        let line_break = if text.contains("\r\n") { "\r\n" } else { "\n" };
        let mut text = text.replace("\r\n", "\n").replace('\r', "\n");
        // A space has the same length in UTF-16 as the byte-order mark.
        if text.starts_with('\u{feff}') {
            text = text.replacen('\u{feff}', " ", 1);
        }
        let format = Format::from_path(&path).unwrap_or(Format::Native);
        let tokens = format.semantic_tokens(&text);
        Self { path, document: Document::new(uri, text, 0), line_break, format, tokens }
    }

    /// Parses an open document.
    pub fn from_document(document: &Document) -> Self {
        let path = document.path.clone().unwrap_or_else(|| create_virtual_path(document));
        Self::new(path, document.uri.clone(), &document.text)
    }

    /// Parses each `grammar!` in the Rust source `text` as a file of its own. The text before it is replaced by
    /// spaces, so that LSP positions stay the same.
    pub fn parse_macros(path: &Path, uri: &Uri, text: &str) -> Vec<FileRef> {
        let parse_body = |body: Range<usize>| {
            let mut padded = String::new();
            for character in text[..body.start].chars() {
                if character.is_whitespace() {
                    padded.push(character);
                } else {
                    padded.extend(std::iter::repeat_n(' ', character.len_utf16()));
                }
            }
            padded += &text[body];
            Rc::new(Self::new(path.into(), uri.clone(), &padded))
        };
        grammar_core::syntax::find_macro_bodies(text).into_iter().map(parse_body).collect()
    }

    /// Returns true if the file can be the root of a grammar: it has a `mod` header, or its format needs none.
    pub fn has_header(&self) -> bool {
        self.format != Format::Native
            || self.tokens.iter().any(|token| token.kind == SemanticKind::Keyword && token.name == "mod")
    }

    /// Returns true if another file can include this one.
    pub fn is_includable(&self) -> bool {
        !self.has_header() && self.document.path.is_some()
    }

    /// Returns the canonical path that `token` names, if it is the argument of an `include`.
    pub fn resolve_include(&self, token: &SemanticToken) -> Option<PathBuf> {
        (token.kind == SemanticKind::Include)
            .then(|| canonicalize(&self.path.with_file_name("").join(&token.name)))
    }

    /// Returns the last token that contains or ends at `offset`, and whose kind satisfies `predicate`.
    pub fn find_token_at(
        &self,
        offset: usize,
        predicate: impl Fn(SemanticKind) -> bool,
    ) -> Option<&SemanticToken> {
        self.tokens
            .iter()
            .rfind(|token| token.span.start <= offset && offset <= token.span.end && predicate(token.kind))
    }
}

/// Returns a path for a document that is not a file. Its extension comes from the URI, or else from the language id.
fn create_virtual_path(Document { uri, language_id, .. }: &Document) -> PathBuf {
    let mut path = canonicalize(Path::new(&format!("/{}:/{}", uri.scheme(), uri.path())));
    if Format::from_path(&path).is_none() {
        // An extension must not contain a path separator.
        let extension = language_id.rsplit(['/', '\\']).next().unwrap_or_default();
        path.set_extension(if language_id.starts_with("antlr") { "g4" } else { extension });
    }
    path
}

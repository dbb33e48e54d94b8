//! Loads grammar files and lexes them into Rust tokens.

use super::prescan::{LexicalError, Prescan};
use super::rust::respan;
use super::stream::ParseResult;
use crate::diagnostics::limits::MAX_INCLUDE_DEPTH;
use crate::diagnostics::semantic_token::{SemanticKind, SemanticToken};
use crate::diagnostics::{Diagnostic, Location, SourceFile, SourceMap, SpanId};
use proc_macro2::{Span, TokenStream};
use std::path::{Path, PathBuf};
use std::rc::Rc;

/// A function that returns the text of a file, or the reason why it cannot be read.
pub type FileLoader<'a> = &'a dyn Fn(&Path) -> Result<String, String>;

/// Reads the file at `path` as UTF-8. The error names a UTF-16 byte-order mark, or else the first invalid
/// byte and its line. A NUL byte is an error too, since it indicates UTF-16 without a byte-order mark.
pub fn load_utf8(path: &Path) -> Result<String, String> {
    let bytes = std::fs::read(path).map_err(|cause| cause.to_string())?;
    let valid = bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
    let offset = valid.find('\0').unwrap_or(valid.len());
    let line = 1 + valid[..offset].matches('\n').count();
    let cause = match bytes[offset..] {
        [] => return Ok(valid.into()),
        [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] if offset == 0 => {
            "it starts with a UTF-16 byte-order mark".into()
        }
        [0, ..] => format!("line {line} has a NUL byte, as UTF-16 text does"),
        [byte, ..] => format!("line {line} has the invalid byte {byte:#04X}"),
    };
    Err(format!("it is not UTF-8: {cause}; save it as UTF-8"))
}

/// The Rust tokens of a file, without the text that has lexical errors.
pub struct LexedFile {
    pub tokens: TokenStream,
    /// An index into `SourceMap::files`.
    pub file_index: usize,
    /// The text of `tokens`: that of the file, with spaces in place of each lexical error.
    pub code: Rc<str>,
    /// The first lexical error.
    pub first_error: Option<Diagnostic>,
}

/// Lexes `text`, blanking what is not a Rust token. The returned prescan has at most one error.
fn lex_text(text: &str) -> (TokenStream, Prescan) {
    let unchecked = Prescan::new(text, &|_| true);
    if unchecked.errors.is_empty()
        && let Ok(tokens) = text.parse()
    {
        return (tokens, unchecked);
    }
    let is_valid_token = |token: &str| token.parse::<TokenStream>().is_ok();
    let checked = Prescan::new(text, &is_valid_token);
    let first_error = unchecked.errors.first().or(checked.errors.first()).cloned().unwrap_or_else(|| {
        LexicalError { offset: 0, message: "this file does not consist of Rust tokens".into() }
    });
    // After a missing quote, all later strings and the code between them change roles. So try also
    // with each string limited to one line, and take the scan with fewer errors.
    let single_line = Prescan::new(text, &|token| !token.contains('\n') && is_valid_token(token));
    let mut best = if single_line.errors.len() <= checked.errors.len() { single_line } else { checked };
    best.errors = vec![first_error];
    (best.code.parse().unwrap_or_default(), best)
}

/// Lexes the last file of `source_map`, and records its comments as semantic tokens. In a macro, all
/// its tokens get `include_span`, the span of the `include` item's path.
pub fn lex_last_file(source_map: &mut SourceMap, include_span: Option<Span>) -> LexedFile {
    let file_index = source_map.files.len() - 1;
    let text = source_map.files[file_index].text.clone();
    let (mut tokens, mut prescan) = lex_text(&text);
    if let Some(span) = include_span {
        tokens = respan(tokens, span);
    }
    if let Some(span) = include_span.or_else(|| Some(tokens.clone().into_iter().next()?.span())) {
        source_map.files[file_index].macro_span = span;
    }
    for range in prescan.comments {
        let span = source_map.add(Location::Bytes(file_index, range));
        source_map.semantic_tokens.push(SemanticToken::new(SemanticKind::Comment, "", span));
    }
    let first_error = prescan.errors.pop().map(|LexicalError { offset, message }| {
        let range = offset..text.ceil_char_boundary(offset + 1);
        Diagnostic::error(source_map.add(Location::Bytes(file_index, range)), message)
    });
    LexedFile { tokens, file_index, code: prescan.code.into(), first_error }
}

/// Returns the directory of the Rust file that contains the macro token with `span`, or the crate's
/// `src` directory if the compiler does not provide it.
fn get_source_directory(span: Span) -> PathBuf {
    if let Some(file) = span.unwrap().local_file()
        && let Some(directory) = file.parent()
    {
        return directory.to_owned();
    }
    Path::new(&std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default()).join("src")
}

/// Resolves the paths of `include` items, and detects repeated and cyclic includes.
pub struct IncludeResolver<'a> {
    load_file: FileLoader<'a>,
    is_macro: bool,
    /// The indices of the files that are being parsed, the outermost first.
    pub open_files: Vec<usize>,
}

impl<'a> IncludeResolver<'a> {
    /// Creates a resolver for a grammar that is the body of a macro, or else file 0.
    pub fn new(load_file: FileLoader<'a>, is_macro: bool) -> Self {
        Self { load_file, is_macro, open_files: if is_macro { Vec::new() } else { vec![0] } }
    }

    /// Adds the file that an `include` names at `span` to `source_map`, and lexes it. `relative_path`
    /// is relative to the including file. Returns `None` if the file has been included before.
    pub fn load(
        &self,
        relative_path: &str,
        span: SpanId,
        source_map: &mut SourceMap,
    ) -> ParseResult<Option<LexedFile>> {
        let (token_span, _) = source_map.token_spans(span);
        let files = &source_map.files;
        let directory = match self.open_files.last() {
            Some(&index) => files[index].path.parent().unwrap_or(Path::new("")).to_owned(),
            None => get_source_directory(token_span),
        };
        let path = directory.join(relative_path);
        let canonicalize = |path: &Path| path.canonicalize().unwrap_or_else(|_| path.into());
        if let Some(file_index) =
            files.iter().position(|file| canonicalize(&file.path) == canonicalize(&path))
        {
            let Some(cycle_start) = self.open_files.iter().position(|&open| open == file_index) else {
                return Ok(None);
            };
            let cycle = self.open_files[cycle_start..].iter().chain([&file_index]);
            let names: Vec<_> = cycle
                .map(|&index| files[index].path.file_name().unwrap_or_default().to_string_lossy())
                .collect();
            let message = format!("the files include each other: {}", names.join(" -> "));
            return Err(Diagnostic::error(span, message).into());
        }
        if self.open_files.len() > MAX_INCLUDE_DEPTH {
            return Err(
                Diagnostic::error(span, format!("includes nest more than {MAX_INCLUDE_DEPTH} deep")).into()
            );
        }
        let text = (self.load_file)(&path)
            .map_err(|cause| Diagnostic::error(span, format!("cannot read {}: {cause}", path.display())))?;
        source_map.files.push(SourceFile::new(path, &text));
        Ok(Some(lex_last_file(source_map, self.is_macro.then_some(token_span))))
    }
}

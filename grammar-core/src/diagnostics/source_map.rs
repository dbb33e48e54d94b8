//! The source files of a grammar, and interned spans in them.

use super::semantic_token::SemanticToken;
use proc_macro2::Span;
use std::ops::Range;
use std::path::PathBuf;
use std::rc::Rc;

/// A range of source text, interned in a [`SourceMap`].
///
/// Identifiers increase in parsing order. The default value denotes the grammar as a whole.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SpanId(u32);

/// The source range that a [`SpanId`] denotes.
#[derive(Clone, Debug)]
pub enum Location {
    /// The spans of the first and the last Rust token, in the body of a macro.
    Tokens(Span, Span),
    /// An index into [`SourceMap::files`], and a byte range in that file.
    Bytes(usize, Range<usize>),
}

/// The text of a grammar file, with an index of its lines.
#[derive(Clone)]
pub struct SourceFile {
    pub path: PathBuf,
    /// The text without a byte-order mark, and with `\n` for every line break.
    pub text: Rc<str>,
    /// The byte offset of each line.
    line_starts: Vec<usize>,
    /// The Rust span that represents the file: that of its `include` in a macro, or else that of its
    /// first token.
    pub macro_span: Span,
}

impl SourceFile {
    /// Creates a file from `text`, removing a byte-order mark and normalising line breaks.
    pub fn new(path: impl Into<PathBuf>, text: &str) -> Self {
        let text = text.strip_prefix('\u{feff}').unwrap_or(text).replace("\r\n", "\n").replace('\r', "\n");
        let mut line_starts = vec![0];
        line_starts.extend(text.match_indices('\n').map(|(offset, _)| offset + 1));
        Self { path: path.into(), text: text.into(), line_starts, macro_span: Span::call_site() }
    }

    /// Returns the 1-based line and column of the byte `offset`. Columns count characters.
    pub fn line_and_column(&self, offset: usize) -> (usize, usize) {
        let line = self.line_starts.partition_point(|&start| start <= offset);
        let column = 1 + self.text[self.line_starts[line - 1]..offset].chars().count();
        (line, column)
    }
}

/// The files of one grammar, and the location of each [`SpanId`].
pub struct SourceMap {
    locations: Vec<Location>,
    /// The grammar's own file, unless the grammar is in a macro, followed by the included files.
    pub files: Vec<SourceFile>,
    /// The classified tokens of all files, in parsing order.
    pub semantic_tokens: Vec<SemanticToken<SpanId>>,
}

impl Default for SourceMap {
    fn default() -> Self {
        Self { locations: vec![Location::Bytes(0, 0..0)], files: Vec::new(), semantic_tokens: Vec::new() }
    }
}

impl SourceMap {
    /// Stores `location` and returns a new identifier for it.
    pub fn add(&mut self, location: Location) -> SpanId {
        self.locations.push(location);
        SpanId(self.locations.len() as u32 - 1)
    }

    /// Maps all spans of a translated grammar back to the original `files`, and discards the semantic
    /// tokens. `find_origin` returns the original location of a byte range of the translation.
    pub fn relocate(&mut self, files: Vec<SourceFile>, find_origin: impl Fn(Range<usize>) -> Location) {
        self.files = files;
        self.semantic_tokens.clear();
        for location in &mut self.locations {
            if let Location::Bytes(_, range) = location {
                *location = find_origin(range.clone());
            }
        }
    }

    fn location(&self, span: SpanId) -> &Location {
        &self.locations[span.0 as usize]
    }

    /// Returns the Rust spans of the first and the last token of `span`. For a span in a file, both
    /// are the file's `macro_span`.
    pub fn token_spans(&self, span: SpanId) -> (Span, Span) {
        match *self.location(span) {
            Location::Tokens(first, last) => (first, last),
            Location::Bytes(file_index, _) => {
                let macro_span = self.files.get(file_index).map_or(Span::call_site(), |file| file.macro_span);
                (macro_span, macro_span)
            }
        }
    }

    /// Returns the file index and the byte range of `span`, or `(0, 0..0)` for a span in a macro.
    pub fn byte_range(&self, span: SpanId) -> (usize, Range<usize>) {
        match self.location(span) {
            Location::Tokens(..) => (0, 0..0),
            Location::Bytes(file_index, range) => (*file_index, range.clone()),
        }
    }

    /// Returns false if `span` is in the body of a macro.
    pub fn is_in_file(&self, span: SpanId) -> bool {
        matches!(self.location(span), Location::Bytes(..))
    }

    /// Returns the text of `span`, which is empty for a span in a macro.
    pub fn source_text(&self, span: SpanId) -> &str {
        let (file_index, range) = self.byte_range(span);
        self.files.get(file_index).map_or("", |file| &file.text[range])
    }

    /// Formats the start of `span` as `path:line`. Returns `None` where `format_position` does.
    pub fn format_line(&self, span: SpanId) -> Option<String> {
        let position = self.format_position(span)?;
        let (path_and_line, _column) = position.rsplit_once(':')?;
        Some(path_and_line.into())
    }

    /// Formats the start of `span` as `path:line:column`. Returns `None` for the default span and for
    /// a span in a macro.
    pub fn format_position(&self, span: SpanId) -> Option<String> {
        if span == SpanId::default() {
            return None;
        }
        let Location::Bytes(file_index, range) = self.location(span) else { return None };
        let file = self.files.get(*file_index)?;
        let (line, column) = file.line_and_column(range.start);
        Some(format!("{}:{line}:{column}", file.path.display()))
    }
}

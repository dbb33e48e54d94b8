//! A text document, and the conversion between byte offsets and LSP positions (lines and UTF-16 code units).

use gen_lsp_types::{self as lsp, Position, Uri};
use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};

/// The documents that the client has open.
pub type Documents = BTreeMap<Uri, Document>;

/// One version of a text document.
#[derive(Clone)]
pub struct Document {
    pub uri: Uri,
    pub text: String,
    pub version: i32,
    /// The client's identifier of the document's language.
    pub language_id: String,
    /// The canonical path, if `uri` has the scheme `file`.
    pub path: Option<PathBuf>,
    line_index: LineIndex,
}

/// Converts positions by binary search, so in logarithmic time even on a long line.
#[derive(Clone)]
struct LineIndex {
    /// The byte offset of each line. A line ends at `\n`, `\r\n` or `\r`.
    line_starts: Vec<usize>,
    /// The start of the text and the end of each non-ASCII character, as `(UTF-8 offset, UTF-16 offset)`.
    anchors: Vec<(usize, usize)>,
}

impl LineIndex {
    fn new(text: &str) -> Self {
        let mut line_starts = vec![0];
        line_starts.extend(text.match_indices('\n').map(|(offset, _)| offset + 1));
        let after_returns = text.match_indices('\r').map(|(offset, _)| offset + 1);
        line_starts.extend(after_returns.filter(|&offset| !text[offset..].starts_with('\n')));
        line_starts.sort();

        let mut anchors = vec![(0, 0)];
        let mut excess_bytes = 0;
        for (&start, &end) in line_starts.iter().zip(line_starts[1..].iter().chain([&text.len()])) {
            let line = &text[start..end];
            if line.is_ascii() {
                continue;
            }
            for (offset, character) in line.char_indices().filter(|(_, character)| !character.is_ascii()) {
                let character_end = start + offset + character.len_utf8();
                excess_bytes += character.len_utf8() - character.len_utf16();
                anchors.push((character_end, character_end - excess_bytes));
            }
        }
        Self { line_starts, anchors }
    }

    fn to_utf16_offset(&self, utf8_offset: usize) -> usize {
        let (utf8, utf16) = self.anchors[self.anchors.partition_point(|&(utf8, _)| utf8 <= utf8_offset) - 1];
        utf16 + utf8_offset - utf8
    }

    fn to_utf8_offset(&self, utf16_offset: usize) -> usize {
        let (utf8, utf16) =
            self.anchors[self.anchors.partition_point(|&(_, utf16)| utf16 <= utf16_offset) - 1];
        utf8 + utf16_offset - utf16
    }
}

/// Returns the canonical path of a `file:` URI. Other schemes give `None`: they may contain the path of a file
/// without being that file, as the URI of an old revision does.
pub fn uri_to_path(uri: &Uri) -> Option<PathBuf> {
    uri.to_file_path().ok().filter(|_| uri.scheme() == "file").map(|path| canonicalize(&path))
}

/// Returns the canonical form of `path`, or its absolute form if the file does not exist.
pub fn canonicalize(path: &Path) -> PathBuf {
    path.canonicalize().or_else(|_| std::path::absolute(path)).unwrap_or_else(|_| path.into())
}

impl Document {
    /// Creates a document without a language identifier.
    pub fn new(uri: Uri, text: String, version: i32) -> Self {
        Self {
            path: uri_to_path(&uri),
            uri,
            line_index: LineIndex::new(&text),
            text,
            version,
            language_id: String::new(),
        }
    }

    /// Creates the document of a `didOpen` notification.
    pub fn from_item(item: lsp::TextDocumentItem) -> Self {
        let language_id = serde_json::json!(item.language_id).as_str().unwrap_or_default().into();
        Self { language_id, ..Self::new(item.uri, item.text, item.version) }
    }

    /// Replaces `range`, or the whole text if it is `None`, by `text`.
    pub fn apply_change(&mut self, range: Option<lsp::Range>, text: &str) {
        self.text.replace_range(range.map_or(0..self.text.len(), |range| self.to_byte_range(range)), text);
        self.line_index = LineIndex::new(&self.text);
    }

    /// Converts a position to a byte offset. A position past the end of its line or of the text is clamped to that end.
    pub fn to_offset(&self, Position { line, character }: Position) -> usize {
        let index = &self.line_index;
        let line_start = |line: usize| index.line_starts.get(line).copied().unwrap_or(self.text.len());
        let start = line_start(line as usize);
        let end =
            start + self.text[start..line_start(line as usize + 1)].trim_end_matches(['\r', '\n']).len();
        self.text.floor_char_boundary(
            index.to_utf8_offset(index.to_utf16_offset(start) + character as usize).min(end),
        )
    }

    /// Converts `range`, whose ends may be reversed, to byte offsets.
    fn to_byte_range(&self, range: lsp::Range) -> Range<usize> {
        let [start, end] = [range.start, range.end].map(|position| self.to_offset(position));
        start.min(end)..start.max(end)
    }

    /// Converts a byte offset to a position. The offset is rounded down to a character boundary of the text.
    pub fn to_position(&self, offset: usize) -> Position {
        let index = &self.line_index;
        let offset = self.text.floor_char_boundary(offset);
        let line = index.line_starts.partition_point(|&start| start <= offset) - 1;
        let character = index.to_utf16_offset(offset) - index.to_utf16_offset(index.line_starts[line]);
        Position { line: line as u32, character: character as u32 }
    }

    /// Converts byte offsets to a range.
    pub fn to_range(&self, bytes: Range<usize>) -> lsp::Range {
        lsp::Range { start: self.to_position(bytes.start), end: self.to_position(bytes.end) }
    }

    /// Converts byte offsets to a location in this document.
    pub fn to_location(&self, bytes: Range<usize>) -> lsp::Location {
        lsp::Location { uri: self.uri.clone(), range: self.to_range(bytes) }
    }
}

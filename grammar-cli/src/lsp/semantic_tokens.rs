//! The legend and the relative encoding of LSP semantic tokens.

use super::document::Document;
use gen_lsp_types::Position;
use serde_json::{Value, json};
use std::ops::Range;

/// A semantic token type. Its discriminant is its index in `LEGEND`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TokenType {
    Keyword,
    Operator,
    String,
    Number,
    Comment,
    Variable,
    Function,
    EnumMember,
    Namespace,
    Macro,
    TypeParameter,
    Decorator,
    Regexp,
    Type,
}

/// The protocol's names of the `TokenType` variants, in order and separated by spaces.
const LEGEND: &str = "keyword operator string number comment variable function enumMember namespace macro typeParameter decorator regexp type";

/// Returns the server's `semanticTokensProvider` capability.
pub fn build_capability() -> Value {
    let token_types: Vec<&str> = LEGEND.split(' ').collect();
    json!({"legend": {"tokenTypes": token_types, "tokenModifiers": []}, "full": true})
}

/// Encodes `tokens`, which are byte ranges of `document` in ascending order. A token that overlaps the previous one
/// is omitted. A multiline token is split into lines, because not every client supports it.
pub fn encode(document: &Document, tokens: impl IntoIterator<Item = (Range<usize>, TokenType)>) -> Value {
    const NO_MODIFIERS: u32 = 0;
    let mut data: Vec<u32> = Vec::new();
    let mut previous = Position::default();
    let mut previous_end = 0;
    for (bytes, token_type) in tokens {
        let mut start = bytes.start;
        if start < previous_end {
            continue;
        }
        for line in document.text.get(bytes).unwrap_or_default().split(['\r', '\n']) {
            let position = document.to_position(start);
            let length = line.encode_utf16().count() as u32;
            previous_end = start + line.len();
            start = previous_end + 1;
            if length > 0 {
                let delta_line = position.line - previous.line;
                let delta_start = position.character - if delta_line == 0 { previous.character } else { 0 };
                data.extend([delta_line, delta_start, length, token_type as u32, NO_MODIFIERS]);
                previous = position;
            }
        }
    }
    json!({"data": data})
}

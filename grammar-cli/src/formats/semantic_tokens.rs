//! Semantic tokens with byte ranges, and those of a file in the native format.

use super::SemanticKind;
use grammar_core::diagnostics::{SourceFile, SourceMap, semantic_token};
use grammar_core::lower::fragments::find_fragment_references;
use grammar_core::syntax;
use std::ops::Range;

/// A classified source token, whose spans are byte ranges in one file.
pub type SemanticToken = semantic_token::SemanticToken<Range<usize>>;

/// Returns the semantic tokens of `text`, without reading included files.
///
/// A regex is split at each `(?&NAME)`, so that the fragment's name is a token of its own.
pub fn collect_native_tokens(text: &str) -> Vec<SemanticToken> {
    let mut source_map = SourceMap::default();
    source_map.files.push(SourceFile::new("", text));
    syntax::parse_grammar(None, false, &|_| Err(String::new()), &mut source_map, &mut Vec::new());
    let mut tokens = Vec::new();
    for token in &source_map.semantic_tokens {
        let (_, mut remaining) = source_map.byte_range(token.span);
        if token.kind == SemanticKind::Regex {
            let regex_start = remaining.start;
            for (reference, name) in find_fragment_references(source_map.source_text(token.span)) {
                let name_start = regex_start + reference.start + "(?&".len();
                tokens.push(SemanticToken::new(SemanticKind::Regex, "", remaining.start..name_start));
                remaining.start = name_start + name.len();
                tokens.push(SemanticToken::new(SemanticKind::Fragment, name, name_start..remaining.start));
            }
        }
        let item_span = token.item_span.map(|span| source_map.byte_range(span).1);
        tokens.push(SemanticToken { item_span, ..SemanticToken::new(token.kind, &token.name, remaining) });
    }
    tokens
}

//! Classifies the tokens of a yacc file for an editor.

use super::scanner::{self, LexemeKind};
use super::{declarations, is_rule_start, split_items};
use crate::formats::{SemanticKind, SemanticToken};

/// The directives whose arguments refer to symbols that are declared elsewhere.
const REFERRING_DIRECTIVES: [&str; 7] =
    ["%type", "%nterm", "%start", "%destructor", "%printer", "%epp", "%avoid_insert"];

/// Returns the semantic tokens of `text`, which may have errors.
pub fn collect_semantic_tokens(text: &str) -> Vec<SemanticToken> {
    let (mut lexemes, _) = scanner::tokenize(text);
    lexemes.retain(|lexeme| !lexeme.is_action_annotation());
    let mut tokens = Vec::new();
    for item in lexemes.split(|lexeme| lexeme.text == "%%").flat_map(split_items) {
        let directive = item[0].text;
        let item_range = item[0].range.start..item[item.len() - 1].range.end;
        for (index, lexeme) in item.iter().enumerate() {
            let kind = match lexeme.kind {
                LexemeKind::Directive => SemanticKind::Keyword,
                LexemeKind::Character | LexemeKind::String => SemanticKind::Literal,
                LexemeKind::Name if is_rule_start(item) && index == 0 => SemanticKind::Rule,
                LexemeKind::Name if matches!(directive, "%token" | "%term") => SemanticKind::Token,
                LexemeKind::Name if declarations::parse_associativity(directive).is_some() => {
                    SemanticKind::Precedence
                }
                LexemeKind::Name if is_rule_start(item) || REFERRING_DIRECTIVES.contains(&directive) => {
                    SemanticKind::Symbol
                }
                _ => continue,
            };
            let is_definition =
                matches!(kind, SemanticKind::Rule | SemanticKind::Token | SemanticKind::Precedence);
            let item_span = is_definition.then(|| item_range.clone());
            tokens.push(SemanticToken {
                item_span,
                ..SemanticToken::new(kind, lexeme.text, lexeme.range.clone())
            });
        }
    }
    tokens
}

//! Rejects the features that need a lexer, in a grammar with `#[scannerless]`.

use crate::diagnostics::{Diagnostic, SpanId};
use crate::syntax::ast::{File, Rule, Term, TermKind, Token, TokenDefinition};

/// Returns an error for each use of a lexer feature in `file`.
pub fn check_lexer_features(file: &File) -> Vec<Diagnostic> {
    let header = &file.header;
    let mut errors = Vec::new();
    let mut report = |span: SpanId, feature: &str, help: Option<&str>| {
        let error =
            Diagnostic::error(span, format!("{feature} needs a lexer, and the module is `#[scannerless]`"));
        errors.push(help.into_iter().fold(error, Diagnostic::help));
    };
    if header.external_lexer.is_some() {
        report(header.span, "`lexer`", None);
    }
    if header.attributes.contextual {
        report(header.span, "`#[contextual]`", Some("remove it, since the rules alone select each token"));
    }
    for mode in &file.modes {
        report(mode.name.span, "a `mode`", None);
    }
    if let Some(newline) = file.layout_names().first() {
        report(newline.span, "`lines`", None);
    }
    for soft in &file.soft_keywords {
        report(soft.name.span, "`soft`", Some("remove it, since no literal is reserved"));
    }
    for token in &file.tokens {
        if token.is_skipped {
            report(
                token.name.span,
                "`skip`",
                Some("declare a `token`, and write it in the rules where it is valid"),
            );
        } else if let Some(feature) = find_token_feature(token) {
            report(token.name.span, feature, None);
        }
    }
    let mut worklist: Vec<&Term> = file.rules.iter().flat_map(Rule::terms).rev().collect();
    while let Some(term) = worklist.pop() {
        match term.kind {
            TermKind::Any => report(term.span, "`.`", Some("any character is `r\"(?s:.)\"`")),
            TermKind::Difference(..) => {
                report(term.span, "`-`", Some("subtract characters in a regex, as in `r\"[a-z--x]\"`"));
            }
            _ => worklist.extend(term.children().into_iter().rev()),
        }
    }
    errors
}

/// Returns the first feature of `token` that needs a lexer.
fn find_token_feature(token: &Token) -> Option<&'static str> {
    let attributes = &token.attributes;
    let features = [
        (token.is_bare, "a token without a pattern"),
        (matches!(token.definition, TokenDefinition::Nested(..)), "`nested`"),
        (attributes.adjacent, "`#[adjacent]`"),
        (attributes.as_token.is_some(), "`#[as]`"),
        (attributes.contextual, "`#[contextual]`"),
        (attributes.more, "`#[more]`"),
        (!attributes.mode_changes.is_empty(), "a change of mode"),
        (attributes.scan.is_some(), "`#[scan]`"),
    ];
    features.into_iter().find(|&(is_used, _)| is_used).map(|(_, feature)| feature)
}

//! Operations on grammars from the formats that define no lexer: BNF and yacc.

use grammar_core::analysis::ShortestSentences;
use grammar_core::diagnostics::{Diagnostic, SpanId, limits};
use grammar_core::grammar::{Bnf, Grammar, Matcher, Pattern, Token, TokenId};
use std::collections::BTreeSet;

/// The text that the command appends to an input, for the end-of-input token that a yacc file declares.
pub const END_MARKER: &str = "\u{4}";

/// Sets the token count of `grammar`, disables lints, and checks the size limits of the parser tables.
pub fn finalize_grammar(grammar: &mut Grammar, diagnostics: &mut Vec<Diagnostic>) {
    grammar.bnf.token_count = grammar.tokens.len();
    // The fixes of lints are in the native syntax.
    for token in &mut grammar.tokens {
        token.allow_suspicious = true;
    }
    for rule in &mut grammar.rules {
        rule.allow_suspicious = true;
    }
    diagnostics.extend(grammar.check_size(SpanId::default()));
    for production in &grammar.bnf.productions {
        if production.rhs.len() > limits::MAX_RHS_LENGTH {
            let message = format!("an alternative has at most {} symbols", limits::MAX_RHS_LENGTH);
            diagnostics.push(Diagnostic::error(production.span, message));
        }
    }
}

/// Returns `grammar` with its productions replaced by the productive ones of `bnf`, renumbered.
pub fn retain_productive(grammar: &Grammar, bnf: &Bnf) -> Grammar {
    let shortest = ShortestSentences::new(bnf);
    let mut result = Grammar { bnf: bnf.with_productions([]), ..grammar.clone() };
    for production in &bnf.productions {
        if shortest.sequence_length(&production.rhs).is_some() {
            result.add_production(
                production.rule,
                production.rhs.clone(),
                production.span,
                production.precedence,
            );
        }
    }
    result
}

/// Returns true if `token` is yacc's predefined `error` token.
pub fn is_error_token(grammar: &Grammar, token: TokenId) -> bool {
    grammar.is_yacc && grammar[token].name.as_deref() == Some("error")
}

/// Returns `original` with a lexer: a token without a pattern matches its literal or its name, `end_token`
/// matches [`END_MARKER`], and whitespace is skipped. If a literal and a name have the same text, the literal
/// gets it.
pub fn add_default_patterns(original: &Grammar, end_token: Option<TokenId>) -> Grammar {
    let mut grammar = original.clone();
    let class_tokens: BTreeSet<TokenId> = original.patterns.iter().map(|pattern| pattern.token).collect();
    // A keyword must not shadow the letters that a character class would match one by one.
    for token in &mut grammar.tokens[2..] {
        token.is_contextual = !class_tokens.is_empty();
    }
    let ids = (2..original.tokens.len())
        .map(TokenId)
        .filter(|&id| !class_tokens.contains(&id) && end_token != Some(id));
    let literals = ids.clone().filter_map(|id| Some((id, original[id].literal.as_deref()?)));
    let names = ids.filter_map(|id| Some((id, original[id].name.as_deref()?)));
    let mut used_texts = BTreeSet::new();
    let distinct_texts = literals.chain(names).filter(|&(_, text)| used_texts.insert(text));
    for (id, text) in distinct_texts.chain(end_token.map(|id| (id, END_MARKER))) {
        grammar.patterns.push(Pattern::new(id, Matcher::Literal(text.into()), original[id].span));
    }
    let whitespace = grammar.add_token(Token::named("SPACE", SpanId::default()));
    grammar.patterns.push(Pattern::new(
        whitespace,
        Matcher::Regex(whitespace_regex(original)),
        SpanId::default(),
    ));
    grammar
}

/// Returns the regex for the whitespace to skip, which excludes the characters that start a literal.
///
/// If `grammar` has character classes, it matches one character, so that it is never longer than a class.
pub fn whitespace_regex(grammar: &Grammar) -> String {
    if !grammar.patterns.is_empty() {
        return r"\s".into();
    }
    let excluded: String = grammar
        .tokens
        .iter()
        .filter_map(|token| token.literal.as_ref()?.chars().next())
        .filter(|character| character.is_whitespace())
        .flat_map(char::escape_default)
        .collect();
    if excluded.is_empty() { r"\s+".into() } else { format!(r"[\s--[{excluded}]]+") }
}

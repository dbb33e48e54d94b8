//! Front end for BNF and for Wirth's, ISO's and W3C's EBNF, as textbooks, slides and specifications print
//! them.
//!
//! The passes are: `comments` blanks the comments, `split_rules` finds the rules, `bnf_parser` or
//! `ebnf_parser` parses each body, `epsilon` removes the spellings of the empty string, `terminals` converts
//! W3C's terminals to regexes, and `lower` builds the grammar.
//!
//! These formats have no single standard, so the passes use heuristics. Each heuristic decision
//! is reported in a note, whose help says how to get the other interpretation.

mod ast;
mod bnf_parser;
mod classes;
mod comments;
mod ebnf_lexer;
mod ebnf_parser;
mod epsilon;
mod exceptions;
mod lexical;
mod lower;
mod ranges;
mod regexes;
mod split_rules;
mod split_words;
mod terminals;

pub use split_words::SymbolSplitting;

use super::SemanticToken;
use super::context::{LoadContext, QUOTE_HELP};
use grammar_core::diagnostics::{Diagnostic, has_errors};
use grammar_core::grammar::Grammar;
use lexical::RuleNames;
use std::ops::Range;

/// Returns the semantic tokens of `text`, unsorted.
pub fn collect_semantic_tokens(text: &str) -> Vec<SemanticToken> {
    let mut context = LoadContext::new(text);
    load_grammar(&mut context, None);
    context.semantic_tokens
}

/// Parses and lowers `context.text`. Returns `None` if it has no rule.
///
/// With an explicit `splitting`, the file is always parsed as plain BNF.
pub(super) fn load_grammar(
    context: &mut LoadContext<'_>,
    splitting: Option<SymbolSplitting>,
) -> Option<Grammar> {
    let mut text = comments::blank_comments(context);
    let terminals_offset = terminals::blank_heading(&mut text);
    let text = &text;
    let (definitions, start_name) = split_rules::split_rules(text, context);
    if definitions.is_empty() {
        if !has_errors(&context.diagnostics) {
            context.report_error(0..0, "the file has no rule");
        }
        return None;
    }
    let names = RuleNames::new(definitions.iter().map(|definition| &text[definition.name.clone()]));
    let bodies: Vec<_> =
        definitions.iter().map(|definition| ebnf_lexer::tokenize_body(text, definition, &names)).collect();
    if splitting.is_none()
        && let Some(range) = ebnf_lexer::find_abnf_operator(text, &definitions, &bodies)
    {
        let error =
            Diagnostic::error(context.add_span(range), "this operator is ABNF, and the file is read as EBNF");
        context.diagnostics.push(error.help("give the file the extension .abnf").help(QUOTE_HELP));
        return None;
    }
    let is_ebnf = splitting.is_none() && (terminals_offset.is_some() || ebnf_lexer::is_ebnf(&bodies, &names));
    let (mut rules, first_split_word) = if is_ebnf {
        (ebnf_parser::parse_rules(&definitions, &bodies, &names, context), None)
    } else {
        bnf_parser::parse_rules(text, &definitions, &names, splitting, context)
    };
    epsilon::remove_epsilons(text, &mut rules, &names, context);
    exceptions::evaluate_exceptions(text, &mut rules, context);
    let terminals = terminals_offset
        .map(|offset| terminals::extract_terminals(text, &mut rules, offset, context))
        .unwrap_or_default();
    let grammar = lower::lower_rules(text, &mut rules, terminals, start_name, is_ebnf, context);
    if let Some(word) = first_split_word {
        report_split_word(word, &grammar, context);
    }
    Some(grammar)
}

/// Reports that the word at `range` was split into several symbols, and lists all symbols of `grammar`.
fn report_split_word(range: Range<usize>, grammar: &Grammar, context: &mut LoadContext<'_>) {
    let literals: Vec<&str> =
        grammar.tokens[2..].iter().map(|token| token.literal.as_deref().unwrap_or_default()).collect();
    let message = format!("`{}` is read as several symbols", &context.text[range.clone()]);
    let note = context
        .create_note(range, message)
        .note(format!("rules: {}", grammar.bnf.names.join("  ")))
        .note(format!("tokens: {}", literals.join("  ")))
        .help("`--symbols words` splits at spaces only and `--symbols letters` after each letter");
    context.diagnostics.push(note);
}

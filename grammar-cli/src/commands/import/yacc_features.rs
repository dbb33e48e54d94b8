//! Removes the yacc features that the native format lacks: mid-rule actions, `error`, and an end-of-input
//! token.

use crate::formats::{is_error_token, retain_productive};
use grammar_core::analysis::GrammarSets;
use grammar_core::diagnostics::format_list;
use grammar_core::grammar::{Bnf, END, Grammar, Production, Symbol, TokenId};

/// Returns `grammar` without mid-rule actions, `end_token`, and the productions that contain `error` or
/// become unproductive without those. Appends to `warnings` what is lost.
pub fn remove_yacc_features(
    grammar: &Grammar,
    end_token: Option<TokenId>,
    warnings: &mut Vec<String>,
) -> Grammar {
    let bnf = &grammar.bnf;
    let is_action = |symbol: Symbol| symbol.rule().is_some_and(|rule| bnf.names[rule.0].starts_with("$@"));
    let is_error = |symbol: Symbol| symbol.token().is_some_and(|token| is_error_token(grammar, token));
    if let Some(production) = end_token.and_then(|token| find_early_end_token(bnf, token)) {
        let name = &bnf.names[production.rule.0];
        warnings
            .push(format!("`{name}` requires the end of the input, but is imported without that condition"));
    }
    if let Some(rules) = format_rules_containing(bnf, is_action) {
        warnings.push(format!("move the mid-rule actions of {rules} into rules"));
    }
    if let Some(rules) = format_rules_containing(bnf, is_error) {
        let replacement = "recovery is automatic, and `#[recover]` gives a value";
        warnings.push(format!("the `error` alternatives of {rules} are left out: {replacement}"));
    }
    let mut stripped = bnf.filter_productions(|production| {
        !production.symbols().any(is_error) && !is_action(Symbol::Rule(production.rule))
    });
    let end_symbol = end_token.map(Symbol::Token);
    for production in &mut stripped.productions {
        production
            .rhs
            .retain(|symbol_ref| !is_action(symbol_ref.symbol) && Some(symbol_ref.symbol) != end_symbol);
    }
    retain_productive(grammar, &stripped)
}

/// Returns the first production in which other symbols can follow `end_token`, so that removing it changes
/// the language.
fn find_early_end_token(bnf: &Bnf, end_token: TokenId) -> Option<&Production> {
    let follow = GrammarSets::new(bnf).follow;
    bnf.productions.iter().find(|production| {
        let ends_input = follow[production.rule.0].iter().all(|token| token == END.0 || token == end_token.0);
        production
            .symbols()
            .rev()
            .skip(usize::from(ends_input))
            .any(|symbol| symbol == Symbol::Token(end_token))
    })
}

/// Lists the rules that have a symbol that satisfies `predicate`. Returns `None` if there is none.
fn format_rules_containing(bnf: &Bnf, predicate: impl Fn(Symbol) -> bool) -> Option<String> {
    let mut names: Vec<String> = bnf
        .productions
        .iter()
        .filter(|production| production.symbols().any(&predicate))
        .map(|production| format!("`{}`", bnf.names[production.rule.0]))
        .collect();
    names.dedup();
    (!names.is_empty()).then(|| format_list(names, "and"))
}

//! Finds the start rules for which the lexer must omit the `NEWLINE` of the last line.

use crate::grammar::{Grammar, Symbol};

/// Properties of the sentences that a symbol, or a sequence of symbols, derives.
#[derive(Clone, Copy, Default, PartialEq)]
struct Suffixes {
    /// Some sentence consists of zero or more `DEDENT` tokens. The end-of-input token counts as one.
    can_be_only_dedents: bool,
    /// Some sentence ends in `NEWLINE`, followed by zero or more `DEDENT` tokens.
    can_end_in_newline: bool,
}

/// Returns the indices in `Bnf::start_rules` of the rules that cannot end in `NEWLINE`, with or without
/// `DEDENT` tokens after it. Computed by fixed-point iteration. Empty for a grammar without `lines`.
pub fn find_starts_without_newline(grammar: &Grammar) -> Vec<u16> {
    let Some(layout) = grammar.layout else { return Vec::new() };
    let dedent = layout.indentation.map(|[_, dedent]| dedent);
    let mut by_rule = vec![Suffixes::default(); grammar.rules.len()];
    let mut has_changed = true;
    while has_changed {
        has_changed = false;
        for production in grammar.bnf.productions.iter().rev() {
            let mut prefix = Suffixes { can_be_only_dedents: true, can_end_in_newline: false };
            for symbol in production.symbols() {
                let next = match symbol {
                    Symbol::Rule(rule) => by_rule[rule.0],
                    Symbol::Token(token) => Suffixes {
                        can_be_only_dedents: Some(token) == dedent || Some(token) == grammar.end_token,
                        can_end_in_newline: token == layout.newline,
                    },
                };
                prefix.can_be_only_dedents &= next.can_be_only_dedents;
                prefix.can_end_in_newline &= next.can_be_only_dedents;
                prefix.can_end_in_newline |= next.can_end_in_newline;
            }
            let current = &mut by_rule[production.rule.0];
            let previous = *current;
            current.can_be_only_dedents |= prefix.can_be_only_dedents;
            current.can_end_in_newline |= prefix.can_end_in_newline;
            has_changed |= *current != previous;
        }
    }
    (0..)
        .zip(&grammar.bnf.start_rules)
        .filter(|(_, rule)| !by_rule[rule.0].can_end_in_newline)
        .map(|(index, _)| index)
        .collect()
}

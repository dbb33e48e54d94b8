//! Unique names for the symbols of a grammar, and numbers for its productions, as the command prints them.

use crate::output::join_strings;
use grammar_core::analysis::GrammarSets;
use grammar_core::grammar::{
    Bnf, Grammar, Production, ProductionId, ProductionOrigin, RuleId, Symbol, Token, TokenId,
};
use grammar_core::lr::{AugmentedGrammar, ItemId};
use grammar_core::util::BitSet;
use std::collections::BTreeSet;

/// Allocates unique names.
pub struct NameAllocator(BTreeSet<String>);

impl NameAllocator {
    /// Creates an allocator that never returns one of `reserved`.
    pub fn with_reserved(reserved: impl IntoIterator<Item = String>) -> Self {
        Self(reserved.into_iter().collect())
    }

    /// Reserves `name`. Returns false if it is already reserved.
    pub fn try_reserve(&mut self, name: &str) -> bool {
        self.0.insert(name.into())
    }

    /// Reserves and returns the first free name among `candidate(1)`, `candidate(2)` and so on.
    pub fn allocate_first_free(&mut self, candidate: impl Fn(usize) -> String) -> String {
        (1..).map(candidate).find(|name| self.try_reserve(name)).unwrap_or_default()
    }

    /// Reserves and returns `preferred`, followed by `separator` and a number if it is not free.
    pub fn allocate_with_separator(&mut self, preferred: &str, separator: char) -> String {
        self.allocate_first_free(|count| {
            if count == 1 { preferred.into() } else { format!("{preferred}{separator}{count}") }
        })
    }

    /// Reserves and returns `preferred`, with a suffix such as `_2` if it is not free.
    pub fn allocate(&mut self, preferred: &str) -> String {
        self.allocate_with_separator(preferred, '_')
    }

    /// Reserves and returns a Rust identifier derived from `preferred`. A prime becomes `_tail`.
    pub fn allocate_identifier(&mut self, preferred: &str) -> String {
        let expanded = preferred.replace('\'', "_tail");
        let words = expanded.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
        let stem = join_strings(words.filter(|word| !word.is_empty()), "_");
        let is_name = stem.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_') && stem != "_";
        self.allocate(&if is_name { stem } else { format!("symbol{stem}") })
    }
}

/// Returns the declared names of the tokens of `grammar`.
pub fn list_token_names(grammar: &Grammar) -> impl Iterator<Item = String> {
    grammar.tokens.iter().filter_map(|token| token.name.clone())
}

/// The printed names of tokens and rules, and the printed numbers of productions.
pub struct SymbolNames<'a> {
    pub bnf: &'a Bnf,
    pub tokens: Vec<String>,
    pub rules: Vec<String>,
    /// Numbered from 1 in source order. Productions that only the augmented grammar has follow those, and its
    /// start productions are 0.
    pub production_numbers: Vec<usize>,
}

impl<'a> SymbolNames<'a> {
    /// Names the symbols of `bnf`, which is that of `grammar` or of its augmented grammar.
    pub fn new(grammar: &Grammar, bnf: &'a Bnf) -> Self {
        let mut names =
            NameAllocator::with_reserved(list_token_names(grammar).chain(["$".into(), "ε".into()]));
        let rule = |rule: RuleId| {
            if bnf.rules[rule.0].is_empty() && !grammar.is_named(rule) {
                String::new()
            } else {
                names.allocate_with_separator(&bnf.names[rule.0], '#')
            }
        };
        let rules = bnf.rule_ids().map(rule).collect();
        let token = |(index, token): (usize, &Token)| match (token.alias_of, &token.name, &token.literal) {
            (Some(name), ..) => format_alias(grammar, &grammar[name], TokenId(index)),
            (_, None, Some(text)) if !names.0.contains(text) && !needs_quotes(text) => text.clone(),
            _ => token.to_string(),
        };
        let tokens = grammar.tokens.iter().enumerate().map(token).collect();
        let mut last_number = grammar.bnf.productions.len();
        let number = |production: &Production| match &production.origin {
            ProductionOrigin::Alternative(origin, children)
                if children.iter().all(|child| *child == ProductionOrigin::Symbol) =>
            {
                origin.0 + 1
            }
            ProductionOrigin::Symbol => 0,
            _ => {
                last_number += 1;
                last_number
            }
        };
        Self { bnf, tokens, rules, production_numbers: bnf.productions.iter().map(number).collect() }
    }

    /// Returns the printed name of `symbol`.
    pub fn symbol_name(&self, symbol: Symbol) -> &str {
        match symbol {
            Symbol::Token(token) => &self.tokens[token.0],
            Symbol::Rule(rule) => &self.rules[rule.0],
        }
    }

    /// Returns the names of the tokens in `set`.
    pub fn format_token_set(&self, set: &BitSet) -> Vec<String> {
        set.iter().map(|token| self.tokens[token].clone()).collect()
    }

    /// Returns the names in FIRST(`rule`), with `ε` if the rule is nullable.
    pub fn format_first_set(&self, sets: &GrammarSets, rule: usize) -> Vec<String> {
        self.format_token_set(&sets.first[rule])
            .into_iter()
            .chain(sets.nullable[rule].then(|| "ε".into()))
            .collect()
    }

    /// Returns the tokens in the order of a table's columns, with the end of the input last.
    pub fn token_columns(&self) -> impl Iterator<Item = usize> + Clone + use<> {
        (2..self.bnf.token_count).chain([0])
    }

    /// Formats `production`, with `marker` before the symbol at index `dot`, if that is given.
    fn format_with_marker(
        &self,
        production: &Production,
        dot: Option<usize>,
        marker: &'static str,
    ) -> String {
        let mut words: Vec<&str> = production.symbols().map(|symbol| self.symbol_name(symbol)).collect();
        if let Some(dot) = dot {
            words.insert(dot, marker);
        }
        format!("{} -> {}", self.rules[production.rule.0], words.join(" "))
    }

    /// Formats a production as `A -> x y`, or as `A -> ε`.
    pub fn format_production(&self, id: ProductionId) -> String {
        self.format_with_marker(&self.bnf[id], self.bnf[id].rhs.is_empty().then_some(0), "ε")
    }

    /// Formats an LR item as `A -> x • y`.
    pub fn format_item(&self, augmented: &AugmentedGrammar, item: ItemId) -> String {
        self.format_with_marker(
            &self.bnf[augmented.items[item].production],
            Some(augmented.items[item].dot),
            "•",
        )
    }
}

/// Returns `NAME(on)` for the token that stands for `NAME` where its text is `on`.
fn format_alias(grammar: &Grammar, name: &Token, token: TokenId) -> String {
    let keywords = grammar.tokens.iter().filter(|keyword| keyword.fallback_token == Some(token));
    format!("{name}({})", join_strings(keywords.filter_map(|keyword| keyword.literal.as_ref()), ","))
}

/// Returns true if a literal's bare text would look like several symbols, or like a quoted one.
fn needs_quotes(text: &str) -> bool {
    text.chars().any(|c| c.is_whitespace() || c.is_control())
        || text.len() > 1 && text.starts_with('"') && text.ends_with('"')
}

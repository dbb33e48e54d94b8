//! Earley's parser: the reference for the language, the first error and the tree of any grammar.

use crate::random_grammar::{BnfGrammar, Symbol};
use std::collections::BTreeSet;

/// A rule index, an alternative index, a dot position and an origin.
type Item = (usize, usize, usize, usize);

/// A rule index and the half-open range of its token indices.
pub type Node = (usize, usize, usize);

pub struct Chart<'a> {
    grammar: &'a BnfGrammar,
    tokens: &'a [char],
    /// One item set for each viable prefix of `tokens`.
    sets: Vec<BTreeSet<Item>>,
    completed: BTreeSet<Node>,
}

impl<'a> Chart<'a> {
    pub fn new(grammar: &'a BnfGrammar, tokens: &'a [char]) -> Self {
        let mut chart = Self { grammar, tokens, sets: Vec::new(), completed: BTreeSet::new() };
        let mut kernel: BTreeSet<Item> =
            (0..grammar.rules[0].len()).map(|alternative| (0, alternative, 0, 0)).collect();
        while !kernel.is_empty() {
            let position = chart.sets.len();
            chart.sets.push(kernel);
            while chart.predict_and_complete(position) {}
            kernel = tokens
                .get(position)
                .map(|&token| chart.advance_items(position, Symbol::Token(token)))
                .unwrap_or_default();
        }
        chart
    }

    fn symbol_after_dot(&self, (rule, alternative, dot, _): Item) -> Option<Symbol> {
        self.grammar.rules[rule][alternative].get(dot).copied()
    }

    fn advance_items(&self, position: usize, symbol: Symbol) -> BTreeSet<Item> {
        self.sets[position]
            .iter()
            .filter(|&&item| self.symbol_after_dot(item) == Some(symbol))
            .map(|&(rule, alternative, dot, origin)| (rule, alternative, dot + 1, origin))
            .collect()
    }

    /// Runs one pass of the predictor and the completer on the set at `position`. Returns whether the set
    /// grew.
    fn predict_and_complete(&mut self, position: usize) -> bool {
        let items = self.sets[position].clone();
        for &item in &items {
            let new_items = match self.symbol_after_dot(item) {
                Some(Symbol::Rule(rule)) => (0..self.grammar.rules[rule].len())
                    .map(|alternative| (rule, alternative, 0, position))
                    .collect(),
                Some(Symbol::Token(_)) => continue,
                None => {
                    self.completed.insert((item.0, item.3, position));
                    self.advance_items(item.3, Symbol::Rule(item.0))
                }
            };
            self.sets[position].extend(new_items);
        }
        self.sets[position].len() > items.len()
    }

    /// Returns the index of the first unexpected token and the expected tokens, with `$` for the end of
    /// input.
    pub fn find_error(&self) -> Option<(usize, BTreeSet<char>)> {
        let position = self.sets.len() - 1;
        let can_end = self.completed.contains(&(0, 0, position));
        let tokens = self.sets[position].iter().filter_map(|&item| {
            if let Some(Symbol::Token(token)) = self.symbol_after_dot(item) { Some(token) } else { None }
        });
        (position < self.tokens.len() || !can_end)
            .then(|| (position, tokens.chain(can_end.then_some('$')).collect()))
    }

    /// Returns the nodes of named rules in post-order. The parse must be unambiguous.
    pub fn collect_nodes(&self, (rule, start, end): Node) -> Vec<Node> {
        let children = self.grammar.rules[rule]
            .iter()
            .find_map(|symbols| self.match_symbols(symbols, start, end))
            .unwrap();
        children
            .into_iter()
            .flat_map(|child| self.collect_nodes(child))
            .chain((rule < self.grammar.named_rule_count).then_some((rule, start, end)))
            .collect()
    }

    /// Returns the child nodes with which `symbols` derive the tokens `start..end`.
    fn match_symbols(&self, symbols: &[Symbol], start: usize, end: usize) -> Option<Vec<Node>> {
        match symbols {
            [] => (start == end).then(Vec::new),
            [Symbol::Token(token), rest @ ..] => (start < end && self.tokens[start] == *token)
                .then(|| self.match_symbols(rest, start + 1, end))?,
            [Symbol::Rule(rule), rest @ ..] => (start..=end)
                .filter(|&middle| self.completed.contains(&(*rule, start, middle)))
                .find_map(|middle| {
                    Some([vec![(*rule, start, middle)], self.match_symbols(rest, middle, end)?].concat())
                }),
        }
    }
}

//! Computes a shortest sentence of each rule, with Knuth's generalization of Dijkstra's algorithm.

use crate::grammar::{Bnf, ProductionId, RuleId, Symbol, SymbolRef, TokenId};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Lengths saturate at this value, because they can double with each rule.
const MAX_LENGTH: usize = 1 << 20;

/// A shortest derivation of each rule.
pub struct ShortestSentences<'a> {
    bnf: &'a Bnf,
    /// For each rule, the length in tokens of its shortest sentence and the production that derives it.
    /// `None` for an unproductive rule.
    shortest: Vec<Option<(usize, ProductionId)>>,
}

impl<'a> ShortestSentences<'a> {
    /// Computes the shortest derivations in `bnf`.
    pub fn new(bnf: &'a Bnf) -> Self {
        let mut sentences = Self { bnf, shortest: vec![None; bnf.rules.len()] };
        // For each rule, the productions that use it, once for each use.
        let mut dependents = vec![Vec::new(); bnf.rules.len()];
        // For each production, the number of its symbols whose length is still unknown.
        let mut unknown_counts = vec![0; bnf.productions.len()];
        let mut queue = BinaryHeap::new();
        for (index, production) in bnf.productions.iter().enumerate() {
            for rule in production.symbols().filter_map(Symbol::rule) {
                dependents[rule.0].push(index);
                unknown_counts[index] += 1;
            }
            if unknown_counts[index] == 0 {
                queue.push(Reverse((production.rhs.len(), index)));
            }
        }
        while let Some(Reverse((length, index))) = queue.pop() {
            let rule = bnf.productions[index].rule;
            if sentences.shortest[rule.0].is_some() {
                continue;
            }
            sentences.shortest[rule.0] = Some((length, ProductionId(index)));
            for &dependent in &dependents[rule.0] {
                let production = &bnf.productions[dependent];
                unknown_counts[dependent] -= 1;
                if unknown_counts[dependent] == 0
                    && sentences.shortest[production.rule.0].is_none()
                    && let Some(length) = sentences.sequence_length(&production.rhs)
                {
                    queue.push(Reverse((length, dependent)));
                }
            }
        }
        sentences
    }

    /// Returns the length in tokens of the shortest sentence of `symbol`, or `None` if it is unproductive.
    pub fn length(&self, symbol: Symbol) -> Option<usize> {
        match symbol {
            Symbol::Token(_) => Some(1),
            Symbol::Rule(rule) => self.shortest[rule.0].map(|(length, _)| length),
        }
    }

    /// Returns the sum of the lengths of `symbols`, capped at `MAX_LENGTH`, or `None` if one is unproductive.
    pub fn sequence_length(&self, symbols: &[SymbolRef]) -> Option<usize> {
        symbols
            .iter()
            .try_fold(0, |sum, symbol_ref| Some((sum + self.length(symbol_ref.symbol)?).min(MAX_LENGTH)))
    }

    /// Returns the production that derives the shortest sentence of `rule`, or `None` if it is unproductive.
    pub fn production(&self, rule: RuleId) -> Option<ProductionId> {
        self.shortest[rule.0].map(|(_, production)| production)
    }

    /// Returns the shortest sentence of `symbol`, truncated to `max_tokens`. Empty if it is unproductive.
    pub fn sentence(&self, symbol: Symbol, max_tokens: usize) -> Vec<TokenId> {
        let mut tokens = Vec::new();
        let mut stack = vec![symbol];
        while tokens.len() < max_tokens
            && let Some(symbol) = stack.pop()
        {
            match symbol {
                Symbol::Token(token) => tokens.push(token),
                Symbol::Rule(rule) => {
                    // The derivation of an empty sentence can be exponentially large, and adds no token.
                    if let Some((1.., production)) = self.shortest[rule.0] {
                        stack.extend(self.bnf[production].symbols().rev());
                    }
                }
            }
        }
        tokens
    }
}

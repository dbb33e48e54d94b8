//! Computes nullable, FIRST, FOLLOW and director sets, with DeRemer and Pennello's Digraph algorithm.

use super::ShortestSentences;
use crate::grammar::{Bnf, END, Production, RuleId, Symbol, SymbolRef};
use crate::util::{BitSet, graph};

/// The nullable flag, FIRST set and FOLLOW set of each rule, indexed by `RuleId`.
#[derive(Clone)]
pub struct GrammarSets {
    token_count: usize,
    pub nullable: Vec<bool>,
    pub first: Vec<BitSet>,
    /// Only uses in reachable rules count. A start rule is followed by `END`.
    pub follow: Vec<BitSet>,
}

impl GrammarSets {
    /// Computes the sets of all rules of `bnf`.
    pub fn new(bnf: &Bnf) -> Self {
        let shortest = ShortestSentences::new(bnf);
        let mut sets = Self {
            token_count: bnf.token_count,
            nullable: bnf.rule_ids().map(|rule| shortest.length(Symbol::Rule(rule)) == Some(0)).collect(),
            first: vec![BitSet::new(bnf.token_count); bnf.rules.len()],
            follow: Vec::new(),
        };
        for production in &bnf.productions {
            if let Some(last) = sets.leading_symbols(&production.rhs).last()
                && let Symbol::Token(token) = last.symbol
            {
                sets.first[production.rule.0].insert(token.0);
            }
        }
        let left_corners = compute_left_corners(bnf, &sets);
        graph::propagate_sets(&mut sets.first, &left_corners);
        sets.follow = sets.compute_follow_where(bnf, |_, _| true, |_| true);
        sets
    }

    /// Computes a restricted FOLLOW set for each rule.
    ///
    /// The use at `index` in `production` contributes only if `includes_use(production, index)`. A rule
    /// passes its own set to the rules at the end of its productions only if `propagates_follow(rule)`.
    pub fn compute_follow_where(
        &self,
        bnf: &Bnf,
        includes_use: impl Fn(&Production, usize) -> bool,
        propagates_follow: impl Fn(RuleId) -> bool,
    ) -> Vec<BitSet> {
        let mut follow = vec![self.empty_token_set(); bnf.rules.len()];
        let mut inherits_from = vec![Vec::new(); bnf.rules.len()];
        for start_rule in &bnf.start_rules {
            follow[start_rule.0].insert(END.0);
        }
        let reachable = bnf.find_reachable_rules();
        for production in bnf.productions.iter().filter(|production| reachable.contains(production.rule.0)) {
            for (index, symbol_ref) in production.rhs.iter().enumerate() {
                let Symbol::Rule(rule) = symbol_ref.symbol else { continue };
                if !includes_use(production, index) {
                    continue;
                }
                let is_rest_nullable = self.add_first(&production.rhs[index + 1..], &mut follow[rule.0]);
                if is_rest_nullable && propagates_follow(production.rule) {
                    inherits_from[rule.0].push(production.rule.0);
                }
            }
        }
        graph::propagate_sets(&mut follow, &inherits_from);
        follow
    }

    /// Returns an empty set with capacity for all tokens that rules can use.
    pub fn empty_token_set(&self) -> BitSet {
        BitSet::new(self.token_count)
    }

    /// Returns true if `symbol` derives the empty string.
    pub fn is_nullable(&self, symbol: Symbol) -> bool {
        matches!(symbol, Symbol::Rule(rule) if self.nullable[rule.0])
    }

    /// Returns true if all of `symbols` derive the empty string.
    pub fn is_sequence_nullable(&self, symbols: &[SymbolRef]) -> bool {
        symbols.iter().all(|symbol_ref| self.is_nullable(symbol_ref.symbol))
    }

    /// Returns the prefix of `symbols` up to and including the first that is not nullable.
    pub fn leading_symbols<'a>(&self, symbols: &'a [SymbolRef]) -> &'a [SymbolRef] {
        let non_nullable = symbols.iter().position(|symbol_ref| !self.is_nullable(symbol_ref.symbol));
        non_nullable.map_or(symbols, |index| &symbols[..=index])
    }

    /// Adds FIRST(`symbols`) to `set`. Returns true if `symbols` is nullable.
    pub fn add_first(&self, symbols: &[SymbolRef], set: &mut BitSet) -> bool {
        for symbol_ref in symbols {
            match symbol_ref.symbol {
                Symbol::Token(token) => set.insert(token.0),
                Symbol::Rule(rule) => set.union_with(&self.first[rule.0]),
            };
            if !self.is_nullable(symbol_ref.symbol) {
                return false;
            }
        }
        true
    }

    /// Returns true if inlining `symbol_ref` preserves the meaning of its `#[greedy]`, or it has none.
    ///
    /// Inlining moves the attribute to the first symbol of each alternative, so none may be nullable.
    pub fn can_inline_greedy(&self, bnf: &Bnf, symbol_ref: SymbolRef) -> bool {
        match symbol_ref.symbol {
            Symbol::Rule(rule) if symbol_ref.is_greedy => bnf
                .alternatives(rule)
                .filter_map(|alternative| alternative.rhs.first())
                .all(|first| !self.is_nullable(first.symbol)),
            _ => true,
        }
    }

    /// Returns FIRST(`symbols`).
    pub fn first_of(&self, symbols: &[SymbolRef]) -> BitSet {
        let mut first = self.empty_token_set();
        self.add_first(symbols, &mut first);
        first
    }

    /// Returns true if `token` is in FIRST(`symbols`), without building that set.
    pub fn can_start_with(&self, symbols: &[SymbolRef], token: usize) -> bool {
        self.leading_symbols(symbols).iter().any(|symbol_ref| match symbol_ref.symbol {
            Symbol::Token(first) => first.0 == token,
            Symbol::Rule(rule) => self.first[rule.0].contains(token),
        })
    }

    /// Returns FIRST(`suffix` FOLLOW(`rule`)): the valid lookaheads when `suffix` remains of `rule`.
    pub fn director_set(&self, rule: RuleId, suffix: &[SymbolRef]) -> BitSet {
        let mut director = self.empty_token_set();
        if self.add_first(suffix, &mut director) {
            director.union_with(&self.follow[rule.0]);
        }
        director
    }
}

/// Computes the left-corner graph: an edge leads from each rule to each rule that occurs in one of its
/// productions after a nullable prefix. A cycle is left recursion.
pub fn compute_left_corners(bnf: &Bnf, sets: &GrammarSets) -> Vec<Vec<usize>> {
    compute_left_corners_from(bnf, sets, |_| 0)
}

/// Computes the left-corner graph without the first symbol of directly left-recursive productions.
/// A cycle is indirect or hidden left recursion.
pub fn compute_indirect_left_corners(bnf: &Bnf, sets: &GrammarSets) -> Vec<Vec<usize>> {
    compute_left_corners_from(bnf, sets, |production| usize::from(production.is_left_recursive()))
}

/// Computes the left-corner graph from the symbols at `first_index(production)` and after it.
fn compute_left_corners_from(
    bnf: &Bnf,
    sets: &GrammarSets,
    first_index: fn(&Production) -> usize,
) -> Vec<Vec<usize>> {
    let mut left_corners = vec![Vec::new(); bnf.rules.len()];
    for production in &bnf.productions {
        for symbol_ref in &sets.leading_symbols(&production.rhs)[first_index(production)..] {
            if let Symbol::Rule(rule) = symbol_ref.symbol {
                left_corners[production.rule.0].push(rule.0);
            }
        }
    }
    left_corners
}

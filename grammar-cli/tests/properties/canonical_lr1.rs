//! Knuth's canonical LR(1) construction: the reference for grammar classes and for the valid tokens of a
//! state.

use crate::random_grammar::{BnfGrammar, Symbol};
use std::collections::{BTreeMap, BTreeSet};

/// A rule index, an alternative index, a dot position and a lookahead token.
type Item = (usize, usize, usize, char);
pub type State = BTreeSet<Item>;

/// An augmented grammar with its FIRST sets. A space stands for the empty string, and `$` for the end of
/// input.
pub struct CanonicalLr1 {
    rules: Vec<Vec<Vec<Symbol>>>,
    first: Vec<BTreeSet<char>>,
}

impl CanonicalLr1 {
    pub fn new(grammar: &BnfGrammar) -> Self {
        let rules = [grammar.rules.clone(), vec![vec![vec![Symbol::Rule(0)]]]].concat();
        let mut automaton = Self { first: vec![BTreeSet::new(); rules.len()], rules };
        loop {
            let compute_rule_first = |rule: &Vec<Vec<Symbol>>| {
                rule.iter().flat_map(|symbols| automaton.compute_first(symbols, ' ')).collect()
            };
            let next: Vec<BTreeSet<char>> = automaton.rules.iter().map(compute_rule_first).collect();
            if std::mem::replace(&mut automaton.first, next) == automaton.first {
                return automaton;
            }
        }
    }

    /// Returns FIRST of `symbols` followed by the token `after`.
    fn compute_first(&self, symbols: &[Symbol], after: char) -> BTreeSet<char> {
        let prepend = |rest: BTreeSet<char>, symbol: &Symbol| match *symbol {
            Symbol::Token(token) => BTreeSet::from([token]),
            Symbol::Rule(rule) => self.first[rule]
                .iter()
                .flat_map(|&c| if c == ' ' { rest.clone() } else { BTreeSet::from([c]) })
                .collect(),
        };
        symbols.iter().rev().fold(BTreeSet::from([after]), prepend)
    }

    fn symbols_after_dot(&self, &(rule, alternative, dot, _): &Item) -> &[Symbol] {
        &self.rules[rule][alternative][dot..]
    }

    fn compute_closure(&self, mut worklist: Vec<Item>) -> State {
        let mut state = State::new();
        while let Some(item) = worklist.pop() {
            if let (true, [Symbol::Rule(rule), after @ ..]) =
                (state.insert(item), self.symbols_after_dot(&item))
            {
                worklist.extend(self.compute_first(after, item.3).into_iter().flat_map(|c| {
                    (0..self.rules[*rule].len()).map(move |alternative| (*rule, alternative, 0, c))
                }));
            }
        }
        state
    }

    pub fn start_state(&self) -> State {
        self.compute_closure(vec![(self.rules.len() - 1, 0, 0, '$')])
    }

    pub fn compute_goto(&self, state: &State, symbol: Symbol) -> State {
        let kernel = state.iter().filter(|item| self.symbols_after_dot(item).first() == Some(&symbol));
        self.compute_closure(kernel.map(|item| (item.0, item.1, item.2 + 1, item.3)).collect())
    }

    /// Returns the rule and the right-hand side length of the reduction on lookahead `token`.
    pub fn find_reduction(&self, state: &State, token: char) -> Option<(usize, usize)> {
        state
            .iter()
            .find(|item| self.symbols_after_dot(item).is_empty() && item.3 == token)
            .map(|item| (item.0, item.2))
    }

    /// Returns whether `state` shifts or reduces on `token`.
    pub fn has_action(&self, state: &State, token: char) -> bool {
        state.iter().any(|item| {
            self.symbols_after_dot(item).first().map_or(item.3 == token, |&next| next == Symbol::Token(token))
        })
    }

    fn is_conflict_free(&self, state: &State) -> bool {
        let is_conflict = |complete_item: &Item, other: &Item| {
            self.symbols_after_dot(other)
                .first()
                .map_or(other != complete_item && other.3 == complete_item.3, |&next| {
                    next == Symbol::Token(complete_item.3)
                })
        };
        state
            .iter()
            .filter(|item| self.symbols_after_dot(item).is_empty())
            .all(|complete_item| !state.iter().any(|other| is_conflict(complete_item, other)))
    }

    /// Returns whether the grammar is LR(1), and whether it is LALR(1).
    pub fn classify(&self) -> (bool, bool) {
        let mut states = BTreeSet::new();
        let mut worklist = vec![self.start_state()];
        while let Some(state) = worklist.pop() {
            if states.insert(state.clone()) {
                let next: BTreeSet<&Symbol> =
                    state.iter().filter_map(|item| self.symbols_after_dot(item).first()).collect();
                worklist.extend(next.into_iter().map(|&symbol| self.compute_goto(&state, symbol)));
            }
        }
        let mut merged: BTreeMap<BTreeSet<_>, State> = BTreeMap::new();
        for state in &states {
            merged
                .entry(state.iter().map(|item| (item.0, item.1, item.2)).collect())
                .or_default()
                .extend(state);
        }
        (
            states.iter().all(|state| self.is_conflict_free(state)),
            merged.values().all(|state| self.is_conflict_free(state)),
        )
    }
}

//! Computes from the LR table which tokens are valid at the points where the lexer runs.

use crate::grammar::{Grammar, TokenId};
use crate::lr::{LrTable, StateId};
use crate::util::BitSet;
use std::collections::BTreeSet;

/// Answers queries about the tokens that the parser accepts as its next lookahead.
pub struct ValidTokens<'a> {
    grammar: &'a Grammar,
    table: &'a LrTable,
    /// The distinct sets of valid tokens in the start states and after each shift. Merged lookaheads make
    /// them supersets of the exact sets.
    sets: BTreeSet<BitSet>,
}

impl<'a> ValidTokens<'a> {
    /// Collects the sets of valid tokens of `table`.
    pub fn new(grammar: &'a Grammar, table: &'a LrTable) -> Self {
        let start_states = (0..grammar.bnf.start_rules.len()).map(StateId);
        let shifts =
            table.automaton.states.iter().flat_map(|state| state.token_transitions(grammar.bnf.token_count));
        let states = shifts.map(|transition| transition.target).chain(start_states);
        let distinct_states = BitSet::from_members(table.state_count(), states.map(|state| state.0));
        let sets = distinct_states.iter().map(|state| table[StateId(state)].valid_tokens()).collect();
        Self { grammar, table, sets }
    }

    /// Returns true if there is a point at which `token` is valid and `other` is not.
    pub fn is_valid_without(&self, token: TokenId, other: TokenId) -> bool {
        self.sets.iter().any(|set| set.contains(token.0) && !set.contains(other.0))
    }

    /// Returns true if `second` can be valid directly after `first`.
    pub fn can_precede(&self, first: TokenId, second: TokenId) -> bool {
        let mut targets = self.table.automaton.states.iter().filter_map(|state| state.target(first.0));
        !self.grammar.is_skipped(second) && targets.any(|state| self.table[state].has_action(second))
    }
}

//! The ACTION and GOTO table of an automaton, after conflict resolution.

use super::lookahead::{self, Lookaheads};
use super::{Action, AugmentedGrammar, Automaton, Conflict, ConflictResolver, StateId};
use crate::grammar::{Grammar, TokenId};
use crate::util::{BitSet, graph};
use std::ops::Index;
use std::rc::Rc;

/// An LR table. Indexing it by `StateId` gives a row of ACTION; the targets of shifts and gotos are the
/// transitions of `automaton`.
pub struct LrTable {
    pub automaton: Rc<Automaton>,
    pub rows: Vec<ActionRow>,
    /// All conflicts, resolved or not, ordered by state and token.
    pub conflicts: Vec<Conflict>,
}

/// The actions of one state that remain after conflict resolution.
pub struct ActionRow {
    /// The tokens that the state shifts.
    pub shifts: BitSet,
    /// The lookahead set of each of `State::reductions`.
    pub lookaheads: Vec<BitSet>,
}

impl ActionRow {
    /// Returns true if the state shifts or reduces on `token`.
    pub fn has_action(&self, token: TokenId) -> bool {
        self.shifts.contains(token.0) || self.lookaheads.iter().any(|lookahead| lookahead.contains(token.0))
    }

    /// Returns the tokens on which the state shifts or reduces.
    pub fn valid_tokens(&self) -> BitSet {
        self.lookaheads.iter().fold(self.shifts.clone(), |tokens, lookahead| tokens.union(lookahead))
    }

    /// Returns the tokens that have more than one action.
    fn find_conflicting_tokens(&self, augmented: &AugmentedGrammar) -> BitSet {
        let mut seen = self.shifts.clone();
        let mut conflicting = augmented.sets.empty_token_set();
        for lookahead in &self.lookaheads {
            conflicting.union_with(&seen.intersection(lookahead));
            seen.union_with(lookahead);
        }
        conflicting
    }
}

impl LrTable {
    /// Builds the table of `automaton` with the lookaheads of DeRemer and Pennello's algorithm.
    pub fn with_lalr_lookaheads(
        grammar: &Grammar,
        augmented: &AugmentedGrammar,
        automaton: Automaton,
    ) -> Self {
        let lookaheads = lookahead::compute_lalr_lookaheads(augmented, &automaton);
        Self::new(grammar, augmented, Rc::new(automaton), lookaheads)
    }

    /// Builds the table of `automaton`: records each conflict, and removes the actions that its resolution
    /// rules out.
    pub fn new(
        grammar: &Grammar,
        augmented: &AugmentedGrammar,
        automaton: Rc<Automaton>,
        lookaheads: Lookaheads,
    ) -> Self {
        let resolver = ConflictResolver::new(grammar, augmented);
        let mut rows: Vec<ActionRow> = lookahead::compute_shifted_tokens(augmented, &automaton)
            .into_iter()
            .zip(lookaheads)
            .map(|(shifts, lookaheads)| ActionRow { shifts, lookaheads })
            .collect();
        let mut conflicts = Vec::new();
        for (state, row) in automaton.state_ids().zip(&mut rows) {
            for (&production, lookahead) in automaton[state].reductions.iter().zip(&mut row.lookaheads) {
                for token in grammar.forbidden_follow(augmented.bnf[production].rule) {
                    lookahead.remove(token.0);
                }
            }
            let conflicting_tokens = row.find_conflicting_tokens(augmented);
            if conflicting_tokens.is_empty() {
                continue;
            }
            let reductions = &automaton[state].reductions;
            let context = resolver.compute_state_context(&automaton[state].kernel);
            for token in conflicting_tokens.iter() {
                let productions = reductions
                    .iter()
                    .zip(&row.lookaheads)
                    .filter_map(|(&production, lookahead)| lookahead.contains(token).then_some(production));
                let has_shift = row.shifts.contains(token);
                let conflict =
                    resolver.resolve_conflict(&context, state, TokenId(token), has_shift, productions);
                let remaining = conflict.remaining_actions();
                if !remaining.has_shift {
                    row.shifts.remove(token);
                }
                for (production, lookahead) in reductions.iter().zip(&mut row.lookaheads) {
                    if !remaining.reductions.contains(production) {
                        lookahead.remove(token);
                    }
                }
                conflicts.push(conflict);
            }
        }
        Self { automaton, rows, conflicts }
    }

    /// Returns the number of states.
    pub fn state_count(&self) -> usize {
        self.rows.len()
    }

    /// Returns true if no cell has more than one action after resolution.
    pub fn is_deterministic(&self) -> bool {
        !self.conflicts.iter().any(|conflict| conflict.remaining_actions().is_conflict())
    }

    /// Returns the conflicts that have more than one action after resolution.
    pub fn unresolved_conflicts(&self) -> Vec<&Conflict> {
        self.conflicts.iter().filter(|conflict| conflict.remaining_actions().is_conflict()).collect()
    }

    /// Returns the automaton as a graph over state indices, without the shifts that resolution removed.
    pub fn successors(&self, augmented: &AugmentedGrammar) -> Vec<Vec<usize>> {
        let collect_targets = |state: StateId| {
            let is_kept =
                |column: usize| column >= augmented.bnf.token_count || self[state].shifts.contains(column);
            let kept =
                self.automaton[state].transitions.iter().filter(|transition| is_kept(transition.column));
            kept.map(|transition| transition.target.0).collect()
        };
        self.automaton.state_ids().map(collect_targets).collect()
    }

    /// Returns the indices of the states that are reachable from a start state in `successors`.
    pub fn reachable_states(&self, augmented: &AugmentedGrammar) -> BitSet {
        graph::find_reachable(&self.successors(augmented), 0..augmented.bnf.start_rules.len())
    }

    /// Returns the actions of `state` on `token`: any shift, then the reductions in ascending order. More
    /// than one is an unresolved conflict, in which yacc takes the first.
    pub fn actions(&self, state: StateId, token: TokenId) -> Vec<Action> {
        let row = &self[state];
        let shift_target = self.automaton[state].target(token.0);
        let mut actions = Vec::new();
        if row.shifts.contains(token.0) {
            actions.extend(shift_target.map(Action::Shift));
        }
        for (&production, lookahead) in self.automaton[state].reductions.iter().zip(&row.lookaheads) {
            if lookahead.contains(token.0) {
                actions.push(Action::Reduce(production));
            }
        }
        if actions.is_empty() && shift_target.is_some() {
            actions.push(Action::Error);
        }
        actions
    }
}

impl Index<StateId> for LrTable {
    type Output = ActionRow;

    #[inline(always)]
    fn index(&self, state: StateId) -> &ActionRow {
        &self.rows.as_slice()[state.0]
    }
}

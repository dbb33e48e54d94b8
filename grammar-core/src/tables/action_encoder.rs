//! Numbers the LR states for the packed tables, and encodes the cells of ACTION.

use crate::grammar::Grammar;
use crate::lr::{Action, AugmentedGrammar, LrTable, State, StateId};
use grammar_runtime::encoding::{ACCEPT, REDUCE};

/// The non-empty cells of a row, each as a column and a value, in ascending order of column.
pub(super) type SparseRow = Vec<(usize, usize)>;

/// The numbering of states in the packed tables, and the encoding of actions that follows from it.
pub(super) struct ActionEncoder<'a> {
    augmented: &'a AugmentedGrammar,
    /// The states that have a row, in ascending order.
    pub row_states: Vec<StateId>,
    /// For each state, the index of its row. For a state with a default reduction, the number of rows plus
    /// that production.
    state_numbers: Vec<usize>,
}

impl<'a> ActionEncoder<'a> {
    /// Numbers the states of `table`. With `has_default_reductions`, a state with a single reduction gets no row.
    pub fn new(
        grammar: &Grammar,
        augmented: &'a AugmentedGrammar,
        table: &LrTable,
        has_default_reductions: bool,
    ) -> Self {
        let find_default_reduction = |state: &State| match state.reductions[..] {
            [only]
                if has_default_reductions
                    && state.transitions.is_empty()
                    && grammar.forbidden_follow(augmented.bnf[only].rule).is_empty()
                    && !augmented.is_start_production(only) =>
            {
                Some(only)
            }
            _ => None,
        };
        let automaton = &table.automaton;
        let row_states: Vec<StateId> = automaton
            .state_ids()
            .filter(|&state| find_default_reduction(&automaton[state]).is_none())
            .collect();
        let mut state_numbers = Vec::new();
        let mut row_count = 0;
        for state in &automaton.states {
            if let Some(production) = find_default_reduction(state) {
                state_numbers.push(row_states.len() + production.0);
            } else {
                state_numbers.push(row_count);
                row_count += 1;
            }
        }
        Self { augmented, row_states, state_numbers }
    }

    /// Returns the number by which the runtime knows `state`.
    pub fn state_number(&self, state: StateId) -> usize {
        self.state_numbers[state.0]
    }

    /// Returns the value of the ACTION cell for `action`.
    pub fn encode(&self, action: Action) -> usize {
        match action {
            Action::Shift(target) => self.state_number(target),
            Action::Reduce(production) if self.augmented.is_start_production(production) => ACCEPT.into(),
            Action::Reduce(production) => usize::from(REDUCE) + production.0,
            Action::Error => 0,
        }
    }

    /// Returns the cell values that are left for conflict cells: those between the reductions and `ACCEPT`.
    pub fn conflict_values(&self) -> std::ops::Range<usize> {
        usize::from(REDUCE) + self.augmented.bnf.productions.len()..ACCEPT.into()
    }

    /// Encodes the ACTION row of `state`. `conflict_cells` override the other cells. Without one, a conflict
    /// is resolved as in yacc: the shift wins, and else the earliest production.
    pub fn encode_action_row(
        &self,
        table: &LrTable,
        state: StateId,
        conflict_cells: &[(usize, usize)],
    ) -> SparseRow {
        let token_count = self.augmented.bnf.token_count;
        let mut cells: Box<[usize]> = vec![0; token_count].into();
        for (&production, lookahead) in
            table.automaton[state].reductions.iter().zip(&table[state].lookaheads).rev()
        {
            let value = self.encode(Action::Reduce(production));
            for token in lookahead.iter() {
                cells[token] = value;
            }
        }
        for transition in table.automaton[state].token_transitions(token_count) {
            if table[state].shifts.contains(transition.column) {
                cells[transition.column] = self.state_number(transition.target);
            }
        }
        for &(token, value) in conflict_cells {
            cells[token] = value;
        }
        table[state].valid_tokens().iter().map(|token| (token, cells[token])).collect()
    }

    /// Encodes the GOTO row of `state`.
    pub fn encode_goto_row(&self, state: &State) -> SparseRow {
        let gotos = state.gotos(self.augmented.bnf.token_count);
        gotos.map(|(rule, target)| (rule.0, self.state_number(target))).collect()
    }
}

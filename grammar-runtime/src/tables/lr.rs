//! Decodes the packed ACTION and GOTO tables.
//!
//! Large tables use row displacement: rows overlap, and a cell has its column in the high half, as a
//! check, and its value in the low half. Small tables are dense, with 0 in an empty cell, which takes half
//! the instructions to read. A state with only a default reduction has no row: its number is the number of
//! rows plus the index of the production.

use super::GlrTables;
use crate::encoding::{
    ACCEPT, COMPLETION_ACCEPTS, DEFAULT_RANKS, GUESSED, INHERITED_NESTING, NO_UNIQUE_GOTO, RANKS, REDUCE,
};

/// The LR tables of a grammar.
#[derive(Clone, Copy)]
pub struct LrTables<'t> {
    /// For dense tables, the length of a row of ACTION: a power of two above every token kind. Otherwise 0.
    pub dense_width: usize,
    /// The cells of ACTION.
    pub action: &'t [u32],
    /// The start of each state's row in `action`.
    pub action_rows: &'t [u32],
    /// The cells of GOTO.
    pub goto: &'t [u32],
    /// The start of each state's row in `goto`.
    pub goto_rows: &'t [u32],
    /// For each rule, the target of all its GOTO entries, or `NO_UNIQUE_GOTO`.
    pub unique_gotos: &'t [u16],
    /// For each production, its rule in the high half and its length in the low half.
    pub productions: &'t [u32],
    /// For each inlined use of a named rule, sorted by production: the production, the rule, the start and
    /// end of its symbols in the right-hand side, and the number of inlined uses inside it.
    pub inlined_nodes: &'t [[u16; 5]],
    /// For each state, twice the distance to the frame on which its alternative began, plus one if the
    /// state opens a level of nesting.
    pub nesting: &'t [u16],
    /// Each `Completion` as big-endian `u16` values: rule, length, closing delimiter, distance to the
    /// opening delimiter, token count, tokens.
    pub completions: &'t [u8],
    /// The start of each state in `completions`, followed by the length of `completions`.
    pub completion_rows: &'t [u32],
    /// The additional tables of a GLR parser.
    pub glr: Option<&'t GlrTables<'t>>,
}

/// A decoded cell of ACTION.
#[derive(Clone, Copy)]
pub(crate) enum Action {
    /// Shift, and enter this state.
    Shift(u16),
    /// Reduce by this production. An index past the last production is a conflict cell.
    Reduce(u16),
    Accept,
    Error,
}

impl Action {
    #[inline(always)]
    fn decode(cell: u16) -> Self {
        match cell {
            _ if cell as i16 > 0 => Self::Shift(cell),
            0 => Self::Error,
            ACCEPT => Self::Accept,
            _ => Self::Reduce(cell & !REDUCE),
        }
    }
}

/// The shortest token sequence that completes a kernel item of a state.
#[derive(Clone, Copy)]
pub(crate) struct Completion<'t> {
    /// The rule of the item. `None` if only the end of the input is missing.
    pub rule: Option<u16>,
    /// The number of symbols of the item that are on the stack.
    pub length: usize,
    /// A closing delimiter that is still missing, and the number of frames above its opening delimiter.
    pub unclosed_delimiter: Option<(u16, usize)>,
    tokens: &'t [[u8; 2]],
}

impl<'t> Completion<'t> {
    /// Returns the kind of each missing token, and whether it is `GUESSED`.
    pub fn tokens(&self) -> impl ExactSizeIterator<Item = (u16, bool)> + use<'t> {
        let tokens = self.tokens.iter().map(|&pair| u16::from_be_bytes(pair));
        tokens.map(|token| (token & !GUESSED, token & GUESSED != 0))
    }
}

impl<'t> LrTables<'t> {
    /// Returns the value of a cell in a row-displacement table, or 0 if the cell is empty.
    #[inline(always)]
    fn displaced_cell(cells: &[u32], row: u32, column: u16) -> u16 {
        let cell = cells.get(row as usize + usize::from(column));
        cell.filter(|&&cell| cell >> 16 == u32::from(column)).map_or(0, |&cell| cell as u16)
    }

    /// Returns `ACTION[state, token]` for a `state` that has a row.
    #[inline(always)]
    pub(crate) fn row_action(&self, state: u16, token: u16) -> Action {
        let row = usize::from(state);
        Action::decode(match self.dense_width {
            0 => Self::displaced_cell(self.action, self.action_rows[row], token),
            width => self.action[row * width + (usize::from(token) & (width - 1))] as u16,
        })
    }

    /// Returns the production of `state`, if it reduces on any lookahead and so has no row.
    #[inline(always)]
    pub(crate) fn default_reduction(&self, state: u16) -> Option<u16> {
        state.checked_sub(self.action_rows.len() as u16)
    }

    /// Returns the action of any `state` on `token`.
    #[inline(always)]
    pub(crate) fn action(&self, state: u16, token: u16) -> Action {
        match self.default_reduction(state) {
            Some(production) => Action::Reduce(production),
            None => self.row_action(state, token),
        }
    }

    /// Returns all actions of `state` on `token`: several for a conflict cell, otherwise one.
    #[inline]
    pub(crate) fn actions(&self, state: u16, token: u16) -> impl Iterator<Item = Action> + use<'t> {
        let action = self.action(state, token);
        let conflict_cells = match (action, self.glr) {
            (Action::Reduce(index), Some(glr)) => {
                usize::from(index).checked_sub(self.productions.len()).map(|conflict| {
                    let base = glr.conflict_bases.get(usize::from(state)).or(glr.conflict_bases.last());
                    glr.conflict_actions[conflict + base.map_or(0, |&base| base as usize)]
                })
            }
            _ => None,
        };
        let conflicting = conflict_cells.unwrap_or_default().iter().map(|&cell| Action::decode(cell));
        conflict_cells.is_none().then_some(action).into_iter().chain(conflicting)
    }

    /// Returns the two ranks of `production` (see `RANKS`), and the rest of its `GlrTables::choices`.
    pub(crate) fn choices(&self, production: u16) -> ([u16; 2], &'t [u16]) {
        let row = if let Some(glr) = self.glr
            && let Some(&[start, end, ..]) = glr.choice_rows.get(usize::from(production)..)
        {
            &glr.choices[start as usize..end as usize]
        } else {
            &[]
        };
        match *row {
            [RANKS, rank, min_operand_rank, ref choices @ ..] => ([rank, min_operand_rank], choices),
            _ => (DEFAULT_RANKS, row),
        }
    }

    /// Returns `GOTO[state, rule]`, which must exist.
    #[inline(always)]
    pub(crate) fn goto(&self, state: u16, rule: u16) -> u16 {
        let row = match self.dense_width {
            0 => self.goto_rows[usize::from(state)] as usize,
            _ => usize::from(state) * self.unique_gotos.len(),
        };
        self.goto[row + usize::from(rule)] as u16
    }

    /// Returns the target of GOTO on `rule`, if it is the same in all states. The compiler folds this
    /// for a constant `rule`.
    #[inline(always)]
    pub(crate) fn unique_goto(&self, rule: u16) -> Option<u16> {
        let state = self.unique_gotos[usize::from(rule)];
        (state != NO_UNIQUE_GOTO).then_some(state)
    }

    /// Returns whether `GOTO[state, rule]` exists.
    pub(crate) fn has_goto(&self, state: u16, rule: u16) -> bool {
        self.goto_rows.get(usize::from(state)).is_some_and(|&row| match self.dense_width {
            0 => Self::displaced_cell(self.goto, row, rule) != 0,
            _ => self.goto(state, rule) != 0,
        })
    }

    /// Returns the rule and the target state of each GOTO entry of `state`.
    pub(crate) fn gotos(&self, state: u16) -> impl Iterator<Item = (u16, u16)> {
        let rules = (0..self.unique_gotos.len() as u16).filter(move |&rule| self.has_goto(state, rule));
        rules.map(move |rule| (rule, self.goto(state, rule)))
    }

    /// Returns the number of states, including those without a row.
    #[inline]
    pub(crate) fn state_count(&self) -> usize {
        self.action_rows.len() + self.productions.len()
    }

    /// Computes the nesting depth of a frame with `state`. `depth_below(n)` returns the depth of the frame
    /// that is `n` positions lower on the stack.
    #[inline]
    pub(crate) fn nesting_depth(
        &self,
        state: u16,
        depth_below: impl FnOnce(usize) -> Option<usize>,
    ) -> usize {
        let nesting = usize::from(self.nesting.get(usize::from(state)).copied().unwrap_or(INHERITED_NESTING));
        depth_below(nesting / 2).unwrap_or(0) + nesting % 2
    }

    /// Returns the rule and the length of `production`.
    #[inline(always)]
    pub(crate) fn production(&self, production: u16) -> (u16, usize) {
        let packed = self.productions[usize::from(production)];
        ((packed >> 16) as u16, usize::from(packed as u16))
    }

    /// Returns the rule and the length of `production`, or `None` if the index denotes a conflict cell.
    #[inline(always)]
    pub(crate) fn checked_production(&self, production: u16) -> Option<(u16, usize)> {
        (usize::from(production) < self.productions.len()).then(|| self.production(production))
    }

    /// Returns the start rule that begins in `entry_state`.
    pub(crate) fn start_rule(&self, entry_state: u16) -> u16 {
        self.completions(entry_state).find_map(|completion| completion.rule).unwrap_or(0)
    }

    /// Decodes the completions of `state`.
    pub(crate) fn completions(&self, state: u16) -> impl Iterator<Item = Completion<'t>> + use<'t> {
        let row = &self.completion_rows[usize::from(state)..];
        let (mut rest, _) = self.completions[row[0] as usize..row[1] as usize].as_chunks::<2>();
        core::iter::from_fn(move || {
            let (header, tail) = rest.split_first_chunk::<5>()?;
            let [rule, length, delimiter, distance, token_count] = header.map(u16::from_be_bytes);
            let tokens;
            (tokens, rest) = tail.split_at(usize::from(token_count));
            Some(Completion {
                rule: (rule != COMPLETION_ACCEPTS).then_some(rule),
                length: usize::from(length),
                unclosed_delimiter: (delimiter != 0).then_some((delimiter, usize::from(distance))),
                tokens,
            })
        })
    }
}

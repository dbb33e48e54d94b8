//! A nondeterministic LR recognizer for analyses: it follows every action of a cell, on a copy of the stack.

use crate::grammar::{END, ProductionId, Symbol, TokenId};
use crate::lr::{Action, AugmentedGrammar, Conflict, LrTable, StateId};
use crate::util::BitSet;
use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};

/// The maximum number of stacks that are followed for one token.
const MAX_STACKS: usize = 200;

/// One step of an LR parse.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Move {
    Shift(TokenId),
    Reduce(ProductionId),
}

impl Move {
    /// Returns the shifted token, or `None` for a reduction.
    pub fn token(self) -> Option<TokenId> {
        if let Self::Shift(token) = self { Some(token) } else { None }
    }
}

/// A parser stack, and the moves that led to it.
#[derive(Clone)]
pub struct Run {
    /// The states, from the bottom. It is empty once the input is accepted.
    pub stack: Vec<StateId>,
    pub moves: Vec<Move>,
}

impl Run {
    /// Creates a run that starts with `stack`.
    pub fn new(stack: Vec<StateId>) -> Self {
        Self { stack, moves: Vec::new() }
    }

    /// Returns the tokens that the run has shifted.
    pub fn tokens(&self) -> Vec<TokenId> {
        self.moves.iter().filter_map(|step| step.token()).collect()
    }
}

/// Advances runs by one token at a time.
pub struct Simulator<'a> {
    pub augmented: &'a AugmentedGrammar,
    pub table: &'a LrTable,
    /// By state and token, actions that are performed although conflict resolution removed them.
    restored_actions: BTreeMap<(StateId, TokenId), Vec<Action>>,
    /// The work done so far, by which callers bound their searches.
    pub step_count: Cell<usize>,
    /// Set when runs were dropped because there were more than `MAX_STACKS`.
    pub is_truncated: Cell<bool>,
    /// Set when a run was dropped because a reduction popped its whole stack. That happens only if the
    /// bottom of the stack is not a start state.
    pub has_underflowed: Cell<bool>,
}

impl<'a> Simulator<'a> {
    /// Creates a simulator of `table`, which must have been built from `augmented`.
    pub fn new(augmented: &'a AugmentedGrammar, table: &'a LrTable) -> Self {
        Self {
            augmented,
            table,
            restored_actions: BTreeMap::new(),
            step_count: Cell::new(0),
            is_truncated: Cell::new(false),
            has_underflowed: Cell::new(false),
        }
    }

    /// Makes the simulator also perform `action` in the cell of `conflict`.
    pub fn restore_action(&mut self, conflict: &Conflict, action: Action) {
        self.restored_actions.entry((conflict.state, conflict.token)).or_default().push(action);
    }

    /// Adds `count` to `step_count`.
    pub fn add_steps(&self, count: usize) {
        self.step_count.update(|steps| steps + count);
    }

    /// Returns the continuations of `run` that shift `token` or accept. If `first_action` is given, it
    /// replaces the actions of the first cell.
    pub fn consume_token(&self, run: &Run, token: TokenId, first_action: Option<Action>) -> Vec<Run> {
        let bnf = &self.augmented.bnf;
        let mut worklist = vec![(run.clone(), first_action)];
        let mut visited = BTreeSet::new();
        let mut advanced = Vec::new();
        while let Some((run, forced_action)) = worklist.pop() {
            let Some(&top) = run.stack.last() else { continue };
            if forced_action.is_none() && !visited.insert(run.stack.clone()) {
                continue;
            }
            if visited.len() > MAX_STACKS {
                self.is_truncated.set(true);
                break;
            }
            self.add_steps(1);
            for action in forced_action.map_or_else(|| self.actions(top, token), |action| vec![action]) {
                let mut run = run.clone();
                match action {
                    Action::Shift(state) => {
                        run.stack.push(state);
                        run.moves.push(Move::Shift(token));
                        advanced.push(run);
                    }
                    Action::Reduce(production) if bnf.start_rules.contains(&bnf[production].rule) => {
                        run.stack.clear();
                        advanced.push(run);
                    }
                    Action::Reduce(production) => match self.reduce(&mut run.stack, production) {
                        Some(_) => {
                            run.moves.push(Move::Reduce(production));
                            worklist.push((run, None));
                        }
                        None => self.has_underflowed.set(true),
                    },
                    Action::Error => {}
                }
            }
        }
        advanced
    }

    /// Returns the table's actions for `state` and `token`, and the restored ones.
    fn actions(&self, state: StateId, token: TokenId) -> Vec<Action> {
        let mut actions = self.table.actions(state, token);
        if let Some(restored) = self.restored_actions.get(&(state, token)) {
            actions.extend(restored);
        }
        actions
    }

    /// Returns one run, without moves, for each stack that any of `runs` can have after `token`.
    pub fn consume_token_in_all(&self, runs: &[Run], token: TokenId) -> Vec<Run> {
        let advanced = runs.iter().flat_map(|run| self.consume_token(run, token, None));
        let stacks: BTreeSet<_> = advanced.map(|run| run.stack).collect();
        if stacks.len() > MAX_STACKS {
            self.is_truncated.set(true);
        }
        stacks.into_iter().take(MAX_STACKS).map(Run::new).collect()
    }

    /// Returns false only if the table is certain to reject `tokens`: a truncated simulation returns true.
    pub fn may_accept(&self, start_state: StateId, tokens: &[TokenId]) -> bool {
        self.is_truncated.set(false);
        self.accepts_input(start_state, tokens) || self.is_truncated.get()
    }

    /// Returns true only if the table is certain to accept `tokens`.
    pub fn accepts_input(&self, start_state: StateId, tokens: &[TokenId]) -> bool {
        self.accepts_suffix(vec![Run::new(vec![start_state])], tokens)
    }

    /// Returns true only if one of `runs` is certain to accept `tokens` as the rest of the input.
    pub fn accepts_suffix(&self, mut runs: Vec<Run>, tokens: &[TokenId]) -> bool {
        for &token in tokens.iter().chain([&END]) {
            runs = self.consume_token_in_all(&runs, token);
        }
        !runs.is_empty()
    }

    /// Pops the right-hand side of `production` from `stack`, then pushes and returns the GOTO state.
    /// Returns `None` if no state is left to take the GOTO from, or that state has none.
    pub fn reduce(&self, stack: &mut Vec<StateId>, production: ProductionId) -> Option<StateId> {
        let production = &self.augmented.bnf[production];
        stack.truncate(stack.len().saturating_sub(production.rhs.len()));
        let column = self.augmented.items.column(Symbol::Rule(production.rule));
        let target = self.table.automaton[*stack.last()?].target(column)?;
        stack.push(target);
        Some(target)
    }

    /// Returns the tokens for which the top state of `stack` has an action.
    pub fn valid_tokens(&self, stack: &[StateId]) -> BitSet {
        let Some(&top) = stack.last() else { return self.augmented.sets.empty_token_set() };
        self.table[top].valid_tokens()
    }
}

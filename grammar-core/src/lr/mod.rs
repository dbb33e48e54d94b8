//! LR automata, conflict resolution and tables. SLR(1), LALR(1) and IELR(1) share one LR(0) construction.

mod augment;
mod automaton;
mod conflict;
mod ielr;
mod items;
mod lookahead;
pub mod ordered_operators;
mod resolver;
pub mod soft_keywords;
mod table;

pub use augment::AugmentedGrammar;
pub use automaton::{Automaton, State, StateId, TooManyStates, Transition};
pub use conflict::{Action, Conflict, RemainingActions, Resolution};
pub use items::{Item, ItemId, Items};
pub use resolver::ConflictResolver;
pub use table::{ActionRow, LrTable};

use crate::grammar::{Algorithm, Bnf, Grammar, RuleId};
use ielr::SplitError;
use std::cell::OnceCell;
use std::collections::BTreeSet;
use std::rc::Rc;

/// If `#[ordered]` permits any conflict, synthetic rules are inlined only up to this many LALR states.
const MAX_STATES_FOR_OPTIONAL_INLINING: usize = 2_000;
/// The step limit of IELR for a grammar whose LR(1) table is known to have a conflict.
const MAX_OPTIONAL_SPLITTING_STEPS: usize = 200_000;

/// The table that results from splitting LALR states. `Ok(None)` if no state needs to be split.
type SplitTable = Result<Option<LrTable>, TooManyStates>;

/// The LR tables of one grammar. The LALR table is built at once, and each other one on first use.
pub struct LrTables {
    pub augmented: AugmentedGrammar,
    lalr: LrTable,
    slr: OnceCell<LrTable>,
    /// The IELR(1) table, or the canonical LR(1) table if the grammar requests it.
    lr1: OnceCell<SplitTable>,
    is_lr1_within_limit: OnceCell<bool>,
    /// The table that is split only for the conflicts that precedence resolves.
    glr: OnceCell<SplitTable>,
}

impl LrTables {
    /// Builds the tables of `grammar`. While the reduction of a group or option is in an unresolved
    /// conflict, inlines it into the productions that use it, which defers the decision.
    pub fn new(grammar: &Grammar) -> Result<Self, TooManyStates> {
        let mut tables = Self::without_inlining(grammar)?;
        let bnf = &tables.augmented.bnf;
        let max_productions = 4 * bnf.productions.len() + 1_000;
        let has_synthetic_rules =
            bnf.rules.len() > grammar.named_rules().count() + grammar.bnf.start_rules.len();
        let permits_conflicts =
            grammar.is_ordered && grammar.parser.is_none_or(|parser| parser == Algorithm::Glr);
        let is_within_limit = |tables: &Self| {
            !permits_conflicts || tables.lalr.state_count() <= MAX_STATES_FOR_OPTIONAL_INLINING
        };
        while has_synthetic_rules && !tables.lalr.is_deterministic() && is_within_limit(&tables) {
            let table = match tables.lr1_table_within_limit(grammar) {
                Some(lr1) if !permits_conflicts => lr1,
                _ => tables.glr_table(grammar)?,
            };
            let unresolved = table.unresolved_conflicts();
            let reductions = unresolved.iter().flat_map(|conflict| conflict.remaining_actions().reductions);
            let bnf =
                augment::inline_conflicting_rules(grammar, &tables.augmented, reductions, max_productions);
            match bnf.map(|bnf| Self::from_bnf(grammar, bnf)) {
                Some(Ok(inlined)) if is_within_limit(&inlined) => tables = inlined,
                _ => break,
            }
        }
        Ok(tables)
    }

    /// Builds the tables of `grammar` without inlining synthetic rules to remove conflicts.
    pub fn without_inlining(grammar: &Grammar) -> Result<Self, TooManyStates> {
        Self::from_bnf(grammar, augment::augment_grammar(grammar))
    }

    fn from_bnf(grammar: &Grammar, bnf: Bnf) -> Result<Self, TooManyStates> {
        let augmented = AugmentedGrammar::new(bnf);
        let lalr = LrTable::with_lalr_lookaheads(grammar, &augmented, Automaton::new(&augmented)?);
        Ok(Self {
            augmented,
            lalr,
            slr: OnceCell::new(),
            lr1: OnceCell::new(),
            is_lr1_within_limit: OnceCell::new(),
            glr: OnceCell::new(),
        })
    }

    /// Returns the LALR(1) table.
    pub fn lalr(&self) -> &LrTable {
        &self.lalr
    }

    /// Returns the table of `algorithm`, and builds it on first use. For recursive descent this is the
    /// LR(1) table, which its error recovery uses.
    pub fn table(&self, grammar: &Grammar, algorithm: Algorithm) -> Result<&LrTable, TooManyStates> {
        match algorithm {
            Algorithm::Lalr => Ok(&self.lalr),
            Algorithm::Slr => Ok(self.slr.get_or_init(|| {
                let lookaheads = lookahead::compute_slr_lookaheads(&self.augmented, &self.lalr.automaton);
                LrTable::new(grammar, &self.augmented, Rc::clone(&self.lalr.automaton), lookaheads)
            })),
            Algorithm::Glr => self.glr_table(grammar),
            _ => self.get_or_split(&self.lr1, grammar, |_| true, grammar.is_canonical),
        }
    }

    /// Returns the table for GLR.
    ///
    /// A stack that only a merged LALR lookahead creates fails before the next shift, so only the cells
    /// that precedence resolves must be exact. The LR(1) table has fewer conflict cells, and is used if it
    /// has none, or at most twice the states.
    fn glr_table(&self, grammar: &Grammar) -> Result<&LrTable, TooManyStates> {
        if let Some(lr1) = self.lr1_table_within_limit(grammar)
            && (lr1.is_deterministic() || lr1.state_count() <= 2 * self.lalr.state_count())
        {
            return Ok(lr1);
        }
        self.get_or_split(&self.glr, grammar, Conflict::uses_precedence, false)
    }

    /// Returns the LR(1) table, unless it has too many states or is not worth its cost. A table that is
    /// certain to have a conflict gets `MAX_OPTIONAL_SPLITTING_STEPS`, and under `#[ordered]` is not built.
    fn lr1_table_within_limit(&self, grammar: &Grammar) -> Option<&LrTable> {
        let is_within_limit = *self.is_lr1_within_limit.get_or_init(|| {
            if !self.has_shift_reduce_conflict() {
                return true;
            }
            if !grammar.is_ordered
                && let Some(split) =
                    self.split_states(grammar, |_| true, grammar.is_canonical, MAX_OPTIONAL_SPLITTING_STEPS)
            {
                self.lr1.get_or_init(|| split);
                return true;
            }
            false
        });
        if is_within_limit { self.table(grammar, Algorithm::Lr1).ok() } else { None }
    }

    /// Returns the table in `cache`, or the LALR table if no state was split. On first use, fills `cache`
    /// by `split_states` without a step limit.
    fn get_or_split<'a>(
        &'a self,
        cache: &'a OnceCell<SplitTable>,
        grammar: &Grammar,
        is_relevant: fn(&Conflict) -> bool,
        is_canonical: bool,
    ) -> Result<&'a LrTable, TooManyStates> {
        let split = || self.split_states(grammar, is_relevant, is_canonical, usize::MAX).unwrap_or(Ok(None));
        match cache.get_or_init(split) {
            Ok(table) => Ok(table.as_ref().unwrap_or(&self.lalr)),
            Err(error) => Err(*error),
        }
    }

    /// Runs IELR for the LALR conflicts that `is_relevant` selects. Returns `None` if it exceeds `max_steps`.
    fn split_states(
        &self,
        grammar: &Grammar,
        is_relevant: fn(&Conflict) -> bool,
        is_canonical: bool,
        max_steps: usize,
    ) -> Option<SplitTable> {
        let conflicts: Vec<&Conflict> =
            self.lalr.conflicts.iter().filter(|conflict| is_relevant(conflict)).collect();
        match ielr::split_states(&self.augmented, &self.lalr.automaton, &conflicts, is_canonical, max_steps) {
            Ok(split) => Some(Ok(
                split.map(|automaton| LrTable::with_lalr_lookaheads(grammar, &self.augmented, automaton))
            )),
            Err(SplitError::TooManyStates(error)) => Some(Err(error)),
            Err(SplitError::StepLimitExceeded) => None,
        }
    }

    /// Returns true if the LALR table has an unresolved shift/reduce conflict. Splitting states cannot
    /// remove one, so the grammar is not LR(1).
    pub fn has_shift_reduce_conflict(&self) -> bool {
        self.lalr.conflicts.iter().any(|conflict| {
            conflict.has_shift
                && conflict.reductions.iter().any(|&(_, resolution)| resolution == Resolution::Unresolved)
        })
    }

    /// Resolves each conflict of the LALR table again, by the precedence and `#[greedy]` attributes of
    /// `other`, and returns the actions that remain. `other` must have the same productions as
    /// `self.augmented`, once it is augmented.
    pub fn resolve_conflicts_with(&self, other: &Grammar) -> Vec<RemainingActions> {
        let augmented = AugmentedGrammar::new(augment::augment_grammar(other));
        let resolved = self.resolve_again(other, &augmented);
        resolved.iter().map(Conflict::remaining_actions).collect()
    }

    /// Returns the rules in which `#[ordered(operators)]` would change the resolution of a conflict.
    pub fn find_rules_needing_ordered_operators(&self, grammar: &Grammar) -> BTreeSet<RuleId> {
        let mut ordered = grammar.clone();
        for rule in &mut ordered.rules {
            rule.orders_operators = true;
        }
        let mut rules = BTreeSet::new();
        for (actual, with_order) in
            self.lalr.conflicts.iter().zip(self.resolve_again(&ordered, &self.augmented))
        {
            for (&(production, resolution), &(_, other)) in
                actual.reductions.iter().zip(&with_order.reductions)
            {
                if resolution != other {
                    rules.insert(with_order.ordered_rule.unwrap_or(self.augmented.bnf[production].rule));
                }
            }
        }
        rules
    }

    /// Returns the conflicts of the LALR table, with the resolutions that `grammar` gives them.
    fn resolve_again(&self, grammar: &Grammar, augmented: &AugmentedGrammar) -> Vec<Conflict> {
        let resolver = ConflictResolver::new(grammar, augmented);
        let mut resolved = Vec::new();
        for conflicts in self.lalr.conflicts.chunk_by(|left, right| left.state == right.state) {
            let context = resolver.compute_state_context(&self.lalr.automaton[conflicts[0].state].kernel);
            for &Conflict { state, token, has_shift, ref reductions, .. } in conflicts {
                let productions = reductions.iter().map(|&(production, _)| production);
                resolved.push(resolver.resolve_conflict(&context, state, token, has_shift, productions));
            }
        }
        resolved
    }

    /// Returns the unresolved conflicts in the table of `algorithm`.
    ///
    /// If SLR or LALR has none, returns instead its resolved conflicts in which canonical LR(1) would choose
    /// a different action, since these change the language. A yacc file keeps yacc's behaviour there.
    pub fn find_unresolved_conflicts(
        &self,
        grammar: &Grammar,
        algorithm: Algorithm,
    ) -> Result<Vec<&Conflict>, TooManyStates> {
        let table = self.table(grammar, algorithm)?;
        let unresolved = table.unresolved_conflicts();
        if !unresolved.is_empty() || grammar.is_yacc || !matches!(algorithm, Algorithm::Slr | Algorithm::Lalr)
        {
            return Ok(unresolved);
        }
        let lr1 = self.table(grammar, Algorithm::Lr1)?;
        if std::ptr::eq(table, lr1) {
            return Ok(Vec::new());
        }
        let differs_from_lr1 = |conflict: &&Conflict| {
            let remaining = conflict.remaining_actions();
            let mut isocores =
                lr1.automaton.state_ids().filter(|&state| lr1.automaton[state].core == conflict.state);
            isocores.any(|state| !remaining.includes_all(&lr1.actions(state, conflict.token)))
        };
        Ok(table.conflicts.iter().filter(differs_from_lr1).collect())
    }
}

//! Selects the parser for a grammar, and tests which parser classes the grammar is in.

use crate::ambiguity::{self, AmbiguityResult, ConflictContext, DEFAULT_SCHEDULE, PairSelection};
use crate::analysis::{GrammarSets, ll1, validate};
use crate::grammar::{Algorithm, Grammar, RuleId};
use crate::ll::{self, DescentError};
use crate::lr::soft_keywords::{SoftKeywordConflict, find_first_conflicts};
use crate::lr::{Conflict, LrTable, LrTables, TooManyStates};
use crate::parser_spec::ParserSpec;
use std::cell::OnceCell;

/// The analyses of one grammar. The LR tables and the ambiguity test are computed on first use.
pub struct Analysis<'a> {
    pub grammar: &'a Grammar,
    pub sets: GrammarSets,
    lr: OnceCell<Result<LrTables, TooManyStates>>,
    ambiguity_results: OnceCell<Vec<AmbiguityResult>>,
}

/// Why a parser cannot be built for a grammar. `report` turns it into diagnostics.
pub enum SelectionError<'a> {
    TooManyStates(TooManyStates),
    /// What prevents recursive descent.
    Descent(Vec<DescentError>),
    /// A lookahead assertion of this token rule excludes a terminal that may follow it, which only tables test.
    FollowRestriction(RuleId),
    /// The indices of rules that derive themselves, in the order of the cycle.
    Cycle(Vec<usize>),
    /// Soft keywords that one token of lookahead does not distinguish from their fallback token.
    SoftKeywords(&'a LrTables, &'a LrTable, Vec<SoftKeywordConflict>),
    /// The conflicts of a deterministic LR parser.
    Conflicts(&'a LrTables, &'a LrTable, Vec<&'a Conflict>),
    /// The conflicts of `glr` that are neither proved unambiguous nor accepted by `#[ordered]`.
    Ambiguity(&'a LrTables, &'a LrTable, Vec<&'a AmbiguityResult>),
}

impl From<TooManyStates> for SelectionError<'_> {
    fn from(error: TooManyStates) -> Self {
        Self::TooManyStates(error)
    }
}

impl<'a> Analysis<'a> {
    /// Computes the FIRST and FOLLOW sets of `grammar`.
    pub fn new(grammar: &'a Grammar) -> Self {
        let sets = GrammarSets::new(&grammar.bnf);
        Self { grammar, sets, lr: OnceCell::new(), ambiguity_results: OnceCell::new() }
    }

    /// Returns the grammar's LR tables.
    pub fn lr(&self) -> Result<&LrTables, TooManyStates> {
        self.lr.get_or_init(|| LrTables::new(self.grammar)).as_ref().map_err(|&error| error)
    }

    /// Returns the grammar's LR tables and the one for `algorithm`, which may have conflicts.
    pub fn table(&self, algorithm: Algorithm) -> Result<(&LrTables, &LrTable), TooManyStates> {
        let lr = self.lr()?;
        Ok((lr, lr.table(self.grammar, algorithm)?))
    }

    /// Builds the parser for `algorithm`, or returns why the grammar is not in its class.
    pub fn build_parser(&self, algorithm: Algorithm) -> Result<ParserSpec<'_>, SelectionError<'_>> {
        let grammar = self.grammar;
        let is_restricted = |&rule: &RuleId| {
            grammar.forbidden_follow(rule).iter().any(|token| self.sets.follow[rule.0].contains(token.0))
        };
        if algorithm.is_recursive_descent()
            && let Some(rule) = grammar.named_rules().find(is_restricted)
        {
            return Err(SelectionError::FollowRestriction(rule));
        }
        if algorithm == Algorithm::Ll1 {
            let violations = ll1::find_violations(grammar, &self.sets);
            if !violations.is_empty() {
                return Err(SelectionError::Descent(violations.into_iter().map(DescentError::Ll1).collect()));
            }
        }
        let (lr, table) = self.table(algorithm)?;
        let conflicts = lr.find_unresolved_conflicts(grammar, algorithm)?;
        if !conflicts.is_empty() {
            if let Some(cycle) = validate::find_derivation_cycle(grammar, &self.sets) {
                return Err(SelectionError::Cycle(cycle));
            }
            if algorithm != Algorithm::Glr {
                return Err(SelectionError::Conflicts(lr, table, conflicts));
            }
            let rejected: Vec<_> =
                self.ambiguity_results().iter().filter(|result| !result.is_accepted(grammar)).collect();
            if !rejected.is_empty() {
                return Err(SelectionError::Ambiguity(lr, table, rejected));
            }
        }
        if algorithm != Algorithm::Glr && grammar.tokens.iter().any(|token| token.has_both_interpretations) {
            let lr1_table = lr.table(grammar, Algorithm::Lr1)?;
            let conflicts = find_first_conflicts(grammar, &lr.augmented, lr1_table);
            if !conflicts.is_empty() {
                return Err(SelectionError::SoftKeywords(lr, lr1_table, conflicts));
            }
        }
        let plan = if algorithm.is_recursive_descent() {
            Some(
                ll::plan_descent(grammar, &self.sets, &lr.augmented, table)
                    .map_err(SelectionError::Descent)?,
            )
        } else {
            None
        };
        Ok(ParserSpec { algorithm, lr, table, plan })
    }

    /// Returns the conflict context of the `glr` table, or `None` if that has too many states.
    pub fn glr_context(&self) -> Option<ConflictContext<'_>> {
        let (lr, table) = self.table(Algorithm::Glr).ok()?;
        Some(ConflictContext::new(self.grammar, &lr.augmented, table))
    }

    /// Returns the results of the ambiguity test for the conflicts of the `glr` table. In an `#[ordered]`
    /// module only operator conflicts are tested, since all others are accepted.
    pub fn ambiguity_results(&self) -> &[AmbiguityResult] {
        self.ambiguity_results.get_or_init(|| {
            let Some(context) = self.glr_context() else { return Vec::new() };
            let is_ordered = self.grammar.is_ordered;
            let mut conflicts = context.table.unresolved_conflicts();
            if is_ordered {
                conflicts.retain(|conflict| {
                    conflict.has_shift && conflict.remaining_actions().reductions.len() == 1
                });
            }
            let mut groups = context.group_conflicts(&conflicts, PairSelection::All);
            groups.retain(|group| !is_ordered || group.has_operator);
            ambiguity::test_ambiguity(&context, groups, &DEFAULT_SCHEDULE)
        })
    }

    /// Returns whether `build_parser` succeeds for `algorithm`.
    pub fn is_in_class(&self, algorithm: Algorithm) -> bool {
        (algorithm == Algorithm::Glr || !self.requires_glr()) && self.build_parser(algorithm).is_ok()
    }

    /// Returns true if the LALR table shows that every deterministic parser has a conflict, which saves
    /// building their tables.
    fn requires_glr(&self) -> bool {
        self.lr().is_ok_and(LrTables::has_shift_reduce_conflict)
    }

    /// Builds the parser that the grammar names. Under `auto`, it builds the first of `Algorithm::CLASSES`
    /// that succeeds, or else `glr`, whose error it returns.
    pub fn select_parser(&self) -> Result<ParserSpec<'_>, SelectionError<'_>> {
        if let Some(algorithm) = self.grammar.parser {
            return self.build_parser(algorithm);
        }
        if !self.requires_glr()
            && let Some(spec) = Algorithm::CLASSES.into_iter().find_map(|class| self.build_parser(class).ok())
        {
            return Ok(spec);
        }
        self.build_parser(Algorithm::Glr)
    }
}

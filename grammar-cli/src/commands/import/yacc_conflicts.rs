//! Adds `#[prec]` and `#[greedy]` to a yacc grammar, so that the native semantics resolve its conflicts as
//! yacc does.
//!
//! Both versions have the same LR(0) automaton, so their resolutions can be compared conflict by conflict.
//! The search is hill climbing: it tries edits at each mismatch, and keeps an edit if fewer mismatches
//! remain.

use grammar_core::diagnostics::{SpanId, format_list};
use grammar_core::grammar::{Algorithm, Associativity, Grammar, Precedence, ProductionId};
use grammar_core::lr::{Conflict, LrTable, LrTables, RemainingActions};
use grammar_core::select::Analysis;
use std::collections::{BTreeMap, BTreeSet};

/// The total number of productions and conflicts that all trials may examine.
const MAX_STEPS: usize = 3_000_000;
/// The number of passes over the mismatches. An edit can make another one useful that was rejected before.
const PASS_COUNT: usize = 3;
/// How many symbols are tried with `#[greedy]` for one conflict.
const MAX_GREEDY_CANDIDATES: usize = 4;

/// A change to the attributes of a grammar.
#[derive(Clone, Copy)]
enum Edit {
    /// Adds `#[greedy]` to the symbol with this span.
    AddGreedy(SpanId),
    /// Sets or removes `#[prec]` on the production with this span.
    SetPrecedence(SpanId, Option<Precedence>),
}

/// The LALR(1) conflicts of the yacc grammar, and how yacc resolves them.
struct YaccResolutions<'a> {
    tables: &'a LrTables,
    table: &'a LrTable,
    /// By index in `table.conflicts`.
    expected: Vec<RemainingActions>,
    /// A rank above all those of the native grammar.
    top_rank: usize,
}

/// Returns `yacc` with the native semantics. Appends to `warnings` the resolutions that could not be
/// preserved.
pub fn preserve_resolutions(yacc: &Grammar, warnings: &mut Vec<String>) -> Grammar {
    let (mut native, top_rank) = convert_precedences(yacc);
    if yacc.bnf.start_rules.iter().any(|start| yacc.bnf.rules[start.0].is_empty()) {
        return native;
    }
    let analysis = Analysis::new(yacc);
    let Ok((tables, table)) = analysis.table(Algorithm::Lalr) else { return native };
    // A GLR parser follows all actions that precedence leaves.
    let resolve =
        if yacc.parser == Some(Algorithm::Glr) { Conflict::remaining_actions } else { resolve_as_yacc };
    let expected = table.conflicts.iter().map(resolve).collect();
    let resolutions = YaccResolutions { tables, table, expected, top_rank };
    let mut mismatches = resolutions.find_mismatches(&native);
    let mut remaining_trials = MAX_STEPS / (yacc.bnf.productions.len() + table.conflicts.len() + 1);
    for _ in 0..PASS_COUNT {
        let mut tried_edits = BTreeSet::new();
        for conflict_index in mismatches.clone() {
            for edit in resolutions.propose_edits(conflict_index, &native) {
                if remaining_trials == 0
                    || !mismatches.contains(&conflict_index)
                    || !tried_edits.insert(edit.key())
                {
                    continue;
                }
                remaining_trials -= 1;
                let edited = edit.apply_to(&native);
                let remaining_mismatches = resolutions.find_mismatches(&edited);
                if remaining_mismatches.len() < mismatches.len() {
                    native = edited;
                    mismatches = remaining_mismatches;
                }
            }
        }
    }
    warnings.extend(resolutions.format_mismatches(&mismatches, &native));
    native
}

/// Returns `yacc` as a native grammar with equivalent precedences, and a rank above all of them.
///
/// The ranks become 2, 4, 6 and so on, which leaves a free rank around each. A production keeps its `#[prec]`
/// only where that differs from the native default.
fn convert_precedences(yacc: &Grammar) -> (Grammar, usize) {
    let spread_rank = |precedence: Precedence| Precedence { rank: 2 * precedence.rank + 2, ..precedence };
    let mut native = Grammar { is_yacc: false, ..yacc.clone() };
    for token in &mut native.tokens {
        token.precedence = token.precedence.map(spread_rank);
    }
    for index in 0..native.bnf.productions.len() {
        let precedence = native.bnf.productions[index].precedence.take().map(spread_rank);
        if precedence != native.production_precedence(&native.bnf.productions[index]) {
            native.bnf.productions[index].precedence = precedence;
        }
    }
    let token_precedences = native.tokens.iter_mut().flat_map(|token| &mut token.precedence);
    let production_precedences =
        native.bnf.productions.iter_mut().flat_map(|production| &mut production.precedence);
    let mut top_rank = 0;
    for precedence in token_precedences.chain(production_precedences) {
        // Under `%precedence`, a tie is a conflict, which yacc resolves by shifting.
        if precedence.associativity == Associativity::Unspecified {
            precedence.associativity = Associativity::Right;
        }
        top_rank = top_rank.max(precedence.rank + 1);
    }
    (native, top_rank)
}

/// Applies yacc's default to the actions that precedence leaves: shift, or else reduce by the earliest
/// production.
fn resolve_as_yacc(conflict: &Conflict) -> RemainingActions {
    let mut actions = conflict.remaining_actions();
    actions.reductions.truncate(if actions.has_shift { 0 } else { 1 });
    actions
}

impl Edit {
    /// Returns a value that identifies the edit, apart from its associativity.
    fn key(self) -> (SpanId, Option<Option<usize>>) {
        match self {
            Self::AddGreedy(span) => (span, None),
            Self::SetPrecedence(span, precedence) => {
                (span, Some(precedence.map(|precedence| precedence.rank)))
            }
        }
    }

    fn apply_to(self, grammar: &Grammar) -> Grammar {
        let mut edited = grammar.clone();
        for production in &mut edited.bnf.productions {
            match self {
                Self::AddGreedy(span) => {
                    for symbol_ref in &mut production.rhs {
                        symbol_ref.is_greedy |= symbol_ref.span == span;
                    }
                }
                Self::SetPrecedence(span, precedence) if production.span == span => {
                    production.precedence = precedence
                }
                Self::SetPrecedence(..) => {}
            }
        }
        edited
    }
}

impl YaccResolutions<'_> {
    /// Returns the indices of the conflicts that `native` resolves differently from yacc.
    fn find_mismatches(&self, native: &Grammar) -> BTreeSet<usize> {
        let actual = self.tables.resolve_conflicts_with(native);
        (0..actual.len()).filter(|&index| actual[index] != self.expected[index]).collect()
    }

    /// Returns the edits that may make `native` resolve the conflict `index` as yacc does.
    fn propose_edits(&self, index: usize, native: &Grammar) -> Vec<Edit> {
        let conflict = &self.table.conflicts[index];
        let augmented = &self.tables.augmented;
        let expects_shift = self.expected[index].has_shift;
        // The items that can shift the lookahead, each as its production and the symbols after the dot.
        let mut shifting_items = Vec::new();
        for item in augmented.closure(&self.table.automaton[conflict.state].kernel) {
            let production = &augmented.bnf[augmented.items[item].production];
            let after_dot = &production.rhs[augmented.items[item].dot..];
            if augmented.sets.can_start_with(after_dot, conflict.token.0) {
                shifting_items.push((production, after_dot));
            }
        }

        let mut edits = Vec::new();
        if expects_shift {
            let spans = shifting_items.iter().map(|(_, after_dot)| after_dot[0].span);
            edits.extend(spans.take(MAX_GREEDY_CANDIDATES).map(Edit::AddGreedy));
        }
        let with_rank = |rank: usize| Precedence { rank, associativity: Associativity::Right };
        let lookahead = native[conflict.token].precedence;
        let extreme = with_rank(if expects_shift { 0 } else { self.top_rank });
        let adjacent = lookahead
            .map(|Precedence { rank, .. }| with_rank(if expects_shift { rank - 1 } else { rank + 1 }));
        for &(production, _) in &conflict.reductions {
            let span = augmented.bnf[production].span;
            edits.extend(
                [None, Some(extreme), adjacent, lookahead]
                    .map(|precedence| Edit::SetPrecedence(span, precedence)),
            );
        }
        for (production, _) in shifting_items.iter().filter(|(production, _)| production.is_left_recursive())
        {
            edits
                .extend([None, lookahead].map(|precedence| Edit::SetPrecedence(production.span, precedence)));
        }
        edits
    }

    /// Returns one warning for each distinct resolution among `mismatches`, with its lookahead tokens.
    fn format_mismatches(&self, mismatches: &BTreeSet<usize>, native: &Grammar) -> Vec<String> {
        let format_production = |id: ProductionId| {
            let production = &self.tables.augmented.bnf[id];
            if production.rule.0 < native.rules.len() {
                format!("`{}`", native.format_production(production))
            } else {
                "the start rule".into()
            }
        };
        let mut lookaheads_by_resolution: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
        for &index in mismatches {
            let conflict = &self.table.conflicts[index];
            let expected = &self.expected[index];
            let production =
                format_production(expected.reductions.first().copied().unwrap_or(conflict.reductions[0].0));
            let resolution = if expected.has_shift {
                format!("shifts rather than reduces {production}")
            } else if expected.reductions.is_empty() {
                format!("reports an error after {production}")
            } else if conflict.reductions.len() == 1 {
                format!("reduces {production} rather than shifts")
            } else {
                let candidates = conflict.reductions.iter().map(|&(id, _)| format_production(id));
                format!("reduces {production} among {}", format_list(candidates, "and"))
            };
            lookaheads_by_resolution
                .entry(resolution)
                .or_default()
                .insert(native.format_token(conflict.token));
        }
        lookaheads_by_resolution
            .into_iter()
            .map(|(resolution, lookaheads)| {
                format!("not kept: before {}, yacc {resolution}", format_list(lookaheads, "or"))
            })
            .collect()
    }
}

//! Counts the states and the unresolved conflicts of an LR table as Bison does, and checks `%expect`.

use crate::formats::{ExpectedConflicts, YaccMetadata};
use grammar_core::diagnostics::{Diagnostic, SpanId};
use grammar_core::grammar::{Algorithm, Grammar, Production, Symbol, SymbolRef};
use grammar_core::lr::{Conflict, LrTable, LrTables};
use grammar_core::select::Analysis;

/// An unresolved conflict, apart from its state and token.
struct CountedConflict {
    has_shift: bool,
    /// The spans of the productions that it reduces.
    reductions: Vec<SpanId>,
}

/// The size of an LR table, and its unresolved conflicts.
pub struct ConflictCounts {
    pub state_count: usize,
    conflicts: Vec<CountedConflict>,
}

/// Returns the number of live states of `table`, and their unresolved conflicts. A state is live if it is
/// reachable, or if `metadata` keeps unreachable states.
pub fn find_live_conflicts<'a>(
    lr: &LrTables,
    table: &'a LrTable,
    metadata: &YaccMetadata,
) -> (usize, Vec<&'a Conflict>) {
    let mut conflicts = table.unresolved_conflicts();
    if metadata.keeps_unreachable_states {
        return (table.state_count(), conflicts);
    }
    let reachable = table.reachable_states(&lr.augmented);
    conflicts.retain(|conflict| reachable.contains(conflict.state.0));
    (reachable.len(), conflicts)
}

/// Returns `grammar` with a rule `$accept` that follows each start rule by the explicit end token, which in Bison
/// is also the end marker. Returns `None` if no production has that token.
fn append_end_token(grammar: &Grammar, metadata: &YaccMetadata) -> Option<Grammar> {
    let end = Symbol::Token(metadata.end_token?);
    if !grammar.bnf.productions.iter().flat_map(Production::symbols).any(|symbol| symbol == end) {
        return None;
    }
    let mut augmented = grammar.clone();
    let span = SpanId::default();
    for (index, &start) in grammar.bnf.start_rules.iter().enumerate() {
        let rule = augmented.add_rule("$accept".into(), span);
        let rhs = vec![SymbolRef::new(Symbol::Rule(start), span), SymbolRef::new(end, span)];
        augmented.add_production(rule, rhs, span, None);
        augmented.bnf.start_rules[index] = rule;
    }
    Some(augmented)
}

impl ConflictCounts {
    /// Counts in the table for `algorithm`. Returns `None` if it exceeds the state limit.
    pub fn new(analysis: &Analysis<'_>, algorithm: Algorithm, metadata: &YaccMetadata) -> Option<Self> {
        let algorithm = if metadata.is_glr && algorithm == Algorithm::Glr {
            metadata.table_algorithm()
        } else {
            algorithm
        };
        let mut counts = Self::count_table(analysis, algorithm, metadata)?;
        if let Some(augmented) = append_end_token(analysis.grammar, metadata) {
            counts.conflicts = Self::count_table(&Analysis::new(&augmented), algorithm, metadata)?.conflicts;
        }
        Some(counts)
    }

    fn count_table(analysis: &Analysis<'_>, algorithm: Algorithm, metadata: &YaccMetadata) -> Option<Self> {
        let (lr, table) = analysis.table(algorithm).ok()?;
        let (state_count, conflicts) = find_live_conflicts(lr, table, metadata);
        let convert_conflict = |conflict: &Conflict| {
            let actions = conflict.remaining_actions();
            let reductions = actions.reductions.iter().map(|&id| lr.augmented.bnf[id].span).collect();
            CountedConflict { has_shift: actions.has_shift, reductions }
        };
        Some(Self { state_count, conflicts: conflicts.into_iter().map(convert_conflict).collect() })
    }

    /// Counts the shift/reduce and the reduce/reduce conflicts: all, or those that reduce the production with the
    /// span `production`.
    pub fn count_conflicts(&self, production: Option<SpanId>) -> [usize; 2] {
        let mut shift_reduce = 0;
        let mut reduce_reduce = 0;
        for conflict in &self.conflicts {
            if production.is_none_or(|span| conflict.reductions.contains(&span)) {
                shift_reduce += usize::from(conflict.has_shift);
                reduce_reduce += conflict.reductions.len() - 1;
            }
        }
        [shift_reduce, reduce_reduce]
    }

    /// Returns an error for each `%expect` or `%expect-rr` of `metadata` whose count is wrong.
    pub fn check_expected(&self, metadata: &YaccMetadata) -> Vec<Diagnostic> {
        let mut errors = check_expected_counts(metadata.expected_conflicts, self.count_conflicts(None), "");
        for (&span, &expected) in &metadata.expected_conflicts_by_production {
            errors.extend(check_expected_counts(
                expected,
                self.count_conflicts(Some(span)),
                " of this alternative",
            ));
        }
        errors
    }
}

/// Returns an error for each of the counts `found` that differs from `%expect` or `%expect-rr`. If only one
/// of these is declared, the other is 0. `scope` follows the word "conflicts" in the message.
fn check_expected_counts(expected: ExpectedConflicts, found: [usize; 2], scope: &str) -> Vec<Diagnostic> {
    let ExpectedConflicts { shift_reduce, reduce_reduce } = expected;
    let Some((_, declaration_span)) = shift_reduce.or(reduce_reduce) else { return Vec::new() };
    let check_count = |kind: &str, declared: Option<(usize, SpanId)>, found: usize| {
        let (expected, span) = declared.unwrap_or((0, declaration_span));
        (expected != found).then(|| {
            Diagnostic::error(span, format!("{kind} conflicts{scope}: {found} found, {expected} expected"))
        })
    };
    let shift_reduce_error = check_count("shift/reduce", shift_reduce, found[0]);
    shift_reduce_error.into_iter().chain(check_count("reduce/reduce", reduce_reduce, found[1])).collect()
}

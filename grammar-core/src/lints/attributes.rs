//! Lints for `#[lazy]` and `#[prec]` without effect, and for `#[greedy]` that overrides precedence.

use super::operand_example::OperandExample;
use crate::ambiguity::ConflictContext;
use crate::diagnostics::{Diagnostic, SpanId};
use crate::grammar::{Grammar, Production, ProductionOrigin, RuleKind};
use crate::lexer::Lexer;
use crate::lr::Resolution;
use crate::parser_spec::ParserSpec;
use crate::report::builds_without_greedy;
use std::collections::{BTreeMap, BTreeSet};

/// Runs the lints of this module.
pub fn check_attributes(grammar: &Grammar, lexer: &Lexer, spec: &ParserSpec<'_>) -> Vec<Diagnostic> {
    let mut diagnostics = check_unused_lazy(grammar);
    if !grammar.precedence_lines.is_empty() {
        let context = ConflictContext::new(grammar, &spec.lr.augmented, spec.table);
        diagnostics.extend(check_unused_prec(grammar, spec));
        diagnostics.extend(check_greedy_overrides(&context, lexer));
    }
    diagnostics
}

/// Warns of each `#[lazy]` in a grammar without `#[ordered]`.
fn check_unused_lazy(grammar: &Grammar) -> Vec<Diagnostic> {
    if grammar.is_ordered || grammar.rules.iter().any(|rule| rule.is_ordered) {
        return Vec::new();
    }
    grammar
        .rules
        .iter()
        .filter(|rule| rule.is_lazy && !matches!(rule.kind, RuleKind::ListTail(_)))
        .filter(|rule| !grammar[rule.owner].allow_suspicious)
        .map(|rule| {
            Diagnostic::warning(rule.span, "`#[lazy]` has no effect here")
                .note("it only reverses the order of `#[ordered]`, which this grammar does not use")
        })
        .collect()
}

/// Warns of each `#[prec]` that takes part in the resolution of no conflict.
fn check_unused_prec(grammar: &Grammar, spec: &ParserSpec<'_>) -> Vec<Diagnostic> {
    let augmented = &spec.lr.augmented;
    let mut deciding = BTreeSet::new();
    for conflict in spec.table.conflicts.iter().filter(|conflict| conflict.uses_precedence()) {
        deciding.extend(conflict.reductions_by_precedence().map(|(production, _)| production));
        // On the side of the shift, the precedence is that of the left-recursive item that continues.
        for &item in &spec.table.automaton[conflict.state].kernel {
            let production = augmented.production(item);
            if augmented.is_operator_item(item)
                && production.precedence.is_some()
                && augmented.sets.can_start_with(&production.rhs[1..], conflict.token.0)
            {
                deciding.insert(augmented.items[item].production);
            }
        }
    }

    // Spans identify the alternatives, so that all instances of a parameterized rule count as one.
    let used_spans: BTreeSet<SpanId> = deciding
        .into_iter()
        .flat_map(|production| collect_alternatives(grammar, &augmented.bnf[production].origin))
        .map(|alternative| alternative.span)
        .collect();
    let unused_spans: BTreeSet<SpanId> = augmented
        .bnf
        .productions
        .iter()
        .filter(|production| production.precedence.is_some())
        .flat_map(|production| collect_alternatives(grammar, &production.origin))
        .filter(|alternative| {
            let rule = &grammar[alternative.rule];
            alternative.precedence.is_some() && !rule.orders_operators && !rule.allow_suspicious
        })
        .map(|alternative| alternative.span)
        .collect();
    unused_spans
        .difference(&used_spans)
        .map(|&span| {
            Diagnostic::warning(span, "`#[prec]` resolves no conflict here")
                .note("precedence only decides whether a right-recursive alternative is reduced before an operator")
                .help("remove it")
        })
        .collect()
}

/// Returns the alternatives of `grammar` that were inlined into each other to form `origin`.
fn collect_alternatives<'a>(grammar: &'a Grammar, origin: &ProductionOrigin) -> Vec<&'a Production> {
    let ProductionOrigin::Alternative(alternative, children) = origin else { return Vec::new() };
    let mut alternatives = vec![&grammar.bnf[*alternative]];
    alternatives.extend(children.iter().flat_map(|child| collect_alternatives(grammar, child)));
    alternatives
}

/// Reports each `#[greedy]` that shifts an operator where precedence would reduce or report an error.
fn check_greedy_overrides(context: &ConflictContext<'_>, lexer: &Lexer) -> Vec<Diagnostic> {
    let grammar = context.grammar;
    let augmented = context.augmented;
    let mut errors = BTreeMap::new();
    for suppressed in context.find_suppressed_reductions() {
        let span = suppressed.greedy_span;
        if !suppressed.overrides_precedence() || errors.contains_key(&span) {
            continue;
        }
        let conflict = suppressed.conflict;
        let Some(item) = context.find_continuing_item(conflict.state, conflict.token) else { continue };
        let shifting = augmented.production(item);
        let dot = augmented.items[item].dot;
        // With a later dot, as for a dangling `else`, the token is no operator and takes no left operand.
        if dot > 1 || grammar[grammar[shifting.rule].owner].allow_suspicious {
            continue;
        }
        let reduced = &augmented.bnf[suppressed.reduction].rhs;
        let example =
            OperandExample::new(grammar, lexer, &context.path_finder.shortest, reduced, &shifting.rhs[dot..]);
        let by_precedence = match suppressed.precedence_resolution {
            Some(Resolution::Error) => "an error".into(),
            _ => example.format_reduced(),
        };
        let note = format!(
            "`{}` is parsed as {}, where precedence gives {by_precedence}",
            example.format_input(),
            example.format_shifted()
        );
        let mut error = Diagnostic::error(span, "this `#[greedy]` overrides the precedence lines").note(note);
        if builds_without_greedy(grammar, span) {
            error = error.help("remove it; the grammar builds without it");
        }
        errors.insert(span, error.allow_on_rule(grammar, shifting.rule));
    }
    errors.into_values().collect()
}

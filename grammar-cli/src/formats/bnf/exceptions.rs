//! Evaluates EBNF exceptions, `a - b`. A grammar can express one only if both operands are character classes.

use super::ast::{self, Alternative, Rule, Term, TermKind};
use super::classes::{self, CharClass};
use super::lexical::normalize_name;
use crate::formats::context::LoadContext;
use grammar_core::diagnostics::Diagnostic;
use std::collections::BTreeMap;

/// The number of passes over the rules. Each resolves at least one more level of references to other rules.
const PASS_COUNT: usize = 16;

/// The rules that match exactly one character, by normalized name.
type RuleClasses = BTreeMap<String, CharClass>;

/// Returns the union of `alternatives`, if each is a character class.
fn evaluate_union<'a>(
    alternatives: impl Iterator<Item = &'a Alternative>,
    rules: &RuleClasses,
) -> Option<CharClass> {
    let mut ranges = Vec::new();
    for alternative in alternatives {
        ranges.extend(evaluate_term(alternative.as_single_term()?, rules)?);
    }
    Some(classes::merge_ranges(ranges))
}

/// Returns the class that `term` matches, if it matches exactly one character.
fn evaluate_term(term: &Term, rules: &RuleClasses) -> Option<CharClass> {
    match &term.kind {
        TermKind::Bare(name) => rules.get(&normalize_name(name)).cloned(),
        TermKind::Quoted(_) => term.as_char().map(classes::from_char),
        TermKind::Class(class) => Some(class.clone()),
        TermKind::Group(alternatives) => evaluate_union(alternatives.iter(), rules),
        TermKind::Except(operands) => {
            let [left, right] = &**operands;
            Some(classes::subtract_class(&evaluate_term(left, rules)?, &evaluate_term(right, rules)?))
        }
        TermKind::Optional(_) | TermKind::Repeat { .. } => None,
    }
}

fn compute_rule_classes(text: &str, rules: &[Rule]) -> RuleClasses {
    let mut alternatives_by_name: BTreeMap<String, Vec<&Alternative>> = BTreeMap::new();
    for rule in rules {
        alternatives_by_name
            .entry(normalize_name(&text[rule.name.clone()]))
            .or_default()
            .extend(&rule.alternatives);
    }
    let mut rule_classes = RuleClasses::new();
    for _ in 0..PASS_COUNT {
        for (name, alternatives) in &alternatives_by_name {
            if let Some(class) = evaluate_union(alternatives.iter().copied(), &rule_classes) {
                rule_classes.insert(name.clone(), class);
            }
        }
    }
    rule_classes
}

/// Replaces each exception between classes by their difference. Any other exception is an error, as is an
/// empty class.
pub fn evaluate_exceptions(text: &str, rules: &mut [Rule], context: &mut LoadContext<'_>) {
    let rule_classes = compute_rule_classes(text, rules);
    ast::visit_terms_mut(rules, &mut |term| match (&term.kind, evaluate_term(term, &rule_classes)) {
        (TermKind::Except(_) | TermKind::Class(_), Some(class)) if class.is_empty() => {
            context.report_error(term.range.clone(), "this matches no character")
        }
        (TermKind::Except(_), Some(class)) => term.kind = TermKind::Class(class),
        (TermKind::Except(operands), None) => {
            let message =
                "this exception cannot be kept, since both operands of `-` must match single characters";
            let error = Diagnostic::error(context.add_span(operands[1].range.clone()), message)
                .help("rewrite the rule without it, or remove it to accept more than the file specifies");
            context.diagnostics.push(error);
        }
        _ => {}
    });
}

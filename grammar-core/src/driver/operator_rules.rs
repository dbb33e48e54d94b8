//! The pipeline step that inlines operator rules, as `#[inline]` would, so that precedence applies to
//! their tokens. An example is `operator` in `expr = expr operator expr`.

use crate::grammar::{Grammar, Production, RuleId, RuleKind};
use crate::lower::{Code, inlining};
use crate::lr::{LrTables, Resolution};
use crate::util::{BitSet, graph};

/// Marks as inline each operator rule of a production that has an unresolved shift/reduce conflict in the
/// LALR table. It changes nothing if there is no such conflict, or if the inlining would be an error.
pub fn inline_operator_rules(grammar: &mut Grammar, code: &Code) {
    let dependencies = grammar.bnf.compute_dependencies();
    let components = graph::compute_components(&dependencies);
    let operator_rules = find_operator_rules(grammar, code, &components.order);
    // Returns the operator rules before the last operand whose tokens precedence cannot use.
    let find_opaque_operators = |production: &Production| -> Vec<usize> {
        let Some((last, others)) = production.rhs.split_last() else { return Vec::new() };
        if last.symbol.rule().is_none_or(|rule| operator_rules.contains(rule.0)) {
            return Vec::new();
        }
        others
            .iter()
            .filter(|symbol_ref| grammar.single_tokens(symbol_ref.symbol).is_none())
            .filter_map(|symbol_ref| symbol_ref.symbol.rule())
            .filter(|&rule| !grammar[rule].is_inline && operator_rules.contains(rule.0))
            .map(|rule| rule.0)
            .collect()
    };
    let ends_in_recursion = |production: &Production| {
        let last = production.rhs.last().and_then(|symbol_ref| symbol_ref.symbol.rule());
        grammar.is_named(production.rule)
            && last.is_some_and(|last| {
                grammar.is_named(last)
                    && components.component_of[last.0] == components.component_of[production.rule.0]
            })
    };
    let is_candidate = |production: &Production| {
        ends_in_recursion(production)
            && production.precedence.is_none()
            && !find_opaque_operators(production).is_empty()
    };
    // Most grammars have no candidate, and need no table here.
    let mut expansions =
        grammar.bnf.productions.iter().flat_map(|production| grammar.expand_inline_rules(production));
    if !expansions.any(|expansion| is_candidate(&expansion)) {
        return;
    }
    let Ok(lr) = LrTables::without_inlining(grammar) else { return };
    let productions = &lr.augmented.bnf.productions;
    let unresolved = lr
        .lalr()
        .conflicts
        .iter()
        .filter(|conflict| conflict.has_shift)
        .flat_map(|conflict| &conflict.reductions)
        .filter(|(_, resolution)| *resolution == Resolution::Unresolved)
        .map(|(id, _)| id.0);
    let unresolved = BitSet::from_members(productions.len(), unresolved);
    let conflicting =
        unresolved.iter().map(|id| &productions[id]).filter(|production| is_candidate(production));
    let rules_to_inline = graph::find_reachable(&dependencies, conflicting.flat_map(find_opaque_operators));
    let original_rules = grammar.rules.clone();
    for rule in rules_to_inline.iter() {
        grammar.rules[rule].is_inline = true;
    }
    if inlining::find_inlining_error(grammar).is_some() {
        grammar.rules = original_rules;
    }
}

/// Returns the operator rules: the named rules and groups whose alternatives are non-empty sequences of
/// tokens and operator rules. A rule with `#[recover]` is none, since it needs its own reduction. In
/// `rule_order`, each rule comes after those that it uses.
fn find_operator_rules(grammar: &Grammar, code: &Code, rule_order: &[usize]) -> BitSet {
    let mut operator_rules = BitSet::new(grammar.rules.len());
    for rule in rule_order.iter().copied().map(RuleId) {
        let is_operator = |production: &Production| {
            !production.rhs.is_empty()
                && production.rhs_rules().all(|(_, inner)| operator_rules.contains(inner.0))
        };
        if matches!(grammar[rule].kind, RuleKind::Named | RuleKind::Group)
            && code.rules[rule.0].recover.is_none()
            && grammar.bnf.alternatives(rule).all(is_operator)
        {
            operator_rules.insert(rule.0);
        }
    }
    operator_rules
}

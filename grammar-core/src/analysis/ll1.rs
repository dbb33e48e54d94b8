//! Checks the LL(1) condition: no left recursion, and disjoint director sets within each rule.

use super::{GrammarSets, compute_left_corners};
use crate::grammar::{Grammar, ProductionId, RuleId, Symbol, SymbolRef};
use crate::util::{BitSet, graph};

/// A reason why a grammar is not LL(1).
pub enum Violation {
    /// A left-recursive cycle, as the indices of its rules.
    LeftRecursion(Vec<usize>),
    /// Two director sets intersect.
    Conflict(Ll1Conflict),
}

/// Two alternatives that the same lookahead token selects.
#[derive(Clone)]
pub struct Ll1Conflict {
    /// The rule in which the parser must choose.
    pub rule: RuleId,
    pub productions: [ProductionId; 2],
    /// The lookahead tokens that select both alternatives.
    pub tokens: BitSet,
    /// True for a FIRST/FOLLOW conflict: `tokens` select the second alternative only because it is
    /// nullable. False for a FIRST/FIRST conflict.
    pub is_first_follow: bool,
}

/// Returns the violations in the reachable rules: one for each set of mutually left-recursive rules, and
/// one for each alternative of another rule whose director set intersects that of an earlier alternative.
pub fn find_violations(grammar: &Grammar, sets: &GrammarSets) -> Vec<Violation> {
    let bnf = &grammar.bnf;
    let left_corners = compute_left_corners(bnf, sets);
    let left_recursive = graph::find_cyclic_nodes(&left_corners);
    let components = graph::compute_components(&left_corners).component_of;
    let mut reported_components = BitSet::new(bnf.rules.len());
    let mut violations = Vec::new();
    for rule in bnf.find_reachable_rules().iter() {
        if !left_recursive.contains(rule) {
            let conflicts = find_conflicts(grammar, sets, RuleId(rule));
            violations.extend(conflicts.into_iter().map(Violation::Conflict));
        } else if reported_components.insert(components[rule]) {
            violations.extend(graph::find_shortest_cycle(&left_corners, rule).map(Violation::LeftRecursion));
        }
    }
    violations
}

/// Computes the director set of each alternative of `rule`.
///
/// A nullable alternative gets FOLLOW(`rule`), except for the tokens that `#[greedy]` assigns to an
/// alternative that consumes them.
pub fn compute_director_sets(grammar: &Grammar, sets: &GrammarSets, rule: RuleId) -> Vec<BitSet> {
    let alternatives = grammar.bnf.alternatives(rule);
    let mut follow = sets.follow[rule.0].clone();
    if sets.nullable[rule.0] {
        for token in sets.first[rule.0].intersection(&sets.follow[rule.0]).iter() {
            let mut first_symbols = alternatives.clone().filter_map(|alternative| alternative.rhs.first());
            if first_symbols.any(|first| first.is_greedy && sets.can_start_with(&[*first], token))
                || is_greedy_wherever_followed(grammar, sets, rule, token)
            {
                follow.remove(token);
            }
        }
    }
    let compute_director = |rhs: &[SymbolRef]| {
        let first = sets.first_of(rhs);
        if sets.is_sequence_nullable(rhs) { first.union(&follow) } else { first }
    };
    alternatives.map(|alternative| compute_director(&alternative.rhs)).collect()
}

/// Returns true if every use of `rule` that `token` can follow has `#[greedy]`.
fn is_greedy_wherever_followed(grammar: &Grammar, sets: &GrammarSets, rule: RuleId, token: usize) -> bool {
    grammar.bnf.productions.iter().all(|production| {
        production.rhs.iter().enumerate().all(|(index, symbol_ref)| {
            symbol_ref.symbol != Symbol::Rule(rule)
                || symbol_ref.is_greedy
                || !sets.director_set(production.rule, &production.rhs[index + 1..]).contains(token)
        })
    })
}

/// Pairs each alternative of `rule` with the first earlier one whose director set intersects its own.
fn find_conflicts(grammar: &Grammar, sets: &GrammarSets, rule: RuleId) -> Vec<Ll1Conflict> {
    let directors = compute_director_sets(grammar, sets, rule);
    let productions = &grammar.bnf.rules[rule.0];
    let mut seen_tokens = sets.empty_token_set();
    let mut conflicts = Vec::new();
    for (later, director) in directors.iter().enumerate() {
        if seen_tokens.intersects(director)
            && let Some(earlier) = directors.iter().position(|other| other.intersects(director))
        {
            let shared = directors[earlier].intersection(director);
            let [earlier_first, later_first] = [earlier, later]
                .map(|index| sets.first_of(&grammar.bnf[productions[index]].rhs).intersection(&shared));
            let common_first = earlier_first.intersection(&later_first);
            let is_first_follow = common_first.is_empty();
            let (order, tokens) = if !is_first_follow {
                ([earlier, later], common_first)
            } else if !later_first.is_empty() {
                ([later, earlier], later_first)
            } else {
                ([earlier, later], shared)
            };
            let productions = order.map(|index| productions[index]);
            conflicts.push(Ll1Conflict { rule, productions, tokens, is_first_follow });
        }
        seen_tokens.union_with(director);
    }
    conflicts
}

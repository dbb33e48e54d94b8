//! Recursive lexer rules. Tail recursion becomes a repetition; other recursion is expanded to a bounded
//! depth.

use super::ast::{Alternative, Element, ElementKind, Grammar, Quantifier, Rule, build_call_graph};
use grammar_core::util::graph;
use std::collections::BTreeMap;

const MAX_DEPTH: usize = 16;
/// The limit where the text of a recursive call also matches without the call, so that each level doubles the
/// DFA.
const MAX_AMBIGUOUS_DEPTH: usize = 3;
/// The number of elements that a rule may have after an expansion beyond depth 1.
const MAX_EXPANDED_SIZE: usize = 1_000;

/// Rewrites the lexer rule `A: x A | y` to `A: x* y`, and `A: x A?` to `A: x* x`.
pub fn eliminate_tail_recursion(grammar: &mut Grammar) {
    for rule in grammar.lexer_rules_mut() {
        let name = rule.name.text.as_str();
        let mut loop_bodies = Vec::new();
        let mut base_cases = Vec::new();
        for alternative in &rule.alternatives {
            let mut prefix = alternative.clone();
            match prefix.elements.pop().map(|last| last.kind) {
                Some(ElementKind::Name(callee)) if callee == name => loop_bodies.push(prefix),
                Some(ElementKind::Repeat { item, quantifier: Quantifier::Optional, is_lazy: false })
                    if item.as_name() == Some(name) =>
                {
                    base_cases.push(prefix.clone());
                    loop_bodies.push(prefix);
                }
                _ => base_cases.push(alternative.clone()),
            }
        }
        if !loop_bodies.is_empty() && !base_cases.is_empty() {
            let repetition = Element::new(ElementKind::Group(loop_bodies), rule.origin)
                .into_repeat(Quantifier::ZeroOrMore, false);
            let base = Element::new(ElementKind::Group(base_cases), rule.origin);
            rule.alternatives = vec![Alternative::new(vec![repetition, base], rule.origin)];
        }
    }
}

/// Returns true if `element` repeats a call, and is lazy or also repeats a wildcard, as `(COMMENT | .)*?`
/// does.
fn is_ambiguous_repetition(element: &Element) -> bool {
    let ElementKind::Repeat { item, is_lazy, .. } = &element.kind else { return false };
    let children = item.children();
    children.iter().any(|child| child.as_name().is_some())
        && (*is_lazy || children.iter().any(|child| matches!(child.kind, ElementKind::Wildcard)))
}

/// Returns, for each recursive lexer rule, the depth to which the calls in its cycle are expanded.
///
/// It visits the strongly connected components of the call graph, callees first, and deepens each up to the
/// limits.
pub fn compute_expansion_depths(grammar: &Grammar) -> BTreeMap<String, usize> {
    let rules: Vec<&Rule> = grammar.lexer_rules().collect();
    let calls = build_call_graph(&rules);
    let components = graph::compute_components(&calls);
    let recursive = graph::find_cyclic_nodes(&calls);
    let mut expanded_sizes = vec![0_usize; rules.len()];
    let mut depths = BTreeMap::new();
    for members in components
        .order
        .chunk_by(|&left, &right| components.component_of[left] == components.component_of[right])
    {
        let max_depth = if !recursive.contains(members[0]) {
            0
        } else if members.iter().flat_map(|&member| rules[member].descendants()).any(is_ambiguous_repetition)
        {
            MAX_AMBIGUOUS_DEPTH
        } else {
            MAX_DEPTH
        };
        for depth in 0..=max_depth {
            let compute_size = |&member: &usize| {
                let callee_sizes = calls[member].iter().map(|&callee| expanded_sizes[callee]);
                callee_sizes.fold(rules[member].descendants().count(), usize::saturating_add)
            };
            let sizes: Vec<usize> = members.iter().map(compute_size).collect();
            if depth > 1 && sizes.iter().any(|&size| size > MAX_EXPANDED_SIZE) {
                break;
            }
            for (&member, size) in members.iter().zip(sizes) {
                expanded_sizes[member] = size;
                if depth > 0 {
                    depths.insert(rules[member].name.text.clone(), depth);
                }
            }
        }
    }
    depths
}

//! Selects the start rule, and removes from the parser rules what only ANTLR allows: options with a nullable
//! operand, and unproductive rules.

use super::ast::{
    Alternative, Element, ElementKind, Grammar, Message, Name, Quantifier, Rule, build_call_graph,
    is_token_name,
};
use crate::naming::NameAllocator;
use grammar_core::util::graph;
use std::collections::BTreeSet;

/// Returns the index of the start rule among the parser rules.
///
/// That is the rule `requested_name`, or else the first unreferenced rule that contains `EOF`, or else the
/// first rule.
pub fn select_start_rule(grammar: &Grammar, requested_name: Option<&str>) -> usize {
    if let Some(index) =
        grammar.parser_rules().position(|rule| Some(rule.name.text.as_str()) == requested_name)
    {
        return index;
    }
    let referenced: BTreeSet<&str> =
        grammar.parser_rules().flat_map(Rule::descendants).filter_map(Element::as_name).collect();
    let is_entry_point = |rule: &Rule| {
        !referenced.contains(rule.name.text.as_str())
            && rule.descendants().any(|element| matches!(element.kind, ElementKind::Eof))
    };
    grammar.parser_rules().position(is_entry_point).unwrap_or(0)
}

fn is_productive(alternative: &Alternative, productive_rules: &BTreeSet<String>) -> bool {
    alternative.has_path(&|kind| match kind {
        ElementKind::Name(name) => is_token_name(name) || productive_rules.contains(name),
        _ => true,
    })
}

/// Makes all parser rules productive, by adding alternatives with a token that no input contains.
///
/// ANTLR accepts an unproductive rule, whereas in a native grammar it is an error.
pub fn make_rules_productive(grammar: &mut Grammar, allocator: &mut NameAllocator) {
    let mut unmatchable_token = None;
    loop {
        let productive = grammar.compute_rule_set(is_productive);
        let unproductive: Vec<&Rule> =
            grammar.parser_rules().filter(|rule| !productive.contains(&rule.name.text)).collect();
        // The first strongly connected component calls no other, so it is a cause and not a consequence.
        let Some(&index) = graph::compute_components(&build_call_graph(&unproductive)).order.first() else {
            return;
        };
        let Name { text: name, origin } = unproductive[index].name.clone();
        let token = unmatchable_token.get_or_insert_with(|| allocator.allocate("NOTHING"));
        for rule in grammar.parser_rules_mut().filter(|rule| rule.name.text == name) {
            rule.alternatives
                .push(Alternative::new(vec![Element::new(ElementKind::Name(token.clone()), origin)], origin));
        }
        grammar
            .warnings
            .push(Message::new(origin, format!("`{name}` is unproductive, so it matches no input")));
    }
}

/// Removes from the parser rules each `?` with a nullable operand, and a group around a whole rule.
pub fn simplify_rules(grammar: &mut Grammar) {
    let nullable_rules = grammar.compute_rule_set(Alternative::is_nullable);
    for rule in grammar.parser_rules_mut() {
        rule.visit_mut(&mut |element| {
            // A greedy `x?` always takes a nullable `x`. A lazy `x??` is the ordered choice `( | x)`.
            if let ElementKind::Repeat { item, quantifier: Quantifier::Optional, is_lazy } = &element.kind
                && item.is_nullable(&nullable_rules)
            {
                let item = Element::clone(item);
                *element = if *is_lazy {
                    let origin = item.origin;
                    let alternatives =
                        vec![Alternative::new(Vec::new(), origin), Alternative::new(vec![item], origin)];
                    Element::new(ElementKind::Group(alternatives), origin)
                } else {
                    item
                };
            }
        });
        if let [Alternative { elements, label: None, .. }] = &rule.alternatives[..]
            && let [Element { kind: ElementKind::Group(inner), label: None, .. }] = &elements[..]
        {
            rule.alternatives = inner.clone();
        }
    }
}

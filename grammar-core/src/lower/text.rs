//! Keeps `#[text]` from building values: inside it, each rule that computes a value or runs an action is
//! replaced by a copy that only recognizes its input.

use crate::syntax::ast::{Attributes, Rule, Term, TermKind};
use crate::util::{BitSet, graph};
use proc_macro2::TokenStream;
use std::collections::BTreeMap;

/// The suffix of the name of a copy. As for an instance of a template, trees and messages omit it.
pub const TEXT_COPY_SUFFIX: &str = "<text>";

/// Redirects the references inside `#[text]`, and appends the copies to `rules`.
pub fn copy_rules_in_text(rules: &mut Vec<Rule>) {
    let indices: BTreeMap<String, usize> =
        rules.iter().enumerate().map(|(index, rule)| (rule.name.text.clone(), index)).collect();
    let original_count = rules.len();
    let needs_copy = find_rules_with_values(rules, &indices);
    let mut is_copied = BitSet::new(original_count);
    let mut index = 0;
    while let Some(rule) = rules.get_mut(index) {
        let is_in_text = rule.attributes.text || index >= original_count;
        let mut worklist: Vec<(&mut Term, bool)> =
            rule.terms_mut().into_iter().map(|term| (term, is_in_text)).collect();
        let mut originals = Vec::new();
        while let Some((term, is_in_text)) = worklist.pop() {
            let is_in_text = is_in_text || matches!(term.kind, TermKind::Text(_));
            if let TermKind::Name(name) = &mut term.kind
                && let Some(&original) = indices.get(name)
                && is_in_text
                && needs_copy.contains(original)
            {
                *name += TEXT_COPY_SUFFIX;
                originals.push(original);
            }
            if !matches!(term.kind, TermKind::Difference(..)) {
                worklist.extend(term.children_mut().into_iter().map(|child| (child, is_in_text)));
            }
        }
        for original in originals {
            if is_copied.insert(original) {
                rules[original].attributes.allow_unused = true;
                rules.push(create_recognizer(&rules[original]));
            }
        }
        index += 1;
    }
}

/// Returns the rules that have a type or an action, or that use such a rule. A `#[text]` rule is neither.
fn find_rules_with_values(rules: &[Rule], indices: &BTreeMap<String, usize>) -> BitSet {
    let mut users = vec![Vec::new(); rules.len()];
    let mut roots = Vec::new();
    for (index, rule) in rules.iter().enumerate().filter(|(_, rule)| !rule.attributes.text) {
        if !rule.rust_code().is_empty() || rule.alternatives.iter().any(|other| other.action.is_some()) {
            roots.push(index);
        }
        let mut worklist = rule.terms();
        while let Some(term) = worklist.pop() {
            match &term.kind {
                TermKind::Name(name) if let Some(&used) = indices.get(name) => users[used].push(index),
                TermKind::Text(_) => {}
                _ => worklist.extend(term.children()),
            }
        }
    }
    graph::find_reachable(&users, roots)
}

/// Returns a copy of `rule` without its type, bindings and actions.
fn create_recognizer(rule: &Rule) -> Rule {
    let original = &rule.attributes;
    let attributes = Attributes {
        allow_suspicious: original.allow_suspicious,
        allow_unused: true,
        inline: original.inline,
        label: original.label.clone(),
        ordered: original.ordered,
        orders_operators: original.orders_operators,
        ..Attributes::default()
    };
    let mut copy = Rule { attributes, visibility: TokenStream::new(), ty: None, ..rule.clone() };
    copy.name.text += TEXT_COPY_SUFFIX;
    for alternative in &mut copy.alternatives {
        alternative.action = None;
        alternative.ast_variant = None;
        for element in &mut alternative.elements {
            element.binding = None;
        }
    }
    copy
}

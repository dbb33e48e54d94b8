//! Translates `EOF` in parser rules, and the lexer command `type(EOF)`.
//!
//! A native start rule consumes the whole input, so an `EOF` in tail position is removed. Any other becomes the
//! native end-of-input token, unless it can directly follow another `EOF`: that token matches only once.

use super::ast::{
    Alternative, Element, ElementKind, Grammar, LexerCommands, Message, ModeChange, Name, Origin, Quantifier,
    Rule, RuleKind, build_call_graph,
};
use crate::naming::NameAllocator;
use grammar_core::util::graph;
use std::collections::BTreeSet;

/// Replaces each `type(EOF)` by a switch to a new mode that skips the rest of the input.
pub fn lower_eof_type(grammar: &mut Grammar) {
    let ends_input = |rule: &Rule| rule.commands.token_type.as_ref().is_some_and(|token| token.text == "EOF");
    let Some(origin) = grammar.rules.iter().find(|rule| ends_input(rule)).map(|rule| rule.name.origin) else {
        return;
    };
    let used_names = grammar.rules.iter().map(|rule| &rule.name.text).chain(&grammar.modes).cloned();
    let name = Name { text: NameAllocator::with_reserved(used_names).allocate("AFTER_EOF"), origin };
    let skip = LexerCommands { is_hidden: true, ..LexerCommands::default() };
    for rule in grammar.rules.iter_mut().filter(|rule| ends_input(rule)) {
        rule.commands =
            LexerCommands { mode_changes: vec![ModeChange::Switch(name.clone())], ..skip.clone() };
    }
    let rest = Element::new(ElementKind::Wildcard, origin).into_repeat(Quantifier::OneOrMore, false);
    let mode = grammar.intern_mode(&name.text);
    let alternatives = vec![Alternative::new(vec![rest], origin)];
    grammar.rules.push(Rule {
        name,
        kind: RuleKind::Token,
        alternatives,
        mode,
        commands: skip,
        origin,
        ..Rule::default()
    });
}

/// Calls `visit` on each leaf of `alternatives`, with whether it is in tail position: only `EOF` can follow
/// it.
///
/// `is_tail` says whether `alternatives` themselves are.
fn visit_leaves<'a>(
    alternatives: &'a [Alternative],
    is_tail: bool,
    visit: &mut dyn FnMut(&'a Element, bool),
) {
    for alternative in alternatives {
        let mut is_tail = is_tail;
        for element in alternative.elements.iter().rev() {
            let (operand, is_operand_tail) = match &element.kind {
                ElementKind::Repeat { item, quantifier, .. } => {
                    (&**item, is_tail && *quantifier == Quantifier::Optional)
                }
                _ => (element, is_tail),
            };
            match &operand.kind {
                ElementKind::Group(inner) => visit_leaves(inner, is_operand_tail, visit),
                _ => visit(operand, is_operand_tail),
            }
            is_tail &= matches!(operand.kind, ElementKind::Eof);
        }
    }
}

/// Returns the origin of each reachable `EOF` that is not in tail position. The rules that are referenced outside
/// tail position are found by fixed-point iteration.
fn find_inner_eofs(grammar: &Grammar, start_name: &str) -> BTreeSet<Origin> {
    let rules: Vec<&Rule> = grammar.parser_rules().collect();
    let start_index = rules.iter().position(|rule| rule.name.text == start_name);
    let reachable = graph::find_reachable(&build_call_graph(&rules), start_index);
    let mut non_tail_rules: BTreeSet<&str> = BTreeSet::new();
    let mut origins = BTreeSet::new();
    loop {
        let previous_size = non_tail_rules.len();
        for rule in reachable.iter().map(|index| rules[index]) {
            let is_rule_tail = !non_tail_rules.contains(rule.name.text.as_str());
            visit_leaves(&rule.alternatives, is_rule_tail, &mut |element, is_tail| match &element.kind {
                ElementKind::Name(name) if !is_tail => _ = non_tail_rules.insert(name),
                ElementKind::Eof if !is_tail => _ = origins.insert(element.origin),
                _ => {}
            });
        }
        if non_tail_rules.len() == previous_size {
            return origins;
        }
    }
}

/// A data-flow analysis of whether the last token before a position can be one of `inner_eofs`.
struct RepeatedEofAnalysis<'a> {
    inner_eofs: &'a BTreeSet<Origin>,
    nullable_rules: BTreeSet<String>,
    rules_starting_after_eof: BTreeSet<&'a str>,
    rules_ending_with_eof: BTreeSet<&'a str>,
    /// Those of `inner_eofs` that can directly follow another.
    repeated_eofs: BTreeSet<Origin>,
}

impl<'a> RepeatedEofAnalysis<'a> {
    /// Returns those of `inner_eofs` that can directly follow another.
    fn find_repeated_eofs(grammar: &'a Grammar, inner_eofs: &'a BTreeSet<Origin>) -> BTreeSet<Origin> {
        let mut analysis = Self {
            inner_eofs,
            nullable_rules: grammar.compute_rule_set(Alternative::is_nullable),
            rules_starting_after_eof: BTreeSet::new(),
            rules_ending_with_eof: BTreeSet::new(),
            repeated_eofs: BTreeSet::new(),
        };
        loop {
            let previous_size = analysis.count_facts();
            for rule in grammar.parser_rules() {
                let name = rule.name.text.as_str();
                if analysis.visit_choice(&rule.alternatives, false) {
                    analysis.rules_ending_with_eof.insert(name);
                }
                if analysis.rules_starting_after_eof.contains(name) {
                    analysis.visit_choice(&rule.alternatives, true);
                }
            }
            if analysis.count_facts() == previous_size {
                return analysis.repeated_eofs;
            }
        }
    }

    fn count_facts(&self) -> usize {
        self.rules_starting_after_eof.len() + self.rules_ending_with_eof.len()
    }

    /// Does the same as `visit_element` for each of `alternatives`.
    fn visit_choice(&mut self, alternatives: &'a [Alternative], is_after_eof: bool) -> bool {
        let mut ends_after_eof = false;
        for alternative in alternatives {
            let elements = alternative.elements.iter();
            ends_after_eof |=
                elements.fold(is_after_eof, |state, element| self.visit_element(element, state));
        }
        ends_after_eof
    }

    /// Returns whether the position after `element` can follow an inner `EOF`, given that for the one before it.
    fn visit_element(&mut self, element: &'a Element, is_after_eof: bool) -> bool {
        match &element.kind {
            ElementKind::Eof if self.inner_eofs.contains(&element.origin) => {
                if is_after_eof {
                    self.repeated_eofs.insert(element.origin);
                }
                true
            }
            ElementKind::Eof => is_after_eof,
            ElementKind::Name(name) => {
                if is_after_eof {
                    self.rules_starting_after_eof.insert(name);
                }
                self.rules_ending_with_eof.contains(name.as_str())
                    || is_after_eof && self.nullable_rules.contains(name)
            }
            ElementKind::Group(alternatives) => self.visit_choice(alternatives, is_after_eof),
            ElementKind::Repeat { item, quantifier, .. } => {
                let ends_after_eof = self.visit_element(item, is_after_eof);
                if ends_after_eof && !is_after_eof && *quantifier != Quantifier::Optional {
                    self.visit_element(item, true);
                }
                ends_after_eof || is_after_eof && *quantifier != Quantifier::OneOrMore
            }
            _ => false,
        }
    }
}

/// Returns true if `element` is `EOF`, with or without a quantifier.
fn is_eof(element: &Element) -> bool {
    match &element.kind {
        ElementKind::Repeat { item, .. } => is_eof(item),
        kind => matches!(kind, ElementKind::Eof),
    }
}

fn remove_eof(alternatives: &mut [Alternative]) {
    for alternative in alternatives {
        alternative.elements.retain(|element| !is_eof(element));
    }
}

/// Replaces or removes each `EOF` of the parser rules. Returns the name of the end-of-input token, if it is used.
pub fn lower_eofs(grammar: &mut Grammar, start_name: &str, allocator: &mut NameAllocator) -> Option<String> {
    const WARNING: &str =
        "this `EOF` can follow another, and is removed, so its rule also matches before the end of the input";
    let inner_eofs = find_inner_eofs(grammar, start_name);
    let repeated_eofs = RepeatedEofAnalysis::find_repeated_eofs(grammar, &inner_eofs);
    grammar.warnings.extend(repeated_eofs.iter().map(|&origin| Message::new(origin, WARNING)));
    let kept_eofs = &inner_eofs - &repeated_eofs;
    let token_name = (!kept_eofs.is_empty()).then(|| allocator.allocate("EOF"));
    for rule in grammar.parser_rules_mut() {
        rule.visit_mut(&mut |element| match (&mut element.kind, &token_name) {
            (ElementKind::Eof, Some(name)) if kept_eofs.contains(&element.origin) => {
                element.kind = ElementKind::Token { name: name.clone(), literal: None };
            }
            (ElementKind::Group(alternatives), _) => remove_eof(alternatives),
            _ => {}
        });
        remove_eof(&mut rule.alternatives);
    }
    append_optional_eof(grammar, start_name, token_name.as_ref()?);
    token_name
}

/// Ends the start rule with an optional `token_name`, unless other rules use it. The lexer emits that token if any
/// parse can take it, so the parses that are already complete must take it too.
fn append_optional_eof(grammar: &mut Grammar, start_name: &str, token_name: &str) {
    if grammar.parser_rules().flat_map(Rule::descendants).any(|element| element.as_name() == Some(start_name))
    {
        return;
    }
    let start_rule = grammar.parser_rules_mut().filter(|rule| rule.name.text == start_name);
    for alternative in start_rule.flat_map(|rule| &mut rule.alternatives) {
        let token =
            Element::new(ElementKind::Token { name: token_name.into(), literal: None }, alternative.origin);
        alternative.elements.push(token.into_repeat(Quantifier::Optional, false));
    }
}

//! The passes that add lexer rules: implicit tokens for literals, and rules for the matches that end with
//! `EOF`.

use super::ast::{
    Alternative, AntlrResult, Comments, Element, ElementKind, Grammar, GrammarKind, Message, Name, Origin,
    Rule, RuleKind, is_token_name,
};
use super::matching::may_match;
use super::names::to_upper_snake_case;
use super::patterns::PatternAnalysis;
use crate::naming::NameAllocator;
use grammar_core::util::ident::spell_literal;
use std::collections::{BTreeMap, BTreeSet};

/// Returns the literal that is the whole pattern of the token `rule`. A parser rule may use it for the token.
fn get_literal_alias(rule: &Rule) -> Option<&str> {
    let [Alternative { elements, .. }] = &rule.alternatives[..] else { return None };
    match &elements[..] {
        [Element { kind: ElementKind::Literal { text, .. }, .. }] if rule.is_token() => Some(text),
        _ => None,
    }
}

fn create_implicit_token(name: &str, literal: ElementKind, origin: Origin) -> Rule {
    Rule {
        name: Name { text: name.into(), origin },
        kind: RuleKind::ImplicitToken,
        alternatives: vec![Alternative::new(vec![Element::new(literal, origin)], origin)],
        origin,
        ..Rule::default()
    }
}

/// Replaces each token name and literal in the parser rules by an `ElementKind::Token`.
///
/// A literal without a lexer rule gets an implicit one, before all others. In a parser grammar, that is an
/// error.
pub fn resolve_token_references(grammar: &mut Grammar, allocator: &mut NameAllocator) -> AntlrResult<()> {
    let mut tokens_by_literal: BTreeMap<String, String> = BTreeMap::new();
    for rule in &grammar.rules {
        if let Some(text) = get_literal_alias(rule) {
            tokens_by_literal.entry(text.into()).or_insert_with(|| rule.name.text.clone());
        }
    }
    let ignores_case = grammar.ignores_case;
    let mut implicit_tokens = Vec::new();
    for rule in grammar.parser_rules_mut() {
        rule.visit_mut(&mut |Element { kind, origin, .. }| match kind {
            ElementKind::Name(name) if is_token_name(name) => {
                *kind = ElementKind::Token { name: name.clone(), literal: None }
            }
            ElementKind::Literal { text, .. } => {
                let name = tokens_by_literal.entry(text.clone()).or_insert_with(|| {
                    let name = allocator.allocate(&to_upper_snake_case(&spell_literal(text)));
                    let literal = ElementKind::Literal { text: text.clone(), ignores_case };
                    implicit_tokens.push(create_implicit_token(&name, literal, *origin));
                    name
                });
                *kind = ElementKind::Token { name: name.clone(), literal: Some(text.clone()) };
            }
            _ => {}
        });
    }
    if grammar.kind == GrammarKind::Parser
        && let Some(rule) = implicit_tokens.first()
    {
        let text = get_literal_alias(rule).unwrap_or_default().escape_debug();
        return Err(Message::new(
            rule.origin,
            format!("the lexer grammar has no rule that is just `'{text}'`"),
        ));
    }
    let index = grammar.rules.iter().position(|rule| rule.kind != RuleKind::Parser).unwrap_or(0);
    grammar.rules.splice(index..index, implicit_tokens);
    Ok(())
}

/// Replaces the number in each `type(…)` by the name of its token. The implicit tokens must have been added.
///
/// ANTLR numbers from 1: first the names in `tokens { … }`, and then the rules that emit a token of their own.
pub fn resolve_token_types(grammar: &mut Grammar) -> AntlrResult<()> {
    let has_own_type =
        |rule: &&Rule| rule.is_token() && rule.commands.token_type.is_none() && !rule.commands.is_more;
    let rule_names = grammar.rules.iter().filter(has_own_type).map(|rule| &rule.name);
    let mut names: Vec<String> =
        grammar.declared_tokens.iter().chain(rule_names).map(|name| name.text.clone()).collect();
    let mut seen = BTreeSet::new();
    names.retain(|name| seen.insert(name.clone()));
    for token in grammar.rules.iter_mut().flat_map(|rule| &mut rule.commands.token_type) {
        let Ok(number) = token.text.parse::<usize>() else { continue };
        let name = number.checked_sub(1).and_then(|index| names.get(index));
        let Some(name) = name.filter(|_| !grammar.has_imported_numbers) else {
            let error = Message::new(token.origin, format!("no token is known to have the number {number}"));
            return Err(error.with_help("write the name of the token"));
        };
        token.text.clone_from(name);
    }
    Ok(())
}

/// Copies the paths of a token that end with `EOF` before the first earlier literal token that they may
/// match.
///
/// In ANTLR, `EOF` adds to the length of a match, so such a path wins against the literal.
pub fn hoist_eof_alternatives(grammar: &mut Grammar, allocator: &mut NameAllocator) {
    let analysis = PatternAnalysis::new(grammar);
    let mut insertions = Vec::new();
    for (index, rule) in grammar.rules.iter().enumerate().filter(|(_, rule)| rule.is_token()) {
        let alternatives = analysis.find_eof_paths(&rule.alternatives);
        if alternatives.is_empty() {
            continue;
        }
        let is_shorter_match = |earlier: &Rule| {
            earlier.is_token()
                && earlier.mode == rule.mode
                && analysis
                    .find_fixed_text(&earlier.alternatives)
                    .is_some_and(|fixed| may_match(&analysis, &alternatives, &fixed))
        };
        if let Some(position) = grammar.rules[..index].iter().position(is_shorter_match) {
            let name = Name {
                text: allocator.allocate(&format!("{}_AT_END", rule.name.text)),
                origin: rule.name.origin,
            };
            let mut copy = Rule { name, alternatives, comments: Comments::default(), ..rule.clone() };
            copy.commands.token_type.get_or_insert_with(|| rule.name.clone());
            insertions.push((position, copy));
        }
    }
    insertions.sort_by_key(|&(position, _)| position);
    for (position, rule) in insertions.into_iter().rev() {
        grammar.rules.insert(position, rule);
    }
}

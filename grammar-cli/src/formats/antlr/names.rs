//! Renames rules and modes to Rust's conventions, and suggests names for elements and alternatives.

use super::ast::{Alternative, Element, ElementKind, Grammar, ModeChange, is_token_name};
use crate::naming::NameAllocator;
use grammar_core::util::ident::{spell_literal, to_camel_case, to_snake_case};
use std::collections::BTreeMap;

/// The most words that [`suggest_alternative_words`] takes from the elements of an alternative.
const MAX_NAME_WORDS: usize = 3;

/// Converts `name` to `UPPER_SNAKE_CASE`.
pub fn to_upper_snake_case(name: &str) -> String {
    to_snake_case(name).to_uppercase()
}

/// Calls `visit` on the name of each rule, and then on each reference to a rule or token.
fn visit_names_mut(grammar: &mut Grammar, visit: &mut dyn FnMut(&mut String)) {
    for rule in &mut grammar.rules {
        visit(&mut rule.name.text);
    }
    for rule in &mut grammar.rules {
        if let Some(token) = rule.commands.token_type.as_mut().filter(|token| is_token_name(&token.text)) {
            visit(&mut token.text);
        }
        rule.visit_mut(&mut |element| {
            if let ElementKind::Name(name) = &mut element.kind {
                visit(name);
            }
        });
    }
    for token in &mut grammar.declared_tokens {
        visit(&mut token.text);
    }
}

/// Returns an allocator in which the names of all rules and tokens are reserved. `grammar` is not changed.
pub fn reserve_names(grammar: &mut Grammar) -> NameAllocator {
    let mut allocator = NameAllocator::with_reserved([]);
    visit_names_mut(grammar, &mut |name| _ = allocator.try_reserve(name));
    allocator
}

/// Allocates a rule name whose `#[ast]` type name is free too. Type names are reserved with the prefix
/// `type `.
pub fn allocate_typed_rule_name(allocator: &mut NameAllocator, preferred_name: &str) -> String {
    loop {
        let name = allocator.allocate(preferred_name);
        if allocator.try_reserve(&format!("type {}", to_camel_case(&name))) {
            return name;
        }
    }
}

/// Renames rules to `snake_case` and tokens to `UPPER_SNAKE_CASE`, and returns an allocator with the new
/// names.
///
/// A collision is resolved by a number, except between rules without `#[ast]`, which get trailing
/// underscores.
pub fn apply_rust_conventions(grammar: &mut Grammar, has_ast: bool) -> NameAllocator {
    let mut allocator = NameAllocator::with_reserved(["type Visit".into()]);
    let mut new_names = BTreeMap::new();
    visit_names_mut(grammar, &mut |name| {
        let new_name = new_names.entry(name.clone()).or_insert_with(|| {
            if is_token_name(name) {
                allocator.allocate(&to_upper_snake_case(name))
            } else if has_ast {
                allocate_typed_rule_name(&mut allocator, &to_snake_case(name))
            } else {
                allocator.allocate_first_free(|attempt| to_snake_case(name) + &"_".repeat(attempt - 1))
            }
        });
        name.clone_from(new_name);
    });
    allocator
}

/// Renames the default mode to `main`, and the others to `snake_case`.
pub fn rename_modes(grammar: &mut Grammar) {
    let mut allocator = NameAllocator::with_reserved([]);
    let mut new_names = vec![allocator.allocate("main")];
    new_names.extend(grammar.modes.iter().skip(1).map(|mode| allocator.allocate(&to_snake_case(mode))));
    for change in grammar.rules.iter_mut().flat_map(|rule| &mut rule.commands.mode_changes) {
        if let ModeChange::Push(mode) | ModeChange::Switch(mode) = change {
            let index = grammar.modes.iter().position(|name| *name == mode.text).unwrap_or(0);
            mode.text.clone_from(&new_names[index]);
        }
    }
    grammar.modes = new_names;
}

/// Returns a lower-case word for `element`, from its first rule or token.
pub fn suggest_element_word(element: &Element) -> Option<String> {
    match &element.kind {
        ElementKind::Token { literal: Some(text), .. } if text.chars().all(char::is_alphabetic) => {
            Some(text.to_lowercase())
        }
        ElementKind::Name(name) | ElementKind::Token { name, .. } => Some(to_snake_case(name)),
        ElementKind::Literal { text, .. } => Some(to_snake_case(&spell_literal(text))),
        ElementKind::Wildcard | ElementKind::Not(_) => Some("token".into()),
        _ => element.children().into_iter().find_map(suggest_element_word),
    }
}

/// Returns at least one word that distinguishes `alternative` from the others of `rule_name`, the most
/// significant first.
pub fn suggest_alternative_words(alternative: &Alternative, rule_name: &str) -> Vec<String> {
    let is_one_of = |element: &Element, characters: &str| {
        element.as_token_literal().is_some_and(|text| text.len() == 1 && characters.contains(text))
    };
    let mut elements = alternative.elements.iter().filter(|element| element.as_name() != Some(rule_name));
    let mut words: Vec<String> = elements
        .clone()
        .filter(|element| !is_one_of(element, "()[]{},;"))
        .filter_map(suggest_element_word)
        .take(MAX_NAME_WORDS)
        .collect();
    match &alternative.elements[..] {
        [] => words.push("empty".into()),
        [first, _, last] if is_one_of(first, "(") && is_one_of(last, ")") => {
            words.insert(0, "parenthesized".into())
        }
        _ if words.is_empty() => {
            words.push(elements.find_map(suggest_element_word).unwrap_or_else(|| "pair".into()))
        }
        _ => {}
    }
    words
}

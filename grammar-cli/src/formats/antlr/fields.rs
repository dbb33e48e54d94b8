//! Prepares the parser rules for `#[ast]`: binds each value to a field, names each variant, and extracts each
//! group that needs a type into a rule.

use super::ast::{Alternative, Element, ElementKind, Grammar, Name, Quantifier, Rule, RuleKind};
use super::names::{allocate_typed_rule_name, suggest_alternative_words, suggest_element_word};
use crate::naming::NameAllocator;
use grammar_core::util::ident::{Namespace, to_camel_case, to_snake_case};
use std::collections::BTreeMap;

/// The field name for a choice among punctuation tokens.
const OPERATOR_FIELD: &str = "operator";
/// The result of `describe_type` for the text of one token.
const TOKEN_TYPE: &str = "<token>";

/// Sets the labels of all parser rules to their field and variant names. An extracted rule follows its
/// parent.
pub fn name_fields(grammar: &mut Grammar, allocator: &mut NameAllocator) {
    let mut stack: Vec<Rule> = std::mem::take(&mut grammar.rules).into_iter().rev().collect();
    while let Some(mut rule) = stack.pop() {
        if rule.kind == RuleKind::Parser {
            let mut normalizer =
                Normalizer { rule_name: &rule.name.text, allocator, extracted_rules: Vec::new() };
            for alternative in &mut rule.alternatives {
                normalizer.normalize_sequence(&mut alternative.elements);
            }
            stack.extend(normalizer.extracted_rules.into_iter().rev());
            name_variants(&mut rule);
        }
        grammar.rules.push(rule);
    }
}

fn is_single_token(alternative: &Alternative) -> bool {
    let [only] = &alternative.elements[..] else { return false };
    matches!(only.kind, ElementKind::Token { .. } | ElementKind::Wildcard | ElementKind::Not(_))
}

/// Returns true unless `element` is a literal without a label.
fn has_value(element: &Element) -> bool {
    element.label.is_some() || element.as_token_literal().is_none()
}

/// Returns true if `elements` have at most one value, or two that form one separated list.
fn has_single_value(elements: &[Element]) -> bool {
    let values: Vec<&Element> = elements.iter().filter(|element| has_value(element)).collect();
    match values[..] {
        [] | [_] => true,
        [first, rest] => merge_into_list(first, rest).is_some(),
        _ => false,
    }
}

/// Rewrites the elements of one rule so that each has a value of one type.
struct Normalizer<'a> {
    rule_name: &'a str,
    allocator: &'a mut NameAllocator,
    extracted_rules: Vec<Rule>,
}

impl Normalizer<'_> {
    /// Replaces each `x (',' x)*` in `elements` by a list, and then normalizes each element.
    fn normalize_sequence(&mut self, elements: &mut Vec<Element>) {
        for index in (1..elements.len()).rev() {
            let is_left_recursion = index == 1 && elements[0].as_name() == Some(self.rule_name);
            if !is_left_recursion
                && let Some(rest) = elements.get(index)
                && let Some(list) = merge_into_list(&elements[index - 1], rest)
            {
                elements.splice(index - 1..=index, [list]);
            }
        }
        for element in elements {
            self.normalize_element(element);
        }
    }

    /// Extracts the groups in `element` that have several values or shapes, and moves an inner label to
    /// `element`.
    fn normalize_element(&mut self, element: &mut Element) {
        let inner_label = match &mut element.kind {
            ElementKind::Repeat { item, .. } | ElementKind::List { item, .. } => {
                self.normalize_element(item);
                item.label.take()
            }
            ElementKind::Group(alternatives) if alternatives.iter().all(is_single_token) => {
                let labels: Vec<String> = alternatives
                    .iter_mut()
                    .filter_map(|alternative| alternative.elements[0].label.take())
                    .collect();
                labels.into_iter().next()
            }
            ElementKind::Group(alternatives) => match &mut alternatives[..] {
                [only] if has_single_value(&only.elements) => {
                    self.normalize_sequence(&mut only.elements);
                    only.elements.iter_mut().filter_map(|inner| inner.label.take()).last()
                }
                _ => return self.extract_group(element),
            },
            _ => None,
        };
        element.label = element.label.take().or(inner_label);
    }

    /// Moves the alternatives of `group` to a new rule, and replaces `group` by a labelled reference to it.
    fn extract_group(&mut self, group: &mut Element) {
        let starts_with_operator = suggest_field_name(group).is_some_and(|name| name == OPERATOR_FIELD);
        let ElementKind::Group(alternatives) = &mut group.kind else { return };
        let alternatives = std::mem::take(alternatives);
        let label = group.label.get_or_insert_with(|| match &alternatives[..] {
            [_] if starts_with_operator => "operation".into(),
            [only] => suggest_alternative_words(only, self.rule_name).remove(0),
            _ => "choice".into(),
        });
        let name =
            allocate_typed_rule_name(self.allocator, &to_snake_case(&format!("{} {label}", self.rule_name)));
        group.kind = ElementKind::Name(name.clone());
        let name = Name { text: name, origin: group.origin };
        self.extracted_rules.push(Rule { name, alternatives, origin: group.origin, ..Rule::default() });
    }
}

/// Returns `first rest` as one list, if `rest` is `(separator first)*` and the separator has no value.
fn merge_into_list(first: &Element, rest: &Element) -> Option<Element> {
    let ElementKind::Repeat { item: group, quantifier: Quantifier::ZeroOrMore, is_lazy: false } = &rest.kind
    else {
        return None;
    };
    let ElementKind::Group(alternatives) = &group.kind else { return None };
    let [only] = &alternatives[..] else { return None };
    let [separator, item] = &only.elements[..] else { return None };
    let is_same_symbol = match (&first.kind, &item.kind) {
        (ElementKind::Name(left), ElementKind::Name(right))
        | (ElementKind::Token { name: left, .. }, ElementKind::Token { name: right, .. }) => left == right,
        _ => false,
    };
    if !is_same_symbol || first.label != item.label || has_value(separator) {
        return None;
    }
    Some(Element::new(
        ElementKind::List { item: first.clone().into(), separator: separator.clone().into() },
        first.origin,
    ))
}

/// Labels the tokens in which the alternatives with the same `# Label` differ, so that their common variant keeps
/// that difference. It applies to alternatives of equal length that have a literal there.
fn label_distinguishing_tokens(rule: &mut Rule) {
    let mut groups: BTreeMap<(String, usize), Vec<&mut Alternative>> = BTreeMap::new();
    for alternative in &mut rule.alternatives {
        if let Some(label) = alternative.label.clone() {
            groups.entry((label, alternative.elements.len())).or_default().push(alternative);
        }
    }
    for ((_, length), mut alternatives) in groups {
        for index in 0..length {
            let column: Vec<&Element> =
                alternatives.iter().map(|alternative| &alternative.elements[index]).collect();
            let is_distinguishing =
                column.iter().all(|element| element.label.is_none() && describe_type(element) == TOKEN_TYPE)
                    && column.iter().any(|element| !has_value(element))
                    && column.iter().any(|element| element.as_token() != column[0].as_token());
            if is_distinguishing {
                for alternative in &mut alternatives {
                    alternative.elements[index].label = Some(OPERATOR_FIELD.into());
                }
            }
        }
    }
}

/// Returns a text that is equal for two normalized elements only if their values have the same type.
fn describe_type(element: &Element) -> String {
    let describe_item =
        |item: &Element| if has_value(item) { describe_type(item) } else { "<literal>".into() };
    match &element.kind {
        ElementKind::Name(name) => name.clone(),
        ElementKind::Repeat { item, quantifier: Quantifier::Optional, .. } => {
            format!("Option<{}>", describe_item(item))
        }
        ElementKind::Repeat { item, .. } | ElementKind::List { item, .. } => {
            format!("Vec<{}>", describe_item(item))
        }
        ElementKind::Group(alternatives) if !alternatives.iter().all(is_single_token) => {
            let members: Vec<String> = element.children().into_iter().map(describe_item).collect();
            format!("({})", members.join(", "))
        }
        _ => TOKEN_TYPE.into(),
    }
}

/// Gives each alternative of `rule` a variant name and its field names. Alternatives share a variant only if they
/// have the same `# Label` and the same fields.
///
/// The label is omitted where the type is a struct, or where `#[ast]` infers the same name.
fn name_variants(rule: &mut Rule) {
    label_distinguishing_tokens(rule);
    let mut shared_variants: BTreeMap<_, String> = BTreeMap::new();
    let rule_name = &rule.name.text;
    let is_struct = rule.alternatives.len() == 1;
    let mut variants = NameAllocator::with_reserved([]);
    // Explicit labels get their names first, and then the alternatives whose names can be inferred.
    let mut alternatives: Vec<&mut Alternative> = rule.alternatives.iter_mut().collect();
    alternatives.sort_by_key(|alternative| (alternative.label.is_none(), alternative.elements.len() != 1));
    for alternative in alternatives {
        let label = alternative.label.take();
        let words = match &label {
            Some(label) => vec![label.clone()],
            None => suggest_alternative_words(alternative, rule_name),
        };
        let inferred_variant = match &alternative.elements[..] {
            [
                Element {
                    kind: ElementKind::Name(name) | ElementKind::Token { name, literal: None }, ..
                },
            ] => Some(to_camel_case(name)),
            _ => None,
        };
        bind_fields(alternative, rule_name, is_struct);
        let values = alternative.elements.iter().filter(|element| has_value(element));
        let fields: Vec<(Option<String>, String)> =
            values.map(|value| (value.label.clone(), describe_type(value))).collect();
        let key = label.map(|label| (label, fields));
        if let Some(variant) = key.as_ref().and_then(|key| shared_variants.get(key)) {
            alternative.label = Some(variant.clone());
            continue;
        }
        // Each attempt adds a word; after the last word, it appends a number to the first.
        let variant = variants.allocate_first_free(|attempt| match words.get(..attempt) {
            Some(prefix) => to_camel_case(&prefix.join(" ")),
            None => to_camel_case(&format!("{} {}", words[0], attempt + 1 - words.len())),
        });
        shared_variants.extend(key.map(|key| (key, variant.clone())));
        if !is_struct && inferred_variant.as_ref() != Some(&variant) {
            alternative.label = Some(variant);
        }
    }
}

/// Gives each value of `alternative` a distinct field name, unless it is the only value of a variant.
fn bind_fields(alternative: &mut Alternative, rule_name: &str, is_struct: bool) {
    let is_unlabelled_operand =
        |element: &Element| element.as_name() == Some(rule_name) && element.label.is_none();
    if let [left, .., right] = &mut alternative.elements[..]
        && is_unlabelled_operand(left)
        && is_unlabelled_operand(right)
    {
        left.label = Some("left".into());
        right.label = Some("right".into());
    }
    let mut values: Vec<&mut Element> =
        alternative.elements.iter_mut().filter(|element| has_value(element)).collect();
    if !is_struct && matches!(&values[..], [only] if only.label.is_none()) {
        return;
    }
    values.sort_by_key(|value| value.label.is_none());
    let mut fields = Namespace::with_reserved(["span"]);
    for value in values {
        let candidates = match value.label.take() {
            Some(label) => vec![to_snake_case(&label)],
            // For `("else" statement)?`, they are `statement` and then `else`.
            None => suggest_field_name(value).into_iter().chain(suggest_element_word(value)).collect(),
        };
        let field = if candidates.is_empty() {
            fields.allocate("part")
        } else {
            fields.allocate_first_free(&candidates)
        };
        value.label = Some(field.to_string());
    }
}

/// Returns the name of the first rule or non-literal token in `element`, or `operator` for a choice of
/// punctuation.
fn suggest_field_name(element: &Element) -> Option<String> {
    let is_punctuation =
        |child: &&Element| child.as_token_literal().is_some_and(|text| !text.contains(char::is_alphanumeric));
    match &element.kind {
        ElementKind::Name(_) | ElementKind::Token { literal: None, .. } | ElementKind::Not(_) => {
            suggest_element_word(element)
        }
        ElementKind::Group(alternatives)
            if alternatives.len() > 1 && element.children().iter().all(is_punctuation) =>
        {
            Some(OPERATOR_FIELD.into())
        }
        _ => element.children().into_iter().find_map(suggest_field_name),
    }
}

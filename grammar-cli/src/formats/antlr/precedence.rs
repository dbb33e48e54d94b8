//! Derives precedence lines from left-recursive rules. In ANTLR, each alternative is one level, the highest
//! first.

use super::ast::{Alternative, Element, ElementKind, Grammar, Rule};
use super::names::{suggest_alternative_words, to_upper_snake_case};
use crate::naming::NameAllocator;
use std::collections::{BTreeMap, BTreeSet};

/// The precedence line for one alternative.
pub struct PrecedenceLine {
    pub is_right_associative: bool,
    /// The operator tokens, or one new name for `#[prec]`.
    pub members: Vec<Element>,
}

fn has_left_operand(alternative: &Alternative, rule_name: &str) -> bool {
    matches!(&alternative.elements[..], [first, _, ..] if first.as_name() == Some(rule_name))
}

fn has_right_operand(alternative: &Alternative, rule_name: &str) -> bool {
    matches!(&alternative.elements[..], [.., _, last] if last.as_name() == Some(rule_name))
}

/// Returns the tokens of the operator of `alternative`, if that is a token or a choice among single tokens.
fn find_operator_tokens<'a>(alternative: &'a Alternative, rule_name: &str) -> Option<Vec<&'a Element>> {
    let operator_index = usize::from(has_left_operand(alternative, rule_name));
    let members = alternative.elements[operator_index].choice_members();
    members.iter().all(|member| member.as_token().is_some()).then_some(members)
}

/// Returns the precedence lines of each parser rule, the lowest first.
///
/// Sets `Alternative::precedence` where the tokens of an alternative do not determine its level.
pub fn assign_precedences(
    grammar: &mut Grammar,
    allocator: &mut NameAllocator,
) -> BTreeMap<String, Vec<PrecedenceLine>> {
    let mut declared_tokens = BTreeSet::new();
    let lines_by_rule: Vec<BTreeMap<usize, PrecedenceLine>> =
        grammar.parser_rules().map(|rule| compute_lines(rule, &mut declared_tokens, allocator)).collect();
    let mut result = BTreeMap::new();
    for (rule, lines) in grammar.parser_rules_mut().zip(lines_by_rule) {
        for (&index, PrecedenceLine { members, .. }) in &lines {
            let alternative = &mut rule.alternatives[index];
            let is_on_other_line = |token: &str| {
                declared_tokens.contains(token)
                    && members.iter().all(|member| member.as_token() != Some(token))
            };
            let may_get_other_level = has_right_operand(alternative, &rule.name.text)
                && alternative.descendants().filter_map(Element::as_token).any(is_on_other_line);
            if may_get_other_level || members[0].as_token().is_none() {
                alternative.precedence = Some(members[0].clone());
            }
        }
        move_postfix_after_binary(rule);
        result.insert(rule.name.text.clone(), lines.into_values().rev().collect());
    }
    result
}

/// Returns the lines of `rule` by the index of their alternative, and adds their tokens to `declared_tokens`.
///
/// A token can be on only one line of the grammar. Binary and postfix operators get their tokens before
/// prefix operators do; an alternative whose tokens are taken gets a new name.
fn compute_lines(
    rule: &Rule,
    declared_tokens: &mut BTreeSet<String>,
    allocator: &mut NameAllocator,
) -> BTreeMap<usize, PrecedenceLine> {
    let name = &rule.name.text;
    let mut lines = BTreeMap::new();
    if !rule.alternatives.iter().any(|alternative| has_left_operand(alternative, name))
        || !rule.alternatives.iter().any(|alternative| has_right_operand(alternative, name))
    {
        return lines;
    }
    let mut operations: Vec<(usize, &Alternative)> = rule.alternatives.iter().enumerate().collect();
    operations.retain(|(_, alternative)| {
        has_left_operand(alternative, name) || has_right_operand(alternative, name)
    });
    operations.sort_by_key(|(_, alternative)| !has_left_operand(alternative, name));
    for (index, alternative) in operations {
        let is_prefix = !has_left_operand(alternative, name);
        let members = if let Some(mut tokens) = find_operator_tokens(alternative, name)
            && !tokens
                .iter()
                .filter_map(|token| token.as_token())
                .any(|token| declared_tokens.contains(token))
        {
            tokens.retain(|token| token.as_token().is_some_and(|token| declared_tokens.insert(token.into())));
            tokens.into_iter().cloned().collect()
        } else {
            let preferred_name = alternative.label.clone().unwrap_or_else(|| {
                let qualifier = if is_prefix { "prefix" } else { name };
                format!("{qualifier} {}", suggest_alternative_words(alternative, name)[0])
            });
            let level_name = allocator.allocate(&to_upper_snake_case(&preferred_name));
            vec![Element::new(ElementKind::Name(level_name), alternative.origin)]
        };
        lines.insert(
            index,
            PrecedenceLine { is_right_associative: alternative.is_right_associative || is_prefix, members },
        );
    }
    lines
}

/// Moves the postfix alternatives of `rule` after the binary ones, which ANTLR tries first.
///
/// The order is observable, and is changed, only if a postfix operator and a later binary one may share a
/// token.
fn move_postfix_after_binary(rule: &mut Rule) {
    let name = &rule.name.text;
    let is_binary = |alternative: &Alternative| {
        has_left_operand(alternative, name) && has_right_operand(alternative, name)
    };
    let is_postfix = |alternative: &Alternative| {
        has_left_operand(alternative, name) && !has_right_operand(alternative, name)
    };
    let may_share_token = |left: &Alternative, right: &Alternative| {
        let (Some(left), Some(right)) = (find_operator_tokens(left, name), find_operator_tokens(right, name))
        else {
            return true;
        };
        left.iter().any(|left| right.iter().any(|right| left.as_token() == right.as_token()))
    };
    let Some(last_binary) = rule.alternatives.iter().rposition(is_binary) else { return };
    let alternatives = &mut rule.alternatives[..=last_binary];
    let is_order_observable = alternatives.iter().enumerate().any(|(index, alternative)| {
        is_postfix(alternative)
            && alternatives[index..]
                .iter()
                .any(|later| is_binary(later) && may_share_token(alternative, later))
    });
    if is_order_observable {
        alternatives.sort_by_key(is_postfix);
    }
}

//! Formats a set of expected tokens as a short phrase, naming rules in place of their FIRST sets.

use crate::lr::{Recognizer, Stack};
use crate::symbols::RuleShape;
use crate::tables::token_flags::{CLOSING_DELIMITER, OPERATOR, SEPARATOR};
use crate::tables::{END, ParserDefinition, RuleInfo};
use alloc::string::{String, ToString};
use alloc::{format, vec, vec::Vec};
use core::cmp::Reverse;

/// The maximum number of names in a phrase. A longer list is abbreviated.
const MAX_NAMES: usize = 6;

/// Returns `kinds` sorted by name, with `first` before all others.
fn sort_by_name(definition: &ParserDefinition, kinds: &[u16], first: Option<u16>) -> Vec<u16> {
    let mut kinds = kinds.to_vec();
    kinds.sort_by_key(|&kind| (Some(kind) != first, definition.token(kind).name));
    kinds
}

/// Returns `kinds` in the order of `Error::expected`, with the lowest kind for each name.
pub(crate) fn sort_expected_tokens(definition: &ParserDefinition, kinds: &[u16]) -> Vec<u16> {
    let mut kinds = sort_by_name(definition, kinds, None);
    // An alias has the name of the token that it stands for.
    kinds.dedup_by_key(|kind| definition.token(*kind).name);
    kinds
}

/// Returns the name of the token `kind` in messages: its label, if it has one.
pub(crate) fn format_token_name(definition: &ParserDefinition, kind: u16) -> String {
    let info = definition.token(kind);
    if info.label.is_empty() { info.name.to_string() } else { info.label.into() }
}

/// Formats `expected` as a phrase such as "an expression, `,` or `)`". An abbreviated list begins with `preferred`,
/// followed by the closing delimiters and separators. `stack` is the stack at the error, if it is known.
pub(crate) fn format_expected(
    recognizer: &mut Recognizer,
    stack: Option<Stack>,
    expected: &[u16],
    preferred: Option<u16>,
) -> String {
    let definition = recognizer.definition;
    let token_count =
        stack.map_or(expected.len(), |stack| recognizer.find_source_tokens(stack, expected).len());
    let (mut names, ungrouped) =
        group_tokens(definition, &find_predicted_rules(recognizer, stack, expected), expected, token_count);
    let ungrouped = match stack {
        Some(stack) => recognizer.find_source_tokens(stack, &ungrouped),
        None => ungrouped,
    };
    let important_count = add_token_names(definition, &mut names, &ungrouped, preferred);
    if names.len() > MAX_NAMES {
        // The other names are in alphabetical order, so the first few of them are shown only if nothing else is.
        let shown_count =
            if important_count == 0 { MAX_NAMES - 2 } else { important_count.min(MAX_NAMES - 1) };
        names[shown_count] = format!("one of {} other tokens", names.len() - shown_count);
        names.truncate(shown_count + 1);
    }
    match names.pop() {
        None => "nothing".into(),
        Some(last) if names.is_empty() => last,
        Some(last) => format!("{} or {last}", names.join(", ")),
    }
}

/// Replaces tokens of `expected` by the names of `rules` that begin with them, and then by "an operator". Returns
/// those names and the remaining tokens. `token_count` is the number of names without any replacement.
fn group_tokens(
    definition: &ParserDefinition,
    rules: &[&RuleInfo],
    expected: &[u16],
    token_count: usize,
) -> (Vec<String>, Vec<u16>) {
    let mut names: Vec<String> = Vec::new();
    let mut remaining = expected.to_vec();
    for rule in rules {
        let covered_count = remaining.iter().filter(|kind| rule.first.contains(kind)).count();
        if !rule.label.is_empty() && covered_count > 0 {
            names.push(rule.label.into());
        } else if token_count > MAX_NAMES && covered_count > 2 {
            names.push(rule.name.replace('_', " "));
        } else {
            continue;
        }
        remaining.retain(|kind| !rule.first.contains(kind));
    }
    let is_operator = |kind: u16| definition.token(kind).has_flag(OPERATOR);
    if names.len() + remaining.len() > MAX_NAMES
        && remaining.iter().filter(|&&kind| is_operator(kind)).count() > 2
    {
        names.push("an operator".into());
        remaining.retain(|&kind| !is_operator(kind));
    }
    (names, remaining)
}

/// Adds the names of `kinds` to the group names in `names`. If the list will be abbreviated, the likely tokens go
/// first. Returns the number of leading names that are likely tokens or groups.
fn add_token_names(
    definition: &ParserDefinition,
    names: &mut Vec<String>,
    kinds: &[u16],
    preferred: Option<u16>,
) -> usize {
    let group_count = names.len();
    let is_abbreviated = group_count + kinds.len() > MAX_NAMES;
    let mut likely_count = 0;
    for kind in sort_by_name(definition, kinds, preferred.filter(|_| is_abbreviated)) {
        let name = format_token_name(definition, kind);
        if names.contains(&name) {
            continue;
        }
        let info = definition.token(kind);
        let ends_construct = kind == END
            || definition.is_layout(kind)
            || info.has_flag(CLOSING_DELIMITER | SEPARATOR) && !info.has_flag(OPERATOR);
        if is_abbreviated && (ends_construct || Some(kind) == preferred) {
            names.insert(likely_count, name);
            likely_count += 1;
        } else {
            names.push(name);
        }
    }
    group_count + likely_count
}

/// Returns the rules that can begin at `stack` and whose FIRST set is a subset of `expected`: labelled rules first,
/// then by descending size of that set. Without a stack, any rule with more than two FIRST tokens can begin.
fn find_predicted_rules<'t>(
    recognizer: &mut Recognizer<'t>,
    stack: Option<Stack>,
    expected: &[u16],
) -> Vec<&'t RuleInfo<'t>> {
    let definition = recognizer.definition;
    let mut states = Vec::new();
    if let Some(stack) = stack {
        states.push(stack.state);
        for &kind in expected {
            recognizer.trace_reductions(stack, kind, &mut |state| {
                if !states.contains(&state) {
                    states.push(state);
                }
            });
        }
    }
    let mut is_expected = vec![false; definition.tokens.len()];
    for &kind in expected {
        is_expected[usize::from(kind)] = true;
    }
    let is_predicted = |&(id, rule): &(u16, &RuleInfo)| {
        !rule.first.is_empty()
            && rule.first.iter().all(|&kind| is_expected[usize::from(kind)])
            && !matches!(rule.shape, RuleShape::Token(_))
            && (stack.is_none() && rule.first.len() > 2
                || states.iter().any(|&state| definition.lr.has_goto(state, id)))
    };
    let mut rules: Vec<&RuleInfo> =
        (0..).zip(definition.rules).filter(is_predicted).map(|(_, rule)| rule).collect();
    rules.sort_by_key(|rule| (rule.label.is_empty(), Reverse(rule.first.len())));
    rules
}

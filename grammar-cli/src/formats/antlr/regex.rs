//! Converts lexer patterns to regexes. A reference to a rule becomes `(?&NAME)`, or its text if that is
//! inlined.

use super::ast::{Alternative, Element, ElementKind};
use super::characters::{escape_regex, has_cased_letter};
use super::patterns::PatternAnalysis;
use super::unicode::{folds_to_its_cases, get_cases};

/// Returns the regex of the pattern `alternatives`.
pub fn format_regex(analysis: &PatternAnalysis<'_>, alternatives: &[Alternative]) -> String {
    let format_sequence = |alternative: &Alternative| match &alternative.elements[..] {
        [Element { kind: ElementKind::Group(inner), .. }] => format_regex(analysis, inner),
        elements => elements.iter().map(|element| format_element(analysis, element, false)).collect(),
    };
    let branches: Vec<String> = alternatives.iter().map(format_sequence).collect();
    branches.join("|")
}

/// Returns a group that matches `text`, whose escaped form is `regex`, as ANTLR does under `caseInsensitive`.
fn format_ignoring_case(text: &str, regex: &str) -> String {
    if text.chars().all(folds_to_its_cases) {
        return format!("(?i:{regex})");
    }
    if text.is_ascii() {
        return format!("(?i-u:{regex})");
    }
    let format_cases = |character: char| match get_cases(character) {
        [lower, upper] if lower != upper => format!("[{lower}{upper}]"),
        _ => escape_regex(&character.to_string()),
    };
    format!("({})", text.chars().map(format_cases).collect::<String>())
}

/// Returns the regex of `element`. If `is_quantified`, it has the parentheses that a quantifier after it
/// needs.
fn format_element(analysis: &PatternAnalysis<'_>, element: &Element, is_quantified: bool) -> String {
    let format_literal = |text: &str, ignores_case: bool| match escape_regex(text) {
        regex if ignores_case && has_cased_letter(text) => format_ignoring_case(text, &regex),
        regex if is_quantified && text.chars().count() > 1 => format!("({regex})"),
        regex => regex,
    };
    match &element.kind {
        ElementKind::Literal { text, ignores_case } => format_literal(text, *ignores_case),
        ElementKind::Name(name) => match analysis.find_inlined_text(name) {
            Some(fixed) => format_literal(&fixed.text, fixed.ignores_case == Some(true)),
            None => format!("(?&{name})"),
        },
        ElementKind::Eof if is_quantified => r"(\z)".into(),
        ElementKind::Eof => r"\z".into(),
        ElementKind::Set(set) => set.to_regex(),
        ElementKind::Group(alternatives) => match element.children()[..] {
            [only] if alternatives.len() == 1 && !matches!(only.kind, ElementKind::Repeat { .. }) => {
                format_element(analysis, only, is_quantified)
            }
            _ => format!("({})", format_regex(analysis, alternatives)),
        },
        ElementKind::Repeat { item, quantifier, is_lazy } => {
            let regex =
                format_element(analysis, item, true) + quantifier.as_str() + if *is_lazy { "?" } else { "" };
            if is_quantified { format!("({regex})") } else { regex }
        }
        // Only `Wildcard` occurs in a lexer rule.
        ElementKind::Wildcard
        | ElementKind::Token { .. }
        | ElementKind::Not(_)
        | ElementKind::List { .. } => "(?s:.)".into(),
    }
}

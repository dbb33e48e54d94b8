//! Analyses of what lexer rules match: a fixed text, the empty string, `EOF`, or nested delimiters.

use super::ast::{Alternative, Element, ElementKind, Grammar, Quantifier, Rule, RuleKind};
use super::characters::has_cased_letter;
use grammar_core::diagnostics::limits;
use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};

/// How many rule references one query may expand. It also bounds the recursion of the query.
pub const MAX_EXPANSIONS: usize = 200;

/// The only text that a pattern matches, apart from case.
#[derive(Clone, Default)]
pub struct FixedText {
    pub text: String,
    /// `None` if `text` has no cased letter.
    pub ignores_case: Option<bool>,
}

impl FixedText {
    fn new(text: String, ignores_case: bool) -> Self {
        Self { ignores_case: has_cased_letter(&text).then_some(ignores_case), text }
    }

    /// Returns the case-insensitive letter, if `characters` are the two cases of one ASCII letter.
    fn from_case_pair(characters: &[char]) -> Option<Self> {
        let [first, second] = characters else { return None };
        (first != second && first.eq_ignore_ascii_case(second))
            .then(|| Self::new(first.to_ascii_lowercase().into(), true))
    }
}

/// A recursive lexer rule that `nested(opening, closing)` can express.
pub struct NestedPattern {
    pub delimiters: [String; 2],
    /// What the rule also matches in ANTLR when its delimiters are unbalanced.
    pub unbalanced: Option<Vec<Alternative>>,
}

/// The lexer rules of a grammar, and the properties that queries about them need.
pub struct PatternAnalysis<'a> {
    rules: BTreeMap<&'a str, &'a Rule>,
    nullable_rules: BTreeSet<String>,
    /// The rules that match at least one string.
    productive_rules: BTreeSet<String>,
    /// The rules that contain a lazy repetition, directly or through a reference.
    lazy_rules: BTreeSet<String>,
    /// How many more rule references the current query may expand.
    pub(super) budget: Cell<usize>,
}

fn is_productive(alternative: &Alternative, productive_rules: &BTreeSet<String>) -> bool {
    alternative.has_path(&|kind| match kind {
        ElementKind::Name(name) => productive_rules.contains(name),
        ElementKind::Set(set) => !set.is_empty(),
        _ => true,
    })
}

fn has_lazy_repetition(alternative: &Alternative, lazy_rules: &BTreeSet<String>) -> bool {
    alternative.descendants().any(|element| match &element.kind {
        ElementKind::Name(name) => lazy_rules.contains(name),
        kind => matches!(kind, ElementKind::Repeat { is_lazy: true, .. }),
    })
}

/// Returns a group of `alternatives` with the origin of `original`, or `None` if there is no alternative.
fn create_nonempty_group(alternatives: Vec<Alternative>, original: &Element) -> Option<Element> {
    (!alternatives.is_empty()).then(|| Element::new(ElementKind::Group(alternatives), original.origin))
}

impl<'a> PatternAnalysis<'a> {
    /// Analyses the lexer rules of `grammar`.
    pub fn new(grammar: &'a Grammar) -> Self {
        Self {
            rules: grammar.lexer_rules().map(|rule| (rule.name.text.as_str(), rule)).collect(),
            nullable_rules: grammar.compute_rule_set(Alternative::is_nullable),
            productive_rules: grammar.compute_rule_set(is_productive),
            lazy_rules: grammar.compute_rule_set(has_lazy_repetition),
            budget: Cell::new(0),
        }
    }

    /// Returns true if the rule `name` matches the empty string.
    pub fn is_nullable(&self, name: &str) -> bool {
        self.nullable_rules.contains(name)
    }

    /// Returns the alternatives of the rule `name`, or `None` if the budget is exhausted.
    pub(super) fn expand_reference(&self, name: &str) -> Option<&'a [Alternative]> {
        self.budget.set(self.budget.get().checked_sub(1)?);
        Some(&self.rules.get(name)?.alternatives)
    }

    /// Returns the text of a pattern that matches only one: `S E T`, with `S: [sS]` and so on, is `set` in
    /// any case.
    pub fn find_fixed_text(&self, alternatives: &[Alternative]) -> Option<FixedText> {
        self.budget.set(MAX_EXPANSIONS);
        self.evaluate_choice(alternatives)
    }

    /// Returns the non-empty fixed text of the token `name`, which other rules contain in place of a
    /// reference.
    pub fn find_inlined_text(&self, name: &str) -> Option<FixedText> {
        let rule = self.rules.get(name).filter(|rule| rule.kind == RuleKind::Token)?;
        self.find_fixed_text(&rule.alternatives).filter(|fixed| !fixed.text.is_empty())
    }

    fn evaluate_choice(&self, alternatives: &[Alternative]) -> Option<FixedText> {
        match alternatives {
            [only] => self.evaluate_sequence(&only.elements),
            [first, second] => {
                let first = self.evaluate_sequence(&first.elements)?.text.parse().ok()?;
                let second = self.evaluate_sequence(&second.elements)?.text.parse().ok()?;
                FixedText::from_case_pair(&[first, second])
            }
            _ => None,
        }
    }

    /// Concatenates the fixed texts of `elements`. Returns `None` if only some of their letters ignore case.
    fn evaluate_sequence(&self, elements: &[Element]) -> Option<FixedText> {
        let mut result = FixedText::default();
        for element in elements {
            let next = self.evaluate_element(element)?;
            result.ignores_case = result.ignores_case.or(next.ignores_case);
            if next.ignores_case.is_some() && next.ignores_case != result.ignores_case {
                return None;
            }
            result.text += &next.text;
        }
        Some(result)
    }

    fn evaluate_element(&self, element: &Element) -> Option<FixedText> {
        match &element.kind {
            ElementKind::Literal { text, ignores_case } => Some(FixedText::new(text.clone(), *ignores_case)),
            ElementKind::Set(set) if !set.is_negated => match set.to_chars()?[..] {
                [only] => Some(FixedText::new(only.into(), false)),
                ref characters => FixedText::from_case_pair(characters),
            },
            ElementKind::Name(name) => self.evaluate_choice(self.expand_reference(name)?),
            ElementKind::Group(alternatives) => self.evaluate_choice(alternatives),
            _ => None,
        }
    }

    /// Returns a pattern for the non-empty strings of `alternatives`; none if there is no such string.
    ///
    /// ANTLR's lexer makes no progress on an empty token, so no accepted input depends on one.
    pub fn remove_empty_string(&self, alternatives: &[Alternative]) -> Vec<Alternative> {
        self.budget.set(limits::MAX_NESTING_DEPTH);
        let mut result = self.make_choice_non_nullable(alternatives);
        result.retain(|alternative| is_productive(alternative, &self.productive_rules));
        result
    }

    /// Replaces each nullable alternative by one for each element that can be the first non-empty one.
    fn make_choice_non_nullable(&self, alternatives: &[Alternative]) -> Vec<Alternative> {
        let mut result = Vec::new();
        for alternative in alternatives {
            if !alternative.is_nullable(&self.nullable_rules) {
                result.push(alternative.clone());
                continue;
            }
            for (index, element) in alternative.elements.iter().enumerate() {
                if let Some(first) = self.make_element_non_nullable(element) {
                    let elements = [&[first], &alternative.elements[index + 1..]].concat();
                    result.push(Alternative::new(elements, alternative.origin));
                }
            }
        }
        result
    }

    fn make_element_non_nullable(&self, element: &Element) -> Option<Element> {
        let alternatives = match &element.kind {
            _ if !element.is_nullable(&self.nullable_rules) => return Some(element.clone()),
            ElementKind::Repeat { item, quantifier: Quantifier::Optional, .. } => {
                return self.make_element_non_nullable(item);
            }
            ElementKind::Repeat { item, is_lazy, .. } => {
                return Some(
                    self.make_element_non_nullable(item)?.into_repeat(Quantifier::OneOrMore, *is_lazy),
                );
            }
            ElementKind::Name(name) => self.expand_reference(name)?,
            ElementKind::Group(alternatives) => alternatives,
            _ => return None,
        };
        create_nonempty_group(self.make_choice_non_nullable(alternatives), element)
    }

    /// Returns true if the pattern needs `#[longest]`: it has a lazy repetition, and a choice may precede
    /// that.
    ///
    /// Only then does ANTLR's match differ from that of a regex.
    pub fn needs_longest_match(&self, alternatives: &[Alternative]) -> bool {
        self.budget.set(MAX_EXPANSIONS);
        let may_branch = |element: &&Element| {
            !matches!(element.kind, ElementKind::Set(_)) && self.evaluate_element(element).is_none()
        };
        if let [only] = alternatives
            && let Some(first_branch) = only.elements.iter().find(may_branch)
            && let ElementKind::Repeat { is_lazy: true, quantifier: Quantifier::ZeroOrMore, .. } =
                first_branch.kind
        {
            return false;
        }
        alternatives.iter().any(|alternative| has_lazy_repetition(alternative, &self.lazy_rules))
    }

    /// Returns `alternatives` restricted to the paths that end with `EOF`.
    pub fn find_eof_paths(&self, alternatives: &[Alternative]) -> Vec<Alternative> {
        self.budget.set(MAX_EXPANSIONS);
        self.restrict_to_eof(alternatives)
    }

    fn restrict_to_eof(&self, alternatives: &[Alternative]) -> Vec<Alternative> {
        let restrict = |alternative: &Alternative| {
            let (last, prefix) = alternative.elements.split_last()?;
            let restricted = match &last.kind {
                ElementKind::Eof => last.clone(),
                ElementKind::Group(inner) => create_nonempty_group(self.restrict_to_eof(inner), last)?,
                ElementKind::Name(name) => {
                    create_nonempty_group(self.restrict_to_eof(self.expand_reference(name)?), last)?
                }
                _ => return None,
            };
            Some(Alternative::new([prefix, &[restricted]].concat(), last.origin))
        };
        alternatives.iter().filter_map(restrict).collect()
    }

    /// Recognizes a rule such as `T: '{' (T | ~[{}])* '}'` or `T: '/*' (T | .)*? ('*/' | EOF)`.
    pub fn find_nested_pattern(&self, rule: &Rule) -> Option<NestedPattern> {
        let [Alternative { elements, origin, .. }] = &rule.alternatives[..] else { return None };
        let [first, middle, last] = &elements[..] else { return None };
        let ElementKind::Repeat { item, quantifier: Quantifier::ZeroOrMore, is_lazy } = &middle.kind else {
            return None;
        };
        let is_binary_choice =
            |element: &Element| matches!(&element.kind, ElementKind::Group(choice) if choice.len() == 2);
        if !is_binary_choice(item) || rule.commands.is_more {
            return None;
        }
        let is_recursive_call = |element: &Element| element.as_name() == Some(&rule.name.text);
        // In a lazy repetition, the order of the alternatives matters.
        let content = match item.children()[..] {
            [call, content] if is_recursive_call(call) => content,
            [content, call] if is_recursive_call(call) && !is_lazy => content,
            _ => return None,
        };
        let closing = match last.children()[..] {
            [closing, Element { kind: ElementKind::Eof, .. }] if *is_lazy && is_binary_choice(last) => {
                closing
            }
            _ => last,
        };
        self.budget.set(MAX_EXPANSIONS);
        let evaluate_delimiter = |element: &Element| {
            let fixed = self.evaluate_element(element)?;
            (!fixed.text.is_empty() && fixed.ignores_case != Some(true)).then_some(fixed.text)
        };
        let delimiters = [evaluate_delimiter(first)?, evaluate_delimiter(closing)?];
        if delimiters[0] == delimiters[1] {
            return None;
        }
        match &content.kind {
            ElementKind::Wildcard if *is_lazy => {
                let body = content.clone().into_repeat(Quantifier::ZeroOrMore, true);
                let flat = Alternative::new(vec![first.clone(), body, last.clone()], *origin);
                Some(NestedPattern { delimiters, unbalanced: Some(vec![flat]) })
            }
            ElementKind::Set(set) if set.is_negated => {
                let mut characters: [char; 2] = [delimiters[0].parse().ok()?, delimiters[1].parse().ok()?];
                characters.sort_unstable();
                (set.to_chars()? == characters).then_some(NestedPattern { delimiters, unbalanced: None })
            }
            _ => None,
        }
    }
}

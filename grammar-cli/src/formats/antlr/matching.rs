//! Tests whether a lexer pattern matches a fixed text, by propagating sets of text positions through the
//! pattern.

use super::ast::{Alternative, Element, ElementKind, Quantifier};
use super::patterns::{FixedText, MAX_EXPANSIONS, PatternAnalysis};
use std::collections::BTreeSet;

/// Character indices into the text.
type Positions = BTreeSet<usize>;

struct Matcher<'a> {
    analysis: &'a PatternAnalysis<'a>,
    text: Vec<char>,
    /// `text` stands for all its case variants.
    ignores_case: bool,
}

/// Returns true if `pattern` matches `fixed` or one of its case variants, or if the expansion budget runs
/// out.
pub fn may_match(analysis: &PatternAnalysis<'_>, pattern: &[Alternative], fixed: &FixedText) -> bool {
    analysis.budget.set(MAX_EXPANSIONS);
    let matcher = Matcher {
        analysis,
        text: fixed.text.chars().collect(),
        ignores_case: fixed.ignores_case == Some(true),
    };
    let ends = matcher.match_choice(pattern, &Positions::from([0]));
    ends.contains(&matcher.text.len()) || analysis.budget.get() == 0
}

impl Matcher<'_> {
    fn match_choice(&self, alternatives: &[Alternative], starts: &Positions) -> Positions {
        let match_sequence = |alternative: &Alternative| {
            alternative
                .elements
                .iter()
                .fold(starts.clone(), |positions, element| self.match_element(element, positions))
        };
        alternatives.iter().flat_map(match_sequence).collect()
    }

    /// Returns the positions at which a match of `element` that begins at one of `starts` can end.
    fn match_element(&self, element: &Element, starts: Positions) -> Positions {
        match &element.kind {
            _ if starts.is_empty() => starts,
            ElementKind::Literal { text, ignores_case } => {
                text.chars().fold(starts, |positions, expected| {
                    self.match_char(positions, self.ignores_case || *ignores_case, |next| next == expected)
                })
            }
            ElementKind::Set(set) => self.match_char(starts, self.ignores_case, |next| set.contains(next)),
            ElementKind::Wildcard => self.match_char(starts, false, |_| true),
            ElementKind::Name(name) => {
                self.match_choice(self.analysis.expand_reference(name).unwrap_or_default(), &starts)
            }
            ElementKind::Group(alternatives) => self.match_choice(alternatives, &starts),
            ElementKind::Repeat { item, quantifier, .. } => {
                let mut ends =
                    if *quantifier == Quantifier::OneOrMore { Positions::new() } else { starts.clone() };
                let mut frontier = self.match_element(item, starts);
                while !frontier.is_subset(&ends) {
                    frontier.retain(|&end| ends.insert(end));
                    if *quantifier != Quantifier::Optional {
                        frontier = self.match_element(item, frontier);
                    }
                }
                ends
            }
            _ => starts,
        }
    }

    /// Advances each of `starts` whose character satisfies `predicate`, and drops the others.
    fn match_char(
        &self,
        starts: Positions,
        ignores_case: bool,
        predicate: impl Fn(char) -> bool,
    ) -> Positions {
        let is_match = |&next: &char| {
            predicate(next) || ignores_case && next.to_lowercase().chain(next.to_uppercase()).any(&predicate)
        };
        starts
            .into_iter()
            .filter(|&index| self.text.get(index).is_some_and(is_match))
            .map(|index| index + 1)
            .collect()
    }
}

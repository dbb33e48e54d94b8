//! The syntax tree of BNF and EBNF rules, before name resolution. All ranges are byte ranges in the file.

use super::classes::{self, CharClass};
use std::ops::Range;

/// The kind of a [`Term`].
#[derive(Clone)]
pub enum TermKind {
    /// An unquoted word: a rule if one has that name, otherwise a token.
    Bare(String),
    Quoted(String),
    Class(CharClass),
    Group(Vec<Alternative>),
    Optional(Box<Term>),
    Repeat {
        item: Box<Term>,
        at_least_one: bool,
    },
    /// The exception `left - right`.
    Except(Box<[Term; 2]>),
}

/// A symbol or a compound expression in a right-hand side.
#[derive(Clone)]
pub struct Term {
    pub kind: TermKind,
    pub range: Range<usize>,
}

/// A sequence of terms.
#[derive(Clone)]
pub struct Alternative {
    pub terms: Vec<Term>,
    pub range: Range<usize>,
}

/// One definition. Several may have the same name.
pub struct Rule {
    pub name: Range<usize>,
    pub alternatives: Vec<Alternative>,
}

impl Rule {
    /// Returns the top-level terms of all alternatives.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        self.alternatives.iter().flat_map(|alternative| &alternative.terms)
    }
}

impl Term {
    /// Creates a group of `alternatives`. If they consist of a single term, returns that term.
    pub fn group(mut alternatives: Vec<Alternative>, range: Range<usize>) -> Self {
        match &mut alternatives[..] {
            [only] if only.terms.len() == 1 => only.terms.remove(0),
            _ => Self { kind: TermKind::Group(alternatives), range },
        }
    }

    /// Returns the text of an unquoted word.
    pub fn as_bare(&self) -> Option<&str> {
        if let TermKind::Bare(word) = &self.kind { Some(word) } else { None }
    }

    /// Returns the character of a word, string or class that has exactly one.
    pub fn as_char(&self) -> Option<char> {
        match &self.kind {
            TermKind::Bare(text) | TermKind::Quoted(text) => text.parse().ok(),
            TermKind::Class(class) => classes::as_single_char(class),
            _ => None,
        }
    }

    /// Calls `visit` on this term and its descendants, in post-order.
    fn visit_mut(&mut self, visit: &mut dyn FnMut(&mut Self)) {
        match &mut self.kind {
            TermKind::Group(alternatives) => visit_alternatives_mut(alternatives, visit),
            TermKind::Optional(item) | TermKind::Repeat { item, .. } => item.visit_mut(visit),
            TermKind::Except(operands) => operands.iter_mut().for_each(|operand| operand.visit_mut(visit)),
            TermKind::Bare(_) | TermKind::Quoted(_) | TermKind::Class(_) => {}
        }
        visit(self);
    }
}

impl Alternative {
    /// Creates an alternative. An empty one gets the range `separator` of the arrow or bar that precedes it.
    pub fn new(terms: Vec<Term>, separator: Range<usize>) -> Self {
        let range = match (terms.first(), terms.last()) {
            (Some(first), Some(last)) => first.range.start..last.range.end,
            _ => separator,
        };
        Self { terms, range }
    }

    /// Returns the term of an alternative that has exactly one.
    pub fn as_single_term(&self) -> Option<&Term> {
        if let [term] = &self.terms[..] { Some(term) } else { None }
    }
}

fn visit_alternatives_mut(alternatives: &mut [Alternative], visit: &mut dyn FnMut(&mut Term)) {
    for term in alternatives.iter_mut().flat_map(|alternative| &mut alternative.terms) {
        term.visit_mut(visit);
    }
}

/// Calls `visit` on each term of `rules`, at any depth, in post-order.
pub fn visit_terms_mut(rules: &mut [Rule], visit: &mut dyn FnMut(&mut Term)) {
    for rule in rules {
        visit_alternatives_mut(&mut rule.alternatives, visit);
    }
}

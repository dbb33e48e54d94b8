//! Converts a regex between slashes, such as `/[^\0\n]+/`, to a term over character classes.

use super::ast::{Alternative, Term, TermKind};
use super::classes::{self, CharClass};
use grammar_core::diagnostics::{SpanId, limits};
use grammar_core::grammar::{regex, regex_text};
use regex_syntax::hir::{Hir, HirKind, Repetition};
use std::ops::Range;

/// Returns the text between the slashes at the start of `rest`, if it resembles a regex rather than tokens.
pub fn scan_regex(rest: &str) -> Option<&str> {
    let line = rest.strip_prefix('/')?.lines().next()?;
    let mut is_escaped = false;
    let mut is_in_class = false;
    let length = line.find(|character: char| {
        if std::mem::take(&mut is_escaped) {
            return false;
        }
        is_escaped = character == '\\';
        is_in_class = character == '[' || is_in_class && character != ']';
        character == '/' && !is_in_class
    })?;
    let pattern = &line[..length];
    let is_regex = if pattern.starts_with(['"', '\'']) {
        pattern.contains('[') && pattern.ends_with(&pattern[..1])
    } else {
        pattern.contains(['[', '\\']) && !pattern.starts_with([' ', '*']) && !pattern.ends_with(' ')
    };
    is_regex.then_some(pattern)
}

/// Converts `pattern` to terms that all have the byte range `range`.
///
/// Returns `None` if it is invalid or too large, or has an anchor or a lazy repetition, which rules cannot
/// express.
pub fn convert_regex(pattern: &str, range: Range<usize>) -> Option<TermKind> {
    // `regex-syntax` has no escape `\0`.
    let segments: Vec<String> = pattern.split(r"\\").map(|segment| segment.replace(r"\0", r"\x00")).collect();
    let hir = regex_text::parse_regex(&segments.join(r"\\"), false, "", SpanId::default()).ok()?;
    let mut converter = RegexConverter { range, remaining_terms: limits::MAX_RHS_LENGTH };
    Some(converter.convert_to_term(&hir)?.kind)
}

struct RegexConverter {
    range: Range<usize>,
    /// How many more terms may be created.
    remaining_terms: usize,
}

impl RegexConverter {
    fn create_term(&mut self, kind: TermKind) -> Option<Term> {
        self.remaining_terms = self.remaining_terms.checked_sub(1)?;
        Some(Term { kind, range: self.range.clone() })
    }

    fn create_class(&mut self, ranges: &[(char, char)]) -> Option<Term> {
        if ranges.is_empty() {
            return None;
        }
        let class: CharClass = ranges.iter().map(|&(first, last)| (first.into(), last.into())).collect();
        self.create_term(TermKind::Class(classes::remove_surrogates(&class)))
    }

    fn create_group(&mut self, sequences: Vec<Vec<Term>>) -> Option<Term> {
        let alternatives =
            sequences.into_iter().map(|terms| Alternative { terms, range: self.range.clone() });
        self.create_term(TermKind::Group(alternatives.collect()))
    }

    fn convert_to_term(&mut self, hir: &Hir) -> Option<Term> {
        let branches = if let HirKind::Alternation(branches) = hir.kind() {
            branches
        } else {
            std::slice::from_ref(hir)
        };
        let mut sequences: Vec<Vec<Term>> =
            branches.iter().map(|branch| self.convert_to_sequence(branch)).collect::<Option<_>>()?;
        match &mut sequences[..] {
            [only] if only.len() == 1 => only.pop(),
            _ => self.create_group(sequences),
        }
    }

    fn convert_to_sequence(&mut self, hir: &Hir) -> Option<Vec<Term>> {
        match hir.kind() {
            HirKind::Literal(literal) => String::from_utf8_lossy(&literal.0)
                .chars()
                .map(|character| self.create_class(&[(character, character)]))
                .collect(),
            HirKind::Class(_) => Some(vec![self.create_class(&regex::ranges(hir))?]),
            HirKind::Alternation(_) => Some(vec![self.convert_to_term(hir)?]),
            HirKind::Repetition(repetition) if repetition.greedy => self.convert_repetition(repetition),
            HirKind::Repetition(_) | HirKind::Look(_) => None,
            other => {
                let mut terms = Vec::new();
                for child in other.subs() {
                    terms.extend(self.convert_to_sequence(child)?);
                }
                Some(terms)
            }
        }
    }

    /// Unrolls `x{2,}` to `x x+`, and `x{1,3}` to `x (x x?)?`. The options are nested to avoid an ambiguity.
    fn convert_repetition(&mut self, repetition: &Repetition) -> Option<Vec<Term>> {
        let at_least_one = repetition.max.is_none() && repetition.min > 0;
        let mut terms = Vec::new();
        for _ in u32::from(at_least_one)..repetition.min {
            terms.push(self.convert_to_term(&repetition.sub)?);
        }
        let Some(max) = repetition.max else {
            let item = self.convert_to_term(&repetition.sub)?.into();
            terms.push(self.create_term(TermKind::Repeat { item, at_least_one })?);
            return Some(terms);
        };
        if max - repetition.min >= limits::MAX_NESTING_DEPTH as u32 / 2 {
            return None;
        }
        let mut optional_tail = None;
        for _ in repetition.min..max {
            let mut item = self.convert_to_term(&repetition.sub)?;
            if let Some(tail) = optional_tail {
                item = self.create_group(vec![vec![item, tail]])?;
            }
            optional_tail = Some(self.create_term(TermKind::Optional(item.into()))?);
        }
        terms.extend(optional_tail);
        Some(terms)
    }
}

//! Parses and validates the regex of one pattern, and answers queries on its syntax tree (`Hir`).

use super::{Grammar, Matcher, Pattern, regex_text};
use crate::diagnostics::Diagnostic;
use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Look};
pub use regex_syntax::hir::{Hir, HirKind};
use std::collections::BTreeSet;

/// The number of texts that `Regex::generate_examples` returns at most.
const MAX_EXAMPLES: usize = 64;

/// A parsed pattern that a longest-match lexer can implement.
pub struct Regex {
    /// The regex without its lookahead assertion.
    pub hir: Hir,
    /// Whether it has a lazy repeat. It then has the leftmost-first semantics of the `regex` crate,
    /// and does not take the longest match.
    pub is_lazy: bool,
    /// `#[longest]` on a lazy regex: a match discards only the NFA threads that have reached a lazy repeat.
    pub is_longest: bool,
    pub lookahead: Option<LookaheadAssertion>,
}

/// `(?=CLASS)` or `(?!CLASS)` at the end of a regex.
#[derive(Clone)]
pub struct LookaheadAssertion {
    /// True for `(?=…)`.
    pub is_positive: bool,
    /// The inclusive ranges of the class.
    pub ranges: Vec<(char, char)>,
}

impl LookaheadAssertion {
    /// Returns the inclusive ranges of the characters that satisfy the assertion.
    pub fn allowed_ranges(&self) -> Vec<(char, char)> {
        let mut class =
            ClassUnicode::new(self.ranges.iter().map(|&(low, high)| ClassUnicodeRange::new(low, high)));
        if !self.is_positive {
            class.negate();
        }
        collect_class_ranges(&class)
    }
}

impl Regex {
    /// Parses `pattern`. Fails if it is malformed, has an anchor other than a final `\z`, matches the
    /// empty string, or matches no string.
    pub fn new(grammar: &Grammar, pattern: &Pattern) -> Result<Self, Box<Diagnostic>> {
        let token = &grammar[pattern.token];
        let (hir, lookahead) = match &pattern.matcher {
            Matcher::Literal(text) if pattern.ignore_case => {
                (Hir::concat(text.chars().map(fold_case).collect()), None)
            }
            Matcher::Literal(text) => (Hir::literal(text.as_bytes()), None),
            Matcher::Regex(text) => parse_with_lookahead(text, pattern, &token.to_string())?,
        };
        if has_unsupported_anchor(&hir, true) {
            let error =
                Diagnostic::error(pattern.span, format!("`{token}` has an anchor or a word boundary"))
                    .note("a token starts where the last one ended, and is as long as it can be");
            let error = if hir.properties().look_set().contains_anchor() {
                error.help("`lines NEWLINE;` declares a token that ends each line, the last one too").help(
                    r"a regex, or an alternative of its last group, may end in `\z`, the end of the input",
                )
            } else {
                error.help(r"a regex may end in a lookahead assertion, such as `(?!\w)`")
            };
            return Err(error.into());
        }
        if can_be_empty(&hir) {
            let error = Diagnostic::error(pattern.span, format!("`{token}` matches the empty string"))
                .help("write `+` in place of `*`, and make the token optional in the rules");
            return Err(error.into());
        }
        if !has_any_match(&hir) {
            let error = Diagnostic::error(pattern.span, format!("`{token}` matches no text at all"))
                .note("a character class in it is empty");
            return Err(error.into());
        }
        let is_lazy = has_lazy_repeat(&hir);
        Ok(Self { hir, is_lazy, is_longest: is_lazy && pattern.is_longest, lookahead })
    }

    /// Returns the length in bytes of the opening delimiter of a token such as a string or a comment:
    /// one of variable length that starts and ends with a delimiter. Returns 0 for other tokens.
    pub fn opening_delimiter_length(&self) -> usize {
        let has_variable_length = self.hir.properties().maximum_len() != self.hir.properties().minimum_len();
        if has_variable_length && measure_delimiter(&self.hir, true) > 0 {
            measure_delimiter(&self.hir, false)
        } else {
            0
        }
    }

    /// Returns true if the regex can match all of `text`, ignoring `lookahead`. It interprets the `Hir`,
    /// so `text` should be short.
    pub fn matches(&self, text: &str) -> bool {
        find_match_ends(&self.hir, text, BTreeSet::from([0])).contains(&text.len())
    }

    /// Returns true if a match can depend on the input after it, through a lookahead assertion or `\z`.
    pub fn has_assertion(&self) -> bool {
        self.lookahead.is_some() || !self.hir.properties().look_set().is_empty()
    }

    /// Returns true if a match can contain U+0020.
    pub fn can_contain_space(&self) -> bool {
        can_contain(&self.hir, ' ')
    }

    /// Generates a short text that matches: the first branch of each alternation, and the minimum count
    /// of each repeat.
    pub fn generate_example(&self) -> String {
        generate_example(&self.hir)
    }

    /// Generates a short text for each alternation branch outside a repeat, up to `MAX_EXAMPLES`.
    pub fn generate_examples(&self) -> Vec<String> {
        generate_examples(&self.hir)
    }
}

/// Parses the regex `text` of the token `name`, and splits off its trailing lookahead assertion.
fn parse_with_lookahead(
    text: &str,
    pattern: &Pattern,
    name: &str,
) -> Result<(Hir, Option<LookaheadAssertion>), Box<Diagnostic>> {
    // regex-syntax rejects lookahead, so the assertion is parsed as a capture group of this name.
    const CAPTURE_NAME: &str = "__lookahead";
    let parse = |text: &str| regex_text::parse_regex(text, pattern.ignore_case, name, pattern.span);
    let is_assertion =
        |&offset: &usize| text[offset..].starts_with("(?!") || text[offset..].starts_with("(?=");
    let Some(offset) = regex_text::find_group_starts(text).filter(is_assertion).last() else {
        return Ok((parse(text)?, None));
    };
    let hir = parse(&format!("{}(?<{CAPTURE_NAME}>{}", &text[..offset], &text[offset + 3..]))?;
    let factors =
        if let HirKind::Concat(factors) = hir.kind() { factors } else { std::slice::from_ref(&hir) };
    let last_index = factors.len() - 1;
    let assertion = match factors[last_index].kind() {
        HirKind::Capture(capture) if capture.name.as_deref() == Some(CAPTURE_NAME) => &capture.sub,
        _ => {
            let error = Diagnostic::error(
                pattern.span,
                format!("the lookahead assertion does not end all of `{name}`"),
            )
            .note("an assertion applies to the whole regex, and cannot be inside a group or an alternative");
            return Err(error.into());
        }
    };
    let mut class = to_character_class(assertion).ok_or_else(|| {
        let message =
            format!("the lookahead assertion of `{name}` must be one character or a class, such as `[.a-z]`");
        Diagnostic::error(pattern.span, message)
    })?;
    // The end of the input is in no class, so `(?=a|\z)` becomes `(?![^a])`, and conversely.
    let includes_end = assertion.properties().look_set().contains(Look::End);
    if includes_end {
        class.negate();
    }
    let is_positive = text[offset..].starts_with("(?=") != includes_end;
    let lookahead = LookaheadAssertion { is_positive, ranges: collect_class_ranges(&class) };
    Ok((Hir::concat(factors[..last_index].to_vec()), Some(lookahead)))
}

fn collect_class_ranges(class: &ClassUnicode) -> Vec<(char, char)> {
    class.iter().map(|range| (range.start(), range.end())).collect()
}

/// Returns the inclusive ranges of `hir` if it is a character class, and otherwise none.
pub fn ranges(hir: &Hir) -> Vec<(char, char)> {
    match hir.kind() {
        HirKind::Class(Class::Unicode(class)) => collect_class_ranges(class),
        HirKind::Class(Class::Bytes(class)) => {
            class.iter().map(|range| (range.start().into(), range.end().into())).collect()
        }
        _ => Vec::new(),
    }
}

fn class_contains(class: &Hir, character: char) -> bool {
    ranges(class).iter().any(|&(low, high)| (low..=high).contains(&character))
}

/// Returns the offsets in `text` at which a match of `hir` can end, if it begins at one of `starts`.
/// An anchor never matches.
fn find_match_ends(hir: &Hir, text: &str, starts: BTreeSet<usize>) -> BTreeSet<usize> {
    if starts.is_empty() {
        return starts;
    }
    match hir.kind() {
        HirKind::Look(_) => BTreeSet::new(),
        HirKind::Literal(literal) => {
            let matching =
                starts.into_iter().filter(|&start| text.as_bytes()[start..].starts_with(&literal.0));
            matching.map(|start| start + literal.0.len()).collect()
        }
        HirKind::Class(_) => {
            let advance = |start: usize| {
                let next = text[start..].chars().next()?;
                class_contains(hir, next).then(|| start + next.len_utf8())
            };
            starts.into_iter().filter_map(advance).collect()
        }
        HirKind::Alternation(branches) => {
            branches.iter().flat_map(|branch| find_match_ends(branch, text, starts.clone())).collect()
        }
        HirKind::Repetition(repeat) => {
            // More iterations than `text` has bytes reach no new offset.
            let required_count = repeat.min.min(text.len() as u32 + 1);
            let mut frontier =
                (0..required_count).fold(starts, |starts, _| find_match_ends(&repeat.sub, text, starts));
            let mut ends = frontier.clone();
            let mut count = repeat.min;
            while !frontier.is_empty() && Some(count) != repeat.max {
                frontier = find_match_ends(&repeat.sub, text, frontier);
                frontier.retain(|&end| ends.insert(end));
                count = count.saturating_add(1);
            }
            ends
        }
        other => other.subs().iter().fold(starts, |starts, sub| find_match_ends(sub, text, starts)),
    }
}

/// Returns true if `hir` has an anchor or word boundary other than a `\z` at the end of the whole regex.
/// `is_last` is true if nothing follows `hir`.
fn has_unsupported_anchor(hir: &Hir, is_last: bool) -> bool {
    match hir.kind() {
        HirKind::Look(look) => !is_last || *look != Look::End,
        HirKind::Repetition(repeat) => has_unsupported_anchor(&repeat.sub, is_last && repeat.max == Some(1)),
        HirKind::Concat(factors) => (1..)
            .zip(factors)
            .any(|(count, factor)| has_unsupported_anchor(factor, is_last && count == factors.len())),
        other => other.subs().iter().any(|sub| has_unsupported_anchor(sub, is_last)),
    }
}

/// Returns the characters that `hir` matches, if each of its branches is one character or `\z`.
fn to_character_class(hir: &Hir) -> Option<ClassUnicode> {
    match hir.kind() {
        HirKind::Capture(capture) => to_character_class(&capture.sub),
        HirKind::Alternation(branches) => {
            let mut class = ClassUnicode::empty();
            for branch in branches {
                class.union(&to_character_class(branch)?);
            }
            Some(class)
        }
        HirKind::Look(Look::End) => Some(ClassUnicode::empty()),
        HirKind::Literal(literal) => {
            let character: char = String::from_utf8_lossy(&literal.0).parse().ok()?;
            Some(ClassUnicode::new([ClassUnicodeRange::new(character, character)]))
        }
        HirKind::Class(Class::Unicode(class)) => Some(class.clone()),
        HirKind::Class(Class::Bytes(class)) => class.to_unicode_class(),
        _ => None,
    }
}

/// Returns true if `hir` matches the empty string.
pub fn can_be_empty(hir: &Hir) -> bool {
    match hir.kind() {
        HirKind::Literal(_) | HirKind::Class(_) => false,
        HirKind::Repetition(repeat) => repeat.min == 0 || can_be_empty(&repeat.sub),
        HirKind::Alternation(branches) => branches.iter().any(can_be_empty),
        other => other.subs().iter().all(can_be_empty),
    }
}

/// Returns true unless empty character classes make the language of `hir` empty.
fn has_any_match(hir: &Hir) -> bool {
    match hir.kind() {
        HirKind::Class(class) => !class.is_empty(),
        HirKind::Repetition(repeat) => repeat.min == 0 || has_any_match(&repeat.sub),
        HirKind::Alternation(branches) => branches.iter().any(has_any_match),
        other => other.subs().iter().all(has_any_match),
    }
}

/// Returns true if a literal or class in `hir` contains `character`.
fn can_contain(hir: &Hir, character: char) -> bool {
    match hir.kind() {
        HirKind::Literal(literal) => String::from_utf8_lossy(&literal.0).contains(character),
        HirKind::Class(_) => class_contains(hir, character),
        other => other.subs().iter().any(|sub| can_contain(sub, character)),
    }
}

/// Returns the class of `character` in all cases. An ASCII letter folds only to ASCII, so that the
/// Kelvin sign does not match the `k` of a keyword.
fn fold_case(character: char) -> Hir {
    let cases = [character.to_ascii_lowercase(), character.to_ascii_uppercase()];
    let mut class = ClassUnicode::new(cases.map(|case| ClassUnicodeRange::new(case, case)));
    if !character.is_ascii() {
        class.case_fold_simple();
    }
    Hir::class(Class::Unicode(class))
}

fn has_lazy_repeat(hir: &Hir) -> bool {
    matches!(hir.kind(), HirKind::Repetition(repeat) if !repeat.greedy && Some(repeat.min) != repeat.max)
        || hir.kind().subs().iter().any(has_lazy_repeat)
}

/// Returns the length of the shortest delimiter with which every match of `hir` starts, or ends if
/// `at_end`; 0 if some match has none. A delimiter is a literal whose last byte is ASCII punctuation.
fn measure_delimiter(hir: &Hir, at_end: bool) -> usize {
    match hir.kind() {
        HirKind::Literal(literal) if literal.0.last().is_some_and(u8::is_ascii_punctuation) => {
            literal.0.len()
        }
        HirKind::Capture(capture) => measure_delimiter(&capture.sub, at_end),
        HirKind::Concat(factors) => {
            measure_delimiter(&factors[if at_end { factors.len() - 1 } else { 0 }], at_end)
        }
        HirKind::Alternation(branches) => {
            branches.iter().map(|branch| measure_delimiter(branch, at_end)).min().unwrap_or(0)
        }
        _ => 0,
    }
}

/// Implements [`Regex::generate_example`]. Of a class it takes the first character above U+0020, if any.
fn generate_example(hir: &Hir) -> String {
    match hir.kind() {
        HirKind::Literal(literal) => String::from_utf8_lossy(&literal.0).into(),
        HirKind::Class(_) => {
            let ranges = ranges(hir);
            let visible = ranges.iter().find(|&&(_, high)| high > ' ').map(|&(low, _)| low.max('!'));
            visible.or(ranges.first().map(|&(low, _)| low)).into_iter().collect()
        }
        HirKind::Repetition(repeat) => generate_example(&repeat.sub).repeat(repeat.min as usize),
        HirKind::Alternation(branches) => generate_example(&branches[0]),
        other => other.subs().iter().map(generate_example).collect(),
    }
}

/// Implements [`Regex::generate_examples`]. In a concatenation it varies one factor at a time.
fn generate_examples(hir: &Hir) -> Vec<String> {
    match hir.kind() {
        HirKind::Capture(capture) => generate_examples(&capture.sub),
        HirKind::Alternation(branches) => {
            branches.iter().flat_map(generate_examples).take(MAX_EXAMPLES).collect()
        }
        HirKind::Concat(factors) => {
            let defaults: Vec<String> = factors.iter().map(generate_example).collect();
            let mut examples = vec![defaults.concat()];
            for (index, factor) in factors.iter().enumerate() {
                for text in generate_examples(factor).into_iter().skip(1) {
                    if examples.len() == MAX_EXAMPLES {
                        return examples;
                    }
                    examples.push(defaults[..index].concat() + &text + &defaults[index + 1..].concat());
                }
            }
            examples
        }
        _ => vec![generate_example(hir)],
    }
}

//! Expands character ranges that are written with an ellipsis: `0 | 1 | … | 9`, `a..z` and `"a" … "z"`.

use super::ast::{Alternative, Term, TermKind};
use super::lexical::{ELLIPSES, RuleNames};
use std::ops::Range;

/// Returns true if both bounds are ASCII digits, or letters of the same case, with a character between them.
fn is_valid_range(first: char, last: char) -> bool {
    let categories = [char::is_ascii_digit, char::is_ascii_lowercase, char::is_ascii_uppercase];
    categories.iter().any(|contains| contains(&first) && contains(&last))
        && u32::from(first) + 1 < u32::from(last)
}

fn is_ellipsis(term: &Term) -> bool {
    term.as_bare().is_some_and(|word| ELLIPSES.contains(&word))
}

/// Returns the bounds of a word such as `0..9` or `a-z`. A hyphen counts only between conventional bounds.
pub fn parse_range_word(word: &str) -> Option<(char, char)> {
    let mut characters = word.chars();
    let first = characters.next()?;
    let last = characters.next_back()?;
    let separator = characters.as_str();
    let is_conventional =
        matches!((first, last), ('0' | '1', '7' | '9') | ('a', 'f' | 'z') | ('A', 'F' | 'Z'));
    let is_range = ELLIPSES.contains(&separator) || ["-", "–"].contains(&separator) && is_conventional;
    (is_range && is_valid_range(first, last)).then_some((first, last))
}

/// Returns the characters that `alternatives[index]` stands for, if it is a range.
///
/// A bound that comes from a neighbouring alternative, as in `0 | … | 9`, is not among them.
fn find_range_members(alternatives: &[Alternative], index: usize, names: &RuleNames) -> Option<Vec<char>> {
    let as_bound =
        |term: &Term| term.as_char().filter(|_| term.as_bare().is_none_or(|word| !names.contains(word)));
    let bound_at = |index: usize| as_bound(alternatives.get(index)?.as_single_term()?);
    let terms = &alternatives[index].terms[..];
    let (first, last) = match terms {
        [dots] if is_ellipsis(dots) => (bound_at(index.checked_sub(1)?)?, bound_at(index + 1)?),
        [first, dots] if is_ellipsis(dots) => (as_bound(first)?, bound_at(index + 1)?),
        [dots, last] if is_ellipsis(dots) => (bound_at(index.checked_sub(1)?)?, as_bound(last)?),
        [first, dots, last] if is_ellipsis(dots) => (as_bound(first)?, as_bound(last)?),
        [word] => parse_range_word(word.as_bare().filter(|word| !names.contains(word))?)?,
        _ => return None,
    };
    if !is_valid_range(first, last) {
        return None;
    }
    let mut members = first..=last;
    if terms.first().is_some_and(is_ellipsis) {
        members.next();
    }
    if terms.last().is_some_and(is_ellipsis) {
        members.next_back();
    }
    Some(members.collect())
}

/// Replaces each range by one alternative for each of its characters. Returns the byte range of the first
/// one.
pub fn expand_ranges(alternatives: &mut Vec<Alternative>, names: &RuleNames) -> Option<Range<usize>> {
    let original = std::mem::take(alternatives);
    let mut first_range = None;
    for (index, alternative) in original.iter().enumerate() {
        let Some(members) = find_range_members(&original, index, names) else {
            alternatives.push(alternative.clone());
            continue;
        };
        for member in members {
            let term = Term { kind: TermKind::Quoted(member.into()), range: alternative.range.clone() };
            alternatives.push(Alternative { terms: vec![term], range: alternative.range.clone() });
        }
        first_range.get_or_insert_with(|| alternative.range.clone());
    }
    first_range
}

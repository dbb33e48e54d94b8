//! Character classes such as `[a-z]`, `[^"]` and `#x20`: their syntax, and set operations on them.

use super::lexical::{self, RuleNames, is_word_char};
use std::collections::{BTreeMap, BTreeSet};

/// Inclusive ranges of code points, sorted and disjoint.
pub type CharClass = Vec<(u32, u32)>;

const MAX_CODE_POINT: u32 = char::MAX as u32;
/// The class of all Unicode scalar values.
const ALL_CHARS: [(u32, u32); 2] = [(0, 0xd7ff), (0xe000, MAX_CODE_POINT)];

/// Returns the class that contains only `character`.
pub fn from_char(character: char) -> CharClass {
    vec![(character.into(), character.into())]
}

/// Returns the member of a class that has exactly one.
pub fn as_single_char(class: &[(u32, u32)]) -> Option<char> {
    match class {
        [(first, last)] if first == last => char::from_u32(*first),
        _ => None,
    }
}

/// Returns true if `class` contains `code_point`, by binary search.
pub fn contains(class: &[(u32, u32)], code_point: u32) -> bool {
    let index = class.partition_point(|&(_, last)| last < code_point);
    class.get(index).is_some_and(|&(first, _)| first <= code_point)
}

/// Splits the Unicode scalar values into ranges at each boundary of `classes`.
fn split_at_boundaries<'a>(classes: impl IntoIterator<Item = &'a [(u32, u32)]>) -> Vec<(u32, u32)> {
    let ranges = classes.into_iter().flatten().copied().chain(ALL_CHARS);
    let mut boundaries: Vec<u32> = ranges.flat_map(|(first, last)| [first, last + 1]).collect();
    boundaries.sort_unstable();
    boundaries.dedup();
    boundaries
        .array_windows()
        .map(|&[first, next]| (first, next - 1))
        .filter(|&(first, _)| contains(&ALL_CHARS, first))
        .collect()
}

/// Sorts `ranges`, and merges those that overlap or are adjacent.
pub fn merge_ranges(mut ranges: Vec<(u32, u32)>) -> CharClass {
    ranges.sort_unstable();
    ranges.dedup_by(|(next_first, next_last), (_, last)| {
        let is_mergeable = *next_first <= *last + 1;
        if is_mergeable {
            *last = (*last).max(*next_last);
        }
        is_mergeable
    });
    ranges
}

/// Returns the Unicode scalar values of `left` that are not in `right`.
pub fn subtract_class(left: &[(u32, u32)], right: &[(u32, u32)]) -> CharClass {
    let mut ranges = split_at_boundaries([left, right]);
    ranges.retain(|&(first, _)| contains(left, first) && !contains(right, first));
    merge_ranges(ranges)
}

/// Returns `class` without the surrogate code points.
pub fn remove_surrogates(class: &[(u32, u32)]) -> CharClass {
    subtract_class(class, &[])
}

/// Computes the coarsest partition of the union of `classes` in which each of them is a union of blocks.
pub fn partition_classes(classes: &BTreeSet<CharClass>) -> Vec<CharClass> {
    // The key lists the indices of the classes that contain the block.
    let mut blocks: BTreeMap<Vec<usize>, CharClass> = BTreeMap::new();
    for (first, last) in split_at_boundaries(classes.iter().map(Vec::as_slice)) {
        let indices: Vec<usize> = classes
            .iter()
            .enumerate()
            .filter(|(_, class)| contains(class, first))
            .map(|(index, _)| index)
            .collect();
        if !indices.is_empty() {
            blocks.entry(indices).or_default().push((first, last));
        }
    }
    blocks.into_values().map(merge_ranges).collect()
}

/// Formats `class` in the syntax of W3C's EBNF.
pub fn format_as_ebnf(class: &[(u32, u32)]) -> String {
    format_class(class, |code| if code < 0x100 { format!("#x{code:02X}") } else { format!("#x{code:06X}") })
}

/// Formats `class` as a regex.
pub fn format_as_regex(class: &[(u32, u32)]) -> String {
    format_class(class, |code| format!("\\x{{{code:X}}}"))
}

/// Formats `class` in brackets, with `escape` for each code point that is not an ASCII letter or digit.
fn format_class(class: &[(u32, u32)], escape: fn(u32) -> String) -> String {
    let is_negated = contains(class, MAX_CODE_POINT) && class != ALL_CHARS;
    let ranges = if is_negated { &subtract_class(&ALL_CHARS, class) } else { class };
    let format_char = |code: u32| match char::from_u32(code) {
        Some(character) if character.is_ascii_alphanumeric() => character.to_string(),
        _ => escape(code),
    };
    let format_range = |&(first, last): &(u32, u32)| {
        if first == last {
            format_char(first)
        } else {
            format!("{}-{}", format_char(first), format_char(last))
        }
    };
    // A letter after `#x20` could be read as another hexadecimal digit, so those escapes come last.
    let mut items: Vec<String> = ranges.iter().map(format_range).collect();
    items.sort_by_key(|item| item.contains('#'));
    format!("[{}{}]", if is_negated { "^" } else { "" }, items.concat())
}

/// Scans an escape such as `#x41` at the start of `rest`. Returns its code point and its length.
fn scan_hex_escape(rest: &str) -> Option<(u32, usize)> {
    let digits = rest.strip_prefix("#x")?;
    let length = digits.find(|character: char| !character.is_ascii_hexdigit()).unwrap_or(digits.len());
    let code = u32::from_str_radix(&digits[..length], 16).ok()?;
    (code <= MAX_CODE_POINT).then_some((code, length + "#x".len()))
}

/// Scans the plain or escaped class member at the start of `rest`. Returns its code point and the text after
/// it.
fn scan_member(rest: &str) -> Option<(u32, &str)> {
    const ESCAPES: [(&str, char); 6] =
        [("\\n", '\n'), ("\\t", '\t'), ("\\r", '\r'), ("\\\\", '\\'), ("\\-", '-'), ("\\0", '\0')];
    if let Some((code, length)) = scan_hex_escape(rest) {
        return Some((code, &rest[length..]));
    }
    if let Some((escape, character)) = ESCAPES.into_iter().find(|(escape, _)| rest.starts_with(escape)) {
        return Some((character.into(), &rest[escape.len()..]));
    }
    let mut characters = rest.chars();
    Some((characters.next()?.into(), characters.as_str()))
}

/// Parses the members between the brackets of a class, in source order.
fn parse_members(mut rest: &str) -> Vec<(u32, u32)> {
    let mut ranges = Vec::new();
    while let Some((first, after_first)) = scan_member(rest) {
        let upper_bound =
            after_first.strip_prefix('-').and_then(scan_member).filter(|&(last, _)| last >= first);
        let (last, after) = upper_bound.unwrap_or((first, after_first));
        ranges.push((first, last));
        rest = after;
    }
    ranges
}

/// Returns true if the brackets around `inside`, which has the members `ranges`, are a class and not an
/// option.
fn is_class(inside: &str, ranges: &[(u32, u32)], names: &RuleNames, is_w3c: bool) -> bool {
    if inside.starts_with('^') || inside.starts_with("#x") {
        return true;
    }
    let is_name_char = |character: char| is_word_char(character) || character == '-';
    let first_word = inside.split(|character| !is_name_char(character)).next().unwrap_or_default();
    let has_symbol = names.contains(first_word)
        || names.contains(inside)
        || lexical::scan_angled_name(inside).is_some()
        || lexical::scan_quoted(inside).is_some_and(|(content, _)| !content.is_empty())
        || inside.contains(' ')
        || inside.starts_with(['(', '[', '{']) && inside.contains(is_word_char);
    let is_name = inside.chars().all(is_name_char) && inside.starts_with(char::is_alphabetic);
    // The bounds of a plausible ASCII range are in one block of 32 code points, such as the lower-case
    // letters.
    let has_range = ranges.iter().any(|&(first, last)| first < last && (first > 0x7f || first ^ last < 0x20));
    let letter_count =
        ranges.iter().filter(|&&range| as_single_char(&[range]).is_some_and(char::is_alphabetic)).count();
    !has_symbol && (has_range && letter_count < 2 || !is_name || is_w3c && inside.len() < 6)
}

/// Scans the class at the start of `rest`, and returns it with its length. Returns `None` for an option
/// `[ x ]`.
pub fn scan_class(rest: &str, names: &RuleNames, is_w3c: bool) -> Option<(CharClass, usize)> {
    if let Some((code, length)) = scan_hex_escape(rest) {
        return Some((remove_surrogates(&[(code, code)]), length));
    }
    let (inside, _) = rest.strip_prefix('[')?.lines().next()?.split_once(']')?;
    let ranges = parse_members(inside.strip_prefix('^').unwrap_or(inside));
    if ranges.is_empty() || !is_class(inside, &ranges, names, is_w3c) {
        return None;
    }
    let ranges = merge_ranges(ranges);
    let class = if inside.starts_with('^') {
        subtract_class(&ALL_CHARS, &ranges)
    } else {
        remove_surrogates(&ranges)
    };
    Some((class, inside.len() + "[]".len()))
}

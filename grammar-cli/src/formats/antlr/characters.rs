//! ANTLR's literals and character sets: their escape sequences, and their conversion to regex syntax.

use super::unicode::format_property;
use regex_syntax::hir::{Class, ClassUnicode, HirKind};

const LAST_BEFORE_SURROGATES: char = '\u{D7FF}';
const FIRST_AFTER_SURROGATES: char = '\u{E000}';

/// A set such as `[a-z\p{Nd}]` or `~'"'`. It keeps its members in source order, so that its regex resembles
/// it.
#[derive(Clone, Default)]
pub struct CharacterSet {
    ranges: Vec<(char, char)>,
    properties: Vec<UnicodeProperty>,
    pub is_negated: bool,
}

#[derive(Clone)]
struct UnicodeProperty {
    regex: String,
    members: ClassUnicode,
}

/// Consumes one character or escape sequence from `rest`, and returns its code point.
fn parse_code_point(rest: &mut &str) -> Result<u32, String> {
    let mut characters = rest.chars();
    let first = characters.next().unwrap_or_default();
    let escaped = (first == '\\').then(|| characters.next().unwrap_or_default());
    *rest = characters.as_str();
    let character = match escaped {
        None => first,
        Some('n') => '\n',
        Some('r') => '\r',
        Some('t') => '\t',
        Some('b') => '\x08',
        Some('f') => '\x0c',
        Some('u') => return parse_unicode_escape(rest),
        Some(punctuation) if punctuation.is_ascii_punctuation() => punctuation,
        Some(other) => return Err(format!("there is no escape `\\{}`", other.escape_debug())),
    };
    Ok(character.into())
}

/// Consumes the `XXXX` or `{X…}` after `\u` from `rest`, and returns its value, which may be a surrogate.
fn parse_unicode_escape(rest: &mut &str) -> Result<u32, String> {
    let braced = rest.strip_prefix('{').and_then(|inside| inside.split_once('}'));
    let (digits, after) = braced.or_else(|| rest.split_at_checked(4)).unwrap_or_default();
    *rest = after;
    match u32::from_str_radix(digits, 16) {
        Ok(code) if code <= char::MAX.into() && !digits.starts_with('+') => Ok(code),
        _ => Err(r"`\u` needs four hexadecimal digits, or a code point in braces".into()),
    }
}

/// Returns the code points of the `content` of a literal. Surrogate pairs are combined; unpaired surrogates
/// remain.
pub fn unescape_literal(mut content: &str) -> Result<Vec<u32>, String> {
    if content.is_empty() {
        return Err("a literal cannot be empty".into());
    }
    let mut code_points: Vec<u32> = Vec::new();
    while !content.is_empty() {
        match (parse_code_point(&mut content)?, code_points.last_mut()) {
            (low @ 0xDC00..=0xDFFF, Some(high @ 0xD800..=0xDBFF)) => {
                *high = 0x10000 + ((*high - 0xD800) << 10) + low - 0xDC00
            }
            (code, _) => code_points.push(code),
        }
    }
    Ok(code_points)
}

impl UnicodeProperty {
    /// Looks up `\p{name}`, or `\P{name}` if `is_negated`.
    fn new(name: &str, is_negated: bool) -> Result<Self, String> {
        let positive = format_property(name);
        let regex = if is_negated { format!("[^{positive}]") } else { positive };
        let members = match regex_syntax::parse(&regex).map(|hir| hir.into_kind()) {
            Ok(HirKind::Class(Class::Unicode(members))) => members,
            // The property has one character, or none.
            Ok(_) => ClassUnicode::empty(),
            Err(_) => {
                return Err(format!("the Unicode property `{name}` is not supported; write its ranges"));
            }
        };
        Ok(Self { regex, members })
    }
}

/// Returns the other case of `letter`, if that is a single character.
fn find_other_case(letter: char) -> Option<char> {
    let cases = [letter.to_lowercase().to_string(), letter.to_uppercase().to_string()];
    cases.iter().filter_map(|case| case.parse().ok()).find(|&case| case != letter)
}

impl CharacterSet {
    /// Parses the `content` between the brackets of a set.
    pub fn parse(mut content: &str) -> Result<Self, String> {
        if content.is_empty() {
            return Err("a set cannot be empty".into());
        }
        let mut set = Self::default();
        while !content.is_empty() {
            if let Some(after) = content.strip_prefix(r"\p").or_else(|| content.strip_prefix(r"\P")) {
                let braced = after.strip_prefix('{').and_then(|inside| inside.split_once('}'));
                let (name, rest) = braced.ok_or(r"expected a property name in braces, as in `\p{L}`")?;
                set.properties.push(UnicodeProperty::new(name, content.starts_with(r"\P"))?);
                content = rest;
                continue;
            }
            let first = parse_code_point(&mut content)?;
            let mut last = first;
            if let Some(rest) = content.strip_prefix('-').filter(|rest| !rest.is_empty()) {
                content = rest;
                last = parse_code_point(&mut content)?;
            }
            set.add_range(first, last)?;
        }
        Ok(set)
    }

    /// Adds the code points from `first` to `last`, except surrogates, which no input contains.
    pub fn add_range(&mut self, first: u32, last: u32) -> Result<(), String> {
        if first > last {
            return Err("this range ends before it begins".into());
        }
        let first = char::from_u32(first).unwrap_or(FIRST_AFTER_SURROGATES);
        let last = char::from_u32(last).unwrap_or(LAST_BEFORE_SURROGATES);
        if first <= last {
            self.ranges.push((first, last));
        }
        Ok(())
    }

    /// Adds `character`.
    pub fn add_char(&mut self, character: char) {
        self.ranges.push((character, character));
    }

    /// Adds the members of `other`, which must not be negated.
    pub fn add_set(&mut self, other: &Self) {
        self.ranges.extend_from_slice(&other.ranges);
        self.properties.extend_from_slice(&other.properties);
    }

    /// Adds each range in its other case. As in ANTLR, both bounds must have the same case, and map to the
    /// other one by the same offset.
    pub fn add_other_cases(&mut self) {
        for (first, last) in self.ranges.clone() {
            if let Some(other_first) = find_other_case(first)
                && let Some(other_last) = find_other_case(last)
                && first.is_lowercase() == last.is_lowercase()
                && u32::from(other_last) + u32::from(first) == u32::from(last) + u32::from(other_first)
                && !self.ranges.contains(&(other_first, other_last))
            {
                self.ranges.push((other_first, other_last));
            }
        }
    }

    /// Returns true if the set matches `character`.
    pub fn contains(&self, character: char) -> bool {
        let property_ranges = self.properties.iter().flat_map(|property| property.members.iter());
        let mut ranges =
            self.ranges.iter().copied().chain(property_ranges.map(|range| (range.start(), range.end())));
        ranges.any(|(first, last)| (first..=last).contains(&character)) != self.is_negated
    }

    /// Returns true if the set has no member, or is the negation of the range of all characters.
    pub fn is_empty(&self) -> bool {
        if self.is_negated {
            self.ranges.contains(&('\0', char::MAX))
        } else {
            self.ranges.is_empty() && self.properties.is_empty()
        }
    }

    /// Returns the listed characters, sorted and ignoring negation. Returns `None` if it has a range or a
    /// property.
    pub fn to_chars(&self) -> Option<Vec<char>> {
        if !self.properties.is_empty() || self.ranges.iter().any(|(first, last)| first != last) {
            return None;
        }
        let mut characters: Vec<char> = self.ranges.iter().map(|&(first, _)| first).collect();
        characters.sort_unstable();
        characters.dedup();
        Some(characters)
    }

    /// Returns an equivalent regex.
    pub fn to_regex(&self) -> String {
        const METACHARACTERS: &str = r"\[]^-&~";
        let mut members = String::new();
        for &(first, last) in &self.ranges {
            members += &escape_char(first, METACHARACTERS);
            if first != last {
                members.push('-');
                members += &escape_char(last, METACHARACTERS);
            }
        }
        members.extend(self.properties.iter().map(|property| property.regex.as_str()));
        if members.is_empty() {
            return if self.is_negated { "(?s:.)" } else { r"[^\s\S]" }.into();
        }
        format!("[{}{members}]", if self.is_negated { "^" } else { "" })
    }
}

/// Escapes `character` for a regex, unless it is a cased letter, or printable ASCII outside `metacharacters`.
fn escape_char(character: char, metacharacters: &str) -> String {
    match character {
        '\n' | '\r' | '\t' => character.escape_default().to_string(),
        _ if metacharacters.contains(character) => format!("\\{character}"),
        ' '..='~' => character.into(),
        _ if character.is_lowercase() || character.is_uppercase() => character.into(),
        _ => format!("\\u{{{:X}}}", u32::from(character)),
    }
}

/// Returns a regex that matches exactly `text`.
pub fn escape_regex(text: &str) -> String {
    text.chars().map(|character| escape_char(character, r"\.+*?()|[]{}^$")).collect()
}

/// Returns true if `text` contains a letter that has another case.
pub fn has_cased_letter(text: &str) -> bool {
    text.to_lowercase() != text.to_uppercase()
}

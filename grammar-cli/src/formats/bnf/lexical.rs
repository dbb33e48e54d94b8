//! The lexical elements of printed grammars: the spellings of arrows, bars, primes, quotes and rule names.

use grammar_core::util::ident::is_identifier_char;
use std::collections::BTreeSet;
use std::ops::Range;

/// The separators between a rule's name and body. Each comes before its own prefixes.
///
/// The last two are the private-use code points that the Symbol and Wingdings fonts leave in pasted text.
pub const ARROWS: [&str; 26] = [
    "\\longrightarrow",
    "\\rightarrow",
    "\\to",
    "--->",
    "-->",
    "->",
    "::==",
    "::=",
    "–>",
    "—>",
    "−>",
    "→",
    "⟶",
    "➔",
    "➜",
    "➝",
    "➞",
    "🡪",
    "🡒",
    "⇾",
    "⇢",
    "↦",
    "⩴",
    "∷=",
    "\u{f0ae}",
    "\u{f0e0}",
];
/// The separators that count as arrows only in a file whose rules use none of [`ARROWS`].
pub const FALLBACK_ARROWS: [&str; 9] = ["==>", "=>", "⇒", "⟹", ":=", "≔", "::", "=", ":"];
/// The separators between alternatives.
pub const BARS: [char; 5] = ['|', '∣', '│', '｜', '¦'];
/// The spellings of an ellipsis. Each comes before its own prefixes.
pub const ELLIPSES: [&str; 6] = ["....", "...", "..", "…", "⋯", "\\dots"];

/// Returns the byte range of `slice` in `text`, of which it must be a subslice.
pub fn range_in(text: &str, slice: &str) -> Range<usize> {
    let start = slice.as_ptr().addr() - text.as_ptr().addr();
    start..start + slice.len()
}

/// Returns the first of `candidates` with which `text` starts.
pub fn find_prefix<'a>(text: &str, candidates: &[&'a str]) -> Option<&'a str> {
    candidates.iter().copied().find(|candidate| text.starts_with(candidate))
}

/// Returns true if `character` can be the prime in a name such as `E'`.
pub fn is_prime(character: char) -> bool {
    "'’′ʹ´`‘″".contains(character)
}

/// Returns true if `character` is an identifier character other than a prime.
pub fn is_word_char(character: char) -> bool {
    is_identifier_char(character) && !is_prime(character)
}

/// Returns the quotes that can close a string that starts with `opening`; none if that is not a quote.
pub fn get_closing_quotes(opening: char) -> &'static [char] {
    match opening {
        '\'' => &['\''],
        '"' => &['"'],
        '‘' | '’' => &['’', '‘'],
        '“' | '”' | '„' => &['”', '“'],
        '`' => &['`', '\''],
        _ => &[],
    }
}

/// Returns true if `character` can start a quoted string.
pub fn is_opening_quote(character: char) -> bool {
    !get_closing_quotes(character).is_empty()
}

/// Scans the one-line string at the start of `rest`. Returns its content, and its length with the quotes.
///
/// `\uXXXX` and `\UXXXXXXXX` are code points. Any other escape sequence, or a quote, is recognized
/// only as the whole content, as in `'\n'` and `'''`.
pub fn scan_quoted(rest: &str) -> Option<(String, usize)> {
    let opening = rest.chars().next().filter(|&first| is_opening_quote(first))?;
    let line = rest.lines().next()?;
    let quotes = get_closing_quotes(opening);
    let inside = &line[opening.len_utf8()..];
    let special = match inside.as_bytes() {
        [b'\\', b'n', ..] => Some(('\n', 2)),
        [b'\\', b't', ..] => Some(('\t', 2)),
        [b'\\', b'r', ..] => Some(('\r', 2)),
        [b'\\', escaped @ (b'\\' | b'"' | b'\''), ..] => Some((char::from(*escaped), 2)),
        [quote @ (b'"' | b'\''), ..] => Some((char::from(*quote), 1)),
        _ => None,
    };
    if let Some((character, length)) = special
        && let Some(after) = inside[length..].strip_prefix(quotes)
        && !after.starts_with(|next: char| is_word_char(next) || quotes.contains(&next))
    {
        return Some((character.into(), line.len() - after.len()));
    }
    let (content, after) = inside.split_once(quotes)?;
    Some((decode_unicode_escapes(content), line.len() - after.len()))
}

/// Returns `text` with each `\uXXXX` and `\UXXXXXXXX` replaced by its character.
pub fn decode_unicode_escapes(text: &str) -> String {
    let decode = |segment: &str| {
        let digit_count = match segment.chars().next()? {
            'u' => 4,
            'U' => 8,
            _ => return None,
        };
        let digits = segment
            .get(1..=digit_count)
            .filter(|digits| digits.bytes().all(|byte| byte.is_ascii_hexdigit()))?;
        let character = char::from_u32(u32::from_str_radix(digits, 16).ok()?)?;
        Some(format!("{character}{}", &segment[1 + digit_count..]))
    };
    let mut segments = text.split('\\');
    let mut decoded = segments.next().unwrap_or_default().to_owned();
    decoded.extend(segments.map(|segment| decode(segment).unwrap_or_else(|| format!("\\{segment}"))));
    decoded
}

/// Returns the length of the `<name>` at the start of `rest`, with its brackets.
pub fn scan_angled_name(rest: &str) -> Option<usize> {
    let inside = rest.strip_prefix(['<', '⟨', '〈', '‹'])?;
    let after_name = inside.trim_start_matches(|character| {
        is_word_char(character) || is_prime(character) || " -./:".contains(character)
    });
    let name = &inside[..inside.len() - after_name.len()];
    if !name.starts_with(is_word_char)
        || name.ends_with([' ', ':'])
        || name.contains(" :")
        || name.contains(": ")
    {
        return None;
    }
    let after = after_name.strip_prefix(['>', '⟩', '〉', '›'])?;
    Some(rest.len() - after.len())
}

/// Returns the canonical spelling of `name`, with ASCII primes, angle brackets and digits, and single spaces.
pub fn normalize_name(name: &str) -> String {
    let normalize_char = |character: char| match character {
        '″' => "''".into(),
        _ if is_prime(character) => "'".into(),
        '⟨' | '〈' | '‹' => "<".into(),
        '⟩' | '〉' | '›' => ">".into(),
        '₀'..='₉' => (u32::from(character) - u32::from('₀')).to_string(),
        _ => String::from(character),
    };
    crate::output::collapse_whitespace(name).chars().map(normalize_char).collect()
}

/// The set of the normalized names of a file's rules.
pub struct RuleNames {
    names: BTreeSet<String>,
    /// The length of the longest name, in characters.
    max_length: usize,
}

impl RuleNames {
    /// Creates the set from the names as they are written.
    pub fn new<'a>(names: impl Iterator<Item = &'a str>) -> Self {
        let names: BTreeSet<String> = names.map(normalize_name).collect();
        let max_length = names.iter().map(|name| name.chars().count()).max().unwrap_or(0);
        Self { names, max_length }
    }

    /// Returns true if `name` is a spelling of a rule's name.
    pub fn contains(&self, name: &str) -> bool {
        self.names.contains(&normalize_name(name))
    }

    /// Returns the normalized names.
    pub fn iter(&self) -> impl Iterator<Item = &String> {
        self.names.iter()
    }

    /// Returns the length of the longest rule name at the start of `rest` for which `accepts(name, after)`
    /// holds.
    pub fn find_longest_prefix(&self, rest: &str, accepts: impl Fn(&str, &str) -> bool) -> Option<usize> {
        rest.char_indices()
            .take(self.max_length)
            .take_while(|&(_, character)| character != '\n')
            .filter(|(_, character)| !character.is_whitespace())
            .map(|(offset, character)| offset + character.len_utf8())
            .filter(|&end| accepts(&rest[..end], &rest[end..]) && self.contains(&rest[..end]))
            .last()
    }
}

//! Derives Rust identifiers from the names and literals of a grammar.

use proc_macro2::{Ident, Span};
use std::collections::BTreeMap;

/// The strict and reserved keywords of Rust, and `_`.
const KEYWORDS: [&str; 53] = [
    "_", "Self", "abstract", "as", "async", "await", "become", "box", "break", "const", "continue", "crate",
    "do", "dyn", "else", "enum", "extern", "false", "final", "fn", "for", "gen", "if", "impl", "in", "let",
    "loop", "macro", "match", "mod", "move", "mut", "override", "priv", "pub", "ref", "return", "self",
    "static", "struct", "super", "trait", "true", "try", "type", "typeof", "unsafe", "unsized", "use",
    "virtual", "where", "while", "yield",
];

/// The number of characters of a literal that `spell_literal` uses.
const MAX_SPELLED_CHARS: usize = 24;

/// Returns true if `character` is a letter, a digit or `_`.
pub fn is_identifier_char(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// Returns true if `word` is a Rust keyword or `_`, and so cannot be a plain identifier.
pub fn is_rust_keyword(word: &str) -> bool {
    KEYWORDS.contains(&word)
}

/// Returns the upper-case name of an ASCII punctuation character other than `_`.
fn get_punctuation_name(character: char) -> Option<&'static str> {
    Some(match character {
        '!' => "BANG",
        '"' => "QUOTE",
        '#' => "HASH",
        '$' => "DOLLAR",
        '%' => "PERCENT",
        '&' => "AMP",
        '\'' => "APOSTROPHE",
        '(' => "L_PAREN",
        ')' => "R_PAREN",
        '*' => "STAR",
        '+' => "PLUS",
        ',' => "COMMA",
        '-' => "MINUS",
        '.' => "DOT",
        '/' => "SLASH",
        ':' => "COLON",
        ';' => "SEMICOLON",
        '<' => "LESS",
        '=' => "EQUAL",
        '>' => "GREATER",
        '?' => "QUESTION",
        '@' => "AT",
        '[' => "L_BRACKET",
        '\\' => "BACKSLASH",
        ']' => "R_BRACKET",
        '^' => "CARET",
        '`' => "BACKTICK",
        '{' => "L_BRACE",
        '|' => "BAR",
        '}' => "R_BRACE",
        '~' => "TILDE",
        _ => return None,
    })
}

/// Converts the text of a literal to upper-case words with spaces between them: `if(` becomes
/// `IF L_PAREN `. A non-ASCII character becomes `U` and its code point.
pub fn spell_literal(text: &str) -> String {
    let spell_char = |character: char| match get_punctuation_name(character) {
        Some(name) => format!(" {name} "),
        None if character.is_ascii() => character.to_ascii_uppercase().to_string(),
        None => format!(" U{:X} ", u32::from(character)),
    };
    text.chars().take(MAX_SPELLED_CHARS).map(spell_char).collect()
}

/// Splits a name, or a term such as `list<expr, ",">`, into lower-case words. The first word starts
/// with a letter.
fn split_words(name: &str) -> Vec<String> {
    let mut spelled = String::new();
    for (index, segment) in name.split('"').enumerate() {
        let is_literal = index % 2 == 1;
        if is_literal {
            spelled += &format!(" {} ", spell_literal(segment));
        } else {
            spelled += segment;
        }
    }
    let mut words: Vec<String> = Vec::new();
    let mut previous = ' ';
    for character in spelled.chars() {
        if character.is_alphanumeric() {
            let starts_word =
                !previous.is_alphanumeric() || previous.is_lowercase() && character.is_uppercase();
            match words.last_mut() {
                Some(word) if !starts_word => word.extend(character.to_lowercase()),
                _ => words.push(character.to_lowercase().collect()),
            }
        }
        previous = character;
    }
    if !words.first().is_some_and(|word| word.starts_with(char::is_alphabetic)) {
        words.insert(0, "part".into());
    }
    words
}

/// Converts a name or the text of a term to `snake_case`. The result may be a Rust keyword.
pub fn to_snake_case(name: &str) -> String {
    split_words(name).join("_")
}

/// Converts a name or the text of a term to `CamelCase`. The keyword `Self` becomes `SelfNode`.
pub fn to_camel_case(name: &str) -> String {
    let mut converted = String::new();
    for word in split_words(name) {
        let mut characters = word.chars();
        converted.extend(characters.next().into_iter().flat_map(char::to_uppercase));
        converted.extend(characters);
    }
    if is_rust_keyword(&converted) { converted + "Node" } else { converted }
}

/// Allocates identifiers that are unique within one scope of the generated code.
#[derive(Clone, Default)]
pub struct Namespace {
    /// Each name in use, with the last numeric suffix that was tried for it (1 if none).
    last_suffixes: BTreeMap<String, usize>,
}

impl Namespace {
    /// Creates a namespace in which the `reserved` names are in use.
    pub fn with_reserved(reserved: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { last_suffixes: reserved.into_iter().map(|name| (name.into(), 1)).collect() }
    }

    /// Returns true if `name` is reserved or allocated.
    pub fn contains(&self, name: &str) -> bool {
        self.last_suffixes.contains_key(name)
    }

    /// Allocates `preferred_name`, with a numeric suffix if it is in use.
    pub fn allocate(&mut self, preferred_name: &str) -> Ident {
        self.allocate_first_free(&[preferred_name])
    }

    /// Allocates the first of `candidates` that is not in use, or else the last with a numeric
    /// suffix. Each candidate is first made a valid identifier. Panics if there is no candidate.
    pub fn allocate_first_free(&mut self, candidates: &[impl AsRef<str>]) -> Ident {
        let stems: Vec<String> = candidates.iter().map(|name| sanitize_identifier(name.as_ref())).collect();
        let last_stem = &stems[stems.len() - 1];
        let mut name = stems.iter().find(|stem| !self.contains(stem)).unwrap_or(last_stem).clone();
        while self.contains(&name) {
            let suffix = self.last_suffixes.entry(last_stem.clone()).or_default();
            *suffix += 1;
            name = format!("{last_stem}_{suffix}");
        }
        let ident = Ident::new(&name, Span::call_site());
        self.last_suffixes.insert(name, 1);
        ident
    }
}

/// Converts `name` to an ASCII identifier that is not a keyword.
fn sanitize_identifier(name: &str) -> String {
    let is_separator = |character: char| !character.is_ascii_alphanumeric() && character != '_';
    let words: Vec<&str> = name.split(is_separator).filter(|word| !word.is_empty()).collect();
    let mut identifier = words.join("_");
    if !identifier.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_') {
        identifier.insert(0, '_');
    }
    if is_rust_keyword(&identifier) { identifier + "_" } else { identifier }
}

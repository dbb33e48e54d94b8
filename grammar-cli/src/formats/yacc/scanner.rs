//! Tokenizes a yacc or Bison file up to its second `%%`. A block of code is one token.

use crate::formats::c_syntax::{scan_comment, scan_delimited, scan_line};
use std::ops::Range;

/// The directives that only grmtools has, apart from those for `is_typed_directive`.
const GRMTOOLS_DIRECTIVES: [&str; 5] =
    ["%avoid_insert", "%epp", "%expect-unused", "%grmtools", "%implicit_tokens"];
/// The scan stops after this many errors, because each unclosed delimiter costs a search to the end of the
/// file.
const MAX_ERRORS: usize = 100;
/// The length of the longest character literal in code, `'\U0010FFFF'`.
const MAX_CHAR_LITERAL_LENGTH: usize = 12;

/// The kind of a [`Lexeme`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LexemeKind {
    Name,
    Number,
    Character,
    String,
    Directive,
    /// An action `{ … }` or a predicate `%?{ … }`.
    Code,
    /// A type tag, `<type>`.
    Tag,
    /// A named reference, `[name]`.
    Reference,
    /// In grmtools, a rule's `-> Type`, or a directive with an argument in Rust syntax.
    RustType,
    /// `%%`, `:`, `|`, `;` or `=`.
    Punctuation,
}

/// A token of a yacc file.
#[derive(Clone)]
pub struct Lexeme<'text> {
    pub kind: LexemeKind,
    pub text: &'text str,
    pub range: Range<usize>,
}

impl Lexeme<'_> {
    /// Returns true if this is a name or a literal.
    pub fn is_symbol(&self) -> bool {
        matches!(self.kind, LexemeKind::Name | LexemeKind::Character | LexemeKind::String)
    }

    /// Returns true if this is a named reference or a Rust type, which only actions use.
    pub fn is_action_annotation(&self) -> bool {
        matches!(self.kind, LexemeKind::Reference | LexemeKind::RustType)
    }
}

/// The byte range and message of a lexical error.
type LexError = (Range<usize>, &'static str);

/// Returns the lexemes of `text`, and its first error. The scan continues after an error, for the language
/// server.
pub fn tokenize(text: &str) -> (Vec<Lexeme<'_>>, Option<LexError>) {
    let (lexemes, error) = tokenize_dialect(text, false);
    if is_grmtools(&lexemes) { tokenize_dialect(text, true) } else { (lexemes, error) }
}

/// Returns true if `lexemes` have syntax that only grmtools has.
pub fn is_grmtools(lexemes: &[Lexeme<'_>]) -> bool {
    lexemes
        .iter()
        .any(|lexeme| lexeme.kind == LexemeKind::RustType || GRMTOOLS_DIRECTIVES.contains(&lexeme.text))
}

/// Implements `tokenize`. If `is_grmtools`, a token's literal has no escape sequences.
fn tokenize_dialect(text: &str, is_grmtools: bool) -> (Vec<Lexeme<'_>>, Option<LexError>) {
    let mut lexemes = Vec::new();
    let mut errors: Vec<LexError> = Vec::new();
    let mut offset = 0;
    let mut is_in_rules = false;
    while errors.len() < MAX_ERRORS
        && let Some(first) = text[offset..].chars().next()
    {
        if text[offset..].starts_with("%%") {
            if is_in_rules {
                break;
            }
            is_in_rules = true;
        }
        // The text of `%epp TOKEN "text"` is a string with escapes.
        let is_description = matches!(lexemes[..], [.., Lexeme { text: "%epp", .. }, _]);
        match scan_lexeme(&text.as_bytes()[offset..], first, is_grmtools && !is_description) {
            Ok((kind, length)) => {
                let range = offset..offset + length;
                offset = range.end;
                if let Some(kind) = kind {
                    lexemes.push(Lexeme { kind, text: &text[range.clone()], range });
                }
            }
            Err(message) => {
                errors.push((offset..offset + first.len_utf8(), message));
                offset += first.len_utf8();
            }
        }
    }
    (lexemes, errors.into_iter().next())
}

/// Returns the kind and length of the lexeme at the start of `rest`, whose first character is `first`.
///
/// The kind is `None` for text that is skipped. If `has_raw_literals`, a backslash in a literal is a character.
fn scan_lexeme(
    rest: &[u8],
    first: char,
    has_raw_literals: bool,
) -> Result<(Option<LexemeKind>, usize), &'static str> {
    let scan_literal = if has_raw_literals { scan_raw_literal } else { scan_delimited };
    let (kind, length) = match rest {
        _ if first.is_whitespace() || first == ',' => (None, Some(first.len_utf8())),
        [b'/', b'/' | b'*', ..] => (None, scan_comment(rest)),
        [b'#', ..] => (None, Some(scan_line(rest))),
        [b'%', b'%', ..] => (Some(LexemeKind::Punctuation), Some(2)),
        [b'%', b'{', ..] => (None, scan_code(rest, b"%}")),
        [b'%', b'?', after @ ..] if let code @ [b'{', ..] = after.trim_ascii_start() => {
            (Some(LexemeKind::Code), scan_code(code, b"}").map(|length| rest.len() - code.len() + length))
        }
        _ if is_typed_directive(rest) => (Some(LexemeKind::RustType), Some(scan_line(rest))),
        [b'-', b'>', ..] => (Some(LexemeKind::RustType), scan_rust_type(rest)),
        [b'%', name @ ..] => (Some(LexemeKind::Directive), Some(1 + scan_name(name))),
        [b'{', ..] => (Some(LexemeKind::Code), scan_code(rest, b"}")),
        [b'\'', ..] => (Some(LexemeKind::Character), scan_literal(rest, b'\'')),
        [b'"', ..] => (Some(LexemeKind::String), scan_literal(rest, b'"')),
        [b'<', ..] => (Some(LexemeKind::Tag), scan_tag(rest)),
        [b'[', ..] => {
            (Some(LexemeKind::Reference), rest.iter().position(|&byte| byte == b']').map(|end| end + 1))
        }
        // Of a translatable alias, `_("text")`, only the string is kept.
        [b'_', b'(', ..] => (None, Some(2)),
        [b')', ..] => (None, Some(1)),
        [b':' | b'|' | b';' | b'=', ..] => (Some(LexemeKind::Punctuation), Some(1)),
        [b'0'..=b'9', ..] => (Some(LexemeKind::Number), Some(scan_name(rest))),
        [byte, ..] if is_name_byte(*byte) => (Some(LexemeKind::Name), Some(scan_name(rest))),
        _ => return Err("this character is not valid in a yacc grammar"),
    };
    Ok((kind, length.ok_or("this is never closed")?))
}

/// Returns true if `rest` starts with a grmtools directive whose argument is Rust syntax up to the end of the
/// line. Bison has `%parse-param` too, but its argument is in braces, on any line.
fn is_typed_directive(rest: &[u8]) -> bool {
    let Some(argument) = rest.strip_prefix(b"%parse-param") else {
        return rest.starts_with(b"%actiontype") || rest.starts_with(b"%parse-generics");
    };
    !matches!(argument.trim_ascii_start(), [b'{' | b'/', ..])
}

/// Returns the length of a grmtools literal: at least one character between two `quote`s on one line.
fn scan_raw_literal(rest: &[u8], quote: u8) -> Option<usize> {
    let closing = (2..rest.len()).find(|&offset| rest[offset] == quote || rest[offset] == b'\n')?;
    (rest[closing] == quote).then_some(closing + 1)
}

fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || b"_.-".contains(&byte)
}

/// Returns the length of the name at the start of `rest`. It ends before a `->`.
fn scan_name(rest: &[u8]) -> usize {
    (0..rest.len())
        .find(|&offset| !is_name_byte(rest[offset]) || rest[offset..].starts_with(b"->"))
        .unwrap_or(rest.len())
}

/// Returns the length of `-> Type`, which ends at the first colon that is not part of `::`.
fn scan_rust_type(rest: &[u8]) -> Option<usize> {
    (1..rest.len()).find(|&offset| {
        rest[offset] == b':' && rest[offset - 1] != b':' && rest.get(offset + 1) != Some(&b':')
    })
}

/// Returns the length of `<type>`, which may contain nested angle brackets and `->`.
fn scan_tag(rest: &[u8]) -> Option<usize> {
    let mut depth = 0;
    for (offset, byte) in rest.iter().enumerate() {
        match byte {
            b'<' => depth += 1,
            b'>' if rest[offset - 1] != b'-' => depth -= 1,
            _ => {}
        }
        if depth == 0 {
            return Some(offset + 1);
        }
    }
    None
}

/// Returns the length of a block of code up to `closing`, which is a matching `}` or the first `%}`.
///
/// Strings, character literals and comments are skipped. A quote that starts no literal, as in a lifetime, is
/// ignored.
fn scan_code(block: &[u8], closing: &[u8]) -> Option<usize> {
    let mut offset = 1;
    let mut depth = 0;
    loop {
        let rest = block.get(offset..)?;
        if rest.starts_with(closing) && (depth == 0 || closing == b"%}") {
            return Some(offset + closing.len());
        }
        match rest.first()? {
            b'{' => depth += 1,
            b'}' => depth -= 1,
            _ => {}
        }
        offset += match rest {
            [b'/', b'/' | b'*', ..] => scan_comment(rest)?,
            [b'"', ..] => scan_delimited(rest, b'"').unwrap_or(1),
            [b'\'', second, ..] => scan_delimited(&rest[..rest.len().min(MAX_CHAR_LITERAL_LENGTH)], b'\'')
                .filter(|&length| length == 3 || !second.is_ascii_alphanumeric())
                .unwrap_or(1),
            _ => 1,
        };
    }
}

/// Returns the content of a C string or character literal, or `None` if it has an invalid escape sequence.
pub fn unescape_literal(literal: &str) -> Option<String> {
    let mut content = String::new();
    let mut rest = &literal[1..literal.len() - 1];
    while let Some((before, escape)) = rest.split_once('\\') {
        let (character, length) = parse_escape(escape)?;
        content += before;
        content.push(character);
        rest = &escape[length..];
    }
    Some(content + rest)
}

/// Parses the text after a backslash. Returns the character, which cannot be NUL, and the length of the
/// sequence.
fn parse_escape(escape: &str) -> Option<(char, usize)> {
    let first = escape.chars().next()?;
    // These are the control characters 7 to 13, in order.
    if let Some(index) = "abtnvfr".find(first) {
        return Some((char::from(7 + index as u8), 1));
    }
    let (prefix_length, radix, max_digits, max_code) = match first {
        '\\' | '\'' | '"' | '?' => return Some((first, 1)),
        'x' => (1, 16, usize::MAX, 0xff),
        'u' => (1, 16, 4, u32::MAX),
        'U' => (1, 16, 8, u32::MAX),
        _ => (0, 8, 3, 0xff),
    };
    let digits = &escape[prefix_length..];
    let digit_count = digits.chars().take(max_digits).take_while(|digit| digit.is_digit(radix)).count();
    let code = u32::from_str_radix(&digits[..digit_count], radix)
        .ok()
        .filter(|code| (1..=max_code).contains(code))?;
    Some((char::from_u32(code)?, prefix_length + digit_count))
}

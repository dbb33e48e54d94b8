//! An error-tolerant scanner for Rust tokens, which provides their byte offsets.
//!
//! proc-macro2 cannot replace it: inside a macro, tokens parsed from a string have no offsets, and a
//! lexical error fails the whole text.

use crate::diagnostics::limits::MAX_BRACKET_DEPTH;
use std::ops::Range;

/// After this many errors, the rest of the text is blanked.
const MAX_ERRORS: usize = 100;

/// Text that is not a Rust token, or an unbalanced delimiter.
#[derive(Clone)]
pub struct LexicalError {
    pub offset: usize,
    pub message: String,
}

/// The result of scanning a text.
pub struct Prescan {
    /// The text with spaces in place of each error. Its delimiters are balanced, and its offsets are
    /// those of the original.
    pub code: String,
    /// In order of detection.
    pub errors: Vec<LexicalError>,
    /// The ranges of all comments, including doc comments.
    pub comments: Vec<Range<usize>>,
}

impl Prescan {
    /// Scans `text`. A token for which `is_valid_token` returns false is an error.
    pub fn new(text: &str, is_valid_token: &dyn Fn(&str) -> bool) -> Self {
        let mut prescan = Self { code: text.into(), errors: Vec::new(), comments: Vec::new() };
        let mut open_offsets: Vec<usize> = Vec::new();
        let mut offset = 0;
        while let Some(first) = text[offset..].chars().next() {
            if prescan.errors.len() > MAX_ERRORS {
                prescan.blank_error(offset..text.len(), "");
                break;
            }
            let mut length = 1;
            match first {
                '(' | '[' | '{' if open_offsets.len() == MAX_BRACKET_DEPTH => {
                    let message = format!("brackets nest more than {MAX_BRACKET_DEPTH} deep");
                    prescan.blank_error(offset..offset + 1, &message);
                }
                '(' | '[' | '{' => open_offsets.push(offset),
                ')' | ']' | '}' => prescan.close_delimiter(text, offset, &mut open_offsets),
                _ => length = prescan.check_token(text, offset, first, is_valid_token),
            }
            offset += length;
        }
        for start in open_offsets.into_iter().rev() {
            prescan.blank_error(start..start + 1, "this bracket is never closed");
        }
        prescan
    }

    /// Pairs the closing delimiter at `offset` with the innermost opening delimiter of its kind, and
    /// blanks those opened after that one. If there is none, it blanks the closing delimiter and the
    /// innermost opening one.
    fn close_delimiter(&mut self, text: &str, offset: usize, open_offsets: &mut Vec<usize>) {
        let closing = char::from(text.as_bytes()[offset]);
        let opening = match closing {
            ')' => b'(',
            ']' => b'[',
            _ => b'{',
        };
        let match_index = open_offsets.iter().rposition(|&start| text.as_bytes()[start] == opening);
        let first_unclosed = match_index.map_or(open_offsets.len().saturating_sub(1), |index| index + 1);
        for start in open_offsets.drain(first_unclosed..).rev() {
            self.blank_error(
                start..start + 1,
                &format!("this bracket is never closed; `{closing}` comes first"),
            );
        }
        if match_index.is_some() {
            open_offsets.pop();
        } else {
            self.blank_error(offset..offset + 1, "this bracket closes nothing");
        }
    }

    /// Scans the token at `offset`, which starts with `first` and is no delimiter. Returns the number
    /// of bytes to advance. An invalid token is blanked, at most to the end of its line.
    fn check_token(
        &mut self,
        text: &str,
        offset: usize,
        first: char,
        is_valid_token: &dyn Fn(&str) -> bool,
    ) -> usize {
        let rest = &text[offset..];
        let (length, message) = match scan_token(rest, first) {
            Ok(ScannedToken { length, tree_count }) => {
                if rest.starts_with("//") || rest.starts_with("/*") {
                    self.comments.push(offset..offset + length);
                    return length;
                }
                let is_lifetime_apostrophe = first == '\'' && length == 1;
                if tree_count == 0 || is_lifetime_apostrophe || is_valid_token(&rest[..length]) {
                    return length;
                }
                let message = match first {
                    '"' => "this string has an unknown escape; a regex is written r\"…\"",
                    _ => "this is not a valid Rust token",
                };
                (length.min(measure_line(rest)), message)
            }
            Err(message) if matches!(first, '\'' | '\\') => (1, message),
            Err(message) => (measure_line(rest), message),
        };
        self.blank_error(offset..offset + length, message);
        length
    }

    /// Records an error at the start of `range`, and replaces `range` with spaces.
    fn blank_error(&mut self, range: Range<usize>, message: &str) {
        self.errors.push(LexicalError { offset: range.start, message: message.into() });
        self.code.replace_range(range.clone(), &" ".repeat(range.len()));
    }
}

/// Returns the byte range of each token tree in the `code` of a [`Prescan`], from `offset` to the
/// enclosing group's closing delimiter or the end of `code`. Also returns the offset of that end.
///
/// A doc comment has its range once for each tree that it becomes.
pub fn find_tree_ranges(code: &str, mut offset: usize) -> (Vec<Range<usize>>, usize) {
    let mut ranges = Vec::new();
    let mut depth = 0;
    let mut tree_start = offset;
    while let Some(first) = code[offset..].chars().next() {
        if depth == 0 {
            tree_start = offset;
        }
        match first {
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' if depth == 0 => break,
            ')' | ']' | '}' => depth -= 1,
            _ => {}
        }
        let token = scan_token(&code[offset..], first)
            .unwrap_or(ScannedToken { length: first.len_utf8(), tree_count: 0 });
        offset += token.length;
        if depth == 0 {
            ranges.extend(std::iter::repeat_n(tree_start..offset, token.tree_count));
        }
    }
    (ranges, offset)
}

/// Returns the byte range of the body of each `grammar!` invocation in the Rust source `text`.
pub fn find_macro_bodies(text: &str) -> Vec<Range<usize>> {
    let code = Prescan::new(text, &|_| true).code;
    let mut bodies = Vec::new();
    let mut group_starts = vec![0];
    while let Some(start) = group_starts.pop() {
        let mut previous_trees = ["", ""];
        for range in find_tree_ranges(&code, start).0 {
            let tree = &code[range.clone()];
            if tree.starts_with(['(', '[', '{']) {
                if previous_trees == ["grammar", "!"] {
                    bodies.push(range.start + 1..range.end - 1);
                } else {
                    group_starts.push(range.start + 1);
                }
            }
            previous_trees = [previous_trees[1], tree];
        }
    }
    bodies
}

/// Returns true if the Rust source `text` ends inside a string or a block comment.
pub fn ends_in_string(mut text: &str) -> bool {
    while let Some(first) = text.chars().next() {
        let Ok(token) = scan_token(text, first) else { return true };
        text = &text[token.length..];
    }
    false
}

struct ScannedToken {
    /// In bytes.
    length: usize,
    /// The number of token trees that proc-macro2 produces for it: 0 for whitespace and plain comments,
    /// 2 for an outer doc comment (`#` and `[…]`), 3 for an inner one, and otherwise 1.
    tree_count: usize,
}

/// Scans the token at the start of `text`, whose first character is `first`. Each punctuation character
/// and the apostrophe of a lifetime are tokens of their own.
fn scan_token(text: &str, first: char) -> Result<ScannedToken, &'static str> {
    let bytes = text.as_bytes();
    Ok(match bytes {
        _ if first.is_whitespace() => ScannedToken { length: first.len_utf8(), tree_count: 0 },
        [b'/', b'/', ..] => {
            ScannedToken { length: measure_line(text), tree_count: count_comment_trees(bytes) }
        }
        [b'/', b'*', ..] => {
            let length = measure_block_comment(bytes).ok_or("this comment is never closed")?;
            ScannedToken { length, tree_count: count_comment_trees(bytes) }
        }
        _ => ScannedToken { length: measure_token(text)?, tree_count: 1 },
    })
}

/// Returns `ScannedToken::tree_count` for the comment at the start of `bytes`.
fn count_comment_trees(bytes: &[u8]) -> usize {
    match bytes {
        [_, _, b'!', ..] => 3,
        [b'/', b'/', b'/', b'/', ..] | [b'/', b'*', b'*', b'*' | b'/', ..] => 0,
        [b'/', b'/', b'/', ..] | [b'/', b'*', b'*', ..] => 2,
        _ => 0,
    }
}

/// Returns the length of the literal, identifier or punctuation at the start of `text`.
fn measure_token(text: &str) -> Result<usize, &'static str> {
    const SINGLE_QUOTES: &str = "a literal is written in double quotes";
    let bytes = text.as_bytes();
    let prefix =
        ["br", "cr", "r", "b", "c"].into_iter().find(|&prefix| text.starts_with(prefix)).unwrap_or("");
    let is_raw = prefix.ends_with('r');
    let hash_count =
        if is_raw { bytes[prefix.len()..].iter().take_while(|&&byte| byte == b'#').count() } else { 0 };
    let quote_offset = prefix.len() + hash_count;
    match (bytes, bytes.get(quote_offset)) {
        (_, Some(b'"')) => {
            let length = if is_raw {
                let terminator = format!("\"{}", "#".repeat(hash_count));
                text[quote_offset + 1..].find(&terminator).map(|length| 1 + length + terminator.len())
            } else {
                measure_quoted(&bytes[quote_offset..])
            };
            let end = quote_offset + length.ok_or("this string is never closed")?;
            // A suffix belongs to the literal.
            Ok(end + measure_identifier(&text[end..]))
        }
        (_, Some(b'\'')) if matches!(prefix, "" | "b") => {
            let contents = &text[quote_offset + 1..];
            if contents.starts_with('\\') || contents.chars().nth(1) == Some('\'') {
                return Ok(quote_offset + measure_quoted(&bytes[quote_offset..]).ok_or(SINGLE_QUOTES)?);
            }
            let name_length = measure_identifier(contents);
            let is_lifetime = name_length > 0 && !contents[name_length..].starts_with('\'');
            if is_lifetime { Ok(1) } else { Err(SINGLE_QUOTES) }
        }
        ([b'r', b'#', ..], _) if let length @ 1.. = measure_identifier(&text[2..]) => Ok(2 + length),
        ([b'0'..=b'9', ..], _) => Ok(measure_number(text)),
        ([b'\\', ..], _) => {
            Err("a raw string ends at its first quote; a regex with quotes is written r#\"…\"#")
        }
        _ => Ok(measure_identifier(text).max(1)),
    }
}

/// Returns the length of the first line of `text`, without its line break.
fn measure_line(text: &str) -> usize {
    text.find('\n').unwrap_or(text.len())
}

/// Returns the length of the identifier characters at the start of `text`. Every non-ASCII character
/// other than whitespace counts as one.
fn measure_identifier(text: &str) -> usize {
    let is_identifier_char = |character: char| {
        character.is_ascii_alphanumeric()
            || character == '_'
            || !character.is_ascii() && !character.is_whitespace()
    };
    text.find(|character| !is_identifier_char(character)).unwrap_or(text.len())
}

/// Returns the length of the number at the start of `text`, with its fraction, exponent and suffix.
fn measure_number(text: &str) -> usize {
    let mut end = measure_identifier(text);
    // The dot of a range, a field or a method is not part of the number.
    if let Some(rest) = text[end..].strip_prefix('.')
        && !rest.starts_with(|next: char| next == '.' || next == '_' || next.is_alphabetic())
    {
        end += 1 + measure_identifier(rest);
    }
    let has_signed_exponent = text[..end].ends_with(['e', 'E'])
        && text[..end - 1].ends_with(|previous: char| previous.is_ascii_digit())
        && text[end..].starts_with(['+', '-'])
        && !text.starts_with("0x");
    if has_signed_exponent { end + 1 + measure_identifier(&text[end + 1..]) } else { end }
}

/// Returns the length of the literal that the quote `bytes[0]` opens, or `None` if it is unterminated.
fn measure_quoted(bytes: &[u8]) -> Option<usize> {
    let mut offset = 1;
    while *bytes.get(offset)? != bytes[0] {
        offset += if bytes[offset] == b'\\' { 2 } else { 1 };
    }
    Some(offset + 1)
}

/// Returns the length of the nestable block comment at the start of `bytes`, or `None` if it is
/// unterminated.
fn measure_block_comment(bytes: &[u8]) -> Option<usize> {
    let mut offset = 2;
    let mut depth = 1;
    while depth > 0 {
        match bytes.get(offset..offset + 2)? {
            b"/*" => {
                depth += 1;
                offset += 2;
            }
            b"*/" => {
                depth -= 1;
                offset += 2;
            }
            _ => offset += 1,
        }
    }
    Some(offset)
}

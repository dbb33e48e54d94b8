//! A cursor over the tokens of a `.g4` file.
//!
//! The parser requests each token, because its syntax depends on the context: `[` opens a character set in a
//! lexer rule, and target-language code in a parser rule.

use super::ast::{AntlrResult, Message, Name, Origin};
use crate::formats::{SemanticKind, SemanticToken, c_syntax};
use grammar_core::util::ident::is_identifier_char;

/// A comment that the scanner has skipped.
pub struct Comment {
    /// Its byte offset in the file.
    pub start: usize,
    /// Its text, as lines that start with `//`.
    pub lines: Vec<String>,
    /// Other text precedes it on its line.
    pub is_trailing: bool,
    pub follows_blank_line: bool,
}

/// The position in a file, which is always at a token or at the end.
pub struct Scanner<'text> {
    pub text: &'text str,
    file: usize,
    /// The byte offset of the next token.
    pub offset: usize,
    /// The byte offset after the last consumed token.
    previous_end: usize,
    /// The skipped comments that the parser has not attached to an item yet.
    pub comments: Vec<Comment>,
    pub semantic_tokens: Vec<SemanticToken>,
}

/// Converts `comment` to plain `//` lines, because Rust reads `///` and `//!` as attributes, and nests block
/// comments.
///
/// Lines with options for the formatter antlr-format are dropped.
fn convert_comment(comment: &str) -> Vec<String> {
    let lines: Vec<&str> = match comment.strip_prefix("/*") {
        Some(rest) => {
            let content = rest.trim_end_matches('/').trim_matches('*').trim();
            content.lines().map(|line| line.trim().trim_start_matches('*')).collect()
        }
        None => vec![comment.trim_start_matches('/')],
    };
    lines
        .into_iter()
        .filter(|line| !line.contains("$antlr-format"))
        .map(|line| format!("// {}", line.strip_prefix(' ').unwrap_or(line)).trim_end().to_owned())
        .collect()
}

impl<'text> Scanner<'text> {
    /// Creates a scanner at the first token of `text`, which is the file with the index `file`.
    pub fn new(text: &'text str, file: usize) -> Self {
        let mut scanner = Self {
            text,
            file,
            offset: 0,
            previous_end: 0,
            comments: Vec::new(),
            semantic_tokens: Vec::new(),
        };
        scanner.skip_trivia();
        scanner
    }

    /// Returns the text from the next token on.
    pub fn rest(&self) -> &'text str {
        &self.text[self.offset..]
    }

    /// Consumes and returns `length` bytes, and skips the trivia after them.
    fn bump(&mut self, length: usize) -> &'text str {
        let token = &self.rest()[..length];
        self.offset += length;
        self.previous_end = self.offset;
        self.skip_trivia();
        token
    }

    /// Skips whitespace and comments, and records the comments. It stops at an unclosed comment.
    fn skip_trivia(&mut self) {
        loop {
            self.offset = self.text.len() - self.rest().trim_start().len();
            if !self.at("//") && !self.at("/*") {
                return;
            }
            let Some(length) = c_syntax::scan_comment(self.rest().as_bytes()) else { return };
            let before = self.text[..self.offset].trim_end_matches([' ', '\t']);
            self.comments.push(Comment {
                start: self.offset,
                lines: convert_comment(&self.rest()[..length]),
                is_trailing: !before.is_empty() && !before.ends_with('\n'),
                follows_blank_line: self.follows_blank_line(),
            });
            self.classify_next(SemanticKind::Comment, "", length);
            self.offset += length;
        }
    }

    /// Records the next `length` bytes as a semantic token.
    fn classify_next(&mut self, kind: SemanticKind, name: &str, length: usize) {
        self.semantic_tokens.push(SemanticToken::new(kind, name, self.offset..self.offset + length));
    }

    /// Returns true if the whitespace before the current position contains a blank line.
    pub fn follows_blank_line(&self) -> bool {
        let before = &self.text[..self.offset];
        before[before.trim_end().len()..].matches('\n').count() > 1
    }

    /// Returns the range from the offset `start` to the end of the last consumed token.
    pub fn origin_from(&self, start: usize) -> Origin {
        Origin { file: self.file, start, end: self.previous_end.max(start) }
    }

    /// Returns the range of the next `length` bytes.
    fn next_origin(&self, length: usize) -> Origin {
        Origin { file: self.file, start: self.offset, end: self.offset + length }
    }

    /// Returns true if the next token starts with `text`.
    pub fn at(&self, text: &str) -> bool {
        self.rest().starts_with(text)
    }

    /// Consumes `text` if it is next, and returns whether it was.
    pub fn eat(&mut self, text: &str) -> bool {
        let is_next = self.at(text);
        if is_next {
            self.bump(text.len());
        }
        is_next
    }

    /// Consumes `text`, or returns an error.
    pub fn expect(&mut self, text: &str) -> AntlrResult<()> {
        if self.eat(text) { Ok(()) } else { Err(self.error_expected(&format!("`{text}`"))) }
    }

    /// Returns the error that the next token is not `expected`.
    pub fn error_expected(&self, expected: &str) -> Message {
        let length = self.peek_word().len().max(self.rest().ceil_char_boundary(1));
        let text = match &self.rest()[..length] {
            _ if self.at("/*") => "this comment is not closed".into(),
            "" => format!("expected {expected}, found the end of the file"),
            found => format!("expected {expected}, found `{}`", found.replace(char::is_control, "\u{fffd}")),
        };
        Message::new(self.next_origin(length), text)
    }

    /// Returns the next token if it is an identifier or a number, and otherwise the empty string.
    pub fn peek_word(&self) -> &'text str {
        let rest = self.rest();
        &rest[..rest.find(|character| !is_identifier_char(character)).unwrap_or(rest.len())]
    }

    /// Returns true if the next token is an identifier or a number, and `text` follows it.
    pub fn at_word_before(&self, text: &str) -> bool {
        let mut lookahead = Self { comments: Vec::new(), semantic_tokens: Vec::new(), ..*self };
        let word = lookahead.bump(self.peek_word().len());
        !word.is_empty() && lookahead.at(text)
    }

    /// Consumes `keyword` if it is the next token, and returns whether it was.
    pub fn eat_keyword(&mut self, keyword: &str) -> bool {
        if self.peek_word() != keyword {
            return false;
        }
        self.classify_next(SemanticKind::Keyword, keyword, keyword.len());
        self.eat(keyword)
    }

    /// Consumes an identifier or a number. `description` says in the error what was expected.
    pub fn expect_word(&mut self, description: &str) -> AntlrResult<Name> {
        match self.peek_word().len() {
            0 => Err(self.error_expected(description)),
            length => Ok(Name { origin: self.next_origin(length), text: self.bump(length).into() }),
        }
    }

    /// Consumes an identifier. `description` says in the error what was expected.
    pub fn expect_name(&mut self, description: &str) -> AntlrResult<Name> {
        if self.rest().starts_with(char::is_alphabetic) {
            self.expect_word(description)
        } else {
            Err(self.error_expected(description))
        }
    }

    /// Consumes the literal or character set that is next. Returns its content, with the escapes unprocessed.
    pub fn scan_delimited(&mut self) -> AntlrResult<&'text str> {
        let (closing, kind, noun) = if self.at("[") {
            (b']', SemanticKind::Regex, "set")
        } else {
            (b'\'', SemanticKind::Literal, "literal")
        };
        let length = c_syntax::scan_delimited(self.rest().as_bytes(), closing)
            .ok_or_else(|| Message::new(self.next_origin(1), format!("this {noun} is not closed")))?;
        self.classify_next(kind, &self.rest()[..length], length);
        Ok(&self.bump(length)[1..length - 1])
    }

    /// Skips target-language code between `opening`, which must be next, and the matching `closing`.
    pub fn skip_code(&mut self, opening: u8, closing: u8) -> AntlrResult<()> {
        let bytes = self.rest().as_bytes();
        if bytes.first() != Some(&opening) {
            return Err(self.error_expected(&format!("`{}`", char::from(opening))));
        }
        let mut length = 0;
        let mut depth = 0;
        while let Some(rest @ [first, ..]) = bytes.get(length..) {
            length += match rest {
                [b'"' | b'\'', ..] => c_syntax::scan_delimited(rest, *first).unwrap_or(1),
                [b'/', b'/' | b'*', ..] => c_syntax::scan_comment(rest).unwrap_or(rest.len()),
                [b'\\', ..] => 2,
                _ => 1,
            };
            depth += i32::from(*first == opening) - i32::from(*first == closing);
            if depth == 0 {
                self.bump(length);
                return Ok(());
            }
        }
        Err(Message::new(self.next_origin(1), format!("this `{}` is not closed", char::from(opening))))
    }
}

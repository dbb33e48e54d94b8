//! Splits an ABNF file into tokens. Line breaks and indentation are insignificant, since a name before `=`
//! always starts a rule. So the indented text of an RFC is read as it is.

use std::ops::Range;

/// An error in an ABNF file.
pub struct AbnfError {
    pub range: Range<usize>,
    pub message: String,
}

/// The result of a step that stops at its first error.
pub type AbnfResult<T> = Result<T, AbnfError>;

/// Creates the error `message` at the byte range `range`.
pub fn create_error(range: Range<usize>, message: impl Into<String>) -> AbnfError {
    AbnfError { range, message: message.into() }
}

/// The kind and the value of a token.
#[derive(Clone, PartialEq, Eq)]
pub enum TokenKind {
    Name(String),
    /// `=`, or `=/` if it is incremental.
    Definition {
        is_incremental: bool,
    },
    /// `"text"`, `%s"text"`, or code points such as `%x0D.0A`.
    Text {
        text: String,
        is_case_sensitive: bool,
    },
    /// `%x30-39`, inclusive.
    CharacterRange(char, char),
    /// `min*max` or `count`. `max` is `None` if there is no upper bound.
    Repeat {
        min: usize,
        max: Option<usize>,
    },
    /// `<a description>`
    Prose,
    /// One of `/()[]`.
    Punctuation(char),
}

/// A token with its byte range.
pub struct Token {
    pub kind: TokenKind,
    pub range: Range<usize>,
}

/// Returns the tokens of `text` up to its first lexical error, and that error.
pub fn scan_tokens(text: &str) -> (Vec<Token>, Option<AbnfError>) {
    let mut scanner = Scanner { text, offset: 0 };
    let mut tokens = Vec::new();
    loop {
        scanner.eat_while(|character| character.is_whitespace() || character == '\u{feff}');
        let start = scanner.offset;
        if scanner.eat(";") {
            scanner.eat_while(|character| !matches!(character, '\n' | '\r'));
            continue;
        }
        let Some(first) = text[start..].chars().next() else { return (tokens, None) };
        match scanner.scan_token(first) {
            Ok(kind) => tokens.push(Token { kind, range: start..scanner.offset }),
            Err(message) => {
                let end = scanner.offset.max(start + first.len_utf8());
                return (tokens, Some(create_error(start..end, message)));
            }
        }
    }
}

struct Scanner<'text> {
    text: &'text str,
    offset: usize,
}

impl<'text> Scanner<'text> {
    /// Consumes the ASCII text `prefix` in any case, if it is next.
    fn eat(&mut self, prefix: &str) -> bool {
        let end = self.offset + prefix.len();
        let is_next = self.text.get(self.offset..end).is_some_and(|next| next.eq_ignore_ascii_case(prefix));
        if is_next {
            self.offset = end;
        }
        is_next
    }

    fn eat_while(&mut self, predicate: impl Fn(char) -> bool) -> &'text str {
        let rest = &self.text[self.offset..];
        let length = rest.find(|character| !predicate(character)).unwrap_or(rest.len());
        self.offset += length;
        &rest[..length]
    }

    /// Consumes the token that starts with the character `first`.
    fn scan_token(&mut self, first: char) -> Result<TokenKind, String> {
        if first.is_ascii_alphabetic() {
            let name = self.eat_while(|character| character.is_ascii_alphanumeric() || character == '-');
            return Ok(TokenKind::Name(name.into()));
        }
        if first.is_ascii_digit() || first == '*' {
            let min = self.scan_count()?;
            let max = if self.eat("*") { self.scan_count()? } else { min };
            return Ok(TokenKind::Repeat { min: min.unwrap_or(0), max });
        }
        for (prefix, is_case_sensitive) in [("\"", false), ("%i\"", false), ("%s\"", true)] {
            if self.eat(prefix) {
                return Ok(TokenKind::Text { text: self.scan_until("\"")?.into(), is_case_sensitive });
            }
        }
        for (prefix, radix) in [("%b", 2), ("%d", 10), ("%x", 16)] {
            if self.eat(prefix) {
                return self.scan_numeric_value(radix);
            }
        }
        self.offset += first.len_utf8();
        match first {
            '=' => Ok(TokenKind::Definition { is_incremental: self.eat("/") }),
            '<' => self.scan_until(">").map(|_| TokenKind::Prose),
            '/' | '(' | ')' | '[' | ']' => Ok(TokenKind::Punctuation(first)),
            '#' => {
                Err("the list operator `#` of HTTP is not ABNF; write it out, as in `x *( \",\" x )`".into())
            }
            '|' => Err("ABNF separates alternatives with `/`".into()),
            _ => Err(format!("{first:?} starts no element of ABNF")),
        }
    }

    /// Consumes and returns the text before the one-byte `delimiter`, which must be on the same line.
    fn scan_until(&mut self, delimiter: &str) -> Result<&'text str, String> {
        let text = self.eat_while(|character| character != '\n' && !delimiter.contains(character));
        if self.eat(delimiter) {
            Ok(text)
        } else {
            Err(format!("the closing `{delimiter}` is missing on this line"))
        }
    }

    fn scan_count(&mut self) -> Result<Option<usize>, String> {
        let digits = self.eat_while(|character| character.is_ascii_digit());
        if digits.is_empty() {
            return Ok(None);
        }
        digits.parse().map(Some).map_err(|_| format!("the count {digits} is too large"))
    }

    /// Consumes a range or a sequence of code points, after the prefix that selects `radix`.
    fn scan_numeric_value(&mut self, radix: u32) -> Result<TokenKind, String> {
        let first = self.scan_code_point(radix)?;
        if self.eat("-") {
            let last = self.scan_code_point(radix)?;
            return if first <= last {
                Ok(TokenKind::CharacterRange(first, last))
            } else {
                Err("this range is empty".into())
            };
        }
        let mut text = String::from(first);
        while self.eat(".") {
            text.push(self.scan_code_point(radix)?);
        }
        Ok(TokenKind::Text { text, is_case_sensitive: true })
    }

    fn scan_code_point(&mut self, radix: u32) -> Result<char, String> {
        let digits = self.eat_while(|character| character.is_ascii_alphanumeric());
        let value = u32::from_str_radix(digits, radix).ok().and_then(char::from_u32);
        value.ok_or_else(|| format!("expected a Unicode scalar value in base {radix}, found `{digits}`"))
    }
}

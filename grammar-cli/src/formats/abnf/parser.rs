//! Parses the tokens of an ABNF file to its rules.

use super::scanner::{AbnfError, AbnfResult, Token, TokenKind, create_error};
use grammar_core::diagnostics::limits::MAX_NESTING_DEPTH;
use std::collections::BTreeMap;
use std::ops::Range;

/// The rules of a file, with the alternatives of each `=/` merged in.
#[derive(Default)]
pub struct RuleList {
    pub rules: Vec<Rule>,
    /// The index of each rule, by its name in lower case.
    indices: BTreeMap<String, usize>,
}

/// `name = alternatives`
pub struct Rule {
    pub name: String,
    pub name_range: Range<usize>,
    pub alternatives: Alternatives,
}

/// Alternatives, each of which is a concatenation.
pub type Alternatives = Vec<Vec<Element>>;

/// An element with its byte range.
pub struct Element {
    pub kind: ElementKind,
    pub range: Range<usize>,
}

/// The operator and operands of an [`Element`].
pub enum ElementKind {
    Name(String),
    Text {
        text: String,
        is_case_sensitive: bool,
    },
    CharacterRange(char, char),
    Prose,
    Group(Alternatives),
    /// A repetition, or an option as `0*1`.
    Repeat {
        item: Box<Element>,
        min: usize,
        max: Option<usize>,
    },
}

impl RuleList {
    /// Returns the index of the rule `name`, in any case.
    pub fn find_rule(&self, name: &str) -> Option<usize> {
        self.indices.get(&name.to_ascii_lowercase()).copied()
    }
}

/// Returns true if `tokens` start with a name and `=` or `=/`.
pub fn starts_rule(tokens: &[Token]) -> bool {
    matches!(
        tokens,
        [Token { kind: TokenKind::Name(_), .. }, Token { kind: TokenKind::Definition { .. }, .. }, ..]
    )
}

/// Parses all of `tokens`, which must contain at least one rule.
pub fn parse_rules(tokens: &[Token]) -> AbnfResult<RuleList> {
    let mut parser = Parser { remaining: tokens, previous: 0..0 };
    let mut list = RuleList::default();
    while list.rules.is_empty() || !parser.remaining.is_empty() {
        let [
            Token { kind: TokenKind::Name(name), range },
            Token { kind: TokenKind::Definition { is_incremental }, .. },
            ..,
        ] = parser.remaining
        else {
            return Err(parser.create_expected_error("a rule, as in `name = elements`"));
        };
        parser.bump();
        parser.bump();
        let alternatives = parser.parse_alternatives(0)?;
        match (list.find_rule(name), is_incremental) {
            (Some(index), true) => list.rules[index].alternatives.extend(alternatives),
            (None, false) => {
                list.indices.insert(name.to_ascii_lowercase(), list.rules.len());
                list.rules.push(Rule { name: name.clone(), name_range: range.clone(), alternatives });
            }
            (Some(_), false) => {
                return Err(create_error(
                    range.clone(),
                    format!("`{name}` is defined twice; `=/` adds alternatives"),
                ));
            }
            (None, true) => {
                return Err(create_error(
                    range.clone(),
                    format!("`=/` extends `{name}`, which has no earlier definition"),
                ));
            }
        }
    }
    Ok(list)
}

struct Parser<'a> {
    remaining: &'a [Token],
    /// The byte range of the last consumed token.
    previous: Range<usize>,
}

impl Parser<'_> {
    fn bump(&mut self) {
        if let Some(token) = self.remaining.split_off_first() {
            self.previous = token.range.clone();
        }
    }

    fn eat(&mut self, punctuation: char) -> bool {
        let is_next =
            self.remaining.first().is_some_and(|token| token.kind == TokenKind::Punctuation(punctuation));
        if is_next {
            self.bump();
        }
        is_next
    }

    /// Returns the next token, unless the current rule ends before it.
    fn peek(&self) -> Option<&Token> {
        self.remaining.first().filter(|_| !starts_rule(self.remaining))
    }

    fn create_expected_error(&self, expected: &str) -> AbnfError {
        match self.peek() {
            Some(token) => create_error(token.range.clone(), format!("expected {expected}")),
            None => create_error(self.previous.clone(), format!("expected {expected} after this")),
        }
    }

    /// Parses alternatives inside `depth` brackets.
    fn parse_alternatives(&mut self, depth: usize) -> AbnfResult<Alternatives> {
        if depth > MAX_NESTING_DEPTH {
            return Err(create_error(
                self.previous.clone(),
                format!("groups nest more than {MAX_NESTING_DEPTH} deep"),
            ));
        }
        let mut alternatives = Vec::new();
        while alternatives.is_empty() || self.eat('/') {
            let mut elements = vec![self.parse_repetition(depth)?];
            while self
                .peek()
                .is_some_and(|token| !matches!(token.kind, TokenKind::Punctuation('/' | ')' | ']')))
            {
                elements.push(self.parse_repetition(depth)?);
            }
            alternatives.push(elements);
        }
        Ok(alternatives)
    }

    fn parse_repetition(&mut self, depth: usize) -> AbnfResult<Element> {
        let Some(&Token { kind: TokenKind::Repeat { min, max }, range: Range { start, .. } }) = self.peek()
        else {
            return self.parse_element(depth);
        };
        self.bump();
        if let Some(max) = max.filter(|&max| max < min) {
            return Err(create_error(
                self.previous.clone(),
                format!("the minimum count {min} exceeds the maximum {max}"),
            ));
        }
        let item = Box::new(self.parse_element(depth)?);
        Ok(Element { kind: ElementKind::Repeat { item, min, max }, range: start..self.previous.end })
    }

    fn parse_element(&mut self, depth: usize) -> AbnfResult<Element> {
        let kind = match self.peek().map(|token| token.kind.clone()) {
            Some(TokenKind::Name(name)) => ElementKind::Name(name),
            Some(TokenKind::Text { text, is_case_sensitive }) => {
                ElementKind::Text { text, is_case_sensitive }
            }
            Some(TokenKind::CharacterRange(low, high)) => ElementKind::CharacterRange(low, high),
            Some(TokenKind::Prose) => ElementKind::Prose,
            Some(TokenKind::Punctuation('(')) => return self.parse_group(')', depth),
            Some(TokenKind::Punctuation('[')) => {
                let item = Box::new(self.parse_group(']', depth)?);
                return Ok(Element {
                    range: item.range.clone(),
                    kind: ElementKind::Repeat { item, min: 0, max: Some(1) },
                });
            }
            _ => return Err(self.create_expected_error("a name, a string, a value or a group")),
        };
        self.bump();
        Ok(Element { kind, range: self.previous.clone() })
    }

    /// Parses the opening bracket at the cursor, its contents and `closing`.
    fn parse_group(&mut self, closing: char, depth: usize) -> AbnfResult<Element> {
        self.bump();
        let start = self.previous.start;
        let alternatives = self.parse_alternatives(depth + 1)?;
        if !self.eat(closing) {
            return Err(self.create_expected_error(&format!("`{closing}`")));
        }
        Ok(Element { kind: ElementKind::Group(alternatives), range: start..self.previous.end })
    }
}

//! Classifies a grammar's tokens as keywords, operators, strings, numbers or comments, from their patterns alone.

use crate::interpreter::Interpreter;
use crate::lsp::semantic_tokens::TokenType;
use grammar_core::grammar::{Grammar, ModeChange, Pattern};
use grammar_core::lexer::Lexer;
use grammar_core::util::ident::is_identifier_char;
use std::collections::BTreeMap;
use synchset::__private::NodeKind;
use synchset::Node;

const QUOTES: [char; 3] = ['"', '\'', '`'];
/// The number of sample texts by which a regex is classified.
const SAMPLE_COUNT: usize = 8;

/// The semantic token types of one grammar's tokens.
#[derive(Default)]
pub struct Highlighter {
    /// By the literal's text.
    literals: BTreeMap<String, TokenType>,
    /// By the token's name.
    named_tokens: BTreeMap<String, TokenType>,
}

impl Highlighter {
    /// Classifies each token by the first of its patterns that has a type.
    pub fn new(grammar: &Grammar, lexer: &Lexer) -> Self {
        let mut highlighter = Self::default();
        for (index, pattern) in grammar.patterns.iter().enumerate() {
            if let Some(token_type) = classify_pattern(grammar, lexer, index) {
                let (name, is_literal) = grammar.runtime_token_name(pattern.token.0);
                let types =
                    if is_literal { &mut highlighter.literals } else { &mut highlighter.named_tokens };
                types.entry(name.to_owned()).or_insert(token_type);
            }
        }
        highlighter
    }

    /// Returns the type of the token called `name`.
    pub fn get_token_type(&self, name: &str) -> Option<TokenType> {
        self.named_tokens.get(name).copied()
    }

    /// Returns the type of `node`, a leaf from `interpreter`. Whitespace and line continuations have none.
    pub fn classify_node(&self, interpreter: &Interpreter, node: Node<'_>) -> Option<TokenType> {
        let token_type = match interpreter.node_kind(node) {
            NodeKind::Literal(text) => self.literals.get(text).copied(),
            NodeKind::Token(name) | NodeKind::Skip(name) => self.get_token_type(name),
            _ => None,
        };
        token_type.filter(|_| {
            node.text().contains(|character: char| !character.is_whitespace() && character != '\\')
        })
    }
}

fn is_quote(pattern: &Pattern) -> bool {
    pattern.literal().is_some_and(|text| text.ends_with(QUOTES))
}

/// Returns the type of `grammar.patterns[index]`. Layout tokens, brackets and separators have none.
fn classify_pattern(grammar: &Grammar, lexer: &Lexer, index: usize) -> Option<TokenType> {
    let pattern = &grammar.patterns[index];
    Some(match pattern.literal() {
        _ if grammar.is_skipped(pattern.token) => TokenType::Comment,
        _ if grammar.is_layout(pattern.token) => return None,
        Some(_) if is_quote(pattern) && pattern.mode_change != ModeChange::Stay => TokenType::String,
        Some(text) if text.contains(char::is_alphabetic) => TokenType::Keyword,
        Some(text) if text.contains(|character: char| character.is_ascii_digit()) => TokenType::Number,
        Some(text) if text.chars().all(|character| "()[]{},;".contains(character)) => return None,
        Some(_) => TokenType::Operator,
        None => classify_regex(grammar, lexer, index),
    })
}

/// Returns the type of `grammar.patterns[index]`, a regex, from its structure and from sample texts.
fn classify_regex(grammar: &Grammar, lexer: &Lexer, index: usize) -> TokenType {
    let regex = &lexer.regexes[index];
    let samples = lexer.generate_samples(grammar, index, SAMPLE_COUNT);
    let is_number = |text: &String| {
        text.trim_start_matches(['+', '-', '.', '#', '$'])
            .starts_with(|character: char| character.is_ascii_digit())
    };
    let number_count = samples.iter().filter(|sample| is_number(sample)).count();
    let mode = grammar.patterns[index].mode;
    let opens_string_mode = |other: &Pattern| {
        is_quote(other) && [ModeChange::Push(mode), ModeChange::Switch(mode)].contains(&other.mode_change)
    };
    if samples.first().is_some_and(is_number) && 2 * number_count > samples.len() {
        TokenType::Number
    } else if regex.opening_delimiter_length() > 0
        || regex.can_contain_space()
        || grammar.patterns.iter().any(opens_string_mode)
        || samples.iter().all(|sample| sample.contains(QUOTES))
    {
        TokenType::String
    } else if samples.iter().all(|sample| !sample.contains(is_identifier_char)) {
        TokenType::Operator
    } else {
        TokenType::Variable
    }
}

//! The input of the lints that check one token pattern at a time.

use super::valid_tokens::ValidTokens;
use crate::grammar::{Grammar, Pattern};
use crate::lexer::{Lexer, ModeLexer, Regex};

/// A pattern, with its compiled forms and the grammar to which it belongs.
#[derive(Clone, Copy)]
pub struct PatternContext<'a> {
    pub grammar: &'a Grammar,
    pub lexer: &'a Lexer,
    pub valid_tokens: &'a ValidTokens<'a>,
    /// The index of `pattern` in `Grammar::patterns`.
    pub index: usize,
    pub pattern: &'a Pattern,
    pub regex: &'a Regex,
    /// The lexer of the pattern's mode.
    pub mode: &'a ModeLexer,
}

/// Returns the patterns to lint: those that are not inherited, unless they have `#[allow(suspicious)]`.
pub fn collect_patterns<'a>(
    grammar: &'a Grammar,
    lexer: &'a Lexer,
    valid_tokens: &'a ValidTokens<'a>,
) -> Vec<PatternContext<'a>> {
    let mut contexts = Vec::new();
    for (index, pattern) in grammar.patterns.iter().enumerate() {
        if pattern.inheritance_depth == 0 && !grammar[pattern.token].allow_suspicious {
            let regex = &lexer.regexes[index];
            let mode = &lexer.modes[pattern.mode];
            contexts.push(PatternContext { grammar, lexer, valid_tokens, index, pattern, regex, mode });
        }
    }
    contexts
}

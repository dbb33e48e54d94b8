//! Compiles the token patterns to one DFA for each lexer mode, over character classes.
//!
//! A keyword is left out of the DFA, and looked up after a match of the pattern that also matches its
//! text. That keeps the DFA small.

mod alphabet;
mod checks;
mod dfa;
mod mode;
mod nfa;
mod scannerless;

pub use crate::grammar::regex::{LookaheadAssertion, Regex};
pub use alphabet::Alphabet;
pub use checks::suggest_scannerless;
pub use dfa::{Dfa, DfaState};
pub use mode::{Keyword, ModeLexer};
pub use scannerless::expand_tokens;

use crate::diagnostics::{Diagnostic, has_errors};
use crate::grammar::{Grammar, MatchExtension, TokenId};

/// The token for text that no pattern matches.
const INVALID: TokenId = TokenId(1);

/// The compiled patterns of a grammar.
#[derive(Default)]
pub struct Lexer {
    /// Indexed like `Grammar::modes`.
    pub modes: Vec<ModeLexer>,
    /// Indexed like `Grammar::patterns`.
    pub regexes: Vec<Regex>,
}

impl Lexer {
    /// Parses the regexes, builds the DFAs and checks them. If this appends an error to `diagnostics`, the
    /// result may be incomplete, and later stages must not use it.
    pub fn new(grammar: &Grammar, diagnostics: &mut Vec<Diagnostic>) -> Self {
        let mut lexer = Self::default();
        let mut errors = Vec::new();
        for pattern in &grammar.patterns {
            match Regex::new(grammar, pattern) {
                Ok(regex) => lexer.regexes.push(regex),
                Err(error) if pattern.inheritance_depth == 0 => errors.push(*error),
                // The mode that declares the pattern reports the error.
                Err(_) => {}
            }
        }
        if errors.is_empty() {
            for mode_index in 0..grammar.modes.len() {
                match ModeLexer::new(grammar, &lexer.regexes, mode_index) {
                    Ok(mode) => lexer.modes.push(mode),
                    Err(error) => errors.push(*error),
                }
            }
        }
        if !has_errors(&errors) {
            errors.extend(lexer.check_shadowed_patterns(grammar, false));
            errors.extend(lexer.check_soft_keyword_fallbacks(grammar));
            errors.extend(lexer.check_skipped_line_breaks(grammar));
        }
        diagnostics.append(&mut errors);
        lexer
    }

    /// Returns the token that would match the text of the keyword `token` if that keyword did not exist.
    /// Returns `None` if `token` is not a keyword, or if its text would be skipped.
    pub fn fallback_token(&self, grammar: &Grammar, token: TokenId) -> Option<TokenId> {
        let mut keywords = self.modes.iter().flat_map(|mode| &mode.keywords);
        let keyword = keywords.find(|keyword| grammar.patterns[keyword.pattern].token == token)?;
        let fallback = grammar.patterns[keyword.fallback_patterns[0]].token;
        (!grammar.is_skipped(fallback)).then_some(fallback)
    }

    /// Computes for each token whether context-aware scanning may find a different token in its text when
    /// the parser rejects it.
    pub fn compute_relexable_tokens(&self, grammar: &Grammar) -> Vec<bool> {
        let mut is_relexable: Vec<bool> =
            grammar.tokens.iter().map(|token| token.fallback_token.is_some()).collect();
        if grammar.tokens.iter().any(|token| token.is_contextual) {
            for index in self.modes.iter().flat_map(ModeLexer::find_overlapping_patterns) {
                let pattern = &grammar.patterns[index];
                if grammar[pattern.token].is_contextual {
                    is_relexable[pattern.token.0] = true;
                    // An extended match whose end is missing produces `INVALID`.
                    is_relexable[INVALID.0] |= pattern.extension != MatchExtension::None;
                }
            }
        }
        if let Some(token) = grammar.end_token {
            is_relexable[token.0] = true;
        }
        if let Some(layout) = grammar.layout {
            is_relexable[layout.newline.0] = layout.is_contextual;
        }
        is_relexable
    }

    /// Generates up to `max_count` short texts that the lexer matches with the pattern at `pattern_index`,
    /// the most readable first.
    pub fn generate_samples(&self, grammar: &Grammar, pattern_index: usize, max_count: usize) -> Vec<String> {
        let pattern = &grammar.patterns[pattern_index];
        if let MatchExtension::Nested { open, close } = &pattern.extension {
            return vec![format!("{open} {close}")];
        }
        if let Some(text) = pattern.literal() {
            return vec![text.into()];
        }
        let Some(mode) = self.modes.get(pattern.mode) else { return Vec::new() };
        let samples = mode.generate_non_keywords(max_count, |state| {
            state.matches.first() == Some(&pattern_index) && !state.at_end.contains(&pattern_index)
        });
        if !samples.is_empty() {
            return samples;
        }
        // The pattern never has the highest priority, so it is only chosen by context.
        mode.generate_non_keywords(max_count, |state| state.matches.contains(&pattern_index))
    }

    /// Returns the text that represents `token` in an example input: a sample of its first pattern, or its
    /// name if there is none or the sample contains white space or control characters.
    pub fn sample_text(&self, grammar: &Grammar, token: TokenId) -> String {
        let token = grammar[token].alias_of.unwrap_or(token);
        let pattern_index = grammar.patterns.iter().position(|pattern| pattern.token == token);
        pattern_index
            .and_then(|index| self.generate_samples(grammar, index, 1).pop())
            .or_else(|| grammar[token].literal.clone())
            .filter(|text| {
                !text.contains(|character: char| character.is_control() || character.is_whitespace())
            })
            .unwrap_or_else(|| grammar[token].to_string())
    }
}

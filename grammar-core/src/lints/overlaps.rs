//! Lints for a token that matches the text of another token where only the other is valid.

use super::valid_tokens::ValidTokens;
use crate::diagnostics::{Diagnostic, Edit};
use crate::grammar::regex::{Hir, HirKind, ranges};
use crate::grammar::{Grammar, Pattern, TokenId};
use crate::lexer::{DfaState, Lexer, ModeLexer, Regex};
use crate::util::ident::is_identifier_char;
use std::collections::BTreeSet;

struct OverlapChecker<'a> {
    grammar: &'a Grammar,
    lexer: &'a Lexer,
    valid_tokens: &'a ValidTokens<'a>,
    /// The tokens for which a diagnostic already suggests `#[contextual]`.
    reported_tokens: BTreeSet<TokenId>,
    diagnostics: Vec<Diagnostic>,
}

/// Checks each mode for patterns that match the same text, and for numbers that include their sign.
pub fn check_overlaps(grammar: &Grammar, lexer: &Lexer, valid_tokens: &ValidTokens<'_>) -> Vec<Diagnostic> {
    let mut checker = OverlapChecker {
        grammar,
        lexer,
        valid_tokens,
        reported_tokens: BTreeSet::new(),
        diagnostics: Vec::new(),
    };
    let numbers = generate_unsigned_numbers(lexer);
    for mode in &lexer.modes {
        let mut ties = BTreeSet::new();
        for state in &mode.dfa.states {
            if let [winner, losers @ ..] = state.matches.as_slice() {
                ties.extend(losers.iter().map(|loser| (*winner, *loser)));
            }
        }
        for (winner, loser) in ties {
            checker.check_tie(mode, winner, loser);
        }
        for sign in ["-", "+"] {
            for digits in &numbers {
                checker.check_signed_number(mode, sign, digits);
            }
        }
    }
    checker.diagnostics
}

impl OverlapChecker<'_> {
    fn is_linted(&self, token: TokenId) -> bool {
        !self.grammar.is_skipped(token)
            && !self.grammar.is_layout(token)
            && !self.grammar[token].allow_suspicious
    }

    /// Checks two patterns that match the same text, of which the one at `winner_index` has priority.
    fn check_tie(&mut self, mode: &ModeLexer, winner_index: usize, loser_index: usize) {
        let grammar = self.grammar;
        let winner = &grammar.patterns[winner_index];
        let loser = &grammar.patterns[loser_index];
        if !self.is_linted(winner.token)
            || !self.is_linted(loser.token)
            || winner.literal().is_some()
            || self.lexer.regexes[winner_index].has_assertion()
        {
            return;
        }
        let is_tie = |state: &DfaState| {
            state.matches.first() == Some(&winner_index) && state.matches.contains(&loser_index)
        };
        let Some(text) = mode.generate_non_keywords(1, is_tie).pop() else { return };
        let winning = &grammar[winner.token];
        let losing = &grammar[loser.token];
        if winning.is_contextual
            || !self.valid_tokens.is_valid_without(loser.token, winner.token)
            || !self.reported_tokens.insert(winner.token)
        {
            return;
        }
        let message = format!("`{losing}` is shadowed by `{winning}`, even where `{winning}` is not valid");
        // A regex that lists words reserves them, as literals do.
        let diagnostic = if is_word_list(&self.lexer.regexes[winner_index].hir) {
            Diagnostic::warning(loser.span, message)
        } else {
            Diagnostic::error(loser.span, message)
        };
        let note = format!("{text:?} matches both, and is always lexed as `{winning}`");
        let diagnostic = suggest_contextual(grammar, diagnostic.note(note), winner);
        self.diagnostics.push(diagnostic.allow_on_pattern(grammar, winner));
    }

    /// Reports an error if `sign` is an operator, and one token matches `digits` both with and without it. Then `1-1`
    /// is lexed as two numbers.
    fn check_signed_number(&mut self, mode: &ModeLexer, sign: &str, digits: &str) {
        let grammar = self.grammar;
        let signed = format!("{sign}{digits}");
        let [Some(operator), Some(number)] =
            [sign, &signed].map(|text| mode.winning_pattern(text).map(|index| &grammar.patterns[index]))
        else {
            return;
        };
        if mode.matching_patterns(digits).iter().any(|&index| grammar.patterns[index].token == number.token)
            && operator.literal().is_some()
            && !grammar.is_skipped(operator.token)
            && self.is_linted(number.token)
            && !grammar[number.token].is_contextual
            && self.valid_tokens.is_valid_without(operator.token, number.token)
            && self.valid_tokens.can_precede(operator.token, number.token)
            && self.reported_tokens.insert(number.token)
        {
            let message = format!("`{}` consumes the operator `{sign}`", grammar[number.token]);
            let diagnostic = Diagnostic::error(number.span, message).note(format!(
                "\"{digits}{signed}\" is lexed as {digits:?} and {signed:?}, with no `{sign}` between them"
            ));
            self.diagnostics.push(
                suggest_contextual(grammar, diagnostic, number)
                    .help("or leave the sign out of the token, and write it in a rule")
                    .allow_on_pattern(grammar, number),
            );
        }
    }
}

/// Returns true if `hir` spells out a finite set of words, possibly in any case, as `true|false` does.
pub fn is_word_list(hir: &Hir) -> bool {
    /// Case folding gives a letter at most this many variants.
    const MAX_CASE_VARIANTS: usize = 4;
    match hir.kind() {
        HirKind::Literal(literal) => String::from_utf8_lossy(&literal.0).chars().all(is_identifier_char),
        HirKind::Class(_) => {
            let mut members = ranges(hir).into_iter().flat_map(|(low, high)| low..=high);
            members.by_ref().take(MAX_CASE_VARIANTS).all(char::is_alphabetic) && members.next().is_none()
        }
        HirKind::Repetition(repeat) => repeat.max == Some(1) && is_word_list(&repeat.sub),
        other => other.subs().iter().all(is_word_list),
    }
}

/// Adds to `diagnostic` the fix that makes the token of `pattern` contextual.
fn suggest_contextual(grammar: &Grammar, diagnostic: Diagnostic, pattern: &Pattern) -> Diagnostic {
    let help = format!(
        "write `#[contextual]` on `{}`, so that it is only matched where it is valid",
        grammar[pattern.token]
    );
    diagnostic.fix(help, pattern.item_span.map(|span| Edit::InsertBefore(span, "#[contextual] ".into())))
}

/// Returns `1`, `1.5`, and the examples of all regexes that contain a digit, without any leading sign.
fn generate_unsigned_numbers(lexer: &Lexer) -> Vec<String> {
    let examples: BTreeSet<String> = lexer
        .regexes
        .iter()
        .flat_map(Regex::generate_examples)
        .map(|text| text.strip_prefix(['-', '+']).unwrap_or(&text).to_owned())
        .filter(|text| text.contains(|character: char| character.is_ascii_digit()))
        .collect();
    ["1".into(), "1.5".into()].into_iter().chain(examples).collect()
}

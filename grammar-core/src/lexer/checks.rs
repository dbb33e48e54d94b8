//! Checks the DFAs for tokens that the lexer cannot produce as the grammar requires.

use super::{DfaState, Lexer};
use crate::diagnostics::{Diagnostic, Edit, Help, HelpKind, SpanId};
use crate::grammar::{Grammar, Pattern, TokenId};
use crate::util::graph;
use std::collections::BTreeMap;

impl Lexer {
    /// In a grammar with `lines`, reports the skip patterns that can start with a line break, and the
    /// literals that are one. Layout needs the line breaks to produce `NEWLINE`.
    pub(super) fn check_skipped_line_breaks(&self, grammar: &Grammar) -> Vec<Diagnostic> {
        if grammar.layout.is_none() {
            return Vec::new();
        }
        let mut tokens_by_span: BTreeMap<SpanId, TokenId> = BTreeMap::new();
        for mode in &self.modes {
            let line_break_states = ["\n", "\r\n"].into_iter().filter_map(|text| mode.state_after(text));
            let reachable = graph::find_reachable(&mode.dfa.edges(), line_break_states);
            let dfa_patterns = reachable.iter().flat_map(|state| &mode.dfa.states[state].matches);
            let keyword_patterns = mode
                .keywords
                .iter()
                .filter(|keyword| keyword.text.trim_start_matches('\r').starts_with('\n'))
                .map(|keyword| &keyword.pattern);
            for &index in dfa_patterns.chain(keyword_patterns) {
                let pattern = &grammar.patterns[index];
                if grammar.is_skipped(pattern.token) || matches!(pattern.literal(), Some("\n" | "\r\n")) {
                    tokens_by_span.insert(pattern.span, pattern.token);
                }
            }
        }
        let report = |(span, token): (SpanId, TokenId)| {
            let message = format!("`{}` can begin with a line break, which `lines` needs", grammar[token]);
            let help = if grammar.is_skipped(token) {
                r#"skip only the white space within a line: r"[ \t]+""#
            } else {
                "use the token of `lines` instead"
            };
            Diagnostic::error(span, message).help(help)
        };
        tokens_by_span.into_iter().map(report).collect()
    }

    /// Reports each keyword in a `soft NAME: …;` declaration whose text `NAME` does not match in that mode.
    pub(super) fn check_soft_keyword_fallbacks(&self, grammar: &Grammar) -> Vec<Diagnostic> {
        let mut errors = Vec::new();
        for pattern in grammar.patterns.iter().filter(|pattern| pattern.inheritance_depth == 0) {
            let keyword = &grammar[pattern.token];
            if keyword.is_listed_soft
                && let Some(fallback) = keyword.fallback_token
                && let Some(text) = &keyword.literal
            {
                let fallback = grammar[fallback].alias_of.unwrap_or(fallback);
                let is_matched = grammar.patterns.iter().zip(&self.regexes).any(|(other, regex)| {
                    other.token == fallback && other.mode == pattern.mode && regex.matches(text)
                });
                if !is_matched {
                    let message = format!(
                        "`{keyword}` cannot count as `{}`, which does not match it",
                        grammar[fallback]
                    );
                    errors.push(Diagnostic::error(pattern.span, message));
                }
            }
        }
        errors
    }

    /// Returns an error for each shadowed pattern: one whose texts are all matched by patterns of higher
    /// priority. Checks only the tokens whose `allow_suspicious` flag equals the parameter.
    pub fn check_shadowed_patterns(&self, grammar: &Grammar, allow_suspicious: bool) -> Vec<Diagnostic> {
        let mut errors = Vec::new();
        for mode_index in 0..self.modes.len() {
            for (index, pattern) in grammar.patterns.iter().enumerate() {
                if pattern.mode == mode_index
                    && pattern.inheritance_depth == 0
                    && grammar[pattern.token].allow_suspicious == allow_suspicious
                    && let Some(example) = self.find_shadowed_example(grammar, index)
                {
                    errors.push(self.report_shadowed_pattern(grammar, pattern, &example));
                }
            }
        }
        errors
    }

    /// Returns a text of the pattern at `index` if that pattern is shadowed, and otherwise `None`.
    fn find_shadowed_example(&self, grammar: &Grammar, index: usize) -> Option<String> {
        let pattern = &grammar.patterns[index];
        let mode = &self.modes[pattern.mode];
        // A contextual pattern, or one with an assertion, does not always apply, so it shadows nothing.
        let is_conditional = |other: usize| {
            grammar[grammar.patterns[other].token].is_contextual || self.regexes[other].has_assertion()
        };
        let can_win = |state: &DfaState| {
            let rank = state.matches.iter().position(|&other| other == index);
            rank.is_some_and(|rank| state.matches[..rank].iter().all(|&other| is_conditional(other)))
        };
        let wins_for = |text: &str| match mode.find_keyword(text).map(|keyword| keyword.pattern) {
            Some(keyword) if keyword == index => true,
            Some(keyword) if !is_conditional(keyword) => false,
            _ => mode.state_after(text).is_some_and(|state| can_win(&mode.dfa.states[state])),
        };

        // Keywords are finite in number, so they cannot shadow a state that has a self-loop.
        let mut own_keywords =
            mode.keywords.iter().filter(|keyword| keyword.fallback_patterns.contains(&index));
        let has_keywords = own_keywords.clone().next().is_some();
        let wins_in_dfa = mode.dfa.states.iter().enumerate().any(|(state_index, state)| {
            can_win(state) && (!has_keywords || state.next.contains(&Some(state_index)))
        });
        if wins_in_dfa {
            return None;
        }

        let examples: Vec<String> = match pattern.literal() {
            Some(text) if pattern.ignore_case => vec![text.into(), text.to_lowercase(), text.to_uppercase()],
            Some(text) => vec![text.into()],
            None => mode.dfa.generate_texts(can_win, mode.keywords.len() + 1, &mode.alphabet),
        };
        // One case-insensitive keyword can cover many examples, so the pattern may win for a later text.
        let is_inconclusive = examples.len() > mode.keywords.len()
            && pattern.literal().is_none()
            && own_keywords.any(|keyword| keyword.ignore_case);
        if is_inconclusive || examples.iter().any(|example| wins_for(example)) {
            return None;
        }
        Some(examples.into_iter().next().unwrap_or_else(|| self.regexes[index].generate_example()))
    }

    /// Builds the error for a shadowed `pattern`. It names the token that the lexer produces for `example`.
    fn report_shadowed_pattern(&self, grammar: &Grammar, pattern: &Pattern, example: &str) -> Diagnostic {
        let token = &grammar[pattern.token];
        let Some(winner_index) = self.modes[pattern.mode].winning_pattern(example) else {
            return Diagnostic::error(pattern.span, format!("the token `{token}` is never matched"));
        };
        let winner = &grammar.patterns[winner_index];
        let name = &grammar[winner.token];
        let mut error =
            Diagnostic::error(pattern.span, format!("the token `{token}` is shadowed by `{name}`"))
                .note(format!(
                    "every text that it matches is lexed as another token: {example:?} is `{name}`"
                ))
                .related(winner.span, format!("`{name}` has priority"));
        if winner.literal().is_none() {
            error = error.help(format!("on a tie the first regex wins, so declare it before `{name}`"));
        }
        if let Some(item_span) = winner.item_span
            && !grammar.is_skipped(winner.token)
            && !grammar.is_skipped(pattern.token)
        {
            error = error.fix(
                format!("if the two are never valid at the same position, write `#[contextual]` on `{name}`"),
                [Edit::InsertBefore(item_span, "#[contextual] ".into())],
            );
        }
        error.helps.extend(suggest_scannerless(grammar));
        error
    }
}

/// Returns the help for overlapping tokens that names `#[scannerless]`, unless `grammar` needs a lexer.
pub fn suggest_scannerless(grammar: &Grammar) -> Option<Help> {
    let needs_lexer = grammar.tokens.len() > grammar.bnf.token_count || grammar.modes.len() > 1;
    let message = "with `#[scannerless]` on the module, tokens may overlap, and the rules choose among them";
    (!needs_lexer).then(|| Help::new(HelpKind::NativeSyntax, message))
}

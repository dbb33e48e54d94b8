//! Lints for a token that a rule expects in a lexer mode that has no pattern for it.

use crate::diagnostics::{Diagnostic, Edit, SpanId};
use crate::grammar::{Grammar, MAIN_MODE, MAX_EXAMPLE_TOKENS, MatchExtension, ModeChange, Pattern, TokenId};
use crate::lexer::Lexer;
use crate::select::Analysis;
use std::collections::{BTreeMap, BTreeSet};

/// Reports each token and mode once, at the first use of the token that the lexer can reach in that mode.
pub fn check_token_modes(analysis: &Analysis<'_>, lexer: &Lexer) -> Vec<Diagnostic> {
    let Analysis { grammar, sets, .. } = analysis;
    if grammar.modes.len() <= 1 || has_untracked_mode_change(grammar) {
        return Vec::new();
    }
    let mut patterns: BTreeMap<TokenId, Vec<&Pattern>> = BTreeMap::new();
    for pattern in &grammar.patterns {
        patterns.entry(pattern.token).or_default().push(pattern);
    }
    let is_missing = |token: TokenId, mode: usize| {
        patterns.get(&token).is_some_and(|patterns| patterns.iter().all(|pattern| pattern.mode != mode))
    };
    let flow = grammar.compute_mode_flow();
    // The instances of a template, and the two productions that a repeat has for its item, share a span.
    let mut satisfied_spans: BTreeSet<SpanId> = BTreeSet::new();
    for (&(production, index), modes) in &flow {
        let symbol_ref = grammar.bnf[production].rhs[index];
        if let Some(token) = symbol_ref.symbol.token()
            && modes.examples.keys().any(|&mode| !is_missing(token, mode))
        {
            satisfied_spans.insert(symbol_ref.span);
        }
    }

    let mut reported = BTreeSet::new();
    let mut errors = Vec::new();
    for (&(production, index), modes) in &flow {
        let rule = grammar.bnf[production].rule;
        let symbol_ref = grammar.bnf[production].rhs[index];
        if grammar[grammar[rule].owner].allow_suspicious || sets.is_nullable(symbol_ref.symbol) {
            continue;
        }
        let first = sets.first_of(&[symbol_ref]);
        let Some(token) = first.iter().next().map(TokenId) else { continue };
        let Some(token_patterns) = patterns.get(&token) else { continue };
        // A rule that several modes share may have alternatives for only some of them, and a token set such
        // as `.` has the tokens of all modes. That is intended, unless the token is a literal that does not
        // change the mode.
        let is_plain_literal = !symbol_ref.is_text
            && grammar[token].literal.is_some()
            && token_patterns.iter().all(|pattern| pattern.mode_change == ModeChange::Stay);
        let is_required = symbol_ref.symbol.token().is_some()
            && (is_plain_literal || !satisfied_spans.contains(&symbol_ref.span));
        let missing = modes.examples.iter().find(|&(&mode, _)| {
            (is_required || modes.divergent_modes.contains(&mode))
                && first.iter().all(|token| is_missing(TokenId(token), mode))
        });
        if let Some((&mode, example)) = missing
            && !grammar[token].allow_suspicious
            && reported.insert((token, mode))
        {
            let input = format_example(grammar, lexer, example, token);
            let error = report_missing_token(grammar, symbol_ref.span, token_patterns[0], mode, &input);
            errors.push(error.allow_on_rule(grammar, rule));
        }
    }
    errors.sort_by_key(|error| error.span);
    errors
}

/// Returns true if the mode at a token can depend on more than the earlier tokens: on `#[more]`, on skipped
/// text, or on which pattern of a token has matched. Several changes on one pattern count as such too.
fn has_untracked_mode_change(grammar: &Grammar) -> bool {
    let has_tokens = |mode: usize| {
        grammar.patterns.iter().any(|pattern| pattern.mode == mode && !grammar.is_skipped(pattern.token))
    };
    let mut changes: BTreeMap<(TokenId, usize), ModeChange> = BTreeMap::new();
    grammar.patterns.iter().any(|pattern| {
        let change = pattern.mode_change;
        if pattern.extension == MatchExtension::More || !pattern.preceding_mode_changes.is_empty() {
            return true;
        }
        if !grammar.is_skipped(pattern.token) {
            return *changes.entry((pattern.token, pattern.mode)).or_insert(change) != change;
        }
        match change {
            ModeChange::Stay => false,
            ModeChange::Push(mode) => has_tokens(mode),
            ModeChange::Switch(_) => true,
            ModeChange::Pop => has_tokens(pattern.mode),
        }
    })
}

/// Formats the tokens `prefix`, a `•` and `token`.
fn format_example(grammar: &Grammar, lexer: &Lexer, prefix: &[TokenId], token: TokenId) -> String {
    let ellipsis = if prefix.len() == MAX_EXAMPLE_TOKENS { "… " } else { "" };
    let prefix: String = prefix.iter().map(|&token| lexer.sample_text(grammar, token) + " ").collect();
    format!("{ellipsis}{prefix}• {}", lexer.sample_text(grammar, token))
}

/// Builds the error for the use at `span` of the token of `pattern`, which the mode at `current_index` lacks.
/// `input` reaches that use in that mode.
fn report_missing_token(
    grammar: &Grammar,
    span: SpanId,
    pattern: &Pattern,
    current_index: usize,
    input: &str,
) -> Diagnostic {
    let Pattern { token, mode: declaring_index, .. } = *pattern;
    let current = &grammar.modes[current_index];
    let declaring = &grammar.modes[declaring_index];
    let name = match &grammar[token].literal {
        Some(text) => format!("{text:?}"),
        None => grammar[token].to_string(),
    };
    let message =
        format!("`{name}` is expected here in the mode `{}`, which has no such token", current.name);
    let error = Diagnostic::error(span, message)
        .note(format!("it belongs to `{}`, so `{input}` is rejected at the •", declaring.name));
    if pattern.mode_change == ModeChange::Pop && declaring_index == MAIN_MODE {
        error.help("each token that this `#[pop]` closes needs a `#[push]`, such as `#[push(main)]`")
    } else if current_index == MAIN_MODE && declaring.base.is_none() {
        error.help(format!("declare it outside the mode, and write `mode {}: main`", declaring.name))
    } else if current_index != MAIN_MODE && current.base.is_none() && declaring.base != Some(current_index) {
        error.fix(
            format!(
                "write `mode {}: {}`, or declare the token in that mode too",
                current.name, declaring.name
            ),
            [Edit::InsertAfter(current.span, format!(": {}", declaring.name))],
        )
    } else {
        error.help(format!("declare it in `{}` too", current.name))
    }
}

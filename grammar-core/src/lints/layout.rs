//! Lints for line breaks that a pattern or a bracket hides from the layout tokens of `lines`.

use super::pattern_context::PatternContext;
use crate::ambiguity::derive_sentence;
use crate::analysis::ShortestSentences;
use crate::diagnostics::Diagnostic;
use crate::grammar::{Bracket, Grammar, Production, RuleKind, SymbolRef, TokenId};
use crate::lexer::Lexer;
use crate::util::graph;

/// Reports a regex that consumes all or part of a line break.
pub fn check_line_breaks(context: &PatternContext<'_>) -> Option<Diagnostic> {
    if context.pattern.literal().is_some() {
        None
    } else if context.grammar.is_skipped(context.pattern.token) {
        check_skipped_line_break(context)
    } else {
        check_trailing_carriage_return(context)
    }
}

/// Reports white space or a comment that consumes the line break after it. A line continuation, such as
/// a backslash directly before the line break, is intended and not reported.
fn check_skipped_line_break(context: &PatternContext<'_>) -> Option<Diagnostic> {
    let PatternContext { grammar, index, pattern, regex, mode, .. } = *context;
    let layout = grammar.layout?;
    let comment = format!("{} note\n", regex.generate_example().trim_end());
    let line_ends = [" \n", "\t\n", " \r\n", &comment];
    let text = line_ends.into_iter().find(|text| mode.matching_patterns(text).contains(&index))?;
    let message = format!("`{}` can consume a line break, and so joins two lines", grammar[pattern.token]);
    let help = if text.trim().is_empty() {
        r#"skip only the white space within a line: r"[ \t]+""#
    } else {
        r"end it before the line break, as `[^\r\n]*` does"
    };
    Some(
        Diagnostic::error(pattern.span, message)
            .note(format!("a line that ends in {text:?} gets no `{}`", grammar[layout.newline]))
            .help(help),
    )
}

/// Reports a token that stops at `\n` but not at `\r`, if a token that matches CRLF can follow it.
fn check_trailing_carriage_return(context: &PatternContext<'_>) -> Option<Diagnostic> {
    let PatternContext { grammar, valid_tokens, index, pattern, regex, mode, .. } = *context;
    let states = &mode.dfa.states;
    let line_break = grammar.patterns[mode.winning_pattern("\r\n")?].token;
    let [line_feed, carriage_return] = ['\n', '\r'].map(|character| mode.alphabet.class_of(character));
    let is_match =
        |state: usize| states[state].matches.contains(&index) && !states[state].at_end.contains(&index);
    let splits_crlf = (0..states.len())
        .filter(|&state| is_match(state))
        .filter_map(|state| states[state].next[carriage_return])
        .any(|state| is_match(state) && !states[state].next[line_feed].is_some_and(is_match));
    if !splits_crlf || line_break == pattern.token || !valid_tokens.can_precede(pattern.token, line_break) {
        return None;
    }
    let example = regex.generate_example();
    let message = format!(r"`{}` keeps the `\r` of a line that ends in CRLF", grammar[pattern.token]);
    Some(
        Diagnostic::error(pattern.span, message)
            .note(format!(r#"of "{example}\r\n" it matches "{example}\r""#))
            .help(r"exclude both, as in `[^\r\n]`; a `.` matches `\r` too"),
    )
}

/// Reports the first layout token that is required between brackets listed after `except`. The lexer
/// produces no layout tokens there.
pub fn check_layout_in_brackets(grammar: &Grammar, lexer: &Lexer) -> Option<Diagnostic> {
    if grammar.tokens.iter().all(|token| token.bracket.is_none()) {
        return None;
    }
    let dependencies = grammar.bnf.compute_dependencies();
    let (rule, opening, layout_token) = linted_productions(grammar).find_map(|production| {
        let (opening, contents) = split_at_brackets(grammar, &production.rhs)?;
        Some((production.rule, opening, find_required_layout_token(grammar, &dependencies, contents)?))
    })?;
    let message = format!(
        "this `{}` never matches inside `{}`, where line breaks are skipped",
        grammar.format_symbol(layout_token.symbol),
        grammar.format_symbol(opening.symbol)
    );
    let has_layout_token =
        |production: &&Production| production.rhs.iter().any(|other| other.span == layout_token.span);
    let production = grammar.bnf.productions.iter().find(has_layout_token)?;
    let tokens = derive_sentence(&ShortestSentences::new(&grammar.bnf), production.symbols());
    let texts: Vec<String> = tokens.into_iter().map(|token| lexer.sample_text(grammar, token)).collect();
    let help = "write `#[contextual] lines` without `except`, so that a line break counts wherever a rule accepts it";
    Some(
        Diagnostic::error(layout_token.span, message)
            .related(opening.span, "it is expected after this")
            .note(format!("the rules allow `{}` there, but it is rejected", texts.join(" ")))
            .help(help)
            .allow_on_rule(grammar, rule),
    )
}

fn linted_productions(grammar: &Grammar) -> impl Iterator<Item = &Production> {
    grammar
        .bnf
        .productions
        .iter()
        .filter(|production| !grammar[grammar[production.rule].owner].allow_suspicious)
}

/// Returns the first opening bracket of `rhs`, and the symbols between it and the next closing bracket.
fn split_at_brackets<'a>(grammar: &Grammar, rhs: &'a [SymbolRef]) -> Option<(SymbolRef, &'a [SymbolRef])> {
    let find_bracket = |symbols: &[SymbolRef], kind: Bracket| {
        let is_bracket = |token: TokenId| grammar[token].bracket == Some(kind);
        symbols.iter().position(|symbol_ref| symbol_ref.symbol.token().is_some_and(is_bracket))
    };
    let opening_index = find_bracket(rhs, Bracket::Opening)?;
    let rest = &rhs[opening_index + 1..];
    Some((rhs[opening_index], &rest[..find_bracket(rest, Bracket::Closing)?]))
}

/// Returns a layout token that occurs in `symbols`, or in a production that they can derive. One that is
/// optional, a separator, or an alternative of its own does not count.
fn find_required_layout_token(
    grammar: &Grammar,
    dependencies: &[Vec<usize>],
    symbols: &[SymbolRef],
) -> Option<SymbolRef> {
    let find_layout_token = |symbols: &[SymbolRef]| {
        let is_layout = |token| grammar.is_layout(token);
        symbols.iter().copied().find(|symbol_ref| symbol_ref.symbol.token().is_some_and(is_layout))
    };
    find_layout_token(symbols).or_else(|| {
        let rules = symbols.iter().filter_map(|symbol_ref| symbol_ref.symbol.rule());
        let reachable = graph::find_reachable(dependencies, rules.map(|rule| rule.0));
        linted_productions(grammar)
            .filter(|production| reachable.contains(production.rule.0) && production.rhs.len() > 1)
            .filter(|production| matches!(grammar[production.rule].kind, RuleKind::Named | RuleKind::Group))
            .find_map(|production| find_layout_token(&production.rhs))
    })
}

//! Lints for patterns that match fewer texts than intended.

use super::match_length::format_regex_literal;
use super::pattern_context::PatternContext;
use crate::diagnostics::{Diagnostic, Edit};
use crate::grammar::MatchExtension;

/// Runs the lints of this module on one pattern.
pub fn check_spelling(context: &PatternContext<'_>) -> Option<Diagnostic> {
    if context.pattern.extension != MatchExtension::None {
        None
    } else if context.grammar.is_skipped(context.pattern.token) {
        check_comment_at_end_of_input(context)
    } else {
        check_multi_word_literal(context)
    }
}

/// Warns of a literal such as `"not in"` in a mode that skips spaces. It matches no other spacing.
fn check_multi_word_literal(context: &PatternContext<'_>) -> Option<Diagnostic> {
    let PatternContext { grammar, pattern, mode, .. } = *context;
    let text = pattern.literal()?;
    let words: Vec<String> = text.split_whitespace().map(|word| format!("{word:?}")).collect();
    if words.len() < 2 || !grammar.is_skipped(grammar.patterns[mode.winning_pattern(" ")?].token) {
        return None;
    }
    let message = format!("the literal {text:?} contains a space, which matches no other white space");
    let replacement = words.join(" ");
    let help = format!("write `{replacement}` in the rules");
    // The replacement is valid only in a rule, not in a token declaration.
    let edit = pattern.item_span.is_none().then_some(Edit::Replace(pattern.span, replacement));
    Some(
        Diagnostic::warning(pattern.span, message)
            .note(format!("{:?} does not match it", text.replacen(' ', "  ", 1)))
            .fix(help, edit),
    )
}

/// Warns of a line comment that requires its line break, and so fails on a last line that has none.
fn check_comment_at_end_of_input(context: &PatternContext<'_>) -> Option<Diagnostic> {
    let PatternContext { grammar, index, pattern, mode, .. } = *context;
    let states = &mode.dfa.states;
    let line_break_classes = ['\n', '\r'].map(|character| mode.alphabet.class_of(character));
    let can_end_without_line_break = states.iter().any(|state| {
        state.next.iter().enumerate().any(|(class, next)| {
            next.is_some_and(|next| states[next].matches.contains(&index))
                && !line_break_classes.contains(&class)
        })
    });
    if can_end_without_line_break {
        return None;
    }
    let shortest =
        mode.dfa.generate_texts(|state| state.matches.contains(&index), 1, &mode.alphabet).pop()?;
    let opening = shortest.trim_end();
    if opening.is_empty() || !mode.matching_patterns(&format!("{opening} note\n")).contains(&index) {
        return None;
    }
    // If no other pattern matches a line break, the comment must still consume it.
    let line_break = if mode.winning_pattern("\n").is_some() { "" } else { r"\n?" };
    let regex = format_regex_literal(opening, &format!(r"[^\n]*{line_break}"));
    let message =
        format!("`{}` needs its line break, so it fails on a last line without one", grammar[pattern.token]);
    Some(
        Diagnostic::warning(pattern.span, message)
            .note(format!("an input that ends in \"{opening} note\" is rejected"))
            .fix(format!("write `{regex}`"), [Edit::Replace(pattern.span, regex)]),
    )
}

//! The lint for a character range such as `[A-z]`, which also has the punctuation between its two ends.

use super::pattern_context::PatternContext;
use crate::diagnostics::Diagnostic;
use crate::grammar::Matcher;
use regex_syntax::ast::{self, ClassSetItem, LiteralKind, Visitor};

/// Stops with the ends of the first range for which `is_mixed_range` holds.
struct RangeFinder;

impl Visitor for RangeFinder {
    type Output = ();
    type Err = (char, char);

    fn finish(self) -> Result<(), Self::Err> {
        Ok(())
    }

    fn visit_class_set_item_pre(&mut self, item: &ClassSetItem) -> Result<(), Self::Err> {
        if let ClassSetItem::Range(range) = item
            && range.start.kind == LiteralKind::Verbatim
            && is_mixed_range(range.start.c, range.end.c)
        {
            return Err((range.start.c, range.end.c));
        }
        Ok(())
    }
}

/// Returns true if `low` and `high` are ASCII letters or digits, and other characters lie between them.
fn is_mixed_range(low: char, high: char) -> bool {
    low.is_ascii_alphanumeric()
        && high.is_ascii_alphanumeric()
        && !(low..=high).all(|character| character.is_ascii_alphanumeric())
}

/// Reports the first mixed range in a regex. It is an error if the token thereby consumes a literal that
/// can follow it, and otherwise a warning.
pub fn check_mixed_range(context: &PatternContext<'_>) -> Option<Diagnostic> {
    let PatternContext { grammar, valid_tokens, index, pattern, regex, mode, .. } = *context;
    let Matcher::Regex(text) = &pattern.matcher else { return None };
    let is_candidate =
        |&[low, dash, high]: &[u8; 3]| dash == b'-' && is_mixed_range(char::from(low), char::from(high));
    if !text.as_bytes().array_windows().any(is_candidate) {
        return None;
    }
    // regex-syntax rejects lookahead assertions.
    let parsed = ast::parse::Parser::new().parse(&text.replace("(?!", "(?:").replace("(?=", "(?:")).ok()?;
    let (low, high) = ast::visit(&parsed, RangeFinder).err()?;
    let punctuation: String = (low..=high).filter(|character| !character.is_ascii_alphanumeric()).collect();
    let name = &grammar[pattern.token];
    let message = format!("the range `{low}-{high}` in `{name}` also matches the characters {punctuation}");

    let example = regex.generate_example();
    let consumed = punctuation.chars().find(|&character| {
        let next = mode.winning_pattern(&character.to_string()).map(|next| &grammar.patterns[next]);
        next.is_some_and(|next| {
            next.literal().is_some() && valid_tokens.can_precede(pattern.token, next.token)
        }) && mode.matching_patterns(&format!("{example}{character}")).contains(&index)
    });
    let diagnostic = match consumed {
        Some(character) => Diagnostic::error(pattern.span, message).note(format!(
            "all of `{example}{character}` is lexed as `{name}`, without a token `{character}`"
        )),
        None => Diagnostic::warning(pattern.span, message),
    };
    let ranges: String = [('0', '9'), ('A', 'Z'), ('a', 'z')]
        .into_iter()
        .filter(|&(first, last)| low <= last && first <= high)
        .map(|(first, last)| format!("{}-{}", first.max(low), last.min(high)))
        .collect();
    Some(diagnostic.help(format!("write `{ranges}`")))
}

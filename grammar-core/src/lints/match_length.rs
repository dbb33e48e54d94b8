//! Lints for a match that is longer or shorter than intended, without causing a lexical error.

use super::pattern_context::PatternContext;
use crate::diagnostics::{Diagnostic, Edit};
use crate::grammar::MatchExtension;

/// The number of samples that a line comment must consume to shadow a regex without an opening delimiter.
const SAMPLE_COUNT: usize = 4;

/// Returns the first diagnostic that the lints of this module have for one pattern.
pub fn check_match_length(context: &PatternContext<'_>) -> Option<Diagnostic> {
    check_skipped_whitespace(context)
        .or_else(|| check_line_comment_prefix(context))
        .or_else(|| check_shadowed_alternative(context))
        .or_else(|| check_nested_comment_prefix(context))
        .or_else(|| check_split_word(context))
}

/// Reports a token or block comment that starts like a line comment. The line comment has the longer
/// match whenever more text follows on the line.
fn check_line_comment_prefix(context: &PatternContext<'_>) -> Option<Diagnostic> {
    let PatternContext { grammar, lexer, index, pattern, regex, mode, .. } = *context;
    let (example, opening_length) = match (&pattern.extension, pattern.literal()) {
        (MatchExtension::Scan, _) => return None,
        (MatchExtension::Nested { open, close }, _) => (format!("{open} a {close}"), open.len()),
        (_, Some(text)) => (text.into(), text.len()),
        _ => (regex.generate_example(), regex.opening_delimiter_length()),
    };
    // Returns the skip pattern that matches `text` together with a further word.
    let find_longer_skip = |text: &str| {
        let matches = mode.matching_patterns(&format!("{text} b"));
        let winner = *matches.first()?;
        let token = grammar.patterns[winner].token;
        (!matches.contains(&index) && grammar.is_skipped(token) && !grammar[token].allow_suspicious)
            .then_some(winner)
    };
    let comment_index = find_longer_skip(&example)?;
    if opening_length == 0 {
        let samples = lexer.generate_samples(grammar, index, SAMPLE_COUNT);
        if grammar.is_skipped(pattern.token)
            || samples.iter().any(|sample| find_longer_skip(sample).is_none())
        {
            return None;
        }
    }

    let comment = &grammar.patterns[comment_index];
    let comment_name = &grammar[comment.token];
    let message =
        format!("`{}` is shadowed by `{comment_name}` unless it ends its line", grammar[pattern.token]);
    let error = Diagnostic::error(pattern.span, message)
        .note(format!("all of \"{example} b\" is skipped as `{comment_name}`, which is longer"))
        .related(comment.span, format!("`{comment_name}`"));
    let comment_opening = lexer.regexes[comment_index].generate_example();
    if let Some(opening) = example.get(..opening_length)
        && let Some(suffix) = opening.strip_prefix(&comment_opening)
        && !suffix.is_empty()
    {
        let regex = format_regex_literal(&comment_opening, &build_line_regex_excluding(suffix));
        let help = format!("exclude it from `{comment_name}`: `{regex}`");
        return Some(error.fix(help, [Edit::Replace(comment.span, regex)]));
    }
    Some(
        error.help(format!(
            "let `{comment_name}` begin differently, such as with a space after its delimiter"
        )),
    )
}

/// Builds a regex that matches the rest of a line, unless that starts with `prefix`.
fn build_line_regex_excluding(prefix: &str) -> String {
    prefix.chars().rev().fold(String::new(), |rest, character| {
        let escaped = escape_regex(&character.to_string());
        let after_match = if rest.is_empty() { rest } else { format!("|{escaped}{rest}") };
        format!(r"([^{escaped}\r\n][^\r\n]*{after_match})?")
    })
}

/// Escapes the metacharacters of `text`. Unlike `regex_syntax::escape`, it leaves `#`, `&`, `-` and `~`,
/// which are common in comment delimiters, readable.
fn escape_regex(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        if r"\.+*?()|[]{}^$".contains(character) {
            escaped.push('\\');
        }
        escaped.push(character);
    }
    escaped
}

/// Formats, as a raw string literal, the regex that matches the text `opening` and then `rest_regex`.
pub fn format_regex_literal(opening: &str, rest_regex: &str) -> String {
    let regex = escape_regex(opening) + rest_regex;
    let hashes = if regex.contains('"') { "##" } else { "" };
    format!(r#"r{hashes}"{regex}"{hashes}"#)
}

/// Reports an alternative in a regex with a lazy repetition, if an earlier alternative matches a prefix of
/// its text. Such a regex has leftmost-first semantics.
fn check_shadowed_alternative(context: &PatternContext<'_>) -> Option<Diagnostic> {
    let PatternContext { grammar, index, pattern, regex, mode, .. } = *context;
    if !regex.is_lazy {
        return None;
    }
    let is_lexed = |text: &str| mode.matching_patterns(text).contains(&index);
    let text = regex.generate_examples().into_iter().find(|text| !is_lexed(text) && regex.matches(text))?;
    let prefix = text.char_indices().rev().map(|(end, _)| &text[..end]).find(|prefix| is_lexed(prefix))?;
    let [text, prefix] = [&text, prefix].map(|shown| shown.replace('\n', "\\n"));
    let message = format!("an earlier alternative of `{}` shadows a longer one", grammar[pattern.token]);
    Some(
        Diagnostic::error(pattern.span, message)
            .note(format!("of `{text}` it matches only `{prefix}`"))
            .note("in a regex with a lazy repeat, the first alternative that matches wins")
            .help("put the longer one first, or make it a token of its own"),
    )
}

/// Reports a literal that starts with the opening delimiter of a nested comment.
fn check_nested_comment_prefix(context: &PatternContext<'_>) -> Option<Diagnostic> {
    let PatternContext { grammar, pattern, mode, .. } = *context;
    let text = pattern.literal()?;
    if pattern.extension != MatchExtension::None || mode.ambiguous_openings.is_empty() {
        return None;
    }
    for comment in grammar.patterns.iter().filter(|comment| comment.mode == pattern.mode) {
        let comment_token = &grammar[comment.token];
        if let MatchExtension::Nested { open, close } = &comment.extension
            && !comment_token.is_contextual
            && !comment_token.allow_suspicious
            && text.len() > open.len()
            && text.starts_with(open)
        {
            let message = format!(
                "`{}` is shadowed by `{comment_token}` wherever a {close:?} follows",
                grammar[pattern.token]
            );
            return Some(
                Diagnostic::error(pattern.span, message)
                    .note(format!("all of \"{text} a {close}\" is `{comment_token}`, which is longer"))
                    .help(format!(
                        "match all of that text as one token, as `nested({text:?}, {close:?})` does"
                    )),
            );
        }
    }
    None
}

/// Reports a white-space literal that a skip pattern consumes together with adjacent white space.
fn check_skipped_whitespace(context: &PatternContext<'_>) -> Option<Diagnostic> {
    let PatternContext { grammar, pattern, mode, .. } = *context;
    let text =
        pattern.literal().filter(|text| text.trim().is_empty() && !grammar.is_skipped(pattern.token))?;
    let inputs = [format!(" {text}"), format!("{text} "), text.repeat(2)];
    let (input, skip) = inputs.into_iter().find_map(|input| {
        let winner = &grammar.patterns[mode.winning_pattern(&input)?];
        grammar.is_skipped(winner.token).then_some((input, winner))
    })?;
    let name = &grammar[pattern.token];
    let skip_name = &grammar[skip.token];
    if skip_name.allow_suspicious
        || !mode.matching_patterns(text).iter().any(|&other| grammar.patterns[other].token == skip.token)
    {
        return None;
    }
    let message =
        format!("`{name}` is skipped next to other white space, because `{skip_name}` matches it too");
    Some(
        Diagnostic::error(pattern.span, message)
            .note(format!("all of {input:?} is skipped as `{skip_name}`, which is longer"))
            .help(format!("exclude {text:?} from `{skip_name}`")),
    )
}

/// Warns of a regex for a finite set of words that can match a prefix of a contextual identifier. The
/// lexer prevents such a split only for literals.
fn check_split_word(context: &PatternContext<'_>) -> Option<Diagnostic> {
    let PatternContext { grammar, valid_tokens, index, pattern, regex, mode, .. } = *context;
    if pattern.literal().is_some()
        || regex.has_assertion()
        || regex.hir.properties().maximum_len().is_none()
        || grammar.is_skipped(pattern.token)
    {
        return None;
    }
    let word = regex.generate_example();
    if word.len() < 2 || !word.chars().all(char::is_alphabetic) {
        return None;
    }
    let token_of = |index: usize| grammar.patterns[index].token;
    for suffix in ["x", "X", "1", "_"] {
        let longer_matches = mode.matching_patterns(&format!("{word}{suffix}"));
        let mut suffix_tokens = mode.matching_patterns(suffix).iter().map(|&next| token_of(next));
        if let Some(identifier) = longer_matches.first().map(|&winner| token_of(winner))
            && !longer_matches.contains(&index)
            && grammar[identifier].is_contextual
            && suffix_tokens.any(|next| valid_tokens.can_precede(pattern.token, next))
            && valid_tokens.is_valid_without(pattern.token, identifier)
        {
            let message = format!(
                "`{}` splits a word where `{}` is not valid",
                grammar[pattern.token], grammar[identifier]
            );
            let help =
                r"write its words as literals, which stay whole, or add a lookahead assertion: `(…)(?!\w)`";
            return Some(
                Diagnostic::warning(pattern.span, message)
                    .note(format!("\"{word}{suffix}\" is lexed as {word:?} and {suffix:?}"))
                    .help(help),
            );
        }
    }
    None
}

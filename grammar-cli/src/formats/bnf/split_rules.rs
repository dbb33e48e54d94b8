//! Splits a file into rule definitions, and discards titles, rule numbers and terminators.

use super::lexical::{self, ARROWS, BARS, FALLBACK_ARROWS, is_word_char, range_in};
use crate::formats::context::{LoadContext, QUOTE_HELP};
use std::collections::BTreeSet;
use std::ops::Range;

/// How many lines are searched for a rule, to decide whether a line without one may be a title.
const MAX_TITLE_SEARCH_LINES: usize = 1_000;

/// The byte ranges of a rule whose body is not parsed yet.
#[derive(Clone)]
pub struct Definition {
    pub name: Range<usize>,
    pub arrow: Range<usize>,
    pub body: Range<usize>,
}

/// Returns true if `word` is a bullet, or a rule label such as `1.`, `(2)`, `[3a]` or `R4:`.
fn is_label(word: &str) -> bool {
    let inner = word.trim_matches(['(', ')', '[', ']', '.', ':']);
    let is_word = inner.chars().all(is_word_char);
    let has_digit = inner.contains(|character: char| character.is_ascii_digit());
    is_word && has_digit && (inner != word || inner.parse::<u32>().is_ok())
        || is_word && inner.len() < 5 && word.ends_with([')', '.', ':'])
        || ["-", "*", "•", "◦", "–"].contains(&word)
}

/// Parses the name and arrow at the start of `line`, a slice of `text`. The body is the rest of the arrow's
/// line.
///
/// The name is the first of these that an arrow follows: `<name>`, the first word with spaces around the
/// arrow, a name after a label, the first word up to an arrow inside it, and several words (ISO EBNF).
fn parse_head(text: &str, line: &str, arrows: &[&str]) -> Option<Definition> {
    let line = line.trim_start();
    if line.starts_with(BARS) {
        return None;
    }
    let first_word = line.split_whitespace().next()?;
    let start = range_in(text, line).start;
    let with_name_length = |length: usize| {
        let rest = text[start + length..].trim_start();
        let arrow = range_in(text, &rest[..lexical::find_prefix(rest, arrows)?.len()]);
        let body_end = text[arrow.end..].find('\n').map_or(text.len(), |offset| arrow.end + offset);
        Some(Definition { name: start..start + length, body: arrow.end..body_end, arrow })
    };
    if let Some(definition) = lexical::scan_angled_name(line).and_then(with_name_length) {
        return Some(definition);
    }
    let mut inner_offsets = first_word.char_indices().skip(1).map(|(offset, _)| offset);
    let inner_arrow =
        inner_offsets.find(|&offset| lexical::find_prefix(&first_word[offset..], arrows).is_some());
    if inner_arrow.is_none()
        && let Some(definition) = with_name_length(first_word.len())
        && text[definition.body.clone()].chars().next().is_none_or(char::is_whitespace)
    {
        return Some(definition);
    }
    if let Some(length) = scan_label(first_word)
        && let Some(definition) = parse_head(text, &line[length..], arrows)
    {
        return Some(definition);
    }
    if let Some(definition) = with_name_length(inner_arrow.unwrap_or(first_word.len())) {
        return Some(definition);
    }
    let words = line.split('=').next().unwrap_or_default().trim_end();
    let is_iso_name = arrows == ["="]
        && words.chars().all(|character| is_word_char(character) || " -".contains(character))
        && text.contains(';');
    if is_iso_name { with_name_length(words.len()) } else { None }
}

/// Returns the length of the label, or of the heading `Rule` or `Production`, at the start of `word`.
fn scan_label(word: &str) -> Option<usize> {
    if let Some(offset) = word.find([')', '.', ']'])
        && is_label(&word[..=offset])
    {
        return Some(offset + 1);
    }
    let is_heading = ["rule", "production"].contains(&word.to_lowercase().as_str());
    (is_label(word) || is_heading).then_some(word.len())
}

fn parse_heads(text: &str, arrows: &[&str]) -> impl Iterator<Item = Definition> {
    text.lines().filter_map(|line| parse_head(text, line, arrows))
}

/// Returns all `ARROWS` if a rule uses one, otherwise the one of `FALLBACK_ARROWS` that most rules use.
fn detect_arrows(text: &str) -> Vec<&'static str> {
    let has_plain_name = |definition: Definition| {
        let name = &text[definition.name];
        !name.contains(['"', '\'', '=', ':'])
            || lexical::scan_angled_name(name).is_some()
            || name.ends_with('\'')
    };
    if parse_heads(text, &ARROWS).any(has_plain_name) {
        return ARROWS.into();
    }
    let most_used = FALLBACK_ARROWS.into_iter().rev().max_by_key(|&arrow| {
        // `=` and `:` also occur inside longer arrows.
        let is_whole_arrow = |definition: &Definition| {
            lexical::find_prefix(&text[definition.arrow.start..], &FALLBACK_ARROWS) == Some(arrow)
                && !text[definition.name.clone()].ends_with([':', '='])
        };
        parse_heads(text, &[arrow]).filter(is_whole_arrow).count()
    });
    match most_used {
        Some(arrow) if parse_heads(text, &[arrow]).next().is_some() => vec![arrow],
        _ => ARROWS.into(),
    }
}

/// Returns the definitions in `text`, and the last word of a line such as `Start symbol: E`.
pub fn split_rules<'a>(text: &'a str, context: &mut LoadContext<'_>) -> (Vec<Definition>, Option<&'a str>) {
    let arrows = detect_arrows(text);
    let mut definitions: Vec<Definition> = Vec::new();
    let mut start_name = None;
    // The indentation of the last rule's head, while later lines may still continue that rule.
    let mut open_rule_indent: Option<usize> = None;
    let mut follows_blank_line = false;
    for line in text.lines() {
        let content = line.trim();
        let indent = line.len() - line.trim_start().len();
        let range = range_in(text, content);
        if content.is_empty() || definitions.last().is_some_and(|last| range.start < last.body.end) {
            follows_blank_line = content.is_empty();
            continue;
        }
        if let Some(definition) = parse_head(text, line, &arrows) {
            definitions.push(definition);
            open_rule_indent = Some(indent);
        } else if open_rule_indent.is_some()
            && let Some(last) = definitions.last()
            && let Some(arrow) = lexical::find_prefix(content, &arrows)
        {
            // An arrow without a name adds alternatives to the previous rule.
            let arrow = range.start..range.start + arrow.len();
            definitions.push(Definition { name: last.name.clone(), body: arrow.end..range.end, arrow });
        } else if let Some(rule_indent) = open_rule_indent
            && let Some(last) = definitions.last_mut()
            && (indent > rule_indent || is_continuation(&text[last.body.clone()], content))
        {
            last.body.end = range.end;
        } else {
            let may_be_title = (follows_blank_line || open_rule_indent.is_none())
                && text
                    .lines()
                    .take(MAX_TITLE_SEARCH_LINES)
                    .any(|line| parse_head(text, line, &arrows).is_some());
            report_non_rule_line(content, range, may_be_title, context);
            start_name = start_name.or_else(|| parse_start_name(content));
            open_rule_indent = None;
        }
        follows_blank_line = false;
    }
    let mut definitions = split_shared_lines(text, definitions, context);
    strip_terminators(text, &mut definitions, context);
    (definitions, start_name)
}

/// Returns the last word of `line`, if the line contains "start".
fn parse_start_name(line: &str) -> Option<&str> {
    if !line.to_lowercase().contains("start") {
        return None;
    }
    line.split(|character: char| character.is_whitespace() || ":=.".contains(character))
        .rfind(|word| !word.is_empty())
}

/// Returns true if the punctuation at the end of `body`, or at the start of `line`, joins the two.
fn is_continuation(body: &str, line: &str) -> bool {
    let body = body.trim_end();
    let is_incomplete =
        body.is_empty() || body.ends_with(BARS) || body.ends_with(',') || has_unclosed_bracket(body);
    is_incomplete
        || line.starts_with(BARS)
        || line.starts_with(['"', '\'', '{', '}', ')', ']', '<', ';', '.', ','])
}

/// Returns true if `body` has quoted tokens, and an unclosed bracket outside the quotes.
fn has_unclosed_bracket(mut body: &str) -> bool {
    let mut depth = 0;
    let mut has_quotes = false;
    while let Some(first) = body.chars().next() {
        let mut length = first.len_utf8();
        match first {
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' => depth -= 1,
            '"' | '\'' if let Some((_, quoted_length)) = lexical::scan_quoted(body) => {
                has_quotes = true;
                length = quoted_length;
            }
            _ => {}
        }
        body = &body[length..];
    }
    has_quotes && depth > 0
}

/// Reports a line that belongs to no rule: a note if it may be a title, an error if it resembles a rule.
fn report_non_rule_line(line: &str, range: Range<usize>, may_be_title: bool, context: &mut LoadContext<'_>) {
    let has_arrow = ARROWS.iter().any(|arrow| line.contains(arrow));
    let second_word = line.split_whitespace().nth(1);
    let has_malformed_arrow = second_word
        .is_some_and(|word| word.chars().all(|character| "-–—=:<>~".contains(character)))
        && !line.contains('{')
        && !line.to_lowercase().contains("start");
    if has_arrow || has_malformed_arrow || line.contains(BARS) || !may_be_title {
        let hint = if has_arrow { ", with one name before the arrow" } else { "" };
        context.report_error(range, format!("expected a line such as `A -> a B | ε`{hint}"));
    } else {
        let note = context.create_note(range, "this line is not a rule, and is ignored");
        context.diagnostics.push(note);
    }
}

/// Splits `text` before the plain or angle-bracketed name at its end. The name is empty if there is none.
fn split_trailing_name(text: &str) -> (&str, &str) {
    let angled_start = text
        .rfind('<')
        .filter(|&start| lexical::scan_angled_name(&text[start..]) == Some(text.len() - start));
    let plain_start =
        text.trim_end_matches(|character| is_word_char(character) || lexical::is_prime(character)).len();
    text.split_at(angled_start.unwrap_or(plain_start))
}

/// Splits each definition whose body contains further rules, as in `A -> a; B -> b`.
///
/// A later arrow can also be a token, as in `type -> type -> type`. It begins a rule only if the name before
/// it follows a terminator or a wide space, or is used earlier and has no rule yet.
fn split_shared_lines(
    text: &str,
    definitions: Vec<Definition>,
    context: &mut LoadContext<'_>,
) -> Vec<Definition> {
    let defined: BTreeSet<&str> =
        definitions.iter().map(|definition| &text[definition.name.clone()]).collect();
    let mut result = Vec::new();
    let mut first_arrow_token = None;
    for mut current in definitions {
        let arrow_text = &text[current.arrow.clone()];
        let is_fallback_arrow = FALLBACK_ARROWS.contains(&arrow_text);
        let whole_body = current.body.clone();
        for (_, occurrence) in text[whole_body.clone()].match_indices(arrow_text) {
            let arrow = range_in(text, occurrence);
            let (before_name, name) = split_trailing_name(text[current.body.start..arrow.start].trim_end());
            let is_quoted =
                text[arrow.end..].starts_with(['"', '\'']) && text[..arrow.start].ends_with(['"', '\'']);
            if !name.starts_with(|character| is_word_char(character) || character == '<')
                || is_quoted
                || before_name.ends_with(['"', '\'', '['])
            {
                continue;
            }
            let body = before_name.trim_end();
            let follows_terminator = body.ends_with([';', '.'])
                || body.ends_with(',') && (!body.ends_with(" ,") || !defined.contains(name));
            let follows_wide_space = before_name.ends_with("  ") || before_name.ends_with('\t');
            let is_undefined_nonterminal = name
                .starts_with(|character: char| character.is_uppercase() || character == '<')
                && !defined.contains(name)
                && text[..range_in(text, name).start].contains(name);
            let begins_rule =
                follows_terminator || !is_fallback_arrow && (follows_wide_space || is_undefined_nonterminal);
            if body.is_empty() || body.ends_with(BARS) || !begins_rule {
                if !is_fallback_arrow {
                    first_arrow_token.get_or_insert(arrow);
                }
                continue;
            }
            current.body.end = range_in(text, body.strip_suffix([';', '.', ',']).unwrap_or(body)).end;
            result.push(current);
            current = Definition { name: range_in(text, name), body: arrow.end..whole_body.end, arrow };
        }
        result.push(current);
    }
    if let Some(arrow) = first_arrow_token {
        let message = format!("this `{}` is read as a token", &text[arrow.clone()]);
        context.report_assumption(arrow, message, "to begin another rule, begin another line");
    }
    result
}

/// Returns the range of the `;`, `.`, `,` or rule number such as `(3)` at the end of the body of
/// `definition`.
fn find_terminator(text: &str, definition: &Definition) -> Option<Range<usize>> {
    let body = text[definition.body.clone()].trim_end();
    if let Some((_, last_word)) = body.rsplit_once([' ', '\t'])
        && let Some(digits) = last_word.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'))
        && digits.parse::<u32>().is_ok()
    {
        return Some(range_in(text, last_word));
    }
    let rest = body.strip_suffix([';', '.', ','])?;
    // The end of an ellipsis, or a comma that is a whole alternative.
    if rest.ends_with('.') || body.ends_with(',') && rest.trim_end().ends_with(BARS) {
        return None;
    }
    Some(range_in(text, &body[rest.len()..]))
}

/// Removes the terminators from the bodies, if every rule has one and it is not also used as a token.
fn strip_terminators(text: &str, definitions: &mut [Definition], context: &mut LoadContext<'_>) {
    // `split_shared_lines` has stripped the terminator of each rule that does not end its line.
    let ends_line = |definition: &Definition| {
        text[definition.body.end..].lines().next().is_none_or(|rest| rest.trim().is_empty())
    };
    let terminators: Vec<Option<Range<usize>>> = definitions
        .iter()
        .filter(|definition| ends_line(definition))
        .map(|definition| find_terminator(text, definition))
        .collect();
    let Some(first) = terminators.iter().flatten().next().cloned() else { return };
    let Some((last, others)) = terminators.split_last() else { return };
    let before = &text[..first.start];
    let terminator = &text[first.clone()];
    let has_quotes = before.trim_end().ends_with(['"', '”', '}', ']']) || text.contains('"');
    let is_unambiguous = has_quotes
        || before.trim_end().ends_with(['ε', 'ϵ', 'λ'])
        || terminator == "." && !before.ends_with(' ');
    // Rule numbers differ from each other, and the end of the file may have another terminator.
    let is_consistent = |range: &Range<usize>| {
        range.len() > 1 || text[range.clone()] == *terminator || range.end == text.trim_end().len()
    };
    let are_others_terminated = others.iter().all(|range| range.as_ref().is_some_and(is_consistent));
    // A comma can be a separator, which the last rule lacks.
    let is_last_terminated = last.is_some() || terminator == "," && !before.ends_with(' ');
    let is_also_token = text.contains(&format!("{terminator} |")) || text.contains(&format!("{terminator}|"));
    let terminated_count = terminators.iter().flatten().count() + definitions.len() - terminators.len();
    let has_evidence = terminated_count > 1 || is_unambiguous || terminator == ",";
    if !are_others_terminated || !is_last_terminated || is_also_token || !has_evidence {
        return;
    }
    for definition in definitions.iter_mut().filter(|definition| ends_line(definition)) {
        if let Some(range) = find_terminator(text, definition) {
            definition.body.end = range.start;
        }
    }
    if !has_quotes {
        let message = format!("the `{terminator}` at the end of each rule is read as a terminator");
        context.report_assumption(first, message, QUOTE_HELP);
    }
}

//! Converts a sequence of token edits to a `Repair`: one replacement of source text.

use super::edit::{Edit, EditKind};
use super::indentation::leading_whitespace;
use crate::lexer::LexError;
use crate::recovery::simulation::lexeme::Gap;
use crate::recovery::simulation::simulator::{Simulator, TAB_WIDTH};
use crate::span::is_word_char;
use crate::{Repair, Span};
use alloc::string::String;

/// The policy for whitespace next to an edit.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Spacing {
    /// Inserts a space between characters that could merge into one token.
    AsNeeded,
    /// Like `AsNeeded`, and a deletion also deletes the spaces after it.
    Trimmed,
    Never,
    Always,
}

impl Spacing {
    /// The policies, in the order in which they are tried.
    pub const ALL: [Self; 4] = [Self::AsNeeded, Self::Trimmed, Self::Never, Self::Always];

    /// Returns the text to insert between two characters. `None` is the start or end of the input.
    fn separator_between(self, left: Option<char>, right: Option<char>) -> &'static str {
        let (Some(left), Some(right)) = (left, right) else { return "" };
        let is_operator = |character: char| "+-*/%<>=!&|^~.:?".contains(character);
        let needs_space = match self {
            Self::AsNeeded | Self::Trimmed => {
                is_word_char(left) && is_word_char(right) || is_operator(left) && is_operator(right)
            }
            Self::Always => !left.is_whitespace() && !right.is_whitespace(),
            Self::Never => false,
        };
        if needs_space { " " } else { "" }
    }
}

/// Returns one replacement that covers all `edits`, or `None` if one of them has no definite text.
pub(crate) fn build_repair(
    simulator: &mut Simulator<'_>,
    edits: &[Edit],
    spacing: Spacing,
) -> Option<Repair> {
    let text = simulator.text;
    let mut combined: Option<Repair> = None;
    for edit in edits {
        let (mut span, new) = compute_replacement(simulator, edit)?;
        if spacing == Spacing::Trimmed && new.is_empty() {
            span.end += leading_whitespace(text, span.end).len();
        }
        let repair =
            combined.get_or_insert(Repair { span: empty_span(span.start), replacement: String::new() });
        repair.replacement += text.get(repair.span.end..span.start)?;
        let before = repair.replacement.chars().next_back().or(text[..repair.span.start].chars().next_back());
        let after = text[span.end..].chars().next();
        let spacing = match edit.kind {
            EditKind::InsertQuote { .. } | EditKind::DeleteSpace | EditKind::Reindent { .. } => {
                Spacing::Never
            }
            _ => spacing,
        };
        repair.replacement += spacing.separator_between(before, new.chars().next().or(after));
        repair.replacement += &new;
        repair.replacement += spacing.separator_between(new.chars().next_back(), after);
        repair.span.end = span.end;
    }
    combined
}

fn empty_span(offset: usize) -> Span {
    Span { start: offset, end: offset }
}

/// Returns the string literal `string` with a backslash before each unescaped quote inside it.
fn escape_inner_quotes(string: &str) -> String {
    let mut escaped = String::new();
    for (offset, character) in string.char_indices() {
        let is_inside = offset > 0 && offset + 1 < string.len();
        if is_inside && string.starts_with(character) && !escaped.ends_with('\\') {
            escaped.push('\\');
        }
        escaped.push(character);
    }
    escaped
}

/// Returns the span that `edit` replaces and the new text, or `None` if that text is not definite.
fn compute_replacement(simulator: &mut Simulator<'_>, edit: &Edit) -> Option<(Span, String)> {
    let Simulator { definition, text, .. } = *simulator;
    let span = edit.span;
    match (edit.kind, edit.first_inserted()) {
        (EditKind::InsertQuote { quote, offset }, _) => {
            Some((empty_span(offset), quote.text(definition).into()))
        }
        (EditKind::Reindent { reference_line }, _) => {
            Some((span, leading_whitespace(text, reference_line).into()))
        }
        (EditKind::EscapeQuotes, _) => Some((span, escape_inner_quotes(&text[span.range()]))),
        (EditKind::CompleteLine, _) => None,
        (EditKind::Transpose, _) => {
            Some((span, edit.inserted.iter().map(|token| definition.token(token.kind).name()).collect()))
        }
        (_, None) => {
            // Deleting the content of an unterminated string or comment is never the intended repair.
            let deletes_content = matches!(
                simulator.peek_lexeme(&edit.from).error,
                Some(LexError::Unterminated { opening_end, .. }) if span.end > opening_end
            );
            (!deletes_content && span.start < span.end).then_some((span, String::new()))
        }
        (EditKind::Insert, Some(kind)) => {
            format_insertion(simulator, edit, definition.token(kind).literal()?)
        }
        (_, Some(kind)) => Some((span, definition.token(kind).literal()?.into())),
    }
}

/// Returns where `edit` inserts `literal`, and the text with the whitespace that `edit.gap` requires.
fn format_insertion(simulator: &mut Simulator<'_>, edit: &Edit, literal: &str) -> Option<(Span, String)> {
    let text = simulator.text;
    let span = edit.span;
    let next_start = simulator.peek_lexeme(&edit.from).token.start as usize;
    let skipped = text.get(span.end..next_start)?;
    Some(match edit.gap {
        Gap::LineBreak if edit.to.cursor.indent != edit.from.cursor.indent => {
            let line_break = ["\r\n", "\r"].into_iter().find(|&text| skipped.contains(text)).unwrap_or("\n");
            let line_start = text[..span.start].rfind(['\r', '\n']).map_or(0, |newline| newline + 1);
            let indent = if text[line_start..].starts_with('\t') {
                "\t".repeat(usize::from(edit.indent / TAB_WIDTH))
            } else {
                " ".repeat(usize::from(edit.indent))
            };
            // A comment at the end of the line stays on that line.
            let has_comment =
                skipped.split_once(['\r', '\n']).is_some_and(|(line_end, _)| !line_end.trim().is_empty());
            if has_comment && let Some(newline) = skipped.rfind(['\r', '\n']) {
                (empty_span(span.end + newline + 1), [&indent, literal, line_break].concat())
            } else {
                (span, [line_break, &indent, literal].concat())
            }
        }
        Gap::Space if literal.starts_with(is_word_char) => (span, [" ", literal].concat()),
        Gap::Empty => (span, literal.into()),
        _ => (empty_span(next_start), literal.into()),
    })
}

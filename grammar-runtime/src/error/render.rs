//! Renders errors with source excerpts, by `annotate-snippets`.
//!
//! Each function is `#[inline]`, so that only a crate that renders errors compiles it. Otherwise every
//! program would link the renderer's unwind tables, which the linker keeps when it removes unused code.

use super::{Error, Errors, Repair, quote_text};
use crate::span::{Span, content_start, is_line_break, is_word_char};
use alloc::{format, string::String, vec, vec::Vec};
use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};
use core::ops::Range;

/// The maximum number of bytes that are shown of a highlight, and of a long line on each side of it.
const CONTEXT_BYTES: usize = 60;

impl Errors {
    /// Formats the errors as a compiler does: each with its lines of `source`, and its spans underlined.
    #[must_use]
    #[inline]
    pub fn render(&self, source: &str, file_name: &str) -> String {
        // A lone CR becomes a LF, which preserves all offsets.
        let normalize =
            |(offset, character)| if is_line_break(source.as_bytes(), offset) { '\n' } else { character };
        let source = &source.char_indices().map(normalize).collect::<String>();
        let mut reports: Vec<String> =
            self.iter().map(|error| render_error(error, source, file_name)).collect();
        if self.is_truncated() {
            reports.push(format!("note: there are more errors; only the first {} are shown\n", self.len()));
        }
        reports.join("\n")
    }
}

/// An underlined span.
struct Highlight<'a> {
    span: Span,
    kind: AnnotationKind,
    label: Option<&'a str>,
}

/// A range of the source, with the highlights in it.
struct Excerpt<'a> {
    range: Range<usize>,
    highlights: Vec<Highlight<'a>>,
}

/// Renders `error` in rustc's style, with excerpts of `source`.
#[inline]
fn render_error(error: &Error, source: &str, file_name: &str) -> String {
    let (title, title_span) = match &error.diagnosis {
        Some(diagnosis) => (&diagnosis.text, diagnosis.span),
        None => (&error.message, error.span),
    };
    let mut group = Group::with_title(Level::ERROR.primary_title(sanitize(title)));
    let error_start = source.floor_char_boundary(error.span.start);
    let line_at = |offset: usize| {
        let between = &source[offset.min(error_start)..offset.max(error_start)];
        let line_breaks = between.bytes().filter(|&byte| byte == b'\n').count();
        if offset < error_start {
            error.line.saturating_sub(line_breaks).max(1)
        } else {
            error.line + line_breaks
        }
    };
    for excerpt in group_into_excerpts(collect_highlights(error), source) {
        group = group.element(build_snippet(&excerpt, source).line_start(line_at(excerpt.range.start)));
    }
    let text = Renderer::plain().term_width(8 * CONTEXT_BYTES).render(&[group]);

    // The renderer would count the column in the truncated line, so the position is formatted here.
    let (header, body) = text.split_once('\n').unwrap_or((&text, ""));
    let gutter = body.find('|').unwrap_or(1).saturating_sub(1);
    let caret = source.floor_char_boundary(title_span.start);
    let file_name = sanitize(file_name);
    let line = line_at(caret);
    let column = compute_column(caret, error_start, error.column, source);
    let mut report = format!("{header}\n{:gutter$}--> {file_name}:{line}:{column}\n{body}\n", "");
    if error.repair().is_none() {
        for suggestion in error.suggestions() {
            let help = format_suggestion(suggestion, source, &line_at);
            report += &format!("{:gutter$} = help: perhaps {help}\n", "");
        }
    }
    report
}

/// Returns the column of `offset`. It counts from `known_offset`, which is in `known_column`, if both are
/// on one line, because that line may be very long.
#[inline]
fn compute_column(offset: usize, known_offset: usize, known_column: usize, source: &str) -> usize {
    let between = &source[offset.min(known_offset)..offset.max(known_offset)];
    if between.contains('\n') {
        let line_start =
            source[..offset].rfind('\n').map_or(content_start(source).min(offset), |last| last + 1);
        1 + source[line_start..offset].chars().count()
    } else if offset < known_offset {
        known_column.saturating_sub(between.chars().count()).max(1)
    } else {
        known_column + between.chars().count()
    }
}

/// Describes `suggestion` as an insertion, as a deletion, or by the edited text with some context.
#[inline]
fn format_suggestion(suggestion: &Repair, source: &str, line_at: &dyn Fn(usize) -> usize) -> String {
    const SURROUNDING_BYTES: usize = 24;
    let Repair { span, replacement } = suggestion;
    let start = source.floor_char_boundary(span.start);
    let end = source.floor_char_boundary(span.end);
    let line = line_at(start);
    let deleted = source[start..end].trim();
    let inserted = replacement.trim();
    if deleted.is_empty() && replacement.contains('\n') {
        let previous_line = line - usize::from(replacement.ends_with('\n'));
        return format!("add {} after line {previous_line}", quote_text(inserted));
    }
    if !deleted.is_empty() && inserted.is_empty() {
        return format!("remove {} from line {line}", quote_text(deleted));
    }

    // A line that extends beyond the context is truncated between words.
    let context_start = source.floor_char_boundary(start.saturating_sub(SURROUNDING_BYTES));
    let omitted = source[..context_start].trim_end_matches(|last: char| last.is_whitespace() && last != '\n');
    let before = &source[context_start..start];
    let (prefix, before) = match before.rsplit_once('\n') {
        Some((_, same_line)) => ("", same_line),
        None if omitted.is_empty() || omitted.ends_with('\n') => ("", before),
        None => ("…", before.trim_start_matches(is_word_char)),
    };
    let context_end = source.floor_char_boundary(end + SURROUNDING_BYTES);
    let after = &source[end..context_end];
    let (after, suffix) = match after.split_once('\n') {
        Some((same_line, _)) => (same_line, ""),
        None if is_line_end(source, context_end) => (after, ""),
        None => (after.trim_end_matches(is_word_char), "…"),
    };
    let edited = [before, replacement, after].concat().split_whitespace().collect::<Vec<_>>().join(" ");
    format!("`{prefix}{}{suffix}` on line {line}", sanitize(&edited))
}

#[inline]
fn is_line_end(source: &str, offset: usize) -> bool {
    offset == source.len() || source[offset..].starts_with(['\r', '\n'])
}

/// Returns the highlights of `error`, sorted by span. The primary one is at the diagnosis, if any.
#[inline]
fn collect_highlights(error: &Error) -> Vec<Highlight<'_>> {
    let primary = |span, label| Highlight { span, kind: AnnotationKind::Primary, label };
    let secondary = |span, label| Highlight { span, kind: AnnotationKind::Context, label };
    let message = error.diagnosis.as_ref().map(|_| error.message.as_str());
    let mut highlights = match &error.diagnosis {
        Some(diagnosis) if diagnosis.span.start != error.span.start => {
            vec![primary(diagnosis.span, None), secondary(error.span, message)]
        }
        _ => vec![primary(error.span, message)],
    };
    if let Some(related) = &error.related {
        highlights.push(secondary(related.span, Some(&related.text)));
    }
    highlights.sort_by_key(|highlight| highlight.span);
    highlights
}

/// Truncates each of the sorted `highlights` to one line, and merges those whose contexts are at most
/// `CONTEXT_BYTES` apart into one excerpt.
#[inline]
fn group_into_excerpts<'a>(highlights: Vec<Highlight<'a>>, source: &str) -> Vec<Excerpt<'a>> {
    let mut excerpts: Vec<Excerpt<'a>> = Vec::new();
    for mut highlight in highlights {
        let start = source.floor_char_boundary(highlight.span.start).max(content_start(source));
        let min_start =
            source.floor_char_boundary(start.saturating_sub(CONTEXT_BYTES)).max(content_start(source));
        let context_start =
            source[min_start..start].rfind('\n').map_or(min_start, |index| min_start + index + 1);
        let after = &source[start..source.floor_char_boundary(start + 2 * CONTEXT_BYTES)];
        let rest_of_line = after.split('\n').next().unwrap_or(after);
        let context_end = start + rest_of_line.trim_end_matches('\r').len();
        let end = source.floor_char_boundary(highlight.span.end.min(start + CONTEXT_BYTES));
        highlight.span = Span { start, end: end.clamp(start, context_end) };
        match excerpts.last_mut() {
            Some(last) if context_start <= last.range.end + CONTEXT_BYTES => {
                last.range.end = last.range.end.max(context_end);
                last.highlights.push(highlight);
            }
            _ => excerpts.push(Excerpt { range: context_start..context_end, highlights: vec![highlight] }),
        }
    }
    excerpts
}

/// Converts `excerpt` for the renderer, with an ellipsis where it truncates a line.
#[inline]
fn build_snippet<'a>(excerpt: &Excerpt<'a>, source: &str) -> Snippet<'a, Annotation<'a>> {
    let Range { start, end } = excerpt.range;
    let is_line_start = start == content_start(source) || source[..start].ends_with('\n');
    let prefix = if is_line_start { "" } else { "…" };
    let suffix = if is_line_end(source, end) { "" } else { "…" };
    let text = [prefix, &sanitize_lines(&source[start..end]), suffix].concat();
    let offset_in_text = |offset| prefix.len() + sanitize_lines(&source[start..offset]).len();
    let annotations = excerpt.highlights.iter().map(|highlight| {
        let range = offset_in_text(highlight.span.start)..offset_in_text(highlight.span.end);
        highlight.kind.span(range).label(highlight.label.map(sanitize))
    });
    Snippet::source(text).fold(false).annotations(annotations)
}

/// Applies `sanitize` to each line of `text`, and normalizes CRLF to LF.
#[inline]
fn sanitize_lines(text: &str) -> String {
    text.replace("\r\n", "\n").split('\n').map(sanitize).collect::<Vec<_>>().join("\n")
}

/// Replaces each control character but tab by U+FFFD, so that the input sends no commands to a terminal.
#[inline]
fn sanitize(text: &str) -> String {
    text.replace(|character: char| character.is_control() && character != '\t', "\u{fffd}")
}

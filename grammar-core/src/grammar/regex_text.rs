//! Scans and parses the source text of a regex.

use crate::diagnostics::{Diagnostic, SpanId};
use regex_syntax::ast::ErrorKind;
use regex_syntax::hir::Hir;
use regex_syntax::{Error, ParserBuilder};

/// The nesting depth of a regex, which bounds the recursion over its `Hir`.
const MAX_REGEX_DEPTH: u32 = 150;

/// Returns the offset of each `(` in `regex` that is neither escaped nor in a character class.
pub fn find_group_starts(regex: &str) -> impl Iterator<Item = usize> + '_ {
    let bytes = regex.as_bytes();
    let mut is_next_escaped = false;
    let mut class_depth = 0_usize;
    (0..bytes.len()).filter(move |&offset| {
        if std::mem::take(&mut is_next_escaped) {
            return false;
        }
        match bytes[offset] {
            b'\\' => is_next_escaped = true,
            b'[' => class_depth += 1,
            // A `]` at the start of a class is a literal.
            b']' if !ends_with_class_start(&bytes[..offset]) => class_depth = class_depth.saturating_sub(1),
            byte => return byte == b'(' && class_depth == 0,
        }
        false
    })
}

fn ends_with_class_start(prefix: &[u8]) -> bool {
    (prefix.ends_with(b"[") || prefix.ends_with(b"[^")) && !prefix.ends_with(b"\\[")
}

/// Parses the `regex` of the token or fragment `name` with regex-syntax. An error is reported at `span`.
pub fn parse_regex(regex: &str, ignore_case: bool, name: &str, span: SpanId) -> Result<Hir, Box<Diagnostic>> {
    // `multi_line` keeps `$` distinct from `\z`, which is the only anchor that a token may have.
    let mut parser = ParserBuilder::new()
        .case_insensitive(ignore_case)
        .multi_line(true)
        .nest_limit(MAX_REGEX_DEPTH)
        .build();
    parser.parse(regex).map_err(|cause| {
        let error = Diagnostic::error(span, format!("the regex of `{name}` is not valid"));
        error.note(format_regex_error(&cause, regex)).into()
    })
}

/// Formats `cause` on one line, with the part of `regex` that it is about.
fn format_regex_error(cause: &Error, regex: &str) -> String {
    let (description, span) = match cause {
        Error::Parse(cause) if *cause.kind() == ErrorKind::UnsupportedLookAround => {
            return "only the regex of a token may end in `(?!CLASS)` or `(?=CLASS)`, and lookbehind is not supported".into();
        }
        Error::Parse(cause) => (cause.kind().to_string(), cause.span()),
        Error::Translate(cause) => (cause.kind().to_string(), cause.span()),
        other => return other.to_string(),
    };
    let excerpt = regex.get(span.start.offset..span.end.offset).unwrap_or_default();
    let column = regex[..span.start.offset].chars().count() + 1;
    format!("{description}: `{excerpt}` at character {column}")
}

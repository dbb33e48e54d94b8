//! Parses the bounds of a counted repetition: `{4}`, `{1,15}` or `{2,}`.

use super::ast::{Bounds, Term, TermKind};
use super::stream::{ParseResult, ParseStream};
use crate::diagnostics::Diagnostic;
use crate::diagnostics::limits::{MAX_NESTED_REPEAT_COUNT, MAX_REPEAT_COUNT};
use proc_macro2::{Delimiter, TokenTree};

/// Parses the bounds if they are next. Braces that start with neither a literal nor `,` are left to the
/// caller, since they are probably an action without its `=>`.
pub fn parse_bounds(stream: &mut ParseStream<'_>) -> ParseResult<Option<Bounds>> {
    let starts_bounds = |tree: TokenTree| matches!(tree, TokenTree::Literal(_)) || tree.to_string() == ",";
    let is_next = matches!(stream.nth(0), Some(TokenTree::Group(group))
        if group.delimiter() == Delimiter::Brace && group.stream().into_iter().next().is_some_and(starts_bounds));
    if !is_next {
        return Ok(None);
    }
    let braces = stream.expect_group(Delimiter::Brace, "`{`")?;
    let span = stream.previous_span();
    let contents = &mut stream.enter_group(&braces);
    let min = parse_count(contents)?;
    let max = if !contents.eat(",") {
        Some(min)
    } else if contents.is_empty() {
        None
    } else {
        Some(parse_count(contents)?)
    };
    contents.expect_end()?;
    match max {
        Some(0) => Err(Diagnostic::error(span, "the maximum count must be at least 1").into()),
        Some(max) if max < min => {
            Err(Diagnostic::error(span, format!("the minimum count {min} exceeds the maximum {max}")).into())
        }
        _ => Ok(Some(Bounds { min, max })),
    }
}

fn parse_count(stream: &mut ParseStream<'_>) -> ParseResult<usize> {
    let Some(count) = stream.nth(0).and_then(|tree| tree.to_string().parse::<u128>().ok()) else {
        return Err(stream.error_expected("a count, as in `{4}`, `{0,15}` or `{2,}`"));
    };
    if count > MAX_REPEAT_COUNT as u128 {
        let error = stream
            .error_at_cursor(format!("the count {count} exceeds the limit of {MAX_REPEAT_COUNT}"))
            .help("write `*` or `+`, and check the length in an action");
        return Err(error.into());
    }
    stream.bump();
    Ok(count as usize)
}

/// Fails if the product of the counts that are nested in `term` exceeds `MAX_NESTED_REPEAT_COUNT`.
pub fn check_nested_counts(term: &Term) -> ParseResult<()> {
    let product = multiply_counts(term);
    if product <= MAX_NESTED_REPEAT_COUNT {
        return Ok(());
    }
    let message =
        format!("these nested counts multiply to {product}, and the limit is {MAX_NESTED_REPEAT_COUNT}");
    Err(Diagnostic::error(term.span, message).help("move the inner repetition into a rule").into())
}

fn multiply_counts(term: &Term) -> usize {
    let inner = term.children().into_iter().map(multiply_counts).max().unwrap_or(1);
    match &term.kind {
        TermKind::Counted { bounds, .. } => inner.saturating_mul(bounds.max.unwrap_or(bounds.min)),
        _ => inner,
    }
}

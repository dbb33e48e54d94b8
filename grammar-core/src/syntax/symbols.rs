//! Parses a name or a literal, which rules, attributes and declarations all contain.

use super::ast::{Term, TermKind};
use super::stream::{ParseResult, ParseStream};
use crate::diagnostics::Diagnostic;

/// Parses a name, or a plain string that is not empty.
pub fn parse_symbol(stream: &mut ParseStream<'_>) -> ParseResult<Term> {
    const EXPECTED: &str = "a literal or a name";
    if !stream.at_literal() {
        let name = stream.expect_name(EXPECTED)?;
        return Ok(Term { kind: TermKind::Name(name.text), span: name.span });
    }
    let string = stream.expect_string(EXPECTED)?;
    if string.is_raw {
        let error = Diagnostic::error(string.span, "a raw string is a regex, and a regex needs a name")
            .help("declare it as `token NAME = r\"…\";`, or write a literal as a plain string");
        return Err(error.into());
    }
    if string.value.is_empty() {
        let error = Diagnostic::error(string.span, "a literal cannot be empty")
            .help("write the empty string as `()`");
        return Err(error.into());
    }
    Ok(Term { kind: TermKind::Literal(string.value), span: string.span })
}

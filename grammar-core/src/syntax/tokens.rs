//! Parses the items that define the lexer: `token`, `skip`, `fragment`, `lines` and `soft`. Each
//! function starts after the item's keyword, and stops before its `;`.

use super::ast::{
    Attributes, ExternalToken, Fragment, Layout, SoftKeywords, SpannedText, Term, Token, TokenDefinition,
};
use super::stream::{ParseResult, ParseStream};
use super::symbols::parse_symbol;
use crate::diagnostics::semantic_token::SemanticKind;
use crate::diagnostics::{Diagnostic, Edit};
use proc_macro2::{Delimiter, TokenStream};

/// Parses a `token` or `skip` item of the mode with index `mode`. `is_external` is true if the grammar
/// declares an external lexer.
pub fn parse_token(
    stream: &mut ParseStream<'_>,
    attributes: Attributes,
    is_skipped: bool,
    is_external: bool,
    mode: usize,
) -> ParseResult<Token> {
    let keyword_position = stream.position() - 1;
    if !is_external && stream.nth_ident(0).is_none() {
        return Err(stream.error_expected("the name of the token"));
    }
    let name = parse_symbol(stream)?;
    stream.declare_previous(SemanticKind::Token);
    let payload_type = if is_external && stream.eat("->") { Some(stream.parse_value_type()?) } else { None };
    let is_bare = !is_external && !is_skipped && stream.at(";");
    if !is_bare {
        stream.expect("=")?;
    }
    // A bare token has its name as the span of its definition.
    let definition_start = stream.position() - usize::from(is_bare);
    let definition = if is_bare {
        TokenDefinition::Regex(String::new())
    } else if is_external {
        TokenDefinition::External(parse_external_token(stream, payload_type)?)
    } else {
        parse_definition(stream)?
    };
    let definition_span = stream.span_since(definition_start);
    let span = stream.span_since(keyword_position);
    Ok(Token { attributes, is_skipped, is_bare, name, mode, definition, definition_span, span })
}

/// Parses a regex, a literal or `nested(open, close)`.
fn parse_definition(stream: &mut ParseStream<'_>) -> ParseResult<TokenDefinition> {
    if !stream.eat_keyword("nested") {
        let string = stream.expect_string("a regex such as r\"[0-9]+\", a literal or `nested(…)`")?;
        return Ok(if string.is_raw {
            TokenDefinition::Regex(string.value)
        } else {
            TokenDefinition::Literal(string.value)
        });
    }
    let parentheses = stream.expect_group(Delimiter::Parenthesis, "`(`")?;
    let mut arguments = stream.enter_group(&parentheses);
    let open = arguments.expect_string("the opening delimiter")?.value;
    arguments.expect(",")?;
    let close = arguments.expect_string("the closing delimiter")?.value;
    arguments.eat(",");
    arguments.expect_end()?;
    Ok(TokenDefinition::Nested(open, close))
}

/// Parses a Rust pattern, followed by `=> { value }` if there is a `payload_type`.
fn parse_external_token(
    stream: &mut ParseStream<'_>,
    payload_type: Option<TokenStream>,
) -> ParseResult<ExternalToken> {
    let pattern = stream.expect_rust_tokens("a pattern", &["=>"])?;
    let payload = match payload_type {
        Some(ty) => {
            stream.expect("=>")?;
            Some((ty, stream.expect_block("the value, in braces")?))
        }
        None if stream.at("=>") => return Err(stream.error_expected("`;`, since the token has no `-> Type`")),
        None => None,
    };
    Ok(ExternalToken { pattern, payload })
}

/// Parses a `fragment` item. `max_depth` is the argument of its `#[depth]`.
pub fn parse_fragment(stream: &mut ParseStream<'_>, max_depth: Option<usize>) -> ParseResult<Fragment> {
    let name = stream.expect_declared_name(SemanticKind::Fragment, "the name of the fragment")?;
    stream.expect("=")?;
    let regex = stream.expect_string("a regex such as r\"[0-9]+\"")?;
    if !regex.is_raw {
        let error = Diagnostic::error(regex.span, "a fragment is a regex, and a regex is a raw string")
            .fix("write `r` before it", [Edit::InsertBefore(regex.span, "r".into())]);
        return Err(error.into());
    }
    Ok(Fragment { name, max_depth, regex: SpannedText { text: regex.value, span: regex.span } })
}

/// Parses a `lines` item.
pub fn parse_layout(stream: &mut ParseStream<'_>, is_contextual: bool) -> ParseResult<Layout> {
    const EXPECTED_DEDENT: &str = "a name for the dedent token, as in `lines NEWLINE INDENT DEDENT;`";
    let mut names = vec![stream.expect_declared_name(SemanticKind::Token, "a name for the newline token")?];
    if stream.nth_ident(0).is_some() && !stream.at_keyword("except") && !stream.nth_at_item(0) {
        names.push(stream.expect_declared_name(SemanticKind::Token, "a name for the indent token")?);
        if stream.at_keyword("except") {
            return Err(stream.error_expected(EXPECTED_DEDENT));
        }
        names.push(stream.expect_declared_name(SemanticKind::Token, EXPECTED_DEDENT)?);
    }
    let brackets = if stream.eat_keyword("except") { parse_symbol_list(stream, None)? } else { Vec::new() };
    if brackets.len() % 2 == 1 {
        return Err(stream.error_expected("the closing delimiter of the last pair"));
    }
    Ok(Layout { names, brackets, is_contextual })
}

/// Parses a `soft` item.
pub fn parse_soft_keywords(stream: &mut ParseStream<'_>) -> ParseResult<SoftKeywords> {
    let name = stream.expect_name("the name of a token")?;
    let is_list = stream.eat(":");
    let has_keywords = is_list || stream.eat_keyword("except");
    if !has_keywords && !stream.at(";") {
        return Err(stream.error_expected("`;`, `except` or `:`"));
    }
    let keywords = if has_keywords { parse_symbol_list(stream, None)? } else { Vec::new() };
    Ok(SoftKeywords { name, is_list, keywords })
}

/// Parses one or more names and literals, up to the end of the item. With a `declared_kind`, the names
/// are recorded as declarations of that kind.
pub fn parse_symbol_list(
    stream: &mut ParseStream<'_>,
    declared_kind: Option<SemanticKind>,
) -> ParseResult<Vec<Term>> {
    let mut symbols = Vec::new();
    while symbols.is_empty() || !stream.nth_at_item_end(0) {
        symbols.push(parse_symbol(stream)?);
        if let Some(kind) = declared_kind {
            stream.declare_previous(kind);
        }
    }
    Ok(symbols)
}

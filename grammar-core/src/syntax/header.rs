//! Parses the header of a grammar: `pub mod name<generics>(arguments);`.

use super::ast::{GenericKind, GenericParameter, Header};
use super::attributes::{self, Target};
use super::rust::adjust_super_paths;
use super::rust_types::get_single_type_argument;
use super::stream::{ParseResult, ParseStream};
use crate::diagnostics::{Diagnostic, Edit};
use proc_macro2::{Delimiter, Ident, TokenStream};
use syn::{GenericParam, Type};

/// Standard types that are not `Copy`, and are usually passed by `&`.
const SHARED_TYPES: [&str; 3] = ["Arc", "Rc", "RefCell"];
/// Standard types that are not `Copy`, and are usually passed by `&mut`.
const OWNED_TYPES: [&str; 8] =
    ["BTreeMap", "BTreeSet", "Box", "HashMap", "HashSet", "PathBuf", "String", "Vec"];

/// Parses `pub` or `pub(…)`. Returns no tokens if neither is next.
pub fn parse_visibility(stream: &mut ParseStream<'_>) -> TokenStream {
    let start = stream.position();
    if stream.eat_keyword("pub") {
        stream.eat_group(Delimiter::Parenthesis);
    }
    stream.tokens_since(start)
}

/// Parses the header with its attributes. Fails only if `mod` or the name is missing; other errors are
/// added to `diagnostics`.
pub fn parse_header(stream: &mut ParseStream<'_>, diagnostics: &mut Vec<Diagnostic>) -> ParseResult<Header> {
    let attributes = attributes::parse_header_attributes(stream, diagnostics).check_target(&[Target::Module]);
    let visibility = parse_visibility(stream);
    if !stream.eat_keyword("mod") {
        return Err(stream.error_expected("a header such as `mod name;`"));
    }
    let attributes = attributes.map_err(|error| diagnostics.push(*error)).unwrap_or_default();
    let name = stream.expect_ident("the name of the module")?;
    let span = stream.previous_span();
    let mut header = Header { attributes, visibility, span, ..Header::named(name) };
    if let Err(error) = parse_signature(stream, &mut header, diagnostics) {
        diagnostics.push(*error);
        stream.skip_to_next_item(0);
    }
    Ok(header)
}

/// Parses `<generics>(arguments);` into `header`.
fn parse_signature(
    stream: &mut ParseStream<'_>,
    header: &mut Header,
    diagnostics: &mut Vec<Diagnostic>,
) -> ParseResult<()> {
    header.generics = parse_generics(stream)?;
    if let Some(parentheses) = stream.eat_group(Delimiter::Parenthesis) {
        parse_arguments(&mut stream.enter_group(&parentheses), &mut header.arguments, diagnostics)?;
    }
    stream.expect_item_end()
}

/// Parses optional `<generics>`, and moves the lifetimes to the front.
fn parse_generics(stream: &mut ParseStream<'_>) -> ParseResult<Vec<GenericParameter>> {
    let mut generics = Vec::new();
    if !stream.eat("<") {
        return Ok(generics);
    }
    while !stream.eat(">") {
        generics.push(parse_generic_parameter(stream)?);
        if !stream.at(">") {
            stream.expect(",")?;
        }
    }
    generics.sort_by_key(|generic| generic.kind != GenericKind::Lifetime);
    Ok(generics)
}

/// Parses a lifetime, type or const parameter of the header. Rejects attributes, defaults and `'src`.
fn parse_generic_parameter(stream: &mut ParseStream<'_>) -> ParseResult<GenericParameter> {
    const EXPECTED: &str = "a generic parameter";
    if stream.at("#") {
        return Err(stream.error_expected(EXPECTED));
    }
    let start = stream.position();
    let (ident, kind, has_default) = match stream.parse_with_syn(EXPECTED)? {
        GenericParam::Lifetime(parameter) => (parameter.lifetime.ident, GenericKind::Lifetime, false),
        GenericParam::Type(parameter) => (parameter.ident, GenericKind::Type, parameter.default.is_some()),
        GenericParam::Const(parameter) => (parameter.ident, GenericKind::Const, parameter.default.is_some()),
    };
    if kind == GenericKind::Lifetime && ident == "src" {
        return Err(stream
            .error_since(start, "the lifetime `'src` is implicit, and cannot be declared")
            .into());
    }
    if has_default {
        let error = stream
            .error_since(start, format!("the generic parameter `{ident}` cannot have a default"))
            .note("it becomes a parameter of the generated functions");
        return Err(error.into());
    }
    Ok(GenericParameter { ident, kind, declaration: adjust_super_paths(stream.tokens_since(start)) })
}

/// Parses `name: Type, …` into `arguments`, which keeps those before a syntax error.
fn parse_arguments(
    stream: &mut ParseStream<'_>,
    arguments: &mut Vec<(Ident, TokenStream)>,
    diagnostics: &mut Vec<Diagnostic>,
) -> ParseResult<()> {
    while !stream.is_empty() {
        let name = stream.expect_ident("the name of an argument")?;
        stream.expect(":")?;
        let start = stream.position();
        let ty = stream.parse_with_syn("a type")?;
        if let Some(borrow) = suggest_borrow(&ty) {
            let span = stream.span_since(start);
            let message = format!("every action gets `{name}`, so it must be `Copy` or a `&mut`");
            let edit = Edit::InsertBefore(span, borrow.into());
            diagnostics.push(
                Diagnostic::error(span, message).fix(format!("write `{borrow}` before its type"), [edit]),
            );
        }
        arguments.push((name, adjust_super_paths(stream.tokens_since(start))));
        if !stream.is_empty() {
            stream.expect(",")?;
        }
    }
    Ok(())
}

/// Returns the prefix that makes `ty` a reference, if `ty` is a standard type that is not `Copy`. rustc
/// reports all other such types.
fn suggest_borrow(ty: &Type) -> Option<&'static str> {
    let Type::Path(path) = ty else { return None };
    let segment = path.path.segments.last()?;
    let name = segment.ident.to_string();
    let is_optional_mut = name == "Option"
        && matches!(get_single_type_argument(&path.path), Some(Type::Reference(inner)) if inner.mutability.is_some());
    if SHARED_TYPES.contains(&name.as_str()) {
        Some("&")
    } else if OWNED_TYPES.contains(&name.as_str()) || is_optional_mut {
        Some("&mut ")
    } else {
        None
    }
}

//! Parses `#[…]` attributes, and checks that each is on a valid target.

use super::ast::{AstOptions, Attributes, ModeAttribute, SpannedText};
use super::options::Algorithm;
use super::stream::{ParseResult, ParseStream};
use super::symbols::parse_symbol;
use crate::diagnostics::limits::MAX_NESTING_DEPTH;
use crate::diagnostics::semantic_token::SemanticKind;
use crate::diagnostics::{Diagnostic, format_list};
use proc_macro2::{Delimiter, Ident, Span, TokenStream};
use quote::quote;

/// The kind of construct to which attributes are attached.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Target {
    Module,
    Token,
    Rule,
    Alternative,
    Element,
    Use,
    Precedence,
    Layout,
    Fragment,
}

/// The help for a `#[cfg]` that would change the language.
pub const CFG_HELP: &str =
    "write two grammars, each with `#[cfg(…)] mod name;`, and `include` what they share from a file";

const LINT_LEVELS: [&str; 5] = ["allow", "expect", "warn", "deny", "forbid"];

/// The name and the valid targets of each attribute. Doc comments are valid everywhere.
const ATTRIBUTE_TARGETS: [(&str, &[Target]); 34] = [
    ("parser", &[Target::Module]),
    ("recovery", &[Target::Module]),
    ("tree", &[Target::Module]),
    ("scannerless", &[Target::Module]),
    ("text", &[Target::Rule, Target::Element]),
    ("ast", &[Target::Module]),
    ("ignore_case", &[Target::Module, Target::Token]),
    ("contextual", &[Target::Module, Target::Token, Target::Layout]),
    ("adjacent", &[Target::Token]),
    ("label", &[Target::Token, Target::Rule]),
    ("scan", &[Target::Token]),
    ("push", &[Target::Token]),
    ("pop", &[Target::Token]),
    ("switch", &[Target::Token]),
    ("more", &[Target::Token]),
    ("longest", &[Target::Token]),
    ("as", &[Target::Token]),
    ("depth", &[Target::Fragment]),
    ("recover", &[Target::Rule]),
    ("mode", &[Target::Rule]),
    ("inline", &[Target::Rule]),
    ("boxed", &[Target::Rule]),
    ("derive", &[Target::Rule]),
    ("serde", &[Target::Rule, Target::Alternative]),
    ("prec", &[Target::Alternative]),
    ("greedy", &[Target::Element]),
    ("lazy", &[Target::Element]),
    ("ordered", &[Target::Module, Target::Rule]),
    ("cfg", &[Target::Module, Target::Use, Target::Rule]),
    ("allow", &[Target::Module, Target::Token, Target::Rule, Target::Precedence]),
    ("expect", &[Target::Module, Target::Rule]),
    ("warn", &[Target::Module, Target::Rule]),
    ("deny", &[Target::Module, Target::Rule]),
    ("forbid", &[Target::Module, Target::Rule]),
];

/// Returns the names of all attributes of the grammar language, except `doc`.
pub fn attribute_names() -> impl Iterator<Item = &'static str> {
    ATTRIBUTE_TARGETS.iter().map(|&(name, _)| name)
}

impl Target {
    /// Returns the noun phrase for this target in a message.
    fn description(self) -> &'static str {
        match self {
            Self::Module => "the module",
            Self::Token => "a token",
            Self::Rule => "a rule",
            Self::Alternative => "the start of an alternative",
            Self::Element => "a part of an alternative",
            Self::Use => "a `use`",
            Self::Precedence => "a precedence line",
            Self::Layout => "`lines`",
            Self::Fragment => "a fragment",
        }
    }
}

/// Parsed attributes whose target is not known yet.
#[derive(Default)]
pub struct PendingAttributes {
    attributes: Attributes,
    /// The name of each attribute other than `doc`.
    names: Vec<SpannedText>,
}

impl PendingAttributes {
    /// Returns the attributes if each is valid on one of `targets`. Without targets, only doc comments
    /// are valid.
    pub fn check_target(self, targets: &[Target]) -> ParseResult<Attributes> {
        for name in &self.names {
            let entry = ATTRIBUTE_TARGETS.iter().find(|(known_name, _)| *known_name == name.text);
            let valid_targets = entry.map_or(&[][..], |&(_, valid_targets)| valid_targets);
            if targets.iter().any(|target| valid_targets.contains(target)) {
                continue;
            }
            let list = format_list(valid_targets.iter().map(|target| target.description().into()), "or");
            let mut error = Diagnostic::error(name.span, format!("`#[{}]` belongs on {list}", name.text));
            if name.text == "cfg" {
                error = error.help(CFG_HELP);
            }
            return Err(error.into());
        }
        Ok(self.attributes)
    }
}

/// Parses the attributes before the header. Inner and outer attributes both belong to the module there.
///
/// An invalid attribute is added to `diagnostics` and skipped.
pub fn parse_header_attributes(
    stream: &mut ParseStream<'_>,
    diagnostics: &mut Vec<Diagnostic>,
) -> PendingAttributes {
    let mut pending = PendingAttributes::default();
    while stream.eat("#") {
        stream.eat("!");
        if let Err(error) = parse_attribute(stream, &mut pending) {
            diagnostics.push(*error);
        }
    }
    pending
}

/// Parses zero or more outer attributes, and stops at the first error.
pub fn parse_outer_attributes(stream: &mut ParseStream<'_>) -> ParseResult<PendingAttributes> {
    let mut pending = PendingAttributes::default();
    while stream.at("#") && !stream.at("#!") {
        stream.bump();
        parse_attribute(stream, &mut pending)?;
    }
    Ok(pending)
}

/// Parses the attributes before an item, and returns the outer ones. Inner attributes (`#![…]` and
/// `//!`) are added to `module_attributes`.
///
/// An invalid attribute is added to `diagnostics` and skipped, so that the item is still parsed.
pub fn parse_item_attributes(
    stream: &mut ParseStream<'_>,
    module_attributes: &mut Attributes,
    diagnostics: &mut Vec<Diagnostic>,
) -> PendingAttributes {
    let mut outer = PendingAttributes::default();
    while stream.eat("#") {
        let result = if stream.eat("!") {
            parse_inner_attribute(stream, module_attributes)
        } else {
            parse_attribute(stream, &mut outer)
        };
        if let Err(error) = result {
            diagnostics.push(*error);
        }
    }
    outer
}

/// Parses the brackets after `#!`. `module_attributes` is unchanged after an error.
fn parse_inner_attribute(
    stream: &mut ParseStream<'_>,
    module_attributes: &mut Attributes,
) -> ParseResult<()> {
    let mut pending = PendingAttributes { attributes: module_attributes.clone(), names: Vec::new() };
    parse_attribute(stream, &mut pending)?;
    *module_attributes = pending.check_target(&[Target::Module])?;
    Ok(())
}

/// Parses the brackets after `#` into `pending`.
fn parse_attribute(stream: &mut ParseStream<'_>, pending: &mut PendingAttributes) -> ParseResult<()> {
    let brackets = stream.expect_group(Delimiter::Bracket, "`[`")?;
    let contents = &mut stream.enter_group(&brackets);
    let name = contents.expect_name_of(SemanticKind::Attribute, "the name of an attribute")?;
    let attributes = &mut pending.attributes;
    match name.text.as_str() {
        "doc" => {
            attributes.docs.extend(quote!(# #brackets));
            return Ok(());
        }
        "cfg" => attributes.cfg.extend(quote!(# #brackets)),
        "serde" => attributes.serde.extend(quote!(# #brackets)),
        "derive" => {
            parse_derives(contents, &mut attributes.derives)?;
            contents.expect_end()?;
        }
        "pop" => {
            attributes.mode_changes.push(ModeAttribute::Pop);
            contents.expect_end()?;
        }
        operation @ ("push" | "switch") => {
            let create_attribute =
                if operation == "push" { ModeAttribute::Push } else { ModeAttribute::Switch };
            parse_parenthesized(contents, operation, |argument| {
                let mode = argument.expect_name_of(SemanticKind::Mode, "the name of a mode")?;
                attributes.mode_changes.push(create_attribute(mode));
                Ok(())
            })?;
            contents.expect_end()?;
        }
        level if LINT_LEVELS.contains(&level) => {
            parse_parenthesized(contents, level, |list| parse_lints(list, level, attributes))?;
        }
        unknown if !attribute_names().any(|known| known == unknown) => {
            let error = Diagnostic::error(name.span, format!("unknown attribute `{unknown}`"));
            return Err(error.suggest_similar(unknown, attribute_names()).into());
        }
        repeated if pending.names.iter().any(|earlier| earlier.text == repeated) => {
            return Err(Diagnostic::error(name.span, format!("`#[{repeated}]` is given twice")).into());
        }
        _ => {
            parse_unique_attribute(contents, &name, attributes)?;
            contents.expect_end()?;
        }
    }
    if ["boxed", "derive", "serde"].contains(&name.text.as_str()) {
        pending.attributes.first_type_attribute.get_or_insert_with(|| name.clone());
    }
    pending.names.push(name);
    Ok(())
}

/// Parses the parentheses of the attribute `name`. `parse_contents` must consume all that is in them.
fn parse_parenthesized(
    stream: &mut ParseStream<'_>,
    name: &str,
    parse_contents: impl FnOnce(&mut ParseStream<'_>) -> ParseResult<()>,
) -> ParseResult<()> {
    let parentheses =
        stream.expect_group(Delimiter::Parenthesis, &format!("an argument, as in `#[{name}(…)]`"))?;
    let contents = &mut stream.enter_group(&parentheses);
    parse_contents(contents)?;
    contents.expect_end()
}

/// Parses the lint names of `#[level(…)]`. All but `allow(suspicious)` are forwarded to rustc.
fn parse_lints(stream: &mut ParseStream<'_>, level: &str, attributes: &mut Attributes) -> ParseResult<()> {
    let mut forwarded: Vec<TokenStream> = Vec::new();
    while !stream.is_empty() {
        let lint = stream.expect_rust_tokens("the name of a lint", &[","])?;
        let lint_name = lint.to_string();
        attributes.allow_unused |= level == "allow" && lint_name == "unused";
        if level == "allow" && lint_name == "suspicious" {
            attributes.allow_suspicious = true;
        } else {
            forwarded.push(lint);
        }
        stream.eat(",");
    }
    // rustc warns about an attribute that has only a `reason`.
    if let Some(first) = forwarded.first()
        && !first.to_string().starts_with("reason")
    {
        let span = first.clone().into_iter().next().map_or(Span::call_site(), |tree| tree.span());
        let level = Ident::new(level, span);
        attributes.lints.extend(quote!(#[#level(#(#forwarded),*)]));
    }
    Ok(())
}

/// Parses what follows the `name` of an attribute that may occur only once on a target.
fn parse_unique_attribute(
    stream: &mut ParseStream<'_>,
    name: &SpannedText,
    attributes: &mut Attributes,
) -> ParseResult<()> {
    match name.text.as_str() {
        "tree" => attributes.tree = true,
        "scannerless" => attributes.scannerless = true,
        "text" => attributes.text = true,
        "ignore_case" => attributes.ignore_case = true,
        "contextual" => attributes.contextual = true,
        "adjacent" => attributes.adjacent = true,
        "greedy" => attributes.greedy = true,
        "lazy" => attributes.lazy = Some(name.span),
        "more" => attributes.more = true,
        "longest" => attributes.longest = true,
        "boxed" => attributes.boxed = true,
        "inline" => attributes.inline = true,
        "ordered" if stream.is_empty() => attributes.ordered = true,
        "ast" if stream.is_empty() => attributes.ast = Some(AstOptions::default()),
        "recover" if stream.is_empty() => attributes.bare_recover = Some(name.span),
        name => parse_parenthesized(stream, name, |argument| parse_argument(argument, name, attributes))?,
    }
    Ok(())
}

/// Parses the contents of the parentheses in `#[name(…)]`.
fn parse_argument(stream: &mut ParseStream<'_>, name: &str, attributes: &mut Attributes) -> ParseResult<()> {
    match name {
        "parser" => attributes.parser = parse_algorithm(stream)?,
        "recovery" if stream.eat_keyword("panic") => attributes.uses_panic_mode = true,
        "recovery" if stream.eat_keyword("repair") => {}
        "recovery" => return Err(stream.error_expected("`repair` or `panic`")),
        "ast" => parse_ast_options(stream, attributes.ast.insert(AstOptions::default()))?,
        "label" => attributes.label = Some(stream.expect_string("a string")?.value),
        "mode" => attributes.mode = Some(stream.expect_name_of(SemanticKind::Mode, "the name of a mode")?),
        "ordered" if stream.eat_keyword("operators") => {
            attributes.ordered = true;
            attributes.orders_operators = true;
        }
        "ordered" => return Err(stream.error_expected("`operators`")),
        "as" => attributes.as_token = Some(stream.expect_name("the name of a token")?),
        "depth" => attributes.depth = Some(parse_depth(stream)?),
        "prec" => attributes.prec = Some(parse_symbol(stream)?),
        "scan" => attributes.scan = Some(stream.expect_rust_tokens("the path of a function", &[])?),
        "recover" => {
            if stream.eat("|") {
                attributes.recover_span = Some(stream.expect_ident("a name for the span")?);
                stream.expect("|")?;
            }
            attributes.recover = Some(stream.expect_rust_tokens("an expression", &[])?);
        }
        _ => unreachable!("`#[{name}]` is in ATTRIBUTE_TARGETS but has no parser"),
    }
    Ok(())
}

fn parse_depth(stream: &mut ParseStream<'_>) -> ParseResult<usize> {
    let Some(depth @ 1..=MAX_NESTING_DEPTH) = stream.nth(0).and_then(|tree| tree.to_string().parse().ok())
    else {
        return Err(stream.error_expected(&format!("a number from 1 to {MAX_NESTING_DEPTH}")));
    };
    stream.bump();
    Ok(depth)
}

fn parse_ast_options(stream: &mut ParseStream<'_>, options: &mut AstOptions) -> ParseResult<()> {
    while !stream.is_empty() {
        if stream.eat_keyword("owned") {
            options.is_owned = true;
        } else if stream.eat_keyword("derive") {
            parse_derives(stream, &mut options.derives)?;
        } else if stream.eat_keyword("ignore_spans") {
            options.ignores_spans = true;
        } else if stream.eat_keyword("visit_mut") {
            options.has_visit_mut = true;
        } else if stream.eat_keyword("any_node") {
            options.has_any_node = true;
        } else {
            return Err(
                stream.error_expected("`owned`, `ignore_spans`, `visit_mut`, `any_node` or `derive(…)`")
            );
        }
        stream.eat(",");
    }
    Ok(())
}

/// Parses the parentheses after `derive`, and adds their paths to `traits`.
fn parse_derives(stream: &mut ParseStream<'_>, traits: &mut Vec<TokenStream>) -> ParseResult<()> {
    parse_parenthesized(stream, "derive", |list| {
        while !list.is_empty() {
            traits.push(list.expect_rust_tokens("the name of a trait", &[","])?);
            list.eat(",");
        }
        Ok(())
    })
}

/// Parses the argument of `#[parser(…)]`. Returns `None` for `auto`.
fn parse_algorithm(stream: &mut ParseStream<'_>) -> ParseResult<Option<Algorithm>> {
    let algorithm = Algorithm::ALL.into_iter().find(|algorithm| stream.eat_keyword(algorithm.name()));
    if algorithm.is_some() || stream.eat_keyword("auto") {
        return Ok(algorithm);
    }
    Err(stream.error_expected("`auto`, `ll1`, `descent`, `slr`, `lalr`, `lr1` or `glr`"))
}

//! Parses rules, with their alternatives, elements and terms.
//!
//! An element with a syntax error becomes an error node, so an editor still gets the rest of the rule.

use super::ast::{
    Action, Alternative, Attributes, Binding, Bounds, Element, Rule, Term, TermKind, unknown_type,
};
use super::attributes::{self, Target};
use super::counts::{check_nested_counts, parse_bounds};
use super::foreign::find_foreign_syntax_help;
use super::stream::{ParseResult, ParseStream};
use super::symbols::parse_symbol;
use crate::diagnostics::limits::{MAX_NESTING_DEPTH, MAX_RHS_LENGTH};
use crate::diagnostics::semantic_token::SemanticKind;
use crate::diagnostics::{Diagnostic, Edit};
use crate::util::ident::is_rust_keyword;
use proc_macro2::{Delimiter, Ident, Spacing, TokenStream, TokenTree};
use quote::quote;

/// Parses a rule after its keyword, up to and including its `;`. Fails only if the name is missing;
/// other errors are reported to `stream`. The caller sets `Rule::span`.
pub fn parse_rule(
    stream: &mut ParseStream<'_>,
    attributes: Attributes,
    visibility: TokenStream,
) -> ParseResult<Rule> {
    let first_token_index = stream.source_map.semantic_tokens.len();
    let name = stream.expect_declared_name(SemanticKind::Rule, "the name of the rule")?;
    let parameters = parse_angle_list(stream, |stream| {
        stream.expect_declared_name(SemanticKind::Parameter(0), "the name of a parameter")
    });
    let parameters = stream.recover(parameters).unwrap_or_default();
    let ty = parse_type_and_equals(stream);
    let alternatives = parse_alternatives(stream);
    if !stream.eat(";") {
        stream.report_expected("`|` or `;`");
    }
    for token in &mut stream.source_map.semantic_tokens[first_token_index..] {
        if matches!(token.kind, SemanticKind::Symbol | SemanticKind::Parameter(_))
            && parameters.iter().any(|parameter| parameter.text == token.name)
        {
            token.kind = SemanticKind::Parameter(first_token_index);
        }
    }
    let mut rule = Rule { attributes, visibility, span: name.span, name, parameters, ty, alternatives };
    let result = check_rule_attributes(&rule);
    stream.recover(result);
    if rule.attributes.text {
        rule.ty.get_or_insert_with(|| quote!(&'src str));
    }
    Ok(rule)
}

/// Fails if `rule` has `#[cfg]` and is private, or has `#[text]` and defines another value.
fn check_rule_attributes(rule: &Rule) -> ParseResult<()> {
    let name = &rule.name;
    if !rule.attributes.cfg.is_empty() && !rule.is_start() {
        let message =
            format!("`#[cfg]` applies to the functions of a `pub rule`, and `{}` has none", name.text);
        return Err(Diagnostic::error(name.span, message).help(attributes::CFG_HELP).into());
    }
    let defines_value = |alternative: &Alternative| {
        alternative.action.is_some()
            || alternative.variant.is_some()
            || alternative.elements.iter().any(|element| element.binding.is_some())
    };
    if rule.attributes.text && (rule.ty.is_some() || rule.alternatives.iter().any(defines_value)) {
        let message = "the value of a `#[text]` rule is its text, so it has no type, bindings or actions";
        let error = Diagnostic::error(name.span, message)
            .help("to compute a value from the text, bind a part, as in `text:#[text] (…) => { … }`");
        return Err(error.into());
    }
    Ok(())
}

/// Parses `-> Type =` or `=`. After an error in the type, it skips to the `=` and returns the
/// placeholder for an unknown type.
fn parse_type_and_equals(stream: &mut ParseStream<'_>) -> Option<TokenStream> {
    let has_arrow = stream.eat("->");
    let equals_position = find_equals(stream);
    if !has_arrow {
        if equals_position.is_none() || stream.at("=") {
            let result = expect_equals(stream);
            stream.recover(result);
            return None;
        }
        stream.report_expected("`->` or `=`");
    }
    let result = stream.parse_value_type().and_then(|ty| expect_equals(stream).map(|()| ty));
    if result.is_err()
        && let Some(position) = equals_position
    {
        stream.seek(position + 1);
    }
    Some(stream.recover(result).unwrap_or_else(|| unknown_type(true)))
}

/// Returns the position of the last `=` before the first `|`, `=>` or end of the item. No alternative
/// contains a `=`, so it is the one after the rule's type.
fn find_equals(stream: &ParseStream<'_>) -> Option<usize> {
    let is_before_end = |&offset: &usize| {
        !stream.nth_at_item_end(offset) && !stream.nth_at(offset, "|") && !stream.nth_at(offset, "=>")
    };
    let offset = (0..).take_while(is_before_end).filter(|&offset| stream.nth_at(offset, "=")).last()?;
    Some(stream.position() + offset)
}

/// Consumes a `=` that is not the start of `=>`.
fn expect_equals(stream: &mut ParseStream<'_>) -> ParseResult<()> {
    if stream.at("=>") { Err(stream.error_expected("`=`")) } else { stream.expect("=") }
}

/// Parses `<item, …>` with at least one item. Returns no items if `<` is not next.
fn parse_angle_list<T>(
    stream: &mut ParseStream<'_>,
    parse_item: fn(&mut ParseStream<'_>) -> ParseResult<T>,
) -> ParseResult<Vec<T>> {
    let mut items = Vec::new();
    if stream.eat("<") {
        items.push(parse_item(stream)?);
        while stream.eat(",") && !stream.at(">") {
            items.push(parse_item(stream)?);
        }
        stream.expect(">")?;
    }
    Ok(items)
}

/// Parses one or more alternatives, up to the end of the item or group. A leading `|` is allowed.
fn parse_alternatives(stream: &mut ParseStream<'_>) -> Vec<Alternative> {
    let mut alternatives = Vec::new();
    while alternatives.is_empty() || !stream.nth_at_item_end(0) {
        // A doc comment may precede the `|` of its alternative.
        let mut docs = if at_attributes_before_bar(stream) {
            parse_attributes(stream, &[]).docs
        } else {
            TokenStream::new()
        };
        if !stream.eat("|") && !alternatives.is_empty() {
            stream.report_expected("`|` or `;`");
        }
        let separator_span = stream.previous_span();
        let mut alternative = parse_alternative(stream);
        docs.extend(std::mem::take(&mut alternative.docs));
        alternatives.push(Alternative { docs, separator_span, ..alternative });
    }
    alternatives
}

/// Parses attributes that must be valid on one of `targets`. Returns none after an error.
fn parse_attributes(stream: &mut ParseStream<'_>, targets: &[Target]) -> Attributes {
    let result = attributes::parse_outer_attributes(stream).and_then(|pending| pending.check_target(targets));
    stream.recover(result).unwrap_or_default()
}

fn at_attributes_before_bar(stream: &ParseStream<'_>) -> bool {
    let mut offset = 0;
    while stream.nth_at(offset, "#") {
        offset += 2;
    }
    offset > 0 && stream.nth_at(offset, "|")
}

/// Returns true if no further element of the current alternative follows.
fn at_elements_end(stream: &ParseStream<'_>) -> bool {
    stream.nth_at_item_end(0) || stream.at("|") || stream.at("=>") || at_attributes_before_bar(stream)
}

/// Parses one alternative of a rule or group, and reports its syntax errors to `stream`.
fn parse_alternative(stream: &mut ParseStream<'_>) -> Alternative {
    let start = stream.position();
    // These belong to the alternative or to its first element.
    let leading = if stream.nth_at_item(0) {
        Attributes::default()
    } else {
        parse_attributes(stream, &[Target::Alternative, Target::Element])
    };
    let mut elements = Vec::new();
    if at_elements_end(stream) {
        let error = stream.error_at_cursor("this alternative is blank");
        elements.push(Element::error(error.span));
        stream.report(error.help("write the empty alternative as `()`"));
    } else {
        elements.push(parse_element(stream, &leading));
    }
    while !at_elements_end(stream) {
        let attributes = parse_attributes(stream, &[Target::Element]);
        elements.push(parse_element(stream, &attributes));
    }
    let span = match &elements[..] {
        [Element { binding: None, is_dropped: false, term, .. }] => term.span,
        _ => stream.span_since(start),
    };
    if elements.len() > MAX_RHS_LENGTH {
        stream.report(Diagnostic::error(span, format!("an alternative has at most {MAX_RHS_LENGTH} parts")));
        elements = vec![Element::error(span)];
    }
    elements.retain(|element| !is_empty_group(&element.term) || element.binding.is_some() || element.spanned);
    let mut alternative = Alternative {
        prec: leading.prec,
        docs: leading.docs,
        serde: leading.serde,
        ..Alternative::new(elements, span)
    };
    if stream.eat("=>") {
        let is_last_token = stream.nth_at_item_end(1) || stream.nth_at(1, "|") || stream.nth_at(1, "#");
        if stream.nth_ident(0).is_some() && is_last_token {
            alternative.variant = stream.expect_name_of(SemanticKind::Variant, "a name").ok();
        } else {
            alternative.action = parse_action(stream);
        }
        if alternative.variant.is_none() && alternative.action.is_none() {
            alternative.elements.push(Element { is_dropped: true, ..Element::error(span) });
        }
    }
    alternative
}

/// Returns true if `term` is `()`.
fn is_empty_group(term: &Term) -> bool {
    matches!(&term.kind, TermKind::Group(alternatives) if alternatives.len() == 1 && alternatives[0].elements.is_empty())
}

/// Parses an action after its `=>`, and skips unexpected tokens before the block. Returns `None` if
/// the alternative ends without a block.
fn parse_action(stream: &mut ParseStream<'_>) -> Option<Action> {
    let is_fallible = stream.eat("?");
    let mut span_binding = None;
    // A `|` starts `|span|` only if a block follows closely; otherwise it starts the next alternative.
    let has_block = (1..4).any(|offset| stream.nth_at_group(offset, Delimiter::Brace));
    if has_block && !stream.nth_at(2, "=>") && stream.eat("|") {
        let name = stream.expect_ident("a name for the span");
        span_binding = stream.recover(name);
        if !stream.eat("|") {
            stream.report_expected("`|`");
        }
    }
    loop {
        let body = stream.expect_block("an action in braces");
        match stream.recover(body) {
            Some(body) => {
                return Some(Action { is_fallible, span_binding, body, span: stream.previous_span() });
            }
            None if at_elements_end(stream) => return None,
            None => stream.bump(),
        }
    }
}

/// Parses `binding: @term`, after its `attributes`. More attributes may follow the `:`.
fn parse_element(stream: &mut ParseStream<'_>, attributes: &Attributes) -> Element {
    let mut greedy = attributes.greedy;
    let mut lazy_span = attributes.lazy;
    let mut is_text = attributes.text;
    let is_mutable = stream.at_keyword("mut") && stream.nth_ident(1).is_some() && stream.nth_at(2, ":");
    let is_tuple = stream.nth_at_group(0, Delimiter::Parenthesis);
    let mut binding = None;
    if is_mutable || (is_tuple || stream.nth_ident(0).is_some()) && stream.nth_at(1, ":") {
        let result = parse_binding(stream, attributes.docs.clone());
        binding = stream.recover(result);
        // Consumes the `:`.
        stream.bump();
        let term_attributes = parse_attributes(stream, &[Target::Element]);
        greedy |= term_attributes.greedy;
        is_text |= term_attributes.text;
        lazy_span = lazy_span.or(term_attributes.lazy);
    }
    let is_dropped = binding.take_if(|binding| binding.names.is_empty() && !is_tuple).is_some();
    let spanned = stream.eat_operator("@");
    let start = stream.position();
    let outer_depth = stream.depth;
    let result = parse_term(stream);
    stream.depth = outer_depth;
    let Some(mut term) = stream.recover(result) else {
        if stream.position() == start && !at_elements_end(stream) {
            stream.skip_unexpected();
        }
        return Element {
            is_dropped: binding.is_none(),
            binding,
            ..Element::error(stream.span_since(start))
        };
    };
    if let Some(span) = lazy_span {
        if greedy {
            stream.report(Diagnostic::error(span, "a part cannot be both `#[greedy]` and `#[lazy]`"));
        } else if !matches!(term.kind, TermKind::Optional(_) | TermKind::Repeat { .. }) {
            stream.report(Diagnostic::error(span, "`#[lazy]` belongs on a part with `?`, `*` or `+`"));
        }
    }
    if is_text {
        term = Term { span: term.span, kind: TermKind::Text(term.into()) };
    }
    Element { binding, is_dropped, greedy, lazy: lazy_span.is_some(), spanned, term }
}

fn parse_binding(stream: &mut ParseStream<'_>, docs: TokenStream) -> ParseResult<Binding> {
    let start = stream.position();
    let mut names = Vec::new();
    parse_pattern(stream, &mut names)?;
    Ok(Binding { pattern: stream.tokens_since(start), names, docs, span: stream.span_since(start) })
}

/// Parses a name, `_` or a tuple of patterns, and adds the names that it binds to `names`.
fn parse_pattern(stream: &mut ParseStream<'_>, names: &mut Vec<Ident>) -> ParseResult<()> {
    check_depth(stream)?;
    if let Some(parentheses) = stream.eat_group(Delimiter::Parenthesis) {
        let contents = &mut stream.enter_group(&parentheses);
        while !contents.is_empty() {
            if !contents.eat("..") {
                parse_pattern(contents, names)?;
            }
            if !contents.is_empty() {
                contents.expect(",")?;
            }
        }
        return Ok(());
    }
    if stream.nth_ident(1).is_some() {
        stream.eat_keyword("mut");
    }
    let Some(name) = stream.nth_ident(0).cloned() else { return Err(stream.error_expected("a name")) };
    let span = stream.expect_name_of(SemanticKind::Binding, "a name")?.span;
    if name == "_" {
        return Ok(());
    }
    if is_rust_keyword(&name.to_string()) {
        let error = Diagnostic::error(span, format!("`{name}` is a Rust keyword, so it cannot name a value"))
            .fix(format!("write `{name}_`"), [Edit::InsertAfter(span, "_".into())]);
        return Err(error.into());
    }
    names.push(name);
    Ok(())
}

/// Parses a difference, followed by any number of `?`, `*`, `+` and counts.
fn parse_term(stream: &mut ParseStream<'_>) -> ParseResult<Term> {
    let start = stream.position();
    let outer_depth = stream.depth;
    let mut term = parse_difference(stream)?;
    loop {
        let kind = if stream.eat_operator("?") {
            TermKind::Optional(term.into())
        } else if stream.eat_operator("*") {
            parse_repetition(stream, term, Bounds { min: 0, max: None })?
        } else if stream.eat_operator("+") {
            parse_repetition(stream, term, Bounds { min: 1, max: None })?
        } else if let Some(bounds) = parse_bounds(stream)? {
            parse_repetition(stream, term, bounds)?
        } else {
            break;
        };
        term = Term { kind, span: stream.span_since(start) };
        check_nested_counts(&term)?;
        stream.depth += 1;
        check_depth(stream)?;
    }
    stream.depth = outer_depth;
    if stream.at("-") && !stream.at("->") {
        let error = stream
            .error_since(
                start,
                "a repeat or an option is not always one token, so it cannot be an operand of `-`",
            )
            .help("repeat the whole difference, as in `(. - \";\")*`");
        return Err(error.into());
    }
    if stream.at("%") {
        return Err(stream.error_at_cursor("`%` needs a repeat before it, as in `item* % \",\"`").into());
    }
    Ok(term)
}

/// Parses the optional separator after the operator that repeats `item` within `bounds`.
fn parse_repetition(stream: &mut ParseStream<'_>, item: Term, bounds: Bounds) -> ParseResult<TermKind> {
    let is_counted = bounds.min > 1 || bounds.max.is_some();
    if is_counted && stream.at("%%") {
        let error = stream
            .error_at_cursor("a counted repetition cannot have `%%`")
            .help("write `%`, and the optional separator after it, as in `x{2,4} % \",\" \",\"?`");
        return Err(error.into());
    }
    let trailing = stream.eat_operator("%%");
    let has_separator = trailing || stream.eat_operator("%");
    let separator = if has_separator { Some(parse_difference(stream)?.into()) } else { None };
    Ok(if is_counted {
        TermKind::Counted { item: item.into(), separator, bounds }
    } else {
        TermKind::Repeat { item: item.into(), separator, at_least_one: bounds.min == 1, trailing }
    })
}

/// Parses atoms that are joined by the left-associative `-`.
fn parse_difference(stream: &mut ParseStream<'_>) -> ParseResult<Term> {
    let start = stream.position();
    let outer_depth = stream.depth;
    let mut term = parse_atom(stream)?;
    while !stream.at("->") && stream.eat_operator("-") {
        stream.depth += 1;
        let kind = TermKind::Difference(term.into(), parse_atom(stream)?.into());
        term = Term { kind, span: stream.span_since(start) };
    }
    stream.depth = outer_depth;
    Ok(term)
}

/// Fails if the nesting depth at the cursor exceeds `MAX_NESTING_DEPTH`. This bounds the recursion of
/// the parser, and of every later pass over terms.
fn check_depth(stream: &mut ParseStream<'_>) -> ParseResult<()> {
    if stream.depth <= MAX_NESTING_DEPTH {
        return Ok(());
    }
    let message = format!("groups, repeats and arguments nest more than {MAX_NESTING_DEPTH} deep");
    Err(stream.error_at_cursor(message).help("move some of them into a rule").into())
}

/// Parses a group, `.`, a literal, a regex, a name or `name<arguments>`.
fn parse_atom(stream: &mut ParseStream<'_>) -> ParseResult<Term> {
    check_depth(stream)?;
    let start = stream.position();
    if let Some(parentheses) = stream.eat_group(Delimiter::Parenthesis) {
        let span = stream.span_since(start);
        let contents = &mut stream.enter_group(&parentheses);
        let alternatives = if contents.is_empty() {
            vec![Alternative::new(Vec::new(), span)]
        } else {
            parse_group(contents)?
        };
        return Ok(Term { kind: TermKind::Group(alternatives), span });
    }
    let is_joint =
        matches!(stream.nth(0), Some(TokenTree::Punct(punct)) if punct.spacing() == Spacing::Joint);
    if is_joint && stream.at("..") {
        let error = stream
            .error_at_cursor("a rule has no ranges")
            .help("match characters with a regex, as in `r\"[a-z]\"`");
        return Err(error.into());
    }
    if stream.eat_operator(".") {
        return Ok(Term { kind: TermKind::Any, span: stream.span_since(start) });
    }
    if !stream.at_literal() && (stream.nth_ident(0).is_none() || stream.nth_at_item(0)) {
        let error = stream.error_expected("a literal, a name or a group");
        return Err(match find_foreign_syntax_help(stream) {
            Some(help) => error.help(help).into(),
            None => error,
        });
    }
    if stream.at_literal() && stream.nth(0).is_some_and(|literal| literal.to_string().starts_with('r')) {
        let regex = stream.expect_string("a regex")?;
        return Ok(Term { kind: TermKind::Regex(regex.value), span: regex.span });
    }
    match parse_symbol(stream)? {
        Term { kind: TermKind::Name(name), .. } if stream.at("<") => {
            let outer_depth = stream.depth;
            stream.depth += 1;
            let arguments = parse_angle_list(stream, parse_term);
            stream.depth = outer_depth;
            Ok(Term { kind: TermKind::Call(name, arguments?), span: stream.span_since(start) })
        }
        symbol => Ok(symbol),
    }
}

/// Parses the contents of a group. Any error in them fails the whole group.
fn parse_group(stream: &mut ParseStream<'_>) -> ParseResult<Vec<Alternative>> {
    let alternatives = parse_alternatives(stream);
    if let Some(error) = stream.first_error.take() {
        return Err(error);
    }
    stream.expect_end()?;
    for alternative in &alternatives {
        if alternative.elements.iter().any(|element| element.binding.is_some())
            || alternative.action.is_some()
            || alternative.variant.is_some()
            || alternative.prec.is_some()
            || !alternative.serde.is_empty()
        {
            let error = Diagnostic::error(
                alternative.span,
                "a group has no bindings, actions or `#[prec]` of its own",
            )
            .help("bind the whole group, as in `pair:(key \":\" value)`, or make it a rule");
            return Err(error.into());
        }
    }
    Ok(alternatives)
}

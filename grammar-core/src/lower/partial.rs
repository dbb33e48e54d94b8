//! Best-effort lowering of a grammar that has errors, for the fallback expansion.
//!
//! It edits a copy of the syntax tree until each rule has a type, such that an error in the grammar
//! causes no further errors in the Rust code that uses the generated module.

use super::ast_types::AstType;
use super::types::{self, TypeTable};
use super::{TypedRules, assign_types};
use crate::diagnostics::limits::MAX_DIAGNOSTICS;
use crate::diagnostics::semantic_token::SemanticKind;
use crate::diagnostics::{SourceMap, SpanId, find_similar_name};
use crate::syntax::ast::{
    Alternative, Attributes, ERROR_NAME, Element, File, Rule, SpannedText, Term, TermKind, unknown_type,
};
use proc_macro2::TokenStream;
use quote::quote;
use std::collections::{BTreeMap, BTreeSet};

/// The rules and types of a grammar that may have errors.
pub struct PartialGrammar {
    /// The rules without parameters and the instances, with the types that `#[ast]` gave them.
    pub rules: Vec<Rule>,
    pub ast_types: Vec<AstType>,
    types: TypeTable,
}

impl PartialGrammar {
    /// Lowers `original` as far as its errors allow. It reports nothing.
    pub fn new(original: &File, source_map: &SourceMap) -> Self {
        let mut file = original.clone();
        let untyped_names = repair_names(&mut file, source_map);
        for rule in find_ast_rules(&mut file) {
            preserve_ast_type(rule);
        }
        let is_owned = file.header.attributes.ast.as_ref().is_some_and(|options| options.is_owned);
        file.rules
            .extend(untyped_names.into_iter().map(|name| create_stub_rule(name, unknown_type(!is_owned))));
        let mut diagnostics = Vec::new();
        let mut typed = assign_types(&file, &mut diagnostics);
        // An alternative that lacks a variant name gets no variant, which the user's `match` would not cover.
        let error_spans: BTreeSet<SpanId> =
            diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).map(|error| error.span).collect();
        if !error_spans.is_empty() {
            for rule in find_ast_rules(&mut file) {
                remove_alternatives(rule, |alternative| error_spans.contains(&alternative.span));
            }
            typed = assign_types(&file, &mut diagnostics);
        }
        let TypedRules { rules, ast_types, types } = typed;
        Self { rules, ast_types, types }
    }

    /// Returns the type of the value of `element`.
    pub fn element_type(&self, element: &Element) -> TokenStream {
        self.types.compute_element_type(element)
    }

    /// Returns the type of the value of the rule or token `name`.
    pub fn symbol_type(&self, name: &str) -> TokenStream {
        self.types.compute_term_type(&Term { kind: TermKind::Name(name.into()), span: SpanId::default() })
    }
}

/// Returns the rules for which `#[ast]` may generate a type.
fn find_ast_rules(file: &mut File) -> impl Iterator<Item = &mut Rule> {
    let has_ast = file.header.attributes.ast.is_some();
    file.rules.iter_mut().filter(move |rule| has_ast && rule.ty.is_none())
}

/// Creates a rule without alternatives, which only declares the type `ty` for `name`.
fn create_stub_rule(name: String, ty: TokenStream) -> Rule {
    Rule {
        attributes: Attributes::default(),
        visibility: TokenStream::new(),
        name: SpannedText { text: name, span: SpanId::default() },
        span: SpanId::default(),
        parameters: Vec::new(),
        ty: Some(ty),
        alternatives: Vec::new(),
    }
}

/// Calls `visit` on each term of `rule`, before its subterms.
fn visit_terms(rule: &mut Rule, visit: &mut dyn FnMut(&mut Term)) {
    let mut worklist = rule.terms_mut();
    while let Some(term) = worklist.pop() {
        visit(term);
        worklist.extend(term.children_mut());
    }
}

/// Edits `file` so that no name is undefined or defined twice. Returns the names whose type is unknown:
/// `ERROR_NAME`, and the tokens whose declaration has a syntax error.
fn repair_names(file: &mut File, source_map: &SourceMap) -> BTreeSet<String> {
    let mut used_names = BTreeSet::new();
    for rule in &mut file.rules {
        visit_terms(rule, &mut |term| {
            if let TermKind::Name(name) | TermKind::Call(name, _) = &term.kind {
                used_names.insert(name.clone());
            }
        });
    }
    let mut arities: BTreeMap<String, usize> =
        file.tokens.iter().map(|token| (token.name.to_string(), 0)).collect();
    for (index, rule) in file.rules.iter_mut().enumerate() {
        let is_duplicate = arities.contains_key(&rule.name.text);
        if is_duplicate {
            rule.name.text = format!("{ERROR_NAME}{index}");
            rule.visibility = TokenStream::new();
        }
        // Neither a duplicate nor an unused template is part of the parser, but their actions are kept.
        if is_duplicate || !rule.parameters.is_empty() && !used_names.contains(&rule.name.text) {
            erase_parameters(rule);
        }
        arities.insert(rule.name.text.clone(), rule.parameters.len());
    }
    let is_layout = |name: &str| file.layout_names().iter().any(|layout_name| layout_name.text == name);
    let mut untyped_names = BTreeSet::from([ERROR_NAME.to_owned()]);
    for token in &source_map.semantic_tokens {
        if token.kind == SemanticKind::Token && !arities.contains_key(&token.name) && !is_layout(&token.name)
        {
            untyped_names.insert(token.name.clone());
        }
    }
    used_names
        .extend(file.tokens.iter().filter(|token| token.is_skipped).map(|token| token.name.to_string()));
    used_names.extend(file.rules.iter().filter(|rule| rule.is_start()).map(|rule| rule.name.text.clone()));
    replace_unresolved_names(file, &arities, &used_names, &untyped_names);
    untyped_names
}

/// Replaces each reference that does not match `arities` and is not in `untyped_names`. The replacement
/// is a similar name that is not in `used_names`, since a name that is being edited leaves its
/// definition unused, or else `ERROR_NAME`.
fn replace_unresolved_names(
    file: &mut File,
    arities: &BTreeMap<String, usize>,
    used_names: &BTreeSet<String>,
    untyped_names: &BTreeSet<String>,
) {
    let unused = arities.iter().filter(|&(name, &arity)| arity == 0 && !used_names.contains(name));
    let unused_names: Vec<&str> = unused.map(|(name, _)| name.as_str()).collect();
    let mut remaining_searches = MAX_DIAGNOSTICS;
    for rule in &mut file.rules {
        let parameters = rule.parameters.clone();
        visit_terms(rule, &mut |term| {
            let (name, argument_count) = match &term.kind {
                TermKind::Name(name) if parameters.iter().any(|parameter| parameter.text == *name) => return,
                TermKind::Name(name) if untyped_names.contains(name) => return,
                TermKind::Name(name) => (name, 0),
                TermKind::Call(name, arguments) => (name, arguments.len()),
                _ => return,
            };
            if arities.get(name) == Some(&argument_count) {
                return;
            }
            let mut replacement = None;
            if remaining_searches > 0 {
                remaining_searches -= 1;
                let has_same_case = |other: &&str| {
                    other.starts_with(char::is_uppercase) == name.starts_with(char::is_uppercase)
                };
                replacement = find_similar_name(name, unused_names.iter().copied().filter(has_same_case));
            }
            term.kind = TermKind::Name(replacement.unwrap_or(ERROR_NAME).into());
        });
    }
}

/// Turns `rule` into one with a type and without parameters, which become error nodes of unknown type.
fn erase_parameters(rule: &mut Rule) {
    let parameters = std::mem::take(&mut rule.parameters);
    let substitution =
        parameters.iter().map(|parameter| (parameter.text.as_str(), unknown_type(true))).collect();
    types::substitute_in_rule(rule, &substitution);
    rule.ty.get_or_insert_with(|| quote!(()));
    visit_terms(rule, &mut |term| {
        if matches!(&term.kind, TermKind::Name(name) if substitution.contains_key(name.as_str())) {
            term.kind = TermKind::Name(ERROR_NAME.into());
        }
    });
}

/// Keeps `rule` eligible for a generated type, which an action would prevent. It removes the actions
/// that are probably errors: those beside a variant name or an error node.
fn preserve_ast_type(rule: &mut Rule) {
    let has_error = |alternative: &Alternative| alternative.elements.iter().any(Element::is_error);
    let has_variant_names = rule.alternatives.iter().any(|alternative| alternative.variant.is_some());
    for alternative in &mut rule.alternatives {
        if alternative.action.is_some() && (has_variant_names || has_error(alternative)) {
            alternative.action = None;
            alternative.elements.push(Element { is_dropped: true, ..Element::error(alternative.span) });
        }
    }
    remove_alternatives(rule, has_error);
}

/// Removes the alternatives that satisfy `has_error` and have neither a variant name nor an action. If
/// none would remain, the first is kept.
fn remove_alternatives(rule: &mut Rule, has_error: impl Fn(&Alternative) -> bool) {
    let original_count = rule.alternatives.len();
    let first = rule.alternatives.first().cloned();
    rule.alternatives.retain(|alternative| {
        alternative.variant.is_some() || alternative.action.is_some() || !has_error(alternative)
    });
    match &rule.alternatives[..] {
        [] => rule.alternatives.extend(first),
        // A variant name shows that the type is an enum, and a single alternative would make it a struct.
        [only] if original_count > 1 && only.variant.is_some() => rule.alternatives.push(only.clone()),
        _ => {}
    }
}

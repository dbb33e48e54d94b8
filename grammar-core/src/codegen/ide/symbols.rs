//! Emits a Rust item for each name that the grammar declares, and a reference to it for each use of that
//! name. An editor then provides navigation, hover and rename inside the grammar.

use crate::codegen::docs;
use crate::codegen::fallback::{Stub, emit_rule_docs, qualify_action_names};
use crate::diagnostics::SpanId;
use crate::diagnostics::semantic_token::{SemanticKind, SemanticToken};
use crate::syntax::ast::{Rule, Token, TokenDefinition};
use crate::syntax::respan;
use crate::util::ident::is_rust_keyword;
use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::quote;
use std::collections::{BTreeMap, BTreeSet};

impl Stub<'_> {
    /// Emits the items and the references, inside an anonymous constant so that completion does not offer
    /// them elsewhere.
    pub(super) fn emit_symbol_items(&self) -> TokenStream {
        let rules: BTreeMap<SpanId, &Rule> =
            self.file.rules.iter().map(|rule| (rule.name.span, rule)).collect();
        let tokens: BTreeMap<SpanId, &Token> =
            self.file.tokens.iter().map(|token| (token.name.span, token)).collect();
        let mut parameters: BTreeMap<SpanId, Vec<&SemanticToken<SpanId>>> = BTreeMap::new();
        let mut declarations: BTreeMap<(bool, &str), &SemanticToken<SpanId>> = BTreeMap::new();
        for occurrence in &self.source_map.semantic_tokens {
            match occurrence.kind {
                SemanticKind::Parameter(rule) => {
                    parameters.entry(self.source_map.semantic_tokens[rule].span).or_default().push(occurrence)
                }
                SemanticKind::Rule | SemanticKind::Token | SemanticKind::Precedence | SemanticKind::Mode
                    if occurrence.item_span.is_some() =>
                {
                    let first = declarations
                        .entry((occurrence.kind == SemanticKind::Mode, &occurrence.name))
                        .or_insert(occurrence);
                    if first.kind == SemanticKind::Precedence && occurrence.kind != SemanticKind::Precedence {
                        *first = occurrence;
                    }
                }
                _ => {}
            }
        }
        let mut symbols = self.emit_imports();
        let mut modes = quote!(
            pub const main: () = ();
        );
        for occurrence in declarations
            .values()
            .filter(|occurrence| (occurrence.kind, &*occurrence.name) != (SemanticKind::Mode, "main"))
        {
            let Some(name) = self.to_ident(occurrence) else { continue };
            match (occurrence.kind, rules.get(&occurrence.span)) {
                (SemanticKind::Mode, _) => {
                    modes.extend(quote!(#[doc = " A mode of the lexer."] pub const #name: () = ();))
                }
                (SemanticKind::Precedence, _) => {
                    symbols.extend(quote!(#[doc = " A level of precedence."] pub const #name: () = ();))
                }
                (_, Some(rule)) => symbols.extend(self.emit_rule_item(
                    &name,
                    rule,
                    parameters.get(&occurrence.span).map_or(&[], |occurrences| occurrences),
                )),
                _ => {
                    let docs = tokens.get(&occurrence.span).map(|token| emit_token_docs(token));
                    let ty = qualify_action_names(self.grammar.symbol_type(&occurrence.name));
                    symbols.extend(quote!(#docs pub fn #name<'src>() -> #ty { loop {} }));
                }
            }
        }
        let declared: BTreeSet<SpanId> = declarations.values().map(|occurrence| occurrence.span).collect();
        let uses = self.source_map.semantic_tokens.iter().filter(|occurrence| {
            !declared.contains(&occurrence.span) && !self.source_map.is_in_file(occurrence.span)
        });
        // Renaming a constant or a type in Rust must also rename the references in the grammar.
        let kinds: BTreeSet<&str> = self
            .collect_kinds()
            .map(|kind| kind.0)
            .filter(|name| !name.contains(char::is_lowercase))
            .collect();
        let types: BTreeSet<String> =
            self.grammar.ast_types.iter().map(|node| node.name.to_string()).collect();
        let uses =
            uses.filter_map(|occurrence| match (occurrence.kind.namespace()?, self.to_ident(occurrence)?) {
                (SemanticKind::Symbol, name) => {
                    let kind = kinds.contains(occurrence.name.as_str()).then(|| quote!(kind::#name;));
                    let ty = types.contains(&occurrence.name).then(|| quote!(let _: ast::#name;));
                    Some(quote!(grammar::#name; #kind #ty))
                }
                (SemanticKind::Mode, name) => Some(quote!(modes::#name;)),
                _ => None,
            });
        let shared = self.emit_shared_variant_uses();
        quote!(const _: () = { #(#uses)* #shared mod grammar { #symbols } mod modes { #modes } };)
    }

    /// Returns the identifier for `occurrence`, with its span, or `None` for a literal or a keyword that
    /// cannot be a raw identifier.
    fn to_ident(&self, occurrence: &SemanticToken<SpanId>) -> Option<Ident> {
        let name = occurrence.name.as_str();
        let span = self.resolve_span(occurrence.span);
        match occurrence.kind {
            SemanticKind::Literal => None,
            _ if ["_", "Self", "crate", "self", "super"].contains(&name) => None,
            _ if is_rust_keyword(name) => Some(Ident::new_raw(name, span)),
            _ => Some(Ident::new(name, span)),
        }
    }

    /// Emits the function `name` that stands for `rule`. The parameters of the rule are types in its body.
    fn emit_rule_item(
        &self,
        name: &Ident,
        rule: &Rule,
        parameters: &[&SemanticToken<SpanId>],
    ) -> TokenStream {
        let (declared, used): (Vec<&SemanticToken<SpanId>>, Vec<_>) =
            parameters.iter().partition(|occurrence| occurrence.item_span.is_some());
        let [declared, mut used] = [declared, used].map(|occurrences| {
            occurrences.into_iter().filter_map(|occurrence| self.to_ident(occurrence)).collect::<Vec<_>>()
        });
        let mut ty = qualify_action_names(self.grammar.symbol_type(&rule.name.text));
        if !declared.is_empty() {
            let actions = rule
                .alternatives
                .iter()
                .filter_map(|alternative| Some(alternative.action.as_ref()?.body.stream()));
            for code in actions.chain(rule.attributes.recover.clone()).chain(rule.ty.clone()) {
                collect_matching_identifiers(code, &|identifier| declared.contains(identifier), &mut used);
            }
            ty = rule.ty.clone().map_or_else(|| quote!(()), |ty| respan(ty, Span::call_site()));
        }
        let generics = self.file.header.generics.iter().map(|generic| &generic.declaration);
        let docs = emit_rule_docs(rule);
        let signature_parameters = respan(quote!(#(, #declared)*), Span::call_site());
        quote! {
            #docs
            pub fn #name<'src #(, #generics)* #signature_parameters>() -> #ty {
                #(#[doc = " A parameter of the rule."] pub struct #declared;)*
                #(let _: #used;)*
                loop {}
            }
        }
    }

    /// Emits a reference to a variant and its fields for each of its alternatives but the first, which
    /// defines them.
    fn emit_shared_variant_uses(&self) -> TokenStream {
        let mut patterns = Vec::new();
        for node in &self.grammar.ast_types {
            let ty = &node.name;
            let alternatives = &self.grammar.rules[node.rule].alternatives;
            for variant in &node.variants {
                for alternative in variant.alternatives.iter().map(|&index| &alternatives[index]).skip(1) {
                    let mut name = variant.name.clone();
                    alternative
                        .variant
                        .iter()
                        .for_each(|declared_name| name.set_span(self.resolve_span(declared_name.span)));
                    let bindings = alternative.elements.iter().filter_map(|element| element.binding.as_ref());
                    let fields =
                        bindings.flat_map(|binding| &binding.names).filter(|_| variant.has_named_fields);
                    patterns.push(quote!(ast::#ty::#name { #(#fields: _,)* .. }));
                }
            }
        }
        quote!(#(if let #patterns = loop {} {})*)
    }
}

/// Emits the user's doc comment of `token`, followed by its declaration.
fn emit_token_docs(token: &Token) -> TokenStream {
    let definition = match &token.definition {
        TokenDefinition::Literal(text) => format!("{text:?}"),
        TokenDefinition::Regex(regex) if regex.contains('"') => format!("r#\"{regex}\"#"),
        TokenDefinition::Regex(regex) => format!("r\"{regex}\""),
        TokenDefinition::Nested(open, close) => format!("nested({open:?}, {close:?})"),
        TokenDefinition::External(variant) => variant.pattern.to_string(),
    };
    let keyword = if token.is_skipped { "skip" } else { "token" };
    docs::join_docs(
        &token.attributes.docs,
        &docs::emit_code_block(&format!("{keyword} {} = {definition}", token.name)),
    )
}

/// Appends the identifiers in `code` that satisfy `predicate` to `found`.
fn collect_matching_identifiers(
    code: TokenStream,
    predicate: &dyn Fn(&Ident) -> bool,
    found: &mut Vec<Ident>,
) {
    for tree in code {
        match tree {
            TokenTree::Group(group) => collect_matching_identifiers(group.stream(), predicate, found),
            TokenTree::Ident(identifier) if predicate(&identifier) => found.push(identifier),
            _ => {}
        }
    }
}

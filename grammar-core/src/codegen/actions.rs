//! Emits the items of the module `actions`. Each piece of user code becomes a function whose parameters are
//! the only local names that it sees.

use super::types::TypeContext;
use super::{ACTION_ORIGIN_PREFIX, Generator, emit_allow, emit_doc, retain_imports, to_literal};
use crate::diagnostics::SpanId;
use crate::grammar::{ProductionId, RuleId, TokenId};
use crate::lower::AlternativeCode;
use crate::syntax::ast::{Action, ExternalToken};
use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::{format_ident, quote};
use std::collections::BTreeSet;

/// The lints that are allowed in code that `grammar!` includes from a file. All its tokens have the span of the
/// file's path, so `cargo fix` would apply the suggestions of these lints to that path.
const INCLUDED_CODE_LINTS: &str = "unused_variables unused_mut unused_parens unused_braces unused_imports \
    unused_labels unused_qualifications redundant_semicolons clippy::all clippy::pedantic";

impl Generator<'_> {
    /// Emits the path by which `parser` calls the function `name` of `rule`.
    pub(super) fn emit_action_path(&self, rule: RuleId, name: &Ident) -> TokenStream {
        let turbofish = self.scope.emit_turbofish(None);
        if self.has_own_impl(rule) {
            quote!(actions::__Linted::#name #turbofish)
        } else {
            quote!(actions::#name #turbofish)
        }
    }

    /// Returns true if `rule` has an `#[expect]`. Its functions then share an `impl` with that attribute, so
    /// that any one of them can fulfill it.
    fn has_own_impl(&self, rule: RuleId) -> bool {
        crate::syntax::contains_identifier(&self.code.rules[rule.0].lints, "expect")
    }

    /// Returns the name of the function that extracts the payload of the external `token`.
    pub(super) fn payload_function_name(&self, token: TokenId) -> Ident {
        format_ident!("__{}_payload", self.names.token(token).to_string().to_lowercase())
    }

    /// Emits the user's code: the functions in `used_names`, the `#[scan]` functions, and those for an
    /// external lexer.
    pub(super) fn emit_actions(&self, used_names: &BTreeSet<String>) -> TokenStream {
        let grammar = self.grammar;
        let is_used = |name: &Ident| used_names.contains(&name.to_string());
        let mut items: Vec<TokenStream> = Vec::new();
        if used_names.contains("__Linted") {
            items.push(quote! { pub(super) struct __Linted; const _: __Linted = __Linted; });
        }
        for rule in grammar.named_rules() {
            let code = &self.code.rules[rule.0];
            let mut functions = Vec::new();
            for &id in &grammar.bnf.rules[rule.0] {
                let alternative = &self.code.alternatives[&id];
                functions.extend(
                    alternative
                        .action
                        .iter()
                        .filter(|_| is_used(self.names.action(id)))
                        .map(|action| self.emit_action(id, alternative, action)),
                );
            }
            if let (Some(value), Some(name)) =
                (&code.recover, self.names.recovery(rule).filter(|name| is_used(name)))
            {
                let span = code.recover_span.as_ref().map(|name| quote!(#name: __runtime::Span,));
                let ty = self.emit_rule_type(rule, TypeContext::Actions);
                functions.push(self.emit_user_function(
                    name,
                    grammar[rule].span,
                    &quote!(#span),
                    &ty,
                    &quote!({ #value }),
                ));
            }
            let lints = &code.lints;
            items.push(if self.has_own_impl(rule) && !functions.is_empty() {
                quote!(#lints impl __Linted { #(#functions)* })
            } else {
                quote!(#(#lints #functions)*)
            });
        }
        for (pattern, path) in &self.code.scan_functions {
            let name = format_ident!("__SCAN_{pattern}");
            items.push(quote!(pub(super) const #name: fn(&str, &str) -> __runtime::Option<usize> = #path;));
        }
        items.extend(self.header.external_lexer.as_ref().map(|lexer| {
            self.emit_token_functions(&self.scope.emit_action_type(&lexer.token_type, "token"), used_names)
        }));
        items.extend(retain_imports::retain_imports(self.collect_unused_code(used_names)));
        items.into_iter().collect()
    }

    /// Returns the user code that is not emitted: that of unreachable rules and unused payloads. rustc does
    /// not check it.
    fn collect_unused_code(&self, used_names: &BTreeSet<String>) -> TokenStream {
        let mut code = TokenStream::new();
        let reachable = self.grammar.bnf.find_reachable_rules();
        let reachable_spans: BTreeSet<SpanId> =
            reachable.iter().map(|rule| self.grammar.rules[rule].span).collect();
        for rule in self.file.rules.iter().filter(|rule| !reachable_spans.contains(&rule.name.span)) {
            code.extend(rule.rust_code());
        }
        for (token, external) in &self.code.external_tokens {
            if let Some((ty, value)) = &external.payload
                && !used_names.contains(&self.payload_function_name(*token).to_string())
            {
                code.extend(quote!(#ty #value));
            }
        }
        code
    }

    /// Emits the function for `action`, which belongs to the alternative `id`.
    fn emit_action(&self, id: ProductionId, code: &AlternativeCode, action: &Action) -> TokenStream {
        let production = &self.grammar.bnf[id];
        let bindings =
            production.rhs.iter().filter(|symbol_ref| symbol_ref.is_value_used).zip(&code.bindings).map(
                |(symbol_ref, binding)| {
                    let pattern = &binding.pattern;
                    let ty = self.emit_symbol_type(symbol_ref, TypeContext::Actions);
                    quote!(#pattern: #ty,)
                },
            );
        let parameters =
            bindings.chain(action.span_binding.iter().map(|span| quote!(#span: __runtime::Span,))).collect();
        let ty = self.emit_rule_type(production.rule, TypeContext::Actions);
        let body = &action.body;
        let ty = if action.is_fallible { quote!(__runtime::ActionResult<#ty>) } else { ty };
        self.emit_user_function(self.names.action(id), action.span, &parameters, &ty, &quote!(#body))
    }

    /// Emits a function with the user's `body`, which is at `span` in the grammar. The module's arguments
    /// follow `parameters`.
    fn emit_user_function(
        &self,
        name: &Ident,
        span: SpanId,
        parameters: &TokenStream,
        ty: &TokenStream,
        body: &TokenStream,
    ) -> TokenStream {
        let user_arguments =
            self.header.arguments.iter().map(|(name, ty)| quote!(#[allow(unused_variables)] #name: #ty,));
        let generics = self.header.generics.iter().map(|generic| &generic.declaration);
        let origin = self
            .writes_to_file
            .then(|| self.source_map.format_line(span))
            .flatten()
            .map(|line| emit_doc(&format!("{ACTION_ORIGIN_PREFIX}{line}")));
        let is_included = !self.writes_to_file && self.source_map.format_position(span).is_some();
        let allow = is_included.then(|| emit_allow(INCLUDED_CODE_LINTS));
        quote! {
            #origin
            #allow
            #[inline]
            pub(super) fn #name<'src #(, #generics)*>(#parameters #(#user_arguments)*) -> #ty #body
        }
    }

    /// Emits `__kind`, which classifies a token of an external lexer, and the payload functions in
    /// `used_names`.
    fn emit_token_functions(&self, token_type: &TokenStream, used_names: &BTreeSet<String>) -> TokenStream {
        let allow =
            emit_allow("unused_variables unused_mut unreachable_patterns clippy::all clippy::pedantic");
        let external_tokens = &self.code.external_tokens;
        let kinds = external_tokens.iter().map(|(token, _)| to_literal(token.0));
        let patterns = external_tokens.iter().map(|(_, external)| &external.pattern);
        let payload = |(token, ExternalToken { pattern, payload }): &(TokenId, ExternalToken)| {
            let name = self.payload_function_name(*token);
            let (ty, value) = payload.as_ref()?;
            let unguarded = pattern
                .clone()
                .into_iter()
                .take_while(|tree| !matches!(tree, TokenTree::Ident(word) if word == "if"));
            let ty = self.scope.emit_action_type(ty, &self.names.token(*token).to_string());
            used_names.contains(&name.to_string()).then(|| {
                quote! {
                    #allow
                    pub(super) fn #name<'src>(__token: #token_type) -> __runtime::Option<#ty> {
                        match __token {
                            #(#unguarded)* => __runtime::Option::Some(#value),
                            _ => __runtime::Option::None,
                        }
                    }
                }
            })
        };
        let payloads = external_tokens.iter().filter_map(payload);
        quote! {
            #allow
            pub(super) fn __kind<'src>(__token: &#token_type) -> __runtime::Option<u16> {
                match __token {
                    #(#patterns => __runtime::Option::Some(#kinds),)*
                    _ => __runtime::Option::None,
                }
            }
            #(#payloads)*
        }
    }
}

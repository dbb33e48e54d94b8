//! Emits the user's code in a stub. Each piece is a function of its own, in a module where no generated name
//! is in scope.

use super::{Stub, qualify_action_names};
use crate::codegen::retain_imports;
use crate::codegen::types::emit_tuple;
use crate::syntax::ast::{Action, Alternative, Element, ExternalToken, Rule, TokenDefinition};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use std::collections::BTreeSet;

/// The parameters, the return type and the body of a function.
type UserFunction = [TokenStream; 3];

impl Stub<'_> {
    /// Emits the module `code`. If it `is_for_editor`, it includes the actions of alternatives with errors,
    /// and type checks for alternatives without an action.
    pub fn emit_user_code(&self, is_for_editor: bool) -> TokenStream {
        let header = &self.file.header;
        let mut functions = Vec::new();
        let mut unchecked = TokenStream::new();
        let ast_rules: BTreeSet<usize> = self.grammar.ast_types.iter().map(|node| node.rule).collect();
        for (index, rule) in self.grammar.rules.iter().enumerate() {
            let value = rule.attributes.recover.iter().filter(|_| rule.attributes.bare_recover.is_none());
            let span = rule.attributes.recover_span.as_ref().map(|name| quote!(#name: __runtime::Span,));
            functions.extend(value.map(|value| [quote!(#span), emit_rule_type(rule), quote!({ #value })]));
            for alternative in rule.alternatives.iter().filter(|_| !ast_rules.contains(&index)) {
                // An error node may have been a binding, which rustc would report as undefined in the action.
                let hides_binding = |element: &Element| element.is_error() && element.binding.is_none();
                match &alternative.action {
                    Some(action) if !is_for_editor && alternative.elements.iter().any(hides_binding) => {
                        unchecked.extend(action.body.stream());
                    }
                    Some(action) => functions.push(self.emit_action(rule, alternative, action)),
                    None if is_for_editor && rule.ty.is_some() && !rule.attributes.text => {
                        functions.extend(self.emit_default_value(rule, alternative));
                    }
                    None => {}
                }
            }
        }
        let arguments = header.arguments.iter().map(|(name, ty)| quote!(#name: #ty,));
        let arguments: TokenStream = arguments.collect();
        functions.iter_mut().for_each(|[parameters, ..]| parameters.extend(arguments.clone()));
        for token in &self.file.tokens {
            let scan = token.attributes.scan.iter();
            functions.extend(scan.map(|path| {
                [quote!(), quote!(fn(&str, &str) -> __runtime::Option<usize>), quote!({ #path })]
            }));
            if let (TokenDefinition::External(ExternalToken { pattern, payload }), Some(lexer)) =
                (&token.definition, &header.external_lexer)
            {
                let (ty, value) = payload
                    .as_ref()
                    .map_or((quote!(()), quote!(())), |(ty, value)| (ty.clone(), quote!(#value)));
                let token = &lexer.token_type;
                functions.push([
                    quote!(token: #token),
                    ty,
                    quote!({ match token { #pattern => #value, _ => ::core::unreachable!() } }),
                ]);
            }
        }
        let generics = header.generics.iter().map(|generic| &generic.declaration);
        let generics = quote!('src #(, #generics)*);
        let functions = functions.into_iter().enumerate().map(|(index, [parameters, ty, body])| {
            let name = format_ident!("__{index}");
            qualify_action_names(quote!(fn #name<#generics>(#parameters) -> #ty #body))
        });
        let imports = self.emit_imports();
        let unchecked = retain_imports::retain_imports(unchecked);
        quote!(mod code { #imports #unchecked impl super::Parser<'_> { #(#functions)* } })
    }

    /// Emits a function that has a type error at `alternative` if its default value does not have the type of
    /// `rule`.
    fn emit_default_value(&self, rule: &Rule, alternative: &Alternative) -> Option<UserFunction> {
        let used_elements =
            alternative.elements.iter().zip(alternative.default_value_mask()).filter(|(_, is_used)| *is_used);
        let ty = emit_tuple(
            &used_elements.map(|(element, _)| self.grammar.element_type(element)).collect::<Vec<_>>(),
        );
        let value = Ident::new("__value", self.source_map.token_spans(alternative.separator_span).0);
        (!alternative.elements.iter().any(Element::is_error))
            .then(|| [quote!(#value: #ty,), emit_rule_type(rule), quote!({ #value })])
    }

    /// Emits the function for `action`. A binding that repeats an earlier name is omitted.
    fn emit_action(&self, rule: &Rule, alternative: &Alternative, action: &Action) -> UserFunction {
        let mut bound_names: BTreeSet<String> =
            self.file.header.arguments.iter().map(|(name, _)| name.to_string()).collect();
        let mut bind_names = |names: &[Ident]| names.iter().all(|name| bound_names.insert(name.to_string()));
        let mut parameters = TokenStream::new();
        for element in &alternative.elements {
            if let Some(binding) = element.binding.as_ref().filter(|binding| bind_names(&binding.names)) {
                let pattern = &binding.pattern;
                let ty = self.grammar.element_type(element);
                parameters.extend(quote!(#pattern: #ty,));
            }
        }
        let span = action.span_binding.iter().filter(|&name| bind_names(std::slice::from_ref(name)));
        parameters.extend(span.map(|span| quote!(#span: __runtime::Span,)));
        let ty = emit_rule_type(rule);
        let body = &action.body;
        [
            parameters,
            if action.is_fallible { quote!(__runtime::ActionResult<#ty>) } else { ty },
            quote!(#body),
        ]
    }
}

/// Emits the declared type of `rule`, or `()`.
fn emit_rule_type(rule: &Rule) -> TokenStream {
    rule.ty.clone().unwrap_or_else(|| quote!(()))
}

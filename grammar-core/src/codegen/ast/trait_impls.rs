//! Emits the impls of standard traits that `derive` cannot give: those that disregard spans, for
//! `#[ast(ignore_spans)]`, and those that check the stack, on a cycle of types without a `Boxed`.

use super::fields::{
    emit_binding_pattern, emit_field_match, emit_lifetime, emit_pair_arms, emit_variant, emit_variant_path,
    enumerate_members, unraw,
};
use crate::codegen::to_literal;
use crate::lower::ast_types::{AstType, FieldType, Variant};
use proc_macro2::TokenStream;
use quote::quote;

/// A generated type, and how its impls differ from derived ones.
pub struct TraitEmitter<'a> {
    pub node: &'a AstType,
    pub ignores_spans: bool,
    pub checks_stack: bool,
}

impl TraitEmitter<'_> {
    /// Emits the impl of the trait `name`, or `None` if it can be derived.
    pub fn emit_impl(&self, name: &str) -> Option<TokenStream> {
        if !self.ignores_spans && !self.checks_stack {
            return None;
        }
        let ordering = quote!(::core::cmp::Ordering);
        let (path, signature, mut body) = match name {
            "Clone" if self.checks_stack => {
                (quote!(clone::Clone), quote!(clone(&self) -> Self), self.emit_clone())
            }
            "Debug" => (
                quote!(fmt::Debug),
                quote!(fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result),
                self.emit_debug(),
            ),
            "PartialEq" => (quote!(cmp::PartialEq), quote!(eq(&self, other: &Self) -> bool), self.emit_eq()),
            "Hash" => (
                quote!(hash::Hash),
                quote!(hash<H_: ::core::hash::Hasher>(&self, state: &mut H_)),
                self.emit_hash(),
            ),
            "Ord" => (
                quote!(cmp::Ord),
                quote!(cmp(&self, other: &Self) -> #ordering),
                self.emit_comparison(&quote!(Ord::cmp), &quote!(#ordering::Equal)),
            ),
            "PartialOrd" => (
                quote!(cmp::PartialOrd),
                quote!(partial_cmp(&self, other: &Self) -> runtime::Option<#ordering>),
                self.emit_comparison(
                    &quote!(PartialOrd::partial_cmp),
                    &quote!(runtime::Option::Some(#ordering::Equal)),
                ),
            ),
            _ => return None,
        };
        if self.checks_stack && name == "Debug" {
            body = quote!(runtime::format_with_stack(f, |f| #body));
        } else if self.checks_stack {
            body = quote!(runtime::ensure_stack(|| { #body }));
        }
        let ty = self.node.ty();
        let lifetime = emit_lifetime(self.node);
        Some(quote!(impl #lifetime ::core::#path for #ty { fn #signature { #body } }))
    }

    /// Emits the part of the reference `value` that the impls read.
    fn emit_content(&self, field_type: &FieldType, value: &TokenStream) -> TokenStream {
        if self.ignores_spans { emit_without_spans(field_type, value) } else { value.clone() }
    }

    /// Emits the body of `Clone::clone`.
    fn emit_clone(&self) -> TokenStream {
        let arm = |variant: &Variant| {
            let (pattern, variables) = emit_binding_pattern(self.node, variant);
            let values: Vec<TokenStream> =
                variables.iter().map(|variable| quote!(::core::clone::Clone::clone(#variable))).collect();
            let clone = emit_variant(self.node, variant, &values, &quote!(*span));
            quote!(#pattern => #clone,)
        };
        let arms = self.node.variants.iter().map(arm);
        quote!(match self { #(#arms)* })
    }

    /// Emits the body of `Debug::fmt`.
    fn emit_debug(&self) -> TokenStream {
        let arm = |variant: &Variant| {
            let (pattern, variables) = emit_binding_pattern(self.node, variant);
            let name = unraw(&variant.name);
            let begin = if variant.has_named_fields { quote!(debug_struct) } else { quote!(debug_tuple) };
            let emit_field = |label: &str, value: TokenStream| {
                let label = variant.has_named_fields.then(|| quote!(#label,));
                quote!(.field(#label &#value))
            };
            let fields = variant.fields.iter().zip(&variables);
            let fields = fields.map(|(field, variable)| {
                emit_field(&unraw(&field.name), self.emit_content(&field.ty, variable))
            });
            let span = (!self.ignores_spans).then(|| emit_field("span", quote!(span)));
            quote!(#pattern => f.#begin(#name) #(#fields)* #span .finish(),)
        };
        let arms = self.node.variants.iter().map(arm);
        quote!(match self { #(#arms)* })
    }

    /// Emits the body of `PartialEq::eq`.
    fn emit_eq(&self) -> TokenStream {
        let emit_step = |field_type: &FieldType, left: &TokenStream, right: &TokenStream| {
            let [left, right] = [left, right].map(|value| self.emit_content(field_type, value));
            quote!(#left == #right &&)
        };
        let last = if self.ignores_spans { quote!(true) } else { quote!(span == other_span) };
        let arms = emit_pair_arms(self.node, &emit_step, &last);
        quote!(match (self, other) { #arms _ => false })
    }

    /// Emits the body of `Hash::hash`.
    fn emit_hash(&self) -> TokenStream {
        let add = |value: TokenStream| quote!(::core::hash::Hash::hash(&#value, state););
        let variant = (!self.node.is_struct).then(|| add(quote!(::core::mem::discriminant(self))));
        let fields = emit_field_match(self.node, &quote!(self), &|field_type, value| {
            add(self.emit_content(field_type, value))
        });
        let span = (!self.ignores_spans).then(|| add(quote!(self.span())));
        quote!(#variant #fields #span)
    }

    /// Emits the body of a lexicographic comparison by the function `compare`, which returns `equal` for equal
    /// fields.
    fn emit_comparison(&self, compare: &TokenStream, equal: &TokenStream) -> TokenStream {
        let emit_step = |field_type: &FieldType, left: &TokenStream, right: &TokenStream| {
            let [left, right] = [left, right].map(|value| self.emit_content(field_type, value));
            quote!(match ::core::cmp::#compare(&#left, &#right) { #equal => {} unequal => return unequal })
        };
        let last =
            if self.ignores_spans { equal.clone() } else { quote!(::core::cmp::#compare(span, other_span)) };
        let arms = emit_pair_arms(self.node, &emit_step, &last);
        let paths = self.node.variants.iter().map(|variant| emit_variant_path(self.node, variant));
        let ranks = (0_usize..).map(to_literal);
        quote! {
            let rank = |node: &Self| match node { #(#paths { .. } => #ranks,)* };
            match (self, other) { #arms _ => ::core::cmp::#compare(&rank(self), &rank(other)) }
        }
    }
}

/// Returns true if `field_type` contains a `Spanned` outside any node.
fn has_span(field_type: &FieldType) -> bool {
    match field_type {
        FieldType::Spanned(_) => true,
        FieldType::Optional(item) | FieldType::List(item) => has_span(item),
        FieldType::Tuple(members) => members.iter().any(has_span),
        _ => false,
    }
}

/// Emits the content of the reference `value` without the spans that `@` adds.
fn emit_without_spans(field_type: &FieldType, value: &TokenStream) -> TokenStream {
    match field_type {
        FieldType::Spanned(item) => emit_without_spans(item, &quote!((&#value.value))),
        FieldType::Optional(item) if has_span(item) => {
            let item = emit_without_spans(item, &quote!(item));
            quote!(#value.as_ref().map(|item| #item))
        }
        FieldType::List(item) if has_span(item) => {
            let item = emit_without_spans(item, &quote!(item));
            quote!(#value.iter().map(|item| #item).collect::<runtime::Vec<_>>())
        }
        FieldType::Tuple(members) if has_span(field_type) => {
            let members = enumerate_members(members)
                .map(|(member, index)| emit_without_spans(member, &quote!((&#value.#index))));
            quote!((#(#members,)*))
        }
        _ => value.clone(),
    }
}

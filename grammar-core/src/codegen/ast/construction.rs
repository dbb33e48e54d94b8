//! Emits the construction of a value of a generated type. It is emitted in place, because a function for each
//! alternative would cost rustc a millisecond each.

use super::fields::{emit_variant, emit_variant_path, enumerate_members};
use crate::codegen::Generator;
use crate::codegen::types::TypeContext;
use crate::grammar::ProductionId;
use crate::lower::ast_types::FieldType;
use crate::syntax::rebuild_group;
use crate::util::ident::Namespace;
use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};

impl Generator<'_> {
    /// Emits the statements and the expression that build the variant of the alternative `id` from the
    /// `values` of its bound symbols. `span` is `None` for a type without fields.
    pub(in crate::codegen) fn emit_construction(
        &self,
        id: ProductionId,
        (node, variant): (usize, usize),
        (values, span): (Vec<TokenStream>, Option<TokenStream>),
        locals: &mut Namespace,
    ) -> (TokenStream, TokenStream) {
        let node = &self.code.ast_types[node];
        let mut statements = TokenStream::new();
        let mut fields = Vec::new();
        let variant = &node.variants[variant];
        let symbol_refs = self.grammar.bnf[id].rhs.iter().filter(|symbol_ref| symbol_ref.is_value_used);
        for ((symbol_ref, binding), value) in
            symbol_refs.zip(&self.code.alternatives[&id].bindings).zip(values)
        {
            let is_direct = binding.name().is_some() && {
                let field_type = &variant.fields[fields.len()].ty;
                matches!(field_type, FieldType::Boxed(_) | FieldType::OwnedText)
                    || !needs_conversion(field_type)
            };
            if is_direct {
                fields.push(value);
            } else {
                let pattern = rename_bindings(&binding.pattern, locals, &mut fields);
                let ty = self.emit_symbol_type(symbol_ref, TypeContext::Parser);
                statements.extend(quote!(let #pattern: #ty = #value;));
            }
        }
        let fields: Vec<TokenStream> = variant
            .fields
            .iter()
            .zip(fields)
            .map(|(field, value)| emit_conversion(&field.ty, value))
            .collect();
        let value = span.map_or_else(
            || emit_variant_path(node, variant),
            |span| emit_variant(node, variant, &fields, &span),
        );
        (statements, quote!(super::ast::#value))
    }
}

/// Returns `pattern` with a fresh variable for each of its names, and appends those to `variables`.
fn rename_bindings(
    pattern: &TokenStream,
    locals: &mut Namespace,
    variables: &mut Vec<TokenStream>,
) -> TokenStream {
    let rename = |tree: TokenTree| match tree {
        TokenTree::Group(group) => {
            rebuild_group(&group, rename_bindings(&group.stream(), locals, variables)).into_token_stream()
        }
        TokenTree::Ident(word) if word == "mut" => TokenStream::new(),
        TokenTree::Ident(name) if name != "_" => {
            let variable = locals.allocate(&name.to_string()).into_token_stream();
            variables.push(variable.clone());
            variable
        }
        other => other.into(),
    };
    pattern.clone().into_iter().map(rename).collect()
}

/// Returns true if `field_type` contains a box or an owned string.
fn needs_conversion(field_type: &FieldType) -> bool {
    field_type.has_leaf(|leaf| matches!(leaf, FieldType::Boxed(_) | FieldType::OwnedText))
}

/// Emits `value` converted to `field_type`, with its nodes boxed and its text owned where that requires it.
fn emit_conversion(field_type: &FieldType, value: TokenStream) -> TokenStream {
    match field_type {
        _ if !needs_conversion(field_type) => value,
        FieldType::Boxed(_) => quote!(runtime::Boxed::new(#value)),
        FieldType::Optional(inner) => {
            let inner = emit_conversion(inner, quote!(item));
            quote!(#value.map(|item| #inner))
        }
        FieldType::List(inner) => {
            let inner = emit_conversion(inner, quote!(item));
            quote!(#value.into_iter().map(|item| #inner).collect())
        }
        FieldType::Spanned(inner) => {
            let inner = emit_conversion(inner, quote!(#value.value));
            quote!(runtime::Spanned { span: #value.span, value: #inner })
        }
        FieldType::Tuple(members) => {
            let members = enumerate_members(members)
                .map(|(member, index)| emit_conversion(member, quote!(#value.#index)));
            quote!((#(#members,)*))
        }
        _ => quote!(runtime::String::from(#value)),
    }
}

//! Connects the alternatives of a rule to the variants and fields of its generated type.

use super::AstType;
use super::variants::find_field_elements;
use crate::syntax::ast::{Binding, Header, Rule};
use crate::util::ident::Namespace;
use proc_macro2::TokenStream;
use quote::quote;

/// Sets the `ast_variant` of each alternative of `rule`, and binds each element that becomes a field.
/// `ast_type` is the rule's type, and `type_index` its index.
pub fn bind_fields(type_index: usize, ast_type: &AstType, rule: &mut Rule, header: &Header) {
    if rule.attributes.bare_recover.is_some() {
        let name = &ast_type.name;
        rule.attributes.recover = Some(quote!(ast::#name::Error(__span)));
    }
    for (variant_index, variant) in ast_type.variants.iter().enumerate() {
        for &alternative_index in &variant.alternatives {
            rule.alternatives[alternative_index].ast_variant = Some((type_index, variant_index));
        }
    }
    for alternative in &mut rule.alternatives {
        let field_indices: Vec<usize> = find_field_elements(alternative).map(|(index, _)| index).collect();
        let Some((_, variant_index)) = alternative.ast_variant else {
            // An alternative without a variant forwards its only value, so all others are dropped.
            for (index, element) in alternative.elements.iter_mut().enumerate() {
                element.is_dropped = !field_indices.contains(&index) && !element.is_bare_literal();
            }
            continue;
        };
        let variant = &ast_type.variants[variant_index];
        if variant.has_named_fields {
            continue;
        }
        let mut locals = Namespace::with_reserved(header.arguments.iter().map(|(name, _)| name.to_string()));
        for (index, field) in field_indices.into_iter().zip(&variant.fields) {
            let element = &mut alternative.elements[index];
            let name = locals.allocate(&field.name.to_string());
            element.binding = Some(Binding {
                pattern: quote!(#name),
                names: vec![name],
                docs: TokenStream::new(),
                span: element.term.span,
            });
        }
    }
}

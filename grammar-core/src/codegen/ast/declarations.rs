//! Emits the declarations of the generated structs and enums.

use super::AstEmitter;
use super::fields::{emit_lifetime, emit_variant_path};
use super::trait_impls::TraitEmitter;
use crate::codegen::docs::{format_code_span, join_docs};
use crate::codegen::emit_doc;
use crate::lower::ast_types::{AstType, Field, FieldType, Variant};
use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::quote;

impl AstEmitter<'_> {
    /// Emits the type at `index`, with its trait impls and its method `span`.
    pub(super) fn emit_declaration(&self, index: usize, docs: &TokenStream) -> TokenStream {
        let node = &self.nodes[index];
        let trait_emitter = TraitEmitter {
            node,
            ignores_spans: self.options.ignores_spans && !node.is_fieldless,
            checks_stack: self.unboxed_cycles.has_source(index),
        };
        let ty = node.ty();
        let serde = &node.serde;
        let mut derives = Vec::new();
        let mut manual_impls = Vec::new();
        for (name, path) in self.collect_traits(node) {
            match trait_emitter.emit_impl(&name) {
                Some(implementation) => manual_impls.push(implementation),
                None => derives.push(path),
            }
        }
        let declaration = match &node.variants[..] {
            [only] if node.is_struct => {
                let serde = &only.serde;
                let fields = self.emit_fields(index, only);
                let end = (!only.has_named_fields).then(|| quote!(;));
                quote!(#serde pub struct #ty #fields #end)
            }
            variants => {
                let variants = variants.iter().map(|variant| self.emit_variant_declaration(index, variant));
                quote!(pub enum #ty { #(#variants),* })
            }
        };
        let span = (!node.is_fieldless).then(|| self.emit_span_method(node));
        quote!(#docs #[derive(#(#derives),*)] #serde #declaration #span #(#manual_impls)*)
    }

    /// Returns the name and the path of each trait that `node` implements, without duplicates.
    fn collect_traits(&self, node: &AstType) -> Vec<(String, TokenStream)> {
        let built_in = ["Clone", "Debug", "PartialEq", "Copy", "Eq", "Hash"];
        let path = |name: &str| TokenTree::from(Ident::new(name, Span::call_site())).into();
        let built_in = built_in.into_iter().take(if node.is_fieldless { 6 } else { 3 });
        let mut traits: Vec<(String, TokenStream)> = built_in.map(|name| (name.into(), path(name))).collect();
        let built_in_count = traits.len();
        for path in self.options.derives.iter().chain(&node.derives) {
            let name = path.clone().into_iter().last().map(|name| name.to_string()).unwrap_or_default();
            let is_known = traits[..built_in_count].iter().any(|known| known.0 == name)
                || traits[built_in_count..].iter().any(|known| known.1.to_string() == path.to_string());
            if !is_known {
                traits.push((name, path.clone()));
            }
        }
        traits
    }

    /// Emits `variant` of the enum at `index`, with its alternatives as a doc comment.
    fn emit_variant_declaration(&self, index: usize, variant: &Variant) -> TokenStream {
        let Variant { name, docs, serde, .. } = variant;
        let fields = self.emit_fields(index, variant);
        let generated_docs = if variant.alternatives.is_empty() {
            emit_doc("A syntax error, for which recovery has no better value.")
        } else {
            emit_inline_code_doc(&variant.text)
        };
        let docs = join_docs(docs, &generated_docs);
        quote!(#docs #serde #name #fields)
    }

    /// Emits the fields of `variant` of the type at `index`, with their delimiters. The span is the last.
    fn emit_fields(&self, index: usize, variant: &Variant) -> TokenStream {
        let node = &self.nodes[index];
        let span = &self.standard_types[3];
        let public = node.is_struct.then(|| quote!(pub));
        let fields = variant.fields.iter().map(|field| {
            let name = &field.name;
            let ty = self.emit_field_type(&field.ty, node, &field.name);
            let label = variant
                .has_named_fields
                .then(|| (join_docs(&field.docs, &emit_inline_code_doc(&field.text)), quote!(#name:)));
            let (docs, label) = label.unzip();
            let serde = self.emit_serde_attributes(index, variant, field);
            quote!(#docs #serde #public #label #ty)
        });
        match (node.is_fieldless, variant.has_named_fields) {
            (true, _) => TokenStream::new(),
            (_, true) => {
                quote!({ #(#fields,)* #[doc = " The span of the node in the input."] #public span: #span })
            }
            _ => quote!((#(#fields,)* #public #span)),
        }
    }

    /// Emits the attributes with which serde checks the stack at `field`, if that closes a cycle without a `Boxed`.
    /// The field belongs to `variant` of the type at `index`.
    fn emit_serde_attributes(&self, index: usize, variant: &Variant, field: &Field) -> TokenStream {
        if !self.unboxed_cycles.has_field(index, &field.ty) {
            return TokenStream::new();
        }
        // serde accepts a missing `Option` by default, but not under `deserialize_with`.
        let is_optional = variant.has_named_fields && matches!(field.ty, FieldType::Optional(_));
        let default = is_optional.then(|| quote!(default,));
        let emit_attribute = |(name, _): (String, TokenStream)| match name.as_str() {
            "Serialize" => quote!(#[serde(serialize_with = "runtime::serialize_with_stack")]),
            "Deserialize" => quote!(#[serde(#default deserialize_with = "runtime::deserialize_with_stack")]),
            _ => TokenStream::new(),
        };
        self.collect_traits(&self.nodes[index]).into_iter().map(emit_attribute).collect()
    }

    /// Emits the Rust type for `field_type`, which occurs in `field` of `owner`.
    fn emit_field_type(&self, field_type: &FieldType, owner: &AstType, field: &Ident) -> TokenStream {
        let [option, vec, string, _] = &self.standard_types;
        let inner = |inner: &FieldType| self.emit_field_type(inner, owner, field);
        let (wrapper, inner) = match field_type {
            FieldType::Ast(node) => return self.nodes[*node].ty(),
            FieldType::Text => return quote!(&'src str),
            FieldType::OwnedText => return string.clone(),
            FieldType::Tuple(members) => {
                let members = members.iter().map(inner);
                return quote!((#(#members,)*));
            }
            FieldType::Other(ty) => {
                let lifetime = |tree: TokenTree| {
                    if tree.to_string() == "src" && !owner.borrows {
                        Ident::new("static", Span::call_site()).into()
                    } else {
                        tree
                    }
                };
                return self
                    .scope
                    .emit_parser_type(ty, &field.to_string())
                    .into_iter()
                    .map(lifetime)
                    .collect();
            }
            FieldType::Boxed(node) => (quote!(runtime::Boxed), self.nodes[*node].ty()),
            FieldType::Optional(item) => (option.clone(), inner(item)),
            FieldType::List(item) => (vec.clone(), inner(item)),
            FieldType::Spanned(item) => (quote!(runtime::Spanned), inner(item)),
            FieldType::UserBox(item) => (quote!(runtime::Box), inner(item)),
        };
        quote!(#wrapper<#inner>)
    }

    /// Emits the impl with the method `span`.
    fn emit_span_method(&self, node: &AstType) -> TokenStream {
        let ty = node.ty();
        let lifetime = emit_lifetime(node);
        let span = &self.standard_types[3];
        let patterns = node.variants.iter().map(|variant| {
            let path = emit_variant_path(node, variant);
            if variant.has_named_fields { quote!(#path { span, .. }) } else { quote!(#path(.., span)) }
        });
        quote! {
            impl #lifetime #ty {
                /// Returns the span of the node in the input.
                #[must_use]
                pub fn span(&self) -> #span {
                    match self { #(#patterns)|* => *span }
                }
            }
        }
    }
}

/// Emits `text` as a doc comment of inline code, on one line.
fn emit_inline_code_doc(text: &str) -> TokenStream {
    let text = text.replace('\n', " ");
    emit_doc(&format_code_span(&text))
}

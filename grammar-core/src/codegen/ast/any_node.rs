//! Emits `AnyNode`, a reference to a value of any generated type that has a span.

use super::AstEmitter;
use super::fields::{emit_field_match, emit_leaf_traversal};
use crate::codegen::emit_doc;
use crate::lower::ast_types::{AstType, FieldType};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

impl AstEmitter<'_> {
    /// Emits `AnyNode`, unless it is disabled or would be empty. Adds references to its methods to
    /// `item_references`.
    pub(super) fn emit_any_node(&self, item_references: &mut Vec<TokenStream>) -> Option<TokenStream> {
        let nodes: Vec<&AstType> = self.types().filter(|node| !node.is_fieldless).collect();
        let names: Vec<&Ident> = nodes.iter().map(|node| &node.name).collect();
        if nodes.is_empty() || !self.should_emit("AnyNode", self.options.has_any_node) {
            item_references.extend(names.iter().map(|name| quote!(super::ast::#name::span)));
            return None;
        }
        let methods = ["span", "children", "descendants", "path_to"].map(|name| format_ident!("{name}"));
        item_references.extend(methods.iter().map(|method| quote!(super::ast::AnyNode::#method)));

        let types: Vec<TokenStream> = nodes.iter().map(|node| node.ty()).collect();
        let mut payload_types = types.clone();
        if nodes.iter().all(|node| !node.borrows) {
            let first = &types[0];
            payload_types[0] = quote!(runtime::Unborrowed<'src, #first>);
        }
        let (arms, children_functions): (Vec<_>, Vec<_>) =
            nodes.iter().filter_map(|node| self.emit_children_function(node)).unzip();
        let docs = names.iter().map(|name| emit_doc(&format!("A [`{name}`].")));
        let [_, vec, _, span] = &self.standard_types;
        Some(quote! {
            /// A node of any type that has a span.
            #[derive(Clone, Copy)]
            pub enum AnyNode<'a, 'src> { #(#docs #names(&'a #payload_types)),* }

            impl AnyNode<'_, '_> {
                /// Returns the span of the node in the input.
                #[must_use]
                pub fn span(self) -> #span {
                    match self { #(Self::#names(node) => node.span(),)* }
                }

                /// Returns the child nodes, in source order.
                #[must_use]
                pub fn children(self) -> runtime::IntoIter<Self> {
                    let mut children = #vec::new();
                    self.add_children(&mut children);
                    children.into_iter()
                }

                /// Returns this node and its descendants in preorder, without recursion.
                pub fn descendants(self) -> impl ::core::iter::Iterator<Item = Self> {
                    runtime::descendants(self, Self::add_children)
                }

                /// Returns the nodes whose spans contain the byte at `offset`, the outermost first.
                #[must_use]
                pub fn path_to(self, offset: usize) -> #vec<Self> {
                    runtime::path_to(self, offset, Self::add_children, Self::span)
                }

                fn add_children(self, children: &mut #vec<Self>) {
                    match self { #(#arms)* _ => {} }
                }
            }

            impl ::core::fmt::Debug for AnyNode<'_, '_> {
                fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                    let node: &dyn ::core::fmt::Debug = match *self { #(Self::#names(node) => node,)* };
                    node.fmt(f)
                }
            }

            #(impl<'a, 'src> ::core::convert::From<&'a #types> for AnyNode<'a, 'src> {
                fn from(node: &'a #types) -> Self { Self::#names(node) }
            })*
            #(#children_functions)*
        })
    }

    /// Emits the `match` arm and the function that collect the children of `node`, or `None` if it has none.
    fn emit_children_function(&self, node: &AstType) -> Option<(TokenStream, TokenStream)> {
        let emit_step = |leaf: &FieldType, value: &TokenStream| {
            let name = &Some(&self.nodes[leaf.ast_type()?]).filter(|child| !child.is_fieldless)?.name;
            Some(quote!(children.push(AnyNode::#name(#value));))
        };
        let body = emit_field_match(node, &quote!(node), &|field_type, value| {
            emit_leaf_traversal(field_type, value, &quote!(&), &emit_step)
        });
        let name = &node.name;
        let ty = node.ty();
        let vec = &self.standard_types[1];
        let function = format_ident!("children_of_{}", node.snake_name);
        (!body.is_empty()).then(|| {
            (
                quote!(Self::#name(node) => #function(node, children),),
                quote!(fn #function<'a, 'src>(node: &'a #ty, children: &mut #vec<AnyNode<'a, 'src>>) { #body }),
            )
        })
    }
}

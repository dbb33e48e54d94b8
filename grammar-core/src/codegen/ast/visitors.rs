//! Emits the traits `Visit` and `VisitMut`, with their `walk_…` functions.

use super::AstEmitter;
use super::fields::{emit_field_match, emit_leaf_traversal};
use crate::codegen::emit_doc;
use crate::lower::ast_types::{AstType, FieldType};
use crate::util::graph;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use std::collections::BTreeSet;

impl AstEmitter<'_> {
    /// Emits both visitors, and adds references that keep their methods in use to `item_references`.
    pub(super) fn emit_visitors(&self, item_references: &mut Vec<TokenStream>) -> TokenStream {
        let shared = self.emit_visitor(false, item_references);
        let mutable = self
            .should_emit("VisitMut", self.options.has_visit_mut)
            .then(|| self.emit_visitor(true, item_references));
        quote!(#shared #mutable)
    }

    /// Emits `VisitMut` if `is_mutable`, and otherwise `Visit`.
    fn emit_visitor(&self, is_mutable: bool, item_references: &mut Vec<TokenStream>) -> TokenStream {
        let (name, borrow, suffix, summary) = if is_mutable {
            (quote!(VisitMut), quote!(&mut), "_mut", "Changes a tree in place.")
        } else {
            (quote!(Visit), quote!(&), "", "Traverses a tree.")
        };
        let visits: Vec<Ident> =
            self.nodes.iter().map(|node| format_ident!("visit_{}{suffix}", node.snake_name)).collect();
        // If there is a rule `r_mut`, the name `walk_r_mut` belongs to it and not to `r`.
        let mut used_stems: BTreeSet<String> =
            self.types().filter(|_| is_mutable).map(|node| node.snake_name.clone()).collect();
        let visitor = if self.has_type("V") { quote!(V_) } else { quote!(V) };
        let emit_step = |leaf: &FieldType, value: &TokenStream| {
            let visit = &visits[leaf.ast_type()?];
            Some(quote!(visitor.#visit(#value);))
        };
        let mut methods = Vec::new();
        let mut walks = Vec::new();
        for &index in &self.used {
            let node = &self.nodes[index];
            let visit = &visits[index];
            let mut stem = format!("{}{suffix}", node.snake_name);
            while !used_stems.insert(stem.clone()) {
                stem.push('_');
            }
            let walk = format_ident!("walk_{stem}");
            let ty = node.ty();
            let mut body = emit_field_match(node, &quote!(node), &|field_type, value| {
                emit_leaf_traversal(field_type, value, &borrow, &emit_step)
            });
            if self.all_cycles.has_source(index) {
                body = quote!(runtime::ensure_stack(|| #body););
            }
            let docs = emit_doc(&format!("Visits a [`{}`].", node.name));
            methods.push(quote!(#docs fn #visit(&mut self, node: #borrow #ty) { #walk(self, node); }));
            let docs = emit_doc(&format!("Visits the children of a [`{}`], in order.", node.name));
            let [first, second] =
                if body.is_empty() { [quote!(_), quote!(_)] } else { [quote!(visitor), quote!(node)] };
            walks.push(quote! {
                #docs
                pub fn #walk<'src, #visitor: #name<'src> + ?::core::marker::Sized>(#first: &mut #visitor, #second: #borrow #ty) { #body }
            });
        }
        let roots = self.find_roots().into_iter().map(|root| &visits[root]);
        item_references.extend(roots.map(|visit| quote!(<() as super::ast::#name>::#visit)));
        let docs = emit_doc(&format!(
            "{summary} Each method visits the children of its node, unless you override it."
        ));
        quote! {
            #docs
            pub trait #name<'src> { #(#methods)* }

            /// The visitor that does nothing.
            impl #name<'_> for () {}
            #(#walks)*
        }
    }

    /// Returns a minimal set of types from which a visitor reaches all: one of each strongly connected
    /// component that no other refers to.
    fn find_roots(&self) -> Vec<usize> {
        let child = |node: &AstType| node.leaves().iter().filter_map(|(leaf, _)| leaf.ast_type()).collect();
        let edges: Vec<Vec<usize>> = self.nodes.iter().map(child).collect();
        let component = graph::compute_components(&edges).component_of;
        let mut is_reached = vec![false; edges.len()];
        for &owner in &self.used {
            for &child in edges[owner].iter().filter(|&&child| component[child] != component[owner]) {
                is_reached[component[child]] = true;
            }
        }
        let is_root = |&index: &usize| !std::mem::replace(&mut is_reached[component[index]], true);
        self.used.iter().copied().filter(is_root).collect()
    }
}

//! Allocates the stacks that hold the items of unfinished lists, one for each item type.

use super::names::format_symbol_name;
use super::types::TypeContext;
use super::{Fields, Generator, to_key};
use crate::grammar::SymbolRef;
use crate::util::ident::Namespace;
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use std::collections::BTreeMap;

/// The maximum number of item types that get a stack. Every parse initializes each stack.
const MAX_LIST_STACKS: usize = 6;

/// The list stacks of one parser, which are fields of its `Rules`.
#[derive(Default)]
pub struct ListStacks {
    /// The field and the item type of each stack, by the source text of that type.
    stacks: BTreeMap<String, (Ident, TokenStream)>,
    names: Namespace,
}

impl ListStacks {
    /// Returns the field for items with the type of `item`, or `None` if that would exceed `MAX_LIST_STACKS`.
    pub fn intern(&mut self, generator: &Generator<'_>, item: &SymbolRef) -> Option<Ident> {
        let key = to_key(&generator.emit_symbol_type(item, TypeContext::Source));
        if self.stacks.len() >= MAX_LIST_STACKS && !self.stacks.contains_key(&key) {
            return None;
        }
        let (field, _) = self.stacks.entry(key).or_insert_with(|| {
            let name = format!("{}_stack", format_symbol_name(generator.grammar, item.symbol));
            (self.names.allocate(&name), generator.emit_symbol_type(item, TypeContext::Parser))
        });
        Some(field.clone())
    }

    /// Emits a field for each stack.
    pub fn emit_fields(&self) -> Fields {
        let mut fields = Fields::default();
        for (field, item_type) in self.stacks.values() {
            fields.declarations.extend(quote!(#field: runtime::ValueStack<#item_type>,));
            fields.initializers.extend(quote!(#field: runtime::ValueStack::new(),));
        }
        fields
    }
}

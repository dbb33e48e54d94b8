//! Lays out the semantic values of an LR parser. A parse initializes the same few stacks, however large the
//! grammar is.
//!
//! Tokens and failed rules store no value. Any other value is a variant of the enum `StackedValue`, on the
//! stack `values`. The items of a list stay on a list stack until the list is used; if their type has none,
//! the list is a `Vec` from its first item on. Reducing a list or an option leaves its values in place, and
//! records their count in its frame.

use crate::codegen::list_stacks::ListStacks;
use crate::codegen::names::format_rule_name;
use crate::codegen::types::TypeContext;
use crate::codegen::{Fields, Generator, to_key};
use crate::grammar::{ProductionOrigin, RuleId, RuleKind, Symbol, SymbolRef};
use crate::util::ident::{Namespace, to_camel_case};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use std::collections::BTreeMap;

/// Further variants go into nested enums, because rustc spends time on every variant at every `match`.
const MAX_VARIANTS_PER_ENUM: usize = 32;

/// The variant of `StackedValue` for one type.
#[derive(Clone, PartialEq)]
pub struct Variant {
    name: Ident,
    /// The index of the enum that has it, where 0 is `StackedValue` itself.
    group: usize,
}

/// Returns the name of the enum with the index `group`.
fn enum_name(group: usize) -> Ident {
    if group == 0 { format_ident!("StackedValue") } else { format_ident!("StackedValue{group}") }
}

impl Variant {
    /// Emits the `StackedValue` around `value`, as an expression or a pattern.
    fn emit_wrapped(&self, value: &TokenStream) -> TokenStream {
        let name = &self.name;
        let enum_name = enum_name(self.group);
        let inner = quote!(#enum_name::#name(#value));
        let outer = format_ident!("_Group{}", self.group);
        if self.group == 0 { inner } else { quote!(StackedValue::#outer(#inner)) }
    }

    /// Emits the call that pops a value of this variant from the stack of `rules`.
    pub fn emit_pop(&self, rules: &TokenStream) -> TokenStream {
        let method = self.pop_function_name();
        quote!(StackedValue::#method(&mut #rules.values))
    }

    /// Emits a closure that does the same as `emit_pop`. It borrows only the value stack of `rules`, also in
    /// edition 2018, where a closure captures whole variables.
    pub fn emit_pop_closure(&self, rules: &TokenStream) -> TokenStream {
        let method = self.pop_function_name();
        quote!({ let values = &mut #rules.values; move || StackedValue::#method(values) })
    }

    fn pop_function_name(&self) -> Ident {
        format_ident!("pop_{}", self.name)
    }
}

/// Where the value of a rule is stored.
#[derive(Clone, PartialEq)]
pub enum Storage {
    /// One value on the value stack.
    Value(Variant),
    /// An option, whose content is on the value stack if it is `Some`.
    Optional(Variant),
    /// A list whose items are on the list stack with this name.
    Items(Ident),
    /// A list whose `Vec` is on the value stack if it is not empty.
    List(Variant),
}

impl Storage {
    /// Emits the expression that removes the value of the symbol in `frame` from its stack in `rules`.
    pub fn emit_take(&self, rules: &TokenStream, frame: &TokenStream) -> TokenStream {
        let (present, absent) = match self {
            Self::Value(variant) => return variant.emit_pop(rules),
            Self::Items(field) => return quote!(#rules.#field.take_last(#frame.value_count())),
            Self::List(variant) => (variant.emit_pop(rules), quote!(runtime::Vec::new())),
            Self::Optional(variant) => {
                let value = variant.emit_pop(rules);
                (quote!(Some(#value)), quote!(None))
            }
        };
        quote!(if #frame.value_count() > 0 { #present } else { #absent })
    }

    /// Emits the statement that pushes `value` on its stack in `rules`.
    pub fn emit_push(&self, rules: &TokenStream, value: &TokenStream) -> TokenStream {
        match self {
            Self::Value(variant) | Self::Optional(variant) | Self::List(variant) => {
                let value = variant.emit_wrapped(value);
                quote!(#rules.values.push(#value);)
            }
            Self::Items(field) => quote!(#rules.#field.push(#value);),
        }
    }
}

/// The storage of all rules.
#[derive(Default)]
pub struct StorageLayout {
    /// The storage of each rule, or `None` if it has no value.
    pub by_rule: Vec<Option<Storage>>,
    /// Each variant with its type, by the source text of that type.
    variants: BTreeMap<String, (Variant, TokenStream)>,
    lists: ListStacks,
    names: Namespace,
}

impl StorageLayout {
    pub fn new(generator: &Generator<'_>) -> Self {
        let mut layout = Self::default();
        layout.by_rule =
            generator.grammar.bnf.rule_ids().map(|rule| layout.select_storage(generator, rule)).collect();
        layout
    }

    /// Returns the storage of `rule`, and allocates its variant or list stack if its type is new.
    fn select_storage(&mut self, generator: &Generator<'_>, rule: RuleId) -> Option<Storage> {
        let grammar = generator.grammar;
        let bnf = &generator.spec.lr.augmented.bnf;
        let first = bnf.alternatives(rule).next().filter(|_| grammar[rule].is_value_used)?;
        let kind = &grammar[rule].kind;
        let first_symbol = first.rhs.first();
        let repeat = if let RuleKind::ListTail(list) = kind { grammar.repeat(*list) } else { None };
        match (kind, first_symbol) {
            (RuleKind::Named, _) => _ = generator.code.rules[rule.0].ty.as_ref()?,
            (RuleKind::Repeat(_), _) => return self.select_storage(generator, first_symbol?.symbol.rule()?),
            (
                RuleKind::Optional(_),
                Some(SymbolRef { symbol: Symbol::Rule(item), is_spanned: false, .. }),
            ) if matches!(&first.origin, ProductionOrigin::Alternative(_, only) if *only == [ProductionOrigin::Symbol]) => {
                if let Some(Storage::Value(variant)) = self.select_storage(generator, *item) {
                    return Some(Storage::Optional(variant));
                }
            }
            _ => {}
        }
        if let Some(repeat) = repeat
            && let Some(field) = self.lists.intern(generator, &repeat.item)
        {
            return Some(Storage::Items(field));
        }
        let type_key =
            |symbol_ref: &SymbolRef| to_key(&generator.emit_symbol_type(symbol_ref, TypeContext::Source));
        let names = &mut self.names;
        let rule_ref = SymbolRef::new(Symbol::Rule(rule), grammar[rule].span);
        let group = self.variants.len() / MAX_VARIANTS_PER_ENUM;
        let create = || {
            let name = names.allocate(&to_camel_case(&format_rule_name(grammar, rule)));
            (Variant { name, group }, generator.emit_symbol_type(&rule_ref, TypeContext::Parser))
        };
        let variant = self.variants.entry(type_key(&rule_ref)).or_insert_with(create).0.clone();
        Some(if repeat.is_some() { Storage::List(variant) } else { Storage::Value(variant) })
    }

    /// Emits the enums of values, and the fields of `Rules` for the stacks.
    pub fn emit_declarations(&self, generator: &Generator<'_>) -> (TokenStream, Fields) {
        let mut items = TokenStream::new();
        let Fields { mut declarations, mut initializers } = self.lists.emit_fields();
        if self.variants.is_empty() {
            return (items, Fields { declarations, initializers });
        }
        let scope = &generator.scope;
        let generics = scope.emit_generic_parameters();
        let names = scope.emit_generic_arguments();
        let phantom_field = scope.emit_phantom_field().0;
        let size = if generics.is_empty() {
            quote!(::core::mem::size_of::<StackedValue<'static>>())
        } else {
            quote!(0)
        };
        let stack = quote!(runtime::SmallStack<StackedValue<'src #names>, INLINE_VALUE_COUNT>);
        items.extend(quote!(const INLINE_VALUE_COUNT: usize = runtime::inline_capacity(#size);));
        declarations.extend(quote!(values: #stack,));
        initializers.extend(quote!(values: runtime::SmallStack::new(),));
        let mut groups = vec![TokenStream::new(); self.variants.len().div_ceil(MAX_VARIANTS_PER_ENUM)];
        let mut pop_functions = TokenStream::new();
        for (variant, ty) in self.variants.values() {
            let name = &variant.name;
            let pop_function = variant.pop_function_name();
            let pattern = variant.emit_wrapped(&quote!(value));
            groups[variant.group].extend(quote!(#name(#ty),));
            pop_functions.extend(quote! {
                #[inline]
                fn #pop_function(values: &mut #stack) -> #ty {
                    match values.pop() { Some(#pattern) => value, other => runtime::unexpected_value(other) }
                }
            });
        }
        for group in 1..groups.len() {
            let variant = format_ident!("_Group{group}");
            let inner = enum_name(group);
            groups[0].extend(quote!(#variant(#inner<'src #names>),));
        }
        for (group, variants) in groups.iter().enumerate() {
            let name = enum_name(group);
            items.extend(quote! {
                enum #name<'src #generics> { #variants _Never { _never: runtime::Never<'src>, #phantom_field } }
            });
        }
        items.extend(quote!(impl<'src #generics> StackedValue<'src #names> { #pop_functions }));
        (items, Fields { declarations, initializers })
    }

    /// Returns true if the parser has a value stack.
    pub fn has_values(&self) -> bool {
        !self.variants.is_empty()
    }
}

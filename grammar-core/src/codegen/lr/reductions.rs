//! Emits the reductions of an LR parser: a method for each production, and one for all that fail. Each
//! returns the next state.

use super::guards::compute_guarded_productions;
use super::storage::{Storage, StorageLayout};
use crate::codegen::docs::format_code_span;
use crate::codegen::names::{format_alternative_names, format_rule_name, format_symbol_name};
use crate::codegen::types::TypeContext;
use crate::codegen::values::{RhsValues, ValueCode};
use crate::codegen::{Generator, emit_doc, to_key, to_literal};
use crate::grammar::{Algorithm, Production, ProductionId, ProductionOrigin, RuleId, Symbol, SymbolRef};
use crate::util::BitSet;
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

/// The most productions whose reductions are inlined into the parser's loop. More take the optimizer minutes.
const MAX_INLINED_REDUCTIONS: usize = 200;
/// With more productions than this, the reductions are free functions in several modules, because rustc
/// compiles all methods of a type as one codegen unit, on one core and all in memory at once.
const MAX_REDUCTIONS_PER_MODULE: usize = 400;

/// The state that the emission of all reductions shares.
pub struct ReductionEmitter<'a> {
    generator: &'a Generator<'a>,
    pub layout: StorageLayout,
    /// Whether the reductions are free functions in submodules.
    pub uses_submodules: bool,
    /// The productions that verify the lookahead before they reduce.
    guarded: BitSet,
    /// For each rule whose value may go directly into a list: the method that pushes it, and the productions
    /// that append it to a list.
    push_methods: BTreeMap<RuleId, (Ident, Vec<ProductionId>)>,
    /// The rules whose push method some emitted reduction calls.
    used_push_methods: RefCell<BTreeSet<RuleId>>,
}

impl<'a> ReductionEmitter<'a> {
    pub fn new(generator: &'a Generator<'a>) -> Self {
        let layout = StorageLayout::new(generator);
        let bnf = &generator.spec.lr.augmented.bnf;
        let mut push_methods = BTreeMap::new();
        // The actions that `glr` records include every reduction, so none may be skipped.
        let may_skip =
            bnf.productions.len() <= MAX_INLINED_REDUCTIONS && generator.spec.algorithm != Algorithm::Glr;
        for (index, production) in bnf.productions.iter().enumerate().filter(|_| may_skip) {
            let storage = |symbol_ref: &SymbolRef| layout.by_rule[symbol_ref.symbol.rule()?.0].as_ref();
            if let (ProductionOrigin::Items(..), Some(Storage::Items(_))) =
                (&production.origin, layout.by_rule.get(production.rule.0).and_then(Option::as_ref))
                && let Some((item @ SymbolRef { symbol: Symbol::Rule(rule), .. }, before)) =
                    production.rhs.split_last()
                && matches!(storage(item), Some(Storage::Value(_)))
                && before.get(1).and_then(storage).is_none()
            {
                let name = || {
                    generator.names.allocate_method(&[format!(
                        "push_{}",
                        format_symbol_name(generator.grammar, item.symbol)
                    )])
                };
                push_methods.entry(*rule).or_insert_with(|| (name(), Vec::new())).1.push(ProductionId(index));
            }
        }
        // The user's relative paths are valid at only one module depth.
        let uses_submodules =
            bnf.productions.len() > MAX_REDUCTIONS_PER_MODULE && !generator.scope.exposes_user_types();
        Self {
            generator,
            layout,
            uses_submodules,
            guarded: compute_guarded_productions(generator),
            push_methods,
            used_push_methods: RefCell::default(),
        }
    }

    /// Emits the expression for the parser's `Rules` inside a reduction.
    fn emit_receiver(&self) -> TokenStream {
        if self.uses_submodules { quote!(rules) } else { quote!(self) }
    }

    /// Emits the push methods that the reductions emitted so far call.
    pub fn emit_push_methods(&self) -> TokenStream {
        let called =
            self.push_methods.iter().filter(|(rule, _)| self.used_push_methods.borrow().contains(rule));
        called.map(|(&rule, (name, appends))| self.emit_push_method(rule, name, appends)).collect()
    }

    /// Emits the method `name`, which pushes a value of `rule`. If the next state can only reduce one of
    /// `appends`, the method performs that reduction too, which saves a copy of the value.
    fn emit_push_method(&self, rule: RuleId, name: &Ident, appends: &[ProductionId]) -> TokenStream {
        let generator = self.generator;
        let bnf = &self.generator.spec.lr.augmented.bnf;
        let push = |rule: RuleId| {
            self.layout.by_rule[rule.0]
                .as_ref()
                .map(|storage| storage.emit_push(&quote!(self), &quote!(value)))
        };
        let arm = |&id: &ProductionId| {
            let state = to_literal(generator.tables.lr.action_rows.len() + id.0);
            let list = bnf[id].rule;
            let push = push(list);
            let count = to_literal(bnf[id].rhs.len());
            let list = generator.names.intern_rule_constant(generator.grammar, list);
            quote!(#state => { #push self.parser.reduce_list(self.parser.top_frames::<#count>(), #list, true, false) })
        };
        let arms = appends.iter().map(arm);
        let push = push(rule);
        let ty = generator.emit_rule_type(rule, TypeContext::Parser);
        let option = generator.scope.emit_option_type();
        quote! {
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn #name(&mut self, value: #ty, state: u16) -> #option<u16> {
                match state { #(#arms)* _ => { #push Some(state) } }
            }
        }
    }

    /// Allocates the name of the reduction for `production`.
    pub fn allocate_name(&self, production: &Production) -> Ident {
        let grammar = self.generator.grammar;
        let names = &self.generator.names;
        let rule = format_rule_name(grammar, production.rule);
        let [short, long] = format_alternative_names(grammar, &rule, &production.rhs);
        match production.origin {
            ProductionOrigin::Items(_, 1) => names.allocate_method(&[format!("{rule}_first")]),
            ProductionOrigin::Items(..) => names.allocate_method(&[format!("{rule}_next")]),
            ProductionOrigin::List(_, 1) => names.allocate_method(&[format!("{rule}_end")]),
            _ => {
                let declared = production
                    .origin
                    .alternative()
                    .and_then(|id| names.alternative(id))
                    .map_or(&short, |alternative| &alternative[0]);
                names.allocate_method(&[declared, &short, &long])
            }
        }
    }

    /// Emits the reduction for `production`, with the production as its doc comment. It returns `None` if it
    /// fails.
    pub fn emit_reduction(&self, id: ProductionId, production: &Production, name: &Ident) -> TokenStream {
        let generator = self.generator;
        let names = &self.generator.spec.lr.augmented.bnf.names;
        let body = match (&production.origin, &self.layout.by_rule[production.rule.0]) {
            (ProductionOrigin::Items(list, _), _) => self.emit_list_item(production, *list),
            (ProductionOrigin::List(_, 2), _) => self.emit_trailing_separator(production),
            (_, None | Some(Storage::Value(_))) => self.emit_alternative(production),
            _ => self.emit_in_place(production),
        };
        let rules = &self.emit_receiver();
        let guard = self.guarded.contains(id.0).then(|| {
            quote!(if !#rules.parser.verify_lookahead() {
                return Some(#rules.parser.state());
            })
        });
        let symbol = |symbol_ref: &SymbolRef| {
            symbol_ref.symbol.rule().map_or_else(
                || generator.grammar.format_symbol(symbol_ref.symbol),
                |rule| names[rule.0].clone(),
            )
        };
        let text = format!(
            "{} = {}",
            names[production.rule.0],
            production.rhs.iter().map(symbol).collect::<Vec<_>>().join(" ")
        );
        let docs = emit_doc(&format_code_span(text.trim_end()));
        let parameters = generator.scope.emit_parameters();
        let option = generator.scope.emit_option_type();
        let is_inlined = generator.spec.lr.augmented.bnf.productions.len() <= MAX_INLINED_REDUCTIONS;
        let inline = if is_inlined { quote!(#[inline]) } else { quote!(#[inline(never)]) };
        let signature = if self.uses_submodules {
            quote!(pub fn #name<'src>(rules: &mut Rules<'src> #parameters))
        } else {
            quote!(fn #name(&mut self #parameters))
        };
        quote! {
            #docs
            #inline
            #signature -> #option<u16> { #guard #body }
        }
    }

    /// Returns the storage of `symbol_ref`, if it is a rule with a value.
    fn storage_of(&self, symbol_ref: SymbolRef) -> Option<&Storage> {
        self.layout.by_rule[symbol_ref.symbol.rule()?.0].as_ref()
    }

    /// Emits an `Option` of the text or payload of `symbol_ref`, the symbol at `index`, if it is a token.
    fn emit_token_value(&self, symbol_ref: SymbolRef, index: usize) -> Option<TokenStream> {
        let rules = &self.emit_receiver();
        let generator = self.generator;
        let token = symbol_ref.symbol.token()?;
        let index = to_literal(index);
        Some(match generator.payload_type(&symbol_ref).map(|_| generator.payload_function_name(token)) {
            Some(payload) => {
                quote!(rhs[#index].take_payload(&mut #rules.payloads).and_then(actions::#payload))
            }
            None => quote!(#rules.parser.text(rhs[#index])),
        })
    }

    /// Emits the expression that pops the value of `symbol_ref`, the rule at `index`.
    fn emit_rule_value(&self, symbol_ref: SymbolRef, index: usize) -> TokenStream {
        let rules = &self.emit_receiver();
        let index = to_literal(index);
        self.storage_of(symbol_ref)
            .map_or_else(|| quote!(()), |storage| storage.emit_take(rules, &quote!(rhs[#index])))
    }

    /// Emits the body of an ordinary reduction, which pops the values of its symbols and pushes its own.
    fn emit_alternative(&self, production: &Production) -> TokenStream {
        let rules = &self.emit_receiver();
        let generator = self.generator;
        let rhs = &production.rhs;
        let mut locals = self.generator.scope.locals.clone();
        let name = |(symbol_ref, binding): (&SymbolRef, Option<String>)| {
            locals.allocate(
                &binding.unwrap_or_else(|| format_symbol_name(generator.grammar, symbol_ref.symbol)),
            )
        };
        let names: Vec<Ident> =
            rhs.iter().zip(generator.collect_binding_names(&production.origin)).map(name).collect();
        let span = &mut |first: usize, end: usize| {
            let first = to_literal(first);
            let end = to_literal(end);
            quote!(#rules.parser.span(rhs, #first..#end))
        };
        let ValueCode { statements, value, may_fail, is_read } = generator.emit_value(
            &production.origin,
            RhsValues {
                expressions: &names.iter().map(|name| quote!(#name)).collect::<Vec<_>>(),
                emit_span: span,
                parser: quote!(#rules.parser),
                on_failure: quote!(return None),
                locals,
            },
        );
        let count = to_literal(rhs.len());
        let rule = generator.names.intern_rule_constant(generator.grammar, production.rule);
        let storage = self.layout.by_rule[production.rule.0].as_ref();
        // Every early return precedes the first pop, so a failed reduction leaves the stacks unchanged.
        let token_values = (0..rhs.len()).filter(|&index| is_read[index]).filter_map(|index| {
            let name = &names[index];
            let value = self.emit_token_value(rhs[index], index)?;
            Some(quote!(let #name = #value?;))
        });
        let stacked: Vec<usize> = (0..rhs.len())
            .rev()
            .filter(|&index| {
                self.storage_of(rhs[index]).is_some() || is_read[index] && rhs[index].symbol.rule().is_some()
            })
            .collect();
        let values = stacked.iter().map(|&index| {
            let name = &names[index];
            let value = self.emit_rule_value(rhs[index], index);
            if is_read[index] { quote!(let #name = #value;) } else { quote!(#value;) }
        });
        let is_passed_through = matches!((&stacked[..], storage), (&[only], Some(Storage::Value(_)))
            if names[only] == to_key(&value) && self.storage_of(rhs[only]) == storage && statements.is_empty());
        let push_method = self
            .push_methods
            .get(&production.rule)
            .filter(|_| !is_passed_through && !production.is_left_recursive());
        self.used_push_methods.borrow_mut().extend(push_method.map(|_| production.rule));
        let value = if may_fail { quote!(#value?) } else { value };
        let result = match storage {
            Some(_) if push_method.is_some() => quote!(let value = #value;),
            Some(storage) if may_fail => {
                let push = storage.emit_push(rules, &quote!(value));
                quote!(let value = #value; #push)
            }
            Some(storage) => storage.emit_push(rules, &value),
            None if to_key(&value) == "()" => TokenStream::new(),
            None => quote!(#value;),
        };
        let computation =
            (!is_passed_through).then(|| quote!(#(#token_values)* #(#values)* #statements #result));
        let end = if production.is_left_recursive() {
            quote!(reduce_left_recursive(rhs))
        } else {
            quote!(reduce(rhs, #rule))
        };
        let end = match push_method {
            Some((push_name, _)) => quote!(let state = #rules.parser.#end?; #rules.#push_name(value, state)),
            None => quote!(#rules.parser.#end),
        };
        quote!(let rhs = #rules.parser.valid_rhs::<#count>()?; #computation #end)
    }

    /// Emits the expression that pops the value of a list's separator, the symbol at index 1, if it has one.
    fn emit_separator_value(&self, symbol_ref: Option<&SymbolRef>) -> Option<TokenStream> {
        Some(self.storage_of(*symbol_ref?)?.emit_take(&self.emit_receiver(), &quote!(rhs[1])))
    }

    /// Emits the body that reduces a whole list or an option, and leaves the values of its first symbol in
    /// place.
    fn emit_in_place(&self, production: &Production) -> TokenStream {
        let rules = &self.emit_receiver();
        let generator = self.generator;
        let rhs = &production.rhs;
        let count = to_literal(rhs.len());
        let rule = generator.names.intern_rule_constant(generator.grammar, production.rule);
        quote!(let rhs = #rules.parser.valid_rhs::<#count>()?; #rules.parser.reduce_keeping_values(rhs, #rule))
    }

    /// Emits the body that ends a list with a separator. It drops the separator, which may have failed.
    fn emit_trailing_separator(&self, production: &Production) -> TokenStream {
        let rules = &self.emit_receiver();
        let generator = self.generator;
        let separator = self.emit_separator_value(production.rhs.get(1));
        let separator = separator.map(|value| quote!(if rhs[1].is_valid() { #value; }));
        let rule = generator.names.intern_rule_constant(generator.grammar, production.rule);
        quote! {
            let rhs = #rules.parser.top_frames::<2>();
            if !rhs[0].is_valid() { return None; }
            #separator
            #rules.parser.reduce_keeping_values(rhs, #rule)
        }
    }

    /// Emits the body that appends an item to `list`. It omits a failed item, and drops the separator.
    fn emit_list_item(&self, production: &Production, list: RuleId) -> TokenStream {
        let rules = &self.emit_receiver();
        let generator = self.generator;
        let rhs = &production.rhs;
        let last = production.rhs.len() - 1;
        let storage = self.layout.by_rule[production.rule.0].as_ref();
        let index = to_literal(last);
        let count = to_literal(rhs.len());
        let separator = self.emit_separator_value(rhs.get(1).filter(|_| last == 2));
        let separator = separator.map(|value| quote!(if rhs[1].is_valid() { #value; }));
        let push = match storage {
            Some(list @ Storage::List(_)) => {
                let previous_items = if last == 0 {
                    quote!(runtime::Vec::new())
                } else {
                    list.emit_take(rules, &quote!(rhs[0]))
                };
                let push = list.emit_push(rules, &quote!(items));
                Some(quote!(let mut items = #previous_items; items.push(item); #push))
            }
            _ => storage.map(|storage| storage.emit_push(rules, &quote!(item))),
        };
        let (condition, item) = match self.emit_token_value(rhs[last], last).filter(|_| storage.is_some()) {
            Some(value) => (quote!(let Some(item) = #value), None),
            None => (quote!(rhs[#index].is_valid()), Some(self.emit_rule_value(rhs[last], last))),
        };
        let item = item.into_iter();
        let rule = generator.names.intern_rule_constant(generator.grammar, production.rule);
        let needs_item =
            storage.is_some() && generator.grammar.repeat(list).is_some_and(|repeat| repeat.at_least_one);
        quote! {
            let rhs = #rules.parser.top_frames::<#count>();
            let is_valid = if #condition { #(let item = #item;)* #separator #push true } else { #separator false };
            #rules.parser.reduce_list(rhs, #rule, is_valid, #needs_item)
        }
    }

    /// Emits the body that handles a failed reduction: it drops the values of the symbols, and pushes the
    /// `#[recover]` value of the rule if it has one.
    pub fn emit_failure(&self) -> TokenStream {
        let generator = self.generator;
        let bnf = &self.generator.spec.lr.augmented.bnf;
        let number = |rule: RuleId| generator.names.intern_rule_constant(generator.grammar, rule);
        let mut lists = BTreeMap::<&Ident, Vec<Ident>>::new();
        let mut valueless = Vec::new();
        for (rule, storage) in
            self.layout.by_rule.iter().enumerate().filter(|(rule, _)| !bnf.rules[*rule].is_empty())
        {
            match storage {
                Some(Storage::Items(field)) => lists.entry(field).or_default().push(number(RuleId(rule))),
                Some(_) => {}
                None => valueless.push(number(RuleId(rule))),
            }
        }
        let lists = lists.iter().map(|(field, rules)| quote!(#(#rules)|* => self.#field.discard(count),));
        let valueless = (!valueless.is_empty()).then(|| quote!(#(#valueless)|* => {}));
        let discard_values = self.layout.has_values().then(|| {
            quote! {
                for (rule, count) in self.parser.unconsumed_values(production) {
                    match rule { #(#lists)* #valueless _ => self.values.discard(count.min(1)) }
                }
            }
        });
        let recovery = |rule: RuleId| {
            let value =
                generator.emit_recovery_call(rule, || quote!(self.parser.production_span(production)))?;
            let number = number(rule);
            let push = self.layout.by_rule[rule.0]
                .as_ref()
                .map_or_else(|| quote!(#value;), |storage| storage.emit_push(&quote!(self), &value));
            Some(quote!(#number => { #push }))
        };
        let recoveries: TokenStream = generator
            .grammar
            .named_rules()
            .filter(|rule| !bnf.rules[rule.0].is_empty())
            .filter_map(recovery)
            .collect();
        if recoveries.is_empty() {
            quote!(#discard_values self.parser.fail_reduction(production, false))
        } else {
            quote! {
                #discard_values
                match self.parser.production_rule(production) { #recoveries _ => return self.parser.fail_reduction(production, false) }
                self.parser.fail_reduction(production, true)
            }
        }
    }
}

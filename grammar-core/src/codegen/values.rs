//! Emits the value of an alternative from the values of its symbols, for both kinds of parser.

use super::ast::DepthCheck;
use super::names::format_symbol_name;
use super::types::{TypeContext, emit_tuple};
use super::{Generator, to_key};
use crate::grammar::{ProductionId, ProductionOrigin, RuleId, RuleKind, Symbol, SymbolRef, ValueKind};
use crate::syntax::respan;
use crate::util::ident::Namespace;
use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;

/// How a parser provides the values and spans of the right-hand side of a production.
pub struct RhsValues<'a> {
    /// The expression that reads the value of each symbol.
    pub expressions: &'a [TokenStream],
    /// Emits the span of the symbols in a half-open range of indices.
    pub emit_span: &'a mut dyn FnMut(usize, usize) -> TokenStream,
    /// The expression for the parser state, which reports the error of an action.
    pub parser: TokenStream,
    /// The code to run when the action of an inline rule fails, or a value is too deep.
    pub on_failure: TokenStream,
    pub locals: Namespace,
}

/// The code that computes the value of a production.
pub struct ValueCode {
    /// The statements before `value`. They run the actions of inline rules, and a fallible action.
    pub statements: TokenStream,
    pub value: TokenStream,
    /// Whether `value` is an `Option`.
    pub may_fail: bool,
    /// For each symbol, whether the code reads its value.
    pub is_read: Vec<bool>,
}

/// Walks a `ProductionOrigin` from left to right.
struct ValueEmitter<'a, 'b> {
    generator: &'a Generator<'a>,
    rhs: RhsValues<'b>,
    /// The index of the next symbol of the right-hand side.
    next_index: usize,
    is_read: Vec<bool>,
    statements: TokenStream,
}

impl Generator<'_> {
    /// Emits the call that computes the `#[recover]` value of `rule`, if it has one. `span` emits the span of
    /// the failed rule.
    pub(super) fn emit_recovery_call(
        &self,
        rule: RuleId,
        span: impl FnOnce() -> TokenStream,
    ) -> Option<TokenStream> {
        let function = self.emit_action_path(rule, self.names.recovery(rule)?);
        let arguments = self.code.rules[rule.0]
            .recover_span
            .is_some()
            .then(span)
            .into_iter()
            .chain(self.scope.emit_arguments());
        Some(quote!(#function(#(#arguments),*)))
    }

    /// Emits the value that `origin` builds from `rhs`.
    pub(super) fn emit_value(&self, origin: &ProductionOrigin, rhs: RhsValues<'_>) -> ValueCode {
        let is_read = vec![false; rhs.expressions.len()];
        let mut emitter =
            ValueEmitter { generator: self, rhs, next_index: 0, is_read, statements: TokenStream::new() };
        let (value, may_fail) = match origin {
            ProductionOrigin::Alternative(id, children) => emitter.emit_alternative(*id, children),
            ProductionOrigin::List(rule, _) => (
                emitter
                    .emit_symbol_value(origin, self.grammar[*rule].is_value_used)
                    .unwrap_or_else(|| quote!(())),
                false,
            ),
            _ => (emitter.emit_symbol_value(origin, true).unwrap_or_default(), false),
        };
        ValueCode { statements: emitter.statements, value, may_fail, is_read: emitter.is_read }
    }

    /// Returns, for each symbol of `origin`, the name that the grammar binds it to.
    pub(super) fn collect_binding_names(&self, origin: &ProductionOrigin) -> Vec<Option<String>> {
        let ProductionOrigin::Alternative(id, children) = origin else {
            return vec![None; origin.symbol_count()];
        };
        let code =
            self.code.alternatives.get(id).filter(|code| code.action.is_some() || code.ast_variant.is_some());
        let mut bindings = code.into_iter().flat_map(|code| &code.bindings);
        let names = |(symbol_ref, child): (&SymbolRef, &ProductionOrigin)| {
            let binding = if symbol_ref.is_value_used { bindings.next() } else { None };
            match child {
                ProductionOrigin::Symbol => {
                    vec![
                        binding.and_then(|bound| bound.name()).map(|name| name.to_string().replace("r#", "")),
                    ]
                }
                _ => self.collect_binding_names(child),
            }
        };
        self.grammar.bnf[*id].rhs.iter().zip(children).flat_map(names).collect()
    }
}

/// Emits the list of `values`, which are those of `rhs`: single items, and lists that are spliced in.
fn emit_list(rhs: &[SymbolRef], values: &[TokenStream]) -> TokenStream {
    let statements = rhs.iter().zip(values).map(|(symbol_ref, value)| {
        if symbol_ref.is_spliced {
            quote!(items.append(&mut { #value });)
        } else {
            quote!(items.push(#value);)
        }
    });
    quote!({ let mut items = runtime::Vec::new(); #(#statements)* items })
}

impl ValueEmitter<'_, '_> {
    /// Emits the span from the symbol at `first` to the last one visited.
    fn emit_span(&mut self, first: usize) -> TokenStream {
        (self.rhs.emit_span)(first, self.next_index)
    }

    /// Adds the statement that applies `max_depth` to the value of the alternative `id`, if it needs one. Its symbols
    /// start at `first`.
    fn emit_depth_check(&mut self, id: ProductionId, first: usize) {
        let method = match self.generator.depth_checks.get(&id) {
            Some(DepthCheck::Always) => quote!(check_value_depth),
            Some(DepthCheck::OnFixedStack) => quote!(check_boxed_depth),
            None => return,
        };
        let span = self.emit_span(first);
        let RhsValues { parser, on_failure, .. } = &self.rhs;
        self.statements.extend(quote!(if !#parser.#method(#span) { #on_failure }));
    }

    /// Visits the symbols of `origin`, and returns its value if it `is_used`. The action of an inline rule
    /// runs either way.
    fn emit_symbol_value(&mut self, origin: &ProductionOrigin, is_used: bool) -> Option<TokenStream> {
        let grammar = self.generator.grammar;
        let first = self.next_index;
        if let ProductionOrigin::Alternative(id, children) = origin {
            let rule = grammar.bnf[*id].rule;
            let (value, may_fail) = self.emit_alternative(*id, children);
            if !grammar.is_named(rule) && !(may_fail && is_used) {
                return is_used.then_some(value);
            }
            let name = self.rhs.locals.allocate(&format_symbol_name(grammar, Symbol::Rule(rule)));
            let on_failure = &self.rhs.on_failure;
            self.statements.extend(if may_fail {
                quote!(let Some(#name) = #value else { #on_failure };)
            } else {
                quote!(let #name = #value;)
            });
            return is_used.then(|| quote!(#name));
        }
        self.next_index += origin.symbol_count();
        is_used.then(|| {
            let Some(name) = self.rhs.expressions[first..self.next_index].first() else {
                return quote!(runtime::Vec::new());
            };
            self.is_read[first] = true;
            quote!(#name)
        })
    }

    /// Returns the value of the alternative `id`, and whether it is an `Option` because its action is
    /// fallible.
    fn emit_alternative(&mut self, id: ProductionId, children: &[ProductionOrigin]) -> (TokenStream, bool) {
        let generator = self.generator;
        let first = self.next_index;
        let production = &generator.grammar.bnf[id];
        let mut values = Vec::new();
        for (symbol_ref, child) in production.rhs.iter().zip(children) {
            let start = self.next_index;
            let Some(value) = self.emit_symbol_value(child, symbol_ref.is_value_used) else { continue };
            let span = symbol_ref.is_spanned.then(|| self.emit_span(start));
            values.push(
                span.map_or(value.clone(), |span| quote!(runtime::Spanned { value: #value, span: #span })),
            );
        }
        let rule = &generator.grammar[production.rule];
        match rule.value_kind {
            ValueKind::Text if rule.is_value_used => {
                let span = self.emit_span(first);
                let parser = &self.rhs.parser;
                return (quote!(#parser.matched_text(#span)), true);
            }
            ValueKind::List if rule.is_value_used => return (emit_list(&production.rhs, &values), false),
            _ => {}
        }
        let code = generator.code.alternatives.get(&id);
        if let Some(ast_variant) = code.and_then(|code| code.ast_variant) {
            let span = (!generator.code.ast_types[ast_variant.0].is_fieldless).then(|| self.emit_span(first));
            self.emit_depth_check(id, first);
            let (statements, value) =
                generator.emit_construction(id, ast_variant, (values, span), &mut self.rhs.locals);
            self.statements.extend(statements);
            return (value, false);
        }
        if let Some(action) = code.and_then(|code| code.action.as_ref()) {
            let function = generator.emit_action_path(production.rule, generator.names.action(id));
            values.extend(action.span_binding.as_ref().map(|_| self.emit_span(first)));
            values.extend(generator.scope.emit_arguments());
            let call = quote!(#function(#(#values),*));
            if !action.is_fallible {
                return (call, false);
            }
            let result = self.rhs.locals.allocate("action_result");
            let span = self.emit_span(first);
            let input = &self.rhs.parser;
            self.statements.extend(quote!(let #result = #call;));
            return (quote!(#input.check_action(#result, #span)), true);
        }
        let value = match generator.grammar[production.rule].kind {
            _ if !generator.grammar[production.rule].is_value_used => quote!(()),
            RuleKind::Optional(_) => values.pop().map_or_else(|| quote!(None), |value| quote!(Some(#value))),
            _ => self.emit_type_check(id, emit_tuple(&values)),
        };
        (value, false)
    }

    /// Returns `value`, with a type annotation if its type may differ from that of the rule, so that rustc's
    /// error points at the alternative `id`.
    fn emit_type_check(&self, id: ProductionId, value: TokenStream) -> TokenStream {
        let generator = self.generator;
        let production = &self.generator.grammar.bnf[id];
        let used_symbols = production.rhs.iter().filter(|symbol_ref| symbol_ref.is_value_used);
        let ty = emit_tuple(
            &used_symbols
                .map(|symbol_ref| generator.emit_symbol_type(symbol_ref, TypeContext::Source))
                .collect::<Vec<_>>(),
        );
        let format_type = |ty| to_key(ty).replace("__runtime::", "");
        if format_type(&ty) == format_type(&generator.emit_rule_type(production.rule, TypeContext::Source)) {
            return value;
        }
        let span = generator.source_map.token_spans(production.span).0;
        let rule_type = generator.emit_rule_type(production.rule, TypeContext::Parser);
        // With the user's span, no label of rustc's error points at the macro call.
        let found = Ident::new("value", span);
        let declaration = quote!(let checked: #rule_type);
        let declaration = respan(declaration, Span::call_site().located_at(span));
        quote!({ let #found = #value; #declaration = #found; checked })
    }
}

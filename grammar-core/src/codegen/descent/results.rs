//! Emits the end of an alternative: its tree node, or its value unless one of its symbols has failed.

use super::Output;
use super::function::{FunctionEmitter, Slot};
use crate::codegen::values::{RhsValues, ValueCode};
use crate::codegen::{to_expression, to_key, to_literal};
use crate::grammar::{ProductionOrigin, RuleId, Symbol};
use proc_macro2::TokenStream;
use quote::quote;

/// Wraps `code` in a closure that is called at once. That gives it its own `return`, and in a debug
/// build its own stack frame.
pub fn wrap_in_closure(code: TokenStream) -> TokenStream {
    let code = to_expression(code);
    quote!((|| #code)())
}

/// Emits an expression that is `last` if each of `slots` holds a value, and otherwise `None`.
fn emit_and_chain(slots: &[&Slot], last: &TokenStream) -> TokenStream {
    let Some((Slot { name: first, .. }, rest)) = slots.split_first() else { return last.clone() };
    let rest = rest.iter().map(|slot| &slot.name);
    quote!(#first #(.and(#rest))* .and(#last))
}

/// Emits an expression that is `Some(())` if each of the fallible `slots` holds a value, and otherwise `None`.
pub fn emit_unit_result(slots: &[&Slot]) -> TokenStream {
    match slots.split_last() {
        Some((Slot { name, is_unit: true, .. }, rest)) => emit_and_chain(rest, &quote!(#name)),
        _ => emit_and_chain(slots, &quote!(Some(()))),
    }
}

impl FunctionEmitter<'_> {
    /// Returns the named rule or group whose value `origin` builds.
    pub fn find_built_rule(&self, origin: &ProductionOrigin) -> RuleId {
        origin.alternative().map_or(self.rule, |alternative| self.generator.grammar.bnf[alternative].rule)
    }

    /// Emits the position at which `rhs[index]` starts, or the current position if `index` is past the end.
    fn emit_start(&mut self, rhs: &[Slot], index: usize) -> TokenStream {
        let Some(slot) = rhs.get(index) else { return self.emit_current_position() };
        let position = self.use_position(slot.position);
        quote!(#position)
    }

    /// Emits the span of `rhs[start..end]`.
    fn emit_span(&mut self, rhs: &[Slot], start: usize, end: usize) -> TokenStream {
        let start = self.emit_start(rhs, start);
        if end >= rhs.len() {
            return quote!(self.input.span_since(#start));
        }
        let end = self.emit_start(rhs, end);
        quote!(self.input.span_between(#start, #end))
    }

    /// Emits the result of `rule` when it fails after `rhs`: its `#[recover]` value, or `None`.
    pub fn emit_failure(&mut self, rule: RuleId, rhs: &[Slot]) -> TokenStream {
        let generator = self.generator;
        generator
            .emit_recovery_call(rule, || self.emit_span(rhs, 0, rhs.len()))
            .unwrap_or_else(|| quote!(None))
    }

    /// Emits the value or the tree nodes that `origin` builds from `rhs`.
    pub fn emit_build(&mut self, origin: &ProductionOrigin, rhs: &[Slot], may_return: bool) -> TokenStream {
        match self.output {
            Output::Values => self.emit_value(origin, rhs, may_return),
            Output::Tree => self.emit_nodes(origin, rhs),
        }
    }

    /// Emits the calls that finish the nodes of the inlined rules in `origin`, and then its own node.
    fn emit_nodes(&mut self, origin: &ProductionOrigin, rhs: &[Slot]) -> TokenStream {
        let grammar = self.generator.grammar;
        let names = &self.generator.names;
        let rule = self.find_built_rule(origin);
        let inlined_nodes = grammar.collect_inlined_nodes(origin);
        let mut code = TokenStream::new();
        let mut end = self.emit_current_position();
        // An inlined node advances the current position.
        if !inlined_nodes.is_empty() {
            let variable = self.locals.allocate("end");
            code.extend(quote!(let #variable = #end;));
            end = quote!(#variable);
        }
        let mut emit_checkpoint =
            |index: usize| if index < rhs.len() { self.emit_start(rhs, index) } else { end.clone() };
        for node in inlined_nodes {
            let checkpoints = [node.symbols.start, node.symbols.end, rhs.len()].map(&mut emit_checkpoint);
            let constant = names.intern_rule_constant(grammar, node.rule);
            let count = to_literal(node.descendant_count);
            code.extend(quote!(self.input.finish_inlined_node(#constant, #count, [#(#checkpoints),*]);));
        }
        if grammar.is_named(rule) {
            let constant = names.intern_rule_constant(grammar, rule);
            let checkpoint = emit_checkpoint(0);
            code.extend(quote!(self.input.finish_node(#constant, #checkpoint);));
        }
        code
    }

    /// Emits the value that `origin` builds from `rhs`, in an `Option` unless its rule is infallible.
    fn emit_value(&mut self, origin: &ProductionOrigin, rhs: &[Slot], may_return: bool) -> TokenStream {
        let generator = self.generator;
        let rule = self.find_built_rule(origin);
        let locals = self.locals.clone();
        let is_infallible = generator.is_infallible(Symbol::Rule(rule));
        let failure = self.emit_failure(rule, rhs);
        // The action of an inlined rule must not run before all symbols are known to have a value.
        let unwraps_first = is_infallible || !generator.grammar.collect_inlined_nodes(origin).is_empty();
        let take = self.minimizes_frame.then(|| quote!(.take()));
        let emit_read = |Slot { name, is_infallible, .. }: &Slot| {
            if *is_infallible || unwraps_first { quote!(#name) } else { quote!(#name #take?) }
        };
        let expressions: Vec<TokenStream> = rhs.iter().map(emit_read).collect();
        let rhs_values = RhsValues {
            expressions: &expressions,
            emit_span: &mut |start, end| self.emit_span(rhs, start, end),
            parser: quote!(self.input),
            on_failure: quote!(return #failure),
            locals,
        };
        let ValueCode { statements, value, may_fail, is_read } = generator.emit_value(origin, rhs_values);
        let mut read: Vec<&Slot> = Vec::new();
        let mut unread: Vec<&Slot> = Vec::new();
        for (slot, is_read) in rhs.iter().zip(is_read).filter(|(slot, _)| !slot.is_infallible) {
            if is_read { read.push(slot) } else { unread.push(slot) }
        }

        // A value that only passes on those of its symbols needs no `?`, and so no closure.
        if !unwraps_first {
            let key = to_key(&value);
            let is_value = |code: &TokenStream| key == to_key(code);
            match read[..] {
                [] if key == "()" => return emit_unit_result(&unread),
                [] if expressions.iter().any(is_value) => {
                    return emit_and_chain(&unread, &quote!(Some(#value)));
                }
                [Slot { name, .. }] if is_value(&quote!(#name #take?)) => {
                    return emit_and_chain(&unread, &quote!(#name));
                }
                [Slot { name: left, .. }, Slot { name: right, .. }]
                    if is_value(&quote!((#left?, #right?))) =>
                {
                    return emit_and_chain(&unread, &quote!(#left.zip(#right)));
                }
                _ => {}
            }
        }

        let mut code = TokenStream::new();
        if let Some((Slot { name, .. }, rest)) = unread.split_last() {
            let all_unread = emit_and_chain(rest, &quote!(#name));
            code.extend(if is_infallible {
                quote!(if #all_unread.is_none() { return #failure; })
            } else {
                quote!(#all_unread?;)
            });
        }
        for Slot { name, .. } in &read {
            if is_infallible {
                code.extend(quote!(let Some(#name) = #name #take else { return #failure };));
            } else if unwraps_first {
                code.extend(quote!(let #name = #name #take?;));
            }
        }
        let may_exit_early = !read.is_empty() || !unread.is_empty() || !statements.is_empty();
        code.extend(statements);
        code.extend(match (may_fail, is_infallible) {
            (true, true) => quote!(if let Some(value) = #value { value } else { #failure }),
            (false, false) => quote!(Some(#value)),
            _ => value,
        });
        if self.minimizes_frame || may_exit_early && !may_return { wrap_in_closure(code) } else { code }
    }
}

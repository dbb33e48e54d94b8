//! Emits direct right recursion as a loop, so that its depth is unlimited.
//!
//! An alternative that ends with its own rule pushes its other values on the stack `pending`, and the loop
//! parses the rule again. The pending alternatives are then built in reverse order, as recursive calls
//! would return. A rule that builds nothing needs no stack.

use super::Output;
use super::call_graph::has_tail_call;
use super::function::{Context, FunctionEmitter, OPERAND_START, Slot, TailCall};
use super::results::emit_unit_result;
use crate::codegen::types::emit_tuple;
use crate::codegen::{to_expression, to_key, to_literal};
use crate::grammar::{Precedence, ProductionOrigin, Symbol};
use crate::ll::{Block, BlockEnd, Choice};
use crate::util::ident::to_camel_case;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use std::collections::BTreeSet;

/// The code for the stack `pending`.
pub struct PendingStack {
    pub declaration: TokenStream,
    /// The pattern for a popped entry.
    pub pattern: TokenStream,
    /// The statements that build the alternative of the popped entry.
    pub build: TokenStream,
}

impl FunctionEmitter<'_> {
    /// Returns the slot of `value`, the result of the rule so far.
    pub fn operand_slot(&self) -> Slot {
        let symbol = Symbol::Rule(self.rule);
        Slot {
            name: format_ident!("value"),
            position: OPERAND_START,
            is_infallible: self.generator.is_infallible(symbol),
            is_unit: self.generator.is_unit_rule(symbol),
            symbol: None,
        }
    }

    /// Emits the statement that runs `code` and, unless a tree is built, assigns its result to `value`.
    pub fn emit_assignment(&self, code: TokenStream) -> TokenStream {
        if self.output == Output::Tree {
            return code;
        }
        let value = to_expression(code);
        quote!(value = #value;)
    }

    /// Emits the statements that set `start` before an operand with the synch set `synch`, if `start` is read.
    pub fn emit_start_assignment(&self, synch: &TokenStream) -> Option<TokenStream> {
        if !self.used_positions.contains(&OPERAND_START) {
            return None;
        }
        let relex = self.emit_relex_before(Symbol::Rule(self.rule), synch);
        let position = self.emit_current_position();
        Some(quote!(#relex start = #position;))
    }

    /// Emits the body of a rule that is right-recursive and not left-recursive.
    pub fn emit_right_recursion(&mut self) -> TokenStream {
        let body = &self.descent.plan[&self.rule].body;
        let context = Context::new(self.rule);
        let set_start = self.emit_start_assignment(&context.synch);
        let mut code: TokenStream = set_start.iter().map(|_| quote!(let mut start;)).collect();
        // The code of the last iteration, which makes no tail call.
        let base_case = if let Some(choice) = as_while_loop(body)
            && let Some(((_, empty_arm), recursive_arms)) = choice.arms.split_last()
        {
            let first = self.generator.intern_first_set(self.rule, &choice.continuation.first);
            let iteration = self.emit_match(recursive_arms, false, &[], &context);
            code.extend(
                quote!(#set_start while self.input.check_optional(#first, synch) { #iteration #set_start }),
            );
            self.emit_block(empty_arm, Vec::new(), &context)
        } else {
            let iteration = self.emit_rule_body(&Context { is_loop_body: true, ..context });
            quote!(loop { #set_start #iteration })
        };

        if self.is_recognizer_loop() {
            let base_case = to_expression(base_case);
            if to_key(&base_case) == "Some(())" {
                return quote!(let mut result = Some(()); #code result);
            }
            return quote!(let mut result = Some(()); #code let value = #base_case; result.and(value));
        }
        let PendingStack { declaration, pattern, build } = self.emit_pending_stack();
        let unwind = quote!(while let Some(#pattern) = pending.pop() { #build });
        if self.output == Output::Tree {
            return quote!(#declaration #code #base_case #unwind);
        }
        let base_case = to_expression(base_case);
        quote!(#declaration #code let mut value = #base_case; #unwind value)
    }

    /// Returns true if the rule is only right-recursive and its tail calls build nothing. Its loop then
    /// records in `result` whether all symbols were parsed, and needs no stack.
    fn is_recognizer_loop(&self) -> bool {
        let plan = &self.descent.plan[&self.rule];
        let symbol = Symbol::Rule(self.rule);
        self.output == Output::Values
            && plan.operator_loop.is_none()
            && self.generator.is_unit_rule(symbol)
            && !self.generator.is_infallible(symbol)
            && !self.has_tail_call_with_value(&plan.body)
    }

    /// Returns true if a tail call in `block` runs an action, reads a value or contains an inlined rule.
    fn has_tail_call_with_value(&self, block: &Block) -> bool {
        let grammar = self.generator.grammar;
        let code = self.generator.code;
        match &block.end {
            BlockEnd::Done => false,
            BlockEnd::Choice(choice) => choice.arms.iter().any(|(_, arm)| self.has_tail_call_with_value(arm)),
            BlockEnd::TailCall { derivation: origin, .. } => origin.alternative().is_none_or(|id| {
                code.alternatives[&id].action.is_some()
                    || grammar.bnf[id].rhs.iter().any(|symbol_ref| symbol_ref.is_value_used)
                    || !grammar.collect_inlined_nodes(origin).is_empty()
            }),
        }
    }

    /// Emits the stack `pending` for the tail calls emitted so far.
    pub fn emit_pending_stack(&self) -> PendingStack {
        let capacity = to_literal(self.compute_inline_capacity());
        let declaration = quote!(let mut pending = runtime::SmallStack::<_, #capacity>::new(););
        if self.has_single_tail_call
            && let Some(TailCall { pattern, build, .. }) = self.tail_calls.first()
        {
            return PendingStack { declaration, pattern: pattern.clone(), build: build.clone() };
        }
        // Each variant has a type parameter, so that rustc infers the types of the saved values.
        let variants: Vec<&Ident> = self.tail_calls.iter().map(|call| &call.variant).collect();
        let types: Vec<Ident> = variants.iter().map(|variant| format_ident!("{variant}Values")).collect();
        let arms = self.tail_calls.iter().map(
            |TailCall { variant, pattern, build, .. }| quote!(Pending::#variant(#pattern) => { #build }),
        );
        PendingStack {
            declaration: quote!(enum Pending<#(#types),*> { #(#variants(#types)),* } #declaration),
            pattern: quote!(alternative),
            build: quote!(match alternative { #(#arms)* }),
        }
    }

    /// Returns how many entries `pending` holds without allocating: one for each precedence level, and two
    /// more. They take native stack at each level of nesting, so the limit is lower if they hold data.
    fn compute_inline_capacity(&self) -> usize {
        let operators = self.descent.plan[&self.rule].operator_loop.iter();
        let ranks: BTreeSet<usize> = operators
            .flat_map(|operators| operators.precedences.values())
            .map(|precedence| precedence.rank)
            .collect();
        let holds_data = self.output == Output::Tree || !self.generator.is_unit_rule(Symbol::Rule(self.rule));
        (ranks.len() + 2).min(if holds_data { 4 } else { 16 })
    }

    /// Emits the end of an alternative whose last symbol is its own rule. `rhs` holds its other symbols.
    pub fn emit_tail_call(
        &mut self,
        origin: &ProductionOrigin,
        precedence: Option<Precedence>,
        rhs: Vec<Slot>,
    ) -> TokenStream {
        if self.is_recognizer_loop() {
            let result = Slot { name: format_ident!("result"), ..self.operand_slot() };
            let fallible: Vec<&Slot> =
                [&result].into_iter().chain(&rhs).filter(|slot| !slot.is_infallible).collect();
            let result = emit_unit_result(&fallible);
            return quote!(result = #result;);
        }
        let entry = self.emit_pending_entry(origin, rhs);
        match &self.descent.plan[&self.rule].operator_loop {
            Some(operators) => self.emit_operand_call(operators, &entry, precedence),
            None => quote!(pending.push(#entry);),
        }
    }

    /// Registers the `TailCall` that builds `origin` later, and emits the entry that saves `rhs` for it.
    fn emit_pending_entry(&mut self, origin: &ProductionOrigin, mut rhs: Vec<Slot>) -> TokenStream {
        // The variables that are pushed, and those that they are bound to when popped.
        let mut saved: Vec<Ident> = Vec::new();
        let mut restored: Vec<Ident> = Vec::new();
        let mut symbols: Vec<Option<Symbol>> = Vec::new();
        if self.output == Output::Values {
            for slot in &mut rhs {
                saved.push(slot.name.clone());
                if slot.name == "value" {
                    slot.name = self.locals.allocate("left");
                }
                restored.push(slot.name.clone());
                symbols.push(slot.symbol);
            }
        }
        // `start` then belongs to the last operand, so the saved positions are restored to new variables.
        let saved_positions: Vec<usize> = rhs.iter().map(|slot| slot.position).collect();
        let first_restored_position = self.positions.len();
        for slot in &mut rhs {
            slot.position = self.allocate_position(&format!("saved_{}", slot.name));
        }
        rhs.push(self.operand_slot());
        let value = self.emit_build(origin, &rhs, false);
        let mut build = self.emit_assignment(value);
        if self.used_positions.contains(&OPERAND_START) {
            let alternative_start = self.use_position(first_restored_position);
            build.extend(quote!(start = #alternative_start;));
        }
        for (restored_position, saved_position) in (first_restored_position..).zip(saved_positions) {
            if self.used_positions.contains(&restored_position) {
                saved.push(self.use_position(saved_position));
                restored.push(self.use_position(restored_position));
            }
        }
        let variant = self.intern_tail_call(origin, emit_tuple(&restored), build, symbols);
        let values = emit_tuple(&saved);
        if self.has_single_tail_call { values } else { quote!(Pending::#variant(#values)) }
    }

    /// Returns the variant of the `TailCall` with these fields. A new one is named after `origin`.
    fn intern_tail_call(
        &mut self,
        origin: &ProductionOrigin,
        pattern: TokenStream,
        build: TokenStream,
        symbols: Vec<Option<Symbol>>,
    ) -> Ident {
        let is_equal = |call: &&TailCall| {
            call.symbols == symbols
                && to_key(&call.pattern) == to_key(&pattern)
                && call.build.to_string() == build.to_string()
        };
        if let Some(call) = self.tail_calls.iter().find(is_equal) {
            return call.variant.clone();
        }
        let names = origin.alternative().and_then(|id| self.generator.names.alternative(id));
        let variant = match names.filter(|_| self.output == Output::Values) {
            Some(names) => {
                self.tail_call_names.allocate_first_free(&names.each_ref().map(|name| to_camel_case(name)))
            }
            None => self.tail_call_names.allocate("Node"),
        };
        self.tail_calls.push(TailCall { variant: variant.clone(), pattern, build, symbols });
        variant
    }
}

/// Returns the choice of `body` if it has the form `α rule | β rule | ε`, which a `while` loop parses.
fn as_while_loop(body: &Block) -> Option<&Choice> {
    let BlockEnd::Choice(choice) = &body.end else { return None };
    let ((last_tokens, last_arm), other_arms) = choice.arms.split_last()?;
    let is_while_loop = body.steps.is_empty()
        && choice.continuation.nullable
        && !last_tokens.intersects(&choice.continuation.first)
        && !has_tail_call(last_arm)
        && other_arms.iter().all(|(_, arm)| matches!(arm.end, BlockEnd::TailCall { .. }));
    is_while_loop.then_some(choice)
}

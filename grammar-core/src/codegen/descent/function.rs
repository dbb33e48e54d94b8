//! Emits the method of one rule. The sibling modules extend `FunctionEmitter` for each kind of construct.

use super::call_graph::needs_loop;
use super::{DescentEmitter, Output};
use crate::codegen::Generator;
use crate::codegen::types::TypeContext;
use crate::grammar::{RuleId, Symbol};
use crate::util::BitSet;
use crate::util::ident::Namespace;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use std::collections::BTreeSet;

/// The index of the position variable `start`, at which the current operand of a loop begins.
pub const OPERAND_START: usize = 0;

/// One kind of entry on the stack `pending`. Alternatives that save and build alike share one.
pub struct TailCall {
    /// Its variant of the generated enum `Pending`.
    pub variant: Ident,
    /// The pattern that binds the saved values and positions.
    pub pattern: TokenStream,
    /// The statements that build the alternative once its last symbol has been parsed.
    pub build: TokenStream,
    /// The symbols of the saved values, which determine their types.
    pub symbols: Vec<Option<Symbol>>,
}

/// The state with which the method of one rule is emitted.
pub struct FunctionEmitter<'a> {
    pub descent: &'a DescentEmitter<'a>,
    pub generator: &'a Generator<'a>,
    pub rule: RuleId,
    pub output: Output,
    pub locals: Namespace,
    /// The position variables in scope. Each holds the input position before one symbol.
    pub positions: Vec<Ident>,
    /// The indices of the `positions` that a span or a node reads. Only these are declared.
    pub used_positions: BTreeSet<usize>,
    /// The distinct tail calls emitted so far.
    pub tail_calls: Vec<TailCall>,
    pub tail_call_names: Namespace,
    /// Whether `tail_calls` is known to end up with one element, so that the stack of them needs no enum.
    pub has_single_tail_call: bool,
    /// Whether to keep the stack frame of a debug build small, because the rule is on a long call cycle.
    /// The frame then holds each value once, and temporaries live in closures.
    pub minimizes_frame: bool,
}

/// The local variable that holds the value of a parsed symbol.
#[derive(Clone)]
pub struct Slot {
    pub name: Ident,
    /// The index of the position variable at which the symbol starts.
    pub position: usize,
    /// Whether the variable holds the value itself, and not an `Option` of it.
    pub is_infallible: bool,
    /// Whether the value is known to have the type `()`.
    pub is_unit: bool,
    /// `None` for an operand or operator that all alternatives of a loop share.
    pub symbol: Option<Symbol>,
}

/// What is known at the point where a block is emitted.
#[derive(Clone)]
pub struct Context {
    /// The named rule or group that the block completes.
    pub rule: RuleId,
    /// The expression for the synch set after `rule`.
    pub synch: TokenStream,
    /// A set that is known to contain the lookahead.
    pub known_lookahead: Option<BitSet>,
    /// The variable with the kind of the token that was consumed before the choice on it.
    pub consumed_token: Option<Ident>,
    /// Whether the block is in tail position of its function or closure, so that it may use `return` and `?`.
    pub may_return: bool,
    /// Whether the block is in tail position of the loop of a right-recursive rule. It then yields its
    /// result with `break`, and a tail call falls through to the next iteration.
    pub is_loop_body: bool,
}

impl Context {
    /// Returns the context at the start of `rule`, whose synch set is the variable `synch`.
    pub fn new(rule: RuleId) -> Self {
        Self {
            rule,
            synch: quote!(synch),
            known_lookahead: None,
            consumed_token: None,
            may_return: false,
            is_loop_body: false,
        }
    }
}

impl<'a> FunctionEmitter<'a> {
    pub fn new(descent: &'a DescentEmitter<'a>, rule: RuleId, output: Output) -> Self {
        let generator = descent.generator;
        let has_value = output == Output::Values && generator.code.rules[rule.0].ty.is_some();
        Self {
            descent,
            generator,
            rule,
            output,
            locals: generator.scope.locals.clone(),
            positions: vec![format_ident!("start")],
            used_positions: BTreeSet::new(),
            tail_calls: Vec::new(),
            tail_call_names: Namespace::default(),
            has_single_tail_call: false,
            minimizes_frame: has_value
                && !needs_loop(&descent.plan[&rule])
                && descent.call_graph.is_on_long_cycle(rule),
        }
    }

    /// Emits the method of the rule, with its productions as a doc comment, and its resume method if it has one.
    pub fn emit_methods(mut self) -> TokenStream {
        let descent = self.descent;
        let rule = self.rule;
        let name = self.generator.names.rule(rule);
        let docs = self.generator.emit_productions_doc(rule);
        let body = self.emit_method_body();
        let Some(resume_name) = descent.resume_methods.get(&rule) else {
            let is_inlined = descent.call_graph.is_inlined(rule);
            let inline = is_inlined.then(|| quote!(#[cfg_attr(not(debug_assertions), inline(always))]));
            let stack_check = self.emit_stack_check(name, &quote!(synch));
            let method = self.emit_method(name, None, &quote!(#stack_check #body));
            return quote!(#docs #inline #method);
        };
        let result_type = self.emit_result_type();
        let seed_type = match self.output {
            Output::Values => quote!((#result_type, runtime::Position)),
            Output::Tree => quote!(usize),
        };
        let option = self.generator.scope.emit_option_type();
        let stack_check = self.emit_stack_check(resume_name, &quote!(seed, synch));
        let seed = quote!(mut seed: #option<#seed_type>,);
        let resume_method = self.emit_method(resume_name, Some(seed), &quote!(#stack_check #body));
        let call = self.emit_call(resume_name, &quote!(None, synch));
        let method = descent.call_graph.is_called_directly(rule).then(|| self.emit_method(name, None, &call));
        quote!(#docs #method #resume_method)
    }

    /// Emits the statement with which `method` calls itself with `arguments` on a new stack segment, if the rule
    /// checks the stack.
    fn emit_stack_check(&self, method: &Ident, arguments: &TokenStream) -> Option<TokenStream> {
        if !self.descent.call_graph.checks_stack_on_entry(self.rule) {
            return None;
        }
        let call = self.emit_call(method, arguments);
        Some(quote!(if self.input.should_grow_stack() { return runtime::grow_stack(move || { #call }); }))
    }

    /// Emits the body of the method.
    ///
    /// A loop is emitted up to three times, because two facts that change its code are known only
    /// afterwards: whether `start` is read, and whether there is a single tail call.
    fn emit_method_body(&mut self) -> TokenStream {
        if !needs_loop(&self.descent.plan[&self.rule]) {
            return self.emit_rule_body(&Context { may_return: true, ..Context::new(self.rule) });
        }
        let mut body = self.emit_loop();
        if self.used_positions.contains(&OPERAND_START) {
            self.reset();
            body = self.emit_loop();
        }
        if self.tail_calls.len() == 1 {
            self.reset();
            self.has_single_tail_call = true;
            body = self.emit_loop();
        }
        body
    }

    /// Forgets all that was emitted, except whether `start` is read.
    fn reset(&mut self) {
        let uses_start = self.used_positions.contains(&OPERAND_START);
        *self = Self::new(self.descent, self.rule, self.output);
        if uses_start {
            self.used_positions.insert(OPERAND_START);
        }
    }

    /// Emits the body of a rule that is directly left-recursive or right-recursive.
    fn emit_loop(&mut self) -> TokenStream {
        match &self.descent.plan[&self.rule].operator_loop {
            Some(operators) => self.emit_operator_loop(operators),
            None => self.emit_right_recursion(),
        }
    }

    fn emit_result_type(&self) -> TokenStream {
        let ty = self.generator.emit_rule_type(self.rule, TypeContext::Parser);
        let option = self.generator.scope.emit_option_type();
        if self.generator.is_infallible(Symbol::Rule(self.rule)) { ty } else { quote!(#option<#ty>) }
    }

    /// Emits a method called `name`. `seed` is the extra parameter of a resume method.
    fn emit_method(&self, name: &Ident, seed: Option<TokenStream>, body: &TokenStream) -> TokenStream {
        if self.output == Output::Tree {
            return quote!(fn #name(&mut self, #seed synch: Synch) { #body });
        }
        let result_type = self.emit_result_type();
        let parameters = self.generator.scope.emit_parameters();
        quote!(fn #name(&mut self, #seed synch: Synch #parameters) -> #result_type { #body })
    }

    /// Emits a call of the rule method `method`. The module's own arguments follow `arguments`.
    pub fn emit_call(&self, method: &Ident, arguments: &TokenStream) -> TokenStream {
        let user_arguments = self.generator.scope.emit_arguments();
        match self.output {
            Output::Values => quote!(self.#method(#arguments #(, #user_arguments)*)),
            Output::Tree => quote!(self.#method(#arguments);),
        }
    }

    /// Allocates a position variable for the start of the symbol called `symbol_name`, and returns its index.
    pub fn allocate_position(&mut self, symbol_name: &str) -> usize {
        // With one name for all checkpoints, alternatives that build the same node have equal code and are merged.
        let name = match self.output {
            Output::Values => format!("{symbol_name}_start"),
            Output::Tree => "checkpoint".into(),
        };
        self.positions.push(self.locals.allocate(&name));
        self.positions.len() - 1
    }

    /// Returns the position variable at `index`, and records that it must be declared.
    pub fn use_position(&mut self, index: usize) -> Ident {
        self.used_positions.insert(index);
        self.positions[index].clone()
    }

    /// Emits the declaration of the position variable at `index`, if it is used.
    pub fn emit_position_declaration(&self, index: usize) -> Option<TokenStream> {
        let name = &self.positions[*self.used_positions.get(&index)?];
        let position = self.emit_current_position();
        Some(quote!(let #name = #position;))
    }

    /// Emits the expression for the current position in the input, or in the tree.
    pub fn emit_current_position(&self) -> TokenStream {
        match self.output {
            Output::Values => quote!(self.input.position()),
            Output::Tree => quote!(self.input.checkpoint()),
        }
    }
}

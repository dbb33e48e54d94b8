//! Emits a recursive-descent parser from a `DescentPlan`: one method for each named rule and, with
//! `#[tree]`, a second set of methods that builds the lossless tree.
//!
//! Each method takes the synch set of its caller, and extends it for each symbol that it parses.

mod blocks;
mod call_graph;
mod depth;
mod function;
mod operator_loop;
mod results;
mod symbols;
mod tail_calls;

use super::api::{EntryBodies, choose_variable_name};
use super::list_stacks::ListStacks;
use super::{Generator, ParserCode};
use crate::grammar::{Algorithm, RuleId, Symbol};
use crate::ll::DescentPlan;
use crate::util::BitSet;
use call_graph::CallGraph;
use function::FunctionEmitter;
use proc_macro2::{Ident, Literal, TokenStream};
use quote::quote;
use std::cell::RefCell;
use std::collections::BTreeMap;

/// What a set of rule methods builds.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Output {
    /// Semantic values. The code of a symbol is an expression: an `Option`, unless the symbol is infallible.
    Values,
    /// The lossless tree. The code of a symbol is a statement.
    Tree,
}

/// The state that the emitters of all rule methods share.
struct DescentEmitter<'a> {
    generator: &'a Generator<'a>,
    plan: &'a DescentPlan,
    call_graph: CallGraph<'a>,
    /// For each left-recursive rule that a `Step::Resume` names, the method that takes a parsed first operand.
    resume_methods: BTreeMap<RuleId, Ident>,
    list_stacks: RefCell<ListStacks>,
    /// Whether relexing a token that the parser rejects can turn it into skipped text.
    may_relex_to_skipped: bool,
}

impl<'a> DescentEmitter<'a> {
    fn new(generator: &'a Generator<'a>, plan: &'a DescentPlan) -> Self {
        let grammar = generator.grammar;
        let names = &generator.names;
        let call_graph = CallGraph::new(grammar, plan);
        let resume_methods = call_graph
            .resumed_rules
            .iter()
            .map(|&rule| (rule, names.allocate_method(&[format!("{}_from", names.rule(rule))])))
            .collect();
        let is_skipped = |pattern: usize| grammar.is_skipped(grammar.patterns[pattern].token);
        let mut modes = generator.lexer.modes.iter();
        let may_relex_to_skipped = grammar.layout.is_some_and(|layout| layout.is_contextual)
            || grammar.tokens.iter().any(|token| token.is_contextual)
                && modes.any(|mode| mode.find_overlapping_patterns().into_iter().any(is_skipped));
        Self {
            generator,
            plan,
            call_graph,
            resume_methods,
            list_stacks: RefCell::default(),
            may_relex_to_skipped,
        }
    }

    /// Emits the methods of all named rules that a start rule calls, directly or not.
    fn emit_methods(&self, output: Output) -> TokenStream {
        let named_rules = self.plan.keys().copied().filter(|&rule| self.generator.grammar.is_named(rule));
        named_rules
            .filter(|rule| self.call_graph.reachable.contains(rule.0))
            .map(|rule| FunctionEmitter::new(self, rule, output).emit_methods())
            .collect()
    }

    /// Returns true if rule methods build the lossless tree. Otherwise the LR driver does.
    fn emits_tree_methods(&self) -> bool {
        let header = self.generator.header;
        header.attributes.tree && (header.external_lexer.is_none() || self.generator.uses_ll1_panic_mode())
    }

    /// Emits the bodies of `parse_…` and `tree_…` for the start rule `rule`, whose LR start state is `state`.
    fn emit_entry_bodies(&self, rule: RuleId, state: &Literal) -> EntryBodies {
        let generator = self.generator;
        let method = generator.names.rule(rule);
        let rules = choose_variable_name(generator.header, "rules");
        let value = choose_variable_name(generator.header, "value");
        let emit_end_check = |call: &TokenStream| {
            if generator.uses_ll1_panic_mode() {
                let first = generator.intern_first_set(rule, &generator.sets.first[rule.0]);
                quote!(while #rules.input.should_restart(#first) { #call; })
            } else {
                quote!(#rules.input.expect_end(Synch::END);)
            }
        };

        let emit_call = |arguments: TokenStream| {
            let call = quote!(#rules.#method(Synch::END #arguments));
            if self.call_graph.has_cycles() { quote!(runtime::call_start_rule(|| #call)) } else { call }
        };

        let arguments = generator.header.arguments.iter().map(|(name, _)| name);
        let call = emit_call(quote!(#(, #arguments)*));
        let end_check = emit_end_check(&call);
        let turbofish = generator.scope.emit_turbofish(None);
        let list_stacks = self.list_stacks.borrow().emit_fields().initializers;
        let common_fields = generator.emit_common_fields().initializers;
        let finish =
            if generator.is_infallible(Symbol::Rule(rule)) { quote!(finish_with) } else { quote!(finish) };
        let parse = quote! {
            let mut #rules = Rules #turbofish { input: runtime::ParserState::new(self.input.with_entry_state(#state)), #list_stacks #common_fields };
            #rules.input.begin();
            let #value = #call;
            #end_check
            #rules.input.#finish(#value)
        };

        let input = quote!(self.input.clone().with_entry_state(#state));
        if !self.emits_tree_methods() {
            return EntryBodies { parse, tree: quote!(#input.build_tree_with::<lexer::Lexer>()) };
        }
        let call = emit_call(TokenStream::new());
        let end_check = emit_end_check(&call);
        let tree = quote! {
            let mut #rules = Trees { input: runtime::ParserState::new(#input) };
            #rules.input.begin_tree();
            #call;
            #end_check
            #rules.input.into_tree()
        };
        EntryBodies { parse, tree }
    }
}

impl Generator<'_> {
    /// Returns true if parsing `symbol` always yields a value, which is then not wrapped in an `Option`.
    /// Moving values in and out of an `Option` stalls the processor, and costs a JSON parser a third of its speed.
    fn is_infallible(&self, symbol: Symbol) -> bool {
        let Symbol::Rule(rule) = symbol else { return false };
        let accepts_no_items = self
            .grammar
            .repeat(rule)
            .is_some_and(|repeat| !repeat.at_least_one || !self.grammar[rule].is_value_used);
        accepts_no_items || self.code.rules[rule.0].recover.is_some()
    }

    /// Returns true if `symbol` is a named rule whose type is `()`.
    fn is_unit_rule(&self, symbol: Symbol) -> bool {
        symbol.rule().is_some_and(|rule| self.grammar.is_named(rule) && self.code.rules[rule.0].ty.is_none())
    }

    /// Returns the constant for `set`. It is named after `rule` if it is the FIRST set of that named rule.
    fn intern_first_set(&self, rule: RuleId, set: &BitSet) -> Ident {
        if self.grammar.is_named(rule) && self.sets.first[rule.0] == *set {
            self.names.intern_first_set(rule, set)
        } else {
            self.names.intern_set(set)
        }
    }

    /// Returns true if the rule methods report and recover from every error themselves, without the LR tables.
    pub(super) fn uses_ll1_panic_mode(&self) -> bool {
        self.header.attributes.uses_panic_mode && self.spec.algorithm == Algorithm::Ll1
    }

    /// Emits the recursive-descent parser for `plan`.
    pub(super) fn emit_descent_parser(&self, plan: &DescentPlan) -> ParserCode {
        let emitter = DescentEmitter::new(self, plan);
        // The methods allocate the list stacks, so they are emitted before the fields.
        let methods = emitter.emit_methods(Output::Values);
        let list_stacks = emitter.list_stacks.borrow().emit_fields().declarations;
        let common_fields = self.emit_common_fields().declarations;
        let generic_parameters = self.scope.emit_generic_parameters();
        let generic_arguments = self.scope.emit_generic_arguments();
        let mut items = quote! {
            /// The recursive-descent parser, with one method for each rule. `synch` is the synch set of the caller.
            struct Rules<'src #generic_parameters> {
                input: runtime::ParserState<'src, lexer::Lexer>,
                #list_stacks
                #common_fields
            }

            impl<'src #generic_parameters> Rules<'src #generic_arguments> { #methods }
        };
        if emitter.emits_tree_methods() {
            let methods = emitter.emit_methods(Output::Tree);
            items.extend(quote! {
                /// The same parser, which builds the lossless tree and runs no action.
                struct Trees<'src> {
                    input: runtime::ParserState<'src, lexer::Lexer, runtime::TreeBuilder>,
                }

                impl<'src> Trees<'src> { #methods }
            });
        }
        let entry_bodies =
            self.start_states().map(|(rule, state)| emitter.emit_entry_bodies(rule, &state)).collect();
        ParserCode { items, entry_bodies }
    }
}

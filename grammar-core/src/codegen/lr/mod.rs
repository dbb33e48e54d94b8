//! Emits an LR parser: its value stacks, and the loop that runs the reductions that the runtime's `Driver`
//! selects from the tables.

mod guards;
mod reductions;
mod storage;

use super::api::{EntryBodies, choose_variable_name};
use super::{Generator, ParserCode, to_literal};
use crate::grammar::{ProductionId, RuleId};
use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};
use reductions::ReductionEmitter;
use storage::Storage;

/// The number of submodules for the reductions of a large parser. Each repeats the debug information of all
/// value types, so there are few.
const SUBMODULE_COUNT: usize = 4;

impl Generator<'_> {
    /// Emits the LR parser.
    pub(super) fn emit_lr_parser(&self) -> ParserCode {
        let emitter = ReductionEmitter::new(self);
        let [run, fail] =
            ["run", "fail"].map(|name| self.names.allocate_method(&[name, &format!("{name}_parser")]));
        let Reductions { match_arms, methods, submodules } = self.emit_reductions(&emitter);
        let push_methods = emitter.emit_push_methods();
        let (value_enums, stacks) = emitter.layout.emit_declarations(self);
        let common_fields = self.emit_common_fields();
        let declarations = [stacks.declarations, common_fields.declarations];
        let initializers = [stacks.initializers, common_fields.initializers];
        let failure = emitter.emit_failure();
        let parameters = self.scope.emit_parameters();
        let arguments = self.scope.emit_arguments();
        let generic_parameters = self.scope.emit_generic_parameters();
        let generic_arguments = self.scope.emit_generic_arguments();
        let items = quote! {
            /// The LR parser, with one reduction for each production.
            struct Rules<'src #generic_parameters> {
                parser: runtime::Driver<'src, lexer::Lexer>,
                #(#declarations)*
            }

            impl<'src #generic_parameters> Rules<'src #generic_arguments> {
                fn #run(&mut self #parameters) {
                    let mut state = self.parser.begin();
                    while let Some(production) = self.parser.next_reduction(state) {
                        let reduced = match production { #match_arms _ => None };
                        state = if let Some(state) = reduced { state } else { self.#fail(production #(, #arguments)*) };
                    }
                }
                #methods
                #push_methods

                /// Reduces `production` after its value could not be built, and returns the next state.
                #[cold]
                fn #fail(&mut self, production: u16 #parameters) -> u16 { #failure }
            }

            #submodules
            #value_enums
        };
        let rules = choose_variable_name(self.header, "rules");
        let turbofish = self.scope.emit_turbofish(None);
        let emit_bodies = |(rule, state): (RuleId, Literal)| {
            let arguments = self.header.arguments.iter().map(|(name, _)| name);
            let pop_value = match &emitter.layout.by_rule[rule.0] {
                Some(Storage::Value(variant)) => variant.emit_pop_closure(&quote!(#rules)),
                _ => quote!(|| ()),
            };
            let parse = quote! {
                let mut #rules = Rules #turbofish { parser: runtime::Driver::new(self.input.with_entry_state(#state)), #(#initializers)* };
                #rules.#run(#(#arguments),*);
                #rules.parser.finish(#pop_value)
            };
            let tree = quote!(self.input.clone().with_entry_state(#state).build_tree_with::<lexer::Lexer>());
            EntryBodies { parse, tree }
        };
        ParserCode { items, entry_bodies: self.start_states().map(emit_bodies).collect() }
    }

    /// Emits the reduction of each production, except those of the augmented start rules, which accept.
    fn emit_reductions(&self, emitter: &ReductionEmitter<'_>) -> Reductions {
        let bnf = &self.spec.lr.augmented.bnf;
        let productions = &bnf.productions[..bnf.productions.len() - bnf.start_rules.len()];
        let arguments = self.scope.emit_arguments();
        let mut reductions = Reductions::default();
        if emitter.uses_submodules && self.header.attributes.ast.is_some() {
            reductions.submodules.extend(quote! { use super::ast; });
        }
        let chunk_size = productions.len().div_ceil(SUBMODULE_COUNT).max(1);
        for (chunk_index, chunk) in productions.chunks(chunk_size).enumerate() {
            let submodule = format_ident!("reductions_{chunk_index}");
            let mut functions = TokenStream::new();
            for (index, production) in (chunk_index * chunk_size..).zip(chunk) {
                let name = emitter.allocate_name(production);
                functions.extend(emitter.emit_reduction(ProductionId(index), production, &name));
                let number = to_literal(index);
                reductions.match_arms.extend(if emitter.uses_submodules {
                    quote!(#number => #submodule::#name(self #(, #arguments)*),)
                } else {
                    quote!(#number => self.#name(#(#arguments),*),)
                });
            }
            if emitter.uses_submodules {
                reductions.submodules.extend(quote!(mod #submodule { use super::*; #functions }));
            } else {
                reductions.methods.extend(functions);
            }
        }
        reductions
    }
}

/// The code of all reductions, which are either `methods` or functions in `submodules`.
#[derive(Default)]
struct Reductions {
    /// The arms that call each reduction by the number of its production.
    match_arms: TokenStream,
    methods: TokenStream,
    submodules: TokenStream,
}

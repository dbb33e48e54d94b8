//! Emits a directly left-recursive rule as a loop over its operators.
//!
//! With precedence, that is precedence climbing (Pratt parsing) on the explicit stack `pending`. An operator
//! applies to the current operand if its left binding power exceeds `min_power`, the right binding power of the
//! innermost pending alternative. Otherwise that alternative is built first.

use super::Output;
use super::call_graph::has_tail_call;
use super::function::{Context, FunctionEmitter, OPERAND_START, Slot};
use super::tail_calls::PendingStack;
use crate::codegen::to_literal;
use crate::grammar::{Associativity, Precedence, Symbol, SymbolRef};
use crate::ll::{Block, BlockEnd, OperatorLoop, Step, left_binding_power, right_binding_power};
use crate::util::BitSet;
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use std::collections::BTreeMap;

impl FunctionEmitter<'_> {
    /// Emits the body of the left-recursive rule whose recursive alternatives are `operators`.
    pub fn emit_operator_loop(&mut self, operators: &OperatorLoop) -> TokenStream {
        let operator_set = self.generator.names.intern_set(&operators.tokens);
        let tracks_rejected = self.tracks_rejected_operators(operators);
        let without_rejected = tracks_rejected.then(|| quote!(.difference(rejected)));
        let operand_synch = quote!(let operand_synch = synch.maybe_followed_by(#operator_set););
        let has_operator =
            quote!(self.input.check_optional(#operator_set #without_rejected, synch #without_rejected));
        let context = Context { synch: quote!(operand_synch #without_rejected), ..Context::new(self.rule) };
        let operand = self.emit_operand(&context);
        let apply_operator = self.emit_operators(operators, context);
        let result = (self.output == Output::Values).then(|| quote!(value));
        if self.tail_calls.is_empty() {
            return quote!(#operand_synch #operand while #has_operator { #apply_operator } #result);
        }

        let PendingStack { mut declaration, pattern, build } = self.emit_pending_stack();
        // Each push precedes the pop in the text, so that rustc knows the types of the popped values.
        let iteration = match self.emit_precedence_state(operators) {
            Some(state) => {
                declaration.extend(quote!(let mut min_power = 0_u32;));
                let power = self.emit_left_binding_power(operators);
                quote! {
                    let power = if #has_operator { #power } else { 0 };
                    loop {
                        if power > min_power { #apply_operator break; }
                        let Some((#pattern, outer)) = pending.pop() else { break 'operand #result };
                        #state = outer;
                        #build
                    }
                }
            }
            None => quote! {
                if #has_operator { #apply_operator continue; }
                let Some(#pattern) = pending.pop() else { break 'operand #result };
                #build
            },
        };
        if tracks_rejected {
            declaration.extend(quote!(let mut rejected = Tokens::EMPTY;));
        }
        quote!(#declaration #operand_synch 'operand: loop { #operand loop { #iteration } })
    }

    /// Emits the statements that declare `value` and `start` and set them for one operand: by parsing an
    /// alternative that is not left-recursive, or from the `seed` of a resume method.
    fn emit_operand(&mut self, context: &Context) -> TokenStream {
        let is_resumed = self.descent.resume_methods.contains_key(&self.rule);
        if is_resumed {
            self.used_positions.insert(OPERAND_START);
        }
        let body = self.emit_rule_body(context);
        let set_value = self.emit_assignment(body);
        let set_start = self.emit_start_assignment(&context.synch);
        let has_value = self.output == Output::Values;
        let declare_value = has_value.then(|| quote!(let mut value;));
        let declare_start = set_start.as_ref().map(|_| quote!(let mut start;));
        let mut code = quote!(#set_start #set_value);
        if is_resumed {
            let target = if has_value { quote!((value, start)) } else { quote!(start) };
            code = quote!(if let Some(seed) = seed.take() { #target = seed; } else { #code });
        }
        quote!(#declare_value #declare_start #code)
    }

    /// Emits the statements that apply the operator in the lookahead to `value`.
    fn emit_operators(&mut self, operators: &OperatorLoop, context: Context) -> TokenStream {
        let context = Context { known_lookahead: Some(operators.tokens.clone()), ..context };
        let code = match self.find_common_first_token(&operators.block) {
            Some(token) => self.emit_after_operator_token(token, &operators.block, context),
            None => self.emit_block(&operators.block, vec![self.operand_slot()], &context),
        };
        self.emit_assignment(code)
    }

    /// Emits the left binding power of the lookahead. An operator without precedence always applies.
    fn emit_left_binding_power(&self, operators: &OperatorLoop) -> TokenStream {
        let mut tokens_by_power: BTreeMap<usize, Vec<&Ident>> = BTreeMap::new();
        for (&token, &precedence) in &operators.precedences {
            tokens_by_power
                .entry(left_binding_power(precedence))
                .or_default()
                .push(self.generator.names.token(token));
        }
        let powers = tokens_by_power.keys().map(|&power| to_literal(power));
        let tokens = tokens_by_power.values();
        quote!(match self.input.token() { #(#(#tokens)|* => #powers,)* _ => u32::MAX })
    }

    /// Returns true if `nonassoc` can reject an operator. The loop then keeps those that it does in `rejected`.
    fn tracks_rejected_operators(&self, operators: &OperatorLoop) -> bool {
        operators.precedences.values().any(|precedence| precedence.associativity == Associativity::None)
            && (has_tail_call(&self.descent.plan[&self.rule].body) || has_tail_call(&operators.block))
    }

    /// Emits the variables that are saved with each pending alternative, or `None` if no operator has a precedence.
    fn emit_precedence_state(&self, operators: &OperatorLoop) -> Option<TokenStream> {
        if operators.precedences.is_empty() {
            return None;
        }
        Some(if self.tracks_rejected_operators(operators) {
            quote!((min_power, rejected))
        } else {
            quote!(min_power)
        })
    }

    /// Returns the first symbol of the first arm of `block`, if each of several arms begins with a token
    /// that the same call consumes.
    fn find_common_first_token(&self, block: &Block) -> Option<SymbolRef> {
        let BlockEnd::Choice(choice) = &block.end else { return None };
        if choice.arms.len() < 2 || !block.steps.is_empty() || choice.continuation.nullable {
            return None;
        }
        let find_first_token = |(_, arm): &(BitSet, Block)| {
            let Step::Symbol(token @ SymbolRef { symbol: Symbol::Token(_), .. }) = arm.steps.first()?.0
            else {
                return None;
            };
            let is_whole_arm = arm.steps.len() == 1 && matches!(arm.end, BlockEnd::Done);
            (!is_whole_arm && self.generator.payload_type(&token).is_none()).then_some(token)
        };
        let token = find_first_token(&choice.arms[0])?;
        let is_consumed_alike = |other: SymbolRef| other.is_value_used == token.is_value_used;
        choice.arms.iter().all(|arm| find_first_token(arm).is_some_and(is_consumed_alike)).then_some(token)
    }

    /// Emits `block` with its operator `token` consumed before the choice on it, so that operators that
    /// build alike share their code.
    fn emit_after_operator_token(
        &mut self,
        token: SymbolRef,
        block: &Block,
        context: Context,
    ) -> TokenStream {
        let position = self.allocate_position("operator");
        let kind = self.locals.allocate("token");
        let name = self.locals.allocate("operator");
        let bump = self.emit_bump(token);
        let bump = if self.output == Output::Tree { quote!(#bump;) } else { quote!(let #name = #bump;) };
        let operator =
            Slot { name, position, is_infallible: false, is_unit: !token.is_value_used, symbol: None };
        let context = Context { consumed_token: Some(kind.clone()), ..context };
        let choice = self.emit_block(block, vec![self.operand_slot(), operator], &context);
        let declare_position = self.emit_position_declaration(position);
        let reserve =
            (has_tail_call(block) && !self.has_single_tail_call).then(|| quote!(pending.reserve_slot();));
        quote!(let #kind = self.input.token(); #declare_position #bump #reserve #choice)
    }

    /// Emits the statements that push `entry`, an alternative with `precedence`, and parse its last operand.
    pub fn emit_operand_call(
        &self,
        operators: &OperatorLoop,
        entry: &TokenStream,
        precedence: Option<Precedence>,
    ) -> TokenStream {
        let Some(state) = self.emit_precedence_state(operators) else {
            return quote!(pending.push(#entry); continue 'operand;);
        };
        let min_power = right_binding_power(precedence);
        let update_rejected = self.emit_rejected_update(operators, min_power);
        let min_power = to_literal(min_power);
        quote!(pending.push((#entry, #state)); min_power = #min_power; #update_rejected continue 'operand;)
    }

    /// Emits the update of `rejected` for a new pending alternative whose right binding power is `min_power`.
    ///
    /// A `nonassoc` operator with a higher power becomes valid, and one with an equal power is rejected. One
    /// with a lower power ends the alternative, so the alternatives below it decide.
    fn emit_rejected_update(&self, operators: &OperatorLoop, min_power: usize) -> Option<TokenStream> {
        let mut allowed = self.generator.sets.empty_token_set();
        let mut rejected = self.generator.sets.empty_token_set();
        for (token, &precedence) in &operators.precedences {
            let power = left_binding_power(precedence);
            if precedence.associativity == Associativity::None && power > min_power {
                allowed.insert(token.0);
            } else if precedence.associativity == Associativity::None && power == min_power {
                rejected.insert(token.0);
            }
        }
        if allowed.is_empty() && rejected.is_empty() {
            return None;
        }
        let intern =
            |set: &BitSet| (!set.is_empty()).then(|| self.generator.names.intern_set(set)).into_iter();
        let allowed = intern(&allowed);
        let rejected = intern(&rejected);
        Some(quote!(rejected = rejected #(.difference(#allowed))* #(| #rejected)*;))
    }
}

//! Emits the code that parses one symbol: a token, a named rule, a group, an option or a repetition.

use super::Output;
use super::function::{Context, FunctionEmitter};
use super::results::wrap_in_closure;
use crate::codegen::to_expression;
use crate::grammar::{Repeat, RuleId, RuleKind, Symbol, SymbolRef, TokenId};
use crate::ll::Continuation;
use crate::syntax::contains_identifier;
use crate::util::BitSet;
use proc_macro2::{Ident, TokenStream};
use quote::quote;

impl FunctionEmitter<'_> {
    /// Emits the code that parses `symbol_ref` with the synch set `synch`. `known_lookahead` is a set
    /// that is known to contain the lookahead.
    pub fn emit_symbol(
        &mut self,
        symbol_ref: SymbolRef,
        synch: &TokenStream,
        known_lookahead: Option<BitSet>,
    ) -> TokenStream {
        let rule = match symbol_ref.symbol {
            Symbol::Token(token) => {
                let is_known =
                    known_lookahead.is_some_and(|known| known.len() == 1 && known.contains(token.0));
                let code = if is_known {
                    self.emit_bump(symbol_ref)
                } else {
                    self.emit_expect(symbol_ref, token, synch)
                };
                return if self.output == Output::Tree { quote!(#code;) } else { code };
            }
            Symbol::Rule(rule) => rule,
        };
        let grammar = self.generator.grammar;
        // A synthetic rule is emitted in place, and reads its synch set from the variable `synch`.
        let mut code = match &grammar[rule].kind {
            RuleKind::Group => self.emit_rule_body(&Context {
                known_lookahead,
                may_return: self.minimizes_frame,
                ..Context::new(rule)
            }),
            RuleKind::Optional(item) => self.emit_option(rule, *item),
            RuleKind::Repeat(repeat) => self.emit_repetition(rule, repeat, known_lookahead),
            RuleKind::Named | RuleKind::ListTail(_) => {
                return self.emit_call(self.generator.names.rule(rule), synch);
            }
        };
        if synch.to_string() != "synch" && contains_identifier(&code, "synch") {
            code = quote!(let synch = #synch; #code);
        }
        if self.minimizes_frame {
            wrap_in_closure(code)
        } else if self.output == Output::Values && grammar.repeat(rule).is_none() {
            to_expression(code)
        } else {
            quote!({ #code })
        }
    }

    /// Returns true if the method needs the value of `symbol_ref`.
    fn reads_value(&self, symbol_ref: SymbolRef) -> bool {
        symbol_ref.is_value_used && self.output == Output::Values
    }

    /// Returns the function that extracts the payload of an external token, if its value is that payload.
    fn find_payload_function(&self, symbol_ref: SymbolRef) -> Option<Ident> {
        let token = symbol_ref.symbol.token().filter(|_| self.reads_value(symbol_ref))?;
        self.generator.payload_type(&symbol_ref).map(|_| self.generator.payload_function_name(token))
    }

    /// Emits the call that consumes the token `symbol_ref`, which is known to be the lookahead.
    pub fn emit_bump(&self, symbol_ref: SymbolRef) -> TokenStream {
        match self.find_payload_function(symbol_ref) {
            Some(function) => {
                quote!(self.input.bump_payload(&mut self.payloads).and_then(actions::#function))
            }
            None if self.reads_value(symbol_ref) => quote!(self.input.bump_text()),
            None => quote!(self.input.bump()),
        }
    }

    /// Emits the call that checks for `token`, the symbol of `symbol_ref`, and consumes it.
    fn emit_expect(&self, symbol_ref: SymbolRef, token: TokenId, synch: &TokenStream) -> TokenStream {
        let token = self.generator.names.token(token);
        if self.find_payload_function(symbol_ref).is_some() {
            let bump = self.emit_bump(symbol_ref);
            quote!(self.input.check_token(#token, #synch).and_then(|()| #bump))
        } else if self.reads_value(symbol_ref) {
            quote!(self.input.expect_text(#token, #synch))
        } else {
            quote!(self.input.expect(#token, #synch))
        }
    }

    /// Emits the option `rule`, which is `item?`.
    fn emit_option(&mut self, rule: RuleId, item: SymbolRef) -> TokenStream {
        let first = &self.generator.sets.first[rule.0];
        let first_set = self.generator.names.intern_set(first);
        let condition = quote!(self.input.check_optional(#first_set, synch));
        let item_code = self.emit_symbol(item, &quote!(synch), Some(first.clone()));
        if self.output == Output::Tree {
            return quote!(if #condition { #item_code });
        }
        let present = match (item.is_value_used, self.generator.is_infallible(item.symbol)) {
            (true, true) => quote!(Some(Some(item))),
            (true, false) => quote!(item.map(Some)),
            (false, true) => quote!(Some(())),
            (false, false) => quote!(item.and(Some(()))),
        };
        let absent = if item.is_value_used { quote!(Some(None)) } else { quote!(Some(())) };
        quote!(if #condition { let item = #item_code; #present } else { #absent })
    }

    /// Emits the repetition `rule`, and collects its items if its value is used. Failed items are omitted.
    fn emit_repetition(
        &mut self,
        rule: RuleId,
        repeat: &Repeat,
        known_lookahead: Option<BitSet>,
    ) -> TokenStream {
        let generator = self.generator;
        if !generator.grammar[rule].is_value_used || self.output == Output::Tree {
            return self.emit_repetition_loop(rule, repeat, known_lookahead, None);
        }
        let field = self.descent.list_stacks.borrow_mut().intern(generator, &repeat.item);
        // Without a stack of its type the items go to a plain `Vec`, which needs few functions for each type.
        let stack = field.as_ref().map_or_else(|| quote!(items), |field| quote!(self.#field));
        let (setup, has_items, list) = if field.is_some() {
            (
                quote!(let base = #stack.height();),
                quote!(#stack.height() > base),
                quote!(#stack.split_off(base)),
            )
        } else {
            (quote!(let mut items = runtime::Vec::new();), quote!(items.len() > 0), quote!(items))
        };
        let items = self.emit_repetition_loop(rule, repeat, known_lookahead, Some(&stack));
        if repeat.at_least_one {
            quote!(#setup #items if #has_items { Some(#list) } else { None })
        } else {
            quote!(#setup #items #list)
        }
    }

    /// Emits the loop of the repetition `rule`, which pushes each item on `stack` if there is one.
    fn emit_repetition_loop(
        &mut self,
        rule: RuleId,
        repeat: &Repeat,
        known_lookahead: Option<BitSet>,
        stack: Option<&TokenStream>,
    ) -> TokenStream {
        let sets = self.generator.sets;
        let names = &self.generator.names;
        let item_first = sets.first_of(&[repeat.item]);
        let tail_first = &sets.first[repeat.tail.0];
        let checks_entry =
            self.generator.uses_ll1_panic_mode() && known_lookahead.is_none() && !sets.nullable[rule.0];
        let is_item_checked = repeat.separator.is_none()
            && (!repeat.at_least_one
                || checks_entry
                || known_lookahead.is_some_and(|known| known.difference(&item_first).is_empty()));
        let after_item =
            Continuation { first: tail_first.clone(), nullable: true, later: sets.empty_token_set() };
        let item_synch = self.emit_synch(&quote!(synch), &after_item);
        let item = self.emit_symbol(repeat.item, &item_synch, is_item_checked.then(|| item_first.clone()));
        let item = match stack {
            Some(stack) if self.generator.is_infallible(repeat.item.symbol) => {
                quote!(let item = #item; #stack.push(item);)
            }
            Some(stack) => quote!(if let Some(item) = #item { #stack.push(item); }),
            None => self.emit_discarded(item),
        };
        let emit_check = |tokens: &BitSet| {
            let set = names.intern_set(tokens);
            quote!(self.input.check_optional(#set, synch))
        };
        let has_item = emit_check(&item_first);
        let has_tail = emit_check(tail_first);
        if !repeat.at_least_one && repeat.separator.is_none() {
            return quote!(while #has_item { #item });
        }
        let separator = repeat.separator.map(|separator| self.emit_separator(separator, repeat));
        let trailing_check = repeat.trailing.then(|| quote!(if !#has_item { break; }));
        let items = quote!(loop { #item if !#has_tail { break; } #separator #trailing_check });
        if !repeat.at_least_one {
            quote!(if #has_item { #items })
        } else if checks_entry {
            let first = names.intern_set(&sets.first[rule.0]);
            quote!(if self.input.check_input(#first, synch).is_some() { #items })
        } else {
            items
        }
    }

    /// Emits the statement that parses the `separator` of `repeat`, whose first token is the lookahead.
    fn emit_separator(&mut self, separator: SymbolRef, repeat: &Repeat) -> TokenStream {
        let sets = self.generator.sets;
        let tail_first = &sets.first[repeat.tail.0];
        let mut first = sets.empty_token_set();
        let is_item_nullable = sets.add_first(&[repeat.item], &mut first);
        if is_item_nullable {
            first.union_with(tail_first);
        }
        // The next separator is awaited only if the next item is required.
        let later = if repeat.trailing { sets.empty_token_set() } else { tail_first.clone() };
        let continuation = Continuation { first, nullable: repeat.trailing || is_item_nullable, later };
        let synch = self.emit_synch(&quote!(synch), &continuation);
        let code = self.emit_symbol(separator, &synch, Some(tail_first.clone()));
        self.emit_discarded(code)
    }

    /// Emits the code of a symbol as a statement that drops its value.
    fn emit_discarded(&self, code: TokenStream) -> TokenStream {
        if self.output == Output::Tree { code } else { quote!(let _ = #code;) }
    }
}

//! Emits the blocks of a plan: sequences of steps, predictive choices, and their synch sets.

use super::Output;
use super::call_graph::has_tail_call;
use super::depth::Level;
use super::function::{Context, FunctionEmitter, Slot};
use super::results::wrap_in_closure;
use crate::codegen::names::format_symbol_name;
use crate::codegen::to_expression;
use crate::grammar::{Symbol, SymbolRef};
use crate::ll::{Block, BlockEnd, Choice, Continuation, Step};
use crate::util::BitSet;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

/// In a choice with more symbols than this, each arm is a closure. A debug build would otherwise give
/// every variable of every arm its own space in one stack frame.
const MAX_SYMBOLS_PER_FRAME: usize = 20;
/// In a choice with more symbols than this, only whole arms are closures, because rustc spends time on
/// each closure in proportion to the size of the whole function.
const MAX_SYMBOLS_WITH_CLOSURES: usize = 500;

/// The code of one step. Its position variable is declared later, once it is known to be used.
struct Statement {
    /// The index of the position variable before the step.
    position: usize,
    /// The variable for the value. `None` for the result of the block, and in a tree method.
    variable: Option<Ident>,
    code: TokenStream,
    /// The level of depth that the step opens.
    level: Option<Level>,
    /// For a `Step::Symbol`: the symbol, and the synch set after it.
    symbol: Option<(Symbol, TokenStream)>,
}

impl FunctionEmitter<'_> {
    /// Emits the synch set for a step that `continuation` follows, in a rule whose synch set is `outer`.
    pub fn emit_synch(&self, outer: &TokenStream, continuation: &Continuation) -> TokenStream {
        if continuation.first.is_empty() {
            return outer.clone();
        }
        let names = &self.generator.names;
        let next = names.intern_set(&continuation.first);
        let mut synch = if continuation.nullable {
            quote!(#outer.maybe_followed_by(#next))
        } else {
            quote!(#outer.followed_by(#next))
        };
        // Other tree methods halt at the first error, so they never scan.
        let may_scan = self.output == Output::Values || self.generator.uses_ll1_panic_mode();
        let later = continuation.later.difference(&continuation.first);
        if may_scan && !later.is_empty() {
            let later = names.intern_set(&later);
            synch.extend(quote!(.stopping_at(#later)));
        }
        synch
    }

    /// Emits the whole body of `context.rule`, a named rule or a group.
    ///
    /// A choice always checks the lookahead. In LL(1) panic mode, a sequence does so too.
    pub fn emit_rule_body(&mut self, context: &Context) -> TokenStream {
        let block = &self.descent.plan[&context.rule].body;
        if !self.generator.uses_ll1_panic_mode()
            || block.steps.is_empty()
            || context.known_lookahead.is_some()
        {
            return self.emit_block(block, Vec::new(), context);
        }
        let sets = self.generator.sets;
        let first = sets.first[context.rule.0].clone();
        let nullable = sets.nullable[context.rule.0];
        let known_lookahead = (!nullable).then(|| first.clone());
        let code = self.emit_block(block, Vec::new(), &Context { known_lookahead, ..context.clone() });
        self.emit_checked(
            &Continuation { first, nullable, later: sets.empty_token_set() },
            &code,
            &[],
            context,
        )
    }

    /// Emits `block`. `stack` holds the values that earlier steps of the alternative have parsed.
    pub fn emit_block(&mut self, block: &Block, mut stack: Vec<Slot>, context: &Context) -> TokenStream {
        let mut context = context.clone();
        let mut steps = &block.steps[..];
        if !steps.is_empty() && context.consumed_token.take().is_some() {
            steps = &steps[1..];
            context.known_lookahead = None;
        }
        let is_done = matches!(block.end, BlockEnd::Done);
        let mut statements: Vec<Statement> = Vec::new();
        for (index, step) in steps.iter().enumerate() {
            let is_result = is_done && index + 1 == steps.len();
            let statement = self.emit_step(step, is_result, &mut stack, &mut context);
            // If the result is just the previous variable, that variable is not needed.
            if is_result
                && let Some(previous) = statements.last_mut()
                && previous.level.is_none()
                && previous.variable.as_ref().is_some_and(|name| *name == statement.code.to_string())
            {
                previous.variable = None;
            } else {
                statements.push(statement);
            }
        }
        let end = match &block.end {
            BlockEnd::Done => match (self.output, stack.last()) {
                (Output::Tree, _) => context.is_loop_body.then(|| quote!(break;)),
                (Output::Values, Some(Slot { name, .. })) if block.steps.is_empty() => {
                    Some(emit_result(quote!(#name), &context))
                }
                (Output::Values, _) => None,
            },
            BlockEnd::Choice(choice) => Some(self.emit_choice(choice, &stack, &context)),
            BlockEnd::TailCall { derivation: origin, precedence } => {
                Some(self.emit_tail_call(origin, *precedence, stack))
            }
        };
        statements.into_iter().map(|statement| self.emit_statement(statement, &context)).chain(end).collect()
    }

    /// Emits one step, and replaces the slots that it consumes on `stack` by the one that it defines.
    /// The step that `is_result` of its block defines none.
    fn emit_step(
        &mut self,
        (step, continuation): &(Step, Continuation),
        is_result: bool,
        stack: &mut Vec<Slot>,
        context: &mut Context,
    ) -> Statement {
        let generator = self.generator;
        let symbol = match step {
            Step::Symbol(symbol_ref) => symbol_ref.symbol,
            Step::Build(origin) => Symbol::Rule(self.find_built_rule(origin)),
            Step::Resume(rule) => Symbol::Rule(*rule),
        };
        let name = format_symbol_name(generator.grammar, symbol);
        let is_symbol = matches!(step, Step::Symbol(_));
        let position = self.allocate_position(if is_symbol { &name } else { "result" });
        let synch = self.emit_synch(&context.synch, continuation);
        let mut start = position;
        let mut is_unit = generator.is_unit_rule(symbol);
        let code = match step {
            Step::Symbol(symbol_ref) => {
                is_unit |= symbol.token().is_some() && !symbol_ref.is_value_used;
                self.emit_symbol(*symbol_ref, &synch, context.known_lookahead.take())
            }
            Step::Build(origin) => {
                let rhs = stack.split_off(stack.len() - origin.symbol_count());
                start = rhs.first().map_or(position, |first| first.position);
                self.emit_build(origin, &rhs, is_result && context.may_return)
            }
            Step::Resume(rule) => {
                let operand = stack.pop().expect("a resumed loop follows its first operand");
                start = operand.position;
                context.known_lookahead = None;
                let value = &operand.name;
                let position = self.use_position(start);
                let seed = match self.output {
                    Output::Values => quote!((#value, #position)),
                    Output::Tree => quote!(#position),
                };
                self.emit_call(&self.descent.resume_methods[rule], &quote!(Some(#seed), #synch))
            }
        };
        let variable = (self.output == Output::Values && !is_result).then(|| self.locals.allocate(&name));
        stack.push(Slot {
            name: variable.clone().unwrap_or_else(|| format_ident!("value")),
            position: start,
            is_infallible: generator.is_infallible(symbol),
            is_unit,
            symbol: Some(symbol),
        });
        let level = self.descent.call_graph.find_level(self.rule, step);
        Statement { position, variable, code, level, symbol: is_symbol.then_some((symbol, synch)) }
    }

    /// Emits `statement` with its position variable and its depth check.
    fn emit_statement(&self, statement: Statement, context: &Context) -> TokenStream {
        let Statement { position, variable, code, level, symbol } = statement;
        let declaration = self.emit_position_declaration(position);
        let relex = symbol
            .filter(|_| declaration.is_some())
            .and_then(|(symbol, synch)| self.emit_relex_before(symbol, &synch));
        let mutability = self.minimizes_frame.then(|| quote!(mut));
        let code = match (variable, self.output) {
            (Some(variable), _) => quote!(let #mutability #variable = #code;),
            (None, Output::Values) => emit_result(code, context),
            (None, Output::Tree) => code,
        };
        let code = match level {
            Some(Level::Nesting) => quote!(self.input.enter(); #code self.input.leave();),
            Some(Level::TailCall) => {
                quote!(self.input.enter_tail_call(); #code self.input.leave_tail_call();)
            }
            None => code,
        };
        quote!(#relex #declaration #code)
    }

    /// Emits the call that relexes the lookahead before the position of `symbol` is read, if the grammar
    /// needs it: a contextual token may become skipped text, and `symbol` then starts after it.
    pub fn emit_relex_before(&self, symbol: Symbol, synch: &TokenStream) -> Option<TokenStream> {
        if !self.descent.may_relex_to_skipped {
            return None;
        }
        let sets = self.generator.sets;
        let symbol_ref = SymbolRef::new(symbol, self.generator.grammar[self.rule].span);
        let mut first = sets.empty_token_set();
        let nullable = sets.add_first(&[symbol_ref], &mut first);
        let synch = self.emit_synch(synch, &Continuation { first, nullable, later: sets.empty_token_set() });
        Some(quote!(self.input.relex_lookahead(#synch);))
    }

    /// Emits `choice`, after a check of the lookahead unless that is known to select an arm.
    fn emit_choice(&mut self, choice: &Choice, stack: &[Slot], context: &Context) -> TokenStream {
        let continuation = &choice.continuation;
        let code = self.emit_match(&choice.arms, continuation.nullable, stack, context);
        if context
            .known_lookahead
            .as_ref()
            .is_some_and(|known| known.difference(&continuation.first).is_empty())
        {
            return code;
        }
        self.emit_checked(continuation, &code, stack, context)
    }

    /// Emits the `match` on the lookahead that selects one of `arms`. Arms with equal code are merged.
    /// With `has_default`, the last arm also runs on tokens outside its set.
    pub fn emit_match(
        &mut self,
        arms: &[(BitSet, Block)],
        has_default: bool,
        stack: &[Slot],
        context: &Context,
    ) -> TokenStream {
        let symbol_count = self.descent.call_graph.count_symbols(arms);
        let minimized_frame = self.minimizes_frame;
        self.minimizes_frame &= symbol_count <= MAX_SYMBOLS_WITH_CLOSURES;
        // Each arm as its text, its tokens and its code.
        let mut merged: Vec<(String, BitSet, TokenStream)> = Vec::new();
        for (index, (tokens, block)) in arms.iter().enumerate() {
            let is_default = has_default && index + 1 == arms.len();
            let known_lookahead = (!is_default).then(|| tokens.clone());
            let arm_context = Context { known_lookahead, ..context.clone() };
            let code = self.emit_arm(block, stack, arm_context, symbol_count > MAX_SYMBOLS_PER_FRAME);
            let text = code.to_string();
            let mut tokens = tokens.clone();
            if let Some(equal) = merged.iter().position(|(other_text, ..)| *other_text == text) {
                tokens.union_with(&merged.remove(equal).1);
            }
            merged.push((text, tokens, code));
        }
        self.minimizes_frame = minimized_frame;
        let last = merged.pop().map(|(.., code)| code);
        if merged.is_empty() {
            return quote!(#last);
        }
        let patterns = merged.iter().map(|(_, tokens, _)| self.generator.names.emit_pattern(tokens));
        let bodies = merged.iter().map(|(.., code)| code);
        let token = match &context.consumed_token {
            Some(variable) => quote!(#variable),
            None => quote!(self.input.token()),
        };
        quote!(match #token { #(#patterns => { #bodies })* _ => { #last } })
    }

    /// Emits one arm of a choice, in its own scope of variables.
    fn emit_arm(
        &mut self,
        block: &Block,
        stack: &[Slot],
        mut context: Context,
        is_large_choice: bool,
    ) -> TokenStream {
        let outer_locals = self.locals.clone();
        let outer_position_count = self.positions.len();
        let is_closure = is_large_choice && !has_tail_call(block);
        let breaks_after_closure = is_closure && context.is_loop_body;
        context.may_return |= is_closure;
        context.is_loop_body &= !is_closure;
        let mut code = self.emit_block(block, stack.to_vec(), &context);
        self.locals = outer_locals;
        self.positions.truncate(outer_position_count);
        self.used_positions.retain(|&index| index < outer_position_count);

        if self.descent.call_graph.is_out_of_line(self.rule, block) {
            code = quote!(runtime::call_out_of_line(self.input.needs_stack_check(), move || { #code }));
        } else if is_closure {
            code = wrap_in_closure(code);
        }
        if breaks_after_closure { quote!(break #code) } else { code }
    }

    /// Emits `code` after a check that the lookahead can begin `continuation`. If recovery cannot make it
    /// so, `context.rule` fails with the values on `stack`, unless `continuation` is nullable.
    fn emit_checked(
        &mut self,
        continuation: &Continuation,
        code: &TokenStream,
        stack: &[Slot],
        context: &Context,
    ) -> TokenStream {
        let first = self.generator.intern_first_set(context.rule, &continuation.first);
        let synch = &context.synch;
        if continuation.nullable {
            return quote!(self.input.check_optional(#first, #synch); #code);
        }
        let check = quote!(self.input.check_input(#first, #synch));
        let failure = (self.output == Output::Values).then(|| self.emit_failure(context.rule, stack));
        if context.is_loop_body {
            quote!(if #check.is_none() { break #failure; } #code)
        } else if self.output == Output::Tree {
            quote!(if #check.is_some() { #code })
        } else if !context.may_return {
            quote!(if #check.is_some() { #code } else { #failure })
        } else if self.generator.is_infallible(Symbol::Rule(context.rule)) {
            quote!(if #check.is_none() { return #failure; } #code)
        } else {
            quote!(#check?; #code)
        }
    }
}

/// Emits `value` as the result of a block.
fn emit_result(value: TokenStream, context: &Context) -> TokenStream {
    if !context.is_loop_body {
        return value;
    }
    let value = to_expression(value);
    quote!(break #value)
}

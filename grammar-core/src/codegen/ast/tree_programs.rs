//! Compiles each rule to a program that matches the children of a lossless tree node, to find its variant and
//! its fields. The runtime's `Instruction` documents the instructions.

use crate::codegen::{Generator, to_literal};
use crate::grammar::{Grammar, RuleId, RuleKind, Symbol, SymbolRef};
use crate::lower::AlternativeCode;
use proc_macro2::TokenStream;
use quote::quote;

/// An instruction. Jump targets are indices of steps.
enum Step {
    Match(Symbol),
    Split(usize),
    Jump(usize),
    Field(String, usize),
    End(String),
}

/// The program of one rule, during compilation.
struct Program<'a> {
    grammar: &'a Grammar,
    steps: Vec<Step>,
}

impl Generator<'_> {
    /// Emits the static `PROGRAMS`, if the grammar has `#[tree]`.
    pub(in crate::codegen) fn emit_tree_programs(&self) -> Option<TokenStream> {
        let programs = self.grammar.named_rules().map(|rule| self.emit_program(rule));
        self.header.attributes.tree.then(|| {
            quote! {
                pub static PROGRAMS: &[&[actions::__runtime::Instruction]] = {
                    use actions::__runtime::Instruction::*;
                    &[#(#programs),*]
                };
            }
        })
    }

    /// Compiles and emits the program of the named rule `rule`.
    fn emit_program(&self, rule: RuleId) -> TokenStream {
        let mut program = Program { grammar: self.grammar, steps: Vec::new() };
        let productions = &self.grammar.bnf.rules[rule.0];
        for (index, id) in productions.iter().enumerate() {
            let AlternativeCode { bindings, variant: declared_name, ast_variant, .. } =
                &self.code.alternatives[id];
            let node = ast_variant.map(|(node, _)| &self.code.ast_types[node]);
            let variant = node.zip(*ast_variant).map(|(node, (_, variant))| &node.variants[variant]);
            // The bindings of a tuple variant are generated, so they name no field.
            let bindings =
                if variant.is_none_or(|variant| variant.has_named_fields) { &bindings[..] } else { &[] };
            let split = (index + 1 < productions.len()).then(|| program.push(Step::Split(0)));
            for symbol_ref in &self.grammar.bnf[*id].rhs {
                let names = bindings
                    .iter()
                    .filter(|binding| binding.span == symbol_ref.head_span)
                    .flat_map(|binding| &binding.names);
                let fields: Vec<usize> = names
                    .map(|name| program.push(Step::Field(name.to_string().replace("r#", ""), 0)))
                    .collect();
                program.compile_symbol(symbol_ref);
                program.patch_targets(fields);
            }
            let inferred = variant.filter(|_| node.is_some_and(|node| !node.is_struct));
            let name = declared_name.clone().or(inferred.map(|variant| variant.name.to_string()));
            program.push(Step::End(name.unwrap_or_default()));
            program.patch_targets(split);
        }
        program.emit()
    }
}

impl Program<'_> {
    /// Appends `step`, and returns its index.
    fn push(&mut self, step: Step) -> usize {
        self.steps.push(step);
        self.steps.len() - 1
    }

    /// Sets the target of each of `steps` to the next step that is appended.
    fn patch_targets(&mut self, steps: impl IntoIterator<Item = usize>) {
        let next_index = self.steps.len();
        for index in steps {
            if let Step::Split(target) | Step::Jump(target) | Step::Field(_, target) = &mut self.steps[index]
            {
                *target = next_index;
            }
        }
    }

    /// Appends a branch out of the option or repetition `synthetic_rule`, which is preferred if that is lazy.
    /// Returns the step whose target must be patched.
    fn push_exit(&mut self, synthetic_rule: RuleId) -> usize {
        if !self.grammar[synthetic_rule].is_lazy {
            return self.push(Step::Split(0));
        }
        self.push(Step::Split(self.steps.len() + 2));
        self.push(Step::Jump(0))
    }

    /// Appends the steps that match `symbol_ref`.
    fn compile_symbol(&mut self, symbol_ref: &SymbolRef) {
        let grammar = self.grammar;
        let mut exits = Vec::new();
        let Some(synthetic_rule) = symbol_ref.symbol.rule().filter(|&rule| !grammar.is_named(rule)) else {
            let source_token = symbol_ref.symbol.rule().and_then(|rule| grammar[rule].source_token);
            return self.steps.push(Step::Match(source_token.map_or(symbol_ref.symbol, Symbol::Token)));
        };
        match &grammar[synthetic_rule].kind {
            RuleKind::Optional(item) => {
                exits.push(self.push_exit(synthetic_rule));
                self.compile_symbol(item);
            }
            RuleKind::Repeat(repeat) => {
                if !repeat.at_least_one {
                    exits.push(self.push_exit(synthetic_rule));
                }
                let item = self.steps.len();
                self.compile_symbol(&repeat.item);
                exits.push(self.push_exit(synthetic_rule));
                if let Some(separator) = &repeat.separator {
                    self.compile_symbol(separator);
                }
                if repeat.trailing {
                    exits.push(self.push_exit(synthetic_rule));
                }
                self.push(Step::Jump(item));
            }
            _ => {
                let mut alternatives = grammar.bnf.alternatives(synthetic_rule).peekable();
                while let Some(alternative) = alternatives.next() {
                    let split = alternatives.peek().map(|_| self.push(Step::Split(0)));
                    for symbol_ref in &alternative.rhs {
                        self.compile_symbol(symbol_ref);
                    }
                    exits.extend(split.map(|_| self.push(Step::Jump(0))));
                    self.patch_targets(split);
                }
            }
        }
        self.patch_targets(exits);
    }

    /// Emits the steps as a slice, which is empty if they name no variant or field.
    fn emit(&self) -> TokenStream {
        let has_name =
            |step: &Step| matches!(step, Step::Field(name, _) | Step::End(name) if !name.is_empty());
        let emit_step = |step: &Step| {
            let (name, text, value) = match step {
                Step::Match(Symbol::Token(token)) => (quote!(Token), None, Some(token.0)),
                Step::Match(Symbol::Rule(rule)) => (quote!(Rule), None, Some(rule.0)),
                Step::Split(target) => (quote!(Split), None, Some(*target)),
                Step::Jump(target) => (quote!(Jump), None, Some(*target)),
                Step::Field(name, end) => (quote!(Field), Some(name), Some(*end)),
                Step::End(name) => (quote!(End), Some(name), None),
            };
            let arguments =
                text.map(|text| proc_macro2::Literal::string(text)).into_iter().chain(value.map(to_literal));
            quote!(#name(#(#arguments),*))
        };
        let steps = if self.steps.iter().any(has_name) { &self.steps[..] } else { &[] };
        let steps = steps.iter().map(emit_step);
        quote!(&[#(#steps),*])
    }
}

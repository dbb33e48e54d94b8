//! Emits a stub of a grammar's module: its public items and the user's code, without a parser.
//!
//! The stub accompanies a compile error, so that code that uses the module causes no further errors.

mod actions;

use super::api::{self, EntryBodies, StartRule};
use super::module::Sections;
use super::types::Scope;
use super::{ast, docs, emit_allow, module};
use crate::diagnostics::semantic_token::SemanticKind;
use crate::diagnostics::{SourceMap, SpanId};
use crate::grammar::Algorithm;
use crate::lower::PartialGrammar;
use crate::syntax::ast::{ERROR_NAME, File, Rule, TermKind, Token, TokenDefinition, UNKNOWN_TYPE_NAME};
use crate::syntax::{contains_identifier, rebuild_group};
use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};

/// The lints allowed in the user's code, where a stub leaves bindings and imports unused.
const STUB_LINTS: &str = "nonstandard_style unused_imports unused_variables unused_mut unreachable_patterns";

/// A grammar that may have errors, from which a module without a parser is emitted.
pub(super) struct Stub<'a> {
    pub file: &'a File,
    pub source_map: &'a SourceMap,
    pub grammar: PartialGrammar,
    scope: Scope<'a>,
}

impl<'a> Stub<'a> {
    pub fn new(file: &'a File, source_map: &'a SourceMap) -> Self {
        Self { file, source_map, grammar: PartialGrammar::new(file, source_map), scope: Scope::new(file) }
    }

    /// Returns the start rules, with bodies that never run.
    fn collect_start_rules(&self) -> Vec<StartRule<'_>> {
        let unreachable = quote!(::core::unreachable!());
        let start_rules = self.grammar.rules.iter().filter(|rule| rule.is_start());
        start_rules
            .map(|Rule { name, ty, attributes, visibility, .. }| StartRule {
                name: &name.text,
                ty: ty.as_ref(),
                docs: &attributes.docs,
                cfg: &attributes.cfg,
                visibility,
                bodies: EntryBodies { parse: unreachable.clone(), tree: unreachable.clone() },
                input: quote!(self.input),
            })
            .collect()
    }

    /// Emits the entry points and the modules `ast` and `kind`. The other sections are empty.
    pub fn emit_public_items(&self, algorithm: Algorithm) -> Sections {
        let parser = api::emit_entry_points(&self.scope, &self.collect_start_rules(), algorithm, None);
        let emit_docs = |rule: usize| emit_rule_docs(&self.grammar.rules[rule]);
        let (ast, _) = ast::emit_ast_module(&self.scope, &self.grammar.ast_types, &|_| true, &emit_docs);
        let kinds =
            self.collect_kinds().map(|(name, _, is_token)| (name, self.emit_kind(name, is_token), is_token));
        let (kind, _) = ast::emit_kind_module(&self.scope, kinds);
        Sections { parser, public_modules: quote!(#ast #kind), actions: quote!(), private_modules: quote!() }
    }

    /// Emits the module around `sections`. `user_items` come before the public modules, under `STUB_LINTS`.
    pub fn assemble(
        &self,
        runtime: &TokenStream,
        user_items: &[TokenStream],
        mut sections: Sections,
    ) -> TokenStream {
        let allow = emit_allow(STUB_LINTS);
        let public_modules = sections.public_modules;
        sections.public_modules = quote!(#(#allow #user_items)* #public_modules);
        let module = module::assemble_module(&self.scope, runtime, &self.collect_start_rules(), sections);
        quote!(#[allow(warnings, unused_imports)] #module)
    }

    /// Emits the stub for rustc, which contains the `compile_error!` call `error`.
    pub fn emit_with_error(
        &self,
        algorithm: Algorithm,
        runtime: &TokenStream,
        error: &TokenStream,
    ) -> TokenStream {
        let mut sections = self.emit_public_items(algorithm);
        // rustc reports nothing about any use of a type that depends on an error.
        let unknown = format_ident!("{UNKNOWN_TYPE_NAME}");
        sections.actions = quote!(pub(super) type #unknown<'src> = <[&'src (); #error] as ::core::iter::IntoIterator>::Item;);
        self.assemble(runtime, &[self.emit_user_code(false)], sections)
    }
}

/// Emits the user's doc comment of a rule, followed by its alternatives.
pub(super) fn emit_rule_docs(Rule { name, attributes, alternatives, .. }: &Rule) -> TokenStream {
    docs::join_docs(
        &attributes.docs,
        &docs::emit_productions(&name.text, alternatives.iter().map(ToString::to_string)),
    )
}

/// Returns `code` for a sibling module of `actions`, with a path before each name that only `actions`
/// defines.
pub(super) fn qualify_action_names(code: TokenStream) -> TokenStream {
    let qualify = |tree: TokenTree| match &tree {
        TokenTree::Ident(name) if name == "__runtime" || name == UNKNOWN_TYPE_NAME => {
            quote!(super::actions::#name)
        }
        TokenTree::Group(group)
            if ["__runtime", UNKNOWN_TYPE_NAME]
                .iter()
                .any(|name| contains_identifier(&group.stream(), name)) =>
        {
            rebuild_group(group, qualify_action_names(group.stream())).into_token_stream()
        }
        _ => tree.into(),
    };
    code.into_iter().map(qualify).collect()
}

impl Stub<'_> {
    /// Emits the imports that the user's code sees.
    pub fn emit_imports(&self) -> TokenStream {
        let header = &self.file.header;
        let uses = header.uses.iter().map(|(cfg, path)| quote!(#cfg use #path;));
        let ast = header.attributes.ast.as_ref().map(|_| {
            quote!(
                use super::ast;
            )
        });
        quote!(use super::super::*; #ast #(#uses)*)
    }

    /// Returns each symbol that has a constant in the module `kind`: its name, its span, and whether it is a
    /// token.
    pub fn collect_kinds(&self) -> impl Iterator<Item = (&str, SpanId, bool)> {
        let tokens = self.source_map.semantic_tokens.iter().filter(|token| token.kind == SemanticKind::Token);
        let rules = self
            .grammar
            .rules
            .iter()
            .map(|rule| &rule.name)
            .filter(|name| !name.text.starts_with(ERROR_NAME));
        tokens
            .map(|token| (token.name.as_str(), token.span, true))
            .chain(rules.map(|name| (name.text.as_str(), name.span, false)))
            .filter(|_| self.file.header.attributes.tree)
    }

    /// Emits the variant of `Kind` for the symbol `name`.
    fn emit_kind(&self, name: &str, is_token: bool) -> TokenStream {
        let is_named =
            |token: &&Token| matches!(&token.name.kind, TermKind::Name(declared) if declared == name);
        match self.file.tokens.iter().filter(|_| is_token).find(is_named) {
            Some(Token { definition: TokenDefinition::Literal(text), is_skipped: false, .. }) => {
                quote!(Literal(#text))
            }
            Some(Token { is_skipped: true, .. }) => quote!(Skip(#name)),
            _ if is_token => quote!(Token(#name)),
            _ => quote!(Rule(#name)),
        }
    }
}

//! Emits the Rust module of a grammar.
//!
//! Its submodule `parser` holds the generated parser, and names the user's types by their aliases in
//! `actions`, which holds the user's code and imports the user's names. The submodules `lexer` and `tables`
//! come last.

mod actions;
mod api;
mod ast;
mod definition;
mod descent;
mod docs;
mod fallback;
mod ide;
mod lexer;
mod list_stacks;
mod lr;
mod module;
mod names;
pub mod retain_imports;
mod types;
mod values;

use crate::analysis::GrammarSets;
use crate::diagnostics::SourceMap;
use crate::grammar::{Algorithm, Grammar, ProductionId};
use crate::lexer::Lexer;
use crate::lower::Code;
use crate::parser_spec::ParserSpec;
use crate::syntax::ast::{File, Header};
use crate::tables::ParserTables;
use api::EntryBodies;
use docs::emit_doc;
use names::Names;
use proc_macro2::{Delimiter, Literal, TokenStream, TokenTree};
use quote::quote;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Deref;
use types::Scope;

/// The results of the earlier stages, from which the module is emitted.
pub struct CodegenInput<'a> {
    pub file: &'a File,
    pub header: &'a Header,
    pub grammar: &'a Grammar,
    pub code: &'a Code,
    pub sets: &'a GrammarSets,
    pub lexer: &'a Lexer,
    pub spec: &'a ParserSpec<'a>,
    pub tables: &'a ParserTables,
    pub source_map: &'a SourceMap,
    /// The path of the runtime crate.
    pub runtime: &'a TokenStream,
    /// Whether the code is written to a file. Each action is then annotated with its line in the grammar.
    pub writes_to_file: bool,
}

/// The input with the generated names. Each submodule adds the methods that emit its part.
struct Generator<'a> {
    input: &'a CodegenInput<'a>,
    names: Names,
    /// The alternatives whose values count towards `max_depth`.
    depth_checks: BTreeMap<ProductionId, ast::DepthCheck>,
    scope: Scope<'a>,
}

impl<'a> Deref for Generator<'a> {
    type Target = CodegenInput<'a>;

    fn deref(&self) -> &CodegenInput<'a> {
        self.input
    }
}

/// The code of a recursive-descent or LR parser.
struct ParserCode {
    /// The struct `Rules` and the other private items of the module `parser`.
    items: TokenStream,
    /// The method bodies for each start rule.
    entry_bodies: Vec<EntryBodies>,
}

/// Fields of the generated struct `Rules`, each followed by a comma.
#[derive(Default)]
struct Fields {
    declarations: TokenStream,
    initializers: TokenStream,
}

/// The start of the doc comment that holds the file and line of an action.
pub const ACTION_ORIGIN_PREFIX: &str = "The action at ";

/// Emits the whole module for a grammar without errors.
pub fn emit_module(input: &CodegenInput<'_>) -> TokenStream {
    let scope = Scope::new(input.file);
    let depth_checks = ast::select_depth_checks(input.grammar, input.code, input.sets);
    let generator = Generator { input, names: Names::new(input, &scope), depth_checks, scope };
    let ParserCode { items, entry_bodies } = match &input.spec.plan {
        Some(plan) => generator.emit_descent_parser(plan),
        None => generator.emit_lr_parser(),
    };
    let start_rules = generator.collect_start_rules(entry_bodies);
    let lexer = generator.emit_lexer();
    let tables = generator.emit_definition();
    let (public_modules, item_references) = generator.emit_public_modules();
    let entry_points =
        api::emit_entry_points(&generator.scope, &start_rules, input.spec.algorithm, Some(&item_references));
    let allow = emit_allow(module::PARSER_LINTS);
    let private_modules = quote!(#allow mod lexer { #lexer } #allow mod tables { #tables });
    let parser = quote!(#entry_points #items);
    // Only the constants and actions that the code refers to are emitted, so that none is dead code.
    let mut used_names: BTreeSet<String> = BTreeSet::new();
    crate::syntax::collect_identifiers(&parser, &mut used_names);
    crate::syntax::collect_identifiers(&private_modules, &mut used_names);
    let constants = generator.names.emit_constants(&mut used_names);
    let sections = module::Sections {
        parser: quote!(use super::{lexer, tables}; #parser #constants),
        public_modules,
        actions: generator.emit_actions(&used_names),
        private_modules,
    };
    module::assemble_module(&generator.scope, input.runtime, &start_rules, sections)
}

/// The consumer of a stub.
pub enum ExpansionTarget {
    /// rustc, with the `compile_error!` call that the stub must contain.
    Compiler(TokenStream),
    /// rust-analyzer, which gets a stub even if the grammar has no errors.
    Editor,
}

/// Emits the module of `file` without a parser, for `target`. `file` may have errors.
pub fn emit_fallback(
    file: &File,
    source_map: &SourceMap,
    algorithm: Algorithm,
    runtime: &TokenStream,
    target: &ExpansionTarget,
) -> TokenStream {
    let stub = fallback::Stub::new(file, source_map);
    match target {
        ExpansionTarget::Compiler(error) => stub.emit_with_error(algorithm, runtime, error),
        ExpansionTarget::Editor => stub.emit_for_editor(algorithm, runtime),
    }
}

/// Emits `#[allow]` attributes for the space-separated `lints`, as many as it takes for each to fit a line.
fn emit_allow(lints: &str) -> TokenStream {
    const MAX_LIST_WIDTH: usize = 76;
    let mut lines: Vec<Vec<TokenStream>> = Vec::new();
    let mut width = 0;
    for lint in lints.split_whitespace() {
        let segments = lint.split("::").map(|segment| quote::format_ident!("{segment}"));
        let path = quote!(#(#segments)::*);
        let lint_width = lint.len() + ", ".len();
        width += lint_width;
        match lines.last_mut() {
            Some(line) if width <= MAX_LIST_WIDTH => line.push(path),
            _ => {
                lines.push(vec![path]);
                width = lint_width;
            }
        }
    }
    quote!(#(#[allow(#(#lines),*)])*)
}

/// Returns the text of `code` without white space, for comparisons and as a map key.
fn to_key(code: &TokenStream) -> String {
    code.to_string().split_whitespace().collect()
}

/// Returns `code` as one expression: in braces if it contains statements.
fn to_expression(code: TokenStream) -> TokenStream {
    let trees: Vec<TokenTree> = code.clone().into_iter().collect();
    let ends_statement = |(index, tree): (usize, &TokenTree)| match tree {
        TokenTree::Punct(punct) => punct.as_char() == ';',
        TokenTree::Group(block) if block.delimiter() == Delimiter::Brace => {
            trees.get(index + 1).is_some_and(|next| !matches!(next, TokenTree::Ident(word) if word == "else"))
        }
        _ => false,
    };
    let has_statements = trees.iter().enumerate().any(ends_statement);
    if has_statements { quote!({ #code }) } else { code }
}

/// Returns `value` as an integer literal without a suffix.
fn to_literal(value: impl TryInto<u64>) -> Literal {
    Literal::u64_unsuffixed(value.try_into().unwrap_or(u64::MAX))
}

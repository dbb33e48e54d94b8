//! Emits the public modules: `ast`, with the types of `#[ast]` and their traversals, and `kind`.

mod any_node;
mod construction;
mod declarations;
mod fields;
mod kinds;
mod recursion;
mod trait_impls;
mod tree_programs;
mod visitors;

pub use kinds::emit_kind_module;
pub use recursion::{DepthCheck, select_depth_checks};

use super::types::Scope;
use super::{Generator, docs, emit_allow};
use crate::grammar::RuleId;
use crate::lower::ast_types::AstType;
use crate::syntax::ast::AstOptions;
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use recursion::BackEdges;

/// The lints allowed in the module `ast`.
const AST_LINTS: &str = "unreachable_pub unused_parens unused_imports unused_variables unused_lifetimes single_use_lifetimes private_interfaces \
    nonstandard_style irrefutable_let_patterns unreachable_patterns missing_copy_implementations clippy::all clippy::pedantic";

/// With more types than this, `VisitMut` and `AnyNode` must be requested. They add a fifth to the time and
/// memory of a build.
const MAX_TYPES_FOR_OPTIONAL_ITEMS: usize = 500;

impl Generator<'_> {
    /// Emits the modules `ast` and `kind`, and expressions that refer to all their items, which prevent
    /// `dead_code` warnings.
    pub(super) fn emit_public_modules(&self) -> (TokenStream, Vec<TokenStream>) {
        let grammar = self.grammar;
        let reachable = self.grammar.bnf.find_reachable_rules();
        let docs = |rule: usize| {
            docs::join_docs(&self.code.rules[rule].docs, &self.emit_productions_doc(RuleId(rule)))
        };
        let (ast, mut item_references) =
            emit_ast_module(&self.scope, &self.code.ast_types, &|rule| reachable.contains(rule), &docs);
        let token = |index: usize| {
            let kind = match grammar.runtime_token_name(index) {
                (text, true) => quote!(Literal(#text)),
                (name, _) if index < grammar.bnf.token_count => quote!(Token(#name)),
                (name, _) => quote!(Skip(#name)),
            };
            Some((
                grammar.tokens[index]
                    .name
                    .as_deref()
                    .filter(|name| !name.is_empty() && !name.contains('"'))?,
                kind,
                true,
            ))
        };
        let rules = self
            .tables
            .rules
            .iter()
            .filter(|rule| !matches!(rule.shape, grammar_runtime::encoding::RuleShape::Token(_)))
            .map(|crate::tables::RuleInfo { name, .. }| (name.as_str(), quote!(Rule(#name)), false));
        let (kinds, constants) = emit_kind_module(
            &self.scope,
            (2..grammar.tokens.len())
                .filter(|&index| !grammar.tokens[index].is_character_class)
                .filter_map(token)
                .chain(rules),
        );
        item_references.extend(constants);
        (quote!(#ast #kinds), item_references)
    }

    /// Emits the alternatives of the named rule `rule` as a doc comment.
    pub(super) fn emit_productions_doc(&self, rule: RuleId) -> TokenStream {
        let bnf = &self.grammar.bnf;
        let alternatives = bnf.rules[rule.0].iter().map(|id| self.code.alternatives[id].text.clone());
        docs::emit_productions(&bnf.names[rule.0], alternatives)
    }
}

/// The state with which the module `ast` is emitted.
struct AstEmitter<'a> {
    scope: &'a Scope<'a>,
    options: &'a AstOptions,
    nodes: &'a [AstType],
    /// The indices of the `nodes` that are emitted.
    used: Vec<usize>,
    /// The paths of `Option`, `Vec`, `String` and `Span`, which are qualified if a generated type has the
    /// same name.
    standard_types: [TokenStream; 4],
    /// The fields through which a visitor recurses.
    all_cycles: BackEdges,
    /// The fields through which a trait impl recurses without passing a `Boxed`.
    unboxed_cycles: BackEdges,
}

/// Emits the module `ast` with the types of the rules for which `is_used` holds, and expressions that refer
/// to its items. `docs` returns the doc comment of a rule. Both results are empty without `#[ast]`.
pub fn emit_ast_module(
    scope: &Scope<'_>,
    nodes: &[AstType],
    is_used: &dyn Fn(usize) -> bool,
    docs: &dyn Fn(usize) -> TokenStream,
) -> (TokenStream, Vec<TokenStream>) {
    let Some(options) = &scope.header.attributes.ast else { return Default::default() };
    let mut imports = Vec::new();
    let standard_types = ["Option", "Vec", "String", "Span"].map(|name| {
        let is_free = nodes.iter().all(|node| node.name != name);
        let name = format_ident!("{name}");
        imports.extend(is_free.then(|| name.clone()));
        if is_free { quote!(#name) } else { quote!(runtime::#name) }
    });
    let used = (0..nodes.len()).filter(|&index| is_used(nodes[index].rule)).collect();
    let all_cycles = BackEdges::of_all_cycles(nodes);
    let unboxed_cycles = BackEdges::of_unboxed_cycles(nodes);
    let emitter = AstEmitter { scope, options, nodes, used, standard_types, all_cycles, unboxed_cycles };
    let mut item_references = Vec::new();
    let types = emitter.used.iter().map(|&index| emitter.emit_declaration(index, &docs(nodes[index].rule)));
    let visitors = emitter.emit_visitors(&mut item_references);
    let any_node = emitter.emit_any_node(&mut item_references);
    let has_derives = !options.derives.is_empty() || nodes.iter().any(|node| !node.derives.is_empty());
    let user_imports = has_derives.then(|| quote! { use super::actions::*; });
    let allow = emit_allow(AST_LINTS);
    let module = quote! {
        /// The syntax tree: a type for each rule that has none of its own.
        #allow
        pub mod ast {
            #user_imports
            use super::actions::{self, __runtime as runtime};
            use runtime::{#(#imports),*};
            #(#types)*
            #visitors
            #any_node
        }
    };
    (module, item_references)
}

impl AstEmitter<'_> {
    /// Returns the types that are emitted.
    fn types(&self) -> impl Iterator<Item = &AstType> + Clone {
        self.used.iter().map(|&index| &self.nodes[index])
    }

    /// Returns true if the optional item `name` is emitted. It never is if a generated type has that name.
    fn should_emit(&self, name: &str, is_requested: bool) -> bool {
        (is_requested || self.nodes.len() <= MAX_TYPES_FOR_OPTIONAL_ITEMS) && !self.has_type(name)
    }

    /// Returns true if an emitted type is called `name`.
    fn has_type(&self, name: &str) -> bool {
        self.types().any(|node| node.name == name)
    }
}

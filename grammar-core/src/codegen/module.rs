//! Assembles the generated module from its sections.

use super::api::StartRule;
use super::types::Scope;
use super::{emit_allow, emit_doc};
use crate::syntax::ast::Header;
use proc_macro2::{TokenStream, TokenTree};
use quote::{format_ident, quote};
use std::collections::BTreeSet;

/// The lints allowed in `actions`. They concern generated signatures; all others still check the user's code.
const ACTION_LINTS: &str = "non_snake_case private_interfaces unused_lifetimes single_use_lifetimes clippy::boxed_local \
    clippy::elidable_lifetime_names clippy::extra_unused_lifetimes clippy::extra_unused_type_parameters clippy::needless_lifetimes \
    clippy::needless_pass_by_value clippy::option_option clippy::ptr_arg clippy::too_many_arguments clippy::vec_box \
    clippy::trivially_copy_pass_by_ref clippy::type_complexity clippy::unnecessary_wraps clippy::unused_unit";
/// The lints allowed in generated code. The group `unused` is not among them, since a crate may forbid
/// `dead_code`.
pub(super) const PARSER_LINTS: &str = "unused_assignments unused_braces unused_imports unused_labels unused_mut unused_must_use unused_parens \
    unused_variables unused_lifetimes unreachable_code unreachable_patterns unreachable_pub nonstandard_style single_use_lifetimes \
    private_interfaces missing_debug_implementations clippy::all clippy::pedantic";

/// The code that goes into the module.
pub(super) struct Sections {
    /// The items of the submodule `parser`.
    pub parser: TokenStream,
    /// The submodules that users see.
    pub public_modules: TokenStream,
    /// The items of the submodule `actions`.
    pub actions: TokenStream,
    /// The submodules `lexer` and `tables`.
    pub private_modules: TokenStream,
}

/// Emits the module around `sections`, with the user's attributes and imports, and re-exports the entry points.
pub(super) fn assemble_module(
    scope: &Scope<'_>,
    runtime: &TokenStream,
    start_rules: &[StartRule<'_>],
    sections: Sections,
) -> TokenStream {
    let Sections { parser, public_modules, actions, private_modules } = sections;
    let Header { visibility, name, attributes, uses, .. } = scope.header;
    let docs = if attributes.docs.is_empty() {
        emit_doc("A parser, generated from a grammar.")
    } else {
        attributes.docs.clone()
    };
    let cfg = &attributes.cfg;
    let lints = &attributes.lints;
    let aliases = scope.emit_alias_declarations(&quote!(#public_modules #actions #parser));
    let (exported, restricted): (Vec<&StartRule<'_>>, Vec<_>) =
        start_rules.iter().partition(|start| start.visibility.to_string() == "pub" && start.cfg.is_empty());
    let function = |start: &&StartRule<'_>| format_ident!("parse_{}", start.name);
    let exported = exported.iter().map(function);
    let visibilities = restricted.iter().map(|StartRule { cfg, visibility, .. }| {
        let allow = (!cfg.is_empty()).then(|| quote!(#[allow(unreachable_pub)]));
        quote!(#cfg #allow #visibility)
    });
    let restricted = restricted.iter().map(function);
    let import_visibility =
        (scope.exposes_user_types() || attributes.ast.is_some()).then(|| quote!(pub(super)));
    let uses = uses.iter().map(|(cfg, path)| quote!(#cfg #import_visibility use #path;));
    let ast =
        attributes.ast.as_ref().map(|_| quote!(#[allow(unused_imports)] #import_visibility use super::ast;));
    let imports = scope.exposes_user_types().then(|| emit_user_imports(scope, &parser));
    let allow_dead_code = scope.header_contains_identifier("impl").then(|| quote!(#[allow(dead_code)]));
    let allow_in_actions = emit_allow(ACTION_LINTS);
    let allow_in_parser = emit_allow(PARSER_LINTS);
    quote! {
        #docs #cfg #lints #allow_dead_code
        #visibility mod #name {
            #[allow(unused_imports, unreachable_pub)]
            pub use self::parser::{PARSER, Parser #(, #exported)*};
            #(#[allow(unused_imports)] #visibilities use self::parser::#restricted;)*

            #allow_in_parser
            mod parser {
                pub(super) use super::actions::__runtime as runtime;
                use super::actions;
                #imports
                #parser
            }
            #public_modules

            #allow_in_actions
            mod actions {
                #[allow(unused_imports, clippy::wildcard_imports)]
                #import_visibility use super::super::*;
                pub(super) use #runtime::__private as __runtime;
                #ast
                #(#uses)*
                #aliases
                #actions
            }

            #private_modules
        }
    }
}

/// Emits the imports that bring the user's names into `parser`, and then shadow those that would change its
/// meaning, such as a constant that is named like a local variable.
fn emit_user_imports(scope: &Scope<'_>, parser: &TokenStream) -> TokenStream {
    let mut variables = BTreeSet::new();
    collect_variables(parser.clone(), &mut variables);
    let can_shadow = |name: &&String| {
        !scope.header.arguments.iter().any(|(argument, _)| argument == name)
            && !scope.header_contains_identifier(name)
    };
    let variables = variables.iter().filter(can_shadow).map(|name| format_ident!("{name}"));
    let option = (!scope.header_contains_identifier("Option")).then(|| quote!(Option,));
    let pass_trait = scope.has_reborrowed_arguments().then(|| quote!(PassArgument as _,));
    quote! {
        use super::actions::*;
        use runtime::{#pass_trait #option Option::{None, Some}};
        use runtime::{#(shadow_local as #variables),*};
    }
}

/// Adds the possible variable names in `code` to `variables`: the lowercase identifiers that are no field,
/// path segment, call or keyword.
fn collect_variables(code: TokenStream, variables: &mut BTreeSet<String>) {
    let trees: Vec<TokenTree> = code.into_iter().collect();
    let is_punct = |index: usize, characters: &str| {
        trees.get(index).is_some_and(
            |tree| matches!(tree, TokenTree::Punct(punct) if characters.contains(punct.as_char())),
        )
    };
    for (index, tree) in trees.iter().enumerate() {
        let is_call = matches!(trees.get(index + 1), Some(TokenTree::Group(group)) if group.delimiter() == proc_macro2::Delimiter::Parenthesis);
        let is_item =
            index > 0 && matches!(&trees[index - 1], TokenTree::Ident(name) if name == "fn" || name == "mod");
        let is_path = is_punct(index + 1, ":") && is_punct(index + 2, ":")
            || index > 1 && is_punct(index - 1, ":") && is_punct(index - 2, ":");
        match tree {
            TokenTree::Group(_) if is_punct(index.wrapping_sub(1), "#") => {}
            TokenTree::Group(group) => collect_variables(group.stream(), variables),
            TokenTree::Ident(name)
                if !is_call
                    && !is_item
                    && !is_path
                    && !is_punct(index.wrapping_sub(1), ".'")
                    && !is_punct(index + 1, "!") =>
            {
                let name = name.to_string();
                let is_variable = name.starts_with(char::is_lowercase)
                    && !name.starts_with("parse_")
                    && !name.starts_with("r#");
                let is_module_or_type = ["actions", "lexer", "runtime", "tables"].contains(&name.as_str())
                    || super::types::PRIMITIVE_TYPE_WORDS.contains(&name.as_str());
                if is_variable && !is_module_or_type && !crate::syntax::is_rust_keyword(&name) {
                    variables.insert(name);
                }
            }
            _ => {}
        }
    }
}

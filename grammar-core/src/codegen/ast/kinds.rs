//! Emits the module `kind`, with a constant for each kind of node in the lossless tree.

use crate::codegen::docs::format_code_span;
use crate::codegen::emit_doc;
use crate::codegen::types::Scope;
use crate::util::ident::{Namespace, to_snake_case};
use proc_macro2::TokenStream;
use quote::quote;
use std::collections::BTreeSet;

/// Emits the module `kind`, and an expression that refers to its constants. Both are empty without `#[tree]`.
///
/// Each of `symbols` is a name, its variant of `Kind`, and whether it is a token. Tokens must come first, so
/// that they get the constants without a suffix.
pub fn emit_kind_module<'a>(
    scope: &Scope<'_>,
    symbols: impl Iterator<Item = (&'a str, TokenStream, bool)>,
) -> (TokenStream, Option<TokenStream>) {
    let mut namespace = Namespace::default();
    let mut seen = BTreeSet::new();
    let mut items = Vec::new();
    let mut names = Vec::new();
    for (name, kind, is_token) in
        symbols.filter(|symbol| scope.header.attributes.tree && seen.insert(symbol.0))
    {
        let category = if is_token { "token" } else { "rule" };
        let uppercase =
            if name.contains(char::is_lowercase) { to_snake_case(name).to_uppercase() } else { name.into() };
        let constant = namespace
            .allocate_first_free(&[uppercase.clone(), format!("{uppercase}_{category}").to_uppercase()]);
        let docs = emit_doc(&format!("The {category} {}.", format_code_span(name)));
        items.push(quote!(#docs pub const #constant: Kind = Kind::#kind;));
        names.push(constant);
    }
    let module = quote! {
        /// The kinds of the nodes in a lossless tree.
        #[allow(unreachable_pub)]
        pub mod kind {
            use super::actions::__runtime::Kind;
            #(#items)*
        }
    };
    if items.is_empty() {
        Default::default()
    } else {
        (module, Some(quote!({ use super::kind; [#(kind::#names),*] })))
    }
}

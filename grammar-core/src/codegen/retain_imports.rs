//! Prevents `unused_imports` warnings for imports that only omitted user code needs, such as the actions of
//! an unused rule.

use crate::util::ident::{is_identifier_char, is_rust_keyword};
use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::quote;
use std::collections::BTreeSet;

/// Emits an import of each identifier in `code` from the enclosing module, or `None` if it has none.
///
/// The imports cannot fail: each name is also defined in the other namespace, where it resolves if the
/// enclosing module lacks it.
pub fn retain_imports(code: TokenStream) -> Option<TokenStream> {
    let mut names = BTreeSet::new();
    collect_identifiers(code, &mut names);
    let names: Vec<Ident> = names.iter().map(|name| Ident::new_raw(name, Span::call_site())).collect();
    let imports = quote!(use super::*; #(use self::#names as _;)*);
    (!names.is_empty()).then(|| {
        quote! {
            #[allow(unused_imports, clippy::all, clippy::pedantic)]
            const _: () = {
                mod __types { #imports #(use ::core::mem::drop as #names;)* }
                mod __values { #imports #(use ::core::mem as #names;)* }
            };
        }
    })
}

/// Adds the identifiers in `code` to `names`, including those in the placeholders of string literals.
fn collect_identifiers(code: TokenStream, names: &mut BTreeSet<String>) {
    for tree in code {
        let mut insert = |name: &str| {
            if name != "_" && !is_rust_keyword(name) {
                names.insert(name.into());
            }
        };
        match tree {
            TokenTree::Group(group) => collect_identifiers(group.stream(), names),
            TokenTree::Ident(name) => insert(name.to_string().trim_start_matches("r#")),
            // A format string can name a constant.
            TokenTree::Literal(text) => {
                for field in text.to_string().split('{').skip(1) {
                    let name =
                        field.split(|character| !is_identifier_char(character)).next().unwrap_or_default();
                    if name.is_ascii() && name.starts_with(char::is_alphabetic) {
                        insert(name);
                    }
                }
            }
            TokenTree::Punct(_) => {}
        }
    }
}

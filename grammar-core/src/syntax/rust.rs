//! Operations on the opaque Rust tokens of a grammar.

use proc_macro2::{Group, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote_spanned};

/// Returns true if `tree` is the punctuation `character`.
pub fn is_punct(tree: Option<&TokenTree>, character: char) -> bool {
    matches!(tree, Some(TokenTree::Punct(punct)) if punct.as_char() == character)
}

/// Prepends `super::` to each path in `code` that starts with `super`.
///
/// The user writes paths relative to the grammar's module, but the code is emitted in a submodule.
pub fn adjust_super_paths(code: TokenStream) -> TokenStream {
    let trees: Vec<TokenTree> = code.into_iter().collect();
    let is_colon = |index: usize| is_punct(trees.get(index), ':');
    let mut adjusted = TokenStream::new();
    for (index, tree) in trees.iter().enumerate() {
        let follows_path_separator = index >= 2 && is_colon(index - 1) && is_colon(index - 2);
        match tree {
            TokenTree::Group(group) => adjust_super_paths_in_group(group).to_tokens(&mut adjusted),
            TokenTree::Ident(ident) if is_colon(index + 1) && !follows_path_separator && ident == "super" => {
                adjusted.extend(quote_spanned!(ident.span()=> super::#ident));
            }
            _ => tree.to_tokens(&mut adjusted),
        }
    }
    adjusted
}

/// Applies [`adjust_super_paths`] to the contents of `group`. A group without `super` is not rebuilt,
/// so its delimiters keep their spans.
pub fn adjust_super_paths_in_group(group: &Group) -> Group {
    if contains_identifier(&group.stream(), "super") {
        rebuild_group(group, adjust_super_paths(group.stream()))
    } else {
        group.clone()
    }
}

/// Returns a group with the delimiter and span of `group` around `contents`.
pub fn rebuild_group(group: &Group, contents: TokenStream) -> Group {
    let mut rebuilt = Group::new(group.delimiter(), contents);
    rebuilt.set_span(group.span());
    rebuilt
}

/// Sets the span of every token in `code` to `span`.
pub fn respan(code: TokenStream, span: Span) -> TokenStream {
    let respan_tree = |mut tree: TokenTree| {
        if let TokenTree::Group(group) = &tree {
            tree = Group::new(group.delimiter(), respan(group.stream(), span)).into();
        }
        tree.set_span(span);
        tree
    };
    code.into_iter().map(respan_tree).collect()
}

/// Adds every identifier in `code`, at any depth, to `identifiers`.
pub fn collect_identifiers(code: &TokenStream, identifiers: &mut impl Extend<String>) {
    for tree in code.clone() {
        match tree {
            TokenTree::Group(group) => collect_identifiers(&group.stream(), identifiers),
            TokenTree::Ident(ident) => identifiers.extend([ident.to_string()]),
            _ => {}
        }
    }
}

/// Returns true if the identifier `name` occurs in `code`, at any depth.
pub fn contains_identifier(code: &TokenStream, name: &str) -> bool {
    code.clone().into_iter().any(|tree| match tree {
        TokenTree::Group(group) => contains_identifier(&group.stream(), name),
        TokenTree::Ident(ident) => ident == name,
        _ => false,
    })
}

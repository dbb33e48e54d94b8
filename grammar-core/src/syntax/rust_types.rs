//! Parses Rust types and generics with syn.
//!
//! The macro builds syn without its `full` feature, which could not parse every expression. So the
//! constant expressions in a type stay opaque: [`parse_prefix`] hides them from syn.

use super::rust::{is_punct, rebuild_group};
use crate::diagnostics::limits::MAX_BRACKET_DEPTH;
use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::parse::{Parse, ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, GenericArgument, Lifetime, Macro, Token, Type};

/// The name of the macro call in which a constant expression is hidden.
const OPAQUE_MACRO: &str = "__opaque";

/// A syntax node of syn that can contain types.
pub trait TypeSyntax: Parse + ToTokens {
    /// Applies `visitor` to this node.
    fn accept(&mut self, visitor: &mut impl VisitMut);
}

impl TypeSyntax for Type {
    fn accept(&mut self, visitor: &mut impl VisitMut) {
        visitor.visit_type_mut(self);
    }
}

impl TypeSyntax for syn::GenericParam {
    fn accept(&mut self, visitor: &mut impl VisitMut) {
        visitor.visit_generic_param_mut(self);
    }
}

/// Parses all of `tokens` as a `T`.
pub fn parse_all<T: TypeSyntax>(tokens: TokenStream) -> Option<T> {
    let trees: Vec<TokenTree> = tokens.into_iter().collect();
    let (result, consumed_count) = parse_prefix(&trees);
    result.ok().filter(|_| consumed_count == trees.len())
}

/// Parses a `T` from the start of `trees`. Also returns the number of trees that syn consumed, whether
/// it succeeded or not.
pub fn parse_prefix<T: TypeSyntax>(trees: &[TokenTree]) -> (syn::Result<T>, usize) {
    if exceeds_depth(trees, 0) {
        let message = format!("it nests more than {MAX_BRACKET_DEPTH} deep");
        return (Err(syn::Error::new(Span::call_site(), message)), trees.len());
    }
    let mut remaining_count = 0;
    let parser = |input: ParseStream<'_>| {
        let result = input.parse::<T>();
        remaining_count = input.parse::<TokenStream>()?.into_iter().count();
        result
    };
    let mut result = parser.parse2(hide_expressions(trees));
    if let Ok(node) = &mut result {
        node.accept(&mut ExpressionRestorer);
    }
    (result, trees.len().saturating_sub(remaining_count))
}

/// Returns true if a type that starts at `trees`, at nesting level `depth`, may nest deeper than
/// `MAX_BRACKET_DEPTH`. syn recurses once for each level, and has no limit of its own.
fn exceeds_depth(trees: &[TokenTree], mut depth: usize) -> bool {
    // The depth inside each unclosed `<`, after the initial depth.
    let mut list_depths = vec![depth];
    let mut previous = None;
    for tree in trees {
        match tree {
            TokenTree::Group(group) if group.delimiter() != Delimiter::Brace => {
                let contents: Vec<TokenTree> = group.stream().into_iter().collect();
                if depth >= MAX_BRACKET_DEPTH || exceeds_depth(&contents, depth + 1) {
                    return true;
                }
            }
            TokenTree::Ident(ident) if is_punct(previous, '*') && (ident == "const" || ident == "mut") => {
                depth += 1
            }
            TokenTree::Punct(punct) => match punct.as_char() {
                '&' => depth += 1,
                '>' if is_punct(previous, '-') => depth += 1,
                '<' => {
                    depth += 1;
                    list_depths.push(depth);
                }
                '>' if list_depths.len() > 1 => depth = list_depths.pop().unwrap_or(1) - 1,
                ',' => depth = list_depths[list_depths.len() - 1],
                _ => {}
            },
            _ => {}
        }
        if depth > MAX_BRACKET_DEPTH {
            return true;
        }
        previous = Some(tree);
    }
    false
}

/// Wraps each array length, and the contents of each const argument in braces, in a call of
/// `OPAQUE_MACRO`. The number of top-level trees stays the same.
fn hide_expressions(trees: &[TokenTree]) -> TokenStream {
    let opaque = quote::format_ident!("{OPAQUE_MACRO}");
    let mut hidden = TokenStream::new();
    for (index, tree) in trees.iter().enumerate() {
        let is_macro_input = index >= 2
            && is_punct(trees.get(index - 1), '!')
            && matches!(trees[index - 2], TokenTree::Ident(_));
        let (TokenTree::Group(group), false) = (tree, is_macro_input) else {
            tree.to_tokens(&mut hidden);
            continue;
        };
        let contents: Vec<TokenTree> = group.stream().into_iter().collect();
        let semicolon_index = contents.iter().position(|tree| is_punct(Some(tree), ';'));
        let contents = match (group.delimiter(), semicolon_index) {
            (Delimiter::Brace, _) => quote!(#opaque!(#group)),
            (Delimiter::Bracket, Some(index)) => {
                let element_type = hide_expressions(&contents[..=index]);
                let length = &contents[index + 1..];
                quote!(#element_type #opaque!(#(#length)*))
            }
            _ => hide_expressions(&contents),
        };
        rebuild_group(group, contents).to_tokens(&mut hidden);
    }
    hidden
}

/// Replaces each expression that `hide_expressions` has hidden with its original tokens.
struct ExpressionRestorer;

impl VisitMut for ExpressionRestorer {
    // A const argument becomes a verbatim type, because syn may print braces around a verbatim expression.
    fn visit_generic_argument_mut(&mut self, argument: &mut GenericArgument) {
        visit_mut::visit_generic_argument_mut(self, argument);
        if let GenericArgument::Const(expression) = argument {
            *argument = GenericArgument::Type(Type::Verbatim(expression.to_token_stream()));
        }
    }

    fn visit_expr_mut(&mut self, expression: &mut Expr) {
        let mut trees: Vec<TokenTree> = expression.to_token_stream().into_iter().collect();
        if let [TokenTree::Group(braces)] = &trees[..] {
            trees = braces.stream().into_iter().collect();
        }
        if let [TokenTree::Ident(name), _, TokenTree::Group(original)] = &trees[..]
            && name == OPAQUE_MACRO
        {
            *expression = Expr::Verbatim(original.stream());
        }
    }
}

/// Applies `visitor` to the input of a macro in type position, if that is a list of types.
pub fn visit_macro_input(visitor: &mut impl VisitMut, invocation: &mut Macro) {
    let trees: Vec<TokenTree> = invocation.tokens.clone().into_iter().collect();
    if exceeds_depth(&trees, 0) {
        return;
    }
    if let Ok(mut types) = invocation.parse_body_with(Punctuated::<Type, Token![,]>::parse_terminated) {
        for ty in &mut types {
            visitor.visit_type_mut(ty);
        }
        invocation.tokens = types.into_token_stream();
    }
}

/// Replaces the elided lifetimes in the type of a value with `'src`, the lifetime of the input.
pub fn fill_elided_lifetimes(ty: &mut Type) {
    LifetimeFiller.visit_type_mut(ty);
}

struct LifetimeFiller;

impl VisitMut for LifetimeFiller {
    fn visit_type_reference_mut(&mut self, reference: &mut syn::TypeReference) {
        reference.lifetime.get_or_insert_with(|| Lifetime::new("'src", reference.and_token.span));
        visit_mut::visit_type_reference_mut(self, reference);
    }

    fn visit_lifetime_mut(&mut self, lifetime: &mut Lifetime) {
        if lifetime.ident == "_" {
            *lifetime = Lifetime::new("'src", lifetime.ident.span());
        }
    }

    fn visit_macro_mut(&mut self, invocation: &mut Macro) {
        visit_macro_input(self, invocation);
    }

    // The elided lifetimes in `fn(&T) -> &U` and `Fn(&T) -> &U` are bound by that signature.
    fn visit_type_fn_ptr_mut(&mut self, _: &mut syn::TypeFnPtr) {}

    fn visit_parenthesized_generic_arguments_mut(&mut self, _: &mut syn::ParenthesizedGenericArguments) {}
}

/// Returns `T` if the last segment of `path` is `Name<T>`, with no other generic argument.
pub fn get_single_type_argument(path: &syn::Path) -> Option<&Type> {
    let syn::PathArguments::AngleBracketed(arguments) = &path.segments.last()?.arguments else { return None };
    match arguments.args.first()? {
        GenericArgument::Type(ty) if arguments.args.len() == 1 => Some(ty),
        _ => None,
    }
}

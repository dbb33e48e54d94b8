//! The structure of a field's type, as far as boxing, owned text and the visitors depend on it.

use crate::syntax::rust_types;
use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::Type;

/// The first segments of the paths under which `Option`, `Vec`, `Box` and `Spanned` are recognised.
const STANDARD_ROOTS: [&str; 5] = ["__runtime", "synchset", "std", "core", "alloc"];

/// A function that returns the index of the generated type with the given path, such as `ast::Expr`.
type AstTypeLookup<'a> = &'a dyn Fn(&str) -> Option<usize>;

/// The type of a field of a generated type.
///
/// `Optional`, `List`, `Spanned` and `Tuple` are containers. All other variants are leaves.
#[derive(Clone)]
pub enum FieldType {
    /// The generated type with this index.
    Ast(usize),
    /// The generated type with this index, in the runtime's `Boxed`.
    Boxed(usize),
    /// `&'src str`
    Text,
    /// `String`, in place of `Text` under `#[ast(owned)]`.
    OwnedText,
    Optional(Box<Self>),
    /// `Vec`
    List(Box<Self>),
    Spanned(Box<Self>),
    /// A standard `Box` of an `Ast`, in a type that the user wrote.
    UserBox(Box<Self>),
    Tuple(Vec<Self>),
    /// Any other type, which is opaque.
    Other(TokenStream),
}

impl FieldType {
    /// Parses the Rust type `ty`.
    pub fn parse(ty: TokenStream, find_ast_type: AstTypeLookup<'_>) -> Self {
        match rust_types::parse_all(ty.clone()) {
            Some(parsed) => Self::from_type(&parsed, find_ast_type),
            None => Self::Other(ty),
        }
    }

    fn from_type(ty: &Type, find_ast_type: AstTypeLookup<'_>) -> Self {
        match ty {
            Type::Paren(inner) => Self::from_type(&inner.elem, find_ast_type),
            Type::Group(inner) => Self::from_type(&inner.elem, find_ast_type),
            Type::Tuple(tuple) => {
                Self::Tuple(tuple.elems.iter().map(|member| Self::from_type(member, find_ast_type)).collect())
            }
            Type::Reference(reference) if is_input_str(reference) => Self::Text,
            Type::Path(syn::TypePath { qself: None, path, .. })
                if let Some(known) = Self::from_path(path, find_ast_type) =>
            {
                known
            }
            _ => Self::Other(ty.to_token_stream()),
        }
    }

    /// Returns `None` unless `path` is a generated type or a standard container.
    fn from_path(path: &syn::Path, find_ast_type: AstTypeLookup<'_>) -> Option<Self> {
        let names: Vec<String> = path.segments.iter().map(|segment| segment.ident.to_string()).collect();
        if let Some(index) = find_ast_type(&names.join("::")) {
            return Some(Self::Ast(index));
        }
        if names.len() > 1 && !STANDARD_ROOTS.contains(&names[0].as_str()) {
            return None;
        }
        let argument = rust_types::get_single_type_argument(path)?;
        let parse_argument = || Box::new(Self::from_type(argument, find_ast_type));
        match names.last()?.as_str() {
            "Option" => Some(Self::Optional(parse_argument())),
            "Vec" => Some(Self::List(parse_argument())),
            "Spanned" => Some(Self::Spanned(parse_argument())),
            "Box" => {
                let inner = parse_argument();
                matches!(*inner, Self::Ast(_)).then_some(Self::UserBox(inner))
            }
            _ => None,
        }
    }

    /// Returns the index of the generated type if this is an `Ast`.
    pub fn unboxed_ast_type(&self) -> Option<usize> {
        if let Self::Ast(index) = self { Some(*index) } else { None }
    }

    /// Returns the index of the generated type if this is an `Ast`, a `Boxed` or a `UserBox`.
    pub fn ast_type(&self) -> Option<usize> {
        match self {
            Self::Ast(index) | Self::Boxed(index) => Some(*index),
            Self::UserBox(inner) => inner.unboxed_ast_type(),
            _ => None,
        }
    }

    /// Calls `visit` on each leaf, with whether it is stored inline: `is_inline`, unless it is in a `Vec`.
    pub fn visit_leaves_mut(&mut self, is_inline: bool, visit: &mut dyn FnMut(&mut Self, bool)) {
        match self {
            Self::Optional(inner) | Self::Spanned(inner) => inner.visit_leaves_mut(is_inline, visit),
            Self::List(inner) => inner.visit_leaves_mut(false, visit),
            Self::Tuple(members) => {
                for member in members {
                    member.visit_leaves_mut(is_inline, visit);
                }
            }
            leaf => visit(leaf, is_inline),
        }
    }

    /// Returns each leaf, with whether it is stored inline and not in a `Vec`.
    pub fn leaves(&self) -> Vec<(&Self, bool)> {
        match self {
            Self::Optional(inner) | Self::Spanned(inner) => inner.leaves(),
            Self::List(inner) => inner.leaves().into_iter().map(|(leaf, _)| (leaf, false)).collect(),
            Self::Tuple(members) => members.iter().flat_map(Self::leaves).collect(),
            leaf => vec![(leaf, true)],
        }
    }

    /// Returns true if a leaf satisfies `predicate`.
    pub fn has_leaf(&self, predicate: impl Fn(&Self) -> bool) -> bool {
        self.leaves().into_iter().any(|(leaf, _)| predicate(leaf))
    }

    /// Returns a text that is equal for equal types. It ignores `Boxed` and `OwnedText`.
    pub fn key(&self) -> String {
        match self {
            Self::Ast(index) | Self::Boxed(index) => index.to_string(),
            Self::Text | Self::OwnedText => "text".into(),
            Self::Optional(inner) => format!("?{}", inner.key()),
            Self::List(inner) => format!("*{}", inner.key()),
            Self::Spanned(inner) => format!("@{}", inner.key()),
            Self::UserBox(inner) => format!("&{}", inner.key()),
            Self::Tuple(members) => format!("{:?}", members.iter().map(Self::key).collect::<Vec<_>>()),
            Self::Other(ty) => ty.to_string(),
        }
    }
}

/// Returns true if `reference` is `&'src str`.
fn is_input_str(reference: &syn::TypeReference) -> bool {
    reference.mutability.is_none()
        && reference.lifetime.as_ref().is_some_and(|lifetime| lifetime.ident == "src")
        && matches!(&*reference.elem, Type::Path(referent) if referent.path.is_ident("str"))
}

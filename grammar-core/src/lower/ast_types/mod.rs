//! Derives the types of `#[ast]`: a struct or an enum for each rule that has neither a type nor actions.

mod bindings;
mod boxes;
mod field_type;
mod values;
mod variants;

pub use field_type::FieldType;

use super::types::{self, Substitution, TypeTable};
use crate::diagnostics::Diagnostic;
use crate::syntax::ast::{File, Header, Rule};
use crate::syntax::{collect_identifiers, contains_identifier};
use crate::util::graph;
use proc_macro2::{Ident, TokenStream};
use quote::quote;

/// A struct or enum that `#[ast]` generates for a rule.
pub struct AstType {
    /// The index of the rule.
    pub rule: usize,
    pub name: Ident,
    /// The name in snake case, as in `visit_…`.
    pub snake_name: String,
    /// A struct has exactly one variant.
    pub is_struct: bool,
    /// Whether it is an enum without fields. Such a type stores no span.
    pub is_fieldless: bool,
    /// Whether it has the lifetime parameter `'src`.
    pub borrows: bool,
    pub derives: Vec<TokenStream>,
    pub serde: TokenStream,
    pub variants: Vec<Variant>,
}

/// A variant of an enum, or the contents of a struct.
pub struct Variant {
    pub name: Ident,
    /// The indices of the alternatives that construct it. The variant of `#[recover]` has none.
    pub alternatives: Vec<usize>,
    pub docs: TokenStream,
    pub serde: TokenStream,
    /// The source text of its first alternative.
    pub text: String,
    /// The fields other than the span.
    pub fields: Vec<Field>,
    /// Whether the names of the fields come from bindings.
    pub has_named_fields: bool,
}

/// A field of a [`Variant`].
pub struct Field {
    /// The name of the binding, or else one derived from the term.
    pub name: Ident,
    pub docs: TokenStream,
    /// The source text of the term.
    pub text: String,
    pub ty: FieldType,
}

impl AstType {
    /// Returns the name of the type, with `<'src>` if it borrows.
    pub fn ty(&self) -> TokenStream {
        let name = &self.name;
        if self.borrows { quote!(#name<'src>) } else { quote!(#name) }
    }

    /// Returns the [`FieldType::leaves`] of all fields of all variants.
    pub fn leaves(&self) -> Vec<(&FieldType, bool)> {
        self.variants.iter().flat_map(|variant| &variant.fields).flat_map(|field| field.ty.leaves()).collect()
    }

    /// Calls [`FieldType::visit_leaves_mut`] on all fields of all variants.
    fn visit_leaves_mut(&mut self, visit: &mut dyn FnMut(&mut FieldType, bool)) {
        for field in self.variants.iter_mut().flat_map(|variant| &mut variant.fields) {
            field.ty.visit_leaves_mut(true, visit);
        }
    }

    /// Returns the indices of the generated types that it contains without indirection.
    pub fn inline_dependencies(&self) -> Vec<usize> {
        let inline_leaves = self.leaves().into_iter().filter(|&(_, is_inline)| is_inline);
        inline_leaves.filter_map(|(leaf, _)| leaf.unboxed_ast_type()).collect()
    }
}

/// Derives the generated types, or none without `#[ast]`. It gives their `rules` a type and bindings,
/// and replaces all placeholders in `rules` and `types`.
pub fn derive_ast_types(
    file: &File,
    rules: &mut [Rule],
    types: &mut TypeTable,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<AstType> {
    let header = &file.header;
    variants::check_ast_only_syntax(rules, types.ast_rule_names.as_deref(), header, diagnostics);
    let (Some(options), Some(rule_names)) = (&header.attributes.ast, types.ast_rule_names.take()) else {
        return Vec::new();
    };
    let mut ast_types = variants::build_ast_types(&rule_names, rules, types, diagnostics);
    for ast_type in &mut ast_types {
        check_generic_fields(ast_type, &rules[ast_type.rule], header, diagnostics);
        values::ValueChecker { file, types }.check_rule(&rules[ast_type.rule], diagnostics);
        if options.is_owned {
            ast_type.visit_leaves_mut(&mut |leaf, _| {
                if matches!(leaf, FieldType::Text) {
                    *leaf = FieldType::OwnedText;
                }
            });
        }
    }
    infer_lifetimes(&mut ast_types);
    boxes::insert_boxes(&mut ast_types, rules);
    resolve_placeholders(&mut ast_types, rules, types);
    for (index, ast_type) in ast_types.iter().enumerate() {
        bindings::bind_fields(index, ast_type, &mut rules[ast_type.rule], header);
    }
    ast_types
}

/// Reports each field of `ast_type`, the type of `rule`, that depends on a generic parameter of `header`.
fn check_generic_fields(ast_type: &AstType, rule: &Rule, header: &Header, diagnostics: &mut Vec<Diagnostic>) {
    for (leaf, _) in ast_type.leaves() {
        if let FieldType::Other(ty) = leaf
            && let Some(generic) =
                header.generics.iter().find(|generic| contains_identifier(ty, &generic.ident.to_string()))
        {
            let message =
                format!("a generated type has no parameters, so it cannot hold `{}`", generic.to_argument());
            diagnostics
                .push(Diagnostic::error(rule.name.span, message).help("give this rule a type and actions"));
        }
    }
}

/// Sets `borrows` on each type that contains `'src`, directly or through other generated types.
fn infer_lifetimes(ast_types: &mut [AstType]) {
    // The edges lead from each type to the types that contain it.
    let mut containers = vec![Vec::new(); ast_types.len()];
    let mut direct_borrowers = Vec::new();
    for (index, ast_type) in ast_types.iter().enumerate() {
        for (leaf, _) in ast_type.leaves() {
            let mut identifiers = Vec::new();
            if let FieldType::Other(ty) = leaf {
                collect_identifiers(ty, &mut identifiers);
            }
            if matches!(leaf, FieldType::Text) || identifiers.iter().any(|identifier| identifier == "src") {
                direct_borrowers.push(index);
            }
            let placeholders =
                identifiers.iter().filter_map(|identifier| types::parse_placeholder(identifier));
            for contained in
                placeholders.chain(leaf.ast_type()).filter(|&contained| contained < ast_types.len())
            {
                containers[contained].push(index);
            }
        }
    }
    for index in graph::find_reachable(&containers, direct_borrowers).iter() {
        ast_types[index].borrows = true;
    }
}

/// Replaces each placeholder with the path of its type, and gives each rule of `ast_types` that type.
fn resolve_placeholders(ast_types: &mut [AstType], rules: &mut [Rule], types: &mut TypeTable) {
    let placeholders: Vec<String> =
        (0..ast_types.len()).map(|index| types::create_placeholder(index).to_string()).collect();
    let paths: Vec<TokenStream> = ast_types.iter().map(AstType::ty).map(|ty| quote!(ast::#ty)).collect();
    let substitution: Substitution<'_> =
        placeholders.iter().map(String::as_str).zip(paths.iter().cloned()).collect();
    types.resolve_placeholders(&substitution);
    for rule in rules.iter_mut() {
        types::substitute_in_rule(rule, &substitution);
    }
    for (ast_type, path) in ast_types.iter_mut().zip(paths) {
        rules[ast_type.rule].ty = Some(path);
        ast_type.visit_leaves_mut(&mut |leaf, _| {
            if let FieldType::Other(ty) = leaf {
                *ty = types::substitute_types(std::mem::take(ty), &substitution);
            }
        });
    }
}

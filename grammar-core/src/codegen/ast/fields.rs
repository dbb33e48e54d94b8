//! Emits the patterns and traversals that destructure a value of a generated type.

use crate::lower::ast_types::{AstType, FieldType, Variant};
use crate::util::ident::Namespace;
use proc_macro2::{Ident, Literal, TokenStream};
use quote::quote;

/// The variables with fixed names in the generated traversals.
const RESERVED_VARIABLES: [&str; 9] =
    ["children", "f", "item", "node", "other", "other_span", "span", "state", "visitor"];

/// Emits `<'src>` if `node` borrows from the input.
pub fn emit_lifetime(node: &AstType) -> Option<TokenStream> {
    node.borrows.then(|| quote!(<'src>))
}

/// Emits the path of `variant`, which is that of `node` itself for a struct.
pub fn emit_variant_path(node: &AstType, variant: &Variant) -> TokenStream {
    let ty = &node.name;
    let name = &variant.name;
    if node.is_struct { quote!(#ty) } else { quote!(#ty::#name) }
}

/// Emits `variant` with `values` and `span` for its fields, as a pattern or a constructor.
pub fn emit_variant(
    node: &AstType,
    variant: &Variant,
    values: &[TokenStream],
    span: &TokenStream,
) -> TokenStream {
    let path = emit_variant_path(node, variant);
    if !variant.has_named_fields {
        return quote!(#path(#(#values,)* #span));
    }
    let named = |name: &TokenStream, value: &TokenStream| {
        if name.to_string() == value.to_string() { value.clone() } else { quote!(#name: #value) }
    };
    let names = variant.fields.iter().map(|field| &field.name);
    let fields = names.zip(values).map(|(name, value)| named(&quote!(#name), value));
    let span = named(&quote!(span), span);
    quote!(#path { #(#fields,)* #span })
}

/// Returns a variable for each field of `variant`, and then one for each field of a second value.
fn choose_variables(variant: &Variant) -> impl Iterator<Item = TokenStream> {
    let mut locals = Namespace::with_reserved(RESERVED_VARIABLES);
    let names = ["", "other_"].into_iter().flat_map(move |prefix| {
        variant.fields.iter().map(move |field| format!("{prefix}{}", unraw(&field.name)))
    });
    names.map(move |name| proc_macro2::TokenTree::from(locals.allocate(&name)).into())
}

/// Returns `name` without `r#`.
pub fn unraw(name: &Ident) -> String {
    name.to_string().replace("r#", "")
}

/// Emits a pattern that binds `span` and each field of `variant`, and returns the variables of the fields.
pub fn emit_binding_pattern(node: &AstType, variant: &Variant) -> (TokenStream, Vec<TokenStream>) {
    let variables: Vec<TokenStream> = choose_variables(variant).take(variant.fields.len()).collect();
    (emit_variant(node, variant, &variables, &quote!(span)), variables)
}

/// Emits a `match` on `scrutinee` with the statements that `emit_step` returns for each field, or nothing if
/// there are none. It binds only the fields that it uses, because rustc searches all constants for each
/// unused variable.
pub fn emit_field_match(
    node: &AstType,
    scrutinee: &TokenStream,
    emit_step: &dyn Fn(&FieldType, &TokenStream) -> TokenStream,
) -> TokenStream {
    let arm = |variant: &Variant| {
        let mut steps = TokenStream::new();
        let mut bindings = Vec::new();
        for (field, variable) in variant.fields.iter().zip(choose_variables(variant)) {
            let emit_step = emit_step(&field.ty, &variable);
            bindings.push(if emit_step.is_empty() { quote!(_) } else { variable });
            steps.extend(emit_step);
        }
        let pattern = (!steps.is_empty()).then(|| emit_variant(node, variant, &bindings, &quote!(_)))?;
        Some(quote!(#pattern => { #steps }))
    };
    let arms: Vec<TokenStream> = node.variants.iter().filter_map(arm).collect();
    let rest = (arms.len() < node.variants.len()).then(|| quote!(_ => {}));
    if arms.is_empty() { TokenStream::new() } else { quote!(match #scrutinee { #(#arms)* #rest }) }
}

/// Emits the arms of a `match (self, other)` for equal variants: the code that `emit_step` returns for each
/// pair of fields, and then `last`.
pub fn emit_pair_arms(
    node: &AstType,
    emit_step: &dyn Fn(&FieldType, &TokenStream, &TokenStream) -> TokenStream,
    last: &TokenStream,
) -> TokenStream {
    let arm = |variant: &Variant| {
        let variables: Vec<TokenStream> = choose_variables(variant).collect();
        let (left, right) = variables.split_at(variant.fields.len());
        let steps =
            (0..left.len()).map(|index| emit_step(&variant.fields[index].ty, &left[index], &right[index]));
        let left = emit_variant(node, variant, left, &quote!(span));
        let right = emit_variant(node, variant, right, &quote!(other_span));
        quote!((#left, #right) => { #(#steps)* #last })
    };
    node.variants.iter().map(arm).collect()
}

/// Returns the members of a tuple type, each with its index as a literal.
pub fn enumerate_members(members: &[FieldType]) -> impl Iterator<Item = (&FieldType, Literal)> {
    members.iter().zip((0..).map(Literal::usize_unsuffixed))
}

/// Emits the statements that `emit_step` returns for each leaf inside the options, lists and tuples of
/// `value`, which is a reference of the kind `borrow`.
pub fn emit_leaf_traversal(
    field_type: &FieldType,
    value: &TokenStream,
    borrow: &TokenStream,
    emit_step: &dyn Fn(&FieldType, &TokenStream) -> Option<TokenStream>,
) -> TokenStream {
    let inside =
        |inner: &FieldType, value: TokenStream| emit_leaf_traversal(inner, &value, borrow, emit_step);
    match field_type {
        FieldType::Optional(item) | FieldType::List(item) => match inside(item, quote!(item)) {
            steps if steps.is_empty() => steps,
            steps if matches!(field_type, FieldType::List(_)) => quote!(for item in #value { #steps }),
            steps => quote!(if let runtime::Option::Some(item) = #value { #steps }),
        },
        FieldType::Spanned(item) => inside(item, quote!(#borrow (#value).value)),
        FieldType::Tuple(members) => enumerate_members(members)
            .map(|(member, index)| inside(member, quote!(#borrow (#value).#index)))
            .collect(),
        leaf => emit_step(leaf, value).unwrap_or_default(),
    }
}

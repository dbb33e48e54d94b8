//! Computes the Rust type of each term's value, and substitutes types for names in Rust code.

use crate::syntax::ast::{Alternative, Element, File, Rule, Term, TermKind, TokenDefinition};
use crate::syntax::{contains_identifier, is_punct, rebuild_group};
use proc_macro2::{Group, Ident, Spacing, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};
use std::collections::BTreeMap;

const PLACEHOLDER_PREFIX: &str = "__Node";

/// The types to substitute, by the identifier that each replaces.
pub type Substitution<'a> = BTreeMap<&'a str, TokenStream>;

/// Returns the name that represents the `#[ast]` type with `index` until its lifetime is known.
pub fn create_placeholder(index: usize) -> Ident {
    format_ident!("{PLACEHOLDER_PREFIX}{index}")
}

/// Returns the index from which [`create_placeholder`] made `name`, if it did.
pub fn parse_placeholder(name: &str) -> Option<usize> {
    name.strip_prefix(PLACEHOLDER_PREFIX)?.parse().ok()
}

/// The value types of the rules, and of the tokens with a payload.
pub struct TypeTable {
    types_by_name: BTreeMap<String, TokenStream>,
    /// The names of the rules that get a generated type, by the index of that type. `None` without `#[ast]`.
    pub ast_rule_names: Option<Vec<String>>,
}

impl TypeTable {
    /// Creates the table for the tokens of `file`, and for its rules without parameters.
    pub fn new(file: &File) -> Self {
        let ast_rule_names = file.header.attributes.ast.as_ref().map(|_| Vec::new());
        let mut table = Self { types_by_name: BTreeMap::new(), ast_rule_names };
        for rule in file.rules.iter().filter(|rule| rule.parameters.is_empty()) {
            table.declare_rule(rule);
        }
        for token in &file.tokens {
            if let TokenDefinition::External(external) = &token.definition
                && let Some((ty, _)) = &external.payload
            {
                table.types_by_name.insert(token.name.to_string(), ty.clone());
            }
        }
        table
    }

    /// Adds the type of `rule`, unless its name is taken. A generated type is added as its placeholder.
    pub fn declare_rule(&mut self, rule: &Rule) {
        if self.types_by_name.contains_key(&rule.name.text) {
            return;
        }
        // A rule with actions and no type has the type `()`: its actions run for their side effects.
        let has_action = rule.alternatives.iter().any(|alternative| alternative.action.is_some());
        let ty = match (&rule.ty, &mut self.ast_rule_names) {
            (Some(ty), _) => ty.clone(),
            (None, Some(names)) if !has_action => {
                names.push(rule.name.text.clone());
                create_placeholder(names.len() - 1).into_token_stream()
            }
            (None, _) => quote!(()),
        };
        self.types_by_name.insert(rule.name.text.clone(), ty);
    }

    /// Applies `substitution` to all types in the table.
    pub fn resolve_placeholders(&mut self, substitution: &Substitution<'_>) {
        for ty in self.types_by_name.values_mut() {
            *ty = substitute_types(std::mem::take(ty), substitution);
        }
    }

    /// Computes the type of the value of `term`. A name that is not in the table is a token, whose value
    /// is its text.
    pub fn compute_term_type(&self, term: &Term) -> TokenStream {
        match &term.kind {
            TermKind::Literal(_) | TermKind::Name(_) | TermKind::Layout(_) | TermKind::Call(..) => {
                self.types_by_name.get(&term.to_string()).cloned().unwrap_or_else(|| quote!(&'src str))
            }
            TermKind::Any | TermKind::Difference(..) | TermKind::Regex(_) | TermKind::Text(_) => {
                quote!(&'src str)
            }
            TermKind::Group(alternatives) => self.compute_default_type(&alternatives[0]),
            TermKind::Optional(item) => {
                let item = self.compute_term_type(item);
                quote!(__runtime::Option<#item>)
            }
            TermKind::Repeat { item, .. } | TermKind::Counted { item, .. } => {
                let item = self.compute_term_type(item);
                quote!(__runtime::Vec<#item>)
            }
        }
    }

    /// Computes the type of the value that `alternative` has without an action.
    pub fn compute_default_type(&self, alternative: &Alternative) -> TokenStream {
        let elements = alternative.elements.iter().zip(alternative.default_value_mask());
        let values = elements.filter(|&(_, is_in_value)| is_in_value);
        let types: Vec<TokenStream> = values.map(|(element, _)| self.compute_element_type(element)).collect();
        if let [single] = &types[..] { single.clone() } else { quote!((#(#types),*)) }
    }

    /// Computes the type of the value of `element`, which is `Spanned` if it has `@`.
    pub fn compute_element_type(&self, element: &Element) -> TokenStream {
        let ty = self.compute_term_type(&element.term);
        if element.spanned { quote!(__runtime::Spanned<#ty>) } else { ty }
    }
}

/// Returns true if `trees` end with the two-character operator that repeats `character`: `::` or `..`.
fn ends_with_doubled(trees: &[TokenTree], character: char) -> bool {
    let [.., TokenTree::Punct(first), second] = trees else { return false };
    first.as_char() == character && first.spacing() == Spacing::Joint && is_punct(Some(second), character)
}

/// Returns true if an identifier after `preceding` cannot name a type parameter: it continues a path, or
/// is a field, a method, a lifetime or a label.
fn is_member_position(preceding: &[TokenTree]) -> bool {
    ends_with_doubled(preceding, ':')
        || is_punct(preceding.last(), '.') && !ends_with_doubled(preceding, '.')
        || is_punct(preceding.last(), '\'')
}

/// Applies `substitution` to the opaque Rust `code`. A type before `::` is wrapped in `<…>`.
pub fn substitute_types(code: TokenStream, substitution: &Substitution<'_>) -> TokenStream {
    let trees: Vec<TokenTree> = code.into_iter().collect();
    let substitute_tree = |(index, tree): (usize, &TokenTree)| match tree {
        TokenTree::Group(group) => substitute_in_group(group, substitution).into_token_stream(),
        TokenTree::Ident(ident)
            if let Some(ty) = substitution.get(ident.to_string().as_str())
                && !is_member_position(&trees[..index]) =>
        {
            let starts_path =
                trees.get(index + 1..index + 3).is_some_and(|next| ends_with_doubled(next, ':'));
            if starts_path { quote!(<#ty>) } else { ty.clone() }
        }
        _ => tree.to_token_stream(),
    };
    trees.iter().enumerate().map(substitute_tree).collect()
}

fn substitute_in_group(group: &Group, substitution: &Substitution<'_>) -> Group {
    rebuild_group(group, substitute_types(group.stream(), substitution))
}

/// Applies `substitution` to the type, the `#[recover]` expression and the actions of `rule`. An action
/// without a substituted name is not rebuilt, so its delimiters keep their spans.
pub fn substitute_in_rule(rule: &mut Rule, substitution: &Substitution<'_>) {
    for code in [&mut rule.ty, &mut rule.attributes.recover].into_iter().flatten() {
        *code = substitute_types(std::mem::take(code), substitution);
    }
    for action in rule.alternatives.iter_mut().filter_map(|alternative| alternative.action.as_mut()) {
        if substitution.keys().any(|name| contains_identifier(&action.body.stream(), name)) {
            action.body = substitute_in_group(&action.body, substitution);
        }
    }
}

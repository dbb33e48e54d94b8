//! Checks the values in the alternatives of a generated type: those that no field stores, and groups whose
//! alternatives differ in type.

use super::FieldType;
use super::variants::find_field_elements;
use crate::diagnostics::{Diagnostic, Edit};
use crate::lower::types::{self, TypeTable};
use crate::syntax::ast::{Alternative, Element, File, Rule, Term, TermKind, TokenDefinition};
use crate::util::ident::Namespace;
use std::collections::BTreeSet;

/// The types that are assumed to be no alias of another type.
const STANDARD_TYPES: [&str; 17] = [
    "bool", "char", "f32", "f64", "i8", "i16", "i32", "i64", "i128", "isize", "u8", "u16", "u32", "u64",
    "u128", "usize", "String",
];

/// The declarations against which the alternatives are checked. The generated types must be placeholders.
pub struct ValueChecker<'a> {
    pub file: &'a File,
    pub types: &'a TypeTable,
}

impl ValueChecker<'_> {
    /// Checks `rule`, which has a generated type. The instances of a template are reported once.
    pub fn check_rule(&self, rule: &Rule, diagnostics: &mut Vec<Diagnostic>) {
        let is_linted = !rule.attributes.allow_suspicious && !self.file.header.attributes.allow_suspicious;
        for alternative in &rule.alternatives {
            let fields = find_field_elements(alternative);
            let errors = fields.filter_map(|(_, element)| self.check_group_types(rule, &element.term));
            let elements = alternative.elements.iter().filter(|_| is_linted);
            let warnings = elements.filter_map(|element| self.check_dropped_value(alternative, element));
            for diagnostic in errors.chain(warnings) {
                if diagnostics.iter().all(|earlier| earlier.span != diagnostic.span) {
                    diagnostics.push(diagnostic);
                }
            }
        }
    }

    /// Warns if `element` has a value that is no field, because other elements of `alternative` are bound.
    fn check_dropped_value(&self, alternative: &Alternative, element: &Element) -> Option<Diagnostic> {
        let term = &element.term;
        if element.binding.is_some()
            || element.is_dropped
            || alternative.elements.iter().all(|other| other.binding.is_none())
            || !self.has_information(term, false)
        {
            return None;
        }
        let message = format!("`#[ast]` drops the value of `{term}`, because it is not bound and others are");
        let edit = (!element.spanned).then(|| Edit::InsertBefore(term.span, "_:".into()));
        let warning = Diagnostic::warning(term.span, message)
            .help(format!("to store it in a field, bind it: `name:{term}`"))
            .fix(format!("to drop it, write `_:{term}`"), edit);
        Some(Diagnostic { is_lint: true, ..warning })
    }

    /// Returns true if the matches of `term` differ in more than separators. `is_conditional` is true inside
    /// a choice, option or repeat, where the presence of a fixed text is information too.
    fn has_information(&self, term: &Term, is_conditional: bool) -> bool {
        let is_informative_literal = |text: &str| is_conditional && !matches!(text.trim(), "" | "," | ";");
        match &term.kind {
            TermKind::Layout(_) => false,
            TermKind::Literal(text) => is_informative_literal(text),
            TermKind::Optional(item) | TermKind::Repeat { item, .. } => self.has_information(item, true),
            TermKind::Group(alternatives) => {
                let mut elements = alternatives.iter().flat_map(|alternative| &alternative.elements);
                let is_conditional = is_conditional || alternatives.len() > 1;
                elements
                    .any(|element| !element.is_dropped && self.has_information(&element.term, is_conditional))
            }
            TermKind::Name(name)
                if let Some(token) =
                    self.file.tokens.iter().find(|token| token.name.to_string() == *name) =>
            {
                match &token.definition {
                    TokenDefinition::Literal(text) => is_informative_literal(text),
                    TokenDefinition::External(external) => is_conditional || external.payload.is_some(),
                    _ => true,
                }
            }
            _ => self.types.compute_term_type(term).to_string() != "()",
        }
    }

    /// Reports the first group in `term`, a field of `rule`, whose alternatives differ in type.
    fn check_group_types(&self, rule: &Rule, term: &Term) -> Option<Diagnostic> {
        let alternatives = match &term.kind {
            TermKind::Optional(item) | TermKind::Repeat { item, .. } => {
                return self.check_group_types(rule, item);
            }
            TermKind::Group(alternatives) => alternatives,
            _ => return None,
        };
        for alternative in alternatives {
            let elements = alternative.elements.iter().zip(alternative.default_value_mask());
            let mut values = elements.filter(|&(_, is_in_value)| is_in_value);
            if let Some(error) = values.find_map(|(element, _)| self.check_group_types(rule, &element.term)) {
                return Some(error);
            }
        }
        let mut known_types = alternatives
            .iter()
            .filter_map(|alternative| Some((alternative, self.compute_type_key(alternative)?)));
        let (first, first_key) = known_types.next()?;
        let (other, _) = known_types.find(|(_, key)| *key != first_key)?;

        let rule_names = self.file.rules.iter().map(|rule| rule.name.text.clone());
        let token_names = self.file.tokens.iter().map(|token| token.name.to_string());
        let template_name = rule.name.text.split('<').next().unwrap_or_default();
        let name = Namespace::with_reserved(rule_names.chain(token_names))
            .allocate(&format!("{template_name}_kind"));
        let texts: Vec<String> = alternatives.iter().map(Alternative::to_string).collect();
        let declaration = format!("rule {name} = {};", texts.join(" | "));
        // Any other alternative needs a name for its variant, which the user chooses.
        let names: BTreeSet<&String> = alternatives
            .iter()
            .filter_map(|alternative| match &alternative.elements[..] {
                [Element { term: Term { kind: TermKind::Name(name), .. }, .. }] => Some(name),
                _ => None,
            })
            .collect();
        let is_applicable = names.len() == alternatives.len() && template_name == rule.name.text;
        let edits = [
            Edit::Replace(term.span, name.to_string()),
            Edit::InsertAfter(rule.span, format!("\n{declaration}")),
        ];
        Some(
            Diagnostic::error(term.span, "the alternatives of this group have different types")
                .note(format!("a field has one type, which cannot hold both `{first}` and `{other}`"))
                .fix(
                    format!("make the group a rule, whose type is an enum: `{declaration}`"),
                    edits.into_iter().filter(|_| is_applicable),
                ),
        )
    }

    /// Returns a text that identifies the type of `alternative` in a group, or `None` if that type contains
    /// a name that may be an alias.
    fn compute_type_key(&self, alternative: &Alternative) -> Option<String> {
        let ty = FieldType::parse(self.types.compute_default_type(alternative), &types::parse_placeholder);
        let is_opaque = |leaf: &FieldType| matches!(leaf, FieldType::Other(ty) if !STANDARD_TYPES.contains(&ty.to_string().as_str()));
        (!ty.has_leaf(is_opaque)).then(|| ty.key())
    }
}

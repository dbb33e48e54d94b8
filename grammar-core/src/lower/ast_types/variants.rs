//! Derives the names, variants and fields of the generated types from the alternatives of their rules.

use super::{AstType, Field, FieldType, Variant};
use crate::diagnostics::{Diagnostic, Edit, SpanId};
use crate::lower::types::{self, TypeTable};
use crate::syntax::ast::{Alternative, Element, Header, Rule, TermKind};
use crate::syntax::is_punct;
use crate::util::ident::{Namespace, is_rust_keyword, spell_literal, to_camel_case, to_snake_case};
use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use std::collections::{BTreeMap, BTreeSet};

/// The name of the variant that a bare `#[recover]` adds.
const ERROR_VARIANT: &str = "Error";

/// Reports each rule that gets no generated type but has syntax that needs one. `ast_rule_names` are
/// the rules that get one; it is `None` without `#[ast]`.
pub fn check_ast_only_syntax(
    rules: &[Rule],
    ast_rule_names: Option<&[String]>,
    header: &Header,
    diagnostics: &mut Vec<Diagnostic>,
) {
    let reason = match ast_rule_names {
        Some(_) => "this rule has a type or actions of its own",
        None => "the module has no `#[ast]`",
    };
    let ast_rule_names: BTreeSet<&String> = ast_rule_names.into_iter().flatten().collect();
    for rule in rules.iter().filter(|rule| !ast_rule_names.contains(&rule.name.text)) {
        diagnostics.extend(find_ast_only_syntax(rule, header, reason));
    }
}

/// Returns an error for the first syntax in `rule` that needs a generated type. `reason` says why the
/// rule has none.
fn find_ast_only_syntax(rule: &Rule, header: &Header, reason: &str) -> Option<Diagnostic> {
    let create_error =
        |span: SpanId, subject: &str| Diagnostic::error(span, format!("{subject}, but {reason}"));
    // `#[tree]` uses variant names too. But in a rule with a type, `=> Name` is more likely meant as a value.
    let allows_variant_names = header.attributes.tree && rule.ty.is_none();
    if !allows_variant_names
        && let Some(name) = rule.alternatives.iter().find_map(|alternative| alternative.variant.as_ref())
    {
        let error = create_error(name.span, &format!("`=> {}` names a generated variant", name.text));
        return Some(error.help(format!("an action is written in braces: `=> {{ {} }}`", name.text)));
    }
    if let Some(span) = rule.attributes.bare_recover {
        let error = create_error(span, "a bare `#[recover]` adds a generated variant");
        return Some(error.help("give the value, as in `#[recover(…)]`"));
    }
    let (span, attribute) = match &rule.attributes.first_type_attribute {
        Some(name) => (name.span, name.text.as_str()),
        None => (rule.alternatives.iter().find(|alternative| !alternative.serde.is_empty())?.span, "serde"),
    };
    Some(create_error(span, &format!("`#[{attribute}]` is for a generated type")))
}

/// Builds a type for each of `rule_names`, in that order. Boxes and lifetimes are added later.
pub fn build_ast_types(
    rule_names: &[String],
    rules: &[Rule],
    types: &TypeTable,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<AstType> {
    let indices_by_name: BTreeMap<&str, usize> =
        rules.iter().enumerate().map(|(index, rule)| (rule.name.text.as_str(), index)).collect();
    let rule_indices: Vec<usize> = rule_names.iter().map(|name| indices_by_name[name.as_str()]).collect();
    let mut builder = TypeBuilder { types, type_indices: BTreeMap::new(), diagnostics };
    for (type_index, name) in rule_names.iter().enumerate() {
        let type_name = to_camel_case(name);
        builder.type_indices.insert(types::create_placeholder(type_index).to_string(), type_index);
        let collision = match builder.type_indices.insert(format!("ast::{type_name}"), type_index) {
            Some(first_index) => format!("and so would that of `{}`", rule_names[first_index]),
            None if type_name == "Visit" => "which is the visitor's name".into(),
            None => continue,
        };
        let message = format!("the type of `{name}` would be `{type_name}`, {collision}");
        builder.diagnostics.push(
            Diagnostic::error(rules[rule_indices[type_index]].name.span, message).help("rename the rule"),
        );
    }
    rule_indices.into_iter().map(|index| builder.build_type(index, &rules[index])).collect()
}

fn has_bindings(alternative: &Alternative) -> bool {
    alternative.elements.iter().any(|element| element.binding.is_some())
}

/// Returns the elements of `alternative` that become fields, each after its index: those with a binding,
/// or without any bindings all but the dropped elements and bare literals.
pub fn find_field_elements(alternative: &Alternative) -> impl Iterator<Item = (usize, &Element)> {
    let has_bindings = has_bindings(alternative);
    alternative.elements.iter().enumerate().filter(move |(_, element)| {
        if has_bindings {
            element.binding.is_some()
        } else {
            !element.is_dropped && !element.is_bare_literal()
        }
    })
}

/// Returns the name and the element of the only field of `alternative`, if that is a rule or a named token.
fn find_single_field(alternative: &Alternative) -> Option<(&str, &Element)> {
    let [(_, element)] = find_field_elements(alternative).collect::<Vec<_>>()[..] else { return None };
    let TermKind::Name(name) = &element.term.kind else { return None };
    Some((name, element))
}

/// Returns true if both variants have the same field types, and the same field names if those are bound.
fn have_same_fields(left: &Variant, right: &Variant) -> bool {
    let compute_keys = |variant: &Variant| -> Vec<(String, Option<String>)> {
        let get_name = |field: &Field| variant.has_named_fields.then(|| field.name.to_string());
        variant.fields.iter().map(|field| (field.ty.key(), get_name(field))).collect()
    };
    compute_keys(left) == compute_keys(right)
}

/// Returns true if the type of `rule` is a struct and not an enum.
fn is_struct(rule: &Rule) -> bool {
    rule.alternatives.len() == 1 && rule.attributes.bare_recover.is_none()
}

struct TypeBuilder<'a> {
    types: &'a TypeTable,
    /// The index of each generated type, by its placeholder and by its path.
    type_indices: BTreeMap<String, usize>,
    diagnostics: &'a mut Vec<Diagnostic>,
}

impl TypeBuilder<'_> {
    /// Builds the type of `rule`, whose index is `rule_index`.
    fn build_type(&mut self, rule_index: usize, rule: &Rule) -> AstType {
        let mut variants = Vec::new();
        for (index, alternative) in rule.alternatives.iter().enumerate() {
            let Some(name) = self.choose_variant_name(rule, alternative, &variants) else { continue };
            let variant = Variant {
                name: Ident::new(&name, Span::call_site()),
                alternatives: vec![index],
                docs: alternative.docs.clone(),
                serde: alternative.serde.clone(),
                text: alternative.to_string(),
                fields: self.build_fields(alternative, is_struct(rule)),
                has_named_fields: has_bindings(alternative),
            };
            self.add_variant(rule, variant, &mut variants);
        }
        if rule.attributes.bare_recover.is_some() {
            variants.push(Variant {
                name: Ident::new(ERROR_VARIANT, Span::call_site()),
                alternatives: Vec::new(),
                docs: TokenStream::new(),
                serde: TokenStream::new(),
                text: String::new(),
                fields: Vec::new(),
                has_named_fields: false,
            });
        }
        let has_fields = variants.iter().any(|variant| !variant.fields.is_empty());
        AstType {
            rule: rule_index,
            name: Ident::new(&to_camel_case(&rule.name.text), Span::call_site()),
            snake_name: to_snake_case(&rule.name.text),
            is_struct: is_struct(rule),
            is_fieldless: !is_struct(rule) && rule.attributes.bare_recover.is_none() && !has_fields,
            borrows: false,
            derives: rule.attributes.derives.clone(),
            serde: rule.attributes.serde.clone(),
            variants,
        }
    }

    /// Returns the name of the variant for `alternative`, which follows those that gave `earlier`. Returns
    /// `None` if it forwards a value of the rule's own type, as `"(" expr ")"` does.
    fn choose_variant_name(
        &mut self,
        rule: &Rule,
        alternative: &Alternative,
        earlier: &[Variant],
    ) -> Option<String> {
        if is_struct(rule) {
            let type_name = to_camel_case(&rule.name.text);
            if let Some(given) = &alternative.variant
                && given.text != type_name
            {
                let message = format!(
                    "`=> {}` has no effect: a rule with one alternative is the struct `{type_name}`",
                    given.text
                );
                self.diagnostics
                    .push(Diagnostic::warning(given.span, message).help("remove it, or rename the rule"));
            }
            return Some(type_name);
        }
        if let Some(given) = &alternative.variant {
            return Some(given.text.clone());
        }
        match find_single_field(alternative) {
            Some((name, element)) if name == rule.name.text && !element.spanned => {
                if !alternative.serde.is_empty() {
                    let message = "this alternative passes its value on, so it has no variant for `#[serde]`";
                    self.diagnostics.push(Diagnostic::error(alternative.span, message));
                }
                None
            }
            Some((name, _)) => Some(to_camel_case(name)),
            None if rule.alternatives.len() == 1 => Some(to_camel_case(&rule.name.text)),
            None => Some(self.report_missing_name(
                alternative,
                earlier,
                "this alternative needs a name for its variant",
            )),
        }
    }

    /// Appends `variant`, which has one alternative of `rule`, to `variants`, or merges it into the one
    /// of the same name. Reports an error if neither is possible.
    fn add_variant(&mut self, rule: &Rule, variant: Variant, variants: &mut Vec<Variant>) {
        let alternative = &rule.alternatives[variant.alternatives[0]];
        let rule_name = &rule.name.text;
        let name = variant.name.to_string();
        let has_explicit_name =
            |variant: &Variant| rule.alternatives[variant.alternatives[0]].variant.is_some();
        let message = match variants.iter_mut().find(|existing| existing.name == name) {
            // An explicit name shows that the alternatives share the variant on purpose.
            Some(existing)
                if (has_explicit_name(&variant) || has_explicit_name(existing))
                    && have_same_fields(existing, &variant) =>
            {
                existing.alternatives.extend(variant.alternatives);
                if existing.serde.to_string() != variant.serde.to_string() {
                    existing.serde.extend(variant.serde);
                }
                return;
            }
            Some(_) if !has_explicit_name(&variant) => {
                self.report_missing_name(
                    alternative,
                    variants,
                    &format!("`{rule_name}` has a variant `{name}` already"),
                );
                return;
            }
            Some(_) => format!("`{rule_name}` has a variant `{name}` with other fields"),
            None if rule.attributes.bare_recover.is_some() && name == ERROR_VARIANT => {
                format!("`{name}` is the variant of `#[recover]`")
            }
            None if is_rust_keyword(&name) => format!("`{name}` is a Rust keyword"),
            None => {
                variants.push(variant);
                return;
            }
        };
        let span = alternative.variant.as_ref().map_or(alternative.span, |given| given.span);
        self.diagnostics.push(Diagnostic::error(span, message).help("choose another name"));
    }

    /// Reports `message` with a fix that names the variant of `alternative`. Returns the suggested name,
    /// which is made from as few elements as distinguish it from `existing`.
    fn report_missing_name(
        &mut self,
        alternative: &Alternative,
        existing: &[Variant],
        message: &str,
    ) -> String {
        let describe = |element: &Element| match &element.term.kind {
            TermKind::Literal(text) => spell_literal(text),
            TermKind::Optional(item) | TermKind::Repeat { item, .. }
                if matches!(item.kind, TermKind::Name(_)) =>
            {
                item.to_string()
            }
            _ => element.term.to_string(),
        };
        let first_literal = alternative.elements.iter().find(|element| element.is_bare_literal());
        let values = alternative.elements.iter().filter(|element| !element.is_bare_literal());
        let mut words: Vec<String> = first_literal.into_iter().chain(values).map(describe).collect();
        words.push("empty".into());
        let name = (1..=words.len())
            .map(|word_count| to_camel_case(&words[..word_count].join(" ")))
            .find(|name| existing.iter().all(|variant| variant.name != name))
            .unwrap_or_else(|| "Other".into());
        let edit = Edit::InsertAfter(alternative.span, format!(" => {name}"));
        self.diagnostics.push(
            Diagnostic::error(alternative.span, message).fix(format!("write `=> {name}` after it"), [edit]),
        );
        name
    }

    /// Builds the fields of the struct or variant for `alternative`.
    fn build_fields(&mut self, alternative: &Alternative, is_struct: bool) -> Vec<Field> {
        let mut fields = Vec::new();
        let mut names = Namespace::with_reserved(["span"]);
        for (index, element) in find_field_elements(alternative) {
            let ty = FieldType::parse(self.types.compute_element_type(element), &|path| {
                self.type_indices.get(path).copied()
            });
            let text = element.term.to_string();
            let Some(binding) = &element.binding else {
                fields.push(Field {
                    name: names.allocate(&to_snake_case(&text)),
                    docs: TokenStream::new(),
                    text,
                    ty,
                });
                continue;
            };
            let first_index = fields.len();
            self.add_pattern_fields(binding.pattern.clone(), ty, &text, binding.span, &mut fields);
            // In an enum, a doc comment before the first element documents the variant.
            if index > 0 || is_struct {
                for field in &mut fields[first_index..] {
                    field.docs = binding.docs.clone();
                }
            }
        }
        fields
    }

    /// Adds a field to `fields` for each name in `pattern`, which destructures a value of type `ty`.
    /// `text` is that of the bound term, and `span` that of the binding.
    fn add_pattern_fields(
        &mut self,
        pattern: TokenStream,
        ty: FieldType,
        text: &str,
        span: SpanId,
        fields: &mut Vec<Field>,
    ) {
        // The last tree omits a leading `mut`.
        match (pattern.into_iter().last(), ty) {
            (Some(TokenTree::Ident(name)), _) if name == "_" => {}
            (Some(TokenTree::Ident(name)), _) if name == "span" => {
                self.diagnostics
                    .push(Diagnostic::error(span, "each generated type has a field `span` of its own"));
            }
            (Some(TokenTree::Ident(mut name)), ty) => {
                name.set_span(Span::call_site());
                fields.push(Field { name, docs: TokenStream::new(), text: text.into(), ty });
            }
            (Some(TokenTree::Group(tuple)), FieldType::Tuple(member_types)) => {
                let trees: Vec<TokenTree> = tuple.stream().into_iter().collect();
                let subpatterns: Vec<&[TokenTree]> = trees
                    .split(|tree| is_punct(Some(tree), ','))
                    .filter(|subpattern| !subpattern.is_empty())
                    .collect();
                if subpatterns.len() != member_types.len() {
                    let message =
                        format!("`{text}` has {} values, and each needs a name or `_`", member_types.len());
                    self.diagnostics.push(Diagnostic::error(span, message));
                    return;
                }
                for (subpattern, ty) in subpatterns.into_iter().zip(member_types) {
                    self.add_pattern_fields(subpattern.iter().cloned().collect(), ty, text, span, fields);
                }
            }
            _ => self
                .diagnostics
                .push(Diagnostic::error(span, format!("the value of `{text}` is not written as a tuple"))),
        }
    }
}

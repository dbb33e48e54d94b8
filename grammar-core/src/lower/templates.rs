//! Instantiates templates (rules with parameters): each distinct call becomes a rule of its own.

use super::create_duplicate_error;
use super::types::{self, TypeTable};
use crate::diagnostics::limits::{MAX_INSTANCE_NAME_BYTES, MAX_INSTANCES, MAX_NESTING_DEPTH};
use crate::diagnostics::{Diagnostic, SpanId, has_errors};
use crate::syntax::ast::{Alternative, Element, File, Rule, Term, TermKind, terms_mut};
use crate::syntax::contains_identifier;
use proc_macro2::TokenStream;
use std::collections::{BTreeMap, BTreeSet};

/// Returns the rules of `file` that have no parameters, followed by the instances. An instance is named
/// by the text of its call, such as `list<expr>`, and each call is replaced by that name.
pub fn instantiate_templates(
    file: &File,
    types: &mut TypeTable,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Rule> {
    let mut rules_by_name: BTreeMap<&str, &Rule> = BTreeMap::new();
    let mut rules = Vec::new();
    for rule in &file.rules {
        if let Some(first) = rules_by_name.get(rule.name.text.as_str()) {
            let error = create_duplicate_error(&rule.name.text, rule.name.span, first.name.span);
            diagnostics.push(error.help("join the alternatives with `|` in one rule"));
            continue;
        }
        rules_by_name.insert(&rule.name.text, rule);
        check_parameters(rule, diagnostics);
        if rule.parameters.is_empty() {
            rules.push(rule.clone());
        }
    }
    let mut expander = TemplateExpander {
        rules_by_name,
        rules,
        instance_names: BTreeSet::new(),
        has_exceeded_limit: false,
        types,
        diagnostics,
    };
    expander.expand_rules();
    expander.report_unused_templates(file);
    expander.rules
}

/// Reports parameters on a start rule, and duplicate parameters.
fn check_parameters(rule: &Rule, diagnostics: &mut Vec<Diagnostic>) {
    if rule.is_start() && !rule.parameters.is_empty() {
        let error = Diagnostic::error(rule.name.span, "a start rule cannot have parameters");
        diagnostics.push(error.help("add a `pub rule` that uses it with arguments"));
    }
    for (index, parameter) in rule.parameters.iter().enumerate() {
        if let Some(first) = rule.parameters[..index].iter().find(|earlier| earlier.text == parameter.text) {
            diagnostics.push(create_duplicate_error(&parameter.text, parameter.span, first.span));
        }
    }
}

struct TemplateExpander<'a> {
    /// The declared rules, with and without parameters.
    rules_by_name: BTreeMap<&'a str, &'a Rule>,
    /// The output, which is also the worklist: new instances are appended.
    rules: Vec<Rule>,
    instance_names: BTreeSet<String>,
    /// Once this is set, no more instances are created and the limit is not reported again.
    has_exceeded_limit: bool,
    types: &'a mut TypeTable,
    diagnostics: &'a mut Vec<Diagnostic>,
}

impl TemplateExpander<'_> {
    fn expand_rules(&mut self) {
        let mut index = 0;
        while let Some(rule) = self.rules.get_mut(index) {
            let mut alternatives = std::mem::take(&mut rule.alternatives);
            for term in terms_mut(&mut alternatives) {
                self.expand_term(term);
            }
            self.rules[index].alternatives = alternatives;
            index += 1;
        }
    }

    /// Replaces each call in `term`, innermost first, with the name of its instance, or with `()` after
    /// an error.
    fn expand_term(&mut self, term: &mut Term) {
        for child in term.children_mut() {
            self.expand_term(child);
        }
        let instance_name = match &term.kind {
            TermKind::Call(name, arguments) => self.get_or_create_instance(term, name, arguments),
            TermKind::Name(name)
                if let Some(template) = self.rules_by_name.get(name.as_str())
                    && !template.parameters.is_empty() =>
            {
                self.diagnostics.push(create_arity_error(template, 0, term.span));
                None
            }
            _ => return,
        };
        term.kind = match instance_name {
            Some(name) => TermKind::Name(name),
            None => TermKind::Group(vec![Alternative::new(Vec::new(), term.span)]),
        };
    }

    /// Returns the name of the instance for `call`, which is `name<arguments>`, or `None` after an error.
    fn get_or_create_instance(&mut self, call: &Term, name: &str, arguments: &[Term]) -> Option<String> {
        let Some(&template) = self.rules_by_name.get(name) else {
            let error = Diagnostic::error(call.span, format!("there is no rule `{name}` with parameters"));
            self.diagnostics.push(error.suggest_similar(name, self.rules_by_name.keys().copied()));
            return None;
        };
        if template.parameters.len() != arguments.len() {
            self.diagnostics.push(create_arity_error(template, arguments.len(), call.span));
            return None;
        }
        let instance_name = call.to_string();
        if self.instance_names.contains(&instance_name) {
            return Some(instance_name);
        }
        if self.has_exceeded_limit {
            return None;
        }
        if instance_name.len() > MAX_INSTANCE_NAME_BYTES
            || call.depth() > MAX_NESTING_DEPTH
            || self.instance_names.len() == MAX_INSTANCES
        {
            self.has_exceeded_limit = true;
            let error =
                Diagnostic::error(call.span, format!("the uses of `{name}` expand without end, or too far"));
            self.diagnostics.push(error.note(format!(
                "the limits are {MAX_INSTANCES} distinct uses, each of {MAX_INSTANCE_NAME_BYTES} bytes when expanded"
            )));
            return None;
        }
        let mut instance = apply_arguments(template, arguments, self.types);
        instance.name.text.clone_from(&instance_name);
        self.types.declare_rule(&instance);
        self.rules.push(instance);
        self.instance_names.insert(instance_name.clone());
        Some(instance_name)
    }

    /// Warns about each template without an instance, unless an error may be the cause.
    fn report_unused_templates(&mut self, file: &File) {
        if file.header.attributes.allow_unused || has_errors(self.diagnostics) {
            return;
        }
        for template in
            file.rules.iter().filter(|rule| !rule.parameters.is_empty() && !rule.attributes.allow_unused)
        {
            let prefix = format!("{}<", template.name.text);
            if !self.instance_names.iter().any(|name| name.starts_with(&prefix)) {
                let message = format!("the rule `{}` is never used", template.name.text);
                self.diagnostics.push(Diagnostic::warning(template.name.span, message));
            }
        }
    }
}

/// Creates the error for a use of `template` at `span` with `argument_count` arguments.
fn create_arity_error(template: &Rule, argument_count: usize, span: SpanId) -> Diagnostic {
    let name = &template.name.text;
    let parameter_count = template.parameters.len();
    let plural = if parameter_count == 1 { "" } else { "s" };
    Diagnostic::error(
        span,
        format!("`{name}` takes {parameter_count} argument{plural}, not {argument_count}"),
    )
}

/// Returns a copy of `template` in which each parameter is replaced: in terms by its argument, and in
/// Rust code by the argument's type.
fn apply_arguments(template: &Rule, arguments: &[Term], types: &TypeTable) -> Rule {
    let names = template.parameters.iter().map(|parameter| parameter.text.as_str());
    let arguments: BTreeMap<&str, &Term> = names.zip(arguments).collect();
    let argument_types =
        arguments.iter().map(|(&name, term)| (name, types.compute_term_type(term))).collect();
    let mut instance = Rule { parameters: Vec::new(), visibility: TokenStream::new(), ..template.clone() };
    instance.attributes.allow_unused = true;
    types::substitute_in_rule(&mut instance, &argument_types);
    for alternative in &mut instance.alternatives {
        for element in &mut alternative.elements {
            let is_in_rule_type = match (&element.term.kind, &template.ty) {
                (TermKind::Name(name), Some(ty)) => contains_identifier(ty, name),
                _ => false,
            };
            substitute_in_term(&mut element.term, &arguments);
            // A bare literal has no value, but the rule's type needs one. In a group it has its text.
            if is_in_rule_type && matches!(element.term.kind, TermKind::Literal(_) | TermKind::Layout(_)) {
                let literal = Element { binding: None, is_dropped: false, spanned: false, ..element.clone() };
                element.term.kind = TermKind::Group(vec![Alternative::new(vec![literal], element.term.span)]);
            }
        }
        if let Some(prec) = &mut alternative.prec {
            substitute_in_term(prec, &arguments);
        }
    }
    instance
}

/// Replaces each parameter name in `term` with its entry in `arguments`.
fn substitute_in_term(term: &mut Term, arguments: &BTreeMap<&str, &Term>) {
    if let TermKind::Name(name) = &term.kind
        && let Some(&argument) = arguments.get(name.as_str())
    {
        *term = argument.clone();
        return;
    }
    for child in term.children_mut() {
        substitute_in_term(child, arguments);
    }
}

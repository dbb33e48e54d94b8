//! Converts a translated grammar to the items that the native printer writes, in the order of the `.g4`
//! files.

use super::ast::{Alternative, Element, ElementKind, Grammar, Rule, RuleKind};
use super::lexer_spec::LexerSpec;
use super::precedence::PrecedenceLine;
use crate::formats::printer::{self, Buffer, Declaration, Definition, Printer, RuleStyle, Term, TermKind};
use grammar_core::grammar::Associativity;
use grammar_core::util::ident::{is_rust_keyword, to_snake_case};
use std::collections::BTreeMap;

/// The attributes whose need only an analysis of the translated grammar can show.
#[derive(Clone, Default)]
pub struct ExtraAttributes {
    pub module: Vec<&'static str>,
    /// By the name of a rule or of a token declaration.
    pub items: BTreeMap<String, &'static str>,
}

impl ExtraAttributes {
    /// Returns the module attributes with which any ANTLR grammar builds.
    pub fn permissive() -> Self {
        Self { module: vec!["#[ordered(operators)]", "#[allow(unused, suspicious)]"], ..Self::default() }
    }
}

/// An ANTLR grammar after all passes, so that the native language can express each of its elements.
pub struct Translation {
    pub(super) grammar: Grammar,
    pub(super) lexer: LexerSpec,
    /// By the name of the parser rule.
    pub(super) precedence_lines: BTreeMap<String, Vec<PrecedenceLine>>,
    pub(super) start_name: String,
    /// The name of the end-of-input token, if a rule uses it.
    pub(super) end_token: Option<String>,
    pub(super) has_ast: bool,
}

impl Translation {
    /// Returns the text that `import` prints, with `extra` attributes and with long lines wrapped.
    pub fn format(&self, extra: &ExtraAttributes) -> String {
        self.emit_grammar(extra).wrap_lines().trim_end().to_owned() + "\n"
    }

    /// Returns the unwrapped text, with the origin of each item.
    pub(super) fn emit_grammar(&self, extra: &ExtraAttributes) -> Buffer {
        let mut printer = Printer::new(RuleStyle::Spaced);
        printer.write_comments(&self.grammar.header_comments);
        self.emit_header(extra, &mut printer);
        for token in &self.lexer.patternless_tokens {
            let declaration = Declaration {
                keyword: "token",
                name: token.text.clone(),
                origin: Some(token.origin),
                ..Declaration::default()
            };
            printer.write_declaration(&declaration, &[]);
        }
        if let Some(name) = &self.end_token {
            let definition = Some(Definition::Regex(r"\z".into()));
            let declaration =
                Declaration { keyword: "token", name: name.clone(), definition, ..Declaration::default() };
            printer.write_declaration(&declaration, &[]);
        }
        printer.write_blank_line();
        self.emit_mode(0, extra, &mut printer);
        for (mode, name) in self.grammar.modes.iter().enumerate().skip(1) {
            printer.write_mode(name, |printer| self.emit_mode(mode, extra, printer));
        }
        printer.write_comments(&self.grammar.footer_comments);
        printer.finish()
    }

    fn emit_header(&self, extra: &ExtraAttributes, printer: &mut Printer) {
        let mut attributes = Vec::new();
        if self.has_ast {
            attributes.push("#[ast]");
        }
        if self.lexer.ignores_case {
            attributes.push("#[ignore_case]");
        }
        attributes.extend(&extra.module);
        let name = &self.grammar.name;
        let stem = name.text.strip_suffix("Parser").filter(|stem| !stem.is_empty());
        let mut module_name = to_snake_case(stem.unwrap_or(&name.text));
        if is_rust_keyword(&module_name) {
            module_name.push('_');
        }
        printer.write_header(&attributes, "pub", &module_name, Some(name.origin));
    }

    /// Writes the rules of `mode`; all parser rules count as mode 0. A blank line separates parser and lexer
    /// rules.
    fn emit_mode(&self, mode: usize, extra: &ExtraAttributes, printer: &mut Printer) {
        let mut follows_parser_rule = true;
        for rule in &self.grammar.rules {
            let is_parser_rule = rule.kind == RuleKind::Parser;
            let rule_mode = if is_parser_rule { 0 } else { rule.mode };
            if rule_mode != mode {
                continue;
            }
            if is_parser_rule != follows_parser_rule {
                printer.write_blank_line();
            }
            follows_parser_rule = is_parser_rule;
            if is_parser_rule {
                printer.write_rule(&self.convert_parser_rule(rule, extra));
            } else {
                self.emit_lexer_rule(rule, extra, printer);
            }
        }
    }

    /// Prints the fragment, token and skip declarations that the lexer rule `rule` translates to.
    fn emit_lexer_rule(&self, rule: &Rule, extra: &ExtraAttributes, printer: &mut Printer) {
        let name = &rule.name.text;
        let origin = Some(rule.name.origin);
        let mut declarations = Vec::new();
        if let Some(fragment) = self.lexer.fragments.get(name) {
            declarations.push(Declaration {
                attributes: fragment.max_depth.iter().map(|depth| format!("#[depth({depth})]")).collect(),
                keyword: "fragment",
                name: name.clone(),
                definition: Some(Definition::Regex(fragment.regex.clone())),
                origin,
            });
        }
        for token in self.lexer.declarations.get(name).into_iter().flatten() {
            // A literal in a native rule needs no declaration either, unless an `#[as]` names it.
            let mut token_types = self.grammar.rules.iter().flat_map(|other| &other.commands.token_type);
            if rule.kind == RuleKind::ImplicitToken
                && matches!(token.definition, Definition::Literal(_))
                && token_types.all(|token_type| token_type.text != *name)
            {
                continue;
            }
            let extra_attribute = extra.items.get(&token.name).map(ToString::to_string);
            declarations.push(Declaration {
                attributes: extra_attribute.into_iter().chain(token.attributes.clone()).collect(),
                keyword: if token.token.is_some() { "token" } else { "skip" },
                name: token.name.clone(),
                definition: Some(token.definition.clone()),
                origin,
            });
        }
        printer.write_comments(&rule.comments.leading);
        for (index, declaration) in declarations.iter().enumerate() {
            let is_last = index + 1 == declarations.len();
            printer.write_declaration(declaration, if is_last { &rule.comments.trailing } else { &[] });
        }
    }

    /// Converts the parser rule `rule`, with its precedence lines, to a rule of the printer.
    fn convert_parser_rule(&self, rule: &Rule, extra: &ExtraAttributes) -> printer::Rule {
        let name = &rule.name.text;
        let is_start = *name == self.start_name;
        let convert_line = |line: &PrecedenceLine| printer::PrecedenceLine {
            associativity: if line.is_right_associative { Associativity::Right } else { Associativity::Left },
            members: line.members.iter().map(|member| self.convert_element(member)).collect(),
            origin: Some(rule.name.origin),
        };
        printer::Rule {
            precedence_lines: self
                .precedence_lines
                .get(name)
                .into_iter()
                .flatten()
                .map(convert_line)
                .collect(),
            comments: rule.comments.clone(),
            attribute: extra.items.get(name).copied(),
            // ANTLR always starts in the default mode, also with a rule that others use in another.
            start_mode: (is_start && self.grammar.modes.len() > 1).then(|| self.grammar.modes[0].clone()),
            is_start,
            name: name.clone(),
            alternatives: self.convert_alternatives(&rule.alternatives),
            origin: Some(rule.origin),
            name_origin: Some(rule.name.origin),
        }
    }

    /// Converts `alternatives`. Their labels become variants and bindings only with `#[ast]`.
    fn convert_alternatives(&self, alternatives: &[Alternative]) -> Vec<printer::Alternative> {
        let convert_labelled_element = |element: &Element| Term {
            binding: element.label.clone().filter(|_| self.has_ast),
            attribute: matches!(element.kind, ElementKind::Repeat { is_lazy: true, .. }).then_some("#[lazy]"),
            ..self.convert_element(element)
        };
        let convert_alternative = |alternative: &Alternative| printer::Alternative {
            precedence: alternative.precedence.as_ref().map(|element| self.convert_element(element)),
            terms: alternative.elements.iter().map(convert_labelled_element).collect(),
            variant: alternative.label.clone().filter(|_| self.has_ast),
            comments: alternative.comments.clone(),
            origin: Some(alternative.origin),
        };
        alternatives.iter().map(convert_alternative).collect()
    }

    /// Converts an `element` of a parser rule to a term of the printer.
    fn convert_element(&self, element: &Element) -> Term {
        let convert_operand = |operand: &Element| Box::new(self.convert_element(operand));
        let kind = match &element.kind {
            ElementKind::Token { literal: Some(literal), .. } => TermKind::Verbatim(format!("{literal:?}")),
            ElementKind::Name(name) | ElementKind::Token { name, .. } => TermKind::Verbatim(name.clone()),
            ElementKind::Wildcard => TermKind::Verbatim(".".into()),
            ElementKind::Not(members) if let [only] = &members[..] => {
                TermKind::AnyExcept(convert_operand(only))
            }
            ElementKind::Not(members) => {
                let alternatives =
                    members.iter().map(|member| Alternative::new(vec![member.clone()], member.origin));
                TermKind::AnyExcept(convert_operand(&Element::new(
                    ElementKind::Group(alternatives.collect()),
                    element.origin,
                )))
            }
            ElementKind::Group(alternatives) => TermKind::Group(self.convert_alternatives(alternatives)),
            ElementKind::Repeat { item, quantifier, .. } => {
                TermKind::Repeat { item: convert_operand(item), operator: quantifier.as_str() }
            }
            ElementKind::List { item, separator } => {
                TermKind::List { item: convert_operand(item), separator: convert_operand(separator) }
            }
            // The passes have removed these from the parser rules.
            ElementKind::Eof | ElementKind::Literal { .. } | ElementKind::Set(_) => {
                TermKind::Group(Vec::new())
            }
        };
        Term { origin: Some(element.origin), ..Term::new(kind) }
    }
}

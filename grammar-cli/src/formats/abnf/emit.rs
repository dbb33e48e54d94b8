//! Translates ABNF rules to the native language. The module must have `#[scannerless]` and `#[ignore_case]`.

use super::parser::{Alternatives, Element, ElementKind, RuleList};
use super::scanner::{AbnfResult, create_error};
use crate::formats::printer::{Alternative, Declaration, Definition, Origin, Printer, Rule, Term, TermKind};
use std::collections::BTreeSet;
use std::ops::Range;

/// The core rules of RFC 5234, appendix B.1, as regexes. `LWSP` lacks the empty string, as a token must.
const CORE_RULES: [(&str, &str); 16] = [
    ("ALPHA", "[A-Za-z]"),
    ("BIT", "[01]"),
    ("CHAR", r"[\x01-\x7F]"),
    ("CR", r"\r"),
    ("CRLF", r"\r\n"),
    ("CTL", r"[\x00-\x1F\x7F]"),
    ("DIGIT", "[0-9]"),
    ("DQUOTE", r"\x22"),
    ("HEXDIG", "[0-9A-Fa-f]"),
    ("HTAB", r"\t"),
    ("LF", r"\n"),
    ("LWSP", r"((\r\n)?[ \t])+"),
    ("OCTET", r"[\x00-\xFF]"),
    ("SP", " "),
    ("VCHAR", r"[\x21-\x7E]"),
    ("WSP", r"[ \t]"),
];

/// Writes the core rules that `list` uses, and then its rules. The first rule, and each rule that no other
/// uses, is a start rule.
pub fn write_rules(list: &RuleList, printer: &mut Printer) -> AbnfResult<()> {
    let mut translator = Translator {
        list,
        is_nullable: vec![false; list.rules.len()],
        rule_index: 0,
        used_rules: BTreeSet::new(),
        used_core_rules: BTreeSet::new(),
    };
    translator.compute_nullable_rules();
    let mut rules = Vec::new();
    for (index, rule) in list.rules.iter().enumerate() {
        translator.rule_index = index;
        let origin = to_origin(&rule.name_range);
        let alternatives = translator.translate_alternatives(&rule.alternatives)?;
        rules.push(Rule {
            name: to_identifier(&rule.name),
            alternatives,
            origin,
            name_origin: origin,
            ..Rule::default()
        });
    }
    for &(name, regex) in &translator.used_core_rules {
        let definition = Some(Definition::Regex(regex.into()));
        printer.write_declaration(
            &Declaration { keyword: "token", name: name.into(), definition, ..Declaration::default() },
            &[],
        );
    }
    printer.write_blank_line();
    for (index, rule) in rules.into_iter().enumerate() {
        printer.write_rule(&Rule { is_start: index == 0 || !translator.used_rules.contains(&index), ..rule });
    }
    Ok(())
}

/// Converts the name of an ABNF rule, which cannot contain `_`, to that of its native rule.
pub fn to_identifier(name: &str) -> String {
    name.replace('-', "_")
}

fn to_origin(range: &Range<usize>) -> Option<Origin> {
    Some(Origin { file: 0, start: range.start, end: range.end })
}

/// Formats `character` for a regex, inside or outside a class.
fn escape_character(character: char) -> String {
    match u32::from(character) {
        _ if character.is_ascii_alphanumeric() => character.into(),
        code @ ..=0xff => format!("\\x{code:02X}"),
        code => format!("\\x{{{code:X}}}"),
    }
}

struct Translator<'a> {
    list: &'a RuleList,
    /// For each rule, whether it matches the empty string.
    is_nullable: Vec<bool>,
    /// The rule that is being translated.
    rule_index: usize,
    /// The rules to which another rule refers.
    used_rules: BTreeSet<usize>,
    used_core_rules: BTreeSet<(&'static str, &'static str)>,
}

impl Translator<'_> {
    /// Fills `is_nullable` by fixed-point iteration.
    fn compute_nullable_rules(&mut self) {
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for (index, rule) in self.list.rules.iter().enumerate().rev() {
                if !self.is_nullable[index] && self.has_nullable_alternative(&rule.alternatives) {
                    self.is_nullable[index] = true;
                    has_changed = true;
                }
            }
        }
    }

    fn has_nullable_alternative(&self, alternatives: &Alternatives) -> bool {
        alternatives.iter().any(|elements| elements.iter().all(|element| self.is_element_nullable(element)))
    }

    fn is_element_nullable(&self, element: &Element) -> bool {
        match &element.kind {
            ElementKind::Name(name) => self
                .list
                .find_rule(name)
                .map_or(name.eq_ignore_ascii_case("LWSP"), |index| self.is_nullable[index]),
            ElementKind::Text { text, .. } => text.is_empty(),
            ElementKind::CharacterRange(..) | ElementKind::Prose => false,
            ElementKind::Group(alternatives) => self.has_nullable_alternative(alternatives),
            ElementKind::Repeat { item, min, .. } => *min == 0 || self.is_element_nullable(item),
        }
    }

    fn translate_alternatives(&mut self, alternatives: &Alternatives) -> AbnfResult<Vec<Alternative>> {
        let mut translated = Vec::new();
        for elements in alternatives {
            let terms =
                elements.iter().map(|element| self.translate_element(element)).collect::<AbnfResult<_>>()?;
            let origin = to_origin(&(elements[0].range.start..elements[elements.len() - 1].range.end));
            translated.push(Alternative { origin, ..Alternative::new(terms) });
        }
        Ok(translated)
    }

    fn translate_element(&mut self, element: &Element) -> AbnfResult<Term> {
        let term = match &element.kind {
            ElementKind::Name(name) => self.translate_name(name, &element.range)?,
            ElementKind::Text { text, .. } if text.is_empty() => Term::verbatim("()"),
            ElementKind::Text { text, is_case_sensitive: true }
                if text.to_lowercase() != text.to_uppercase() =>
            {
                Term::verbatim(format!("r\"{}\"", text.chars().map(escape_character).collect::<String>()))
            }
            ElementKind::Text { text, .. } => Term::verbatim(format!("{text:?}")),
            &ElementKind::CharacterRange(low, high) => {
                Term::verbatim(format!("r\"[{}-{}]\"", escape_character(low), escape_character(high)))
            }
            ElementKind::Prose => {
                return Err(create_error(
                    element.range.clone(),
                    "a description in prose cannot be translated; replace it with rules",
                ));
            }
            ElementKind::Group(alternatives) if alternatives.len() == 1 && alternatives[0].len() == 1 => {
                self.translate_element(&alternatives[0][0])?
            }
            ElementKind::Group(alternatives) => {
                Term::new(TermKind::Group(self.translate_alternatives(alternatives)?))
            }
            ElementKind::Repeat { item, min, max } => self.translate_repetition(item, *min, *max)?,
        };
        Ok(Term { origin: to_origin(&element.range), ..term })
    }

    fn translate_name(&mut self, name: &str, range: &Range<usize>) -> AbnfResult<Term> {
        if let Some(index) = self.list.find_rule(name) {
            if index != self.rule_index {
                self.used_rules.insert(index);
            }
            return Ok(Term::verbatim(to_identifier(&self.list.rules[index].name)));
        }
        let Some(&core_rule) = CORE_RULES.iter().find(|(core_name, _)| core_name.eq_ignore_ascii_case(name))
        else {
            return Err(create_error(range.clone(), format!("there is no rule `{name}`")));
        };
        self.used_core_rules.insert(core_rule);
        Ok(Term::verbatim(if core_rule.0 == "LWSP" { "LWSP?" } else { core_rule.0 }))
    }

    fn translate_repetition(&mut self, item: &Element, min: usize, max: Option<usize>) -> AbnfResult<Term> {
        let operator = match (min, max) {
            (_, Some(0)) => return Ok(Term::verbatim("()")),
            (_, Some(1)) if min == 1 || self.is_element_nullable(item) => {
                return self.translate_element(item);
            }
            (0, Some(1)) => "?",
            (0, None) => "*",
            (1, None) => "+",
            _ => {
                return Ok(Term::new(TermKind::Counted {
                    item: self.translate_element(item)?.into(),
                    min,
                    max,
                }));
            }
        };
        Ok(Term::new(TermKind::Repeat { item: self.translate_element(item)?.into(), operator }))
    }
}

//! Converts the terminal productions of a W3C grammar to regexes. They follow a heading such as `@terminals`.

use super::ast::{Alternative, Rule, Term, TermKind};
use super::classes;
use super::lexical::{normalize_name, range_in};
use crate::formats::context::LoadContext;
use grammar_core::diagnostics::limits::{MAX_NESTING_DEPTH, MAX_REGEX_BYTES};
use std::collections::BTreeMap;
use std::ops::Range;

/// The lines that start the terminal productions, in lower case.
const HEADINGS: [&str; 4] =
    ["@terminals", "<?tokens?>", "productions for terminals", "productions for terminals:"];

/// The regex of each terminal, by normalized name.
pub type TerminalRegexes = BTreeMap<String, String>;

/// The byte range and the message of an error.
type ConversionError = (Range<usize>, String);

/// Replaces the heading of the terminals in `text` by spaces, and returns its offset.
pub fn blank_heading(text: &mut String) -> Option<usize> {
    let heading =
        text.lines().map(str::trim).find(|line| HEADINGS.contains(&line.to_ascii_lowercase().as_str()))?;
    let range = range_in(text, heading);
    text.replace_range(range.clone(), &" ".repeat(range.len()));
    Some(range.start)
}

/// Removes the rules after `heading_offset` from `rules`, unless no rule would remain, and returns their regexes.
pub fn extract_terminals(
    text: &str,
    rules: &mut Vec<Rule>,
    heading_offset: usize,
    context: &mut LoadContext<'_>,
) -> TerminalRegexes {
    let rule_count = rules.partition_point(|rule| rule.name.start < heading_offset);
    if rule_count == 0 {
        return TerminalRegexes::new();
    }
    let terminals = rules.split_off(rule_count);
    let mut converter =
        Converter { definitions: BTreeMap::new(), regexes: TerminalRegexes::new(), open_names: Vec::new() };
    for rule in &terminals {
        converter
            .definitions
            .entry(normalize_name(&text[rule.name.clone()]))
            .or_default()
            .extend(&rule.alternatives);
    }
    for rule in &terminals {
        let name = &text[rule.name.clone()];
        if name.starts_with('@') {
            context.report_error(
                rule.name.clone(),
                format!("`{name}` is not supported; only white space is skipped"),
            );
        } else if let Err((range, message)) = converter.convert_name(name, &rule.name) {
            context.report_error(range, message);
            break;
        }
    }
    converter.regexes
}

struct Converter<'a> {
    definitions: BTreeMap<String, Vec<&'a Alternative>>,
    regexes: TerminalRegexes,
    /// The terminals that are being converted, the outermost first.
    open_names: Vec<String>,
}

impl Converter<'_> {
    /// Returns the regex of the terminal `name`, which is written at `range`.
    fn convert_name(&mut self, name: &str, range: &Range<usize>) -> Result<String, ConversionError> {
        let name = normalize_name(name);
        if let Some(regex) = self.regexes.get(&name) {
            return Ok(regex.clone());
        }
        let Some(alternatives) = self.definitions.get(&name).cloned() else {
            return Err((
                range.clone(),
                format!("a terminal can use only terminals, and `{name}` is not defined as one"),
            ));
        };
        if self.open_names.contains(&name) {
            return Err((
                range.clone(),
                format!("the terminal `{name}` is recursive; move it above the terminals"),
            ));
        }
        if self.open_names.len() == MAX_NESTING_DEPTH {
            return Err((range.clone(), format!("terminals nest more than {MAX_NESTING_DEPTH} deep")));
        }
        self.open_names.push(name.clone());
        let regex = self.convert_alternatives(&alternatives)?;
        self.open_names.pop();
        if regex.len() > MAX_REGEX_BYTES {
            return Err((range.clone(), format!("the regex of `{name}` has over {MAX_REGEX_BYTES} bytes")));
        }
        self.regexes.insert(name, regex.clone());
        Ok(regex)
    }

    fn convert_alternatives(&mut self, alternatives: &[&Alternative]) -> Result<String, ConversionError> {
        let mut branches: Vec<String> = Vec::new();
        for alternative in alternatives {
            branches.push(
                alternative.terms.iter().map(|term| self.convert_term(term)).collect::<Result<_, _>>()?,
            );
        }
        Ok(branches.join("|"))
    }

    /// Returns a regex for `term` that a quantifier can follow.
    fn convert_term(&mut self, term: &Term) -> Result<String, ConversionError> {
        let regex = match &term.kind {
            TermKind::Class(class) => return Ok(classes::format_as_regex(class)),
            TermKind::Quoted(text) if term.as_char().is_some() => return Ok(regex_syntax::escape(text)),
            TermKind::Quoted(text) => regex_syntax::escape(text),
            TermKind::Bare(name) => self.convert_name(name, &term.range)?,
            TermKind::Group(alternatives) => self.convert_alternatives(&Vec::from_iter(alternatives))?,
            TermKind::Optional(item) => self.convert_term(item)? + "?",
            TermKind::Repeat { item, at_least_one } => {
                self.convert_term(item)? + if *at_least_one { "+" } else { "*" }
            }
            // `evaluate_exceptions` has reported an error.
            TermKind::Except(operands) => self.convert_term(&operands[0])?,
        };
        Ok(format!("({regex})"))
    }
}

//! Expands the fragment references, `(?&NAME)`, in regexes.

use super::create_duplicate_error;
use crate::diagnostics::limits::MAX_REGEX_BYTES;
use crate::diagnostics::{Diagnostic, SpanId, find_similar_name};
use crate::grammar::regex_text::{find_group_starts, parse_regex};
use crate::syntax::ast::{File, Fragment, Rule, SpannedText, Term, TermKind, Token, TokenDefinition};
use crate::util::graph;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

/// A regex that matches no string.
const EMPTY_CLASS: &str = r"[^\s\S]";

/// Returns the byte range and the name of each `(?&NAME)` in `regex`.
pub fn find_fragment_references(regex: &str) -> Vec<(Range<usize>, &str)> {
    let parse_reference = |start: usize| {
        let (name, _) = regex[start..].strip_prefix("(?&")?.split_once(')')?;
        let end = start + "(?&)".len() + name.len();
        (!name.contains('(')).then_some((start..end, name))
    };
    find_group_starts(regex).filter_map(parse_reference).collect()
}

/// The fragments of a grammar, with their own references expanded.
pub struct Fragments {
    /// The regex of each fragment, or `None` if an error has been reported for it.
    expanded: BTreeMap<String, Option<String>>,
    used_names: BTreeSet<String>,
}

impl Fragments {
    /// Expands the fragments of `file` in dependency order. A cycle is an error unless all its members
    /// have `#[depth]`.
    pub fn new(file: &File, diagnostics: &mut Vec<Diagnostic>) -> Self {
        let declared = &[file.fragments.clone(), convert_referenced_tokens(file)].concat();
        let mut indices: BTreeMap<&str, usize> = BTreeMap::new();
        for (index, Fragment { name, .. }) in declared.iter().enumerate() {
            let first_index = *indices.entry(&name.text).or_insert(index);
            if first_index != index {
                diagnostics.push(create_duplicate_error(
                    &name.text,
                    name.span,
                    declared[first_index].name.span,
                ));
            }
        }
        let find_dependencies = |fragment: &Fragment| {
            let references = find_fragment_references(&fragment.regex.text);
            references.iter().filter_map(|(_, name)| indices.get(name).copied()).collect()
        };
        let edges: Vec<Vec<usize>> = declared.iter().map(find_dependencies).collect();
        let cyclic = graph::find_cyclic_nodes(&edges);
        let expanded = indices.keys().map(|&name| (name.to_owned(), None)).collect();
        let mut fragments = Self { expanded, used_names: BTreeSet::new() };
        for component in graph::compute_components(&edges).iter() {
            let is_unbounded =
                |&&index: &&usize| cyclic.contains(index) && declared[index].max_depth.is_none();
            if let Some(&index) = component.iter().filter(is_unbounded).min() {
                diagnostics.push(create_cycle_error(declared, &edges, index));
            } else {
                let members: Vec<&Fragment> = component.iter().map(|&index| &declared[index]).collect();
                fragments.expand_component(&members, diagnostics);
            }
        }
        fragments
    }

    /// Expands the `members` of one strongly connected component. Recursive references are unrolled up
    /// to the smallest `#[depth]`, beyond which they match no string.
    fn expand_component(&mut self, members: &[&Fragment], diagnostics: &mut Vec<Diagnostic>) {
        for member in members {
            self.expanded.insert(member.name.text.clone(), Some(EMPTY_CLASS.into()));
        }
        let max_depth = members.iter().filter_map(|member| member.max_depth).min().unwrap_or(0);
        for _ in 0..=max_depth {
            let regexes: Vec<Option<String>> =
                members.iter().map(|member| self.expand_and_validate(member, diagnostics)).collect();
            let has_failed = regexes.contains(&None);
            for (member, regex) in members.iter().zip(regexes) {
                self.expanded.insert(member.name.text.clone(), if has_failed { None } else { regex });
            }
            if has_failed {
                return;
            }
        }
    }

    fn expand_and_validate(
        &mut self,
        fragment: &Fragment,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<String> {
        let regex = self.expand_references(&fragment.regex.text, fragment.regex.span, diagnostics)?;
        if let Err(error) = parse_regex(&regex, false, &fragment.name.text, fragment.regex.span) {
            diagnostics.push(*error);
            return None;
        }
        Some(regex)
    }

    /// Returns `regex` with its references expanded. Returns `None` after an error, which is reported
    /// at `span` unless it is in a fragment.
    pub fn expand_references(
        &mut self,
        regex: &str,
        span: SpanId,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<String> {
        let mut result = String::new();
        let mut copied_length = 0;
        for (range, name) in find_fragment_references(regex) {
            self.used_names.insert(name.into());
            let Some(fragment) = self.expanded.get(name) else {
                let mut error = Diagnostic::error(span, format!("there is no fragment `{name}`"));
                if let Some(similar) = find_similar_name(name, self.expanded.keys().map(String::as_str)) {
                    error = error.help(format!("did you mean `{similar}`?"));
                }
                diagnostics.push(error);
                return None;
            };
            // `(?-x:` keeps the user's verbose flag out of the fragment. The line break ends a comment
            // at the fragment's end, and `(?x)` makes the regex ignore it.
            result.extend([&regex[copied_length..range.start], "(?-x:", fragment.as_ref()?, "(?x)\n)"]);
            copied_length = range.end;
            if result.len() > MAX_REGEX_BYTES {
                break;
            }
        }
        result += &regex[copied_length..];
        if result.len() > MAX_REGEX_BYTES {
            let condition = if copied_length > 0 { "with its fragments expanded, " } else { "" };
            diagnostics.push(Diagnostic::error(
                span,
                format!("{condition}this regex has over {MAX_REGEX_BYTES} bytes"),
            ));
            return None;
        }
        Some(result)
    }

    /// Returns true if an expanded regex refers to the fragment or token `name`.
    pub fn is_used(&self, name: &str) -> bool {
        self.used_names.contains(name)
    }

    /// Adds a warning for each fragment of `file` to which no expanded regex refers.
    pub fn report_unused(&self, file: &File, diagnostics: &mut Vec<Diagnostic>) {
        if file.header.attributes.allow_unused {
            return;
        }
        for Fragment { name, .. } in &file.fragments {
            if !self.used_names.contains(&name.text) {
                diagnostics.push(Diagnostic::warning(
                    name.span,
                    format!("the fragment `{}` is never used", name.text),
                ));
            }
        }
    }
}

/// Returns a fragment for each token of `file` that a `(?&NAME)` names. A declared fragment of that name
/// has priority, and a token qualifies only if one literal or regex defines all of its text.
fn convert_referenced_tokens(file: &File) -> Vec<Fragment> {
    let mut regexes: Vec<&str> = file.fragments.iter().map(|fragment| fragment.regex.text.as_str()).collect();
    for token in &file.tokens {
        if let TokenDefinition::Regex(regex) = &token.definition {
            regexes.push(regex);
        }
    }
    let mut terms: Vec<&Term> = file.rules.iter().flat_map(Rule::terms).collect();
    while let Some(term) = terms.pop() {
        terms.extend(term.children());
        if let TermKind::Regex(regex) = &term.kind {
            regexes.push(regex);
        }
    }
    let mut names: BTreeSet<&str> =
        regexes.into_iter().flat_map(find_fragment_references).map(|(_, name)| name).collect();
    for fragment in &file.fragments {
        names.remove(fragment.name.text.as_str());
    }
    names.into_iter().filter_map(|name| convert_token(file, name)).collect()
}

/// Returns the fragment that matches the same texts as the token `name`, if there is one.
fn convert_token(file: &File, name: &str) -> Option<Fragment> {
    let defines_token = |token: &&Token| {
        token.name.to_string() == name
            || token.attributes.as_token.as_ref().is_some_and(|target| target.text == name)
    };
    let [token] = file.tokens.iter().filter(defines_token).collect::<Vec<_>>()[..] else { return None };
    let attributes = &token.attributes;
    let (regex, ignore_case) = match &token.definition {
        _ if token.is_bare || attributes.more || attributes.scan.is_some() => return None,
        TokenDefinition::Regex(regex) => (regex.clone(), attributes.ignore_case),
        TokenDefinition::Literal(text) => {
            (regex_syntax::escape(text), attributes.ignore_case || file.header.attributes.ignore_case)
        }
        TokenDefinition::Nested(..) | TokenDefinition::External(_) => return None,
    };
    let text = if ignore_case { format!("(?i){regex}") } else { regex };
    Some(Fragment {
        name: SpannedText { text: name.into(), span: token.name.span },
        regex: SpannedText { text, span: token.definition_span },
        max_depth: None,
    })
}

/// Creates the error for the recursive fragment `fragments[index]`. `edges` is their dependency graph.
fn create_cycle_error(fragments: &[Fragment], edges: &[Vec<usize>], index: usize) -> Diagnostic {
    let cycle = graph::find_shortest_cycle(edges, index).unwrap_or_default();
    let names: Vec<&str> =
        cycle.iter().chain([&index]).map(|&member| fragments[member].name.text.as_str()).collect();
    let message = format!("the fragment `{}` uses itself: {}", names[0], names.join(" -> "));
    Diagnostic::error(fragments[index].regex.span, message)
        .help("a regex cannot nest; write a rule, or `nested(…)` for a comment")
        .help("`#[depth(8)]` on each of these fragments expands them 8 times")
}

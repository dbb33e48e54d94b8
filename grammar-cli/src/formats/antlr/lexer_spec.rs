//! Translates the lexer rules to native declarations that produce the same tokens.
//!
//! In ANTLR, the earlier rule wins every tie, whereas a native literal wins a tie against any regex. So a
//! literal that an earlier rule also matches is declared as a regex.

use super::ast::{
    Alternative, Element, ElementKind, Grammar, Message, ModeChange, Name, Origin, Rule, RuleKind,
};
use super::matching::may_match;
use super::patterns::{FixedText, NestedPattern, PatternAnalysis};
use super::recursion::compute_expansion_depths;
use super::regex::format_regex;
use super::unicode::folds_to_its_cases;
use crate::formats::printer::Definition;
use crate::naming::NameAllocator;
use std::collections::{BTreeMap, BTreeSet};

/// A native `token` or `skip` declaration.
pub struct TokenDeclaration {
    pub name: String,
    /// The token that the parser receives, or `None` if the match is skipped.
    pub token: Option<String>,
    pub attributes: Vec<String>,
    pub definition: Definition,
}

/// A native `fragment` declaration.
pub struct Fragment {
    pub regex: String,
    /// The argument of `#[depth]`, for a recursive rule.
    pub max_depth: Option<usize>,
}

/// The translation of all lexer rules.
#[derive(Default)]
pub struct LexerSpec {
    /// By the name of the lexer rule.
    pub declarations: BTreeMap<String, Vec<TokenDeclaration>>,
    /// By the name of the lexer rule.
    pub fragments: BTreeMap<String, Fragment>,
    /// The tokens that are referenced and have no declaration of their own name. They are declared without a
    /// pattern.
    pub patternless_tokens: Vec<Name>,
    /// The module has `#[ignore_case]`.
    pub ignores_case: bool,
}

/// The patterns that one mode has declared so far.
#[derive(Default)]
struct ModePatterns {
    /// By their text in lower case.
    fixed_texts: BTreeMap<String, Vec<FixedText>>,
    others: Vec<Vec<Alternative>>,
}

impl ModePatterns {
    /// Returns true if one of the patterns may match `fixed`.
    fn may_match(&self, fixed: &FixedText, analysis: &PatternAnalysis<'_>) -> bool {
        let overlaps = |other: &FixedText| {
            other.text == fixed.text || other.ignores_case == Some(true) || fixed.ignores_case == Some(true)
        };
        self.fixed_texts.get(&fixed.text.to_lowercase()).is_some_and(|variants| variants.iter().any(overlaps))
            || self.others.iter().any(|pattern| may_match(analysis, pattern, fixed))
    }
}

/// The state of [`LexerSpec::build`].
struct Builder<'a> {
    grammar: &'a Grammar,
    analysis: PatternAnalysis<'a>,
    allocator: &'a mut NameAllocator,
    referenced_tokens: BTreeSet<&'a str>,
    /// By mode index.
    modes: Vec<ModePatterns>,
    spec: LexerSpec,
    warnings: Vec<Message>,
}

/// Returns the references to tokens, in parser rules and in the `type` commands of rules that emit a token.
fn find_token_references(grammar: &Grammar) -> impl Iterator<Item = (&str, Origin)> {
    let in_parser_rules = grammar
        .parser_rules()
        .flat_map(Rule::descendants)
        .filter_map(|element| Some((element.as_token()?, element.origin)));
    let in_commands = grammar
        .lexer_rules()
        .filter(|rule| !rule.commands.is_hidden && !rule.commands.is_more)
        .flat_map(|rule| &rule.commands.token_type)
        .map(|token| (token.text.as_str(), token.origin));
    in_parser_rules.chain(in_commands)
}

/// Returns true if the native front end would reject the literal `text` as a regex that lacks its `r`.
fn resembles_regex(text: &str) -> bool {
    text.len() > 1 && (text.contains('\\') || text.len() > 3 && text.contains('[') && text.contains(']'))
}

impl LexerSpec {
    /// Translates the lexer rules of `grammar`, whose token references must be resolved, and adds to its
    /// warnings.
    pub fn build(grammar: &mut Grammar, allocator: &mut NameAllocator) -> Self {
        let mut builder = Builder {
            grammar,
            analysis: PatternAnalysis::new(grammar),
            allocator,
            referenced_tokens: find_token_references(grammar).map(|(name, _)| name).collect(),
            modes: grammar.modes.iter().map(|_| ModePatterns::default()).collect(),
            spec: Self::default(),
            warnings: Vec::new(),
        };
        builder.spec.ignores_case = grammar.ignores_case || builder.are_all_keywords_case_insensitive();
        builder.add_fragments();
        for rule in grammar.rules.iter().filter(|rule| rule.is_token()) {
            builder.add_declarations(rule);
        }
        builder.add_patternless_tokens();
        let Builder { spec, warnings, .. } = builder;
        grammar.warnings.extend(warnings);
        spec
    }

    /// Decides for each token reference in `grammar` whether it is printed as a literal or as a name.
    ///
    /// A literal is possible only where it denotes exactly that token. It is used if the source has a
    /// literal, or if `prefers_literals`.
    pub fn select_token_spellings(&self, grammar: &mut Grammar, prefers_literals: bool) {
        let mut token_counts_by_literal: BTreeMap<&String, usize> = BTreeMap::new();
        let mut declarations_by_token: BTreeMap<&String, Vec<&TokenDeclaration>> = BTreeMap::new();
        for declaration in self.declarations.values().flatten() {
            let Some(token) = &declaration.token else { continue };
            declarations_by_token.entry(token).or_default().push(declaration);
            if let Definition::Literal(text) = &declaration.definition {
                *token_counts_by_literal.entry(text).or_default() += 1;
            }
        }
        let implicit_tokens: BTreeSet<String> = grammar
            .rules
            .iter()
            .filter(|rule| rule.kind == RuleKind::ImplicitToken)
            .map(|rule| rule.name.text.clone())
            .collect();
        let find_literal = |token: &String| {
            let [TokenDeclaration { name, definition: Definition::Literal(text), .. }] =
                declarations_by_token.get(token)?[..]
            else {
                return None;
            };
            let is_unambiguous = token_counts_by_literal[text] == 1 || implicit_tokens.contains(token);
            (name == token && is_unambiguous).then(|| text.clone())
        };
        for rule in grammar.parser_rules_mut() {
            rule.visit_mut(&mut |element| {
                if let ElementKind::Token { name, literal } = &mut element.kind
                    && (literal.is_some() || prefers_literals)
                {
                    *literal = find_literal(name);
                }
            });
        }
    }
}

impl Builder<'_> {
    fn report_warning(&mut self, rule: &Rule, text: String) {
        self.warnings.push(Message::new(rule.name.origin, text));
    }

    /// Returns true if some token has a fixed text with a cased letter, and all such tokens ignore case.
    fn are_all_keywords_case_insensitive(&self) -> bool {
        let tokens = self.grammar.rules.iter().filter(|rule| rule.is_token());
        let mut flags = tokens
            .filter_map(|rule| self.analysis.find_fixed_text(&rule.alternatives)?.ignores_case)
            .peekable();
        flags.peek().is_some() && flags.all(|ignores_case| ignores_case)
    }

    /// Adds a fragment for each fragment rule, and for each token that a regex references and does not
    /// inline.
    fn add_fragments(&mut self) {
        let grammar = self.grammar;
        let depths = compute_expansion_depths(grammar);
        let referenced: BTreeSet<&str> = grammar
            .lexer_rules()
            .filter(|rule| {
                rule.kind == RuleKind::Fragment || self.analysis.find_nested_pattern(rule).is_none()
            })
            .flat_map(Rule::descendants)
            .filter_map(Element::as_name)
            .collect();
        for rule in grammar.lexer_rules() {
            let name = &rule.name.text;
            if rule.is_token()
                && (!referenced.contains(name.as_str()) || self.analysis.find_inlined_text(name).is_some())
            {
                continue;
            }
            let max_depth = depths.get(name).copied();
            let regex = format_regex(&self.analysis, &rule.alternatives);
            self.spec.fragments.insert(name.clone(), Fragment { regex, max_depth });
            if let Some(depth) = max_depth {
                self.report_warning(
                    rule,
                    format!("`{name}` is recursive, and is expanded {depth} calls deep"),
                );
            }
        }
    }

    /// Returns the fewest attributes that have the effect of the mode commands of `rule`.
    fn convert_mode_changes(rule: &Rule) -> Vec<String> {
        use ModeChange::{Pop, Push, Switch};
        let mut combined: Vec<ModeChange> = Vec::new();
        for change in &rule.commands.mode_changes {
            match (combined.last_mut(), change) {
                (Some(last @ Pop), Push(mode)) | (Some(last @ Switch(_)), Switch(mode)) => {
                    *last = Switch(mode.clone())
                }
                (Some(last @ Push(_)), Switch(mode)) => *last = Push(mode.clone()),
                (Some(last @ Switch(_)), Pop) => *last = Pop,
                _ => combined.push(change.clone()),
            }
        }
        let format_attribute = |change: ModeChange| match change {
            Push(mode) => format!("#[push({})]", mode.text),
            Switch(mode) => format!("#[switch({})]", mode.text),
            Pop => "#[pop]".into(),
        };
        combined.into_iter().map(format_attribute).collect()
    }

    /// Adds the declarations of the token `rule`: none if it matches no non-empty string, two if it is a
    /// nested pattern that also matches unbalanced text, and otherwise one.
    fn add_declarations(&mut self, rule: &Rule) {
        let name = &rule.name.text;
        let commands = &rule.commands;
        let token = match &commands.token_type {
            _ if commands.is_more => Some(name),
            _ if commands.is_hidden => None,
            Some(token_type) => Some(&token_type.text),
            None => Some(name),
        };
        let mode_attributes = Self::convert_mode_changes(rule);
        let non_empty = self.analysis.remove_empty_string(&rule.alternatives);
        let nested = self.analysis.find_nested_pattern(rule);
        let patterns = match &nested {
            Some(NestedPattern { unbalanced: Some(unbalanced), delimiters: [_, closing] }) => {
                let text = format!(
                    "a `{name}` with more opening than closing delimiters ends at its first `{closing}`"
                );
                self.report_warning(rule, text);
                vec![non_empty, unbalanced.clone()]
            }
            _ if non_empty.is_empty() => Vec::new(),
            _ => vec![non_empty],
        };
        let equals_fragment =
            patterns.len() == 1 && !self.analysis.is_nullable(name) && self.spec.fragments.contains_key(name);
        for (index, pattern) in patterns.into_iter().enumerate() {
            let fixed = self.analysis.find_fixed_text(&pattern);
            let literal = fixed.as_ref().filter(|fixed| self.can_be_literal(fixed, rule));
            let definition = match (literal, &nested) {
                (Some(literal), _) => Definition::Literal(literal.text.clone()),
                (_, Some(nested)) if index == 0 => Definition::Nested(nested.delimiters.clone()),
                _ if equals_fragment => Definition::Regex(format!("(?&{name})")),
                _ => Definition::Regex(format_regex(&self.analysis, &pattern)),
            };
            // A rule that is skipped or retyped gives up its name if the parser expects a token of that name.
            let keeps_name =
                index == 0 && (token == Some(name) || !self.referenced_tokens.contains(name.as_str()));
            let declared_name = if keeps_name { name.clone() } else { self.allocator.allocate(name) };

            let mut attributes = mode_attributes.clone();
            if matches!(definition, Definition::Regex(_)) && self.analysis.needs_longest_match(&pattern) {
                attributes.push("#[longest]".into());
            }
            if commands.is_more {
                attributes.push("#[more]".into());
            } else if let Some(token) = token.filter(|&token| *token != declared_name) {
                attributes.push(format!("#[as({token})]"));
            }
            if literal.is_some_and(|literal| literal.ignores_case == Some(true)) && !self.spec.ignores_case {
                attributes.push("#[ignore_case]".into());
            }

            let mode = &mut self.modes[rule.mode];
            match fixed {
                Some(fixed) => mode.fixed_texts.entry(fixed.text.to_lowercase()).or_default().push(fixed),
                None => mode.others.push(pattern),
            }
            let declaration =
                TokenDeclaration { name: declared_name, token: token.cloned(), attributes, definition };
            self.spec.declarations.entry(name.clone()).or_default().push(declaration);
        }
    }

    /// Returns true if a native literal for `fixed`, the text of `rule`, is valid and behaves as `rule` does.
    fn can_be_literal(&self, fixed: &FixedText, rule: &Rule) -> bool {
        let would_ignore_case = self.spec.ignores_case && fixed.ignores_case == Some(false);
        let would_be_rejected = rule.kind == RuleKind::Token && resembles_regex(&fixed.text);
        // A native literal folds ASCII letters only to ASCII, and all others by Unicode's case folding.
        let would_fold_differently = fixed.ignores_case == Some(true)
            && !fixed.text.chars().all(|character| character.is_ascii() || folds_to_its_cases(character));
        !would_ignore_case
            && !would_be_rejected
            && !would_fold_differently
            && !self.modes[rule.mode].may_match(fixed, &self.analysis)
    }

    /// Declares the referenced tokens that have no declaration, and warns about those that no rule produces.
    fn add_patternless_tokens(&mut self) {
        let declarations = self.spec.declarations.values().flatten();
        let mut declared: BTreeSet<&str> =
            declarations.clone().map(|declaration| declaration.name.as_str()).collect();
        let produced: BTreeSet<&str> =
            declarations.filter_map(|declaration| declaration.token.as_deref()).collect();
        for (name, origin) in find_token_references(self.grammar).filter(|(name, _)| declared.insert(name)) {
            self.spec.patternless_tokens.push(Name { text: name.into(), origin });
            if !produced.contains(name) {
                self.warnings
                    .push(Message::new(origin, format!("no lexer rule gives the parser a `{name}`")));
            }
        }
    }
}

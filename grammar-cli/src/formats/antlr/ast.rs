//! The syntax tree of an ANTLR grammar, without target-language code. The passes transform it in place.

pub use crate::formats::printer::{Comments, Origin};

use super::characters::CharacterSet;
use std::collections::{BTreeMap, BTreeSet};

/// An error or a warning about a `.g4` file.
#[derive(Clone)]
pub struct Message {
    pub origin: Origin,
    pub text: String,
    pub help: Option<String>,
}

/// The result of a pass, which stops at its first error.
pub type AntlrResult<T> = Result<T, Message>;

/// An identifier, number or option value.
#[derive(Clone, Default)]
pub struct Name {
    pub text: String,
    pub origin: Origin,
}

/// What the header declares: `grammar`, `lexer grammar` or `parser grammar`.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum GrammarKind {
    #[default]
    Combined,
    Lexer,
    Parser,
}

/// One file, or several that have been merged.
#[derive(Clone, Default)]
pub struct Grammar {
    pub name: Name,
    pub kind: GrammarKind,
    /// The comment lines before the header.
    pub header_comments: Vec<String>,
    /// The comment lines after the last rule.
    pub footer_comments: Vec<String>,
    /// The option `tokenVocab`.
    pub token_vocabulary: Option<Name>,
    /// The option `caseInsensitive`.
    pub ignores_case: bool,
    pub imports: Vec<Name>,
    /// The names in the `tokens { … }` of a lexer grammar, which get the first token numbers.
    pub declared_tokens: Vec<Name>,
    /// Whether the lexer has a `tokenVocab` of its own, which determines its token numbers.
    pub has_imported_numbers: bool,
    /// The names of the lexer modes. The first is the default mode.
    pub modes: Vec<String>,
    pub rules: Vec<Rule>,
    /// What the translation cannot preserve.
    pub warnings: Vec<Message>,
}

/// The kind of a [`Rule`].
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum RuleKind {
    #[default]
    Parser,
    Token,
    Fragment,
    /// The token of a literal that occurs in a parser rule and has no lexer rule.
    ImplicitToken,
}

/// A parser rule or a lexer rule.
#[derive(Clone, Default)]
pub struct Rule {
    pub name: Name,
    pub kind: RuleKind,
    pub alternatives: Vec<Alternative>,
    /// An index into `Grammar::modes`.
    pub mode: usize,
    /// The rule's own `caseInsensitive`, which overrides the grammar's.
    pub ignores_case: Option<bool>,
    pub commands: LexerCommands,
    pub comments: Comments,
    pub origin: Origin,
}

/// The commands after the `->` of a lexer rule.
#[derive(Clone, Default)]
pub struct LexerCommands {
    /// `skip`, or a channel that the parser does not read.
    pub is_hidden: bool,
    /// `more`
    pub is_more: bool,
    /// The argument of `type`: a name or, until `resolve_token_types`, a number.
    pub token_type: Option<Name>,
    pub mode_changes: Vec<ModeChange>,
}

/// One of the commands `pushMode`, `mode` and `popMode`.
#[derive(Clone)]
pub enum ModeChange {
    Push(Name),
    Switch(Name),
    Pop,
}

/// An alternative of a rule or group.
#[derive(Clone, Default)]
pub struct Alternative {
    pub elements: Vec<Element>,
    /// The name after `#`.
    pub label: Option<String>,
    /// `<assoc=right>`
    pub is_right_associative: bool,
    /// The argument of its `#[prec]` in the translation.
    pub precedence: Option<Element>,
    pub comments: Comments,
    pub origin: Origin,
}

/// A symbol or compound expression.
#[derive(Clone)]
pub struct Element {
    pub kind: ElementKind,
    /// The name before `=` or `+=`.
    pub label: Option<String>,
    pub origin: Origin,
}

/// One of the postfix operators `?`, `*` and `+`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Quantifier {
    Optional,
    ZeroOrMore,
    OneOrMore,
}

/// The kind of an [`Element`].
#[derive(Clone)]
pub enum ElementKind {
    Literal {
        text: String,
        ignores_case: bool,
    },
    /// A reference to a rule.
    Name(String),
    /// A resolved token reference in a parser rule. It is printed as `literal` if that is set, otherwise as
    /// `name`.
    Token {
        name: String,
        literal: Option<String>,
    },
    Eof,
    Wildcard,
    Set(CharacterSet),
    /// In a parser rule, any token except these.
    Not(Vec<Element>),
    Group(Vec<Alternative>),
    Repeat {
        item: Box<Element>,
        quantifier: Quantifier,
        is_lazy: bool,
    },
    /// `item (separator item)*`
    List {
        item: Box<Element>,
        separator: Box<Element>,
    },
}

impl Message {
    /// Creates a message without a help.
    pub fn new(origin: Origin, text: impl Into<String>) -> Self {
        Self { origin, text: text.into(), help: None }
    }

    /// Returns this message with `help`.
    pub fn with_help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }
}

/// Returns true if `name` starts with a capital letter, as that of a lexer rule does.
pub fn is_token_name(name: &str) -> bool {
    name.starts_with(char::is_uppercase)
}

/// Returns, for each of `rules`, the index of each of its references to one of `rules`.
pub fn build_call_graph(rules: &[&Rule]) -> Vec<Vec<usize>> {
    let indices: BTreeMap<&str, usize> = rules.iter().map(|rule| rule.name.text.as_str()).zip(0..).collect();
    let find_index = |element: &Element| indices.get(element.as_name()?).copied();
    rules.iter().map(|rule| rule.descendants().filter_map(find_index).collect()).collect()
}

impl Quantifier {
    /// Returns the operator's text.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Optional => "?",
            Self::ZeroOrMore => "*",
            Self::OneOrMore => "+",
        }
    }
}

impl Grammar {
    /// Returns the parser rules.
    pub fn parser_rules(&self) -> impl Iterator<Item = &Rule> {
        self.rules.iter().filter(|rule| rule.kind == RuleKind::Parser)
    }

    /// Returns the parser rules, mutably.
    pub fn parser_rules_mut(&mut self) -> impl Iterator<Item = &mut Rule> {
        self.rules.iter_mut().filter(|rule| rule.kind == RuleKind::Parser)
    }

    /// Returns the lexer rules, including fragments and implicit tokens.
    pub fn lexer_rules(&self) -> impl Iterator<Item = &Rule> {
        self.rules.iter().filter(|rule| rule.kind != RuleKind::Parser)
    }

    /// Returns the lexer rules, mutably.
    pub fn lexer_rules_mut(&mut self) -> impl Iterator<Item = &mut Rule> {
        self.rules.iter_mut().filter(|rule| rule.kind != RuleKind::Parser)
    }

    /// Returns the index of the mode `name`, and adds that mode if it is new.
    pub fn intern_mode(&mut self, name: &str) -> usize {
        self.modes.iter().position(|mode| mode == name).unwrap_or_else(|| {
            self.modes.push(name.into());
            self.modes.len() - 1
        })
    }

    /// Computes by fixed-point iteration the least set of the rules with an alternative for which
    /// `predicate(alternative, set)` holds.
    pub fn compute_rule_set(
        &self,
        predicate: impl Fn(&Alternative, &BTreeSet<String>) -> bool,
    ) -> BTreeSet<String> {
        let mut set = BTreeSet::new();
        loop {
            let previous_size = set.len();
            // Most references are to later rules, so the reverse order converges sooner.
            for rule in self.rules.iter().rev() {
                if !set.contains(&rule.name.text)
                    && rule.alternatives.iter().any(|alternative| predicate(alternative, &set))
                {
                    set.insert(rule.name.text.clone());
                }
            }
            if set.len() == previous_size {
                return set;
            }
        }
    }
}

impl Rule {
    /// Returns true if this is a lexer rule other than a fragment.
    pub fn is_token(&self) -> bool {
        matches!(self.kind, RuleKind::Token | RuleKind::ImplicitToken)
    }

    /// Returns the elements at any depth, in pre-order.
    pub fn descendants(&self) -> impl Iterator<Item = &Element> {
        self.alternatives.iter().flat_map(Alternative::descendants)
    }

    /// Calls `visit` on the elements at any depth, in post-order.
    pub fn visit_mut(&mut self, visit: &mut dyn FnMut(&mut Element)) {
        for element in self.alternatives.iter_mut().flat_map(|alternative| &mut alternative.elements) {
            element.visit_mut(visit);
        }
    }
}

impl Alternative {
    /// Creates an alternative without a label, options or comments.
    pub fn new(elements: Vec<Element>, origin: Origin) -> Self {
        Self { elements, origin, ..Self::default() }
    }

    /// Returns the elements at any depth, in pre-order.
    pub fn descendants(&self) -> impl Iterator<Item = &Element> {
        let mut stack: Vec<&Element> = self.elements.iter().rev().collect();
        std::iter::from_fn(move || {
            let element = stack.pop()?;
            stack.extend(element.children().into_iter().rev());
            Some(element)
        })
    }

    /// Returns true if there is a path through the groups and repetitions on which each leaf satisfies
    /// `predicate`.
    pub fn has_path(&self, predicate: &dyn Fn(&ElementKind) -> bool) -> bool {
        self.elements.iter().all(|element| element.has_path(predicate))
    }

    /// Returns true if this matches the empty string, given that `nullable_rules` do. `EOF` counts as empty.
    pub fn is_nullable(&self, nullable_rules: &BTreeSet<String>) -> bool {
        self.elements.iter().all(|element| element.is_nullable(nullable_rules))
    }
}

impl Element {
    /// Creates an element without a label.
    pub fn new(kind: ElementKind, origin: Origin) -> Self {
        Self { kind, label: None, origin }
    }

    /// Returns this element with a postfix operator.
    pub fn into_repeat(self, quantifier: Quantifier, is_lazy: bool) -> Self {
        let origin = self.origin;
        Self::new(ElementKind::Repeat { item: self.into(), quantifier, is_lazy }, origin)
    }

    /// Returns the name of a rule reference.
    pub fn as_name(&self) -> Option<&str> {
        if let ElementKind::Name(name) = &self.kind { Some(name) } else { None }
    }

    /// Returns the name of a resolved token reference.
    pub fn as_token(&self) -> Option<&str> {
        if let ElementKind::Token { name, .. } = &self.kind { Some(name) } else { None }
    }

    /// Returns the text of a resolved token reference that is printed as a literal.
    pub fn as_token_literal(&self) -> Option<&str> {
        if let ElementKind::Token { literal, .. } = &self.kind { literal.as_deref() } else { None }
    }

    /// Returns the members of a group whose alternatives are single elements, or else this element.
    pub fn choice_members(&self) -> Vec<&Self> {
        match &self.kind {
            ElementKind::Group(alternatives)
                if alternatives.iter().all(|alternative| alternative.elements.len() == 1) =>
            {
                self.children()
            }
            _ => vec![self],
        }
    }

    /// Returns the elements directly inside this one, in source order.
    pub fn children(&self) -> Vec<&Self> {
        match &self.kind {
            ElementKind::Not(members) => members.iter().collect(),
            ElementKind::Group(alternatives) => {
                alternatives.iter().flat_map(|alternative| &alternative.elements).collect()
            }
            ElementKind::Repeat { item, .. } => vec![item],
            ElementKind::List { item, separator } => vec![item, separator],
            _ => Vec::new(),
        }
    }

    fn visit_mut(&mut self, visit: &mut dyn FnMut(&mut Self)) {
        let children: Vec<&mut Self> = match &mut self.kind {
            ElementKind::Not(members) => members.iter_mut().collect(),
            ElementKind::Group(alternatives) => {
                alternatives.iter_mut().flat_map(|alternative| &mut alternative.elements).collect()
            }
            ElementKind::Repeat { item, .. } => vec![item],
            ElementKind::List { item, separator } => vec![item, separator],
            _ => Vec::new(),
        };
        for child in children {
            child.visit_mut(visit);
        }
        visit(self);
    }

    fn has_path(&self, predicate: &dyn Fn(&ElementKind) -> bool) -> bool {
        match &self.kind {
            ElementKind::Group(alternatives) => {
                alternatives.iter().any(|alternative| alternative.has_path(predicate))
            }
            ElementKind::Repeat { item, quantifier, .. } => {
                *quantifier != Quantifier::OneOrMore || item.has_path(predicate)
            }
            ElementKind::List { item, .. } => item.has_path(predicate),
            leaf => predicate(leaf),
        }
    }

    /// Returns true if this matches the empty string, given that `nullable_rules` do. `EOF` counts as empty.
    pub fn is_nullable(&self, nullable_rules: &BTreeSet<String>) -> bool {
        self.has_path(&|kind| match kind {
            ElementKind::Name(name) => nullable_rules.contains(name),
            _ => matches!(kind, ElementKind::Eof),
        })
    }
}

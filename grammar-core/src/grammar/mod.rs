//! The intermediate representation of a grammar: tokens, lexer patterns and BNF productions, without
//! Rust code. Every grammar format is lowered to it, and every later stage starts from it.

mod bnf;
mod format;
mod inlining;
mod level;
mod mode_flow;
mod precedence;
pub mod regex;
pub mod regex_text;
mod renaming;
mod synthetic;
mod tokens;

pub use crate::syntax::{Algorithm, Associativity};
pub use bnf::{Bnf, Production, ProductionOrigin, Symbol, SymbolRef};
pub use level::{Precedence, PrecedenceLine};
pub use mode_flow::{MAIN_MODE, MAX_EXAMPLE_TOKENS};
pub use synthetic::PendingProductions;
pub use tokens::{Bracket, END, Layout, MatchExtension, Matcher, ModeChange, Pattern, Token};

use crate::diagnostics::{Diagnostic, SpanId, limits};
use std::ops::Index;

/// An index into [`Grammar::tokens`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TokenId(pub usize);

/// An index into [`Grammar::rules`] and [`Bnf::rules`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RuleId(pub usize);

/// An index into [`Bnf::productions`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ProductionId(pub usize);

/// A context-free grammar with its lexical specification.
#[derive(Clone)]
pub struct Grammar {
    /// [`END`], the token for invalid text, the tokens that rules can use, and then the skipped tokens.
    pub tokens: Vec<Token>,
    pub patterns: Vec<Pattern>,
    /// The lexer modes. The first is `main`.
    pub modes: Vec<Mode>,
    pub layout: Option<Layout>,
    /// The token whose regex is `\z`. It has no pattern: in any mode, the lexer emits it once before [`END`], if
    /// the parser accepts it.
    pub end_token: Option<TokenId>,
    /// Indexed by [`Precedence::rank`].
    pub precedence_lines: Vec<PrecedenceLine>,
    /// The named rules, followed by the synthetic rules for groups, options and repeats.
    pub rules: Vec<Rule>,
    /// The productions in the form for LL parsing, in which lists are right-recursive.
    pub bnf: Bnf,
    /// The requested algorithm. `None` is `auto`.
    pub parser: Option<Algorithm>,
    /// Whether conflicts are resolved by yacc's rules.
    pub is_yacc: bool,
    /// Whether `lr1` builds the canonical automaton, without merging states.
    pub is_canonical: bool,
    /// `#[ordered]` on the module: of several parse trees, the first in the order of alternatives is selected.
    pub is_ordered: bool,
    /// `#[scannerless]`: each terminal is a character class, and the other tokens are rules.
    pub is_scannerless: bool,
}

/// A lexer mode (a start condition in flex).
#[derive(Clone)]
pub struct Mode {
    pub name: String,
    pub span: SpanId,
    /// The index of the mode whose tokens it inherits.
    pub base: Option<usize>,
}

/// The properties of a nonterminal. Its name and productions are in [`Bnf`].
#[derive(Clone)]
pub struct Rule {
    pub kind: RuleKind,
    /// The span of the name, or of the term of a synthetic rule.
    pub span: SpanId,
    /// The description in syntax errors, from `#[label]`.
    pub label: Option<String>,
    pub allow_unused: bool,
    pub allow_suspicious: bool,
    pub is_inline: bool,
    /// `#[ordered]` on a named rule: the first difference between two parse trees may be a choice in it.
    pub is_ordered: bool,
    /// Whether the rule or its module has `#[ordered(operators)]`.
    pub orders_operators: bool,
    /// The index of the lexer mode in which a named rule begins if it is a start rule.
    pub start_mode: usize,
    /// The span of a named rule's declaration, after its attributes.
    pub item_span: SpanId,
    /// The named rule that contains this synthetic rule. For a named rule, the rule itself.
    pub owner: RuleId,
    /// The representative of all synthetic rules with the same text, `is_greedy` and `is_lazy`. For a
    /// named rule, the rule itself.
    pub canonical_rule: RuleId,
    /// Whether the term of this synthetic rule has `#[greedy]`.
    pub is_greedy: bool,
    /// `#[lazy]`: in the order of parse trees, this option or repeat prefers to stop.
    pub is_lazy: bool,
    /// False for a synthetic rule whose value nothing reads.
    pub is_value_used: bool,
    pub value_kind: ValueKind,
    /// In a scannerless grammar, the token that this rule matches, or of which it matches a suffix.
    pub source_token: Option<TokenId>,
    /// The terminals that cannot follow this rule (a follow restriction, as in SDF).
    pub forbidden_follow: Vec<TokenId>,
}

/// How the value of a named rule or a group is computed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ValueKind {
    /// By the action of the alternative, or else from the values of its symbols.
    Symbols,
    /// `#[text]`: the value is the matched text.
    Text,
    /// A part of a counted repetition: the value is the list of the values of its symbols.
    List,
}

/// The construct from which a [`Rule`] was made. All but `Named` are synthetic rules.
#[derive(Clone)]
pub enum RuleKind {
    Named,
    /// `(a | b)`, or a set of tokens.
    Group,
    /// `item?`
    Optional(SymbolRef),
    /// `item*` or `item+`
    Repeat(Repeat),
    /// The rest of the given repeat, after an item or after a separator.
    ListTail(RuleId),
}

/// The operands of `item*` or `item+`.
#[derive(Clone)]
pub struct Repeat {
    pub item: SymbolRef,
    pub separator: Option<SymbolRef>,
    pub at_least_one: bool,
    /// Whether a trailing separator is allowed.
    pub trailing: bool,
    /// The [`RuleKind::ListTail`] that follows an item.
    pub tail: RuleId,
}

/// The grammar that has only the two predefined tokens and the mode `main`.
impl Default for Grammar {
    fn default() -> Self {
        let create_token = |name| Token { allow_unused: true, ..Token::named(name, SpanId::default()) };
        Self {
            tokens: vec![create_token("$"), create_token("invalid text")],
            patterns: Vec::new(),
            modes: vec![Mode { name: "main".into(), span: SpanId::default(), base: None }],
            layout: None,
            end_token: None,
            precedence_lines: Vec::new(),
            rules: Vec::new(),
            bnf: Bnf::default(),
            parser: None,
            is_yacc: false,
            is_canonical: false,
            is_ordered: false,
            is_scannerless: false,
        }
    }
}

impl Grammar {
    /// Appends `token`. It does not update `Bnf::token_count`.
    pub fn add_token(&mut self, token: Token) -> TokenId {
        self.tokens.push(token);
        TokenId(self.tokens.len() - 1)
    }

    /// Appends a named rule without productions or attributes.
    pub fn add_rule(&mut self, name: String, span: SpanId) -> RuleId {
        let id = self.bnf.add_rule(name);
        self.rules.push(Rule {
            kind: RuleKind::Named,
            span,
            label: None,
            allow_unused: false,
            allow_suspicious: false,
            is_inline: false,
            is_ordered: false,
            orders_operators: false,
            start_mode: MAIN_MODE,
            item_span: span,
            owner: id,
            canonical_rule: id,
            is_greedy: false,
            is_lazy: false,
            is_value_used: true,
            value_kind: ValueKind::Symbols,
            source_token: None,
            forbidden_follow: Vec::new(),
        });
        id
    }

    /// Appends a production in which nothing is inlined, so that it is its own origin.
    pub fn add_production(
        &mut self,
        rule: RuleId,
        rhs: Vec<SymbolRef>,
        span: SpanId,
        precedence: Option<Precedence>,
    ) -> ProductionId {
        let id = ProductionId(self.bnf.productions.len());
        let origin = ProductionOrigin::Alternative(id, vec![ProductionOrigin::Symbol; rhs.len()]);
        self.bnf.add_production(Production { rule, rhs, span, precedence, origin })
    }

    /// Returns an error at `span` if there are more tokens or productions than the tables can encode.
    pub fn check_size(&self, span: SpanId) -> Option<Diagnostic> {
        let sizes = [
            ("tokens", self.tokens.len() - 2, limits::MAX_TOKENS),
            ("productions", self.bnf.productions.len(), limits::MAX_PRODUCTIONS),
        ];
        let (noun, count, limit) = sizes.into_iter().find(|&(_, count, limit)| count > limit)?;
        Some(Diagnostic::error(span, format!("the grammar has {count} {noun}, and the limit is {limit}")))
    }

    /// Returns true if `token` is the newline, indent or dedent token of `lines`.
    pub fn is_layout(&self, token: TokenId) -> bool {
        self.layout.is_some_and(|layout| {
            layout.newline == token || layout.indentation.is_some_and(|tokens| tokens.contains(&token))
        })
    }

    /// Returns `token`, followed by its aliases (see [`Token::alias_of`]) in ascending order.
    pub fn token_and_aliases(&self, token: TokenId) -> Vec<TokenId> {
        // The aliases are the last tokens that are not skipped.
        let all_aliases =
            (0..self.bnf.token_count).rev().map(TokenId).take_while(|&id| self[id].alias_of.is_some());
        let mut tokens: Vec<TokenId> =
            all_aliases.filter(|&alias| self[alias].alias_of == Some(token)).collect();
        tokens.push(token);
        tokens.reverse();
        tokens
    }

    /// Returns true if the lexer discards `token`.
    pub fn is_skipped(&self, token: TokenId) -> bool {
        token.0 >= self.bnf.token_count
    }

    /// Returns true if the lexer needs no step after the DFA has matched `pattern`: no extension of the
    /// match, mode change, adjacency test or layout tracking.
    pub fn is_plain_pattern(&self, pattern: &Pattern) -> bool {
        let token = &self[pattern.token];
        pattern.extension == MatchExtension::None
            && pattern.mode_change == ModeChange::Stay
            && !token.is_adjacent
            && token.bracket.is_none()
            && !self.is_layout(pattern.token)
    }

    /// Returns true if the grammar's source declares `rule`. `rule` may be out of range, as an
    /// augmented start rule is.
    pub fn is_named(&self, rule: RuleId) -> bool {
        self.rules.get(rule.0).is_some_and(|rule| matches!(rule.kind, RuleKind::Named))
    }

    /// Returns the [`Rule::forbidden_follow`] of `rule`, which may be out of range.
    pub fn forbidden_follow(&self, rule: RuleId) -> &[TokenId] {
        self.rules.get(rule.0).map_or(&[], |rule| &rule.forbidden_follow)
    }

    /// Returns the rules that are not synthetic.
    pub fn named_rules(&self) -> impl Iterator<Item = RuleId> + '_ {
        self.bnf.rule_ids().take_while(|&rule| self.is_named(rule))
    }

    /// Returns the [`Rule::canonical_rule`] of a rule, or a token unchanged.
    pub fn canonical_symbol(&self, symbol: Symbol) -> Symbol {
        symbol.rule().map_or(symbol, |rule| Symbol::Rule(self[rule].canonical_rule))
    }

    /// Returns the operands of `rule` if it is a repeat. `rule` may be out of range.
    pub fn repeat(&self, rule: RuleId) -> Option<&Repeat> {
        match &self.rules.get(rule.0)?.kind {
            RuleKind::Repeat(repeat) => Some(repeat),
            _ => None,
        }
    }

    /// Returns true if the last symbol of `rhs` is `rule`, or a group or option that can end with it.
    pub fn can_end_with(&self, rhs: &[SymbolRef], rule: RuleId) -> bool {
        let Some(last) = rhs.last().and_then(|last| last.symbol.rule()) else { return false };
        last == rule
            || matches!(self[last].kind, RuleKind::Group | RuleKind::Optional(_))
                && self.bnf.alternatives(last).any(|alternative| self.can_end_with(&alternative.rhs, rule))
    }
}

impl Index<RuleId> for Grammar {
    type Output = Rule;

    fn index(&self, rule: RuleId) -> &Rule {
        &self.rules[rule.0]
    }
}

impl Index<TokenId> for Grammar {
    type Output = Token;

    fn index(&self, token: TokenId) -> &Token {
        &self.tokens[token.0]
    }
}

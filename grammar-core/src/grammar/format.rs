//! Formats symbols and productions for messages, in the syntax of the grammar language.

use super::{END, Grammar, Production, RuleId, RuleKind, Symbol, SymbolRef, TokenId};
use crate::diagnostics::{SpanId, format_list};
use crate::util::BitSet;

impl Grammar {
    /// Formats `symbol` as a rule refers to it. A synthetic rule appears as its term.
    pub fn format_symbol(&self, symbol: Symbol) -> String {
        match symbol {
            Symbol::Token(token) => self[token].to_string(),
            Symbol::Rule(rule) => self.bnf.names[rule.0].clone(),
        }
    }

    /// Formats the symbols of `rhs` with spaces between them, or as `()` if there are none.
    pub fn format_rhs(&self, rhs: &[SymbolRef]) -> String {
        let symbols: Vec<String> =
            rhs.iter().map(|symbol_ref| self.format_symbol(symbol_ref.symbol)).collect();
        if symbols.is_empty() { "()".into() } else { symbols.join(" ") }
    }

    /// Formats `production` as `rule = rhs`.
    pub fn format_production(&self, production: &Production) -> String {
        format!("{} = {}", self.bnf.names[production.rule.0], self.format_rhs(&production.rhs))
    }

    /// Formats the alternative of the named rule `owner` that contains the symbol at `span`, with
    /// `marker` before that symbol. Returns `None` if no alternative contains it.
    pub fn format_with_marker(&self, owner: RuleId, span: SpanId, marker: &str) -> Option<String> {
        let mut alternatives = self.bnf.alternatives(owner);
        let rhs =
            alternatives.find_map(|production| self.format_rhs_with_marker(&production.rhs, span, marker))?;
        Some(format!("{} = {rhs}", self.bnf.names[owner.0]))
    }

    fn format_rhs_with_marker(&self, rhs: &[SymbolRef], span: SpanId, marker: &str) -> Option<String> {
        let (index, marked) = (0..rhs.len())
            .find_map(|index| Some((index, self.format_symbol_with_marker(&rhs[index], span, marker)?)))?;
        let format_unmarked = |symbol_ref: &SymbolRef| {
            let attribute = if symbol_ref.is_greedy { "#[greedy] " } else { "" };
            format!("{attribute}{}", self.format_symbol(symbol_ref.symbol))
        };
        let mut symbols: Vec<String> = rhs.iter().map(format_unmarked).collect();
        symbols[index] = marked;
        Some(symbols.join(" "))
    }

    /// Formats `symbol_ref` if it is at `span`, or is a synthetic rule that contains a symbol at `span`.
    fn format_symbol_with_marker(
        &self,
        symbol_ref: &SymbolRef,
        span: SpanId,
        marker: &str,
    ) -> Option<String> {
        let text = self.format_symbol(symbol_ref.symbol);
        if symbol_ref.span == span {
            return Some(format!("{marker}{text}"));
        }
        let rule = symbol_ref.symbol.rule()?;
        let mark_inside = |rhs: &[SymbolRef]| {
            let marked = self.format_rhs_with_marker(rhs, span, marker)?;
            Some(text.replacen(&self.format_rhs(rhs), &marked, 1))
        };
        match &self[rule].kind {
            RuleKind::Named => None,
            RuleKind::Repeat(repeat) => mark_inside(&[repeat.item]),
            _ => self.bnf.alternatives(rule).find_map(|production| mark_inside(&production.rhs)),
        }
    }

    /// Returns the text by which run-time errors name the token with index `token`, and whether that is
    /// its literal text and not its name. A skipped token always has its name.
    pub fn runtime_token_name(&self, token: usize) -> (&str, bool) {
        match &self.tokens[token].literal {
            Some(literal) if !self.is_skipped(TokenId(token)) => (literal, true),
            _ => (self.tokens[token].name.as_deref().unwrap_or_default(), false),
        }
    }

    /// Formats `token` in backticks, or [`END`] as "the end of the input".
    pub fn format_token(&self, token: TokenId) -> String {
        if token == END { "the end of the input".into() } else { format!("`{}`", self[token]) }
    }

    /// Formats `tokens` as a list with "or".
    pub fn format_token_set(&self, tokens: &BitSet) -> String {
        format_list(tokens.iter().map(|token| self.format_token(TokenId(token))), "or")
    }

    /// Returns the name of the named rule that is or contains `rule`. For a `rule` that is out of
    /// range, it returns the name of the first rule.
    pub fn owner_name(&self, rule: RuleId) -> &str {
        &self.bnf.names[self.rules.get(rule.0).map_or(0, |rule| rule.owner.0)]
    }

    /// Formats a `cycle` of rule indices as `a -> b -> a`, without its synthetic rules.
    pub fn format_cycle(&self, cycle: &[usize]) -> String {
        let named_rules = cycle.iter().filter(|&&rule| self.is_named(RuleId(rule)));
        let mut names: Vec<&str> = named_rules.map(|&rule| self.bnf.names[rule].as_str()).collect();
        names.extend(names.first().copied());
        names.join(" -> ")
    }
}

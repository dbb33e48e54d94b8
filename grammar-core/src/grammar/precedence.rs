//! Computes the precedence of productions and operators.

use super::{Grammar, Precedence, Production, RuleKind, Symbol, TokenId};

impl Grammar {
    /// Returns the tokens that `symbol` matches, if it is a token or a group whose alternatives are all
    /// single tokens.
    pub fn single_tokens(&self, symbol: Symbol) -> Option<Vec<TokenId>> {
        let rule = match symbol {
            Symbol::Token(token) => return Some(vec![token]),
            Symbol::Rule(rule) => rule,
        };
        if !matches!(self.rules.get(rule.0)?.kind, RuleKind::Group) {
            return None;
        }
        let get_single_token = |alternative: &Production| match alternative.rhs[..] {
            [only] => only.symbol.token(),
            _ => None,
        };
        self.bnf.alternatives(rule).map(get_single_token).collect()
    }

    /// Returns the precedence of `production`: that of its `#[prec]`, or else that of its last token
    /// with a precedence. A group of tokens counts as its first token.
    pub fn production_precedence(&self, production: &Production) -> Option<Precedence> {
        // The yacc front end has already applied yacc's own default to each production.
        if production.precedence.is_some() || self.is_yacc {
            return production.precedence;
        }
        production.symbols().rev().find_map(|symbol| self[*self.single_tokens(symbol)?.first()?].precedence)
    }

    /// Returns the precedence with which `token` continues the left-recursive `production`.
    pub fn operator_precedence(&self, production: &Production, token: TokenId) -> Option<Precedence> {
        production.precedence.or(self[token].precedence).or_else(|| self.production_precedence(production))
    }

    /// Returns a copy of `production` for each token of the group that determines its precedence, if
    /// these tokens differ in precedence and the rule is named. Otherwise returns `production` alone.
    pub fn split_by_precedence(&self, production: &Production) -> Vec<Production> {
        for (index, symbol) in production.symbols().enumerate().rev() {
            let Some(tokens) = self.single_tokens(symbol) else { continue };
            if tokens.iter().all(|&token| self[token].precedence.is_none()) {
                continue;
            }
            if let Symbol::Rule(group) = symbol
                && self.is_named(production.rule)
                && tokens.iter().any(|&token| self[token].precedence != self[tokens[0]].precedence)
            {
                return self
                    .bnf
                    .alternatives(group)
                    .map(|operator| production.inline(index, operator))
                    .collect();
            }
            break;
        }
        vec![production.clone()]
    }
}

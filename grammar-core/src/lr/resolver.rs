//! Resolves conflicts by `#[greedy]`, `#[ordered(operators)]` and precedence, in that order.

use super::ordered_operators::{OperandAction, OperandContext, OrderedOperators};
use super::{AugmentedGrammar, Conflict, ItemId, Resolution, StateId};
use crate::diagnostics::SpanId;
use crate::grammar::{
    Associativity, Grammar, Precedence, Production, ProductionId, RuleId, RuleKind, Symbol, SymbolRef,
    TokenId,
};
use crate::util::graph;
use std::cmp::Ordering;
use std::collections::BTreeSet;

/// The data that resolution needs of one state, which all of its conflicts share.
pub struct StateContext {
    /// The greedy symbols that follow the dot in some item of the closure.
    greedy_symbols: Vec<SymbolRef>,
    /// Indexed by token. `Some` if the token continues a left-recursive item, with the precedence that all
    /// such items give it, or `None` inside if they differ or have none.
    operator_precedences: Vec<Option<Option<Precedence>>>,
    /// Set if the state follows an operand of a rule with `#[ordered(operators)]`.
    operand: Option<OperandContext>,
}

/// Computes the `Resolution` of each reduction in a conflict, from the declarations of one grammar.
pub struct ConflictResolver<'a> {
    grammar: &'a Grammar,
    augmented: &'a AugmentedGrammar,
    /// For each rule, its strongly connected component in the graph in which a rule leads to the last
    /// symbols of its productions.
    right_recursion_components: Vec<usize>,
    has_greedy_symbols: bool,
    ordered_operators: OrderedOperators<'a>,
}

impl<'a> ConflictResolver<'a> {
    /// Creates a resolver for the automata of `augmented`.
    pub fn new(grammar: &'a Grammar, augmented: &'a AugmentedGrammar) -> Self {
        let mut last_rules = vec![Vec::new(); augmented.bnf.rules.len()];
        for production in &augmented.bnf.productions {
            last_rules[production.rule.0].extend(last_rule(production).map(|rule| rule.0));
        }
        Self {
            grammar,
            augmented,
            right_recursion_components: graph::compute_components(&last_rules).component_of,
            has_greedy_symbols: augmented.bnf.symbol_refs().any(|symbol_ref| symbol_ref.is_greedy),
            ordered_operators: OrderedOperators::new(grammar, augmented),
        }
    }

    /// Computes the context of the state that has `kernel`.
    pub fn compute_state_context(&self, kernel: &[ItemId]) -> StateContext {
        let augmented = self.augmented;
        let mut greedy_symbols = Vec::new();
        if self.has_greedy_symbols {
            for item in augmented.closure(kernel) {
                if let Some(&next) = augmented.production(item).rhs.get(augmented.items[item].dot)
                    && next.is_greedy
                {
                    greedy_symbols.push(next);
                }
            }
        }
        StateContext {
            greedy_symbols,
            operator_precedences: self.compute_operator_precedences(kernel),
            operand: self.ordered_operators.find_operand_context(kernel),
        }
    }

    /// Builds the conflict of `state` on `token`, with a resolution for each of the `productions` to reduce.
    pub fn resolve_conflict(
        &self,
        context: &StateContext,
        state: StateId,
        token: TokenId,
        has_shift: bool,
        productions: impl Iterator<Item = ProductionId>,
    ) -> Conflict {
        let resolve = |id: ProductionId| {
            (id, self.resolve_reduction(&self.augmented.bnf[id], context, token, has_shift))
        };
        Conflict {
            state,
            token,
            has_shift,
            reductions: productions.map(resolve).collect(),
            is_yacc: self.grammar.is_yacc,
            ordered_rule: context.operand.as_ref().map(|operand| operand.rule),
        }
    }

    /// Resolves the reduction of `production` on `token`. `has_shift` is whether the state also shifts `token`.
    fn resolve_reduction(
        &self,
        production: &Production,
        context: &StateContext,
        token: TokenId,
        has_shift: bool,
    ) -> Resolution {
        if self.ends_greedy_rule_early(production, token)
            || self.find_greedy_symbol(production, context, token).is_some()
        {
            return Resolution::Suppressed;
        }
        if let Some(operand) = &context.operand {
            return match self.ordered_operators.choose_action(operand, production, token) {
                // An empty reduction here starts an operator, as in `expr "not"? "in" expr`.
                Some(OperandAction::Reduce) if production.rhs.is_empty() => Resolution::Suppressed,
                Some(OperandAction::Reduce) if has_shift => Resolution::Reduce,
                Some(OperandAction::Shift) if has_shift => Resolution::Shift,
                Some(OperandAction::Shift) => Resolution::Suppressed,
                _ => Resolution::Unresolved,
            };
        }
        let orders_operators =
            self.grammar.rules.get(production.rule.0).is_some_and(|rule| rule.orders_operators);
        if !has_shift || orders_operators {
            return Resolution::Unresolved;
        }
        self.resolve_by_precedence(production, context, token).unwrap_or(Resolution::Unresolved)
    }

    /// Returns the span of a greedy symbol that consumes `token`, and so suppresses the reduction of
    /// `production`. Only a named rule is suppressed; a synthetic rule that is not greedy is inlined instead.
    pub fn find_greedy_symbol(
        &self,
        production: &Production,
        context: &StateContext,
        token: TokenId,
    ) -> Option<SpanId> {
        if !self.grammar.is_named(production.rule) {
            return None;
        }
        let greedy_symbol = context.greedy_symbols.iter().find(|&&symbol_ref| {
            self.augmented.sets.can_start_with(&[symbol_ref], token.0)
                && !self.can_start_with_empty(symbol_ref.symbol, production, token)
        })?;
        Some(greedy_symbol.span)
    }

    /// Returns true if `production` is empty, and `symbol` can derive its rule followed by `token`. The
    /// reduction is then part of `symbol` itself.
    fn can_start_with_empty(&self, symbol: Symbol, production: &Production, token: TokenId) -> bool {
        let AugmentedGrammar { bnf, sets, .. } = self.augmented;
        let Symbol::Rule(root) = symbol else { return false };
        if !production.rhs.is_empty() {
            return false;
        }
        // A node is a leftmost rule, and whether `token` can follow it within `symbol`.
        let mut stack: Vec<(RuleId, bool)> = vec![(root, false)];
        let mut seen = BTreeSet::new();
        while let Some((rule, is_followed)) = stack.pop() {
            if !seen.insert((rule, is_followed)) {
                continue;
            }
            for alternative in bnf.alternatives(rule) {
                if let [SymbolRef { symbol: Symbol::Rule(first), .. }, rest @ ..] = alternative.rhs.as_slice()
                {
                    let is_first_followed =
                        sets.can_start_with(rest, token.0) || is_followed && sets.is_sequence_nullable(rest);
                    stack.push((*first, is_first_followed));
                }
            }
        }
        seen.contains(&(production.rule, true))
    }

    /// Returns true if `production` ends a greedy option, group or repetition that could consume `token`.
    fn ends_greedy_rule_early(&self, production: &Production, token: TokenId) -> bool {
        let Some(rule) = self.grammar.rules.get(production.rule.0).filter(|rule| rule.is_greedy) else {
            return false;
        };
        let mut continuation: Vec<SymbolRef> = match (&rule.kind, production.rhs.len()) {
            (RuleKind::Repeat(repeat), 1) => repeat.separator.into_iter().chain([repeat.item]).collect(),
            (RuleKind::Repeat(repeat), _) => vec![repeat.item],
            (RuleKind::Optional(_) | RuleKind::Group, 0) => {
                vec![SymbolRef::new(Symbol::Rule(production.rule), production.span)]
            }
            _ => return false,
        };
        for symbol_ref in &mut continuation {
            symbol_ref.symbol = self.grammar.canonical_symbol(symbol_ref.symbol);
        }
        self.augmented.sets.can_start_with(&continuation, token.0)
    }

    /// Returns true if the last symbol of `production` is its own rule, or can end in it.
    fn is_right_recursive(&self, production: &Production) -> bool {
        let components = &self.right_recursion_components;
        last_rule(production).is_some_and(|last| components[last.0] == components[production.rule.0])
    }

    /// Compares the precedence of reducing `production` with that of shifting `token`.
    ///
    /// Returns `None` if one of them has no precedence, or if they are equal without an associativity.
    /// Except in a yacc file, precedence applies only to a right-recursive production.
    pub fn resolve_by_precedence(
        &self,
        production: &Production,
        context: &StateContext,
        token: TokenId,
    ) -> Option<Resolution> {
        let grammar = self.grammar;
        let shift = if grammar.is_yacc {
            grammar[token].precedence?
        } else if self.is_right_recursive(production) {
            context.operator_precedences[token.0].unwrap_or(grammar[token].precedence)?
        } else {
            return None;
        };
        let reduce = grammar.production_precedence(production)?;
        match (shift.rank.cmp(&reduce.rank), shift.associativity) {
            (Ordering::Greater, _) | (Ordering::Equal, Associativity::Right) => Some(Resolution::Shift),
            (Ordering::Less, _) | (Ordering::Equal, Associativity::Left) => Some(Resolution::Reduce),
            (Ordering::Equal, Associativity::None) => Some(Resolution::Error),
            (Ordering::Equal, Associativity::Unspecified) => None,
        }
    }

    /// Computes `StateContext::operator_precedences`.
    fn compute_operator_precedences(&self, kernel: &[ItemId]) -> Vec<Option<Option<Precedence>>> {
        let augmented = self.augmented;
        let mut precedences = vec![None; augmented.bnf.token_count];
        for &item in kernel.iter().filter(|&&item| augmented.is_operator_item(item)) {
            let production = augmented.production(item);
            let mut record_operator = |token: usize| {
                let precedence = self.grammar.operator_precedence(production, TokenId(token));
                let is_consistent = precedences[token].is_none_or(|previous| previous == precedence);
                precedences[token] = Some(if is_consistent { precedence } else { None });
            };
            match augmented.items[item].next_symbol {
                // This common case avoids building a set.
                Some(Symbol::Token(token)) => record_operator(token.0),
                _ => augmented.sets.first_of(&production.rhs[1..]).iter().for_each(record_operator),
            }
        }
        precedences
    }
}

fn last_rule(production: &Production) -> Option<RuleId> {
    production.rhs.last()?.symbol.rule()
}

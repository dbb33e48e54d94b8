//! Applies precedence under `#[ordered(operators)]`. It resolves a conflict only if that rejects no
//! sentence. The other conflicts remain, and the GLR parser chooses among their parses by rank.

use super::{AugmentedGrammar, ItemId};
use crate::analysis::GrammarSets;
use crate::grammar::{Associativity, Grammar, Precedence, Production, RuleId, Symbol, TokenId};
use crate::util::BitSet;
use std::collections::BTreeMap;

/// The token for invalid text. No rule uses it, so it serves as a placeholder symbol.
const PLACEHOLDER: TokenId = TokenId(1);

/// The items of a state that follows an operand of a rule with `#[ordered(operators)]`.
pub struct OperandContext {
    pub rule: RuleId,
    /// The items of which it is the left operand, each with the tokens that can start its operator.
    operators: Vec<(ItemId, BitSet)>,
    /// The precedences of the other items, if it is the right operand of them all. Otherwise empty.
    completed_precedences: Vec<Precedence>,
}

/// What to do with an operand when an operator follows it.
pub enum OperandAction {
    /// The operand belongs to the operator on its left.
    Reduce,
    /// The operand belongs to the following operator.
    Shift,
}

/// Resolves the conflicts of the rules with `#[ordered(operators)]`.
pub struct OrderedOperators<'a> {
    grammar: &'a Grammar,
    augmented: &'a AugmentedGrammar,
    /// For each such rule that is left-recursive and has a right-recursive alternative with a precedence:
    /// its FOLLOW set, without the contribution of its own left recursion.
    outer_follow: BTreeMap<RuleId, BitSet>,
}

/// The precedence ranks by which the GLR parser compares parses that differ in operators.
pub struct OperatorRanks {
    /// The rank of a left-recursive production as an operator.
    pub operator: Option<usize>,
    /// The minimum rank of an operator in the last operand of a right-recursive production.
    pub min_operand: Option<usize>,
}

/// Returns the minimum rank of an operator that can be part of the right operand of a production with
/// `precedence`.
fn min_operand_rank(precedence: Precedence) -> usize {
    precedence.rank + usize::from(precedence.associativity != Associativity::Right)
}

/// Returns the precedence of `production` if its alternative, before any inlining, ends in its own rule.
fn right_recursive_precedence(grammar: &Grammar, production: &Production) -> Option<Precedence> {
    let alternative = &grammar.bnf[production.origin.alternative()?];
    if alternative.rhs.last()?.symbol != Symbol::Rule(production.rule) {
        return None;
    }
    grammar.production_precedence(production)
}

/// Computes the ranks of `production`. Returns `None` if it has neither rank, or if its rule does not have
/// `#[ordered(operators)]`.
pub fn compute_ranks(grammar: &Grammar, production: &Production) -> Option<OperatorRanks> {
    if !grammar.rules.get(production.rule.0)?.orders_operators {
        return None;
    }
    let first_token =
        production.rhs.get(1).and_then(|operator| grammar.single_tokens(operator.symbol)?.first().copied());
    let operator_precedence = match first_token {
        _ if !production.is_left_recursive() => None,
        Some(token) => grammar.operator_precedence(production, token),
        None => grammar.production_precedence(production),
    };
    let operator = operator_precedence.map(|precedence| precedence.rank);
    let min_operand = right_recursive_precedence(grammar, production).map(min_operand_rank);
    (operator.is_some() || min_operand.is_some()).then_some(OperatorRanks { operator, min_operand })
}

/// Computes FOLLOW(`rule`) without the first symbols of the productions for which `is_operator` holds.
pub fn compute_outer_follow(
    augmented: &AugmentedGrammar,
    rule: RuleId,
    is_operator: impl Fn(&Production) -> bool,
) -> BitSet {
    let mut bnf = augmented.bnf.clone();
    for production in &mut bnf.productions {
        if is_operator(production) {
            production.rhs[0].symbol = Symbol::Token(PLACEHOLDER);
        }
    }
    GrammarSets::new(&bnf).follow.swap_remove(rule.0)
}

impl<'a> OrderedOperators<'a> {
    /// Analyses the rules of `grammar` that have `#[ordered(operators)]`.
    pub fn new(grammar: &'a Grammar, augmented: &'a AugmentedGrammar) -> Self {
        let mut outer_follow = BTreeMap::new();
        for rule in grammar.named_rules().filter(|&rule| grammar[rule].orders_operators) {
            let mut alternatives = augmented.bnf.alternatives(rule);
            if alternatives.clone().any(Production::is_left_recursive)
                && alternatives.any(|alternative| right_recursive_precedence(grammar, alternative).is_some())
            {
                let is_operator =
                    |production: &Production| production.rule == rule && production.is_left_recursive();
                outer_follow.insert(rule, compute_outer_follow(augmented, rule, is_operator));
            }
        }
        Self { grammar, augmented, outer_follow }
    }

    /// Returns the context of the state that has `kernel`, if it follows an operand of such a rule.
    pub fn find_operand_context(&self, kernel: &[ItemId]) -> Option<OperandContext> {
        let augmented = self.augmented;
        let operator_items = kernel.iter().copied().filter(|&item| augmented.is_operator_item(item));
        let rule = augmented.production(operator_items.clone().next()?).rule;
        if !self.outer_follow.contains_key(&rule) {
            return None;
        }
        let operators = operator_items
            .map(|item| (item, augmented.sets.first_of(&augmented.production(item).rhs[1..])))
            .collect();
        let completed_precedences: Option<Vec<Precedence>> = kernel
            .iter()
            .filter(|&&item| !augmented.is_operator_item(item))
            .map(|&item| match augmented.items[item].next_symbol {
                None => right_recursive_precedence(self.grammar, augmented.production(item)),
                Some(_) => None,
            })
            .collect();
        Some(OperandContext {
            rule,
            operators,
            completed_precedences: completed_precedences.unwrap_or_default(),
        })
    }

    /// Decides the conflict on `token` for the reduction of `production`. Returns `None` if both actions
    /// may be needed.
    ///
    /// It reduces if every operator that starts with `token` has lower precedence than every completed
    /// item. It shifts if every such operator has higher precedence than `production`, and `token` cannot
    /// follow the rule other than as its operator.
    pub fn choose_action(
        &self,
        operand: &OperandContext,
        production: &Production,
        token: TokenId,
    ) -> Option<OperandAction> {
        let ranks: Vec<usize> = operand
            .operators
            .iter()
            .filter(|(_, first)| first.contains(token.0))
            .map(|&(item, _)| {
                Some(self.grammar.operator_precedence(self.augmented.production(item), token)?.rank)
            })
            .collect::<Option<_>>()?;
        let lowest_rank = *ranks.iter().min()?;
        let highest_rank = *ranks.iter().max()?;
        let completed_ranks =
            operand.completed_precedences.iter().map(|&precedence| min_operand_rank(precedence));
        if completed_ranks.min().is_some_and(|min_rank| highest_rank < min_rank) {
            return Some(OperandAction::Reduce);
        }
        let min_rank = min_operand_rank(right_recursive_precedence(self.grammar, production)?);
        (lowest_rank >= min_rank && !self.outer_follow[&operand.rule].contains(token.0))
            .then_some(OperandAction::Shift)
    }
}

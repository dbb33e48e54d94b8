//! Proves that precedence only regroups operators, and so rejects no sentence.
//!
//! With the productions `E = α E` and `E = E β`, the trees `(α E) β` and `α (E β)` have the same tokens and
//! the same root. An action that is used only to build one of them is redundant beside the other.

use super::context::ConflictContext;
use crate::grammar::{Production, ProductionId, RuleId, Symbol};
use crate::lr::ordered_operators::compute_outer_follow;
use crate::lr::{Action, Conflict, ItemId};
use crate::util::BitSet;
use std::collections::BTreeMap;

/// The rules of a grammar that are interchangeable as operands.
pub struct OperatorForms<'a> {
    context: &'a ConflictContext<'a>,
    /// For each rule whose only use is as a whole alternative, the rule of that alternative. In
    /// `expr = sum | product`, these are `sum` and `product`.
    parents: Vec<Option<RuleId>>,
    /// For each operand rule so far, the tokens that can follow it other than as its operators.
    outer_follow: BTreeMap<RuleId, BitSet>,
}

impl<'a> OperatorForms<'a> {
    /// Analyses the productions of `context`.
    pub fn new(context: &'a ConflictContext<'a>) -> Self {
        let bnf = &context.augmented.bnf;
        let mut use_counts = vec![0; bnf.rules.len()];
        let mut parents = vec![None; bnf.rules.len()];
        for production in &bnf.productions {
            for (_, rule) in production.rhs_rules() {
                use_counts[rule.0] += 1;
                parents[rule.0] =
                    (use_counts[rule.0] == 1 && production.rhs.len() == 1).then_some(production.rule);
            }
        }
        Self { context, parents, outer_follow: BTreeMap::new() }
    }

    /// Returns whether `production` occurs exactly where `operand` can.
    fn is_form_of(&self, production: &Production, operand: RuleId) -> bool {
        // The chain has no cycle, since every rule is reachable from a start rule.
        std::iter::successors(Some(production.rule), |rule| self.parents[rule.0]).any(|rule| rule == operand)
    }

    /// Returns whether `production` is `E = E β`, where `E` is `operand`.
    fn is_operator(&self, production: &Production, operand: RuleId) -> bool {
        production.rhs.first().is_some_and(|first| first.symbol == Symbol::Rule(operand))
            && self.is_form_of(production, operand)
    }

    /// Returns true only if every input that `action` leads to is also accepted through the opposite action.
    /// `action` is the shift of `conflict`, or its `reduction`.
    pub fn is_redundant(&mut self, conflict: &Conflict, reduction: ProductionId, action: Action) -> bool {
        let context = self.context;
        let augmented = context.augmented;
        let reduced = &augmented.bnf[reduction];
        let Some(operand) = reduced.rhs.last().and_then(|last| last.symbol.rule()) else { return false };
        if !self.is_form_of(reduced, operand) {
            return false;
        }
        if let Action::Shift(_) = action {
            // Any other item could need the operator inside its own operand.
            let is_operator_item = |item: ItemId| {
                augmented.items[item].dot == 1 && self.is_operator(augmented.production(item), operand)
            };
            let final_item = context.final_item(reduction);
            let kernel = &context.table.automaton[conflict.state].kernel;
            return kernel.iter().all(|&item| item == final_item || is_operator_item(item));
        }
        if !self.outer_follow.contains_key(&operand) {
            let follow =
                compute_outer_follow(augmented, operand, |production| self.is_operator(production, operand));
            self.outer_follow.insert(operand, follow);
        }
        !self.outer_follow[&operand].contains(conflict.token.0)
    }
}

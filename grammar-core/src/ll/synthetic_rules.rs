//! Plans groups, options and repetitions, and inlines the leading rule of a branch.

use super::RulePlan;
use super::branch::Branch;
use super::planner::{Planner, Scope};
use crate::analysis::ll1::Ll1Conflict;
use crate::grammar::{Production, RuleId, RuleKind};
use crate::util::BitSet;

/// The limit on nested expansions of leading rules.
const MAX_EXPANSION_DEPTH: usize = 24;
/// The limit on the expansions for one named rule is this plus the number of rules in the grammar.
const MAX_EXTRA_EXPANSIONS: usize = 200;

impl Planner<'_> {
    /// Plans a group, option or repetition that is parsed as a unit. Fails if it cannot make its own
    /// decisions with one token of lookahead. Does nothing for a named rule. Results are memoized.
    fn plan_synthetic_rule(&mut self, rule: RuleId) -> Result<(), Ll1Conflict> {
        if self.grammar.is_named(rule) {
            return Ok(());
        }
        if let Some(result) = self.synthetic_results.get(&rule) {
            return result.clone();
        }
        // The code of a synthetic rule is emitted at its use, so a recursive request must fail.
        let recursion_conflict = self.make_first_follow_conflict(rule, self.sets.first[rule.0].clone());
        self.synthetic_results.insert(rule, Err(recursion_conflict));
        let result = self.plan_synthetic_rule_uncached(rule);
        self.synthetic_results.insert(rule, result.clone());
        result
    }

    /// Returns a conflict on `tokens` between the first and the last alternative of the synthetic `rule`.
    fn make_first_follow_conflict(&self, rule: RuleId, tokens: BitSet) -> Ll1Conflict {
        let alternatives = &self.grammar.bnf.rules[rule.0];
        let productions = [alternatives[0], alternatives[alternatives.len() - 1]];
        Ll1Conflict { rule, productions, tokens, is_first_follow: true }
    }

    /// Plans the group, option or repetition `rule`, or returns its LL(1) conflict.
    fn plan_synthetic_rule_uncached(&mut self, rule: RuleId) -> Result<(), Ll1Conflict> {
        let grammar = self.grammar;
        let sets = self.sets;
        // The rules that decide whether to continue or to stop.
        let mut decisions = vec![rule];
        let mut operands = Vec::new();
        match &grammar[rule].kind {
            RuleKind::Optional(item) => operands.push(*item),
            RuleKind::Repeat(repeat) => {
                decisions.push(repeat.tail);
                if repeat.trailing {
                    let after_separator = grammar.bnf[grammar.bnf.rules[repeat.tail.0][0]].rhs[1];
                    decisions.extend(after_separator.symbol.rule());
                }
                operands.push(repeat.item);
                operands.extend(repeat.separator);
            }
            _ => {
                let branches = self.inlined.alternatives(rule).cloned().map(Branch::new).collect();
                let body =
                    self.plan_block(branches, Scope { rule, follow: &sets.follow[rule.0], depth: 0 })?;
                self.plan.insert(rule, RulePlan { body, operator_loop: None });
                return Ok(());
            }
        }
        for decision in decisions {
            if sets.nullable[decision.0] && !grammar[rule].is_greedy {
                let conflicting = sets.first[decision.0].intersection(&self.local_follow[decision.0]);
                if !conflicting.is_empty() {
                    return Err(self.make_first_follow_conflict(decision, conflicting));
                }
            }
        }
        let mut operand_rules = operands.iter().filter_map(|operand| operand.symbol.rule());
        operand_rules.try_for_each(|operand| self.plan_synthetic_rule(operand))
    }

    /// Inlines each leading synthetic rule of `branches` that cannot be planned as a unit, until none is
    /// left. Preserves the order of the branches.
    pub fn inline_conflicting_heads(
        &mut self,
        branches: Vec<Branch>,
        scope: Scope<'_>,
    ) -> Result<Vec<Branch>, Ll1Conflict> {
        let mut finished = Vec::new();
        let mut stack = branches;
        stack.reverse();
        while let Some(branch) = stack.pop() {
            if let Some(rule) = branch.head_rule()
                && let Err(conflict) = self.plan_synthetic_rule(rule)
            {
                stack.extend(self.expand_head(&branch, scope).ok_or(conflict)?.into_iter().rev());
            } else {
                finished.push(branch);
            }
        }
        Ok(finished)
    }

    /// Returns a copy of `branch` for each alternative of its leading rule, with that alternative inlined.
    ///
    /// Returns `None` if it does not start with a named rule, group or option, if inlining would change the
    /// meaning of `#[greedy]`, or if a limit on expansions is reached.
    pub fn expand_head(&mut self, branch: &Branch, scope: Scope<'_>) -> Option<Vec<Branch>> {
        let grammar = self.grammar;
        let head = branch.head()?;
        let rule = head.symbol.rule()?;
        if scope.depth >= MAX_EXPANSION_DEPTH
            || self.expansion_count >= MAX_EXTRA_EXPANSIONS + grammar.rules.len()
            || !self.sets.can_inline_greedy(&grammar.bnf, head)
        {
            return None;
        }
        self.expansion_count += 1;
        let alternatives = self.inlined.alternatives(rule);
        match grammar[rule].kind {
            RuleKind::Named => {
                let has_loop = alternatives.clone().any(Production::is_left_recursive);
                let seeds = alternatives.filter(|alternative| !alternative.is_left_recursive());
                Some(seeds.map(|seed| branch.inline_named_head(head, seed, has_loop)).collect())
            }
            // Once inlined, a nullable greedy symbol would have no priority over the symbols after it.
            RuleKind::Group | RuleKind::Optional(_) if !head.is_greedy || !self.sets.nullable[rule.0] => {
                Some(
                    alternatives.map(|alternative| branch.inline_synthetic_head(head, alternative)).collect(),
                )
            }
            _ => None,
        }
    }
}

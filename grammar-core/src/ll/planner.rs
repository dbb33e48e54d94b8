//! Plans a named rule: removes its direct left recursion, and left-factors its branches into blocks.

use super::branch::Branch;
use super::{Block, BlockEnd, Continuation, DescentPlan, OperatorLoop, RulePlan, Step};
use crate::analysis::ll1::Ll1Conflict;
use crate::analysis::{GrammarSets, compute_left_corners};
use crate::grammar::{Bnf, Grammar, Production, ProductionId, ProductionOrigin, RuleId, Symbol, TokenId};
use crate::util::BitSet;
use std::collections::BTreeMap;

/// Identifies one of the productions that an alternative becomes when its synthetic rules are inlined: the
/// alternative, and the number of symbols.
type VariantKey = (Option<ProductionId>, usize);

fn to_variant_key(origin: &ProductionOrigin) -> VariantKey {
    (origin.alternative(), origin.symbol_count())
}

/// The inputs, the caches and the partial result of planning a grammar.
pub struct Planner<'a> {
    pub grammar: &'a Grammar,
    pub sets: &'a GrammarSets,
    /// The productions with the `#[inline]` rules inlined.
    pub inlined: &'a Bnf,
    /// The left-corner graph of `inlined`.
    pub left_corners: Vec<Vec<usize>>,
    /// For each rule, the tokens that can follow it before an enclosing named rule ends. Those that follow
    /// it only by its own left recursion are excluded.
    pub local_follow: Vec<BitSet>,
    pub plan: DescentPlan,
    /// For each planned variant, whether it ends in a tail call in every block that has it.
    tail_calls: BTreeMap<VariantKey, bool>,
    /// The memoized results of `plan_synthetic_rule`.
    pub synthetic_results: BTreeMap<RuleId, Result<(), Ll1Conflict>>,
    /// The number of leading rules that were inlined for the current named rule.
    pub expansion_count: usize,
}

/// The context in which branches are planned.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    /// The named rule or group to which the branches belong.
    pub rule: RuleId,
    /// FOLLOW(`rule`).
    pub follow: &'a BitSet,
    /// The number of nested expansions of leading rules on the path to these branches.
    pub depth: usize,
}

impl<'a> Planner<'a> {
    /// Creates a planner with an empty plan. `inlined` is `grammar.to_inlined_bnf()`.
    pub fn new(grammar: &'a Grammar, sets: &'a GrammarSets, inlined: &'a Bnf) -> Self {
        let local_follow = sets.compute_follow_where(
            inlined,
            |production, index| index > 0 || !production.is_left_recursive(),
            |rule| !grammar.is_named(rule),
        );
        Self {
            grammar,
            sets,
            inlined,
            left_corners: compute_left_corners(inlined, sets),
            local_follow,
            plan: DescentPlan::new(),
            tail_calls: BTreeMap::new(),
            synthetic_results: BTreeMap::new(),
            expansion_count: 0,
        }
    }

    /// Adds `rule`, and the groups that it uses, to the plan.
    pub fn plan_named_rule(&mut self, rule: RuleId) -> Result<(), Ll1Conflict> {
        let grammar = self.grammar;
        let sets = self.sets;
        self.expansion_count = 0;
        let (left_recursive, others): (Vec<Branch>, Vec<Branch>) = grammar
            .bnf
            .alternatives(rule)
            .flat_map(|alternative| grammar.expand_production(alternative))
            .flat_map(|production| expose_tail_calls(grammar, sets, production))
            .map(Branch::new)
            .partition(|branch| branch.production.is_left_recursive());
        let scope = Scope { rule, follow: &sets.follow[rule.0], depth: 0 };
        let body = self.plan_block(others, scope)?;
        let operator_loop = if left_recursive.is_empty() {
            None
        } else {
            Some(self.plan_operator_loop(&left_recursive, scope)?)
        };
        self.plan.insert(rule, RulePlan { body, operator_loop });
        Ok(())
    }

    /// Returns true if the production with this `origin` was planned, and only as a tail call.
    pub fn is_always_tail_call(&self, origin: &ProductionOrigin) -> bool {
        self.tail_calls.get(&to_variant_key(origin)) == Some(&true)
    }

    /// Plans the loop for the left-recursive `branches`. Fails if one of their operators can also follow
    /// the rule within a production that uses it.
    fn plan_operator_loop(
        &mut self,
        branches: &[Branch],
        scope: Scope<'_>,
    ) -> Result<OperatorLoop, Ll1Conflict> {
        let mut tokens = self.sets.empty_token_set();
        let mut precedences = BTreeMap::new();
        for branch in branches {
            let rest = &branch.production.rhs[1..];
            let operators = self.sets.first_of(rest);
            let conflicting = operators.intersection(&self.local_follow[scope.rule.0]);
            if !conflicting.is_empty() {
                return Err(Ll1Conflict {
                    rule: scope.rule,
                    productions: [branch.alternative(); 2],
                    tokens: conflicting,
                    is_first_follow: true,
                });
            }
            // A greedy operator gets no precedence, so that it always continues the loop.
            if !rest.first().is_some_and(|operator| operator.is_greedy) {
                for token in operators.iter().map(TokenId) {
                    if let Some(precedence) = self.grammar.operator_precedence(&branch.production, token) {
                        precedences.insert(token, precedence);
                    }
                }
            }
            tokens.union_with(&operators);
        }
        let block = self.plan_block(branches.iter().map(Branch::without_first_step).collect(), scope)?;
        Ok(OperatorLoop { block, tokens, precedences })
    }

    /// Computes the union of the continuations of `branches`.
    pub fn compute_continuation(&self, branches: &[Branch]) -> Continuation {
        let mut first = self.sets.empty_token_set();
        let mut later = self.sets.empty_token_set();
        let mut nullable = false;
        for branch in branches {
            let mut is_prefix_nullable = true;
            for step in &branch.steps {
                let tokens = if is_prefix_nullable { &mut first } else { &mut later };
                match step {
                    Step::Symbol(symbol_ref) => {
                        is_prefix_nullable &= self.sets.add_first(&[*symbol_ref], tokens)
                    }
                    Step::Build(_) => {}
                    Step::Resume(rule) => {
                        for production in self.inlined.alternatives(*rule) {
                            if production.is_left_recursive() {
                                self.sets.add_first(&production.rhs[1..], tokens);
                            }
                        }
                    }
                }
            }
            nullable |= is_prefix_nullable;
        }
        Continuation { first, nullable, later }
    }

    /// Plans `branches` as their common prefix, followed by a choice, a tail call or the end of the rule.
    pub fn plan_block(&mut self, mut branches: Vec<Branch>, scope: Scope<'_>) -> Result<Block, Ll1Conflict> {
        let mut steps = Vec::new();
        loop {
            branches = self.inline_conflicting_heads(branches, scope)?;
            if let [branch] = branches.as_slice() {
                if branch.steps.is_empty() {
                    return Ok(Block { steps, end: BlockEnd::Done });
                }
                if let [Step::Symbol(last), Step::Build(origin)] = branch.steps.as_slice()
                    && last.symbol == Symbol::Rule(scope.rule)
                    && origin.symbol_count() > 1
                    && origin.alternative() == Some(branch.alternative())
                {
                    self.tail_calls.entry(to_variant_key(origin)).or_insert(true);
                    let precedence = self.grammar.production_precedence(&branch.production);
                    return Ok(Block {
                        steps,
                        end: BlockEnd::TailCall { derivation: origin.clone(), precedence },
                    });
                }
            }
            if !branches.iter().all(|branch| branch.has_same_first_step(&branches[0], self.grammar)) {
                return Ok(Block { steps, end: BlockEnd::Choice(self.plan_choice(branches, scope)?) });
            }
            let step = select_common_step(&branches);
            if let Step::Build(origin) = &step {
                self.tail_calls.insert(to_variant_key(origin), false);
            }
            branches = branches.iter().map(Branch::without_first_step).collect();
            steps.push((step, self.compute_continuation(&branches)));
        }
    }
}

/// Returns the first step of `branches`, which are equivalent in it. Among structurally equal symbols, one
/// whose value is used represents all.
fn select_common_step(branches: &[Branch]) -> Step {
    match branches.iter().filter_map(Branch::head).max_by_key(|head| head.is_value_used) {
        Some(head) => Step::Symbol(head),
        None => branches[0].steps[0].clone(),
    }
}

/// Inlines the last group or option of `production`, recursively, if it can end in the production's own
/// rule. That use of the rule then becomes a tail call.
fn expose_tail_calls(grammar: &Grammar, sets: &GrammarSets, production: Production) -> Vec<Production> {
    if let Some(&last) = production.rhs.last()
        && let Symbol::Rule(last_rule) = last.symbol
        && last_rule != production.rule
        && sets.can_inline_greedy(&grammar.bnf, last)
        && grammar.can_end_with(&production.rhs, production.rule)
    {
        let mut variants = Vec::new();
        for inner in grammar.expand_alternatives(last_rule) {
            let variant = production.inline(production.rhs.len() - 1, &inner);
            if inner.rhs.is_empty() {
                variants.push(variant);
            } else {
                variants.extend(expose_tail_calls(grammar, sets, variant));
            }
        }
        return variants;
    }
    vec![production]
}

//! Plans recursive descent: for each rule, a tree of steps and of choices on one token of lookahead.
//!
//! An LL(1) grammar is planned as it is written. For other grammars, the planner left-factors common
//! prefixes, inlines leading rules until one token decides, and turns direct left recursion into a loop.
//! A tail call of a rule to itself is deferred on an explicit stack, which also gives precedence climbing.
//!
//! Where a plan could either consume a token or end a rule, it consumes the token. The LR(1) table must
//! have resolved each such conflict as a shift, or by a precedence that the loop applies too.

mod branch;
mod choices;
mod planner;
mod synthetic_rules;

use crate::analysis::ll1::Violation;
use crate::analysis::{GrammarSets, compute_indirect_left_corners};
use crate::grammar::{
    Associativity, Bnf, Grammar, Precedence, ProductionId, ProductionOrigin, RuleId, RuleKind, Symbol,
    SymbolRef, TokenId,
};
use crate::lr::{AugmentedGrammar, LrTable, Resolution};
use crate::util::{BitSet, graph};
use planner::Planner;
use std::collections::{BTreeMap, BTreeSet};

/// One operation of a rule function.
#[derive(Clone)]
pub enum Step {
    /// Parses a symbol, which produces a value.
    Symbol(SymbolRef),
    /// Reduces the last values to one, which ends a named rule or a group.
    Build(ProductionOrigin),
    /// Runs the operator loop of a left-recursive rule, with the last value as its left operand.
    Resume(RuleId),
}

/// The tokens that can occur after a point in a plan, up to the end of its rule.
#[derive(Clone)]
pub struct Continuation {
    /// FIRST of the remaining steps.
    pub first: BitSet,
    /// The remaining steps can match the empty string.
    pub nullable: bool,
    /// The union of the FIRST sets of the steps after the first non-nullable one.
    pub later: BitSet,
}

/// A sequence of steps without a decision, like a basic block.
pub struct Block {
    /// Each step, with the continuation after it.
    pub steps: Vec<(Step, Continuation)>,
    pub end: BlockEnd,
}

/// What follows the steps of a `Block`.
pub enum BlockEnd {
    /// The rule is complete.
    Done,
    /// The lookahead selects the next block.
    Choice(Choice),
    /// The last symbol is the rule itself. Building the value of `derivation` is deferred until that
    /// operand is complete.
    TailCall { derivation: ProductionOrigin, precedence: Option<Precedence> },
}

/// A decision on one token of lookahead.
pub struct Choice {
    pub continuation: Continuation,
    /// Each block, with the tokens that select it. If the choice is nullable, so is the last block.
    pub arms: Vec<(BitSet, Block)>,
}

/// The plan of one named rule or group.
pub struct RulePlan {
    /// The alternatives that are not left-recursive.
    pub body: Block,
    /// The left-recursive alternatives, if there are any.
    pub operator_loop: Option<OperatorLoop>,
}

/// The loop that replaces direct left recursion.
pub struct OperatorLoop {
    /// One iteration. Its first value is the left operand, which is already parsed.
    pub block: Block,
    /// The tokens that start an iteration.
    pub tokens: BitSet,
    /// The precedence of each operator. A token without one always continues the loop.
    pub precedences: BTreeMap<TokenId, Precedence>,
}

/// The plans of the named rules and the groups.
pub type DescentPlan = BTreeMap<RuleId, RulePlan>;

/// A reason why a grammar has no descent plan.
pub enum DescentError {
    /// Left recursion or a conflict that no transformation removes.
    Ll1(Violation),
    /// Precedence ends the production before the token, in a way that only an LR parser can apply.
    Precedence(ProductionId, TokenId),
}

/// Returns the left binding power of an operator, as in Pratt parsing. The operator extends an operand if
/// this exceeds the `right_binding_power` of the alternative to which the operand belongs.
pub fn left_binding_power(precedence: Precedence) -> usize {
    2 * precedence.rank + 1
}

/// Returns the binding power of an alternative on its last operand. It is 0 without a precedence.
pub fn right_binding_power(precedence: Option<Precedence>) -> usize {
    precedence.map_or(0, |precedence| {
        left_binding_power(precedence) - usize::from(precedence.associativity == Associativity::Right)
    })
}

/// Plans all reachable rules. `table` is the LR(1) table of `augmented`, without unresolved conflicts.
pub fn plan_descent(
    grammar: &Grammar,
    sets: &GrammarSets,
    augmented: &AugmentedGrammar,
    table: &LrTable,
) -> Result<DescentPlan, Vec<DescentError>> {
    let inlined = grammar.to_inlined_bnf();
    fail_on_any(check_indirect_left_recursion(&inlined, sets))?;
    let mut planner = Planner::new(grammar, sets, &inlined);
    let conflicts = find_called_rules(grammar, &inlined)
        .into_iter()
        .filter_map(|rule| planner.plan_named_rule(rule).err());
    fail_on_any(conflicts.map(Violation::Conflict).map(DescentError::Ll1).collect())?;
    fail_on_any(check_precedence(&planner, augmented, table))?;
    Ok(planner.plan)
}

fn fail_on_any(errors: Vec<DescentError>) -> Result<(), Vec<DescentError>> {
    if errors.is_empty() { Ok(()) } else { Err(errors) }
}

/// Returns the named rules that need a function: those that are reachable in `inlined`, and the inline
/// rules that are the item of a reachable option, since an option always calls its item.
fn find_called_rules(grammar: &Grammar, inlined: &Bnf) -> BTreeSet<RuleId> {
    let mut rules = BTreeSet::new();
    for rule in inlined.find_reachable_rules().iter().map(RuleId) {
        match grammar[rule].kind {
            RuleKind::Named => rules.insert(rule),
            RuleKind::Optional(SymbolRef { symbol: Symbol::Rule(item), .. }) if grammar[item].is_inline => {
                rules.insert(item)
            }
            _ => continue,
        };
    }
    rules
}

/// Returns an error for each set of reachable rules with indirect or hidden left recursion.
fn check_indirect_left_recursion(bnf: &Bnf, sets: &GrammarSets) -> Vec<DescentError> {
    let left_corners = compute_indirect_left_corners(bnf, sets);
    let components = graph::compute_components(&left_corners).component_of;
    let mut reported_components = BitSet::new(left_corners.len());
    graph::find_cyclic_nodes(&left_corners)
        .intersection(&bnf.find_reachable_rules())
        .iter()
        .filter(|&rule| reported_components.insert(components[rule]))
        .filter_map(|rule| graph::find_shortest_cycle(&left_corners, rule))
        .map(|cycle| DescentError::Ll1(Violation::LeftRecursion(cycle)))
        .collect()
}

/// Returns an error for each alternative for which `table` resolves a conflict against the shift, unless
/// the plan does the same: the alternative ends in a tail call, and the token is an operator of its loop.
fn check_precedence(
    planner: &Planner<'_>,
    augmented: &AugmentedGrammar,
    table: &LrTable,
) -> Vec<DescentError> {
    let mut unsupported: BTreeMap<ProductionId, TokenId> = BTreeMap::new();
    for conflict in &table.conflicts {
        for &(production, resolution) in &conflict.reductions {
            if !matches!(resolution, Resolution::Reduce | Resolution::Error) {
                continue;
            }
            let production = &augmented.bnf[production];
            let is_loop_operator = planner
                .plan
                .get(&production.rule)
                .and_then(|plan| plan.operator_loop.as_ref())
                .is_some_and(|operator_loop| operator_loop.precedences.contains_key(&conflict.token));
            if !is_loop_operator || !planner.is_always_tail_call(&production.origin) {
                let first_alternative = planner.grammar.bnf.rules[production.rule.0][0];
                let alternative = production.origin.alternative().unwrap_or(first_alternative);
                unsupported.entry(alternative).or_insert(conflict.token);
            }
        }
    }
    unsupported.into_iter().map(|(alternative, token)| DescentError::Precedence(alternative, token)).collect()
}

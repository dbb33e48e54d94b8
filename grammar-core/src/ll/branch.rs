//! A partly planned alternative, and the rewrites that the planner applies to it.

use super::Step;
use crate::grammar::{Grammar, Production, ProductionId, RuleId, SymbolRef};

/// The steps that remain of one alternative, like an LR item.
#[derive(Clone)]
pub struct Branch {
    pub steps: Vec<Step>,
    /// The production from which the branch started: an alternative, with any trailing group inlined.
    pub production: Production,
}

impl Branch {
    /// Creates the branch that parses all of `production` and builds its value.
    pub fn new(production: Production) -> Self {
        Self { steps: to_steps(production.rhs.clone(), &production), production }
    }

    /// Returns the alternative, as it is written in the grammar, from which the branch started.
    pub fn alternative(&self) -> ProductionId {
        self.production.origin.alternative().expect("a branch starts from an alternative of the grammar")
    }

    /// Returns the symbol of the first step, if that step parses one.
    pub fn head(&self) -> Option<SymbolRef> {
        self.steps.first().and_then(as_symbol)
    }

    /// Returns the rule of the first step, if that step parses one.
    pub fn head_rule(&self) -> Option<RuleId> {
        self.head()?.symbol.rule()
    }

    /// Returns the symbols that the steps parse.
    pub fn symbols(&self) -> impl Iterator<Item = SymbolRef> {
        self.steps.iter().filter_map(as_symbol)
    }

    /// Returns the branch that remains after the first step.
    pub fn without_first_step(&self) -> Self {
        Self { steps: self.steps[1..].to_vec(), production: self.production.clone() }
    }

    /// Returns true if both branches have a first step, and these are equal up to structurally equal
    /// synthetic rules.
    pub fn has_same_first_step(&self, other: &Self, grammar: &Grammar) -> bool {
        match (self.steps.first(), other.steps.first()) {
            (Some(Step::Symbol(left)), Some(Step::Symbol(right))) => {
                grammar.canonical_symbol(left.symbol) == grammar.canonical_symbol(right.symbol)
            }
            (Some(Step::Build(left)), Some(Step::Build(right))) => left == right,
            (Some(Step::Resume(left)), Some(Step::Resume(right))) => left == right,
            _ => false,
        }
    }

    /// Returns the branch with `head`, its leading named rule, replaced by the steps of `alternative`. With
    /// `has_loop`, the operator loop of that rule follows them.
    pub fn inline_named_head(&self, head: SymbolRef, alternative: &Production, has_loop: bool) -> Self {
        let mut steps = to_steps(alternative.rhs_for_inlining(head), alternative);
        if has_loop {
            steps.push(Step::Resume(alternative.rule));
        }
        steps.extend_from_slice(&self.steps[1..]);
        Self { steps, production: self.production.clone() }
    }

    /// Returns the branch with `head`, its leading synthetic rule, replaced by the symbols of `alternative`.
    ///
    /// No `Build` step is added, since that would force an early decision. The step that would have
    /// consumed the value of `head` builds that value too.
    pub fn inline_synthetic_head(&self, head: SymbolRef, alternative: &Production) -> Self {
        let mut rest = self.steps[1..].to_vec();
        // The number of values on the stack above that of `head`.
        let mut values_above = 0;
        for step in &mut rest {
            match step {
                Step::Symbol(_) => values_above += 1,
                Step::Build(origin) if origin.symbol_count() > values_above => {
                    origin.replace_symbol(origin.symbol_count() - 1 - values_above, &alternative.origin);
                    break;
                }
                Step::Build(origin) => values_above = values_above + 1 - origin.symbol_count(),
                Step::Resume(_) => {}
            }
        }
        let steps = alternative.rhs_for_inlining(head).into_iter().map(Step::Symbol).chain(rest).collect();
        Self { steps, production: self.production.clone() }
    }
}

fn as_symbol(step: &Step) -> Option<SymbolRef> {
    if let Step::Symbol(symbol_ref) = step { Some(*symbol_ref) } else { None }
}

/// Returns the steps that parse `symbols` and then build the value of `production`.
fn to_steps(symbols: Vec<SymbolRef>, production: &Production) -> Vec<Step> {
    symbols.into_iter().map(Step::Symbol).chain([Step::Build(production.origin.clone())]).collect()
}

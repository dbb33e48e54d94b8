//! Finds the alternatives that `#[greedy]` leaves without any input.
//!
//! A data-flow analysis computes, for each GOTO transition, the lookaheads with which the parser can take
//! it. It over-approximates, so an alternative that it never reduces is certain to match no input.

use super::context::ConflictContext;
use super::greedy::SuppressedReduction;
use crate::diagnostics::SpanId;
use crate::grammar::{ProductionId, ProductionOrigin, RuleId, RuleKind, Symbol};
use crate::lr::StateId;
use crate::util::BitSet;
use std::collections::{BTreeMap, BTreeSet};

/// The maximum number of productions that one analysis follows through the automaton.
const MAX_STEPS: usize = 1_000_000;

/// An alternative that matches no input because of a `#[greedy]`.
pub struct DeadAlternative {
    /// A production of `Grammar::bnf`.
    pub alternative: ProductionId,
    /// The span of the greedy symbol.
    pub greedy_span: SpanId,
    /// The named rule in which the greedy symbol is written.
    pub greedy_rule: RuleId,
}

impl ConflictContext<'_> {
    /// Returns at most one dead alternative for each greedy symbol whose rule lacks `#[allow(suspicious)]`.
    pub fn find_dead_alternatives(&self) -> Vec<DeadAlternative> {
        let grammar = self.grammar;
        let mut greedy_rules: BTreeMap<SpanId, RuleId> = BTreeMap::new();
        for production in &grammar.bnf.productions {
            let owner = grammar[production.rule].owner;
            for symbol_ref in &production.rhs {
                if symbol_ref.is_greedy && !grammar[owner].allow_suspicious {
                    greedy_rules.insert(symbol_ref.span, owner);
                }
            }
        }
        if greedy_rules.is_empty() {
            return Vec::new();
        }
        let (mut suppressed, mut restored): (Vec<_>, Vec<_>) = self
            .find_suppressed_reductions()
            .into_iter()
            .partition(|reduction| greedy_rules.contains_key(&reduction.greedy_span));
        let mut dead = self.compute_dead_alternatives(&restored);
        let mut results = Vec::new();
        // A greedy symbol is the cause of the alternatives that come to life when it is disabled.
        for (greedy_span, greedy_rule) in greedy_rules {
            if dead.is_empty() {
                break;
            }
            restored.extend(suppressed.extract_if(.., |reduction| reduction.greedy_span == greedy_span));
            let still_dead = self.compute_dead_alternatives(&restored);
            let revived: Vec<ProductionId> = dead.difference(&still_dead).copied().collect();
            let uses_revived_rule = |&id: &ProductionId| {
                let mut rules = grammar.bnf[id].rhs_rules();
                rules.any(|(_, rule)| revived.iter().any(|&other| grammar.bnf[other].rule == rule))
            };
            if let Some(alternative) = revived.iter().copied().min_by_key(uses_revived_rule) {
                results.push(DeadAlternative { alternative, greedy_span, greedy_rule });
            }
            dead = still_dead;
        }
        results
    }

    /// Returns the alternatives of named rules and groups that the table never reduces, even with the
    /// `restored` reductions. The result is empty if the analysis exceeds `MAX_STEPS`.
    fn compute_dead_alternatives(&self, restored: &[SuppressedReduction<'_>]) -> BTreeSet<ProductionId> {
        let grammar = self.grammar;
        let Some(reduced) = LookaheadFlow::new(self, restored).compute_reduced_productions() else {
            return BTreeSet::new();
        };
        let mut dead = BTreeSet::new();
        let mut live = BTreeSet::new();
        for (index, production) in self.augmented.bnf.productions.iter().enumerate() {
            collect_alternatives(
                &production.origin,
                if reduced.contains(index) { &mut live } else { &mut dead },
            );
        }
        dead.retain(|id| {
            let rule = &grammar[grammar.bnf[*id].rule];
            !live.contains(id)
                && matches!(rule.kind, RuleKind::Named | RuleKind::Group)
                && !grammar[rule.owner].allow_suspicious
        });
        dead
    }
}

/// Adds the source alternatives in `origin` to `alternatives`.
fn collect_alternatives(origin: &ProductionOrigin, alternatives: &mut BTreeSet<ProductionId>) {
    if let ProductionOrigin::Alternative(id, children) = origin {
        alternatives.insert(*id);
        for child in children {
            collect_alternatives(child, alternatives);
        }
    }
}

/// The state of the data-flow analysis.
struct LookaheadFlow<'a> {
    context: &'a ConflictContext<'a>,
    /// For each state, the lookahead set of each of its reductions.
    reduction_lookaheads: Vec<Vec<BitSet>>,
    all_tokens: BitSet,
    /// For each state, the lookaheads with which it can be on top of the stack.
    state_lookaheads: Vec<BitSet>,
    /// For each state and each of its transitions that is a GOTO, the lookaheads with which it is taken.
    goto_lookaheads: Vec<Vec<Option<BitSet>>>,
}

impl<'a> LookaheadFlow<'a> {
    fn new(context: &'a ConflictContext<'a>, restored: &[SuppressedReduction<'_>]) -> Self {
        let ConflictContext { augmented, table, .. } = context;
        let mut reduction_lookaheads: Vec<Vec<BitSet>> =
            table.rows.iter().map(|row| row.lookaheads.clone()).collect();
        for SuppressedReduction { conflict, reduction, .. } in restored {
            if let Some(index) =
                table.automaton[conflict.state].reductions.iter().position(|id| id == reduction)
            {
                reduction_lookaheads[conflict.state.0][index].insert(conflict.token.0);
            }
        }
        let mut all_tokens = augmented.sets.empty_token_set();
        for token in 0..augmented.bnf.token_count {
            all_tokens.insert(token);
        }
        let mut state_lookaheads = vec![augmented.sets.empty_token_set(); table.state_count()];
        state_lookaheads[..augmented.bnf.start_rules.len()].fill(all_tokens.clone());
        let goto_lookaheads =
            table.automaton.states.iter().map(|state| vec![None; state.transitions.len()]).collect();
        Self { context, reduction_lookaheads, all_tokens, state_lookaheads, goto_lookaheads }
    }

    /// Iterates to a fixed point, and returns the indices of the productions that can be reduced. Returns
    /// `None` if that takes more than `MAX_STEPS`.
    fn compute_reduced_productions(mut self) -> Option<BitSet> {
        let ConflictContext { augmented, table, .. } = *self.context;
        let bnf = &augmented.bnf;
        let mut reduced = BitSet::new(bnf.productions.len());
        // The start productions have no GOTO, and come last.
        let mut unreduced_count = bnf.productions.len() - bnf.start_rules.len();
        let mut step_count = 0;
        let mut has_changed = true;
        while has_changed {
            has_changed = false;
            for state in table.automaton.state_ids() {
                if unreduced_count == 0 {
                    return Some(reduced);
                }
                if self.state_lookaheads[state.0].is_empty() {
                    continue;
                }
                for (index, transition) in table.automaton[state].transitions.iter().enumerate().rev() {
                    let target = transition.target.0;
                    let Some(rule) = transition.column.checked_sub(bnf.token_count) else {
                        if self.can_shift(state, &self.state_lookaheads[state.0], transition.column) {
                            has_changed |= self.state_lookaheads[target].union_with(&self.all_tokens);
                        }
                        continue;
                    };
                    for &production in &bnf.rules[rule] {
                        step_count += 1;
                        let Some(tokens) = self.follow_production(state, production) else { continue };
                        unreduced_count -= usize::from(reduced.insert(production.0));
                        self.state_lookaheads[target].union_with(&tokens);
                        let taken = &mut self.goto_lookaheads[state.0][index];
                        has_changed |=
                            taken.get_or_insert_with(|| augmented.sets.empty_token_set()).union_with(&tokens);
                    }
                }
                if step_count > MAX_STEPS {
                    return None;
                }
            }
        }
        Some(reduced)
    }

    fn can_shift(&self, state: StateId, lookaheads: &BitSet, token: usize) -> bool {
        lookaheads.contains(token) && self.context.table[state].shifts.contains(token)
    }

    /// Returns the lookaheads on which the parser can reduce `production` if it starts in `state`, or `None`
    /// if there are none so far.
    fn follow_production(&self, mut state: StateId, production: ProductionId) -> Option<BitSet> {
        let ConflictContext { augmented, table, .. } = *self.context;
        let mut lookaheads = &self.state_lookaheads[state.0];
        for symbol_ref in &augmented.bnf[production].rhs {
            let index = table.automaton[state].transition_index(augmented.items.column(symbol_ref.symbol));
            lookaheads = match symbol_ref.symbol {
                Symbol::Token(token) if self.can_shift(state, lookaheads, token.0) => &self.all_tokens,
                Symbol::Token(_) => return None,
                Symbol::Rule(_) => self.goto_lookaheads[state.0][index].as_ref()?,
            };
            state = table.automaton[state].transitions[index].target;
        }
        let index = table.automaton[state].reductions.iter().position(|&id| id == production)?;
        let tokens = lookaheads.intersection(&self.reduction_lookaheads[state.0][index]);
        (!tokens.is_empty()).then_some(tokens)
    }
}

//! Splits the LALR states whose merging changes an action (Denny and Malloy, "The IELR(1) algorithm for
//! generating minimal LR(1) parser tables for non-LR(1) grammars with conflict resolution").
//!
//! Each conflict is traced back, as annotations, to the kernel items whose lookaheads contribute to it. The
//! automaton is then rebuilt, and two isocores merge only if each annotated conflict has the same remaining
//! actions in both.

use super::automaton::check_state_count;
use super::{AugmentedGrammar, Automaton, Conflict, ItemId, RemainingActions, State, StateId, TooManyStates};
use crate::grammar::{END, ProductionId, RuleId, Symbol};
use crate::util::{BitSet, graph};
use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet, VecDeque};

/// Rebuilding may compare this many annotations for each step that annotating may take.
const COMPARISONS_PER_STEP: usize = 25;

/// A reason why `split_states` has no result.
pub enum SplitError {
    StepLimitExceeded,
    TooManyStates(TooManyStates),
}

/// How the lookaheads of one state's kernel items affect a conflict in that state or a later one.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Annotation {
    /// The index in `Splitter::conflicts`.
    conflict: usize,
    /// For each reduction of the conflict, the indices of the kernel items that pass the conflict's token
    /// to it. `None` if it has that token whatever their lookaheads are.
    contributions: Vec<Option<BitSet>>,
}

/// The origin of the lookaheads of the items that a state predicts for one rule.
struct PredictedLookahead {
    /// The tokens that are generated spontaneously in the state.
    tokens: BitSet,
    /// The indices of the kernel items whose lookaheads propagate to it.
    kernel_items: BitSet,
}

/// The origin of the lookaheads of an item in a state.
enum LookaheadSource<'a> {
    /// It is the kernel item with this index.
    Kernel(usize),
    Predicted(&'a PredictedLookahead),
}

struct Splitter<'a> {
    augmented: &'a AugmentedGrammar,
    /// The LR(0) automaton, whose states are the cores.
    cores: &'a Automaton,
    conflicts: &'a [&'a Conflict],
    /// For each core, the lookahead of each rule that it predicts. Computed on first use.
    predictions: Vec<OnceCell<BTreeMap<RuleId, PredictedLookahead>>>,
    /// The annotations of each core.
    annotations: Vec<BTreeSet<Annotation>>,
    /// For each rule, the tokens that continue its left recursion. They follow it in every context.
    operator_tokens: Vec<BitSet>,
    /// Only isocores with equal lookaheads merge, which gives canonical LR(1).
    is_canonical: bool,
}

/// Splits the states of the LR(0) automaton `cores`, so that each of its LALR `conflicts` is resolved as in
/// canonical LR(1). With `is_canonical`, builds the canonical LR(1) automaton itself.
///
/// Returns `Ok(None)` if no state needs to be split.
pub fn split_states(
    augmented: &AugmentedGrammar,
    cores: &Automaton,
    conflicts: &[&Conflict],
    is_canonical: bool,
    max_steps: usize,
) -> Result<Option<Automaton>, SplitError> {
    let AugmentedGrammar { bnf, sets, .. } = augmented;
    let mut operator_tokens = vec![sets.empty_token_set(); bnf.rules.len()];
    for production in bnf.productions.iter().filter(|production| production.is_left_recursive()) {
        sets.add_first(&production.rhs[1..], &mut operator_tokens[production.rule.0]);
    }
    let mut splitter = Splitter {
        augmented,
        cores,
        conflicts,
        predictions: cores.states.iter().map(|_| OnceCell::new()).collect(),
        annotations: vec![BTreeSet::new(); cores.states.len()],
        operator_tokens,
        is_canonical,
    };
    splitter.annotate_states(max_steps)?;
    if !is_canonical && splitter.annotations.iter().all(BTreeSet::is_empty) {
        return Ok(None);
    }
    let split = splitter.rebuild_automaton(max_steps.saturating_mul(COMPARISONS_PER_STEP))?;
    Ok((split.states.len() > cores.states.len()).then_some(split))
}

impl Splitter<'_> {
    /// Computes the lookahead of each rule that `core` predicts, in terms of its kernel items.
    fn compute_predictions(&self, core: StateId) -> BTreeMap<RuleId, PredictedLookahead> {
        let augmented = self.augmented;
        let kernel = &self.cores[core].kernel;
        let rules: Vec<RuleId> =
            self.cores[core].gotos(augmented.bnf.token_count).map(|(rule, _)| rule).collect();
        let index_of = |rule: RuleId| rules.partition_point(|other| other.0 < rule.0);
        let mut tokens = vec![augmented.sets.empty_token_set(); rules.len()];
        let mut kernel_items = vec![BitSet::new(kernel.len()); rules.len()];
        let mut inherits_from = vec![Vec::new(); rules.len()];
        for (closure_index, item) in augmented.closure(kernel).into_iter().enumerate() {
            let Some(Symbol::Rule(rule)) = augmented.items[item].next_symbol else { continue };
            let production = augmented.production(item);
            let rule_index = index_of(rule);
            let rest = &production.rhs[augmented.items[item].dot + 1..];
            if !augmented.sets.add_first(rest, &mut tokens[rule_index]) {
                continue;
            }
            if closure_index < kernel.len() {
                kernel_items[rule_index].insert(closure_index);
            } else {
                inherits_from[rule_index].push(index_of(production.rule));
            }
        }
        graph::propagate_sets(&mut tokens, &inherits_from);
        graph::propagate_sets(&mut kernel_items, &inherits_from);
        let lookaheads = tokens
            .into_iter()
            .zip(kernel_items)
            .map(|(tokens, kernel_items)| PredictedLookahead { tokens, kernel_items });
        rules.into_iter().zip(lookaheads).collect()
    }

    /// Returns where `item`, which is in the closure of `core`, gets its lookaheads.
    fn find_lookahead_source(&self, core: StateId, item: ItemId) -> LookaheadSource<'_> {
        let augmented = self.augmented;
        if augmented.items[item].dot > 0 || augmented.is_start_production(augmented.items[item].production) {
            return LookaheadSource::Kernel(
                self.cores[core].kernel.partition_point(|other| other.0 < item.0),
            );
        }
        let predictions = self.predictions[core.0].get_or_init(|| self.compute_predictions(core));
        LookaheadSource::Predicted(&predictions[&augmented.production(item).rule])
    }

    /// Returns the indices of the kernel items of `core` whose lookaheads propagate to `items`. Returns `None`
    /// if one of `items` always has the lookahead `token`.
    fn compute_contribution(
        &self,
        core: StateId,
        items: impl IntoIterator<Item = ItemId>,
        token: usize,
    ) -> Option<BitSet> {
        let mut kernel_items = BitSet::new(self.cores[core].kernel.len());
        for item in items {
            if self.operator_tokens[self.augmented.production(item).rule.0].contains(token) {
                return None;
            }
            match self.find_lookahead_source(core, item) {
                LookaheadSource::Kernel(index) => kernel_items.insert(index),
                LookaheadSource::Predicted(predicted) if predicted.tokens.contains(token) => return None,
                LookaheadSource::Predicted(predicted) => kernel_items.union_with(&predicted.kernel_items),
            };
        }
        Some(kernel_items)
    }

    /// Annotates the state of each conflict, and then its predecessors, until the annotations are
    /// split-stable. Each predecessor that is visited counts as a step.
    fn annotate_states(&mut self, max_steps: usize) -> Result<(), SplitError> {
        let mut worklist = Vec::new();
        for (index, conflict) in self.conflicts.iter().enumerate() {
            let trace_reduction = |&(production, _): &(ProductionId, _)| {
                let complete_item =
                    self.augmented.items.id(production, self.augmented.bnf[production].rhs.len());
                self.compute_contribution(conflict.state, [complete_item], conflict.token.0)
            };
            let contributions = conflict.reductions.iter().map(trace_reduction).collect();
            let annotation = Annotation { conflict: index, contributions };
            if !self.is_split_stable(&annotation) {
                worklist.push((conflict.state, annotation));
            }
        }
        if worklist.is_empty() {
            return Ok(());
        }

        let predecessors = self.cores.predecessors();
        let mut steps_left = max_steps;
        while let Some((core, annotation)) = worklist.pop() {
            if !self.annotations[core.0].insert(annotation.clone()) {
                continue;
            }
            steps_left =
                steps_left.checked_sub(predecessors[core.0].len()).ok_or(SplitError::StepLimitExceeded)?;
            let kernel = &self.cores[core].kernel;
            let token = self.conflicts[annotation.conflict].token.0;
            for &predecessor in &predecessors[core.0] {
                let trace_back = |kernel_items: &Option<BitSet>| {
                    let items = kernel_items.as_ref()?.iter().map(|index| kernel[index].predecessor());
                    self.compute_contribution(predecessor, items, token)
                };
                let contributions = annotation.contributions.iter().map(trace_back).collect();
                let traced = Annotation { conflict: annotation.conflict, contributions };
                if !self.is_split_stable(&traced) {
                    worklist.push((predecessor, traced));
                }
            }
        }
        Ok(())
    }

    /// Returns the remaining actions of the annotated conflict, or `None` if its token has no action at all.
    /// `has_token(index, kernel_items)` returns whether the reduction at `index` gets the token from these.
    fn compute_actions(
        &self,
        annotation: &Annotation,
        has_token: impl Fn(usize, &BitSet) -> bool,
    ) -> Option<RemainingActions> {
        let conflict = self.conflicts[annotation.conflict];
        let contributions = &annotation.contributions;
        let is_present =
            |index: usize| contributions[index].as_ref().is_none_or(|items| has_token(index, items));
        (conflict.has_shift || (0..contributions.len()).any(is_present))
            .then(|| conflict.remaining_actions_among(is_present))
    }

    /// Returns true if the remaining actions do not depend on the lookaheads of the kernel items: they are
    /// the same with all potential contributions, with each one alone, and with none.
    fn is_split_stable(&self, annotation: &Annotation) -> bool {
        if annotation.contributions.iter().flatten().all(BitSet::is_empty) {
            return true;
        }
        let with_all = self.compute_actions(annotation, |_, items| !items.is_empty());
        // The last value of `only` matches no reduction.
        (0..=annotation.contributions.len()).all(|only| {
            self.compute_actions(annotation, |index, items| index == only && !items.is_empty()) == with_all
        })
    }

    /// Returns true if two isocores of `core`, with the kernel lookaheads `left` and `right`, are compatible.
    fn can_merge(&self, core: StateId, left: &[BitSet], right: &[BitSet]) -> bool {
        if left == right {
            return true;
        }
        let is_compatible = |annotation: &Annotation| {
            let token = self.conflicts[annotation.conflict].token.0;
            let [left_actions, right_actions] = [left, right].map(|lookaheads| {
                self.compute_actions(annotation, |_, items| {
                    items.iter().any(|item| lookaheads[item].contains(token))
                })
            });
            left_actions.is_none() || right_actions.is_none() || left_actions == right_actions
        };
        !self.is_canonical && self.annotations[core.0].iter().all(is_compatible)
    }

    /// Computes the kernel lookaheads that an isocore of `source` with `lookaheads` passes to its successor
    /// `target`. Each is restricted to the `relevant` tokens of its item.
    fn propagate_lookaheads(
        &self,
        source: StateId,
        lookaheads: &[BitSet],
        target: StateId,
        relevant: &[BitSet],
    ) -> Vec<BitSet> {
        let propagate = |(item, relevant): (&ItemId, &BitSet)| {
            if relevant.is_empty() {
                return relevant.clone();
            }
            match self.find_lookahead_source(source, item.predecessor()) {
                LookaheadSource::Kernel(index) => lookaheads[index].intersection(relevant),
                LookaheadSource::Predicted(predicted) => {
                    let mut tokens = predicted.tokens.clone();
                    for index in predicted.kernel_items.iter() {
                        tokens.union_with(&lookaheads[index]);
                    }
                    tokens.intersect_with(relevant);
                    tokens
                }
            }
        };
        self.cores[target].kernel.iter().zip(relevant).map(propagate).collect()
    }

    /// Computes for each kernel item of `core` the lookahead tokens on which an annotation depends. For
    /// canonical LR(1), all tokens are relevant.
    fn compute_relevant_tokens(&self, core: StateId) -> Vec<BitSet> {
        let token_count = self.augmented.bnf.token_count;
        let always_relevant = if self.is_canonical {
            BitSet::from_members(token_count, 0..token_count)
        } else {
            BitSet::new(token_count)
        };
        let mut relevant = vec![always_relevant; self.cores[core].kernel.len()];
        for annotation in &self.annotations[core.0] {
            for index in annotation.contributions.iter().flatten().flat_map(BitSet::iter) {
                relevant[index].insert(self.conflicts[annotation.conflict].token.0);
            }
        }
        relevant
    }

    /// Rebuilds the automaton from its start states. Each transition leads to the first compatible isocore
    /// of its target, or else to a new one. A state is visited again whenever its lookaheads grow.
    fn rebuild_automaton(&self, max_comparisons: usize) -> Result<Automaton, SplitError> {
        let bnf = &self.augmented.bnf;
        let relevant: Vec<Vec<BitSet>> =
            self.cores.state_ids().map(|core| self.compute_relevant_tokens(core)).collect();
        let start_count = bnf.start_rules.len();
        let mut states = self.cores.states[..start_count].to_vec();
        // For each of `states`, the lookaheads of its kernel items.
        let mut lookaheads = vec![vec![BitSet::from_members(bnf.token_count, [END.0])]; start_count];
        let mut isocores: Vec<Vec<StateId>> = vec![Vec::new(); self.cores.states.len()];
        let mut queue: VecDeque<StateId> = (0..start_count).map(StateId).collect();
        let mut comparisons_left = max_comparisons;
        while let Some(current) = queue.pop_front() {
            check_state_count(self.augmented, &states).map_err(SplitError::TooManyStates)?;
            let core = states[current.0].core;
            for (index, transition) in self.cores[core].transitions.iter().enumerate() {
                let target = transition.target;
                let candidates = &mut isocores[target.0];
                comparisons_left = comparisons_left
                    .checked_sub(candidates.len() * self.annotations[target.0].len())
                    .ok_or(SplitError::StepLimitExceeded)?;
                let propagated =
                    self.propagate_lookaheads(core, &lookaheads[current.0], target, &relevant[target.0]);
                let compatible = candidates
                    .iter()
                    .find(|isocore| self.can_merge(target, &lookaheads[isocore.0], &propagated));
                let isocore = if let Some(&isocore) = compatible {
                    let mut has_grown = false;
                    for (lookahead, tokens) in lookaheads[isocore.0].iter_mut().zip(&propagated) {
                        has_grown |= lookahead.union_with(tokens);
                    }
                    if has_grown {
                        queue.push_back(isocore);
                    }
                    isocore
                } else {
                    let isocore = StateId(states.len());
                    states.push(self.cores[target].clone());
                    lookaheads.push(propagated);
                    candidates.push(isocore);
                    queue.push_back(isocore);
                    isocore
                };
                states[current.0].transitions[index].target = isocore;
            }
        }
        Ok(remove_unreachable(states, start_count))
    }
}

/// Removes the states that have no path from one of the first `start_count`, and renumbers the rest.
fn remove_unreachable(states: Vec<State>, start_count: usize) -> Automaton {
    let edges: Vec<Vec<usize>> = states
        .iter()
        .map(|state| state.transitions.iter().map(|transition| transition.target.0).collect())
        .collect();
    let reachable = graph::find_reachable(&edges, 0..start_count);
    let mut new_ids = vec![StateId(0); states.len()];
    for (new_index, old_index) in reachable.iter().enumerate() {
        new_ids[old_index] = StateId(new_index);
    }
    let mut kept = Vec::new();
    for (old_index, mut state) in states.into_iter().enumerate() {
        if reachable.contains(old_index) {
            for transition in &mut state.transitions {
                transition.target = new_ids[transition.target.0];
            }
            kept.push(state);
        }
    }
    Automaton { states: kept }
}

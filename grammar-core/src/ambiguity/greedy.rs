//! The effects of `#[greedy]` on a table: the reductions that it suppresses, the sentences that are lost
//! with them, and infinite sequences of reductions.

use super::context::ConflictContext;
use super::paths::derive_sentence;
use super::simulator::{Run, Simulator};
use super::unifying::{DETOUR_COST, find_shortest_completion};
use crate::diagnostics::SpanId;
use crate::grammar::{END, ProductionId, SymbolRef, TokenId};
use crate::lr::{Action, Conflict, ConflictResolver, Resolution, StateId};
use crate::util::BitSet;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap, VecDeque};

/// The simulator steps of the search for a lost sentence, for one suppressed reduction.
const MAX_STEPS_PER_REDUCTION: usize = 2_000;
/// The simulator steps of those searches together.
const MAX_TOTAL_STEPS: usize = 60_000;
/// The maximum number of states in which one reduction is searched on one token.
const MAX_STATES_PER_REDUCTION: usize = 3;
/// The maximum number of lost covering sentences that are attributed to a `#[greedy]`.
const MAX_ATTRIBUTED_SENTENCES: usize = 20;
/// The maximum number of tokens in a covering sentence.
const MAX_SENTENCE_LENGTH: usize = 100;

/// A reduction that `#[greedy]` removes from a cell.
pub struct SuppressedReduction<'a> {
    /// The span of the greedy symbol.
    pub greedy_span: SpanId,
    pub conflict: &'a Conflict,
    pub reduction: ProductionId,
    /// How the precedence lines would resolve the reduction against the shift, if they apply.
    pub precedence_resolution: Option<Resolution>,
}

impl SuppressedReduction<'_> {
    /// Returns whether the precedence lines would have removed the shift that `#[greedy]` keeps.
    pub fn overrides_precedence(&self) -> bool {
        matches!(self.precedence_resolution, Some(Resolution::Reduce | Resolution::Error))
    }
}

/// An input that the table rejects only because of a `#[greedy]`.
pub struct LostSentence {
    /// The span of the greedy symbol.
    pub greedy_span: SpanId,
    pub start_state: StateId,
    pub tokens: Vec<TokenId>,
}

impl<'a> ConflictContext<'a> {
    /// Returns every reduction that `#[greedy]` removes from the table, in the order of the states.
    pub fn find_suppressed_reductions(&self) -> Vec<SuppressedReduction<'a>> {
        let resolver = ConflictResolver::new(self.grammar, self.augmented);
        let mut suppressed = Vec::new();
        for conflicts in self.table.conflicts.chunk_by(|left, right| left.state == right.state) {
            let state = conflicts[0].state;
            let kernel = &self.table.automaton[state].kernel;
            let mut state_context = None;
            for conflict in conflicts {
                for &(reduction, resolution) in &conflict.reductions {
                    if resolution != Resolution::Suppressed {
                        continue;
                    }
                    let state_context =
                        state_context.get_or_insert_with(|| resolver.compute_state_context(kernel));
                    let production = &self.augmented.bnf[reduction];
                    let greedy_span = resolver
                        .find_greedy_symbol(production, state_context, conflict.token)
                        .unwrap_or_else(|| self.find_source_rules(state, self.final_item(reduction))[0].1);
                    let precedence_resolution = resolver
                        .resolve_by_precedence(production, state_context, conflict.token)
                        .filter(|_| conflict.has_shift);
                    suppressed.push(SuppressedReduction {
                        greedy_span,
                        conflict,
                        reduction,
                        precedence_resolution,
                    });
                }
            }
        }
        suppressed
    }

    /// Returns the first suppressed reduction in whose reachable cell the parser starts an infinite
    /// sequence of reductions.
    pub fn find_reduction_cycle(&self) -> Option<SuppressedReduction<'a>> {
        let reachable = self.table.reachable_states(self.augmented);
        self.find_suppressed_reductions().into_iter().find(|suppressed| {
            let Conflict { state, token, .. } = *suppressed.conflict;
            reachable.contains(state.0) && self.has_reduction_cycle(state, token)
        })
    }

    /// Returns whether the deterministic reductions from `state` on `token` push a state that is already
    /// on the stack, so that the stack grows without bound.
    fn has_reduction_cycle(&self, state: StateId, token: TokenId) -> bool {
        let simulator = self.create_simulator();
        let mut stack = vec![state];
        for _ in 0..self.augmented.bnf.productions.len() * self.table.state_count() {
            let [Action::Reduce(id)] = self.table.actions(stack[stack.len() - 1], token)[..] else { break };
            let Some(top) = simulator.reduce(&mut stack, id) else { break };
            if stack[..stack.len() - 1].contains(&top) {
                return true;
            }
        }
        false
    }

    /// Returns at most one lost sentence for each greedy symbol. The search is bounded, so a symbol
    /// without a result can still lose sentences.
    pub fn find_lost_sentences(&self) -> Vec<LostSentence> {
        let mut suppressed = self.find_suppressed_reductions();
        // Precedence would remove these reductions anyway.
        suppressed.retain(|reduction| {
            !matches!(reduction.precedence_resolution, Some(Resolution::Shift | Resolution::Error))
        });
        let greedy = self.create_simulator();
        let unrestricted = self.simulator_with_restored(suppressed.iter());
        let mut lost = BTreeMap::new();
        let mut search_counts = BTreeMap::new();
        for reduction in &suppressed {
            let span = reduction.greedy_span;
            let search_count =
                search_counts.entry((span, reduction.reduction, reduction.conflict.token)).or_insert(0);
            if *search_count < MAX_STATES_PER_REDUCTION
                && !lost.contains_key(&span)
                && unrestricted.step_count.get() <= MAX_TOTAL_STEPS
            {
                *search_count += 1;
                if let Some(sentence) = self.search_lost_sentence(&greedy, &unrestricted, reduction) {
                    lost.insert(span, sentence);
                }
            }
        }
        // The search has tried only the shortest left context of each state, so try one for each production.
        let spans: BTreeSet<SpanId> = suppressed.iter().map(|reduction| reduction.greedy_span).collect();
        let sentences =
            if spans.len() > lost.len() { self.generate_covering_sentences() } else { Vec::new() };
        let lost_sentences = sentences.into_iter().filter(|(start_state, tokens)| {
            !greedy.may_accept(*start_state, tokens) && unrestricted.accepts_input(*start_state, tokens)
        });
        for (start_state, tokens) in lost_sentences.take(MAX_ATTRIBUTED_SENTENCES) {
            let is_cause = |&span: &SpanId| {
                let others = suppressed.iter().filter(|reduction| reduction.greedy_span != span);
                !lost.contains_key(&span)
                    && !self.simulator_with_restored(others).may_accept(start_state, &tokens)
            };
            if let Some(greedy_span) = spans.iter().copied().find(is_cause) {
                lost.insert(greedy_span, LostSentence { greedy_span, start_state, tokens });
            }
        }
        lost.into_values().collect()
    }

    /// Returns a simulator that also performs the `restored` reductions.
    fn simulator_with_restored<'r>(
        &self,
        restored: impl Iterator<Item = &'r SuppressedReduction<'r>>,
    ) -> Simulator<'_> {
        let mut simulator = self.create_simulator();
        for SuppressedReduction { conflict, reduction, .. } in restored {
            simulator.restore_action(conflict, Action::Reduce(*reduction));
        }
        simulator
    }

    /// Returns, for each reachable production, a start state and a short sentence that uses the production.
    fn generate_covering_sentences(&self) -> Vec<(StateId, Vec<TokenId>)> {
        let bnf = &self.augmented.bnf;
        let derive = |symbols: &[SymbolRef]| {
            derive_sentence(&self.path_finder.shortest, symbols.iter().map(|symbol_ref| symbol_ref.symbol))
        };
        let start_rules = self.table.automaton.state_ids().zip(&bnf.start_rules);
        let mut queue: VecDeque<_> =
            start_rules.map(|(start_state, &rule)| (rule, start_state, Vec::new(), Vec::new())).collect();
        let mut visited = BitSet::new(bnf.rules.len());
        let mut sentences = Vec::new();
        while let Some((rule, start_state, prefix, suffix)) = queue.pop_front() {
            for production in bnf.alternatives(rule) {
                let rhs = &production.rhs;
                sentences.push((start_state, [&prefix[..], &derive(rhs), &suffix].concat()));
                for (index, inner) in production.rhs_rules().filter(|(_, inner)| visited.insert(inner.0)) {
                    let inner_prefix = [&prefix[..], &derive(&rhs[..index])].concat();
                    let inner_suffix = [&derive(&rhs[index + 1..])[..], &suffix].concat();
                    queue.push_back((inner, start_state, inner_prefix, inner_suffix));
                }
            }
        }
        sentences.retain(|(_, tokens)| tokens.len() <= MAX_SENTENCE_LENGTH);
        sentences
    }

    /// Searches, best first, for an input that `unrestricted` accepts by performing the `suppressed`
    /// reduction, and that `greedy` rejects.
    fn search_lost_sentence(
        &self,
        greedy: &Simulator<'_>,
        unrestricted: &Simulator<'_>,
        suppressed: &SuppressedReduction<'_>,
    ) -> Option<LostSentence> {
        let &SuppressedReduction { greedy_span, conflict, reduction, .. } = suppressed;
        let shortest = &self.path_finder.shortest;
        let max_steps = unrestricted.step_count.get() + MAX_STEPS_PER_REDUCTION;
        let item = self.final_item(reduction);
        let prefix = self.path_finder.find_item_prefix(conflict.state, item, Some(conflict.token))?;
        let start_state = prefix.states[0];
        let start = Run::new(prefix.states);
        // Each node is a run of `unrestricted`, and all runs of `greedy` on the same tokens.
        let mut nodes = vec![(start.clone(), vec![start])];
        let mut visited = BTreeSet::new();
        let mut queue = BinaryHeap::from([Reverse((0, 0, conflict.token))]);
        while unrestricted.step_count.get() < max_steps
            && let Some(Reverse((_, index, token))) = queue.pop()
        {
            let greedy_runs = greedy.consume_token_in_all(&nodes[index].1, token);
            let greedy_stacks: Vec<Vec<StateId>> = greedy_runs.iter().map(|run| run.stack.clone()).collect();
            let first_action = (index == 0).then_some(Action::Reduce(reduction));
            for run in unrestricted.consume_token(&nodes[index].0, token, first_action) {
                if token == END && greedy_runs.is_empty() {
                    let tokens = [derive_sentence(shortest, prefix.symbols.clone()), run.tokens()].concat();
                    if !greedy.may_accept(start_state, &tokens)
                        && unrestricted.accepts_input(start_state, &tokens)
                    {
                        return Some(LostSentence { greedy_span, start_state, tokens });
                    }
                }
                if token == END || !visited.insert((run.stack.clone(), greedy_stacks.clone())) {
                    continue;
                }
                let Some((length, first_token)) =
                    find_shortest_completion(unrestricted, shortest, &run.stack)
                else {
                    continue;
                };
                // Prefer a prefix that `greedy` has rejected, then one on which its stacks differ.
                let penalty = if greedy_stacks.is_empty() {
                    0
                } else if greedy_stacks.contains(&run.stack) {
                    12
                } else {
                    6
                };
                let estimate = run.tokens().len() + 2 * length + penalty;
                for next in unrestricted.valid_tokens(&run.stack).iter().map(TokenId) {
                    let detour = if next == first_token { 0 } else { DETOUR_COST };
                    queue.push(Reverse((estimate + detour, nodes.len(), next)));
                }
                nodes.push((run, greedy_runs.clone()));
            }
        }
        None
    }
}

//! Finds a unifying counterexample: one input that both sides of a conflict accept, with different trees.

use super::context::ConflictContext;
use super::paths::derive_sentence;
use super::simulator::{Run, Simulator};
use super::witness::Witness;
use crate::analysis::ShortestSentences;
use crate::grammar::{END, Symbol, TokenId};
use crate::lr::{Action, StateId};
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

/// The maximum number of simulator steps of one search for a common suffix.
const MAX_STEPS: usize = 30_000;
/// The maximum number of parent items in which a witness is tried.
const MAX_CONTEXTS: usize = 4;
/// The maximum number of successors of one run that are followed for one token.
const MAX_SUCCESSORS: usize = 4;
/// The extra cost of a next token that does not start a shortest completion.
pub(super) const DETOUR_COST: usize = 3;

/// Extends `witness` to a whole input. Returns the symbols on the stack at the conflict, and two
/// accepting runs from there.
pub fn extend_witness(context: &ConflictContext<'_>, witness: &Witness) -> Option<(Vec<Symbol>, [Run; 2])> {
    let [bottom, second, ..] = witness.runs[0].stack[..] else { return None };
    let next_tokens: Vec<TokenId> = witness.next_tokens.iter().map(TokenId).collect();
    let parent_items = context.table.automaton[second].kernel.iter().take(MAX_CONTEXTS);
    let mut prefixes: Vec<_> = parent_items
        .filter_map(|&item| context.path_finder.find_item_prefix(bottom, item.predecessor(), None))
        .collect();
    prefixes.sort_by_key(|prefix| prefix.symbols.len());
    prefixes.into_iter().find_map(|mut prefix| {
        let prepend_prefix = |run: Run| Run { stack: [&prefix.states, &run.stack[1..]].concat(), ..run };
        let runs = find_common_suffix(context, witness.runs.clone().map(prepend_prefix), &next_tokens, None)?;
        let witness_symbols = witness.states[1..].iter().filter_map(|&state| context.accessing_symbol(state));
        prefix.symbols.extend(witness_symbols);
        Some((prefix.symbols, runs))
    })
}

/// Continues both `runs` over the same tokens until both accept, by best-first search on the estimated
/// length of the input. The first token is one of `first_tokens`. If `first_actions` is given, each run
/// starts with its action.
pub fn find_common_suffix(
    context: &ConflictContext<'_>,
    runs: [Run; 2],
    first_tokens: &[TokenId],
    first_actions: Option<[Action; 2]>,
) -> Option<[Run; 2]> {
    let simulator = &context.create_simulator();
    let shortest = &context.path_finder.shortest;
    // Each node is a pair of runs, and the number of tokens that they have consumed.
    let mut nodes = vec![(runs, 0)];
    let mut visited = BTreeSet::new();
    // Each entry is an estimate, an index in `nodes` and a next token, which is simulated only when popped.
    let mut queue: BinaryHeap<_> = first_tokens.iter().map(|&token| Reverse((0, 0, token))).collect();
    while simulator.step_count.get() < MAX_STEPS
        && let Some(Reverse((_, index, token))) = queue.pop()
    {
        let length = nodes[index].1 + 1;
        let [left_runs, right_runs] = [0, 1].map(|side| {
            let first_action = first_actions.filter(|_| index == 0).map(|actions| actions[side]);
            simulator.consume_token(&nodes[index].0[side], token, first_action)
        });
        for left in left_runs.iter().take(MAX_SUCCESSORS) {
            for right in right_runs.iter().take(MAX_SUCCESSORS) {
                let pair = [left.clone(), right.clone()];
                if token == END {
                    return Some(pair);
                }
                if !visited.insert([left.stack.clone(), right.stack.clone()]) {
                    continue;
                }
                let [Some((left_length, left_first)), Some((right_length, right_first))] =
                    [left, right].map(|run| find_shortest_completion(simulator, shortest, &run.stack))
                else {
                    continue;
                };
                let estimate = length + 2 * (left_length + right_length);
                let common_tokens =
                    simulator.valid_tokens(&left.stack).intersection(&simulator.valid_tokens(&right.stack));
                for next in common_tokens.iter().map(TokenId) {
                    let detour = if next == left_first || next == right_first { 0 } else { DETOUR_COST };
                    queue.push(Reverse((estimate + detour, nodes.len(), next)));
                }
                nodes.push((pair, length));
            }
        }
    }
    None
}

/// Returns the length and the first token of the shortest input that takes `stack` to acceptance, by
/// Dijkstra's algorithm over kernel items. It ignores conflict resolution.
pub(super) fn find_shortest_completion(
    simulator: &Simulator<'_>,
    shortest: &ShortestSentences<'_>,
    stack: &[StateId],
) -> Option<(usize, TokenId)> {
    let augmented = simulator.augmented;
    let automaton = &simulator.table.automaton;
    let mut queue = BinaryHeap::from([Reverse((0, stack.len() - 1, *stack.last()?, END))]);
    let mut visited = BTreeSet::new();
    while let Some(Reverse((length, top_index, state, first_token))) = queue.pop() {
        if !visited.insert((top_index, state)) {
            continue;
        }
        simulator.add_steps(1);
        for &item in &automaton[state].kernel {
            let production = augmented.production(item);
            if augmented.bnf.start_rules.contains(&production.rule) {
                return Some((length, first_token));
            }
            let dot = augmented.items[item].dot;
            let rest = &production.rhs[dot..];
            let first_token = if length == 0 {
                rest.iter().find_map(|next| shortest.sentence(next.symbol, 1).pop()).unwrap_or(END)
            } else {
                first_token
            };
            let column = augmented.items.column(Symbol::Rule(production.rule));
            let target = automaton[stack[top_index - dot]].target(column)?;
            let length = length + shortest.sequence_length(rest)?;
            queue.push(Reverse((length, top_index - dot + 1, target, first_token)));
        }
    }
    None
}

/// Returns the `max_count` shortest inputs that take `stack` to acceptance, each through other kernel items
/// and without a further operator. It ignores conflict resolution.
pub(super) fn list_completions(
    simulator: &Simulator<'_>,
    shortest: &ShortestSentences<'_>,
    stack: &[StateId],
    max_count: usize,
) -> Vec<Vec<TokenId>> {
    let augmented = simulator.augmented;
    let automaton = &simulator.table.automaton;
    let mut queue = BinaryHeap::from([Reverse((0, stack.len() - 1, stack[stack.len() - 1], Vec::new()))]);
    let mut visit_counts = BTreeMap::new();
    let mut completions = Vec::new();
    while completions.len() < max_count
        && let Some(Reverse((_, top_index, state, tokens))) = queue.pop()
    {
        let visit_count = visit_counts.entry((top_index, state)).or_insert(0);
        *visit_count += 1;
        if *visit_count > max_count {
            continue;
        }
        simulator.add_steps(1);
        for &item in automaton[state].kernel.iter().filter(|&&item| !augmented.is_operator_item(item)) {
            let production = augmented.production(item);
            let dot = augmented.items[item].dot;
            let column = augmented.items.column(Symbol::Rule(production.rule));
            // Only an augmented start rule has no GOTO.
            let Some(target) = automaton[stack[top_index - dot]].target(column) else {
                completions.push(tokens.clone());
                continue;
            };
            let tokens = [&tokens[..], &derive_sentence(shortest, production.symbols().skip(dot))].concat();
            queue.push(Reverse((tokens.len(), top_index - dot + 1, target, tokens)));
        }
    }
    completions
}

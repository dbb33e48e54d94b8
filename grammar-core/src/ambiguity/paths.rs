//! Finds the shortest input that reaches a conflict, in a context where its lookahead token is valid.
//!
//! This is the shortest lookahead-sensitive path of Isradisaikul and Myers ("Finding counterexamples from
//! parsing conflicts"), searched backwards from the conflict.

use crate::analysis::{GrammarSets, ShortestSentences};
use crate::grammar::{Bnf, END, RuleId, Symbol, SymbolRef, TokenId};
use crate::lr::{AugmentedGrammar, Automaton, ItemId, StateId};
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

/// The maximum number of nodes that one path search visits.
const MAX_VISITED_NODES: usize = 50_000;
/// The maximum number of tokens to which one symbol of an example is expanded.
const MAX_SYMBOL_TOKENS: usize = 40;

/// Returns the concatenated shortest sentences of `symbols`, each cut off at `MAX_SYMBOL_TOKENS`.
pub fn derive_sentence(
    shortest: &ShortestSentences<'_>,
    symbols: impl IntoIterator<Item = Symbol>,
) -> Vec<TokenId> {
    symbols.into_iter().flat_map(|symbol| shortest.sentence(symbol, MAX_SYMBOL_TOKENS)).collect()
}

/// Returns the nodes of the cheapest path, from the goal back to `start`, by Dijkstra's algorithm.
/// `find_edges` returns the cost and the target of each edge of a node.
fn find_shortest_path<N: Copy + Ord>(
    start: N,
    is_goal: impl Fn(N) -> bool,
    mut find_edges: impl FnMut(N) -> Vec<(usize, N)>,
) -> Option<Vec<N>> {
    let mut parents = BTreeMap::new();
    let mut queue = BinaryHeap::from([Reverse((0, start, None))]);
    while parents.len() < MAX_VISITED_NODES
        && let Some(Reverse((cost, node, parent))) = queue.pop()
    {
        if parents.contains_key(&node) {
            continue;
        }
        parents.insert(node, parent);
        if is_goal(node) {
            return Some(std::iter::successors(Some(node), |node| parents[node]).collect());
        }
        for (edge_cost, target) in find_edges(node) {
            queue.push(Reverse((cost + edge_cost, target, Some(node))));
        }
    }
    None
}

/// Propagates the `required` lookahead through `rest`: `Some(None)` if there is none or it is in
/// FIRST(`rest`), `Some(required)` if `rest` is nullable, otherwise `None`.
fn propagate_lookahead(
    sets: &GrammarSets,
    rest: &[SymbolRef],
    required: Option<TokenId>,
) -> Option<Option<TokenId>> {
    match required {
        Some(token) if !sets.can_start_with(rest, token.0) => {
            sets.is_sequence_nullable(rest).then_some(required)
        }
        _ => Some(None),
    }
}

/// Returns the symbols before `rule` in the sentential form with the shortest such prefix. If `lookahead`
/// is given, it must be able to follow `rule` there. The result is empty if no such form is found.
pub fn find_rule_prefix(
    bnf: &Bnf,
    sets: &GrammarSets,
    rule: RuleId,
    lookahead: Option<TokenId>,
) -> Vec<Symbol> {
    /// A rule, the production index and dot at which it uses the previous node's rule, and the lookahead
    /// that is still required.
    type Node = (RuleId, Option<(usize, usize)>, Option<TokenId>);

    let shortest = ShortestSentences::new(bnf);
    let mut occurrences = vec![Vec::new(); bnf.rules.len()];
    for (index, production) in bnf.productions.iter().enumerate() {
        for (dot, used) in production.rhs_rules() {
            occurrences[used.0].push((index, dot));
        }
    }
    let is_goal = |(rule, _, required): Node| {
        bnf.start_rules.contains(&rule) && required.is_none_or(|token| token == END)
    };
    let find_edges = |(rule, _, required): Node| {
        let edges = occurrences[rule.0].iter().filter_map(|&(index, dot)| {
            let production = &bnf.productions[index];
            let required = propagate_lookahead(sets, &production.rhs[dot + 1..], required)?;
            let cost = shortest.sequence_length(&production.rhs[..dot])?;
            Some((cost, (production.rule, Some((index, dot)), required)))
        });
        edges.collect()
    };
    let path = find_shortest_path((rule, None, lookahead), is_goal, find_edges).unwrap_or_default();
    path.into_iter()
        .filter_map(|(_, occurrence, _)| occurrence)
        .flat_map(|(index, dot)| &bnf.productions[index].rhs[..dot])
        .map(|symbol_ref| symbol_ref.symbol)
        .collect()
}

/// A path in the LR automaton from a start state.
pub struct ViablePrefix {
    pub states: Vec<StateId>,
    /// The symbols between consecutive `states`.
    pub symbols: Vec<Symbol>,
}

/// Finds viable prefixes in one LR automaton.
pub struct PathFinder<'a> {
    augmented: &'a AugmentedGrammar,
    pub shortest: ShortestSentences<'a>,
    /// For each state, the states that have a transition to it.
    pub predecessors: Vec<Vec<StateId>>,
    automaton: &'a Automaton,
}

impl<'a> PathFinder<'a> {
    /// Creates a path finder for `automaton`, which must have been built from `augmented`.
    pub fn new(augmented: &'a AugmentedGrammar, automaton: &'a Automaton) -> Self {
        let shortest = ShortestSentences::new(&augmented.bnf);
        Self { augmented, shortest, predecessors: automaton.predecessors(), automaton }
    }

    /// Returns the viable prefix with the shortest sentence that reaches `item` in `state`. If `lookahead`
    /// is given, it must be able to follow the item's production.
    pub fn find_item_prefix(
        &self,
        state: StateId,
        item: ItemId,
        lookahead: Option<TokenId>,
    ) -> Option<ViablePrefix> {
        /// A state, one of its items, and the lookahead that is still required.
        type Node = (StateId, ItemId, Option<TokenId>);

        let augmented = self.augmented;
        let items = &augmented.items;
        let automaton = self.automaton;
        let is_goal = |(_, item, required): Node| {
            items[item].dot == 0
                && augmented.bnf.start_rules.contains(&augmented.production(item).rule)
                && required.is_none_or(|token| token == END)
        };
        let mut expanded = BTreeSet::new();
        let find_edges = |(state, item, required): Node| {
            let production = augmented.production(item);
            let dot = items[item].dot;
            if dot > 0 {
                // A reverse transition. The token count dominates the cost; the symbol count breaks ties.
                let cost = 1 + 8 * self.shortest.length(production.rhs[dot - 1].symbol).unwrap_or(0);
                let predecessors = self.predecessors[state.0].iter();
                return predecessors
                    .map(|&predecessor| (cost, (predecessor, item.predecessor(), required)))
                    .collect();
            }
            // A reverse production step, to each item that has this rule after its dot.
            let Some(target) = automaton[state].target(items.column(Symbol::Rule(production.rule))) else {
                return Vec::new();
            };
            if !expanded.insert((state, production.rule, required)) {
                return Vec::new();
            }
            let edges = automaton[target].kernel.iter().filter_map(|&advanced| {
                let rest = &augmented.production(advanced).rhs[items[advanced].dot..];
                Some((
                    0,
                    (state, advanced.predecessor(), propagate_lookahead(&augmented.sets, rest, required)?),
                ))
            });
            edges.collect()
        };
        let path = find_shortest_path((state, item, lookahead), is_goal, find_edges)?;
        let mut prefix = ViablePrefix { states: vec![path[0].0], symbols: Vec::new() };
        for &[(_, previous_item, _), (state, item, _)] in path.array_windows() {
            if items[item].dot > 0 {
                prefix.states.push(state);
                prefix.symbols.extend(items[previous_item].next_symbol);
            }
        }
        Some(prefix)
    }
}

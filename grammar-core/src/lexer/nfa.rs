//! Builds an NFA over character classes, by Thompson's construction.
//!
//! A subset of nodes is a list that is grouped by pattern. The nodes of a pattern with a lazy repetition
//! are in priority order, and a match removes the nodes after it (leftmost-first semantics). So the last
//! match of such a pattern is the one that the `regex` crate finds.

use super::alphabet::Alphabet;
use crate::diagnostics::limits;
use crate::grammar::regex::{self, Regex};
use crate::util::BitSet;
use regex_syntax::hir::{Hir, HirKind, Repetition};
use std::collections::BTreeSet;

enum Node {
    /// Consumes a character of one of the classes, and continues at the node.
    Transition(BitSet, usize),
    /// Epsilon transitions, highest priority first.
    Split(Vec<usize>),
    Accept,
    /// Accepts only at the end of the input (`\z`).
    AcceptAtEnd,
}

/// The part of the NFA that belongs to one pattern.
struct PatternNfa {
    /// The index in `Grammar::patterns`.
    pattern: usize,
    start: usize,
    /// Among matches of equal length, the lowest rank wins.
    rank: usize,
    /// The regex has a lazy repetition.
    is_lazy: bool,
    /// The first node that `copy_up_to_lazy_splits` added. A match does not remove those from a subset.
    first_copy: usize,
    /// The classes that may follow a match, if the pattern has a lookahead assertion.
    lookahead_classes: Option<BitSet>,
}

/// The patterns that a subset accepts.
#[derive(Default)]
pub struct Matches {
    /// All of them, highest priority first.
    pub all: Vec<usize>,
    /// The first that has neither a lookahead assertion nor `\z`.
    pub unconditional: Option<usize>,
    /// Those that match only at the end of the input.
    pub at_end: Vec<usize>,
}

/// The union of the NFAs of several patterns. The methods that add nodes return `None` if the NFA would
/// exceed `MAX_NFA_STATES`.
#[derive(Default)]
pub struct Nfa {
    nodes: Vec<Node>,
    pattern_nfas: Vec<PatternNfa>,
    /// For each node, its index in `pattern_nfas`.
    owners: Vec<usize>,
    /// The `Split` nodes of lazy repetitions.
    lazy_splits: BTreeSet<usize>,
}

impl Nfa {
    /// Adds the nodes for `regex`, whose matches are reported as `pattern`.
    pub fn add_pattern(&mut self, pattern: usize, regex: &Regex, alphabet: &Alphabet) -> Option<()> {
        let accept = self.add_node(Node::Accept)?;
        let mut start = self.compile(&regex.hir, accept, alphabet)?;
        let first_copy = self.nodes.len();
        if regex.is_longest {
            start += self.copy_up_to_lazy_splits(accept)?;
        }
        self.owners.resize(self.nodes.len(), self.pattern_nfas.len());
        let lookahead_classes =
            regex.lookahead.as_ref().map(|lookahead| alphabet.classes_in(&lookahead.allowed_ranges()));
        self.pattern_nfas.push(PatternNfa {
            pattern,
            start,
            rank: 0,
            is_lazy: regex.is_lazy,
            first_copy,
            lookahead_classes,
        });
        Some(())
    }

    /// Implements `#[longest]`: duplicates the nodes from `first` on, for the paths that have not passed a
    /// lazy repetition yet. The copy of a lazy split leads to its original. Returns the offset of the copies.
    fn copy_up_to_lazy_splits(&mut self, first: usize) -> Option<usize> {
        let offset = self.nodes.len() - first;
        for node in first..first + offset {
            self.add_node(match &self.nodes[node] {
                _ if self.lazy_splits.contains(&node) => Node::Split(vec![node]),
                Node::Transition(classes, next) => Node::Transition(classes.clone(), next + offset),
                Node::Split(targets) => Node::Split(targets.iter().map(|target| target + offset).collect()),
                Node::Accept => Node::Accept,
                Node::AcceptAtEnd => Node::AcceptAtEnd,
            })?;
        }
        Some(offset)
    }

    /// Makes `node` the split of `repetition` between another iteration at `body` and the exit to `next`.
    fn set_repetition_split(&mut self, node: usize, repetition: &Repetition, body: usize, next: usize) {
        if repetition.greedy {
            self.nodes[node] = Node::Split(vec![body, next]);
        } else {
            self.nodes[node] = Node::Split(vec![next, body]);
            self.lazy_splits.insert(node);
        }
    }

    /// Adds a node as `set_repetition_split` defines it, and returns its index.
    fn add_repetition_split(&mut self, repetition: &Repetition, body: usize, next: usize) -> Option<usize> {
        let node = self.add_node(Node::Split(Vec::new()))?;
        self.set_repetition_split(node, repetition, body, next);
        Some(node)
    }

    /// Ranks the patterns by `priority_key`. Among matches of equal length, the lowest key wins.
    pub fn assign_ranks<K: Ord>(&mut self, priority_key: impl Fn(usize) -> K) {
        let mut sorted: Vec<&mut PatternNfa> = self.pattern_nfas.iter_mut().collect();
        sorted.sort_by_cached_key(|pattern_nfa| priority_key(pattern_nfa.pattern));
        for (rank, pattern_nfa) in sorted.into_iter().enumerate() {
            pattern_nfa.rank = rank;
        }
    }

    /// Returns the number of nodes.
    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    fn add_node(&mut self, node: Node) -> Option<usize> {
        let index = self.nodes.len();
        self.nodes.push(node);
        (index < limits::MAX_NFA_STATES).then_some(index)
    }

    /// Adds nodes that match `hir` and continue at `next`. Returns their entry node.
    fn compile(&mut self, hir: &Hir, next: usize, alphabet: &Alphabet) -> Option<usize> {
        match hir.kind() {
            HirKind::Empty => self.add_node(Node::Split(vec![next])),
            HirKind::Look(_) => self.add_node(Node::AcceptAtEnd),
            HirKind::Literal(literal) => {
                String::from_utf8_lossy(&literal.0).chars().rev().try_fold(next, |next, character| {
                    self.add_node(Node::Transition(alphabet.classes_in(&[(character, character)]), next))
                })
            }
            HirKind::Class(_) => {
                self.add_node(Node::Transition(alphabet.classes_in(&regex::ranges(hir)), next))
            }
            HirKind::Capture(capture) => self.compile(&capture.sub, next, alphabet),
            HirKind::Concat(subs) => {
                subs.iter().rev().try_fold(next, |next, sub| self.compile(sub, next, alphabet))
            }
            HirKind::Alternation(subs) => {
                let entries =
                    subs.iter().map(|sub| self.compile(sub, next, alphabet)).collect::<Option<_>>()?;
                self.add_node(Node::Split(entries))
            }
            HirKind::Repetition(repetition) => self.compile_repetition(repetition, next, alphabet),
        }
    }

    /// Compiles the optional iterations of `repetition`, and then prepends the required ones.
    fn compile_repetition(
        &mut self,
        repetition: &Repetition,
        next: usize,
        alphabet: &Alphabet,
    ) -> Option<usize> {
        let mut entry = next;
        let mut required_count = repetition.min;
        if let Some(max) = repetition.max {
            for _ in repetition.min..max {
                let body = self.compile(&repetition.sub, entry, alphabet)?;
                entry = self.add_repetition_split(repetition, body, next)?;
            }
        } else {
            let loop_split = self.add_node(Node::Split(Vec::new()))?;
            let body = self.compile(&repetition.sub, loop_split, alphabet)?;
            self.set_repetition_split(loop_split, repetition, body, next);
            if required_count > 0 {
                entry = body;
                required_count -= 1;
            } else if regex::can_be_empty(&repetition.sub) {
                // `x*` is compiled as `(x+)?`, so that an empty match of `x` keeps its priority.
                entry = self.add_repetition_split(repetition, body, next)?;
            } else {
                entry = loop_split;
            }
        }
        (0..required_count).try_fold(entry, |entry, _| self.compile(&repetition.sub, entry, alphabet))
    }

    /// Returns the epsilon closure of the start nodes of all patterns.
    pub fn start_subset(&self) -> Vec<usize> {
        let starts: Vec<usize> = self.pattern_nfas.iter().map(|pattern_nfa| pattern_nfa.start).collect();
        self.epsilon_closure(&starts)
    }

    /// Returns the nodes other than splits that are reachable from `seeds` by epsilon transitions.
    pub fn epsilon_closure(&self, seeds: &[usize]) -> Vec<usize> {
        let mut closure = Vec::new();
        for pattern_seeds in self.split_by_pattern(seeds) {
            let pattern_nfa = self.owner_of(pattern_seeds[0]);
            let first_index = closure.len();
            let mut seen = BTreeSet::new();
            let mut has_matched = false;
            let mut stack = pattern_seeds.to_vec();
            stack.reverse();
            while let Some(node) = stack.pop() {
                if has_matched && node < pattern_nfa.first_copy || !seen.insert(node) {
                    continue;
                }
                match &self.nodes[node] {
                    Node::Split(targets) => stack.extend(targets.iter().rev()),
                    Node::Accept if pattern_nfa.is_lazy && pattern_nfa.lookahead_classes.is_none() => {
                        closure.push(node);
                        has_matched = true;
                    }
                    _ => closure.push(node),
                }
            }
            // Without a lazy repetition the order is irrelevant, and sorting merges equal subsets.
            if !pattern_nfa.is_lazy {
                closure[first_index..].sort_unstable();
            }
        }
        closure
    }

    /// Splits `subset` into the nodes of each pattern.
    pub fn split_by_pattern<'a>(&'a self, subset: &'a [usize]) -> impl Iterator<Item = &'a [usize]> {
        subset.chunk_by(|&left, &right| self.owners[left] == self.owners[right])
    }

    /// Calls `visit` with the classes and the target node of each transition out of `subset`, in order.
    ///
    /// In a lazy pattern, a transition after a match excludes the classes that satisfy the lookahead
    /// assertion, since the match ends before them.
    pub fn visit_transitions(&self, subset: &[usize], mut visit: impl FnMut(&BitSet, usize)) {
        for nodes in self.split_by_pattern(subset) {
            let pattern_nfa = self.owner_of(nodes[0]);
            let mut excluded: Option<&BitSet> = None;
            for &node in nodes {
                match (&self.nodes[node], excluded) {
                    (Node::Transition(classes, next), None) => visit(classes, *next),
                    (Node::Transition(classes, next), Some(excluded)) => {
                        visit(&classes.difference(excluded), *next)
                    }
                    (Node::Accept, _) if pattern_nfa.is_lazy => {
                        excluded = pattern_nfa.lookahead_classes.as_ref()
                    }
                    _ => {}
                }
            }
        }
    }

    /// Computes the patterns that `subset` accepts.
    pub fn compute_matches(&self, subset: &[usize]) -> Matches {
        let mut accepted = Vec::new();
        for nodes in self.split_by_pattern(subset) {
            let needs_end = !nodes.iter().any(|&node| matches!(self.nodes[node], Node::Accept));
            if !needs_end || nodes.iter().any(|&node| matches!(self.nodes[node], Node::AcceptAtEnd)) {
                accepted.push((self.owner_of(nodes[0]), needs_end));
            }
        }
        accepted.sort_by_key(|(pattern_nfa, _)| pattern_nfa.rank);
        let mut matches = Matches::default();
        for (pattern_nfa, needs_end) in accepted {
            matches.all.push(pattern_nfa.pattern);
            if needs_end {
                matches.at_end.push(pattern_nfa.pattern);
            } else if pattern_nfa.lookahead_classes.is_none() {
                matches.unconditional.get_or_insert(pattern_nfa.pattern);
            }
        }
        matches
    }

    fn owner_of(&self, node: usize) -> &PatternNfa {
        &self.pattern_nfas[self.owners[node]]
    }

    /// Returns the pattern to which `node` belongs.
    pub fn pattern_of(&self, node: usize) -> usize {
        self.owner_of(node).pattern
    }

    /// Simulates the NFA on `text`, and with `ignore_case` on all of its ASCII case variants. Returns the
    /// patterns that can win, the unconditional ones first.
    ///
    /// Returns `None` if some variant has no unconditional match, or if the variants reach more than
    /// `MAX_DFA_STATES` subsets.
    pub fn find_winning_patterns(
        &self,
        text: &str,
        ignore_case: bool,
        alphabet: &Alphabet,
    ) -> Option<Vec<usize>> {
        let mut subsets = BTreeSet::from([self.start_subset()]);
        for character in text.chars() {
            let variants: &[char] = if ignore_case {
                &[character.to_ascii_lowercase(), character.to_ascii_uppercase()]
            } else {
                &[character]
            };
            let mut next_subsets = BTreeSet::new();
            for subset in &subsets {
                for &variant in variants {
                    next_subsets.insert(self.compute_successor(subset, alphabet.class_of(variant)));
                }
            }
            subsets = next_subsets;
            if subsets.len() > limits::MAX_DFA_STATES {
                return None;
            }
        }
        let mut unconditional = BTreeSet::new();
        let mut conditional = BTreeSet::new();
        for subset in &subsets {
            let matches = self.compute_matches(subset);
            let winner = matches.unconditional?;
            unconditional.insert(winner);
            conditional.extend(matches.all.into_iter().take_while(|&pattern| pattern != winner));
        }
        Some(unconditional.into_iter().chain(conditional).collect())
    }

    /// Returns the subset that `subset` reaches on a character of `class`.
    fn compute_successor(&self, subset: &[usize], class: usize) -> Vec<usize> {
        let mut seeds = Vec::new();
        self.visit_transitions(subset, |classes, next| {
            if classes.contains(class) {
                seeds.push(next);
            }
        });
        self.epsilon_closure(&seeds)
    }
}

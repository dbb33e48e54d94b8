//! The second ambiguity test, for rules such as palindromes, whose parses differ in stack depth.
//!
//! Two trees of one input have a topmost node at which they use different productions (vertical
//! ambiguity), or split the input of one production differently (horizontal ambiguity). See Brabrand,
//! Giegerich and Møller, "Analyzing ambiguity of context-free grammars". Both are ruled out with finite
//! automata that accept a superset of what each sequence of symbols derives.

use super::interner::Interner;
use crate::grammar::{RuleId, Symbol};
use crate::lr::{AugmentedGrammar, ItemId};
use crate::util::{BitSet, graph};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

/// A state of the finite automata: an interned item, return position and call depth. At depth 0, the
/// return position holds the item at which the automaton accepts.
type Position = usize;
/// A state of the product of two automata.
type Pair = (Position, Position);

/// The transitions of a position, after its epsilon closure.
#[derive(Default)]
struct Transitions {
    is_accepting: bool,
    /// Each is a token, and the position after it.
    shifts: Vec<(usize, Position)>,
}

/// The lazily built automata of one grammar. Each method that returns an `Option` returns `None` if
/// `remaining_steps` runs out.
pub struct RegularApproximation<'a> {
    augmented: &'a AugmentedGrammar,
    /// Calls are exact up to this depth. A deeper call may return to any occurrence of its rule.
    exact_depth: usize,
    /// For each rule, the rules in its right-hand sides.
    dependencies: Vec<Vec<usize>>,
    /// For each rule, the items that have it directly before the dot.
    return_items: Vec<Vec<ItemId>>,
    /// The memo of the rules that are reachable from a rule.
    reachable_rules: BTreeMap<usize, BitSet>,
    positions: Interner,
    transitions: BTreeMap<Position, Rc<Transitions>>,
    /// The memo of `check_rule`.
    is_unambiguous_at_root: BTreeMap<usize, bool>,
    remaining_steps: usize,
}

impl<'a> RegularApproximation<'a> {
    /// Creates a test that takes at most `max_steps` steps over all its calls.
    pub fn new(augmented: &'a AugmentedGrammar, exact_depth: usize, max_steps: usize) -> Self {
        let mut return_items = vec![Vec::new(); augmented.bnf.rules.len()];
        for item in (0..augmented.items.count()).map(ItemId) {
            if let Some(Symbol::Rule(rule)) = augmented.items[item].next_symbol {
                return_items[rule.0].push(item.successor());
            }
        }
        Self {
            augmented,
            exact_depth,
            dependencies: augmented.bnf.compute_dependencies(),
            return_items,
            reachable_rules: BTreeMap::new(),
            positions: Interner::default(),
            transitions: BTreeMap::new(),
            is_unambiguous_at_root: BTreeMap::new(),
            remaining_steps: max_steps,
        }
    }

    /// Returns true if it proves that no two trees first differ at a node of `rule` or of a rule that can
    /// contain it.
    pub fn proves_unambiguous(&mut self, rule: RuleId) -> bool {
        let rule_of = |&item: &ItemId| self.augmented.production(item).rule.0;
        let parents: Vec<Vec<usize>> =
            self.return_items.iter().map(|items| items.iter().map(rule_of).collect()).collect();
        if self.consume_steps(parents.len()).is_none() {
            return false;
        }
        graph::find_reachable(&parents, [rule.0]).iter().all(|ancestor| {
            if let Some(&is_unambiguous) = self.is_unambiguous_at_root.get(&ancestor) {
                return is_unambiguous;
            }
            let is_unambiguous = self.check_rule(ancestor) == Some(true);
            self.is_unambiguous_at_root.insert(ancestor, is_unambiguous);
            is_unambiguous
        })
    }

    /// Returns whether the approximation of `rule` is free of vertical and horizontal ambiguity.
    fn check_rule(&mut self, rule: usize) -> Option<bool> {
        let augmented = self.augmented;
        let mut earlier_alternatives = Vec::new();
        for &id in &augmented.bnf.rules[rule] {
            let first = augmented.items.id(id, 0);
            let length = augmented.bnf[id].rhs.len();
            let end = augmented.items.id(id, length);
            let alternative = self.intern_range(first, end);
            let pairs = earlier_alternatives.iter().map(|&earlier| (earlier, alternative)).collect();
            if self.has_common_sentence(pairs)? {
                return Some(false);
            }
            earlier_alternatives.push(alternative);
            for dot in 0..length.saturating_sub(1) {
                let item = augmented.items.id(id, dot);
                if let Some(Symbol::Rule(_)) = augmented.items[item].next_symbol {
                    let head = self.intern_range(item, item.successor());
                    let tail = self.intern_range(item.successor(), end);
                    if self.has_overlap(head, tail)? {
                        return Some(false);
                    }
                }
            }
        }
        Some(true)
    }

    /// Returns the start position of the automaton for the symbols from item `first` up to item `end`.
    fn intern_range(&mut self, first: ItemId, end: ItemId) -> Position {
        let accepting = self.positions.intern([end.0, usize::MAX, 0]);
        self.positions.intern([first.0, accepting, 0])
    }

    /// Returns whether both positions of any of `pairs` accept the same token sequence.
    fn has_common_sentence(&mut self, pairs: Vec<Pair>) -> Option<bool> {
        let reachable = self.find_reachable_pairs(pairs)?;
        Some(reachable.into_iter().any(|(left, right)| self.is_accepting(left) && self.is_accepting(right)))
    }

    /// Returns whether there are x, y and a non-empty a such that `head` accepts x and xa, and `tail`
    /// accepts ay and y.
    fn has_overlap(&mut self, head: Position, tail: Position) -> Option<bool> {
        let mut after_first_token = Vec::new();
        for (shorter, longer) in self.find_reachable_pairs(vec![(head, head)])? {
            if self.is_accepting(shorter) {
                after_first_token.extend(self.find_successor_pairs((tail, longer))?);
            }
        }
        let after_overlap = self.find_reachable_pairs(after_first_token)?.into_iter();
        let pairs = after_overlap.filter(|&(_, longer)| self.is_accepting(longer));
        self.has_common_sentence(pairs.map(|(in_tail, _)| (in_tail, tail)).collect())
    }

    /// Returns whether `position` accepts. Its transitions must have been computed.
    fn is_accepting(&self, position: Position) -> bool {
        self.transitions[&position].is_accepting
    }

    /// Returns the states of the product automaton that are reachable from those in `worklist`.
    fn find_reachable_pairs(&mut self, mut worklist: Vec<Pair>) -> Option<Vec<Pair>> {
        let mut visited = Interner::default();
        let mut pairs = Vec::new();
        while let Some(pair) = worklist.pop() {
            let is_new = visited.intern([pair.0, pair.1, 0]) == pairs.len();
            if is_new {
                pairs.push(pair);
                worklist.extend(self.find_successor_pairs(pair)?);
            }
        }
        Some(pairs)
    }

    /// Returns the states of the product automaton after one token.
    fn find_successor_pairs(&mut self, (left, right): Pair) -> Option<Vec<Pair>> {
        let left = self.compute_transitions(left)?;
        let right = self.compute_transitions(right)?;
        self.consume_steps(1 + left.shifts.len() * right.shifts.len() / 4)?;
        let mut pairs = Vec::new();
        for &(left_token, left_target) in &left.shifts {
            for &(right_token, right_target) in &right.shifts {
                if left_token == right_token {
                    pairs.push((left_target, right_target));
                }
            }
        }
        Some(pairs)
    }

    /// Returns the transitions of `start`, following calls and returns as epsilon transitions.
    fn compute_transitions(&mut self, start: Position) -> Option<Rc<Transitions>> {
        if let Some(transitions) = self.transitions.get(&start) {
            return Some(transitions.clone());
        }
        let items = &self.augmented.items;
        let mut transitions = Transitions::default();
        let mut worklist = vec![start];
        let mut visited = BTreeSet::new();
        while let Some(position) = worklist.pop() {
            self.consume_steps(1)?;
            if !visited.insert(position) {
                continue;
            }
            let [item, caller, depth] = self.positions.key(position);
            if depth == 0 && item == self.positions.key(caller)[0] {
                transitions.is_accepting = true;
                continue;
            }
            let item = ItemId(item);
            let is_exact = depth <= self.exact_depth;
            match items[item].next_symbol {
                Some(Symbol::Token(token)) => {
                    transitions
                        .shifts
                        .push((token.0, self.positions.intern([item.successor().0, caller, depth])));
                }
                Some(Symbol::Rule(rule)) => {
                    let return_position = if is_exact {
                        self.positions.intern([item.successor().0, caller, depth])
                    } else {
                        caller
                    };
                    let callee_depth = depth + usize::from(is_exact);
                    for &id in &self.augmented.bnf.rules[rule.0] {
                        worklist.push(self.positions.intern([
                            items.id(id, 0).0,
                            return_position,
                            callee_depth,
                        ]));
                    }
                }
                None if is_exact => worklist.push(caller),
                None => worklist.extend(self.find_approximate_returns(item, caller)),
            }
        }
        let transitions = Rc::new(transitions);
        self.transitions.insert(start, transitions.clone());
        Some(transitions)
    }

    /// Returns the positions to which the final `item` may return beyond `exact_depth`: every occurrence of
    /// its rule inside the rule that `caller` called, and `caller` itself if these rules are the same.
    fn find_approximate_returns(&mut self, item: ItemId, caller: Position) -> Vec<Position> {
        let augmented = self.augmented;
        let rule_of = |item: ItemId| augmented.production(item).rule.0;
        let call_item = ItemId(self.positions.key(caller)[0]).predecessor();
        let Some(Symbol::Rule(callee)) = augmented.items[call_item].next_symbol else { return Vec::new() };
        let reachable = self
            .reachable_rules
            .entry(callee.0)
            .or_insert_with(|| graph::find_reachable(&self.dependencies, [callee.0]));
        let mut positions: Vec<Position> = self.return_items[rule_of(item)]
            .iter()
            .filter(|&&return_item| reachable.contains(rule_of(return_item)))
            .map(|&return_item| self.positions.intern([return_item.0, caller, self.exact_depth + 1]))
            .collect();
        if rule_of(item) == callee.0 {
            positions.push(caller);
        }
        positions
    }

    /// Subtracts `count` from `remaining_steps`, and returns `None` if none are left.
    fn consume_steps(&mut self, count: usize) -> Option<()> {
        self.remaining_steps = self.remaining_steps.saturating_sub(count);
        (self.remaining_steps > 0).then_some(())
    }
}

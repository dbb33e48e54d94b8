//! Builds the shared packed parse forest, and selects one tree from it.
//!
//! All trees of one edge cover the same tokens, so the best of them is the best in any context. Trees share
//! their common subtrees as edges, so a comparison skips those in one step.

use super::graph::{DerivationSink, Interpretation};
use crate::encoding::DEFAULT_RANKS;
use crate::lr::glr_state::{
    Comparison, Forest, ForestNode, Graph, NodeStatus, PrecedenceSummary, TraversalItem,
};
use crate::lr::recognizer::{NONE, Recognizer};
use crate::lr::step::ParseStep;
use crate::tables::{LrTables, RHS_SYMBOL};
use alloc::vec::Vec;
use core::cmp::Ordering;
use core::{iter, mem};

/// The summary of a tree without operators.
const NO_OPERATOR: PrecedenceSummary = PrecedenceSummary { min_rank: DEFAULT_RANKS[0], has_violation: false };

/// The next item of each tree in a `Comparison`.
type Items = [Option<TraversalItem>; 2];

impl Comparison {
    /// Empties both stacks, and calls `fill` with the index of each.
    fn start(&mut self, fill: impl Fn(usize, &mut Vec<TraversalItem>)) {
        for (side, stack) in self.stacks.iter_mut().enumerate() {
            stack.clear();
            fill(side, stack);
        }
    }
}

impl DerivationSink for Forest {
    fn on_shift(&mut self, edge: u32, kind: u16, interpretation: Interpretation) {
        let end = self.token_count + 1;
        let node = ForestNode {
            derivation: kind.into(),
            end,
            first_fallback: if interpretation == Interpretation::Fallback { end } else { NONE },
            first_keyword: if interpretation == Interpretation::Keyword { end } else { NONE },
            precedence: NO_OPERATOR,
            status: NodeStatus::Token,
        };
        self.add_node(edge, node);
    }

    fn on_reduce(&mut self, edge: u32, production: u16, children: &[u32]) {
        let derivation = self.derivations.len() as u32;
        let previous = match self.nodes.get_mut((edge - self.first_edge) as usize) {
            Some(node) => mem::replace(&mut node.derivation, derivation),
            None => {
                let node = ForestNode {
                    derivation,
                    end: self.token_count,
                    first_fallback: NONE,
                    first_keyword: NONE,
                    precedence: NO_OPERATOR,
                    status: NodeStatus::Unvisited,
                };
                self.add_node(edge, node);
                NONE
            }
        };
        self.is_ambiguous |= previous != NONE;
        self.last_production = production;
        self.derivations.extend([previous, production.into()]);
        self.derivations.extend_from_slice(children);
    }

    fn prefers_first_path(&mut self, recognizer: &mut Recognizer<'_>, graph: &mut Graph) -> bool {
        let paths = mem::take(&mut graph.compared_paths);
        let mut work_list = mem::take(&mut self.work_list);
        for &edge in paths.as_flattened() {
            self.disambiguate(recognizer, graph, edge, &mut work_list);
        }
        self.work_list = work_list;
        let mut comparison = mem::take(&mut self.comparison);
        let order = self.compare_paths(&recognizer.definition.lr, &paths, graph, &mut comparison);
        comparison.step_count = 0;
        self.comparison = comparison;
        graph.compared_paths = paths;
        order.is_lt()
    }
}

impl Forest {
    /// Empties the forest for a conflict whose edges will start at `first_edge`.
    pub(super) fn reset(&mut self, first_edge: u32) {
        self.first_edge = first_edge;
        self.token_count = 0;
        self.is_ambiguous = false;
        self.nodes.clear();
        self.derivations.clear();
    }

    fn add_node(&mut self, edge: u32, node: ForestNode) {
        self.nodes.resize((edge - self.first_edge) as usize + 1, node);
    }

    /// Returns the node of `edge`, or `None` if that was on the stack before the conflict.
    fn node(&self, edge: u32) -> Option<ForestNode> {
        Some(self.nodes[edge.checked_sub(self.first_edge)? as usize])
    }

    /// Returns the production of `derivation`, and its children in reverse order.
    fn decode_derivation(&self, tables: &LrTables<'_>, derivation: u32) -> (u16, &[u32]) {
        let index = derivation as usize;
        let production = self.derivations[index + 1] as u16;
        (production, &self.derivations[index + 2..][..tables.production(production).1])
    }

    /// Returns `newest` and all earlier derivations of its edge.
    fn derivations_from(&self, newest: u32) -> impl Iterator<Item = u32> {
        iter::successors(Some(newest), |&derivation| self.previous_derivation(derivation))
    }

    fn previous_derivation(&self, derivation: u32) -> Option<u32> {
        let previous = self.derivations[derivation as usize];
        (previous != NONE).then_some(previous)
    }

    /// Appends to `steps`, in reverse order, the steps that build the first stack below the edge `head`.
    pub(super) fn collect_steps(
        &mut self,
        recognizer: &mut Recognizer<'_>,
        graph: &mut Graph,
        head: u32,
        steps: &mut Vec<ParseStep>,
    ) {
        let mut work_list = mem::take(&mut self.work_list);
        let mut root = head;
        while root >= self.first_edge {
            if self.is_ambiguous {
                self.disambiguate(recognizer, graph, root, &mut work_list);
            }
            work_list.push(root);
            while let Some(edge) = work_list.pop() {
                let Some(node) = self.node(edge) else { continue };
                let state = recognizer.frames[edge as usize].state;
                if node.status == NodeStatus::Token {
                    steps.push(ParseStep::Shift { kind: node.derivation as u16, state });
                } else {
                    let (production, children) =
                        self.decode_derivation(&recognizer.definition.lr, node.derivation);
                    steps.push(ParseStep::Reduce { production, state });
                    work_list.extend(children.iter().rev());
                }
            }
            root = recognizer.frames[root as usize].below;
        }
        self.work_list = work_list;
    }

    /// Selects the best derivation of each edge under `root`, in post-order. The forest is acyclic, because
    /// no rule derives itself.
    fn disambiguate(
        &mut self,
        recognizer: &mut Recognizer<'_>,
        graph: &mut Graph,
        root: u32,
        work_list: &mut Vec<u32>,
    ) {
        let tables = &recognizer.definition.lr;
        work_list.push(root);
        while let Some(edge) = work_list.pop() {
            let Some(mut node) = self.node(edge) else { continue };
            match node.status {
                NodeStatus::Unvisited => {
                    work_list.push(edge);
                    let is_unvisited = |&&child: &&u32| {
                        self.node(child).is_some_and(|child| child.status == NodeStatus::Unvisited)
                    };
                    for derivation in self.derivations_from(node.derivation) {
                        work_list
                            .extend(self.decode_derivation(tables, derivation).1.iter().filter(is_unvisited));
                    }
                    node.status = NodeStatus::InProgress;
                }
                NodeStatus::InProgress => {
                    let mut candidate = node.derivation;
                    while let Some(previous) = self.previous_derivation(candidate) {
                        candidate = previous;
                        if self.compare_derivations(recognizer, graph, [candidate, node.derivation]).is_le() {
                            node.derivation = candidate;
                        }
                    }
                    node.precedence = self.summarize_precedence(tables, node.derivation);
                    let (_, children) = self.decode_derivation(tables, node.derivation);
                    [node.first_fallback, node.first_keyword] =
                        self.find_first_soft_keywords(children.iter().copied());
                    node.status = NodeStatus::Selected;
                }
                NodeStatus::Selected | NodeStatus::Token => continue,
            }
            self.nodes[(edge - self.first_edge) as usize] = node;
        }
    }

    /// Returns the minimum `first_fallback` and the minimum `first_keyword` of `edges`.
    fn find_first_soft_keywords(&self, edges: impl Iterator<Item = u32>) -> [u32; 2] {
        edges.filter_map(|edge| self.node(edge)).fold([NONE; 2], |[fallback, keyword], node| {
            [fallback.min(node.first_fallback), keyword.min(node.first_keyword)]
        })
    }

    fn summarize_precedence(&self, tables: &LrTables<'_>, derivation: u32) -> PrecedenceSummary {
        let (production, children) = self.decode_derivation(tables, derivation);
        let ([rank, min_operand_rank], _) = tables.choices(production);
        let summary_of = |child: Option<&u32>| {
            child.and_then(|&child| self.node(child)).map_or(NO_OPERATOR, |node| node.precedence)
        };
        let left_operand =
            if rank == NO_OPERATOR.min_rank { NO_OPERATOR } else { summary_of(children.last()) };
        PrecedenceSummary {
            min_rank: rank.min(left_operand.min_rank),
            has_violation: summary_of(children.first()).min_rank < min_operand_rank
                || children.iter().any(|child| summary_of(Some(child)).has_violation),
        }
    }

    /// Orders two derivations of one edge, the better first: by their soft keywords, then by precedence
    /// violations, then by their choices.
    fn compare_derivations(
        &mut self,
        recognizer: &mut Recognizer<'_>,
        graph: &mut Graph,
        pair: [u32; 2],
    ) -> Ordering {
        if recognizer.step_limit_exceeded_at.is_some() {
            return Ordering::Equal;
        }
        let tables = &recognizer.definition.lr;
        let mut comparison = mem::take(&mut self.comparison);
        let has_violation = |derivation: u32| self.summarize_precedence(tables, derivation).has_violation;
        comparison.start(|side, stack| self.expand_fallbacks(tables, stack, pair[side]));
        let order = self
            .compare_fallbacks(tables, &mut comparison, |_| true)
            .then_with(|| has_violation(pair[0]).cmp(&has_violation(pair[1])))
            .then_with(|| {
                comparison.start(|side, stack| self.expand_choices(tables, stack, pair[side]));
                self.compare_choices(tables, &mut comparison, |_| true)
            });
        let (production, _) = self.decode_derivation(tables, pair[0]);
        graph.spend_steps(recognizer, mem::take(&mut comparison.step_count), production);
        self.comparison = comparison;
        order
    }

    /// Orders two paths that have the same states and cover the same tokens, by the criteria of
    /// `compare_derivations`. Returns `Less` only if the first is better whatever follows, and the pruning steps of
    /// `graph` suffice to show it.
    fn compare_paths(
        &self,
        tables: &LrTables<'_>,
        paths: &[[u32; 2]],
        graph: &mut Graph,
        comparison: &mut Comparison,
    ) -> Ordering {
        let path = |side: usize| paths.iter().map(move |pair| pair[side]);
        // This test avoids the traversal of a long list of fallback tokens.
        let [left, right] = [0, 1].map(|side| self.find_first_soft_keywords(path(side))[1]);
        if left != right {
            return left.cmp(&right);
        }
        comparison.start(|side, stack| self.push_edges_with_fallback(stack, path(side)));
        let order = self.compare_fallbacks(tables, comparison, |_| graph.spend_pruning_step());
        if order.is_ne() {
            return order;
        }
        let has_worse_precedence = |pair: &[u32; 2]| {
            let [left, right] = pair.map(|edge| self.node(edge).map_or(NO_OPERATOR, |node| node.precedence));
            left.min_rank < right.min_rank || left.has_violation && !right.has_violation
        };
        if paths.iter().any(has_worse_precedence) {
            return Ordering::Greater;
        }
        // If the choices of one symbol are a prefix of the other's, the order depends on the rule that contains it.
        let mut is_aligned = |items: Items| {
            let statuses = items.map(|item| self.item_node(item).map(|node| node.status));
            let is_comparable = items[0] == items[1]
                || statuses.contains(&Some(NodeStatus::Selected))
                || statuses == [Some(NodeStatus::Token); 2]
                || matches!(items, [Some(TraversalItem::Choice(_)), Some(TraversalItem::Choice(_))]);
            is_comparable && graph.spend_pruning_step()
        };
        let mut orders = paths.iter().rev().map(|pair| {
            comparison.start(|side, stack| stack.push(TraversalItem::Edge(pair[side])));
            self.compare_choices(tables, comparison, &mut is_aligned)
        });
        orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
    }

    fn push_edges_with_fallback(&self, stack: &mut Vec<TraversalItem>, edges: impl Iterator<Item = u32>) {
        let has_fallback = |&edge: &u32| self.node(edge).is_some_and(|node| node.first_fallback != NONE);
        stack.extend(edges.filter(has_fallback).map(TraversalItem::Edge));
    }

    /// Pushes the children of `derivation` that contain a fallback token.
    fn expand_fallbacks(&self, tables: &LrTables<'_>, stack: &mut Vec<TraversalItem>, derivation: u32) {
        self.push_edges_with_fallback(stack, self.decode_derivation(tables, derivation).1.iter().copied());
    }

    /// Pushes the choices and the children of `derivation`.
    fn expand_choices(&self, tables: &LrTables<'_>, stack: &mut Vec<TraversalItem>, derivation: u32) {
        let (production, children) = self.decode_derivation(tables, derivation);
        let mut children = children.iter().map(|&child| TraversalItem::Edge(child));
        let to_item = |&entry: &u16| {
            if entry == RHS_SYMBOL { children.next() } else { Some(TraversalItem::Choice(entry)) }
        };
        stack.extend(tables.choices(production).1.iter().rev().filter_map(to_item));
    }

    /// At the first soft keyword on which the trees differ, the one that parses it as a keyword is better. Returns
    /// `Greater` once `can_continue` is false.
    fn compare_fallbacks(
        &self,
        tables: &LrTables<'_>,
        comparison: &mut Comparison,
        mut can_continue: impl FnMut(Items) -> bool,
    ) -> Ordering {
        let expand = |stack: &mut Vec<_>, derivation| self.expand_fallbacks(tables, stack, derivation);
        self.traverse_pair(comparison, expand, |items| {
            let [left, right] =
                items.map(|item| self.item_node(item).map_or(NONE, |node| node.first_fallback));
            if can_continue(items) { right.cmp(&left) } else { Ordering::Greater }
        })
    }

    /// At the first choice on which the trees differ, the one with the lower choice is better. Returns `Greater`
    /// once `can_continue` is false.
    fn compare_choices(
        &self,
        tables: &LrTables<'_>,
        comparison: &mut Comparison,
        mut can_continue: impl FnMut(Items) -> bool,
    ) -> Ordering {
        let expand = |stack: &mut Vec<_>, derivation| self.expand_choices(tables, stack, derivation);
        self.traverse_pair(comparison, expand, |items| match items {
            _ if !can_continue(items) => Ordering::Greater,
            [Some(TraversalItem::Choice(left)), Some(TraversalItem::Choice(right))] => left.cmp(&right),
            _ => Ordering::Equal,
        })
    }

    fn item_node(&self, item: Option<TraversalItem>) -> Option<ForestNode> {
        if let Some(TraversalItem::Edge(edge)) = item { self.node(edge) } else { None }
    }

    /// Traverses the items of both stacks from left to right, until `compare` finds their next items unequal.
    /// `expand` pushes the items of a derivation.
    fn traverse_pair(
        &self,
        Comparison { stacks, step_count }: &mut Comparison,
        expand: impl Fn(&mut Vec<TraversalItem>, u32),
        mut compare: impl FnMut(Items) -> Ordering,
    ) -> Ordering {
        loop {
            *step_count += 1;
            let items = [stacks[0].last().copied(), stacks[1].last().copied()];
            let order = compare(items);
            if order.is_ne() || items == [None, None] {
                return order;
            }
            let subtrees = items.map(|item| {
                self.item_node(item).filter(|node| node.status != NodeStatus::Token && items[0] != items[1])
            });
            // The longer subtree is expanded first, because it may begin with the shorter.
            let max_end = subtrees.iter().flatten().map(|node| node.end).max();
            for (stack, subtree) in stacks.iter_mut().zip(subtrees) {
                if subtree.map(|node| node.end) == max_end {
                    stack.pop();
                    if let Some(node) = subtree {
                        expand(stack, node.derivation);
                    }
                }
            }
        }
    }
}

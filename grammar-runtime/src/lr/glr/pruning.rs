//! Removes the dominated edges of the graph-structured stack.
//!
//! Two stacks that have the same states at the same token accept the same continuations, by the same steps. If
//! the symbols of one are already preferred, the other is part of no selected tree. Without it, a repetition of a
//! repetition keeps a constant number of stacks, instead of one for each token.

use super::graph::{DerivationSink, NONLINEAR};
use crate::lr::glr_state::Graph;
use crate::lr::recognizer::{NONE, Recognizer, Stack};
use core::{iter, mem};

/// A node with more edges is not pruned, since its edges are compared in pairs.
const MAX_EDGES: usize = 16;
/// The maximum length of the paths that are compared, down to their common node.
const MAX_PATH_LEN: usize = 16;
/// The steps that pruning may take for one token. An edge that is not proved dominated within them is kept.
const MAX_PRUNING_STEPS: usize = 1_024;

/// Returns the edge after `edge` in its node.
fn next_sibling(frames: &[Stack], edge: u32) -> Option<u32> {
    let link = frames[edge as usize].link;
    (link < NONLINEAR).then_some(link)
}

impl Graph {
    /// Prunes each node that the reductions on the current token have created, and from which a stack continues.
    pub(super) fn prune_nodes(&mut self, recognizer: &mut Recognizer<'_>, sink: &mut impl DerivationSink) {
        self.remaining_pruning_steps = MAX_PRUNING_STEPS;
        for index in 0..self.nodes.len() {
            let node = self.nodes[index];
            let frames = &recognizer.frames;
            let is_live = || {
                self.shifts.iter().any(|&(_, below, _)| below == node)
                    || self.empty_edges.iter().any(|&edge| frames[edge as usize].below == node)
            };
            if frames[node as usize].link != NONE && is_live() {
                self.nodes[index] = self.prune_node(recognizer, node, sink);
            }
        }
    }

    /// Unlinks the dominated edges of `node`, and returns its new first edge.
    fn prune_node(
        &mut self,
        recognizer: &mut Recognizer<'_>,
        node: u32,
        sink: &mut impl DerivationSink,
    ) -> u32 {
        let mut edges = [NONE; MAX_EDGES];
        let mut edge_count = 0;
        for edge in iter::successors(Some(node), |&edge| next_sibling(&recognizer.frames, edge)) {
            let Some(slot) = edges.get_mut(edge_count) else { return node };
            *slot = edge;
            edge_count += 1;
        }
        // The survivor of a pair takes the earlier index, so the order of the states does not depend on `sink`.
        for later in 1..edge_count {
            for earlier in 0..later {
                let pair = [edges[earlier], edges[later]];
                // An empty edge may be part of a cycle, and its target may still change.
                let is_comparable = |&edge: &u32| {
                    edge != NONE && recognizer.frames[edge as usize].below < self.first_new_edge
                };
                if !pair.iter().all(is_comparable) {
                    continue;
                }
                if self.dominates(recognizer, pair, sink) {
                    edges[later] = NONE;
                } else if self.dominates(recognizer, [pair[1], pair[0]], sink) {
                    edges[earlier] = mem::replace(&mut edges[later], NONE);
                }
            }
        }

        let frames = &mut recognizer.frames;
        let mut first = NONE;
        for &edge in edges[..edge_count].iter().rev().filter(|&&edge| edge != NONE) {
            frames[edge as usize].link = mem::replace(&mut first, edge);
        }
        for (_, below, _) in self.shifts.iter_mut().filter(|(_, below, _)| *below == node) {
            *below = first;
        }
        for &edge in &self.empty_edges {
            if frames[edge as usize].below == node {
                frames[edge as usize].below = first;
            }
        }
        first
    }

    /// Returns whether for each stack through the edge `worse`, a stack through `better` has the same states and
    /// is preferred. Both edges have the same state, and continue the paths in `compared_paths`.
    fn dominates(
        &mut self,
        recognizer: &mut Recognizer<'_>,
        [better, worse]: [u32; 2],
        sink: &mut impl DerivationSink,
    ) -> bool {
        let targets = [better, worse].map(|edge| recognizer.frames[edge as usize].below);
        let states = targets.map(|node| recognizer.frames.get(node as usize).map(|frame| frame.state));
        if states[0] != states[1] || self.compared_paths.len() == MAX_PATH_LEN || !self.spend_pruning_step() {
            return false;
        }
        self.compared_paths.push([better, worse]);
        let is_dominant = if targets[0] == targets[1] {
            sink.prefers_first_path(recognizer, self)
        } else {
            self.dominates_node(recognizer, targets, sink)
        };
        self.compared_paths.pop();
        is_dominant
    }

    /// Returns whether each edge of `worse_node` is dominated by some edge of `better_node`.
    fn dominates_node(
        &mut self,
        recognizer: &mut Recognizer<'_>,
        [better_node, mut worse]: [u32; 2],
        sink: &mut impl DerivationSink,
    ) -> bool {
        loop {
            let mut better = better_node;
            while !self.dominates(recognizer, [better, worse], sink) {
                match next_sibling(&recognizer.frames, better) {
                    Some(next) if self.spend_pruning_step() => better = next,
                    _ => return false,
                }
            }
            let Some(next) = next_sibling(&recognizer.frames, worse) else { return true };
            worse = next;
        }
    }

    /// Takes one of `remaining_pruning_steps`. Returns false if none is left.
    pub(super) fn spend_pruning_step(&mut self) -> bool {
        self.remaining_pruning_steps = self.remaining_pruning_steps.saturating_sub(1);
        self.remaining_pruning_steps > 0
    }
}

//! Algorithms on directed graphs.
//!
//! A graph is an adjacency list: `edges[node]` holds the successors of `node`. All searches use an
//! explicit stack or queue, so a long path cannot overflow the call stack.

use super::BitSet;
use std::collections::VecDeque;

/// The strongly connected components of a graph, numbered in reverse topological order.
pub struct Components {
    /// The component of each node. No edge leads to a component with a higher number.
    pub component_of: Vec<usize>,
    /// All nodes, in ascending order of component.
    pub order: Vec<usize>,
}

impl Components {
    /// Returns the nodes of each component, in ascending order of component.
    pub fn iter(&self) -> impl Iterator<Item = &[usize]> {
        self.order.chunk_by(|&left, &right| self.component_of[left] == self.component_of[right])
    }
}

/// Computes the strongly connected components with Tarjan's algorithm.
pub fn compute_components(edges: &[Vec<usize>]) -> Components {
    const UNASSIGNED: usize = usize::MAX;
    let mut component_of = vec![UNASSIGNED; edges.len()];
    let mut component_count = 0;
    let mut order = Vec::new();
    // The visited nodes that have no component yet.
    let mut stack = Vec::new();
    // A low link is a height of `stack`, from 1. It is 0 for a node that has not been visited.
    let mut low_link = vec![0; edges.len()];
    // For each node of the search path: the node, the index of its next edge, and its height in `stack`.
    let mut path: Vec<(usize, usize, usize)> = Vec::new();
    for root in 0..edges.len() {
        let mut unvisited = (low_link[root] == 0).then_some(root);
        loop {
            if let Some(node) = unvisited.take() {
                stack.push(node);
                low_link[node] = stack.len();
                path.push((node, 0, stack.len()));
            }
            let Some(&mut (node, ref mut edge_index, height)) = path.last_mut() else { break };
            match edges[node].get(*edge_index) {
                // The edge is examined again when the search returns from `successor`.
                Some(&successor) if low_link[successor] == 0 => unvisited = Some(successor),
                Some(&successor) => {
                    *edge_index += 1;
                    if component_of[successor] == UNASSIGNED && low_link[successor] < low_link[node] {
                        low_link[node] = low_link[successor];
                    }
                }
                None => {
                    path.pop();
                    if low_link[node] == height {
                        for member in stack.drain(height - 1..) {
                            component_of[member] = component_count;
                            order.push(member);
                        }
                        component_count += 1;
                    }
                }
            }
        }
    }
    Components { component_of, order }
}

/// Adds to the set of each node the sets of all nodes that are reachable from it, with DeRemer and
/// Pennello's Digraph algorithm.
pub fn propagate_sets(sets: &mut [BitSet], edges: &[Vec<usize>]) {
    for members in compute_components(edges).iter() {
        let representative = members[0];
        let mut union = std::mem::take(&mut sets[representative]);
        for &member in members {
            for &successor in &edges[member] {
                if successor != representative {
                    union.union_with(&sets[successor]);
                }
            }
        }
        for &member in &members[1..] {
            sets[member] = union.clone();
        }
        sets[representative] = union;
    }
}

/// Returns `roots` and all nodes that are reachable from them.
pub fn find_reachable(edges: &[Vec<usize>], roots: impl IntoIterator<Item = usize>) -> BitSet {
    let mut visited = BitSet::from_members(edges.len(), roots);
    let mut worklist: Vec<usize> = visited.iter().collect();
    while let Some(node) = worklist.pop() {
        for &successor in &edges[node] {
            if visited.insert(successor) {
                worklist.push(successor);
            }
        }
    }
    visited
}

/// Finds a shortest cycle through `start` by breadth-first search. The result begins with `start`,
/// and does not repeat it at the end.
pub fn find_shortest_cycle(edges: &[Vec<usize>], start: usize) -> Option<Vec<usize>> {
    let mut predecessors = vec![None; edges.len()];
    let mut queue = VecDeque::from([start]);
    while let Some(node) = queue.pop_front() {
        for &successor in &edges[node] {
            if successor == start {
                let mut cycle: Vec<usize> =
                    std::iter::successors(Some(node), |&member| predecessors[member]).collect();
                cycle.reverse();
                return Some(cycle);
            }
            if predecessors[successor].is_none() {
                predecessors[successor] = Some(node);
                queue.push_back(successor);
            }
        }
    }
    None
}

/// Returns the nodes that lie on a cycle, which may be a self-loop.
pub fn find_cyclic_nodes(edges: &[Vec<usize>]) -> BitSet {
    let component_of = compute_components(edges).component_of;
    let is_cyclic =
        |&node: &usize| edges[node].iter().any(|&successor| component_of[successor] == component_of[node]);
    BitSet::from_members(edges.len(), (0..edges.len()).filter(is_cyclic))
}

/// Returns the back edges of a depth-first search from `roots`, as `(source, target)`. The part of
/// the graph that `roots` reach is acyclic without them.
pub fn find_back_edges(edges: &[Vec<usize>], roots: impl IntoIterator<Item = usize>) -> Vec<(usize, usize)> {
    let mut back_edges = Vec::new();
    let mut visited = BitSet::new(edges.len());
    let mut on_path = BitSet::new(edges.len());
    for root in roots {
        if !visited.insert(root) {
            continue;
        }
        let mut path = vec![(root, edges[root].iter())];
        while let Some((node, successors)) = path.last_mut() {
            on_path.insert(*node);
            match successors.next() {
                Some(&target) if on_path.contains(target) => back_edges.push((*node, target)),
                Some(&target) if visited.insert(target) => path.push((target, edges[target].iter())),
                Some(_) => {}
                None => {
                    on_path.remove(*node);
                    path.pop();
                }
            }
        }
    }
    back_edges
}

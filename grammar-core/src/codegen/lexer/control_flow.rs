//! Translates a DFA to structured control flow, nested blocks and loops, so that no variable holds the state
//! (Ramsey, "Beyond Relooper"). States that would nest too deeply, or that enter an irreducible loop, become
//! roots, which a dispatch loop selects by a variable.

use crate::util::BitSet;

/// The maximum nesting of blocks below one root.
const MAX_NESTING_DEPTH: usize = 24;

/// The nesting of the states' code, which follows the dominator tree.
pub struct ControlFlow {
    /// The states of the dispatch loop, in ascending order.
    pub roots: Vec<usize>,
    /// The targets of back edges.
    pub loop_heads: BitSet,
    /// For each state, the states with several forward edges that it immediately dominates. Their code
    /// follows its own, in this order.
    pub joins: Vec<Vec<usize>>,
    is_join: BitSet,
    /// The position of each state in reverse postorder, from 1.
    rank: Vec<usize>,
}

/// The statement that implements a transition.
pub enum Jump {
    /// Sets the state variable, and continues the dispatch loop.
    Dispatch,
    /// Continues the loop of the target.
    Continue,
    /// Leaves the block that the code of the target follows.
    Break,
    /// None: the code of the target is emitted in place.
    Inline,
}

impl ControlFlow {
    /// Computes the control flow for `edges`, which lists a target once for each jump to it in the code.
    pub fn new(edges: &[Vec<usize>]) -> Self {
        let mut roots = BitSet::from_members(edges.len(), [0]);
        loop {
            match Self::try_with_roots(edges, &roots) {
                Ok(control_flow) => return control_flow,
                Err(new_roots) => drop(roots.union_with(&new_roots)),
            }
        }
    }

    /// Returns how the transition between the states `from` and `to` is implemented.
    pub fn classify_jump(&self, from: usize, to: usize) -> Jump {
        if self.roots.binary_search(&to).is_ok() {
            Jump::Dispatch
        } else if self.rank[to] <= self.rank[from] {
            Jump::Continue
        } else if self.is_join.contains(to) {
            Jump::Break
        } else {
            Jump::Inline
        }
    }

    /// Computes the control flow with `roots`, or returns further states that must be roots.
    fn try_with_roots(edges: &[Vec<usize>], roots: &BitSet) -> Result<Self, BitSet> {
        let virtual_root = edges.len();
        let order = compute_reverse_postorder(edges, roots);
        let mut rank = vec![0; virtual_root + 1];
        order.iter().enumerate().for_each(|(index, &state)| rank[state] = index + 1);
        let inner_edges = || {
            order.iter().flat_map(|&from| {
                edges[from].iter().filter(|&&to| !roots.contains(to)).map(move |&to| (from, to))
            })
        };
        // Without its back edges the graph is acyclic, so one pass finds the dominators.
        let mut dominator = vec![virtual_root; virtual_root + 1];
        let mut in_degree = vec![0; virtual_root];
        for (from, to) in inner_edges().filter(|&(from, to)| rank[from] < rank[to]) {
            let mut left = from;
            let mut right = if in_degree[to] == 0 { from } else { dominator[to] };
            while left != right {
                if rank[left] > rank[right] { left = dominator[left] } else { right = dominator[right] }
            }
            (dominator[to], in_degree[to]) = (left, in_degree[to] + 1);
        }
        let mut new_roots = BitSet::new(virtual_root);
        let mut loop_heads = BitSet::new(virtual_root);
        for (from, to) in inner_edges().filter(|&(from, to)| rank[from] >= rank[to]) {
            let mut dominators = std::iter::successors(Some(from), |&state| {
                Some(dominator[state]).filter(|&next| next != virtual_root)
            });
            // A retreating edge to a state that does not dominate its source makes the loop irreducible.
            if dominators.any(|state| state == to) {
                loop_heads.insert(to);
            } else {
                new_roots.insert(to);
            }
        }
        let mut joins = vec![Vec::new(); virtual_root + 1];
        let mut depth = vec![0; virtual_root + 1];
        for &state in order.iter().filter(|&&state| in_degree[state] > 1) {
            joins[dominator[state]].push(state);
        }
        for &state in order.iter().filter(|&&state| !roots.contains(state)) {
            depth[state] = depth[dominator[state]] + 1 + joins[dominator[state]].len();
            if dominator[state] == virtual_root || depth[state] > MAX_NESTING_DEPTH {
                new_roots.insert(state);
                depth[state] = 0;
            }
        }
        let is_join =
            BitSet::from_members(virtual_root, (0..virtual_root).filter(|&state| in_degree[state] > 1));
        if new_roots.is_empty() {
            Ok(Self { roots: roots.iter().collect(), loop_heads, joins, is_join, rank })
        } else {
            Err(new_roots)
        }
    }
}

/// Returns the states that `roots` reach, in reverse postorder of an iterative depth-first search.
fn compute_reverse_postorder(edges: &[Vec<usize>], roots: &BitSet) -> Vec<usize> {
    let mut visited = roots.clone();
    let mut order = Vec::new();
    for root in roots.iter() {
        let mut path = vec![(root, edges[root].iter().rev())];
        while let Some((state, targets)) = path.last_mut() {
            match targets.find(|&&target| visited.insert(target)) {
                Some(&target) => path.push((target, edges[target].iter().rev())),
                None => {
                    order.push(*state);
                    path.pop();
                }
            }
        }
    }
    order.reverse();
    order
}

//! The data that GLR keeps in a `Recognizer` from one conflict to the next. `glr` has the algorithms.

use alloc::vec::Vec;

/// The step budget and the reusable buffers of GLR parsing.
#[derive(Default)]
pub(super) struct GlrState {
    pub graph: Graph,
    pub forest: Forest,
}

/// The indexes of the graph-structured stack for the current token. Its edges are `Recognizer::frames`.
#[derive(Default)]
pub(super) struct Graph {
    /// The part of the step budget that is used up.
    pub spent_steps: usize,
    /// The offset of the current token.
    pub token_start: u32,
    /// The kind as which the current token is being parsed.
    pub token_kind: u16,
    /// The number of stacks that rejected the last token.
    pub dead_stack_count: usize,
    /// The pending shifts, sorted by state: the new state, the node below it, and the token kind.
    pub shifts: Vec<(u16, u32, u16)>,
    /// The edge whose state accepts the input.
    pub accepting_edge: Option<u32>,
    /// The first edge that the reductions on the current token have created.
    pub first_new_edge: u32,
    /// The nodes that those reductions have created.
    pub nodes: Vec<u32>,
    /// For each state, an index in `nodes`. As in a sparse set, an entry is valid only if that node has the
    /// state, so the table is never cleared.
    pub node_by_state: Vec<u16>,
    /// For each node, the newest edge that leads to it. Entries are validated in the same way.
    pub last_edge_into: Vec<u32>,
    /// For each new edge, the previous one that leads to the same node.
    pub previous_edge_into: Vec<u32>,
    /// The edges that lead to a new node. Their rules have matched the empty string.
    pub empty_edges: Vec<u32>,
    /// The path that is being reduced, from the top of the stack down.
    pub path: Vec<u32>,
    /// The two paths that pruning compares, as pairs of edges from the top of the stack down.
    pub compared_paths: Vec<[u32; 2]>,
    pub remaining_pruning_steps: usize,
}

/// A shared packed parse forest: all derivations of each edge that was created since a conflict.
#[derive(Default)]
pub(super) struct Forest {
    /// The first edge of the forest. The frames before it were on the stack at the conflict.
    pub first_edge: u32,
    /// The number of tokens that have been shifted since the conflict.
    pub token_count: u32,
    /// The production of the newest derivation.
    pub last_production: u16,
    /// The node of each edge from `first_edge` on.
    pub nodes: Vec<ForestNode>,
    /// For each derivation: the index of the previous one of its edge, its production, and the edges of its
    /// children in reverse order.
    pub derivations: Vec<u32>,
    /// Whether some edge has several derivations.
    pub is_ambiguous: bool,
    /// The stack of a traversal.
    pub work_list: Vec<u32>,
    pub comparison: Comparison,
}

/// The symbol that an edge of the graph-structured stack stands for.
#[derive(Clone, Copy)]
pub(super) struct ForestNode {
    /// The index of the newest derivation, or of the selected one once there is one. For a token, its kind.
    pub derivation: u32,
    /// The `Forest::token_count` at the end of the symbol.
    pub end: u32,
    /// The `end` of the first soft keyword in it that is parsed as its fallback token, or `NONE`.
    pub first_fallback: u32,
    /// The same for the first soft keyword that could be its fallback token, and is parsed as a keyword.
    pub first_keyword: u32,
    pub precedence: PrecedenceSummary,
    pub status: NodeStatus,
}

/// The progress of disambiguation at a `ForestNode`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum NodeStatus {
    Unvisited,
    /// Its children are being disambiguated.
    InProgress,
    /// Its derivation has been selected.
    Selected,
    /// It is a token, and has no derivation.
    Token,
}

/// What `#[ordered(operators)]` needs to know about a tree.
#[derive(Clone, Copy)]
pub(super) struct PrecedenceSummary {
    /// The minimum rank of the operators on the tree's left spine.
    pub min_rank: u16,
    /// Whether some operator in the tree has a right operand of too low a precedence.
    pub has_violation: bool,
}

/// The state of a simultaneous left-to-right traversal of two trees.
#[derive(Default)]
pub(super) struct Comparison {
    /// For each tree, the items that remain, the next one last.
    pub stacks: [Vec<TraversalItem>; 2],
    pub step_count: usize,
}

/// An item in the traversal of a tree.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum TraversalItem {
    /// An entry of `GlrTables::choices`.
    Choice(u16),
    /// The subtree of this edge.
    Edge(u32),
}

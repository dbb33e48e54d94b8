//! The pair search: runs the two parses that start at a conflict in lockstep, over all inputs at once.
//!
//! It is reachability in a pushdown system, with path edges and summaries as in the tabulation algorithm of
//! Reps, Horwitz and Sagiv. Where both parses shift a token, a summary starts. What happens above it
//! depends only on the two top states, so it is computed once and applied to every edge that enters it.
//! Nested delimiters therefore cost no precision at any depth. Only the states that one parse pushes
//! between two summaries are approximated, by `AbstractStacks`, which only ever adds runs.
//!
//! Two parses of one input diverge at a conflict and end with the same stack. So if no pair of runs merges,
//! no input has two parses. The search uses the table after conflict resolution.

use super::context::ConflictContext;
use super::groups::ConflictGroup;
use super::interner::Interner;
use super::simulator::Move;
use super::stacks::{AbstractStacks, EMPTY, PopResult, StackId};
use crate::grammar::{END, ProductionId, RuleId, Symbol, TokenId};
use crate::lr::{ActionRow, StateId};
use crate::util::{BitSet, graph};
use std::collections::BTreeMap;

/// The maximum number of moves in a trace.
const MAX_TRACE_LENGTH: usize = 1_000;

/// The per-state data that all searches in one table share.
pub struct SearchTables<'a> {
    context: &'a ConflictContext<'a>,
    /// The states that are reachable after conflict resolution.
    pub live_states: BitSet,
    /// The predecessors of each state, without the transitions that precedence removed.
    predecessors: Vec<Vec<StateId>>,
    /// The tokens that each state shifts or accepts.
    shifted_tokens: Vec<BitSet>,
    /// The tokens on which each state has any action.
    valid_tokens: Vec<BitSet>,
    /// The rank of each state's accessing symbol: a rule ranks above those that it derives by unit
    /// productions. The parse with the lower rank acts first, so that both merge in the smallest common rule.
    ranks: Vec<usize>,
}

impl<'a> SearchTables<'a> {
    /// Computes the data for the table of `context`.
    pub fn new(context: &'a ConflictContext<'a>) -> Self {
        let table = context.table;
        let bnf = &context.augmented.bnf;
        let mut unit_edges = vec![Vec::new(); bnf.rules.len()];
        for production in bnf.productions.iter().filter(|production| production.rhs.len() == 1) {
            unit_edges[production.rule.0].extend(production.rhs[0].symbol.rule().map(|rule| rule.0));
        }
        let component_of = graph::compute_components(&unit_edges).component_of;
        let successors = table.successors(context.augmented);
        let live_states = table.reachable_states(context.augmented);
        let mut predecessors = vec![Vec::new(); successors.len()];
        for state in live_states.iter() {
            for &successor in &successors[state] {
                predecessors[successor].push(StateId(state));
            }
        }
        let mut shifted_tokens: Vec<BitSet> = table.rows.iter().map(|row| row.shifts.clone()).collect();
        let valid_tokens = table.rows.iter().map(ActionRow::valid_tokens).collect();
        let mut ranks = Vec::new();
        for state in table.automaton.state_ids() {
            for (&production, lookahead) in
                table.automaton[state].reductions.iter().zip(&table[state].lookaheads)
            {
                if bnf.start_rules.contains(&bnf[production].rule) {
                    shifted_tokens[state.0].union_with(lookahead);
                }
            }
            let accessing_rule = context.accessing_symbol(state).and_then(Symbol::rule);
            ranks.push(accessing_rule.map_or(0, |rule| 1 + component_of[rule.0]));
        }
        Self { context, live_states, predecessors, shifted_tokens, valid_tokens, ranks }
    }
}

/// The state of one of the two parses, relative to a summary.
#[derive(Clone, Copy)]
enum SideState {
    /// It has yet to act on the next token.
    Pending(StackId),
    /// It will shift the next token, or accept.
    Ready(StackId),
    /// It reduces to the rule, and must still pop this many states, starting with the base state.
    Popping(RuleId, usize),
}

impl SideState {
    /// Returns an injective encoding for the interner. A rule index fits in 16 bits.
    fn key(self) -> usize {
        match self {
            Self::Pending(stack) => 3 * stack,
            Self::Ready(stack) => 3 * stack + 1,
            Self::Popping(rule, count) => 3 * (count << 16 | rule.0) + 2,
        }
    }
}

/// A pair of base states, with the path edges that enter and leave it.
struct Summary {
    base_states: [StateId; 2],
    /// If both parses share the stack up to the base state: the index of the group at which they diverged.
    group: Option<usize>,
    /// The indices of the edges that shift into this summary, in ascending order.
    entries: Vec<usize>,
    /// The indices of the edges that pop a base state, in ascending order.
    exits: Vec<usize>,
}

/// A reachable configuration of both parses above the base states of a summary.
#[derive(Clone, Copy)]
struct PathEdge {
    summary: usize,
    sides: [SideState; 2],
    reason: Reason,
    /// A hash of the rules that each parse has reduced over the conflict, or 0 if the search tracks none.
    history: u32,
}

/// What keeps equal configurations apart. A search that tracks the rules that were reduced over the
/// conflict also finds the merges whose trees first differ in another rule.
#[derive(Clone, Copy)]
pub enum HistoryKind {
    None,
    /// Which rules each parse has reduced. The search stays finite.
    RuleSet,
    /// How often it has reduced each. That distinguishes the levels of a recursion.
    RuleCounts,
}

impl HistoryKind {
    /// Returns `history` after a reduction of `side` to `rule`.
    fn add_reduction(self, history: u32, side: usize, rule: RuleId) -> u32 {
        let member = 2 * rule.0 + side;
        match self {
            Self::None => 0,
            Self::RuleSet => history | 1 << (member % 32),
            Self::RuleCounts => history.wrapping_add(1_u32.rotate_left(3 * member as u32)),
        }
    }
}

/// How a path edge was derived. Edges are given by their indices.
#[derive(Clone, Copy)]
enum Reason {
    /// The parses took the two actions of the pair at this index in the group.
    Diverged(usize),
    /// Both parses shifted this token into the summary.
    Shifted(TokenId),
    /// `side` of `edge` performed `reduction`, or became ready if that is `None`.
    Acted { edge: usize, side: usize, reduction: Option<ProductionId> },
    /// `exit` left the summary that `entry` had entered.
    Returned { entry: usize, exit: usize },
    /// This edge popped a state of the shared stack.
    PoppedShared(usize),
}

/// The moves by which two parses merged. It can be spurious if it passed through a gap.
pub struct Trace {
    /// The index of the action pair in its group.
    pub pair_index: usize,
    /// The top of the shared stack, up to the conflict state.
    pub states: Vec<StateId>,
    pub moves: [Vec<Move>; 2],
    /// The tokens that can follow the merge.
    pub next_tokens: BitSet,
}

/// The worklist and the memo tables of one search.
pub struct PairSearch<'a> {
    tables: &'a SearchTables<'a>,
    groups: &'a [ConflictGroup],
    stacks: AbstractStacks,
    summaries: Vec<Summary>,
    summary_ids: Interner,
    token_set_ids: BTreeMap<BitSet, usize>,
    /// The worklist, which keeps its processed edges. A configuration recurs when it gains lookaheads.
    edges: Vec<PathEdge>,
    /// For each of `edges`, the lookaheads that are new for its configuration.
    lookaheads: Vec<BitSet>,
    configuration_ids: Interner,
    /// The pairs of a summary and a history that is not empty.
    history_ids: Interner,
    /// For each configuration, all its lookaheads so far.
    seen_lookaheads: Vec<BitSet>,
    /// The edges that popped into a gap, which are processed again whenever the gaps grow.
    gap_dependent_edges: Vec<usize>,
    /// The edges in which both parses have the same stack, with their lookaheads.
    merges: Vec<(PathEdge, BitSet)>,
    pub step_count: usize,
    pub history_kind: HistoryKind,
}

impl<'a> PairSearch<'a> {
    /// Creates a search whose stack segments are exact up to `max_depth` states.
    pub fn new(tables: &'a SearchTables<'a>, groups: &'a [ConflictGroup], max_depth: usize) -> Self {
        Self {
            tables,
            groups,
            stacks: AbstractStacks::new(tables.ranks.len(), max_depth),
            summaries: Vec::new(),
            summary_ids: Interner::default(),
            token_set_ids: BTreeMap::new(),
            edges: Vec::new(),
            lookaheads: Vec::new(),
            configuration_ids: Interner::default(),
            history_ids: Interner::default(),
            seen_lookaheads: Vec::new(),
            gap_dependent_edges: Vec::new(),
            merges: Vec::new(),
            step_count: 0,
            history_kind: HistoryKind::None,
        }
    }

    /// Searches from the groups at `group_indices`. Returns whether it reached a fixed point within
    /// `max_steps`.
    pub fn run(&mut self, group_indices: &[usize], max_steps: usize) -> bool {
        for &group in group_indices {
            self.seed_group(group);
        }
        let mut next_edge = 0;
        let mut revision = 0;
        let mut stale_edges = Vec::new();
        while self.step_count <= max_steps {
            if next_edge < self.edges.len() {
                self.stacks.has_popped_gap = false;
                self.process_edge(next_edge);
                if self.stacks.has_popped_gap {
                    self.gap_dependent_edges.push(next_edge);
                }
                next_edge += 1;
            } else if let Some(edge) = stale_edges.pop() {
                self.process_edge(edge);
            } else if revision != self.stacks.revision {
                revision = self.stacks.revision;
                stale_edges.clone_from(&self.gap_dependent_edges);
            } else {
                return true;
            }
        }
        false
    }

    /// Returns the group index and the history of each merge, in the order in which they were found.
    pub fn merged_groups(&self) -> impl Iterator<Item = (usize, u32)> {
        self.merges.iter().filter_map(|(edge, _)| Some((self.summaries[edge.summary].group?, edge.history)))
    }

    /// Adds an edge for each action pair of `group`, in which each parse has taken its action.
    fn seed_group(&mut self, group: usize) {
        let bnf = &self.tables.context.augmented.bnf;
        for (index, pair) in self.groups[group].pairs.iter().enumerate() {
            let summary = self.intern_summary([pair.state; 2], Some(group), 0);
            let sides = [Some(pair.reduction), pair.other_reduction].map(|action| match action {
                Some(id) if !bnf.start_rules.contains(&bnf[id].rule) => {
                    self.reduce(EMPTY, bnf[id].rule, bnf[id].rhs.len(), pair.state).pop()
                }
                _ => Some(SideState::Ready(EMPTY)),
            });
            if let [Some(left), Some(right)] = sides {
                let edge =
                    PathEdge { summary, sides: [left, right], reason: Reason::Diverged(index), history: 0 };
                self.add_edge(edge, pair.tokens.clone());
            }
        }
    }

    /// Returns the index of the summary for `base_states` and `group`, or for `base_states` and
    /// `token_set_id` if `group` is `None`.
    fn intern_summary(
        &mut self,
        base_states: [StateId; 2],
        group: Option<usize>,
        token_set_id: usize,
    ) -> usize {
        let discriminant = group.map_or(2 * token_set_id, |group| 2 * group + 1);
        let summary = self.summary_ids.intern([base_states[0].0, base_states[1].0, discriminant]);
        if summary == self.summaries.len() {
            self.summaries.push(Summary { base_states, group, entries: Vec::new(), exits: Vec::new() });
        }
        summary
    }

    /// Records `edge` as a merge, or queues it with those of `tokens` that are valid and new for it.
    fn add_edge(&mut self, mut edge: PathEdge, mut tokens: BitSet) {
        use SideState::{Pending, Ready};
        self.step_count += 1;
        let summary = &self.summaries[edge.summary];
        if let Pending(stack) = edge.sides[0] {
            tokens
                .intersect_with(&self.tables.valid_tokens[self.stacks.top(stack, summary.base_states[0]).0]);
        }
        if let Pending(stack) = edge.sides[1] {
            tokens
                .intersect_with(&self.tables.valid_tokens[self.stacks.top(stack, summary.base_states[1]).0]);
        }
        if tokens.is_empty() {
            return;
        }
        if summary.group.is_none() {
            edge.history = 0;
        }
        let is_merge = summary.group.is_some()
            && match edge.sides {
                [Ready(_), Ready(_)] if tokens.contains(END.0) => true,
                [Pending(left) | Ready(left), Pending(right) | Ready(right)] => left == right,
                _ => false,
            };
        if is_merge {
            self.merges.push((edge, tokens));
            return;
        }
        let origin = match edge.history {
            0 => 2 * edge.summary,
            history => 2 * self.history_ids.intern([edge.summary, history as usize, 0]) + 1,
        };
        let id = self.configuration_ids.intern([origin, edge.sides[0].key(), edge.sides[1].key()]);
        if id == self.seen_lookaheads.len() {
            self.seen_lookaheads.push(tokens.clone());
        } else if !self.seen_lookaheads[id].union_with_delta(&mut tokens) {
            return;
        }
        self.edges.push(edge);
        self.lookaheads.push(tokens);
    }

    /// Adds the successors of the edge at `index`. A repeated call adds only what larger gaps allow.
    fn process_edge(&mut self, index: usize) {
        use SideState::{Pending, Ready};
        let PathEdge { summary, sides, .. } = self.edges[index];
        let [left_base, right_base] = self.summaries[summary].base_states;
        match sides {
            [Pending(left), Pending(right)] => {
                let ranks = &self.tables.ranks;
                if ranks[self.stacks.top(left, left_base).0] <= ranks[self.stacks.top(right, right_base).0] {
                    self.apply_actions(index, 0, left);
                } else {
                    self.apply_actions(index, 1, right);
                }
            }
            [Pending(stack), _] => self.apply_actions(index, 0, stack),
            [_, Pending(stack)] => self.apply_actions(index, 1, stack),
            [Ready(left), Ready(right)] => {
                self.shift(index, [self.stacks.top(left, left_base), self.stacks.top(right, right_base)]);
            }
            _ if self.summaries[summary].group.is_some() => self.pop_shared_stack(index),
            _ => {
                if self.summaries[summary].exits.last().is_none_or(|&last| last < index) {
                    self.summaries[summary].exits.push(index);
                }
                for entry in self.summaries[summary].entries.clone() {
                    self.apply_summary(entry, index);
                }
            }
        }
    }

    /// Adds an edge for each action that `side` of the edge at `index`, which is pending with `stack`, has
    /// on its lookaheads.
    fn apply_actions(&mut self, index: usize, side: usize, stack: StackId) {
        let tables = self.tables;
        let table = tables.context.table;
        let bnf = &tables.context.augmented.bnf;
        let mut edge = self.edges[index];
        let base_state = self.summaries[edge.summary].base_states[side];
        let top = self.stacks.top(stack, base_state);
        if self.lookaheads[index].intersects(&tables.shifted_tokens[top.0]) {
            edge.sides[side] = SideState::Ready(stack);
            edge.reason = Reason::Acted { edge: index, side, reduction: None };
            self.add_edge(edge, self.lookaheads[index].intersection(&tables.shifted_tokens[top.0]));
        }
        for (&id, lookahead) in table.automaton[top].reductions.iter().zip(&table[top].lookaheads) {
            let is_accept = tables.context.augmented.is_start_production(id);
            if is_accept || !self.lookaheads[index].intersects(lookahead) {
                continue;
            }
            for reduced in self.reduce(stack, bnf[id].rule, bnf[id].rhs.len(), base_state) {
                edge.sides[side] = reduced;
                edge.history = self.history_kind.add_reduction(self.edges[index].history, side, bnf[id].rule);
                edge.reason = Reason::Acted { edge: index, side, reduction: Some(id) };
                self.add_edge(edge, self.lookaheads[index].intersection(lookahead));
            }
        }
    }

    /// Returns every possible result of popping `count` states from `stack` and taking the GOTO on `rule`.
    fn reduce(&mut self, stack: StackId, rule: RuleId, count: usize, base_state: StateId) -> Vec<SideState> {
        let context = self.tables.context;
        let column = context.augmented.items.column(Symbol::Rule(rule));
        let mut results = Vec::new();
        for popped in self.stacks.pop(stack, count, base_state) {
            match popped {
                PopResult::Underflow(count) => results.push(SideState::Popping(rule, count)),
                PopResult::Remaining(stack) => {
                    let top = self.stacks.top(stack, base_state);
                    if let Some(target) = context.table.automaton[top].target(column) {
                        results.push(SideState::Pending(self.stacks.push(stack, target, base_state)));
                    }
                }
            }
        }
        results
    }

    /// Enters the summary for `tops` from the edge at `index`, in which both parses are ready. The shifted
    /// tokens are part of the summary's key, so that each of its exits is valid for each of its entries.
    fn shift(&mut self, index: usize, tops: [StateId; 2]) {
        let tables = self.tables;
        let automaton = &tables.context.table.automaton;
        let tokens = self.lookaheads[index].clone();
        let next_id = self.token_set_ids.len();
        let token_set_id = *self.token_set_ids.entry(tokens.clone()).or_insert(next_id);
        let summary = self.intern_summary(tops, None, token_set_id);
        if self.summaries[summary].entries.is_empty() {
            for token in tokens.iter() {
                let [Some(left), Some(right)] = tops.map(|top| automaton[top].target(token)) else {
                    continue;
                };
                let sides = [
                    SideState::Pending(self.stacks.push(EMPTY, left, tops[0])),
                    SideState::Pending(self.stacks.push(EMPTY, right, tops[1])),
                ];
                let edge = PathEdge { summary, sides, reason: Reason::Shifted(TokenId(token)), history: 0 };
                self.add_edge(edge, tables.valid_tokens[left.0].clone());
            }
        }
        if self.summaries[summary].entries.last().is_none_or(|&last| last < index) {
            self.summaries[summary].entries.push(index);
        }
        for exit in self.summaries[summary].exits.clone() {
            self.apply_summary(index, exit);
        }
    }

    /// Continues the edge `exit` on the stacks of the edge `entry`, which entered its summary.
    fn apply_summary(&mut self, entry: usize, exit: usize) {
        let PathEdge { summary, sides, .. } = self.edges[entry];
        if let [SideState::Ready(left), SideState::Ready(right)] = sides {
            self.resume_exit(exit, summary, [left, right], Reason::Returned { entry, exit });
        }
    }

    /// Continues the edge `exit` on each predecessor of its base state, the same one for both parses.
    fn pop_shared_stack(&mut self, exit: usize) {
        let Summary { base_states: [state, _], group, .. } = self.summaries[self.edges[exit].summary];
        for &below in &self.tables.predecessors[state.0] {
            let summary = self.intern_summary([below; 2], group, 0);
            let segment = self.stacks.push(EMPTY, state, below);
            self.resume_exit(exit, summary, [segment; 2], Reason::PoppedShared(exit));
        }
    }

    /// Continues the edge `exit` in the enclosing `summary`. `segments` reach from above the base states of
    /// `summary` up to and including those of `exit`.
    fn resume_exit(&mut self, exit: usize, summary: usize, segments: [StackId; 2], reason: Reason) {
        let left_states = self.resume_side(exit, 0, summary, segments[0]);
        let right_states = self.resume_side(exit, 1, summary, segments[1]);
        let mut history = match reason {
            Reason::Returned { entry, .. } => self.edges[entry].history,
            _ => self.edges[exit].history,
        };
        for (side, state) in self.edges[exit].sides.into_iter().enumerate() {
            if let SideState::Popping(rule, _) = state {
                history = self.history_kind.add_reduction(history, side, rule);
            }
        }
        for &left in &left_states {
            for &right in &right_states {
                let edge = PathEdge { summary, sides: [left, right], reason, history };
                self.add_edge(edge, self.lookaheads[exit].clone());
            }
        }
    }

    /// Returns the possible states of `side` of the edge `exit`, on top of `segment` in `summary`.
    fn resume_side(&mut self, exit: usize, side: usize, summary: usize, segment: StackId) -> Vec<SideState> {
        let base_state = self.summaries[summary].base_states[side];
        match self.edges[exit].sides[side] {
            SideState::Popping(rule, count) => self.reduce(segment, rule, count, base_state),
            SideState::Pending(stack) | SideState::Ready(stack) => {
                vec![SideState::Ready(self.stacks.concat(segment, stack, base_state))]
            }
        }
    }

    /// Reconstructs the moves that led to the merge at `merge_index`, by following the reasons backwards.
    /// Returns `None` if there are `MAX_TRACE_LENGTH` or more.
    pub fn build_trace(&self, merge_index: usize) -> Option<Trace> {
        let (mut edge, next_tokens) = self.merges[merge_index].clone();
        let mut states = vec![self.summaries[edge.summary].base_states[0]];
        let mut moves = [Vec::new(), Vec::new()];
        let mut entries = Vec::new();
        while moves[0].len() < MAX_TRACE_LENGTH {
            let previous = match edge.reason {
                Reason::Diverged(pair_index) => {
                    let pair = &self.groups[self.summaries[edge.summary].group?].pairs[pair_index];
                    for (moves, first) in moves.iter_mut().zip([Some(pair.reduction), pair.other_reduction]) {
                        moves.extend(first.map(Move::Reduce));
                        moves.reverse();
                    }
                    return Some(Trace { pair_index, states, moves, next_tokens });
                }
                Reason::Shifted(token) => {
                    for moves in &mut moves {
                        moves.push(Move::Shift(token));
                    }
                    entries.pop()?
                }
                Reason::Acted { edge, side, reduction } => {
                    moves[side].extend(reduction.map(Move::Reduce));
                    edge
                }
                Reason::Returned { entry, exit } => {
                    entries.push(entry);
                    exit
                }
                Reason::PoppedShared(exit) => {
                    states.push(self.summaries[self.edges[exit].summary].base_states[0]);
                    exit
                }
            };
            edge = self.edges[previous];
        }
        None
    }
}

//! A graph-structured stack (Tomita), stored in the frames of a `Recognizer`.
//!
//! A frame is an edge from its state to the node `below`. A node is identified by its first edge, and
//! `link` chains the other edges with the same state and input position. Each path is reduced once, when
//! its newest edge is visited. That includes the paths that begin with empty rules (Farshi).

use crate::lr::glr_state::Graph;
use crate::lr::recognizer::{InputToken, NONE, Recognizer, Stack};
use crate::tables::Action;
use core::ops::Range;

/// The capacity of the step budget, which is a token bucket.
pub(super) const MAX_BUDGET: usize = 10_000_000;
/// The steps that each input token adds to the budget.
const BUDGET_PER_TOKEN: usize = 2_000;
/// The `link` of a node that has one edge, but several paths to the bottom of the stack.
pub(super) const NONLINEAR: u32 = NONE - 1;

/// How a shifted token is parsed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Interpretation {
    /// The token has only one kind.
    Unique,
    /// A soft keyword, as itself.
    Keyword,
    /// A soft keyword, as its fallback token.
    Fallback,
}

/// Receives each derivation of each edge.
pub(super) trait DerivationSink {
    /// `edge` is a token of `kind`.
    fn on_shift(&mut self, edge: u32, kind: u16, interpretation: Interpretation);
    /// `edge` derives the edges `children` by `production`. They are in reverse order.
    fn on_reduce(&mut self, edge: u32, production: u16, children: &[u32]);
    /// Returns whether the first of `Graph::compared_paths` is preferred to the second in every continuation.
    fn prefers_first_path(&mut self, recognizer: &mut Recognizer<'_>, graph: &mut Graph) -> bool;
}

impl DerivationSink for () {
    fn on_shift(&mut self, _: u32, _: u16, _: Interpretation) {}
    fn on_reduce(&mut self, _: u32, _: u16, _: &[u32]) {}
    /// Without trees, either path serves.
    fn prefers_first_path(&mut self, _: &mut Recognizer<'_>, _: &mut Graph) -> bool {
        true
    }
}

/// The result of advancing all stacks by one token.
pub(super) enum StepResult {
    /// The new top frames. Those with the same state are consecutive.
    Shifted(Range<u32>),
    /// The state of this edge accepts the input.
    Accepted(u32),
    /// All stacks reject the token, or the step limit is exceeded.
    Rejected,
}

impl Graph {
    /// Performs all reductions and shifts on `token`, from the top frames `heads`.
    pub(super) fn step(
        &mut self,
        recognizer: &mut Recognizer<'_>,
        heads: Range<u32>,
        token: InputToken,
        sink: &mut impl DerivationSink,
    ) -> StepResult {
        let spent_before = self.spent_steps.saturating_sub(BUDGET_PER_TOKEN);
        self.spent_steps = spent_before;
        self.dead_stack_count = 0;
        self.accepting_edge = None;
        self.token_start = token.start;
        self.shifts.clear();
        // The two kinds share no node, because precedence may allow a reduction on only one of them.
        for kind in token.kinds(recognizer.definition) {
            self.token_kind = kind;
            self.reduce_all(recognizer, heads.clone(), sink);
        }
        recognizer.step_count += self.spent_steps - spent_before;
        match self.accepting_edge {
            _ if recognizer.step_limit_exceeded_at.is_some() => StepResult::Rejected,
            Some(edge) => StepResult::Accepted(edge),
            None if self.shifts.is_empty() => StepResult::Rejected,
            None => StepResult::Shifted(self.shift_all(recognizer, token, sink)),
        }
    }

    /// Takes `steps` for `production` from the budget. Returns false if the step limit is exceeded.
    pub(super) fn spend_steps(
        &mut self,
        recognizer: &mut Recognizer<'_>,
        steps: usize,
        production: u16,
    ) -> bool {
        self.spent_steps += steps;
        if self.spent_steps > MAX_BUDGET {
            recognizer.step_limit_exceeded_at.get_or_insert((production, self.token_start));
        }
        recognizer.step_limit_exceeded_at.is_none()
    }

    /// Creates an edge for each pending shift of `token`, and returns those edges.
    fn shift_all(
        &mut self,
        recognizer: &mut Recognizer<'_>,
        token: InputToken,
        sink: &mut impl DerivationSink,
    ) -> Range<u32> {
        let has_fallback = token.kinds(recognizer.definition).count() > 1;
        let frames = &mut recognizer.frames;
        let first = frames.len() as u32;
        for (index, &(state, below, shifted_kind)) in self.shifts.iter().enumerate() {
            let edge = frames.len() as u32;
            let target = frames[below as usize];
            let link = match self.shifts.get(index + 1) {
                Some(&(next_state, ..)) if next_state == state => edge + 1,
                _ if target.link == NONE => NONE,
                _ => NONLINEAR,
            };
            frames.push(Stack {
                state,
                opening_line_indent: target.opening_line_indent,
                below,
                start: self.token_start,
                link,
            });
            let interpretation = if shifted_kind != token.kind {
                Interpretation::Fallback
            } else if has_fallback {
                Interpretation::Keyword
            } else {
                Interpretation::Unique
            };
            sink.on_shift(edge, shifted_kind, interpretation);
        }
        first..frames.len() as u32
    }

    /// Visits `heads` and then each edge that a reduction creates, and collects the shifts.
    fn reduce_all(
        &mut self,
        recognizer: &mut Recognizer<'_>,
        heads: Range<u32>,
        sink: &mut impl DerivationSink,
    ) {
        self.node_by_state.resize(recognizer.definition.lr.state_count(), 0);
        self.first_new_edge = recognizer.frames.len() as u32;
        self.nodes.clear();
        self.previous_edge_into.clear();
        self.empty_edges.clear();
        for edge in heads.clone() {
            let is_first_edge = edge == heads.start || recognizer.frames[edge as usize - 1].link != edge;
            self.visit_edge(recognizer, edge, is_first_edge, sink);
        }
        let mut edge = self.first_new_edge;
        while let Some(frame) = recognizer.frames.get(edge as usize)
            && recognizer.step_limit_exceeded_at.is_none()
        {
            let is_first_edge = self.find_node(&recognizer.frames, frame.state) == Some(edge);
            self.visit_edge(recognizer, edge, is_first_edge, sink);
            if !is_first_edge {
                self.revisit_empty_edges(recognizer, edge, sink);
            }
            edge += 1;
        }
        if recognizer.step_limit_exceeded_at.is_none() {
            self.prune_nodes(recognizer, sink);
        }
        for &node in &self.nodes {
            let Stack { link, below, .. } = recognizer.frames[node as usize];
            if link == NONE && recognizer.frames[below as usize].link != NONE {
                recognizer.frames[node as usize].link = NONLINEAR;
            }
        }
    }

    /// Returns the new node that has `state`.
    fn find_node(&self, frames: &[Stack], state: u16) -> Option<u32> {
        let node = self.nodes.get(usize::from(self.node_by_state[usize::from(state)]));
        node.copied().filter(|&node| frames[node as usize].state == state)
    }

    /// Performs the reductions whose path begins with `edge`. If it `is_first_edge` of its node, also
    /// performs the actions that have no path: shifts and empty reductions.
    fn visit_edge(
        &mut self,
        recognizer: &mut Recognizer<'_>,
        edge: u32,
        is_first_edge: bool,
        sink: &mut impl DerivationSink,
    ) {
        let tables = &recognizer.definition.lr;
        for action in tables.actions(recognizer.frames[edge as usize].state, self.token_kind) {
            match action {
                Action::Shift(state) if is_first_edge => {
                    let index = self.shifts.partition_point(|shift| shift.0 <= state);
                    self.shifts.insert(index, (state, edge, self.token_kind));
                }
                Action::Error if is_first_edge => self.dead_stack_count += 1,
                Action::Accept => self.accepting_edge = Some(edge),
                Action::Reduce(production) if tables.production(production).1 > 0 => {
                    self.reduce_paths(recognizer, production, [edge, edge], sink);
                }
                Action::Reduce(production)
                    if is_first_edge && self.spend_steps(recognizer, 1, production) =>
                {
                    let reduced = self.intern_edge(recognizer, production, edge, self.token_start);
                    sink.on_reduce(reduced, production, &[]);
                }
                _ => {}
            }
        }
    }

    /// Reduces the paths that begin with an older empty edge and pass through `new_edge`, which has been
    /// added to an existing node.
    fn revisit_empty_edges(
        &mut self,
        recognizer: &mut Recognizer<'_>,
        new_edge: u32,
        sink: &mut impl DerivationSink,
    ) {
        let tables = &recognizer.definition.lr;
        for index in 0..self.empty_edges.partition_point(|&edge| edge < new_edge) {
            let top = self.empty_edges[index];
            for action in tables.actions(recognizer.frames[top as usize].state, self.token_kind) {
                if let Action::Reduce(production) = action
                    && tables.production(production).1 > 1
                {
                    self.reduce_paths(recognizer, production, [top, new_edge], sink);
                }
            }
        }
    }

    /// Reduces by `production` along each path that begins with `top` and whose newest edge is `newest`. It
    /// enumerates the paths by depth-first search.
    fn reduce_paths(
        &mut self,
        recognizer: &mut Recognizer<'_>,
        production: u16,
        [top, newest]: [u32; 2],
        sink: &mut impl DerivationSink,
    ) {
        let (_, length) = recognizer.definition.lr.production(production);
        self.path.clear();
        let mut edge = top;
        while self.spend_steps(recognizer, 1, production) {
            self.path.push(edge);
            let Stack { below, start, .. } = recognizer.frames[edge as usize];
            let has_newest = top == newest || self.path.contains(&newest);
            if self.path.len() < length && (has_newest || below >= self.first_new_edge) {
                edge = below;
                continue;
            }
            if self.path.len() == length && has_newest {
                self.spent_steps += length;
                let reduced = self.intern_edge(recognizer, production, below, start);
                sink.on_reduce(reduced, production, &self.path);
            }
            // Backtracks to the deepest node that has another edge which is not newer than `newest`.
            edge = loop {
                let Some(last) = self.path.pop().filter(|_| !self.path.is_empty()) else { return };
                let mut sibling = recognizer.frames[last as usize].link;
                while (newest + 1..NONLINEAR).contains(&sibling) {
                    sibling = recognizer.frames[sibling as usize].link;
                    self.spent_steps += 1;
                }
                if sibling < NONLINEAR {
                    break sibling;
                }
            };
        }
    }

    /// Returns the edge for the rule of `production` that leads to the node `below`, and creates it if it
    /// does not exist.
    fn intern_edge(
        &mut self,
        recognizer: &mut Recognizer<'_>,
        production: u16,
        below: u32,
        start: u32,
    ) -> u32 {
        let tables = &recognizer.definition.lr;
        let frames = &mut recognizer.frames;
        let target = frames[below as usize];
        let new_edge = frames.len() as u32;
        let state = tables.goto(target.state, tables.production(production).0);
        if self.last_edge_into.len() <= below as usize {
            self.last_edge_into.resize(2 * frames.len(), NONE);
        }
        let entry = self.last_edge_into[below as usize];
        let is_valid =
            (self.first_new_edge..new_edge).contains(&entry) && frames[entry as usize].below == below;
        let last_edge = if is_valid { entry } else { NONE };
        let link = match self.find_node(frames, state) {
            Some(node) => {
                let mut edge = last_edge;
                while edge != NONE {
                    if frames[edge as usize].state == state {
                        return edge;
                    }
                    edge = self.previous_edge_into[(edge - self.first_new_edge) as usize];
                }
                core::mem::replace(&mut frames[node as usize].link, new_edge)
            }
            None => {
                self.node_by_state[usize::from(state)] = self.nodes.len() as u16;
                self.nodes.push(new_edge);
                NONE
            }
        };
        frames.push(Stack { state, opening_line_indent: target.opening_line_indent, below, start, link });
        self.last_edge_into[below as usize] = new_edge;
        self.previous_edge_into.push(last_edge);
        if below >= self.first_new_edge {
            self.empty_edges.push(new_edge);
        }
        new_edge
    }
}

//! Generalized LR parsing, for tables with conflict cells.
//!
//! `graph` advances all stacks by one token, and `fast_path` avoids it for a conflict that the next token
//! resolves. `lookahead` advances until one stack remains, and converts that to deferred steps. If several
//! trees cover the same tokens, `forest` selects one, and `pruning` removes the stacks that cannot lead to it.

mod fast_path;
mod forest;
mod graph;
mod lookahead;
mod pruning;

pub(crate) use lookahead::resolve_conflict;

use super::glr_state::GlrState;
use super::recognizer::{GlrHooks, InputToken, NONE, Recognizer, Stack};
use alloc::{boxed::Box, vec::Vec};
use core::ops::Range;
use graph::StepResult;

/// The only instance of `GlrHooks`.
pub(crate) static GLR_HOOKS: GlrHooks = GlrHooks { shift, are_stacks_equal, first_stack, resolve_conflict };

/// Implements `Recognizer::shift_without_default_reductions` at a conflict, or for a set of stacks.
fn shift(recognizer: &mut Recognizer<'_>, stack: Stack, token: InputToken) -> Option<Stack> {
    if stack.link == NONE {
        let checkpoint = recognizer.checkpoint();
        let mut last = None;
        let mut stack_count = 0;
        let result = fast_path::try_shift_linear(recognizer, stack, token, &mut |_| {}, |shifted, _| {
            last = Some(shifted);
            stack_count += 1;
        });
        if result.is_some() && stack_count < 2 {
            return last;
        }
        recognizer.rollback(checkpoint);
    }
    let mut state = recognizer.take_glr_state();
    let heads = recognizer.allocate_heads(stack);
    let shifted = match state.graph.step(recognizer, heads, token, &mut ()) {
        StepResult::Shifted(heads) => Some(recognizer.stack_from_heads(heads)),
        StepResult::Accepted(_) => Some(stack),
        StepResult::Rejected => None,
    };
    recognizer.glr_state = Some(state);
    shifted
}

/// Implements `Recognizer::are_stacks_equal` for sets of stacks.
fn are_stacks_equal(recognizer: &Recognizer<'_>, left: Stack, right: Stack, max_frames: usize) -> bool {
    // The graph may have cycles, so the search needs a bound of its own.
    const MAX_FRAMES: usize = 4_096;
    let left_heads = recognizer.glr_heads(left);
    let right_heads = recognizer.glr_heads(right);
    let mut pairs: Vec<(u32, u32)> = left_heads.clone().zip(right_heads.clone()).collect();
    for _ in 0..max_frames.min(MAX_FRAMES) {
        let Some((left, right)) = pairs.pop() else { return left_heads.len() == right_heads.len() };
        match (recognizer.frames.get(left as usize), recognizer.frames.get(right as usize)) {
            _ if left == right => {}
            (Some(left), Some(right)) if left.state == right.state => {
                pairs.extend([(left.link, right.link), (left.below, right.below)]);
            }
            _ => return false,
        }
    }
    false
}

/// Returns a linear copy of the first stack of a set, which is the one that the deferred steps would build.
fn first_stack(recognizer: &mut Recognizer<'_>, mut stack: Stack) -> Stack {
    let mut graph_frames = Vec::new();
    while stack.link != NONE {
        graph_frames.push(stack);
        stack = recognizer.frames[stack.below as usize];
    }
    graph_frames.iter().rfold(stack, |below, frame| recognizer.push(below, frame.state, frame.start))
}

impl Recognizer<'_> {
    /// Moves the GLR state out, so that it can be borrowed together with the recognizer.
    fn take_glr_state(&mut self) -> Box<GlrState> {
        self.glr_state.take().unwrap_or_default()
    }

    /// Returns the indices of the top frames of `stack`. That of a linear stack is allocated first.
    fn allocate_heads(&mut self, stack: Stack) -> Range<u32> {
        if stack.link != NONE {
            return self.glr_heads(stack);
        }
        self.frames.push(stack);
        self.frames.len() as u32 - 1..self.frames.len() as u32
    }

    /// Returns the `Stack` for `heads`, which must be the newest frames. It is linear if they have only one
    /// path to the bottom.
    fn stack_from_heads(&mut self, heads: Range<u32>) -> Stack {
        let first = self.frames[heads.start as usize];
        if heads.len() == 1 && first.link == NONE {
            return first;
        }
        self.frames.push(Stack { below: heads.start, link: NONE, ..first });
        Stack { link: heads.end, ..first }
    }
}

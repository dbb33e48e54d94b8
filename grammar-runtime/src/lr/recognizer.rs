//! An LR recognizer on persistent stacks. Stacks share their frames, so copying one takes constant time.

use super::glr_state::GlrState;
use super::lookahead_correction::{LookaheadCorrection, StateStack};
use super::step::{DeferredSteps, GlrOutcome, PeekToken, reduce_on};
use crate::tables::{Action, ParserDefinition};
use alloc::{boxed::Box, vec::Vec};
use core::ops::Range;

/// The index of no frame.
pub(super) const NONE: u32 = u32::MAX;

/// Set in `Stack::opening_line_indent` if the bracket's content begins on the line of the bracket, so that its
/// further lines must be indented.
pub(crate) const HANGING_INDENT: u16 = 1 << 15;

/// A stack, represented by its top frame. It may also stand for a set of GLR stacks, and then has the
/// fields of the first.
#[derive(Clone, Copy, Default)]
pub(crate) struct Stack {
    pub state: u16,
    /// One more than the indentation of the line with the innermost open bracket, or 0 outside brackets.
    pub opening_line_indent: u16,
    /// The index in `Recognizer::frames` of the rest of the stack.
    pub below: u32,
    /// The offset of the frame's first token.
    pub start: u32,
    /// `NONE` for a linear stack. For a set of GLR stacks, the index of the frame after their top frames,
    /// whose `below` is the first of them. In `Recognizer::frames`, the next edge of the same GSS node.
    pub(super) link: u32,
}

impl Stack {
    /// Returns the field `opening_line_indent` without `HANGING_INDENT`.
    pub fn opening_line_indent(self) -> u16 {
        self.opening_line_indent & !HANGING_INDENT
    }
}

/// Pointers to the functions of `glr` with the same names. Only a grammar with conflict cells references
/// them, so the linker removes GLR from all other parsers.
pub(crate) struct GlrHooks {
    pub(super) shift: fn(&mut Recognizer<'_>, Stack, InputToken) -> Option<Stack>,
    pub(super) are_stacks_equal: fn(&Recognizer<'_>, Stack, Stack, usize) -> bool,
    pub(super) first_stack: fn(&mut Recognizer<'_>, Stack) -> Stack,
    pub(super) resolve_conflict:
        for<'t> fn(&mut Recognizer<'t>, Stack, u16, PeekToken<'_>, &mut DeferredSteps) -> GlrOutcome<'t>,
}

/// The lookahead of a GLR step.
#[derive(Clone, Copy)]
pub(super) struct InputToken {
    pub kind: u16,
    pub start: u32,
    /// Whether a soft keyword is also parsed as its fallback token.
    pub allows_fallback: bool,
}

/// The arena of stack frames, and the LR operations on the stacks in it.
pub(crate) struct Recognizer<'t> {
    pub definition: &'t ParserDefinition<'t>,
    pub(super) frames: Vec<Stack>,
    lookahead_correction: LookaheadCorrection,
    /// The number of steps so far. It bounds all searches in recovery.
    pub step_count: usize,
    pub(super) glr: Option<&'static GlrHooks>,
    /// Allocated at the first conflict that needs the graph-structured stack.
    pub(super) glr_state: Option<Box<GlrState>>,
    /// The production and the token offset at which the GLR step limit was exceeded. From then on, GLR
    /// rejects every token.
    pub(super) step_limit_exceeded_at: Option<(u16, u32)>,
    /// If the last GLR lookahead ended with all stacks rejecting a token, those stacks.
    pub(super) rejecting_stacks: Option<Stack>,
}

impl StateStack for Vec<Stack> {
    fn state(&self, frame: usize) -> u16 {
        self[frame].state
    }

    fn frame_below(&self, frame: usize, count: usize) -> usize {
        (0..count).fold(frame, |frame, _| self[frame].below as usize)
    }

    /// `Recognizer::rollback` invalidates the results of freed frames, so one generation suffices.
    fn generation(&self, _: usize) -> Option<u32> {
        Some(0)
    }
}

impl<'t> Recognizer<'t> {
    /// Creates a recognizer without frames. A grammar with conflict cells needs the `glr` hooks.
    pub fn new(definition: &'t ParserDefinition<'t>, glr: Option<&'static GlrHooks>) -> Self {
        Self {
            definition,
            frames: Vec::with_capacity(1 << 8),
            lookahead_correction: LookaheadCorrection::default(),
            step_count: 0,
            glr,
            glr_state: None,
            step_limit_exceeded_at: None,
            rejecting_stacks: None,
        }
    }

    /// Builds a stack from `states`, the bottom first.
    pub fn build_stack(&mut self, states: &[u16]) -> Stack {
        self.push_states(NONE, states.iter().copied())
    }

    /// Keeps the lowest `kept_count` frames, and pushes `states` on them. The arena must hold only one
    /// stack, as when it mirrors that of a parser.
    #[inline]
    pub fn rebuild_stack(&mut self, kept_count: usize, states: impl Iterator<Item = u16>) -> Stack {
        self.rollback(kept_count);
        self.push_states((kept_count as u32).wrapping_sub(1), states)
    }

    #[inline]
    fn push_states(&mut self, mut below: u32, states: impl Iterator<Item = u16>) -> Stack {
        for state in states {
            self.frames.push(Stack { state, opening_line_indent: 0, below, start: 0, link: NONE });
            below = self.frames.len() as u32 - 1;
        }
        self.frames.pop().expect("a stack has at least one state")
    }

    /// Returns `stack` with a new frame on top.
    #[inline]
    pub(super) fn push(&mut self, stack: Stack, state: u16, start: u32) -> Stack {
        self.frames.push(stack);
        Stack {
            state,
            opening_line_indent: stack.opening_line_indent,
            below: self.frames.len() as u32 - 1,
            start,
            link: NONE,
        }
    }

    /// Returns `stack` without its top `count` frames, or its bottom frame if it has too few. Of several
    /// GLR stacks it keeps the first.
    #[inline]
    pub fn pop(&self, stack: Stack, count: usize) -> Stack {
        let top = (0..count).fold(&stack, |stack, _| self.frames.get(stack.below as usize).unwrap_or(stack));
        Stack { link: NONE, ..*top }
    }

    /// Returns `stack` with its top `length` frames reduced to `rule`. An empty rule starts at the offset
    /// `start`. Of several GLR stacks it keeps the first.
    #[inline]
    pub fn reduce(&mut self, stack: Stack, (rule, length): (u16, usize), start: u32) -> Stack {
        self.step_count += 1;
        let tables = &self.definition.lr;
        if length == 0 {
            return self.push(self.pop(stack, 0), tables.goto(stack.state, rule), start);
        }
        let first = self.pop(stack, length - 1);
        let below = self.frames[first.below as usize];
        Stack {
            state: tables.goto(below.state, rule),
            opening_line_indent: below.opening_line_indent,
            ..first
        }
    }

    /// Performs the reductions that need no lookahead.
    #[inline]
    pub fn apply_default_reductions(&mut self, mut stack: Stack) -> Stack {
        let tables = &self.definition.lr;
        let link = stack.link;
        for head in self.glr_heads(stack) {
            self.frames[head as usize].opening_line_indent = stack.opening_line_indent;
        }
        while let Some(production) = tables.default_reduction(stack.state) {
            stack = self.reduce(stack, tables.production(production), stack.start);
        }
        Stack { link, ..stack }
    }

    /// Returns the top frames of a set of GLR stacks, or an empty range for a linear stack.
    #[inline]
    pub(super) fn glr_heads(&self, stack: Stack) -> Range<u32> {
        if stack.link == NONE { 0..0 } else { self.frames[stack.link as usize].below..stack.link }
    }

    /// Returns `stack` after the reductions on the lookahead `kind`, up to any conflict. `on_state` gets
    /// each new state.
    #[inline(never)]
    pub fn trace_reductions(&mut self, stack: Stack, kind: u16, on_state: &mut dyn FnMut(u16)) -> Stack {
        self.apply_reductions(stack, kind, stack.start, on_state).0
    }

    /// Returns `stack` after the reductions on the lookahead `kind`, and the result of `reduce_on`.
    #[inline(always)]
    fn apply_reductions(
        &mut self,
        mut stack: Stack,
        kind: u16,
        start: u32,
        mut on_state: impl FnMut(u16),
    ) -> (Stack, Action) {
        self.step_count += 1;
        // A set of GLR stacks is treated as a conflict.
        if stack.link != NONE {
            return (stack, Action::Reduce(0));
        }
        let action = reduce_on(&self.definition.lr, stack.state, kind, |_, rule_and_length| {
            stack = self.reduce(stack, rule_and_length, start);
            on_state(stack.state);
            Some(stack.state)
        });
        (stack, action)
    }

    fn shift_glr(&mut self, stack: Stack, token: InputToken) -> Option<Stack> {
        (self.glr?.shift)(self, stack, token)
    }

    /// Returns `stack` after shifting a token of `kind` at the offset `start`, or `None` if it rejects that.
    #[inline(never)]
    pub fn shift_without_default_reductions(&mut self, stack: Stack, kind: u16, start: u32) -> Option<Stack> {
        match self.apply_reductions(stack, kind, start, |_| {}) {
            (stack, Action::Shift(state)) => Some(self.push(stack, state, start)),
            (stack, Action::Accept) => Some(stack),
            (stack, Action::Reduce(_)) => {
                self.shift_glr(stack, InputToken { kind, start, allows_fallback: true })
            }
            (_, Action::Error) => None,
        }
    }

    /// Returns `stack` after shifting `kind` and the default reductions, or `None` if it rejects `kind`.
    pub fn shift(&mut self, stack: Stack, kind: u16) -> Option<Stack> {
        let shifted = self.shift_without_default_reductions(stack, kind, stack.start)?;
        Some(self.apply_default_reductions(shifted))
    }

    /// Returns whether `stack`, or any of its GLR stacks, accepts `kind` itself, as opposed to its fallback.
    #[inline]
    pub fn accepts_token(&mut self, stack: Stack, kind: u16) -> bool {
        self.accepts_without_glr(stack, kind).unwrap_or_else(|| {
            let checkpoint = self.checkpoint();
            let shifted =
                self.shift_glr(stack, InputToken { kind, start: stack.start, allows_fallback: false });
            self.rollback(checkpoint);
            shifted.is_some()
        })
    }

    /// Returns false if the ACTION table alone shows that `stack` rejects `kind`.
    #[inline]
    pub fn may_accept_token(&self, stack: Stack, kind: u16) -> bool {
        let has_action = |state: u16| !matches!(self.definition.lr.action(state, kind), Action::Error);
        has_action(stack.state)
            || self.glr_heads(stack).any(|head| has_action(self.frames[head as usize].state))
    }

    /// Returns whether `stack` accepts `kind`, or `None` if only GLR can decide that.
    #[inline]
    pub(super) fn accepts_without_glr(&mut self, stack: Stack, kind: u16) -> Option<bool> {
        self.step_count += 1;
        if stack.link != NONE {
            return None;
        }
        let tables = &self.definition.lr;
        match tables.action(stack.state, kind) {
            Action::Reduce(_) => self.lookahead_correction.accepts_token(
                tables,
                &self.frames,
                (stack.state, stack.below as usize),
                kind,
            ),
            action => Some(!matches!(action, Action::Error)),
        }
    }

    /// Returns the name of the rule and the offset at which the GLR step limit was exceeded, if it was.
    pub fn exceeded_step_limit(&self) -> Option<(&'t str, usize)> {
        let (production, offset) = self.step_limit_exceeded_at?;
        let tables = &self.definition.lr;
        let (rule, _) = tables.production(production);
        let source_rule = tables.glr?.source_rules[usize::from(rule)];
        Some((self.definition.rules[usize::from(source_rule)].name, offset as usize))
    }

    /// Returns the size of the arena, for `rollback`.
    pub fn checkpoint(&self) -> usize {
        self.frames.len()
    }

    /// Frees the frames that were allocated since `checkpoint`, which invalidates the stacks that use them.
    #[inline]
    pub fn rollback(&mut self, checkpoint: usize) {
        self.frames.truncate(checkpoint);
        self.lookahead_correction.invalidate_from(checkpoint);
    }

    /// Returns exactly the tokens that `stack` accepts.
    pub fn expected_tokens(&mut self, stack: Stack) -> Vec<u16> {
        self.definition.filter_tokens(&mut |kind| self.accepts_token(stack, kind))
    }

    /// Returns whether the top frame of `earlier` is still part of `stack`, which later steps have built from it.
    pub fn contains_frame(&mut self, mut stack: Stack, earlier: Stack) -> bool {
        while stack.below != NONE && stack.below > earlier.below {
            self.step_count += 1;
            stack = self.frames[stack.below as usize];
        }
        stack.below == earlier.below && stack.state == earlier.state
    }

    /// Returns whether two stacks have the same states. Returns false if deciding that takes more than
    /// `max_frames` comparisons.
    pub fn are_stacks_equal(&self, mut left: Stack, mut right: Stack, max_frames: usize) -> bool {
        if let Some(glr) = self.glr
            && (left.link != NONE || right.link != NONE)
        {
            return (glr.are_stacks_equal)(self, left, right, max_frames);
        }
        for _ in 0..max_frames {
            if left.state != right.state || left.below == right.below {
                return left.state == right.state;
            }
            match (self.frames.get(left.below as usize), self.frames.get(right.below as usize)) {
                (Some(&next_left), Some(&next_right)) => (left, right) = (next_left, next_right),
                _ => return false,
            }
        }
        false
    }
}

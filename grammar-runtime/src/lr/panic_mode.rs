//! LR panic mode: pops the stack to a state with a GOTO after which the lookahead is valid.

use super::recognizer::{Recognizer, Stack};

/// The maximum number of frames that panic mode examines.
const MAX_POPPED_FRAMES: usize = 1_000;
/// The number of GOTO cells whose lookup counts as one step.
const RULES_PER_STEP: usize = 8;

impl Recognizer<'_> {
    /// Returns the stack that rejects `kind`, after the reductions that merged lookaheads cause first. Of
    /// several GLR stacks it takes the one that the deferred steps would build.
    pub fn stack_at_error(&mut self, stack: Stack, kind: u16) -> Stack {
        let stack = self.glr.map_or(stack, |glr| (glr.first_stack)(self, stack));
        self.trace_reductions(stack, kind, &mut |_| {})
    }

    /// Finds the highest frame with a GOTO after which `kind` is valid. Returns the number of frames above
    /// it, and the rule of the GOTO.
    pub fn find_recovery_goto(&mut self, mut stack: Stack, kind: u16) -> Option<(usize, u16)> {
        let tables = &self.definition.lr;
        let checkpoint = self.checkpoint();
        for popped in 0..MAX_POPPED_FRAMES {
            self.step_count += tables.unique_gotos.len() / RULES_PER_STEP;
            for (rule, state) in tables.gotos(stack.state) {
                let resumed = self.push(stack, state, stack.start);
                let is_valid = self.accepts_token(resumed, kind);
                self.rollback(checkpoint);
                if is_valid {
                    return Some((popped, rule));
                }
            }
            stack = *self.frames.get(stack.below as usize)?;
        }
        None
    }

    /// Returns `stack` if it accepts `kind`, or else the stack after the pop and the GOTO of panic mode. `start` is
    /// the offset of the GOTO's rule if it is empty. Returns `None` if the token must be skipped.
    pub fn synchronize_stack(&mut self, stack: Stack, kind: u16, start: u32) -> Option<Stack> {
        if self.accepts_token(stack, kind) {
            return Some(stack);
        }
        let stack = self.stack_at_error(stack, kind);
        let (popped, rule) = self.find_recovery_goto(stack, kind)?;
        let stack = self.reduce(stack, (rule, popped), start);
        Some(self.apply_default_reductions(stack))
    }
}

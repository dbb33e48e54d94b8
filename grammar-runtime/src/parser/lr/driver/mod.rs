//! The LR parsing loop: shifts tokens until the next reduction, and recovers from syntax errors.

mod reduce;

use super::mirror::StackMirror;
use super::stack::{Frame, ParseStack};
use crate::error::ParseOutput;
use crate::lexer::Origin;
use crate::lr::{GlrOutcome, ParseStep};
use crate::parser::{GeneratedLexer, ParserState, Phase, TreeSink};
use crate::recovery::ParseInput;
use crate::tables::{Action, END};
use alloc::vec::Vec;

/// A pseudo-production by which panic mode pops some frames and pushes a failed rule.
const RECOVERY_PRODUCTION: u16 = u16::MAX;

/// An LR parser whose caller performs the reductions. A stack of up to `INLINE` frames needs no allocation.
pub struct Driver<'src, L: GeneratedLexer, S = (), const INLINE: usize = 32> {
    pub(crate) parser: ParserState<'src, L, S>,
    stack: ParseStack<INLINE>,
    mirror: StackMirror<L>,
    /// Whether lookahead correction has checked the lookahead against the whole stack.
    is_lookahead_verified: bool,
    /// Whether some frame may be invalid.
    may_have_invalid_frames: bool,
    /// Whether a failed action has already taken the values of its right-hand side.
    are_values_consumed: bool,
    /// The rule of a pending `RECOVERY_PRODUCTION`, and the number of frames that it keeps.
    pending_recovery: Option<(u16, usize)>,
}

impl<'src, L: GeneratedLexer, S: TreeSink, const INLINE: usize> Driver<'src, L, S, INLINE> {
    /// Creates a parser, on which `begin` must be called next.
    #[inline(always)]
    pub fn new(input: ParseInput<'src>) -> Self {
        let max_depth = input.max_depth;
        Self {
            parser: ParserState::new(input),
            stack: ParseStack::new(max_depth),
            mirror: StackMirror::new(),
            is_lookahead_verified: false,
            may_have_invalid_frames: false,
            are_values_consumed: false,
            pending_recovery: None,
        }
    }

    /// Reads the first token, and returns the entry state.
    #[inline(always)]
    pub fn begin(&mut self) -> u16 {
        let entry_state = self.parser.cursor.input.entry_state;
        self.stack.begin(entry_state, self.parser.cursor.end);
        self.parser.begin();
        entry_state
    }

    /// Returns the state of the top frame.
    pub fn state(&self) -> u16 {
        self.stack.peek(0).state
    }

    /// Shifts tokens from the current `state` on, and returns the next production to reduce. Returns `None`
    /// when the parse is accepted or aborted.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn next_reduction(&mut self, mut state: u16) -> Option<u16> {
        let tables = &L::DEFINITION.lr;
        loop {
            if (L::USES_PANIC_MODE || L::IS_GLR) && self.pending_recovery.is_some() {
                return Some(self.next_recovery_reduction());
            }
            if L::IS_GLR && self.mirror.has_deferred_steps {
                match self.mirror.pop_deferred_step()? {
                    ParseStep::Shift { kind, state: next_state } => {
                        state = next_state;
                        self.parser.cursor.token = kind;
                        self.shift(next_state);
                    }
                    ParseStep::Reduce { production, .. } => {
                        self.is_lookahead_verified = true;
                        return Some(production);
                    }
                    ParseStep::Accept | ParseStep::GlrLookahead { .. } => return None,
                }
                continue;
            }
            if let Some(production) = tables.default_reduction(state) {
                return Some(production);
            }
            match tables.row_action(state, self.parser.token()) {
                Action::Shift(next_state) => {
                    state = next_state;
                    self.shift(next_state);
                }
                // Merged lookahead sets may contain a token that this stack rejects.
                Action::Reduce(_) if self.parser.needs_relex() && !self.is_lookahead_verified => {
                    self.correct_lookahead()
                }
                Action::Reduce(index) if L::IS_GLR && tables.checked_production(index).is_none() => {
                    self.resolve_conflict()?
                }
                Action::Reduce(production) => return Some(production),
                Action::Accept => return None,
                Action::Error => {
                    self.handle_rejected_token()?;
                    // Testing this here keeps the test above out of the hot path of most parsers.
                    if !L::USES_PANIC_MODE && self.pending_recovery.is_some() {
                        return Some(RECOVERY_PRODUCTION);
                    }
                }
            }
        }
    }

    /// Pushes the lookahead with `state`, and reads the next token.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn shift(&mut self, state: u16) {
        let cursor = &self.parser.cursor;
        let (start, end) = if self.parser.is_at_final_layout() {
            (cursor.previous_end as u32, cursor.previous_end as u32)
        } else {
            (cursor.start as u32, cursor.end as u32)
        };
        if S::BUILDS_TREE {
            self.replace_top_for_tree(0, self.parser.sink.checkpoint() as u32, end, |_| state);
        } else {
            // Writing back the slot's own value lets the compiler omit the store.
            let data = if L::IS_EXTERNAL { cursor.index } else { self.stack.next_slot().data };
            self.replace_top(0, Frame { state, origin: cursor.origin, data, start, end });
        }
        if L::HAS_CONTEXT || !S::BUILDS_TREE {
            self.is_lookahead_verified = false;
        }
        if L::IS_GLR { self.mirror.advance(&mut self.parser) } else { self.parser.advance_inlined() }
    }

    /// Runs GLR lookahead at a conflict cell. Returns `None` if the parse is aborted.
    #[inline]
    fn resolve_conflict(&mut self) -> Option<()> {
        match self.mirror.resolve_conflict(&self.stack, &mut self.parser.cursor, S::BUILDS_TREE) {
            GlrOutcome::Resolved => Some(()),
            // Panic mode changes no earlier token, so the deferred steps up to the error are valid.
            GlrOutcome::Rejected(1..) if L::USES_PANIC_MODE && !S::BUILDS_TREE || self.is_replaying() => {
                Some(())
            }
            GlrOutcome::Rejected(distance) => {
                self.mirror.discard_lookahead();
                self.recover(distance)
            }
            GlrOutcome::StepLimitExceeded(..) => None,
        }
    }

    fn accepts_token(stack: &mut ParseStack<INLINE>, mirror: &mut StackMirror<L>, token: u16) -> bool {
        let without_glr = stack.accepts_token(token, &L::DEFINITION.lr);
        without_glr.unwrap_or_else(|| L::IS_GLR && mirror.accepts_token(stack, token))
    }

    /// Returns whether the lookahead has been checked against the whole stack. If not, it checks it now, and
    /// the caller must drop the reduction and call `next_reduction` again.
    ///
    /// Generated code calls this before it ends a list on a token from a merged lookahead set, because no
    /// repair could reopen the list.
    #[inline]
    pub fn verify_lookahead(&mut self) -> bool {
        let is_verified = self.is_lookahead_verified || self.parser.cursor.phase() != Phase::Clean;
        if !is_verified {
            self.correct_lookahead();
        }
        is_verified
    }

    /// Checks the lookahead by lookahead correction, and handles it if the stack rejects it.
    fn correct_lookahead(&mut self) {
        if !self.is_replaying()
            && !Self::accepts_token(&mut self.stack, &mut self.mirror, self.parser.token())
        {
            self.handle_rejected_token();
        }
        self.is_lookahead_verified = true;
    }

    /// Lexes the lookahead again in context, or else recovers. Returns `None` if the parse is aborted.
    #[cold]
    fn handle_rejected_token(&mut self) -> Option<()> {
        self.is_lookahead_verified =
            self.parser.relex(&mut |token| Self::accepts_token(&mut self.stack, &mut self.mirror, token));
        if self.is_lookahead_verified { Some(()) } else { self.recover(0) }
    }

    /// Recovers from a syntax error `distance` tokens after the lookahead. Returns `None` if the parse is
    /// aborted.
    #[cold]
    fn recover(&mut self, distance: usize) -> Option<()> {
        if self.is_replaying() {
            return self.synchronize();
        }
        // A tree has no actions, so it is built again from the repaired tokens.
        if S::BUILDS_TREE || self.parser.cursor.phase() != Phase::Clean {
            self.parser.cursor.halt();
            return None;
        }
        self.may_have_invalid_frames = true;
        self.is_lookahead_verified = false;
        if L::USES_PANIC_MODE {
            self.parser.cursor.recover_in_panic_mode(true);
        } else {
            let states: Vec<u16> =
                (0..self.stack.height()).map(|index| self.stack.get(index).state).collect();
            self.parser.cursor.repair(Some((&states, distance)));
        }
        Some(())
    }

    /// Returns whether recovery has reported the errors, and the parser is replaying its tokens. A token that is
    /// rejected then calls for panic mode.
    #[inline(always)]
    fn is_replaying(&self) -> bool {
        self.parser.cursor.phase() == Phase::Repaired
    }

    /// Performs one step of panic mode: schedules the `RECOVERY_PRODUCTION` after which the rejected lookahead
    /// is valid, or else skips that token. Returns `None` if the parse is aborted.
    fn synchronize(&mut self) -> Option<()> {
        let token = self.parser.token();
        if self.parser.cursor.origin != Origin::Removed
            && let Some((popped, rule)) = self.mirror.find_recovery_goto(&self.stack, token)
        {
            self.pending_recovery = Some((rule, self.stack.height() - popped));
        } else if token == END {
            self.parser.cursor.halt();
            return None;
        } else {
            // The span of a rule that is complete before the token must not include it.
            let previous_end = self.parser.cursor.previous_end;
            self.parser.skip_token(true);
            self.parser.cursor.previous_end = previous_end;
        }
        Some(())
    }

    /// Returns `RECOVERY_PRODUCTION`, but first each production that is complete within the frames that it
    /// pops. Tables with default reductions would have reduced those, and their actions may report errors.
    #[cold]
    fn next_recovery_reduction(&self) -> u16 {
        let (_, popped) = self.rule_and_length(RECOVERY_PRODUCTION);
        let is_popped = |&production: &u16| {
            L::DEFINITION
                .lr
                .checked_production(production)
                .is_some_and(|(_, length)| (1..=popped).contains(&length))
        };
        L::DEFINITION
            .find_sole_reduction(self.state())
            .filter(|production| L::USES_PANIC_MODE && is_popped(production))
            .unwrap_or(RECOVERY_PRODUCTION)
    }

    /// Returns the rule and the length of `production`, which may be `RECOVERY_PRODUCTION`.
    fn rule_and_length(&self, production: u16) -> (u16, usize) {
        match self.pending_recovery {
            Some((rule, kept_count)) if production == RECOVERY_PRODUCTION => {
                (rule, self.stack.height() - kept_count)
            }
            _ => L::DEFINITION.lr.production(production),
        }
    }

    /// Records that the top `count` frames are about to change.
    #[inline(always)]
    fn invalidate_mirror(&mut self, count: usize) {
        if StackMirror::<L>::IS_USED && count > 0 {
            self.mirror.valid_frame_count = self.mirror.valid_frame_count.min(self.stack.height() - count);
        }
    }

    /// Replaces the top `count` frames by `frame`, and aborts the parse if that exceeds `max_depth`.
    #[inline(always)]
    fn replace_top(&mut self, count: usize, frame: Frame) {
        self.invalidate_mirror(count);
        if !self.stack.replace_top(count, frame, &L::DEFINITION.lr) {
            if L::IS_GLR {
                self.mirror.discard_lookahead();
            }
            self.parser.cursor.report_too_deep();
        }
    }

    /// Returns the sink, and a function from a frame's distance below the top to its checkpoint in the tree.
    #[inline(always)]
    pub(crate) fn sink_and_checkpoints(&mut self) -> (&mut S, impl Fn(usize) -> usize) {
        (&mut self.parser.sink, |distance| self.stack.peek(distance).data as usize)
    }

    /// Reduces `length` frames to `rule`, for a tree. Returns the next state and the checkpoint of the rule,
    /// which is `checkpoint` if it is empty.
    #[inline(always)]
    pub(crate) fn reduce_for_tree(&mut self, (rule, length): (u16, usize), checkpoint: u32) -> (u16, usize) {
        let end = self.parser.cursor.previous_end as u32;
        self.replace_top_for_tree(length, checkpoint, end, |below| L::DEFINITION.lr.goto(below, rule))
    }

    /// Does the work of `replace_top` for a tree, which needs only the state and the checkpoint of a frame.
    /// Context-aware scanning also needs its `end`.
    #[inline(always)]
    fn replace_top_for_tree(
        &mut self,
        count: usize,
        checkpoint: u32,
        end: u32,
        next_state: impl Fn(u16) -> u16,
    ) -> (u16, usize) {
        self.invalidate_mirror(count);
        let replaced =
            self.stack.try_replace_in_place(count, checkpoint, L::HAS_CONTEXT.then_some(end), &next_state);
        replaced.unwrap_or_else(|| {
            self.replace_top_for_deep_tree(count, checkpoint, end, next_state(self.stack.peek(count).state))
        })
    }

    #[cold]
    #[inline(never)]
    fn replace_top_for_deep_tree(
        &mut self,
        count: usize,
        checkpoint: u32,
        end: u32,
        state: u16,
    ) -> (u16, usize) {
        let data = count.checked_sub(1).map_or(checkpoint, |first| self.stack.peek(first).data);
        self.replace_top(count, Frame { state, data, end, ..Frame::default() });
        (state, data as usize)
    }

    /// Returns the output of the parse. It calls `pop_value` if the start rule has a value.
    #[inline(always)]
    pub fn finish<T, R: ParseOutput<T>>(&mut self, pop_value: impl FnOnce() -> T) -> R {
        let has_value = self.parser.cursor.phase() != Phase::Halted && self.stack.peek(0).is_valid();
        self.parser.finish(has_value.then(pop_value))
    }
}

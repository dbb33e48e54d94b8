//! Keeps a copy of the driver's stack in a `Recognizer`, for GLR lookahead and for panic mode.

use super::stack::ParseStack;
use crate::lexer::{Token, TokenPredicate};
use crate::lr::{self, DeferredSteps, GLR_HOOKS, GlrOutcome, ParseStep, Recognizer, Stack};
use crate::parser::{GeneratedLexer, ParserState, TokenCursor, TreeSink};
use alloc::{boxed::Box, collections::VecDeque};
use core::marker::PhantomData;
use core::mem::ManuallyDrop;

/// A lazily updated copy of the driver's stack, with the results of GLR lookahead on it.
///
/// Unless `IS_USED`, it is neither kept up to date nor dropped, and `find_recovery_goto` makes a temporary copy.
pub(super) struct StackMirror<L: GeneratedLexer> {
    pub has_deferred_steps: bool,
    /// Whether the lexer has read past the lookahead.
    has_queued_tokens: bool,
    /// The number of frames at the bottom of the stack that are unchanged since the last update.
    pub valid_frame_count: usize,
    state: ManuallyDrop<Option<Box<MirrorState>>>,
    lexer: PhantomData<L>,
}

struct MirrorState {
    recognizer: Recognizer<'static>,
    deferred: DeferredSteps,
    /// The tokens that the lexer has read past the lookahead.
    queued_tokens: VecDeque<Token>,
}

impl<L: GeneratedLexer> Drop for StackMirror<L> {
    #[inline(always)]
    fn drop(&mut self) {
        if Self::IS_USED {
            *self.state = None;
        }
    }
}

impl<L: GeneratedLexer> StackMirror<L> {
    /// Whether the grammar needs a permanent mirror.
    pub const IS_USED: bool = L::IS_GLR || L::USES_PANIC_MODE;

    /// Creates an empty mirror, without allocating.
    #[inline(always)]
    pub fn new() -> Self {
        Self {
            has_deferred_steps: false,
            has_queued_tokens: false,
            valid_frame_count: 0,
            state: ManuallyDrop::new(None),
            lexer: PhantomData,
        }
    }

    /// Copies the changed frames of `stack` to the recognizer, and returns the copy.
    fn update<const INLINE: usize>(&mut self, stack: &ParseStack<INLINE>) -> (&mut MirrorState, Stack) {
        let state = self.state.get_or_insert_with(|| {
            // Allocating first avoids the code that would drop the state if the allocation failed.
            let allocation = Box::new_uninit();
            let glr = const { if L::IS_GLR { Some(&GLR_HOOKS) } else { None } };
            let recognizer = Recognizer::new(L::DEFINITION, glr);
            Box::write(
                allocation,
                MirrorState {
                    recognizer,
                    deferred: DeferredSteps::default(),
                    queued_tokens: VecDeque::new(),
                },
            )
        });
        let kept_count = self.valid_frame_count.min(stack.height() - 1);
        self.valid_frame_count = stack.height() - 1;
        let changed_states = (kept_count..stack.height()).map(|index| stack.get(index).state);
        let copy = state.recognizer.rebuild_stack(kept_count, changed_states);
        (state, copy)
    }

    /// Calls `Recognizer::accepts_token` on a copy of `stack`.
    #[cold]
    pub fn accepts_token<const INLINE: usize>(&mut self, stack: &ParseStack<INLINE>, kind: u16) -> bool {
        let (state, copy) = self.update(stack);
        state.recognizer.accepts_token(copy, kind)
    }

    /// Calls `Recognizer::find_recovery_goto` on a copy of `stack`.
    pub fn find_recovery_goto<const INLINE: usize>(
        &mut self,
        stack: &ParseStack<INLINE>,
        kind: u16,
    ) -> Option<(usize, u16)> {
        let (state, copy) = self.update(stack);
        let goto = state.recognizer.find_recovery_goto(copy, kind);
        if !Self::IS_USED {
            *self.state = None;
            self.valid_frame_count = 0;
        }
        goto
    }

    /// Runs GLR lookahead from the conflict on the token of `cursor`, and defers the selected steps. It
    /// queues the tokens that it reads, and also the trivia if `keeps_trivia`.
    #[inline(never)]
    pub fn resolve_conflict<const INLINE: usize>(
        &mut self,
        stack: &ParseStack<INLINE>,
        cursor: &mut TokenCursor<'_>,
        keeps_trivia: bool,
    ) -> GlrOutcome<'static> {
        let (MirrorState { recognizer, deferred, queued_tokens }, copy) = self.update(stack);
        let kind = cursor.token;
        let mut last_distance = 0;
        let mut last_token = Token::new(kind, 0, cursor.start, cursor.end);
        let peek = &mut |distance: usize, accepts: TokenPredicate<'_>| {
            if distance > last_distance {
                let on_trivia = |token| queued_tokens.extend(keeps_trivia.then_some(token));
                last_token = cursor.peek_token(distance, last_token, accepts, on_trivia);
                last_distance = distance;
                if !cursor.is_buffered() {
                    queued_tokens.push_back(last_token);
                }
            }
            last_token.kind
        };
        let outcome = lr::resolve_conflict(recognizer, copy, kind, peek, deferred);
        if let GlrOutcome::StepLimitExceeded(rule, _) = outcome {
            cursor.report_step_limit(rule, last_token.span().start);
        }
        (self.has_deferred_steps, self.has_queued_tokens) =
            (!deferred.steps.is_empty(), !queued_tokens.is_empty());
        outcome
    }

    /// Removes and returns the next deferred step.
    #[inline(always)]
    pub fn pop_deferred_step(&mut self) -> Option<ParseStep> {
        let steps = &mut self.state.as_mut()?.deferred.steps;
        self.has_deferred_steps = steps.len() > 1;
        steps.pop()
    }

    /// Advances `parser` to the next token, which GLR lookahead may have queued.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn advance<S: TreeSink>(&mut self, parser: &mut ParserState<'_, L, S>) {
        if self.has_queued_tokens { self.advance_from_queue(parser) } else { parser.advance() }
    }

    /// Advances `parser` to the first queued token.
    #[inline(never)]
    fn advance_from_queue<S: TreeSink>(&mut self, parser: &mut ParserState<'_, L, S>) {
        if let Some(MirrorState { queued_tokens, .. }) = self.state.as_deref_mut() {
            parser.advance_from(|| queued_tokens.pop_front());
            self.has_queued_tokens = !queued_tokens.is_empty();
        }
    }

    /// Discards the deferred steps and the queued tokens.
    #[cold]
    pub fn discard_lookahead(&mut self) {
        self.has_deferred_steps = false;
        self.has_queued_tokens = false;
        if let Some(state) = &mut *self.state {
            state.queued_tokens.clear();
        }
    }
}

//! The stack operations that generated reductions call.
//!
//! A reduction calls `valid_rhs`, pops the values from its own stacks, pushes the result, and calls
//! `reduce`. If it fails instead, it drops the `unconsumed_values` and calls `fail_reduction`. Both return
//! the next state.

use super::{Driver, RECOVERY_PRODUCTION};
use crate::error::ActionResult;
use crate::lexer::Origin;
use crate::native_stack::CAN_GROW_STACK;
use crate::parser::lr::stack::Frame;
use crate::parser::{GeneratedLexer, TreeSink};
use crate::span::{Position, Span};
use core::ops::Range;

impl<'src, L: GeneratedLexer, S: TreeSink, const INLINE: usize> Driver<'src, L, S, INLINE> {
    /// Returns the top `N` frames in input order, valid or not.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn top_frames<const N: usize>(&self) -> [Frame; N] {
        core::array::from_fn(|index| self.stack.peek(N - 1 - index))
    }

    /// Returns the frames of a right-hand side of length `N`, or `None` if one is invalid.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn valid_rhs<const N: usize>(&self) -> Option<[Frame; N]> {
        (!self.may_have_invalid_frames || self.are_top_frames_valid(N)).then(|| self.top_frames())
    }

    #[cold]
    fn are_top_frames_valid(&self, count: usize) -> bool {
        (0..count).all(|distance| self.stack.peek(distance).is_valid())
    }

    /// Returns the text of `token`, or `None` if recovery inserted it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn text(&self, token: Frame) -> Option<&'src str> {
        self.parser.token_text(token.origin, token.start as usize, token.end as usize)
    }

    /// Returns the span of the symbols in `range` of the right-hand side.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn span<const N: usize>(&self, _rhs: [Frame; N], range: Range<usize>) -> Span {
        self.position_below(N - range.start)
            .span_to(self.position_below(N - range.end))
            .shifted_by(self.parser.cursor.input.offset)
    }

    /// Returns the span of the right-hand side of `production`, which is being reduced.
    pub fn production_span(&self, production: u16) -> Span {
        let (_, length) = self.rule_and_length(production);
        self.position_below(length)
            .span_to(self.position_below(0))
            .shifted_by(self.parser.cursor.input.offset)
    }

    /// Returns the position before the top `count` frames.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn position_below(&self, count: usize) -> Position {
        let next_start = count
            .checked_sub(1)
            .map_or(self.parser.cursor.start, |next| self.stack.peek(next).start as usize);
        Position { previous_end: self.stack.peek(count).end as usize, next_start }
    }

    /// Returns the value of a `=>?` action, or reports its error at `span`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn check_action<T>(&mut self, result: ActionResult<T>, span: Span) -> Option<T> {
        let value = self.parser.check_action(result, span);
        if value.is_none() {
            self.are_values_consumed = true;
            if L::IS_GLR && self.parser.cursor.input.fails_fast {
                self.mirror.discard_lookahead();
            }
        }
        value
    }

    /// Does the same as `ParserState::matched_text`, after the values of the right-hand side are popped.
    #[inline]
    pub fn matched_text(&mut self, span: Span) -> Option<&'src str> {
        let text = self.parser.matched_text(span);
        if text.is_none() {
            self.are_values_consumed = true;
        }
        text
    }

    /// Calls `ParserState::check_value_depth`, after the values of the right-hand side have been taken.
    pub fn check_value_depth(&mut self, span: Span) -> bool {
        let is_allowed = self.parser.check_value_depth(span);
        if !is_allowed {
            self.are_values_consumed = true;
            self.mirror.discard_lookahead();
        }
        is_allowed
    }

    /// Does the same as `check_value_depth`, for a value of which any depth is safe if the stack can grow.
    #[inline(always)]
    pub fn check_boxed_depth(&mut self, span: Span) -> bool {
        CAN_GROW_STACK || self.check_value_depth(span)
    }

    /// Reduces `rhs` to `rule`, which has one value.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn reduce<const N: usize>(&mut self, rhs: [Frame; N], rule: u16) -> Option<u16> {
        Some(self.replace_valid_rhs(rhs, self.goto_state(N, rule), 1))
    }

    /// Reduces `rhs` to the rule of its first symbol, whose state is then also the GOTO state.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn reduce_left_recursive<const N: usize>(&mut self, rhs: [Frame; N]) -> Option<u16> {
        Some(self.replace_valid_rhs(rhs, rhs[0].state, 1))
    }

    /// Reduces `rhs` to `rule`, which has the values of the first symbol, or none if `rhs` is empty.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn reduce_keeping_values<const N: usize>(&mut self, rhs: [Frame; N], rule: u16) -> Option<u16> {
        Some(self.replace_valid_rhs(rhs, self.goto_state(N, rule), rhs.first().map_or(0, |first| first.data)))
    }

    /// Reduces `rhs` to the list `rule`, which gains a value if `is_item_valid`. A list that `needs_item` is
    /// invalid while it has no value.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn reduce_list<const N: usize>(
        &mut self,
        rhs: [Frame; N],
        rule: u16,
        is_item_valid: bool,
        needs_item: bool,
    ) -> Option<u16> {
        let value_count = if N == 1 { 0 } else { rhs[0].data } + u32::from(is_item_valid);
        let origin = if needs_item && value_count == 0 { Origin::Guessed } else { Origin::Input };
        let state = if N == 1 { self.goto_state(N, rule) } else { rhs[0].state };
        Some(self.replace_rhs(N, state, origin, value_count))
    }

    /// Returns the GOTO on `rule` from the state below the top `length` frames.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn goto_state(&self, length: usize, rule: u16) -> u16 {
        let tables = &L::DEFINITION.lr;
        tables.unique_goto(rule).unwrap_or_else(|| tables.goto(self.stack.peek(length).state, rule))
    }

    /// The fast path of `replace_rhs` for valid frames, which keeps the unchanged fields of the first.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn replace_valid_rhs<const N: usize>(&mut self, _rhs: [Frame; N], state: u16, value_count: u32) -> u16 {
        if N == 0 || L::USES_PANIC_MODE {
            return self.replace_rhs(N, state, Origin::Input, value_count);
        }
        let end = if N == 1 { self.stack.peek(0).end } else { self.parser.cursor.previous_end as u32 };
        self.replace_top(N, Frame { state, data: value_count, end, ..self.stack.peek(N - 1) });
        state
    }

    /// Replaces the top `length` frames by the frame of their rule, and returns `state`. Users choose panic
    /// mode for a small binary, so there all reductions share one copy of this code.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn replace_rhs(&mut self, length: usize, state: u16, origin: Origin, value_count: u32) -> u16 {
        if L::USES_PANIC_MODE {
            self.replace_rhs_out_of_line(length, state, origin, value_count)
        } else {
            self.replace_rhs_inlined(length, state, origin, value_count)
        }
    }

    #[inline(never)]
    fn replace_rhs_out_of_line(
        &mut self,
        length: usize,
        state: u16,
        origin: Origin,
        value_count: u32,
    ) -> u16 {
        self.replace_rhs_inlined(length, state, origin, value_count)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn replace_rhs_inlined(&mut self, length: usize, state: u16, origin: Origin, value_count: u32) -> u16 {
        let start = self.position_below(length).next_start as u32;
        let end = self.parser.cursor.previous_end as u32;
        self.replace_top(length, Frame { state, origin, data: value_count, start, end });
        state
    }

    /// Returns each valid rule in the right-hand side of the failed `production`, from last to first, with
    /// the number of its values that are still on the value stacks.
    pub fn unconsumed_values(&self, production: u16) -> impl Iterator<Item = (u16, usize)> {
        let length = if self.are_values_consumed { 0 } else { self.rule_and_length(production).1 };
        (0..length).filter_map(|distance| {
            let frame = self.stack.peek(distance);
            let state_below = self.stack.peek(distance + 1).state;
            let (rule, _) = L::DEFINITION.lr.gotos(state_below).find(|&(_, state)| state == frame.state)?;
            frame.is_valid().then_some((rule, frame.value_count()))
        })
    }

    /// Returns the rule of `production`, which is being reduced.
    pub fn production_rule(&self, production: u16) -> u16 {
        self.rule_and_length(production).0
    }

    /// Reduces the failed `production`, and returns the next state. The new frame is invalid, unless the
    /// rule `has_value` from `#[recover]`.
    #[cold]
    pub fn fail_reduction(&mut self, production: u16, has_value: bool) -> u16 {
        let (rule, length) = self.rule_and_length(production);
        self.may_have_invalid_frames = true;
        self.are_values_consumed = false;
        let state = self.goto_state(length, rule);
        let end = self.parser.cursor.previous_end as u32;
        let mut start = self.position_below(length).next_start as u32;
        if production == RECOVERY_PRODUCTION {
            self.pending_recovery = None;
            // An empty rule lies directly after the last token, and a rule that begins with it starts there.
            start = start.min(end);
            self.parser.cursor.recovery_state().poison(start as usize);
        }
        let origin = if has_value { Origin::Input } else { Origin::Guessed };
        self.replace_top(length, Frame { state, origin, data: has_value.into(), start, end });
        state
    }
}

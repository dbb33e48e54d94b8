//! The operations of recursive-descent rule functions: lookahead checks, error recovery and the depth limit.

mod panic_mode;
mod sets;

pub use sets::{Synch, TokenSet};

use super::{GeneratedLexer, ParserState, Phase, TreeSink};
use crate::Span;
use crate::native_stack::{CAN_GROW_STACK, ensure_stack, grow_stack, is_stack_low};
use crate::tables::END;

/// Calls `arm`, the recursive arm of an inlined rule function, without inlining it into the callers. If
/// `checks_stack`, it extends a stack that is low.
#[inline(never)]
pub fn call_out_of_line<T>(checks_stack: bool, arm: impl FnOnce() -> T) -> T {
    if checks_stack && is_stack_low() {
        // With a single call site, `arm` is inlined here.
        return grow_stack(move || call_out_of_line(false, arm));
    }
    arm()
}

/// Calls `start_rule`. An unoptimized build checks the stack first, because even its outermost frames are large.
#[inline(always)]
pub fn call_start_rule<T>(start_rule: impl FnOnce() -> T) -> T {
    if cfg!(debug_assertions) { ensure_stack(start_rule) } else { start_rule() }
}

impl<'src, L: GeneratedLexer, S: TreeSink> ParserState<'src, L, S> {
    /// Checks that the lookahead is in `first`. Otherwise reports an error, and repairs the input or scans to
    /// `first` or `synch`. Returns `None` if the lookahead is still not in `first`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn check_input<const N: usize>(&mut self, first: TokenSet<N>, synch: Synch<N>) -> Option<()> {
        if first.contains_constant(self.token()) || self.recover(first, synch.stop) { Some(()) } else { None }
    }

    /// Like `check_input` for a nullable symbol, where a token that may follow it is no error. Returns true
    /// if the lookahead is in `first`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn check_optional<const N: usize>(&mut self, first: TokenSet<N>, synch: Synch<N>) -> bool {
        if first.contains_constant(self.token()) {
            return true;
        }
        !synch.follow.contains(self.token())
            && self.recover(first | synch.follow, synch.stop)
            && first.contains_constant(self.token())
    }

    /// Like `check_input`, for the single `token`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn check_token<const N: usize>(&mut self, token: u16, synch: Synch<N>) -> Option<()> {
        let is_found = self.token() == token
            || if L::USES_LL_PANIC_MODE {
                self.recover_token(token, synch.stop)
            } else {
                self.recover(TokenSet::new(&[token]), synch.stop)
            };
        if is_found { Some(()) } else { None }
    }

    /// Relexes a contextual lookahead that is not in `synch.follow`, so that the position before it is final.
    #[inline]
    pub fn relex_lookahead<const N: usize>(&mut self, synch: Synch<N>) {
        if self.needs_relex() && !synch.follow.contains(self.token()) {
            self.relex(&mut |token| synch.follow.contains(token));
        }
    }

    /// Checks for `token` and consumes it. Returns `None` if it is missing, or if recovery guessed it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn expect<const N: usize>(&mut self, token: u16, synch: Synch<N>) -> Option<()> {
        self.check_token(token, synch)?;
        self.bump()
    }

    /// Like `expect`, but returns the text of the token.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn expect_text<const N: usize>(&mut self, token: u16, synch: Synch<N>) -> Option<&'src str> {
        self.check_token(token, synch)?;
        self.bump_text()
    }

    /// Checks that the start rule has consumed all input.
    #[inline]
    pub fn expect_end<const N: usize>(&mut self, synch: Synch<N>) {
        self.check_token(END, synch);
    }

    /// Recovers from a lookahead that is not in `expected`, and returns true if it is afterwards. Scanning
    /// also ends at a token of `stop`.
    #[cold]
    #[inline(never)]
    fn recover<const N: usize>(&mut self, expected: TokenSet<N>, stop: TokenSet<N>) -> bool {
        if L::USES_LL_PANIC_MODE {
            return self.report_and_scan(expected, stop);
        }
        if self.relex(&mut |token| expected.contains(token)) {
            return true;
        }
        if self.cursor.phase() == Phase::Clean {
            let start = self.position().next_start;
            // Building a tree runs no action, so it can start over on the repaired tokens.
            if S::BUILDS_TREE {
                self.cursor.halt()
            } else if L::USES_PANIC_MODE {
                self.cursor.recover_in_panic_mode(false)
            } else {
                self.cursor.repair(None)
            }
            let end = self.position().next_start.max(start);
            self.cursor.recovery_state().deleted_lookahead = Span { start, end };
        }
        if !expected.contains(self.token()) && !self.relex(&mut |token| expected.contains(token)) {
            self.scan_to(expected | stop);
        }
        expected.contains(self.token())
    }

    /// Skips tokens until the lookahead is in `synch`, which must contain `END`.
    fn scan_to<const N: usize>(&mut self, synch: TokenSet<N>) {
        let offset = self.cursor.previous_end;
        self.cursor.recovery_state().poison(offset);
        while !synch.contains(self.token()) {
            self.skip_token(self.cursor.previous_end == offset);
            if L::USES_LL_PANIC_MODE {
                self.relex_as_expected();
            }
        }
    }

    /// Enters a level of nesting. Beyond `max_depth` it reports an error and ends the input, which ends the
    /// recursion.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn enter(&mut self) {
        self.remaining_depth -= 1;
        if self.remaining_depth < 0 {
            self.cursor.report_too_deep();
        }
    }

    /// Leaves the level of nesting that `enter` entered.
    #[inline(always)]
    pub fn leave(&mut self) {
        self.remaining_depth += 1;
    }

    /// Enters a recursive call at the end of an alternative. It is a level of nesting only if the stack cannot grow.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn enter_tail_call(&mut self) {
        if CAN_GROW_STACK { self.stack_check_depth += 1 } else { self.enter() }
    }

    /// Leaves the call that `enter_tail_call` entered.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn leave_tail_call(&mut self) {
        if CAN_GROW_STACK { self.stack_check_depth -= 1 } else { self.leave() }
    }

    /// Returns whether the recursion is deep enough for the native stack to be checked.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn needs_stack_check(&self) -> bool {
        CAN_GROW_STACK && (cfg!(debug_assertions) || self.remaining_depth < self.stack_check_depth)
    }

    /// Returns whether the current rule method must call itself again through `grow_stack`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn should_grow_stack(&mut self) -> bool {
        self.needs_stack_check() && self.check_stack()
    }

    /// Returns whether the stack is low. The repeated call gets false, also on a target where `grow_stack` has no
    /// effect.
    #[cold]
    #[inline(never)]
    fn check_stack(&mut self) -> bool {
        self.is_growing_stack = !self.is_growing_stack && is_stack_low();
        self.is_growing_stack
    }
}

//! Panic-mode recovery for recursive descent (Wirth; Louden), as `#[recovery(panic)]` selects it for an LL(1)
//! parser. The rule functions report every error themselves, and use no LR table to recover.
//!
//! A failed check scans to a token that it expects or that is in its synch set. In the second case the symbol
//! fails, and its caller continues. Errors are muted until a token is consumed. If input remains after the
//! start rule, that rule is parsed again.

use super::{Synch, TokenSet};
use crate::parser::{GeneratedLexer, ParserState, Phase, TreeSink};
use crate::tables::END;

impl<L: GeneratedLexer, S: TreeSink> ParserState<'_, L, S> {
    /// Replaces `expect_end` in panic mode. If input remains, reports it and scans to `first`, the FIRST set of
    /// the start rule. Returns true if such a token is found.
    #[inline]
    pub fn should_restart<const N: usize>(&mut self, first: TokenSet<N>) -> bool {
        self.sink.remove_start_node(L::DEFINITION, self.cursor.input.entry_state);
        self.token() != END && !self.report_and_scan(Synch::END.follow, first)
    }

    /// Reports the lookahead unless errors are muted, and scans to a token of `expected` or `stop`, or after
    /// `max_errors` errors to the end of the input. Returns true if the lookahead is then in `expected`.
    #[cold]
    pub(super) fn report_and_scan<const N: usize>(
        &mut self,
        expected: TokenSet<N>,
        stop: TokenSet<N>,
    ) -> bool {
        if !self.cursor.is_muted() {
            if self.relex(&mut |token| expected.contains(token)) {
                return true;
            }
            self.cursor.report_unexpected_token(&mut |token| expected.contains(token));
        }
        let mut synch = Synch::END.stop;
        if self.cursor.recovery_state().syntax_error_count <= self.cursor.input.max_errors {
            synch = synch | expected | stop;
        }
        self.scan_to(synch);
        self.cursor.mute();
        expected.contains(self.token())
    }

    /// Relexes the lookahead, if possible, as one of the tokens that the last reported error expected.
    pub(super) fn relex_as_expected(&mut self) {
        let expected = core::mem::take(&mut self.cursor.recovery_state().expected);
        if !expected.contains(&self.token()) {
            self.relex(&mut |token| expected.contains(&token));
        }
        self.cursor.recovery_state().expected = expected;
    }

    /// Recovers from a failed `check_token`. Returns true if `token` is found before any token of `stop`, and
    /// otherwise adds it to the tree as missing.
    #[cold]
    pub(super) fn recover_token<const N: usize>(&mut self, token: u16, stop: TokenSet<N>) -> bool {
        let is_found = self.report_and_scan(TokenSet::new(&[token]), stop);
        if !is_found && self.cursor.phase() != Phase::Halted {
            self.sink.push_missing(token);
        }
        is_found
    }
}

//! The function table of the optional lexer features: modes, layout, context-aware scanning, match
//! extensions and the DFA interpreter.
//!
//! The rest of the lexer calls these features only through the table, and only a grammar that needs one
//! of them references it. So the linker removes them from all other parsers.

use super::memo::Candidates;
use super::{Lexer, TokenMatch, TokenPredicate};
use crate::tables::Layout;
use crate::tables::scan::Match;

/// Pointers to the methods of `Lexer` with the same names.
pub(crate) struct LexerHooks {
    pub(super) interpret: fn(&mut Lexer<'_>, usize) -> Match,
    pub(super) collect_matches: fn(&mut Lexer<'_>, u16, usize, &mut Candidates) -> Match,
    pub(super) select_match: fn(&mut Lexer<'_>, usize, bool, TokenPredicate<'_>) -> Option<Match>,
    pub(super) relex: fn(&mut Lexer<'_>, usize, bool, TokenMatch, TokenPredicate<'_>) -> Option<TokenMatch>,
    pub(super) extend_match: fn(&mut Lexer<'_>, u16, usize, usize) -> TokenMatch,
    pub(super) next_at_line_start: fn(&mut Lexer<'_>, usize, bool) -> TokenMatch,
    pub(super) update_layout: fn(&mut Lexer<'_>, Layout<'_>, TokenMatch) -> TokenMatch,
}

/// The only instance of `LexerHooks`. The closures make the pointers generic over the lexer's lifetime.
pub(crate) static LEXER_HOOKS: LexerHooks = LexerHooks {
    interpret: |lexer, start| lexer.interpret(start),
    collect_matches: |lexer, mode, start, candidates| lexer.collect_matches(mode, start, candidates),
    select_match: |lexer, start, is_adjacent, accepts| lexer.select_match(start, is_adjacent, accepts),
    relex: |lexer, start, is_adjacent, rejected, accepts| lexer.relex(start, is_adjacent, rejected, accepts),
    extend_match: |lexer, pattern_index, start, match_end| {
        lexer.extend_match(pattern_index, start, match_end)
    },
    next_at_line_start: |lexer, start, is_adjacent| lexer.next_at_line_start(start, is_adjacent),
    update_layout: |lexer, layout, token| lexer.update_layout(layout, token),
};

impl Lexer<'_> {
    /// Returns the hooks, which the grammar must have.
    #[inline]
    pub(super) fn hooks(&self) -> &'static LexerHooks {
        self.hooks.expect("a grammar that uses an optional lexer feature has the lexer hooks")
    }
}

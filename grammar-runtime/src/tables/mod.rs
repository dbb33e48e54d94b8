//! The lexer tables, LR tables and symbol data of one grammar, and the primitives of generated lexers.

mod dfa;
mod glr;
mod keywords;
mod lr;
pub mod scan;
mod tokens;

pub(crate) use crate::encoding::RHS_SYMBOL;
pub use crate::encoding::token_flags;
pub use crate::symbols::{RuleInfo, TokenInfo};
pub use dfa::{Dfa, Keyword};
pub use glr::GlrTables;
pub use keywords::KeywordTable;
pub use lr::LrTables;
pub(crate) use lr::{Action, Completion};
pub use tokens::{Layout, LookaheadAssertion, MatchExtension, ModeChange, Pattern};

use crate::Expected;
use crate::symbols::SymbolTable;
use alloc::vec::Vec;
use core::ops::Range;
use scan::{Match, Scanner};

/// The token at the end of the input.
pub(crate) const END: u16 = 0;
/// The token for text with a lexical error. No rule accepts it.
pub(crate) const INVALID: u16 = 1;

/// All data that the runtime reads about a grammar. `'t` is `'static` in a generated parser, and a borrow
/// of its own tables in the `synchset` command.
pub struct ParserDefinition<'t> {
    /// The tokens, indexed by kind.
    pub tokens: &'t [TokenInfo<'t>],
    /// The lowest kind of a skipped token (trivia). All higher kinds are skipped too.
    pub first_skip: u16,
    /// The named rules. The higher rule indices in `lr` belong to synthetic rules.
    pub rules: &'t [RuleInfo<'t>],
    /// `tokens` and `rules` again, if they are static. `Error::expected`, `Node::kind` and completion return
    /// `&'static str`, so they need this. The command omits it, and looks names up by index.
    pub static_symbols: Option<SymbolTable<'static>>,
    /// The patterns of all lexer modes.
    pub patterns: &'t [Pattern<'t>],
    /// The generated lexer. If it is `None`, the runtime interprets `dfas`.
    pub scan: Option<fn(&mut Scanner, &str, usize) -> Match>,
    /// The DFA of each mode. Empty if the result of `scan` always suffices.
    pub dfas: &'t [Dfa<'t>],
    /// The lexer mode in which each start rule begins. A start rule without an entry begins in mode 0.
    pub start_modes: &'t [u16],
    /// The layout tokens, if the grammar declares `lines`.
    pub layout: Option<Layout<'t>>,
    /// The token whose regex is `\z`. It is empty, and precedes `END` if the parser accepts it.
    pub end_token: Option<u16>,
    /// The LR tables. A recursive-descent parser has them too, for error recovery.
    pub lr: LrTables<'t>,
}

impl<'t> ParserDefinition<'t> {
    /// Returns the data of the token `kind`.
    #[inline]
    pub(crate) fn token(&self, kind: u16) -> &'t TokenInfo<'t> {
        &self.tokens[usize::from(kind)]
    }

    /// Converts token kinds to their public names. The result is empty without `static_symbols`.
    pub(crate) fn to_expected(&self, kinds: &[u16]) -> Vec<Expected> {
        let Some(symbols) = self.static_symbols else { return Vec::new() };
        kinds.iter().map(|&kind| Expected::from_name(symbols.tokens[usize::from(kind)].name)).collect()
    }

    /// Returns the kinds that can occur in a rule, which excludes `END`, `INVALID` and trivia.
    pub(crate) fn insertable_tokens(&self) -> Range<u16> {
        INVALID + 1..self.first_skip
    }

    /// Returns the insertable tokens that satisfy `predicate`, followed by `END` if it does.
    #[inline(never)]
    pub(crate) fn filter_tokens(&self, predicate: &mut dyn FnMut(u16) -> bool) -> Vec<u16> {
        self.insertable_tokens().chain([END]).filter(|&kind| predicate(kind)).collect()
    }

    /// Returns the production that `state` reduces, if that is its only action on any token.
    pub(crate) fn find_sole_reduction(&self, state: u16) -> Option<u16> {
        let mut sole = None;
        for kind in END..self.first_skip {
            match self.lr.action(state, kind) {
                Action::Error => {}
                Action::Reduce(production) if *sole.get_or_insert(production) == production => {}
                _ => return None,
            }
        }
        sole
    }

    /// Returns whether `kind` is the NEWLINE, INDENT or DEDENT token.
    pub(crate) fn is_layout(&self, kind: u16) -> bool {
        kind != END
            && self
                .layout
                .is_some_and(|layout| [layout.newline, layout.indent, layout.dedent].contains(&kind))
    }
}

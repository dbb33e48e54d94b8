//! The two type parameters of `ParserState`: the source of tokens, and the consumer of tree events.

use crate::tables::ParserDefinition;
use crate::tables::scan::{Match, Scanner};

/// A generated lexer, with constants that let the compiler remove the code of unused features.
pub trait GeneratedLexer {
    /// The tables of the grammar.
    const DEFINITION: &'static ParserDefinition<'static>;
    /// Whether the tokens come from an external lexer.
    const IS_EXTERNAL: bool = false;
    /// Whether the grammar declares `lines`.
    const HAS_LAYOUT: bool = false;
    /// Whether some token depends on which tokens the parser accepts.
    const HAS_CONTEXT: bool = false;
    /// Whether the LR tables have conflict cells.
    const IS_GLR: bool = Self::DEFINITION.lr.glr.is_some();
    /// The token that `skip_space` skips, or 0 if there is none.
    const SPACE: u16 = 0;
    /// Whether `scan` uses its `Scanner`.
    const HAS_SCANNER: bool = false;
    /// Whether the grammar has `#[recovery(panic)]`.
    const USES_PANIC_MODE: bool = false;
    /// Whether the parser is also LL(1), so that its rule functions report the errors.
    const USES_LL_PANIC_MODE: bool = false;
    /// The result of `scan::build_single_byte_tokens`.
    const SINGLE_BYTE_TOKENS: &'static [u16; 256];

    /// Runs the DFA of the scanner's mode at the offset `start`.
    fn scan(scanner: &mut Scanner, text: &str, start: usize) -> Match;

    /// Returns the offset after the white space at `offset`. It is a fast path, and may leave white space
    /// to `scan`.
    #[inline]
    fn skip_space(_bytes: &[u8], offset: usize) -> usize {
        offset
    }
}

/// Receives each token of a parse, to build a tree. `()` ignores them.
///
/// A token is given by its end offset. It starts where the previous one ended.
pub trait TreeSink: Default {
    /// Whether the sink uses the events.
    const BUILDS_TREE: bool;

    /// Returns the index at which the next node begins.
    fn checkpoint(&self) -> usize;
    /// Adds any text before `offset` that no token covers.
    fn push_gap(&mut self, _offset: usize) {}
    /// Adds a token that recovery inserted.
    fn push_missing(&mut self, _token: u16) {}
    /// Adds a token that panic mode skips. Unless `may_start_node`, it extends an error node that only
    /// trivia separates from it.
    fn push_error(&mut self, _end: usize, _may_start_node: bool) {}
    /// Removes the node of the start rule that has just ended, because the root replaces it.
    #[inline]
    fn remove_start_node(&mut self, _definition: &ParserDefinition<'_>, _entry_state: u16) {}
    /// Adds a skipped token.
    fn push_trivia(&mut self, token: u16, end: usize);
    /// Declares that the text from the last token to `end` is `GeneratedLexer::SPACE`, or empty. A later
    /// call before the next token overrides this one.
    fn push_space(&mut self, end: usize);
    /// Adds a token that the parser has consumed.
    fn push_token(&mut self, token: u16, end: usize);
    /// Adds a layout token at the end of the input, directly after the last token that has text.
    fn push_final_layout(&mut self, token: u16);
}

impl TreeSink for () {
    const BUILDS_TREE: bool = false;

    #[inline]
    fn checkpoint(&self) -> usize {
        0
    }
    #[inline]
    fn push_trivia(&mut self, _: u16, _: usize) {}
    #[inline]
    fn push_space(&mut self, _: usize) {}
    #[inline]
    fn push_token(&mut self, _: u16, _: usize) {}
    #[inline]
    fn push_final_layout(&mut self, _: u16) {}
}

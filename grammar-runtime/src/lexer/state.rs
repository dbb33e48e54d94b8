//! The state of a lexer between two tokens. It is `Copy`, so that a token can be undone, and recovery can
//! resume lexing at any position.

use crate::small_stack::SmallStack;

/// The mode stack and the layout state of a lexer.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct LexerState {
    pub(super) mode: u16,
    /// Whether the lexer has emitted `ParserDefinition::end_token`.
    pub(super) is_past_end_token: bool,
    /// The saved modes, as a stack in `PersistentStacks`.
    pub(super) outer_modes: u32,
    /// The number of open brackets in which line breaks are skipped.
    pub(super) bracket_depth: u32,
    /// The open indentation levels, as a stack in `PersistentStacks`.
    pub(super) indent_levels: u32,
    /// The offset of a line that begins with the indentation of all open levels.
    pub(super) indent_offset: u32,
    /// The offset of the current line, while it has had no token.
    pub(super) line_start: Option<u32>,
    /// One more than the offset of the next token once the lexer has peeked at it, and 0 before.
    pub(super) peeked_token: u32,
    /// The offset of the line of `peeked_token`.
    pub(super) peeked_line: u32,
    /// The length of an inconsistent indentation that has been reported.
    pub(super) reported_indent: u32,
    /// Under `#[contextual] lines`, the indentation length of the physical line that ended the last logical line.
    pub(super) continuation_indent: u32,
}

impl LexerState {
    /// Creates a state in `mode` with no saved modes and no layout.
    pub fn in_mode(mode: u16) -> Self {
        Self { mode, ..Self::default() }
    }

    /// Returns the current mode.
    pub fn mode(self) -> u16 {
        self.mode
    }

    /// Returns the state after the current line has had a token.
    pub fn after_first_token(self) -> Self {
        Self { line_start: None, peeked_token: 0, peeked_line: 0, ..self }
    }

    /// Returns the state in which the token at `token_start` has the indentation of the line at `line_start`.
    pub fn with_indentation_of(self, line_start: usize, token_start: usize) -> Self {
        Self { peeked_token: token_start as u32 + 1, peeked_line: line_start as u32, ..self }
    }

    /// Returns whether the state depends on no text at or after `offset`.
    pub fn is_independent_of(self, offset: usize) -> bool {
        self.indent_offset.max(self.peeked_line).max(self.peeked_token) as usize <= offset
    }
}

/// An arena of immutable stacks that share their tails. A stack is an id, and 0 is the empty stack.
#[derive(Default)]
pub(super) struct PersistentStacks(Option<SmallStack<(u32, u32), { Self::SEARCH_WINDOW }>>);

impl PersistentStacks {
    /// `push` reuses an equal stack among this many oldest and this many newest, so that the arena stays small.
    const SEARCH_WINDOW: usize = 24;

    /// Returns the stack that has `value` on top of `stack`.
    pub fn push(&mut self, stack: u32, value: u32) -> u32 {
        let nodes = self.0.get_or_insert_default();
        let oldest = 0..nodes.len().min(Self::SEARCH_WINDOW);
        let newest = nodes.len().saturating_sub(Self::SEARCH_WINDOW).max(oldest.end)..nodes.len();
        let existing = oldest.chain(newest).find(|&index| nodes.get(index) == (value, stack));
        let index = existing.unwrap_or_else(|| {
            nodes.push((value, stack));
            nodes.len() - 1
        });
        index as u32 + 1
    }

    /// Returns the top value of `stack` and the stack below it, or `(0, 0)` if it is empty.
    pub fn pop(&self, stack: u32) -> (u32, u32) {
        self.0.as_ref().zip(stack.checked_sub(1)).map_or((0, 0), |(nodes, index)| nodes.get(index as usize))
    }
}

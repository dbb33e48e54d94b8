//! The lexer around the DFA: modes, context-aware scanning, layout tokens and lexical errors.

mod context;
mod external;
mod hooks;
mod interpreter;
mod layout;
mod memo;
mod nested;
mod state;
mod token;
mod unterminated;

pub(crate) use context::TokenPredicate;
pub(crate) use external::ExternalTokens;
pub(crate) use hooks::{LEXER_HOOKS, LexerHooks};
pub(crate) use state::LexerState;
pub(crate) use token::LexError;
pub use token::{Origin, Token};
pub(crate) use unterminated::is_quote;

use crate::span::content_start;
use crate::tables::scan::{Match, NO_MATCH, PATTERN, RESCAN_LIMIT, SKIP, Scanner, UNFINISHED};
use crate::tables::{END, INVALID, MatchExtension, ModeChange, ParserDefinition, Pattern, token_flags};
use alloc::boxed::Box;
use memo::Memo;
use state::PersistentStacks;

/// The kind of a token, which may be trivia, and its end offset.
pub(crate) type TokenMatch = (u16, usize);

/// A lexer that can start at any offset. The caller keeps the offset, and can save and restore the state.
pub(crate) struct Lexer<'src> {
    pub definition: &'src ParserDefinition<'src>,
    pub text: &'src str,
    pub scanner: Scanner,
    /// `None` if the grammar needs no optional lexer feature.
    pub hooks: Option<&'static LexerHooks>,
    state: LexerState,
    /// The start offset of the last token that needed more than the DFA, and the state before it.
    undo: (usize, LexerState),
    stacks: PersistentStacks,
    /// Allocated once the lexer has rescanned too much text.
    memo: Option<Box<Memo>>,
    /// The error of the last `INVALID` token. `None` for text that matches no pattern.
    pub error: Option<LexError>,
    /// Whether the last line ends without a NEWLINE token.
    pub omits_final_newline: bool,
    /// Whether `text` is only a prefix of the input, so that its last line has an indentation level even
    /// if it has no token.
    pub is_prefix: bool,
}

impl<'src> Lexer<'src> {
    /// Creates a lexer in the initial state.
    #[inline]
    pub fn new(
        definition: &'src ParserDefinition<'src>,
        hooks: Option<&'static LexerHooks>,
        text: &'src str,
    ) -> Self {
        let line_start = definition.layout.map(|_| content_start(text) as u32);
        let state = LexerState { line_start, ..LexerState::default() };
        Self {
            definition,
            text,
            scanner: Scanner::default(),
            hooks,
            state,
            undo: (usize::MAX, state),
            stacks: PersistentStacks::default(),
            memo: None,
            error: None,
            omits_final_newline: false,
            is_prefix: false,
        }
    }

    /// Sets the mode of a lexer that has not read any text.
    pub fn set_initial_mode(&mut self, mode: u16) {
        self.restore(LexerState { mode, ..self.state });
    }

    /// Returns the current state.
    pub fn state(&self) -> LexerState {
        self.state
    }

    /// Returns to a `state` that this lexer has had.
    pub fn restore(&mut self, state: LexerState) {
        self.state = state;
        self.scanner.mode = state.mode;
        self.undo.0 = usize::MAX;
    }

    /// Calls `callback` with a lexer for `text` in which the states of this lexer are valid. The two texts
    /// must be equal up to the offsets of those states.
    pub fn with_text<T>(&mut self, text: &str, callback: impl FnOnce(&mut Lexer<'_>) -> T) -> T {
        let mut other = Lexer::new(self.definition, self.hooks, text);
        other.omits_final_newline = self.omits_final_newline;
        core::mem::swap(&mut self.stacks, &mut other.stacks);
        let result = callback(&mut other);
        self.stacks = other.stacks;
        result
    }

    /// Returns whether the current state equals `other` in its bracket depth, and in its two innermost
    /// modes and indentation levels.
    pub fn has_same_nesting(&self, other: LexerState) -> bool {
        let nesting = |state: LexerState| {
            let (level, outer_levels) = self.stacks.pop(state.indent_levels);
            let (outer_level, _) = self.stacks.pop(outer_levels);
            let (outer_mode, _) = self.stacks.pop(state.outer_modes);
            [state.mode.into(), outer_mode, state.bracket_depth, level, outer_level, state.reported_indent]
        };
        nesting(self.state) == nesting(other)
    }

    /// Returns the state before the last token, which must start at `start`.
    pub fn state_before(&self, start: usize) -> LexerState {
        if self.undo.0 == start { self.undo.1 } else { self.state }
    }

    /// Returns whether the current line has had no token, so that a layout token may precede the DFA's.
    #[inline(always)]
    pub fn is_at_line_start(&self) -> bool {
        self.state.line_start.is_some()
    }

    /// Lexes the token at `start` without regard to the parser. `is_adjacent` is whether the previous token
    /// ends at `start`.
    #[inline]
    pub fn next_token(&mut self, start: usize, is_adjacent: bool) -> TokenMatch {
        if self.is_at_line_start() {
            return (self.hooks().next_at_line_start)(self, start, is_adjacent);
        }
        match self.scan(start) {
            (code @ ..PATTERN, end) => (code as u16, end),
            matched => self.finish_match(start, is_adjacent, matched),
        }
    }

    /// Calls `next_token` directly after a token. It is not inlined, for callers that rarely run.
    #[inline(never)]
    pub fn next_adjacent_token(&mut self, start: usize) -> TokenMatch {
        self.next_token(start, true)
    }

    /// Runs the DFA of the current mode at `start`.
    #[inline]
    fn scan(&mut self, start: usize) -> Match {
        match self.definition.scan.map(|scan| scan(&mut self.scanner, self.text, start)) {
            None | Some((RESCAN_LIMIT, _)) => (self.hooks().interpret)(self, start),
            Some(matched) => matched,
        }
    }

    /// Converts the result of the DFA at `start` to a token, and updates the state.
    pub fn finish_match(&mut self, start: usize, is_adjacent: bool, mut matched: Match) -> TokenMatch {
        self.undo = (start, self.state);
        self.error = None;
        if matched.0 == RESCAN_LIMIT {
            matched = (self.hooks().interpret)(self, start);
        }
        if let Some(pattern) = self.matched_pattern(matched)
            && !is_adjacent
            && self.definition.token(pattern.token).has_flag(token_flags::ADJACENT)
        {
            let Some(other) = (self.hooks().select_match)(self, start, false, &mut |_| true) else {
                self.error = Some(LexError::NotAdjacent { token: pattern.token });
                self.state.line_start = None;
                return (INVALID, matched.1);
            };
            matched = other;
        }
        self.apply_match(start, matched)
    }

    /// Returns the pattern that a `PATTERN` match code denotes, or `None` for any other code.
    fn matched_pattern(&self, (code, _): Match) -> Option<&'src Pattern<'src>> {
        (PATTERN..UNFINISHED).contains(&code).then(|| &self.definition.patterns[(code - PATTERN) as usize])
    }

    /// Extends the match at `start`, applies its effects on modes and layout, and returns its token.
    fn apply_match(&mut self, start: usize, (code, end): Match) -> TokenMatch {
        let pattern = || &self.definition.patterns[(code % SKIP) as usize];
        let token = match code {
            ..PATTERN => (code as u16, end),
            PATTERN..UNFINISHED => (self.hooks().extend_match)(self, (code - PATTERN) as u16, start, end),
            UNFINISHED..NO_MATCH if (1..=end - start).contains(&pattern().opening_delimiter_len) => {
                self.lex_unterminated(pattern(), start, end)
            }
            _ => match self.text[start..].chars().next() {
                Some(character) => (INVALID, end.max(start + character.len_utf8())),
                None => (END, start),
            },
        };
        let token =
            self.definition.layout.map_or(token, |layout| (self.hooks().update_layout)(self, layout, token));
        if token.0 == END
            && let Some(end_token) = self.definition.end_token
            && !core::mem::replace(&mut self.state.is_past_end_token, true)
        {
            return (end_token, token.1);
        }
        token
    }

    /// Applies the `MatchExtension` and the `ModeChange` of a pattern that matched `start..match_end`.
    fn extend_match(&mut self, pattern_index: u16, start: usize, match_end: usize) -> TokenMatch {
        let pattern = &self.definition.patterns[usize::from(pattern_index)];
        let token = pattern.token;
        let rest = &self.text[match_end..];
        let extra_length = match pattern.extension {
            MatchExtension::Match => Some(0),
            MatchExtension::More => return self.lex_more(pattern, match_end),
            MatchExtension::Nested(..) => {
                self.find_nested_end(pattern_index, match_end).map(|end| end - match_end)
            }
            MatchExtension::Scan(scan) => scan(&self.text[start..match_end], rest),
        };
        self.error = Some(match extra_length {
            Some(length) if rest.is_char_boundary(length) => {
                self.apply_mode_changes(pattern);
                return (token, match_end + length);
            }
            Some(length) => LexError::InvalidScanLength { token, opening_end: match_end, length },
            None => LexError::Unterminated { token, opening_end: match_end },
        });
        (INVALID, self.text.len())
    }

    /// Lexes the rest of a token that begins with a match of the `#[more]` pattern `first`.
    #[cold]
    fn lex_more(&mut self, first: &Pattern<'_>, opening_end: usize) -> TokenMatch {
        let mut pattern = first;
        let mut start = opening_end;
        loop {
            self.apply_mode_changes(pattern);
            let (code, end) = self.scan(start);
            match self.matched_pattern((code, end)) {
                Some(next) if matches!(next.extension, MatchExtension::More) => {
                    pattern = next;
                    start = end;
                }
                Some(_) => return self.extend_match((code - PATTERN) as u16, start, end),
                None if code < PATTERN => return (code as u16, end),
                None => {
                    self.error = Some(LexError::Unterminated { token: first.token, opening_end });
                    return (INVALID, end.max(start));
                }
            }
        }
    }

    /// Applies all mode changes of `pattern`.
    fn apply_mode_changes(&mut self, pattern: &Pattern<'_>) {
        for change in pattern.preceding_mode_changes {
            self.change_mode(change);
        }
        self.change_mode(&pattern.mode_change);
    }

    /// Applies `change` to the current mode and the mode stack.
    fn change_mode(&mut self, change: &ModeChange) {
        let LexerState { mode, outer_modes, .. } = &mut self.state;
        match *change {
            ModeChange::Stay => {}
            ModeChange::Push(inner) => {
                *outer_modes = self.stacks.push(*outer_modes, (*mode).into());
                *mode = inner;
            }
            ModeChange::Switch(other) => *mode = other,
            ModeChange::Pop => {
                let (outer, rest) = self.stacks.pop(*outer_modes);
                *mode = outer as u16;
                *outer_modes = rest;
            }
        }
        self.scanner.mode = *mode;
    }

    /// Enters and returns the state after recovery inserts the token `kind` in `state`. Returns `None` if
    /// the mode of `state` has no pattern for `kind`, as for the end-of-input token.
    pub fn state_after_insertion(&mut self, state: LexerState, kind: u16) -> Option<LexerState> {
        let definition = self.definition;
        self.restore(state);
        if definition.end_token == Some(kind) {
            return None;
        }
        if definition.dfas.len() > 1 && !definition.is_layout(kind) {
            let pattern = definition
                .patterns
                .iter()
                .find(|pattern| pattern.token == kind && pattern.mode == state.mode)?;
            self.apply_mode_changes(pattern);
        }
        if let Some(layout) = definition.layout {
            self.update_layout_for_insertion(layout, kind);
        }
        Some(self.state)
    }
}

//! The off-side rule: produces the NEWLINE, INDENT and DEDENT tokens of a `lines` declaration.

use super::{LexError, Lexer, LexerState, TokenMatch};
use crate::tables::scan::{Match, PATTERN};
use crate::tables::token_flags::{CONTEXTUAL, RELEXABLE, RESUMES_LAYOUT, SUSPENDS_LAYOUT};
use crate::tables::{END, INVALID, Layout};

// An indentation level is its length in bytes, combined with these flags. Only recovery sets the first three.
/// The parser has seen no INDENT for the level, or already its DEDENT, so leaving it produces no token.
const SILENT: u32 = 1 << 31;
/// Recovery inserted the level's INDENT. The text is not indented, so the level lasts for one line.
const INSERTED: u32 = 1 << 30;
/// The one line of an `INSERTED` level has ended.
const EXPIRED: u32 = SILENT | INSERTED;
/// The level of a continuation line that opened a block. One later line may return to it.
const CONTINUATION: u32 = 1 << 29;
const LENGTH_MASK: u32 = CONTINUATION - 1;

/// Returns the spaces and tabs at `line_start`.
fn get_indentation(text: &str, line_start: usize) -> &[u8] {
    let line = &text.as_bytes()[line_start..];
    &line[..line.iter().take_while(|byte| matches!(byte, b' ' | b'\t')).count()]
}

impl Lexer<'_> {
    /// Returns whether the current line has had no token, and only trivia remains in the input.
    pub fn is_past_all_tokens(&self) -> bool {
        self.state.peeked_token as usize > self.text.len()
    }

    /// Updates the layout state for a token that was just matched, and returns the token to emit.
    ///
    /// A line break is a NEWLINE if the line has a token and no bracket is open, and trivia otherwise. The
    /// end of the input also ends the last line.
    pub(super) fn update_layout(&mut self, layout: Layout<'_>, (kind, end): TokenMatch) -> TokenMatch {
        let has_token = !self.is_at_line_start();
        if kind == layout.newline || kind == END && has_token {
            if self.state.bracket_depth > 0 {
                return (if kind == END { END } else { layout.blank }, end);
            }
            if has_token && layout.indent != END && self.definition.token(layout.newline).has_flag(RELEXABLE)
            {
                let before = &self.text.as_bytes()[..end - usize::from(kind != END)];
                let line_start = before.iter().rposition(|&byte| byte == b'\n').map_or(0, |last| last + 1);
                self.state.continuation_indent = get_indentation(self.text, line_start).len() as u32;
            }
            self.state.line_start = Some(end as u32);
            if has_token && self.stacks.pop(self.state.indent_levels).0 & EXPIRED == INSERTED {
                self.set_level_flags(EXPIRED);
            }
            if has_token && self.omits_final_newline && self.is_rest_trivia(layout, end) {
                return if kind == END { self.next_token(end, false) } else { (layout.blank, end) };
            }
            return (if has_token { layout.newline } else { layout.blank }, end);
        }
        if kind != END && kind < self.definition.first_skip {
            self.state = LexerState { continuation_indent: 0, ..self.state.after_first_token() };
            self.update_bracket_depth(kind);
        }
        (kind, end)
    }

    fn update_bracket_depth(&mut self, kind: u16) {
        let info = self.definition.token(kind);
        let depth = self.state.bracket_depth;
        self.state.bracket_depth = match (info.has_flag(SUSPENDS_LAYOUT), info.has_flag(RESUMES_LAYOUT)) {
            (true, true) => depth + u32::from(depth > 0),
            (opens, closes) => (depth + u32::from(opens)).saturating_sub(closes.into()),
        };
    }

    /// Returns the token that replaces the NEWLINE at `start..end`, which was just lexed and which the
    /// parser rejects. The logical line then continues.
    pub(super) fn skip_rejected_newline(
        &mut self,
        layout: Layout<'_>,
        start: usize,
        end: usize,
    ) -> TokenMatch {
        if start == end {
            return if self.is_prefix { (END, end) } else { self.next_token(start, false) };
        }
        self.restore(self.state_before(start));
        (layout.blank, end + get_indentation(self.text, end).len())
    }

    /// Adds `flags` to the innermost indentation level, if there is one.
    fn set_level_flags(&mut self, flags: u32) {
        let (level, outer_levels) = self.stacks.pop(self.state.indent_levels);
        if self.state.indent_levels != 0 {
            self.state.indent_levels = self.stacks.push(outer_levels, level | flags);
        }
    }

    fn push_level(&mut self, level: u32) {
        self.state.indent_levels = self.stacks.push(self.state.indent_levels, level);
    }

    /// Implements `next_token` for a line that has had no token, where an INDENT or a DEDENT may come first.
    pub(super) fn next_at_line_start(&mut self, start: usize, is_adjacent: bool) -> TokenMatch {
        let is_adjacent = is_adjacent && self.state.line_start == Some(start as u32);
        if let Some(layout) = self.definition.layout.filter(|layout| layout.indent != END) {
            let undo = (start, self.state);
            let (line_start, token_start) = self.peek_next_line(layout, start);
            let mut token = self.next_indentation_token(layout, line_start, token_start, start);
            if token.is_none() && start < token_start {
                let peeked_token = self.state.peeked_token;
                token = self.lex_leading_trivia(layout, start, true);
                self.state.peeked_token = peeked_token;
            }
            if let Some(token) = token {
                self.undo = undo;
                return token;
            }
        }
        let matched = self.scan(start);
        self.finish_match(start, is_adjacent, matched)
    }

    /// Returns whether only trivia follows `line_start`.
    fn is_rest_trivia(&mut self, layout: Layout<'_>, line_start: usize) -> bool {
        let undo = self.undo;
        let (_, token_start) = self.peek_next_line(layout, line_start);
        self.undo = undo;
        self.error = None;
        token_start == self.text.len()
    }

    /// Returns the offset of the next line that has a token, and the offset of that token. The state
    /// caches both.
    fn peek_next_line(&mut self, layout: Layout<'_>, start: usize) -> (usize, usize) {
        if self.state.peeked_token as usize <= start {
            let state = self.state;
            let mut offset = start;
            while let Some((_, end)) = self.lex_leading_trivia(layout, offset, false) {
                offset = end;
            }
            let line_start = self.state.line_start.unwrap_or(0);
            self.restore(state.with_indentation_of(line_start as usize, offset));
        }
        (self.state.peeked_line as usize, self.state.peeked_token as usize - 1)
    }

    /// Lexes the text at `start`, if it is trivia before the first token of a line. `is_known_trivia` is
    /// whether `peek_next_line` has already found that.
    ///
    /// The parser cannot be asked, because an INDENT or a DEDENT may have to come first. So a skip has
    /// priority over a contextual token, unless the indentation level stays the same.
    fn lex_leading_trivia(
        &mut self,
        layout: Layout<'_>,
        start: usize,
        is_known_trivia: bool,
    ) -> Option<TokenMatch> {
        let line_start = self.state.line_start? as usize;
        let indent_end = line_start + get_indentation(self.text, line_start).len();
        let mut matched = self.scan(start);
        let keeps_level = !is_known_trivia
            && start == indent_end
            && self.text.as_bytes()[line_start..start] == *self.innermost_level().0;
        if self.definition.token(self.matched_kind(matched)).has_flag(CONTEXTUAL) && !keeps_level {
            matched = self.select_match(start, false, &mut |_| false).unwrap_or(matched);
        }
        let kind = self.matched_kind(matched);
        if kind < self.definition.first_skip && kind != layout.newline {
            return (start < indent_end).then_some((layout.blank, indent_end));
        }
        let state = self.state;
        let token = self.apply_match(start, matched);
        if token.0 == INVALID {
            self.restore(state);
            return None;
        }
        Some(token)
    }

    /// Returns the token kind of a result of the DFA, or `INVALID` for a failure.
    fn matched_kind(&self, matched: Match) -> u16 {
        match self.matched_pattern(matched) {
            Some(pattern) => pattern.token,
            None if matched.0 < PATTERN => matched.0 as u16,
            None => INVALID,
        }
    }

    /// Returns the indentation and the flags of the innermost level, and the stack of the outer levels.
    fn innermost_level(&self) -> (&[u8], u32, u32) {
        let (level, outer_levels) = self.stacks.pop(self.state.indent_levels);
        let indentation =
            &self.text.as_bytes()[self.state.indent_offset as usize..][..(level & LENGTH_MASK) as usize];
        (indentation, level & !LENGTH_MASK, outer_levels)
    }

    /// Returns the INDENT, DEDENT or indentation error at `start` that brings the open levels closer to the
    /// indentation of the line at `line_start`, whose first token is at `token_start`.
    ///
    /// A DEDENT precedes the trivia before that token. An INDENT or an error follows it.
    fn next_indentation_token(
        &mut self,
        layout: Layout<'_>,
        line_start: usize,
        token_start: usize,
        start: usize,
    ) -> Option<TokenMatch> {
        let is_at_end = token_start == self.text.len() && !self.is_prefix;
        let target = if is_at_end { &[] } else { get_indentation(self.text, line_start) };
        loop {
            let (current, flags, outer_levels) = self.innermost_level();
            let outer = &current[..(self.stacks.pop(outer_levels).0 & LENGTH_MASK) as usize];
            // An inconsistent indentation counts as the outermost level that it does not extend.
            let extends_outer = target.starts_with(outer) && target != outer;
            let leaves_level = !target.starts_with(current) && !extends_outer;
            if flags & CONTINUATION != 0 {
                if target == current {
                    if start == token_start {
                        self.state.indent_levels = outer_levels;
                    }
                    return None;
                }
                self.state.indent_levels = outer_levels;
                continue;
            }
            if flags == EXPIRED || leaves_level || is_at_end && self.state.indent_levels != 0 {
                self.state.indent_levels = outer_levels;
                if flags == SILENT {
                    continue;
                }
                return Some((layout.dedent, start));
            }
            if start < token_start {
                return None;
            }
            let length = target.len() as u32;
            if target == current {
                if self.state.reported_indent as usize > outer.len() {
                    self.state.reported_indent = 0;
                }
                return None;
            }
            if target.starts_with(current) {
                if (current.len() as u32 + 1..length).contains(&self.state.continuation_indent) {
                    self.push_level(self.state.continuation_indent | CONTINUATION);
                }
                self.push_level(length);
                self.state.indent_offset = line_start as u32;
                return Some((layout.indent, start));
            }
            let is_mixed = !current.starts_with(target);
            if self.state.reported_indent == length {
                return None;
            }
            self.state.reported_indent = length;
            self.error = Some(LexError::Indentation { is_mixed });
            return Some((INVALID, start));
        }
    }

    /// Updates the layout state for a token that recovery inserts.
    pub(super) fn update_layout_for_insertion(&mut self, layout: Layout<'_>, kind: u16) {
        if kind == layout.indent {
            self.push_level(self.innermost_level().0.len() as u32 | INSERTED);
        } else if kind == layout.dedent {
            self.set_level_flags(SILENT);
        }
        self.update_bracket_depth(kind);
    }

    /// Returns the state after recovery deletes a token of `kind`, given the states `before` and `after` it.
    /// `is_empty` is whether the token has no text.
    pub fn state_after_deletion(
        &mut self,
        kind: u16,
        is_empty: bool,
        [before, after]: [LexerState; 2],
    ) -> LexerState {
        match self.definition.layout {
            Some(layout) if kind == layout.newline && !is_empty => LexerState { line_start: None, ..after },
            Some(layout) if is_empty => {
                self.restore(after);
                if kind == layout.indent {
                    self.set_level_flags(SILENT);
                }
                self.state
            }
            _ if self.definition.end_token == Some(kind) => after,
            _ => before,
        }
    }
}

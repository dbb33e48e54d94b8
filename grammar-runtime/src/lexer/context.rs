//! Context-aware scanning: the lexer asks the parser which tokens are valid.
//!
//! A token is first matched against all patterns. If the parser accepts the result, that is also the best
//! match among the valid tokens. So only a token that the parser rejects is lexed again.

use super::memo::Candidates;
use super::{LexError, Lexer, TokenMatch};
use crate::span::is_word_char;
use crate::tables::scan::Match;
use crate::tables::token_flags::{ADJACENT, CONTEXTUAL, RELEXABLE, SOFT};
use crate::tables::{END, INVALID, ParserDefinition};

/// Returns whether the parser accepts a token of the given kind at the current position.
pub(crate) type TokenPredicate<'a> = &'a mut dyn FnMut(u16) -> bool;

/// Bytes that `relex` discards count this many times less toward the rescan limit, because a generated
/// lexer is that much faster than the limit assumes.
const RESCAN_DISCOUNT: usize = 8;

impl ParserDefinition<'_> {
    /// Returns the fallback token of `kind`, if `kind` is a soft keyword and the parser `accepts` that token.
    #[inline]
    pub(crate) fn accepted_fallback(&self, kind: u16, accepts: TokenPredicate<'_>) -> Option<u16> {
        let info = self.token(kind);
        (info.has_flag(SOFT) && accepts(info.fallback_token)).then_some(info.fallback_token)
    }

    /// Returns `kind`, or its fallback token if it is a soft keyword and the parser accepts only that.
    #[inline]
    pub(crate) fn resolve_soft_keyword(&self, kind: u16, accepts: TokenPredicate<'_>) -> u16 {
        let is_rejected = self.token(kind).has_flag(SOFT) && !accepts(kind);
        if is_rejected { self.accepted_fallback(kind, accepts).unwrap_or(kind) } else { kind }
    }

    /// Returns whether the token `kind` can contain spaces and has no opening delimiter.
    pub(crate) fn is_free_text(&self, kind: u16) -> bool {
        self.patterns.iter().any(|pattern| {
            pattern.token == kind && pattern.can_contain_space && pattern.opening_delimiter_len == 0
        })
    }
}

impl Lexer<'_> {
    /// Lexes the next token that is not trivia, and returns it with its start offset. `on_trivia` gets the
    /// same for each skipped token.
    #[inline]
    pub fn next_in_context(
        &mut self,
        previous_end: usize,
        accepts: TokenPredicate<'_>,
        mut on_trivia: impl FnMut(usize, TokenMatch),
    ) -> (usize, TokenMatch) {
        let mut start = previous_end;
        loop {
            let is_adjacent = start == previous_end;
            let mut token = self.next_token(start, is_adjacent);
            if self.definition.token(token.0).has_flag(RELEXABLE) && !accepts(token.0) {
                token = (self.hooks().relex)(self, start, is_adjacent, token, accepts).unwrap_or(token);
            }
            if token.0 < self.definition.first_skip {
                return (start, token);
            }
            on_trivia(start, token);
            start = token.1;
        }
    }

    /// Lexes the text at `start` again, after the parser has rejected the `RELEXABLE` token that was just
    /// lexed there. Returns `None` if there is no other token.
    pub fn relex(
        &mut self,
        start: usize,
        is_adjacent: bool,
        (rejected, end): TokenMatch,
        accepts: TokenPredicate<'_>,
    ) -> Option<TokenMatch> {
        let definition = self.definition;
        if let Some(layout) = definition.layout.filter(|layout| layout.newline == rejected) {
            let next = self.skip_rejected_newline(layout, start, end);
            let is_rejected_end_token = definition.end_token == Some(next.0) && !accepts(next.0);
            return Some(if is_rejected_end_token { (END, end) } else { next });
        }
        if definition.end_token == Some(rejected) {
            return Some((END, end));
        }
        if let Some(fallback) = definition.accepted_fallback(rejected, accepts) {
            self.restore(self.state_before(start));
            self.state.line_start = None;
            return Some((fallback, end));
        }
        let intended = match self.error {
            Some(LexError::Unterminated { token, .. } | LexError::InvalidScanLength { token, .. })
                if rejected == INVALID =>
            {
                token
            }
            _ => rejected,
        };
        if !definition.token(intended).has_flag(CONTEXTUAL) || intended != rejected && accepts(intended) {
            return None;
        }
        let state_before = self.state_before(start);
        let state_after = self.state;
        self.restore(state_before);
        let is_adjacent =
            is_adjacent && state_before.line_start.is_none_or(|offset| offset as usize == start);
        let mut selected =
            self.select_match(start, is_adjacent, &mut |kind| kind != intended && accepts(kind));
        if selected.is_none() && definition.is_free_text(intended) {
            // No valid token matches. Free text would extend the error over the tokens that follow.
            selected = self.select_match(start, is_adjacent, &mut |kind| !definition.is_free_text(kind));
        }
        let discarded_bytes = selected.map_or(0, |(_, selected_end)| end.saturating_sub(selected_end));
        self.scanner.rescanned_bytes += discarded_bytes.div_ceil(RESCAN_DISCOUNT);
        let Some(selected) = selected else {
            self.restore(state_after);
            self.undo = (start, state_before);
            return None;
        };
        self.undo = (start, state_before);
        self.error = None;
        let (kind, end) = self.apply_match(start, selected);
        if let Some(layout) = definition.layout.filter(|layout| layout.newline == kind)
            && definition.token(kind).has_flag(RELEXABLE)
            && !accepts(kind)
        {
            let next = self.skip_rejected_newline(layout, start, end);
            let is_rejected_end_token = definition.end_token == Some(next.0) && !accepts(next.0);
            return Some(if is_rejected_end_token { (END, end) } else { next });
        }
        if definition.end_token == Some(rejected) {
            return Some((END, end));
        }
        Some((definition.resolve_soft_keyword(kind, accepts), end))
    }

    /// Returns the best match at `start`, excluding contextual tokens that the parser does not accept, and
    /// `#[adjacent]` tokens unless `is_adjacent`.
    ///
    /// It also excludes a literal that would split a word which an excluded token covers.
    pub(super) fn select_match(
        &mut self,
        start: usize,
        is_adjacent: bool,
        accepts: TokenPredicate<'_>,
    ) -> Option<Match> {
        let definition = self.definition;
        let mut candidates = Candidates::default();
        self.collect_matches(self.scanner.mode, start, &mut candidates);
        // The largest end offsets of the excluded tokens that cannot contain a space, and of those that can.
        let mut excluded_word_end = 0;
        let mut excluded_text_end = 0;
        let mut previous = None;
        loop {
            let remaining = candidates.iter().filter(|&next| previous.is_none_or(|previous| next < previous));
            let best = remaining.max()?;
            previous = Some(best);
            let pattern = &definition.patterns[usize::from(best.pattern)];
            let info = definition.token(pattern.token);
            if info.has_flag(ADJACENT) && !is_adjacent || info.has_flag(CONTEXTUAL) && !accepts(pattern.token)
            {
                let excluded_end =
                    if pattern.can_contain_space { &mut excluded_text_end } else { &mut excluded_word_end };
                *excluded_end = best.end.max(*excluded_end);
                continue;
            }
            let (before, after) = self.text.split_at(best.end as usize);
            let word_continues = excluded_word_end > best.end
                || excluded_text_end > best.end && after.starts_with(is_word_char);
            let splits_word = word_continues && info.literal().is_some() && before.ends_with(is_word_char);
            if !splits_word {
                return Some(best.to_match());
            }
        }
    }
}

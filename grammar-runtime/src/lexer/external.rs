//! The tokens of an external lexer, which a grammar declares with `lexer`.

use super::token::Token;
use crate::Span;
use crate::error::Cause;
use crate::tables::{END, INVALID, ParserDefinition};
use alloc::{boxed::Box, format, sync::Arc, vec::Vec};
use core::ops::Range;

/// All tokens that an external lexer has produced for one input.
#[derive(Default)]
pub(crate) struct ExternalTokens {
    /// The tokens that the parser reads. The last is `END`.
    pub parsed: Vec<Token>,
    /// The trivia. The `index` of each is that of the next token in `parsed`.
    pub skipped: Vec<Token>,
    /// The errors of the lexer, sorted by the index of their token.
    causes: Vec<(u32, Arc<Cause>)>,
}

impl ExternalTokens {
    /// Returns the lexer's error for the token at `index`.
    pub fn cause(&self, index: u32) -> Option<&Arc<Cause>> {
        let position = self.causes.binary_search_by_key(&index, |&(index, _)| index).ok()?;
        Some(&self.causes[position].1)
    }

    /// Returns the tokens within `span`, and the number of parsed tokens before them.
    ///
    /// The offsets in `self` are relative to `base_offset`, and those in the result to `span.start`.
    pub fn slice(&self, base_offset: usize, span: Span) -> (Self, usize) {
        let find_range = |tokens: &[Token]| {
            let first = tokens.partition_point(|token| token.span().start + base_offset < span.start);
            first..first + tokens[first..].partition_point(|token| token.span().end + base_offset <= span.end)
        };
        let kept = find_range(&self.parsed[..self.parsed.len().saturating_sub(1)]);
        let rebase = |token: &Token| {
            let Span { start, end } = token.span().shifted_by(base_offset);
            let index = (token.index as usize).clamp(kept.start, kept.end) - kept.start;
            Token::new(token.kind, index as u32, start - span.start, end - span.start)
        };
        let length = span.range().len();
        let end = Token::new(END, kept.len() as u32, length, length);
        let causes = self.causes.iter().filter(|&&(index, _)| kept.contains(&(index as usize)));
        let tokens = Self {
            parsed: self.parsed[kept.clone()].iter().map(rebase).chain([end]).collect(),
            skipped: self.skipped[find_range(&self.skipped)].iter().map(rebase).collect(),
            causes: causes.map(|(index, cause)| (index - kept.start as u32, cause.clone())).collect(),
        };
        (tokens, kept.start)
    }

    /// Returns the trivia directly before the parsed token at `index`.
    pub fn skipped_before(&self, index: u32) -> impl Iterator<Item = Token> {
        let first = self.skipped.partition_point(|token| token.index < index);
        self.skipped[first..].iter().copied().take_while(move |token| token.index == index)
    }

    /// Appends a token of the given kind, or an `INVALID` token for an error.
    ///
    /// Adjacent errors without a cause merge into one token. A `span` that overlaps an earlier token, or is
    /// not a valid range of `text`, becomes an error.
    pub fn push(
        &mut self,
        definition: &ParserDefinition<'_>,
        text: &str,
        mut result: Result<u16, Option<Box<Cause>>>,
        mut span: Range<usize>,
    ) {
        let last_end = |tokens: &[Token]| tokens.last().map_or(0, |token| token.end as usize);
        let previous_end = last_end(&self.parsed).max(last_end(&self.skipped));
        if span.start < previous_end || text.get(span.clone()).is_none() {
            let message =
                format!("the lexer gave the span {span:?}, which is out of order or not in the input");
            result = Err(Some(message.into()));
            span = previous_end..previous_end;
        }
        let index = self.parsed.len() as u32;
        let token = Token::new(*result.as_ref().unwrap_or(&INVALID), index, span.start, span.end);
        match (result, self.parsed.last_mut()) {
            (Ok(kind), _) if kind >= definition.first_skip => self.skipped.push(token),
            (Err(Some(cause)), _) => {
                self.causes.push((index, cause.into()));
                self.parsed.push(token);
            }
            (Err(None), Some(previous))
                if previous.kind == INVALID
                    && previous.end == token.start
                    && self.causes.last().is_none_or(|&(index, _)| index != previous.index) =>
            {
                previous.end = token.end;
            }
            _ => self.parsed.push(token),
        }
    }
}

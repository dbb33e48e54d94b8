//! Advances the lexer and the LR recognizer together, from any configuration that they have reached.
//!
//! The text after an edit is therefore lexed again, in the context that the edit creates.

use super::lexeme::{Configuration, Cursor, Gap, Lexeme, TokenFeatures, hash_text};
use crate::Span;
use crate::lexer::{ExternalTokens, LexError, Lexer, Token};
use crate::lr::{HANGING_INDENT, Recognizer, Stack};
use crate::span::{content_start, is_line_break};
use crate::tables::token_flags::{CLOSING_DELIMITER, NON_INITIAL, OPENING_DELIMITER, OPERATOR};
use crate::tables::{END, INVALID, ParserDefinition};
use alloc::{vec, vec::Vec};

/// Is called with each skipped token.
pub(crate) type TriviaCallback<'a> = &'a mut dyn FnMut(Token);

/// The number of entries in the direct-mapped lexeme cache. Many edits are tried on the same tokens.
const CACHE_SIZE: usize = 256;
/// The number of leading spaces and tabs that count towards the indentation of a line.
const MAX_INDENT_BYTES: usize = 1 << 10;
/// The distance between tab stops, in columns.
pub(crate) const TAB_WIDTH: u16 = 4;

/// A lexer and a recognizer for one input. The position is not part of it: callers pass a `Configuration`.
pub(crate) struct Simulator<'a> {
    pub definition: &'a ParserDefinition<'a>,
    pub text: &'a str,
    pub recognizer: Recognizer<'a>,
    pub lexer: Lexer<'a>,
    pub external_tokens: Option<&'a ExternalTokens>,
    /// The input is only a prefix of a text, so every configuration accepts `END`.
    pub is_prefix: bool,
    /// Lexemes that do not depend on the stack, by offset. Empty until `enable_cache`.
    cache: Vec<(Cursor, Lexeme)>,
}

/// Returns true if `stack` accepts `kind`, or is `None`. It is rarely called, but from many call sites.
#[inline(never)]
fn is_acceptable(recognizer: &mut Recognizer, stack: Option<Stack>, kind: u16) -> bool {
    stack.is_none_or(|stack| recognizer.accepts_token(stack, kind))
}

/// Returns the width in columns of the spaces and tabs at the start of `line`.
fn measure_indent(line: &[u8]) -> u16 {
    line.iter()
        .take_while(|byte| matches!(byte, b' ' | b'\t'))
        .take(MAX_INDENT_BYTES)
        .fold(0, |width, &byte| if byte == b' ' { width + 1 } else { (width / TAB_WIDTH + 1) * TAB_WIDTH })
}

impl<'a> Simulator<'a> {
    /// Returns a simulator for the text of `lexer`, and the initial configuration in `entry_state`.
    pub fn new(
        lexer: Lexer<'a>,
        mut recognizer: Recognizer<'a>,
        external_tokens: Option<&'a ExternalTokens>,
        entry_state: u16,
    ) -> (Self, Configuration) {
        let Lexer { definition, text, .. } = lexer;
        let offset = if external_tokens.is_some() { 0 } else { content_start(text) as u32 };
        let initial = Configuration {
            stack: recognizer.build_stack(&[entry_state]),
            cursor: Cursor { offset, lexer_state: lexer.state(), ..Cursor::default() },
            ..Configuration::default()
        };
        (
            Self {
                definition,
                text,
                recognizer,
                lexer,
                external_tokens,
                is_prefix: false,
                cache: Vec::new(),
            },
            initial,
        )
    }

    /// Treats the input as a prefix of a text, for completion.
    pub fn treat_as_prefix(&mut self) {
        self.is_prefix = true;
        self.lexer.is_prefix = true;
        self.lexer.omits_final_newline = false;
    }

    /// Allocates the lexeme cache, which only pays off once edits are tried.
    pub fn enable_cache(&mut self) {
        if self.cache.is_empty() {
            let unused = Cursor { offset: u32::MAX, ..Cursor::default() };
            self.cache = vec![(unused, Lexeme::default()); CACHE_SIZE];
        }
    }

    /// Returns the position of `cursor`, by which progress is compared. It is the byte offset, or four times
    /// the token index under an external lexer, whose spans may all be empty.
    pub fn position_of(&self, cursor: &Cursor) -> u32 {
        if self.external_tokens.is_some() { cursor.index.saturating_mul(4) } else { cursor.offset }
    }

    /// Returns true if both configurations parse the rest of the input identically. Compares at most
    /// `max_frames` stack frames, and returns false if that does not decide.
    pub fn are_equivalent(&self, left: &Configuration, right: &Configuration, max_frames: usize) -> bool {
        self.position_of(&left.cursor) == self.position_of(&right.cursor)
            && left.cursor.lexer_state == right.cursor.lexer_state
            && self.recognizer.are_stacks_equal(left.stack, right.stack, max_frames)
    }

    /// Returns the unterminated or malformed string or comment that starts at the next token, if the lexer
    /// matched only a prefix of it, as another token.
    pub fn find_unterminated(&mut self, config: &Configuration) -> Option<(LexError, Span)> {
        if self.external_tokens.is_some() {
            return None;
        }
        let lexeme = self.peek_lexeme(config);
        let Span { start, end } = lexeme.token.span();
        self.lexer.restore(lexeme.lexer_state);
        self.lexer.find_unterminated(start, end).map(|(error, end)| (error, Span { start, end }))
    }

    /// Returns the tokens that may follow the prefix that ends at `config`. If the last line's indentation is
    /// invalid, these are only layout tokens.
    pub fn compute_completions(&mut self, config: &Configuration) -> Vec<u16> {
        let mut kinds = self.recognizer.expected_tokens(config.stack);
        if self.peek_lexeme(config).error.is_some() {
            kinds.retain(|&kind| self.definition.is_layout(kind));
        }
        self.recognizer.find_source_tokens(config.stack, &kinds)
    }

    /// Returns the next lexeme of `config`, lexed in the context of its stack.
    pub fn peek_lexeme(&mut self, config: &Configuration) -> Lexeme {
        self.peek_lexeme_at(&config.cursor, Some(config.stack))
    }

    /// Returns the lexeme at `cursor`, lexed without a parser context, and advances `cursor` past it.
    #[inline]
    pub fn next_lexeme(&mut self, cursor: &mut Cursor) -> Lexeme {
        let lexeme = self.peek_lexeme_at(cursor, None);
        *cursor = lexeme.after;
        lexeme
    }

    /// Returns the lexeme at `cursor`, from the cache if possible. If `stack` is `None`, every token counts as valid.
    pub fn peek_lexeme_at(&mut self, cursor: &Cursor, stack: Option<Stack>) -> Lexeme {
        let slot = cursor.offset as usize % CACHE_SIZE;
        if let Some(&(cached, mut lexeme)) = self.cache.get(slot)
            && cached == (Cursor { index: cached.index, ..*cursor })
            && self.external_tokens.is_none()
        {
            lexeme.token.index = cursor.index;
            lexeme.after.index = lexeme.after.index - cached.index + cursor.index;
            return lexeme;
        }
        let (lexeme, depends_on_stack) = self.lex_token(cursor, stack, &mut |_| {});
        if !depends_on_stack && let Some(entry) = self.cache.get_mut(slot) {
            *entry = (*cursor, lexeme);
        }
        lexeme
    }

    /// Lexes the token at `cursor` without the cache. Also returns whether the result depends on `stack`.
    pub fn lex_token(
        &mut self,
        cursor: &Cursor,
        stack: Option<Stack>,
        on_trivia: TriviaCallback<'_>,
    ) -> (Lexeme, bool) {
        let (mut lexeme, depends_on_stack) = self.lex_without_features(cursor, stack, on_trivia);
        self.compute_features(&mut lexeme, cursor);
        (lexeme, depends_on_stack)
    }

    /// Like `lex_token`, but omits what only repair needs: `features`, `is_after_blank_line` and the indentation.
    #[inline(always)]
    pub fn lex_without_features(
        &mut self,
        cursor: &Cursor,
        stack: Option<Stack>,
        on_trivia: TriviaCallback<'_>,
    ) -> (Lexeme, bool) {
        let mut lexeme = Lexeme { after: *cursor, ..Lexeme::default() };
        let mut depends_on_stack = false;
        let accepts = &mut |kind| {
            depends_on_stack = true;
            is_acceptable(&mut self.recognizer, stack, kind)
        };
        if let Some(external @ ExternalTokens { parsed, .. }) = self.external_tokens {
            external.skipped_before(cursor.index).for_each(on_trivia);
            lexeme.token = parsed[(cursor.index as usize).min(parsed.len() - 1)];
            lexeme.token.kind = self.definition.resolve_soft_keyword(lexeme.token.kind, accepts);
        } else {
            let lexer = &mut self.lexer;
            lexer.restore(cursor.lexer_state);
            let on_trivia = |start, (kind, end)| on_trivia(Token::new(kind, cursor.index, start, end));
            let (start, (mut kind, mut end)) =
                lexer.next_in_context(cursor.offset as usize, accepts, on_trivia);
            lexeme.error = lexer.error.take().filter(|_| kind == INVALID);
            lexeme.lexer_state = lexer.state_before(start);
            lexeme.after.lexer_state = lexer.state();
            // Consecutive characters that match no pattern are one token.
            while kind == INVALID
                && lexeme.error.is_none()
                && let (INVALID, next_end) = lexer.next_adjacent_token(end)
                && lexer.error.take().is_none()
            {
                end = next_end;
            }
            if self.is_prefix {
                // The INDENT or DEDENT of the last line is parsed, so that the completions are those for its column.
                let is_final_indent = start == end && kind != END && lexer.is_past_all_tokens();
                let is_accepted = is_final_indent && kind != INVALID && accepts(kind);
                if !is_accepted && (is_final_indent || start == self.text.len()) {
                    kind = END;
                    lexeme.error = is_final_indent.then_some(LexError::Indentation { is_mixed: false });
                }
            }
            lexeme.token = Token::new(kind, cursor.index, start, end);
        }
        self.recognizer.step_count += lexeme.token.end.saturating_sub(cursor.offset) as usize / 16;
        lexeme.after.offset = lexeme.token.end;
        lexeme.after.index = cursor.index + 1;
        (lexeme, depends_on_stack)
    }

    /// Sets the fields of `lexeme`, which was lexed at `cursor`, that `lex_without_features` omits.
    fn compute_features(&self, lexeme: &mut Lexeme, cursor: &Cursor) {
        let Token { kind, start, .. } = lexeme.token;
        let bytes = self.text.as_bytes();
        let skipped = cursor.offset.min(start) as usize..start as usize;
        let mut line_breaks = skipped.clone().rev().filter(|&offset| is_line_break(bytes, offset));
        let line_start = line_breaks.next().map(|offset| offset + 1);
        let gap = match line_start.or((cursor.index == 0).then_some(skipped.start)) {
            Some(line_start) => {
                lexeme.is_after_blank_line = line_breaks.next().is_some();
                lexeme.after.indent = measure_indent(&bytes[line_start..skipped.end]);
                Gap::LineBreak
            }
            None if kind == END => Gap::LineBreak,
            None if skipped.is_empty() => Gap::Empty,
            None => Gap::Space,
        };
        let text = self.text_of(lexeme);
        let text_hash = if self.definition.token(kind).literal().is_some() { 0 } else { hash_text(text) };
        let is_layout = self.definition.is_layout(kind) || matches!(text, "\n" | "\r\n" | "\r");
        lexeme.features = TokenFeatures { kind, gap, text_hash, is_layout };
    }

    /// Returns the source text of `lexeme`.
    pub fn text_of(&self, lexeme: &Lexeme) -> &'a str {
        &self.text[lexeme.token.span().range()]
    }

    /// Returns the configuration after `lexeme`, or `None` if it is rejected. Counts indentation violations.
    pub fn shift_lexeme(&mut self, config: &Configuration, lexeme: &Lexeme) -> Option<Configuration> {
        if lexeme.token.kind == END && self.is_prefix {
            return Some(*config);
        }
        let starts_line = lexeme.features.gap == Gap::LineBreak && lexeme.token.kind != END;
        let mut stack = config.stack;
        if !starts_line && self.definition.token(config.last_token().kind).has_flag(OPENING_DELIMITER) {
            stack.opening_line_indent |= HANGING_INDENT;
        }
        let (stack, enclosing) = self.shift_token(stack, lexeme.token, lexeme.after.indent)?;
        let mut indent_violations = config.indent_violations;
        if starts_line && let Some(opening_line_indent) = (enclosing & !HANGING_INDENT).checked_sub(1) {
            let info = self.definition.token(lexeme.token.kind);
            let previous_indent = config.cursor.indent;
            let indent = lexeme.after.indent;
            if info.has_flag(CLOSING_DELIMITER) && !info.has_flag(OPERATOR) {
                indent_violations.mismatched += u32::from(indent != opening_line_indent);
            } else {
                // A brace may be aligned with the keyword that it belongs to.
                let is_exempt = info.has_flag(NON_INITIAL)
                    || info.has_flag(OPENING_DELIMITER) && info.fallback_token == END;
                let is_hanging = enclosing & HANGING_INDENT != 0;
                let needs_indent = previous_indent > opening_line_indent
                    || is_hanging && previous_indent == opening_line_indent;
                indent_violations.mismatched +=
                    u32::from(indent < opening_line_indent && previous_indent >= opening_line_indent);
                indent_violations.unindented +=
                    u32::from(indent == opening_line_indent && needs_indent && !is_exempt);
            }
        }
        let previous = [config.last_token(), lexeme.features];
        Some(Configuration { stack, cursor: lexeme.after, indent_violations, previous })
    }

    /// Shifts `token`, whose line is indented by `indent`. Also returns the `opening_line_indent` that encloses it.
    fn shift_token(&mut self, stack: Stack, token: Token, indent: u16) -> Option<(Stack, u16)> {
        let mut shifted = self.recognizer.shift_without_default_reductions(stack, token.kind, token.start)?;
        let enclosing = shifted.opening_line_indent;
        if self.definition.token(token.kind).has_flag(OPENING_DELIMITER) {
            shifted.opening_line_indent = indent + 1;
        }
        Some((self.recognizer.apply_default_reductions(shifted), enclosing))
    }

    /// Returns the configuration after an inserted token of `kind`, or `None` if the stack rejects it or the
    /// lexer mode lacks it.
    pub fn insert_token(&mut self, config: &Configuration, kind: u16) -> Option<Configuration> {
        self.insert_token_with_indent(config, kind).map(|(next, _)| next)
    }

    /// Like `insert_token`, and also returns the `Stack::opening_line_indent` that encloses the token.
    pub fn insert_token_with_indent(
        &mut self,
        config: &Configuration,
        kind: u16,
    ) -> Option<(Configuration, u16)> {
        let mut cursor = config.cursor;
        let offset = cursor.offset as usize;
        let token = Token::new(kind, cursor.index, offset, offset);
        let (stack, enclosing) = self.shift_token(config.stack, token, cursor.indent)?;
        cursor.lexer_state = self.lexer.state_after_insertion(cursor.lexer_state, kind)?;
        Some((Configuration { stack, cursor, ..*config }, enclosing & !HANGING_INDENT))
    }

    /// Returns the configuration after the deletion of `lexeme`, the next token of `config`.
    pub fn delete_lexeme(&mut self, config: &Configuration, lexeme: &Lexeme) -> Configuration {
        let is_empty = lexeme.token.start == lexeme.token.end;
        let states = [lexeme.lexer_state, lexeme.after.lexer_state];
        let lexer_state = self.lexer.state_after_deletion(lexeme.token.kind, is_empty, states);
        Configuration { cursor: Cursor { lexer_state, ..lexeme.after }, ..*config }
    }

    /// Returns true if `separator` is valid at `config`, and a closing delimiter or `END` may directly follow it.
    pub fn is_terminator(&mut self, config: &Configuration, separator: u16) -> bool {
        let definition = self.definition;
        let Some(stack) = self.recognizer.shift(config.stack, separator) else { return false };
        let is_closing_delimiter = |&kind: &u16| {
            let info = definition.token(kind);
            info.has_flag(CLOSING_DELIMITER) && !info.has_flag(OPENING_DELIMITER | OPERATOR)
        };
        let mut list_ends = definition.insertable_tokens().filter(is_closing_delimiter).chain([END]);
        list_ends.any(|kind| self.recognizer.accepts_token(stack, kind))
    }

    /// Parses up to `max_count` tokens from `config`. Returns how many were shifted before an error, or
    /// `max_count` if the input is accepted.
    pub fn count_parsed_tokens(&mut self, mut config: Configuration, max_count: u32) -> u32 {
        for count in 0..max_count {
            let lexeme = self.peek_lexeme(&config);
            match self.shift_lexeme(&config, &lexeme) {
                None => return count,
                Some(_) if lexeme.token.kind == END => break,
                Some(next) => config = next,
            }
        }
        max_count
    }

    /// Returns true if the next token of `config` is valid.
    pub fn accepts_next_token(&mut self, config: Configuration) -> bool {
        self.count_parsed_tokens(config, 1) == 1
    }
}

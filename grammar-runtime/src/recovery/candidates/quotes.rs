//! Generates edits inside tokens, for a string with a missing or an extra quote.
//!
//! Such an error swaps strings and code in the text after it, so the text is lexed again from the edit.

use super::cost::{self, cost_if};
use super::edit::{Edit, EditKind, Quote, RepairPlan};
use super::tokens::EditGenerator;
use crate::Span;
use crate::lexer::{LexError, Lexer, LexerState, is_quote};
use crate::recovery::simulation::continuation::InsertedToken;
use crate::recovery::simulation::lexeme::{Configuration, Cursor, Lexeme};
use crate::recovery::simulation::simulator::Simulator;
use crate::span::is_word_char;
use crate::tables::{INVALID, ModeChange};
use alloc::{vec, vec::Vec};

/// The number of bytes of a line that are examined.
const MAX_LINE_LEN: usize = 400;
/// The number of bytes of a multiline string that are examined.
const MAX_STRING_LEN: usize = 1 << 13;
/// The number of offsets on a string's first line at which a closing quote is tried.
const MAX_END_OFFSETS: usize = 48;
/// The number of later lines at whose end a closing quote is tried.
const MAX_LATER_LINES: usize = 12;
/// The maximum number of tokens up to and including an inserted quote.
const MAX_RELEXED_TOKENS: usize = 3;

/// Returns `quote` repeated `count` times, for `count` up to 3.
fn repeat_quote(quote: u8, count: usize) -> &'static str {
    let triple = match quote {
        b'"' => "\"\"\"",
        b'\'' => "'''",
        _ => "```",
    };
    &triple[..count]
}

/// The rest of a line, from the start of a token.
struct LineSuffix<'a> {
    config: &'a Configuration,
    lexeme: &'a Lexeme,
    /// The offset of `lexeme` and of `text` in the input.
    start: usize,
    text: &'a str,
    /// The line is longer than `MAX_LINE_LEN`.
    is_truncated: bool,
}

impl LineSuffix<'_> {
    /// Returns the configuration after the deletion of the first `length` bytes, as one token.
    fn delete_prefix(&self, length: usize) -> Configuration {
        let offset = (self.start + length) as u32;
        let lexer_state = self.lexeme.lexer_state.after_first_token();
        Configuration { cursor: Cursor { offset, lexer_state, ..self.lexeme.after }, ..*self.config }
    }

    /// Returns the offsets in `text` at which `quote` is not preceded by a backslash.
    fn find_unescaped(&self, quote: u8) -> impl Iterator<Item = usize> {
        let bytes = self.text.as_bytes();
        (0..bytes.len())
            .filter(move |&offset| bytes[offset] == quote && (offset == 0 || bytes[offset - 1] != b'\\'))
    }

    /// Returns `EVEN_QUOTES` if the count of `quote` plus `open_count` is even, which suggests that none is missing.
    /// Returns half of it for a truncated line.
    fn compute_parity_cost(&self, quote: u8, open_count: usize) -> f32 {
        if self.is_truncated {
            return cost::EVEN_QUOTES / 2.0;
        }
        cost_if((open_count + self.find_unescaped(quote).count()).is_multiple_of(2), cost::EVEN_QUOTES)
    }
}

impl EditGenerator<'_, '_> {
    /// Generates the edits that insert, delete or escape a quote at or inside the next token of `config`.
    pub fn generate_quote_edits(&mut self, config: &Configuration) {
        let text = self.simulator.text;
        let lexeme = self.simulator.peek_lexeme(config);
        let Span { start, end: token_end } = lexeme.token.span();
        if self.simulator.external_tokens.is_some() || lexeme.features.is_layout || start == token_end {
            return;
        }
        let window = &text[start..text.floor_char_boundary(start + MAX_LINE_LEN)];
        let line_len = window.find(['\r', '\n']);
        let is_truncated = line_len.is_none() && start + window.len() < text.len();
        let line = LineSuffix {
            config,
            lexeme: &lexeme,
            start,
            text: &window[..line_len.unwrap_or(window.len())],
            is_truncated,
        };
        if let Some(closing) = self.find_mode_closing_delimiter(&lexeme) {
            return self.generate_closing_quotes(&line, closing, 0, token_end);
        }
        let Some(quote_offset) = line.text.bytes().position(is_quote) else { return };
        let quote = line.text.as_bytes()[quote_offset];
        let quote_count = line.text.bytes().skip(quote_offset).take_while(|&byte| byte == quote).count();
        if quote_offset > 0 {
            self.generate_opening_quote(&line, quote);
        } else {
            if quote_count == 2 {
                self.generate_triple_quote_pair(&line, quote);
                if self.generate_third_opening_quote(&line, quote) {
                    return self.generate_closing_quotes(
                        &line,
                        Quote::Characters(repeat_quote(quote, 1)),
                        1,
                        token_end,
                    );
                }
            }
            if line.compute_parity_cost(quote, 0) < cost::EVEN_QUOTES {
                self.generate_prefix_edit(&line, 1, EditKind::Delete, cost::EXTRA_QUOTE);
            }
        }
        // A string may have a prefix of up to two bytes, as in `r"…"`.
        let is_literal = self.simulator.definition.token(lexeme.token.kind).literal().is_some();
        if quote_offset > 2 || start + quote_offset >= token_end || is_literal {
            return;
        }
        self.simulator.lexer.restore(lexeme.lexer_state);
        let delimiter_len = if (3..6).contains(&quote_count) { 3 } else { 1 };
        let string_end = match self.simulator.lexer.find_unterminated(start, token_end) {
            Some((_, end)) => end,
            // Unterminated triple quotes lex as an empty string and the start of another string.
            None if delimiter_len == 3 && token_end == start + quote_offset + 2 => text.len(),
            None => token_end,
        };
        self.generate_closing_quotes(
            &line,
            Quote::Characters(repeat_quote(quote, delimiter_len)),
            quote_offset + delimiter_len,
            string_end,
        );
        self.generate_string_extensions(&line, quote);
    }

    /// Returns the literal that pops the lexer mode of `lexeme`, if `lexeme` is the content of a string.
    fn find_mode_closing_delimiter(&self, lexeme: &Lexeme) -> Option<Quote> {
        let definition = self.simulator.definition;
        let mut patterns =
            definition.patterns.iter().filter(|pattern| pattern.mode == lexeme.lexer_state.mode());
        let is_string_content = patterns.clone().any(|pattern| {
            pattern.token == lexeme.token.kind
                && pattern.can_contain_space
                && pattern.opening_delimiter_len == 0
        });
        if !is_string_content {
            return None;
        }
        let closing = patterns.find(|pattern| matches!(pattern.mode_change, ModeChange::Pop))?;
        definition.token(closing.token).literal().map(|_| Quote::Literal(closing.token))
    }

    /// Generates the insertion of `quote` at the start of `line`.
    fn generate_opening_quote(&mut self, line: &LineSuffix<'_>, quote: u8) {
        let cost = cost::MISSING_OPENING_QUOTE
            + line.compute_parity_cost(quote, 0)
            + cost_if(line.text.starts_with([',', ';', ')', ']', '}']), cost::STRING_STARTS_WITH_PUNCTUATION);
        self.generate_quote_insertion(
            line,
            Quote::Characters(repeat_quote(quote, 1)),
            line.start,
            line.start + line.text.len(),
            cost,
        );
    }

    /// Generates the insertion of a third `quote` before the two at the start of `line`, if triple quotes follow.
    /// Returns whether the edit is viable.
    fn generate_third_opening_quote(&mut self, line: &LineSuffix<'_>, quote: u8) -> bool {
        let text = self.simulator.text;
        let window = &text[line.start..text.floor_char_boundary(line.start + MAX_STRING_LEN)];
        window.find(repeat_quote(quote, 3)).is_some_and(|closing| {
            let end = line.start + closing + 3;
            self.generate_quote_insertion(
                line,
                Quote::Characters(repeat_quote(quote, 1)),
                line.start,
                end,
                cost::MISSING_THIRD_OPENING_QUOTE,
            )
        })
    }

    /// Generates the edit for a triple-quoted string that lacks one quote at each end.
    fn generate_triple_quote_pair(&mut self, line: &LineSuffix<'_>, quote: u8) {
        let text = self.simulator.text;
        let rest = &text[line.start + 2..text.floor_char_boundary(line.start + MAX_STRING_LEN)];
        if let Some((content, after)) = rest.split_once(repeat_quote(quote, 2))
            && rest.starts_with(is_word_char)
            && after.starts_with(['\r', '\n'])
        {
            let cost = cost::MISSING_THIRD_OPENING_QUOTE + cost::ADDITIONAL_EDIT;
            self.generate_prefix_edit(line, content.len() + 4, EditKind::AcceptMalformed, cost);
        }
    }

    /// Tries to insert `delimiter` at each plausible end of the string that starts `line`. The string's opening
    /// delimiter has `opening_len` bytes, and the string extends to the input offset `end`.
    fn generate_closing_quotes(
        &mut self,
        line: &LineSuffix<'_>,
        delimiter: Quote,
        opening_len: usize,
        end: usize,
    ) {
        let text = self.simulator.text;
        let start = line.start;
        let string = &text[start..text.floor_char_boundary(end.min(start + MAX_STRING_LEN))];
        let closing = delimiter.text(self.simulator.definition);
        let quote = closing.as_bytes()[0];
        if closing.len() == 3 && is_quote(quote) {
            let pair_ends = string[opening_len..]
                .match_indices(&closing[..2])
                .map(|(pair, _)| start + opening_len + pair + 2);
            for offset in
                pair_ends.filter(|&offset| !text[offset..].starts_with(&closing[..1])).take(MAX_LATER_LINES)
            {
                let is_viable = self.generate_quote_insertion(
                    line,
                    Quote::Characters(repeat_quote(quote, 1)),
                    offset,
                    offset,
                    cost::MISSING_THIRD_QUOTE,
                );
                // Two quotes at the end of a line end the string, even if earlier content parses as code.
                if is_viable && text[offset..].starts_with(['\r', '\n']) {
                    return;
                }
            }
        }
        let is_unterminated = matches!(line.lexeme.error, Some(LexError::Unterminated { .. }))
            || string.contains('\n')
            || opening_len == 0 && end == text.len();
        let parity_cost =
            cost_if(!is_unterminated, line.compute_parity_cost(quote, usize::from(opening_len == 0)));
        // A string ends neither after a backslash nor inside a word.
        let can_end_at = |&length: &usize| {
            string.get(..length).is_some_and(|before| {
                let splits_word =
                    before.ends_with(is_word_char) && text[start + length..].starts_with(is_word_char);
                !before.ends_with('\\') && !splits_word
            })
        };
        let first_line_len = line.text.len().min(string.len());
        let lengths = (opening_len.max(1)..first_line_len + usize::from(is_unterminated)).filter(can_end_at);
        let mut lengths: Vec<usize> = if line.is_truncated {
            lengths.take(MAX_END_OFFSETS).collect()
        } else {
            lengths.rev().take(MAX_END_OFFSETS).collect()
        };
        // A terminated triple-quoted string is meant to contain lines, which may be code.
        let later_line_count = if closing.len() == 3 && end < text.len() { 0 } else { MAX_LATER_LINES };
        for (line_end, _) in string.match_indices('\n').skip(1).take(later_line_count) {
            let trimmed_len = string[..line_end].trim_end().len();
            lengths.extend(
                (trimmed_len.saturating_sub(3).max(first_line_len + 1)..=trimmed_len).filter(can_end_at),
            );
        }
        for length in lengths {
            let inside = &string.as_bytes()[..length];
            let last = inside[length - 1];
            let offset = start + length;
            let after = &text[offset..];
            let count = |brackets: &[u8]| inside.iter().filter(|byte| brackets.contains(byte)).count();
            let cost = cost::MISSING_QUOTE
                + parity_cost
                + cost_if(count(b"([{") != count(b")]}"), cost::UNBALANCED_BRACKETS_IN_STRING)
                + cost_if(b",;".contains(&last), cost::STRING_ENDS_IN_SEPARATOR)
                + cost_if(after.bytes().next().is_some_and(is_quote), cost::DOUBLED_QUOTE)
                + cost_if(length > opening_len && last == quote, cost::STRING_ENDS_IN_QUOTE)
                + cost_if(last == b' ' && after.starts_with(is_word_char), cost::QUOTE_BEFORE_WORD)
                + cost_if(length > first_line_len, cost::MULTILINE_STRING);
            self.generate_quote_insertion(line, delimiter, offset, offset, cost);
        }
    }

    /// Inserts `delimiter` at the input offset `offset`, and lexes from the start of `line` to past the quote, in a
    /// copy of the text that ends shortly after `end`. Returns whether the resulting edit is viable.
    fn generate_quote_insertion(
        &mut self,
        line: &LineSuffix<'_>,
        delimiter: Quote,
        offset: usize,
        end: usize,
        cost: f32,
    ) -> bool {
        let simulator = &mut *self.simulator;
        let Simulator { definition, text, .. } = *simulator;
        let quote = delimiter.text(definition);
        let start = line.start;
        let edited = [&text[start..offset], quote, &text[offset..text.floor_char_boundary(end + 8)]].concat();
        simulator.recognizer.step_count += edited.len() / 16;
        let mut lexer = Lexer::new(definition, simulator.lexer.hooks, &edited);
        let mut lexed_len = 0;
        let mut inserted = Vec::new();
        let mut to = line.delete_prefix(0);
        while lexed_len < (offset - start).max(1) + quote.len() {
            lexer.restore(LexerState::in_mode(to.cursor.lexer_state.mode()));
            let accepts = &mut |kind| simulator.recognizer.accepts_token(to.stack, kind);
            let (_, (kind, token_end)) = lexer.next_in_context(lexed_len, accepts, |_, _| {});
            if kind <= INVALID || token_end <= lexed_len || inserted.len() == MAX_RELEXED_TOKENS {
                return false;
            }
            inserted.push(InsertedToken::new(kind, definition.token(kind).literal().is_none()));
            let Some(next) = simulator.insert_token(&to, kind) else { return false };
            to = next;
            lexed_len = token_end;
        }
        // A closing quote must end a token.
        if offset != start && lexed_len != offset - start + quote.len() {
            return false;
        }
        let span = Span { start, end: start + lexed_len - quote.len() };
        to.cursor.offset = span.end as u32;
        let edit = Edit::new(line.config, to, span, EditKind::InsertQuote { quote: delimiter, offset });
        self.push_if_viable(Edit { inserted, gap: line.lexeme.features.gap, ..edit }, cost)
    }

    /// Generates edits that extend a string over the text directly after it, which probably belongs inside.
    fn generate_string_extensions(&mut self, line: &LineSuffix<'_>, quote: u8) {
        let string_len = self.simulator.text_of(line.lexeme).len();
        let is_content = |byte: &u8| *byte == b'\\' || byte.is_ascii_alphanumeric();
        let adjacent_len = line.text.bytes().skip(string_len).take_while(is_content).count();
        if adjacent_len == 0 || line.lexeme.error.is_some() {
            return;
        }
        for offset in line.find_unescaped(quote).filter(|&offset| offset >= string_len).take(4) {
            self.generate_prefix_edit(line, offset + 1, EditKind::AcceptMalformed, cost::TEXT_OUTSIDE_STRING);
            self.generate_prefix_edit(line, offset + 1, EditKind::EscapeQuotes, cost::UNESCAPED_QUOTES);
        }
        self.generate_prefix_edit(
            line,
            string_len + adjacent_len,
            EditKind::AcceptMalformed,
            cost::TEXT_OUTSIDE_STRING,
        );
    }

    /// Generates an edit that deletes the first `length` bytes of `line`. Unless `edit_kind` is `Delete`, it replaces
    /// them by one token of the kind of `line.lexeme`.
    fn generate_prefix_edit(&mut self, line: &LineSuffix<'_>, length: usize, edit_kind: EditKind, cost: f32) {
        let span = Span { start: line.start, end: line.start + length };
        let mut edit = Edit::new(line.config, line.delete_prefix(length), span, edit_kind);
        if edit_kind != EditKind::Delete {
            let kind = line.lexeme.token.kind;
            let Some(to) = self.simulator.insert_token(&edit.to, kind) else { return };
            edit.to = to;
            edit.inserted = vec![InsertedToken::new(kind, true)];
            edit.gap = line.lexeme.features.gap;
        }
        self.push_if_viable(edit, cost);
    }
}

/// Looks for an unterminated or malformed string or comment at the last three configurations of `history`, and
/// returns the plan that accepts all of it as the intended token.
pub(crate) fn accept_unterminated(
    simulator: &mut Simulator<'_>,
    history: &[Configuration],
) -> Option<RepairPlan> {
    history.iter().rev().take(3).find_map(|from| {
        let (error, span) = simulator.find_unterminated(from)?;
        let lexeme = simulator.peek_lexeme(from);
        let mut edit =
            Edit::new(from, simulator.delete_lexeme(from, &lexeme), span, EditKind::AcceptMalformed);
        edit.to.cursor.offset = span.end as u32;
        if let Some(kind) = error.intended_token().filter(|&kind| kind < simulator.definition.first_skip) {
            edit.to = simulator.insert_token(&edit.to, kind)?;
            edit.inserted.push(InsertedToken::new(kind, true));
        }
        Some(RepairPlan { unterminated: Some((error, span)), ..RepairPlan::without_suggestions(edit) })
    })
}

//! Builds the error for a repaired syntax error, with labels that the repair implies about the cause.

use super::expected::format_token_name;
use super::hooks::{build_unterminated_string_error, find_mode_push};
use super::unexpected::{ErrorBuilder, KnownContext, MessageHooks};
use crate::error::{Label, quote_text};
use crate::lexer::{LexerState, is_quote};
use crate::recovery::candidates::edit::{Edit, EditKind, RepairPlan};
use crate::recovery::simulation::continuation::compute_completions;
use crate::recovery::simulation::lexeme::{Configuration, Cursor, Lexeme};
use crate::recovery::simulation::simulator::Simulator;
use crate::span::is_word_char;
use crate::tables::token_flags::CLOSING_DELIMITER;
use crate::{Error, ErrorKind, Repair, Span};
use alloc::{format, string::String};

/// A quote more than this many bytes before the error is treated like one on an earlier line.
const LINE_WIDTH: usize = 80;
/// The number of open items that are searched for an unclosed delimiter.
const MAX_OPEN_ITEMS: usize = 64;
/// The number of stack frames that are searched for the keyword that begins a construct.
const MAX_KEYWORD_DEPTH: usize = 7;

/// Builds the error for the next token of `config`, which `plan` repairs. `previous_end` is the offset up to which
/// earlier errors and their edits extend, or `None` for the first error.
pub(crate) fn describe_error(
    simulator: &mut Simulator<'_>,
    hooks: Option<&'static MessageHooks>,
    config: &Configuration,
    plan: Option<&RepairPlan>,
    previous_end: Option<usize>,
) -> Error {
    let lexeme = &simulator.peek_lexeme(config);
    let expected = &simulator.recognizer.expected_tokens(config.stack);
    let unterminated = plan.and_then(|plan| plan.unterminated);
    let mut builder = ErrorBuilder { simulator, config, lexeme, expected, unterminated, hooks };
    // The first error stays at the first rejected token, unless the repair reveals an earlier error.
    let unmatched_quote = plan
        .filter(|plan| previous_end.is_some() || plan.reveals_error)
        .and_then(|plan| builder.find_unmatched_quote(&plan.edits[0]));
    let inserted = plan.and_then(|plan| plan.edits[0].first_inserted());
    let mut error = match unmatched_quote {
        Some(quote) => builder.add_expected_and_found(build_unterminated_string_error(quote)),
        None => builder.build_error(inserted, KnownContext::OpenStrings),
    };
    // The error must not start before the previous one.
    if previous_end.is_some_and(|previous_end| error.span.start < previous_end) {
        error = builder.build_error(inserted, KnownContext::Stack);
    }
    if let Some(plan) = plan
        && error.cause.is_none()
    {
        error.suggestions.clone_from(&plan.suggestions);
        error.has_repair = plan.is_confident;
        error.diagnosis = match plan.suggestions.first() {
            Some(repair) if plan.is_confident => builder.diagnose_repair(plan, repair),
            _ if error.kind == ErrorKind::Unterminated => None,
            _ => builder.diagnose_without_repair(plan),
        };
        let unclosed = plan.edits.iter().find_map(|edit| builder.label_unclosed_delimiter(edit));
        error.related = unclosed.filter(|label| label.span.start != error.span.start).or(error.related);
    }
    error
}

impl ErrorBuilder<'_, '_> {
    fn format_inserted(&self, edit: &Edit) -> Option<String> {
        Some(format_token_name(self.simulator.definition, edit.first_inserted()?))
    }

    /// Returns whether `text`, as a message quotes it, is the rejected token.
    fn is_rejected_token(&self, text: &str) -> bool {
        text == self.format_lexeme(self.lexeme)
    }

    /// Says that the quoted `text` is missing, so that it cannot be confused with an equal rejected token.
    fn format_missing(&self, text: &str) -> String {
        if self.is_rejected_token(text) {
            format!("another {text} is missing earlier")
        } else {
            format!("missing {text}")
        }
    }

    fn is_before_error(&self, edit: &Edit) -> bool {
        edit.from.index() < self.config.index()
    }

    /// Returns the label that describes `repair`, the confident repair of `plan`, unless the message implies it.
    fn diagnose_repair(&self, plan: &RepairPlan, Repair { span, replacement }: &Repair) -> Option<Label> {
        let source = self.simulator.text;
        let edit = &plan.edits[0];
        if plan.edits.len() > 1 || matches!(edit.kind, EditKind::Transpose | EditKind::EscapeQuotes) {
            let text = match (source[span.range()].trim(), replacement.trim()) {
                ("", new) => self.format_missing(&quote_text(new)),
                (old, "") => format!("extra {}", quote_text(old)),
                (_, new) => format!("did you mean {}?", quote_text(new)),
            };
            return Some(Label { span: *span, text });
        }
        let old = quote_text(&source[edit.span.range()]);
        let is_at_closing_delimiter =
            self.simulator.definition.token(self.lexeme.token.kind).has_flag(CLOSING_DELIMITER);
        let text = match edit.kind {
            EditKind::InsertQuote { quote, .. } => {
                format!("missing {}", quote_text(quote.text(self.simulator.definition)))
            }
            EditKind::Reindent { .. } if self.lexeme.error.is_none() => {
                "this line seems wrongly indented".into()
            }
            EditKind::Insert => self.format_missing(&self.format_inserted(edit)?),
            EditKind::CorrectSpelling
                if source[edit.span.end..].starts_with(is_word_char) && replacement.ends_with(' ') =>
            {
                format!("missing a space after {old}")
            }
            EditKind::CorrectSpelling if !self.is_rejected_token(&self.format_inserted(edit)?) => {
                format!("did you mean {}?", self.format_inserted(edit)?)
            }
            EditKind::Replace | EditKind::CorrectSpelling if self.is_before_error(edit) => {
                format!("{old} should probably be {}", self.format_inserted(edit)?)
            }
            EditKind::Delete if self.is_before_error(edit) || is_at_closing_delimiter => {
                format!("extra {old}")
            }
            _ => return None,
        };
        Some(Label { span: *span, text })
    }

    /// Returns a label for the likely cause of the error, if `plan` has no confident repair but still implies one.
    fn diagnose_without_repair(&self, plan: &RepairPlan) -> Option<Label> {
        let source = self.simulator.text;
        let edit = &plan.edits[0];
        let mut span = edit.span;
        let text = match edit.kind {
            EditKind::KeywordAsName if self.is_before_error(edit) => {
                format!("{} is a keyword", quote_text(&source[span.range()]))
            }
            EditKind::CompleteLine if self.is_before_error(edit) => "this line seems unfinished".into(),
            EditKind::InsertQuote { .. } if self.lexeme.error.is_none() && plan.unterminated.is_none() => {
                span.end = span.start + source[span.start..].chars().next()?.len_utf8();
                "a string here seems to lack a quote".into()
            }
            EditKind::Insert if plan.edits.len() == 1 && plan.is_token_confident => {
                self.format_missing(&self.format_inserted(edit)?)
            }
            _ => return None,
        };
        Some(Label { span, text })
    }

    /// Returns the span of the opening quote of the string that `edit` closes.
    fn find_opening_quote(&mut self, edit: &Edit) -> Option<Span> {
        let changes_mode = edit.from.cursor.lexer_state.mode() != edit.to.cursor.lexer_state.mode();
        match edit.kind {
            EditKind::InsertQuote { offset, .. } if offset == edit.span.start => None,
            EditKind::InsertQuote { .. } | EditKind::Insert if changes_mode => {
                Some(find_mode_push(self.simulator, &edit.from)?.token.span())
            }
            EditKind::InsertQuote { quote, .. } => {
                let quote = quote.text(self.simulator.definition);
                let start = edit.span.start + self.simulator.text[edit.span.range()].find(quote)?;
                Some(Span { start, end: start + quote.len() })
            }
            _ => None,
        }
    }

    /// Returns the span of the unmatched quote that `edit` implies, if it is on an earlier line than the error or
    /// more than `LINE_WIDTH` bytes before it.
    fn find_unmatched_quote(&mut self, edit: &Edit) -> Option<Span> {
        let text = self.simulator.text;
        let quote = match edit.kind {
            EditKind::InsertQuote { quote, offset } if offset == edit.span.start => {
                let quote = quote.text(self.simulator.definition);
                let start = offset + text[offset..].find(quote)?;
                Span { start, end: start + quote.len() }
            }
            EditKind::Delete if edit.span.end == edit.span.start + 1 => edit.span,
            _ => self.find_opening_quote(edit)?,
        };
        let between = text.get(quote.end..self.lexeme.token.start as usize)?;
        let is_far = between.len() > LINE_WIDTH || between.contains('\n');
        (is_far && text[quote.range()].bytes().any(is_quote)).then_some(quote)
    }

    /// Returns a label at the opening quote or the innermost opening delimiter, if `edit` closes it.
    fn label_unclosed_delimiter(&mut self, edit: &Edit) -> Option<Label> {
        let (span, delimiter) = match self.find_opening_quote(edit) {
            Some(span) => (span, quote_text(&self.simulator.text[span.range()])),
            None => {
                let opening = self.find_opening_delimiter(edit)?;
                (opening.token.span(), self.format_lexeme(&opening))
            }
        };
        Some(Label { span, text: format!("this {delimiter} is not closed") })
    }

    /// Returns the innermost unclosed opening delimiter before `edit`, if `edit` inserts its closing delimiter.
    fn find_opening_delimiter(&mut self, edit: &Edit) -> Option<Lexeme> {
        let definition = self.simulator.definition;
        let completions =
            compute_completions(&mut self.simulator.recognizer, edit.from.stack, MAX_OPEN_ITEMS, usize::MAX);
        let ((closing, depth), stack) = completions
            .iter()
            .find_map(|(completion, stack)| Some((completion.unclosed_delimiter?, *stack)))?;
        if !edit.inserted.iter().any(|token| token.kind == closing) {
            return None;
        }
        // A closing keyword matches the keyword that begins its construct, which may be a few frames lower.
        let is_keyword = definition.token(closing).name().starts_with(is_word_char);
        let opening = (depth..depth + MAX_KEYWORD_DEPTH).find_map(|depth| {
            let lexeme = self.lex_literal_at(self.simulator.recognizer.pop(stack, depth).start);
            let literal = definition.token(lexeme.token.kind).literal()?;
            (!is_keyword || literal.starts_with(is_word_char)).then_some(lexeme)
        });
        Some(
            opening.unwrap_or_else(|| self.lex_literal_at(self.simulator.recognizer.pop(stack, depth).start)),
        )
    }

    /// Lexes the token at `offset` in the first lexer mode in which it is a literal, or else in the last mode.
    fn lex_literal_at(&mut self, offset: u32) -> Lexeme {
        let Simulator { definition, external_tokens, .. } = *self.simulator;
        let index = external_tokens
            .map_or(1, |tokens| tokens.parsed.partition_point(|token| token.start < offset) as u32);
        let mut lexeme = Lexeme::default();
        for lexer_state in (0..definition.dfas.len().max(1) as u16).map(LexerState::in_mode) {
            lexeme = self.simulator.peek_lexeme_at(&Cursor { offset, index, indent: 0, lexer_state }, None);
            if definition.is_free_text(lexeme.token.kind) {
                self.simulator.lexer.restore(lexer_state);
                let accepts = &mut |kind| !definition.is_free_text(kind);
                let (_, (kind, end)) =
                    self.simulator.lexer.next_in_context(offset as usize, accepts, |_, _| {});
                lexeme.token.kind = kind;
                lexeme.token.end = end as u32;
            }
            if definition.token(lexeme.token.kind).literal().is_some() {
                break;
            }
        }
        lexeme
    }
}

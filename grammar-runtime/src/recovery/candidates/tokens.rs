//! Generates the edits of whole tokens at one configuration: insertion, deletion, substitution and transposition.

use super::cost;
use super::edit::{Edit, EditKind};
use super::edit_cost::EditSite;
use super::keywords::KeywordFilter;
use super::ngram::NgramModel;
use super::spelling::{Typo, classify_typo};
use crate::Span;
use crate::lexer::is_quote;
use crate::recovery::simulation::continuation::{InsertedToken, compute_continuation};
use crate::recovery::simulation::lexeme::{Configuration, Cursor, Gap, Lexeme, hash_text};
use crate::recovery::simulation::simulator::Simulator;
use crate::span::is_word_char;
use crate::tables::token_flags::{CLOSING_DELIMITER, SEPARATOR};
use crate::tables::{END, ModeChange};
use alloc::vec::Vec;
use core::ops::Range;

/// The maximum number of tokens that are inserted to complete a line.
const MAX_LINE_COMPLETION: usize = 10;
/// The number of token kinds whose lookup in the ACTION table counts as one step.
const TOKENS_PER_STEP: usize = 4;
/// The steps that are charged for computing the costs of the edits with one valid token kind.
const STEPS_PER_VALID_TOKEN: usize = 3;

pub(crate) const ANY_COST: Range<f32> = f32::MIN..f32::MAX;

/// Collects candidate edits. The `generate_…` methods append to `edits`.
pub(crate) struct EditGenerator<'a, 'src> {
    pub simulator: &'a mut Simulator<'src>,
    pub model: &'a NgramModel,
    /// Edits of whole tokens are generated only if their cost is in this range.
    pub cost_range: Range<f32>,
    /// Cheap edits are kept even if the next token is rejected, because a second edit may follow.
    pub allows_partial: bool,
    /// Each edit with its cost.
    pub edits: Vec<(Edit, f32)>,
}

impl EditGenerator<'_, '_> {
    /// Generates every edit of whole tokens at `config`.
    pub fn generate_token_edits(&mut self, config: &Configuration) {
        let site = &EditSite::new(self.simulator, config);
        let lexeme = &site.lexeme;
        let after_deletion = &self.simulator.delete_lexeme(config, lexeme);
        let can_delete = lexeme.token.kind != END;
        let mut filter = KeywordFilter::new(self.cost_range.clone());
        self.simulator.recognizer.step_count +=
            self.simulator.definition.insertable_tokens().len() / TOKENS_PER_STEP;
        for kind in self.simulator.definition.insertable_tokens() {
            if self.simulator.recognizer.may_accept_token(config.stack, kind)
                && filter.should_try(self.simulator, site, kind)
                && self.simulator.recognizer.accepts_token(config.stack, kind)
                && !self.is_opening_quote(config, kind)
            {
                self.simulator.recognizer.step_count += STEPS_PER_VALID_TOKEN;
                self.generate_insertion(site, kind);
                if can_delete && kind != lexeme.token.kind {
                    self.generate_substitution(site, after_deletion, kind);
                    if let Some(literal) = self.simulator.definition.token(kind).literal() {
                        self.generate_join(site, after_deletion, kind, literal);
                        self.generate_split(site, after_deletion, kind, literal);
                    }
                }
            }
        }
        if can_delete {
            let cost = site.compute_deletion_cost(self.simulator);
            self.generate_transposition(site, after_deletion);
            self.push_edit(
                Edit::new(config, *after_deletion, lexeme.token.span(), EditKind::Delete),
                None,
                cost,
            );
        }
        if self.simulator.external_tokens.is_none() && self.cost_range.start < cost::MAX_COMMON {
            self.generate_space_deletion(config, lexeme);
        }
    }

    /// Returns true if `kind` is a quote that pushes a lexer mode. Only `generate_quote_edits` inserts those,
    /// where another quote could close the string.
    fn is_opening_quote(&self, config: &Configuration, kind: u16) -> bool {
        let definition = self.simulator.definition;
        let mode = config.cursor.lexer_state.mode();
        definition.token(kind).literal().is_some_and(|text| text.bytes().all(is_quote))
            && definition.patterns.iter().any(|pattern| {
                pattern.token == kind
                    && pattern.mode == mode
                    && matches!(pattern.mode_change, ModeChange::Push(_))
            })
    }

    /// Appends the insertion of `inserted_kind` to `edit`, and keeps the edit if `cost` is in `cost_range`.
    fn push_edit(&mut self, mut edit: Edit, inserted_kind: Option<u16>, cost: f32) {
        if !self.cost_range.contains(&cost) {
            return;
        }
        if let Some(kind) = inserted_kind {
            let definition = self.simulator.definition;
            if edit.span.start < edit.span.end && !definition.is_layout(kind) {
                edit.to.cursor.lexer_state = edit.to.cursor.lexer_state.after_first_token();
            }
            let Some(to) = self.simulator.insert_token(&edit.to, kind) else { return };
            edit.to = to;
            let has_fixed_text = definition.token(kind).literal().is_some() || definition.is_layout(kind);
            edit.inserted.push(InsertedToken::new(kind, !has_fixed_text));
        }
        // Most edits fail at the next token. Only a cheap one near the error can be the first of several.
        if self.allows_partial && cost <= cost::MAX_PARTIAL_EDIT {
            self.edits.push((edit, cost));
        } else {
            self.push_if_viable(edit, cost);
        }
    }

    /// Keeps `edit` if the token after it is valid. Returns whether it was kept.
    pub(super) fn push_if_viable(&mut self, edit: Edit, cost: f32) -> bool {
        let is_viable = self.simulator.accepts_next_token(edit.to);
        if is_viable {
            self.edits.push((edit, cost));
        }
        is_viable
    }

    /// Generates the insertion of a token of `kind` at `site`.
    pub fn generate_insertion(&mut self, site: &EditSite, kind: u16) {
        let (cost, own_line_indent) = site.compute_insertion_cost(self.simulator, kind);
        let mut edit = Edit::empty(&site.config, site.config, EditKind::Insert);
        if let Some(indent) = own_line_indent {
            edit.gap = Gap::LineBreak;
            edit.indent = indent;
            edit.to.cursor.indent = indent;
        } else if self
            .simulator
            .definition
            .token(kind)
            .literal()
            .is_none_or(|text| text.starts_with(is_word_char))
        {
            edit.gap = Gap::Space;
        }
        self.push_edit(edit, Some(kind), cost);
    }

    /// Generates the replacement of the token at `site` by a token of `kind`.
    fn generate_substitution(&mut self, site: &EditSite, after_deletion: &Configuration, kind: u16) {
        let lexeme = &site.lexeme;
        let literal = self.simulator.definition.token(kind).literal();
        let typo_cost = literal
            .and_then(|literal| self.compute_typo_cost(self.simulator.text_of(lexeme), lexeme, literal));
        if let Some((edit_kind, cost)) = site.compute_substitution_cost(self.simulator, kind, typo_cost) {
            self.push_edit(
                site.create_replacement(*after_deletion, lexeme.token.span(), edit_kind),
                Some(kind),
                cost,
            );
        }
    }

    /// Generates the exchange of two adjacent punctuation tokens.
    fn generate_transposition(&mut self, site: &EditSite, after_deletion: &Configuration) {
        let definition = self.simulator.definition;
        let is_punctuation =
            |kind| definition.token(kind).literal().is_some_and(|text| !text.starts_with(is_word_char));
        let first = site.lexeme.token.kind;
        let second = site.next.token.kind;
        if !is_punctuation(first)
            || !is_punctuation(second)
            || site.next.features.gap != Gap::Empty
            || first == second
        {
            return;
        }
        let after_both = self.simulator.delete_lexeme(after_deletion, &site.next);
        let Some(to) = self.simulator.insert_token(&after_both, second) else { return };
        let mut edit = site.create_replacement(to, site.pair_span(), EditKind::Transpose);
        edit.inserted.push(InsertedToken::new(second, false));
        self.push_edit(edit, Some(first), cost::TRANSPOSED_TOKENS);
    }

    /// Returns the cost of `text`, which begins with `lexeme`, as a typo for `literal`, if it is one.
    fn compute_typo_cost(&self, text: &str, lexeme: &Lexeme, literal: &str) -> Option<f32> {
        let typo = classify_typo(text, literal)?;
        if !literal.starts_with(is_word_char) {
            return Some(match typo {
                Typo::Case | Typo::Transposition => cost::PUNCTUATION_TRANSPOSED,
                Typo::Doubling => cost::PUNCTUATION_DOUBLED,
                Typo::InsertionOrDeletion | Typo::Substitution => cost::PUNCTUATION_CHANGED,
            });
        }
        let is_short = text.len().max(literal.len()) <= 2;
        let text_hash = lexeme.features.text_hash;
        let is_known = text_hash == 0 || self.model.count_occurrences(text_hash) > 1;
        Some(if is_short && matches!(typo, Typo::InsertionOrDeletion | Typo::Substitution) {
            cost::MISSPELLED_SHORT_WORD
        } else if is_known && typo != Typo::Case {
            cost::MISSPELLED_KNOWN_WORD
        } else {
            cost::MISSPELLED_WORD - cost::PER_LETTER * literal.len().min(5) as f32
        })
    }

    /// Generates the replacement of the two tokens at `site` by `literal`, the text of `kind`.
    fn generate_join(&mut self, site: &EditSite, after_deletion: &Configuration, kind: u16, literal: &str) {
        let first = self.simulator.text_of(&site.lexeme);
        let second = self.simulator.text_of(&site.next);
        if second.is_empty() || first.len() + second.len() > literal.len() + 1 {
            return;
        }
        let cost = match site.next.features.gap {
            Gap::Empty if !literal.starts_with(is_word_char) && literal != first && literal != second => {
                self.compute_typo_cost(&self.simulator.text[site.pair_span().range()], &site.lexeme, literal)
            }
            Gap::Space if literal.strip_prefix(first) == Some(second) => Some(cost::SPLIT_LITERAL),
            _ => None,
        };
        if let Some(cost) = cost {
            let to = self.simulator.delete_lexeme(after_deletion, &site.next);
            self.push_edit(
                site.create_replacement(to, site.pair_span(), EditKind::CorrectSpelling),
                Some(kind),
                cost,
            );
        }
    }

    /// Generates an edit that splits the keyword `literal`, the text of `kind`, off the start of the token at `site`.
    fn generate_split(&mut self, site: &EditSite, after_deletion: &Configuration, kind: u16, literal: &str) {
        let Some(suffix) = self.simulator.text_of(&site.lexeme).strip_prefix(literal) else { return };
        if suffix.is_empty() || !literal.starts_with(is_word_char) || self.simulator.external_tokens.is_some()
        {
            return;
        }
        let cost = if self.simulator.definition.tokens.iter().any(|info| info.literal() == Some(suffix)) {
            cost::JOINED_KEYWORD
        } else if self.model.count_occurrences(hash_text(suffix)) > 0 {
            cost::JOINED_KNOWN_WORD
        } else {
            cost::JOINED_WORD
        };
        let start = site.lexeme.token.start as usize;
        let span = Span { start, end: start + literal.len() };
        let to = Configuration {
            cursor: Cursor { offset: span.end as u32, ..after_deletion.cursor },
            ..site.config
        };
        self.push_edit(site.create_replacement(to, span, EditKind::CorrectSpelling), Some(kind), cost);
    }

    /// Generates the deletion of the whitespace before `lexeme`, if its text then lexes as an `#[adjacent]` token.
    fn generate_space_deletion(&mut self, config: &Configuration, lexeme: &Lexeme) {
        let span = Span { start: config.cursor.offset as usize, end: lexeme.token.start as usize };
        if lexeme.features.gap == Gap::Space
            && !self.simulator.definition.dfas.is_empty()
            && self.simulator.text[span.range()].trim().is_empty()
        {
            let to =
                Configuration { cursor: Cursor { offset: lexeme.token.start, ..config.cursor }, ..*config };
            if self.simulator.peek_lexeme(&to).token.kind != lexeme.token.kind {
                self.edits.push((Edit::new(config, to, span, EditKind::DeleteSpace), cost::EXTRA_SPACE));
            }
        }
    }

    /// Completes the line that ends at `config`, with each prefix of the continuation after which the next token
    /// is valid.
    pub fn generate_line_completions(&mut self, config: &Configuration) {
        let definition = self.simulator.definition;
        let last = definition.token(config.last_token().kind);
        let is_after_statement = last.has_flag(SEPARATOR) && last.name() != ","
            || last.has_flag(CLOSING_DELIMITER) && config.last_token().gap == Gap::LineBreak;
        let mut edit = Edit::empty(config, *config, EditKind::CompleteLine);
        for (token, to) in compute_continuation(self.simulator, config, MAX_LINE_COMPLETION) {
            edit.inserted.push(token);
            edit.to = to;
            // One closing delimiter after a complete statement is a plain insertion.
            let is_plain_insertion = edit.inserted.len() == 1
                && is_after_statement
                && definition.token(token.kind).has_flag(CLOSING_DELIMITER);
            if !is_plain_insertion && self.simulator.accepts_next_token(to) {
                let cost =
                    cost::INCOMPLETE_LINE + cost::INCOMPLETE_LINE_PER_TOKEN * edit.inserted.len() as f32;
                self.edits.push((edit.clone(), cost));
            }
        }
    }
}

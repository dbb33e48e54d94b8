//! Turns an edit into a candidate: computes its cost, and parses a few tokens past the error.

use super::beam_search::count_unedited_tokens;
use super::candidate::{ACCEPTED, Candidate};
use super::surprisal::compute_surprisal_delta;
use crate::lexer::is_quote;
use crate::recovery::MIN_PARSED_TOKENS;
use crate::recovery::candidates::cost::{self, cost_if};
use crate::recovery::candidates::edit::{Edit, EditKind};
use crate::recovery::candidates::ngram::NgramModel;
use crate::recovery::simulation::lexeme::{Configuration, Gap, Lexeme};
use crate::recovery::simulation::simulator::Simulator;
use crate::tables::token_flags::{CLOSING_DELIMITER, OPENING_DELIMITER, OPERATOR, SEPARATOR};
use crate::tables::{END, ModeChange, Pattern};

/// The number of tokens that is assumed as the maximum length of a line.
pub(super) const MAX_LINE_TOKENS: usize = 32;
/// A candidate that parses this many tokens past the error has probably repaired it.
pub(super) const CONFIRMING_TOKENS: u32 = 24;
/// A quote edit need not reach the error if it parses more tokens than the unedited text has there. This many more
/// are required for each bit of its cost.
const REVEALED_TOKENS_PER_BIT: f32 = 1.5;

/// Evaluates the edits for one error, and tracks the branch-and-bound limit.
pub(super) struct Evaluator<'a, 'src> {
    pub simulator: &'a mut Simulator<'src>,
    pub model: &'a mut NgramModel,
    /// The consecutive configurations at which edits are allowed. The last is that of the error.
    pub history: &'a [Configuration],
    /// The lowest cost of a candidate that has parsed `CONFIRMING_TOKENS`.
    pub best_cost: f32,
}

impl Evaluator<'_, '_> {
    /// Returns the configuration at the error.
    pub fn error(&self) -> &Configuration {
        &self.history[self.history.len() - 1]
    }

    /// Creates the candidate that appends `edit` to `parent`, and parses past the token at which `parent` stopped,
    /// or past the error without a `parent`. Returns `None` if it fails earlier, or exceeds `best_cost` with a `parent`.
    pub fn evaluate_edit(
        &mut self,
        parent: Option<&Candidate>,
        edit: Edit,
        mut cost: f32,
    ) -> Option<Candidate> {
        let failure = parent.map_or(*self.error(), |parent| parent.config);
        if let Some(parent) = parent {
            let is_repeated = self.is_repeated_edit(parent.last_edit(), &edit);
            let edit_cost = if is_repeated { cost::REPEATED_EDIT } else { cost + cost::ADDITIONAL_EDIT };
            cost = parent.cost - parent.surprisal.unwrap_or(0.0) + edit_cost;
        }
        let closes_within_line = edit.kind == EditKind::Insert
            && edit.gap != Gap::LineBreak
            && self.simulator.definition.token(edit.inserted[0].kind).has_flag(CLOSING_DELIMITER);
        let distance = failure.index().saturating_sub(edit.to.index()).min(MAX_LINE_TOKENS as u32) as f32;
        cost += distance * if closes_within_line { cost::CLOSE_DISTANCE } else { cost::DISTANCE };
        cost += cost_if(edit.from.index() < failure.index(), cost::EDIT_BEFORE_ERROR);
        cost += cost_if(self.removes_paired_mode_push(&edit), cost::EXTRA_PAIRED_MODE_PUSH);
        let is_below_bound = cost < self.best_cost;
        if parent.is_some() && !is_below_bound {
            return None;
        }

        let mut candidate = Candidate::after_edit(&edit, cost);
        let is_promising =
            self.is_delimiter_edit(&edit, OPENING_DELIMITER | CLOSING_DELIMITER) || is_below_bound;
        let max_tokens = if is_promising { CONFIRMING_TOKENS } else { MIN_PARSED_TOKENS };
        let can_reveal_error = parent.is_none() && self.is_quote_edit(&edit);
        if !self.parse_past_failure(&mut candidate, &failure, can_reveal_error, max_tokens) {
            return None;
        }
        candidate.edits.extend(parent.iter().flat_map(|parent| parent.edits.iter().cloned()).chain([edit]));
        if candidate.has_parsed(CONFIRMING_TOKENS) && is_below_bound {
            self.add_surprisal(&mut candidate);
            self.best_cost = self.best_cost.min(candidate.cost);
        }
        Some(candidate)
    }

    /// Adds the n-gram surprisal to the cost of `candidate`, unless it is already included.
    pub fn add_surprisal(&mut self, candidate: &mut Candidate) {
        if candidate.surprisal.is_none() {
            let surprisal = compute_surprisal_delta(self.simulator, self.model, &mut candidate.edits);
            candidate.surprisal = Some(surprisal);
            candidate.cost += surprisal;
        }
    }

    /// Returns true if `edit` inserts or deletes a token that has any of `flags` and is not an operator.
    pub fn is_delimiter_edit(&mut self, edit: &Edit, flags: u16) -> bool {
        let kind = match (edit.kind, edit.first_inserted()) {
            (EditKind::Insert, Some(kind)) => kind,
            (EditKind::Delete, _) => self.simulator.peek_lexeme(&edit.from).token.kind,
            _ => return false,
        };
        let info = self.simulator.definition.token(kind);
        info.has_flag(flags) && !info.has_flag(OPERATOR)
    }

    /// Returns true if `edit` removes a token that pushes a lexer mode, although one of the next `MAX_LINE_TOKENS`
    /// pops it. A quote is exempt, since any later quote pairs up with it.
    fn removes_paired_mode_push(&mut self, edit: &Edit) -> bool {
        let definition = self.simulator.definition;
        let mut cursor = edit.from.cursor;
        let mode = cursor.lexer_state.mode();
        if definition.dfas.len() < 2
            || !matches!(edit.kind, EditKind::Delete | EditKind::Replace)
            || edit.to.cursor.lexer_state.mode() != mode
            || self.simulator.text[edit.span.range()].bytes().any(is_quote)
        {
            return false;
        }
        let kind = self.simulator.next_lexeme(&mut cursor).token.kind;
        let is_push =
            |pattern: &Pattern| pattern.token == kind && matches!(pattern.mode_change, ModeChange::Push(_));
        cursor.lexer_state.mode() != mode
            && definition.patterns.iter().any(is_push)
            && (0..MAX_LINE_TOKENS)
                .any(|_| self.simulator.next_lexeme(&mut cursor).after.lexer_state.mode() == mode)
    }

    /// Returns true if `edit` inserts, deletes or replaces a quote.
    fn is_quote_edit(&self, edit: &Edit) -> bool {
        edit.is_quote_insertion()
            || matches!(self.simulator.text[edit.span.range()].as_bytes(), &[byte] if is_quote(byte))
    }

    /// Returns true if `second` repairs the same kind of error as `first`, or both delete an empty pair of delimiters.
    fn is_repeated_edit(&mut self, first: &Edit, second: &Edit) -> bool {
        let definition = self.simulator.definition;
        let first_token = self.simulator.peek_lexeme(&first.from).token.kind;
        let second_token = self.simulator.peek_lexeme(&second.from).token.kind;
        if first.kind != second.kind || first.first_inserted() != second.first_inserted() {
            return false;
        }
        match first.kind {
            EditKind::Delete => {
                let is_empty_pair = definition.token(first_token).has_flag(OPENING_DELIMITER)
                    && definition.token(second_token).has_flag(CLOSING_DELIMITER)
                    && first.to.index() == second.from.index();
                is_empty_pair
                    || first_token == second_token && definition.token(first_token).literal().is_some()
            }
            EditKind::Replace | EditKind::CorrectSpelling => first_token == second_token,
            _ => false,
        }
    }

    /// Returns true if `lexeme`, which leads from `before` to `after`, ends a statement or the items of a line.
    fn is_statement_end(&mut self, before: &Configuration, lexeme: &Lexeme, after: &Configuration) -> bool {
        let info = self.simulator.definition.token(lexeme.token.kind);
        lexeme.features.is_layout && lexeme.token.start < lexeme.token.end
            || info.has_flag(CLOSING_DELIMITER) && self.simulator.peek_lexeme(after).token.kind == END
            || info.has_flag(SEPARATOR)
                && (info.name() == ";"
                    || self.simulator.peek_lexeme(after).is_after_line_end()
                    || self.simulator.is_terminator(before, lexeme.token.kind))
    }

    /// Advances `candidate` by up to `max_tokens` tokens from the token that `failure` rejected. Returns false if it
    /// does not reach that token. If `can_reveal_error`, it may stop earlier, at an error that a string had hidden.
    fn parse_past_failure(
        &mut self,
        candidate: &mut Candidate,
        failure: &Configuration,
        can_reveal_error: bool,
        max_tokens: u32,
    ) -> bool {
        let failure_position = self.simulator.position_of(&failure.cursor);
        let rejected_start = self.simulator.peek_lexeme(failure).token.start;
        let Candidate { config, parsed_count, stop_position, statement_end, cost, .. } = candidate;
        while *parsed_count < max_tokens && stop_position.is_none() {
            // A configuration that the unedited input also reaches leads to the same error.
            let unedited = self.history.get(config.index().wrapping_sub(self.history[0].index()) as usize);
            if unedited.is_some_and(|unedited| self.simulator.are_equivalent(config, unedited, 8)) {
                return false;
            }
            let position = self.simulator.position_of(&config.cursor);
            let lexeme = self.simulator.peek_lexeme(config);
            match self.simulator.shift_lexeme(config, &lexeme) {
                None if position < failure_position => {
                    let min_revealed = MIN_PARSED_TOKENS + (REVEALED_TOKENS_PER_BIT * *cost) as u32;
                    if !can_reveal_error
                        || config.index()
                            < count_unedited_tokens(self.simulator, self.history, position) + min_revealed
                    {
                        return false;
                    }
                    *stop_position = Some(position);
                    *statement_end = Some(position);
                }
                None => *stop_position = Some(position),
                Some(_) if lexeme.token.kind == END => *stop_position = Some(ACCEPTED),
                Some(next) => {
                    // An edit may turn the line breaks before the rejected token into tokens, which do not count.
                    let is_before_failure = position < failure_position
                        || lexeme.token.start < rejected_start && lexeme.token.end <= rejected_start;
                    if !is_before_failure {
                        if *parsed_count < MIN_PARSED_TOKENS
                            && statement_end.is_none()
                            && self.is_statement_end(config, &lexeme, &next)
                        {
                            *statement_end = Some(self.simulator.position_of(&next.cursor));
                        }
                        *parsed_count += 1;
                    }
                    *config = next;
                }
            }
        }
        true
    }
}

//! One pass over the input, which repairs each syntax error that it finds.

use super::Recovery;
use super::budget::{StepLimits, compute_step_limits};
use super::candidates::edit::{Edit, EditKind, RepairPlan};
use super::candidates::ngram::NgramModel;
use super::candidates::quotes::accept_unterminated;
use super::fallback::{skip_to_end, synchronize};
use super::input::ParseInput;
use super::messages::MessageHooks;
use super::messages::diagnosis::describe_error;
use super::ranking::search::search_candidates;
use super::ranking::selection::select_repair;
use super::ranking::unclosed_delimiter::{AppliedRepair, move_closing_delimiter};
use super::ranking::validation::RepairValidator;
use super::simulation::lexeme::{Configuration, Gap, TokenFeatures};
use super::simulation::simulator::Simulator;
use super::stop_condition::StopCondition;
use crate::lexer::{Origin, Token, is_quote};
use crate::tables::{END, INVALID, TokenInfo};
use alloc::{vec, vec::Vec};

/// The number of tokens before an error that can be edited.
const HISTORY_LEN: usize = 160;
/// The number of suspects that are kept. They can be edited however far back they are.
const MAX_SUSPECTS: usize = 12;
/// The distance in tokens between checkpoints. The n-gram model is trained from the second last one.
const CHECKPOINT_INTERVAL: u32 = 600;

/// Which tokens a session records in `Recovery::tokens`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Recording {
    Off,
    WithoutTrivia,
    WithTrivia,
}

/// The result of parsing one token.
#[derive(PartialEq, Eq)]
enum Step {
    Shifted,
    Accepted,
    Rejected,
}

/// The state of a repairing parse.
pub(super) struct Session<'a> {
    pub simulator: Simulator<'a>,
    pub stop_condition: StopCondition<'a>,
    max_errors: usize,
    message_hooks: Option<&'static MessageHooks>,
    /// The latest configurations since the last edit. The last is the current one.
    history: Vec<Configuration>,
    /// Configurations since the last edit that may be the cause of a later error: those before an indentation
    /// violation or a split keyword.
    suspects: Vec<Configuration>,
    /// The suspects before the last edit.
    earlier_suspects: Vec<Configuration>,
    /// The `opening_line_indent` of each open delimiter that already has a suspect.
    suspected_indents: Vec<u16>,
    /// The repairs so far, in input order.
    applied: Vec<AppliedRepair>,
    /// The last two checkpoints, in input order.
    checkpoints: [Configuration; 2],
    model: Option<NgramModel>,
    validator: RepairValidator,
    recording: Recording,
    /// The number of recorded tokens up to the end of the last edit.
    committed_count: usize,
    recovery: Recovery,
}

impl<'a> Session<'a> {
    /// Creates a session at the start of `input`, which records no tokens.
    pub fn new(input: &'a ParseInput<'a>) -> Self {
        let (simulator, initial) = input.create_simulator();
        Self {
            simulator,
            stop_condition: StopCondition::NEVER,
            max_errors: input.max_errors,
            message_hooks: input.message_hooks(),
            history: vec![initial],
            suspects: Vec::new(),
            earlier_suspects: Vec::new(),
            suspected_indents: Vec::new(),
            applied: Vec::new(),
            checkpoints: [initial; 2],
            model: None,
            validator: RepairValidator::default(),
            recording: Recording::Off,
            committed_count: 0,
            recovery: Recovery::default(),
        }
    }

    /// Returns the current configuration.
    pub fn config(&self) -> Configuration {
        self.history[self.history.len() - 1]
    }

    /// Discards the recorded tokens, and records from the current configuration on.
    pub fn start_recording(&mut self, recording: Recording) {
        self.recording = recording;
        self.committed_count = 0;
        self.recovery.tokens.clear();
        self.recovery.tokens.reserve((self.simulator.text.len() - self.config().cursor.offset as usize) / 4);
    }

    /// Returns the recorded tokens.
    pub fn tokens_mut(&mut self) -> &mut [Token] {
        &mut self.recovery.tokens
    }

    /// Continues from `config`, and discards all repairs and suspects.
    pub fn restart_at(&mut self, config: Configuration) {
        self.earlier_suspects.clear();
        self.applied.clear();
        self.reset_history(config);
    }

    fn reset_history(&mut self, config: Configuration) {
        self.history.clear();
        self.history.push(config);
        self.suspects.clear();
        self.suspected_indents.clear();
        self.committed_count = self.recovery.tokens.len();
    }

    /// Records the unparsed tokens up to `END`, if recovery has failed before it.
    pub fn record_remaining_tokens(&mut self) {
        let mut cursor = self.config().cursor;
        while self.recovery.tokens.last().is_none_or(|last| last.kind != END) {
            self.recovery.tokens.push(self.simulator.next_lexeme(&mut cursor).token);
        }
    }

    /// Returns the result, with an error if the GLR step limit was exceeded.
    pub fn finish(mut self, input: &ParseInput<'_>) -> Recovery {
        if let Some(cause) = self.simulator.recognizer.exceeded_step_limit() {
            input.report_step_limit(&mut self.recovery.errors, cause);
        }
        self.recovery
    }

    /// Parses and records one token. A rejected token changes nothing.
    fn parse_token(&mut self) -> Step {
        let config = self.config();
        let tokens = &mut self.recovery.tokens;
        let recorded_count = tokens.len();
        let (lexeme, _) = self.simulator.lex_token(&config.cursor, Some(config.stack), &mut |trivia| {
            if self.recording == Recording::WithTrivia {
                tokens.push(trivia);
            }
        });
        let Some(next) = self.simulator.shift_lexeme(&config, &lexeme) else {
            tokens.truncate(recorded_count);
            return Step::Rejected;
        };
        if self.recording != Recording::Off {
            tokens.push(lexeme.token);
        }
        if lexeme.token.kind == END {
            return Step::Accepted;
        }
        self.update_suspects(&config, &next);
        if next.index() >= self.checkpoints[1].index() + CHECKPOINT_INTERVAL {
            self.checkpoints = [self.checkpoints[1], next];
        }
        if self.history.len() == 4 * HISTORY_LEN {
            self.history.drain(..3 * HISTORY_LEN);
        }
        self.history.push(next);
        Step::Shifted
    }

    /// Adds the suspects that the token between `config` and `next` reveals.
    fn update_suspects(&mut self, config: &Configuration, next: &Configuration) {
        if self.is_split_keyword(next.previous)
            && let [.., before_first_half, _] = self.history[..]
        {
            self.push_suspect(before_first_half);
        }
        // A delimiter can only be missing before the first violation inside it.
        let indent = next.stack.opening_line_indent();
        while self.suspected_indents.pop_if(|suspected| *suspected > indent).is_some() {}
        if next.indent_violations != config.indent_violations
            && self.suspected_indents.last() != Some(&indent)
        {
            self.suspected_indents.push(indent);
            self.push_suspect(*config);
        }
    }

    fn push_suspect(&mut self, suspect: Configuration) {
        if self.suspects.len() == MAX_SUSPECTS {
            self.suspects.remove(0);
        }
        self.suspects.push(suspect);
    }

    /// Returns true if `pair` is two keywords that form another keyword without the space between them.
    fn is_split_keyword(&self, pair: [TokenFeatures; 2]) -> bool {
        let definition = self.simulator.definition;
        let [first, second] = pair.map(|token| definition.token(token.kind));
        let is_keyword = |info: &TokenInfo| info.fallback_token != END;
        let is_concatenation =
            |info: &TokenInfo| info.name().strip_prefix(first.name()) == Some(second.name());
        is_keyword(first)
            && is_keyword(second)
            && pair[1].gap == Gap::Space
            && definition.tokens.iter().any(|info| is_keyword(info) && is_concatenation(info))
    }

    /// Parses `count` tokens, which are known to be valid.
    pub fn parse_tokens(&mut self, count: u32) {
        for _ in 0..count {
            self.parse_token();
        }
    }

    /// Parses until a token is rejected, and returns true, or until the input is accepted or `stop_condition` is
    /// met, and returns false.
    pub fn parse_until_error(&mut self) -> bool {
        loop {
            match self.parse_token() {
                Step::Shifted if self.stop_condition.is_met(&self.recovery.tokens) => return false,
                Step::Shifted => {}
                Step::Accepted => return false,
                Step::Rejected => return true,
            }
        }
    }

    /// Repairs the rest of the input, and builds an `Error` for each repair if `reports_errors`. It finds one error
    /// more than `max_errors`, which shows that there are more. Returns the index of the first edited token.
    pub fn repair_all(&mut self, reports_errors: bool) -> Option<u32> {
        let mut spent_steps = 0;
        while self.parse_until_error() {
            self.simulator.enable_cache();
            let error = self.config();
            let checkpoint = self.simulator.recognizer.checkpoint();
            let step_count = self.simulator.recognizer.step_count;
            let limits = compute_step_limits(
                self.simulator.text.len(),
                error.cursor.offset as usize,
                step_count,
                spent_steps,
            );
            let plan = self
                .plan_repair(limits)
                .map(|plan| self.reconsider_closing_delimiter(plan, limits.panic_mode));

            // The repairs after the first edit are discarded. Their errors are found again.
            let start_index = plan.as_ref().map_or(u32::MAX, |plan| plan.edits[0].from.index());
            self.applied.truncate(self.applied.partition_point(|repair| repair.start_index() <= start_index));
            if reports_errors {
                self.report_error(plan.as_ref());
            }
            let Some(RepairPlan { edits, .. }) = plan else { break };
            spent_steps += self.simulator.recognizer.step_count - step_count;

            self.simulator.recognizer.rollback(checkpoint);
            self.apply_edits(&edits);
            self.applied.push(AppliedRepair { edits, error_index: error.index() });
        }
        self.applied.first().map(AppliedRepair::start_index)
    }

    /// Returns the edits for the current error. It searches within `limits`, and falls back on panic mode.
    fn plan_repair(&mut self, limits: StepLimits) -> Option<RepairPlan> {
        let error = self.config();
        if self.applied.len() >= self.max_errors {
            return skip_to_end(&mut self.simulator, &error).map(RepairPlan::without_suggestions);
        }
        if self.simulator.recognizer.step_count < limits.search
            && let Some(plan) = self.search_repair(limits)
        {
            return Some(plan);
        }
        synchronize(&mut self.simulator, &error, limits.panic_mode).map(RepairPlan::without_suggestions)
    }

    /// Adds the `Error` for the current error, and drops those of discarded repairs.
    fn report_error(&mut self, plan: Option<&RepairPlan>) {
        let config = self.config();
        let last_error_start = self.recovery.errors.last().map_or(0, |last| last.span.start);
        let is_first = self.applied.iter().all(|repair| repair.error_index > config.index());
        let previous_end = match self.applied.last() {
            Some(repair) if !is_first => Some(repair.last_edit().span.end.max(last_error_start)),
            _ => None,
        };
        self.recovery.errors.truncate(self.applied.len());
        self.recovery.errors.push(describe_error(
            &mut self.simulator,
            self.message_hooks,
            &config,
            plan,
            previous_end,
        ));
    }

    /// Returns `plan`, unless it inserts a closing delimiter that is more likely missing at a suspect.
    fn reconsider_closing_delimiter(&mut self, plan: RepairPlan, step_limit: usize) -> RepairPlan {
        let is_within_limits =
            self.simulator.recognizer.step_count <= step_limit && self.applied.len() < self.max_errors;
        let Some(model) = self.model.as_ref().filter(|_| is_within_limits) else { return plan };
        let mut suspects = self.earlier_suspects.clone();
        // The search has tried the latest suspects, but only for a single insertion.
        if !matches!(plan.edits[..], [Edit { kind: EditKind::Insert, .. }]) {
            suspects.extend(&self.suspects);
        }
        let error = self.config();
        move_closing_delimiter(
            &mut self.simulator,
            model,
            &mut self.validator,
            &suspects,
            &self.applied,
            &error,
            &plan.edits,
        )
        .unwrap_or(plan)
    }

    /// Searches for a repair. An unterminated string or comment at the error is accepted as one token, unless a quote
    /// can be inserted, which preserves the tokens after it.
    fn search_repair(&mut self, limits: StepLimits) -> Option<RepairPlan> {
        let Some(accepted) = accept_unterminated(&mut self.simulator, &self.history) else {
            return self.search_edits(limits);
        };
        let span = accepted.edits[0].span;
        let is_string = self.simulator.text[span.range()].bytes().take(3).any(is_quote);
        if is_string
            && let Some(mut plan) = self.search_edits(limits)
            && plan.edits[0].is_quote_insertion()
            && plan.edits[0].span.start <= span.start
        {
            if plan.edits[0].span.start == span.start {
                plan.unterminated = accepted.unterminated;
            }
            return Some(plan);
        }
        Some(accepted)
    }

    /// Runs the search and the selection. Trains a new n-gram model unless the last one covers the error.
    fn search_edits(&mut self, limits: StepLimits) -> Option<RepairPlan> {
        let index = self.config().index();
        self.model.take_if(|model| {
            index < model.token_range.start
                || index.saturating_add(CHECKPOINT_INTERVAL / 2) >= model.token_range.end
        });
        let Configuration { cursor, previous, .. } = self.checkpoints[0];
        let model =
            self.model.get_or_insert_with(|| NgramModel::train(&mut self.simulator, cursor, previous));
        let editable = &self.history[self.history.len().saturating_sub(HISTORY_LEN)..];
        let candidates = search_candidates(&mut self.simulator, model, editable, &self.suspects, limits);
        select_repair(&mut self.simulator, &mut self.validator, &self.history, candidates)
    }

    /// Backtracks to the first of `edits`, and parses to the end of the last. The stacks after the edits are built
    /// again, because the frames of the search have been freed.
    fn apply_edits(&mut self, edits: &[Edit]) {
        let first = edits[0].from;
        let tokens = &mut self.recovery.tokens;
        let committed_count = if first.index() < self.history[0].index() { 0 } else { self.committed_count };
        tokens.truncate(
            committed_count + tokens[committed_count..].partition_point(|token| token.index < first.index()),
        );

        // A suspect directly after an edit could not be distinguished from that edit.
        let last_edit_end = self.applied.last().map_or(0, |repair| repair.last_edit().to.index());
        self.earlier_suspects.extend(self.suspects.iter().filter(|suspect| suspect.index() > last_edit_end));
        self.earlier_suspects.retain(|suspect| suspect.index() < first.index());
        self.earlier_suspects.drain(..self.earlier_suspects.len().saturating_sub(MAX_SUSPECTS));

        self.reset_history(first);
        for edit in edits {
            while self.config().index() < edit.from.index() && self.parse_token() == Step::Shifted {}
            let config = self.config();
            if self.recording != Recording::Off {
                self.record_edit(edit, &config);
            }
            let stack = edit.shift_inserted(&mut self.simulator, config);
            self.reset_history(Configuration { stack, ..edit.to });
            self.recovery.edited_spans.push(edit.span);
            // A parser pops when it rejects the lookahead, so no later edit may change that token.
            if let EditKind::Panic { .. } = edit.kind {
                self.parse_token();
                self.reset_history(self.config());
            }
        }
    }

    /// Records the tokens that `edit` deletes from `from` on, and then those that it inserts.
    fn record_edit(&mut self, edit: &Edit, from: &Configuration) {
        let tokens = &mut self.recovery.tokens;
        let is_from_panic_mode = matches!(edit.kind, EditKind::Panic { .. });
        let end = edit.to.cursor.offset;
        let mut config = *from;
        while config.index() < edit.to.index() {
            let records_trivia = self.recording == Recording::WithTrivia && config.index() == from.index();
            let (lexeme, _) = self.simulator.lex_token(&config.cursor, Some(from.stack), &mut |trivia| {
                if records_trivia {
                    tokens.push(trivia);
                }
            });
            let mut token = Token { origin: Origin::Removed, is_from_panic_mode, ..lexeme.token };
            config = self.simulator.delete_lexeme(&config, &lexeme);
            // An edit may end inside its last token, or after it.
            if config.index() == edit.to.index() && token.end != end {
                token.kind = INVALID;
                token.end = end;
            }
            tokens.push(token);
        }
        tokens.extend(edit.inserted.iter().map(|inserted| Token {
            origin: inserted.origin,
            ..Token::new(inserted.kind, edit.to.index(), end as usize, end as usize)
        }));
    }
}

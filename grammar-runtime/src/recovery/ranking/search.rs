//! The branch-and-bound search for the edits that repair one error.
//!
//! The cause often lies before the rejected token, so edits are also tried at earlier tokens (Burke and Fisher), and
//! wherever the indentation contradicts the delimiters. Candidates that fail soon get a second and a third edit.
//! The cheapest edits are tried first, and bound the cost of the others. Generating candidates may take half of the
//! remaining steps, and ranking them the rest.

use super::beam_search::{DECISIVE_TOKENS, rank_candidates};
use super::candidate::{ACCEPTED, Candidate, sort_by_cost};
use super::evaluation::{CONFIRMING_TOKENS, Evaluator, MAX_LINE_TOKENS};
use crate::recovery::MIN_PARSED_TOKENS;
use crate::recovery::budget::StepLimits;
use crate::recovery::candidates::cost::{self, MAX_COMMON};
use crate::recovery::candidates::edit::EditKind;
use crate::recovery::candidates::edit_cost::{TokenClass, classify_token};
use crate::recovery::candidates::ngram::NgramModel;
use crate::recovery::candidates::tokens::{ANY_COST, EditGenerator};
use crate::recovery::simulation::lexeme::Configuration;
use crate::recovery::simulation::simulator::Simulator;
use crate::tables::END;
use crate::tables::token_flags::{CLOSING_DELIMITER, OPENING_DELIMITER};
use alloc::{vec, vec::Vec};
use core::ops::Range;

/// The near region covers at least this many tokens before the error, and the whole line of the error.
const MIN_NEAR_TOKENS: usize = 5;
/// The number of candidates that get a second edit, and the number that get a third.
const BEAM_WIDTHS: [usize; 2] = [12, 5];
/// The step budget of one call of `evaluate_edits_at`.
const MAX_STAGE_STEPS: usize = 200_000;
/// The estimated number of steps in which one candidate is scored and ranked.
const STEPS_PER_RANKED_CANDIDATE: usize = 64;
/// This many candidates are ranked even if no steps remain.
const MIN_RANKED_CANDIDATES: usize = 8;
/// Before the near region, quote edits are tried in this many of the first and of the last long strings.
const FAR_STRING_COUNT: usize = 2;
/// A token of more than this many bytes counts as a long string.
const LONG_STRING_LEN: usize = 60;
/// The number of lines before the error that are completed or reindented.
const EDITED_LINE_COUNT: usize = 3;
const COMMON_COSTS: Range<f32> = f32::MIN..MAX_COMMON;

type Configurations<'a, 'config> = &'a mut dyn Iterator<Item = &'config Configuration>;
/// One of the `EditGenerator::generate_…` methods.
type GenerateEdits<'a> = &'a dyn Fn(&mut EditGenerator<'_, '_>, &Configuration);

/// Returns the candidates for the error at the end of `history`, by ascending total cost. Edits are tried at the
/// consecutive configurations of `history`, and at `suspects`, which may be earlier.
pub(crate) fn search_candidates(
    simulator: &mut Simulator<'_>,
    model: &mut NgramModel,
    history: &[Configuration],
    suspects: &[Configuration],
    limits: StepLimits,
) -> Vec<Candidate> {
    let generation_limit = simulator.recognizer.step_count.midpoint(limits.search);
    let evaluator = Evaluator { simulator, model, history, best_cost: f32::MAX };
    Search { evaluator, suspects, limits, generation_limit }.run()
}

struct Search<'a, 'src> {
    evaluator: Evaluator<'a, 'src>,
    suspects: &'a [Configuration],
    limits: StepLimits,
    /// The step count after which no more candidates are generated for the next ranking.
    generation_limit: usize,
}

impl<'src> Search<'_, 'src> {
    /// Generates and evaluates candidate repairs, starting with the common edits near the error.
    fn run(mut self) -> Vec<Candidate> {
        let history = self.evaluator.history;
        let before_error = &history[..history.len() - 1];
        let line_len = (before_error.iter().rev().take(MAX_LINE_TOKENS))
            .position(|config| config.last_token().is_after_line_end())
            .map_or(MAX_LINE_TOKENS, |distance| distance + 2);
        let (far, near) = history.split_at(before_error.len().saturating_sub(line_len.max(MIN_NEAR_TOKENS)));
        let far_suspects = self.suspects.iter().filter(|suspect| suspect.index() < near[0].index());

        let mut candidates = self.try_token_edits(&mut near.iter().rev(), COMMON_COSTS, true);
        candidates.extend(self.try_quote_edits(&mut near.iter().rev()));
        candidates.extend(self.try_token_edits(&mut far_suspects.rev(), COMMON_COSTS, false));
        candidates.extend(self.try_line_edits());
        let cost_limit = (self.evaluator.best_cost + cost::SEARCH_MARGIN).max(MAX_COMMON);
        candidates.extend(self.try_token_edits(&mut near.iter().rev(), MAX_COMMON..cost_limit, true));
        let has_searched_far = self.evaluator.best_cost > cost::FAR_SEARCH_THRESHOLD;
        if has_searched_far {
            candidates.extend(self.try_far_token_edits(far, COMMON_COSTS));
            candidates.extend(self.try_far_quote_edits(far));
        }
        let mut generation_start = 0;
        for beam_width in BEAM_WIDTHS {
            let extended = self.extend_candidates(&candidates, generation_start, beam_width);
            generation_start = candidates.len();
            candidates.extend(extended);
        }
        let ranked = self.rank_successful(candidates);
        if ranked.first().is_some_and(|best| best.has_parsed(DECISIVE_TOKENS))
            || self.step_count() >= self.limits.search
        {
            return ranked;
        }
        self.generation_limit = self.step_count().midpoint(self.limits.search);

        // The candidate that set the bound may only have postponed the error, so all remaining edits are tried.
        let was_bounded = self.evaluator.best_cost < f32::MAX;
        self.evaluator.best_cost = f32::MAX;
        let min_far_cost = if has_searched_far { MAX_COMMON } else { f32::MIN };
        let mut candidates = self.try_far_token_edits(far, min_far_cost..f32::MAX);
        if !has_searched_far {
            candidates.extend(self.try_far_quote_edits(far));
        }
        if was_bounded {
            candidates.extend(self.try_token_edits(&mut near.iter().rev(), cost_limit..f32::MAX, false));
        }
        candidates.extend(ranked);
        self.rank_successful(candidates)
    }

    fn step_count(&self) -> usize {
        self.evaluator.simulator.recognizer.step_count
    }

    /// Returns true if no steps remain to generate candidates.
    fn is_generation_over(&self) -> bool {
        let is_confirmed = self.evaluator.best_cost < f32::MAX;
        self.step_count() > self.generation_limit
            || is_confirmed && self.step_count() > self.limits.alternatives
    }

    /// Scores the successful `candidates` with the n-gram model, and ranks them by beam search.
    fn rank_successful(&mut self, mut candidates: Vec<Candidate>) -> Vec<Candidate> {
        candidates.retain(Candidate::is_successful);
        let affordable_count =
            self.limits.search.saturating_sub(self.step_count()) / STEPS_PER_RANKED_CANDIDATE;
        let max_count = affordable_count.max(MIN_RANKED_CANDIDATES);
        if candidates.len() > max_count {
            sort_by_cost(&mut candidates, |candidate| {
                let has_failed = candidate.stop_position.is_some_and(|stop| stop < ACCEPTED);
                candidate.cost + cost::cost_if(has_failed, cost::SECOND_ERROR)
            });
            candidates.truncate(max_count);
        }
        for candidate in &mut candidates {
            self.evaluator.add_surprisal(candidate);
        }
        let mut ranked =
            rank_candidates(self.evaluator.simulator, self.evaluator.history, candidates, self.limits.search);
        ranked.retain(|candidate| !self.is_unterminated_mode(candidate));
        while ranked.first().is_some_and(|best| self.inserts_unclosed_delimiter(best)) {
            ranked.remove(0);
        }
        ranked
    }

    /// Returns true if `candidate` inserts an opening delimiter that only postpones the error: the input does not
    /// close it before its end or, if `candidate` has several edits, before the next error.
    fn inserts_unclosed_delimiter(&mut self, candidate: &Candidate) -> bool {
        let simulator = &mut *self.evaluator.simulator;
        let is_opening = |kind| classify_token(simulator.definition, kind) == TokenClass::Open;
        let opening = candidate.edits.iter().find(|edit| edit.first_inserted().is_some_and(is_opening));
        let Some(opening) = opening.filter(|_| candidate.stop_position != Some(ACCEPTED)) else {
            return false;
        };
        let mut config = candidate.last_edit().to;
        while simulator.recognizer.step_count < self.limits.panic_mode
            && simulator.recognizer.contains_frame(config.stack, opening.to.stack)
        {
            let lexeme = simulator.peek_lexeme(&config);
            match simulator.shift_lexeme(&config, &lexeme) {
                None => return lexeme.token.kind == END || candidate.edits.len() > 1,
                Some(_) if lexeme.token.kind == END => break,
                Some(next) => config = next,
            }
        }
        false
    }

    /// Returns true if `candidate` only opens a lexer mode that extends to the end of the input.
    fn is_unterminated_mode(&mut self, candidate: &Candidate) -> bool {
        let mode = candidate.config.cursor.lexer_state.mode();
        let error_mode = self.evaluator.error().cursor.lexer_state.mode();
        let simulator = &mut *self.evaluator.simulator;
        mode != 0
            && mode != error_mode
            && !candidate.has_parsed(CONFIRMING_TOKENS)
            && simulator.peek_lexeme(&candidate.config).token.start as usize == simulator.text.len()
    }

    fn create_generator(&mut self, cost_range: Range<f32>, allows_partial: bool) -> EditGenerator<'_, 'src> {
        let Evaluator { simulator, model, .. } = &mut self.evaluator;
        EditGenerator { simulator, model, cost_range, allows_partial, edits: Vec::new() }
    }

    /// Evaluates the edits that `generate` produces at each of `configs`, for at most `MAX_STAGE_STEPS` steps.
    fn evaluate_edits_at(
        &mut self,
        configs: Configurations<'_, '_>,
        cost_range: Range<f32>,
        allows_partial: bool,
        generate: GenerateEdits<'_>,
    ) -> Vec<Candidate> {
        let step_limit = self.step_count() + MAX_STAGE_STEPS;
        let mut candidates = Vec::new();
        for config in configs {
            if self.step_count() >= step_limit || self.is_generation_over() || cost_range.is_empty() {
                break;
            }
            let mut generator = self.create_generator(cost_range.clone(), allows_partial);
            generate(&mut generator, config);
            for (edit, cost) in generator.edits {
                candidates.extend(self.evaluator.evaluate_edit(None, edit, cost));
            }
        }
        candidates
    }

    fn try_token_edits(
        &mut self,
        configs: Configurations<'_, '_>,
        cost_range: Range<f32>,
        allows_partial: bool,
    ) -> Vec<Candidate> {
        self.evaluate_edits_at(configs, cost_range, allows_partial, &|generator, config| {
            generator.generate_token_edits(config)
        })
    }

    fn try_quote_edits(&mut self, configs: Configurations<'_, '_>) -> Vec<Candidate> {
        self.evaluate_edits_at(configs, ANY_COST, false, &|generator, config| {
            generator.generate_quote_edits(config)
        })
    }

    /// Tries token edits before the near region. The common edits at the suspects have already been tried.
    fn try_far_token_edits(&mut self, far: &[Configuration], cost_range: Range<f32>) -> Vec<Candidate> {
        let tried = if cost_range.start < MAX_COMMON { self.suspects } else { &[] };
        let is_untried =
            |config: &&Configuration| tried.iter().all(|suspect| suspect.index() != config.index());
        self.try_token_edits(&mut far.iter().rev().filter(is_untried), cost_range, false)
    }

    /// Tries quote edits at the long strings before the near region. A string without its closing quote may extend
    /// over several lines, and swap strings and code after it.
    fn try_far_quote_edits(&mut self, far: &[Configuration]) -> Vec<Candidate> {
        if self.is_generation_over() {
            return Vec::new();
        }
        let simulator = &mut *self.evaluator.simulator;
        let is_long_string = |&index: &usize| {
            let lexeme = simulator.peek_lexeme(&far[index]);
            let text = simulator.text_of(&lexeme);
            text.len() > LONG_STRING_LEN || text.contains('\n') && !lexeme.features.is_layout
        };
        let strings: Vec<usize> = (0..far.len()).filter(is_long_string).collect();
        let (first, rest) = strings.split_at(FAR_STRING_COUNT.min(strings.len()));
        let selected = [first, &rest[rest.len().saturating_sub(FAR_STRING_COUNT)..]].concat();
        // The string's opening quote may be the closing quote of the tokens before it.
        let is_near_string =
            |&index: &usize| selected.iter().any(|string| (index..index + MIN_NEAR_TOKENS).contains(string));
        self.try_quote_edits(&mut (0..far.len()).rev().filter(is_near_string).map(|index| &far[index]))
    }

    /// Tries to complete, and to reindent, each of the last lines before the error.
    fn try_line_edits(&mut self) -> Vec<Candidate> {
        let recent = self.evaluator.history.iter().rev().take(2 * MAX_LINE_TOKENS);
        let simulator = &mut *self.evaluator.simulator;
        let newline = simulator.definition.layout.map(|layout| layout.newline);
        let line_ends: Vec<&Configuration> = (recent.clone())
            .filter(|config| config.index() > 0 && simulator.peek_lexeme(config).is_after_line_end())
            .take(EDITED_LINE_COUNT)
            .collect();
        let mut line_starts = recent
            .filter(|config| config.index() == 0 || newline == Some(config.last_token().kind))
            .take(EDITED_LINE_COUNT);
        let complete: GenerateEdits<'_> = &|generator, config| generator.generate_line_completions(config);
        let reindent: GenerateEdits<'_> = &|generator, config| generator.generate_indentation_edits(config);
        let mut candidates = self.evaluate_edits_at(&mut line_ends.into_iter(), ANY_COST, false, complete);
        candidates.extend(self.evaluate_edits_at(&mut line_starts, ANY_COST, false, reindent));
        candidates
    }

    /// Returns true if `candidate`, one of `candidates`, should get another edit: it fails soon, or edits an opening
    /// delimiter and fails in the same statement.
    fn is_extensible(&mut self, candidate: &Candidate, candidates: &[Candidate]) -> bool {
        let edit = candidate.last_edit();
        let has_failed = candidate.stop_position.is_some_and(|stop| stop < ACCEPTED);
        let is_affordable = candidate.cost + cost::REPEATED_EDIT < self.evaluator.best_cost;
        if !has_failed || !is_affordable || edit.kind == EditKind::CompleteLine {
            return false;
        }
        let parsed_text =
            self.evaluator.simulator.text.get(edit.span.end..candidate.config.cursor.offset as usize);
        let crosses_statement = parsed_text.unwrap_or_default().contains(['\n', ';']);
        // An edit in an earlier statement that leaves the error unchanged belongs to another error.
        if candidate.parsed_count == 0 && crosses_statement {
            return false;
        }
        // If a cheaper, successful candidate stops at the same position, a second error begins there.
        let dominates = |other: &Candidate| {
            other.stop_position == candidate.stop_position
                && other.is_successful()
                && other.cost < candidate.cost
        };
        !candidate.is_successful() && !candidates.iter().any(dominates)
            || candidate.parsed_count < CONFIRMING_TOKENS
                && !crosses_statement
                && self.evaluator.is_delimiter_edit(edit, OPENING_DELIMITER)
    }

    /// Appends one more edit to the `beam_width` most promising of `candidates[generation_start..]`.
    fn extend_candidates(
        &mut self,
        candidates: &[Candidate],
        generation_start: usize,
        beam_width: usize,
    ) -> Vec<Candidate> {
        if self.is_generation_over() {
            return Vec::new();
        }
        let cost_limit = self.evaluator.best_cost;
        let mut parents: Vec<&Candidate> = candidates[generation_start..]
            .iter()
            .filter(|candidate| self.is_extensible(candidate, candidates))
            .collect();
        sort_by_cost(&mut parents, |parent| {
            parent.cost - cost::PROGRESS * parent.parsed_count.min(MIN_PARSED_TOKENS) as f32
        });
        let mut extended = Vec::new();
        for parent in parents.into_iter().take(beam_width) {
            for (distance, config) in
                self.replay_candidate(parent).iter().rev().take(MAX_LINE_TOKENS / 2).enumerate()
            {
                if self.is_generation_over() {
                    return extended;
                }
                let is_near_failure = distance < 2;
                let max_cost = if is_near_failure {
                    (cost_limit - parent.cost).max(cost::MAX_PARTIAL_EDIT)
                } else {
                    MAX_COMMON
                };
                let mut generator = self.create_generator(f32::MIN..max_cost, is_near_failure);
                generator.generate_token_edits(config);
                // A second inserted quote would only cancel the first.
                if is_near_failure && !parent.is_successful() && !parent.last_edit().is_quote_insertion() {
                    generator.generate_quote_edits(config);
                }
                for (edit, cost) in generator.edits {
                    if !parent.is_successful() || self.evaluator.is_delimiter_edit(&edit, CLOSING_DELIMITER) {
                        extended.extend(self.evaluator.evaluate_edit(Some(parent), edit, cost));
                    }
                }
            }
        }
        extended
    }

    /// Returns the configurations of `candidate` from the end of its last edit to where it stopped.
    fn replay_candidate(&mut self, candidate: &Candidate) -> Vec<Configuration> {
        let simulator = &mut *self.evaluator.simulator;
        let mut config = candidate.last_edit().to;
        let mut configs = vec![config];
        while config.index() < candidate.config.index() {
            let lexeme = simulator.peek_lexeme(&config);
            let Some(next) = simulator.shift_lexeme(&config, &lexeme) else { break };
            config = next;
            configs.push(next);
        }
        configs
    }
}

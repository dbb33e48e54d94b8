//! Selects the repair among the ranked candidates, and decides how confident that choice is.

use super::candidate::{Candidate, sort_by_cost};
use super::validation::RepairValidator;
use crate::Repair;
use crate::lexer::Origin;
use crate::recovery::candidates::cost;
use crate::recovery::candidates::edit::{Edit, EditKind, RepairPlan};
use crate::recovery::candidates::ngram::{approximate_log2, cost_to_weight};
use crate::recovery::candidates::replacement::{Spacing, build_repair};
use crate::recovery::simulation::lexeme::Configuration;
use crate::recovery::simulation::simulator::Simulator;
use alloc::{string::String, vec::Vec};

const MAX_COMPARED_CANDIDATES: usize = 32;
const MAX_SUGGESTIONS: usize = 3;
/// The share of the weight that a repair needs for its inserted tokens to be used in a value.
const MIN_TRUSTED_SHARE: f32 = 0.5;

/// Candidates whose repaired texts are equal apart from whitespace.
struct RepairGroup {
    best: Candidate,
    /// The text replacement of `best`, if it has one.
    repair: Option<Repair>,
    /// The repaired region without whitespace. `None` for a candidate that is grouped with no other.
    normalized_text: Option<String>,
    /// The sum of the candidates' unnormalized probabilities.
    weight: f32,
}

impl RepairGroup {
    /// Returns the inserted token, if the repair is a single insertion with a text replacement.
    fn inserted_token(&self) -> Option<u16> {
        match &self.best.edits[..] {
            [edit] if edit.kind == EditKind::Insert && self.repair.is_some() => edit.first_inserted(),
            _ => None,
        }
    }
}

fn sort_by_weight(groups: &mut [RepairGroup]) {
    sort_by_cost(groups, |group| -approximate_log2(group.weight));
}

fn sum_weights(groups: &[RepairGroup], is_included: impl Fn(&RepairGroup) -> bool) -> f32 {
    groups.iter().filter(|group| is_included(group)).map(|group| group.weight).sum()
}

/// Groups the best of `candidates`, which are sorted by cost. Returns the groups by descending weight.
fn group_candidates(simulator: &mut Simulator<'_>, mut candidates: Vec<Candidate>) -> Vec<RepairGroup> {
    let Some(best) = candidates.first() else { return Vec::new() };
    let cost_limit = best.total_cost() + cost::SECOND_ERROR;
    // Edits after the end of the best candidate's statement belong to the next error.
    let statement_end = best.statement_end.unwrap_or(u32::MAX);
    candidates
        .extract_if(1.., |candidate| {
            simulator.position_of(&candidate.last_edit().from.cursor) >= statement_end
        })
        .for_each(drop);
    let affordable_count = candidates.partition_point(|candidate| candidate.total_cost() < cost_limit);
    candidates.truncate(affordable_count.min(MAX_COMPARED_CANDIDATES));

    let repairs: Vec<Option<Repair>> = candidates
        .iter()
        .map(|candidate| build_repair(simulator, &candidate.edits, Spacing::AsNeeded))
        .collect();
    let start = repairs.iter().flatten().map(|repair| repair.span.start).min().unwrap_or(0);
    let end = repairs.iter().flatten().map(|repair| repair.span.end).max().unwrap_or(0);
    let depends_on_whitespace =
        |edit: &Edit| matches!(edit.kind, EditKind::Reindent { .. } | EditKind::InsertQuote { .. });
    let mut groups: Vec<RepairGroup> = Vec::new();
    for (candidate, repair) in candidates.into_iter().zip(repairs) {
        simulator.recognizer.step_count += (end - start) / 16;
        let normalized_text: Option<String> = match &repair {
            Some(Repair { span, replacement }) if !candidate.edits.iter().any(depends_on_whitespace) => {
                let pieces =
                    [&simulator.text[start..span.start], replacement, &simulator.text[span.end..end]];
                Some(pieces.iter().flat_map(|piece| piece.split_whitespace()).collect())
            }
            _ => None,
        };
        let weight = cost_to_weight(candidate.total_cost());
        match groups
            .iter_mut()
            .find(|group| normalized_text.is_some() && group.normalized_text == normalized_text)
        {
            Some(group) => group.weight += weight,
            None => groups.push(RepairGroup { best: candidate, repair, normalized_text, weight }),
        }
    }
    sort_by_weight(&mut groups);
    groups
}

/// Validates the best of `candidates`, which are sorted by cost, and returns the plan for the likeliest. `history`
/// ends at the error. Returns `None` if `candidates` is empty.
pub(crate) fn select_repair(
    simulator: &mut Simulator<'_>,
    validator: &mut RepairValidator,
    history: &[Configuration],
    candidates: Vec<Candidate>,
) -> Option<RepairPlan> {
    let mut groups = group_candidates(simulator, candidates);
    let mut suggestions = Vec::new();
    let mut min_weight = cost_to_weight(cost::MAX_SUGGESTION);
    for group in &mut groups {
        if group.repair.is_some() && suggestions.len() < MAX_SUGGESTIONS && group.weight >= min_weight {
            group.repair = Spacing::ALL.into_iter().find_map(|spacing| {
                build_repair(simulator, &group.best.edits, spacing)
                    .filter(|repair| validator.validate_repair(simulator, history, &group.best, repair))
            });
            match &group.repair {
                Some(repair) => suggestions.push(repair.clone()),
                // Edits without a valid text are unlikely to be intended, but still let the parse continue.
                None => group.weight *= cost_to_weight(cost::SECOND_ERROR),
            }
        }
        min_weight = min_weight.max(group.weight * cost_to_weight(cost::SUGGESTION_MARGIN));
    }
    sort_by_weight(&mut groups);

    let inserted_token = groups.first()?.inserted_token();
    let confident_weight =
        cost::MIN_REPAIR_SHARE * (sum_weights(&groups, |_| true) + cost_to_weight(cost::UNKNOWN_ERROR));
    let is_token_confident = inserted_token.is_some()
        && sum_weights(&groups, |group| group.inserted_token() == inserted_token) >= confident_weight;
    let is_trusted =
        groups[0].weight >= MIN_TRUSTED_SHARE * sum_weights(&groups, |group| group.repair.is_some());
    let RepairGroup { best: Candidate { mut edits, stop_position, .. }, repair, weight, .. } =
        groups.swap_remove(0);
    if !is_trusted {
        for edit in edits.iter_mut().filter(|edit| edit.kind != EditKind::CompleteLine) {
            edit.inserted.iter_mut().for_each(|token| token.origin = Origin::Guessed);
        }
    }
    let is_confident =
        repair.is_some() && repair.as_ref() == suggestions.first() && weight >= confident_weight;
    let error_position = simulator.position_of(&history[history.len() - 1].cursor);
    let reveals_error = stop_position.is_some_and(|stop| stop < error_position);
    Some(RepairPlan {
        edits,
        is_confident,
        is_token_confident,
        reveals_error,
        suggestions,
        unterminated: None,
    })
}

//! Ranks candidates by a beam search: they parse ahead in rounds of doubling length, and the worst are pruned.
//!
//! Progress is counted in tokens. If a competing candidate parses more tokens in the same text, this one has hidden
//! them in a string, a comment or a lexer mode, and is penalized. Positions are those of `Simulator::position_of`.

use super::candidate::{ACCEPTED, Candidate, sort_by_cost};
use crate::lexer::is_quote;
use crate::recovery::candidates::cost::{self, cost_if};
use crate::recovery::simulation::lexeme::{Configuration, IndentViolations};
use crate::recovery::simulation::simulator::Simulator;
use crate::tables::END;
use alloc::{vec, vec::Vec};
use core::cmp::Reverse;

/// The search ends once one group is left, and has parsed this many tokens past the error.
pub(super) const DECISIVE_TOKENS: u32 = 400;
/// The maximum number of groups that continue after a round.
const BEAM_WIDTH: usize = 24;
/// A lead of this many tokens shows that the other candidate stopped because of its own edits.
const CLEAR_LEAD: u32 = 3;
/// The assumed number of tokens in a statement whose end is not marked.
const STATEMENT_TOKENS: u32 = 8;

/// Candidates with equivalent configurations, which are parsed only once.
struct CandidateGroup {
    members: Vec<Candidate>,
    config: Configuration,
    stop_position: Option<u32>,
    /// The position at the start of the current round.
    round_start: u32,
    /// The end position of each token of the current round.
    token_ends: Vec<u32>,
}

impl CandidateGroup {
    /// Creates a group of one candidate, which parses again from the end of its last edit.
    fn new(candidate: Candidate) -> Self {
        let config = candidate.last_edit().to;
        let members =
            vec![Candidate { config, hidden_count: 0, bypassed_positions: Vec::new(), ..candidate }];
        Self { members, config, stop_position: None, round_start: 0, token_ends: Vec::new() }
    }

    /// Starts a round, and parses until the position `round_end`, an error or the end of the input.
    fn parse_until(&mut self, simulator: &mut Simulator<'_>, round_end: u32) {
        self.token_ends.clear();
        self.round_start = simulator.position_of(&self.config.cursor);
        while self.stop_position.is_none() && simulator.position_of(&self.config.cursor) < round_end {
            let lexeme = simulator.peek_lexeme(&self.config);
            match simulator.shift_lexeme(&self.config, &lexeme) {
                None => self.stop_position = Some(simulator.position_of(&self.config.cursor)),
                Some(_) if lexeme.token.kind == END => self.stop_position = Some(ACCEPTED),
                Some(next) => {
                    self.config = next;
                    self.token_ends.push(simulator.position_of(&next.cursor));
                }
            }
        }
    }

    /// Returns the number of tokens of this round that end at or before `position`, or `None` if the group
    /// stopped earlier.
    fn count_tokens_until(&self, position: u32) -> Option<u32> {
        let has_reached = self.stop_position.is_none_or(|stop| stop >= position);
        has_reached.then(|| self.token_ends.partition_point(|&end| end <= position) as u32)
    }

    fn min_cost(&self) -> f32 {
        self.members.iter().map(|member| member.cost + member.hidden_cost()).fold(f32::MAX, f32::min)
    }

    /// Returns the highest token index of any member.
    fn max_token_index(&self) -> u32 {
        self.members.iter().map(|member| member.config.index()).max().unwrap_or(0)
    }

    /// Returns the minimum over the members of each kind of indentation violation.
    fn min_violations(&self) -> IndentViolations {
        let violations = self.members.iter().map(|member| member.config.indent_violations);
        IndentViolations {
            mismatched: violations.clone().map(|counts| counts.mismatched).min().unwrap_or(0),
            unindented: violations.map(|counts| counts.unindented).min().unwrap_or(0),
        }
    }
}

/// Returns the number of tokens that the unedited input has up to `position`, according to `history`.
pub(super) fn count_unedited_tokens(
    simulator: &Simulator<'_>,
    history: &[Configuration],
    position: u32,
) -> u32 {
    let reached_count = history.partition_point(|config| simulator.position_of(&config.cursor) <= position);
    history[reached_count.saturating_sub(1)].index()
}

/// Parses each of `candidates` past the error at the end of `history`. Returns those that were not pruned, with
/// their penalties, by ascending total cost. No round after the first starts past `step_limit`.
pub(super) fn rank_candidates(
    simulator: &mut Simulator<'_>,
    history: &[Configuration],
    candidates: Vec<Candidate>,
    step_limit: usize,
) -> Vec<Candidate> {
    let error = &history[history.len() - 1];
    let mut active: Vec<CandidateGroup> = candidates.into_iter().map(CandidateGroup::new).collect();
    let mut stopped = Vec::new();
    let mut round_end = simulator.position_of(&error.cursor);
    let mut round_len: u32 = 16;
    while active.len() > 1
        || active.first().is_some_and(|group| group.config.index() < error.index() + DECISIVE_TOKENS)
    {
        round_end = round_end.saturating_add(round_len);
        round_len = round_len.saturating_mul(2);
        run_round(simulator, history, &mut active, round_end);
        for group in core::mem::take(&mut active) {
            merge_group(
                simulator,
                if group.stop_position.is_some() { &mut stopped } else { &mut active },
                group,
            );
        }
        sort_by_cost(&mut active, CandidateGroup::min_cost);
        let cost_limit = active.first().map_or(0.0, CandidateGroup::min_cost) + 2.0 * cost::SECOND_ERROR;
        active.truncate(BEAM_WIDTH.min(active.partition_point(|group| group.min_cost() < cost_limit)));
        if simulator.recognizer.step_count > step_limit {
            break;
        }
    }
    stopped.append(&mut active);
    let mut ranked = assign_penalties(simulator, stopped);
    sort_by_cost(&mut ranked, Candidate::total_cost);
    ranked
}

/// Advances `groups` to the position `round_end`, and updates their members.
fn run_round(
    simulator: &mut Simulator<'_>,
    history: &[Configuration],
    groups: &mut [CandidateGroup],
    round_end: u32,
) {
    let initial_violations: Vec<IndentViolations> =
        groups.iter().map(|group| group.config.indent_violations).collect();
    // The groups are compared at the end of the round, and wherever one of them stops.
    let mut positions = vec![round_end];
    for group in groups.iter_mut() {
        group.parse_until(simulator, round_end);
        positions.extend(group.stop_position.filter(|stop| *stop < round_end && !positions.contains(stop)));
    }
    for position in positions {
        compare_token_counts(simulator, history, groups, position, position < round_end);
    }
    let error_index = history[history.len() - 1].index();
    for (group, initial) in groups.iter_mut().zip(initial_violations) {
        let current = group.config.indent_violations;
        for member in &mut group.members {
            // Each member keeps its own counts of tokens and violations.
            let index = member.config.index() + group.token_ends.len() as u32;
            let mut indent_violations = member.config.indent_violations;
            indent_violations.mismatched += current.mismatched - initial.mismatched;
            indent_violations.unindented += current.unindented - initial.unindented;
            member.config = Configuration { indent_violations, ..group.config };
            member.config.cursor.index = index;
            member.stop_position = group.stop_position;
            member.parsed_count = member.parsed_count.max(index.saturating_sub(error_index));
        }
    }
}

/// Updates each member's `hidden_count` from the token counts at `position`. If some group stopped there
/// (`is_stop`), also records the position in the members that bypassed it.
fn compare_token_counts(
    simulator: &Simulator<'_>,
    history: &[Configuration],
    groups: &mut [CandidateGroup],
    position: u32,
    is_stop: bool,
) {
    let max_count = groups
        .iter()
        .filter(|group| group.round_start <= position)
        .filter_map(|group| Some(group.max_token_index() + group.count_tokens_until(position)?))
        .max()
        .unwrap_or(0);
    for group in groups {
        let Some(round_count) = group.count_tokens_until(position) else { continue };
        let is_token_boundary =
            group.round_start == position || group.token_ends.binary_search(&position).is_ok();
        for member in &mut group.members {
            let is_before_edits = position < simulator.position_of(&member.edits[0].from.cursor);
            let token_count = if is_before_edits {
                count_unedited_tokens(simulator, history, position)
            } else {
                round_count + member.config.index()
            };
            let is_among_edits =
                member.edits.len() > 1 && simulator.position_of(&member.last_edit().to.cursor) >= position;
            if is_stop && !is_before_edits && (is_among_edits || !is_token_boundary) {
                member.bypassed_positions.push(position);
            }
            member.hidden_count = member.hidden_count.max(max_count.saturating_sub(token_count));
        }
    }
}

/// Adds the members of `group` to an equivalent group in `groups`, or else appends `group`.
fn merge_group(simulator: &Simulator<'_>, groups: &mut Vec<CandidateGroup>, mut group: CandidateGroup) {
    let sample_indents = |config: &Configuration| {
        [0, 2, 4, 6].map(|depth| simulator.recognizer.pop(config.stack, depth).opening_line_indent)
    };
    let is_equivalent = |other: &&mut CandidateGroup| {
        other.stop_position == group.stop_position
            && (group.stop_position.is_some()
                || simulator.are_equivalent(&other.config, &group.config, 32)
                    && sample_indents(&other.config) == sample_indents(&group.config))
    };
    match groups.iter_mut().find(is_equivalent) {
        Some(other) => other.members.append(&mut group.members),
        None => groups.push(group),
    }
}

/// Returns the cost of `count` indentation violations where the best member has `min_count`. It grows sublinearly,
/// because one wrong delimiter explains several. It is lower if `min_count` shows that the input has violations anyway.
fn compute_violation_cost(count: u32, min_count: u32, [consistent_cost, inconsistent_cost]: [f32; 2]) -> f32 {
    [0.0, 1.0, 1.6, 2.0][(count - min_count).min(3) as usize]
        * if min_count == 0 { consistent_cost } else { inconsistent_cost }
}

/// Sets each member's `penalty`, and returns all members. A candidate that stops where the best candidate so far
/// continues implies a second error, and is charged for it.
fn assign_penalties(simulator: &mut Simulator<'_>, mut groups: Vec<CandidateGroup>) -> Vec<Candidate> {
    groups.sort_by_cached_key(|group| Reverse(group.stop_position.unwrap_or(ACCEPTED - 1)));
    let mut candidates: Vec<Candidate> = Vec::new();
    // The index of the best candidate so far, and its penalty for stopping before others.
    let mut best: Option<(usize, f32)> = None;
    for group in groups {
        let leader = best;
        let lexeme = simulator.peek_lexeme(&group.config);
        let is_at_quote = simulator.text_of(&lexeme).bytes().next().is_some_and(is_quote);
        let token_count = group.max_token_index();
        let min = group.min_violations();
        for mut member in group.members {
            let stop_penalty = leader.map_or(0.0, |(leader, leader_penalty)| {
                let lead = compute_lead(simulator, &candidates[leader], &member, token_count, is_at_quote);
                leader_penalty + cost::SECOND_ERROR * lead
            });
            let violations = member.config.indent_violations;
            member.penalty = stop_penalty
                + member.hidden_cost()
                + compute_violation_cost(violations.mismatched, min.mismatched, cost::MISMATCHED_LINE)
                + compute_violation_cost(violations.unindented, min.unindented, cost::UNINDENTED_LINE);
            if best.is_none_or(|(best, _)| member.total_cost() < candidates[best].total_cost()) {
                best = Some((candidates.len(), stop_penalty));
            }
            candidates.push(member);
        }
    }
    if let Some((_, best_penalty)) = best {
        candidates.iter_mut().for_each(|candidate| candidate.penalty -= best_penalty);
    }
    candidates
}

/// Returns the lead of `leader` over the `token_count` tokens that `other` parsed, divided by `CLEAR_LEAD` and capped
/// at 1. Returns 0 if `leader` lexed the stop position of `other` as part of a string or comment (unless
/// `is_at_quote`), or needs its own edit there.
fn compute_lead(
    simulator: &Simulator<'_>,
    leader: &Candidate,
    other: &Candidate,
    token_count: u32,
    is_at_quote: bool,
) -> f32 {
    let is_bypassed = other.stop_position.is_some_and(|stop| leader.bypassed_positions.contains(&stop));
    let has_overtaken = match &leader.edits[..] {
        // An edit after the statement of `other` repairs an independent error.
        [_, .., last]
            if other.statement_end.is_some_and(|end| end <= simulator.position_of(&last.from.cursor)) =>
        {
            false
        }
        [first, _, ..] if is_bypassed => {
            let has_same_first_edit =
                first.span == other.edits[0].span && first.inserted == other.edits[0].inserted;
            has_same_first_edit || other.statement_end.is_none() && !other.has_parsed(STATEMENT_TOKENS)
        }
        _ => is_at_quote || !is_bypassed && leader.hidden_count <= other.hidden_count + CLEAR_LEAD,
    };
    let leader_count =
        leader.config.index() + if leader.stop_position == Some(ACCEPTED) { CLEAR_LEAD } else { 0 };
    cost_if(
        has_overtaken,
        leader_count.saturating_sub(token_count).min(CLEAR_LEAD) as f32 / CLEAR_LEAD as f32,
    )
}

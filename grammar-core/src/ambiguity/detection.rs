//! The conservative ambiguity test: decides for each conflict group whether some input has two trees that
//! diverge there.
//!
//! The question is undecidable, so the result can be `Unknown`. The pair search of `search` runs first,
//! with several limits on the exact stack depth. The groups that it leaves unknown go to
//! `regular_approximation`. Neither test ever reports an ambiguous conflict as unambiguous.

use super::context::ConflictContext;
use super::groups::ConflictGroup;
use super::regular_approximation::RegularApproximation;
use super::search::{HistoryKind, PairSearch, SearchTables};
use super::witness::Witness;
use crate::diagnostics::limits::MAX_AMBIGUITY_STEPS;
use crate::grammar::{Grammar, RuleId};
use std::collections::{BTreeMap, BTreeSet};

/// The precisions with which the tests run, in order. Each run is sound by itself.
pub struct PrecisionSchedule<'a> {
    /// The depths up to which the stacks of the pair search are exact.
    pub stack_depths: &'a [usize],
    /// The call depths up to which the regular approximation is exact.
    pub call_depths: &'a [usize],
}

/// The schedule of the pipeline. Stack depth 5 decides most conflicts; 2 and 3 shrink the search when
/// many different stacks occur; 12 covers long productions.
pub const DEFAULT_SCHEDULE: PrecisionSchedule<'static> =
    PrecisionSchedule { stack_depths: &[5, 2, 3, 12], call_depths: &[0, 1, 3] };

/// The maximum number of merges of one group that are replayed after one search.
const MAX_REPLAYS: usize = 100;
/// The same limit for the merges that have one history, and for all of them, in a search that tracks it.
const MAX_REPLAYS_PER_HISTORY: usize = 4;
const MAX_HISTORY_REPLAYS: usize = 200;
/// The exact stack depth of that search. It proves nothing, so a gap would only add spurious merges.
const HISTORY_STACK_DEPTH: usize = 12;
/// The step limit of a search grows with the table, because a search that includes an ambiguous conflict
/// uses all the steps that it is given.
const STEPS_PER_STATE: usize = 600;
/// The step limit of any single search.
const MAX_SEARCH_STEPS: usize = MAX_AMBIGUITY_STEPS / 8;

/// Whether two trees of one input can diverge at a conflict.
#[derive(Clone)]
pub enum Ambiguity {
    Unambiguous,
    Ambiguous(Box<Witness>),
    /// Neither a proof nor a counterexample was found.
    Unknown,
}

/// The result of the ambiguity test for one conflict group.
#[derive(Clone)]
pub struct AmbiguityResult {
    pub group: ConflictGroup,
    pub ambiguity: Ambiguity,
    /// The named rules in which the trees of some witness first make different choices.
    diverging_rules: BTreeSet<RuleId>,
}

impl AmbiguityResult {
    /// Creates the result for a `group` that has not been tested.
    pub fn unknown(group: ConflictGroup) -> Self {
        Self { group, ambiguity: Ambiguity::Unknown, diverging_rules: BTreeSet::new() }
    }

    /// Returns whether the group is proved to cause no ambiguity.
    pub fn is_unambiguous(&self) -> bool {
        matches!(self.ambiguity, Ambiguity::Unambiguous)
    }

    /// Returns whether a witness with two trees was found.
    pub fn is_ambiguous(&self) -> bool {
        matches!(self.ambiguity, Ambiguity::Ambiguous(_))
    }

    /// Returns the rules that must be `#[ordered]` for the group to be accepted.
    pub fn rules_to_order(&self) -> Vec<RuleId> {
        if self.is_unambiguous() {
            Vec::new()
        } else if self.diverging_rules.is_empty() {
            vec![self.group.source_rule.0]
        } else {
            self.diverging_rules.iter().copied().collect()
        }
    }

    /// Returns whether `glr` accepts the group: it is unambiguous, or `#[ordered]` selects the tree.
    pub fn is_accepted(&self, grammar: &Grammar) -> bool {
        let is_ordered = |&rule: &RuleId| grammar.is_ordered || grammar[rule].is_ordered;
        self.is_unambiguous() || !self.group.has_operator && self.rules_to_order().iter().all(is_ordered)
    }
}

/// Runs the ambiguity test, and returns one result for each of `groups`, in order.
///
/// The results do not depend on `#[ordered]`, so adding it to the rules that they name is sufficient.
pub fn test_ambiguity(
    context: &ConflictContext<'_>,
    mut groups: Vec<ConflictGroup>,
    schedule: &PrecisionSchedule<'_>,
) -> Vec<AmbiguityResult> {
    if groups.is_empty() {
        return Vec::new();
    }
    let tables = SearchTables::new(context);
    for pair in groups.iter_mut().flat_map(|group| &mut group.pairs) {
        if !tables.live_states.contains(pair.state.0) {
            pair.tokens = context.augmented.sets.empty_token_set();
        }
    }
    let mut test = AmbiguityTest {
        context,
        tables: &tables,
        groups: &groups,
        results: groups.iter().cloned().map(AmbiguityResult::unknown).collect(),
        remaining_steps: MAX_AMBIGUITY_STEPS,
    };
    let max_steps = (STEPS_PER_STATE * (context.table.state_count() + 10)).min(MAX_SEARCH_STEPS);
    // One search over all groups shares the summaries of nested constructs.
    if let Some(&max_depth) = schedule.stack_depths.first() {
        test.run_search(&test.unknown_indices(), max_depth, max_steps);
    }
    // A separate search for each group keeps one group from using up the steps of another.
    for (round, &max_depth) in schedule.stack_depths.iter().enumerate() {
        let unknown = test.unknown_indices();
        let later_round_count = schedule.stack_depths.len() - round - 1;
        for (position, &index) in unknown.iter().enumerate() {
            let share = test.remaining_steps / (unknown.len() - position + later_round_count);
            test.run_search(&[index], max_depth, share.min(5 * max_steps).min(MAX_SEARCH_STEPS));
        }
    }
    for &exact_depth in schedule.call_depths {
        let mut approximation = RegularApproximation::new(context.augmented, exact_depth, max_steps);
        for index in test.unknown_indices() {
            let mut rules = groups[index].pairs.iter().map(|pair| context.augmented.bnf[pair.reduction].rule);
            if rules.all(|rule| approximation.proves_unambiguous(rule)) {
                test.results[index].ambiguity = Ambiguity::Unambiguous;
            }
        }
    }
    let needs_rules = |&index: &usize| test.results[index].is_ambiguous() && !groups[index].has_operator;
    let ambiguous: Vec<usize> = (0..groups.len()).filter(needs_rules).collect();
    for &index in &ambiguous {
        let share = max_steps.min(MAX_SEARCH_STEPS / ambiguous.len()) / 2;
        for history_kind in [HistoryKind::RuleSet, HistoryKind::RuleCounts] {
            test.collect_diverging_rules(index, history_kind, share);
        }
    }
    test.results
}

/// Moves the proved ambiguities to the front, and removes each result that adds no table cell and no rule
/// to the earlier ones. A cell with three actions belongs to several groups. Operator conflicts all stay.
pub fn deduplicate_results(mut results: Vec<&AmbiguityResult>) -> Vec<&AmbiguityResult> {
    results.sort_by_key(|result| !result.is_ambiguous());
    let mut cells = BTreeSet::new();
    let mut rules = BTreeSet::new();
    results.retain(|result| {
        let previous_count = cells.len() + rules.len();
        cells.extend(result.group.cells());
        rules.extend(result.rules_to_order());
        result.group.has_operator || cells.len() + rules.len() > previous_count
    });
    results
}

/// The state that the pair searches of one test share.
struct AmbiguityTest<'a> {
    context: &'a ConflictContext<'a>,
    tables: &'a SearchTables<'a>,
    groups: &'a [ConflictGroup],
    results: Vec<AmbiguityResult>,
    remaining_steps: usize,
}

impl AmbiguityTest<'_> {
    /// Returns the indices of the groups whose result is still `Unknown`.
    fn unknown_indices(&self) -> Vec<usize> {
        let is_unknown = |&index: &usize| matches!(self.results[index].ambiguity, Ambiguity::Unknown);
        (0..self.results.len()).filter(is_unknown).collect()
    }

    /// Adds the rules in which further pairs of trees of the ambiguous group at `index` first differ. One
    /// conflict can lead to ambiguities in several rules, and `#[ordered]` must be on each.
    fn collect_diverging_rules(&mut self, index: usize, history_kind: HistoryKind, max_steps: usize) {
        let mut search = PairSearch::new(self.tables, self.groups, HISTORY_STACK_DEPTH);
        search.history_kind = history_kind;
        search.run(&[index], max_steps);
        let mut merge_counts = BTreeMap::new();
        let novel_merges = search.merged_groups().enumerate().filter(|&(_, (_, history))| {
            let count = merge_counts.entry(history).or_insert(0);
            *count += 1;
            *count <= MAX_REPLAYS_PER_HISTORY
        });
        for (merge_index, _) in novel_merges.take(MAX_HISTORY_REPLAYS) {
            if let Some(trace) = search.build_trace(merge_index)
                && let Some((_, rules)) = Witness::replay(self.context, trace)
            {
                self.results[index].diverging_rules.extend(rules);
            }
        }
    }

    /// Runs one pair search from the groups at `indices`. A group is ambiguous if one of its merges replays
    /// on the table, and unambiguous if the search completes without a merge for it.
    fn run_search(&mut self, indices: &[usize], max_depth: usize, max_steps: usize) {
        let context = self.context;
        let mut search = PairSearch::new(self.tables, self.groups, max_depth);
        let is_complete = search.run(indices, max_steps);
        self.remaining_steps = self.remaining_steps.saturating_sub(search.step_count);
        let mut merge_counts = vec![0; self.groups.len()];
        for (merge_index, (group_index, _)) in search.merged_groups().enumerate() {
            merge_counts[group_index] += 1;
            if merge_counts[group_index] > MAX_REPLAYS {
                continue;
            }
            let Some(trace) = search.build_trace(merge_index) else { continue };
            let Some((witness, rules)) = Witness::replay(context, trace) else { continue };
            let result = &mut self.results[group_index];
            result.diverging_rules.extend(rules);
            if matches!(result.ambiguity, Ambiguity::Unknown) {
                result.group.example = witness.example;
                let pair = result.group.example_pair();
                let item = context.final_item(pair.reduction);
                result.group.source_rule = context.find_source_rules(pair.state, item)[0];
                result.ambiguity = Ambiguity::Ambiguous(witness.into());
            }
        }
        for &index in indices {
            if is_complete && merge_counts[index] == 0 {
                self.results[index].ambiguity = Ambiguity::Unambiguous;
            }
        }
    }
}

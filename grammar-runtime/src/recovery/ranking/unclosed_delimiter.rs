//! Finds a missing closing delimiter that lies before errors that have already been repaired.
//!
//! An unclosed block may cause an error only at the end of the input. The search does not go back past the last
//! edit, so this tries the delimiter at the earlier lines that have an indentation violation.

use super::candidate::Candidate;
use super::selection::select_repair;
use super::validation::RepairValidator;
use crate::recovery::candidates::edit::{Edit, RepairPlan};
use crate::recovery::candidates::edit_cost::{EditSite, TokenClass, classify_token};
use crate::recovery::candidates::ngram::NgramModel;
use crate::recovery::candidates::tokens::{ANY_COST, EditGenerator};
use crate::recovery::simulation::lexeme::Configuration;
use crate::recovery::simulation::simulator::Simulator;
use crate::tables::END;
use alloc::{vec, vec::Vec};

/// The edits that have been applied for one error.
pub(crate) struct AppliedRepair {
    pub edits: Vec<Edit>,
    /// The index of the rejected token.
    pub error_index: u32,
}

impl AppliedRepair {
    /// Returns the index of the first edited token.
    pub fn start_index(&self) -> u32 {
        self.edits[0].from.index()
    }

    pub fn last_edit(&self) -> &Edit {
        &self.edits[self.edits.len() - 1]
    }
}

/// Moves the closing delimiter that `edits` insert for `error` to the configuration in `suspects` that gives the
/// fewest indentation violations. Returns `None` if none gives fewer than `edits`.
pub(crate) fn move_closing_delimiter(
    simulator: &mut Simulator<'_>,
    model: &NgramModel,
    validator: &mut RepairValidator,
    suspects: &[Configuration],
    applied: &[AppliedRepair],
    error: &Configuration,
    edits: &[Edit],
) -> Option<RepairPlan> {
    let mut inserted_kinds = edits.iter().flat_map(|edit| &edit.inserted).map(|token| token.kind);
    let delimiter =
        inserted_kinds.find(|&kind| classify_token(simulator.definition, kind) == TokenClass::Close)?;
    let mut min_violations =
        parse_to_index(simulator, edits[edits.len() - 1].to, error.index())?.indent_violations.total();
    let mut best = None;
    for suspect in suspects.iter().filter(|suspect| suspect.index() < edits[0].from.index()) {
        let site = EditSite::new(simulator, suspect);
        let mut generator = EditGenerator {
            simulator,
            model,
            cost_range: ANY_COST,
            allows_partial: false,
            edits: Vec::new(),
        };
        generator.generate_insertion(&site, delimiter);
        for (edit, cost) in generator.edits {
            if let Some(replayed) = replay_repairs(simulator, edit.to, applied)
                && let Some(at_error) = parse_to_index(simulator, replayed, error.index())
                && at_error.indent_violations.total() < min_violations
            {
                // Several closing delimiters can be missing at once only at the end of the input.
                let is_sufficient = simulator.accepts_next_token(at_error);
                if is_sufficient || simulator.peek_lexeme(error).token.kind == END {
                    min_violations = at_error.indent_violations.total();
                    best = Some((edit, cost, is_sufficient));
                }
            }
        }
    }
    let (edit, cost, is_sufficient) = best?;
    let candidate = Candidate { edits: vec![edit.clone()], ..Candidate::after_edit(&edit, cost) };
    if is_sufficient && let Some(plan) = select_repair(simulator, validator, &[edit.from], vec![candidate]) {
        return Some(plan);
    }
    Some(RepairPlan { is_token_confident: true, ..RepairPlan::without_suggestions(edit) })
}

/// Parses from `config` until the next token has `index`. Returns `None` at an error.
fn parse_to_index(
    simulator: &mut Simulator<'_>,
    mut config: Configuration,
    index: u32,
) -> Option<Configuration> {
    while config.index() < index {
        let lexeme = simulator.peek_lexeme(&config);
        config = simulator.shift_lexeme(&config, &lexeme)?;
    }
    Some(config)
}

/// Applies those of `applied` that start at or after `config` again, and returns the configuration after the last.
/// Returns `None` if there is a new error, or one of their errors has disappeared.
fn replay_repairs(
    simulator: &mut Simulator<'_>,
    mut config: Configuration,
    applied: &[AppliedRepair],
) -> Option<Configuration> {
    let first = applied.partition_point(|repair| repair.start_index() < config.index());
    for repair in &applied[first..] {
        config = parse_to_index(simulator, config, repair.start_index())?;
        if parse_to_index(simulator, config, repair.error_index + 1).is_some() {
            return None;
        }
        for edit in &repair.edits {
            config = parse_to_index(simulator, config, edit.from.index())?;
            let stack = edit.shift_inserted(simulator, config);
            config = Configuration { stack, indent_violations: config.indent_violations, ..edit.to };
        }
    }
    Some(config)
}

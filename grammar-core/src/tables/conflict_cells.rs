//! Packs the ACTION cells that have several actions into the layout of the runtime's `GlrTables`.

use super::action_encoder::ActionEncoder;
use super::choices;
use crate::grammar::{Algorithm, Grammar, TokenId};
use crate::lr::{Action, AugmentedGrammar, LrTable, StateId, soft_keywords};
use std::collections::BTreeMap;

/// The owned data of the runtime's `GlrTables`.
pub struct PackedConflicts {
    /// The encoded actions of each conflict cell.
    pub conflict_actions: Vec<Vec<u16>>,
    /// For each row, the index in `conflict_actions` from which its conflict cells count. Rows past the end use the
    /// last entry. Empty if a cell can number all of `conflict_actions`.
    pub conflict_bases: Vec<u32>,
    /// The concatenated results of `encode_choices`. Empty without `#[ordered]`.
    pub choices: Vec<u16>,
    /// The offset of each production in `choices`, and then the length of `choices`.
    pub choice_rows: Vec<u32>,
    /// For each rule, the named rule in which it is written.
    pub source_rules: Vec<u16>,
    /// The order of trees can depend on what precedes a conflict, so GLR parses the whole input before it
    /// selects one.
    pub defers_to_end: bool,
}

/// For each state, its conflict cells, each as a token and the value of the ACTION cell.
pub type ConflictCells = Vec<Vec<(usize, usize)>>;

/// Packs the cells in which the parser must follow several actions. The first result is `None` if there
/// are none. A value in the second may exceed `encoder.conflict_values()`, which the caller must check.
pub fn pack_conflicts(
    grammar: &Grammar,
    augmented: &AugmentedGrammar,
    table: &LrTable,
    encoder: &ActionEncoder<'_>,
) -> (Option<PackedConflicts>, ConflictCells) {
    let bnf = &augmented.bnf;
    let mut cells: ConflictCells = vec![Vec::new(); table.state_count()];
    let mut positions = find_conflict_positions(grammar, augmented, table);
    if positions.is_empty() {
        return (None, cells);
    }
    let is_ordered = grammar.is_ordered || grammar.rules.iter().any(|rule| rule.is_ordered);
    let defers_to_end = is_ordered && choices::has_indirect_left_recursion(grammar);
    if defers_to_end {
        // Every cell of a start state becomes a conflict cell, so that GLR starts with the first token.
        for start_state in (0..bnf.start_rules.len()).map(StateId) {
            positions.extend((0..bnf.token_count).map(|token| (start_state, TokenId(token))));
        }
    }
    positions.sort_by_key(|&(state, _)| state);

    let values = encoder.conflict_values();
    let mut action_lists = Vec::new();
    let mut bases = Vec::new();
    let mut base = 0;
    // The index of each distinct list in `action_lists[base..]`.
    let mut list_indices: BTreeMap<Vec<u16>, usize> = BTreeMap::new();
    for (state, token) in positions {
        // Start a new base if the lists of this state could exhaust the cell values.
        if cells[state.0].is_empty() && action_lists.len() - base + bnf.token_count > values.len() {
            base = action_lists.len();
            list_indices.clear();
            bases.resize(encoder.state_number(state), bases.last().copied().unwrap_or(0));
            bases.push(base as u32);
        }
        let actions = table.actions(state, token).into_iter().filter(|&action| action != Action::Error);
        let encoded: Vec<u16> = actions.map(|action| encoder.encode(action) as u16).collect();
        if !encoded.is_empty() {
            let index = *list_indices.entry(encoded).or_insert_with_key(|encoded| {
                action_lists.push(encoded.clone());
                action_lists.len() - 1
            });
            cells[state.0].push((token.0, values.start + index - base));
        }
    }

    let mut choices = Vec::new();
    let mut choice_rows = vec![0];
    if is_ordered {
        for production in &bnf.productions[..bnf.productions.len() - bnf.start_rules.len()] {
            choices.extend(choices::encode_choices(grammar, production));
            choice_rows.push(choices.len() as u32);
        }
    }
    let packed = PackedConflicts {
        conflict_actions: action_lists,
        conflict_bases: bases,
        choices,
        choice_rows,
        source_rules: grammar.rules.iter().map(|rule| rule.owner.0 as u16).collect(),
        defers_to_end,
    };
    (Some(packed), cells)
}

/// Returns the state and token of each unresolved conflict and each soft-keyword conflict. A yacc file
/// that does not request GLR resolves its conflicts by yacc's defaults.
fn find_conflict_positions(
    grammar: &Grammar,
    augmented: &AugmentedGrammar,
    table: &LrTable,
) -> Vec<(StateId, TokenId)> {
    let mut positions = Vec::new();
    if !grammar.is_yacc || grammar.parser == Some(Algorithm::Glr) {
        positions
            .extend(table.unresolved_conflicts().iter().map(|conflict| (conflict.state, conflict.token)));
    }
    let keyword_conflicts = soft_keywords::find_all_conflicts(grammar, augmented, table);
    positions.extend(keyword_conflicts.iter().map(|conflict| (conflict.state, conflict.keyword)));
    positions
}

//! Packs an LR table into the layout of the runtime's `LrTables`: dense if it is small, and otherwise by
//! row displacement.

use super::action_encoder::{ActionEncoder, SparseRow};
use super::completions::CompletionEncoder;
use super::conflict_cells::{PackedConflicts, pack_conflicts};
use super::nesting::NestingAnalysis;
use crate::grammar::{Bnf, Grammar, ProductionId};
use crate::lr::{AugmentedGrammar, LrTable};
use crate::util::graph;
use grammar_runtime::encoding::{NO_UNIQUE_GOTO, REDUCE};
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

/// An unused cell of a displaced table. Its high half matches no column.
const EMPTY_CELL: u32 = u32::MAX;
/// ACTION and GOTO are stored densely if they have at most this many cells together. Tables for panic mode
/// never are, since that mode is chosen for a small binary.
const MAX_DENSE_CELLS: usize = 1024;
/// Before it places a shorter row, the search for a free offset moves back by this many table widths.
const SEARCH_BACKOFF_WIDTHS: usize = 8;

/// The owned data of the runtime's `LrTables`, which documents the layout of each field.
pub struct PackedTables {
    /// The length of a row of ACTION if the tables are dense, and otherwise 0.
    pub width: usize,
    pub action: Vec<u32>,
    /// The offset of each row in `action`.
    pub action_rows: Vec<u32>,
    pub goto: Vec<u32>,
    /// The offset of each row in `goto`.
    pub goto_rows: Vec<u32>,
    /// For each rule, the state to which all of its gotos lead, or `NO_UNIQUE_GOTO`.
    pub unique_gotos: Vec<u16>,
    /// For each production, its rule in the high half and its length in the low half.
    pub productions: Vec<u32>,
    /// For each inlined named rule: the production, the rule, and the start and end of its symbols.
    pub inlined_nodes: Vec<[u16; 5]>,
    /// For each row, the result of `NestingAnalysis::encode_state`.
    pub nesting: Vec<u16>,
    /// The completions of all rows, as big-endian `u16` values.
    pub completions: Vec<u8>,
    /// The offset of each row's completions in `completions`, and then the length of `completions`.
    pub completion_rows: Vec<u32>,
    /// `None` for a deterministic parser.
    pub conflicts: Option<PackedConflicts>,
}

impl PackedTables {
    /// Packs `table`. A state that can only reduce one production gets no row (a default reduction).
    /// Returns `None` if a 16-bit cell cannot encode every state, production and conflict.
    pub fn new(grammar: &Grammar, augmented: &AugmentedGrammar, table: &LrTable) -> Option<Self> {
        Self::pack(grammar, augmented, table, true)
    }

    /// Packs `table` as a textbook prints it: each state keeps its number, and tests the lookahead before it
    /// reduces. Fails like `new`.
    pub fn without_default_reductions(
        grammar: &Grammar,
        augmented: &AugmentedGrammar,
        table: &LrTable,
    ) -> Option<Self> {
        Self::pack(grammar, augmented, table, false)
    }

    /// Encodes and packs all rows of `table`. Returns `None` if a value does not fit in a 16-bit cell.
    fn pack(
        grammar: &Grammar,
        augmented: &AugmentedGrammar,
        table: &LrTable,
        has_default_reductions: bool,
    ) -> Option<Self> {
        let bnf = &augmented.bnf;
        let encoder = ActionEncoder::new(grammar, augmented, table, has_default_reductions);
        let row_count = encoder.row_states.len();
        if row_count + bnf.productions.len() >= REDUCE.into() || bnf.rules.len() >= u16::MAX.into() {
            return None;
        }
        let (conflicts, conflict_cells) = pack_conflicts(grammar, augmented, table, &encoder);
        if conflict_cells.iter().flatten().any(|(_, value)| !encoder.conflict_values().contains(value)) {
            return None;
        }

        let components = graph::compute_components(&bnf.compute_dependencies()).component_of;
        let nesting_analysis = NestingAnalysis::new(augmented, &components);
        let completion_encoder = CompletionEncoder::new(grammar, augmented, &components);
        let mut sparse_actions = Vec::new();
        let mut sparse_gotos = Vec::new();
        let mut nesting = Vec::new();
        let mut completions = Vec::new();
        let mut completion_rows = vec![0];
        for &state_id in &encoder.row_states {
            let state = &table.automaton[state_id];
            sparse_actions.push(encoder.encode_action_row(table, state_id, &conflict_cells[state_id.0]));
            sparse_gotos.push(encoder.encode_goto_row(state));
            nesting.push(nesting_analysis.encode_state(state));
            completions.extend(completion_encoder.encode_state(state).into_iter().flat_map(u16::to_be_bytes));
            completion_rows.push(completions.len() as u32);
        }

        let dense_width = grammar.tokens.len().next_power_of_two();
        let is_dense =
            has_default_reductions && row_count * (dense_width + bnf.rules.len()) <= MAX_DENSE_CELLS;
        let pack_rows = |rows: &[SparseRow], width: usize| {
            if is_dense { pack_dense(rows, width) } else { pack_displaced(rows) }
        };
        let (action, action_rows) = pack_rows(&sparse_actions, dense_width);
        let (goto, goto_rows) = pack_rows(&sparse_gotos, bnf.rules.len());
        let productions =
            bnf.productions.iter().map(|production| pack_halves(production.rule.0, production.rhs.len()));
        Some(Self {
            width: if is_dense { dense_width } else { 0 },
            action,
            action_rows,
            goto,
            goto_rows,
            unique_gotos: find_unique_gotos(&sparse_gotos, bnf.rules.len()),
            productions: productions.collect(),
            inlined_nodes: pack_inlined_nodes(grammar, bnf),
            nesting,
            completions,
            completion_rows,
            conflicts,
        })
    }
}

/// Combines two 16-bit values.
fn pack_halves(high: usize, low: usize) -> u32 {
    (high << 16 | low) as u32
}

/// Lists the named rules that are inlined in each production, for which a tree still has nodes.
fn pack_inlined_nodes(grammar: &Grammar, bnf: &Bnf) -> Vec<[u16; 5]> {
    let mut nodes = Vec::new();
    for production in (0..bnf.productions.len()).map(ProductionId) {
        for node in grammar.collect_inlined_nodes(&bnf[production].origin) {
            let fields =
                [production.0, node.rule.0, node.symbols.start, node.symbols.end, node.descendant_count];
            nodes.push(fields.map(|value| value as u16));
        }
    }
    nodes
}

/// Returns for each rule the state to which all of its cells in the GOTO `rows` lead, or `NO_UNIQUE_GOTO`.
fn find_unique_gotos(rows: &[SparseRow], rule_count: usize) -> Vec<u16> {
    let mut targets: Vec<Option<u16>> = vec![None; rule_count];
    for &(rule, state) in rows.iter().flatten() {
        let is_unique = targets[rule].is_none_or(|previous| previous == state as u16);
        targets[rule] = Some(if is_unique { state as u16 } else { NO_UNIQUE_GOTO });
    }
    targets.into_iter().map(|target| target.unwrap_or(NO_UNIQUE_GOTO)).collect()
}

/// Stores `rows` consecutively, with `width` cells each. Returns the cells, and the offset of each row.
fn pack_dense(rows: &[SparseRow], width: usize) -> (Vec<u32>, Vec<u32>) {
    let mut cells = vec![0; rows.len() * width];
    let mut offsets = Vec::new();
    for (index, row) in rows.iter().enumerate() {
        let offset = index * width;
        for &(column, value) in row {
            cells[offset + column] = value as u32;
        }
        offsets.push(offset as u32);
    }
    (cells, offsets)
}

/// Overlays `rows` by first-fit-decreasing row displacement (Tarjan and Yao). Returns the cells, and the
/// offset of each row.
///
/// A cell has its column in the high half, and only equal rows share an offset. So a lookup can test
/// whether a cell belongs to its row.
fn pack_displaced(rows: &[SparseRow]) -> (Vec<u32>, Vec<u32>) {
    let mut distinct_rows: Vec<&SparseRow> = rows.iter().collect::<BTreeSet<_>>().into_iter().collect();
    distinct_rows.sort_by_key(|row| Reverse(row.len()));
    let width = rows.iter().filter_map(|row| row.last()).map(|&(column, _)| column + 1).max().unwrap_or(1);
    let mut cells = Vec::new();
    let mut is_offset_used = Vec::new();
    let mut offsets = BTreeMap::new();
    let mut offset = 0_usize;
    let mut previous_length = 0;
    for row in distinct_rows {
        // Rows of equal length need similar gaps, so their search continues from the previous offset.
        if row.len() != previous_length {
            offset = offset.saturating_sub(SEARCH_BACKOFF_WIDTHS * width);
        }
        previous_length = row.len();
        loop {
            if cells.len() < offset + width {
                cells.resize(offset + 2 * width, EMPTY_CELL);
                is_offset_used.resize(offset + 2 * width, false);
            }
            if can_place_row(row, &cells, offset) && !is_offset_used[offset] {
                break;
            }
            offset += 1;
        }
        for &(column, value) in row {
            cells[offset + column] = pack_halves(column, value);
        }
        is_offset_used[offset] = true;
        offsets.insert(row, offset as u32);
    }
    cells.truncate(cells.iter().rposition(|&cell| cell != EMPTY_CELL).map_or(0, |last| last + 1));
    (cells, rows.iter().map(|row| offsets[row]).collect())
}

/// Returns true if all cells that `row` would occupy at `offset` are empty. It uses no iterator, because
/// it is a hot loop of the unoptimized macro.
fn can_place_row(row: &[(usize, usize)], cells: &[u32], offset: usize) -> bool {
    let mut index = 0;
    while index < row.len() && cells[offset + row[index].0] == EMPTY_CELL {
        index += 1;
    }
    index == row.len()
}

//! The additional tables of a GLR parser.

/// The conflict cells of ACTION, and the data that orders the trees of an ambiguous input.
///
/// A conflict cell is encoded as a reduction whose index is at least the number of productions.
pub struct GlrTables<'t> {
    /// The actions of each conflict cell. Those of a soft keyword include those of its fallback token.
    pub conflict_actions: &'t [&'t [u16]],
    /// For each state, the index in `conflict_actions` to which its conflict cells are relative. Only
    /// needed if a cell is too narrow for an absolute index. States past the end use the last base.
    pub conflict_bases: &'t [u32],
    /// For each production, its symbols and its choices in source order. Of two trees, the parser selects
    /// the one whose first differing choice is lower. Empty unless the grammar has `#[ordered]`.
    pub choices: &'t [u16],
    /// The start of each production in `choices`, followed by the length of `choices`.
    pub choice_rows: &'t [u32],
    /// For each rule, the named rule that contains it.
    pub source_rules: &'t [u16],
    /// Whether the order of trees can depend on the input before a conflict, so that all actions are
    /// deferred to the end of the input.
    pub defers_to_end: bool,
}

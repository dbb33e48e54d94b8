//! The result of parser selection, which is the input of the lints, table packing and code generation.

use crate::grammar::Algorithm;
use crate::ll::DescentPlan;
use crate::lr::{LrTable, LrTables};

/// A parsing algorithm that accepts the grammar, with the tables and the plan that implement it.
pub struct ParserSpec<'a> {
    pub algorithm: Algorithm,
    /// The augmented grammar to which `table` refers, and its other tables.
    pub lr: &'a LrTables,
    /// The table of `algorithm`. A recursive-descent parser has the LR(1) table, for error recovery.
    pub table: &'a LrTable,
    /// The plan of a recursive-descent parser. `None` for an LR parser.
    pub plan: Option<DescentPlan>,
}

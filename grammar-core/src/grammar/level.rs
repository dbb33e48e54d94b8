//! Precedence levels, and the lines that declare them.

use crate::diagnostics::SpanId;
use crate::syntax::Associativity;

/// The precedence level of a token or production, with its associativity.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Precedence {
    /// The index of the precedence line. 0 is the lowest precedence.
    pub rank: usize,
    pub associativity: Associativity,
}

/// A `left`, `right` or `nonassoc` line, for diagnostics and their fixes.
#[derive(Clone)]
pub struct PrecedenceLine {
    /// The line without its `;`.
    pub text: String,
    /// The span of its last literal or name.
    pub last_term_span: SpanId,
    pub span: SpanId,
    pub allow_suspicious: bool,
}

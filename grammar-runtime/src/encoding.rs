//! The constants of the table encoding. `grammar-core` packs the tables with them and `tables` reads them.
//! This module is all that `grammar-core` compiles of this crate, so it must not import anything.

/// A cell of ACTION is 0 for an error, a state for a shift, or this bit with a production for a reduction.
/// A production past the last one denotes a GLR conflict cell.
pub const REDUCE: u16 = 0x8000;
/// The cell of ACTION that accepts the input.
pub const ACCEPT: u16 = 0xffff;
/// In `unique_gotos`: the rule has no GOTO target, or several.
pub const NO_UNIQUE_GOTO: u16 = 0xffff;
/// The nesting entry of a state that has the depth of the frame directly below it.
pub const INHERITED_NESTING: u16 = 2;

/// In the rule field of a completion: only the end of the input is missing.
pub const COMPLETION_ACCEPTS: u16 = 0xffff;
/// The bit that marks a token of a completion as part of the shortest sentence of a rule, as opposed to
/// a token that the production itself contains.
pub const GUESSED: u16 = 0x8000;

/// In a production's GLR choices: the choices of its next right-hand-side symbol go here.
pub const RHS_SYMBOL: u16 = 0xffff;
/// In a production's GLR choices: a left-recursive rule does not extend its match. It orders after every
/// alternative.
pub const END_OF_LOOP: u16 = 0xfffe;
/// Under `#[ordered(operators)]`, a production's GLR choices may start with this marker and two precedence
/// ranks: its rank as an operator, and the minimum rank of an operator in its last symbol.
pub const RANKS: u16 = 0xfffd;
/// The two ranks of a production that is no operator and does not restrict its last symbol.
pub const DEFAULT_RANKS: [u16; 2] = [u16::MAX, 0];

/// A cell of a DFA row that has no value.
pub const DFA_NONE: u16 = u16::MAX;

/// The bits of `TokenInfo::flags`.
pub mod token_flags {
    /// The token is matched only where the parser accepts it.
    pub const CONTEXTUAL: u16 = 1;
    /// The keyword counts as its fallback token where the parser does not accept it.
    pub const SOFT: u16 = 1 << 1;
    /// If the parser rejects the token, context-aware scanning may find another token in its text.
    pub const RELEXABLE: u16 = 1 << 2;
    /// The token is matched only directly after the previous token.
    pub const ADJACENT: u16 = 1 << 3;
    /// Line breaks are skipped after this opening bracket. Together with `RESUMES_LAYOUT`, the token opens
    /// a bracket only inside another one.
    pub const SUSPENDS_LAYOUT: u16 = 1 << 4;
    /// The token closes a bracket in which line breaks are skipped.
    pub const RESUMES_LAYOUT: u16 = 1 << 5;
    /// The token is a binary operator.
    pub const OPERATOR: u16 = 1 << 6;
    /// The token starts a construct that another token must close.
    pub const OPENING_DELIMITER: u16 = 1 << 7;
    /// The token closes a construct that an opening delimiter starts.
    pub const CLOSING_DELIMITER: u16 = 1 << 8;
    /// The token separates or terminates the items of a list.
    pub const SEPARATOR: u16 = 1 << 9;
    /// The token is in the FIRST set of no named rule.
    pub const NON_INITIAL: u16 = 1 << 10;
    /// Where both this soft keyword and its fallback token are valid, GLR parses both.
    pub const FORKS: u16 = 1 << 11;
    /// The token is a terminal of a scannerless grammar that its source does not declare.
    pub const CHARACTER_CLASS: u16 = 1 << 12;
}

/// What a rule is in the lossless tree.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RuleShape {
    /// A node with children.
    Branch,
    /// A node without children, as `#[text]` requests.
    Text,
    /// In a scannerless grammar, the token of this kind, or a suffix of it.
    Token(u16),
}

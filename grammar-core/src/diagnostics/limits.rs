//! Upper limits on the size of a grammar and on the work that it causes. `docs/limits.md` lists them.

/// The nesting depth of groups, repeats and rule arguments.
pub const MAX_NESTING_DEPTH: usize = 64;
/// The nesting depth of delimiters in a grammar file, including those in Rust code.
pub const MAX_BRACKET_DEPTH: usize = 128;
/// The number of distinct instances of rules with parameters.
pub const MAX_INSTANCES: usize = 2_000;
/// The length of the name of one instance, such as `list<expr, ",">`, with its arguments expanded.
pub const MAX_INSTANCE_NAME_BYTES: usize = 1_000;
/// The number of symbols in one alternative.
pub const MAX_RHS_LENGTH: usize = 500;
/// A bound of a counted repetition, such as `x{1,15}`.
pub const MAX_REPEAT_COUNT: usize = 1_000;
/// The product of the counts that are nested in one term. Generated code may repeat the item that often.
pub const MAX_NESTED_REPEAT_COUNT: usize = 10_000;
/// The number of tokens. The tables store a token in 15 bits.
pub const MAX_TOKENS: usize = 30_000;
/// The number of productions. The tables store a production in 15 bits.
pub const MAX_PRODUCTIONS: usize = 30_000;
/// The number of LR states. The tables store a state in 15 bits.
pub const MAX_LR_STATES: usize = 30_000;
/// The number of states in the NFA of a lexer.
pub const MAX_NFA_STATES: usize = 100_000;
/// The number of DFA states, not counting those of literals. A DFA with more states in total is not
/// emitted as code, but interpreted from its table.
pub const MAX_DFA_STATES: usize = 5_000;
/// The number of DFA states, including those of literals.
pub const MAX_DFA_TABLE_STATES: usize = 60_000;
/// The length of a regex with its fragments expanded.
pub const MAX_REGEX_BYTES: usize = 100_000;
/// The number of productions that one alternative expands to when its `#[inline]` rules are inlined.
pub const MAX_INLINED_PRODUCTIONS: usize = 1_000;
/// The number of steps of the ambiguity test. One search gets at most an eighth of them.
pub const MAX_AMBIGUITY_STEPS: usize = 2_000_000;
/// The nesting depth of `include` items.
pub const MAX_INCLUDE_DEPTH: usize = 32;
/// The number of diagnostics of each severity that are shown.
pub const MAX_DIAGNOSTICS: usize = 20;

//! Analyses of the conflicts in an LR table: the conservative ambiguity test, and counterexamples.
//!
//! | Module | Job |
//! |---|---|
//! | `context`, `groups` | Map table cells back to the grammar, and group conflicts by their cause |
//! | `detection` | Runs the ambiguity test: `search` (over `stacks`), then `regular_approximation` |
//! | `witness`, `paths`, `unifying` | Build an input that reaches a conflict, or that has two trees |
//! | `simulator` | Runs a table with conflicts on concrete stacks |
//! | `lookahead` | Counts the tokens that decide a conflict |
//! | `greedy` | Finds the sentences that `#[greedy]` removes, and the reduction cycles that it causes |
//! | `liveness` | Finds the alternatives that `#[greedy]` leaves without any input |
//! | `precedence_loss`, `operator_forms`, `left_contexts` | Find the sentences that precedence removes |
//!
//! Every search is bounded by a step count, so its result is the same on every machine.

mod context;
mod detection;
mod greedy;
mod groups;
mod interner;
mod left_contexts;
mod liveness;
mod lookahead;
mod operator_forms;
mod paths;
mod precedence_loss;
mod regular_approximation;
mod search;
mod simulator;
mod stacks;
mod unifying;
mod witness;

pub use context::ConflictContext;
pub use detection::{
    Ambiguity, AmbiguityResult, DEFAULT_SCHEDULE, PrecisionSchedule, deduplicate_results, test_ambiguity,
};
pub use greedy::{LostSentence, SuppressedReduction};
pub use groups::{
    ActionPair, ConflictAction, ConflictCause, ConflictGroup, PairSelection, derives_by_unit_productions,
};
pub use liveness::DeadAlternative;
pub use lookahead::{LookaheadDepth, LookaheadResult, compute_lookahead_depth};
pub use paths::{PathFinder, ViablePrefix, derive_sentence, find_rule_prefix};
pub use precedence_loss::{PrecedenceLoss, RemovedAction};
pub use simulator::{Move, Run, Simulator};
pub use unifying::{extend_witness, find_common_suffix};
pub use witness::Witness;

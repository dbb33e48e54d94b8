//! The step budget of recovery, which is proportional to the length of the input.
//!
//! Half of it is available at the start of the input, and the rest accrues with the offset of the error, so that
//! early errors cannot use the share of later ones. The steps that parse valid text are free.

/// The steps that the search gets for any input.
const BASE_STEPS: usize = 16_000;
/// The steps that the search gets for each byte of the input.
const STEPS_PER_BYTE: usize = 16;
/// The maximum number of steps of the search for one error. It also bounds the memory of the search.
const MAX_STEPS_PER_ERROR: usize = 1_000_000;
/// Once a candidate is confirmed, alternatives to it are generated for this many steps for each byte of the input.
const ALTERNATIVE_STEPS_PER_BYTE: usize = 48;
/// Panic mode continues until recovery has taken this multiple of the search's budget for the whole input.
const PANIC_MODE_FACTOR: usize = 2;

/// The values of `Recognizer::step_count` at which the stages of recovery from one error end.
#[derive(Clone, Copy)]
pub(crate) struct StepLimits {
    /// For the generation of alternatives to a confirmed candidate.
    pub alternatives: usize,
    /// For the whole search.
    pub search: usize,
    pub panic_mode: usize,
}

/// Returns the limits for an error at `offset` in a text of `text_len` bytes. The recognizer is at `step_count`, and
/// earlier errors have taken `spent_steps`.
pub(crate) fn compute_step_limits(
    text_len: usize,
    offset: usize,
    step_count: usize,
    spent_steps: usize,
) -> StepLimits {
    let compute_budget =
        |byte_count: usize| STEPS_PER_BYTE.saturating_mul(byte_count).saturating_add(BASE_STEPS);
    let search_steps = compute_budget(text_len.midpoint(offset)).saturating_sub(spent_steps);
    let panic_steps = compute_budget(text_len).saturating_mul(PANIC_MODE_FACTOR).saturating_sub(spent_steps);
    StepLimits {
        alternatives: step_count.saturating_add(ALTERNATIVE_STEPS_PER_BYTE.saturating_mul(text_len)),
        search: step_count.saturating_add(search_steps.min(MAX_STEPS_PER_ERROR)),
        panic_mode: step_count.saturating_add(panic_steps),
    }
}

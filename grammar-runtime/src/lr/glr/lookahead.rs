//! Resolves a conflict by running GLR ahead until one stack remains, and defers the steps that build it.

use super::fast_path;
use super::graph::{MAX_BUDGET, StepResult};
use crate::lr::glr_state::GlrState;
use crate::lr::recognizer::{InputToken, NONE, Recognizer, Stack};
use crate::lr::step::{DeferredSteps, GlrOutcome, ParseStep, PeekToken};
use alloc::vec::Vec;
use core::cell::Cell;

/// The maximum number of stacks on the fast path.
const MAX_LINEAR_STACKS: usize = 4;
/// The maximum length of `Forest::derivations`. A larger forest counts as exceeding the step limit.
const MAX_FOREST_SIZE: usize = 1 << 26;

/// Fills `deferred` with the steps from `stack` on, whose action on `kind` is a conflict cell.
///
/// The caller must roll back the frames that this allocates.
pub(crate) fn resolve_conflict<'t>(
    recognizer: &mut Recognizer<'t>,
    stack: Stack,
    kind: u16,
    peek: PeekToken<'_>,
    deferred: &mut DeferredSteps,
) -> GlrOutcome<'t> {
    let checkpoint = recognizer.checkpoint();
    let defers_to_end = recognizer.definition.lr.glr.is_some_and(|glr| glr.defers_to_end);
    if !deferred.is_traced
        && !defers_to_end
        && try_resolve_linear(recognizer, stack, kind, peek, &mut deferred.steps).is_some()
    {
        return GlrOutcome::Resolved;
    }
    recognizer.rollback(checkpoint);
    deferred.steps.clear();
    resolve_with_graph(recognizer, stack, kind, defers_to_end, peek, deferred)
}

fn create_token(kind: u16) -> InputToken {
    InputToken { kind, start: 0, allows_fallback: true }
}

/// Resolves the conflict on linear stacks, if exactly one accepts `kind` and the token after it, as for
/// most conflicts. Returns `None` otherwise.
#[inline]
fn try_resolve_linear(
    recognizer: &mut Recognizer<'_>,
    stack: Stack,
    kind: u16,
    peek: PeekToken<'_>,
    steps: &mut Vec<ParseStep>,
) -> Option<()> {
    // Each stack that shifts `kind`, with the end of its steps in `steps`, and their number.
    let mut candidates = [(stack, 0, 0); MAX_LINEAR_STACKS];
    let mut candidate_count = 0;
    let steps_len = Cell::new(0);
    steps.clear();
    let on_step = &mut |step| {
        steps.push(step);
        steps_len.set(steps.len());
    };
    fast_path::try_shift_linear(recognizer, stack, create_token(kind), on_step, |shifted, step_count| {
        candidates[candidate_count % MAX_LINEAR_STACKS] = (shifted, steps_len.get(), step_count);
        candidate_count += 1;
    })?;
    let (_, steps_end, step_count) = match candidates.get(..candidate_count)? {
        &[only] => only,
        [] => return None,
        candidates => {
            let next = peek(1, &mut |kind| {
                candidates.iter().any(|&(stack, ..)| recognizer.accepts_token(stack, kind))
            });
            let mut selected = None;
            for &candidate in candidates {
                for kind in create_token(next).kinds(recognizer.definition) {
                    if recognizer.accepts_without_glr(candidate.0, kind)? {
                        if selected.is_some() {
                            return None;
                        }
                        selected = Some(candidate);
                        break;
                    }
                }
            }
            selected?
        }
    };
    steps.truncate(steps_end);
    steps.reverse();
    steps.truncate(step_count);
    Some(())
}

/// Resolves the conflict on the graph-structured stack. If `defers_to_end`, it parses all remaining input.
fn resolve_with_graph<'t>(
    recognizer: &mut Recognizer<'t>,
    mut stack: Stack,
    mut kind: u16,
    defers_to_end: bool,
    peek: PeekToken<'_>,
    deferred: &mut DeferredSteps,
) -> GlrOutcome<'t> {
    let mut state = recognizer.take_glr_state();
    let mut heads = recognizer.allocate_heads(stack);
    let mut trace = Vec::new();
    state.forest.reset(heads.end);
    recognizer.rejecting_stacks = None;
    let head = loop {
        let GlrState { graph, forest } = &mut *state;
        let result = graph.step(recognizer, heads.clone(), create_token(kind), forest);
        if deferred.is_traced {
            let live_stacks = match &result {
                StepResult::Shifted(heads) => heads.len() as u16,
                StepResult::Accepted(_) => 1,
                StepResult::Rejected => 0,
            };
            let dead_stacks = graph.dead_stack_count as u16;
            trace.push(ParseStep::GlrLookahead { distance: forest.token_count, live_stacks, dead_stacks });
        }
        match result {
            StepResult::Shifted(new_heads) => {
                stack = recognizer.stack_from_heads(new_heads.clone());
                heads = new_heads;
            }
            StepResult::Accepted(edge) => {
                deferred.steps.push(ParseStep::Accept);
                break edge;
            }
            StepResult::Rejected => {
                recognizer.rejecting_stacks = Some(stack);
                break heads.start;
            }
        }
        if stack.link == NONE && !defers_to_end {
            break heads.start;
        }
        if forest.derivations.len() > MAX_FOREST_SIZE {
            graph.spend_steps(recognizer, MAX_BUDGET + 1, forest.last_production);
        }
        forest.token_count += 1;
        let distance = forest.token_count as usize;
        // The lexer may call `accepts_token`, which needs the GLR state.
        recognizer.glr_state = Some(state);
        kind = peek(distance, &mut |kind| recognizer.accepts_token(stack, kind));
        state = recognizer.take_glr_state();
    };
    if recognizer.step_limit_exceeded_at.is_none() {
        state.forest.collect_steps(recognizer, &mut state.graph, head, &mut deferred.steps);
    }
    let distance = state.forest.token_count as usize;
    recognizer.glr_state = Some(state);
    if let Some((rule, _)) = recognizer.exceeded_step_limit() {
        deferred.steps.clear();
        return GlrOutcome::StepLimitExceeded(rule, distance);
    }
    deferred.steps.extend(trace.into_iter().rev());
    if recognizer.rejecting_stacks.is_some() { GlrOutcome::Rejected(distance) } else { GlrOutcome::Resolved }
}

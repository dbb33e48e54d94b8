//! A push parser that reports each of its steps, for building a tree or a trace.

use super::recognizer::{Recognizer, Stack};
use super::step::{DeferredSteps, GlrOutcome, ParseStep, PeekToken, reduce_on};
use crate::tables::Action;
use alloc::vec::Vec;

/// The reason why `Stepper::push_token` did not shift a token.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum StopReason<'t> {
    /// The token is the end of a valid input.
    Accepted,
    /// The token is a syntax error.
    Rejected,
    /// The GLR step limit was exceeded in the rule with this name, at the token at this distance.
    StepLimitExceeded(&'t str, usize),
}

/// An LR or GLR push parser with one stack and no semantic values.
pub struct Stepper<'t> {
    recognizer: Recognizer<'t>,
    stack: Stack,
    deferred: DeferredSteps,
    /// If `deferred` ends before a token that all GLR stacks reject, the tokens that any of them accepts.
    expected: Option<Vec<u16>>,
}

impl<'t> Stepper<'t> {
    /// Creates a parser whose stack is `entry_state`.
    pub(crate) fn new(mut recognizer: Recognizer<'t>, entry_state: u16) -> Self {
        let stack = recognizer.build_stack(&[entry_state]);
        Self { recognizer, stack, deferred: DeferredSteps::default(), expected: None }
    }

    /// Adds `ParseStep::GlrLookahead` to the reported steps.
    pub fn enable_glr_trace(&mut self) {
        self.deferred.is_traced = true;
    }

    /// Returns whether a token of `kind` is valid next. While a shift is deferred, only its kind is.
    pub fn accepts_token(&mut self, kind: u16) -> bool {
        let next_shift = self.deferred.steps.iter().rev().find_map(|step| match *step {
            ParseStep::Shift { kind, .. } => Some(kind),
            _ => None,
        });
        match (next_shift, &self.expected) {
            (Some(shifted_kind), _) => shifted_kind == kind,
            (None, Some(expected)) => expected.contains(&kind),
            (None, None) => self.recognizer.accepts_token(self.stack, kind),
        }
    }

    /// Performs the steps up to and including the shift of `kind`, and passes each to `on_step`.
    ///
    /// The reductions are not undone if the token is rejected. `peek` is only called at a conflict.
    #[inline]
    pub fn push_token(
        &mut self,
        kind: u16,
        peek: PeekToken<'_>,
        mut on_step: impl FnMut(ParseStep),
    ) -> Result<(), StopReason<'t>> {
        loop {
            let step = match self.deferred.steps.pop() {
                Some(step) => step,
                None => match self.apply_reductions(kind, &mut on_step) {
                    Action::Shift(state) => ParseStep::Shift { kind, state },
                    Action::Accept => ParseStep::Accept,
                    Action::Error => return Err(StopReason::Rejected),
                    Action::Reduce(_) => {
                        self.resolve_conflict(kind, peek)?;
                        continue;
                    }
                },
            };
            on_step(step);
            match step {
                ParseStep::Shift { state, .. } => {
                    self.stack = self.recognizer.push(self.stack, state, 0);
                    return Ok(());
                }
                ParseStep::Reduce { production, .. } => {
                    self.reduce(self.recognizer.definition.lr.production(production));
                }
                ParseStep::Accept => return Err(StopReason::Accepted),
                ParseStep::GlrLookahead { .. } => {}
            }
        }
    }

    /// Performs the reductions on the lookahead `kind`, and returns the result of `reduce_on`.
    #[inline]
    fn apply_reductions(&mut self, kind: u16, on_step: &mut impl FnMut(ParseStep)) -> Action {
        self.expected = None;
        reduce_on(&self.recognizer.definition.lr, self.stack.state, kind, |production, rule_and_length| {
            let state = self.reduce(rule_and_length);
            on_step(ParseStep::Reduce { production, state });
            Some(state)
        })
    }

    /// Fills `deferred` by GLR lookahead from the conflict on `kind`.
    fn resolve_conflict(&mut self, kind: u16, peek: PeekToken<'_>) -> Result<(), StopReason<'t>> {
        let recognizer = &mut self.recognizer;
        let glr = recognizer.glr.ok_or(StopReason::Rejected)?;
        let checkpoint = recognizer.checkpoint();
        let result = match (glr.resolve_conflict)(recognizer, self.stack, kind, peek, &mut self.deferred) {
            GlrOutcome::Resolved => Ok(()),
            GlrOutcome::Rejected(0) => {
                self.deferred.steps.clear();
                Err(StopReason::Rejected)
            }
            GlrOutcome::Rejected(_) => {
                self.expected = recognizer.rejecting_stacks.map(|stacks| recognizer.expected_tokens(stacks));
                Ok(())
            }
            GlrOutcome::StepLimitExceeded(rule, distance) => {
                Err(StopReason::StepLimitExceeded(rule, distance))
            }
        };
        recognizer.rollback(checkpoint);
        result
    }

    /// Replaces the top `length` frames by one for `rule`, and returns the new state.
    #[inline]
    fn reduce(&mut self, (rule, length): (u16, usize)) -> u16 {
        self.stack = self.recognizer.reduce(self.stack, (rule, length), 0);
        // No other stack shares the popped frames.
        self.recognizer.rollback(self.stack.below as usize + 1);
        self.stack.state
    }

    /// Performs panic-mode recovery: pops to a state with a GOTO after which `kind` is valid, and takes
    /// that GOTO. Returns the number of popped frames, the rule, and the new state.
    pub fn recover(&mut self, kind: u16) -> Option<(usize, u16, u16)> {
        let (popped, rule) = self.recognizer.find_recovery_goto(self.stack, kind)?;
        Some((popped, rule, self.reduce((rule, popped))))
    }
}

//! LR and GLR parsing without semantic values. Context-aware scanning, recovery, completion, the lossless
//! tree and the command's traces all use it.

mod glr;
mod glr_state;
mod lookahead_correction;
mod panic_mode;
mod recognizer;
mod source_tokens;
mod step;
mod stepper;

pub(crate) use glr::{GLR_HOOKS, resolve_conflict};
pub(crate) use lookahead_correction::{LookaheadCorrection, StateStack};
pub(crate) use recognizer::{GlrHooks, HANGING_INDENT, Recognizer, Stack};
pub use step::ParseStep;
pub(crate) use step::{DeferredSteps, GlrOutcome};
pub use stepper::{Stepper, StopReason};

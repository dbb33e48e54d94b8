//! Errors of actions that carry their own span.

use super::{Cause, Error};
use crate::Span;
use alloc::{boxed::Box, sync::Arc};
use core::fmt;

#[derive(Debug)]
struct SpannedError {
    span: Span,
    cause: Arc<Cause>,
}

impl fmt::Display for SpannedError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.cause.fmt(f)
    }
}

impl core::error::Error for SpannedError {}

/// Wraps the `error` of a `=>?` action, so that it is reported at `span` and not at the whole alternative.
///
/// The span is clamped to the input and widened to character boundaries. A reversed span becomes empty.
pub fn error_at(
    span: Span,
    error: impl Into<Box<dyn core::error::Error + Send + Sync>>,
) -> Box<dyn core::error::Error + Send + Sync> {
    Box::new(SpannedError { span, cause: error.into().into() })
}

impl Error {
    /// Makes all spans relative to `full_text`, in which the parsed text starts at `offset`, and applies
    /// the span of an `error_at`.
    pub(crate) fn resolve_spans(&mut self, full_text: &str, offset: usize) {
        for label in self.diagnosis.iter_mut().chain(&mut self.related) {
            label.span = label.span.shifted_by(offset);
        }
        for suggestion in &mut self.suggestions {
            suggestion.span = suggestion.span.shifted_by(offset);
        }
        self.span = self.span.shifted_by(offset);
        while let Some(spanned) = self.cause.as_deref().and_then(<Cause>::downcast_ref::<SpannedError>) {
            self.span = spanned.span.clamped_to(full_text);
            self.cause = Some(spanned.cause.clone());
        }
    }
}

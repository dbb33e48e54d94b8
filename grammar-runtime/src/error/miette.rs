//! Implements `miette::Diagnostic` for the error types.

use super::{Error, Errors};
use alloc::boxed::Box;
use miette::{Diagnostic, LabeledSpan};

impl Diagnostic for Error {
    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        // miette draws no caret past the end of the text, so the last character gets it.
        let start = self.span.start - usize::from(self.final_char_len);
        let primary = LabeledSpan::new_primary_with_span(None, start..self.span.end);
        let labels = self.diagnosis.iter().chain(&self.related);
        let secondary = labels.map(|label| LabeledSpan::at(label.span.range(), &label.text));
        Some(Box::new([primary].into_iter().chain(secondary)))
    }
}

impl Diagnostic for Errors {
    fn related<'a>(&'a self) -> Option<Box<dyn Iterator<Item = &'a dyn Diagnostic> + 'a>> {
        Some(Box::new(self.iter().map(|error| error as &dyn Diagnostic)))
    }
}

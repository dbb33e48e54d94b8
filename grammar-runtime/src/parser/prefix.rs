//! Finds the longest prefix of a text that the start rule matches.

use crate::lr::{Recognizer, Stack};
use crate::recovery::ParseInput;
use crate::span::{Span, content_start};
use crate::tables::END;
use alloc::vec::Vec;

/// A viable prefix of the input.
struct Prefix {
    stack: Stack,
    span: Span,
    /// Whether its last token is not a layout token, so that a NEWLINE may follow.
    is_line_open: bool,
}

impl ParseInput<'_> {
    /// Returns the span of the longest token sequence at the start of the text that is a sentence.
    pub fn longest_prefix(&self) -> Option<Span> {
        if self.is_too_large() {
            return None;
        }
        let definition = self.definition;
        let mut recognizer = self.create_recognizer();
        let mut lexer = self.create_lexer();
        let mut external_tokens = self.external_tokens.as_ref().map(|tokens| tokens.parsed.iter());
        let mut previous_end = content_start(self.text);
        let mut stack = recognizer.build_stack(&[self.entry_state]);
        let mut span = Span { start: previous_end, end: previous_end };
        let mut prefixes = Vec::from([Prefix { stack, span, is_line_open: false }]);
        loop {
            let accepts = &mut |kind| recognizer.accepts_token(stack, kind);
            let (start, (kind, end)) = match external_tokens.as_mut().and_then(Iterator::next) {
                Some(token) => (
                    token.span().start,
                    (definition.resolve_soft_keyword(token.kind, accepts), token.span().end),
                ),
                None => lexer.next_in_context(previous_end, accepts, |_, _| {}),
            };
            let Some(shifted) = recognizer.shift(stack, kind).filter(|_| kind != END) else { break };
            stack = shifted;
            previous_end = end;
            if start < end {
                span = Span { start: if span.start == span.end { start } else { span.start }, end };
            }
            prefixes.push(Prefix { stack, span, is_line_open: !definition.is_layout(kind) });
        }
        let longest = prefixes.iter().rfind(|prefix| is_sentence(&mut recognizer, prefix))?;
        Some(longest.span.shifted_by(self.offset))
    }
}

/// Returns whether the input could end after `prefix`, given the NEWLINE and DEDENTs that its end implies.
fn is_sentence(recognizer: &mut Recognizer<'_>, prefix: &Prefix) -> bool {
    let mut stack = prefix.stack;
    if let Some(layout) = recognizer.definition.layout
        && !recognizer.accepts_token(stack, END)
    {
        let mut try_shift = |stack, kind| {
            if recognizer.accepts_token(stack, kind) { recognizer.shift(stack, kind) } else { None }
        };
        stack = try_shift(stack, layout.newline).filter(|_| prefix.is_line_open).unwrap_or(stack);
        // A grammar may accept any number of DEDENTs, but no more blocks are open than there are frames.
        let max_dedents = if layout.dedent == END { 0 } else { stack.below.wrapping_add(1) };
        for _ in 0..max_dedents {
            let Some(shifted) = try_shift(stack, layout.dedent) else { break };
            stack = shifted;
        }
    }
    recognizer.accepts_token(stack, END)
}

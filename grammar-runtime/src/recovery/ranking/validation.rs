//! Validates a repair by applying it to the text, and lexing and parsing the result.
//!
//! A candidate edits tokens, and its text may lex differently: two punctuation tokens merge, the indentation of a
//! line changes, or a string is invalid.

use super::candidate::Candidate;
use crate::Repair;
use crate::recovery::simulation::lexeme::Configuration;
use crate::recovery::simulation::simulator::Simulator;
use crate::tables::END;
use alloc::string::String;

/// The number of bytes after the last compared token that the lexer can see.
const LOOKAHEAD_BYTES: usize = 1 << 10;

/// A buffer for the repaired text. Its unchanged prefix is reused, so that all validations together take linear time.
#[derive(Default)]
pub(crate) struct RepairValidator {
    text: String,
    /// The length of the prefix of `text` that equals the input.
    unchanged_len: usize,
}

impl RepairValidator {
    /// Returns true if the text with `repair` parses like `candidate`, until past both the edits and the error.
    /// `history` ends at the error. Always true under an external lexer, which cannot be run again.
    pub(super) fn validate_repair(
        &mut self,
        simulator: &mut Simulator<'_>,
        history: &[Configuration],
        candidate: &Candidate,
        Repair { span, replacement }: &Repair,
    ) -> bool {
        if simulator.external_tokens.is_some() {
            return true;
        }
        // Inserted text may merge with the tokens before it, so lexing starts two tokens earlier.
        let first = &candidate.edits[0].from;
        let earlier =
            &history[..history.partition_point(|config| config.cursor.offset < first.cursor.offset)];
        let start = earlier.get(earlier.len().saturating_sub(2)).unwrap_or(first);
        let error = &history[history.len() - 1];
        // A candidate stops before the error if an unterminated string had hidden an earlier error.
        let stops_early = candidate.stop_position.is_some_and(|stop| stop < error.cursor.offset);
        let error_offset = if stops_early { 0 } else { simulator.peek_lexeme(error).token.start };
        let Some((target, reaches_end)) =
            find_target(simulator, candidate, error_offset.max(span.end as u32))
        else {
            return false;
        };
        let target_offset = target.cursor.offset as usize;
        if !start.cursor.lexer_state.is_independent_of(span.start) || target_offset < span.end && !reaches_end
        {
            return false;
        }

        let text = simulator.text;
        let reused_len = self.unchanged_len.min(span.start);
        let copy_end =
            if reaches_end { text.len() } else { text.floor_char_boundary(target_offset + LOOKAHEAD_BYTES) };
        self.text.truncate(reused_len);
        self.text.extend([&text[reused_len..span.start], replacement, &text[span.end..copy_end]]);
        self.unchanged_len = span.start;
        simulator.recognizer.step_count += (copy_end - span.start) / 64;

        let end =
            if reaches_end { usize::MAX } else { target_offset - span.end + span.start + replacement.len() };
        let Simulator { lexer, recognizer, is_prefix, .. } = simulator;
        lexer.with_text(&self.text, |lexer| {
            let mut stack = start.stack;
            let mut offset = start.cursor.offset as usize;
            lexer.restore(start.cursor.lexer_state);
            while offset < end {
                let (token_start, (kind, token_end)) = lexer.next_in_context(
                    offset,
                    &mut |kind| recognizer.accepts_token(stack, kind),
                    |_, _| {},
                );
                if *is_prefix && token_start == lexer.text.len() {
                    return reaches_end;
                }
                let Some(next) = recognizer.shift(stack, kind) else { return false };
                if kind == END {
                    return reaches_end;
                }
                stack = next;
                offset = token_end;
            }
            offset == end
                && recognizer.are_stacks_equal(stack, target.stack, usize::MAX)
                && lexer.has_same_nesting(target.cursor.lexer_state)
        })
    }
}

/// Returns the configuration of `candidate` after two non-empty tokens that end past `offset`, or after one if the
/// second is rejected, and whether the input is accepted first. Returns `None` if it parses no such token.
fn find_target(
    simulator: &mut Simulator<'_>,
    candidate: &Candidate,
    offset: u32,
) -> Option<(Configuration, bool)> {
    let mut config = candidate.last_edit().to;
    let mut target = config;
    let mut token_count = 0;
    while token_count < 2 {
        let lexeme = simulator.peek_lexeme(&config);
        let Some(next) = simulator.shift_lexeme(&config, &lexeme) else { break };
        if lexeme.token.kind == END {
            return Some((config, true));
        }
        config = next;
        if lexeme.token.start < lexeme.token.end {
            target = next;
            token_count += u32::from(lexeme.token.end > offset);
        }
    }
    (token_count > 0).then_some((target, false))
}

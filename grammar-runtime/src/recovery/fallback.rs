//! Skips input when the search finds no repair: by panic mode, or to the end of the input.

use super::MIN_PARSED_TOKENS;
use super::candidates::edit::{Edit, EditKind};
use super::simulation::continuation::compute_continuation;
use super::simulation::lexeme::Configuration;
use super::simulation::simulator::Simulator;
use crate::Span;
use crate::tables::END;
use alloc::{vec, vec::Vec};

/// Creates the edit that deletes the tokens between `from` and `to`.
fn create_skip_edit(
    simulator: &mut Simulator<'_>,
    from: &Configuration,
    to: Configuration,
    kind: EditKind,
) -> Edit {
    let mut edit = Edit::empty(from, to, kind);
    if edit.deleted_count() > 0 {
        edit.span =
            Span { start: simulator.peek_lexeme(from).token.start as usize, end: to.cursor.offset as usize };
    }
    edit
}

/// Runs panic mode from the error at `from`: skips to a token that is valid, either directly or after the GOTO that
/// `Recognizer::find_recovery_goto` selects, and from which `MIN_PARSED_TOKENS` parse. Skips to the end of the input
/// if there is none, or once the step count exceeds `step_limit`.
pub(super) fn synchronize(
    simulator: &mut Simulator<'_>,
    from: &Configuration,
    step_limit: usize,
) -> Option<Edit> {
    // By token kind, whether it is known to have no recovery GOTO.
    let mut is_unrecoverable: Vec<bool> = vec![false; usize::from(simulator.definition.first_skip)];
    let mut config = *from;
    while simulator.recognizer.step_count <= step_limit {
        let lexeme = simulator.peek_lexeme(&config);
        let lookahead = lexeme.token.kind;
        if lookahead == END {
            break;
        }
        if !is_unrecoverable[usize::from(lookahead)] {
            let checkpoint = simulator.recognizer.checkpoint();
            if let Some(stack) =
                simulator.recognizer.synchronize_stack(from.stack, lookahead, lexeme.token.start)
            {
                let to = Configuration { stack, ..config };
                // The parser repeats the pop from the token alone, so the new context must not change the token.
                if simulator.peek_lexeme(&to).token.kind == lookahead
                    && simulator.count_parsed_tokens(to, MIN_PARSED_TOKENS) == MIN_PARSED_TOKENS
                {
                    return Some(create_skip_edit(simulator, from, to, EditKind::Panic { lookahead }));
                }
            } else {
                is_unrecoverable[usize::from(lookahead)] = true;
            }
            simulator.recognizer.rollback(checkpoint);
        }
        config = simulator.delete_lexeme(&config, &lexeme);
        simulator.recognizer.step_count += 1;
    }
    skip_to_end(simulator, from)
}

/// Skips the rest of the input, and inserts the continuation. Returns `None` if `END` is still rejected.
pub(super) fn skip_to_end(simulator: &mut Simulator<'_>, from: &Configuration) -> Option<Edit> {
    let mut cursor = from.cursor;
    while let lexeme = simulator.peek_lexeme_at(&cursor, None)
        && lexeme.token.kind != END
    {
        cursor = lexeme.after;
    }
    let mut edit = create_skip_edit(simulator, from, Configuration { cursor, ..*from }, EditKind::SkipToEnd);
    let max_tokens = if simulator.is_prefix { 0 } else { usize::MAX };
    for (token, config) in compute_continuation(simulator, &edit.to, max_tokens) {
        edit.inserted.push(token);
        // The lexer state stays unchanged, since a change could produce another token.
        edit.to.stack = config.stack;
    }
    simulator.accepts_next_token(edit.to).then_some(edit)
}

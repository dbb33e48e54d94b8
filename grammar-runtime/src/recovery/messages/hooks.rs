//! The messages about lexer modes, layout, contextual tokens and scan functions.
//!
//! Only a grammar with one of these features references `MESSAGE_HOOKS`, so no other grammar links them.

use super::expected::format_token_name;
use super::unexpected::{ErrorBuilder, KnownContext, MessageHooks};
use crate::error::{Label, quote_text};
use crate::lexer::{LexError, LexerState, is_quote};
use crate::recovery::simulation::lexeme::{Configuration, Cursor, Lexeme};
use crate::recovery::simulation::simulator::Simulator;
use crate::tables::token_flags::ADJACENT;
use crate::tables::{END, INVALID, ModeChange, Pattern};
use crate::{Error, ErrorKind, Span};
use alloc::{format, string::String};

/// The number of stack frames that are searched for the token that pushed a lexer mode.
const MAX_MODE_DEPTH: usize = 16;

/// The only instance of `MessageHooks`.
pub(crate) static MESSAGE_HOOKS: MessageHooks = MessageHooks {
    find_unterminated: |simulator, configs| {
        configs.iter().find_map(|config| simulator.find_unterminated(config))
    },
    build_lexical_error,
    explain_mismatch,
    to_lowercase: str::to_lowercase,
};

/// Builds the error if an optional lexer feature causes it.
fn build_lexical_error(builder: &mut ErrorBuilder<'_, '_>, known: KnownContext) -> Option<Error> {
    if let Some((lex_error, span)) = builder.unterminated {
        let mut error = builder.build_malformed_token_error(lex_error, span)?;
        // The text before the invalid character may be valid tokens, so the error is at that character.
        if let Some(label) = error.related.take() {
            error.span = label.span;
            error.message = format!("{}: {}", error.message, label.text);
        }
        return Some(error);
    }
    let mut span = builder.lexeme.token.span();
    let message = match builder.lexeme.error {
        None if known == KnownContext::OpenStrings => return build_open_string_error(builder),
        None | Some(LexError::Unterminated { .. } | LexError::Malformed { .. }) => return None,
        Some(LexError::InvalidScanLength { token, opening_end, length }) => {
            span.end = opening_end;
            let name = builder.simulator.definition.token(token).name();
            format!(
                "the scan function of {name} returned {length}, which is no character boundary in the rest of the input"
            )
        }
        Some(LexError::NotAdjacent { .. }) => {
            format!("no space may come before {}", quote_text(builder.simulator.text_of(builder.lexeme)))
        }
        Some(LexError::Indentation { is_mixed: true }) => {
            "this line's indentation mixes tabs and spaces unlike the lines before it".into()
        }
        Some(LexError::Indentation { .. }) => "this line's indentation matches no open level".into(),
    };
    Some(Error::new(ErrorKind::InvalidToken, span, message))
}

/// If the rejected text, formatted as `found`, matches an expected token, explains why it was not lexed as that token.
fn explain_mismatch(
    ErrorBuilder { simulator, lexeme, expected, .. }: &mut ErrorBuilder<'_, '_>,
    found: &str,
) -> Option<String> {
    let definition = simulator.definition;
    let info = definition.token(lexeme.token.kind);
    // The grammar excludes this keyword from the expected name with `-`.
    let is_fallback_alias =
        |&kind: &u16| definition.token(kind).name == definition.token(info.fallback_token).name;
    if info.fallback_token != END && expected.iter().any(is_fallback_alias) {
        return Some(format!("but {found} cannot be a name here"));
    }
    let Span { start, end } = lexeme.token.span();
    simulator.lexer.restore(lexeme.lexer_state);
    if simulator.external_tokens.is_some() || start == end {
        return None;
    }
    let (kind, matching_mode) = expected
        .iter()
        .find_map(|&kind| Some((kind, simulator.lexer.find_matching_mode(kind, start, end)?)))?;
    let mode = lexeme.lexer_state.mode();
    if matching_mode != mode {
        let mode_name = definition.dfas[usize::from(mode)].mode_name;
        Some(format!("but {found} is not that in the lexer's mode `{mode_name}`"))
    } else if definition.token(kind).has_flag(ADJACENT) {
        Some(format!("but a space comes before {found}"))
    } else if info.has_flag(ADJACENT) {
        Some(format!("but {found} touches the token before it"))
    } else if lexeme.token.kind == INVALID {
        None
    } else {
        Some(format!("but {found} is read as {}", format_token_name(definition, lexeme.token.kind)))
    }
}

/// Builds the error "unterminated string" at `opening_quote`.
pub(super) fn build_unterminated_string_error(opening_quote: Span) -> Error {
    Error::new(ErrorKind::Unterminated, opening_quote, "unterminated string".into())
}

/// Builds the error for an input that ends in a lexer mode that a quote has pushed.
fn build_open_string_error(
    ErrorBuilder { simulator, config, lexeme, .. }: &mut ErrorBuilder<'_, '_>,
) -> Option<Error> {
    if lexeme.token.kind != END {
        return None;
    }
    let opening = find_mode_push(simulator, config)
        .filter(|opening| simulator.text_of(opening).bytes().any(is_quote))?;
    let related = Some(Label { span: lexeme.token.span(), text: "the input ends here".into() });
    Some(Error { is_incomplete: true, related, ..build_unterminated_string_error(opening.token.span()) })
}

/// Returns the token that pushed the lexer mode of `config`, if it is still a frame of the stack.
pub(super) fn find_mode_push(simulator: &mut Simulator<'_>, config: &Configuration) -> Option<Lexeme> {
    let mode = config.cursor.lexer_state.mode();
    let pushes_mode =
        |pattern: &&Pattern| matches!(pattern.mode_change, ModeChange::Push(pushed) if pushed == mode);
    let push_patterns = simulator.definition.patterns.iter().filter(pushes_mode);
    let mut frame_end = config.cursor.offset;
    for depth in 0..MAX_MODE_DEPTH {
        let frame_start = simulator.recognizer.pop(config.stack, depth).start;
        for pattern in push_patterns.clone() {
            let cursor = Cursor {
                offset: frame_start,
                index: 1,
                indent: 0,
                lexer_state: LexerState::in_mode(pattern.mode),
            };
            let lexeme = simulator.peek_lexeme_at(&cursor, None);
            // A reduced rule may begin with the same token, so the frame must contain nothing else.
            let rest = simulator.text.get(lexeme.token.end as usize..frame_end as usize);
            if lexeme.token.kind == pattern.token && rest.is_some_and(|rest| rest.trim_ascii().is_empty()) {
                return Some(lexeme);
            }
        }
        frame_end = frame_start;
    }
    None
}

//! Generates edits that change the indentation of a line, in a grammar with INDENT and DEDENT tokens.

use super::cost;
use super::edit::{Edit, EditKind};
use super::tokens::EditGenerator;
use crate::Span;
use crate::recovery::simulation::lexeme::Configuration;
use crate::tables::END;
use alloc::vec::Vec;

/// The number of bytes on each side of a line that are searched for other indentations.
const SEARCH_RADIUS: usize = 1 << 12;
/// The maximum number of distinct indentations that are tried.
const MAX_INDENTATIONS: usize = 8;

/// Returns the spaces and tabs in `text` from `offset` on.
pub(super) fn leading_whitespace(text: &str, offset: usize) -> &str {
    let rest = &text[offset..];
    &rest[..rest.len() - rest.trim_start_matches([' ', '\t']).len()]
}

impl EditGenerator<'_, '_> {
    /// Tries the indentations of nearby lines, and none, on the line that starts after `config`.
    pub fn generate_indentation_edits(&mut self, config: &Configuration) {
        let text = self.simulator.text;
        let Some(layout) = self.simulator.definition.layout else { return };
        let is_line_start = config.index() == 0 || config.last_token().kind == layout.newline;
        if layout.indent == END || self.simulator.external_tokens.is_some() || !is_line_start {
            return;
        }
        let mut lexeme = self.simulator.peek_lexeme_at(&config.cursor, None);
        while lexeme.token.start == lexeme.token.end {
            if lexeme.token.kind == END {
                return;
            }
            lexeme = self.simulator.peek_lexeme_at(&lexeme.after, None);
        }
        let token_start = lexeme.token.start as usize;
        let previous_end = config.cursor.offset as usize;
        let line_start =
            previous_end + text[previous_end..token_start].rfind('\n').map_or(0, |newline| newline + 1);
        let old = leading_whitespace(text, line_start);

        let start = text.floor_char_boundary(line_start.saturating_sub(SEARCH_RADIUS));
        let end = text.floor_char_boundary(token_start + SEARCH_RADIUS);
        let earlier_lines =
            text[start..line_start].rmatch_indices('\n').map(|(newline, _)| start + newline + 1);
        let later_lines =
            text[token_start..end].match_indices('\n').map(|(newline, _)| token_start + newline + 1);
        let references =
            earlier_lines.chain((start == 0).then_some(0)).chain(later_lines.take(2)).chain([token_start]);
        let mut tried: Vec<&str> = Vec::new();
        for reference_line in references {
            let new = leading_whitespace(text, reference_line);
            let is_blank = text[reference_line + new.len()..].starts_with(['\r', '\n']);
            if is_blank || new == old || tried.contains(&new) || tried.len() == MAX_INDENTATIONS {
                continue;
            }
            tried.push(new);
            let mut to = *config;
            to.cursor.lexer_state =
                config.cursor.lexer_state.with_indentation_of(reference_line, token_start);
            let span = Span { start: line_start, end: line_start + old.len() };
            let edit = Edit::new(config, to, span, EditKind::Reindent { reference_line });
            let column_count = new.len().abs_diff(old.len()) as f32;
            self.push_if_viable(edit, cost::WRONG_INDENTATION + cost::PER_COLUMN * column_count);
        }
    }
}

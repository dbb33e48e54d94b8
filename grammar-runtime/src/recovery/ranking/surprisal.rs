//! Scores a sequence of edits with the n-gram model of the input.

use crate::recovery::candidates::cost;
use crate::recovery::candidates::edit::{Edit, EditKind};
use crate::recovery::candidates::ngram::NgramModel;
use crate::recovery::simulation::lexeme::{Gap, TokenFeatures};
use crate::recovery::simulation::simulator::Simulator;
use crate::tables::END;
use crate::tables::token_flags::{NON_INITIAL, SEPARATOR};
use alloc::vec::Vec;

/// Returns the surprisal of the tokens with `edits` minus that without them. A deleted token was still typed, so its
/// unigram surprisal is added. Sets the `gap` of the last edit to the likeliest one.
pub(crate) fn compute_surprisal_delta(
    simulator: &mut Simulator<'_>,
    model: &mut NgramModel,
    edits: &mut [Edit],
) -> f32 {
    let start = edits[0].from;
    let mut cursor = start.cursor;
    let mut edited: Vec<TokenFeatures> = Vec::new();
    // The tokens that complete a line are arbitrary, so this prefix of `edited` is not scored.
    let mut unscored_len = 0;
    let mut deleted_cost = 0.0;
    let mut net_deleted_count = 0;
    for edit in edits.iter() {
        while cursor.index < edit.from.index() {
            edited.push(simulator.next_lexeme(&mut cursor).features);
        }
        if edit.deleted_count() > 0 && !edit.is_retokenization() {
            let deleted = simulator.peek_lexeme_at(&edit.from.cursor, None).features;
            deleted_cost += cost::DELETED_TOKEN_WEIGHT * model.compute_unigram_surprisal(deleted);
        }
        let template = TokenFeatures { gap: edit.gap, ..TokenFeatures::default() };
        edited.extend(edit.inserted.iter().map(|token| TokenFeatures { kind: token.kind, ..template }));
        unscored_len = if edit.kind == EditKind::CompleteLine { edited.len() } else { 0 };
        net_deleted_count += (edit.deleted_count() as usize).saturating_sub(edit.inserted.len());
        cursor = edit.to.cursor;
    }
    let next_index = edited.len();
    edited.extend([simulator.next_lexeme(&mut cursor).features, simulator.next_lexeme(&mut cursor).features]);

    let mut original = Vec::new();
    let mut original_cursor = start.cursor;
    // The length limit keeps an edit that turns tokens into a string from saving their surprisal.
    while simulator.position_of(&original_cursor) < simulator.position_of(&cursor)
        && original.len() < edited.len() + net_deleted_count
        || original.len() < 2
    {
        original.push(simulator.next_lexeme(&mut original_cursor).features);
        if let [.., TokenFeatures { kind: END, .. }, TokenFeatures { kind: END, .. }] = original[..] {
            break;
        }
    }
    for tokens in [&mut original, &mut edited] {
        if let Some(end) = tokens.iter().position(|token| token.kind == END) {
            tokens.truncate(end + 1);
        }
    }
    simulator.recognizer.step_count += 4 * (original.len() + edited.len());

    // The region that is scored is held out of the training data.
    model.update_counts(start.previous, &original, -1);
    let last_edit = &mut edits[edits.len() - 1];
    let mut bits = select_gaps(simulator, model, start.previous, &mut edited, next_index, last_edit);
    bits -= model.compute_surprisal(start.previous, &edited[..unscored_len])
        + model.compute_surprisal(start.previous, &original);
    model.update_counts(start.previous, &original, 1);
    bits + deleted_cost
}

/// Returns the lowest surprisal of `tokens` over the possible gaps around `edit`, and stores the best in `edit.gap`.
/// `tokens[next_index]` is the token after `edit`. An inserted token may be adjacent to either neighbour, and a
/// deleted token leaves its line break.
fn select_gaps(
    simulator: &mut Simulator<'_>,
    model: &NgramModel,
    previous: [TokenFeatures; 2],
    tokens: &mut [TokenFeatures],
    next_index: usize,
    edit: &mut Edit,
) -> f32 {
    let Some(gap) = tokens.get(next_index).map(|next| next.gap) else {
        return model.compute_surprisal(previous, tokens);
    };
    if edit.kind == EditKind::Delete
        && simulator.peek_lexeme_at(&edit.from.cursor, None).features.gap == Gap::LineBreak
    {
        tokens[next_index].gap = Gap::LineBreak;
    }
    let mut best = model.compute_surprisal(previous, tokens);
    let other_gap = match (edit.kind, edit.gap) {
        (EditKind::Insert, Gap::Empty | Gap::Space) if gap != Gap::Empty => Gap::Empty,
        (EditKind::Insert, Gap::Empty) => Gap::Space,
        _ => return best,
    };
    let is_non_initial = edit
        .first_inserted()
        .is_some_and(|kind| simulator.definition.token(kind).has_flag(NON_INITIAL | SEPARATOR));
    let move_cost = if is_non_initial && gap == Gap::LineBreak {
        cost::INSERTED_AT_LINE_START
    } else {
        cost::INSERTED_AFTER_GAP
    };
    for gap_after in [other_gap, Gap::Space] {
        tokens[next_index - 1].gap = gap;
        tokens[next_index].gap = gap_after;
        let bits = model.compute_surprisal(previous, tokens) + move_cost;
        if bits < best {
            best = bits;
            edit.gap = gap;
        }
    }
    best
}

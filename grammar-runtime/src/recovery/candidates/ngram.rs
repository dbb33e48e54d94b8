//! A token trigram model with interpolated smoothing, trained on the input around the error.
//!
//! It predicts each token and the gap before it, and measures the surprisal of a token sequence in bits.

use super::cost;
use crate::recovery::simulation::lexeme::{Cursor, Gap, TokenFeatures};
use crate::recovery::simulation::simulator::Simulator;
use crate::tables::END;
use alloc::{vec, vec::Vec};
use core::ops::Range;

/// The number of tokens that a model is trained on.
const TRAINING_TOKENS: usize = 2_000;
/// The pseudocount that a shorter context's estimate has in a longer context.
const SMOOTHING: f32 = 3.0;

/// N-gram counts in a hash table without keys. Collisions are rare, and only add noise.
pub(crate) struct NgramModel {
    counts: Vec<i16>,
    /// The number of outcomes: each token kind, with and without a line break before it.
    outcome_count: f32,
    text_hashes: Vec<u32>,
    /// The indices of the training tokens. It ends at `u32::MAX` if they reach the end of the input.
    pub token_range: Range<u32>,
}

/// Approximates the base-2 logarithm, which `core` lacks, to within 0.01 and identically on every platform.
pub(crate) fn approximate_log2(value: f32) -> f32 {
    let fraction = f32::from_bits(value.to_bits() & 0x007f_ffff | 0x3f80_0000) - 1.0;
    (value.to_bits() >> 23) as f32 - 127.0 + fraction + 0.345 * fraction * (1.0 - fraction)
}

/// Converts a cost to an unnormalized probability: 2 to the power of `-bits`, to within 10%.
pub(crate) fn cost_to_weight(bits: f32) -> f32 {
    f32::from_bits(((127.0 - bits.clamp(-60.0, 60.0)) * 8_388_608.0) as u32)
}

/// Returns the `(context, outcome)` pairs of `next`: unigram, bigram, trigram, and bigram on the text of `last`,
/// followed by two pairs that predict only the gap.
fn compute_keys([second_last, last]: [TokenFeatures; 2], next: TokenFeatures) -> [(u64, u64); 6] {
    let encode = |token: TokenFeatures| u64::from(token.kind) << 1 | u64::from(token.gap == Gap::LineBreak);
    let last_kind = u64::from(last.kind);
    [
        (0, encode(next)),
        (1 | last_kind << 3, encode(next)),
        (2 | encode(last) << 3 | u64::from(second_last.kind) << 20, encode(next)),
        (3 | u64::from(last.text_hash) << 3, encode(next)),
        (4 | last_kind << 3 | u64::from(next.gap == Gap::LineBreak) << 40, next.gap as u64),
        (5 | last_kind << 3 | encode(next) << 20, next.gap as u64),
    ]
}

impl NgramModel {
    /// Trains a model on the tokens from `cursor` on. `previous` holds the two tokens before it.
    pub fn train(
        simulator: &mut Simulator<'_>,
        mut cursor: Cursor,
        mut previous: [TokenFeatures; 2],
    ) -> Self {
        let table_size = (32 * (simulator.text.len() - cursor.offset as usize).min(1 << 10)).max(1 << 12);
        let mut model = Self {
            counts: vec![0; table_size.next_power_of_two()],
            outcome_count: 2.0 * f32::from(simulator.definition.first_skip),
            text_hashes: Vec::with_capacity(TRAINING_TOKENS),
            token_range: cursor.index..u32::MAX,
        };
        for _ in 0..TRAINING_TOKENS {
            let (lexeme, _) = simulator.lex_token(&cursor, None, &mut |_| {});
            model.update_counts(previous, &[lexeme.features], 1);
            model.text_hashes.push(lexeme.features.text_hash);
            if lexeme.token.kind == END {
                return model;
            }
            cursor = lexeme.after;
            previous = [previous[1], lexeme.features];
        }
        simulator.recognizer.step_count += TRAINING_TOKENS;
        model.token_range.end = cursor.index;
        model
    }

    /// Hashes a pair to an index of `counts`. `outcome` is offset by 1, and 0 stands for the context's total.
    fn compute_slot(&self, context: u64, outcome: u64) -> usize {
        let mixed = (context ^ outcome << 44).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9).rotate_left(16) as usize
            & (self.counts.len() - 1)
    }

    fn get_count(&self, context: u64, outcome: u64) -> f32 {
        f32::from(self.counts[self.compute_slot(context, outcome)].max(0))
    }

    /// Adds `delta` to the count of every n-gram that ends in one of `tokens`.
    pub fn update_counts(&mut self, mut previous: [TokenFeatures; 2], tokens: &[TokenFeatures], delta: i16) {
        for &token in tokens {
            for (context, outcome) in compute_keys(previous, token) {
                for slot in [self.compute_slot(context, 0), self.compute_slot(context, outcome + 1)] {
                    self.counts[slot] = self.counts[slot].wrapping_add(delta);
                }
            }
            previous = [previous[1], token];
        }
    }

    /// Returns the number of training tokens with `text_hash`.
    pub fn count_occurrences(&self, text_hash: u32) -> usize {
        self.text_hashes.iter().filter(|&&other| other == text_hash).count()
    }

    /// Estimates a probability from `prior` and each of `keys` in turn. The estimate so far counts as
    /// `pseudocount` observations in the next context.
    fn estimate_probability(&self, keys: &[(u64, u64)], prior: f32, pseudocount: f32) -> f32 {
        keys.iter().fold(prior, |estimate, &(context, outcome)| {
            let total = self.get_count(context, 0);
            (self.get_count(context, outcome + 1).min(total) + pseudocount * estimate) / (total + pseudocount)
        })
    }

    fn estimate_unigram_probability(&self, key: (u64, u64)) -> f32 {
        self.estimate_probability(&[key], 1.0 / self.outcome_count, self.outcome_count)
    }

    /// Returns the surprisal of `token` without a context, in bits.
    pub fn compute_unigram_surprisal(&self, token: TokenFeatures) -> f32 {
        -approximate_log2(self.estimate_unigram_probability(compute_keys(Default::default(), token)[0]))
    }

    /// Returns the surprisal of `tokens` and their gaps after `previous`, weighted as a cost.
    pub fn compute_surprisal(&self, mut previous: [TokenFeatures; 2], tokens: &[TokenFeatures]) -> f32 {
        let mut bits = 0.0;
        for &token in tokens {
            let keys = compute_keys(previous, token);
            let unigram = self.estimate_unigram_probability(keys[0]);
            let token_keys = if previous[1].text_hash == 0 { &keys[1..3] } else { &keys[1..4] };
            bits -= cost::NGRAM_WEIGHT
                * approximate_log2(self.estimate_probability(token_keys, unigram, SMOOTHING));
            if token.gap != Gap::LineBreak {
                bits -= cost::GAP_WEIGHT
                    * approximate_log2(1.5 * self.estimate_probability(&keys[4..], 0.5, SMOOTHING));
            }
            previous = [previous[1], token];
        }
        bits
    }
}

//! Branchless keyword lookup by perfect hashing. A branch on the keyword would often be mispredicted.

use super::scan::chunk_at;
use core::hint::select_unpredictable;

#[derive(Clone, Copy)]
struct Entry {
    /// The bytes of the keyword, little-endian.
    word: u64,
    length: u32,
    code: u32,
}

/// A perfect hash table of `COUNT` keywords, with a multiplicative hash function.
///
/// If `SLOTS` is `COUNT² / 4`, about one multiplier in eight has no collision.
pub struct KeywordTable<const COUNT: usize, const SLOTS: usize> {
    multiplier: u64,
    /// For each slot, an index in `entries`.
    indices: [u8; SLOTS],
    entries: [Entry; COUNT],
}

/// Packs up to eight bytes into a little-endian word.
const fn pack_word(mut text: &[u8]) -> u64 {
    let mut word = 0;
    while let [rest @ .., last] = text {
        word = word << 8 | *last as u64;
        text = rest;
    }
    word
}

/// Loads `bytes[offset..]`, which is shorter than eight bytes, as a little-endian word.
#[cfg_attr(not(debug_assertions), inline(always))]
fn load_partial_word(bytes: &[u8], offset: usize) -> u64 {
    let rest = bytes.get(offset..).unwrap_or_default();
    let half = |half: &[u8; 4]| u64::from(u32::from_le_bytes(*half));
    let byte = |index: usize| u64::from(rest[index]) << (8 * index);
    // The loads overlap, so that no loop is needed.
    match rest.first_chunk().zip(rest.last_chunk()) {
        Some((first, last)) => half(first) | half(last) << (8 * (rest.len() - 4)),
        None if rest.is_empty() => 0,
        None => byte(0) | byte(rest.len() / 2) | byte(rest.len() - 1),
    }
}

impl<const COUNT: usize, const SLOTS: usize> KeywordTable<COUNT, SLOTS> {
    /// Builds the table from pairs of text and match code, by trying multipliers until none collide.
    ///
    /// The texts must be distinct, at most eight bytes long, and free of zero bytes.
    pub const fn new(keywords: [(&[u8], u32); COUNT]) -> Self {
        let mut table = Self {
            multiplier: 1,
            indices: [0; SLOTS],
            entries: [Entry { word: 0, length: 0, code: 0 }; COUNT],
        };
        let mut index = 0;
        while index < COUNT {
            let (text, code) = keywords[index];
            table.entries[index] = Entry { word: pack_word(text), length: text.len() as u32, code };
            let slot = table.slot(pack_word(text));
            let occupant = table.indices[slot] as usize;
            if occupant < index && table.slot(table.entries[occupant].word) == slot {
                table.multiplier = table.multiplier.wrapping_mul(0x9e37_79b9_7f4a_7c15);
                index = 0;
            } else {
                table.indices[slot] = index as u8;
                index += 1;
            }
        }
        table
    }

    #[inline(always)]
    const fn slot(&self, word: u64) -> usize {
        (word.wrapping_mul(self.multiplier) >> (64 - SLOTS.ilog2())) as usize
    }

    /// Returns the match code of the keyword `bytes[start..end]`, or `default` if that is no keyword.
    /// The range must not be empty.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn find(&self, bytes: &[u8], start: usize, end: usize, default: u32) -> u32 {
        let length = (end - start) as u32;
        let chunk = chunk_at(bytes, start)
            .map_or_else(|| load_partial_word(bytes, start), |word| u64::from_le_bytes(*word));
        let word = chunk & u64::MAX.wrapping_shr(length.wrapping_neg().wrapping_mul(8));
        let entry = &self.entries[usize::from(self.indices[self.slot(word)])];
        select_unpredictable((entry.word == word) & (entry.length == length), entry.code, default)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use alloc::{collections::BTreeSet, vec::Vec};

    #[test]
    fn largest_table_finds_exactly_its_keywords() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..20 {
            let mut generate_word = || (0..rng.usize(1..=8)).map(|_| rng.u8(b'a'..=b'c')).collect();
            let distinct: BTreeSet<Vec<u8>> = (0..600).map(|_| generate_word()).collect();
            let mut words: Vec<_> = distinct.into_iter().collect();
            rng.shuffle(&mut words);
            let keywords = core::array::from_fn(|index| (&words[index][..], index as u32));
            let table = KeywordTable::<128, 4096>::new(keywords);
            for (index, word) in (0..).zip(&words) {
                assert_eq!(table.find(word, 0, word.len(), 128), index.min(128));
            }
        }
    }
}

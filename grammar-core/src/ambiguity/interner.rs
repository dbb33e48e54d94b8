//! An interner that assigns consecutive indices to triples of integers.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hash, Hasher};

/// A triple that hashes as one word. Unoptimised, as in the macro, SipHash would dominate the ambiguity test.
#[derive(PartialEq, Eq)]
struct Key([usize; 3]);

impl Hash for Key {
    /// Mixes the three integers by Fibonacci hashing.
    fn hash<H: Hasher>(&self, state: &mut H) {
        const MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;
        let [first, second, third] = self.0;
        let hash = (first as u64).wrapping_mul(MULTIPLIER) ^ second as u64;
        let hash = (hash.wrapping_mul(MULTIPLIER) ^ third as u64).wrapping_mul(MULTIPLIER);
        state.write_u64(hash ^ (hash >> 32));
    }
}

/// A hasher that returns the word that `Key` writes.
#[derive(Default)]
struct IdentityHasher(u64);

impl Hasher for IdentityHasher {
    fn write(&mut self, _: &[u8]) {
        unreachable!("`Key` writes only a `u64`");
    }

    fn write_u64(&mut self, hash: u64) {
        self.0 = hash;
    }

    fn finish(&self) -> u64 {
        self.0
    }
}

/// A set of keys in insertion order.
#[derive(Default)]
pub struct Interner {
    keys: Vec<[usize; 3]>,
    indices: HashMap<Key, usize, BuildHasherDefault<IdentityHasher>>,
}

impl Interner {
    /// Returns the index of `key`. The index of a new key is the number of earlier keys.
    pub fn intern(&mut self, key: [usize; 3]) -> usize {
        *self.indices.entry(Key(key)).or_insert_with(|| {
            self.keys.push(key);
            self.keys.len() - 1
        })
    }

    /// Returns the key that has `index`.
    pub fn key(&self, index: usize) -> [usize; 3] {
        self.keys[index]
    }
}

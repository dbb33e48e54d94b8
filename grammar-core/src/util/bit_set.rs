//! A fixed-capacity set of small integers.
//!
//! The operations use index loops and no iterator adapters, because Cargo compiles a procedural
//! macro without optimisation and these loops dominate table construction.

/// A set of integers below a fixed capacity, with one bit for each.
///
/// The two operands of a binary operation must have the same capacity.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct BitSet {
    words: Vec<u64>,
}

impl BitSet {
    /// Creates an empty set for the integers below `capacity`.
    pub fn new(capacity: usize) -> Self {
        Self { words: vec![0; capacity.div_ceil(64)] }
    }

    /// Creates a set of `members`, which must all be below `capacity`.
    pub fn from_members(capacity: usize, members: impl IntoIterator<Item = usize>) -> Self {
        let mut set = Self::new(capacity);
        for member in members {
            set.insert(member);
        }
        set
    }

    /// Returns the underlying words. Member `n` is bit `n % 64` of word `n / 64`.
    pub fn words(&self) -> &[u64] {
        &self.words
    }

    /// Inserts `member`. Returns true if it was not in the set.
    #[inline]
    pub fn insert(&mut self, member: usize) -> bool {
        let word = &mut self.words[member / 64];
        let previous = *word;
        *word |= 1 << (member % 64);
        *word != previous
    }

    /// Removes `member`, if it is in the set.
    #[inline]
    pub fn remove(&mut self, member: usize) {
        self.words[member / 64] &= !(1 << (member % 64));
    }

    /// Returns true if `member` is in the set.
    #[inline]
    pub fn contains(&self, member: usize) -> bool {
        self.words[member / 64] >> (member % 64) & 1 != 0
    }

    /// Inserts all members of `other`. Returns true if the set changed.
    pub fn union_with(&mut self, other: &Self) -> bool {
        let left = self.words.as_mut_slice();
        let right = other.words.as_slice();
        let mut added_bits = 0;
        let mut index = 0;
        while index < left.len() {
            added_bits |= right[index] & !left[index];
            left[index] |= right[index];
            index += 1;
        }
        added_bits != 0
    }

    /// Inserts all members of `delta`, and leaves in `delta` only those that were not in the set.
    /// Returns true if the set changed.
    pub fn union_with_delta(&mut self, delta: &mut Self) -> bool {
        let left = self.words.as_mut_slice();
        let right = delta.words.as_mut_slice();
        let mut added_bits = 0;
        let mut index = 0;
        while index < left.len() {
            right[index] &= !left[index];
            left[index] |= right[index];
            added_bits |= right[index];
            index += 1;
        }
        added_bits != 0
    }

    /// Removes the members that are not in `other`.
    pub fn intersect_with(&mut self, other: &Self) {
        let left = self.words.as_mut_slice();
        let right = other.words.as_slice();
        let mut index = 0;
        while index < left.len() {
            left[index] &= right[index];
            index += 1;
        }
    }

    /// Returns the members that are in either set.
    pub fn union(&self, other: &Self) -> Self {
        self.combine_words(other, |left, right| left | right)
    }

    /// Returns the members that are in both sets.
    pub fn intersection(&self, other: &Self) -> Self {
        self.combine_words(other, |left, right| left & right)
    }

    /// Returns the members that are not in `other`.
    pub fn difference(&self, other: &Self) -> Self {
        self.combine_words(other, |left, right| left & !right)
    }

    fn combine_words(&self, other: &Self, operation: impl Fn(u64, u64) -> u64) -> Self {
        let mut words = self.words.clone();
        let mut index = 0;
        while index < words.len() {
            words[index] = operation(words[index], other.words[index]);
            index += 1;
        }
        Self { words }
    }

    /// Returns true if the sets have a common member.
    pub fn intersects(&self, other: &Self) -> bool {
        let left = self.words.as_slice();
        let right = other.words.as_slice();
        let mut index = 0;
        while index < left.len() && left[index] & right[index] == 0 {
            index += 1;
        }
        index < left.len()
    }

    /// Returns true if the set has no member.
    pub fn is_empty(&self) -> bool {
        !self.intersects(self)
    }

    /// Returns the number of members.
    pub fn len(&self) -> usize {
        self.words.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// Returns the members in ascending order.
    pub fn iter(&self) -> impl Iterator<Item = usize> + '_ {
        let words = self.words.as_slice();
        let mut next_index = 0;
        let mut remaining_bits = 0_u64;
        std::iter::from_fn(move || {
            while remaining_bits == 0 {
                if next_index == words.len() {
                    return None;
                }
                remaining_bits = words[next_index];
                next_index += 1;
            }
            let bit = remaining_bits.trailing_zeros() as usize;
            remaining_bits &= remaining_bits - 1;
            Some((next_index - 1) * 64 + bit)
        })
    }
}

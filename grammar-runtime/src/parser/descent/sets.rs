//! Token sets and synch sets. They are passed by value, and fit in registers for most grammars.

use crate::tables::END;
use core::ops::BitOr;

/// A bit set of token kinds below `64 * WORDS`.
#[derive(Clone, Copy)]
pub struct TokenSet<const WORDS: usize>([u64; WORDS]);

impl<const WORDS: usize> TokenSet<WORDS> {
    /// The set without any token.
    pub const EMPTY: Self = Self([0; WORDS]);

    /// Returns the set of `tokens`.
    pub const fn new(mut tokens: &[u16]) -> Self {
        let mut words = [0; WORDS];
        while let [token, rest @ ..] = tokens {
            words[*token as usize / 64] |= 1 << (*token % 64);
            tokens = rest;
        }
        Self(words)
    }

    /// Returns true if the set contains `token`.
    #[inline(always)]
    pub fn contains(self, token: u16) -> bool {
        self.0[usize::from(token / 64) % WORDS] >> (token % 64) & 1 != 0
    }

    /// Like `contains`, for a set that is a compile-time constant. One with a single token becomes a comparison.
    #[inline(always)]
    pub(super) fn contains_constant(self, token: u16) -> bool {
        match self.0[..] {
            [word] if word.is_power_of_two() => u32::from(token) == word.trailing_zeros(),
            _ => self.contains(token),
        }
    }

    /// Returns the tokens of this set that are not in `other`.
    #[inline]
    pub fn difference(mut self, other: Self) -> Self {
        for (word, other_word) in self.0.iter_mut().zip(other.0) {
            *word &= !other_word;
        }
        self
    }
}

impl<const WORDS: usize> BitOr for TokenSet<WORDS> {
    type Output = Self;

    #[inline]
    fn bitor(mut self, other: Self) -> Self {
        for (word, other_word) in self.0.iter_mut().zip(other.0) {
            *word |= other_word;
        }
        self
    }
}

/// The synch set of a symbol. Each rule function extends its own for each symbol that it parses.
#[derive(Clone, Copy)]
pub struct Synch<const WORDS: usize> {
    /// Exactly the tokens that may follow the symbol in this call, so that an error is detected before an
    /// empty alternative is chosen.
    pub(crate) follow: TokenSet<WORDS>,
    /// The tokens that can begin a remaining symbol of any open rule, and `END`. Panic mode stops at them.
    pub(crate) stop: TokenSet<WORDS>,
}

impl<const WORDS: usize> Synch<WORDS> {
    /// The synch set of a start rule.
    pub const END: Self = Self { follow: TokenSet::new(&[END]), stop: TokenSet::new(&[END]) };

    /// Returns the synch set for a symbol that a token of `next` must follow.
    #[inline]
    pub fn followed_by(self, next: TokenSet<WORDS>) -> Self {
        Self { follow: next, stop: self.stop | next }
    }

    /// Returns the synch set for a symbol that a token of `next`, or the end of its rule, may follow.
    #[inline]
    pub fn maybe_followed_by(self, next: TokenSet<WORDS>) -> Self {
        Self { follow: self.follow | next, stop: self.stop | next }
    }

    /// Makes panic mode also stop at `later`, the tokens that begin the later symbols of the alternative.
    #[inline]
    pub fn stopping_at(self, later: TokenSet<WORDS>) -> Self {
        Self { follow: self.follow, stop: self.stop | later }
    }

    /// Removes `rejected`, the operators that `nonassoc` forbids at this point.
    #[inline]
    pub fn difference(self, rejected: TokenSet<WORDS>) -> Self {
        Self { follow: self.follow.difference(rejected), stop: self.stop.difference(rejected) }
    }
}

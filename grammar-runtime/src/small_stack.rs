//! A stack with inline storage, which allocates only when it overflows that.

use crate::cold_option::ColdOption;
use alloc::vec::Vec;
use core::mem::{self, ManuallyDrop};

/// A stack that stores up to `INLINE` values without allocating.
///
/// The top values are always inline, so that `push` and `pop` access only one array. On overflow the
/// lower half of them moves to the heap.
pub struct SmallStack<T, const INLINE: usize> {
    inline: [ManuallyDrop<Option<T>>; INLINE],
    inline_len: usize,
    heap: ColdOption<Vec<Option<T>>>,
}

/// Dropping an empty stack is one inlined test, and no call of drop glue.
impl<T, const INLINE: usize> Drop for SmallStack<T, INLINE> {
    #[inline(always)]
    fn drop(&mut self) {
        // `heap` drops its own values.
        if mem::needs_drop::<T>() && self.inline_len > 0 {
            self.discard(self.inline_len);
        }
    }
}

impl<T, const INLINE: usize> Default for SmallStack<T, INLINE> {
    #[inline(always)]
    fn default() -> Self {
        Self::new()
    }
}

impl<T, const INLINE: usize> SmallStack<T, INLINE> {
    /// The number of values that move to or from the heap at a time.
    const BATCH: usize = INLINE.div_ceil(2);

    /// Creates an empty stack.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn new() -> Self {
        // A constant array would be copied whole, although only its discriminants matter.
        let inline = core::array::from_fn(|_| ManuallyDrop::new(None));
        Self { inline, inline_len: 0, heap: ColdOption::default() }
    }

    #[inline(always)]
    fn spilled(&self) -> &[Option<T>] {
        self.heap.as_deref().unwrap_or_default()
    }

    /// Returns the number of values.
    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.spilled().len() + self.inline_len
    }

    /// Ensures that an inline slot is free, and returns its index. A call before a `match` lets the
    /// compiler merge the pushes of the arms.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn reserve_slot(&mut self) -> usize {
        if self.inline_len >= INLINE {
            self.spill();
            self.inline_len = INLINE - Self::BATCH;
        }
        self.inline_len
    }

    /// Pushes `value`. No path drops it or passes it to a call, so the compiler builds it in its slot.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn push(&mut self, value: T) {
        let value = ManuallyDrop::new(value);
        let slot = self.reserve_slot();
        self.inline[slot] = ManuallyDrop::new(Some(ManuallyDrop::into_inner(value)));
        self.inline_len = slot + 1;
    }

    /// Removes and returns the top value.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn pop(&mut self) -> Option<T> {
        let mut top = self.inline_len.wrapping_sub(1);
        if top >= INLINE {
            if self.heap.is_none() || !self.refill() {
                return None;
            }
            top = Self::BATCH - 1;
        }
        self.inline_len = top;
        self.inline[top].take()
    }

    /// Moves the lowest `BATCH` inline values to the heap, and shifts the others down.
    #[cold]
    #[inline(never)]
    fn spill(&mut self) {
        let heap = self.heap.get_or_insert_default();
        // `inline_len` equals `INLINE`. With the constant, the compiler would unroll the loop.
        for index in 0..self.inline_len {
            let value = self.inline[index % INLINE].take();
            match index.checked_sub(Self::BATCH) {
                Some(lower) => self.inline[lower % INLINE] = ManuallyDrop::new(value),
                None => heap.push(value),
            }
        }
    }

    /// Moves `BATCH` values from the heap to the inline array. Returns false if the heap is empty.
    #[cold]
    #[inline(never)]
    fn refill(&mut self) -> bool {
        let heap = self.heap.get_or_insert_default();
        for index in (0..Self::BATCH).rev() {
            let Some(value) = heap.pop() else { return false };
            self.inline[index] = ManuallyDrop::new(value);
        }
        true
    }

    /// Drops the top `count` values.
    #[cold]
    pub fn discard(&mut self, count: usize) {
        for _ in 0..count {
            self.pop();
        }
    }
}

impl<T: Copy, const INLINE: usize> SmallStack<T, INLINE> {
    /// Returns the value at `index`, counted from the bottom.
    #[inline]
    pub(crate) fn get(&self, index: usize) -> T {
        let spilled = self.spilled();
        spilled
            .get(index)
            .unwrap_or_else(|| &self.inline[index - spilled.len()])
            .expect("the index is below the length")
    }

    /// Replaces the value at `index`, counted from the bottom.
    #[inline]
    pub(crate) fn set(&mut self, index: usize, value: T) {
        match index.checked_sub(self.spilled().len()) {
            Some(index) => *self.inline[index] = Some(value),
            None => self.heap.get_or_insert_default()[index] = Some(value),
        }
    }

    /// Returns the top value.
    #[inline]
    pub(crate) fn last(&self) -> Option<T> {
        Some(self.get(self.len().checked_sub(1)?))
    }

    /// Keeps the lowest `length` values. The stack must have at least that many.
    #[inline]
    pub(crate) fn truncate(&mut self, length: usize) {
        match length.checked_sub(self.spilled().len()) {
            Some(inline_len) => self.inline_len = inline_len,
            None => self.discard(self.len() - length),
        }
    }

    /// Returns the values from the bottom to the top.
    pub(crate) fn iter(&self) -> impl Iterator<Item = T> + Clone {
        (0..self.len()).map(|index| self.get(index))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn compare_with_vec<const INLINE: usize>() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut stack = SmallStack::<u32, INLINE>::new();
        let mut model = Vec::new();
        for value in 0..2000 {
            match rng.u8(..20) {
                0..10 => {
                    stack.push(value);
                    model.push(value);
                }
                10..17 => assert_eq!(stack.pop(), model.pop()),
                _ if model.is_empty() => {}
                17 => {
                    model.truncate(model.len() - rng.usize(..model.len().min(6)));
                    stack.truncate(model.len());
                }
                _ => {
                    let index = rng.usize(..model.len());
                    stack.set(index, value);
                    model[index] = value;
                }
            }
            assert!(stack.iter().eq(model.iter().copied()));
        }
    }

    #[test]
    fn behaves_like_vec_inline_and_spilled() {
        compare_with_vec::<1>();
        compare_with_vec::<3>();
        compare_with_vec::<8>();
    }
}

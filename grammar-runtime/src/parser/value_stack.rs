//! The stack that holds the items of unfinished lists.

use alloc::vec::Vec;
use core::mem::{self, ManuallyDrop};

const INITIAL_CAPACITY: usize = 4;

/// A stack of values that avoids the copies through memory which `Vec::push` and `Vec::pop` cause.
pub struct ValueStack<T>(ManuallyDrop<Vec<T>>);

/// Dropping an unused stack is one inlined test, and no call of drop glue.
impl<T> Drop for ValueStack<T> {
    #[inline(always)]
    fn drop(&mut self) {
        if self.0.capacity() > 0 {
            self.deallocate();
        }
    }
}

impl<T> ValueStack<T> {
    /// Creates an empty stack.
    #[inline(always)]
    #[allow(clippy::new_without_default, reason = "generated code must not depend on the prelude")]
    pub fn new() -> Self {
        Self(ManuallyDrop::new(Vec::new()))
    }

    #[cold]
    #[inline(never)]
    fn deallocate(&mut self) {
        *self.0 = Vec::new();
    }

    /// Drops the top `count` values.
    pub fn discard(&mut self, count: usize) {
        let height = self.height() - count;
        self.0.truncate(height);
    }

    /// Returns the number of values.
    #[inline(always)]
    pub fn height(&self) -> usize {
        self.0.len()
    }

    /// Pushes `value`. On the fast path it is not live across a reallocation, so it is built in place.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn push(&mut self, value: T) {
        if self.0.len() < self.0.capacity() { self.0.push(value) } else { self.grow_and_push(value) }
    }

    #[cold]
    #[inline(never)]
    fn grow_and_push(&mut self, value: T) {
        let value = ManuallyDrop::new(value);
        if self.0.capacity() == 0 {
            self.0 = ManuallyDrop::new(Vec::with_capacity(INITIAL_CAPACITY));
        }
        self.0.push(ManuallyDrop::into_inner(value));
    }

    /// Removes and returns the values above `height`.
    #[inline]
    pub fn split_off(&mut self, height: usize) -> Vec<T> {
        if height == self.height() {
            Vec::new()
        } else if height == 0 && self.0.capacity() <= INITIAL_CAPACITY {
            // A short outermost list takes the stack's buffer, which saves an allocation on a short input.
            mem::take(&mut *self.0)
        } else {
            self.0.split_off(height)
        }
    }

    /// Removes and returns the top `count` values.
    #[inline]
    pub fn take_last(&mut self, count: usize) -> Vec<T> {
        self.split_off(self.height() - count)
    }
}

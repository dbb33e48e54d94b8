//! The parent of each element, computed for the whole tree on first use.

use super::Element;
use alloc::vec::Vec;
use core::sync::atomic::{AtomicBool, AtomicU32, Ordering};

/// A lazily filled table of parent indices. Threads that fill it concurrently store the same values, so
/// it needs no lock.
pub(crate) struct ParentIndex {
    /// One slot for each element. The parent of a last child is the next element, so `memoize` can use
    /// that child's slot for the parent.
    slots: Vec<AtomicU32>,
    is_filled: AtomicBool,
}

fn is_last_child(index: usize, elements: &[Element]) -> bool {
    elements[index + 1].subtree_start(index + 1) <= index
}

impl ParentIndex {
    /// Creates an unfilled table.
    pub fn new(element_count: usize) -> Self {
        let slots = (0..element_count).map(|_| AtomicU32::new(0)).collect();
        Self { slots, is_filled: AtomicBool::new(false) }
    }

    /// Returns the index of the parent of the element at `index`, which must not be the root.
    pub fn find_parent(&self, index: usize, elements: &[Element]) -> usize {
        if !self.is_filled.load(Ordering::Acquire) {
            for child in (0..elements.len() - 1).rev().filter(|&child| !is_last_child(child, elements)) {
                let mut parent = child + 1;
                while elements[parent].subtree_start(parent) > child {
                    parent = self.load_parent(parent, elements);
                }
                self.slots[child].store(parent as u32, Ordering::Relaxed);
            }
            self.is_filled.store(true, Ordering::Release);
        }
        self.load_parent(index, elements)
    }

    fn load_parent(&self, index: usize, elements: &[Element]) -> usize {
        if is_last_child(index, elements) {
            index + 1
        } else {
            self.slots[index].load(Ordering::Relaxed) as usize
        }
    }

    /// Returns the cached result of `compute` for the element at `index`, which must have children.
    pub fn memoize(&self, index: usize, compute: &dyn Fn() -> usize) -> usize {
        let slot = &self.slots[index - 1];
        (slot.load(Ordering::Relaxed) as usize).checked_sub(1).unwrap_or_else(|| {
            let value = compute();
            slot.store(value as u32 + 1, Ordering::Relaxed);
            value
        })
    }
}

impl Clone for ParentIndex {
    fn clone(&self) -> Self {
        Self::new(self.slots.len())
    }
}

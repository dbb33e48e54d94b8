//! Measures the values of generated types whose recursion the parser does not otherwise bound.

use alloc::vec::Vec;

/// The start offset and the height of a value. Its height is 1 if it contains no other counted value.
#[derive(Clone, Copy)]
struct Subtree {
    start: usize,
    height: usize,
}

/// Computes the heights of values that are built in post-order, from their start offsets alone.
#[derive(Default)]
pub(super) struct ValueHeights {
    /// The values that no later one contains, and that are higher than all later ones.
    subtrees: Vec<Subtree>,
}

impl ValueHeights {
    /// Adds a value that contains all earlier ones from the offset `start` on, and returns its height.
    pub fn add_value(&mut self, start: usize) -> usize {
        let mut height = 1;
        while let Some(child) = self.subtrees.pop_if(|subtree| subtree.start >= start) {
            height = child.height + 1;
        }
        while self.subtrees.pop_if(|subtree| subtree.height <= height).is_some() {}
        self.subtrees.push(Subtree { start, height });
        height
    }
}

//! The traversals that the generated `AnyNode` types share.

use crate::Span;
use alloc::{vec, vec::Vec};

/// An alias of `T` that uses the lifetime `'src`, for a grammar in which no type borrows.
pub type Unborrowed<'src, T> = <T as Identity<'src>>::Type;

/// Maps each type to itself, for `Unborrowed`.
pub trait Identity<'src> {
    /// `Self`.
    type Type;
}

impl<T> Identity<'_> for T {
    type Type = T;
}

/// Returns `root` and its descendants in pre-order. `push_children` appends the children of a node.
pub fn descendants<N: Copy>(root: N, push_children: fn(N, &mut Vec<N>)) -> impl Iterator<Item = N> {
    let mut stack = vec![root];
    core::iter::from_fn(move || {
        let node = stack.pop()?;
        let first_child = stack.len();
        push_children(node, &mut stack);
        stack[first_child..].reverse();
        Some(node)
    })
}

/// Returns the nodes whose span contains `offset`, from `root` to the innermost.
pub fn path_to<N: Copy>(
    root: N,
    offset: usize,
    push_children: fn(N, &mut Vec<N>),
    get_span: fn(N) -> Span,
) -> Vec<N> {
    let mut path = Vec::new();
    let mut candidates = vec![root];
    while let Some(&node) = candidates.iter().find(|&&node| get_span(node).range().contains(&offset)) {
        path.push(node);
        candidates.clear();
        push_children(node, &mut candidates);
    }
    path
}

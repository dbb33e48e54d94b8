//! Navigation in a tree: parents, siblings, adjacent tokens, and lookup by offset.

use super::{Element, ElementClass, Node, Tree};
use crate::Span;
use core::iter;

impl<'tree> Node<'tree> {
    /// Returns the parent, or `None` for the root.
    #[must_use]
    pub fn parent(self) -> Option<Self> {
        let tree = self.tree;
        let root = tree.root();
        // The element before implicit white space is its sibling.
        let Some(child) = self.index.checked_sub(self.is_space.into()) else { return Some(root) };
        (self != root).then(|| Self::new(tree, tree.parents.find_parent(child, &tree.elements)))
    }

    /// Returns this node and its ancestors, the root last.
    pub fn ancestors(self) -> impl Iterator<Item = Node<'tree>> + Clone {
        iter::successors(Some(self), |node| node.parent())
    }

    /// Returns the next child of the parent, which may be skipped text.
    #[must_use]
    pub fn next_sibling(self) -> Option<Self> {
        let parent = self.parent()?;
        let next = self.next_index();
        if next == parent.index {
            return None;
        }
        let space = self.tree.space_before(next).filter(|_| !self.is_space);
        space.or_else(|| Self::new(self.tree, next).ancestors().find(|node| node.parent() == Some(parent)))
    }

    /// Returns the previous child of the parent, which may be skipped text.
    #[must_use]
    pub fn prev_sibling(self) -> Option<Self> {
        self.parent()?.child_before(self)
    }

    /// Returns the first leaf after this node that is not a rule: a token, a missing token, or skipped text.
    #[must_use]
    pub fn next_token(self) -> Option<Self> {
        let tree = self.tree;
        (self.next_index()..tree.elements.len()).find_map(|index| {
            tree.space_before(index).filter(|&space| space != self).or_else(|| tree.token_at(index))
        })
    }

    /// Returns the last leaf before this node that is not a rule.
    #[must_use]
    pub fn prev_token(self) -> Option<Self> {
        let tree = self.tree;
        let first = self.subtree_start();
        let space = tree.space_before(first).filter(|_| !self.is_space && self != tree.root());
        space.or_else(|| {
            (0..first).rev().find_map(|index| tree.token_at(index).or_else(|| tree.space_before(index)))
        })
    }

    /// Returns the index of the first element after this node.
    fn next_index(self) -> usize {
        self.index + usize::from(!self.is_space)
    }
}

impl Tree {
    /// Returns the leaf that contains the byte at `offset`. The other nodes that do are its ancestors.
    #[must_use]
    pub fn node_at(&self, offset: usize) -> Option<Node<'_>> {
        let offset = offset.checked_sub(self.offset)?;
        let index = self.elements.partition_point(|element| element.end as usize <= offset);
        let is_space = offset < self.elements.get(index)?.leaf_offset() as usize;
        Some(Node { tree: self, index, is_space })
    }

    /// Returns the smallest node whose span contains `span`, and the innermost if several have that size.
    /// Returns `None` if the root does not contain it.
    #[must_use]
    pub fn node_covering(&self, span: Span) -> Option<Node<'_>> {
        let covers_span = |node: &Node<'_>| node.span().start <= span.start && span.end <= node.span().end;
        let root = self.root();
        if !covers_span(&root) || span.start > span.end {
            return None;
        }
        if span.start == span.end {
            let ends_earlier = |element: &Element| element.end as usize + self.offset < span.start;
            let first = self.elements.partition_point(ends_earlier);
            let nodes = (first..self.elements.len()).map(|index| Node::new(self, index));
            let empty = nodes.take_while(|node| node.span().end == span.end).find(|node| node.span() == span);
            let previous_leaf = || self.node_at(span.start.checked_sub(1)?);
            return empty.or_else(|| self.node_at(span.start)).or_else(previous_leaf).or(Some(root));
        }
        // A long operator chain is deep at only one end, so the search ascends from both ends in turn.
        let ancestors = self.node_at(span.start)?.ancestors().zip(self.node_at(span.end - 1)?.ancestors());
        ancestors.flat_map(<[_; 2]>::from).find(covers_span)
    }

    /// Returns the element at `index`, unless it is a rule.
    fn token_at(&self, index: usize) -> Option<Node<'_>> {
        (self.elements[index].class != ElementClass::Rule).then(|| Node::new(self, index))
    }

    /// Returns the implicit white space before the element at `index`, if that has no children.
    pub(super) fn space_before(&self, index: usize) -> Option<Node<'_>> {
        let is_leaf = self.elements[index].subtree_start(index) == index;
        let space = Node { tree: self, index, is_space: true };
        (is_leaf && !space.span().range().is_empty()).then_some(space)
    }
}

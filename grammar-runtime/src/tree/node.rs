//! The handle of a node in a tree: its kind, span, text and children.

use super::{Element, ElementClass, Tree};
use crate::Span;
use crate::symbols::SymbolTable;
use alloc::{vec, vec::Vec};
use core::{fmt, iter};

/// The kind of a node. A grammar with `#[tree]` has a constant for each rule and named token in its
/// module `kind`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// A rule, by its name. Groups and repetitions have no nodes.
    Rule(&'static str),
    /// A literal, by its text in the grammar.
    Literal(&'static str),
    /// Any other token, by its name.
    Token(&'static str),
    /// Skipped text, by the name of its `skip`. The name is empty for a byte-order mark, and for
    /// text that an external lexer omitted.
    Skip(&'static str),
    /// Text that recovery skipped.
    Error,
    /// A token that recovery inserted. It has no text.
    Missing,
}

/// `Kind` with a borrowed name, for a grammar that the command interprets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the variants are those of `Kind`")]
pub enum NodeKind<'t> {
    Rule(&'t str),
    Literal(&'t str),
    Token(&'t str),
    Skip(&'t str),
    Error,
    Missing,
}

impl<'t> SymbolTable<'t> {
    /// Returns the kind of `node`, which must be in a tree of this grammar.
    #[inline]
    pub fn node_kind(&self, node: Node<'_>) -> NodeKind<'t> {
        let Element { class, id, .. } = node.element();
        let token = |kind: u16| &self.tokens[usize::from(kind)];
        match class {
            _ if node.is_space => NodeKind::Skip(token(node.tree.space_token).name()),
            ElementClass::Rule | ElementClass::Text => NodeKind::Rule(self.rules[usize::from(id)].name),
            ElementClass::Token if let Some(text) = token(id).literal() => NodeKind::Literal(text),
            ElementClass::Token => NodeKind::Token(token(id).name()),
            ElementClass::Skip => NodeKind::Skip(token(id).name()),
            ElementClass::Gap => NodeKind::Skip(""),
            ElementClass::Error => NodeKind::Error,
            ElementClass::Missing => NodeKind::Missing,
        }
    }
}

/// A rule or a token in a [`Tree`].
#[derive(Clone, Copy)]
pub struct Node<'tree> {
    pub(super) tree: &'tree Tree,
    /// The index in `Tree::elements`.
    pub(super) index: usize,
    /// Whether the node is the implicit white space before that element.
    pub(super) is_space: bool,
}

impl<'tree> Node<'tree> {
    /// Creates the handle of the element at `index`.
    pub(super) fn new(tree: &'tree Tree, index: usize) -> Self {
        Self { tree, index, is_space: false }
    }

    /// Returns the index at which the node's subtree starts.
    pub(super) fn subtree_start(self) -> usize {
        if self.is_space { self.index } else { self.element().subtree_start(self.index) }
    }

    /// Returns the element at the node's index.
    pub(super) fn element(self) -> Element {
        self.tree.elements[self.index]
    }

    /// Returns the kind of the node.
    #[must_use]
    #[allow(clippy::missing_panics_doc, reason = "every generated parser has static symbols")]
    pub fn kind(self) -> Kind {
        let symbols =
            self.tree.symbols.as_ref().expect("an interpreted grammar needs `SymbolTable::node_kind`");
        match symbols.node_kind(self) {
            NodeKind::Rule(name) => Kind::Rule(name),
            NodeKind::Literal(text) => Kind::Literal(text),
            NodeKind::Token(name) => Kind::Token(name),
            NodeKind::Skip(name) => Kind::Skip(name),
            NodeKind::Error => Kind::Error,
            NodeKind::Missing => Kind::Missing,
        }
    }

    /// Returns the range from the start of the node's first token to the end of its last.
    #[must_use]
    pub fn span(self) -> Span {
        let elements = &self.tree.elements;
        let (start, end) = if self.is_space {
            let start = self.index.checked_sub(1).map_or(0, |previous| elements[previous].end);
            (start, self.element().leaf_offset())
        } else if self == self.tree.root() {
            (0, self.element().end)
        } else {
            (elements[self.subtree_start()].leaf_offset(), self.element().end)
        };
        Span { start: start as usize, end: end as usize }.shifted_by(self.tree.offset)
    }

    /// Returns the input within the node's span.
    #[must_use]
    pub fn text(self) -> &'tree str {
        let Span { start, end } = self.span();
        &self.tree.text[start - self.tree.offset..end - self.tree.offset]
    }

    /// Returns the children in order, including skipped text.
    pub fn children(self) -> impl DoubleEndedIterator<Item = Node<'tree>> + ExactSizeIterator + Clone {
        self.children_reversed().collect::<Vec<_>>().into_iter().rev()
    }

    /// Returns this node and all its descendants, in pre-order.
    pub fn descendants(self) -> impl Iterator<Item = Node<'tree>> {
        self.preorder().map(|(_, node)| node)
    }

    fn children_reversed(self) -> impl Iterator<Item = Self> {
        let last = (self.index > self.subtree_start()).then(|| Self::new(self.tree, self.index - 1));
        iter::successors(last, move |&child| self.child_before(child))
    }

    /// Returns the child of this node that precedes `child`.
    pub(super) fn child_before(self, child: Self) -> Option<Self> {
        let index = child.subtree_start();
        let is_first = index == self.subtree_start();
        let may_follow_space = !child.is_space && (!is_first || self == self.tree.root());
        let space = self.tree.space_before(index).filter(|_| may_follow_space);
        space.or_else(|| (!is_first).then(|| Self::new(self.tree, index - 1)))
    }

    /// Returns the nodes of `descendants`, each with its depth below this node.
    pub(super) fn preorder(self) -> impl Iterator<Item = (usize, Self)> {
        let mut stack = vec![(0, self)];
        iter::from_fn(move || {
            let (depth, node) = stack.pop()?;
            stack.extend(node.children_reversed().map(|child| (depth + 1, child)));
            Some((depth, node))
        })
    }
}

/// Nodes are equal if they are the same node of the same tree.
impl PartialEq for Node<'_> {
    fn eq(&self, other: &Self) -> bool {
        core::ptr::eq(self.tree, other.tree) && (self.index, self.is_space) == (other.index, other.is_space)
    }
}

impl Eq for Node<'_> {}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let range = self.span().range();
        let text = self.text();
        match self.kind() {
            Kind::Rule(name) => write!(f, "{name} {range:?}"),
            Kind::Literal(_) | Kind::Skip("") => write!(f, "{text:?} {range:?}"),
            Kind::Token(name) | Kind::Skip(name) => write!(f, "{name} {text:?} {range:?}"),
            Kind::Error => write!(f, "(error) {text:?} {range:?}"),
            Kind::Missing => write!(f, "(missing) {range:?}"),
        }
    }
}

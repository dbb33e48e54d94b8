//! The lossless syntax tree, and the support types of `#[ast]`. `parser::tree` builds the trees.

mod alternatives;
mod any_node;
mod boxed;
mod navigation;
mod node;
mod parents;

pub use alternatives::{Instruction, with_match_programs};
pub use any_node::{Unborrowed, descendants, path_to};
pub use boxed::Boxed;
pub use node::{Kind, Node, NodeKind};
pub(crate) use parents::ParentIndex;

use crate::Errors;
use crate::symbols::SymbolTable;
use alloc::{string::String, vec::Vec};
use core::fmt;

/// A stored node. Elements are in post-order, so a subtree is a range that ends at its root.
///
/// White space is implicit: the text before a leaf that no element covers is one `Tree::space_token`.
#[derive(Clone, Copy)]
pub(crate) struct Element {
    pub class: ElementClass,
    /// The index of the rule, or the kind of the token.
    pub id: u16,
    /// The offset at which the text ends.
    pub end: u32,
    /// For a rule, the index at which its subtree starts. Otherwise, the offset at which the text starts.
    pub start: u32,
}

impl Element {
    /// Returns the index at which the subtree starts, given the element's own `index`.
    fn subtree_start(self, index: usize) -> usize {
        if self.class == ElementClass::Rule { self.start as usize } else { index }
    }

    /// Returns whether the element is skipped text.
    pub fn is_trivia(self) -> bool {
        matches!(self.class, ElementClass::Skip | ElementClass::Gap)
    }

    /// Returns the offset at which an element without children starts.
    pub fn leaf_offset(self) -> u32 {
        if self.class == ElementClass::Rule { self.end } else { self.start }
    }
}

const _: () = assert!(size_of::<Element>() == 12);

/// The category of an `Element`.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u16)]
pub(crate) enum ElementClass {
    Rule,
    /// A rule with `#[text]`, which is stored as a leaf.
    Text,
    Token,
    /// A token that is declared with `skip`.
    Skip,
    /// Text between tokens that no `skip` matches.
    Gap,
    /// Text that recovery deleted or skipped.
    Error,
    /// A token that recovery inserted.
    Missing,
}

/// The lossless syntax tree of an input, valid or not. Every byte of the input is in some leaf.
///
/// `to_string()` returns the input, and `{:?}` prints an outline. No operation on a tree is recursive, so
/// any depth is safe.
#[derive(Clone)]
pub struct Tree {
    /// The `ParserDefinition::static_symbols` of the parser.
    pub(crate) symbols: Option<SymbolTable<'static>>,
    /// The kind of the white space that has no element.
    pub(crate) space_token: u16,
    pub(crate) text: String,
    /// The offset of `text` in the input, of which it may be a substring.
    pub(crate) offset: usize,
    /// For each rule, the program that matches the children of its nodes.
    pub(crate) programs: &'static [&'static [Instruction]],
    pub(crate) elements: Vec<Element>,
    pub(crate) parents: ParentIndex,
    pub(crate) errors: Errors,
}

impl Tree {
    /// Returns the node of the start rule. Unlike other nodes, it includes leading and trailing trivia.
    #[must_use]
    pub fn root(&self) -> Node<'_> {
        Node::new(self, self.elements.len() - 1)
    }

    /// Returns the errors in the input.
    #[must_use]
    pub fn errors(&self) -> &Errors {
        &self.errors
    }
}

impl fmt::Display for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl fmt::Debug for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        /// Deeper nodes print their depth as a number, which keeps the size of the outline linear.
        const MAX_INDENT_LEVEL: usize = 64;
        for (depth, node) in self.root().preorder() {
            write!(f, "{:1$}", "", 2 * depth.min(MAX_INDENT_LEVEL))?;
            if depth > MAX_INDENT_LEVEL {
                write!(f, "[{depth}] ")?;
            }
            writeln!(f, "{node:?}")?;
        }
        Ok(())
    }
}

//! Gives the nodes of inlined rules their children.
//!
//! A parser learns of such a node only when its parent is reduced, after later elements have been appended.
//! The builder then appends an empty rule element as a marker. A final pass moves each marker to its position.

use crate::tree::{Element, ElementClass};
use alloc::{vec, vec::Vec};
use core::ops::Range;

/// The node of an inlined rule. Its indices refer to the elements with the markers.
pub(super) struct InlinedNode {
    /// The index of its marker.
    pub marker: u32,
    /// The elements of the symbols that it covers.
    pub elements: Range<u32>,
    /// The end of the elements of the whole production, where the markers of that production start.
    pub production_end: u32,
    /// The number of nodes inside it that are inlined in the same production. Their markers precede its own.
    pub descendant_count: u32,
}

/// A step of a depth-first traversal.
pub(super) enum Event {
    EnterRule,
    /// The end of a node of this rule.
    ExitRule(u16),
    /// The element with this index, which is no rule.
    Leaf(usize),
}

/// The structure of a sequence of trees, whose nodes are the indices of elements.
pub(super) struct Forest<'a> {
    elements: &'a [Element],
    roots: Vec<u32>,
    /// The children of all rules.
    children: Vec<u32>,
    /// For each element, its range of `children`.
    child_ranges: Vec<Range<u32>>,
}

impl<'a> Forest<'a> {
    /// Builds the forest of `elements`, without those for which `is_omitted` holds.
    pub fn new(elements: &'a [Element], nodes: &[InlinedNode], is_omitted: impl Fn(Element) -> bool) -> Self {
        let mut forest = Self {
            elements,
            roots: Vec::new(),
            children: Vec::with_capacity(elements.len()),
            child_ranges: vec![0..0; elements.len()],
        };
        let mut nodes = nodes.iter().peekable();
        for (index, &element) in (0..).zip(elements) {
            let root_count = forest.roots.len();
            if let Some(node) = nodes.next_if(|node| node.marker == index) {
                let later_symbols = node.elements.end..node.production_end;
                let end = forest.find_run_start(root_count, |root| later_symbols.contains(&root));
                let start = forest.find_run_start(end, |root| {
                    node.elements.contains(&root) || root >= index - node.descendant_count
                });
                forest.add_parent(index, start..end);
            } else if element.class == ElementClass::Rule {
                let start = forest.find_run_start(root_count, |root| root >= element.start);
                forest.add_parent(index, start..root_count);
            } else if !is_omitted(element) {
                forest.roots.push(index);
            }
        }
        forest
    }

    /// Returns the start of the longest run of `roots` that ends at `end` and satisfies `predicate`.
    fn find_run_start(&self, end: usize, predicate: impl Fn(u32) -> bool) -> usize {
        end - self.roots[..end].iter().rev().take_while(|&&root| predicate(root)).count()
    }

    /// Replaces a `range` of the roots by `parent`, whose children they become.
    fn add_parent(&mut self, parent: u32, range: Range<usize>) {
        let start = self.children.len() as u32;
        self.children.extend(self.roots.splice(range, [parent]));
        self.child_ranges[parent as usize] = start..self.children.len() as u32;
    }

    /// Calls `on_event` for each step of a traversal of all trees.
    pub fn traverse(&self, mut on_event: impl FnMut(Event)) {
        let mut siblings = self.roots.iter();
        // Each open rule, with its remaining siblings.
        let mut ancestors = Vec::new();
        loop {
            if let Some(&index) = siblings.next() {
                let element = self.elements[index as usize];
                if element.class != ElementClass::Rule {
                    on_event(Event::Leaf(index as usize));
                    continue;
                }
                on_event(Event::EnterRule);
                ancestors.push((element.id, siblings));
                let Range { start, end } = self.child_ranges[index as usize];
                siblings = self.children[start as usize..end as usize].iter();
            } else {
                let Some((rule, outer_siblings)) = ancestors.pop() else { return };
                on_event(Event::ExitRule(rule));
                siblings = outer_siblings;
            }
        }
    }
}

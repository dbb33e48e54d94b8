//! Replaces the subtree of each rule that is a leaf in the tree: a `#[text]` rule, or a token of a
//! scannerless grammar, which the parser matches as a rule.

use crate::symbols::{RuleInfo, RuleShape};
use crate::tree::{Element, ElementClass};
use alloc::vec::Vec;

/// Returns `elements` with one element in place of the subtree of each of `rules` that is not a branch.
pub(super) fn collapse_leaf_rules(elements: &[Element], rules: &[RuleInfo<'_>]) -> Vec<Element> {
    let mut collapsed: Vec<Element> = Vec::with_capacity(elements.len());
    // For each element, the length of `collapsed` before it.
    let mut new_indices: Vec<u32> = Vec::with_capacity(elements.len());
    for &element in elements {
        new_indices.push(collapsed.len() as u32);
        if element.class != ElementClass::Rule {
            collapsed.push(element);
            continue;
        }
        let subtree_start = new_indices[element.start as usize];
        let subtree = &collapsed[subtree_start as usize..];
        let start = subtree.first().map_or(element.end, |first| first.leaf_offset());
        let (class, id) = match rules[usize::from(element.id)].shape {
            RuleShape::Branch => {
                collapsed.push(Element { start: subtree_start, ..element });
                continue;
            }
            RuleShape::Text => (ElementClass::Text, element.id),
            RuleShape::Token(kind) if start == element.end => (ElementClass::Missing, kind),
            RuleShape::Token(kind) => (ElementClass::Token, kind),
        };
        collapsed.truncate(subtree_start as usize);
        collapsed.push(Element { class, id, start, end: element.end });
    }
    collapsed
}

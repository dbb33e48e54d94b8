//! Computes folding ranges and selection ranges from the lossless tree.

use crate::interpreter::Interpreter;
use crate::lsp::document::Document;
use gen_lsp_types::{FoldingRange, FoldingRangeKind, SelectionRange};
use std::collections::BTreeMap;
use std::ops::Range;
use synchset::__private::NodeKind;
use synchset::{Node, Tree};

/// The maximum length of a chain of selection ranges, whose JSON nests once for each.
const MAX_SELECTION_DEPTH: usize = 60;

/// Returns true for a non-blank token, and for a rule with a token of its own other than a separator. A plain list
/// is excluded, because it would fold from its first item to its last.
fn is_foldable(interpreter: &Interpreter, node: Node<'_>) -> bool {
    let is_significant_token = |child: Node<'_>| match interpreter.node_kind(child) {
        NodeKind::Literal(text) => !matches!(text, "," | ";"),
        NodeKind::Token(_) => !child.text().trim().is_empty(),
        _ => false,
    };
    match interpreter.node_kind(node) {
        NodeKind::Rule(_) => node.children().any(is_significant_token),
        NodeKind::Token(_) | NodeKind::Skip(_) => !node.text().trim().is_empty(),
        _ => false,
    }
}

/// Returns a folding range for the outermost foldable multiline node that starts on each line.
pub fn compute_folding_ranges(
    interpreter: &Interpreter,
    tree: &Tree,
    document: &Document,
) -> Vec<FoldingRange> {
    let mut by_start_line: BTreeMap<u32, FoldingRange> = BTreeMap::new();
    for node in tree.root().descendants().filter(|&node| is_foldable(interpreter, node)) {
        let text = node.text().trim();
        let start = node.span().start + node.text().len() - node.text().trim_start().len();
        let end = start + text.len();
        let start_line = document.to_position(start).line;
        let mut end_line = document.to_position(end).line;
        // A last line that contains only the closing literal stays visible.
        let is_alone_on_line = |leaf: Node<'_>| {
            matches!(interpreter.node_kind(leaf), NodeKind::Literal(_))
                && text
                    .strip_suffix(leaf.text())
                    .is_some_and(|before| before.trim_end_matches([' ', '\t']).ends_with('\n'))
        };
        if end_line > start_line && tree.node_at(end - 1).is_some_and(is_alone_on_line) {
            end_line -= 1;
        }
        if start_line < end_line {
            let kind =
                matches!(interpreter.node_kind(node), NodeKind::Skip(_)).then_some(FoldingRangeKind::Comment);
            by_start_line.entry(start_line).or_insert(FoldingRange {
                start_line,
                end_line,
                kind,
                ..Default::default()
            });
        }
    }
    by_start_line.into_values().collect()
}

/// Returns the chain of the distinct ranges of the leaf at `offset` and its ancestors. A non-blank leaf that ends at
/// `offset` is preferred to a blank one that starts there.
pub fn compute_selection_range(tree: &Tree, document: &Document, offset: usize) -> SelectionRange {
    let find_non_blank = |offset: usize| tree.node_at(offset).filter(|leaf| !leaf.text().trim().is_empty());
    let leaf = find_non_blank(offset)
        .or_else(|| find_non_blank(offset.checked_sub(1)?))
        .or_else(|| tree.node_at(offset))
        .unwrap_or(tree.root());
    let mut spans: Vec<Range<usize>> = leaf.ancestors().map(|node| node.span().range()).collect();
    spans.dedup();
    spans.truncate(MAX_SELECTION_DEPTH);
    let outermost =
        SelectionRange { range: document.to_range(spans.pop().unwrap_or_default()), parent: None };
    spans.into_iter().rev().fold(outermost, |parent, bytes| SelectionRange {
        range: document.to_range(bytes),
        parent: Some(parent.into()),
    })
}

//! Scores how well the parse of a mutated file locates the mutations and preserves the other items.

use super::mutator::{Mutation, map_offset};
use std::collections::HashMap;
use synchset::{Error, Kind, Node, Span, Tree};

/// Totals over all mutated files.
#[derive(Default)]
pub struct Score {
    pub files: usize,
    pub errors: usize,
    /// The mutations near the span of an error.
    pub at_span: usize,
    /// The mutations near the span, the repair or the related span of an error.
    pub located: usize,
    pub mutations: usize,
    /// The items without a mutation.
    pub untouched: usize,
    /// The untouched items whose subtree is unchanged.
    pub kept: usize,
}

/// Returns the one-based line of `offset`.
pub fn get_line_number(text: &str, offset: usize) -> usize {
    1 + text[..offset].matches('\n').count()
}

/// Returns the outermost rule nodes that cover no more than half of the file.
pub fn find_items(tree: &Tree) -> Vec<Node<'_>> {
    let (mut items, mut worklist, half) = (Vec::new(), vec![tree.root()], tree.root().text().len() / 2);
    while let Some(node) = worklist.pop() {
        match node.kind() {
            Kind::Rule(_) if node.text().len() > half => worklist.extend(node.children()),
            Kind::Rule(_) if !node.text().trim().is_empty() => items.push(node),
            _ => {}
        }
    }
    items
}

/// Returns the kind and length of each descendant of `node`, for comparing subtrees.
fn summarize_subtree(node: Node<'_>) -> impl Iterator<Item = (Kind, usize)> {
    let nodes = node.descendants().filter(|node| !matches!(node.kind(), Kind::Skip(_)));
    nodes.map(|node| (node.kind(), node.text().trim().len()))
}

impl Score {
    /// Scores one file. `lines` is the mutated text with its line breaks. Returns the mutations
    /// that no error is near.
    pub fn add<'a>(
        &mut self,
        [valid, broken]: [&Tree; 2],
        lines: &str,
        mutations: &'a [Mutation],
    ) -> Vec<&'a Mutation> {
        let mut missed = Vec::new();
        for mutation in mutations {
            let start = map_offset(mutation.range.start, mutations);
            // Blank lines and comments do not separate a mutation from the tokens beside it.
            let tokens = valid.root().descendants().filter(|node| {
                matches!(node.kind(), Kind::Token(_) | Kind::Literal(_)) && !node.text().trim().is_empty()
            });
            let next = tokens.map(|token| token.span().start).find(|&next| next >= mutation.range.end);
            let next = next.map_or(lines.len(), |next| map_offset(next, mutations));
            let line = get_line_number(lines, start);
            let near = line - 1..=get_line_number(lines, next).max(line + 1);
            let is_near = |span: Span| near.contains(&get_line_number(lines, span.start));
            let is_located = |error: &Error| {
                let others = [error.repair().map(|repair| repair.span), error.related().map(|note| note.0)];
                is_near(error.span()) || others.into_iter().flatten().any(is_near)
            };
            self.at_span += usize::from(broken.errors().iter().any(|error| is_near(error.span())));
            missed.extend((!broken.errors().iter().any(is_located)).then_some(mutation));
        }
        let nodes: HashMap<(Kind, usize), Vec<Node<'_>>> =
            broken.root().descendants().fold(HashMap::new(), |mut nodes, node| {
                nodes.entry((node.kind(), node.span().start)).or_default().push(node);
                nodes
            });
        for item in find_items(valid) {
            let Span { start, end } = item.span();
            let line = valid.root().text()[..start].trim_end_matches([' ', '\t']).len();
            if mutations.iter().all(|mutation| mutation.range.end < line || end < mutation.range.start) {
                let mut found = nodes.get(&(item.kind(), map_offset(start, mutations))).into_iter().flatten();
                self.untouched += 1;
                self.kept +=
                    usize::from(found.any(|&node| summarize_subtree(node).eq(summarize_subtree(item))));
            }
        }
        self.files += 1;
        self.errors += broken.errors().len();
        self.mutations += mutations.len();
        self.located += mutations.len() - missed.len();
        missed
    }

    /// Returns the cells of a row of a Markdown table.
    pub fn format_cells(&self) -> String {
        let share = |part: usize, whole: usize| 100.0 * part as f64 / whole as f64;
        format!(
            "{} | {:.2} | {:.1} | {:.1} | {:.1}",
            self.files,
            self.errors as f64 / self.files as f64,
            share(self.located, self.mutations),
            share(self.at_span, self.mutations),
            share(self.kept, self.untouched)
        )
    }
}

//! The parse tree of a trace. Nodes are stored in one vector and printed as a stream, so nothing recurses.

use crate::naming::SymbolNames;
use crate::output::Output;
use grammar_core::grammar::{Grammar, RuleId, TokenId, ValueKind};
use grammar_core::lower::TEXT_COPY_SUFFIX;
use serde_json::json;
use std::ops::Range;

/// The index that stands for no node.
const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
enum NodeKind {
    Rule { rule: u16, first_child: u32, last_child: u32 },
    Token { kind: u16, is_missing: bool, start: u32, end: u32 },
}

struct Node {
    content: NodeKind,
    next_sibling: u32,
}

/// Parse trees in first-child, next-sibling form. Panic mode can leave several roots.
#[derive(Default)]
pub struct ParseForest {
    nodes: Vec<Node>,
    pub roots: Vec<usize>,
}

/// One step of a preorder traversal.
enum Event<'a> {
    Open(&'a str),
    /// A token. `text` is `None` if recovery inserted it.
    Leaf {
        name: &'a str,
        text: Option<&'a str>,
        range: Range<u32>,
    },
    Close,
}

impl ParseForest {
    fn add_node(&mut self, content: NodeKind) -> usize {
        self.nodes.push(Node { content, next_sibling: NONE });
        self.nodes.len() - 1
    }

    /// Adds a node for `rule`, without children, and returns its index.
    pub fn add_rule(&mut self, rule: RuleId) -> usize {
        self.add_node(NodeKind::Rule { rule: rule.0 as u16, first_child: NONE, last_child: NONE })
    }

    /// Adds a leaf for a token, and returns its index.
    pub fn add_token(&mut self, kind: usize, is_missing: bool, Range { start, end }: Range<u32>) -> usize {
        self.add_node(NodeKind::Token { kind: kind as u16, is_missing, start, end })
    }

    /// Appends `child` to the children of `parent`, or to the roots.
    pub fn attach(&mut self, parent: Option<usize>, child: usize) {
        let Some(NodeKind::Rule { first_child, last_child, .. }) =
            parent.map(|parent| &mut self.nodes[parent].content)
        else {
            return self.roots.push(child);
        };
        match std::mem::replace(last_child, child as u32) {
            NONE => *first_child = child as u32,
            previous => self.nodes[previous as usize].next_sibling = child as u32,
        }
    }

    /// Returns the byte range of the tokens in the node `first` and its later siblings. It is empty if there
    /// are none.
    fn compute_text_range(&self, first: u32) -> Range<u32> {
        let mut range: Option<Range<u32>> = None;
        let mut worklist = vec![first];
        while let Some(index) = worklist.pop() {
            let Some(node) = self.nodes.get(index as usize) else { continue };
            worklist.push(node.next_sibling);
            match node.content {
                NodeKind::Rule { first_child, .. } => worklist.push(first_child),
                NodeKind::Token { start, end, is_missing: false, .. } => {
                    range = Some(range.map_or(start, |range| range.start)..end);
                }
                NodeKind::Token { .. } => {}
            }
        }
        range.unwrap_or_default()
    }

    /// Calls `on_event` for each node in preorder. Synthetic rules are replaced by their children.
    fn traverse<'a>(
        &self,
        grammar: &Grammar,
        naming: &'a SymbolNames<'_>,
        input: &'a str,
        mut on_event: impl FnMut(Event<'a>),
    ) {
        let mut worklist: Vec<Option<u32>> = self.roots.iter().rev().map(|&root| Some(root as u32)).collect();
        while let Some(next) = worklist.pop() {
            let Some(index) = next else {
                on_event(Event::Close);
                continue;
            };
            let node = &self.nodes[index as usize];
            let visit = |index: u32| (index != NONE).then_some(Some(index));
            worklist.extend(visit(node.next_sibling));
            match node.content {
                // The end of the input is not part of the text.
                NodeKind::Token { kind, .. } if grammar.end_token == Some(TokenId(kind.into())) => {}
                NodeKind::Token { kind, is_missing, start, end } => {
                    let token = grammar.tokens[usize::from(kind)].alias_of.map_or(kind.into(), |name| name.0);
                    let text = (!is_missing).then(|| &input[start as usize..end as usize]);
                    on_event(Event::Leaf { name: &naming.tokens[token], text, range: start..end });
                }
                NodeKind::Rule { rule, first_child, .. }
                    if grammar.is_named(RuleId(rule.into()))
                        && grammar.rules[usize::from(rule)].value_kind == ValueKind::Text =>
                {
                    let range = self.compute_text_range(first_child);
                    let source_token = grammar.rules[usize::from(rule)].source_token;
                    let name = source_token
                        .map_or(&naming.rules[usize::from(rule)], |token| &naming.tokens[token.0]);
                    let text = Some(&input[range.start as usize..range.end as usize]);
                    on_event(Event::Leaf { name, text, range });
                }
                NodeKind::Rule { rule, first_child, .. } => {
                    if grammar.is_named(RuleId(rule.into())) {
                        on_event(Event::Open(
                            naming.rules[usize::from(rule)].trim_end_matches(TEXT_COPY_SUFFIX),
                        ));
                        worklist.push(None);
                    }
                    worklist.extend(visit(first_child));
                }
            }
        }
    }

    /// Prints the trees with one node on each line, indented by its depth.
    pub fn print_text(
        &self,
        grammar: &Grammar,
        naming: &SymbolNames<'_>,
        input: &str,
        output: &mut Output<'_>,
    ) {
        // The limit keeps the output linear in size for a long recursive list.
        const MAX_INDENT_LEVEL: usize = 100;
        let spaces = "  ".repeat(MAX_INDENT_LEVEL);
        let mut depth: usize = 0;
        self.traverse(grammar, naming, input, |event| {
            let indent = &spaces[..2 * depth.min(MAX_INDENT_LEVEL)];
            depth += usize::from(matches!(event, Event::Open(_)));
            match event {
                Event::Close => depth -= 1,
                Event::Leaf { name, text: None, .. } => {
                    output.write_fragment(format_args!("{indent}{name} (missing)\n"))
                }
                Event::Leaf { name, text: Some(text), .. } if text != name => {
                    output.write_fragment(format_args!("{indent}{name} {text:?}\n"))
                }
                Event::Open(name) | Event::Leaf { name, .. } => {
                    output.write_fragment(format_args!("{indent}{name}\n"))
                }
            }
        });
    }

    /// Prints the tree as one JSON value, or `null`. Several roots become the children of the start rule.
    pub fn print_json(
        &self,
        grammar: &Grammar,
        naming: &SymbolNames<'_>,
        input: &str,
        output: &mut Output<'_>,
    ) {
        if self.roots.is_empty() {
            return output.write_fragment(format_args!("null"));
        }
        let mut is_first = true;
        let mut print = |event: Event<'_>| {
            let comma =
                if std::mem::replace(&mut is_first, matches!(event, Event::Open(_))) { "" } else { "," };
            match event {
                Event::Open(name) => {
                    output.write_fragment(format_args!(r#"{comma}{{"rule":{},"children":["#, json!(name)))
                }
                Event::Leaf { name, text, range: Range { start, end } } => {
                    let (name, text) = (json!(name), json!(text));
                    output.write_fragment(format_args!(
                        r#"{comma}{{"token":{name},"text":{text},"start":{start},"end":{end}}}"#
                    ));
                }
                Event::Close => output.write_fragment(format_args!("]}}")),
            }
        };
        let has_several_roots = self.roots.len() > 1;
        if has_several_roots {
            print(Event::Open(&naming.rules[grammar.bnf.start_rules[0].0]));
        }
        self.traverse(grammar, naming, input, &mut print);
        if has_several_roots {
            print(Event::Close);
        }
    }
}

//! Appends the elements of a tree in post-order, as a parser reports tokens and finished rules.
//!
//! No node begins or ends with trivia. So a trivia element is pending until the next token, and the nodes
//! that finish meanwhile precede it. Empty nodes are pending behind it, until it is known whether they end a
//! node or begin one.

use super::inlined_nodes::{Event, Forest, InlinedNode};
use super::leaves::collapse_leaf_rules;
use crate::Error;
use crate::parser::TreeSink;
use crate::recovery::ParseInput;
use crate::span::content_start;
use crate::symbols::RuleShape;
use crate::tables::{LrTables, ParserDefinition};
use crate::tree::{Element, ElementClass, ParentIndex, Tree};
use alloc::vec::Vec;

/// The `TreeSink` that builds a `Tree`.
#[derive(Default)]
pub struct TreeBuilder {
    elements: Vec<Element>,
    /// Trivia, followed by empty elements.
    pending: Vec<Element>,
    /// The number of empty elements at the end of `pending`.
    pending_empty_count: usize,
    /// The end offset of the last token that is not trivia.
    token_end: u32,
    /// The offset at which the next element starts.
    offset: u32,
    /// The kind of the white space that has no element.
    space_token: u16,
    inlined_nodes: Vec<InlinedNode>,
    /// The number of calls of `push_final_layout`.
    final_layout_count: usize,
    /// Whether error elements come from `push_error`. Otherwise they are placed like trivia.
    skips_tokens: bool,
    /// Whether `remove_start_node` has been called.
    has_start_node_ended: bool,
}

impl TreeBuilder {
    /// Creates a builder for `text`, with an element for any byte-order mark.
    pub(super) fn new(text: &str, space_token: u16) -> Self {
        let mut builder =
            Self { elements: Vec::with_capacity(text.len() / 3), space_token, ..Self::default() };
        builder.push_gap(content_start(text));
        builder
    }

    /// Adds the nodes of the inlined rules in `production`, before that is reduced. `checkpoint_at` maps a
    /// frame's distance below the top of the stack to its checkpoint.
    #[inline(always)]
    pub(super) fn finish_inlined_nodes(
        &mut self,
        tables: &LrTables<'_>,
        production: u16,
        checkpoint_at: impl Fn(usize) -> usize,
    ) {
        let nodes =
            &tables.inlined_nodes[tables.inlined_nodes.partition_point(|node| node[0] < production)..];
        let production_end = self.checkpoint();
        for &[_, rule, start, end, descendant_count] in nodes.iter().take_while(|node| node[0] == production)
        {
            let [start, end] = [start, end].map(|symbol_index| {
                let distance = tables.production(production).1.checked_sub(usize::from(symbol_index) + 1);
                distance.map_or(production_end, &checkpoint_at)
            });
            self.finish_inlined_node(rule, descendant_count, [start, end, production_end]);
        }
    }

    /// Calls `finish_node`, unless `rule` is synthetic.
    #[inline(always)]
    pub(super) fn finish_named_node(
        &mut self,
        definition: &ParserDefinition<'_>,
        rule: u16,
        checkpoint: usize,
    ) {
        if usize::from(rule) < definition.rules.len() {
            self.finish_node(rule, checkpoint);
        }
    }

    /// Adds a pending leaf that ends at the offset `end`.
    pub(super) fn push_pending(&mut self, class: ElementClass, id: u16, end: usize) {
        self.pending.push(Element { class, id, start: self.offset, end: end as u32 });
        self.offset = end as u32;
    }

    /// Adds a node for `rule` that contains everything since `checkpoint`, except for trailing trivia.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn finish_node(&mut self, rule: u16, checkpoint: usize) {
        let node =
            Element { class: ElementClass::Rule, id: rule, end: self.token_end, start: checkpoint as u32 };
        if checkpoint < self.elements.len() && self.pending_empty_count == 0 && self.has_spare_capacity() {
            self.elements.push(node)
        } else {
            self.finish_node_slow_path(rule, checkpoint)
        }
    }

    #[inline(always)]
    fn has_spare_capacity(&self) -> bool {
        self.elements.len() != self.elements.capacity()
    }

    /// Implements `finish_node` for a node that is empty or ends with empty elements.
    #[inline(never)]
    fn finish_node_slow_path(&mut self, rule: u16, checkpoint: usize) {
        let node =
            Element { class: ElementClass::Rule, id: rule, end: self.token_end, start: checkpoint as u32 };
        if checkpoint >= self.elements.len() {
            self.pending.push(Element { end: self.offset, ..node });
            self.pending_empty_count += 1;
            return;
        }
        let trivia_count = self.pending.len() - core::mem::take(&mut self.pending_empty_count);
        let move_before_trivia = |element: Element| {
            let is_rule = element.class == ElementClass::Rule;
            let start = if is_rule { element.start - trivia_count as u32 } else { node.end };
            Element { start, end: node.end, ..element }
        };
        self.elements.extend(self.pending.drain(trivia_count..).map(move_before_trivia));
        self.elements.push(node);
    }

    /// Adds the marker of a node for the inlined `rule`, which contains the last `descendant_count` such nodes.
    /// `checkpoints` are those of its start, of its end, and of the end of the production.
    pub(super) fn finish_inlined_node(&mut self, rule: u16, descendant_count: u16, checkpoints: [usize; 3]) {
        let [start, end, production_end] = checkpoints.map(|checkpoint| checkpoint as u32);
        // Only pending elements move, so this makes the checkpoints permanent.
        self.flush_pending();
        let marker = self.elements.len() as u32;
        self.elements.push(Element { class: ElementClass::Rule, id: rule, start: marker, end: self.offset });
        self.inlined_nodes.push(InlinedNode {
            marker,
            elements: start..end,
            production_end,
            descendant_count: descendant_count.into(),
        });
    }

    /// Returns a builder that has received the same events as if no rule were inlined.
    fn replay_with_inlined_nodes(mut self, input: &ParseInput<'_>) -> Self {
        self.flush_pending();
        let elements = &self.elements[..];
        let is_trivia = |element: Element| {
            element.is_trivia() || element.class == ElementClass::Error && !self.skips_tokens
        };
        let tokens = (0..elements.len()).rev().filter(|&index| elements[index].class == ElementClass::Token);
        let final_layout_start = tokens.take(self.final_layout_count).last().unwrap_or(elements.len());
        let is_consumed = |index: usize| match elements[index].class {
            ElementClass::Token => index < final_layout_start,
            ElementClass::Error => self.skips_tokens,
            _ => false,
        };
        // Like a parser, the replay reads all trivia up to its lookahead before it finishes a node.
        let read_lookahead = |builder: &mut Self, start: usize| {
            let lookahead = (start..elements.len()).find(|&index| is_consumed(index));
            let skipped = &elements[start..lookahead.unwrap_or(elements.len())];
            builder.pending.extend(skipped.iter().filter(|&&element| is_trivia(element)));
            builder.offset = lookahead.map_or(self.offset, |index| elements[index].start);
        };

        let mut builder = Self { space_token: self.space_token, ..Self::default() };
        builder.elements.reserve(elements.len() + 1);
        read_lookahead(&mut builder, 0);
        let root_checkpoint = builder.checkpoint();
        let mut checkpoints: Vec<usize> = Vec::new();
        Forest::new(elements, &self.inlined_nodes, is_trivia).traverse(|event| match event {
            Event::EnterRule => checkpoints.push(builder.checkpoint()),
            Event::ExitRule(rule) => builder.finish_node(rule, checkpoints.pop().unwrap_or(root_checkpoint)),
            Event::Leaf(index) if is_consumed(index) => {
                builder.flush_pending();
                builder.elements.push(elements[index]);
                builder.token_end = elements[index].end;
                read_lookahead(&mut builder, index + 1);
            }
            Event::Leaf(index) => builder.push_empty_leaf(elements[index].class, elements[index].id),
        });
        if self.has_start_node_ended {
            builder.finish_node(input.definition.lr.start_rule(input.entry_state), root_checkpoint);
            builder.remove_start_node(input.definition, input.entry_state);
        }
        builder
    }

    /// Adds a pending leaf without text.
    fn push_empty_leaf(&mut self, class: ElementClass, token: u16) {
        self.push_pending(class, token, self.offset as usize);
        self.pending_empty_count += 1;
    }

    fn flush_pending(&mut self) {
        self.elements.append(&mut self.pending);
        self.pending_empty_count = 0;
    }

    #[inline(never)]
    fn push_token_slow_path(&mut self, token: u16, start: u32, end: u32) {
        self.flush_pending();
        self.elements.push(Element { class: ElementClass::Token, id: token, start, end });
    }

    /// Adds any remaining text and the root, and returns the tree. If the start rule `is_complete`, the root
    /// replaces its node. Otherwise the remaining text is an error node.
    pub(super) fn finish(
        mut self,
        input: &ParseInput<'_>,
        mut errors: Vec<Error>,
        is_complete: bool,
    ) -> Tree {
        if is_complete {
            self.remove_start_node(input.definition, input.entry_state);
        }
        if !self.inlined_nodes.is_empty() {
            self = self.replay_with_inlined_nodes(input);
        }
        self.flush_pending();
        let last_end = self.elements.last().map_or(0, |element| element.end);
        if last_end < self.offset {
            let space = Element {
                class: ElementClass::Skip,
                id: self.space_token,
                start: last_end,
                end: self.offset,
            };
            self.elements.push(space);
        }
        if (self.offset as usize) < input.text.len() {
            self.push_pending(
                if is_complete { ElementClass::Gap } else { ElementClass::Error },
                0,
                input.text.len(),
            );
            self.flush_pending();
        }
        let mut elements = self.elements;
        let start_rule = input.definition.lr.start_rule(input.entry_state);
        elements.push(Element {
            class: ElementClass::Rule,
            id: start_rule,
            end: input.text.len() as u32,
            start: 0,
        });
        if input.definition.rules.iter().any(|rule| rule.shape != RuleShape::Branch) {
            elements = collapse_leaf_rules(&elements, input.definition.rules);
        }
        elements.shrink_to_fit();
        Tree {
            symbols: input.definition.static_symbols,
            space_token: self.space_token,
            text: input.text.into(),
            offset: input.offset,
            programs: &[],
            parents: ParentIndex::new(elements.len()),
            elements,
            errors: input.finish_errors(&mut errors),
        }
    }
}

impl TreeSink for TreeBuilder {
    const BUILDS_TREE: bool = true;

    #[inline]
    fn checkpoint(&self) -> usize {
        self.elements.len() + self.pending.len()
    }

    #[inline]
    fn push_trivia(&mut self, token: u16, end: usize) {
        self.push_pending(ElementClass::Skip, token, end);
    }

    fn push_gap(&mut self, offset: usize) {
        if (self.offset as usize) < offset {
            self.push_pending(ElementClass::Gap, 0, offset);
        }
    }

    fn push_missing(&mut self, token: u16) {
        self.push_empty_leaf(ElementClass::Missing, token);
    }

    /// Like a token, the error node belongs to the nodes that are open.
    fn push_error(&mut self, end: usize, may_start_node: bool) {
        let end = end as u32;
        self.skips_tokens = true;
        if !may_start_node
            && self.pending_empty_count == 0
            && self.elements.last().is_some_and(|last| last.class == ElementClass::Error)
        {
            self.pending.clear();
        }
        self.flush_pending();
        match self.elements.last_mut() {
            Some(last) if last.class == ElementClass::Error => last.end = end,
            _ => self.elements.push(Element { class: ElementClass::Error, id: 0, start: self.offset, end }),
        }
        self.offset = end;
        self.token_end = end;
    }

    fn remove_start_node(&mut self, definition: &ParserDefinition<'_>, entry_state: u16) {
        self.has_start_node_ended = true;
        let elements = if self.pending_empty_count > 0 { &mut self.pending } else { &mut self.elements };
        let last =
            elements.iter().rposition(|element| element.class != ElementClass::Error && !element.is_trivia());
        if let Some(index) = last
            && elements[index].class == ElementClass::Rule
            && elements[index].id == definition.lr.start_rule(entry_state)
        {
            elements.remove(index);
            self.pending_empty_count = self.pending_empty_count.saturating_sub(1);
        }
    }

    #[inline(always)]
    fn push_space(&mut self, end: usize) {
        self.offset = end as u32;
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn push_token(&mut self, token: u16, end: usize) {
        let start = self.offset;
        let end = end as u32;
        self.offset = end;
        self.token_end = end;
        if self.pending.is_empty() && self.has_spare_capacity() {
            self.elements.push(Element { class: ElementClass::Token, id: token, start, end })
        } else {
            self.push_token_slow_path(token, start, end)
        }
    }

    fn push_final_layout(&mut self, token: u16) {
        self.push_empty_leaf(ElementClass::Token, token);
        self.final_layout_count += 1;
    }
}

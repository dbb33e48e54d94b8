//! Formats the two trees of an ambiguous input, with brackets only where they differ.

use super::Reporter;
use crate::ambiguity::{Move, Run, derive_sentence};
use crate::analysis::ShortestSentences;
use crate::grammar::{ProductionId, ProductionOrigin, Symbol, ValueKind};
use crate::lr::AugmentedGrammar;

/// A node of a parse tree over the augmented grammar.
#[derive(PartialEq)]
struct Node {
    /// The index in the input of the first of `lexemes`.
    start: usize,
    lexemes: Vec<String>,
    /// `None` for a token, and for a symbol that was complete before the conflict.
    production: Option<ProductionId>,
    children: Vec<Node>,
}

impl Node {
    /// Returns whether `other` is this node or one of its descendants.
    fn contains(&self, other: &Self) -> bool {
        self == other || self.children.iter().any(|child| child.contains(other))
    }
}

/// How much of a tree is shown. The first level at which the two trees differ is used.
#[derive(Clone, Copy, PartialEq)]
enum Detail {
    /// Named rules.
    Rules,
    /// Also groups, options, repetitions and inlined rules.
    Groups,
    /// Also the number of each alternative.
    Productions,
}

impl Reporter<'_> {
    /// Formats the trees of the accepting `runs`, which start with `prefix` on the stack. Both are cut down
    /// to the smallest named rule that contains every difference.
    pub(super) fn format_trees(
        &self,
        augmented: &AugmentedGrammar,
        shortest: &ShortestSentences<'_>,
        prefix: &[Symbol],
        runs: &[Run; 2],
    ) -> [String; 2] {
        let trees = runs.each_ref().map(|run| self.build_tree(augmented, shortest, prefix, run));
        let [mut left, mut right] = trees.each_ref();
        let mut roots = [left, right];
        while left.production == right.production {
            let mut differing =
                left.children.iter().zip(&right.children).filter(|(left, right)| left != right);
            let (Some(only), None) = (differing.next(), differing.next()) else { break };
            (left, right) = only;
            if left.production.is_some_and(|id| self.grammar.is_named(augmented.bnf[id].rule)) {
                roots = [left, right];
            }
        }
        let format_both = |detail| {
            [0, 1].map(|side| self.format_tree(augmented, roots[side], roots[1 - side], detail).join(" "))
        };
        [Detail::Rules, Detail::Groups]
            .into_iter()
            .map(format_both)
            .find(|[left, right]| left != right)
            .unwrap_or_else(|| format_both(Detail::Productions))
    }

    /// Builds the tree of `run`. Each symbol of `prefix` is a leaf with its shortest sentence.
    fn build_tree(
        &self,
        augmented: &AugmentedGrammar,
        shortest: &ShortestSentences<'_>,
        prefix: &[Symbol],
        run: &Run,
    ) -> Node {
        let end_of = |stack: &[Node]| stack.last().map_or(0, |node| node.start + node.lexemes.len());
        let push_leaf = |stack: &mut Vec<Node>, symbol: Symbol| {
            let lexemes = self.sample_lexemes(&derive_sentence(shortest, [symbol]));
            stack.push(Node { start: end_of(stack), lexemes, production: None, children: Vec::new() });
        };
        let mut stack = Vec::new();
        for &symbol in prefix {
            push_leaf(&mut stack, symbol);
        }
        for &step in &run.moves {
            match step {
                Move::Shift(token) => push_leaf(&mut stack, Symbol::Token(token)),
                Move::Reduce(id) => {
                    let children = stack.split_off(stack.len() - augmented.bnf[id].rhs.len());
                    let lexemes = children.iter().flat_map(|child| child.lexemes.clone()).collect();
                    stack.push(Node { start: end_of(&stack), lexemes, production: Some(id), children });
                }
            }
        }
        stack.swap_remove(0)
    }

    /// Returns the text of `node`, as pieces to join with spaces. A subtree that also occurs in `other_tree`
    /// gets no brackets.
    fn format_tree(
        &self,
        augmented: &AugmentedGrammar,
        node: &Node,
        other_tree: &Node,
        detail: Detail,
    ) -> Vec<String> {
        let Some(id) = node.production.filter(|_| !other_tree.contains(node)) else {
            return node.lexemes.clone();
        };
        let production = &augmented.bnf[id];
        let is_numbered = detail == Detail::Productions;
        let children: Vec<Vec<String>> = node
            .children
            .iter()
            .map(|child| self.format_tree(augmented, child, other_tree, detail))
            .collect();
        let contents = match detail {
            Detail::Rules => children.concat(),
            _ => self.bracket_inlined_rules(&production.origin, children, is_numbered),
        };
        if let Some(rule) =
            self.grammar.rules.get(production.rule.0).filter(|rule| rule.source_token.is_some())
        {
            let text = vec![node.lexemes.concat()];
            let is_whole_token = rule.value_kind == ValueKind::Text;
            return if is_whole_token {
                vec![format_node(&augmented.bnf.names[production.rule.0], &text)]
            } else {
                text
            };
        }
        let is_hidden = detail == Detail::Rules && !self.grammar.is_named(production.rule)
            || matches!(production.origin, ProductionOrigin::Items(..));
        if is_hidden {
            return contents;
        }
        let label = match production.origin.alternative() {
            Some(alternative) => self.format_label(alternative, is_numbered),
            None => augmented.bnf.names[production.rule.0].clone(),
        };
        vec![format_node(&label, &contents)]
    }

    /// Returns the name of the rule of `alternative`, and if `is_numbered` its number among several.
    fn format_label(&self, alternative: ProductionId, is_numbered: bool) -> String {
        let bnf = &self.grammar.bnf;
        let rule = bnf[alternative].rule.0;
        if is_numbered && bnf.rules[rule].len() > 1 {
            let number = bnf.rules[rule].partition_point(|&other| other <= alternative);
            format!("{}, alternative {number}", bnf.names[rule])
        } else {
            bnf.names[rule].clone()
        }
    }

    /// Concatenates `symbol_texts`, the text of each symbol of a production with `origin`, with brackets
    /// around the rules that were inlined into it.
    pub(super) fn bracket_inlined_rules(
        &self,
        origin: &ProductionOrigin,
        symbol_texts: Vec<Vec<String>>,
        is_numbered: bool,
    ) -> Vec<String> {
        let ProductionOrigin::Alternative(_, children) = origin else { return symbol_texts.concat() };
        let mut symbol_texts = symbol_texts.into_iter();
        let mut pieces = Vec::new();
        for child in children {
            let child_texts = symbol_texts.by_ref().take(child.symbol_count()).collect();
            let contents = self.bracket_inlined_rules(child, child_texts, is_numbered);
            match child {
                ProductionOrigin::Alternative(id, _) => {
                    pieces.push(format_node(&self.format_label(*id, is_numbered), &contents));
                }
                ProductionOrigin::List(list, _) => {
                    pieces.push(format_node(&self.grammar.bnf.names[list.0], &contents));
                }
                ProductionOrigin::Symbol | ProductionOrigin::Items(..) => pieces.extend(contents),
            }
        }
        pieces
    }
}

fn format_node(label: &str, contents: &[String]) -> String {
    if contents.is_empty() {
        format!("⟨{label}⟩")
    } else {
        format!("⟨{label}: {}⟩", contents.join(" "))
    }
}

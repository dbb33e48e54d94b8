//! Draws a rule as an SVG railroad diagram, in which each nonterminal links to its own diagram.

use grammar_core::grammar::{Grammar, RuleId, RuleKind, Symbol, SymbolRef};
use railroad::{
    Choice, Diagram, Empty, Link, Node, NonTerminal, Optional, Repeat, Sequence, SimpleEnd, SimpleStart,
    Terminal,
};

type BoxedNode = Box<dyn Node>;

/// Returns the diagram of `rule` as an HTML element.
pub fn render_diagram(grammar: &Grammar, rule: RuleId) -> String {
    let nodes: Vec<BoxedNode> = vec![Box::new(SimpleStart), build_choice(grammar, rule), Box::new(SimpleEnd)];
    let diagram = Diagram::new(Sequence::new(nodes));
    // The SVG has no width attribute, and would fill the page.
    format!("<div style=\"width: {}px\">{diagram}</div>", diagram.width())
}

/// Returns a choice among the productions of `rule`.
fn build_choice(grammar: &Grammar, rule: RuleId) -> BoxedNode {
    let sequence = |rhs: &[SymbolRef]| {
        Sequence::new(rhs.iter().map(|symbol_ref| build_node(grammar, symbol_ref)).collect())
    };
    let sequences = grammar.bnf.alternatives(rule).map(|production| sequence(&production.rhs));
    Box::new(Choice::new(sequences.collect()))
}

/// Returns the node for one symbol. A group, an option or a repetition is drawn inline.
fn build_node(grammar: &Grammar, symbol_ref: &SymbolRef) -> BoxedNode {
    let text = grammar.format_symbol(symbol_ref.symbol);
    let Symbol::Rule(rule) = symbol_ref.symbol else { return Box::new(Terminal::new(text)) };
    match &grammar[rule].kind {
        // A `.`, a `-` or a class is one token.
        RuleKind::Group if !text.starts_with('(') && grammar.single_tokens(symbol_ref.symbol).is_some() => {
            Box::new(Terminal::new(text))
        }
        RuleKind::Group => build_choice(grammar, rule),
        RuleKind::Optional(item) => Box::new(Optional::new(build_node(grammar, item))),
        RuleKind::Repeat(repeat) => {
            let separator = || {
                repeat
                    .separator
                    .map_or(Box::new(Empty) as BoxedNode, |symbol_ref| build_node(grammar, &symbol_ref))
            };
            let mut nodes: Vec<BoxedNode> =
                vec![Box::new(Repeat::new(build_node(grammar, &repeat.item), separator()))];
            nodes.extend(repeat.trailing.then(|| Box::new(Optional::new(separator())) as BoxedNode));
            let items = Sequence::new(nodes);
            if repeat.at_least_one { Box::new(items) } else { Box::new(Optional::new(items)) }
        }
        RuleKind::Named | RuleKind::ListTail(_) => {
            Box::new(Link::new(NonTerminal::new(text), format!("#rule-{}", rule.0)))
        }
    }
}

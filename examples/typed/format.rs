//! Prints the tokens and comments of the lossless tree, with new white space between them.

use super::syntax::typed::{Parser, kind};
use synchset::{Errors, Kind, Node};

/// Returns the formatted `text`, or its syntax errors.
pub fn format(text: &str) -> Result<String, Errors> {
    let tree = Parser::new(text).tree_program();
    if !tree.errors().is_empty() {
        return Err(tree.errors().clone());
    }
    let is_printed = |node: &Node<'_>| !matches!(node.kind(), Kind::Rule(_) | Kind::Skip("" | "SPACE"));
    let mut output = String::new();
    let mut depth: usize = 0;
    let mut previous: Option<Node<'_>> = None;
    for token in tree.root().descendants().filter(is_printed) {
        depth -= usize::from(is_brace(token, kind::CLOSE));
        match previous {
            Some(previous) if ends_line(previous, token) => {
                let keeps_blank_line = count_line_breaks_before(token) > 1 && !is_brace(previous, kind::OPEN);
                output += if keeps_blank_line && !is_brace(token, kind::CLOSE) { "\n\n" } else { "\n" };
                let is_continuation = [previous, token].into_iter().any(is_comment_in_statement);
                output += &"    ".repeat(depth + usize::from(is_continuation));
            }
            Some(previous) if token.kind() == kind::COMMENT || !is_adjacent(previous, token) => {
                output.push(' ')
            }
            _ => {}
        }
        output += token.text();
        depth += usize::from(is_brace(token, kind::OPEN));
        previous = Some(token);
    }
    Ok(if output.is_empty() { output } else { output + "\n" })
}

fn has_parent(token: Node<'_>, rule: Kind) -> bool {
    token.parent().is_some_and(|parent| parent.kind() == rule)
}

fn is_brace(token: Node<'_>, brace: Kind) -> bool {
    token.kind() == brace && has_parent(token, kind::BLOCK)
}

fn is_comment_in_statement(token: Node<'_>) -> bool {
    token.kind() == kind::COMMENT && !has_parent(token, kind::BLOCK) && !has_parent(token, kind::PROGRAM)
}

fn count_line_breaks_before(token: Node<'_>) -> usize {
    let space = token.prev_token().filter(|space| space.kind() == kind::SPACE);
    space.map_or(0, |space| space.text().matches('\n').count())
}

fn ends_line(token: Node<'_>, next: Node<'_>) -> bool {
    match (token.kind(), next.kind()) {
        (kind::COMMENT, _) => true,
        (_, kind::COMMENT) => count_line_breaks_before(next) > 0,
        (kind::OPEN, kind::CLOSE) | (_, Kind::Literal("else")) => false,
        (Kind::Literal(";") | kind::OPEN, _) => true,
        _ => is_brace(token, kind::CLOSE),
    }
}

/// Returns true if no space separates two tokens of a line.
fn is_adjacent(token: Node<'_>, next: Node<'_>) -> bool {
    let is_in_string = |token: Node<'_>| token.parent().and_then(Node::variant) == Some("Hole");
    let opens_string = |token: Node<'_>| {
        token.kind() == kind::QUOTE && token.prev_sibling().is_none() || token.kind() == kind::CHARACTERS
    };
    match (token.kind(), next.kind()) {
        (Kind::Literal("("), _) | (_, Kind::Literal("," | ";" | ":" | ")")) => true,
        (kind::NAME, Kind::Literal("(")) | (kind::OPEN, kind::CLOSE) => true,
        _ => {
            let is_prefix = token.parent().and_then(Node::variant) == Some("Negate");
            is_prefix || opens_string(token) || is_in_string(token) || is_in_string(next)
        }
    }
}

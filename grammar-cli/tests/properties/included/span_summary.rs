// Included in the tests and in the generated test programs. The token at index i is at offset 2i + 1.

pub fn summarize_node(rule: usize, bytes: std::ops::Range<usize>) -> String {
    if bytes.is_empty() { format!("r{rule} ") } else { format!("r{rule}@{bytes:?} ") }
}

fn summarize_error(error: &synchset::Error) -> String {
    let to_character = |expected| if let synchset::Expected::Literal(text) = expected { text.chars().next().unwrap() } else { '$' };
    format!("error at {}, expecting {:?}", error.span().start / 2, error.expected().map(to_character).collect::<std::collections::BTreeSet<_>>())
}

/// Formats the first error, or else the rule nodes with their spans in post-order.
pub fn summarize_tree(tree: &synchset::Tree, input: &str) -> String {
    fn summarize_subtree(node: synchset::Node<'_>) -> String {
        let synchset::Kind::Rule(name) = node.kind() else { return String::new() };
        // The span of the root includes the leading and the trailing space.
        let span = node.span();
        let trimmed = usize::from(node.parent().is_none());
        node.children().map(summarize_subtree).collect::<String>() + &summarize_node(name[1..].parse().unwrap(), span.start + trimmed..span.end - trimmed)
    }
    assert_eq!(tree.to_string(), input);
    tree.errors().first().map_or_else(|| summarize_subtree(tree.root()), summarize_error)
}

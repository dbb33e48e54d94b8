// Included in the tests and in the generated test program of `keywords_and_layout.rs`.

/// Formats the first error, or else the token names and then each rule with its token count, in post-order.
fn summarize_leaves(tree: &synchset::Tree) -> String {
    fn visit_node(node: synchset::Node<'_>, leaves: &mut Vec<&'static str>, nodes: &mut String) {
        let first = leaves.len();
        node.children().for_each(|child| visit_node(child, leaves, nodes));
        match node.kind() {
            synchset::Kind::Rule(name) => *nodes += &format!("{name}:{} ", leaves.len() - first),
            synchset::Kind::Token(name) | synchset::Kind::Literal(name) => leaves.push(name),
            _ => {}
        }
    }
    if let Some(error) = tree.errors().first() {
        let name = |expected| match expected {
            synchset::Expected::Token(text) | synchset::Expected::Literal(text) => text,
            _ => "$",
        };
        let expected = std::collections::BTreeSet::from_iter(error.expected().map(name));
        return format!("error at {}, expecting {expected:?}", error.span().start);
    }
    let mut leaves = Vec::new();
    let mut nodes = String::new();
    visit_node(tree.root(), &mut leaves, &mut nodes);
    leaves.iter().map(|name| format!("{name} ")).collect::<String>() + &nodes
}

// Included in the tests and in the generated test program of `lexer.rs`.

/// Formats the name and length of each token, or else the offset of the first lexical error.
fn summarize_tokens(tree: &synchset::Tree) -> String {
    let leaf = |node: synchset::Node<'_>| match node.kind() {
        synchset::Kind::Token(name) | synchset::Kind::Literal(name) | synchset::Kind::Skip(name) => Some(format!("{name}:{},", node.text().len())),
        _ => None,
    };
    if let Some(error) = tree.errors().first() {
        return format!("error at {}", error.span().start);
    }
    tree.root().children().filter_map(leaf).collect()
}

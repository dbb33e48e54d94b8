// Included in the tests and in the generated test program of `contextual_lexing.rs`.

fn summarize_error(error: &synchset::Error) -> String {
    let name = |expected| match expected {
        synchset::Expected::Token(text) | synchset::Expected::Literal(text) => text,
        _ => "$",
    };
    format!("error at {}, expecting {:?}", error.span().start, error.expected().map(name).collect::<std::collections::BTreeSet<_>>())
}

/// Formats the first error, or else the value that the actions would produce.
fn summarize_value(tree: &synchset::Tree) -> String {
    fn format_value(node: synchset::Node<'_>) -> String {
        match node.kind() {
            synchset::Kind::Rule(name) => format!("{name}[{}]", node.children().map(format_value).collect::<String>()),
            synchset::Kind::Token(name) | synchset::Kind::Literal(name) => format!("{name}:{} ", node.text()),
            _ => String::new(),
        }
    }
    tree.errors().first().map_or_else(|| format_value(tree.root()), summarize_error)
}

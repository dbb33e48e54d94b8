//! Generates a parser from a grammar file.

fn main() -> Result<(), grammar_core::BuildError> {
    grammar_core::build("markup.grammar")
}

//! Generates two parsers from grammar files.

fn main() -> Result<(), grammar_core::BuildError> {
    grammar_core::build("../descending.grammar")?;
    grammar_core::build_as("../tabled.grammar", "with_tables")
}

//! Cargo must not report `synchset` as unused, and rustdoc must show the grammar's literals as text.
#![deny(rustdoc::invalid_html_tags)]

synchset::include_grammar!("markup");

#[test]
fn included_grammar_parses() {
    assert!(markup::parse_block("```<script>a").is_ok());
}

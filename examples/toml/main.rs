//! Prints TOML with one expression on each line: `cargo run --example toml -- [FILE]`.

#[path = "../support/mod.rs"]
mod support;
mod syntax;

use syntax::toml::ast::{Expression, Pair, Value};

fn main() -> std::process::ExitCode {
    let input = support::Input::read_or_exit(std::env::args().nth(1).as_deref());
    let document = syntax::toml::parse_document(&input.text);
    input.finish(document.map(|document| join_formatted(&document.expressions, format_expression, "\n")))
}

fn join_formatted<T>(items: &[T], text: fn(&T) -> String, separator: &str) -> String {
    items.iter().map(text).collect::<Vec<_>>().join(separator)
}

fn format_expression(expression: &Expression<'_>) -> String {
    match expression {
        Expression::Pair(pair, _) => format_pair(pair),
        Expression::Table(key, _) => format!("[{}]", key.parts.join(".")),
        Expression::ArrayTable(key, _) => format!("[[{}]]", key.parts.join(".")),
    }
}

fn format_pair(pair: &Pair<'_>) -> String {
    format!("{} = {}", pair.key.parts.join("."), format_value(&pair.value))
}

fn format_value(value: &Value<'_>) -> String {
    match value {
        Value::String(text, _)
        | Value::Integer(text, _)
        | Value::Float(text, _)
        | Value::DateTime(text, _)
        | Value::Boolean(text, _) => (*text).into(),
        Value::Array(items, _) => format!("[{}]", join_formatted(items, format_value, ", ")),
        Value::InlineTable(pairs, _) => format!("{{ {} }}", join_formatted(pairs, format_pair, ", ")),
    }
}

//! Parses JSON with pest.

use super::Json;
use pest::Parser;
use pest::iterators::Pair;

#[derive(pest_derive::Parser)]
#[grammar_inline = r#"
WHITESPACE = _{ " " | "\t" | "\r" | "\n" }
document = _{ SOI ~ value ~ EOI }
value = _{ string | number | object | array | null | boolean }
object = { "{" ~ (member ~ ("," ~ member)*)? ~ "}" }
member = _{ string ~ ":" ~ value }
array = { "[" ~ (value ~ ("," ~ value)*)? ~ "]" }
null = { "null" }
boolean = { "true" | "false" }
string = @{ "\"" ~ (!("\"" | "\\" | '\x00'..'\x1f') ~ ANY | escape)* ~ "\"" }
escape = _{ "\\" ~ ("\"" | "\\" | "/" | "b" | "f" | "n" | "r" | "t" | "u" ~ ASCII_HEX_DIGIT{4}) }
number = @{ "-"? ~ ("0" | ASCII_DIGIT+) ~ ("." ~ ASCII_DIGIT+)? ~ (^"e" ~ ("+" | "-")? ~ ASCII_DIGIT+)? }
"#]
struct Grammar;

pub fn parse(text: &str) -> Option<Json<'_>> {
    Grammar::parse(Rule::document, text).ok()?.next().map(value)
}

fn value(pair: Pair<'_, Rule>) -> Json<'_> {
    match pair.as_rule() {
        Rule::string => Json::String(pair.as_str()),
        Rule::number => Json::Number(pair.as_str()),
        Rule::boolean => Json::Bool(pair.as_str() == "true"),
        Rule::array => Json::Array(pair.into_inner().map(value).collect()),
        Rule::object => {
            let mut inner = pair.into_inner();
            Json::Object(
                std::iter::from_fn(|| Some((inner.next()?.as_str(), value(inner.next()?)))).collect(),
            )
        }
        _ => Json::Null,
    }
}

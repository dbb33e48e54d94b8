//! The grammar of the TOML example in pest. It stops at pest's pairs, and builds no tree of them.

use pest::Parser;

#[derive(pest_derive::Parser)]
#[grammar_inline = r##"
WHITESPACE = _{ " " | "\t" }
COMMENT = _{ "#" ~ (!control ~ ANY)* }
control = _{ '\x00'..'\x08' | '\x0a'..'\x1f' | "\x7f" }
newline = _{ "\n" | "\r\n" }
document = _{ SOI ~ expression? ~ (newline ~ expression?)* ~ EOI }
expression = _{ pair | array_table | table }
table = { "[" ~ key ~ "]" }
array_table = { "[[" ~ key ~ "]]" }
pair = { key ~ "=" ~ value }
key = { (bare_key | string) ~ ("." ~ (bare_key | string))* }
bare_key = @{ (ASCII_ALPHANUMERIC | "_" | "-")+ }
value = _{ long_string | string | array | inline_table | boolean | date_time | float | integer }
array = { "[" ~ newline* ~ (value ~ newline* ~ ("," ~ newline* ~ value ~ newline*)* ~ ("," ~ newline*)?)? ~ "]" }
inline_table = { "{" ~ (pair ~ ("," ~ pair)*)? ~ "}" }
boolean = { "true" | "false" }
plain = _{ !("\"" | "\\" | control) ~ ANY }
verbatim = _{ !("'" | control) ~ ANY }
escape = _{ "\\" ~ ("\"" | "\\" | "b" | "f" | "n" | "r" | "t" | "u" ~ ASCII_HEX_DIGIT{4} | "U" ~ ASCII_HEX_DIGIT{8}) }
string = @{ "\"" ~ (plain | escape)* ~ "\"" | "'" ~ verbatim* ~ "'" }
long_string = @{
    "\"\"\"" ~ ("\""{0,2} ~ (plain | escape | newline | "\\" ~ (" " | "\t")* ~ newline))* ~ "\""{3,5}
  | "'''" ~ ("'"{0,2} ~ (verbatim | newline))* ~ "'"{3,5} }
digits = _{ ASCII_DIGIT ~ ("_"? ~ ASCII_DIGIT)* }
decimal = _{ ("+" | "-")? ~ ("0" | digits) }
exponent = _{ ^"e" ~ ("+" | "-")? ~ digits }
integer = @{
    "0x" ~ ASCII_HEX_DIGIT ~ ("_"? ~ ASCII_HEX_DIGIT)* | "0o" ~ ASCII_OCT_DIGIT ~ ("_"? ~ ASCII_OCT_DIGIT)*
  | "0b" ~ ASCII_BIN_DIGIT ~ ("_"? ~ ASCII_BIN_DIGIT)* | decimal }
float = @{ decimal ~ (exponent | "." ~ digits ~ exponent?) | ("+" | "-")? ~ ("inf" | "nan") }
two = _{ ASCII_DIGIT{2} }
time = _{ two ~ ":" ~ two ~ ":" ~ two ~ ("." ~ ASCII_DIGIT+)? }
date_time = @{ two ~ two ~ "-" ~ two ~ "-" ~ two ~ ((^"t" | " ") ~ time ~ (^"z" | ("+" | "-") ~ two ~ ":" ~ two)?)? | time }
"##]
struct Grammar;

/// Parses `text`, and returns the number of expressions.
pub fn parse(text: &str) -> Option<usize> {
    Some(Grammar::parse(Rule::document, text).ok()?.len() - 1)
}

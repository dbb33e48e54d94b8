//! The grammar of `grammars/graphql.grammar` in pest, with a pair for each of its rules and named tokens.
//! Alternatives with a common prefix are left-factored, so that nothing is parsed twice.

use pest::Parser;

#[derive(pest_derive::Parser)]
#[grammar_inline = r##"
WHITESPACE = _{ " " | "\n" | "," | "\t" | "\r" | "\u{FEFF}" }
COMMENT = _{ "#" ~ (!("\n" | "\r") ~ ANY)* }
letter = _{ ASCII_ALPHANUMERIC | "_" }
name = @{ (ASCII_ALPHA | "_") ~ letter* }
integer_part = _{ "-"? ~ ("0" | ASCII_DIGIT+) }
exponent = _{ ^"e" ~ ("+" | "-")? ~ ASCII_DIGIT+ }
int_value = @{ integer_part ~ !(letter | ".") }
float_value = @{ integer_part ~ ("." ~ ASCII_DIGIT+ ~ exponent? | exponent) ~ !(letter | ".") }
escape = _{ "\\" ~ ("u" ~ ("{" ~ ASCII_HEX_DIGIT+ ~ "}" | ASCII_HEX_DIGIT{4}) | "\"" | "\\" | "/" | "b" | "f" | "n" | "r" | "t") }
string_value = @{
    "\"\"\"" ~ ("\\\"\"\"" | !"\"\"\"" ~ ANY)* ~ "\"\"\""
  | "\"" ~ (!("\"" | "\\" | "\n" | "\r") ~ ANY | escape)* ~ "\"" }

on = @{ "on" ~ !letter }
fragment = @{ "fragment" ~ !letter }
extend = @{ "extend" ~ !letter }
schema = @{ "schema" ~ !letter }
scalar = @{ "scalar" ~ !letter }
type_word = @{ "type" ~ !letter }
interface = @{ "interface" ~ !letter }
union = @{ "union" ~ !letter }
enum_word = @{ "enum" ~ !letter }
input = @{ "input" ~ !letter }
implements = @{ "implements" ~ !letter }
directive_word = @{ "directive" ~ !letter }
repeatable = @{ "repeatable" ~ !letter }

document = { SOI ~ definition+ ~ EOI }
description = { string_value }
definition = { type_system_extension | description? ~ (executable_definition | type_system_definition) }
executable_definition = { operation_definition | fragment_definition }
operation_definition = { (operation_type ~ name? ~ variables_definition? ~ directives?)? ~ selection_set }
operation_type = @{ ("query" | "mutation" | "subscription") ~ !letter }
selection_set = { "{" ~ selection+ ~ "}" }
selection = { field | fragment_spread | inline_fragment }
field = { name ~ (":" ~ name)? ~ arguments? ~ directives? ~ selection_set? }
arguments = { "(" ~ argument+ ~ ")" }
argument = { name ~ ":" ~ value }
fragment_spread = { "..." ~ fragment_name ~ directives? }
inline_fragment = { "..." ~ type_condition? ~ directives? ~ selection_set }
fragment_definition = { fragment ~ fragment_name ~ type_condition ~ directives? ~ selection_set }
fragment_name = { !on ~ name }
type_condition = { on ~ named_type }
value = { variable | int_value | float_value | string_value | boolean_value | null_value | enum_value | list_value | object_value }
boolean_value = @{ ("true" | "false") ~ !letter }
null_value = @{ "null" ~ !letter }
enum_value = { !(boolean_value | null_value) ~ name }
list_value = { "[" ~ value* ~ "]" }
object_value = { "{" ~ object_field* ~ "}" }
object_field = { name ~ ":" ~ value }
variables_definition = { "(" ~ variable_definition+ ~ ")" }
variable_definition = { description? ~ variable ~ ":" ~ any_type ~ default_value? ~ directives? }
variable = { "$" ~ name }
default_value = { "=" ~ value }
any_type = { (named_type | list_type) ~ "!"? }
named_type = { name }
list_type = { "[" ~ any_type ~ "]" }
directives = { directive+ }
directive = { "@" ~ name ~ arguments? }
type_system_definition = { schema_definition | type_definition | directive_definition }
type_system_extension = { extend ~ (schema_definition | schema ~ directives | type_definition) }
schema_definition = { schema ~ directives? ~ "{" ~ root_operation_type_definition+ ~ "}" }
root_operation_type_definition = { operation_type ~ ":" ~ named_type }
type_definition = {
    scalar_type_definition | object_type_definition | interface_type_definition | union_type_definition
  | enum_type_definition | input_object_type_definition }
scalar_type_definition = { scalar ~ name ~ directives? }
object_type_definition = { type_word ~ name ~ implements_interfaces? ~ directives? ~ fields_definition? }
implements_interfaces = { implements ~ "&"? ~ named_type ~ ("&" ~ named_type)* }
fields_definition = { "{" ~ field_definition+ ~ "}" }
field_definition = { description? ~ name ~ arguments_definition? ~ ":" ~ any_type ~ directives? }
arguments_definition = { "(" ~ input_value_definition+ ~ ")" }
input_value_definition = { description? ~ name ~ ":" ~ any_type ~ default_value? ~ directives? }
interface_type_definition = { interface ~ name ~ implements_interfaces? ~ directives? ~ fields_definition? }
union_type_definition = { union ~ name ~ directives? ~ union_member_types? }
union_member_types = { "=" ~ "|"? ~ named_type ~ ("|" ~ named_type)* }
enum_type_definition = { enum_word ~ name ~ directives? ~ enum_values_definition? }
enum_values_definition = { "{" ~ enum_value_definition+ ~ "}" }
enum_value_definition = { description? ~ enum_value ~ directives? }
input_object_type_definition = { input ~ name ~ directives? ~ input_fields_definition? }
input_fields_definition = { "{" ~ input_value_definition+ ~ "}" }
directive_definition = { directive_word ~ "@" ~ name ~ arguments_definition? ~ repeatable? ~ on ~ directive_locations }
directive_locations = { "|"? ~ directive_location ~ ("|" ~ directive_location)* }
directive_location = @{
    ("QUERY" | "MUTATION" | "SUBSCRIPTION" | "FIELD_DEFINITION" | "FIELD" | "FRAGMENT_DEFINITION" | "FRAGMENT_SPREAD"
  | "INLINE_FRAGMENT" | "VARIABLE_DEFINITION" | "SCHEMA" | "SCALAR" | "OBJECT" | "ARGUMENT_DEFINITION" | "INTERFACE"
  | "UNION" | "ENUM_VALUE" | "ENUM" | "INPUT_OBJECT" | "INPUT_FIELD_DEFINITION") ~ !letter }
"##]
struct Grammar;

/// Parses `text`, and returns the number of definitions.
pub fn parse(text: &str) -> Option<usize> {
    Some(Grammar::parse(Rule::document, text).ok()?.next()?.into_inner().len() - 1)
}

//! Parses JSON with peg.

use super::Json;

pub fn parse(text: &str) -> Option<Json<'_>> {
    grammar::document(text).ok()
}

peg::parser!(grammar grammar() for str {
    pub rule document() -> Json<'input> = _ value:value() _ { value }

    rule value() -> Json<'input>
        = text:string() { Json::String(text) }
        / text:number() { Json::Number(text) }
        / "{" _ pairs:member() ** (_ "," _) _ "}" { Json::Object(pairs) }
        / "[" _ items:value() ** (_ "," _) _ "]" { Json::Array(items) }
        / "null" { Json::Null }
        / "true" { Json::Bool(true) }
        / "false" { Json::Bool(false) }

    rule member() -> (&'input str, Json<'input>) = key:string() _ ":" _ value:value() { (key, value) }
    rule string() -> &'input str = $("\"" ([^'"' | '\\' | '\0'..='\x1f'] / escape())* "\"")
    rule escape() = "\\" (['"' | '\\' | '/' | 'b' | 'f' | 'n' | 'r' | 't'] / "u" ['0'..='9' | 'a'..='f' | 'A'..='F']*<4>)
    rule number() -> &'input str = $("-"? ("0" / digits()) ("." digits())? (['e' | 'E'] ['+' | '-']? digits())?)
    rule digits() = ['0'..='9']+
    rule _() = [' ' | '\t' | '\r' | '\n']*
});

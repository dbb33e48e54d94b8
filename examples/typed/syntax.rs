//! The grammar of the typed language.

use synchset::{Span, Spanned};

synchset::grammar! {
    #[ast(ignore_spans)]
    #[tree]
    pub mod typed;

    skip SPACE = r"\s+";
    skip COMMENT = r"//[^\r\n]*";
    #[label("a name")]
    token NAME = r"[a-z_][a-z0-9_]*";
    #[label("a number")]
    token NUMBER = r"[0-9]+";
    #[push(main)] token OPEN = "{";
    #[pop] token CLOSE = "}";
    #[push(string)] token QUOTE = "\"";

    mode string {
        #[label("text")]
        token CHARACTERS = r#"([^"$\\\n]|\\.)+|\$"#;
        #[push(main)] token HOLE = "${";
        #[pop] token UNQUOTE = "\"";
    }

    nonassoc "==" "<";
    left "+" "-";
    left "*";
    right PREFIX;

    pub rule program = items:item*;
    rule item = function | statement;
    rule function = "fn" name:@NAME "(" parameters:parameter* % "," ")" "->" result:type "=" body:expr ";";
    rule parameter = name:@NAME ":" ty:type;
    rule type = "int" => Int | "bool" => Bool | "text" => Text;

    #[recover]
    rule statement
        = "let" name:@NAME ty:(":" type)? "=" value:expr ";"  => Let
        | name:@NAME "=" value:expr ";"                       => Assign
        | name:@NAME op:update value:expr ";"                 => Update
        | "if" test:expr then:block otherwise:("else" block)? => If
        | "while" test:expr body:block                        => While
        | "print" expr ";"                                    => Print;
    rule update = "+=" => Add | "-=" => Subtract;
    rule block = "{" statements:statement* "}";

    #[label("an expression")]
    #[recover]
    rule expr
        = left:expr op:operator right:expr       => Binary
        | #[prec(PREFIX)] "-" expr               => Negate
        | name:@NAME "(" arguments:expr* % "," ")" => Call
        | QUOTE pieces:piece* UNQUOTE            => Text
        | "(" expr ")"
        | "true"                                 => True
        | "false"                                => False
        | NUMBER
        | NAME;
    #[inline]
    rule operator = "==" => Equal | "<" => Less | "+" => Add | "-" => Subtract | "*" => Multiply;

    rule piece = characters | "${" expr "}" => Hole;
    rule characters -> String = written:@CHARACTERS =>? { unescape(written) };
}

fn unescape(written: Spanned<&str>) -> Result<String, Box<dyn std::error::Error + Send + Sync>> {
    let (mut text, mut rest) = (String::new(), written.value.char_indices());
    while let Some((index, character)) = rest.next() {
        let escaped = if character == '\\' { rest.next() } else { None };
        text.push(match escaped {
            None => character,
            Some((_, 'n')) => '\n',
            Some((_, plain @ ('\\' | '"' | '$'))) => plain,
            Some((_, other)) => {
                let start = written.span.start + index;
                let span = Span { start, end: start + 1 + other.len_utf8() };
                return Err(synchset::error_at(span, format!("there is no escape `\\{other}`")));
            }
        });
    }
    Ok(text)
}

//! The grammar of templates, with lexer modes for nested `${…}`.

use std::collections::HashMap;

synchset::grammar! {
    pub mod template(variables: &HashMap<&str, &str>);

    token TEXT = r"[^$]+|\$";
    #[push(code)] token OPEN = "${";

    mode code {
        skip SPACE = r"\s+";
        #[label("a name")]
        token NAME = r"[a-z_]+";
        #[push(string)] token QUOTE = "\"";
        #[pop] token CLOSE = "}";
    }

    mode string {
        token TEXT = r#"[^$"]+|\$"#;
        #[push(code)] token OPEN = "${";
        #[pop] token UNQUOTE = "\"";
    }

    pub rule text -> String = pieces:piece* => { pieces.concat() };

    rule piece -> String = text:TEXT => { text.into() } | "${" filtered "}";

    rule filtered -> String
        = operands:operand+ % "+"     => { operands.concat() }
        | text:filtered "|" name:NAME =>? {
            match name {
                "upper" => Ok(text.to_uppercase()),
                "lower" => Ok(text.to_lowercase()),
                _ => Err(format!("there is no filter `{name}`").into()),
            }
        };

    rule operand -> String
        = name:NAME                =>? { Ok((*variables.get(name).ok_or(format!("`{name}` has no value"))?).into()) }
        | QUOTE inner:text UNQUOTE => { inner };
}

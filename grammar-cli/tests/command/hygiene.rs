//! Identifiers in generated code do not shadow the user's names.

use crate::run_command;
use regex::Regex;
use std::collections::BTreeSet;

const RULES: &str = r#"
    skip SPACE = " ";
    token NAME = r"[a-z_]+";
    nonassoc "<";
    left "+" "-";
    pub rule file -> usize = every:@expr* % "," =>? |user_span| { Ok(0) } | "do" NAME+ => { 1 };
    #[recover(())]
    rule expr = expr ("<" | "+" | "-") expr | "(" expr ")" | NAME "!"?;
"#;

/// Returns the code generated for `RULES` and `extra_rules`, with `header` after the module name.
fn expand_grammar(parser: &str, header: &str, extra_rules: &str) -> String {
    let output = run_command(
        "expand g.grammar",
        format!("#[parser({parser})] mod g{header}; {RULES} {extra_rules}"),
        "",
    );
    assert_eq!(output.status, 0, "{}", output.stderr);
    output.stdout
}

/// Returns the first group of each match of `pattern` in `code`.
fn collect_captures<'a>(pattern: &str, code: &'a str) -> Vec<&'a str> {
    Regex::new(pattern)
        .unwrap()
        .captures_iter(code)
        .map(|captures| captures.get(1).unwrap().as_str())
        .collect()
}

#[test]
fn generated_variables_do_not_shadow_arguments() {
    let collect_variables = |code: &str| -> BTreeSet<String> {
        let methods = &code[code.find("struct Rules").unwrap()..code.find("mod actions").unwrap()];
        let patterns = collect_captures(r"\b(?:let|for) ([^=]*?)(?:=| in )", methods).join(" ");
        collect_captures(r"\b([a-z]\w*)", &patterns)
            .into_iter()
            .filter(|word| !["mut", "every", "user_span"].contains(word))
            .map(String::from)
            .collect()
    };
    for parser in ["descent", "lalr"] {
        let generated_names = collect_variables(&expand_grammar(parser, "", ""));
        assert!(generated_names.len() > 8, "{generated_names:?}");
        let arguments: String = generated_names.iter().map(|name| format!("{name}: char, ")).collect();
        let code = expand_grammar(parser, &format!("({arguments})"), "");
        let passed = collect_captures(
            r"(\w+): char",
            &code[code.find("struct Rules").unwrap()..code.find("mod actions").unwrap()],
        );
        let locals = collect_variables(&code);
        assert!(passed.len() >= generated_names.len());
        assert_eq!(passed.iter().find(|&&name| locals.contains(name)), None);
    }
}

#[test]
fn generated_constants_do_not_collide_with_token_constants() {
    // An associated constant is qualified by its type, so it cannot shadow a token constant.
    let collect_constants = |code: &str| {
        let without_associated_constants =
            Regex::new(r"(?s)impl runtime::GeneratedLexer.*?fn ").unwrap().replace(code, "");
        collect_captures(r"(?:const|static) ([A-Z_]+):", &without_associated_constants)
            .into_iter()
            .map(String::from)
            .collect::<Vec<_>>()
    };
    for parser in ["descent", "lalr"] {
        let generated_names = collect_constants(&expand_grammar(parser, "", ""));
        let keywords: Vec<_> =
            generated_names.iter().map(|name| format!("{:?}", name.to_lowercase())).collect();
        let all = collect_constants(&expand_grammar(
            parser,
            "",
            &format!("pub rule word = {};", keywords.join(" | ")),
        ));
        assert!(all.len() > generated_names.len());
        assert_eq!(all.len(), BTreeSet::from_iter(&all).len(), "{all:?}");
    }
}

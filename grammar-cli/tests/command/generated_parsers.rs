//! The command selects the same algorithm and reports the same errors as the generated parsers.

use crate::run_command;
use synchset::{Algorithm, Errors};

macro_rules! examples {
    ($($name:ident: $path:literal)*) => { $(#[allow(dead_code)] #[path = $path] mod $name;)* };
}

examples! {
    calc: "../../../examples/calc/syntax.rs"
    json: "../../../examples/json/syntax.rs"
    lua: "../../../examples/lua/syntax.rs"
    outline: "../../../examples/outline/syntax.rs"
    query: "../../../examples/query/syntax.rs"
    template: "../../../examples/template/syntax.rs"
    tiny: "../../../examples/tiny/syntax.rs"
    toml: "../../../examples/toml/syntax.rs"
    value: "../../../examples/json/value.rs"
}

/// Returns the body of the `grammar!` invocation in `example` that selects `parser` or no parser, with
/// absolute `include` paths.
fn read_example_grammar(example: &str, parser: Algorithm) -> String {
    let directory = format!("{}/../examples/{example}/", env!("CARGO_MANIFEST_DIR"));
    let source = std::fs::read_to_string(format!("{directory}syntax.rs")).unwrap();
    let mut bodies =
        source.split("synchset::grammar! {").skip(1).map(|rest| rest.split("\n}").next().unwrap());
    let parser_attribute = format!("#[parser({parser:?})]").to_lowercase();
    let body = bodies.find(|body| body.contains(&parser_attribute) || !body.contains("#[parser("));
    body.unwrap().replace("include \"", &format!("include \"{}", directory.escape_default()))
}

#[test]
fn command_matches_generated_parsers_on_valid_and_mutated_sentences() {
    type Parse = fn(&str) -> Errors;
    let examples: [(&str, Algorithm, Parse); 9] = [
        ("outline", outline::outline::PARSER, |text| outline::outline::Parser::new(text).parse_file().errors),
        ("toml", toml::toml::PARSER, |text| toml::toml::Parser::new(text).parse_document().errors),
        ("json", json::ll1::PARSER, |text| json::ll1::Parser::new(text).parse_value().errors),
        ("json", json::slr::PARSER, |text| json::slr::Parser::new(text).parse_value().errors),
        ("tiny", tiny::ll1::PARSER, |text| tiny::ll1::Parser::new(text).parse_program().errors),
        ("lua", lua::descent::PARSER, |text| lua::descent::Parser::new(text).parse_chunk().errors),
        ("calc", calc::calc::PARSER, |text| {
            calc::calc::Parser::new(text).parse_line(&mut calc::Variables::new()).errors
        }),
        ("query", query::query::PARSER, |text| query::query::Parser::new(text).parse_query().errors),
        ("template", template::template::PARSER, |text| {
            template::template::Parser::new(text).parse_text(&[].into()).errors
        }),
    ];
    let mut rng = fastrand::Rng::with_seed(1);
    let mut error_count = 0;
    for (example, parser, parse) in examples {
        let grammar = read_example_grammar(example, parser);
        assert_eq!(
            run_command("check g.grammar --json", &grammar, "").json()["parser"],
            format!("{parser:?}").to_lowercase()
        );
        for sentence in run_command("generate g.grammar --count 6 --json", &grammar, "").json()["sentences"]
            .as_array()
            .unwrap()
        {
            let collect_syntax_errors = |text: &str| {
                parse(text).into_iter().filter(|error| error.kind() != synchset::ErrorKind::Action)
            };
            let mut text = sentence.as_str().unwrap().to_owned();
            assert_eq!(collect_syntax_errors(&text).count(), 0, "{text}");
            text.retain(|_| rng.usize(..12) > 0);
            let expected: Vec<_> = collect_syntax_errors(&text)
                .map(|error| {
                    serde_json::json!([
                        error.span().start,
                        error.span().end,
                        error.line(),
                        error.column(),
                        error.message()
                    ])
                })
                .collect();
            let actual = run_command("parse g.grammar - --json", &grammar, &text).json();
            let actual = actual["errors"].as_array().unwrap().iter().map(|error| {
                ["start", "end", "line", "column", "message"].map(|key| error[key].clone()).into()
            });
            assert_eq!(actual.collect::<Vec<serde_json::Value>>(), expected, "{text}");
            error_count += expected.len();
        }
    }
    assert!(error_count > 20, "{error_count}");
}

#[test]
fn command_matches_generated_panic_mode_with_inline_rules_and_soft_keywords() {
    synchset::grammar! { #[parser(ll1)] #[recovery(panic)] mod ll1; include "../grammars/settings.grammar"; }
    synchset::grammar! { #[parser(lalr)] #[recovery(panic)] mod lalr; include "../grammars/settings.grammar"; }
    let tokens: Vec<_> = "set to + = - ( 1 , 2 ) % ; move 1 2 to x ; set x = 3 ;".split(' ').collect();
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..40 {
        let mut mutate_token =
            |token| if rng.usize(..5) == 0 { tokens[rng.usize(..tokens.len())] } else { token };
        let text = tokens.iter().copied().map(&mut mutate_token).collect::<Vec<_>>().join(" ");
        for (parser, parsed) in
            [("ll1", ll1::Parser::new(&text).parse_file()), ("lalr", lalr::Parser::new(&text).parse_file())]
        {
            let command_line = format!("parse g.grammar - --json --parser {parser}");
            let actual = run_command(
                &command_line,
                concat!("#[recovery(panic)] mod m;", include_str!("../grammars/settings.grammar")),
                &text,
            )
            .json();
            let summarize_error = |error: &serde_json::Value| {
                (error["start"].as_u64().unwrap() as usize, error["expected"].as_array().unwrap().len())
            };
            let expected = parsed.errors.iter().map(|error| (error.span().start, error.expected().len()));
            assert_eq!(
                actual["errors"].as_array().unwrap().iter().map(summarize_error).collect::<Vec<_>>(),
                Vec::from_iter(expected),
                "{parser}: {text}"
            );
        }
    }
}

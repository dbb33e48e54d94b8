//! The contents of an error, and its rendering.

use crate::{each_parser, json, lua, tiny};
use synchset::Expected::{self, End, Literal, Token};

each_parser!(expected_sets_are_exact, [ll1, descent, slr, lalr, lr1], {
    mod g;
    skip SPACE = " ";
    token ID = r"[a-z]+";
    pub rule command = "get" path ";" | "(" path ")";
    rule path = ID tail;
    rule tail = "." ID tail | ();
}, {
    let collect_expected = |text| g::parse_command(text).unwrap_err()[0].expected().collect::<Vec<Expected>>();
    assert_eq!([collect_expected("get a"), collect_expected("get a )")], [[Literal("."), Literal(";")]; 2]);
    assert_eq!(collect_expected("( a"), [Literal(")"), Literal(".")]);
    let complete = |text| g::Parser::new(text).complete_command();
    assert_eq!([complete("get a ."), complete("get a;")], [Ok(vec![Token("ID")]), Ok(vec![End])]);
    assert!(complete("get )").is_err());
    assert_eq!(["get a", "get a )"].map(|text| g::parse_command(text).unwrap_err().is_incomplete()), [true, false]);
});

#[test]
fn errors_convert_to_a_boxed_error() {
    fn count_statements() -> Result<usize, Box<dyn std::error::Error + Send + Sync + 'static>> {
        Ok(tiny::ll1::parse_program(&String::from("read\n  1"))?.len())
    }
    assert_eq!(count_statements().unwrap_err().to_string(), "2:3: expected a name, found `1`");
}

#[test]
fn rendered_errors_match_the_snapshot() {
    let inputs = [
        "whle x do\n  y()\nend",
        "print(f(1, 2)\nlocal y = 2",
        "if x then\n  y()\n",
        "local end = 1",
        "x = 1 + * 2",
        "x = {1, 2 3}",
        "if x\n  y()\nend",
        "x = 'abc\ny = 1",
        "x = \"a\\qb\"",
        "x = 1 @$@ y = 2",
        "--[==[ never\nclosed",
        "for i = 1, 10 do f(i)) end",
    ];
    let rendered = inputs.map(|text| {
        let errors = lua::descent::parse_chunk(text).unwrap_err();
        assert_eq!(lua::lr1::parse_chunk(text), Err(errors.clone()));
        errors.render(text, "input.lua")
    });
    let text = "read x\nwrite x";
    insta::assert_snapshot!(
        rendered.join("\n") + "\n" + &tiny::ll1::parse_program(text).unwrap_err().render(text, "input.tiny")
    );
}

#[test]
fn applying_a_repair_fixes_the_text() {
    for (invalid, repaired) in
        [("[1 2]", "[1, 2]"), ("[ture]", "[true]"), ("{\"a\" 1}", "{\"a\": 1}"), ("[1]]", "[1]")]
    {
        let errors = json::ll1::parse_value(invalid).unwrap_err();
        let mut text = String::from(invalid);
        let repair = errors[0].repair().unwrap();
        text.replace_range(repair.span.range(), &repair.replacement);
        assert_eq!(text, repaired);
    }
}

#[test]
fn render_handles_long_lines_control_characters_and_other_text() {
    let long = format!("[{}?{}]", "1,".repeat(2_000_000), ",1".repeat(1_000));
    let errors = json::ll1::parse_value(&long).unwrap_err();
    assert!(errors.render(&long, "long").len() < 2_000);
    let control_characters = "[\u{1b}[31m\u{7}\0\u{202e}]";
    assert!(
        !json::ll1::parse_value(control_characters)
            .unwrap_err()
            .render(control_characters, "a\u{1b}b")
            .contains(['\u{1b}', '\u{7}', '\0', '\u{202e}'])
    );
    // `render` must accept a text other than the parsed one.
    for other in ["", "é", "名名名\r\n\n", "\u{feff}"] {
        assert!(
            errors.render(other, "").contains("expected")
                && json::ll1::parse_value("[1 2").unwrap_err().render(other, "").contains("expected")
        );
    }
}

#[cfg(feature = "miette")]
#[test]
fn errors_are_miette_diagnostics() {
    use miette::Diagnostic;
    let errors = json::ll1::parse_value("[1, ?]").unwrap_err();
    assert_eq!(
        errors[0].labels().unwrap().map(|label| (label.offset(), label.len())).collect::<Vec<_>>(),
        [(4, 1)]
    );
    assert!(errors.labels().is_some() || errors.related().is_some());
}

#[cfg(feature = "miette")]
#[test]
fn miette_label_at_the_end_of_the_input_covers_the_last_character() {
    use miette::Diagnostic;
    let errors = json::ll1::parse_value("[1,").unwrap_err();
    let primary = errors[0].labels().unwrap().next().unwrap();
    assert_eq!((primary.offset(), primary.len()), (2, 1));
}

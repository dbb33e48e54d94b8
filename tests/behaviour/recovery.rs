//! One syntax error produces one report, and the rest of the value is preserved.

use crate::value::Json;
use crate::{each_parser, error_spans, json, lua, tiny};

each_parser!(each_extra_operator_is_one_error, [ll1, slr], {
    mod g;
    token NUMBER = r"[0-9]+";
    pub rule sum = product (("+" | "-") product)*;
    rule product = factor ("*" factor)*;
    rule factor = "(" sum ")" | NUMBER;
}, {
    assert_eq!(error_spans(&g::parse_sum("(2+-3)*4-+5").unwrap_err()), [(3, 4), (9, 10)]);
    assert_eq!(error_spans(&g::parse_sum("(2+*)").unwrap_err()), [(3, 4)]);
});

#[test]
fn single_edit_of_a_tiny_program_is_one_error() {
    let program = include_str!("../../examples/inputs/factorial.tiny");
    let expected = tiny::ll1::parse_program(program).unwrap();
    for (from, to, preserves_value) in [
        ("write fact", "write fact;", true),
        ("0 < x", "0 x", false),
        ("fact := 1;", "fact := 1", true),
        ("read x;", "read x", true),
    ] {
        let text = program.replace(from, to);
        for parsed in
            [tiny::ll1::Parser::new(&text).parse_program(), tiny::slr::Parser::new(&text).parse_program()]
        {
            assert_eq!(parsed.errors.len(), 1, "{to}: {}", parsed.errors);
            assert!(!preserves_value || parsed.value.as_ref() == Some(&expected), "{to}: {:?}", parsed.value);
        }
    }
}

each_parser!(recovery_terminates, [ll1, descent, slr, lr1], {
    mod g;
    skip SPACE = " ";
    token ID = r"[a-z]+";
    token NUM = r"[0-9]+";
    pub rule program -> Vec<&'src str> = statement*;
    rule statement -> &'src str = name:ID "=" value ";" => { name };
    rule value = NUM | "[" value "]";
}, {
    assert_eq!(error_spans(&g::parse_program("a = 1 ] b = 2;").unwrap_err()), [(6, 7)]);
    assert_eq!(error_spans(&g::parse_program("a = [[[").unwrap_err()), [(7, 7)]);
    let parsed = g::Parser::new("z = 0; a = ; b = 2 2; c = 3;").parse_program();
    let names = parsed.value.unwrap();
    assert_eq!((parsed.errors.len(), names[0], names[names.len() - 1]), (2, "z", "c"));
    assert!(g::parse_program(&"]".repeat(100_000)).unwrap_err().len() <= 100);
    let many = "a = 1 2; b = 3;".repeat(500);
    assert_eq!([g::parse_program(&many).unwrap_err().len(), g::Parser::new(&many).max_errors(7).parse_program().errors.len()], [100, 7]);
    assert_eq!(error_spans(&g::parse_program("a = ?#$ 1;").unwrap_err()), [(4, 7)]);
});

each_parser!(missing_separator_ranks_above_missing_operator, [descent, slr], {
    mod g;
    skip SPACE = r"\s+";
    token ID = r"[a-z]+";
    right "=";
    left "+";
    pub rule program -> usize = all:(e ";")* => { all.len() };
    rule e = e "=" e | e "+" e | ID;
}, {
    let parsed = g::Parser::new("x = a\ny = b;").parse_program();
    assert_eq!((parsed.value, parsed.errors[0].message().ends_with("(missing `;`)")), (Some(2), true));
});

#[test]
fn failed_rule_yields_its_recover_value() {
    let text = r#"[1, {"a": }, 2]"#;
    for parsed in [json::ll1::Parser::new(text).parse_value(), json::slr::Parser::new(text).parse_value()] {
        assert_eq!(
            parsed.value,
            Some(Json::Array(vec![
                Json::Number("1"),
                Json::Object(vec![("\"a\"", Json::Invalid)]),
                Json::Number("2")
            ]))
        );
    }
}

#[test]
fn error_before_its_detection_point_is_reported_once() {
    for text in [
        "functoin f(a)\n  return a\nend\nx = 1",
        "x = 1\nfi x then\n  y()\nend",
        "local t = 1, 2, k = 3 }\nf(t)",
        "f(a, (b + c, d)\ng()",
    ] {
        assert_eq!(
            [lua::descent::parse_chunk(text), lua::lr1::parse_chunk(text)]
                .map(|result| result.unwrap_err().len()),
            [1, 1],
            "{text}"
        );
    }
}

each_parser!(unrepairable_statement_falls_back_on_panic_mode, [ll1, slr], {
    #[tree]
    mod g;
    skip SPACE = " ";
    token ID = r"[a-z]+";
    pub rule program -> Vec<&'src str> = (statement ";")*;
    rule statement -> &'src str = name:ID "=" operand => { name };
    rule operand = "(" operand ")" | ID;
}, {
    let text = "a = x; b = ((( = = = = = = = =; c = x; d = ((( = = = = = = = =; e = x;";
    let parsed = g::Parser::new(text).parse_program();
    assert_eq!(error_spans(&parsed.errors), [(15, 16), (47, 48)]);
    assert_eq!(parsed.value, Some(vec!["a", "c", "e"]));
    let tree = g::Parser::new(text).tree_program();
    let statements = tree.root().descendants().filter(|node| node.kind() == synchset::Kind::Rule("statement"));
    assert_eq!((statements.count(), tree.root().text()), (5, text));
});

each_parser!(panic_mode_fallback_follows_glr_lookahead, [glr], {
    mod g;
    skip SPACE = " ";
    token ID = r"[a-z]+";
    pub rule program -> Vec<&'src str> = (statement ";")*;
    rule statement -> &'src str = name:variable "=" operand "!" => { name } | name:label "=" operand "?" => { name };
    rule variable -> &'src str = ID;
    rule label -> &'src str = ID;
    rule operand = "(" operand ")" | ID;
}, {
    let text = "a = x!; b = ((( = = = = = = = =; c = x?; d = ((( = = = = = = = =; e = x!;";
    let parsed = g::Parser::new(text).parse_program();
    assert_eq!(error_spans(&parsed.errors), [(16, 17), (49, 50)]);
    assert_eq!(parsed.value, Some(vec!["a", "c", "e"]));
});

//! A repair does not mask later errors, and a missing quote is reported as an unterminated string.

use crate::{each_parser, json, lua, outline};
use synchset::{ErrorKind, Errors};

fn error_lines(errors: &Errors) -> Vec<usize> {
    errors.iter().map(|error| error.line()).collect()
}

/// Returns `text` with the repair of each error applied.
fn apply_repairs(text: &str, errors: &Errors) -> String {
    let mut text = text.to_owned();
    for repair in errors.iter().rev().map(|error| error.repair().unwrap()) {
        text.replace_range(repair.span.range(), &repair.replacement);
    }
    text
}

each_parser!(repair_does_not_open_a_string_mode_over_later_errors, [ll1, slr], {
    mod g;
    skip SPACE = r"\s+";
    token NAME = r"[a-z]+";
    #[push(string)] token QUOTE = "\"";
    mode string {
        token TEXT = r#"[^"]+"#;
        #[pop] token UNQUOTE = "\"";
    }
    pub rule file -> usize = all:(NAME "=" value ";")* => { all.len() };
    rule value = NAME | QUOTE TEXT? UNQUOTE;
}, {
    for line_end in ["\n", " "] {
        let text = format!("a = ;{line_end}b = c;{line_end}").repeat(40);
        let parsed = g::Parser::new(&text).parse_file();
        assert_eq!((parsed.errors.len(), parsed.value), (40, Some(40)));
        assert_eq!(g::parse_file(&format!("a = ;{line_end}").repeat(40)).unwrap_err().len(), 40);
    }

    let text = "a = b;\nc = \"d, d;\ne = f;\ng = h;\n";
    let errors = g::parse_file(text).unwrap_err();
    assert_eq!((errors.len(), errors[0].kind(), errors[0].span().start), (1, ErrorKind::Unterminated, 11));
    assert!(errors.is_incomplete());
    assert_eq!(apply_repairs(text, &errors), "a = b;\nc = \"d, d\";\ne = f;\ng = h;\n");

    // Deleting a quote of the valid string would turn both errors into string content.
    assert_eq!(error_lines(&g::parse_file("a = \"\";\n= =\nb = c;\nd = ;\n").unwrap_err()), [2, 4]);

    // The unterminated string contains a second error.
    let text = "a = \"b;\nc = d;\ne = f;\ng = ;\nh = \"i\";\n";
    assert_eq!(error_lines(&g::parse_file(text).unwrap_err()), [1, 4]);
});

each_parser!(valid_multiline_string_token_is_not_reported, [descent, lalr], {
    mod g;
    skip SPACE = r"\s+";
    token NAME = r"[a-z]+";
    token STRING = r#""[^"]*""#;
    pub rule graph = "{" (id ("=" id | (":" "c")? ("->" id)?) ";"?)* "}";
    rule id = NAME | STRING;
}, {
    assert_eq!(error_lines(&g::parse_graph("{\n a=\"x\"\n c;\n c->d;\n b=\"y\"\n}").unwrap_err()), [3, 4]);
});

each_parser!(missing_quote_of_a_triple_quote_is_restored, [ll1, slr], {
    mod g;
    skip SPACE = r"[ \t]+";
    token NAME = r"[a-z]+";
    token STRING = r#""[^"\n]*"|"""("{0,2}[^"])*""""#;
    lines NEWLINE;
    pub rule file = (NAME "=" STRING NEWLINE)*;
}, {
    let valid = "a = \"\"\"One, two.\nThree.\"\"\"\nb = \"c\"\nd = \"\"\"Four and five.\"\"\"\ne = \"f\"\n";
    for (offset, _) in valid.match_indices("\"\"\"") {
        let text = format!("{}{}", &valid[..offset], &valid[offset + 1..]);
        let errors = g::parse_file(&text).unwrap_err();
        assert_eq!((errors.len(), apply_repairs(&text, &errors).as_str()), (1, valid), "{errors}");
    }
});

each_parser!(error_in_each_statement_is_reported, [ll1, slr], {
    mod g;
    skip SPACE = r"\s+";
    token NAME = r"[a-z]+";
    pub rule file = (NAME ";")*;
}, {
    assert_eq!(g::parse_file(&"a b; ".repeat(30)).unwrap_err().len(), 30);
});

#[test]
fn error_count_is_independent_of_line_breaks() {
    for (count, line_end) in [(2, " "), (100, " "), (100, "\n")] {
        let text = format!("f(\"x\", g(b 1)){line_end}").repeat(count);
        let errors = lua::lr1::parse_chunk(&text).unwrap_err();
        assert_eq!(errors.len(), count, "{errors}");
        assert!(errors.iter().all(|error| error.found() == Some("1")), "{errors}");
    }
}

#[test]
fn repair_preserves_indentation() {
    for (invalid, expected) in [
        ("a = 1\n: b = 2\n", "a = 1\nb = 2\n"),
        ("a = 1\n  b = 2\nc = 3\n", "a = 1\nb = 2\nc = 3\n"),
        ("a:\n    b = 1\n   c = 2\n    d = 3\n", "a:\n    b = 1\n    c = 2\n    d = 3\n"),
    ] {
        assert_eq!(apply_repairs(invalid, &outline::outline::parse_file(invalid).unwrap_err()), expected);
    }
}

#[test]
fn suggestions_keep_strings_valid_and_characters_whole() {
    let text = r#"{"a": [1, 2, {\é": "ü b"}], "c": null}"#;
    for repair in json::ll1::parse_value(text).unwrap_err()[0].suggestions() {
        let mut repaired = text.to_owned();
        repaired.replace_range(repair.span.range(), &repair.replacement);
        assert!(json::ll1::parse_value(&repaired).is_ok(), "{repaired}");
    }
    let text = r#"["a", {"é":ü b"}😀]"#;
    let errors = json::ll1::parse_value(text).unwrap_err();
    assert!(errors.render(text, "input").contains("input:1:12"), "{errors}");
}

#[test]
fn missing_closing_delimiter_is_located_despite_later_errors() {
    let valid = "function f()\n  a(1)\nend\nfunction g()\n  b(2, 3)\nend\nfunction h()\n  c(4)\nend\n";
    let invalid = valid.replacen("end\n", "", 1).replace("2, 3", "2 3");
    let tree = lua::lr1::Parser::new(&invalid).tree_chunk();
    assert_eq!(error_lines(tree.errors()), [4, 9]);
    assert_eq!(tree.errors()[1].repair().unwrap().span.start, "function f()\n  a(1)".len());
    assert!(tree.root().descendants().any(|node| node.text() == "function f()\n  a(1)"), "{tree:?}");
    assert_eq!(lua::descent::parse_chunk(&invalid).unwrap_err(), *tree.errors());
}

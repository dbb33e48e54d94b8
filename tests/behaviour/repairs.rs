//! Typical typing errors, and the repairs that are suggested for them.

use crate::{each_parser, error_spans, json, lua};
use synchset::{Errors, Repair};

fn apply_repair(text: &str, repair: &Repair) -> String {
    format!("{}{}{}", &text[..repair.span.start], repair.replacement, &text[repair.span.end..])
}

fn strip_whitespace(text: &str) -> String {
    text.split_whitespace().collect()
}

each_parser!(first_suggestion_fixes_typical_errors_in_c_like_code, [descent, lalr], {
    mod g;
    skip SPACE = r"\s+";
    token NAME = r"[a-z]+";
    token NUMBER = r"[0-9]+";
    right "=";
    left ",";
    left "<" "<=";
    left "+";
    pub rule block = statement*;
    rule statement
        = "if" "(" list ")" statement #[greedy] ("else" statement)?
        | "while" "(" list ")" statement
        | "for" "(" list? ";" list? ";" list? ")" statement
        | "{" block "}"
        | list? ";";
    rule list = expr+ % ",";
    rule expr = expr ("=" | "<" | "<=" | "+") expr | NAME ("(" list? ")")? | NUMBER;
}, {
    let cases = [
        ("a = 1\nb = 2;\n", "a = 1;\nb = 2;\n"),
        ("whihe (x) {\n  a = 1;\n}\n", "while (x) {\n  a = 1;\n}\n"),
        ("if (a =< b) c;\n", "if (a <= b) c;\n"),
        ("if (a) {\n  b;\n} elseif (c) {\n  d;\n}\n", "if (a) {\n  b;\n} else if (c) {\n  d;\n}\n"),
        ("for (a = 0, a < 9; a = a + 1) b;\n", "for (a = 0; a < 9; a = a + 1) b;\n"),
        ("if (a);\n  b;\nelse\n  c;\n", "if (a)\n  b;\nelse\n  c;\n"),
        ("while (a) {\n  if (b) {\n    c;\n  d;\n}\ne;\n", "while (a) {\n  if (b) {\n    c;\n  }\n  d;\n}\ne;\n"),
    ];
    for (invalid, expected) in cases {
        let errors = g::parse_block(invalid).unwrap_err();
        assert_eq!(errors.len(), 1, "{errors}");
        assert_eq!(strip_whitespace(&apply_repair(invalid, &errors[0].suggestions()[0])), strip_whitespace(expected), "{errors}");
    }
    let rendered = g::parse_block(cases[0].0).unwrap_err().render(cases[0].0, "input");
    assert!(rendered.contains("missing `;`") && rendered.contains("input:1:6"), "{rendered}");
});

each_parser!(action_error_is_suppressed_after_a_repair, [ll1, slr], {
    mod g;
    skip SPACE = " ";
    token N = r"[0-9]+";
    token NAME = r"[a-z]+";
    pub rule triple = "(" all:N* % "," ")" =>? { if all.len() == 3 { Ok(()) } else { Err("needs 3 numbers".into()) } } | NAME;
}, {
    assert_eq!(error_spans(&g::parse_triple("(1, x, 3)").unwrap_err()), [(4, 5)]);
    assert_eq!(g::parse_triple("(1, 3)").unwrap_err()[0].message(), "needs 3 numbers");
});

/// Returns the errors of `text`. Asserts that the descent and LR(1) parsers agree.
fn collect_lua_errors(text: &str) -> Errors {
    let errors = lua::descent::parse_chunk(text).unwrap_err();
    assert_eq!(lua::lr1::parse_chunk(text).as_ref(), Err(&errors));
    errors
}

#[test]
fn indentation_identifies_the_unclosed_block() {
    let valid = "function f()\n  if a then\n    b()\n  end\n  c()\nend\nfunction g()\n  d()\nend\n";
    let invalid = valid.replacen("  end\n", "", 1);
    let errors = collect_lua_errors(&invalid);
    assert_eq!(
        (errors.len(), strip_whitespace(&apply_repair(&invalid, errors[0].repair().unwrap()))),
        (1, strip_whitespace(valid))
    );
    assert_eq!(&invalid[errors[0].related().unwrap().0.range()], "if");
}

#[test]
fn missing_quote_is_one_error() {
    for text in ["print('a, b)\nx = 'c'\n", "t = {\"a\", \"b, \"c\", \"d\"}\nf(t)\n", "f(a', 'b')\ng()\n"] {
        assert_eq!(collect_lua_errors(text).len(), 1, "{text}");
    }
}

#[test]
fn incomplete_line_has_no_repair_and_preserves_the_next() {
    let text = "a = 1\nfor i =\nlocal b = 2\nprint(b)\n";
    let tree = lua::descent::Parser::new(text).tree_chunk();
    assert_eq!((tree.errors().len(), tree.errors()[0].repair()), (1, None));
    for line in ["local b = 2", "print(b)"] {
        assert!(tree.root().descendants().any(|node| node.text() == line), "{tree:?}");
    }
}

#[test]
fn misspelled_keyword_is_named_once() {
    let rendered = json::ll1::parse_value("[True]").unwrap_err().render("[True]", "input");
    assert_eq!(rendered.matches("found `True`").count(), 1, "{rendered}");
}

#[test]
fn truncated_error_list_is_marked() {
    for (count, is_truncated) in [(100, false), (1000, true)] {
        let text = format!("[{}0]", "[1, 2, 3, 4 5, 6, 7, 8],\n".repeat(count));
        let errors = json::ll1::parse_value(&text).unwrap_err();
        assert_eq!((errors.len(), errors.is_truncated()), (100, is_truncated));
        assert_eq!(errors.render(&text, "input").contains("there are more errors"), is_truncated);
    }
}

#[test]
fn rendered_suggestion_does_not_truncate_identifiers() {
    let text = "local a_rather_long_name_for_a_variable = first_operand second_operand_of_the_sum + a_third_long_name\n";
    let rendered = collect_lua_errors(text).render(text, "input");
    let suggestions = rendered
        .lines()
        .filter_map(|line| line.split_once("perhaps `")?.1.split_once('`'))
        .map(|halves| halves.0);
    let words: Vec<&str> =
        suggestions.flat_map(|line| line.split(|c: char| !c.is_alphanumeric() && c != '_')).collect();
    let source_words: Vec<&str> = text.split_whitespace().collect();
    assert!(
        !words.is_empty() && words.iter().all(|word| !word.contains('_') || source_words.contains(word)),
        "{rendered}"
    );
}

//! The tools of the `typed` example.

#[path = "../../examples/typed/check.rs"]
mod check;
#[path = "../../examples/typed/desugar.rs"]
mod desugar;
#[path = "../../examples/typed/format.rs"]
mod format;
#[path = "../../examples/typed/syntax.rs"]
mod syntax;

use synchset::{Kind, Node};
use syntax::typed::ast::VisitMut;
use syntax::typed::{Parser, kind, parse_program};

const PROGRAM: &str = include_str!("../../examples/inputs/countdown.typed");

/// Returns the source text at each error of the type checker.
fn collect_error_texts(text: &str) -> Vec<&str> {
    check::check(text).iter().map(|(span, _)| &text[span.range()]).collect()
}

#[test]
fn checker_reports_name_and_type_errors() {
    assert_eq!(collect_error_texts(PROGRAM), [""; 0]);
    let text = r#"let a = 1; fn f(b: int) -> text = a + b; if a { let c = f(true); } c += g(1); print f() + "\q${d}";"#;
    assert_eq!(collect_error_texts(text), ["a", "a + b", "a", "true", "c", "g", "f()", r"\q", "d"]);
}

#[test]
fn checker_reports_no_cascading_error_after_a_syntax_error() {
    for invalid in
        ["let x = f(1, , 2);", "let x = f(1, 2 +, 3);", "let x = ;", "let x: = 1;", "let x = \"${1 +}\";"]
    {
        let text = format!("fn f(a: int, b: int, c: int) -> int = a; {invalid} print x * 2; print missing;");
        assert!(
            matches!(collect_error_texts(&text)[..], [_, "missing"]),
            "{invalid}: {:?}",
            check::check(&text)
        );
    }
}

#[test]
fn desugaring_produces_the_core_syntax() {
    let mut program = parse_program(r#"while a { a -= 1 - b; print "<${a + "${b}"}>"; }"#).unwrap();
    desugar::Desugar.visit_program_mut(&mut program);
    assert_eq!(
        Ok(program),
        parse_program(r#"while a { a = a - (1 - b); print "<" + str(a + str(b)) + ">"; }"#)
    );
}

#[test]
fn formatter_preserves_comments_and_ast_and_is_idempotent() {
    assert_eq!(format::format(PROGRAM).as_deref(), Ok(PROGRAM));
    let tree = Parser::new(PROGRAM).tree_program();
    let mut rng = fastrand::Rng::with_seed(1);
    let comments = |text: &str| {
        let tree = Parser::new(text).tree_program();
        let comments = tree.root().descendants().filter(|node| node.kind() == kind::COMMENT);
        comments.map(|comment| comment.text().to_owned()).collect::<Vec<_>>()
    };
    let is_in_text = |token: Node<'_>| {
        token.next_token().is_some_and(|next| {
            matches!(next.kind(), kind::CHARACTERS | kind::HOLE)
                || next.kind() == kind::UNQUOTE && next.next_sibling().is_none()
        })
    };
    for _ in 0..200 {
        let mut text = String::new();
        for token in tree.root().descendants().filter(|node| !matches!(node.kind(), Kind::Rule(_))) {
            text += token.text();
            if !is_in_text(token) && token.kind() != kind::COMMENT {
                text += ["", "", "", "  ", "\r\n", "\n\n\n", " // c\n", "\n// d \n"][rng.usize(..8)];
            }
        }
        let formatted = format::format(&text).unwrap();
        assert_eq!(comments(&formatted), comments(&text));
        assert_eq!(parse_program(&formatted), parse_program(PROGRAM));
        assert_eq!(format::format(&formatted), Ok(formatted));
    }
}

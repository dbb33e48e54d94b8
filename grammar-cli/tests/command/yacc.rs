//! Yacc grammars, with the semantics of Bison's manual.

use crate::run_command;

/// Returns the exit status of `check` for `text`, and its concatenated messages.
fn check_yacc(text: &str) -> (i32, String) {
    let output = run_command("check g.y --json", text, "");
    (
        output.status,
        output.json()["diagnostics"]
            .as_array()
            .unwrap()
            .iter()
            .map(|diagnostic| diagnostic["message"].as_str().unwrap())
            .collect(),
    )
}

#[test]
fn grammars_that_bison_rejects_are_rejected() {
    let cases = [
        ("%tokn A\n%%\ns: A;", "%tokn"),
        ("%token s\n%%\ns: 'a';", "token"),
        ("%%\ns: missing;", "missing"),
        ("%%\ns: %empty 'a';", "%empty"),
        ("%left 'a'\n%right 'a'\n%%\ns: 'a';", "precedence"),
        ("%left 'a'\n%%\ns: 'a' %prec 'a' %prec 'a';", "%prec"),
        ("%start t\n%%\ns: 'a';", "`t`"),
        ("%%\ns: s 'a';", "`s`"),
        ("%%\ns: s '+' s %expect 2 | 'a';", "2"),
    ];
    for (text, expected) in cases {
        let (status, messages) = check_yacc(text);
        assert!(status == 1 && messages.contains(expected), "{text}: {messages}");
    }
}

#[test]
fn unknown_directive_is_named() {
    assert!(check_yacc("%frobnicate\n%%\ns: 'a';").1.contains("%frobnicate"));
}

#[test]
fn conflict_that_precedence_does_not_resolve_is_reported() {
    let (status, messages) = check_yacc("%token N\n%left '+'\n%%\ne: e '+' 'x' e | N;");
    assert!(status == 0 && messages.contains("shift/reduce"), "{messages}");
}

#[test]
fn escapes_special_tokens_and_typed_rules_are_supported() {
    let cases = [
        ("%%\ns: '\\x041' '\\U00000042' '\\103';", "ABC"),
        ("%%\ns: 'a' | YYerror 'b';", "a"),
        ("%expect 1\n%%\ns: s '+' s %expect 1 | 'a';", "a+a"),
        (
            "%start Sum\n%%\nSum -> Result<u64, ()>: Sum '+' 'a' { Ok($1? + 1) } | 'a' { Ok(1) };\n%%\nfn f<'a>() {}",
            "a+a",
        ),
    ];
    for (text, input) in cases {
        assert_eq!(
            (check_yacc(text), run_command("parse g.y -", text, input).status),
            ((0, String::new()), 0),
            "{text}"
        );
    }
}

#[test]
fn lr_type_determines_the_state_count() {
    let count_states = |kind: &str| {
        run_command("check g.y --json", format!("%define lr.type {kind}\n%%\ns: c c;\nc: 'c' c | 'd';"), "")
            .json()["states"]
            .clone()
    };
    assert_eq!(["lalr", "ielr", "canonical-lr"].map(count_states), [7, 7, 10]);
}

#[test]
fn directives_that_cannot_be_honoured_are_errors() {
    for (text, expected) in [
        ("%glr-parser\n%%\ns: 'a' %dprec 1 | 'b' %dprec 2;", "`%dprec` is not supported"),
        ("%glr-parser\n%%\ns: 'a' %merge <f> | 'b';", "`%merge` is not supported"),
        ("%implicit_tokens ws\n%%\ns: 'a';", "`%implicit_tokens` is not supported"),
        ("%glr-parser\n%expect 1\n%%\ns: 'a';", "0 found, 1 expected"),
    ] {
        let (status, messages) = check_yacc(text);
        assert!(status == 1 && messages.contains(expected), "{text}: {messages}");
    }
}

#[test]
fn skipped_predicates_and_ineffective_directives_are_warnings() {
    for (text, expected) in [
        ("%glr-parser\n%%\ns: %? { ok } 'a';", "this predicate is skipped, and counts as true"),
        ("%%\ns: 'a' %dprec 1;", "`%dprec` affects only GLR parsers"),
    ] {
        assert_eq!(check_yacc(text), (0, expected.into()));
    }
}

#[test]
fn glr_parser_follows_both_reductions_also_after_import() {
    for directive in ["%glr-parser", "%nondeterministic-parser", "%skeleton \"glr.cc\""] {
        let text = format!("{directive}\n%%\ns: a 'x' 'y' | 'n' 'x' 'z';\na: 'n';");
        let imported = run_command("import g.y", &text, "").stdout;
        for input in ["n x y", "n x z"] {
            assert_eq!(run_command("parse g.y -", &text, input).status, 0, "{text}");
            assert_eq!(run_command("parse g.grammar -", &imported, input).status, 0, "{imported}");
        }
    }
}

/// The expected counts are those of Bison 3.8.2.
#[test]
fn conflict_counts_follow_the_end_token_and_unreachable_states() {
    let unreachable = "%left 'a'\n%%\ns: x 'a' | 'a' 'a' e;\nx: 'a';\ne: e '+' e | 'n';";
    for (text, shift_reduce) in [
        ("%token END 0\n%%\ns: 'a' | 'a' END;", 1),
        ("%%\ns: 'a' | 'a' YYEOF;", 1),
        ("%token END 0\n%%\ns: 'a' END;", 0),
        (unreachable, 0),
        (&format!("%define lr.keep-unreachable-state\n{unreachable}"), 1),
    ] {
        let result = run_command("check g.y --json", format!("%expect {shift_reduce}\n{text}"), "");
        assert_eq!(
            (result.status, &result.json()["conflicts"]["shift_reduce"]),
            (0, &shift_reduce.into()),
            "{text}"
        );
    }
}

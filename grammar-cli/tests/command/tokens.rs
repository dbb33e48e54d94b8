//! Diagnostics for soft keywords, token sets, regexes and layout, and tokens in the subcommands.

use crate::diagnostics::check_single_diagnostic;
use crate::run_command;

#[test]
fn invalid_soft_declaration_or_token_difference_has_one_error() {
    let bodies = [
        "NAMES\nsoft ID except \"whle\";\npub rule a = \"while\" ID;",
        "NAMES\nsoft ID except \"+\";\npub rule a = \"+\" ID;",
        "NAMES\nsoft ID; soft ID except \"a\";\npub rule a = \"a\" ID;",
        "lexer Token;\ntoken ID = Token::Id;\nsoft ID;\npub rule a = ID;",
        "#[parser(ll1)] mod m;\ntoken ID = r\"[a-z]+\";\nsoft ID;\npub rule a = \"(\" (\"map\" \"<\" | \"set\" \"<\" | ID);",
        "NAMES\nsoft ID;\npub rule a = \"on\" - ID;",
        "NAMES\npub rule a = ID - b;\nrule b = \"x\" | \"y\" \"z\";",
        "NAMES\npub rule a = . - (ID ID);",
        "NAMES\npub rule a = ID* - \"x\";",
        "NAMES\npub rule a = . - b;\nrule b = \"x\" | b;",
        "NAMES\npub rule a = . - SPACE;",
        "NAMES\npub rule a = \"x\" . - IDD;",
        "pub rule a = \"a\"..\"z\";",
        "token T = r\"a\\zb\";\npub rule a = T;",
    ];
    let reports = bodies.map(|body| check_single_diagnostic(body).0);
    assert!(reports.iter().all(|report| report.starts_with("error")), "{reports:#?}");
    insta::assert_snapshot!(reports.join("\n"));
}

#[test]
fn shadowed_token_has_one_diagnostic() {
    let bodies = [
        "NAMES\nskip LINE = r\"#[^\\n]*\";\nskip BLOCK = nested(\"#=\", \"=#\");\npub rule a = ID;",
        "NAMES\nskip LINE = r\"--[^\\n]*\";\nskip BLOCK = r\"--\\[\\[(?s:.)*?\\]\\]\";\npub rule a = ID;",
        "NAMES\ntoken COLOUR = r\"#[0-9a-f]{3}\";\nskip LINE = r\"#.*\";\npub rule a = COLOUR;",
        "NAMES\nskip BLOCK = nested(\"{-\", \"-}\");\npub rule a = \"{-#\" ID \"#-}\";",
        "#[contextual] mod m;\ntoken BOOL = r\"true|false\";\ntoken ID = r\"[a-z]+\";\npub rule a = BOOL ID?;",
        "token TEXT = r\".+\";\nlines NEWLINE;\npub rule a = TEXT NEWLINE;",
        "skip SPACE = r\" \\s*\";\nlines NEWLINE;\npub rule a = \"x\" NEWLINE;",
        "skip LINE = r\"#.*\\n?\";\nlines NEWLINE;\npub rule a = \"x\" NEWLINE;",
        "lines NEWLINE except \"(\" \")\";\npub rule a = \"(\" a \")\" | \"x\" NEWLINE;",
    ];
    let reports = bodies.map(|body| check_single_diagnostic(body).0);
    insta::assert_snapshot!(reports.join("\n"));
}

#[test]
fn wildcard_matches_only_the_tokens_of_its_mode() {
    let grammar = r#"mod m; #[push(text)] token OPEN = "<";
        mode text { token TEXT = r"[^>]+"; #[pop] token CLOSE = ">"; }
        pub rule a = "!" (. - (";" | OPEN))* ";" | OPEN TEXT CLOSE;"#;
    assert_eq!(crate::diagnostics::check_grammar(grammar).1.len(), 0);
}

#[test]
fn shadowed_alternative_of_a_lazy_regex_is_an_error() {
    let short = r#""[^"\n]*""#;
    let long = r#""""(?s:.)*?""""#;
    let check_regex = |regex: String| {
        run_command("check g.grammar", format!("mod m; token S = r#\"{regex}\"#; pub rule a = S;"), "").stdout
    };
    for regex in [format!("{short}|{long}"), format!("b?(x|{short}|{long})")] {
        assert!(check_regex(regex).contains(r#"of `""""""` it matches only `""`"#));
    }
    assert!(!check_regex(format!("{long}|{short}")).contains("error"));
}

#[test]
fn signed_number_that_consumes_an_operator_is_an_error() {
    for regex in ["-?[0-9]+u", "-?0x[0-9a-f]+", r"[+-]?\.[0-9]+", "x|-[0-9]+%|[0-9]+%"] {
        let (report, fixes) =
            check_single_diagnostic(&format!("token N = r\"{regex}\"; pub rule e = N (\"-\" N)*;"));
        assert!(report.contains("consumes the operator `-`") && fixes == 2, "{report}");
    }
}

#[test]
fn parse_suggests_soft_for_a_keyword_where_an_identifier_is_expected() {
    let suggests_soft = |soft: &str| {
        let grammar =
            format!(r#"mod m; skip S = " "; token ID = r"[a-z]+"; {soft} pub rule a = "let" ID | "to";"#);
        run_command("parse g.grammar -", grammar, "let let").stderr.contains("add `soft ID;`")
    };
    assert_eq!([suggests_soft(""), suggests_soft("soft ID except \"let\";")], [true, false]);
}

#[test]
fn parse_suggests_soft_only_if_the_input_becomes_valid() {
    let grammar = r#"mod m; skip S = " "; token ID = r"[a-z]+"; pub rule a = ("fn" ID "{" (ID ";")* "}")*;"#;
    let suggests_soft =
        |input: &str| run_command("parse g.grammar -", grammar, input).stderr.contains("soft ID;");
    assert_eq!(["fn f { fn; }", "fn f { x; fn g { }"].map(suggests_soft), [true, false]);
}

#[test]
fn many_keywords_outside_the_identifier_regex_are_supported() {
    let generate_keyword = |index: usize| -> String {
        let mut rng = fastrand::Rng::with_seed(index as u64);
        (0..12).map(|_| rng.uppercase()).collect()
    };
    for (attribute, count, input) in
        [("", 1_000, generate_keyword(999)), ("#[ignore_case]", 500, generate_keyword(499).to_lowercase())]
    {
        let keywords: Vec<String> =
            (0..count).map(|index| format!("{:?}", generate_keyword(index))).collect();
        let grammar = format!(
            r#"{attribute} mod m; skip S = " "; token ID = r"[a-z]+"; pub rule a = ({}) ID;"#,
            keywords.join(" | ")
        );
        let output = run_command("parse g.grammar -", grammar, format!("{input} x"));
        assert_eq!((output.status, output.stderr.as_str()), (0, ""));
    }
}

#[test]
fn subcommands_support_an_identifier_minus_keywords() {
    let grammar = r#"mod m; skip S = " "; token ID = r"[a-z]+"; soft ID; pub rule a = "on" ID - "on" ID;"#;
    assert!(run_command("rewrite g.grammar", grammar, "").stdout.contains(r#""on" ID - "on" ID;"#));
    assert!(run_command("sets g.grammar", grammar, "").stdout.contains("{ ID, ID(on) }"));
    let generated = run_command("generate g.grammar", grammar, "");
    assert!(generated.stderr.is_empty() && generated.stdout.contains(" on\n"), "{}", generated.stderr);
    assert_eq!(
        run_command("parse g.grammar - --json", grammar, "on a on").json()["tree"]["children"][2]["token"],
        "ID"
    );
}

#[test]
fn ebnf_has_regexes_qualified_names_and_brackets_across_lines() {
    let grammar =
        "line = \"#\" /[^\\0\\n]/ <core:name> ( \"a\"\n  | \"b\"\n);\n<core:name> = /[x-z]{1,2}/ ;\n";
    let statuses =
        ["#/xya", "#ézb", "#/xyza"].map(|text| run_command("parse g.ebnf -", grammar, text).status);
    assert_eq!(statuses, [0, 0, 1]);
}

#[test]
fn epsilon_homoglyph_is_the_empty_string() {
    for letter in ["Ɛ", "Є", "ꞓ", "𝛆", "ℰ", "∊", "έ"] {
        assert_eq!(
            run_command("parse g.bnf -", format!("S -> a S b | {letter}"), "a b").status,
            0,
            "{letter}"
        );
    }
}

#[test]
fn anonymous_regex_may_be_the_end_of_input_token() {
    let grammar = r#"mod g; pub rule s = ("a" (";" | r"\z"))+;"#;
    let statuses = ["a;a", "a;", "aa"].map(|input| run_command("parse g.grammar -", grammar, input).status);
    assert_eq!(statuses, [0, 0, 1]);
}

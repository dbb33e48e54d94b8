//! ANTLR grammars (`.g4`). The expected trees are those of ANTLR 4.13.2.

use crate::{CommandOutput, run_command};
use serde_json::Value;

/// Formats a rule node as `(rule child …)`, and a token as its text.
fn format_node(node: &Value) -> String {
    let Some(children) = node["children"].as_array() else { return node["text"].as_str().unwrap().into() };
    let children: String = children.iter().map(|child| format!(" {}", format_node(child))).collect();
    format!("({}{children})", node["rule"].as_str().unwrap())
}

/// Returns the tree in the `output` of `parse --json`, or `rejected` if the input has errors.
fn format_tree(output: &CommandOutput) -> String {
    assert!(output.json()["errors"].is_array(), "{}", output.stderr);
    if output.status == 0 { format_node(&output.json()["tree"]) } else { "rejected".into() }
}

/// Asserts that the grammar with `rules` and its import produce `trees`, and that the import with `--ast`
/// accepts the same inputs.
#[track_caller]
fn assert_trees(rules: &str, trees: &[(&str, &str)]) {
    let grammar = format!("grammar G; {rules}");
    let [imported, typed] = ["import G.g4", "import G.g4 --ast"]
        .map(|command_line| run_command(command_line, &grammar, "").stdout);
    for &(input, expected) in trees {
        assert_eq!(format_tree(&run_command("parse G.g4 - --json", &grammar, input)), expected);
        assert_eq!(
            format_tree(&run_command("parse g.grammar - --json", &imported, input)),
            expected,
            "{imported}"
        );
        assert_eq!(
            format_tree(&run_command("parse g.grammar - --json", &typed, input)) == "rejected",
            expected == "rejected"
        );
    }
}

/// Runs `command_line` on a temporary directory with `files`. An argument with a `.` is a file name. Returns
/// the exit status and the standard output.
fn run_with_files(files: &[(&str, &str)], command_line: &str) -> (i32, String) {
    let directory = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| std::fs::write(directory.path().join(name), text).unwrap());
    let resolve_path = |argument: &str| {
        if argument.contains('.') { directory.path().join(argument) } else { argument.into() }
    };
    let output = crate::support::run_in_process(command_line.split(' ').map(resolve_path));
    (output.status, output.stdout)
}

#[test]
fn each_alternative_is_a_precedence_level() {
    assert_trees(
        "s: e EOF; e: <assoc=right> e '^' e | '-' e | e ('*'|'/') e | e '-' e | '!' e | N; N: [a-z];",
        &[
            ("a-b-c", "(s (e (e (e a) - (e b)) - (e c)))"),
            ("-a^b^c", "(s (e - (e (e a) ^ (e (e b) ^ (e c)))))"),
            ("a*!b-c", "(s (e (e a) * (e ! (e (e b) - (e c)))))"),
        ],
    );
}

#[test]
fn operator_may_begin_with_an_optional_token() {
    assert_trees(
        "s: e EOF; e: e '*' e | e '!'? '<' e | e '&' e | N; N: [a-z];",
        &[("a*b<c", "(s (e (e (e a) * (e b)) < (e c)))"), ("a&b!<c", "(s (e (e a) & (e (e b) ! < (e c))))")],
    );
}

#[test]
fn operand_ends_early_if_no_other_parse_exists() {
    assert_trees(
        "s: e '*' '!' EOF; e: e '*' e | e '+' e | N; N: [a-z];",
        &[("a+b*c*!", "(s (e (e a) + (e (e b) * (e c))) * !)")],
    );
}

#[test]
fn binary_alternative_takes_priority_over_a_postfix_one() {
    assert_trees("s: e N? EOF; e: e '!' | e '!' e | N; N: [a-z];", &[("a!b", "(s (e (e a) ! (e b)))")]);
}

#[test]
fn earlier_lexer_rule_wins_a_tie() {
    assert_trees(
        "s: (k | n | w)* EOF; k: IF | DO; n: N; w: 'go'; DO: [dD] [oO]; N: [a-z]+; IF: 'if'; S: ' ' -> skip;",
        &[("if go Do do", "(s (n if) (w go) (k Do) (k do))")],
    );
}

#[test]
fn case_insensitive_option_applies_per_grammar_and_per_rule() {
    assert_trees(
        "options { caseInsensitive = true; } s: ('go' | K | N)* EOF; K options { caseInsensitive = false; }: '$k'; N: [x-z];",
        &[("GoY$k", "(s Go Y $k)"), ("$K", "rejected")],
    );
}

#[test]
fn nullable_recursive_and_undefined_tokens_are_supported() {
    assert_trees(
        "tokens { T } s: (N | T | x)* o? EOF; x: '(' x; o: '!'?; N: [a-z] N?; S: ' '* -> channel(HIDDEN);",
        &[("abcdefghijklmnopqrstuvwxyz b", "(s abcdefghijklmnopqrstuvwxyz b (o))"), ("((", "rejected")],
    );
}

#[test]
fn lexer_rules_may_be_recursive() {
    assert_trees(
        "s: (L | X)* EOF; L: '[' I ']'; fragment I: '=' I '=' | '[' .*? ']'; C: '/*' (C | .)*? '*/' -> skip; X: .;",
        &[("[=[a]]]=]b", "(s [=[a]]]=] b)"), ("/*/*/*/*/*a*/*/*/*/*/b", "(s b)"), ("/*/*a*/b", "(s b)")],
    );
}

#[test]
fn match_discards_only_the_paths_inside_a_non_greedy_loop() {
    assert_trees(
        r#"s: T* EOF; T: '~'? ('"' .*? '"' | '"""' .*? '"""');"#,
        &[(r#""""a"b"""""#, "rejected"), (r#""""a"b""""#, r#"(s """a"b""")"#)],
    );
}

#[test]
fn parser_grammar_loads_its_lexer_grammar_and_imports() {
    let lexer = r#"lexer grammar L; import Words;
        QUOTE: '"' -> more, pushMode(TEXT); SIGN: '+' -> type(WORD); SPACE: ' ' -> skip;
        mode TEXT; STRING: '"' -> popMode; ANY: . -> more;"#;
    let mut files = vec![
        (
            "P.g4",
            "parser grammar P; options { tokenVocab = L; } import Items; fileOf: item* EOF; word: WORD;",
        ),
        ("Items.g4", "parser grammar Items; item: word | STRING; word: STRING;"),
        ("in.txt", r#"a "b + c" +"#),
        ("Words.g4", "lexer grammar Words; WORD: [a-z]+; SPACE: '_';"),
        ("L.g4", lexer),
    ];
    let parsed: Value = serde_json::from_str(&run_with_files(&files, "parse P.g4 in.txt --json").1).unwrap();
    assert_eq!(format_node(&parsed["tree"]), r#"(fileOf (item (word a)) (item "b + c") (item (word +)))"#);
    files.pop();
    let (status, text) = run_with_files(&files, "check P.g4");
    assert!(
        status == 1 && text.contains("cannot read the lexer grammar") && text.contains("P.g4:1:42"),
        "{text}"
    );
}

#[test]
fn invalid_file_has_one_error_at_the_right_position() {
    for (rules, column, message) in [
        ("s: 'a' t: 'b';", 9, "expected `;`, found `:`"),
        ("s: 'a;", 4, "this literal is not closed"),
        ("s: 'a'; /* b", 9, "this comment is not closed"),
        ("s: 'a' { b ;", 8, "this `{` is not closed"),
        ("s: ('a' | 'b';", 14, "expected `|` or `)`, found `;`"),
        ("s: t;", 4, "there is no rule `t`"),
        ("s: A; A: B;", 10, "there is no lexer rule `B`"),
        ("s: A; A: [z-a];", 10, "this range ends before it begins"),
        (r"s: '\q';", 4, r"there is no escape `\q`"),
        ("s: A; A: 'a' -> pushMode(M);", 26, "there is no mode `M`"),
        ("s: A; A: 'a' | 'b' -> skip;", 20, "a rule with commands has one alternative"),
        ("s: 'a'; s: 'b';", 9, "`s` is defined twice"),
        ("s: 'b' ('a'?)*;", 8, "matches the empty string"),
    ] {
        let output = run_command("check G.g4 --json", format!("grammar G;\n{rules}"), "");
        let [error] = &output.json()["diagnostics"].as_array().unwrap().clone()[..] else {
            panic!("{}", output.stdout)
        };
        assert!(error["message"].as_str().unwrap().contains(message), "{error}");
        assert_eq!(
            (output.status, &error["line"], &error["column"]),
            (1, &2.into(), &column.into()),
            "{rules}"
        );
    }
}

#[test]
fn import_warns_of_each_unsupported_construct() {
    let grammar = "grammar G;\noptions { superClass = Base; }\n@members { char c = '}'; }\n\
        s returns [int n]: {ok()}? A\n{ n++; } B;\nA: 'a';\n";
    let output = run_command("import G.g4 --ast --json", grammar, "");
    let expected = [
        "G.g4:2: the code of the superClass `Base` is skipped",
        "G.g4:3: the action `@members` is skipped",
        "G.g4:4: these variables of `s` are skipped",
        "G.g4:4: this predicate is skipped, and counts as true",
        "G.g4:5: this action is skipped",
        "G.g4:5: no lexer rule gives the parser a `B`",
    ];
    assert_eq!(output.json()["to_do"], serde_json::json!(expected));
    assert_eq!(output.stderr.matches("warning").count(), expected.len());
}

const SAMPLE: &str = include_str!("../grammars/Shapes.g4");

#[test]
fn import_prints_an_idiomatic_grammar() {
    for (command_line, name) in
        [("import Shapes.g4", "antlr_import"), ("import Shapes.g4 --ast", "antlr_import_with_types")]
    {
        let imported = run_command(command_line, SAMPLE, "").stdout;
        insta::assert_snapshot!(name, imported);
        let checked = run_command("check shapes.grammar", &imported, "");
        assert!(checked.status == 0 && !checked.stdout.contains("warning"), "{}", checked.stdout);
    }
}

#[test]
fn import_ignores_encoding_and_line_endings() {
    let expected = run_command("import Shapes.g4", SAMPLE, "").stdout;
    let utf_16: Vec<u8> = format!("\u{feff}{SAMPLE}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in
        [format!("\u{feff}{}", SAMPLE.replace('\n', "\r\n")).into(), SAMPLE.trim_end().into(), utf_16]
    {
        assert_eq!(run_command("import Shapes.g4", bytes, "").stdout, expected);
    }
}

#[test]
fn every_subcommand_accepts_antlr_grammars() {
    for command_line in ["check", "sets", "table", "rewrite", "expand", "generate", "report"] {
        let options = if command_line == "report" { " -o page.html" } else { "" };
        let output = run_command(&format!("{command_line} Shapes.g4{options}"), SAMPLE, "");
        assert_eq!(output.status, 0, "{command_line}: {}", output.stderr);
    }
}

#[test]
fn start_option_selects_any_rule_in_any_format() {
    for (file, grammar) in [
        ("G.g4", "grammar G; s: 'a' t EOF; t: 'b';"),
        ("g.grammar", r#"mod g; pub rule s = "a" t; rule t = "b";"#),
        ("g.bnf", "s -> a t\nt -> b"),
        ("g.y", "%%\ns: 'a' t; t: 'b';"),
    ] {
        assert_eq!(
            format_tree(&run_command(&format!("parse {file} - --start t --json"), grammar, "b")),
            "(t b)"
        );
        assert_eq!(
            run_command(&format!("generate {file} --start t --count 1"), grammar, "").stdout.trim(),
            "b"
        );
        let imported = run_command(&format!("import {file} --start t"), grammar, "").stdout;
        assert!(file == "g.grammar" || imported.contains("pub rule t") && !imported.contains("pub rule s"));
        assert_eq!(run_command(&format!("parse {file} - --start u"), grammar, "").status, 2);
    }
}

/// Asserts that the grammar with `rules` and its imports accept exactly the `accepted` among the two lists.
#[track_caller]
fn assert_verdicts(rules: &str, accepted: &[&str], rejected: &[&str]) {
    let grammar = format!("grammar G; {rules}");
    let typed = run_command("import G.g4 --ast", &grammar, "").stdout;
    for (inputs, status) in [(accepted, 0), (rejected, 1)] {
        for input in inputs {
            for (command_line, text) in
                [("parse G.g4 - --json", &grammar), ("parse g.grammar - --json", &typed)]
            {
                let output = run_command(command_line, text, input);
                assert!(
                    output.status == status && output.json()["errors"].is_array(),
                    "{input:?}\n{text}\n{}",
                    output.stderr
                );
            }
        }
    }
}

#[test]
fn unicode_properties_have_the_members_that_antlr_gives_them() {
    for (property, member, other) in [
        ("XDigit", "Ｆ", "g"),
        ("Blank", "\u{a0}", "\n"),
        ("Graph", "é", " "),
        ("Print", " ", "\t"),
        ("East_Asian_Width=Wide", "漢", "a"),
        ("Bidi_Class=R", "א", "a"),
        ("Line_Break=Numeric", "7", "a"),
        ("InGreek", "α", "ἀ"),
        ("Block=Latin_1_Supplement", "é", "e"),
        ("Inherited", "\u{301}", "a"),
        ("Control", "\u{200b}", "a"),
        ("Extended_Pictographic", "★", "😀"),
        ("EmojiNRK", "😀", "#"),
    ] {
        assert_verdicts(&format!(r"s: K EOF; K: [\p{{{property}}}];"), &[member], &[other]);
    }
}

#[test]
fn case_insensitive_literal_matches_only_the_lower_and_upper_case_of_each_letter() {
    assert_verdicts(
        "options { caseInsensitive = true; } s: ('τέλος' | K) EOF; K: 'sk' [0-9];",
        &["τέλος", "ΤΈΛΟΣ", "sK1"],
        &["τέλοσ", "ſk1", "s\u{212a}1"],
    );
}

#[test]
fn every_mode_command_of_a_rule_counts() {
    let lexer = "lexer grammar L; A: 'a'; OPEN: '<' -> pushMode(M), pushMode(N); \
        mode M; B: 'b'; mode N; ONE: '1' -> popMode; TWO: '2' -> popMode, popMode;";
    for (input, status) in [("<2a", 0), ("<1b", 0), ("<2b", 1), ("<1a", 1)] {
        let files = [
            ("P.g4", "parser grammar P; options { tokenVocab = L; } s: .* EOF;"),
            ("L.g4", lexer),
            ("in.txt", input),
        ];
        assert_eq!(run_with_files(&files, "parse P.g4 in.txt").0, status, "{input}");
    }
}

#[test]
fn last_command_that_sets_the_type_or_the_channel_counts() {
    assert_verdicts(
        "s: A A A EOF; A: 'a'; B: 'b' -> skip, type(A); C: 'c' -> type(A), skip; \
        D: 'd' -> type(A), channel(HIDDEN), channel(0);",
        &["abcd"],
        &["acd"],
    );
}

#[test]
fn token_of_type_eof_ends_the_input() {
    assert_verdicts(
        "s: (A | B)+ EOF; A: 'a'; B: ';;'; STOP: ';' -> type(EOF);",
        &["a;?", "a;;a"],
        &[";a", "a;;?"],
    );
}

#[test]
fn numeric_token_type_counts_implicit_tokens_first() {
    assert_verdicts("s: '+' A EOF; B: 'b' -> type(1); A: 'a'; C: 'c' -> type(2);", &["bc"], &["cb"]);
}

#[test]
fn commands_that_cannot_be_honoured_are_errors() {
    for (commands, message) in [("more, channel(HIDDEN)", "beside `more`"), ("type(9)", "the number 9")] {
        let output = run_command("check G.g4", format!("grammar G; s: A; A: 'a'; B: 'b' -> {commands};"), "");
        assert!(output.status == 1 && output.stdout.contains(message), "{}", output.stdout);
    }
}

#[test]
fn eof_inside_a_rule_matches_only_at_the_end_of_the_input() {
    assert_verdicts("s: x+ EOF; x: 'a' end; end: ';' | EOF;", &["a;a", "a;"], &["aa", ""]);
    assert_verdicts("s: 'a' end 'b' | 'a' EOF; end: ';' | EOF;", &["a", "a;b"], &["ab"]);
    assert_verdicts("s: x+ EOF; x: ('a' | 'b' x) (';' | EOF);", &["bba", "ba;;a"], &["b"]);
}

#[test]
fn alternatives_with_the_same_label_and_fields_share_a_variant() {
    let rules = "e: e '*' e # Binary | e ('+' | '-') e # Binary | N # Leaf | '!' N N # Leaf; N: [a-z];";
    let imported = run_command("import G.g4 --ast", format!("grammar G; {rules}"), "").stdout;
    assert!(imported.contains(r#"left:e operator:"*" right:e => Binary"#), "{imported}");
    assert!(!imported.contains("Binary2") && imported.contains("Leaf2"), "{imported}");
    assert_verdicts(rules, &["a*b-!cd"], &["a*"]);
}

#[test]
fn start_rule_begins_in_the_default_mode() {
    let files = [
        ("P.g4", "parser grammar P; options { tokenVocab = L; } s: OPEN t EOF; t: A | B;"),
        ("L.g4", "lexer grammar L; A: 'a'; OPEN: '<' -> pushMode(M); mode M; B: 'b';"),
        ("in.txt", "a"),
    ];
    assert_eq!(run_with_files(&files, "parse P.g4 in.txt --start t").0, 0);
}

//! One error in a grammar produces one diagnostic, and each of its fixes removes it.

use crate::run_command;
use grammar_cli::checks::CheckResult;
use grammar_cli::formats::{Format, LoadedGrammar};
use grammar_core::diagnostics::{Diagnostic, Edit, Help};
use grammar_core::select::Analysis;

/// The declarations that replace the placeholder `NAMES` in a test grammar.
const NAMES: &str = r#"skip SPACE = r"\s+"; #[allow(unused)] token ID = r"[a-z]+";"#;

/// Returns the loaded grammar `text` and the diagnostics that `check` reports for it.
pub fn check_grammar(text: &str) -> (LoadedGrammar, Vec<Diagnostic>) {
    let loaded = LoadedGrammar::new("g.grammar", text, Format::Native);
    let check_diagnostics =
        loaded.grammar.as_ref().map(|grammar| CheckResult::new(&loaded, &Analysis::new(grammar)).diagnostics);
    let diagnostics = check_diagnostics.unwrap_or_else(|| loaded.source.diagnostics.clone());
    (loaded, diagnostics)
}

/// Returns `text` with the edits of `fix` applied.
fn apply_fix(text: &str, loaded: &LoadedGrammar, fix: &Help) -> String {
    let to_text_edit = |change: &'_ Edit| {
        let (Edit::Replace(span, new) | Edit::InsertBefore(span, new) | Edit::InsertAfter(span, new)) =
            change;
        let bytes = loaded.source.source_map.byte_range(*span).1;
        match change {
            Edit::Replace(..) => (bytes, new.clone()),
            Edit::InsertBefore(..) => (bytes.start..bytes.start, new.clone()),
            Edit::InsertAfter(..) => (bytes.end..bytes.end, new.clone()),
        }
    };
    let mut edits = fix.edits.iter().map(to_text_edit).collect::<Vec<_>>();
    let mut text = text.to_owned();
    edits.sort_by_key(|edit| edit.0.start);
    edits.into_iter().rev().for_each(|(bytes, new)| text.replace_range(bytes, &new));
    text
}

/// Asserts that `body` has exactly one diagnostic, and none after any one of its fixes. Returns the rendered
/// diagnostic and the number of fixes. A header is added unless `body` has one.
pub fn check_single_diagnostic(body: &str) -> (String, usize) {
    let text = if body.contains("mod m") {
        body.into()
    } else {
        format!("mod m;\n{}", body.replace("NAMES", NAMES))
    };
    let (loaded, diagnostics) = check_grammar(&text);
    assert_eq!(diagnostics.len(), 1, "{text}");
    for fix in diagnostics[0].fixes() {
        let text = apply_fix(&text, &loaded, fix);
        assert_eq!(
            check_grammar(&text).1.iter().map(|item| &item.message).collect::<Vec<_>>(),
            [""; 0],
            "{text}"
        );
    }
    (
        anstream::adapter::strip_str(&loaded.render_diagnostic(&diagnostics[0])).to_string() + "\n",
        diagnostics[0].fixes().count(),
    )
}

const SUSPICIOUS_GRAMMARS: [&str; 7] = [
    "token KEY = r\"[a-z0-9]+\";\ntoken INT = r\"[+-]?[0-9]+\";\npub rule pair = KEY \"=\" INT;",
    "#[push(inner)] token OPEN = \"<\";\nmode inner { token N = r\"[0-9]+\"; #[pop] token CLOSE = \">\"; }\npub rule a = \"<\" N \"+\" N \">\" | \"+\";",
    "token N = r\"-?[0-9]+\";\npub rule a = N (\"-\" N)*;",
    "NAMES\npub rule a = ID \"order by\" ID;",
    "NAMES\nskip COMMENT = r\"//[^\\n]*\\n\";\npub rule a = ID*;",
    "NAMES\nright \"not\"; left \"and\"; left \"in\";\npub rule e = e \"and\" e | e \"not\" \"in\" e | ID;",
    "NAMES\nleft \"+\"; left \"=\";\npub rule e = \"let\" ID \"=\" e \"in\" e | e \"=\" e | e \"+\" e | ID;",
];

#[test]
fn suspicious_grammar_has_one_diagnostic_with_a_fix() {
    let reports = SUSPICIOUS_GRAMMARS.map(check_single_diagnostic);
    assert!(reports.iter().all(|(_, fixes)| *fixes > 0), "{reports:#?}");
    insta::assert_snapshot!(reports.map(|item| item.0).join("\n"));
}

#[test]
fn lost_input_is_an_error_that_allow_accepts() {
    let bodies = [
        "skip SPACE = r\"\\s+\";\npub rule line = \"x\" \"\\n\";",
        "#[contextual] mod m;\ntoken TEXT = r\"[^$]+\";\ntoken TILDE = r\"~[a-z]*\";\npub rule word = TILDE? (TEXT | \"$\")*;",
        "#[contextual] mod m;\ntoken OFFSET = r\"[^}:]+\";\npub rule a = \":\" (\"-\" OFFSET | OFFSET) \"}\";",
        "#[contextual] mod m;\ntoken NONZERO = r\"[1-9]\";\ntoken DIGIT = r\"[0-9]\";\npub rule a = DIGIT | NONZERO \".\";",
        "#[pop] token CLOSE = \"}\";\n#[push(text)] token QUOTE = \"'\";\nmode text { #[pop] token END = \"'\"; #[push(main)] token OPEN = \"${\"; }\npub rule e = \"x\" | \"{\" e \"}\" | QUOTE OPEN e \"}\" END;",
        "NAMES\nleft \"or\"; left \"=\";\npub rule e = \"set\" ID #[greedy] (\"=\" e)? | e (\"or\" | \"=\") e | ID;",
        "token N = r\"[A-z]+\";\npub rule index = N \"[\" \"]\";",
        "token FOOTNOTE = \"[^1]\";\npub rule a = FOOTNOTE;",
    ];
    let reports = bodies.map(check_single_diagnostic);
    assert!(reports.iter().all(|(report, fixes)| report.starts_with("error") && *fixes > 0), "{reports:#?}");
    insta::assert_snapshot!(reports.map(|item| item.0).join("\n"));
}

#[test]
fn ast_value_without_a_field_has_a_fix() {
    let bodies = [
        "#[ast] mod m;\nleft \"+\" \"-\";\npub rule e = left:e (\"+\" | \"-\") right:e => Binary | \"1\" => One;",
        "#[ast] mod m;\npub rule call = \"f\" (no_arguments | arguments);\nrule no_arguments = \"!\";\nrule arguments = \"(\" \")\";",
    ];
    let reports = bodies.map(check_single_diagnostic);
    assert!(reports.iter().all(|(_, fixes)| *fixes == 1), "{reports:#?}");
    insta::assert_snapshot!(reports.map(|item| item.0).join("\n"));
}

#[test]
fn large_ast_type_is_boxed() {
    let expand_rules = |attribute: &str| {
        let format_rule = |index: usize| {
            let attribute = if index == 1 { attribute } else { "" };
            format!("{attribute} rule l{index} = first:l{0} rest:(\"#{index}\" l{0})?;\n", index + 1)
        };
        let text = format!(
            "#[ast] mod m;\npub {}rule l5 = \"x\" \"y\"?;",
            (0..5).map(format_rule).collect::<String>()
        );
        assert!(check_grammar(&text).1.is_empty());
        run_command("expand g.grammar", text, "").stdout
    };
    let code = expand_rules("");
    assert!(code.contains("Boxed<L1") && !code.contains("Boxed<L2"), "{code}");
    assert_eq!(code, expand_rules("#[boxed]"));
}

#[test]
fn check_prints_one_note_for_all_literals_of_a_mode_and_errors_last() {
    let literals: Vec<String> = (0..50).map(|index| format!("\"#{index};\"")).collect();
    let text = format!(
        r#"mod m; #[push(inner)] token OPEN = "<"; mode inner {{ #[pop] token CLOSE = ">"; }}
        pub rule a = "<" ({}) ">" | "x" | "x";"#,
        literals.join(" | ")
    );
    let report = run_command("check g.grammar --json", text, "").json();
    let severities: Vec<_> =
        report["diagnostics"].as_array().unwrap().iter().map(|item| &item["severity"]).collect();
    assert_eq!(severities, ["note", "error"]);
}

#[test]
fn generate_names_each_unreachable_alternative() {
    for rules in [
        r#"#[ordered] pub rule a = N | b; rule b = N;"#,
        r#"#[allow(suspicious)] pub rule a = #[greedy] N* c; rule c = "1" | b; rule b = N "2";"#,
    ] {
        let output = run_command(
            "generate g.grammar",
            format!(r#"mod m; skip S = " "; token N = r"[a-z]+"; {rules}"#),
            "",
        );
        assert!(
            output.stderr.contains("no sentence uses") && output.stderr.contains(" = b`"),
            "{}",
            output.stderr
        );
    }
}

#[test]
fn ast_attributes_require_a_generated_type() {
    let bodies = [
        "#[boxed] pub rule a = \"x\";",
        "#[ast] mod m;\n#[derive(Hash)] pub rule a -> u8 = \"x\" => { 1 };",
        "#[ast] mod m;\npub rule a = #[serde(skip)] \"(\" a \")\" | \"x\" => X;",
    ];
    insta::assert_snapshot!(bodies.map(|body| check_single_diagnostic(body).0).join("\n"));
}

#[test]
fn check_notes_the_mode_of_a_literal() {
    let text = "mod m; #[push(inner)] token OPEN = \"<\"; mode inner { #[pop] token CLOSE = \">\"; } pub rule a = \"<\" \"+\" \">\";";
    let output = run_command("check g.grammar", text, "");
    let rendered = output.stdout + &output.stderr;
    assert!(
        rendered.contains("note: `\"+\"` is a token of the mode `inner`") && !rendered.contains("warning"),
        "{rendered}"
    );
}

#[test]
fn idiomatic_or_allowed_grammar_has_no_warning() {
    let idiomatic =
        ["pub rule a = \"if\" ID;", "left \"not\"; left \"in\"; pub rule e = e \"not\" \"in\" e | ID;"];
    let allowed = SUSPICIOUS_GRAMMARS.map(|body| format!("#[allow(suspicious)] mod m; {body}"));
    for text in idiomatic.map(|body| format!("mod m; NAMES {body}")).iter().chain(&allowed) {
        assert!(check_grammar(&text.replace("NAMES", NAMES)).1.is_empty(), "{text}");
    }
}

#[test]
fn one_error_produces_one_diagnostic() {
    let bodies = [
        "token NEWLINE = \"\\n\";\npub rule a = \"x\" (NEWLINE | EOF);",
        "token END = r\"(\\n|$)\";\npub rule a = \"x\" END;",
        "token T = r\"a[b&&c]\";\npub rule a = T;",
        "fragment A = r\"a(?&B)\";\nfragment B = r\"(?&A)?\";\ntoken T = r\"(?&A)\";\npub rule a = T;",
        "#[switch(nowhere)] token T = \"x\";\npub rule a = T;",
        "skip S = r\"\\s+\";\nlines NEWLINE;\npub rule a = \"x\" NEWLINE;",
        "token N = \"n\"; token NL = \"\\n\";\npub rule a = \"[\" NL* N? NL* \"]\";",
        "NAMES\nleft \"or\"; left \"and\"; left \"between\";\npub rule e = e \"between\" e \"and\" e | e \"and\" e | e \"or\" e | ID;",
        "pub rule e = e \"+\" e | e \"*\" e | \"1\";",
        "#[inline] rule a = \"x\" a | \"y\";\npub rule b = a;",
        "pub rule a = b; #[cfg(test)] rule b = \"x\";",
        "pub rule e = \"!\" => Bang;",
        "#[ast] mod m;\ntoken N = r\"[0-9]+\";\npub rule e = \"-\" N N | N;",
        "#[ast] mod m;\ntoken N = r\"[0-9]+\";\npub rule e = N \"!\" | N \"?\";",
        "#[ast] mod m;\npub rule e = \"!\" => Bang;",
    ];
    insta::assert_snapshot!(bodies.map(|body| check_single_diagnostic(body).0).join("\n"));
}

#[test]
fn include_error_is_reported_once_in_its_own_file() {
    let directory = tempfile::tempdir().unwrap();
    std::fs::write(directory.path().join("cycle.grammar"), "include \"cycle.grammar\";").unwrap();
    std::fs::write(directory.path().join("broken.grammar"), "\nrule b = c;").unwrap();
    for (name, expected) in
        [("missing", "cannot read"), ("cycle", "include each other"), ("broken", "broken.grammar:2:10")]
    {
        let output = run_command(
            "check g.grammar",
            format!("mod m; include {:?}; pub rule a = b;", directory.path().join(format!("{name}.grammar"))),
            "",
        );
        let rendered = output.stdout + &output.stderr;
        assert!(
            output.status == 1 && rendered.contains(expected) && rendered.matches("error:").count() == 1,
            "{rendered}"
        );
    }
}

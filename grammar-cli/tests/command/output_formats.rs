//! What `rewrite`, `import`, `generate` and `parse --json` keep, and how they write control characters.

use crate::run_command;

#[test]
fn rewrite_keeps_the_attributes_that_select_the_parser() {
    for (module_attribute, rule_attribute) in [
        ("#[ordered]", ""),
        ("", "#[ordered]"),
        ("#[parser(glr)]", "#[ordered]"),
        ("#[recovery(panic)]", "#[ordered]"),
    ] {
        let grammar = format!(
            r#"{module_attribute} mod g; {rule_attribute} pub rule s = a "x" | b "x"; rule a = "n" | "a"; rule b = "n" | "b";"#
        );
        let rewritten = run_command("rewrite g.grammar", grammar, "").stdout;
        assert!(rewritten.contains(module_attribute) && rewritten.contains(rule_attribute), "{rewritten}");
        assert_eq!(run_command("check g.grammar", &rewritten, "").status, 0, "{rewritten}");
    }
}

#[test]
fn printed_grammars_escape_control_characters() {
    for (command_line, grammar, output_file) in [
        ("rewrite g.grammar", "mod g; token E = r\"\x1b+\"; pub rule s = E \"\u{9b}\";", "g.grammar"),
        ("rewrite g.bnf", "s ::= #x1B #x9B | 'a'", "g.bnf"),
        ("rewrite g.y", "%%\ns: '\\033' \"\u{9b}\";", "g.y"),
        ("import g.y", "%%\ns: '\\033' \"\u{9b}\";", "g.grammar"),
        ("import G.g4", "grammar G; // \x07\ns: '\\u001b' '\\u009b';", "g.grammar"),
    ] {
        let printed = run_command(command_line, grammar, "").stdout;
        assert!(
            !printed.contains(|character: char| character.is_control() && character != '\n'),
            "{printed:?}"
        );
        assert_eq!(
            run_command(&format!("parse {output_file} -"), &printed, "\x1b\u{9b}").status,
            0,
            "{printed}"
        );
    }
}

#[test]
fn generate_writes_control_characters_to_a_pipe_unchanged() {
    let grammar = r#"mod g; pub rule s = "\x1b[1m\x01";"#;
    assert_eq!(run_command("generate g.grammar --count 1", grammar, "").stdout, "\x1b[1m\x01\n");
}

#[test]
fn panic_mode_errors_have_the_keys_of_other_errors() {
    let [repaired, panicked] = ["parse g.bnf - --json", "parse g.bnf - --json --panic"].map(|command_line| {
        let result = run_command(command_line, "s -> a b", "a a").json();
        result["errors"][0].as_object().unwrap().keys().cloned().collect::<Vec<_>>()
    });
    assert_eq!(repaired, panicked);
}

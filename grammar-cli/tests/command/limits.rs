//! Each limit of docs/limits.md, tested with a value just above it.

use crate::run_command;

/// Joins `item(index)` for each index below `count`.
fn join_indexed(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

/// Returns the concatenated messages of `check` for `body`. Asserts that `expand` has the same exit status.
fn collect_messages(body: &str) -> String {
    let [check, expand] = ["check", "expand"].map(|subcommand| {
        run_command(&format!("{subcommand} g.grammar --json"), format!("#[allow(unused)] mod m; {body}"), "")
    });
    assert_eq!(check.status, expand.status);
    let diagnostics = check.json()["diagnostics"].as_array().unwrap().clone();
    diagnostics.iter().map(|item| item["message"].as_str().unwrap()).collect()
}

/// Asserts that `body(limit)` has no diagnostic, and that `body(limit + 1)` has one with `message`.
fn assert_limit(limit: usize, message: &str, body: impl Fn(usize) -> String) {
    assert_eq!(collect_messages(&body(limit)), "");
    assert_rejected(&body(limit + 1), message);
}

fn assert_rejected(body: &str, message: &str) {
    let messages = collect_messages(body);
    assert!(messages.contains(message), "{messages:.300}");
}

#[test]
fn token_count_is_limited() {
    let body = join_indexed(30_001, "", |index| format!("token T{index} = Own::T{index};"));
    assert_rejected(&format!("lexer Own; {body} pub rule a = T0;"), "30001 tokens");
}

#[test]
fn production_count_is_limited() {
    assert_rejected(&format!("pub rule a = {};", join_indexed(30_001, "|", |_| "\"x\"".into())), "30001");
}

#[test]
fn lr_state_count_is_limited() {
    let rules =
        join_indexed(61, "", |index| format!("rule r{index} = \"k{index}\" {};", "\"x\" ".repeat(491)));
    assert_rejected(
        &format!("pub rule a = {}; {rules}", join_indexed(61, "|", |index| format!("r{index}"))),
        "more than 30000 states",
    );
}

#[test]
fn sum_of_states_and_productions_is_limited() {
    let rules = join_indexed(6_554, "", |index| format!("rule r{index} = \"a\" | \"a\" \"b\";"));
    let format_alternative = |index: usize| format!("\"k{}\" \"k{}\" r{index}", index / 100, index % 100);
    assert_rejected(
        &format!("pub rule a = {}; {rules}", join_indexed(6_554, "|", format_alternative)),
        "32767",
    );
}

#[test]
fn lexer_automaton_size_is_limited() {
    assert_rejected("token T = r\"a{5000}\"; pub rule a = T;", "5000");
    assert_eq!(collect_messages("token T = r\"a{4990}\"; pub rule a = T;"), "");
    assert_rejected("token T = r\"(a{1000}){101}\"; pub rule a = T;", "100000");
}

#[test]
fn expanded_regex_length_is_limited() {
    let fragment = format!("fragment F = r\"[{}]\";", "a".repeat(1_000));
    assert_rejected(&format!("{fragment} token T = r\"{}\"; pub rule a = T;", "(?&F)".repeat(100)), "100000");
    assert_limit(100_000, "100000", |bytes| {
        format!("token T = r\"[{}]\"; pub rule a = T;", "a".repeat(bytes - 2))
    });
}

#[test]
fn alternative_length_and_nesting_depth_are_limited() {
    assert_limit(500, "500", |count| format!("pub rule a = {};", "\"x\" ".repeat(count)));
    assert_limit(64, "64", |count| {
        format!("pub rule a = {}\"x\"{};", "(\"x\" ".repeat(count), ")".repeat(count))
    });
    assert_limit(128, "128", |count| {
        format!("pub rule a -> u8 = \"x\" => {}1{};", "{".repeat(count), "}".repeat(count))
    });
}

#[test]
fn parameterized_rule_expansion_is_limited() {
    let format_grammar = |count| {
        format!(
            "rule t<X> = X; pub rule a = {};",
            join_indexed(count, "|", |index| format!("t<(\"k{}\" \"k{}\")>", index / 50, index % 50))
        )
    };
    assert_rejected(&format_grammar(2_001), "too far");
    assert_rejected(&format!("rule t<X> = X; pub rule a = t<\"{}\">;", "x".repeat(1_000)), "too far");
}

#[test]
fn inlined_alternative_count_is_limited() {
    let format_rule = |name: &str, count| {
        format!("#[inline] rule {name} = {};", join_indexed(count, "|", |index| format!("\"{name}{index}\"")))
    };
    assert_eq!(
        collect_messages(&format!("pub rule s = a b; {} {}", format_rule("a", 10), format_rule("b", 100))),
        ""
    );
    assert_rejected(&format!("pub rule s = a b; {} {}", format_rule("a", 7), format_rule("b", 143)), "1000");
}

#[test]
fn include_depth_is_limited() {
    assert_limit(32, "32", |count| {
        let directory = std::path::Path::new(env!("CARGO_TARGET_TMPDIR"));
        for index in 1..=count {
            let text =
                if index < count { format!("include \"link{}.grammar\";", index + 1) } else { String::new() };
            std::fs::write(directory.join(format!("link{index}.grammar")), text).unwrap();
        }
        format!("include {:?}; pub rule a = \"x\";", directory.join("link1.grammar"))
    });
}

#[test]
fn diagnostic_count_is_limited() {
    for (command_line, text) in [
        (
            "check g.grammar --json",
            format!("mod m; pub rule a = {};", join_indexed(22, "|", |index| format!("missing{index}"))),
        ),
        ("check g.bnf --json", format!("S -> a\n{}", "( b\n".repeat(10_000))),
    ] {
        let diagnostics =
            run_command(command_line, text, "").json()["diagnostics"].as_array().unwrap().clone();
        assert!(
            diagnostics.len() <= 22
                && diagnostics.iter().any(|item| item.to_string().contains("are not shown")),
            "{diagnostics:?}"
        );
    }
}

#[test]
fn first_k_set_size_is_limited() {
    let output = run_command(
        "sets g.bnf -k 8",
        format!("S -> A x | A y\nA -> ε | {}", join_indexed(12, " | ", |index| format!("t{index} A"))),
        "",
    );
    assert!(output.status != 0 && output.stderr.contains("grow too large"), "{}", output.stderr);
}

#[test]
fn rewritten_grammar_size_is_limited() {
    let rules = join_indexed(24, "", |index| format!("A{} -> A{index} a | A{index} b\n", index + 1));
    let output = run_command("rewrite g.bnf", format!("A0 -> A24 c | d\n{rules}"), "");
    assert!(output.status != 0 && output.stderr.contains("symbols"), "{}", output.stderr);
}

#[test]
fn left_factoring_depth_is_limited() {
    let format_grammar = |count: usize| {
        let rules = join_indexed(count, "", |index| format!("rule r{index} = r{} \"k\";", index + 1));
        format!("#[parser(descent)] mod m; pub rule a = r0 | \"x\" \"y\"; {rules} rule r{count} = \"x\";")
    };
    assert_eq!(
        [23, 24].map(|count| run_command("check g.grammar", format_grammar(count), "").status),
        [0, 1]
    );
}

#[test]
fn left_factoring_inline_count_is_limited() {
    // Each pair of alternatives inlines `p` once, and each of the two rules raises the limit by one.
    let format_grammar = |count: usize| {
        let alternatives =
            join_indexed(count, "|", |index| format!("\"k{index}\" p | \"k{index}\" \"x\" \"b\""));
        format!("#[parser(descent)] mod m; pub rule a = {alternatives}; rule p = \"x\" \"a\";")
    };
    assert_eq!(
        [202, 203].map(|count| run_command("check g.grammar", format_grammar(count), "").status),
        [0, 1]
    );
}

#[test]
#[ignore = "reads 1 GiB"]
fn input_size_is_limited() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len((1 << 30) + 1).unwrap();
    let output =
        run_command(&format!("parse g.bnf --encoding utf-8 {}", file.path().display()), "S -> a", "");
    assert!(output.status == 1 && output.stderr.contains("the limit is 1073741824"), "{}", output.stderr);
}

#[test]
#[ignore = "expands three grammars of 500 rules"]
fn visit_mut_and_any_node_are_opt_in_above_500_types() {
    let find_visitors = |attribute: &str, types: usize| {
        let rules: String =
            (1..types).map(|n| format!("rule r{n} = \"x\" next:r{}?;", (n + 1) % types)).collect();
        let code = run_command(
            "expand g.grammar",
            format!("{attribute} mod m; pub rule r0 = \"y\" r1; {rules}"),
            "",
        )
        .stdout;
        ["trait Visit<", "trait VisitMut<", "enum AnyNode<"].map(|item| code.contains(item))
    };
    assert_eq!(find_visitors("#[ast]", 500), [true; 3]);
    assert_eq!(find_visitors("#[ast]", 501), [true, false, false]);
    assert_eq!(find_visitors("#[ast(visit_mut, any_node)]", 501), [true; 3]);
}

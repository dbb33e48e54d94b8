//! Conflict reports: each suggested fix resolves the conflict or names the inputs that it loses, and `check`
//! reports the cost of a GLR grammar.

use crate::diagnostics::check_single_diagnostic;
use crate::run_command;
use serde_json::Value;

/// Returns a grammar with `rules`, a header unless they have one, and the tokens `SPACE` and `N`.
fn wrap_rules(rules: &str) -> String {
    let header = if rules.contains("mod m;") { "" } else { "mod m;" };
    format!("{header} {rules}\nskip SPACE = r\"\\s+\"; token N = r\"[a-z]+\";")
}

/// Returns the output of `check --json` for `rules`.
fn check_rules(rules: &str) -> Value {
    serde_json::from_str(&run_command("check g.grammar --json", wrap_rules(rules), "").stdout).unwrap()
}

/// Returns each diagnostic of `rules` as `severity: message`.
fn collect_messages(rules: &str) -> Vec<String> {
    let report = check_rules(rules);
    let format_message = |diagnostic: &Value| {
        format!("{}: {}", diagnostic["severity"].as_str().unwrap(), diagnostic["message"].as_str().unwrap())
    };
    report["diagnostics"].as_array().unwrap().iter().map(format_message).collect()
}

const JAVASCRIPT: &str = r#"
    left "+"; left "*";
    pub rule program = statement*;
    #[ordered] rule statement = "if" "(" expr ")" statement ("else" statement)? | expr ";";
    rule expr = sum | target "=" expr | "(" element* %% "," ")" "=>" expr;
    rule target = N | term "." N | array_pattern;
    rule element = (N | array_pattern) ("=" expr)?;
    rule array_pattern = "[" element* %% "," "]";
    rule sum = term | sum operator sum;
    rule operator = "+" | "*";
    rule term = N | term "." N | "(" expr+ % "," ")" | "[" expr* %% "," "]" | "do" statement* "end";"#;

#[test]
fn unambiguous_non_lr1_grammars_need_no_annotation() {
    let palindromes = r#"pub rule p = "0" p "0" | "1" p "1" | N | ();"#;
    let mirrored = r#"pub rule s = left "<" | right ">"; rule left = left N | N; rule right = N right | N;"#;
    let inputs =
        ["([a = b] = [c], d) => [e] = (f = do if (a) if (b) c; else d; end, g);", "0 1 1 0", "a a a >"];
    for (rules, input) in [JAVASCRIPT, palindromes, mirrored].into_iter().zip(inputs) {
        assert_eq!(check_rules(rules)["parser"], "glr", "{rules}");
        assert_eq!(run_command("parse g.grammar -", wrap_rules(rules), input).status, 0, "{input}");
    }
}

#[test]
fn each_suggested_fix_resolves_its_conflict() {
    let bodies = [
        r#"pub rule term = N | term index | term splat; rule index = "[" N "]";
rule splat = "[" "*" "]" index*;"#,
        r#"pub rule s = "(" pair ")"; rule pair = one "," | two ","; rule one = N; rule two = N;"#,
        r#"pub rule e = sum | product | N;
rule sum = e "+" e; rule product = e "*" e;"#,
        r#"#[ordered] mod m; pub rule e = e operator e | N; rule operator = "+" | "*";"#,
        r#"pub rule e = N | sum; rule sum = e ("+" e)*;"#,
        r#"pub rule s = a | b; rule a = "0" a "1" | N; rule b = "0" b "1" "1" | "0" N;"#,
        r#"#[parser(lr1)] mod m; pub rule line = label ":" ":" | key ":" N;
rule label = N;
rule key = N;"#,
        r#"#[parser(lalr)] mod m; pub rule s = "if" N s ("else" s)? | N;"#,
        r#"left "+"; pub rule e = e "+" e | #[prec("+")] "(" e ")" | N;"#,
        r#"pub rule s = #[lazy] N* ";";"#,
        r#"right "if" "else"; left "or";
pub rule e = N | e "or" e | e #[greedy] "if" e "else" e;"#,
        r#"right "not"; left "and"; left "in"; pub rule e = e operator e | N;
rule operator = "and" | "not" "in";"#,
        r#"right "d"; pub rule start = "d" start | item | N;
rule item = #[greedy] (#[greedy] "c"* % "e" #[greedy] item?) "a" | item "d" item;"#,
    ];
    insta::assert_snapshot!(bodies.map(|rules| check_single_diagnostic(&wrap_rules(rules)).0).join("\n"));
}

#[test]
fn no_fix_is_taken_back_by_the_next_run() {
    let bodies = [
        r#"left "+"; left "*"; pub rule s = e ";" | e "*" ";";
rule e = e "+" e | e "*" e | N;"#,
        r#"left "+"; left "."; pub rule s = e ";" | e "." ";";
rule e = e "+" e | e "." N | N;"#,
        r#"pub rule copy = "cp" #[greedy] N+ N;"#,
        r#"pub rule s = path path; rule path = N+ N;"#,
        r#"left "<" ">"; left SHIFT; pub rule e = e "<" e | e ">" e | #[prec(SHIFT)] e ">" ">" e | N;"#,
        r#"left "|"; left "||"; left "&&"; pub rule e = e "|" e | e "||" e | e "&&" e | e "==" e | N;"#,
        r#"pub rule e = index | e "+" e | N; rule index = e #[greedy] brackets; rule brackets = "[" e "]";"#,
    ];
    let reports = bodies.map(|rules| check_single_diagnostic(&wrap_rules(rules)));
    assert!(reports.iter().all(|&(_, fix_count)| fix_count > 0), "{reports:#?}");
    insta::assert_snapshot!(reports.map(|(report, _)| report).join("\n"));
}

#[test]
fn greedy_reduction_cycle_is_fixed_by_consuming_a_token() {
    let format_rules = |repetition| {
        format!(
            r#"right "d"; pub rule start = "d" start | item | N;
            rule item = #[greedy] (#[greedy] {repetition} % "e" #[greedy] item?) "a" | item "d" item;"#
        )
    };
    assert_eq!(check_rules(&format_rules(r#""c"*"#))["parser"], Value::Null);
    assert_ne!(check_rules(&format_rules(r#""c"+"#))["parser"], Value::Null);
}

#[test]
fn lookahead_depth_is_the_same_in_errors_and_notes() {
    let rules = r#"pub rule s = a ":" ":" ":" ":" N | b ":" ":" ":" ":" ";"; rule a = N; rule b = N;"#;
    let note = run_command("check g.grammar", wrap_rules(rules), "").stdout;
    assert!(note.contains("5 tokens decide"), "{note}");
    let error = run_command("check g.grammar --parser lr1", wrap_rules(rules), "").stdout;
    assert!(error.contains("5 tokens of lookahead would decide"), "{error}");
}

#[test]
fn suggested_fix_does_not_override_precedence() {
    let rules = r#"#[allow(suspicious)] right "if" "else"; left "or";
        pub rule e = N | e "or" e | e "if" e "else" e | "[" e "for" N "in" e filter* "]";
        rule filter = "if" e;"#;
    assert_eq!(check_rules(rules)["parser"], "glr");
    let lr1_report = run_command("check g.grammar --parser lr1", wrap_rules(rules), "").stdout;
    assert!(lr1_report.contains("#[parser(glr)]") && !lr1_report.contains("greedy"), "{lr1_report}");
}

#[test]
fn precedence_applies_on_every_glr_stack() {
    let rules = r#"left "|"; pub rule s = pattern "=>" | e ";"; rule pattern = pattern "|" pattern | N; rule e = e "|" e | N;"#;
    let parsed = run_command("parse g.grammar - --json", wrap_rules(rules), "a | b | c ;").stdout;
    assert_eq!(
        serde_json::from_str::<Value>(&parsed).unwrap()["tree"]["children"][0]["children"][1]["start"],
        6
    );
}

/// Returns the `help:` notes of `rules` as one line. Panics if `rules` have no error.
fn collect_helps(rules: &str) -> String {
    let report = check_rules(rules);
    let errors = report["diagnostics"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|diagnostic| diagnostic["severity"] == "error");
    assert!(errors.count() > 0, "{rules}");
    let rendered = run_command("check g.grammar", wrap_rules(rules), "").stdout;
    rendered
        .split("  = ")
        .filter(|note| note.starts_with("help:"))
        .flat_map(str::split_whitespace)
        .collect::<Vec<_>>()
        .join(" ")
}

#[test]
fn greedy_reports_the_sentence_that_it_rejects() {
    let cases = [
        r#"pub rule s = y (N "!")? ";" | y N? "1"; rule y = @N+ | "0";"#,
        r#"pub rule s = "1" y z? ";" | "2" "2" y z ";"; rule y = @N* | "0"; rule z = N "!"?;"#,
    ];
    for rules in cases {
        let helps = collect_helps(&rules.replace('@', ""));
        assert!(helps.contains("#[greedy] N") && helps.contains("this valid input is rejected"), "{helps}");
        let notes = collect_messages(&rules.replace('@', "#[greedy] "));
        assert!(notes.iter().any(|note| note.contains("rejects an input")), "{rules}: {notes:?}");
    }
    assert!(
        collect_helps(r#"pub rule top = y y+; rule x = N; rule y = x | "1" (x "1" | x?);"#)
            .contains("#[ordered]")
    );
}

#[test]
fn suggested_precedence_extends_the_declared_precedence() {
    let cases = [
        (
            r#"left "+"; left "."; pub rule e = e "+" e | e "." N | "!" e | N;"#,
            r#"left "+"; right "!"; left ".";"#,
        ),
        (
            r#"left "+"; pub rule e = b | o | N; rule b = e "+" e; rule o = e "offset" N;"#,
            r#"left "+"; left "offset";"#,
        ),
        (
            r#"left "in"; left "."; pub rule e = e "in" e | e "." N | "error" e | e "in" "super" | "super" "." N | N;"#,
            r#"left "in"; right "error"; left ".";"#,
        ),
    ];
    for (rules, lines) in cases {
        assert!(collect_helps(rules).contains(lines), "{}", collect_helps(rules));
    }
}

#[test]
fn ordered_rule_does_not_affect_the_ambiguity_test_of_another_conflict() {
    let rules = r#"#[ordered] pub rule e = N | o | "if" e "then" e ("else" e)?;
        rule o = "{" ((m ",")* m? | "[" e "]" ":" e "for" e) "}"; rule m = f ":" e; rule f = N | "[" e "]";"#;
    assert_eq!(check_rules(rules)["parser"], "glr");
}

#[test]
fn nested_repetition_suggests_ordering_the_inner_rule() {
    let helps = collect_helps("pub rule file = line*; rule line = N+;");
    assert!(helps.contains("write `#[ordered] rule line` but a run of hundreds"), "{helps}");
}

#[test]
fn many_conflicts_all_get_valid_fixes() {
    let format_rule = |index: usize| format!("rule r{index} = \"k{index}\" N* N*;");
    let names: Vec<String> = (0..11).map(|index| format!("r{index}")).collect();
    let rules =
        format!("pub rule s = {}; {}", names.join(" | "), (0..11).map(format_rule).collect::<String>());
    let rendered = run_command("check g.grammar", wrap_rules(&rules), "").stdout;
    assert!(names.iter().all(|name| rendered.contains(&format!("`#[ordered] rule {name}`"))), "{rendered}");
    assert!(
        rendered.lines().filter(|line| line.contains("help:")).all(|help| help.contains("write `")),
        "{rendered}"
    );
    assert_eq!(check_rules(&rules.replace("rule r", "#[ordered] rule r"))["parser"], "glr");
}

#[test]
fn ordered_attribute_resolves_only_the_conflicts_of_its_rule() {
    let rules = r#"pub rule s = "1" a | "2" b; #[ordered] rule a = one | two; rule b = one | two; rule one = N; rule two = N;"#;
    let rendered = run_command("check g.grammar", wrap_rules(rules), "");
    assert!(
        rendered.status == 1 && rendered.stdout.contains("write `#[ordered] rule b`\n"),
        "{}",
        rendered.stdout
    );
}

#[test]
fn conflict_in_a_group_is_reported_in_the_enclosing_rule() {
    let rules = r#"pub rule file = head | path; rule head = "package" (N ":")+ N; rule path = N ":" N "/" | (N ":")+ N "/";"#;
    assert_eq!(collect_messages(rules), ["error: shift/reduce conflict in `path` on `N`"]);
}

#[test]
fn check_notes_glr_conflicts_shadowed_alternatives_and_rejected_sentences() {
    assert_eq!(
        collect_messages(r#"pub rule s = a ":" ":" "1" | b ":" ":" "2"; rule a = N; rule b = N;"#),
        [r#"note: 2 parses in `a` on `":"`; 3 tokens decide"#]
    );
    assert_eq!(
        collect_messages(
            r#"pub rule member = primary | member "." N; rule primary = N | N ("." N)* "{" "}";"#
        ),
        [r#"note: 2 parses in `primary` on `"."`; it can take any number of tokens to decide"#]
    );
    let ordered = r##"#[ordered] pub rule s = a | b; rule a = "#" N+; rule b = "#" N N;"##;
    assert_eq!(
        collect_messages(ordered)[1],
        "note: `b` is never chosen in `s`, since an earlier alternative matches all that it does"
    );
    assert!(
        collect_messages(&ordered.replace("a | b", "b | a"))
            .iter()
            .all(|note| note.contains("the order in `s` decides"))
    );
    assert_eq!(
        collect_messages(
            r#"pub rule member = primary | member "." N; rule primary = N | N #[greedy] ("." N)* "{" "}";"#
        ),
        ["note: this `#[greedy]` rejects an input that the rules allow: a . a"]
    );
    assert_eq!(collect_messages(r#"pub rule s = "if" N s #[greedy] ("else" s)? | N;"#), [""; 0]);
}

#[test]
fn operator_rule_is_inlined_only_without_explicit_precedence() {
    let rules =
        r#"left "+"; left "*"; pub rule e = #[prec("+")] e operator e | N; rule operator = "+" | "*";"#;
    let find_root_operator = |rules: &str| {
        let parsed = run_command("parse g.grammar - --json", wrap_rules(rules), "a + b * c").stdout;
        serde_json::from_str::<Value>(&parsed).unwrap()["tree"]["children"][1]["children"][0]["text"].clone()
    };
    assert_eq!(
        [find_root_operator(rules), find_root_operator(&rules.replace(r#"#[prec("+")]"#, ""))],
        ["*", "+"]
    );
}

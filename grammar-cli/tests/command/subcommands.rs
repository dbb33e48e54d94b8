//! The output and the exit status of each subcommand.

use crate::run_command;

const LL1_GRAMMAR: &str = "E -> T E'\nE' -> + T E' | ε\nT -> ( E ) | a\n";
const NATIVE_GRAMMAR: &str = include_str!("../grammars/features.grammar");
const YACC_GRAMMAR: &str = include_str!("../grammars/calc.y");

#[test]
fn output_matches_the_transcript() {
    let invocations = [
        ("check g.bnf -k 2", "S -> a A a a | b A b a\nA -> b | ε\n", ""),
        ("sets g.bnf", LL1_GRAMMAR, ""),
        ("table g.bnf", LL1_GRAMMAR, ""),
        ("table g.bnf --parser slr", "S -> S + S | '$'\n", ""),
        ("parse g.bnf - --trace --panic", LL1_GRAMMAR, ") a + + a"),
        ("parse g.bnf - --trace --panic --parser lalr", LL1_GRAMMAR, "( a + )"),
        ("parse g.bnf - --json", LL1_GRAMMAR, "a a"),
        ("parse g.grammar -", NATIVE_GRAMMAR, "let to to 1 + \"é\" [x]"),
        ("parse g.y -", YACC_GRAMMAR, "if number THEN NUM - NUM\n"),
        ("check g.y", &YACC_GRAMMAR.replace("%expect 1", "%expect 0"), ""),
        ("rewrite g.bnf", "S -> A S b | S c | d\nA -> a | ε\n", ""),
        ("rewrite g.grammar", NATIVE_GRAMMAR, ""),
        ("import g.y", YACC_GRAMMAR, ""),
        ("import g.bnf", LL1_GRAMMAR, ""),
        ("generate g.grammar --seed 3", NATIVE_GRAMMAR, ""),
    ];
    let transcript = invocations.map(|(command_line, grammar, input)| {
        let output = run_command(command_line, grammar, input);
        format!("$ synchset {command_line}\n{}{}[{}]\n", output.stdout, output.stderr, output.status)
    });
    insta::assert_snapshot!(transcript.join("\n"));
}

#[test]
fn expand_shows_one_function_for_each_rule() {
    let grammar = "mod m; token ID = r\"[a-z]+\"; pub rule list -> Vec<&'src str> = \"[\" item* % \",\" \"]\"; rule item -> &'src str = ID | \"-\" => { \"none\" };";
    let code = run_command("expand g.grammar", grammar, "").stdout;
    assert_eq!(code, run_command("expand g.grammar", grammar, "").stdout);
    let order =
        ["pub fn parse_list", "impl<'src> Rules", "const ID", "mod actions", "mod lexer", "mod tables"];
    let starts = order.map(|item| code.find(item).unwrap());
    assert!(starts.is_sorted(), "{starts:?}");
    insta::assert_snapshot!(code[starts[1]..starts[2]].rsplit_once('\n').unwrap().0);
}

#[test]
fn rewrite_keeps_context_and_included_tokens() {
    let tokens = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&tokens, "token KEY = r\"[a-z0-9]+\"; token INT = r\"[0-9]+\";").unwrap();
    let include = format!("include {:?};", tokens.path());
    let grammar = format!("#[contextual] mod m; {include} {include} pub rule a = a \"=\" INT | KEY;");
    assert_eq!(
        run_command("parse g.grammar -", run_command("rewrite g.grammar", grammar, "").stdout, "1=1").status,
        0
    );
}

#[test]
fn usage_errors_exit_with_2_and_input_errors_with_1() {
    let scan = "mod m; #[scan(f)] token LONG = \"[\"; pub rule all = (LONG | \"x\")*;";
    let cases = [
        ("parse g.grammar -", scan, "xx", 0, ""),
        ("parse g.grammar -", scan, "x[", 2, "needs a `#[scan]` function"),
        ("parse g.grammar -", "mod m; pub rule nothing = ();", "x", 1, "expected end of input"),
        ("parse g.bnf missing.txt", LL1_GRAMMAR, "", 2, "cannot read missing.txt"),
        ("check g.txt", LL1_GRAMMAR, "", 2, "must end in .grammar"),
        ("check g.bnf -k 9", LL1_GRAMMAR, "", 2, "1..=8"),
        ("expand g.bnf", LL1_GRAMMAR, "", 2, "synchset import"),
        ("report g.bnf -o g.bnf", LL1_GRAMMAR, "", 2, "would overwrite the grammar"),
        ("sets g.bnf", "S a b", "", 1, "expected a line such as"),
        ("sets g.grammar", "mod m; pub rule a = (\"x\";", "", 1, "never closed"),
        ("expand g.grammar", "mod m; pub rule a -> u8 = \"x\" => { 1 + };", "", 1, "not valid Rust"),
        (
            "sets g.grammar",
            &format!("{}{}", "(".repeat(100_000), ")".repeat(100_000)),
            "",
            1,
            "nest more than",
        ),
        ("parse g.y -", "%%\na: b a 'x' | 'y' ; b: %empty %prec 'y' ;", "y", 1, "might never stop"),
        ("parse g.bnf -", LL1_GRAMMAR, &"(".repeat(100_000), 1, "too deeply"),
    ];
    for (command_line, grammar, input, status, message) in cases {
        let output = run_command(command_line, grammar, input);
        assert!(
            output.status == status && output.stderr.contains(message),
            "{command_line}: {} {}",
            output.status,
            output.stderr
        );
    }
}

#[test]
fn exponential_lr_automaton_is_rejected() {
    let format_alternatives =
        |i: usize| (0..16).filter(|&j| j != i).map(|j| format!("a{j} A{i} | ")).collect::<String>();
    let rules: String = (0..16).map(|i| format!("A{i} -> {}b{i}\n", format_alternatives(i))).collect();
    let start: Vec<String> = (0..16).map(|i| format!("A{i}")).collect();
    assert!(
        run_command("table g.bnf --parser lalr", format!("S -> {}\n{rules}", start.join(" | ")), "")
            .stderr
            .contains("more than 30000 states")
    );
}

#[test]
fn html_report_escapes_grammar_text() {
    let page = tempfile::NamedTempFile::new().unwrap();
    let grammar = "<img> -> <script>alert(1)</script> <img> <img> | <img> \"><b> <img> | &amp;\n";
    assert_eq!(run_command(&format!("report g.bnf -o {}", page.path().display()), grammar, "").status, 0);
    let html = std::fs::read_to_string(page).unwrap();
    assert!(["<script", "<img", "<b>", "src="].iter().all(|markup| !html.contains(markup)));
    assert!(
        ["&lt;script&gt;", "href=\"#rule-0\"", "id=\"rule-0\"", "href=\"#state-1\"", "shift/reduce conflict"]
            .iter()
            .all(|fragment| html.contains(fragment))
    );
}

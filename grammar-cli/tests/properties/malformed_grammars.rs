//! No malformed grammar file makes the command panic or hang.

use crate::{pick, run_on_grammar, scale_to_run, seeded_rngs};
use fastrand::Rng;
use grammar_cli::formats::{Format, LoadedGrammar};
use grammar_core::codegen::ExpansionTarget;

const SAMPLES: [(&str, &str); 4] = [
    ("grammar", include_str!("../grammars/features.grammar")),
    ("y", include_str!("../grammars/calc.y")),
    ("bnf", "E -> T E'\nE' -> + T E' | ε\nT → F T'\nT' ::= * F T'\n  | λ\nF -> ( E ) | a | '|' | E\n"),
    ("g4", include_str!("../grammars/Shapes.g4")),
];

/// The lexemes of random rule bodies, separated by a comma and a space.
const BNF_LEXEMES: &str = "S, A, E', <a b>, a, b, 0, 1, 9, z, id, aSb, A+A, ε, λ, eps, e, <empty>, |, |, |, \n|, \n, ∣, /, \\mid, \
    0-9, a..z, A–F, …, ..., 'a', \"z\", '|', \"\", ‘+’, ', \", (, ), {, }, [, ], ?, *, +, -, ,, ;, ., 2 *, 0 *, \
    [a-z], [^a], [#x0-#xFFFF], #x41, ? x ?, (* c *), /* c */, //, #, $, ->, =, ::=, <, >, é, (1)";
const YACC_LEXEMES: &str = "s, a, A, B, 'x', '\\n', '\\', \"if\", \"\", error, |, |, ;, :, a:, \n, {}, { $$ = $1; }, {, }, \
    %empty, %prec, %prec A, %dprec 1, %merge <m>, %expect 1, %?{}, <t>, [n], /* c */, //, %%, %left, %token, %start, \
    %type, 0, 300, -> T, é";

/// Runs a random subcommand on the grammar `text`. Returns its exit status.
fn run_random_subcommand(rng: &mut Rng, extension: &str, text: &str) -> usize {
    let directory = tempfile::tempdir().unwrap();
    let [input, report] =
        ["input", "report.html"].map(|name| directory.path().join(name).display().to_string());
    std::fs::write(&input, "a + ( a 1 + \n let \"").unwrap();
    let invocations: [&[&str]; 11] = [
        &["check", "-k", "2"],
        &["check", "--parser", "descent"],
        &["sets"],
        &["table"],
        &["rewrite"],
        &["import"],
        &["expand"],
        &["generate"],
        &["parse", &input],
        &["parse", &input, "--panic", "--trace"],
        &["report", "-o", &report],
    ];
    let arguments = pick(rng, &invocations);
    let result =
        std::panic::catch_unwind(|| run_on_grammar(arguments[0], extension, text, &arguments[1..]).status);
    result.unwrap_or_else(|_| panic!("{arguments:?} on\n{text}")) as usize
}

/// Deletes, inserts, replaces or truncates one or two lexemes of `sample`.
fn mutate_text(rng: &mut Rng, sample: &str) -> String {
    let mut lexemes: Vec<&str> = sample.split_inclusive([' ', '\n', ';', ':']).collect();
    for _ in 0..rng.usize(1..3) {
        let index = rng.usize(..lexemes.len());
        let other = pick(rng, &lexemes);
        match rng.usize(..4) {
            0 => lexemes[index] = "",
            1 => lexemes.insert(index, other),
            2 => lexemes[index] = other,
            _ => lexemes[index] = lexemes[index].get(1..).unwrap_or("é"),
        }
    }
    lexemes.concat()
}

#[test]
fn mutated_grammar_keeps_its_fallback_api() {
    let typed = r#"#[ast] #[tree] mod m; token N = r"[0-9]+"; left "+"; lines END;
        pub rule program = items:list<expr> END;
        #[recover] rule expr = left:expr "+" right:@expr => Sum | "-" N => Negative | number;
        rule number -> u8 = N => { 1 }; rule list<X> = "[" X* % "," "]";"#;
    let mut fallback_count = 0;
    for (case, mut rng) in seeded_rngs(400).enumerate() {
        let text = mutate_text(&mut rng, [SAMPLES[0].1, typed][case % 2]);
        let source = LoadedGrammar::new("g.grammar", &text, Format::Native).source;
        let fallback = source.generate_fallback(None, &Default::default(), &ExpansionTarget::Editor);
        let has_function = fallback.is_some_and(|code| code.to_string().contains("fn parse_program"));
        assert!(has_function || source.file.is_none() || !text.contains(" pub rule program "), "{text}");
        fallback_count += usize::from(has_function && source.lowered.is_none());
    }
    assert!(fallback_count > scale_to_run(150), "{fallback_count}");
}

#[test]
fn mutated_grammars_cause_no_panic() {
    let mut statuses = [0; 3];
    for (case, mut rng) in seeded_rngs(900).enumerate() {
        let (extension, sample) = SAMPLES[case % SAMPLES.len()];
        let text = mutate_text(&mut rng, sample);
        statuses[run_random_subcommand(&mut rng, extension, &text)] += 1;
    }
    assert!(statuses[0] > scale_to_run(50) && statuses[1] > scale_to_run(50), "{statuses:?}");
}

#[test]
fn random_lexeme_sequences_cause_no_panic() {
    let bnf: (&str, &str, &str, &[&str]) =
        ("bnf", BNF_LEXEMES, "", &["S ->", "A ::=", "S =", "1. E' →", "<a b> ::=", "A :"]);
    let yacc = ("y", YACC_LEXEMES, "%token A B\n%left 'x'\n%%\n", &["s :", "a :"][..]);
    let mut statuses = [0; 3];
    for (case, mut rng) in seeded_rngs(1200).enumerate() {
        let (extension, lexemes, preamble, heads) = [bnf, bnf, yacc][case % 3];
        let lexemes = Vec::from_iter(lexemes.split(", "));
        let mut text = preamble.to_owned();
        for _ in 0..rng.usize(1..4) {
            text += pick(&mut rng, heads);
            for _ in 0..rng.usize(..6) {
                text += if rng.usize(..5) == 0 { "" } else { " " };
                text += pick(&mut rng, &lexemes);
            }
            text += "\n";
        }
        statuses[run_random_subcommand(&mut rng, extension, &text)] += 1;
    }
    assert!(statuses[0] > scale_to_run(50) && statuses[1] > scale_to_run(50), "{statuses:?}");
}

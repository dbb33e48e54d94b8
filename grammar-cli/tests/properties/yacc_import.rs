//! An imported yacc grammar, compared with the original.

use crate::random_grammar::{Features, RandomGrammar, Symbol};
use crate::static_interpreter::Interpreter;
use crate::{run_on_grammar, scale_to_run, seeded_rngs};
use grammar_cli::checks::CheckResult;
use grammar_cli::formats::{Format, LoadedGrammar};
use grammar_core::select::Analysis;
use synchset::{Kind, Node};

fn format_yacc(random_grammar: &RandomGrammar) -> String {
    let format_symbol = |symbol: &Symbol| match symbol {
        Symbol::Token(token) => format!(" '{token}'"),
        Symbol::Rule(rule) => format!(" r{rule}"),
    };
    let format_rule = |(index, rule): (usize, &Vec<Vec<Symbol>>)| {
        format!(
            "r{index}:{};\n",
            rule.iter()
                .map(|alternative| alternative.iter().map(format_symbol).collect())
                .collect::<Vec<String>>()
                .join(" |")
        )
    };
    let declarations: String = random_grammar
        .precedence_declarations
        .lines()
        .map(|line| format!("%{}\n", line.replace('"', "'").trim_end_matches(';')))
        .collect();
    format!(
        "{declarations}%%\n{}",
        random_grammar.to_bnf().rules.iter().enumerate().map(format_rule).collect::<String>()
    )
}

fn build_interpreter(text: &str, notation: Format) -> Option<Interpreter> {
    let loaded = LoadedGrammar::new("random", text, notation);
    let grammar = loaded.with_lexer(loaded.grammar.as_ref()?);
    let analysis = Analysis::new(&grammar);
    CheckResult::new(&loaded, &analysis).build_interpreter(&analysis).ok().map(Interpreter::leak)
}

fn format_tree(node: Node<'_>) -> String {
    match node.kind() {
        Kind::Rule(name) => format!("{name}[{}]", node.children().map(format_tree).collect::<String>()),
        _ => node.text().trim().into(),
    }
}

#[test]
fn import_preserves_language_and_trees_or_warns() {
    let mut lossless_count = 0;
    let mut disambiguated_count = 0;
    for (case, mut rng) in seeded_rngs(400).enumerate() {
        let random_grammar =
            RandomGrammar::random(&mut rng, [Features::Bnf, Features::Disambiguation][case % 2]);
        let yacc = format_yacc(&random_grammar);
        let Some(original) = build_interpreter(&yacc, Format::Yacc) else { continue };
        let result = run_on_grammar("import", "y", &yacc, &["--json"]).json();
        if result["to_do"].to_string().contains("not kept") {
            continue;
        }
        let text = result["grammar"].as_str().unwrap();
        let imported = build_interpreter(text, Format::Native).unwrap_or_else(|| panic!("{yacc}\n{text}"));
        for input in random_grammar.to_bnf().generate_inputs(&mut rng, 20) {
            let [expected, actual] = [original, imported]
                .map(|interpreter| interpreter.input(&input).build_tree())
                .map(|tree| tree.errors().is_empty().then(|| format_tree(tree.root())));
            assert_eq!(actual, expected, "{input:?}\n{yacc}\n{text}");
        }
        lossless_count += 1;
        disambiguated_count += usize::from(text.contains("#[greedy]") || text.contains("\nleft"));
    }
    assert!(
        lossless_count > scale_to_run(100) && disambiguated_count > scale_to_run(10),
        "{lossless_count} {disambiguated_count}"
    );
}

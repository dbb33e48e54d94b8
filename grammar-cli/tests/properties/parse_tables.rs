//! Grammar classes and parse tables, compared with Earley's parser and canonical LR(1).

use crate::canonical_lr1::CanonicalLr1;
use crate::earley::Chart;
use crate::random_grammar::{BnfGrammar, Features, RandomGrammar, Term};
use crate::static_interpreter::Interpreter;
use crate::{scale_to_run, seeded_rngs};
use grammar_cli::checks::CheckResult;
use grammar_cli::formats::{Format, LoadedGrammar};
use grammar_core::analysis::validate;
use grammar_core::diagnostics::has_errors;
use grammar_core::grammar::Algorithm;
use grammar_core::lexer::Lexer;
use grammar_core::select::Analysis;

include!("included/span_summary.rs");

/// Loads `random_grammar`. Returns `None` if a rule is unproductive or a repeated item is nullable.
pub fn load_if_valid(random_grammar: &RandomGrammar) -> Option<LoadedGrammar> {
    let loaded =
        LoadedGrammar::new("random", &format!("mod m;\n{}", random_grammar.to_source()), Format::Native);
    let grammar = loaded.grammar.as_ref().unwrap();
    let mut diagnostics = Vec::new();
    validate::validate_grammar(grammar, &Analysis::new(grammar).sets, &mut diagnostics);
    (!has_errors(&diagnostics)).then_some(loaded)
}

/// Returns whether this run builds a GLR parser for the grammar. If it is not LR(1), that takes the ambiguity
/// test, which dominates the time of an unoptimized build, and so is left to full runs.
pub fn is_glr_tested(analysis: &Analysis<'_>) -> bool {
    crate::is_full_run() || analysis.build_parser(Algorithm::Lr1).is_ok()
}

/// Returns an interpreter for each algorithm that has no conflict on the grammar.
pub fn build_interpreters(loaded: &LoadedGrammar) -> Vec<(Algorithm, Interpreter)> {
    let grammar = loaded.grammar.as_ref().unwrap();
    let analysis = Analysis::new(grammar);
    let lexer = Lexer::new(grammar, &mut Vec::new());
    let specs = Algorithm::ALL
        .into_iter()
        .filter(|&algorithm| algorithm != Algorithm::Glr || is_glr_tested(&analysis))
        .filter_map(|algorithm| analysis.build_parser(algorithm).ok());
    specs.map(|spec| (spec.algorithm, Interpreter::new(&analysis, &lexer, &spec).unwrap())).collect()
}

/// Returns the expected result of `summarize_tree`, computed with Earley's parser.
pub fn summarize_with_earley(bnf: &BnfGrammar, input: &str) -> String {
    let tokens: Vec<char> = input.chars().filter(|&c| c != ' ').collect();
    let chart = Chart::new(bnf, &tokens);
    match chart.find_error() {
        Some((index, expected)) => format!("error at {index}, expecting {expected:?}"),
        None => chart
            .collect_nodes((0, 0, tokens.len()))
            .iter()
            .map(|&(rule, start, end)| summarize_node(rule, 2 * start + 1..2 * end))
            .collect(),
    }
}

#[test]
fn every_conflict_free_parser_agrees_with_earley() {
    let mut counts = [0; Algorithm::ALL.len()];
    for (case, mut rng) in seeded_rngs(2500).enumerate() {
        let random_grammar = RandomGrammar::random(&mut rng, [Features::Bnf, Features::Ebnf][case % 2]);
        let interpreters =
            load_if_valid(&random_grammar).map(|loaded| build_interpreters(&loaded)).unwrap_or_default();
        let bnf = random_grammar.to_bnf();
        for input in bnf.generate_inputs(&mut rng, if interpreters.is_empty() { 0 } else { 8 }) {
            let expected = summarize_with_earley(&bnf, &input);
            for &(algorithm, interpreter) in &interpreters {
                assert_eq!(
                    summarize_tree(&interpreter.input(&input).build_tree(), &input),
                    expected,
                    "{algorithm:?} on {input:?}\n{}",
                    random_grammar.to_source()
                );
                counts[algorithm as usize] += 1;
            }
        }
    }
    assert!(counts.iter().all(|&count| count > scale_to_run(1000)), "{counts:?}");
}

#[test]
fn parsers_agree_under_precedence_and_greedy() {
    let mut comparison_count = 0;
    for mut rng in seeded_rngs(2000) {
        let random_grammar = RandomGrammar::random(&mut rng, Features::Disambiguation);
        let interpreters =
            load_if_valid(&random_grammar).map(|loaded| build_interpreters(&loaded)).unwrap_or_default();
        for input in random_grammar.to_bnf().generate_inputs(&mut rng, 8) {
            let summaries: Vec<String> = interpreters
                .iter()
                .map(|(_, interpreter)| summarize_tree(&interpreter.input(&input).build_tree(), &input))
                .collect();
            assert!(
                summaries.iter().all(|one| *one == summaries[0]),
                "{summaries:?} on {input:?}\n{}",
                random_grammar.to_source()
            );
            comparison_count += summaries.len();
        }
    }
    assert!(comparison_count > scale_to_run(5000), "{comparison_count}");
}

/// Generates a grammar that uses two rules with the same body in many contexts. Uniformly random grammars are
/// seldom LR(1) without being LALR(1).
fn generate_with_equivalent_rules(rng: &mut fastrand::Rng) -> RandomGrammar {
    let mut random_grammar = RandomGrammar::random(rng, Features::Bnf);
    let mut token = |choices: &str| Term::Token(rng.choice(choices.chars().collect::<Vec<_>>()).unwrap());
    let mut contexts = |rules: [usize; 2], before: &str| {
        (0..4)
            .map(|index| vec![token(before), Term::Rule(rules[index % 2]), token("(),+*")])
            .collect::<Vec<_>>()
    };
    let outer = contexts([2, 3], "ab");
    let inner = contexts([3, 1], "de");
    random_grammar.rules = vec![
        [outer, vec![vec![Term::Rule(1)]]].concat(),
        inner,
        vec![vec![Term::Token('c')]],
        vec![vec![Term::Token('c')]],
    ];
    for rule in &mut random_grammar.rules {
        rule.iter_mut().filter(|_| rng.usize(..8) == 0).for_each(|alternative| drop(alternative.pop()));
        if rng.usize(..4) == 0 {
            rule.push(vec![Term::Token('c'), Term::Rule(rng.usize(1..4))]);
        }
    }
    random_grammar
}

#[test]
fn grammar_classes_match_canonical_lr1() {
    let mut non_lalr_count = 0;
    for (case, mut rng) in seeded_rngs(2000).enumerate() {
        let random_grammar = if case % 2 == 0 {
            RandomGrammar::random(&mut rng, Features::Bnf)
        } else {
            generate_with_equivalent_rules(&mut rng)
        };
        let Some(loaded) = load_if_valid(&random_grammar) else { continue };
        let interpreters = build_interpreters(&loaded);
        let bnf = random_grammar.to_bnf();
        let is_in_class = |expected| interpreters.iter().any(|(algorithm, _)| *algorithm == expected);
        assert_eq!(
            (is_in_class(Algorithm::Lr1), is_in_class(Algorithm::Lalr)),
            CanonicalLr1::new(&bnf).classify(),
            "{}",
            random_grammar.to_source()
        );
        if let [(Algorithm::Descent, _), (Algorithm::Lr1, interpreter), ..]
        | [(Algorithm::Lr1, interpreter), ..] = interpreters[..]
        {
            non_lalr_count += 1;
            for input in bnf.generate_inputs(&mut rng, 20) {
                assert_eq!(
                    summarize_tree(&interpreter.input(&input).build_tree(), &input),
                    summarize_with_earley(&bnf, &input),
                    "{input:?}\n{}",
                    random_grammar.to_source()
                );
            }
        }
    }
    assert!(non_lalr_count > scale_to_run(10), "{non_lalr_count}");
}

#[test]
fn every_conflict_is_reported_and_only_non_lr1_grammars_are_called_ambiguous() {
    let mut ambiguous_count = 0;
    for (case, mut rng) in seeded_rngs(300).enumerate() {
        let random_grammar = RandomGrammar::random(
            &mut rng,
            [Features::Bnf, Features::Ebnf, Features::Disambiguation][case % 3],
        );
        let Some(loaded) = load_if_valid(&random_grammar) else { continue };
        let mut grammar = loaded.grammar.clone().unwrap();
        grammar.parser = rng.choice(Algorithm::ALL);
        let analysis = Analysis::new(&grammar);
        let check_result = CheckResult::new(&loaded, &analysis);
        assert_eq!(
            check_result.parser.is_none(),
            has_errors(&check_result.diagnostics),
            "{}",
            random_grammar.to_source()
        );
        for note in check_result
            .diagnostics
            .iter()
            .flat_map(|diagnostic| &diagnostic.notes)
            .filter(|note| note.contains("is ambiguous"))
        {
            let trees: Vec<&str> = note.lines().skip(1).collect();
            assert!(
                analysis.build_parser(Algorithm::Lr1).is_err() && trees[0] != trees[1],
                "{note}\n{}",
                random_grammar.to_source()
            );
            ambiguous_count += 1;
        }
    }
    assert!(ambiguous_count > scale_to_run(50), "{ambiguous_count}");
}

//! GLR parsing under `#[ordered]`, compared with Earley's parser and with the first tree of the parse forest.

use crate::earley::Chart;
use crate::parse_tables::{load_if_valid, summarize_node, summarize_tree, summarize_with_earley};
use crate::random_grammar::{Features, RandomGrammar};
use crate::static_interpreter::Interpreter;
use crate::{parse_forest, scale_to_run, seeded_rngs};
use grammar_cli::checks::CheckResult;
use grammar_cli::formats::{Format, LoadedGrammar};
use grammar_core::analysis::validate;
use grammar_core::grammar::Algorithm;
use grammar_core::lexer::Lexer;
use grammar_core::parser_spec::ParserSpec;
use grammar_core::select::Analysis;

/// Enumerating the trees of a longer input is too slow.
const MAX_INPUT_TOKENS: usize = 9;

/// Generates a grammar whose table has conflicts, and its `#[ordered]` interpreter, bypassing the checks that
/// could reject it.
pub fn generate_glr_parser(
    rng: &mut fastrand::Rng,
    features: Features,
) -> Option<(RandomGrammar, Interpreter)> {
    let random_grammar = RandomGrammar::random(rng, features).with_lazy_quantifiers(rng);
    let mut grammar = load_if_valid(&random_grammar)?.grammar?;
    grammar.is_ordered = true;
    let analysis = Analysis::new(&grammar);
    if validate::find_derivation_cycle(&grammar, &analysis.sets).is_some() {
        return None;
    }
    let lr = analysis.lr().unwrap();
    let spec = ParserSpec {
        algorithm: Algorithm::Glr,
        lr,
        table: lr.table(&grammar, Algorithm::Glr).unwrap(),
        plan: None,
    };
    let lexer = Lexer::new(&grammar, &mut Vec::new());
    (!spec.table.is_deterministic())
        .then(|| (random_grammar, Interpreter::new(&analysis, &lexer, &spec).unwrap()))
}

/// Returns the parser that the macro selects for `random_grammar` under `#[ordered]`, if its algorithm is
/// `glr`.
pub fn build_ordered_parser(random_grammar: &RandomGrammar) -> Option<(Algorithm, Interpreter)> {
    let loaded = LoadedGrammar::new(
        "random",
        &format!("#[ordered] mod m;\n{}", random_grammar.to_source()),
        Format::Native,
    );
    let analysis = Analysis::new(loaded.grammar.as_ref()?);
    let check_result = CheckResult::new(&loaded, &analysis);
    let algorithm = check_result
        .parser
        .as_ref()
        .map(|spec| spec.algorithm)
        .filter(|&algorithm| algorithm == Algorithm::Glr)?;
    Some((algorithm, Interpreter::leak(check_result.build_interpreter(&analysis).unwrap())))
}

/// Returns up to `count` short inputs, each with the expected result of `summarize_tree` and its number of
/// trees.
pub fn generate_ordered_cases(
    random_grammar: &RandomGrammar,
    rng: &mut fastrand::Rng,
    count: usize,
) -> Vec<(String, String, usize)> {
    let bnf = random_grammar.to_bnf();
    let to_case = |input: String| {
        let tokens: Vec<char> = input.chars().filter(|&character| character != ' ').collect();
        if Chart::new(&bnf, &tokens).find_error().is_some() {
            return (input.clone(), summarize_with_earley(&bnf, &input), 0);
        }
        let trees = parse_forest::enumerate_trees(random_grammar, &tokens);
        let nodes =
            trees[0].nodes.iter().map(|&(rule, start, end)| summarize_node(rule, 2 * start + 1..2 * end));
        (input, nodes.collect(), trees.len())
    };
    bnf.generate_inputs(rng, count)
        .into_iter()
        .filter(|input| input.len() <= 2 * MAX_INPUT_TOKENS + 1)
        .map(to_case)
        .collect()
}

#[test]
fn glr_selects_the_first_tree_and_reports_the_errors_of_earley() {
    let mut counts_by_tree_count = [0; 3];
    for (case, mut rng) in seeded_rngs(900).enumerate() {
        let Some((random_grammar, interpreter)) =
            generate_glr_parser(&mut rng, [Features::Bnf, Features::Ebnf][case % 2])
        else {
            continue;
        };
        for (input, expected, trees) in generate_ordered_cases(&random_grammar, &mut rng, 10) {
            assert_eq!(
                summarize_tree(&interpreter.input(&input).build_tree(), &input),
                expected,
                "{input:?}\n{}",
                random_grammar.to_source()
            );
            counts_by_tree_count[trees.min(2)] += 1;
        }
    }
    assert!(counts_by_tree_count.iter().all(|&count| count > scale_to_run(100)), "{counts_by_tree_count:?}");
}

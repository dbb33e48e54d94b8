//! Random grammars compiled with the macro and rustc, with up to two conflict-free algorithms each.

use crate::parse_tables::{build_interpreters, load_if_valid, summarize_tree, summarize_with_earley};
use crate::random_grammar::{Features, RandomGrammar};
use crate::{candidate_rngs, ordered_choice, read_env_setting};
use grammar_core::grammar::Algorithm;

/// Returns the source of a `(name, Run)` pair for the parser in `module`.
fn format_runner(name: &str, module: &str) -> String {
    format!(
        "({name:?}, |input, log| {{ let parser = {module}::Parser::new(input); (parser.parse_r0(log), parser.tree_r0()) }}),"
    )
}

/// Returns grammars that are valid under `#[ordered]`, with inputs of which at least one is ambiguous.
fn generate_ambiguous_cases() -> impl Iterator<Item = (RandomGrammar, Vec<(String, String)>)> {
    candidate_rngs(20_000).filter_map(|mut rng| {
        let (random_grammar, _) = ordered_choice::generate_glr_parser(&mut rng, Features::Ebnf)?;
        ordered_choice::build_ordered_parser(&random_grammar)?;
        let inputs = ordered_choice::generate_ordered_cases(&random_grammar, &mut rng, 60);
        let is_ambiguous = inputs.iter().any(|input| input.2 > 1);
        is_ambiguous.then(|| {
            (random_grammar, inputs.into_iter().map(|(input, expected, _)| (input, expected)).collect())
        })
    })
}

#[test]
#[ignore = "compiles dozens of parsers with rustc"]
fn generated_parsers_agree_on_values_spans_trees_and_errors() {
    let mut program =
        [include_str!("included/span_summary.rs"), include_str!("included/parser_checks.rs")].concat();
    let mut checks = String::new();
    let mut quotas = [6, 8, 12, 4].map(|quota| quota * read_env_setting("ROUNDS", 1));
    for (case, mut rng) in candidate_rngs(20_000).enumerate() {
        let features = [Features::Ebnf, Features::Disambiguation][case % 2];
        let random_grammar = RandomGrammar::random(&mut rng, features);
        let Some(loaded) = load_if_valid(&random_grammar)
            .filter(|loaded| loaded.grammar.as_ref().unwrap().bnf.find_reachable_rules().len() > 2)
        else {
            continue;
        };
        let mut interpreters = build_interpreters(&loaded);
        let bnf = random_grammar.to_bnf();
        let kind = match (interpreters.first().map(|first| first.0), features) {
            (None, _) => continue,
            (Some(Algorithm::Ll1), _) => 0,
            (Some(Algorithm::Descent), Features::Ebnf) => 1,
            (Some(Algorithm::Descent), _) => 2,
            _ => 3,
        };
        let Some(remaining) = quotas[kind].checked_sub(1) else { continue };
        quotas[kind] = remaining;
        // Compile only the first and the last algorithm, to limit the build time.
        interpreters.drain(1.min(interpreters.len() - 1)..interpreters.len() - 1);
        let compute_expected = |input: &String| {
            if features == Features::Disambiguation {
                summarize_tree(&interpreters[0].1.input(input).build_tree(), input)
            } else {
                summarize_with_earley(&bnf, input)
            }
        };
        let inputs: Vec<(String, String)> = bnf
            .generate_inputs(&mut rng, 60)
            .into_iter()
            .map(|input| (input.clone(), compute_expected(&input)))
            .collect();
        let text = random_grammar.to_source();
        let mut parsers = String::new();
        for name in interpreters.iter().map(|(algorithm, _)| algorithm.name()) {
            program += &format!(
                "synchset::grammar! {{ #[parser({name})] #[tree] #[allow(unused, suspicious)] mod {name}_{case}(log: &mut Log);\n{text} }}\n"
            );
            parsers += &format_runner(name, &format!("{name}_{case}"));
        }
        checks += &format!("check_parsers({text:?}, &[{parsers}], &{inputs:?});\n");
        if quotas == [0; 4] {
            break;
        }
    }
    assert_eq!(quotas, [0; 4]);
    for (case, (random_grammar, inputs)) in
        generate_ambiguous_cases().take(8 * read_env_setting("ROUNDS", 1) as usize).enumerate()
    {
        let text = random_grammar.to_source();
        program += &format!(
            "synchset::grammar! {{ #[ordered] #[tree] #[allow(unused, suspicious)] mod ordered_{case}(log: &mut Log);\n{text} }}\n"
        );
        checks += &format!(
            "check_parsers({text:?}, &[{}], &{inputs:?});\n",
            format_runner("glr", &format!("ordered_{case}"))
        );
    }
    crate::compile_and_run("random_grammars", &program, &checks);
}

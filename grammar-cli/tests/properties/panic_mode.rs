//! Random grammars with `#[recovery(panic)]`, compiled with the macro and compared with `synchset parse
//! --panic`.

use crate::ordered_choice::build_ordered_parser;
use crate::parse_tables::{build_interpreters, load_if_valid, summarize_tree};
use crate::random_grammar::{Features, RandomGrammar};
use crate::{candidate_rngs, read_env_setting, run_on_grammar};
use grammar_core::grammar::Algorithm;
use serde_json::Value;
use std::collections::BTreeSet;

/// Returns the errors of `synchset parse --panic`, in the format of `summarize_error`.
fn collect_command_errors(grammar: &str, input: &str) -> Vec<String> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, input).unwrap();
    let output =
        run_on_grammar("parse", "grammar", grammar, &[file.path().to_str().unwrap(), "--panic", "--json"]);
    let summarize_error = |error: &Value| {
        let to_character = |name: &Value| name.as_str().unwrap().chars().next().unwrap();
        let expected: BTreeSet<char> =
            error["expected"].as_array().unwrap().iter().map(to_character).collect();
        format!("error at {}, expecting {expected:?}", error["start"].as_u64().unwrap() / 2)
    };
    output.json()["errors"].as_array().unwrap().iter().map(summarize_error).collect()
}

#[test]
#[ignore = "compiles dozens of parsers with rustc"]
fn generated_panic_mode_matches_the_command() {
    let mut program =
        [include_str!("included/span_summary.rs"), include_str!("included/parser_checks.rs")].concat();
    let mut checks = String::new();
    let mut later_errors = 0;
    let mut quotas = [
        (Algorithm::Ll1, 10),
        (Algorithm::Descent, 3),
        (Algorithm::Slr, 3),
        (Algorithm::Lr1, 2),
        (Algorithm::Glr, 5),
    ]
    .map(|(algorithm, quota)| (algorithm, quota * read_env_setting("ROUNDS", 1)));
    for (case, mut rng) in candidate_rngs(20_000).enumerate() {
        let random_grammar =
            RandomGrammar::random(&mut rng, [Features::Ebnf, Features::Disambiguation][case % 2]);
        let Some(loaded) = load_if_valid(&random_grammar)
            .filter(|loaded| loaded.grammar.as_ref().unwrap().bnf.find_reachable_rules().len() > 3)
        else {
            continue;
        };
        let find_open_quota =
            |algorithm| quotas.iter().position(|&(other, remaining)| other == algorithm && remaining > 0);
        let mut parsers = build_interpreters(&loaded);
        // Without a conflict, `glr` is the same as `lr1`.
        let has_conflicts = parsers.len() <= 1;
        parsers.retain(|parser| parser.0 != Algorithm::Glr);
        parsers.extend(
            (has_conflicts && find_open_quota(Algorithm::Glr).is_some())
                .then(|| build_ordered_parser(&random_grammar))
                .flatten(),
        );
        let found = parsers
            .into_iter()
            .find_map(|(algorithm, interpreter)| Some((find_open_quota(algorithm)?, interpreter)));
        let Some((kind, interpreter)) = found else { continue };
        quotas[kind].1 -= 1;
        let grammar = format!(
            "#[recovery(panic)] #[parser({})] #[ordered] #[tree] #[allow(unused, suspicious)] mod m{case}(log: &mut Log);\n{}",
            quotas[kind].0.name(),
            random_grammar.to_source()
        );
        let inputs = random_grammar.to_bnf().generate_inputs(&mut rng, 24);
        let mut rows = String::new();
        // Concatenated inputs have several errors.
        let joined = inputs
            .chunks(3)
            .map(|chunk| chunk.iter().map(|input| input.trim_end()).collect::<String>() + " ");
        for input in inputs.iter().step_by(2).cloned().chain(joined) {
            let first_error = summarize_tree(&interpreter.input(&input).build_tree(), &input);
            let all_errors = collect_command_errors(&grammar, &input);
            later_errors += all_errors.len().saturating_sub(1);
            rows += &format!("({input:?}, {first_error:?}, &{all_errors:?}),");
        }
        program += &format!("synchset::grammar! {{ {grammar} }}\n");
        let run = format!(
            "|input, log| {{ let parser = m{case}::Parser::new(input); (parser.parse_r0(log), parser.tree_r0()) }}"
        );
        checks += &format!("check_panic_mode({grammar:?}, {run}, &[{rows}]);\n");
        if quotas.iter().all(|quota| quota.1 == 0) {
            break;
        }
    }
    assert!(quotas.iter().all(|quota| quota.1 == 0) && later_errors > 50, "{later_errors}");
    crate::compile_and_run("random_panic_mode", &program, &checks);
}

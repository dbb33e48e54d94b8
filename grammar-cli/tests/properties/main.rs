//! Seeded property tests over random grammars.
//!
//! By default each test runs a tenth of one round. `ROUNDS=m` runs `m` full rounds, and `SEED=n` selects other
//! cases. The tests that compile generated parsers with rustc run only with `-- --include-ignored`.

mod ambiguity;
mod bnf_formats;
mod canonical_lr1;
mod contextual_lexing;
mod deep_values;
mod descent_plans;
mod earley;
mod generated_parsers;
mod keywords_and_layout;
mod lexer;
mod lossless_tree;
mod malformed_grammars;
mod ordered_choice;
mod panic_mode;
mod parse_forest;
mod parse_tables;
mod random_grammar;
mod repairs;
#[path = "../../../tests/support/rustc.rs"]
mod rustc;
mod scannerless;
mod soundness;
mod static_interpreter;
#[path = "../support/mod.rs"]
mod support;
mod transforms;
mod yacc_import;

use fastrand::Rng;
use std::path::Path;
use std::process::Command;
use support::{CommandOutput, run_in_process};

/// Returns the value of the environment variable `name`, or `default` if it is not set.
fn read_env_setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().unwrap())
}

/// Returns whether `ROUNDS` is set.
fn is_full_run() -> bool {
    std::env::var_os("ROUNDS").is_some()
}

/// Returns `count` if `ROUNDS` is set, and otherwise a tenth of it. Scales both the number of cases in a round
/// and the lower bounds on how many of them are relevant.
fn scale_to_run(count: usize) -> usize {
    if is_full_run() { count } else { count / 10 }
}

/// Returns one random number generator for each test case, where a full round has `count` cases.
fn seeded_rngs(count: u64) -> impl Iterator<Item = Rng> {
    candidate_rngs(scale_to_run(count as usize) as u64)
}

/// Returns `count` generators for each round, also by default. For tests that stop at a quota of grammars.
fn candidate_rngs(count: u64) -> impl Iterator<Item = Rng> {
    let first_seed = read_env_setting("SEED", 0) << 32;
    (0..count * read_env_setting("ROUNDS", 1)).map(move |case| Rng::with_seed(first_seed + case))
}

fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

/// Runs `subcommand` on a temporary file with `grammar`.
fn run_on_grammar(subcommand: &str, extension: &str, grammar: &str, options: &[&str]) -> CommandOutput {
    let file = tempfile::Builder::new().suffix(&format!(".{extension}")).tempfile().unwrap();
    std::fs::write(&file, grammar).unwrap();
    run_in_process([subcommand, file.path().to_str().unwrap()].iter().chain(options))
}

/// Compiles and runs the program `name`, which consists of `items` and a `main` function with `statements`.
fn compile_and_run(name: &str, items: &str, statements: &str) {
    let executable = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    let source = executable.with_extension("rs");
    std::fs::write(&source, format!("{items}fn main() {{\n{statements}}}")).unwrap();
    for mut command in [rustc::create_rustc_command(&source), Command::new(executable)] {
        let output = command.output().unwrap();
        assert!(output.status.success(), "{}: {}", source.display(), String::from_utf8_lossy(&output.stderr));
    }
}

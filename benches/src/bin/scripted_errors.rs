//! Scores the recovery of any grammar on its valid files, with generated mutations.

#[allow(dead_code, reason = "the tests use the other constructor")]
#[path = "../../../grammar-cli/tests/properties/static_interpreter.rs"]
mod static_interpreter;

use benchmarks::inputs;
use benchmarks::mutation::Experiment;
use grammar_cli::checks::CheckResult;
use grammar_cli::formats::{Format, LoadedGrammar};
use grammar_core::select::Analysis;
use std::error::Error;
use std::path::Path;

const USAGE: &str = "usage: scripted_errors NAME GRAMMAR DIRECTORY EXTENSION SEED [--show]";

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [name, path, directory, extension, seed, flags @ ..] = &arguments[..] else {
        return Err(USAGE.into());
    };
    let format = Format::from_path(Path::new(path)).ok_or("the grammar's extension is unknown")?;
    let loaded = LoadedGrammar::new(path, &std::fs::read_to_string(path)?, format);
    let describe_failure = || format!("{path} does not build; see `synchset check`");
    let grammar = loaded.with_lexer(loaded.grammar.as_ref().ok_or_else(describe_failure)?);
    let analysis = Analysis::new(&grammar);
    let interpreter = CheckResult::new(&loaded, &analysis).build_interpreter(&analysis);
    let parser = static_interpreter::Interpreter::leak(interpreter.map_err(|_| describe_failure())?);
    let experiment = Experiment {
        name,
        tree: &|text| parser.input(text).build_tree(),
        is_valid: &|text| parser.input(text).is_valid(),
        count: 200,
        seed: seed.parse()?,
        prints_details: flags == ["--show"],
    };
    Ok(experiment.run(&inputs::read_files(Path::new(directory), extension))?)
}

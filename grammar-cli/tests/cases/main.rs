//! Data-driven tests of the command: one test for each table of each `.toml` file in this directory
//! ([`toml_case::Case`] documents the keys), and one for each grammar of `textbook.json`.
//!
//! A test is named `FILE::CASE`, so `cargo test -p grammar-cli --test cases -- lookahead::` runs one file.

#[path = "../support/mod.rs"]
mod support;
mod textbook;
mod toml_case;

use libtest_mimic::{Arguments, Trial};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use support::{CommandOutput, run_in_process};
use tempfile::TempDir;

/// The stack size of a Linux main thread, on which the command normally runs.
const STACK_BYTES: usize = 8 << 20;

fn main() -> ExitCode {
    let directory = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases");
    let mut paths: Vec<PathBuf> =
        fs::read_dir(directory).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "toml"));
    paths.sort();
    let mut trials: Vec<Trial> = paths.iter().flat_map(|path| toml_case::load_trials(path)).collect();
    trials.extend(textbook::load_trials());
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

/// Creates a test that runs `check` on a thread with a stack of [`STACK_BYTES`], and fails if it panics.
fn create_trial(name: String, check: impl FnOnce() + Send + 'static) -> Trial {
    let builder = std::thread::Builder::new().name(name.clone()).stack_size(STACK_BYTES);
    Trial::test(name, move || match builder.spawn(check)?.join() {
        Ok(()) => Ok(()),
        Err(payload) => std::panic::resume_unwind(payload),
    })
}

/// A grammar file in a temporary directory.
struct GrammarFile {
    directory: TempDir,
    path: PathBuf,
    /// The argument of `--start`.
    start_rule: Option<String>,
}

impl GrammarFile {
    fn new(file_name: &str, text: &str, start_rule: Option<String>) -> Self {
        let directory = tempfile::tempdir().unwrap();
        let path = directory.path().join(file_name);
        fs::write(&path, text).unwrap();
        Self { directory, path, start_rule }
    }

    /// Runs `subcommand` on the grammar with `options`.
    fn run_command(&self, subcommand: &str, options: &[&str]) -> CommandOutput {
        let mut arguments = vec![subcommand, self.path.to_str().unwrap()];
        arguments.extend(options);
        if let Some(start_rule) = &self.start_rule {
            arguments.extend(["--start", start_rule]);
        }
        run_in_process(arguments)
    }

    /// Runs `parse --json` on `input` with `options`.
    fn parse_input(&self, input: &str, options: &[&str]) -> CommandOutput {
        let input_path = self.directory.path().join("input");
        fs::write(&input_path, input).unwrap();
        self.run_command("parse", &[&[input_path.to_str().unwrap(), "--json"], options].concat())
    }
}

//! A calculator with variables: `cargo run --example calc -- [FILE]`.
//!
//! It evaluates one line at a time, and continues reading while the line is incomplete.

mod syntax;

use std::io::{self, BufRead, BufReader, IsTerminal};
use std::process::ExitCode;
use syntax::{Variables, calc};

fn main() -> ExitCode {
    let path = std::env::args().nth(1).filter(|path| path != "-");
    let name = path.as_deref().unwrap_or("<stdin>");
    let result = match &path {
        Some(path) => std::fs::File::open(path).and_then(|file| run_repl(BufReader::new(file), name, false)),
        None => run_repl(io::stdin().lock(), name, io::stdin().is_terminal()),
    };
    result.unwrap_or_else(|error| {
        eprintln!("cannot read {name}: {error}");
        ExitCode::from(2)
    })
}

/// Evaluates each line of `input`, and prints its value or its errors.
fn run_repl(mut input: impl BufRead, name: &str, is_interactive: bool) -> io::Result<ExitCode> {
    let mut variables = Variables::new();
    let mut text = String::new();
    let mut status = ExitCode::SUCCESS;
    // Blank lines stand in for the finished ones, so that errors have the right line number.
    let mut finished_lines = 0;
    loop {
        if is_interactive {
            eprint!("{}", if text.is_empty() { "> " } else { ". " });
        }
        let is_last = input.read_line(&mut text)? == 0;
        if !text.trim().is_empty() {
            // A line with an error assigns nothing.
            let mut assigned = variables.clone();
            match calc::parse_line(&text, &mut assigned) {
                Ok(value) => {
                    variables = assigned;
                    println!("{value}");
                }
                Err(errors) if errors.is_incomplete() && !is_last => continue,
                Err(errors) => {
                    let padded = "\n".repeat(finished_lines) + &text;
                    let errors = calc::parse_line(&padded, &mut variables.clone()).err().unwrap_or(errors);
                    eprintln!("{}", errors.render(&padded, name));
                    status = ExitCode::FAILURE;
                }
            }
        }
        if is_last {
            return Ok(status);
        }
        finished_lines += std::mem::take(&mut text).lines().count();
    }
}

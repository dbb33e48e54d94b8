//! The tools of a small typed language: `cargo run --example typed -- check|fmt|desugar [FILE]`.

mod check;
mod desugar;
mod format;
#[path = "../support/mod.rs"]
mod support;
mod syntax;

use std::process::ExitCode;
use support::Input;
use syntax::typed::{self, ast::VisitMut};

fn main() -> ExitCode {
    let mut arguments = std::env::args().skip(1);
    let tool: fn(&Input) -> ExitCode = match arguments.next().as_deref() {
        Some("check") => print_errors,
        Some("fmt") => |input| input.finish(format::format(&input.text)),
        Some("desugar") => |input| {
            input.finish(typed::parse_program(&input.text).map(|mut program| {
                desugar::Desugar.visit_program_mut(&mut program);
                program.items.iter().map(|item| format!("{item:?}\n")).collect()
            }))
        },
        _ => {
            eprintln!("usage: typed check|fmt|desugar [FILE]");
            return ExitCode::from(2);
        }
    };
    tool(&Input::read_or_exit(arguments.next().as_deref()))
}

/// Prints each error with its line and column.
fn print_errors(input: &Input) -> ExitCode {
    let errors = check::check(&input.text);
    let lines: Vec<usize> =
        [0].into_iter().chain(input.text.match_indices('\n').map(|(offset, _)| offset + 1)).collect();
    for (span, message) in &errors {
        let line = lines.partition_point(|&start| start <= span.start);
        let column = 1 + input.text[lines[line - 1]..span.start].chars().count();
        eprintln!("{}:{line}:{column}: {message}", input.name);
    }
    ExitCode::from(u8::from(!errors.is_empty()))
}

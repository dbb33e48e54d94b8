//! TINY, the language of Louden's "Compiler Construction: Principles and Practice".
//!
//! `cargo run --example tiny -- [FILE]` prints the syntax tree. With `--run FILE` the program runs,
//! and `read` takes numbers from standard input. With `--panic` it recovers from errors by synch
//! sets alone, as in the book; compare the two on `examples/inputs/broken.tiny`.

mod interpreter;
#[path = "../support/mod.rs"]
mod support;
mod syntax;

use std::process::ExitCode;
use syntax::{Expr, Statement};

fn main() -> ExitCode {
    let (flags, paths): (Vec<String>, Vec<String>) =
        std::env::args().skip(1).partition(|argument| argument == "--run" || argument == "--panic");
    let input = support::Input::read_or_exit(paths.first().map(String::as_str));
    let has_flag = |name: &str| flags.iter().any(|flag| flag == name);
    let parse = if has_flag("--panic") { syntax::panic::parse_program } else { syntax::ll1::parse_program };
    match parse(&input.text) {
        Ok(program) if has_flag("--run") => interpreter::Interpreter::default().run(&program).map_or_else(
            |message| {
                eprintln!("error: {message}");
                ExitCode::FAILURE
            },
            |()| ExitCode::SUCCESS,
        ),
        parsed => input.finish(parsed.map(|program| format_statements(&program, 0))),
    }
}

/// Returns `text` as a line, indented by `depth` levels.
fn format_line(depth: usize, text: &str) -> String {
    format!("{}{text}\n", "  ".repeat(depth))
}

fn format_statements(list: &[Statement<'_>], depth: usize) -> String {
    let inner = depth + 1;
    let format_statement = |statement: &Statement<'_>| match statement {
        Statement::If(test, then_branch, else_branch) => {
            let otherwise = if else_branch.is_empty() {
                String::new()
            } else {
                format_line(depth, "Else") + &format_statements(else_branch, inner)
            };
            [
                format_line(depth, "If"),
                format_expr(test, inner),
                format_line(depth, "Then"),
                format_statements(then_branch, inner),
                otherwise,
            ]
            .concat()
        }
        Statement::Repeat(body, test) => [
            format_line(depth, "Repeat"),
            format_statements(body, inner),
            format_line(depth, "Until"),
            format_expr(test, inner),
        ]
        .concat(),
        Statement::Assign(name, value) => {
            format_line(depth, &format!("Assign {name}")) + &format_expr(value, inner)
        }
        Statement::Read(name) => format_line(depth, &format!("Read {name}")),
        Statement::Write(value) => format_line(depth, "Write") + &format_expr(value, inner),
    };
    list.iter().map(format_statement).collect()
}

fn format_expr(value: &Expr<'_>, depth: usize) -> String {
    match value {
        Expr::Number(number) => format_line(depth, &format!("Const {number}")),
        Expr::Variable(name) => format_line(depth, &format!("Id {name}")),
        Expr::Chain(first, rest) => {
            let operators: Vec<&str> = rest.iter().map(|(operator, _)| *operator).collect();
            let operands: String = [&**first]
                .into_iter()
                .chain(rest.iter().map(|(_, operand)| operand))
                .map(|operand| format_expr(operand, depth + 1))
                .collect();
            format_line(depth, &format!("Op {}", operators.join(" "))) + &operands
        }
        Expr::Invalid => format_line(depth, "Invalid"),
    }
}

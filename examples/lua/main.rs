//! Lua 5.4 as a lossless tree, by recursive descent or by LR(1) tables.

#[path = "../support/mod.rs"]
mod support;
mod syntax;

use std::io::Write;
use std::process::ExitCode;
use support::Input;
use synchset::Tree;

const USAGE: &str = "usage: lua [--parser descent|lr1] [--summary | --echo] [FILE…]

Prints the tree of each file, or its errors.
  --summary  one row a file: its name, a tab, and the line of each error
  --echo     the text of the tree, which is the file again";

fn main() -> ExitCode {
    let mut parse: fn(&str) -> Tree = |text| syntax::descent::Parser::new(text).tree_chunk();
    let mut arguments = std::env::args().skip(1).peekable();
    let mut output: Option<String> = None;
    let mut paths: Vec<String> = Vec::new();
    while let Some(argument) = arguments.next() {
        match argument.as_str() {
            "--parser" if arguments.next_if_eq("descent").is_some() => {}
            "--parser" if arguments.next_if_eq("lr1").is_some() => {
                parse = |text| syntax::lr1::Parser::new(text).tree_chunk()
            }
            "--summary" | "--echo" => output = Some(argument),
            option if option.starts_with("--") => {
                eprintln!("{USAGE}");
                return ExitCode::from(2);
            }
            _ => paths.push(argument),
        }
    }
    if paths.is_empty() {
        paths.push("-".into());
    }
    let status = |path: &String| match Input::read(Some(path)) {
        Ok(input) => print_tree(&input, &parse(&input.text), output.as_deref()),
        Err(error) => {
            eprintln!("cannot read {path}: {error}");
            2
        }
    };
    ExitCode::from(paths.iter().map(status).max().unwrap_or(0))
}

/// Prints `tree` in the form that the flag `output` selects, and returns the exit status.
fn print_tree(input: &Input, tree: &Tree, output: Option<&str>) -> u8 {
    let errors = tree.errors();
    match output {
        Some("--summary") => {
            let lines: Vec<String> = errors.iter().map(|error| error.line().to_string()).collect();
            let _ = writeln!(std::io::stdout(), "{}\t{}", input.name, lines.join(" "));
            return 0;
        }
        Some(_) => drop(write!(std::io::stdout(), "{tree}")),
        None => {
            let _ =
                input.finish(if errors.is_empty() { Ok(format!("{tree:?}")) } else { Err(errors.clone()) });
        }
    }
    u8::from(!errors.is_empty())
}

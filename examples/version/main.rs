//! Version requirements, parsed without a lexer: `cargo run --example version -- [FILE]`.

#[path = "../support/mod.rs"]
mod support;
mod syntax;

fn main() -> std::process::ExitCode {
    let input = support::Input::read_or_exit(std::env::args().nth(1).as_deref());
    input.finish(
        syntax::versions::parse_requirement(&input.text).map(|requirement| format!("{requirement:#?}")),
    )
}

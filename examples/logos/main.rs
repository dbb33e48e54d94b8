//! Sums, over a logos lexer: `cargo run --example logos -- [FILE]`.

#[path = "../support/mod.rs"]
mod support;
mod syntax;

fn main() -> std::process::ExitCode {
    let input = support::Input::read_or_exit(std::env::args().nth(1).as_deref());
    input.finish(syntax::total(&input.text).map(|total| total.to_string()))
}

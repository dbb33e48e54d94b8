//! Settings in indented sections: `cargo run --example outline -- [FILE]`.

#[path = "../support/mod.rs"]
mod support;
mod syntax;

fn main() -> std::process::ExitCode {
    let input = support::Input::read_or_exit(std::env::args().nth(1).as_deref());
    let file = syntax::outline::parse_file(&input.text);
    input.finish(file.map(|file| format!("{file:#?}")))
}

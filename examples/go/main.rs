//! Lists the functions of Go files, with the calls in each: `cargo run --example go -- [FILE…]`.

#[path = "../support/mod.rs"]
mod support;
mod syntax;

use std::process::ExitCode;
use support::Input;
use syntax::go::ast::{self, Item, Primary, Visit};

/// A visitor that counts calls.
#[derive(Default)]
struct CallCounter(usize);

impl<'src> Visit<'src> for CallCounter {
    fn visit_primary(&mut self, node: &Primary<'src>) {
        self.0 += usize::from(matches!(node, Primary::Call { .. }));
        ast::walk_primary(self, node);
    }
}

/// Returns the file, offset, name and call count of a function, or `None` for another item.
fn format_row(input: &Input, item: &Item<'_>) -> Option<String> {
    let (Item::Function { name, .. } | Item::Method { name, .. }) = item else { return None };
    let mut calls = CallCounter::default();
    calls.visit_item(item);
    Some(format!("{}\t{}\t{name}\t{}\n", input.name, item.span().start, calls.0))
}

fn main() -> ExitCode {
    let mut paths: Vec<String> = std::env::args().skip(1).collect();
    if paths.is_empty() {
        paths.push("-".into());
    }
    let mut status = ExitCode::SUCCESS;
    for input in paths.iter().map(|path| Input::read_or_exit(Some(path))) {
        let file = syntax::go::parse_file(&input.text);
        let rows = file.map(|file| file.items.iter().filter_map(|item| format_row(&input, item)).collect());
        if input.finish(rows) != ExitCode::SUCCESS {
            status = ExitCode::FAILURE;
        }
    }
    status
}

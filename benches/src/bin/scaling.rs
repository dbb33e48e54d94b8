//! Measures how time and allocation grow with ten times the input or the grammar.

use benchmarks::timing::{measure_best, measure_seconds};
use benchmarks::{inputs, json, lua, typed_format};
use fastrand::Rng;
use grammar_core::diagnostics::SourceFile;
use grammar_core::driver::pipeline::Source;
use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};
use std::alloc::System;

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

/// Prints the ratios of time and allocation of `work` between `input(10)` and `input(1)`.
fn print_row(name: &str, input: impl Fn(usize) -> String, work: impl Fn(&str)) {
    let texts = [input(1), input(10)];
    let times = measure_best(5, 2, |index| measure_seconds(|| work(&texts[index])));
    let [small, large] = texts.each_ref().map(|text| {
        let region = Region::new(ALLOCATOR);
        work(text);
        region.change().bytes_allocated
    });
    println!(
        "| {name} | {:.1} | {:.1} | {large} |",
        times[1] / times[0],
        large.max(1) as f64 / small.max(1) as f64
    );
}

/// Runs the command with `call` and a file `name` that holds `text`, and asserts its exit `status`.
fn run_synchset(call: &[&str], name: &str, text: &str, status: u8) {
    let path = format!("{}/target/{name}", env!("CARGO_MANIFEST_DIR"));
    std::fs::write(&path, text).expect("the target directory is writable");
    let arguments = ["synchset"].iter().chain(call).copied().chain([path.as_str()]).map(Into::into);
    assert_eq!(grammar_cli::run(arguments, &mut std::io::sink(), &mut std::io::sink()), status);
}

fn print_command_rows() {
    let joined = |count: usize, item: fn(usize) -> String| (0..count).map(item).collect::<String>();
    let operators = |size: usize| {
        format!("mod m; pub rule e = \"x\"{};", joined(15 * size, |index| format!(" | e \"#{index}\" e")))
    };
    let check = |status: u8| move |text: &str| run_synchset(&["check"], "scaled.grammar", text, status);
    print_row("operators (150) without precedence, `check`", operators, check(1));
    let with_levels = |size| operators(size) + &joined(15 * size, |index| format!("left \"#{index}\";"));
    print_row("operators (150) with precedence, `check`", with_levels, check(0));
    let undefined = |size: usize| {
        format!("mod m; pub rule e = (){};", joined(100 * size, |index| format!(" | missing{index}")))
    };
    print_row("undefined names (1,000), `check`", undefined, check(1));
    let bad_lines = |size: usize| format!("S -> a\n{}", "( b\n".repeat(1000 * size));
    print_row("bad lines of BNF (10,000), `check`", bad_lines, |text| {
        run_synchset(&["check"], "scaled.bnf", text, 1)
    });
    let grammar = format!("{}/target/json.grammar", env!("CARGO_MANIFEST_DIR"));
    std::fs::write(&grammar, format!("mod m; {}", include_str!("../../../examples/json/json.grammar")))
        .expect("the target directory is writable");
    let json = |size| inputs::generate_json_array(&mut Rng::with_seed(1), 1000 * size);
    print_row("JSON, `parse`", json, |text| run_synchset(&["parse", &grammar], "scaled.json", text, 0));
}

fn main() {
    println!("| Ten times the | Time | Allocation | Bytes allocated |\n|---|--:|--:|--:|");
    let json = |size| inputs::generate_json_array(&mut Rng::with_seed(1), 1000 * size);
    print_row("JSON, `ll1`", json, |text| assert!(json::ll1::parse_value(text).is_ok()));
    print_row("JSON, `slr`", json, |text| assert!(json::slr::parse_value(text).is_ok()));
    let flat = |size| "x = f(1, 'a') + y.z\n".repeat(20_000 * size);
    print_row("flat Lua without actions, `descent`", flat, |text| {
        assert!(lua::descent::parse_chunk(text).is_ok())
    });
    print_row("flat Lua without actions, `lr1`", flat, |text| assert!(lua::lr1::parse_chunk(text).is_ok()));
    print_row("Lua tree", flat, |text| {
        assert!(lua::descent::Parser::new(text).tree_chunk().errors().is_empty())
    });
    let program = |size| include_str!("../../../examples/inputs/countdown.typed").repeat(600 * size);
    let format = |text: &str| assert!(typed_format::format(text).is_ok());
    print_row("lines (78,000), `fmt` of the `typed` example", program, format);
    let call = |size| format!("print f({}1);", "-1 + a, // why\n".repeat(8_000 * size));
    print_row("arguments (80,000) of one call, `fmt`", call, format);
    let garbage = |size: usize| {
        let (words, mut rng) = (
            "x 1 ( ) { } [ ] = , . end if then function + 's' ? \n ".split_inclusive(' ').collect::<Vec<_>>(),
            Rng::with_seed(1),
        );
        (0..20_000 * size).map(|_| words[rng.usize(..words.len())]).collect()
    };
    print_row("garbage", garbage, |text| drop(lua::descent::parse_chunk(text)));
    print_row("garbage, `descent`, no limit on errors", garbage, |text| {
        drop(lua::descent::Parser::new(text).max_errors(usize::MAX).parse_chunk())
    });
    print_row("garbage, `lr1`, no limit on errors", garbage, |text| {
        drop(lua::lr1::Parser::new(text).max_errors(usize::MAX).parse_chunk())
    });
    print_row(
        "productions (3,000), to Rust",
        |size| inputs::generate_grammar(30 * size, false),
        |text| {
            assert!(
                Source::from_file(SourceFile::new("large", text), &grammar_core::syntax::load_utf8)
                    .expand()
                    .is_some()
            );
        },
    );
    print_command_rows();

    let (mut bytes, mut nodes) = (0, 0);
    for text in inputs::read_files(&inputs::get_path("LUA_CORPUS"), "lua") {
        let region = Region::new(ALLOCATOR);
        let tree = lua::descent::Parser::new(&text).tree_chunk();
        bytes += region.change().bytes_allocated - region.change().bytes_deallocated - text.len();
        nodes += tree.root().descendants().count();
    }
    println!(
        "\nBesides its copy of the text, a Lua tree keeps {:.1} bytes for each node or token.",
        bytes as f64 / nodes as f64
    );
}

//! Measures the cost of `glr` relative to deterministic tables, and its growth with the input.

use benchmarks::comparison::Comparison;
use benchmarks::timing::{measure_best, measure_seconds};
use benchmarks::{inputs, parser_entry};
use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};
use std::alloc::System;

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

/// A list in a rule of its own needs two tokens at each comma. Inlined, it needs one.
macro_rules! starlark {
    ($module:ident, $parser:ident $(, $inline:ident)?) => {
        synchset::grammar! {
            #[parser($parser)]
            #[tree]
            mod $module;
            include "../../grammars/starlark.grammar";
            $(#[$inline])? rule parameters = parameter ("," parameter)*;
            $(#[$inline])? rule arguments = argument ("," argument)*;
            $(#[$inline])? rule entries = entry ("," entry)*;
            $(#[$inline])? rule expressions = expression ("," expression)*;
        }
    };
}

starlark!(as_specified, glr);
starlark!(inlined, lalr, inline);
starlark!(inlined_as_glr, glr, inline);

synchset::grammar! {
    #[parser(glr)]
    mod assignment;
    skip SPACE = r"\s+";
    token NAME = r"[a-z]+";
    pub rule block = statement* %% ";";
    rule statement = pattern "=" expr | expr;
    rule pattern = NAME | pattern "." NAME | "(" pattern ")";
    rule expr = NAME | expr "." NAME | expr "!" | "(" expr ")";
}

fn build_comparisons() -> [Comparison; 2] {
    let texts = inputs::read_files(&inputs::get_path("STARLARK_CORPUS"), "bzl");
    assert!(!texts.is_empty(), "STARLARK_CORPUS has no .bzl file");
    let parsing = vec![
        parser_entry!("lalr, with `#[inline]`", |text: &str| inlined::parse_file(text)
            .expect("the file is valid")),
        parser_entry!("glr, with `#[inline]`", |text: &str| inlined_as_glr::parse_file(text)
            .expect("the file is valid")),
        parser_entry!("glr, as specified", |text: &str| as_specified::parse_file(text)
            .expect("the file is valid")),
    ];
    let trees = vec![
        parser_entry!("lalr, with `#[inline]`", |text: &str| inlined::Parser::new(text).tree_file()),
        parser_entry!("glr, with `#[inline]`", |text: &str| inlined_as_glr::Parser::new(text).tree_file()),
        parser_entry!("glr, as specified", |text: &str| as_specified::Parser::new(text).tree_file()),
    ];
    [("Starlark", parsing), ("Starlark tree", trees)].map(|(name, parsers)| Comparison {
        name: name.into(),
        texts: texts.clone(),
        parsers,
    })
}

/// Prints the ratios of time and allocation between `input(10)` and `input(1)`.
fn print_growth(name: &str, input: impl Fn(usize) -> String) {
    let (texts, parse) = ([input(1), input(10)], |text: &str| assert!(assignment::parse_block(text).is_ok()));
    let times = measure_best(25, 2, |index| measure_seconds(|| parse(&texts[index])));
    let [small, large] = texts.each_ref().map(|text| {
        let region = Region::new(ALLOCATOR);
        parse(text);
        region.change().bytes_allocated as f64
    });
    println!("| {name} | {:.1} | {:.1} | {large} |", times[1] / times[0], large / small);
}

fn main() {
    let mut comparisons = build_comparisons();
    // Under callgrind, the arguments are the name of one comparison and the index of one parser.
    if let [name, index] = &std::env::args().skip(1).collect::<Vec<_>>()[..] {
        let comparison = comparisons
            .iter_mut()
            .find(|comparison| comparison.name == *name)
            .expect("the comparison exists");
        comparison.parsers[index.parse::<usize>().expect("the parser index is a number")].1(
            &comparison.texts,
        );
        return;
    }
    println!("| Input | Parser | MB/s | Ratio | Instructions a byte | Ratio |\n|---|---|--:|--:|--:|--:|");
    comparisons
        .iter_mut()
        .for_each(|comparison| comparison.print_rows(std::env::var_os("NO_COUNTS").is_none()));

    println!("\n| Ten times the | Time | Allocation | Bytes allocated |\n|---|--:|--:|--:|");
    print_growth("statements (100,000) like `a.b = c`", |size| "a.b = c; (d).e;".repeat(5_000 * size));
    print_growth("tokens (100,000) before the `=` that decides", |size| {
        format!("a{} = b", ".a".repeat(5_000 * size))
    });
    print_growth("brackets (100) of each `((a)) = b`", |size| {
        format!("{}a{} = b;", "(".repeat(10 * size), ")".repeat(10 * size)).repeat(500)
    });
}

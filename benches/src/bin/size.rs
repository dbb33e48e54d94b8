//! Measures grammars of 300 and 1,000 rules: debug builds beside LALRPOP and pest, and the cost of a short call.
//! The argument selects `call`, or the rows whose names contain it.

use benchmarks::large::{self, SHORT_INPUT};
use benchmarks::project::{Project, SYNCHSET};
use benchmarks::timing::run_command;
use std::process::Command;

/// A crate whose `main` tests that the parser accepts a statement.
struct BenchmarkCrate {
    name: &'static str,
    dependencies: &'static str,
    items: String,
    is_accepted: &'static str,
    files: Vec<(&'static str, String)>,
}

fn format_module(name: &str, attributes: &str, rules: usize) -> String {
    let items = large::generate_synchset(rules, attributes.contains("ast"));
    format!("synchset::grammar! {{ {attributes} mod {name}; {items} }}\n")
}

fn describe_crates(rules: usize) -> [BenchmarkCrate; 5] {
    let synchset_crate = |name, attributes| BenchmarkCrate {
        name,
        dependencies: SYNCHSET,
        items: format_module("large", attributes, rules),
        is_accepted: "large::parse_file(text).is_ok()",
        files: Vec::new(),
    };
    [
        synchset_crate("synchset slr", "#[parser(slr)]"),
        synchset_crate("synchset slr, `#[ast]`", "#[parser(slr)] #[ast]"),
        synchset_crate("synchset descent, `#[ast]`", "#[parser(descent)] #[ast]"),
        BenchmarkCrate {
            name: "LALRPOP",
            dependencies: "lalrpop-util = { version = '0.23', features = ['lexer', 'unicode'] }\n[build-dependencies]\nlalrpop = '0.23'",
            items: "lalrpop_util::lalrpop_mod!(large);".into(),
            is_accepted: "large::FileParser::new().parse(text).is_ok()",
            files: vec![
                ("build.rs", "fn main() { lalrpop::Configuration::new().emit_rerun_directives(true).process_current_dir().unwrap() }".into()),
                ("src/large.lalrpop", large::generate_lalrpop(rules)),
            ],
        },
        BenchmarkCrate {
            name: "pest",
            dependencies: "pest = '2.9'\npest_derive = '2.9'",
            items: "#[derive(pest_derive::Parser)] #[grammar = \"large.pest\"] struct Large;".into(),
            is_accepted: "<Large as pest::Parser<_>>::parse(Rule::file, text).is_ok()",
            files: vec![("src/large.pest", large::generate_pest(rules))],
        },
    ]
}

/// Returns the CPU seconds of a default Cargo build, and the megabytes of its largest process.
fn measure_build(project: &Project) -> (f64, f64) {
    let mut command = Command::new("/usr/bin/time");
    let log = run_command(
        project
            .configure_command(command.args(["-f", "%U %S %M", "cargo", "build", "--offline"]))
            .env_remove("CARGO_INCREMENTAL"),
    );
    let figures: Vec<f64> = log.split_whitespace().rev().map_while(|word| word.parse().ok()).collect();
    let [kilobytes, system, user, ..] = figures[..] else { panic!("no figures of `time` in\n{log}") };
    (user + system, kilobytes / 1000.0)
}

fn print_builds(filter: &str) {
    println!("| Parser | Build, CPU s | Memory, MB | After an edit above it, CPU s |\n|---|--:|--:|--:|");
    for rules in [300, 1000] {
        for BenchmarkCrate { name, dependencies, items, is_accepted, files } in describe_crates(rules) {
            let row = format!("{rules} rules, {name}");
            if !row.contains(filter) {
                continue;
            }
            let empty = [("src/main.rs", "fn main() {}".into()), ("build.rs", "fn main() {}".into())];
            let project = Project::new(&format!("large-{}", &name[..4]), dependencies, &empty);
            measure_build(&project);
            run_command(&mut project.cargo(&["clean", "--package", "user"]));
            let main = |number: usize| {
                let edit = format!("{}const NUMBER: usize = {number};", "\n".repeat(number));
                format!(
                    "{edit}\n{items}\nfn main() {{ let text = {SHORT_INPUT:?}; assert!({is_accepted}, \"{{NUMBER}}\"); }}"
                )
            };
            files
                .iter()
                .chain([&("src/main.rs", main(0))])
                .for_each(|(path, text)| project.write(path, text));
            let (seconds, megabytes) = measure_build(&project);
            project.write("src/main.rs", &main(1));
            println!("| {row} | {seconds:.1} | {megabytes:.0} | {:.1} |", measure_build(&project).0);
            run_command(&mut Command::new(project.path("target/debug/user")));
        }
    }
}

/// Prints the time of a four-token parse with a grammar of 300 rules.
fn measure_short_call() {
    let modules = ["descent", "slr"]
        .map(|parser| format_module(parser, &format!("#[parser({parser})] #[ast]"), 300))
        .concat();
    let main = format!(
        r#"{modules}
        fn main() {{
            let parsers: [fn(&str) -> bool; 2] = [|text| descent::parse_file(text).is_ok(), |text| slr::parse_file(text).is_ok()];
            let mut best = [f64::MAX; 2];
            for index in (0..400).map(|round| round % 2) {{
                let start = std::time::Instant::now();
                assert!((0..1000).all(|_| parsers[index](std::hint::black_box({SHORT_INPUT:?}))));
                best[index] = best[index].min(start.elapsed().as_secs_f64() * 1e6);
            }}
            print!("{{:.0}} ns under descent and {{:.0}} under tables, which is {{:.1}} times that", best[0], best[1], best[1] / best[0]);
        }}"#
    );
    let project = Project::new("large-call", SYNCHSET, &[("src/main.rs", main)]);
    let result = run_command(&mut project.cargo(&["run", "--quiet", "--offline", "--release"]));
    println!("\nWith 300 rules and `#[ast]`, four tokens take {result}.");
}

fn main() {
    let filter = std::env::args().nth(1).unwrap_or_default();
    if filter != "call" {
        print_builds(&filter);
    }
    if "call".starts_with(&filter) {
        measure_short_call();
    }
}

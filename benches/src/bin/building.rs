//! Measures build times: cold builds, macro expansion, a conflict report, and LALR tables.

use benchmarks::inputs;
use benchmarks::project::{BENCHES_DIRECTORY, Project, SYNCHSET};
use benchmarks::timing::{measure_best, measure_seconds, run_command};
use std::fs;
use std::path::Path;
use std::process::Command;

/// Reads a file relative to the benchmarks' directory.
fn read_source(path: &str) -> String {
    fs::read_to_string(Path::new(BENCHES_DIRECTORY).join(path)).expect("the source file exists")
}

/// Writes a project that parses JSON with `parser`.
fn create_json_project(name: &str, dependencies: &str, parser: String) -> Project {
    let peer = |file: &str| read_source(&format!("peers/src/json/{file}"));
    let token = if dependencies.contains("logos") { "mod token;" } else { "" };
    let main = format!(
        "mod parser; mod value; {token} use value::Json; fn main() {{ println!(\"{{:?}}\", parser::parse(&std::env::args().collect::<String>())); }}"
    );
    let mut files = vec![
        ("src/main.rs", main),
        ("src/parser.rs", parser),
        ("src/value.rs", read_source("../examples/json/value.rs")),
        ("src/token.rs", peer("token.rs")),
    ];
    if dependencies.contains("lalrpop") {
        files.extend([
            ("build.rs", "fn main() { lalrpop::process_src().unwrap() }".into()),
            ("src/json/grammar.lalrpop", peer("grammar.lalrpop")),
        ]);
    }
    Project::new(name, dependencies, &files)
}

/// Prints the cold build time and the binary size of a JSON parser with each library.
fn measure_cold_builds() {
    let peer = |name: &str, dependencies| {
        (
            name.to_owned(),
            create_json_project(name, dependencies, read_source(&format!("peers/src/json/with_{name}.rs"))),
        )
    };
    let synchset_project = |parser: &str, recovery: &str| {
        let source = format!(
            "use super::Json; synchset::grammar! {{ #[parser({parser})] #[recovery({recovery})] mod json; {} }}
            pub fn parse(text: &str) -> Option<Json<'_>> {{ json::parse_value(text).ok() }}",
            read_source("../examples/json/json.grammar")
        );
        (
            format!("synchset {parser}, {recovery}"),
            create_json_project(&format!("{parser}-{recovery}"), SYNCHSET, source),
        )
    };
    let projects = [
        peer("lalrpop", "logos = '0.16'\nlalrpop-util = '0.23'\n[build-dependencies]\nlalrpop = '0.23'"),
        synchset_project("ll1", "repair"),
        synchset_project("slr", "repair"),
        synchset_project("ll1", "panic"),
        synchset_project("slr", "panic"),
        peer("logos", "logos = '0.16'"),
        peer("winnow", "winnow = '1'"),
        peer("peg", "peg = '0.8'"),
        peer("chumsky", "chumsky = '0.14'"),
        peer("pest", "pest = '2.9'\npest_derive = '2.9'"),
    ];
    let times = measure_best(2, projects.len(), |index| {
        run_command(&mut projects[index].1.cargo(&["clean", "--profile", "dev"]));
        measure_seconds(|| run_command(&mut projects[index].1.cargo(&["build", "--offline"])))
    });
    println!(
        "| JSON parser | Cold debug build, s | Ratio | Stripped release binary, KB |\n|---|--:|--:|--:|"
    );
    for ((name, project), time) in projects.iter().zip(&times) {
        run_command(&mut project.cargo(&["build", "--offline", "--release"]));
        let size = fs::metadata(project.path("target/release/user")).map_or(0, |binary| binary.len() / 1000);
        println!("| {name} | {time:.1} | {:.2} | {size} |", time / times[0]);
    }
}

/// Returns the seconds that rustc spends expanding macros, and on the rest of `cargo check`.
fn measure_check(project: &Project, source: &str) -> [f64; 2] {
    let once = |_| {
        project.write("src/lib.rs", source);
        let mut command = project.cargo(&["rustc", "--offline", "--profile", "check", "--", "-Ztime-passes"]);
        let log = String::from_utf8_lossy(
            &command.env("RUSTC_BOOTSTRAP", "1").output().expect("cargo runs").stderr,
        )
        .into_owned();
        let pass = |name| {
            log.lines()
                .filter(|line| line.ends_with(name))
                .find_map(|line| line.strip_prefix("time:")?.split(';').next()?.trim().parse::<f64>().ok())
        };
        let (expansion, total) =
            pass("\tmacro_expand_crate").zip(pass("\ttotal")).unwrap_or_else(|| panic!("no times in\n{log}"));
        [expansion, total - expansion]
    };
    (0..5).map(once).fold([f64::INFINITY; 2], |best, times| [best[0].min(times[0]), best[1].min(times[1])])
}

/// Prints the macro's time for large grammars.
fn measure_expansion() {
    let project = Project::new("expansion", SYNCHSET, &[("src/lib.rs", String::new())]);
    let rules = read_source("../examples/lua/lua.grammar")
        .replace("[A-Za-z_][A-Za-z0-9_]*", r"[\p{XID_Start}_]\p{XID_Continue}*");
    let lua = |parser: &str| {
        format!(
            "fn long_bracket(_: &str, rest: &str) -> Option<usize> {{ rest.find(']') }}
        synchset::grammar! {{ #[parser({parser})] #[tree] pub mod lua; {rules} }}"
        )
    };
    println!("\n| Grammar | Macro, s | The rest of `cargo check`, s | Ratio |\n|---|--:|--:|--:|");
    let row = |name: &str, source: &str| {
        let [expansion, rest] = measure_check(&project, source);
        println!("| {name} | {expansion:.2} | {rest:.2} | {:.2} |", expansion / rest);
        expansion + rest
    };
    row("Lua with Unicode names, `descent`", &lua("descent"));
    row("Lua with Unicode names, `lr1`", &lua("lr1"));
    let large = |name, is_ambiguous| {
        row(name, &format!("synchset::grammar! {{ {} }}", inputs::generate_grammar(30, is_ambiguous)))
    };
    let (clean, ambiguous) =
        (large("300 productions", false), large("300 productions with an ambiguity", true));
    println!(
        "\nThe ambiguity is reported in {:.2} of the time that the clean grammar takes.",
        ambiguous / clean
    );
}

/// Prints the time to build LALR tables, relative to Bison.
fn measure_tables() {
    let (grammar, scratch) =
        (inputs::get_path("YACC_GRAMMAR"), Path::new(BENCHES_DIRECTORY).join("target/bison.c"));
    let mut commands = [Command::new(inputs::get_path("SYNCHSET")), Command::new("bison")];
    commands[0].arg("parse").arg(&grammar).arg("/dev/null");
    commands[1].arg("-Wnone").arg("-o").arg(scratch).arg(&grammar);
    let times = measure_best(5, 2, |index| measure_seconds(|| run_command(&mut commands[index])));
    println!(
        "\nPacked LALR tables for gram.y take {:.2} s, and Bison takes {:.1} times that.",
        times[0],
        times[1] / times[0]
    );
}

fn main() {
    let parts: [(&str, fn()); 3] =
        [("cold", measure_cold_builds), ("expansion", measure_expansion), ("tables", measure_tables)];
    let filter = std::env::args().nth(1);
    parts
        .iter()
        .filter(|(name, _)| filter.as_ref().is_none_or(|filter| filter == name))
        .for_each(|(_, run)| run());
}

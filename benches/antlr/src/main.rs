//! The tree of the same `.g4` file by `synchset import`, by ANTLR in Java and by antlr-rust-runtime.

#[allow(dead_code)]
#[path = "../../src/timing.rs"]
mod timing;

use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use timing::{measure_best, measure_seconds};

synchset::include_grammar!("Lua");
synchset::include_grammar!("Sql");

#[allow(warnings)]
mod peer {
    pub mod lua_lexer {
        include!(concat!(env!("OUT_DIR"), "/Lua/lua_lexer.rs"));
    }
    pub mod lua_parser {
        include!(concat!(env!("OUT_DIR"), "/Lua/lua_parser.rs"));
    }
    pub mod sql_lexer {
        include!(concat!(env!("OUT_DIR"), "/Sql/sql_lexer.rs"));
    }
    pub mod sql_parser {
        include!(concat!(env!("OUT_DIR"), "/Sql/sql_parser.rs"));
    }
}

/// The best round counts, so the first rounds warm up the JVM and ANTLR's caches.
const ROUNDS: usize = 20;

/// Builds a tree, and returns the number of errors.
type Parse = fn(&str) -> usize;

macro_rules! peer_parser {
    ($lexer:path, $parser:ident, $rule:path) => {
        |text: &str| {
            let parsed = peer::$parser::parse_with_parser(text, $lexer, $rule);
            parsed.map_or(1, |output| antlr4_runtime::Parser::number_of_syntax_errors(&output.parser))
        }
    };
}

fn read_files(directory: &Path, extension: &str) -> Vec<String> {
    let listed =
        timing::run_command(Command::new("find").arg(directory).args(["-type", "f", "-name", extension]));
    let mut paths: Vec<&str> = listed.lines().collect();
    paths.sort_unstable();
    paths.into_iter().flat_map(std::fs::read_to_string).collect()
}

/// Times the Java parser and `parsers` on `texts`, and prints their rows.
fn compare_parsers(name: &str, texts: &[String], parsers: [Parse; 2], directory: &Path) {
    let file = directory.join(format!("{name}.txt"));
    std::fs::write(&file, texts.join("\0")).expect("the directory is writable");
    let mut java = Command::new("java");
    let java = java.args(["Timer", name]).arg(file).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut java = java.spawn().expect("java runs");
    let mut answers = BufReader::new(java.stdout.take().expect("it is piped")).lines();
    let mut rounds = java.stdin.take().expect("it is piped");
    let times = measure_best(ROUNDS, 3, |index| match index.checked_sub(1) {
        Some(index) => {
            measure_seconds(|| assert_eq!(texts.iter().map(|text| parsers[index](text)).sum::<usize>(), 0))
        }
        None => {
            writeln!(rounds).expect("java listens");
            answers.next().and_then(|line| line.ok()?.parse().ok()).expect("java answers")
        }
    });
    drop(rounds);
    java.wait().expect("java ends");
    let size = texts.iter().map(String::len).sum::<usize>() as f64 / 1e6;
    for (parser, time) in ["ANTLR 4.13, Java", "antlr-rust-runtime 0.34", "synchset"].iter().zip(&times) {
        println!("| {name}, {size:.1} MB | {parser} | {:.2} | {:.1} |", size / time, time / times[2]);
    }
}

fn main() {
    let directory = PathBuf::from(std::env::args_os().nth(1).expect("use benches/antlr/run"));
    println!("| Input | Parser | MB/s | Time, as a multiple of ours |\n|---|---|--:|--:|");
    let parsers: [Parse; 2] = [
        peer_parser!(peer::lua_lexer::LuaLexer::new, lua_parser, peer::lua_parser::LuaParser::chunk),
        |text: &str| lua::Parser::new(text).tree_chunk().errors().len(),
    ];
    compare_parsers("Lua", &read_files(&directory.join("lua"), "*.lua"), parsers, &directory);

    // Of PostgreSQL's regression tests, the statements that the grammar covers.
    let covered = |file: &String| -> String {
        file.split_inclusive(";\n")
            .filter(|statement| statement.ends_with(";\n") && sql::parse_script(statement).is_ok())
            .collect()
    };
    let texts: Vec<String> = read_files(&directory.join("sql"), "*.sql").iter().map(covered).collect();
    let parsers: [Parse; 2] = [
        peer_parser!(peer::sql_lexer::SqlLexer::new, sql_parser, peer::sql_parser::SqlParser::script),
        |text: &str| sql::Parser::new(text).tree_script().errors().len(),
    ];
    compare_parsers("Sql", &texts, parsers, &directory);
}

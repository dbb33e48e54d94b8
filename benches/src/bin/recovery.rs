//! Measures recovery on inputs with one token deleted, inserted or replaced. The argument is a seed.

use benchmarks::timing::measure_seconds;
use benchmarks::{inputs, json, lua, tiny};
use fastrand::Rng;
use std::ops::Range;
use synchset::{Errors, Kind};

const COUNT: usize = 900;

synchset::grammar! {
    /// Splits JSON and TINY into tokens.
    #[tree]
    mod words;
    skip SPACE = r"\s+";
    token WORD = r#""([^"\\]|\\.)*"|-?[0-9.]+|[a-z]+|:=|\S"#;
    pub rule all = WORD*;
}

/// Returns `COUNT` mutations of `sources` that `errors` rejects. `tree` finds the tokens.
fn mutate_sources(
    rng: &mut Rng,
    sources: &[String],
    tree: fn(&str) -> synchset::Tree,
    errors: fn(&str) -> Errors,
) -> Vec<String> {
    let tokens = |text: &String| -> Vec<Range<usize>> {
        tree(text)
            .root()
            .descendants()
            .filter(|node| matches!(node.kind(), Kind::Token(_) | Kind::Literal(_)))
            .map(|node| node.span().range())
            .collect()
    };
    let sources: Vec<_> = sources
        .iter()
        .filter(|text| errors(text).is_empty())
        .map(|text| (text, tokens(text)))
        .filter(|source| source.1.len() > 30)
        .collect();
    let mutate = || {
        let (text, tokens) = &sources[rng.usize(..sources.len())];
        let [at, other] = [(); 2].map(|()| tokens[rng.usize(..tokens.len())].clone());
        let (inserted, end) =
            [("", at.end), (&text[other.clone()], at.start), (&text[other], at.end)][rng.usize(..3)];
        format!("{} {inserted} {}", &text[..at.start], &text[end..])
    };
    std::iter::repeat_with(mutate).filter(|text| !errors(text).is_empty()).take(COUNT).collect()
}

/// Prints the share of `texts` with exactly one error, the share `later`, and the mean time.
fn print_row(
    language: &str,
    parser: &str,
    texts: &[String],
    mut count: impl FnMut(&str) -> usize,
    later: Option<f64>,
) {
    let mut exactly_one = 0;
    let time = measure_seconds(|| exactly_one = texts.iter().filter(|text| count(text) == 1).count());
    let later = later.map(|share| format!("{share:.1}%")).unwrap_or_default();
    println!(
        "| {language} | {parser} | {:.1}% | {later} | {:.3} |",
        100.0 * exactly_one as f64 / COUNT as f64,
        1e3 * time / COUNT as f64
    );
}

/// Prints the row of a Synchset parser. `join` is the text before, between and after two concatenated inputs.
fn print_synchset_row(
    language: &str,
    parser: &str,
    texts: &[String],
    errors: fn(&str) -> Errors,
    join: [&str; 3],
) {
    let finds_later = |(first, second): (&String, &String)| {
        let before = [join[0], first, join[1]].concat();
        errors(&[&before, second, join[2]].concat()).iter().any(|error| error.span().start >= before.len())
    };
    let found = texts.iter().zip(texts.iter().cycle().skip(1)).filter(|&pair| finds_later(pair)).count();
    print_row(language, parser, texts, |text| errors(text).len(), Some(100.0 * found as f64 / COUNT as f64));
}

fn main() {
    let rng = &mut Rng::with_seed(
        std::env::args().nth(1).map_or(1, |seed| seed.parse().expect("the seed is a number")),
    );
    println!(
        "| Language | Parser | Exactly one error | Later error reported | Mean ms |\n|---|---|--:|--:|--:|"
    );

    let [descent, lr1]: [fn(&str) -> Errors; 2] = [
        |text| lua::descent::Parser::new(text).parse_chunk().errors,
        |text| lua::lr1::Parser::new(text).parse_chunk().errors,
    ];
    let sources: Vec<String> = inputs::read_files(&inputs::get_path("LUA_CORPUS"), "lua")
        .into_iter()
        .filter(|text| !text.starts_with('#'))
        .collect();
    let texts = mutate_sources(rng, &sources, |text| lua::descent::Parser::new(text).tree_chunk(), descent);
    print_synchset_row("Lua", "synchset descent", &texts, descent, ["do\n", "\nend\ndo\n", "\nend"]);
    print_synchset_row("Lua", "synchset lr1", &texts, lr1, ["do\n", "\nend\ndo\n", "\nend"]);
    print_row("Lua", "lrpar", &texts, peers::lua::with_lrpar(), None);
    print_row("Lua", "tree-sitter", &texts, peers::lua::with_tree_sitter(), None);
    print_row("Lua", "lelwel", &texts, peers::lua::with_lelwel, None);

    let words = |text: &str| words::Parser::new(text).tree_all();
    let [ll1, slr]: [fn(&str) -> Errors; 2] = [
        |text| json::ll1::Parser::new(text).parse_value().errors,
        |text| json::slr::Parser::new(text).parse_value().errors,
    ];
    let sources: Vec<String> = (0..100).map(|_| inputs::generate_json_array(rng, 5)).collect();
    let texts = mutate_sources(rng, &sources, words, ll1);
    print_synchset_row("JSON", "synchset ll1", &texts, ll1, ["[", ",\n", "]"]);
    print_synchset_row("JSON", "synchset slr", &texts, slr, ["[", ",\n", "]"]);

    let [ll1, slr]: [fn(&str) -> Errors; 2] = [
        |text| tiny::ll1::Parser::new(text).parse_program().errors,
        |text| tiny::slr::Parser::new(text).parse_program().errors,
    ];
    let sources: Vec<String> = (0..100).map(|_| inputs::generate_tiny_program(rng, 3)).collect();
    let texts = mutate_sources(rng, &sources, words, ll1);
    print_synchset_row("TINY", "synchset ll1", &texts, ll1, ["", ";\n", ""]);
    print_synchset_row("TINY", "synchset slr", &texts, slr, ["", ";\n", ""]);
}

//! Measures parsing speed on valid input. The argument selects the inputs whose names contain it.
//! `NO_COUNTS=1` leaves out callgrind.

use benchmarks::comparison::Comparison;
use benchmarks::grammars::{
    contextual_json, filter_descent, filter_slr, formula_descent, formula_slr, script, script_by_actions,
};
use benchmarks::{graphql, inputs, json, lua, parser_entry, toml};
use fastrand::Rng;
use peers::json::{with_chumsky, with_lalrpop, with_logos, with_peg, with_pest, with_winnow};

const SHORT_TEXTS: usize = 2_000;

fn compare_json(name: &str, texts: Vec<String>, verifies: bool) -> Comparison {
    for text in texts.iter().filter(|_| verifies) {
        let synchset_parsers = [json::ll1::parse_value, json::slr::parse_value, contextual_json::parse_value];
        let peers =
            [with_winnow::parse, with_lalrpop::parse, with_peg::parse, with_chumsky::parse, with_pest::parse];
        let expected = with_logos::parse(text);
        let mut values =
            synchset_parsers.map(|parse| parse(text).ok()).into_iter().chain(peers.map(|parse| parse(text)));
        assert!(expected.is_some() && values.all(|value| value == expected), "the values differ");
    }
    let parsers = vec![
        parser_entry!("logos, descent by hand", with_logos::parse),
        parser_entry!("synchset ll1", json::ll1::parse_value),
        parser_entry!("synchset ll1, `#[contextual]`", contextual_json::parse_value),
        parser_entry!("synchset slr", json::slr::parse_value),
        parser_entry!("winnow on bytes", with_winnow::parse),
        parser_entry!("LALRPOP with logos", with_lalrpop::parse),
        parser_entry!("rust-peg", with_peg::parse),
        parser_entry!("chumsky", with_chumsky::parse),
        parser_entry!("pest", with_pest::parse),
    ];
    Comparison { name: name.into(), texts, parsers }
}

/// Compares parsers of filters. The branch predictor learns so few texts, and the actions cost nothing, so each instruction counts.
fn compare_filters(name: &str, _: bool) -> Comparison {
    const TEXTS: [&str; 6] = [
        "x",
        "depth+1",
        "size < 4096",
        "(gross - tax) * 3 + tip",
        "1 < rank and rank < 20",
        "n*(n-1)+k*(k+1) < cap_of_week and 0 < (y - 40) * rate",
    ];
    let (descent, slr) =
        (|text: &str| filter_descent::parse_expr(text).ok(), |text: &str| filter_slr::parse_expr(text).ok());
    for text in TEXTS {
        assert!(
            descent(text).is_some() && [descent(text), slr(text)] == [peers::filter::parse(text); 2],
            "{text}"
        );
    }
    let parsers = vec![
        parser_entry!("logos, Pratt loop by hand", peers::filter::parse),
        parser_entry!("synchset descent", descent),
        parser_entry!("synchset slr", slr),
    ];
    Comparison {
        name: name.into(),
        texts: TEXTS.into_iter().cycle().take(30_000).map(String::from).collect(),
        parsers,
    }
}

fn compare_formulas(name: &str, _: bool) -> Comparison {
    let texts = inputs::generate_texts(SHORT_TEXTS, 1..=60, |rng| inputs::generate_formula(rng, 4));
    let parsers: [fn(&str) -> Option<f64>; 2] =
        [|text| formula_descent::parse_expr(text).ok(), |text| formula_slr::parse_expr(text).ok()];
    for (text, parse) in texts.iter().flat_map(|text| parsers.map(|parse| (text, parse))) {
        assert!(
            parse(text).is_some()
                && parse(text).map(f64::to_bits) == peers::formula::parse(text).map(f64::to_bits),
            "{text}"
        );
    }
    let parsers = vec![
        parser_entry!("logos, Pratt loop by hand", peers::formula::parse),
        parser_entry!("synchset descent", formula_descent::parse_expr),
        parser_entry!("synchset slr", formula_slr::parse_expr),
    ];
    Comparison { name: name.into(), texts, parsers }
}

fn compare_lua(name: &str, verifies: bool) -> Comparison {
    let descent = |text: &str| lua::descent::Parser::new(text).tree_chunk().errors().len();
    let lr1 = |text: &str| lua::lr1::Parser::new(text).tree_chunk().errors().len();
    let (texts, mut tree_sitter) =
        (inputs::read_files(&inputs::get_path("LUA_CORPUS"), "lua"), peers::lua::with_tree_sitter());
    let is_valid =
        |text: &String| descent(text) + lr1(text) + peers::lua::with_lelwel(text) + tree_sitter(text) == 0;
    assert!(!verifies || texts.iter().all(is_valid), "some parser rejects a file");
    let parsers = vec![
        parser_entry!("lelwel", peers::lua::with_lelwel),
        parser_entry!("synchset descent", descent),
        parser_entry!("synchset lr1", lr1),
        parser_entry!("tree-sitter-lua", tree_sitter),
    ];
    Comparison { name: name.into(), texts, parsers }
}

fn compare_toml(name: &str, verifies: bool) -> Comparison {
    let texts = inputs::read_files(&inputs::get_path("TOML_CORPUS"), "toml");
    for text in texts.iter().filter(|_| verifies) {
        let count = toml::toml::parse_document(text).map(|document| document.expressions.len());
        assert_eq!(count.ok(), Some(peers::toml::parse(text).expect("pest accepts it")));
    }
    let parsers = vec![
        parser_entry!("pest", peers::toml::parse),
        parser_entry!("synchset", |text: &str| toml::toml::parse_document(text).is_ok()),
    ];
    Comparison { name: name.into(), texts, parsers }
}

fn compare_scripts(name: &str, are_joined: bool) -> Comparison {
    let texts = inputs::generate_texts(200, 500..=5_000, |rng| inputs::generate_script(rng, 3));
    let texts = if are_joined { vec![texts.join("\n")] } else { texts };
    assert!(
        texts.iter().all(|text| script::parse_program(text).is_ok()
            && script_by_actions::parse_program(text).is_ok())
    );
    let parsers = vec![
        parser_entry!("synchset, actions by hand", script_by_actions::parse_program),
        parser_entry!("synchset, `#[ast]`", script::parse_program),
    ];
    Comparison { name: name.into(), texts, parsers }
}

fn main() {
    let file = |name: &str, verifies| {
        let text = std::fs::read_to_string(inputs::get_path("JSON_CORPUS").join(format!("{name}.json")));
        compare_json(name, vec![text.expect("JSON_CORPUS has the three files")], verifies)
    };
    type Prepare = fn(&str, bool) -> Comparison;
    let comparisons: [(&str, Prepare); 13] = [
        ("filters", compare_filters),
        ("formulas", compare_formulas),
        ("short JSON", |name, verifies| {
            compare_json(
                name,
                inputs::generate_texts(SHORT_TEXTS, 2..=25, |rng| inputs::generate_small_json(rng, 2)),
                verifies,
            )
        }),
        ("canada", file),
        ("citm_catalog", file),
        ("twitter", file),
        ("irregular JSON", |name, verifies| {
            compare_json(name, vec![inputs::generate_json_array(&mut Rng::with_seed(1), 5000)], verifies)
        }),
        ("Lua", compare_lua),
        ("TOML", compare_toml),
        ("GraphQL trees", |name, _| graphql::build_comparison(name, true)),
        ("GraphQL, no values", |name, _| graphql::build_comparison(name, false)),
        ("one script", |name, _| compare_scripts(name, true)),
        ("scripts", |name, _| compare_scripts(name, false)),
    ];
    let filter = std::env::args().nth(1).unwrap_or_default();
    let mut comparisons = comparisons.into_iter().filter(|(name, _)| name.contains(&filter));
    // Under callgrind, the second argument is the index of the one parser to run.
    if let Some((index, (name, prepare))) =
        std::env::args().nth(2).and_then(|argument| argument.parse::<usize>().ok().zip(comparisons.next()))
    {
        let mut comparison = prepare(name, false);
        comparison.parsers[index].1(&comparison.texts);
        return;
    }
    println!("| Input | Parser | MB/s | Ratio | Instructions a byte | Ratio |\n|---|---|--:|--:|--:|--:|");
    comparisons
        .for_each(|(name, prepare)| prepare(name, true).print_rows(std::env::var_os("NO_COUNTS").is_none()));
}

//! The grammars of `textbook.json`, with known classes, sets, tables and parses. The computed values were
//! checked against an independent implementation; the error positions are the textbooks' or model-labelled.

use crate::{GrammarFile, create_trial};
use libtest_mimic::Trial;
use serde_json::{Value, json};
use std::collections::BTreeMap;

/// Returns a test for each grammar.
pub fn load_trials() -> Vec<Trial> {
    let cases: Vec<Value> = serde_json::from_str(include_str!("textbook.json")).unwrap();
    let to_trial = |case: Value| {
        create_trial(format!("textbook::{}", case["name"].as_str().unwrap()), move || check_case(&case))
    };
    cases.into_iter().map(to_trial).collect()
}

/// Compares each key of `case` with the output of the command.
fn check_case(case: &Value) {
    let grammar = GrammarFile::new("g.bnf", case["grammar"].as_str().unwrap(), None);
    let query = |subcommand: &str, options: &[&str]| {
        grammar.run_command(subcommand, &[options, &["--json"]].concat()).json()
    };
    for (key, expected) in case.as_object().unwrap() {
        match key.as_str() {
            "name" | "about" | "grammar" => {}
            "classes" => assert_eq!(query("check", &[])[key], *expected, "{key}"),
            "ll_k" => assert_eq!(query("check", &["-k", "3"])[key], *expected, "{key}"),
            "first" | "follow" | "director" => {
                assert_eq!(sort_sets(&query("sets", &[])[key]), *expected, "{key}")
            }
            "first_2" => assert_eq!(sort_sets(&query("sets", &["-k", "2"])["first"]), *expected, "{key}"),
            "ll1_table" => assert_eq!(query("table", &["--parser", "ll1"])["table"], *expected, "{key}"),
            _ if let Some(parser) = key.strip_suffix("_table") => {
                let table = query("table", &["--parser", parser]);
                assert_eq!(renumber_states(&table["states"]), renumber_states(expected), "{key}");
            }
            "rewrite_is_ll1" => {
                let rewritten = GrammarFile::new("g.bnf", &grammar.run_command("rewrite", &[]).stdout, None);
                let report = rewritten.run_command("check", &["--json"]).json();
                assert_eq!(report["classes"]["ll1"], *expected, "{key}");
            }
            "parses" => expected.as_array().unwrap().iter().for_each(|parse| check_parse(&grammar, parse)),
            _ => panic!("unknown key `{key}`"),
        }
    }
}

/// Compares each key of `parse` with the output of `parse --panic`.
fn check_parse(grammar: &GrammarFile, parse: &Value) {
    let input = parse["input"].as_str().unwrap();
    let parser = parse["parser"].as_str().unwrap();
    let output = grammar.parse_input(input, &["--panic", "--parser", parser]).json();
    let errors = output["errors"].as_array().unwrap();
    for (key, expected) in parse.as_object().unwrap() {
        let actual = match key.as_str() {
            "input" | "parser" => continue,
            "derivation" => output[key].clone(),
            "error_starts" => errors.iter().map(|error| error["start"].clone()).collect(),
            "first_error" => json!([errors[0]["start"], sort_strings(&errors[0]["expected"])]),
            _ => panic!("unknown key `{key}`"),
        };
        assert_eq!(actual, *expected, "{key} of {parser} on {input:?}");
    }
}

fn sort_strings(array: &Value) -> Value {
    let mut strings: Vec<&str> =
        array.as_array().unwrap().iter().map(|item| item.as_str().unwrap()).collect();
    strings.sort_unstable();
    strings.into()
}

/// Sorts each array in the object `sets`.
fn sort_sets(sets: &Value) -> Value {
    sets.as_object().unwrap().iter().map(|(name, members)| (name.clone(), sort_strings(members))).collect()
}

/// Returns the rows of an LR table with the states numbered in breadth-first order from state 0, so that
/// isomorphic tables compare equal. Panics if a state is unreachable.
fn renumber_states(states: &Value) -> Vec<BTreeMap<&str, Vec<String>>> {
    let mut order: Vec<usize> = vec![0];
    let mut rows = Vec::new();
    while let Some(&state) = order.get(rows.len()) {
        let mut renumber = |target: usize| {
            if !order.contains(&target) {
                order.push(target);
            }
            order.iter().position(|&known| known == target).unwrap()
        };
        let cells: BTreeMap<&String, &Value> =
            ["action", "goto"].iter().flat_map(|table| states[state][table].as_object().unwrap()).collect();
        let mut row = BTreeMap::new();
        for (symbol, cell) in cells {
            let mut entries = Vec::new();
            if let Some(target) = cell.as_u64() {
                entries.push(format!("goto {}", renumber(target as usize)));
            }
            for action in cell.as_array().into_iter().flatten() {
                let action = action.as_str().unwrap();
                entries.push(match action.strip_prefix('s') {
                    Some(target) => format!("s{}", renumber(target.parse().unwrap())),
                    None => action.to_owned(),
                });
            }
            entries.sort();
            row.insert(symbol.as_str(), entries);
        }
        rows.push(row);
    }
    assert_eq!(rows.len(), states.as_array().unwrap().len(), "the table has unreachable states");
    rows
}

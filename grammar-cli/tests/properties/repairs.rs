//! Invariants of error repair: after any suggestion is applied, parsing proceeds past the error; all spans
//! are on character boundaries; and the tree is that of the repaired text.

use crate::parse_tables::build_interpreters;
use crate::random_grammar::{Features, RandomGrammar};
use crate::static_interpreter::Interpreter;
use crate::{pick, scale_to_run, seeded_rngs};
use fastrand::Rng;
use grammar_cli::checks::CheckResult;
use grammar_cli::formats::{Format, LoadedGrammar};
use grammar_core::analysis::validate;
use grammar_core::diagnostics::has_errors;
use grammar_core::select::Analysis;
use synchset::{ErrorKind, Kind, Repair, Tree};

/// Returns `text` with `repairs` applied, and the new position of `offset`. An offset inside a replaced range
/// maps to the end of the replacement.
fn apply_repairs(text: &str, repairs: &[&Repair], mut offset: usize) -> (String, usize) {
    let mut text = text.to_owned();
    let mut repairs = repairs.to_vec();
    repairs.sort_by_key(|repair| repair.span);
    for Repair { span, replacement, .. } in repairs.into_iter().rev() {
        text.replace_range(span.range(), replacement);
        if offset >= span.start {
            offset = offset.max(span.end) + replacement.len() - span.range().len();
        }
    }
    (text, offset)
}

fn collect_rule_kinds(tree: &Tree) -> Vec<Kind> {
    let kinds = tree.root().descendants().map(|node| node.kind());
    kinds.filter(|kind| matches!(kind, Kind::Rule(_))).collect()
}

/// Asserts the invariants for `text`. Returns the number of suggestions that were checked.
fn check_repairs(parser: Interpreter, text: &str, grammar: &str) -> usize {
    let tree = parser.input(text).build_tree();
    let context = format!("{}\nin {text:?}\n{grammar}", tree.errors());
    for error in tree.errors() {
        let other_spans =
            error.suggestions().iter().map(|repair| repair.span).chain(error.related().map(|note| note.0));
        assert!(other_spans.chain([error.span()]).all(|span| text.get(span.range()).is_some()), "{context}");
    }
    assert_eq!(tree.errors().is_empty(), tree.errors().render(text, "input").is_empty());

    let mut earlier_repairs = Vec::new();
    let mut suggestion_count = 0;
    for error in tree.errors() {
        for suggestion in error.suggestions() {
            let offset = error.span().start.max(suggestion.span.start);
            let (repaired, offset) =
                apply_repairs(text, &[&earlier_repairs[..], &[suggestion]].concat(), offset);
            if let Some(next) = parser.input(&repaired).collect_errors().first() {
                // A string that encloses `offset` may still be unterminated.
                let encloses_offset = next.kind() == ErrorKind::Unterminated && next.span().start <= offset;
                let keeps_error_token = suggestion.span.end <= error.span().start;
                let is_past = next.span().start >= offset + usize::from(keeps_error_token);
                assert!(
                    is_past || encloses_offset && next.span() != error.span(),
                    "{suggestion:?} leaves {next}\n{context}"
                );
            }
            suggestion_count += 1;
        }
        let Some(repair) = error.repair() else { return suggestion_count };
        earlier_repairs.push(repair);
    }
    let repaired = parser.input(&apply_repairs(text, &earlier_repairs, 0).0).build_tree();
    assert!(repaired.errors().is_empty(), "all repairs leave {}\n{context}", repaired.errors());
    // `TEXT` tokens on both sides of a deletion merge into one token.
    let has_text = tree.root().descendants().any(|node| node.kind() == Kind::Token("TEXT"));
    assert!(has_text || collect_rule_kinds(&tree) == collect_rule_kinds(&repaired), "{tree:?}\n{context}");
    suggestion_count
}

#[test]
fn repair_invariants_hold_for_random_grammars() {
    // `ab` and `++` are concatenations of other tokens, so a repair can merge adjacent tokens.
    let replace_with_compound_tokens = |text: &str, quote: &str| {
        [("d", "ab"), ("e", "++")].iter().fold(text.to_owned(), |text, (old, new)| {
            text.replace(&format!("{quote}{old}{quote}"), &format!("{quote}{new}{quote}"))
        })
    };
    let mut suggestion_count = 0;
    for mut rng in seeded_rngs(600) {
        let random_grammar = RandomGrammar::random(&mut rng, Features::Disambiguation);
        let source = format!("mod m;\n{}", replace_with_compound_tokens(&random_grammar.to_source(), "\""));
        let loaded = LoadedGrammar::new("random", &source, Format::Native);
        let mut diagnostics = Vec::new();
        let grammar = loaded.grammar.as_ref().unwrap();
        validate::validate_grammar(grammar, &Analysis::new(grammar).sets, &mut diagnostics);
        let parsers = if has_errors(&diagnostics) { Vec::new() } else { build_interpreters(&loaded) };
        let Some(&(_, parser)) = parsers.first() else { continue };
        for input in random_grammar.to_bnf().generate_inputs(&mut rng, 8) {
            let mut input = replace_with_compound_tokens(&input, "");
            input.retain(|character| character != ' ' || rng.bool());
            suggestion_count += check_repairs(parser, &input, &source);
        }
    }
    assert!(suggestion_count > scale_to_run(300), "{suggestion_count}");
}

/// Deletes, copies or inserts a few characters, at up to three positions.
fn mutate_text(rng: &mut Rng, text: &str) -> String {
    let mut characters: Vec<char> = text.chars().collect();
    for _ in 0..rng.usize(1..=3) {
        let [index, source_index] = [(); 2].map(|()| rng.usize(..characters.len()));
        let inserted = match rng.usize(..4) {
            0 => Some(characters[source_index]),
            1 => Some(pick(rng, &['"', '\'', '\\', 'é', '😀', ' ', '\n', ':', '(', '}'])),
            _ => None,
        };
        let end = (index + pick(rng, &[0, 1, 1, 4])).min(characters.len());
        characters.splice(index..end, inserted);
    }
    characters.into_iter().collect()
}

#[test]
fn repair_invariants_hold_for_the_examples() {
    let read_example = |path: &str| {
        std::fs::read_to_string(format!("{}/../examples/{path}", env!("CARGO_MANIFEST_DIR"))).unwrap()
    };
    let read_macro_grammar = |name: &str| {
        let source = read_example(&format!("{name}/syntax.rs"));
        source.split_once("grammar! {").unwrap().1.split_once("\n}").unwrap().0.to_owned()
    };
    let read_grammar_file = |header: &str, name: &str| {
        format!("{header} mod m;\n{}", read_example(&format!("{name}/{name}.grammar")))
    };
    let examples = [
        (
            read_grammar_file("", "json"),
            r#"{"a": [1, 2, {"é": "ü b"}], "c": null, "d": ["\n", true]}"#.into(),
        ),
        (read_grammar_file("", "tiny"), read_example("inputs/factorial.tiny")),
        (
            read_grammar_file("#[parser(lr1)]", "lua"),
            read_example("inputs/sample.lua").replace("--[==[", "--"),
        ),
        (read_grammar_file("#[contextual] #[ast]", "toml"), read_example("inputs/settings.toml")),
        (read_macro_grammar("template"), read_example("inputs/letter.template").repeat(2)),
        (read_macro_grammar("outline"), read_example("inputs/server.outline")),
        (read_macro_grammar("query"), read_example("inputs/orders.query")),
    ];
    for (source, input) in examples {
        let loaded = LoadedGrammar::new("example", &source, Format::Native);
        let analysis = Analysis::new(loaded.grammar.as_ref().expect(&source));
        let parser = CheckResult::new(&loaded, &analysis)
            .build_interpreter(&analysis)
            .map(Interpreter::leak)
            .unwrap_or_else(|_| panic!("{source}"));
        let suggestion_count: usize =
            seeded_rngs(60).map(|mut rng| check_repairs(parser, &mutate_text(&mut rng, &input), "")).sum();
        assert!(suggestion_count > scale_to_run(10), "{suggestion_count} on {input}");
    }
}

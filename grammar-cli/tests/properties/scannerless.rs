//! Compares random scannerless grammars with a reference that enumerates all trees over the characters.

use crate::{pick, run_on_grammar, scale_to_run, seeded_rngs};
use fastrand::Rng;
use serde_json::Value;

/// Tests whether a token matches its text, given the character after it.
type TokenPredicate = fn(&str, Option<char>) -> bool;

/// Each token as a rule writes it, with an independent definition.
const TOKENS: [(&str, TokenPredicate); 10] = [
    (r#""a""#, |text, _| text == "a"),
    (r#""b""#, |text, _| text == "b"),
    (r#""ab""#, |text, _| text == "ab"),
    (r#""cc""#, |text, _| text == "cc"),
    (r#"r"[ab]""#, |text, _| text == "a" || text == "b"),
    (r#"r"[bc]+""#, |text, _| !text.contains('a')),
    (r#"r"a+(?!a)""#, |text, next| !text.contains(['b', 'c']) && next != Some('a')),
    (r#"r"c(?![ab])""#, |text, next| text == "c" && !matches!(next, Some('a' | 'b'))),
    (r#"r"b(?=c)""#, |text, next| text == "b" && next == Some('c')),
    (r#"r"(ab)*c""#, |text, _| text.trim_start_matches("ab") == "c"),
];
/// Each repetition operator, with its inclusive bounds.
const OPERATORS: [(&str, usize, usize); 6] =
    [("", 1, 1), ("", 1, 1), ("", 1, 1), ("?", 0, 1), ("+", 1, usize::MAX), ("{2,3}", 2, 3)];
const RULE_COUNT: usize = 2;
const MAX_INPUT_LENGTH: usize = 4;

#[derive(Clone, Copy)]
enum Symbol {
    Token(usize),
    Rule(usize),
}

/// A symbol with the index of its operator.
type Element = (Symbol, usize);

/// The alternatives of each rule. Each alternative starts with a required token, so no rule is nullable or
/// left-recursive.
struct RandomGrammar(Vec<Vec<Vec<Element>>>);

impl RandomGrammar {
    fn new(rng: &mut Rng) -> Self {
        let create_alternative = |rng: &mut Rng| {
            let mut elements = vec![(Symbol::Token(rng.usize(..TOKENS.len())), pick(rng, &[0, 0, 0, 4]))];
            for _ in 0..rng.usize(..3) {
                let symbols =
                    [Symbol::Token(rng.usize(..TOKENS.len())), Symbol::Rule(rng.usize(..RULE_COUNT))];
                elements.push((symbols[usize::from(rng.usize(..4) == 0)], rng.usize(..OPERATORS.len())));
            }
            elements
        };
        Self(
            (0..RULE_COUNT)
                .map(|_| (0..rng.usize(1..3)).map(|_| create_alternative(rng)).collect())
                .collect(),
        )
    }

    fn format_source(&self) -> String {
        let format_element = |&(symbol, operator): &Element| match symbol {
            Symbol::Token(token) => format!("{}{} ", TOKENS[token].0, OPERATORS[operator].0),
            Symbol::Rule(rule) => format!("r{rule}{} ", OPERATORS[operator].0),
        };
        let mut source = "#[scannerless] #[allow(unused)] mod m;\npub ".to_owned();
        for (index, rule) in self.0.iter().enumerate() {
            let alternatives: Vec<String> =
                rule.iter().map(|elements| elements.iter().map(format_element).collect()).collect();
            source += &format!("rule r{index} = {};\n", alternatives.join("| "));
        }
        source
    }

    /// Returns the end offset and the tree of each derivation of `symbol` at `start`.
    fn derive_symbol(&self, symbol: Symbol, input: &str, start: usize) -> Vec<(usize, String)> {
        match symbol {
            Symbol::Token(token) => (start + 1..=input.len())
                .filter(|&end| TOKENS[token].1(&input[start..end], input[end..].chars().next()))
                .map(|end| (end, format!(" {}", &input[start..end])))
                .collect(),
            Symbol::Rule(rule) => self.0[rule]
                .iter()
                .flat_map(|elements| self.derive_sequence(elements, 0, input, start))
                .map(|(end, children)| (end, format!(" (r{rule}{children})")))
                .collect(),
        }
    }

    /// Does the same as `derive_symbol` for `elements`, of which the first has matched `count` times.
    fn derive_sequence(
        &self,
        elements: &[Element],
        count: usize,
        input: &str,
        start: usize,
    ) -> Vec<(usize, String)> {
        let Some((&(symbol, operator), rest)) = elements.split_first() else {
            return vec![(start, String::new())];
        };
        let (_, min, max) = OPERATORS[operator];
        let mut results = if count >= min { self.derive_sequence(rest, 0, input, start) } else { Vec::new() };
        if count < max {
            for (middle, head) in self.derive_symbol(symbol, input, start) {
                let tails = self.derive_sequence(elements, count + 1, input, middle);
                results.extend(tails.into_iter().map(|(end, tail)| (end, format!("{head}{tail}"))));
            }
        }
        results
    }
}

fn format_tree(node: &Value) -> String {
    match node["children"].as_array() {
        Some(children) => format!(
            " ({}{})",
            node["rule"].as_str().unwrap(),
            children.iter().map(format_tree).collect::<String>()
        ),
        None => format!(" {}", node["text"].as_str().unwrap()),
    }
}

fn enumerate_inputs() -> Vec<String> {
    let mut inputs = vec![String::new()];
    let mut index = 0;
    while inputs[index].len() < MAX_INPUT_LENGTH {
        let prefix = inputs[index].clone();
        inputs.extend(['a', 'b', 'c'].map(|next| format!("{prefix}{next}")));
        index += 1;
    }
    inputs
}

#[test]
fn verdicts_and_trees_match_the_reference() {
    let inputs = enumerate_inputs();
    let input_file = tempfile::NamedTempFile::new().unwrap();
    let mut built_count = 0;
    let mut ambiguous_count = 0;
    for mut rng in seeded_rngs(400) {
        let grammar = RandomGrammar::new(&mut rng);
        let source = grammar.format_source();
        let find_trees = |input: &String| -> Vec<String> {
            let derivations = grammar.derive_symbol(Symbol::Rule(0), input, 0).into_iter();
            derivations.filter(|(end, _)| *end == input.len()).map(|(_, tree)| tree).collect()
        };
        let trees: Vec<Vec<String>> = inputs.iter().map(find_trees).collect();
        let is_ambiguous = trees.iter().any(|trees| trees.len() > 1);
        ambiguous_count += usize::from(is_ambiguous);
        if run_on_grammar("check", "grammar", &source, &[]).status != 0 {
            continue;
        }
        assert!(!is_ambiguous, "an ambiguous grammar builds:\n{source}");
        built_count += 1;
        // Each run rebuilds the tables, so only some of the invalid inputs are tested.
        for (input, trees) in
            inputs.iter().zip(&trees).filter(|(_, trees)| !trees.is_empty() || rng.usize(..6) == 0)
        {
            std::fs::write(&input_file, input).unwrap();
            let output =
                run_on_grammar("parse", "grammar", &source, &[input_file.path().to_str().unwrap(), "--json"]);
            let actual = (output.status == 0).then(|| format_tree(&output.json()["tree"]));
            assert_eq!(actual.as_ref(), trees.first(), "input {input:?} of\n{source}");
        }
    }
    assert!(built_count >= scale_to_run(100), "only {built_count} grammars build");
    assert!(ambiguous_count >= scale_to_run(20), "only {ambiguous_count} grammars are ambiguous");
}

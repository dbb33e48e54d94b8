//! Context-aware scanning of overlapping tokens, compared with a reference that tests each token against a
//! canonical LR(1) stack.

use crate::canonical_lr1::CanonicalLr1;
use crate::parse_tables::build_interpreters;
use crate::random_grammar::{BnfGrammar, Features, RandomGrammar, Symbol, TOKENS};
use crate::static_interpreter::Interpreter;
use crate::{candidate_rngs, read_env_setting, scale_to_run, seeded_rngs};
use fastrand::Rng;
use grammar_cli::checks::CheckResult;
use grammar_cli::formats::{Format, LoadedGrammar};
use grammar_core::grammar::Algorithm;
use grammar_core::select::Analysis;
use regex::Regex;
use std::collections::BTreeSet;

include!("included/value_summary.rs");

const LITERALS: [&str; 7] = ["a", "ab", "1", ">", ">>", "-", "a>"];
/// Regexes, each with space-separated sample matches.
const REGEXES: [(&str, &str); 7] = [
    ("[ab]+", "a b ab ba"),
    ("[ab1]+", "a 1 a1 ab"),
    ("1+", "1 11"),
    ("-?1+", "1 -1"),
    (">+", "> >> >>>"),
    ("a*b", "b ab aab"),
    ("[a>-]1?", "a > - -1 a1"),
];

struct Token {
    symbol: char,
    /// The name in messages: the text of a literal, or the declared name of a regex.
    name: String,
    declaration: String,
    regex: Regex,
    samples: &'static str,
    is_literal: bool,
    is_contextual: bool,
}

struct Case {
    grammar: String,
    parsers: Vec<(Algorithm, Interpreter)>,
    /// Each input with the expected result of `summarize_value`.
    inputs: Vec<(String, String)>,
}

/// Assigns a random pattern to each token of `bnf`. Returns the tokens in priority order.
fn generate_tokens(rng: &mut Rng, bnf: &BnfGrammar) -> Vec<Token> {
    let mut pool: Vec<_> = LITERALS
        .map(|text| (text, text, true))
        .into_iter()
        .chain(REGEXES.map(|regex| (regex.0, regex.1, false)))
        .collect();
    rng.shuffle(&mut pool);
    let are_all_contextual = rng.bool();
    let used = TOKENS
        .iter()
        .map(|&byte| char::from(byte))
        .filter(|&letter| bnf.rules.concat().concat().contains(&Symbol::Token(letter)));
    let token = |(symbol, (pattern, samples, is_literal)): (char, (&str, &'static str, bool))| {
        let is_contextual = are_all_contextual || rng.usize(..4) > 0;
        let declared_name = format!("T{}", symbol as u8);
        let declaration = format!(
            "{}token {declared_name} = {}{pattern:?};\n",
            if is_contextual { "#[contextual] " } else { "" },
            if is_literal { "" } else { "r" }
        );
        let name = if is_literal { pattern.into() } else { declared_name };
        let regex = Regex::new(&format!("^{pattern}")).unwrap();
        Token { symbol, name, declaration, regex, samples, is_literal, is_contextual }
    };
    let mut tokens: Vec<Token> = used.zip(pool).map(token).collect();
    tokens.sort_by_key(|token| !token.is_literal);
    tokens
}

/// Returns the longest match at the start of `rest` and its length. A contextual token must satisfy
/// `is_valid`, and a keyword must not be a prefix of a longer invalid match.
fn select_token<'a>(
    tokens: &'a [Token],
    rest: &str,
    is_valid: impl Fn(char) -> bool,
) -> Option<(&'a Token, usize)> {
    let matches = tokens.iter().filter_map(|token| Some((token, token.regex.find(rest)?.end())));
    let (valid_matches, invalid_matches): (Vec<_>, Vec<_>) =
        matches.partition(|(token, _)| !token.is_contextual || is_valid(token.symbol));
    let splits_identifier = |&(token, end): &(&Token, usize)| {
        token.is_literal
            && token.name.ends_with(char::is_alphanumeric)
            && invalid_matches.iter().any(|other| other.1 > end)
    };
    valid_matches
        .into_iter()
        .filter(|candidate| !splits_identifier(candidate))
        .min_by_key(|candidate| std::cmp::Reverse(candidate.1))
}

/// Returns the expected result of `summarize_value` for `input`.
fn parse_with_reference(bnf: &BnfGrammar, tokens: &[Token], input: &str) -> String {
    let automaton = CanonicalLr1::new(bnf);
    let mut stack = vec![(automaton.start_state(), String::new())];
    let mut rest = input;
    loop {
        rest = rest.trim_start();
        let state = stack.last().unwrap().0.clone();
        let is_valid = |symbol| automaton.has_action(&state, symbol);
        let found = select_token(tokens, rest, is_valid);
        let Some(symbol) = found
            .map(|candidate| candidate.0.symbol)
            .or(rest.is_empty().then_some('$'))
            .filter(|&end| is_valid(end))
        else {
            let names = tokens.iter().filter(|token| is_valid(token.symbol)).map(|token| token.name.as_str());
            let expected: BTreeSet<&str> = names.chain(is_valid('$').then_some("$")).collect();
            return format!("error at {}, expecting {expected:?}", input.len() - rest.len());
        };
        while let Some((rule, length)) = automaton.find_reduction(&stack.last().unwrap().0, symbol) {
            let children: String = stack.drain(stack.len() - length..).map(|entry| entry.1).collect();
            if rule == bnf.rules.len() {
                return children;
            }
            stack.push((
                automaton.compute_goto(&stack.last().unwrap().0, Symbol::Rule(rule)),
                format!("r{rule}[{children}]"),
            ));
        }
        let (token, end) = found.unwrap();
        stack.push((
            automaton.compute_goto(&stack.last().unwrap().0, Symbol::Token(symbol)),
            format!("{}:{} ", token.name, &rest[..end]),
        ));
        rest = &rest[end..];
    }
}

fn format_rule(index: usize, alternatives: &[Vec<Symbol>], tokens: &[Token]) -> String {
    let alternative = |symbols: &Vec<Symbol>| {
        let (children, values): (String, String) = symbols
            .iter()
            .enumerate()
            .map(|(index, symbol)| match *symbol {
                Symbol::Rule(rule) => (format!("p{index}:r{rule} "), format!("{{p{index}}}")),
                Symbol::Token(declared_name) => (
                    format!("p{index}:T{} ", declared_name as u8),
                    format!(
                        "{}:{{p{index}}} ",
                        tokens.iter().find(|token| token.symbol == declared_name).unwrap().name
                    ),
                ),
            })
            .unzip();
        format!(
            "{} => {{ format!(\"r{index}[{values}]\") }}",
            if children.is_empty() { "()" } else { &children }
        )
    };
    let alternatives: Vec<String> = alternatives.iter().map(alternative).collect();
    format!(
        "{}rule r{index} -> String = {};\n",
        if index == 0 { "pub " } else { "" },
        alternatives.join(" | ")
    )
}

fn generate_case(mut rng: Rng) -> Option<Case> {
    let bnf = RandomGrammar::random(&mut rng, Features::Bnf).to_bnf();
    let tokens = generate_tokens(&mut rng, &bnf);
    let rules = bnf.rules.iter().enumerate().map(|(index, rule)| format_rule(index, rule, &tokens));
    let grammar: String = tokens
        .iter()
        .map(|token| token.declaration.clone())
        .chain(["skip SPACE = \" \";\n".into()])
        .chain(rules)
        .collect();
    let loaded = LoadedGrammar::new("random", &format!("mod m;\n{grammar}"), Format::Native);
    let analysis =
        Analysis::new(loaded.grammar.as_ref().filter(|grammar| {
            grammar.bnf.find_reachable_rules().len() == bnf.rules.len() && tokens.len() > 2
        })?);
    // The reference parser is deterministic, so the grammar must be LR(1).
    analysis.build_parser(Algorithm::Lr1).ok()?;
    CheckResult::new(&loaded, &analysis).build_interpreter(&analysis).ok()?;
    let input = |symbols: String| {
        let mut text = String::new();
        for token in symbols.chars().filter_map(|symbol| tokens.iter().find(|token| token.symbol == symbol)) {
            text += &[
                [" ", ""][rng.usize(..2)],
                rng.choice(token.samples.split(' ').collect::<Vec<_>>()).unwrap(),
            ]
            .concat();
        }
        (text.clone(), parse_with_reference(&bnf, &tokens, &text))
    };
    let inputs =
        bnf.generate_inputs(&mut Rng::with_seed(grammar.len() as u64), 24).into_iter().map(input).collect();
    Some(Case { grammar, parsers: build_interpreters(&loaded), inputs })
}

#[test]
fn interpreters_select_the_tokens_of_canonical_lr1() {
    let mut accepted = [0; Algorithm::ALL.len()];
    for Case { grammar, parsers, inputs } in seeded_rngs(2500).filter_map(generate_case) {
        for ((algorithm, parser), (input, expected)) in
            parsers.iter().flat_map(|parser| std::iter::repeat(parser).zip(&inputs))
        {
            assert_eq!(
                summarize_value(&parser.input(input).build_tree()),
                *expected,
                "{algorithm:?} on {input:?}\n{grammar}"
            );
            accepted[*algorithm as usize] += usize::from(!expected.starts_with("error"));
        }
    }
    assert!(accepted.iter().all(|&count| count > scale_to_run(300)), "{accepted:?}");
}

#[test]
#[ignore = "compiles dozens of parsers with rustc"]
fn generated_parsers_select_the_tokens_of_canonical_lr1() {
    let mut program = String::from(include_str!("included/value_summary.rs"));
    let mut checks = String::new();
    let all = candidate_rngs(10_000)
        .filter_map(generate_case)
        .filter(|case| case.grammar.contains("rule r1"))
        .enumerate();
    // Each grammar is compiled with one algorithm, in round-robin order.
    let selected = all.filter_map(|(index, case)| {
        Some((
            index,
            case.parsers.iter().find(|parser| parser.0 == Algorithm::ALL[index % 5])?.0.name(),
            case,
        ))
    });
    let mut names = BTreeSet::new();
    for (index, name, Case { grammar, inputs, .. }) in
        selected.take(40 * read_env_setting("ROUNDS", 1) as usize)
    {
        names.insert(name);
        program += &format!(
            "synchset::grammar! {{ #[parser({name})] #[tree] #[allow(unused, suspicious)] mod m{index}; {grammar} }}\n"
        );
        checks += &format!(
            "for (input, expected) in {inputs:?} {{
                let value = m{index}::parse_r0(input).unwrap_or_else(|errors| summarize_error(&errors[0]));
                assert_eq!([value, summarize_value(&m{index}::Parser::new(input).tree_r0())], [expected; 2], \"{name} on {{input:?}} {{}}\", {grammar:?});
            }}\n"
        );
    }
    assert_eq!(names.len(), 5);
    crate::compile_and_run("random_contexts", &program, &checks);
}

//! Soft keywords and `lines`, compared with Earley's parser on each tokenization of the input.

use crate::earley::Chart;
use crate::parse_tables::{build_interpreters, is_glr_tested, load_if_valid};
use crate::random_grammar::{BnfGrammar, Features, RandomGrammar, Symbol};
use crate::static_interpreter::Interpreter;
use crate::{candidate_rngs, read_env_setting, scale_to_run, seeded_rngs};
use fastrand::Rng;
use grammar_cli::formats::{Format, LoadedGrammar};
use grammar_core::grammar::Algorithm;
use grammar_core::select::Analysis;
use std::collections::BTreeSet;

include!("included/leaf_summary.rs");

/// The tokens of the reference grammars: an identifier, the soft keyword `c` as an identifier, and a line
/// break.
const NAME: char = 'x';
const SOFT_C: char = 'y';
const NEWLINE: char = '\n';

struct Case {
    grammar: String,
    parsers: Vec<(Algorithm, Interpreter)>,
    /// Each input with the expected result of `summarize_leaves`.
    inputs: Vec<(String, String)>,
}

/// A token and its start offset.
type Lexeme = (char, usize);

fn token_name(token: char) -> String {
    match token {
        NAME | SOFT_C => "NAME".into(),
        NEWLINE => "NEWLINE".into(),
        _ => token.into(),
    }
}

fn uses_token(bnf: &BnfGrammar, token: char) -> bool {
    bnf.rules.iter().flatten().flatten().any(|&symbol| symbol == Symbol::Token(token))
}

fn replace_token(bnf: &mut BnfGrammar, old: char, new: Symbol) {
    let symbols = bnf.rules.iter_mut().flatten().flatten();
    symbols.filter(|symbol| **symbol == Symbol::Token(old)).for_each(|symbol| *symbol = new);
}

/// Summarizes the first of `tokenizations` that is a sentence, or else the furthest error of any of them.
fn summarize_with_earley(bnf: &BnfGrammar, tokenizations: &[Vec<Lexeme>], length: usize) -> String {
    let mut furthest = 0;
    let mut expected = BTreeSet::new();
    for lexemes in tokenizations {
        let tokens: Vec<char> = lexemes.iter().map(|lexeme| lexeme.0).collect();
        let chart = Chart::new(bnf, &tokens);
        let Some((index, tokens)) = chart.find_error() else {
            let leaves: String = tokens.iter().map(|&token| token_name(token) + " ").collect();
            let nodes = chart.collect_nodes((0, 0, tokens.len())).into_iter();
            return leaves
                + &nodes.map(|(rule, first, end)| format!("r{rule}:{} ", end - first)).collect::<String>();
        };
        let offset = lexemes.get(index).map_or(length, |lexeme| lexeme.1);
        if offset > furthest {
            (furthest, expected) = (offset, BTreeSet::new());
        }
        expected.extend(tokens.into_iter().filter(|_| offset == furthest).map(token_name));
    }
    format!("error at {furthest}, expecting {expected:?}")
}

/// Returns the interpreters of `grammar`, or `None` if it has an unresolved conflict or this run skips it.
fn build_parsers(grammar: &str) -> Option<Vec<(Algorithm, Interpreter)>> {
    let loaded = LoadedGrammar::new("random", &format!("mod m;\n{grammar}"), Format::Native);
    let analysis = Analysis::new(loaded.grammar.as_ref().expect(grammar));
    if !is_glr_tested(&analysis) {
        return None;
    }
    analysis.select_parser().ok()?;
    Some(build_interpreters(&loaded))
}

fn generate_grammar(rng: &mut Rng, features: Features) -> Option<RandomGrammar> {
    let random_grammar = RandomGrammar::random(rng, features);
    load_if_valid(&random_grammar)
        .filter(|_| uses_token(&random_grammar.to_bnf(), 'a'))
        .map(|_| random_grammar)
}

/// Generates a case in which `a` stands for `NAME` and `e` for `NAME - "c"`. `d` may remain reserved.
fn generate_soft_keyword_case(mut rng: Rng, features: Features) -> Option<Case> {
    let random_grammar = generate_grammar(&mut rng, features)?;
    let original = random_grammar.to_bnf();
    let mut bnf = random_grammar.to_bnf();
    let is_reserved = uses_token(&bnf, 'd') && rng.bool();
    let rules = random_grammar.to_source().replace("\"a\"", "NAME").replace("\"e\"", "NAME - \"c\"");
    let grammar = format!(
        "token NAME = r\"[a-z]\";\nsoft NAME{};\n{rules}",
        if is_reserved { " except \"d\"" } else { "" }
    );
    let parsers = build_parsers(&grammar)?;
    bnf.rules.push(vec![vec![Symbol::Token(NAME)], vec![Symbol::Token(SOFT_C)]]);
    let any_name = Symbol::Rule(bnf.rules.len() - 1);
    replace_token(&mut bnf, 'a', any_name);
    replace_token(&mut bnf, 'e', Symbol::Token(NAME));
    let list_interpretations = |character: char| match character {
        'c' if uses_token(&original, 'c') || uses_token(&original, 'e') => vec!['c', SOFT_C],
        'd' if is_reserved => vec!['d'],
        'b' | 'd' if uses_token(&original, character) => vec![character, NAME],
        'a'..='z' => vec![NAME],
        _ => vec![character],
    };
    let mut inputs = Vec::new();
    for input in original.generate_inputs(&mut rng, 16).into_iter().filter(|input| input.len() < 16) {
        let substitute_character = |character| {
            if "ae".contains(character) { crate::pick(&mut rng, &['a', 'b', 'c', 'd']) } else { character }
        };
        let input: String = input.chars().map(substitute_character).collect();
        // All tokenizations, in priority order.
        let mut tokenizations = vec![Vec::new()];
        for (offset, character) in input.char_indices().filter(|&(_, character)| character != ' ') {
            let extend_tokenization = |lexemes: &Vec<Lexeme>| {
                list_interpretations(character)
                    .into_iter()
                    .map(|token| [&lexemes[..], &[(token, offset)]].concat())
                    .collect::<Vec<_>>()
            };
            tokenizations = tokenizations.iter().flat_map(extend_tokenization).collect();
        }
        inputs.push((input.clone(), summarize_with_earley(&bnf, &tokenizations, input.len())));
    }
    Some(Case { grammar, parsers, inputs })
}

/// Returns true if a sentence of the start rule of `bnf` can end in `NEWLINE`.
fn can_end_in_newline(bnf: &BnfGrammar) -> bool {
    let mut nullable = vec![false; bnf.rules.len()];
    let mut ends = vec![false; bnf.rules.len()];
    for (rule, alternatives) in bnf.rules.iter().enumerate().cycle().take(2 * bnf.rules.len().pow(2)) {
        for symbols in alternatives {
            let last_non_nullable =
                symbols.iter().rposition(|symbol| !matches!(*symbol, Symbol::Rule(rule) if nullable[rule]));
            nullable[rule] |= last_non_nullable.is_none();
            ends[rule] |= symbols[last_non_nullable.unwrap_or(0)..].iter().any(|symbol| match *symbol {
                Symbol::Rule(rule) => ends[rule],
                Symbol::Token(token) => token == NEWLINE,
            });
        }
    }
    ends[0]
}

/// Generates a case in which `a` stands for `NEWLINE`.
fn generate_layout_case(mut rng: Rng, features: Features) -> Option<Case> {
    let random_grammar = generate_grammar(&mut rng, features)?;
    let is_contextual = rng.usize(..4) > 0;
    let original = random_grammar.to_bnf();
    let mut bnf = random_grammar.to_bnf();
    let attribute = if is_contextual { "#[contextual] " } else { "" };
    let grammar =
        format!("{attribute}lines NEWLINE;\n{}", random_grammar.to_source().replace("\"a\"", "NEWLINE"));
    let parsers = build_parsers(&grammar)?;
    replace_token(&mut bnf, 'a', Symbol::Token(NEWLINE));
    let tokenize = |input: &str| {
        let mut lexemes = Vec::<Lexeme>::new();
        let last = input.trim_end().len();
        for (offset, token) in
            input.char_indices().chain([(input.len(), NEWLINE)]).filter(|&(_, token)| token != ' ')
        {
            let tokens: Vec<char> = lexemes.iter().map(|lexeme| lexeme.0).chain([token]).collect();
            let is_viable =
                || Chart::new(&bnf, &tokens).find_error().is_none_or(|(index, _)| index == tokens.len());
            if token != NEWLINE
                || lexemes.last().is_some_and(|lexeme| lexeme.0 != NEWLINE)
                    && (offset < last || can_end_in_newline(&bnf))
                    && (!is_contextual || is_viable())
            {
                lexemes.push((token, offset));
            }
        }
        lexemes
    };
    let mut inputs = Vec::new();
    for input in original.generate_inputs(&mut rng, 16) {
        let substitute_character = |character| {
            if character == 'a' || character == ' ' && rng.usize(..6) == 0 { NEWLINE } else { character }
        };
        let input: String = input.chars().map(substitute_character).collect();
        inputs.push((input.clone(), summarize_with_earley(&bnf, &[tokenize(&input)], input.len())));
    }
    Some(Case { grammar, parsers, inputs })
}

/// Asserts that each parser of each generated `case` has the expected result on each input.
fn check_cases(case: fn(Rng, Features) -> Option<Case>) {
    let mut accepted = [0; Algorithm::ALL.len()];
    let all = seeded_rngs(1500).zip([Features::Bnf, Features::Ebnf].into_iter().cycle());
    for Case { grammar, parsers, inputs } in all.filter_map(|(rng, features)| case(rng, features)) {
        for (algorithm, parser) in parsers {
            for (input, expected) in &inputs {
                assert_eq!(
                    summarize_leaves(&parser.input(input).build_tree()),
                    *expected,
                    "{algorithm:?} on {input:?}\n{grammar}"
                );
                accepted[algorithm as usize] += usize::from(!expected.starts_with("error"));
            }
        }
    }
    assert!(accepted.iter().all(|&count| count > scale_to_run(200)), "{accepted:?}");
}

#[test]
fn soft_keyword_is_an_identifier_only_if_no_parse_has_the_keyword() {
    check_cases(generate_soft_keyword_case);
}

#[test]
fn newline_is_emitted_where_it_is_valid() {
    check_cases(generate_layout_case);
}

#[test]
#[ignore = "compiles dozens of parsers with rustc"]
fn generated_parsers_match_earley_on_soft_keywords_and_layout() {
    let mut program = String::from(include_str!("included/leaf_summary.rs"));
    let mut checks = String::new();
    program += "#[derive(Debug)] #[allow(dead_code)] struct Shown(String);\n";
    let generate_case = |(index, rng): (usize, Rng)| {
        [generate_soft_keyword_case, generate_layout_case][index % 2](rng, Features::Bnf)
    };
    let uses_second_rule =
        |case: &Case| case.inputs.iter().filter(|(_, expected)| expected.contains("r1:")).count() > 3;
    let all = candidate_rngs(20_000).enumerate().filter_map(generate_case).filter(uses_second_rule);
    for (index, Case { grammar, parsers, inputs }) in
        all.take(24 * read_env_setting("ROUNDS", 1) as usize).enumerate()
    {
        let name = parsers[index % parsers.len()].0.name();
        program += &format!(
            "synchset::grammar! {{ #[parser({name})] #[tree] #[allow(unused, suspicious)] mod m{index}(log: &mut Vec<(usize, synchset::Span)>); {grammar} }}\n"
        );
        checks += &format!(
            "for (input, expected) in {inputs:?} {{
                let (parser, mut log) = (m{index}::Parser::new(input), Vec::new());
                assert_eq!(summarize_leaves(&parser.tree_r0()), expected, \"{name} on {{input:?}} {{}}\", {grammar:?});
                assert_eq!(parser.parse_r0(&mut log).errors, *parser.tree_r0().errors());
                let rules = expected.split(' ').filter_map(|node| node.strip_prefix('r')?.split_once(':')?.0.parse().ok());
                assert!(expected.starts_with(\"error\") || log.iter().map(|action| action.0).eq(rules), \"{name} on {{input:?}}\");
            }}\n"
        );
    }
    crate::compile_and_run("random_keywords_and_layout", &program, &checks);
}

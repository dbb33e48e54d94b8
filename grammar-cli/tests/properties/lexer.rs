//! The lexer, compared with the `regex` crate: interpreted for many token sets, and compiled for a few.

use crate::static_interpreter::Interpreter;
use crate::{candidate_rngs, pick, read_env_setting, scale_to_run, seeded_rngs};
use fastrand::Rng;
use grammar_cli::checks::CheckResult;
use grammar_cli::formats::{Format, LoadedGrammar};
use grammar_core::select::Analysis;
use regex::Regex;

const CHARACTERS: [&str; 9] = ["a", "a", "b", "B", "c", "1", "é", "名", " "];

const GREEDY: [&str; 5] = ["*", "+", "?", "{2}", "{1,3}"];
const LAZY: [&str; 4] = ["*?", "+?", "??", "{1,3}?"];

fn generate_regex(rng: &mut Rng, depth: usize, quantifiers: &[&str]) -> String {
    let generate_operand = |rng: &mut Rng| generate_regex(rng, depth - 1, quantifiers);
    match rng.usize(..if depth == 0 { 3 } else { 9 }) {
        0 | 1 => pick(rng, &CHARACTERS).into(),
        2 => pick(rng, &["[ab]", "[^a]", r"\p{L}", "[a-c1]", "(?i:b)", "[é-名]", r"\s"]).into(),
        3..6 => generate_operand(rng) + &generate_operand(rng),
        6 => format!("({}|{})", generate_operand(rng), generate_operand(rng)),
        _ => format!("({}){}", generate_operand(rng), pick(rng, quantifiers)),
    }
}

/// Generates a token's regex. Half may have lazy quantifiers, and some end in `\z` or a lookahead assertion.
fn generate_token_regex(rng: &mut Rng) -> String {
    let quantifiers = if rng.bool() { GREEDY.to_vec() } else { [&GREEDY[..], &LAZY, &LAZY].concat() };
    let body = generate_regex(rng, 4, &quantifiers);
    match rng.usize(..10) {
        0 => format!(r"{body}({}|\z)", generate_regex(rng, 1, &quantifiers)),
        1 => format!(r"{body}\z"),
        2 => format!("{body}(?![ab])"),
        _ => body,
    }
}

/// A token pattern compiled with the `regex` crate.
struct ReferencePattern {
    name: String,
    is_lazy: bool,
    has_lookahead: bool,
    /// If `is_lazy`, group 1 is the match. Otherwise it matches a whole lexeme at the end of the input.
    regex: Regex,
    /// Matches a whole lexeme before the end of the input, where `\z` cannot match.
    mid_input_regex: Regex,
}

impl ReferencePattern {
    fn new(name: String, pattern: &str) -> Self {
        let is_lazy = LAZY.iter().any(|lazy| pattern.contains(lazy));
        let body = pattern.trim_end_matches("(?![ab])");
        let has_lookahead = body != pattern;
        let suffix = if !is_lazy {
            "$"
        } else if has_lookahead {
            r"([^ab]|\z)"
        } else {
            ""
        };
        let [regex, mid_input_regex] = [body.into(), body.replace(r"\z", "[a&&b]")]
            .map(|body| Regex::new(&format!("^({body}){suffix}")).unwrap());
        Self { name, is_lazy, has_lookahead, regex, mid_input_regex }
    }

    fn match_length(&self, rest: &str) -> Option<usize> {
        if self.is_lazy {
            return Some(self.regex.captures(rest)?[1].len());
        }
        (1..=rest.len()).rev().filter(|&end| rest.is_char_boundary(end)).find(|&end| {
            (if end == rest.len() { &self.regex } else { &self.mid_input_regex }).is_match(&rest[..end])
                && !(self.has_lookahead && rest[end..].starts_with(['a', 'b']))
        })
    }
}

fn generate_text(rng: &mut Rng, length: usize) -> String {
    (0..length).map(|_| CHARACTERS[rng.usize(..CHARACTERS.len())]).collect()
}

struct Case {
    grammar: String,
    interpreter: Interpreter,
    /// Each input with the expected result of `summarize_tokens`.
    inputs: Vec<(String, String)>,
}

fn generate_case(mut rng: Rng) -> Option<Case> {
    let regexes: Vec<String> = (0..rng.usize(1..5)).map(|_| generate_token_regex(&mut rng)).collect();
    let literals: Vec<(String, bool)> =
        (1..rng.usize(1..4)).map(|length| (generate_text(&mut rng, length), rng.bool())).collect();
    let skipped = rng.usize(1..5);
    let declared = regexes.iter().enumerate().map(|(index, regex)| {
        format!("{} R{index} = r\"{regex}\";\n", if index == skipped { "skip" } else { "token" })
    });
    let declared: String = declared
        .chain(literals.iter().enumerate().map(|(index, (text, ignores_case))| {
            format!("{}token L{index} = {text:?};\n", if *ignores_case { "#[ignore_case] " } else { "" })
        }))
        .collect();
    let names = (0..regexes.len())
        .filter(|&index| index != skipped)
        .map(|index| format!("R{index}"))
        .chain((0..literals.len()).map(|index| format!("L{index}")));
    let grammar = format!("{declared}pub rule all = ({})*;", names.collect::<Vec<_>>().join(" | "));
    let loaded = LoadedGrammar::new("random", &format!("mod m; {grammar}"), Format::Native);
    let analysis = Analysis::new(loaded.grammar.as_ref()?);
    let check_result = CheckResult::new(&loaded, &analysis);
    let interpreter =
        Interpreter::new(&analysis, &check_result.lexer, check_result.parser.as_ref()?).unwrap();

    let literals = literals.iter().map(|(text, ignores_case)| {
        (text.clone(), format!("(?{}:{text})", if *ignores_case { "i" } else { "-i" }))
    });
    let patterns =
        literals.chain(regexes.iter().enumerate().map(|(index, regex)| (format!("R{index}"), regex.clone())));
    let patterns: Vec<ReferencePattern> =
        patterns.map(|(name, pattern)| ReferencePattern::new(name, &pattern)).collect();
    let tokenize = |input: &str| {
        let mut tokens = String::new();
        let mut rest = input;
        let find_longest_match = |rest: &str| {
            let matches =
                patterns.iter().filter_map(|pattern| Some((&pattern.name, pattern.match_length(rest)?)));
            matches.min_by_key(|&(_, length)| std::cmp::Reverse(length))
        };
        while let Some((name, end)) = find_longest_match(rest) {
            tokens += &format!("{name}:{end},");
            rest = &rest[end..];
        }
        (tokens, input.len() - rest.len())
    };
    // Recovery may edit the tokens before an error, so the text before the error is tested as a separate
    // input.
    let with_valid_prefix = |input: String| {
        let to_case = |input: &str| match tokenize(input) {
            (_, end) if end < input.len() => (input.to_owned(), format!("error at {end}")),
            (tokens, _) => (input.to_owned(), tokens),
        };
        [to_case(&input), to_case(&input[..tokenize(&input).1])]
    };
    let inputs = (0..24).map(|length| generate_text(&mut rng, length)).flat_map(with_valid_prefix).collect();
    Some(Case { grammar, interpreter, inputs })
}

include!("included/token_summary.rs");

#[test]
fn dfa_finds_the_longest_match_and_breaks_ties_by_priority() {
    let all: Vec<Case> = seeded_rngs(600).filter_map(generate_case).collect();
    for Case { grammar, interpreter, inputs } in &all {
        for (input, expected) in inputs {
            assert_eq!(
                summarize_tokens(&interpreter.input(input).build_tree()),
                *expected,
                "{input:?}\n{grammar}"
            );
        }
    }
    let lazy = all.iter().filter(|case| LAZY.iter().any(|lazy| case.grammar.contains(lazy))).count();
    assert!(all.len() > scale_to_run(100) && lazy > scale_to_run(40), "{} {lazy}", all.len());
}

#[test]
#[ignore = "compiles dozens of parsers with rustc"]
fn generated_lexer_finds_the_longest_match() {
    let mut program = String::from(include_str!("included/token_summary.rs"));
    let mut checks = String::new();
    for (index, Case { grammar, inputs, .. }) in candidate_rngs(1000)
        .filter_map(generate_case)
        .take(30 * read_env_setting("ROUNDS", 1) as usize)
        .enumerate()
    {
        program +=
            &format!("synchset::grammar! {{ #[tree] #[allow(suspicious)] mod m{index}; {grammar} }}\n");
        checks += &format!(
            "for (input, expected) in {inputs:?} {{ assert_eq!(summarize_tokens(&m{index}::Parser::new(input).tree_all()), expected, \"{{input:?}} {{}}\", {grammar:?}); }}\n"
        );
    }
    crate::compile_and_run("random_lexers", &program, &checks);
}

#[test]
fn memoized_nested_comment_scan_matches_a_naive_scan() {
    let grammar = r#"mod m; token NESTED = nested("ab", "ba"); token SHORT = r"[abc]{1,3}"; pub rule all = (NESTED | SHORT)*;"#;
    let loaded = LoadedGrammar::new("random", grammar, Format::Native);
    let analysis = Analysis::new(loaded.grammar.as_ref().unwrap());
    let interpreter =
        CheckResult::new(&loaded, &analysis).build_interpreter(&analysis).map(Interpreter::leak).unwrap();
    let match_nested = |text: &str| {
        let mut rest = text.strip_prefix("ab")?;
        let mut depth = 1;
        while depth > 0 {
            let change = i32::from(rest.starts_with("ab")) - i32::from(rest.starts_with("ba"));
            (rest, depth) = (rest.get(if change == 0 { 1 } else { 2 }..)?, depth + change);
        }
        Some(text.len() - rest.len())
    };
    for mut rng in seeded_rngs(300) {
        let chunks = (0..rng.usize(..300)).map(|_| pick(&mut rng, &["abc", "abc", "bac", "a", "b", "c"]));
        let input = chunks.collect::<String>() + "c";
        let mut expected = String::new();
        let mut rest = input.as_str();
        while !rest.is_empty() {
            let (name, length) =
                match_nested(rest).map_or(("SHORT", rest.len().min(3)), |length| ("NESTED", length));
            (expected, rest) = (format!("{expected}{name}:{length},"), &rest[length..]);
        }
        assert_eq!(summarize_tokens(&interpreter.input(&input).build_tree()), expected, "{input}");
    }
}

//! Random grammars, printed in each dialect of BNF and EBNF and parsed again.

use crate::earley::Chart;
use crate::parse_tables::load_if_valid;
use crate::random_grammar::{BnfGrammar, Features, RandomGrammar, Symbol, Term};
use crate::{pick, scale_to_run, seeded_rngs};
use fastrand::Rng;
use grammar_cli::formats::{Format, LoadedGrammar, SymbolSplitting};
use grammar_core::diagnostics::SourceFile;
use grammar_core::grammar::{self, Grammar};

/// Returns grammars in which every rule is reachable, so that the parser can distinguish rule names from tokens.
fn generate_grammars(count: u64, features: Features) -> impl Iterator<Item = (Rng, RandomGrammar)> {
    let is_fully_reachable = |random_grammar: &RandomGrammar| {
        load_if_valid(random_grammar)
            .and_then(|loaded| loaded.grammar)
            .is_some_and(|grammar| grammar.bnf.find_reachable_rules().len() == grammar.rules.len())
    };
    seeded_rngs(count)
        .map(move |mut rng| (rng.fork(), RandomGrammar::random(&mut rng, features)))
        .filter(move |seeded| is_fully_reachable(&seeded.1))
}

/// Returns the productions of `text`. A token of several characters becomes `?`.
fn parse_bnf(text: &str, symbols: Option<SymbolSplitting>) -> BnfGrammar {
    let loaded =
        LoadedGrammar::load(SourceFile::new("random", text), Format::Bnf, symbols, &|_| Err(String::new()));
    let messages: Vec<_> = loaded.source.diagnostics.iter().map(|diagnostic| &diagnostic.message).collect();
    let grammar: &Grammar = loaded.grammar.as_ref().unwrap_or_else(|| panic!("{messages:?} in\n{text}"));
    let symbol = |symbol_ref: &grammar::SymbolRef| match symbol_ref.symbol {
        grammar::Symbol::Rule(rule) => Symbol::Rule(rule.0),
        grammar::Symbol::Token(token) => {
            Symbol::Token(grammar.runtime_token_name(token.0).0.parse().unwrap_or('?'))
        }
    };
    let mut rules = vec![Vec::new(); grammar.rules.len()];
    for production in &grammar.bnf.productions {
        rules[production.rule.0].push(production.rhs.iter().map(symbol).collect());
    }
    BnfGrammar { rules, named_rule_count: 0 }
}

/// Prints `bnf` in a random dialect. Returns the text, and the `--symbols` setting that parses it correctly.
fn format_bnf(bnf: &BnfGrammar, rng: &mut Rng) -> (String, SymbolSplitting) {
    let (names, concatenation, quotes) = pick(
        rng,
        &[
            (["S", "A", "B", "C"], " ", ["", ""]),
            (["S", "A", "B", "C"], "", ["", ""]),
            (["E", "E'", "T", "T'"], "", ["", ""]),
            (["E", "E’", "T", "T′"], " ", ["‘", "’"]),
            (["<start>", "<a list>", "<item>", "<tail-end>"], " ", ["\"", "\""]),
            (["<start>", "<list>", "<item>", "<tail>"], "", ["", ""]),
            (["Program", "List", "Item", "Tail"], " ", ["", ""]),
        ],
    );
    let arrow = pick(rng, &[" -> ", "->", " → ", "→", " ::= ", " --> ", " => ", " ⟶ "]);
    let empty = pick(rng, &["ε", "λ", "ϵ", "epsilon", "Λ"]);
    let bar = pick(rng, &[" | ", "|", "\n    | "]);
    let number = pick(rng, &["", "", "1. ", "(2) "]);
    let title = pick(rng, &["", "", "Grammar 4.1:\n", "# homework\n", "// G\n"]);
    let symbol = |symbol: &Symbol| match *symbol {
        Symbol::Rule(rule) => names[rule].to_owned(),
        Symbol::Token(token) => format!("{}{token}{}", quotes[0], quotes[1]),
    };
    let alternative = |symbols: &Vec<Symbol>| {
        if symbols.is_empty() {
            empty.into()
        } else {
            symbols.iter().map(symbol).collect::<Vec<_>>().join(concatenation)
        }
    };
    let rule = |(name, rule): (&&str, &Vec<Vec<Symbol>>)| {
        format!("{number}{name}{arrow}{}\n", rule.iter().map(alternative).collect::<Vec<_>>().join(bar))
    };
    let text = title.to_owned() + &names.iter().zip(&bnf.rules).map(rule).collect::<String>();
    (text, if concatenation.is_empty() { SymbolSplitting::Letters } else { SymbolSplitting::Words })
}

#[test]
fn bnf_round_trips_or_reports_its_interpretation() {
    let mut round_trip_count = 0;
    let mut reinterpreted_count = 0;
    for (mut rng, random_grammar) in generate_grammars(2500, Features::Bnf) {
        let bnf = random_grammar.to_bnf();
        let (text, symbols) = format_bnf(&random_grammar.to_bnf(), &mut rng);
        let loaded = LoadedGrammar::new("random", &text, Format::Bnf);
        if parse_bnf(&text, None).rules == bnf.rules {
            round_trip_count += 1;
        } else if bnf.rules.concat().iter().any(|alternative| {
            alternative.len() > 1 && alternative.iter().any(|symbol| matches!(symbol, Symbol::Rule(_)))
        }) {
            // Only a rule name next to another symbol shows whether `ab` is one token or two.
            assert!(!loaded.source.diagnostics.is_empty(), "silently misread:\n{text}");
            // A comma at the end of each rule is parsed as a terminator, with a separate note.
            if !text.contains(",\n") {
                assert_eq!(parse_bnf(&text, Some(symbols)).rules, bnf.rules, "{text}");
            }
            reinterpreted_count += 1;
        }
    }
    assert!(
        round_trip_count > scale_to_run(300) && reinterpreted_count * 4 < round_trip_count,
        "{round_trip_count} {reinterpreted_count}"
    );
}

#[derive(Clone, Copy)]
struct EbnfDialect {
    arrow: &'static str,
    concatenation: &'static str,
    end: &'static str,
    comment: &'static str,
    has_suffixes: bool,
}

const WIRTH: EbnfDialect =
    EbnfDialect { arrow: "=", concatenation: " ", end: " .", comment: "", has_suffixes: false };
const ISO: EbnfDialect =
    EbnfDialect { arrow: "=", concatenation: ", ", end: ";", comment: "(* a rule *)\n", has_suffixes: false };
const W3C: EbnfDialect =
    EbnfDialect { arrow: "::=", concatenation: " ", end: "", comment: "/* a rule */\n", has_suffixes: true };

impl EbnfDialect {
    fn format_alternatives(self, alternatives: &[Vec<Term>]) -> String {
        let sequence = |terms: &Vec<Term>| {
            if terms.is_empty() {
                return "\"\"".into();
            }
            terms.iter().map(|term| self.format_term(term)).collect::<Vec<_>>().join(self.concatenation)
        };
        alternatives.iter().map(sequence).collect::<Vec<_>>().join(" | ")
    }

    fn format_quantified(self, inner: &str, [open, close, suffix]: [&str; 3]) -> String {
        if self.has_suffixes { format!("({inner}){suffix}") } else { format!("{open} {inner} {close}") }
    }

    fn format_term(self, term: &Term) -> String {
        let optional = ["[", "]", "?"];
        let repeated = ["{", "}", "*"];
        let concatenation = self.concatenation;
        match term {
            Term::Token(token) => format!("\"{token}\""),
            Term::Rule(rule) => format!("rule{rule}"),
            Term::Greedy(inner) | Term::Lazy(inner) => self.format_term(inner),
            Term::Group(alternatives) => format!("( {} )", self.format_alternatives(alternatives)),
            Term::Optional(item) => self.format_quantified(&self.format_term(item), optional),
            Term::Repeat { item, separator, at_least_one, trailing } => {
                let item = self.format_term(item);
                let separator = separator.map(|token| format!("'{token}'"));
                let next =
                    separator.iter().map(|token| format!("{token}{concatenation}")).collect::<String>()
                        + &item;
                let last = separator
                    .filter(|_| *trailing)
                    .map(|token| concatenation.to_owned() + &self.format_quantified(&token, optional));
                let list = format!(
                    "{item}{concatenation}{}{}",
                    self.format_quantified(&next, repeated),
                    last.unwrap_or_default()
                );
                if *at_least_one { list } else { self.format_quantified(&list, optional) }
            }
        }
    }
}

#[test]
fn ebnf_round_trip_preserves_the_language() {
    let mut comparison_count = 0;
    for (mut rng, random_grammar) in generate_grammars(2000, Features::Ebnf) {
        let dialect = pick(&mut rng, &[WIRTH, ISO, W3C]);
        let rule = |(index, rule): (usize, &Vec<Vec<Term>>)| {
            format!(
                "{}rule{index} {} {}{}\n",
                dialect.comment,
                dialect.arrow,
                dialect.format_alternatives(rule),
                dialect.end
            )
        };
        let text: String = random_grammar.rules.iter().enumerate().map(rule).collect();
        let grammars = [random_grammar.to_bnf(), parse_bnf(&text, None)];
        for input in grammars[0].generate_inputs(&mut rng, 6) {
            let tokens: Vec<char> = input.chars().filter(|&character| character != ' ').collect();
            assert_eq!(
                Chart::new(&grammars[1], &tokens).find_error(),
                Chart::new(&grammars[0], &tokens).find_error(),
                "{input:?}\n{text}"
            );
            comparison_count += 1;
        }
    }
    assert!(comparison_count > scale_to_run(1000), "{comparison_count}");
}

#[test]
fn character_range_expands_in_any_position() {
    let expand_range = |text: &str| {
        let to_character = |symbols: &Vec<Symbol>| match symbols[..] {
            [Symbol::Token(only)] => only,
            [] => 'ε',
            _ => panic!("{text}"),
        };
        parse_bnf(text, None).rules[0].iter().map(to_character).collect::<String>()
    };
    for range in ["0-7", "0..7", "0 … 7", "0 | … | 7", "0 … | 7", "0 | … 7", "0 | 1 | ... | 7"] {
        for (before, after, expected) in [
            ("", "", "01234567"),
            ("x | ", "", "x01234567"),
            ("", " | x", "01234567x"),
            ("\n  | ", "", "ε01234567"),
        ] {
            let text = format!("D -> {before}{range}{after}\n");
            assert_eq!(expand_range(&text), expected, "{text}");
        }
    }
}

#[test]
fn notes_distinguish_split_words_from_single_tokens() {
    for (text, expected) in [
        ("S → (S)S | ε", &["`(S)S` is read as several symbols"][..]),
        ("E -> E+E | id", &["`E+E` is read as several symbols"]),
        ("S -> S+Sum | a", &["`Sum` is read as one token", "`S+Sum` is read as several symbols"]),
        ("N -> 0-9 N | ε", &["`0-9` is read as one token"]),
        ("N -> 0-9", &["this is read as all the characters in the range"]),
    ] {
        let loaded = LoadedGrammar::new("typed", text, Format::Bnf);
        assert_eq!(
            loaded.source.diagnostics.iter().map(|diagnostic| &diagnostic.message).collect::<Vec<_>>(),
            expected
        );
    }
}

//! `rewrite` and `import` preserve the language, and `generate` produces only its sentences.

use crate::earley::Chart;
use crate::parse_tables::load_if_valid;
use crate::random_grammar::{BnfGrammar, Features, RandomGrammar, Symbol};
use crate::{run_on_grammar, scale_to_run, seeded_rngs};
use grammar_cli::formats::{Format, LoadedGrammar};
use grammar_core::analysis::{GrammarSets, compute_left_corners};
use grammar_core::grammar::{self, Grammar};
use grammar_core::util::graph;

fn load_grammar(text: &str, format: Format) -> Grammar {
    LoadedGrammar::new("result", text, format).grammar.unwrap_or_else(|| panic!("cannot read\n{text}"))
}

fn to_bnf(grammar: &Grammar) -> BnfGrammar {
    let symbol = |symbol_ref: &grammar::SymbolRef| match symbol_ref.symbol {
        grammar::Symbol::Token(token) => {
            Symbol::Token(grammar[token].literal.as_ref().unwrap().chars().next().unwrap())
        }
        grammar::Symbol::Rule(rule) => Symbol::Rule(rule.0),
    };
    let rule = |rule| {
        grammar.bnf.alternatives(rule).map(|production| production.rhs.iter().map(symbol).collect()).collect()
    };
    BnfGrammar { rules: grammar.bnf.rule_ids().map(rule).collect(), named_rule_count: 0 }
}

fn is_accepted(grammar: &BnfGrammar, input: &str) -> bool {
    Chart::new(grammar, &input.chars().filter(|&c| c != ' ').collect::<Vec<_>>()).find_error().is_none()
}

/// Prints `bnf` as a yacc file if `is_yacc`, and otherwise as BNF.
fn format_grammar(bnf: &BnfGrammar, is_yacc: bool) -> String {
    let symbol = |symbol: &Symbol| match symbol {
        Symbol::Token(token) => format!(" '{token}'"),
        Symbol::Rule(rule) => format!(" r{rule}"),
    };
    let body = |rule: &Vec<Vec<Symbol>>| {
        rule.iter()
            .map(|symbols| symbols.iter().map(symbol).collect::<String>())
            .collect::<Vec<_>>()
            .join(" |")
    };
    let rules = bnf
        .rules
        .iter()
        .enumerate()
        .map(|(index, rule)| format!("r{index} {}{}\n", if is_yacc { ":" } else { "->" }, body(rule)));
    is_yacc.then(|| "%%\n".into()).into_iter().chain(rules).collect()
}

#[test]
fn rewrite_preserves_the_language_and_removes_left_recursion_and_common_prefixes() {
    let mut accepted_count = 0;
    for (case, mut rng) in seeded_rngs(450).enumerate() {
        let (format, extension) =
            [(Format::Bnf, "bnf"), (Format::Yacc, "y"), (Format::Native, "grammar")][case % 3];
        let random_grammar = RandomGrammar::random(
            &mut rng,
            if format == Format::Native { Features::Ebnf } else { Features::Bnf },
        );
        let (Some(loaded), before) = (load_if_valid(&random_grammar), random_grammar.to_bnf()) else {
            continue;
        };
        let text = if format == Format::Native {
            loaded.file().text.to_string()
        } else {
            format_grammar(&before, format == Format::Yacc)
        };
        let output = run_on_grammar("rewrite", extension, &text, &[]);
        assert_eq!(output.status, 0, "{text}");
        let result = output.stdout;
        let grammar = load_grammar(&result, format);
        assert!(
            graph::find_cyclic_nodes(&compute_left_corners(&grammar.bnf, &GrammarSets::new(&grammar.bnf)))
                .is_empty(),
            "{text}\n{result}"
        );
        let after = to_bnf(&grammar);
        for alternatives in &after.rules {
            let first_symbols: std::collections::BTreeSet<_> =
                alternatives.iter().map(|symbols| symbols.first()).collect();
            assert_eq!(first_symbols.len(), alternatives.len(), "{text}\n{result}");
        }
        for input in [before.generate_inputs(&mut rng, 4), after.generate_inputs(&mut rng, 4)]
            .concat()
            .iter()
            .filter(|input| input.len() < 16 && after.rules.len() < 60)
        {
            assert_eq!(
                is_accepted(&before, input),
                is_accepted(&after, input),
                "{input:?}\n{text}\n{result}"
            );
            accepted_count += usize::from(is_accepted(&before, input));
        }
    }
    assert!(accepted_count > scale_to_run(500), "{accepted_count}");
}

#[test]
fn import_preserves_the_productions() {
    for (case, mut rng) in seeded_rngs(100).enumerate() {
        let random_grammar = RandomGrammar::random(&mut rng, Features::Bnf);
        if load_if_valid(&random_grammar).is_some() {
            let result = run_on_grammar(
                "import",
                ["bnf", "y"][case % 2],
                &format_grammar(&random_grammar.to_bnf(), case % 2 == 1),
                &[],
            )
            .stdout;
            assert_eq!(
                to_bnf(&load_grammar(&result, Format::Native)).rules,
                random_grammar.to_bnf().rules,
                "{result}"
            );
        }
    }
}

#[test]
fn generated_sentences_parse_and_use_every_alternative() {
    let mut grammar_count = 0;
    for mut rng in seeded_rngs(300) {
        let random_grammar = RandomGrammar::random(&mut rng, Features::Bnf);
        let text = format_grammar(&random_grammar.to_bnf(), false);
        if run_on_grammar("check", "bnf", &text, &[]).status != 0 {
            continue;
        }
        let grammar = load_grammar(&text, Format::Bnf);
        let input = tempfile::NamedTempFile::new().unwrap();
        let mut used = std::collections::BTreeSet::new();
        for sentence in run_on_grammar("generate", "bnf", &text, &[]).stdout.lines() {
            std::fs::write(&input, sentence).unwrap();
            let output = run_on_grammar("parse", "bnf", &text, &[input.path().to_str().unwrap(), "--json"]);
            assert_eq!(output.status, 0, "{sentence:?}\n{text}");
            let parse = output.json();
            used.extend(
                parse["derivation"].as_array().unwrap().iter().map(|number| number.as_u64().unwrap()),
            );
        }
        let reachable = grammar.bnf.find_reachable_rules();
        assert_eq!(
            used.len(),
            grammar.bnf.productions.iter().filter(|production| reachable.contains(production.rule.0)).count(),
            "{text}"
        );
        grammar_count += 1;
    }
    assert!(grammar_count > scale_to_run(50), "{grammar_count}");
}

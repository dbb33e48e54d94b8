//! Random `#[ast]` grammars, whose traits and visitors run on the deepest inputs on a small stack.

use crate::parse_tables::{build_interpreters, load_if_valid};
use crate::random_grammar::{BnfGrammar, Features, RandomGrammar, Symbol, Term, format_term};
use crate::{candidate_rngs, read_env_setting};
use fastrand::Rng;
use std::collections::BTreeSet;

/// Keeps only the first alternative of each group in `term`, because different rules have different types.
fn remove_choices(term: &mut Term) {
    match term {
        Term::Token(_) | Term::Rule(_) => {}
        Term::Group(alternatives) => {
            alternatives.truncate(1);
            alternatives.iter_mut().flatten().for_each(remove_choices);
        }
        Term::Optional(item) | Term::Repeat { item, .. } | Term::Greedy(item) | Term::Lazy(item) => {
            remove_choices(item)
        }
    }
}

/// Returns the rules of `grammar` without types and actions.
fn format_rules(grammar: &RandomGrammar) -> String {
    let mut source = String::new();
    for (rule, alternatives) in grammar.rules.iter().enumerate() {
        let format_alternative = |(index, terms): (usize, &Vec<Term>)| {
            let terms: Vec<String> = terms.iter().map(|term| format_term(term, "")).collect();
            let symbols = if terms.is_empty() { "()".into() } else { terms.join(" ") };
            if alternatives.len() == 1 { symbols } else { format!("{symbols} => V{index}") }
        };
        let alternatives: Vec<String> = alternatives.iter().enumerate().map(format_alternative).collect();
        source +=
            &format!("{}rule r{rule} = {};\n", if rule == 0 { "pub " } else { "" }, alternatives.join(" | "));
    }
    source
}

/// Returns a sentence of `symbols`, given one for each rule that has one.
fn expand_symbols(symbols: &[Symbol], sentences: &[Option<String>]) -> Option<String> {
    let expand_symbol = |symbol: &Symbol| match *symbol {
        Symbol::Token(token) => Some(token.to_string()),
        Symbol::Rule(rule) => sentences[rule].clone(),
    };
    symbols.iter().map(expand_symbol).collect()
}

/// Returns a sentence for each productive rule.
fn find_sentences(bnf: &BnfGrammar) -> Vec<Option<String>> {
    let mut sentences = vec![None; bnf.rules.len()];
    for _ in &bnf.rules {
        for (rule, alternatives) in bnf.rules.iter().enumerate() {
            let expansions = alternatives.iter().filter_map(|symbols| expand_symbols(symbols, &sentences));
            sentences[rule] = expansions.min_by_key(String::len);
        }
    }
    sentences
}

/// Follows a random path from the start rule until a named rule repeats. Returns the five parts of the pumping
/// lemma, or `None` if the path ends first.
fn generate_pump(bnf: &BnfGrammar, sentences: &[Option<String>], rng: &mut Rng) -> Option<[String; 5]> {
    // Each rule on the path, with the text before and after the next one.
    let mut path: Vec<(usize, String, String)> = Vec::new();
    let mut rule = 0;
    for _ in 0..20 {
        if rule < bnf.named_rule_count
            && let Some(cycle_start) = path.iter().position(|step| step.0 == rule)
        {
            let (outer, cycle) = path.split_at(cycle_start);
            let [prefix, opening] = [outer, cycle].map(|steps| steps.iter().map(|step| &*step.1).collect());
            let [suffix, closing] =
                [outer, cycle].map(|steps| steps.iter().rev().map(|step| &*step.2).collect());
            return Some([prefix, opening, sentences[rule].clone()?, closing, suffix]);
        }
        let symbols = rng.choice(&bnf.rules[rule])?;
        let index = rng.choice(0..symbols.len())?;
        let Symbol::Rule(child) = symbols[index] else { return None };
        path.push((
            rule,
            expand_symbols(&symbols[..index], sentences)?,
            expand_symbols(&symbols[index + 1..], sentences)?,
        ));
        rule = child;
    }
    None
}

#[test]
#[ignore = "compiles dozens of parsers with rustc"]
fn deepest_values_do_not_overflow_the_stack() {
    let mut program = include_str!("included/depth_checks.rs").to_owned();
    let mut checks = String::new();
    let mut remaining_count = 12 * read_env_setting("ROUNDS", 1);
    for (case, mut rng) in candidate_rngs(20_000).enumerate() {
        let mut grammar = RandomGrammar::random(&mut rng, Features::Ebnf);
        grammar.rules.iter_mut().flatten().flatten().for_each(remove_choices);
        let bnf = grammar.to_bnf();
        let sentences = find_sentences(&bnf);
        let pumps: BTreeSet<[String; 5]> =
            (0..200).filter_map(|_| generate_pump(&bnf, &sentences, &mut rng)).collect();
        if pumps.len() < 2 {
            continue;
        }
        let interpreters =
            load_if_valid(&grammar).map(|loaded| build_interpreters(&loaded)).unwrap_or_default();
        let Some(algorithm) = interpreters.first().map(|first| first.0.name()) else { continue };
        let rules = format_rules(&grammar);
        let pumps = Vec::from_iter(pumps.into_iter().take(6));
        program += &format!(
            "synchset::grammar! {{ #[parser({algorithm})] #[allow(unused, suspicious)]
            #[ast(owned, derive(Eq, Hash, PartialOrd, Ord, serde::Serialize, serde::Deserialize))] mod g{case};\n{rules} }}\n"
        );
        checks += &format!(
            "check_deep_values({rules:?}, &{pumps:?}, |text| g{case}::parse_r0(text), |value| {{
                g{case}::ast::walk_r0(&mut (), value);
                g{case}::ast::walk_r0_mut(&mut (), value);
                assert!(g{case}::ast::AnyNode::from(&*value).descendants().count() > 63);
            }});\n"
        );
        remaining_count -= 1;
        if remaining_count == 0 {
            break;
        }
    }
    assert_eq!(remaining_count, 0);
    crate::compile_and_run("deep_values", &program, &checks);
}

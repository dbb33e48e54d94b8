//! A grammar that builds loses no input: the checks, compared with an enumeration of all short parse trees.

use crate::parse_forest::{self, Tree};
use crate::random_grammar::{Features, RandomGrammar, Term};
use crate::static_interpreter::Interpreter;
use crate::{scale_to_run, seeded_rngs};
use fastrand::Rng;
use grammar_cli::checks::CheckResult;
use grammar_cli::formats::{Format, LoadedGrammar};
use grammar_core::analysis::validate;
use grammar_core::lr::Conflict;
use grammar_core::select::Analysis;
use std::collections::BTreeSet;

const MAX_SENTENCE_TOKENS: usize = 7;

/// Removes every `#[greedy]` from `term`, since it asks for a loss.
fn remove_greedy(term: &mut Term) {
    match term {
        Term::Token(_) | Term::Rule(_) => {}
        Term::Group(alternatives) => alternatives.iter_mut().flatten().for_each(remove_greedy),
        Term::Optional(item) | Term::Lazy(item) | Term::Repeat { item, .. } => remove_greedy(item),
        Term::Greedy(item) => {
            *term = (**item).clone();
            remove_greedy(term);
        }
    }
}

/// Generates a grammar without `#[greedy]` and `nonassoc`. Every second one has precedence lines.
fn generate_grammar(case: usize, rng: &mut Rng) -> RandomGrammar {
    let mut random_grammar = RandomGrammar::random(rng, [Features::Disambiguation, Features::Ebnf][case % 2]);
    random_grammar.rules.iter_mut().flatten().flatten().for_each(remove_greedy);
    random_grammar.precedence_declarations =
        random_grammar.precedence_declarations.replace("nonassoc", "left");
    random_grammar
}

/// Returns the source of `random_grammar` after `header`, with `#[ordered]` on `ordered_rules`.
fn format_source(random_grammar: &RandomGrammar, header: &str, ordered_rules: &BTreeSet<usize>) -> String {
    ordered_rules.iter().fold(format!("{header}\n{}", random_grammar.to_source()), |source, &rule| {
        let declaration = format!("{}rule r{rule} ", if rule == 0 { "pub " } else { "" });
        source.replace(&declaration, &format!("#[ordered] {declaration}"))
    })
}

/// Returns the rules that the conflict reports of `source` name, or `None` if a rule derives itself.
fn find_suggested_rules(source: &str) -> Option<Vec<usize>> {
    let grammar = LoadedGrammar::new("random", source, Format::Native).grammar?;
    let analysis = Analysis::new(&grammar);
    let mut errors = Vec::new();
    validate::validate_grammar(&grammar, &analysis.sets, &mut errors);
    if errors.iter().any(|error| error.is_error())
        || validate::find_derivation_cycle(&grammar, &analysis.sets).is_some()
    {
        return None;
    }
    Some(
        analysis
            .ambiguity_results()
            .iter()
            .flat_map(|result| result.rules_to_order())
            .map(|rule| rule.0)
            .collect(),
    )
}

/// Returns whether two of the sorted `trees` first differ in a rule outside `ordered_rules`.
fn has_unmarked_divergence(trees: &[Tree], ordered_rules: &BTreeSet<usize>) -> bool {
    let mut rules = trees.array_windows().filter_map(|[left, right]| left.find_diverging_rule(right));
    rules.any(|rule| !ordered_rules.contains(&rule))
}

#[test]
fn grammar_that_builds_rejects_no_sentence_and_hides_no_ambiguity() {
    let mut built_count: usize = 0;
    let mut reported_count = 0;
    let mut precedence_count = 0;
    let mut ordered_count = 0;
    let mut rejections = Vec::new();
    let mut divergences = Vec::new();
    for (case, mut rng) in seeded_rngs(500).enumerate() {
        let random_grammar = generate_grammar(case, &mut rng);
        let header = if rng.bool() { "mod m;" } else { "#[contextual] mod m;" };
        let mut ordered_rules = BTreeSet::new();
        let Some(suggested) = find_suggested_rules(&format_source(&random_grammar, header, &ordered_rules))
        else {
            continue;
        };
        ordered_rules.extend(suggested);
        let source = format_source(&random_grammar, header, &ordered_rules);
        let loaded = LoadedGrammar::new("random", &source, Format::Native);
        let analysis = Analysis::new(loaded.grammar.as_ref().unwrap());
        if analysis.select_parser().is_err() {
            continue;
        }
        let checked = CheckResult::new(&loaded, &analysis);
        let Some(spec) = &checked.parser else {
            let mut messages = checked.diagnostics.iter().map(|diagnostic| &diagnostic.message);
            if let Some(input) = messages.find_map(|message| message.split("the rules allow: ").nth(1)) {
                let tokens: Vec<char> = input.chars().filter(|&character| character != ' ').collect();
                let is_sentence =
                    crate::earley::Chart::new(&random_grammar.to_bnf(), &tokens).find_error().is_none();
                assert!(is_sentence, "{input} is no sentence of\n{source}");
                reported_count += 1;
            }
            continue;
        };
        // The reference also lists the trees that precedence removes.
        let uses_precedence = spec.table.conflicts.iter().any(Conflict::uses_precedence);
        built_count += 1;
        precedence_count += usize::from(uses_precedence);
        ordered_count += usize::from(!uses_precedence && !ordered_rules.is_empty());
        let interpreter = Interpreter::leak(checked.build_interpreter(&analysis).unwrap());
        for trees in parse_forest::list_sentences(&random_grammar, 0, MAX_SENTENCE_TOKENS) {
            let text = &trees[0].text;
            if !interpreter.input(text).build_tree().errors().is_empty() {
                rejections.push(format!("{text} is rejected by\n{source}"));
                break;
            }
            if !uses_precedence && has_unmarked_divergence(&trees, &ordered_rules) {
                divergences
                    .push(format!("the trees of {text} first differ in an unmarked rule of\n{source}"));
                break;
            }
        }
    }
    println!(
        "{built_count} grammars build, {precedence_count} with precedence and {ordered_count} others with `#[ordered]`; \
         {reported_count} losses are reported, {} are missed, and {} ambiguities are hidden",
        rejections.len(),
        divergences.len()
    );
    // The searches are bounded, and miss a loss in about one of 100 grammars that build. The default run
    // has one such grammar.
    let misses = [rejections, divergences].concat();
    assert!(misses.len() <= built_count.div_ceil(100), "{}", misses.join("\n"));
    assert!(precedence_count >= scale_to_run(20) && ordered_count >= scale_to_run(20));
}

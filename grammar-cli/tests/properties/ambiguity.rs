//! The conservative ambiguity test, compared with an enumeration of all short parse trees.

use crate::parse_tables::load_if_valid;
use crate::random_grammar::{Features, RandomGrammar, Term};
use crate::{parse_forest, pick, scale_to_run, seeded_rngs};
use fastrand::Rng;
use grammar_core::ambiguity;
use grammar_core::ambiguity::PairSelection;
use grammar_core::ambiguity::{Ambiguity, AmbiguityResult, PrecisionSchedule};
use grammar_core::analysis::validate;
use grammar_core::grammar::{Algorithm, END, Grammar, RuleId, Symbol, TokenId};
use grammar_core::lr::{Action, StateId};
use grammar_core::parser_spec::ParserSpec;
use grammar_core::select::Analysis;

const MAX_SENTENCE_TOKENS: usize = 20;

/// Generates a grammar with a mutated copy of its rules, where only the final token distinguishes the two.
/// Uniformly random grammars are seldom unambiguous without being LR(1).
fn generate_with_mutated_copy(rng: &mut Rng, features: Features) -> RandomGrammar {
    fn offset_rule_indices(term: &mut Term, offset: usize) {
        match term {
            Term::Token(_) => {}
            Term::Rule(rule) => *rule += offset,
            Term::Group(alternatives) => {
                alternatives.iter_mut().flatten().for_each(|term| offset_rule_indices(term, offset))
            }
            Term::Optional(item) | Term::Greedy(item) | Term::Lazy(item) | Term::Repeat { item, .. } => {
                offset_rule_indices(item, offset)
            }
        }
    }
    let mut random_grammar = RandomGrammar::random(rng, features);
    let count = random_grammar.rules.len();
    let mut copy = random_grammar.rules.clone();
    random_grammar.rules.iter_mut().flatten().flatten().for_each(|term| offset_rule_indices(term, 1));
    for terms in copy.iter_mut().flatten() {
        terms
            .iter_mut()
            .for_each(|term| offset_rule_indices(term, if rng.usize(..6) == 0 { 1 } else { 1 + count }));
        if rng.usize(..4) == 0 {
            terms.reverse();
        }
    }
    let start =
        [1, 1 + count].map(|rule| vec![Term::Rule(rule), Term::Token(pick(rng, &['(', ')', ',', '+', '*']))]);
    random_grammar.rules = [vec![start.to_vec()], random_grammar.rules, copy].concat();
    random_grammar
}

/// Returns the grammars of `generate` that are not LR(1) and in which no rule derives itself.
fn generate_non_lr1(
    count: u64,
    generate: impl Fn(usize, &mut Rng) -> RandomGrammar,
) -> impl Iterator<Item = (RandomGrammar, Grammar, Rng)> {
    seeded_rngs(count).enumerate().filter_map(move |(case, mut rng)| {
        let random_grammar = generate(case, &mut rng);
        let grammar = load_if_valid(&random_grammar)?.grammar?;
        let analysis = Analysis::new(&grammar);
        let is_selected = validate::find_derivation_cycle(&grammar, &analysis.sets).is_none()
            && !analysis.is_in_class(Algorithm::Lr1);
        is_selected.then_some((random_grammar, grammar, rng))
    })
}

fn generate_bnf_or_ebnf(case: usize, rng: &mut Rng) -> RandomGrammar {
    [RandomGrammar::random, generate_with_mutated_copy][case / 2 % 2](
        rng,
        [Features::Bnf, Features::Ebnf][case % 2],
    )
}

#[test]
fn ambiguous_grammars_are_rejected() {
    let mut ambiguous_count = 0;
    for (random_grammar, grammar, mut rng) in generate_non_lr1(400, generate_bnf_or_ebnf) {
        if let Some(trees) = parse_forest::find_ambiguities(&random_grammar, 0, MAX_SENTENCE_TOKENS).next() {
            // The first search nearly always finds the ambiguity, so the other searches are also run alone.
            let analysis = Analysis::new(&grammar);
            let context = analysis.glr_context().unwrap();
            let depth = [rng.usize(..3)];
            let conflicts =
                context.group_conflicts(&context.table.unresolved_conflicts(), PairSelection::All);
            let is_proved = |schedule| {
                ambiguity::test_ambiguity(&context, conflicts.clone(), &schedule)
                    .iter()
                    .all(AmbiguityResult::is_unambiguous)
            };
            let is_accepted = analysis.is_in_class(Algorithm::Glr)
                || is_proved(PrecisionSchedule { stack_depths: &[1], call_depths: &[] })
                || is_proved(PrecisionSchedule { stack_depths: &[], call_depths: &depth });
            assert!(!is_accepted, "{} has two trees in\n{}", trees[0].text, random_grammar.to_source());
            ambiguous_count += 1;
        }
    }
    assert!(ambiguous_count > scale_to_run(50), "{ambiguous_count}");
}

#[test]
fn nine_in_ten_unambiguous_grammars_are_proved() {
    // For each generator: the number of grammars, of those proved unambiguous, and of those proved ambiguous.
    let mut counts = [[0; 3]; 2];
    for (kind, generate) in [RandomGrammar::random, generate_with_mutated_copy].into_iter().enumerate() {
        let generate = |case: usize, rng: &mut Rng| generate(rng, [Features::Bnf, Features::Ebnf][case % 2]);
        for (random_grammar, grammar, _) in generate_non_lr1(600, generate) {
            if parse_forest::find_ambiguities(&random_grammar, 0, MAX_SENTENCE_TOKENS).next().is_some() {
                continue;
            }
            let analysis = Analysis::new(&grammar);
            let is_refuted = analysis
                .ambiguity_results()
                .iter()
                .any(|result| matches!(result.ambiguity, Ambiguity::Ambiguous(_)));
            counts[kind][0] += 1;
            counts[kind][1] += usize::from(analysis.is_in_class(Algorithm::Glr));
            counts[kind][2] += usize::from(is_refuted);
        }
    }
    println!(
        "[grammars, proved unambiguous, proved ambiguous]: {:?} random, {:?} with a mutated copy",
        counts[0], counts[1]
    );
    let [all, proved] = [0, 1].map(|column| counts[0][column] + counts[1][column]);
    assert!(all > scale_to_run(30) && 10 * proved >= 9 * all, "{counts:?}");
}

/// Returns the number of action sequences with which the table accepts `tokens` from `stack`.
fn count_parses(spec: &ParserSpec<'_>, stack: &[StateId], tokens: &[TokenId]) -> usize {
    let augmented = &spec.lr.augmented;
    let automaton = &spec.table.automaton;
    let count_after = |action: Action| match action {
        Action::Shift(next) => count_parses(spec, &[stack, &[next]].concat(), &tokens[1..]),
        Action::Reduce(id) if augmented.bnf.start_rules.contains(&augmented.bnf[id].rule) => 1,
        Action::Reduce(id) => {
            let remaining_stack = &stack[..stack.len() - augmented.bnf[id].rhs.len()];
            let next = automaton[remaining_stack[remaining_stack.len() - 1]]
                .target(augmented.items.column(Symbol::Rule(augmented.bnf[id].rule)));
            count_parses(spec, &[remaining_stack, &[next.unwrap()]].concat(), tokens)
        }
        Action::Error => 0,
    };
    // Empty reductions can grow the stack without bound.
    if stack.len() > 18 {
        0
    } else {
        spec.table.actions(stack[stack.len() - 1], tokens[0]).into_iter().map(count_after).sum()
    }
}

#[test]
fn resolved_tables_are_unambiguous_from_every_start_rule() {
    let mut resolved_count = 0;
    let generate = |case: usize, rng: &mut Rng| {
        [RandomGrammar::random, generate_with_mutated_copy][case % 2](rng, Features::Disambiguation)
    };
    for (random_grammar, mut grammar, mut rng) in generate_non_lr1(200, generate) {
        let other = rng.usize(..random_grammar.rules.len());
        if other > 0 {
            grammar.bnf.start_rules.push(RuleId(other));
        }
        let analysis = Analysis::new(&grammar);
        let Ok(spec) = analysis.build_parser(Algorithm::Glr) else { continue };
        let token = |text: char| {
            TokenId(grammar.tokens.iter().position(|token| token.literal == Some(text.into())).unwrap())
        };
        for (entry, start) in grammar.bnf.start_rules.iter().enumerate() {
            for text in parse_forest::find_ambiguities(&random_grammar, start.0, 7)
                .map(|mut trees| trees.swap_remove(0).text)
            {
                let tokens: Vec<TokenId> = text.chars().map(token).chain([END]).collect();
                assert!(
                    count_parses(&spec, &[StateId(entry)], &tokens) <= 1,
                    "{text} from r{} in\n{}",
                    start.0,
                    random_grammar.to_source()
                );
                resolved_count += 1;
            }
        }
    }
    assert!(resolved_count > scale_to_run(50), "{resolved_count}");
}

#[test]
fn suggested_ordered_rules_suffice_and_are_where_trees_diverge() {
    let mut count = 0;
    let mut exact = 0;
    for (random_grammar, mut grammar, _) in
        generate_non_lr1(150, |_, rng| RandomGrammar::random(rng, Features::Ebnf).with_lazy_quantifiers(rng))
    {
        let findings = Analysis::new(&grammar).ambiguity_results().to_vec();
        if findings.iter().all(|result| result.is_unambiguous())
            || findings.iter().any(|result| result.group.has_operator)
        {
            continue;
        }
        let rules_to_order: Vec<RuleId> =
            findings.iter().flat_map(|result| result.rules_to_order()).collect();
        rules_to_order.iter().for_each(|rule| grammar.rules[rule.0].is_ordered = true);
        assert!(Analysis::new(&grammar).is_in_class(Algorithm::Glr), "{}", random_grammar.to_source());
        let sentences = parse_forest::find_ambiguities(&random_grammar, 0, 6).collect::<Vec<_>>();
        let mut diverging_rules = sentences
            .iter()
            .flat_map(|trees| trees.windows(2))
            .filter_map(|pair| pair[0].find_diverging_rule(&pair[1]));
        count += 1;
        exact += usize::from(diverging_rules.all(|rule| rules_to_order.contains(&RuleId(rule))));
    }
    println!("in {exact} of {count}, every pair of trees first differs in a rule that was named");
    assert!(count > scale_to_run(20) && 10 * exact >= 9 * count, "{exact} of {count}");
}

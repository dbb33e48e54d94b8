//! The invariants of the lossless tree, on grammars with inlined and empty rules.

use crate::random_grammar::{Features, RandomGrammar, Term};
use crate::static_interpreter::Interpreter;
use crate::{scale_to_run, seeded_rngs};
use fastrand::Rng;
use grammar_cli::formats::{Format, LoadedGrammar};
use grammar_core::analysis::validate;
use grammar_core::diagnostics::has_errors;
use grammar_core::grammar::Algorithm;
use grammar_core::lexer::Lexer;
use grammar_core::select::Analysis;
use synchset::{Kind, Tree};

/// The number of rules that `add_inlinable_rules` adds.
const INLINABLE_RULE_COUNT: usize = 4;

/// Adds rules without recursion, most of them nullable, and uses them in all earlier rules.
fn add_inlinable_rules(grammar: &mut RandomGrammar, rng: &mut Rng) {
    for token in "wxyz".chars() {
        let rule = Term::Rule(grammar.rules.len());
        for alternative in grammar.rules.iter_mut().flatten() {
            if rng.usize(..4) == 0 {
                let term = match rng.usize(..4) {
                    0 => Term::Group(vec![vec![rule.clone()]]),
                    1 => Term::Group(vec![vec![rule.clone(), rule.clone()]]),
                    _ => rule.clone(),
                };
                alternative.insert(rng.usize(..=alternative.len()), term);
            }
        }
        let token = Term::Token(token);
        grammar.rules.push(match rng.usize(..4) {
            0 => vec![vec![]],
            1 => vec![vec![token]],
            2 => vec![vec![Term::Optional(token.into())]],
            _ => vec![vec![token], vec![]],
        });
    }
}

/// Returns an LALR(1) interpreter for `source`, or `None` if it has errors or conflicts.
fn build_interpreter(source: &str) -> Option<Interpreter> {
    let loaded = LoadedGrammar::new("random", &format!("mod m;\n{source}"), Format::Native);
    let grammar = loaded.grammar.as_ref()?;
    let analysis = Analysis::new(grammar);
    let mut diagnostics = Vec::new();
    validate::validate_grammar(grammar, &analysis.sets, &mut diagnostics);
    if has_errors(&diagnostics) {
        return None;
    }
    let spec = analysis.build_parser(Algorithm::Lalr).ok()?;
    Some(Interpreter::new(&analysis, &Lexer::new(grammar, &mut Vec::new()), &spec).unwrap())
}

fn check_invariants(tree: &Tree, input: &str, context: &str) {
    assert_eq!(tree.root().text(), input, "{context}");
    for node in tree.root().descendants().filter(|node| matches!(node.kind(), Kind::Rule(_))) {
        let mut offset = node.span().start;
        for child in node.children() {
            assert_eq!((child.span().start, child.parent()), (offset, Some(node)), "{context}\n{tree:?}");
            offset = child.span().end;
        }
        assert_eq!(offset, node.span().end, "{context}\n{tree:?}");
        let mut outer_children = node.children().next().into_iter().chain(node.children().next_back());
        let has_outer_trivia = outer_children.any(|child| matches!(child.kind(), Kind::Skip(_)));
        assert!(!has_outer_trivia || node == tree.root(), "{context}\n{tree:?}");
    }
}

#[test]
fn inlining_preserves_the_tree_and_its_invariants() {
    let mut comparison_count = 0;
    for mut rng in seeded_rngs(4000) {
        let mut grammar = RandomGrammar::random(&mut rng, Features::Ebnf);
        add_inlinable_rules(&mut grammar, &mut rng);
        let plain_source = grammar.to_source().replace("#[recover(Shown(String::new()))] ", "");
        let mut source = plain_source.clone();
        for rule in
            (grammar.rules.len() - INLINABLE_RULE_COUNT..grammar.rules.len()).filter(|_| rng.u8(..4) > 0)
        {
            source = source.replace(&format!("rule r{rule} "), &format!("#[inline] rule r{rule} "));
        }
        let Some(inlined) = build_interpreter(&source) else { continue };
        let plain = build_interpreter(&plain_source);
        for input in grammar.to_bnf().generate_inputs(&mut rng, 8) {
            let context = format!("{input:?}\n{source}");
            let tree = inlined.input(&input).build_tree();
            check_invariants(&tree, &input, &context);
            if let Some(plain) = plain
                && tree.errors().is_empty()
            {
                let expected = plain.input(&input).build_tree();
                assert_eq!(format!("{tree:?}"), format!("{expected:?}"), "{context}");
                comparison_count += 1;
            }
        }
    }
    assert!(comparison_count > scale_to_run(1000), "{comparison_count}");
}

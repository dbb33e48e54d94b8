//! Checks that do not depend on the parsing algorithm: unproductive rules, derivation cycles, repetition
//! of nullable symbols, and unused symbols.

use super::{GrammarSets, ShortestSentences};
use crate::diagnostics::Diagnostic;
use crate::grammar::{Grammar, Rule, RuleId, RuleKind, Symbol};
use crate::util::{BitSet, graph};

/// Appends errors for unproductive rules and nullable repetitions, and warnings for unused symbols.
pub fn validate_grammar(grammar: &Grammar, sets: &GrammarSets, diagnostics: &mut Vec<Diagnostic>) {
    check_unproductive_rules(grammar, diagnostics);
    diagnostics
        .extend(grammar.rules.iter().filter_map(|rule| check_nullable_repetition(grammar, sets, rule)));
    check_unused_symbols(grammar, diagnostics);
}

/// Reports one error for each set of mutually recursive unproductive rules. A rule that is unproductive
/// only because it uses such a rule is not reported.
fn check_unproductive_rules(grammar: &Grammar, diagnostics: &mut Vec<Diagnostic>) {
    let shortest = ShortestSentences::new(&grammar.bnf);
    let is_unproductive = |rule: usize| shortest.production(RuleId(rule)).is_none();
    let mut dependencies = grammar.bnf.compute_dependencies();
    for (rule, used_rules) in dependencies.iter_mut().enumerate() {
        used_rules.retain(|&used| is_unproductive(rule) && is_unproductive(used));
    }
    let components = graph::compute_components(&dependencies).component_of;
    let mut reported_components = BitSet::new(dependencies.len());
    for rule in graph::find_cyclic_nodes(&dependencies).iter() {
        if grammar.is_named(RuleId(rule)) && reported_components.insert(components[rule]) {
            let cycle = graph::find_shortest_cycle(&dependencies, rule).unwrap_or_default();
            let message =
                format!("the rule `{}` is unproductive: it matches no input", grammar.bnf.names[rule]);
            let error = Diagnostic::error(grammar.rules[rule].span, message)
                .note(format!("each alternative uses an unproductive rule: {}", grammar.format_cycle(&cycle)))
                .help("add an alternative that ends the recursion");
            diagnostics.push(error);
        }
    }
}

/// Returns the rules of a derivation cycle `A ⇒+ A` among the reachable rules, if there is one. Such a
/// cycle gives some input infinitely many trees.
pub fn find_derivation_cycle(grammar: &Grammar, sets: &GrammarSets) -> Option<Vec<usize>> {
    let reachable = grammar.bnf.find_reachable_rules();
    // An edge leads from `A` to `B` if a production of `A` is `B` between nullable symbols.
    let mut unit_derivations = vec![Vec::new(); grammar.rules.len()];
    for production in &grammar.bnf.productions {
        if !reachable.contains(production.rule.0) {
            continue;
        }
        for (index, symbol_ref) in sets.leading_symbols(&production.rhs).iter().enumerate() {
            if let Symbol::Rule(rule) = symbol_ref.symbol
                && sets.is_sequence_nullable(&production.rhs[index + 1..])
            {
                unit_derivations[production.rule.0].push(rule.0);
            }
        }
    }
    let cyclic_rule = graph::find_cyclic_nodes(&unit_derivations).iter().next()?;
    graph::find_shortest_cycle(&unit_derivations, cyclic_rule)
}

/// Returns an error if `rule` is an option or repetition of a nullable item, unless separators determine
/// the number of items.
fn check_nullable_repetition(grammar: &Grammar, sets: &GrammarSets, rule: &Rule) -> Option<Diagnostic> {
    let (item, help) = match &rule.kind {
        RuleKind::Optional(item) => (item, "remove the `?`"),
        RuleKind::Repeat(repeat) => {
            if repeat.separator.is_none_or(|separator| sets.is_nullable(separator.symbol)) {
                (&repeat.item, "make each of its alternatives consume a token")
            } else if repeat.at_least_one && !repeat.trailing {
                return None;
            } else {
                (&repeat.item, "write the list with `+` and a single `%`")
            }
        }
        _ => return None,
    };
    if !sets.is_nullable(item.symbol) {
        return None;
    }
    let message = format!(
        "`{}` matches the empty string, so the number of its occurrences is ambiguous",
        grammar.format_symbol(item.symbol)
    );
    Some(Diagnostic::error(rule.span, message).help(help))
}

/// Warns of named rules that are unreachable, and of tokens that no production uses.
fn check_unused_symbols(grammar: &Grammar, diagnostics: &mut Vec<Diagnostic>) {
    let bnf = &grammar.bnf;
    let allowed_rules = bnf.rule_ids().filter(|&rule| grammar[rule].allow_unused);
    let roots = bnf.start_rules.iter().copied().chain(allowed_rules).map(|rule| rule.0);
    let reachable = graph::find_reachable(&bnf.compute_dependencies(), roots);
    for rule in grammar.named_rules().filter(|rule| !reachable.contains(rule.0)) {
        let message = format!("the rule `{}` is never used", bnf.names[rule.0]);
        diagnostics.push(Diagnostic::warning(grammar[rule].span, message));
    }

    let token_uses = bnf.symbol_refs().filter_map(|symbol_ref| symbol_ref.symbol.token());
    let used_tokens = BitSet::from_members(grammar.tokens.len(), token_uses.map(|token| token.0));
    for (index, token) in grammar.tokens.iter().enumerate().take(bnf.token_count) {
        if !used_tokens.contains(index) && !token.allow_unused {
            diagnostics.push(Diagnostic::warning(token.span, format!("the token `{token}` is never used")));
        }
    }
}

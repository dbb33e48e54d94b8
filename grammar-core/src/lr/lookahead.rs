//! Computes the SLR(1) or LALR(1) lookahead set of each reduction in an automaton.

use super::{AugmentedGrammar, Automaton, State, StateId};
use crate::grammar::{END, Production, ProductionId, RuleId, Symbol};
use crate::util::{BitSet, graph};

/// For each state, the lookahead set of each of its `State::reductions`.
pub type Lookaheads = Vec<Vec<BitSet>>;

/// Gives each reduction the FOLLOW set of its rule.
pub fn compute_slr_lookaheads(augmented: &AugmentedGrammar, automaton: &Automaton) -> Lookaheads {
    let follow_of =
        |&production: &ProductionId| augmented.sets.follow[augmented.bnf[production].rule.0].clone();
    automaton.states.iter().map(|state| state.reductions.iter().map(follow_of).collect()).collect()
}

/// A transition on a rule, which the paper calls a nonterminal transition.
struct Goto {
    source: StateId,
    rule: RuleId,
    target: StateId,
}

/// Computes lookaheads by DeRemer and Pennello, "Efficient computation of LALR(1) look-ahead sets". The
/// relations `reads`, `includes` and `lookback` are those of the paper.
pub fn compute_lalr_lookaheads(augmented: &AugmentedGrammar, automaton: &Automaton) -> Lookaheads {
    let AugmentedGrammar { bnf, sets, items } = augmented;
    let mut gotos = Vec::new();
    // For each state, the range of its transitions in `gotos`.
    let mut goto_ranges = Vec::new();
    for source in automaton.state_ids() {
        let start = gotos.len();
        gotos.extend(automaton[source].gotos(bnf.token_count).map(|(rule, target)| Goto {
            source,
            rule,
            target,
        }));
        goto_ranges.push(start..gotos.len());
    }
    // The gotos of a state are the last of its transitions, so the two are aligned at their ends.
    let goto_index = |state: StateId, transition_index: usize| {
        goto_ranges[state.0].end + transition_index - automaton[state].transitions.len()
    };

    // The set of a goto starts as its direct reads, then grows to its Read set and to its Follow set.
    let shifted_tokens = compute_shifted_tokens(augmented, automaton);
    let mut follows: Vec<BitSet> = gotos.iter().map(|goto| shifted_tokens[goto.target.0].clone()).collect();
    let mut lookaheads: Lookaheads =
        automaton.states.iter().map(|state| vec![sets.empty_token_set(); state.reductions.len()]).collect();
    for (start_state, start_rule) in automaton.state_ids().zip(&bnf.start_rules) {
        let production = bnf.rules[start_rule.0][0];
        let index = automaton[start_state].transition_index(items.column(bnf[production].rhs[0].symbol));
        follows[goto_index(start_state, index)].insert(END.0);
        let accepting = automaton[start_state].transitions[index].target;
        lookaheads[accepting.0][reduction_index(&automaton[accepting], production)].insert(END.0);
    }
    let reads: Vec<Vec<usize>> = gotos
        .iter()
        .map(|goto| {
            goto_ranges[goto.target.0].clone().filter(|&next| sets.nullable[gotos[next].rule.0]).collect()
        })
        .collect();
    graph::propagate_sets(&mut follows, &reads);

    let find_nullable_suffix = |production: &Production| {
        production.symbols().rposition(|symbol| !sets.is_nullable(symbol)).map_or(0, |last| last + 1)
    };
    let nullable_suffix_starts: Box<[usize]> = bnf.productions.iter().map(find_nullable_suffix).collect();
    let mut includes = vec![Vec::new(); gotos.len()];
    let mut lookbacks = Vec::new();
    for (index, goto) in gotos.iter().enumerate() {
        for &production in &bnf.rules[goto.rule.0] {
            let mut state = goto.source;
            for (dot, symbol_ref) in bnf[production].rhs.iter().enumerate() {
                let current = &automaton[state];
                let transition_index = current.transition_index(items.column(symbol_ref.symbol));
                if matches!(symbol_ref.symbol, Symbol::Rule(_))
                    && dot + 1 >= nullable_suffix_starts[production.0]
                {
                    includes[goto_index(state, transition_index)].push(index);
                }
                state = current.transitions[transition_index].target;
            }
            lookbacks.push((state, production, index));
        }
    }
    graph::propagate_sets(&mut follows, &includes);
    for (state, production, index) in lookbacks {
        lookaheads[state.0][reduction_index(&automaton[state], production)].union_with(&follows[index]);
    }
    lookaheads
}

/// Returns the index of `production` in `state.reductions`, which must contain it.
fn reduction_index(state: &State, production: ProductionId) -> usize {
    // Most states have one reduction, and the search is slow in the unoptimized macro.
    if state.reductions.len() == 1 {
        0
    } else {
        state.reductions.partition_point(|&other| other < production)
    }
}

/// Computes for each state the tokens on which it has a transition.
pub fn compute_shifted_tokens(augmented: &AugmentedGrammar, automaton: &Automaton) -> Vec<BitSet> {
    let token_count = augmented.bnf.token_count;
    let collect_tokens = |state: &State| {
        let mut tokens = BitSet::new(token_count);
        for transition in state.token_transitions(token_count) {
            tokens.insert(transition.column);
        }
        tokens
    };
    automaton.states.iter().map(collect_tokens).collect()
}

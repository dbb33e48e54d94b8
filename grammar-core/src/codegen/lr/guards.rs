//! Finds the reductions that must first verify the lookahead.

use crate::codegen::Generator;
use crate::grammar::{ProductionId, ProductionOrigin};
use crate::util::BitSet;

/// Returns the productions that end a list on a lookahead that is not shifted after that list in every state.
/// Such a lookahead may be an error, and recovery can continue the list only if it has not been reduced.
pub fn compute_guarded_productions(generator: &Generator<'_>) -> BitSet {
    let augmented = &generator.spec.lr.augmented;
    let table = generator.spec.table;
    let bnf = &augmented.bnf;
    let states = &table.automaton.states;
    let mut always_shifted: Vec<Option<BitSet>> = vec![None; bnf.rules.len()];
    for (rule, target) in states.iter().flat_map(|state| state.gotos(bnf.token_count)) {
        let shifted = &table[target].shifts;
        always_shifted[rule.0].get_or_insert_with(|| shifted.clone()).intersect_with(shifted);
    }
    let reductions =
        states.iter().zip(&table.rows).flat_map(|(state, row)| state.reductions.iter().zip(&row.lookaheads));
    let needs_guard = |(id, lookahead): &(&ProductionId, &BitSet)| {
        let is_safe = always_shifted[bnf[**id].rule.0]
            .as_ref()
            .is_some_and(|shifted| lookahead.difference(shifted).is_empty());
        matches!(bnf[**id].origin, ProductionOrigin::List(..)) && !is_safe
    };
    BitSet::from_members(bnf.productions.len(), reductions.filter(needs_guard).map(|(id, _)| id.0))
}

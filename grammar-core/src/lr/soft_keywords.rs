//! Finds the states in which one token of lookahead does not decide whether a soft keyword is the keyword
//! or its fallback token.

use super::{Action, AugmentedGrammar, LrTable, StateId};
use crate::grammar::{Grammar, RuleId, TokenId};

/// A state in which a soft keyword and its fallback token are both valid, with different actions.
#[derive(Clone, Copy)]
pub struct SoftKeywordConflict {
    pub state: StateId,
    pub keyword: TokenId,
    pub fallback_token: TokenId,
}

/// Returns for each soft keyword that has a conflict the one in the lowest state.
pub fn find_first_conflicts(
    grammar: &Grammar,
    augmented: &AugmentedGrammar,
    table: &LrTable,
) -> Vec<SoftKeywordConflict> {
    let tokens = (0..grammar.bnf.token_count).map(TokenId);
    tokens.filter_map(|keyword| find_conflicts_of(grammar, augmented, table, keyword).next()).collect()
}

/// Returns the conflicts of all soft keywords, ordered by keyword and state.
pub fn find_all_conflicts(
    grammar: &Grammar,
    augmented: &AugmentedGrammar,
    table: &LrTable,
) -> Vec<SoftKeywordConflict> {
    let tokens = (0..grammar.bnf.token_count).map(TokenId);
    tokens.flat_map(|keyword| find_conflicts_of(grammar, augmented, table, keyword)).collect()
}

/// Returns the conflicts of `keyword`. There are none unless both of its interpretations are parsed.
fn find_conflicts_of(
    grammar: &Grammar,
    augmented: &AugmentedGrammar,
    table: &LrTable,
    keyword: TokenId,
) -> impl Iterator<Item = SoftKeywordConflict> {
    let token = &grammar[keyword];
    let fallback_token = if token.has_both_interpretations { token.fallback_token } else { None };
    fallback_token.into_iter().flat_map(move |fallback_token| {
        let has_conflict = move |&state: &StateId| {
            table[state].has_action(keyword)
                && table[state].has_action(fallback_token)
                && !have_equivalent_actions(augmented, table, state, [keyword, fallback_token])
        };
        let states = table.automaton.state_ids().filter(has_conflict);
        states.map(move |state| SoftKeywordConflict { state, keyword, fallback_token })
    })
}

/// Returns true if `state` need not distinguish the two `tokens`. Either both cause the same reduction, and
/// a later state decides, or each is a complete alternative of the same rule.
fn have_equivalent_actions(
    augmented: &AugmentedGrammar,
    table: &LrTable,
    state: StateId,
    tokens: [TokenId; 2],
) -> bool {
    // Returns the rule `A` if the only item of `target` is `A = token •`.
    let find_unit_rule = |target: StateId| -> Option<RuleId> {
        let &[item] = table.automaton[target].kernel.as_slice() else { return None };
        let production = augmented.production(item);
        (production.rhs.len() == 1).then_some(production.rule)
    };
    let [left, right] = tokens.map(|token| table.actions(state, token));
    match (left.as_slice(), right.as_slice()) {
        ([Action::Reduce(left)], [Action::Reduce(right)]) => left == right,
        (&[Action::Shift(left)], &[Action::Shift(right)]) => {
            find_unit_rule(left).is_some_and(|rule| find_unit_rule(right) == Some(rule))
        }
        _ => false,
    }
}

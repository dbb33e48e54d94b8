//! Groups the unresolved conflicts of a table by their cause. Each group gets one report.

use super::context::ConflictContext;
use crate::diagnostics::SpanId;
use crate::grammar::{Grammar, Production, ProductionId, RuleId, RuleKind, Symbol, TokenId};
use crate::lr::{Action, Conflict, ItemId, StateId};
use crate::util::BitSet;
use std::collections::BTreeMap;

/// One side of a conflict: an action, and the item that calls for it.
#[derive(Clone, Copy)]
pub struct ConflictAction {
    pub item: ItemId,
    pub action: Action,
}

/// The key by which conflicts are grouped.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum ConflictCause {
    /// All shift/reduce conflicts between the operators of this rule.
    Operators(RuleId),
    /// The other shift/reduce conflicts that reduce the alternative at this span.
    ShiftReduce(SpanId),
    /// The reduce/reduce conflicts between the alternatives at these spans.
    ReduceReduce(SpanId, SpanId),
}

/// Two actions of one state, and the lookahead tokens on which they conflict.
#[derive(Clone)]
pub struct ActionPair {
    pub state: StateId,
    pub reduction: ProductionId,
    /// `None` if the other action is the shift.
    pub other_reduction: Option<ProductionId>,
    pub tokens: BitSet,
}

/// The conflicts that have one cause.
#[derive(Clone)]
pub struct ConflictGroup {
    pub cause: ConflictCause,
    pub pairs: Vec<ActionPair>,
    /// The union of the tokens of `pairs`.
    pub tokens: BitSet,
    /// Whether it involves an infix or postfix operator, so that only precedence may resolve it.
    pub has_operator: bool,
    /// The index in `pairs` and the token that reports show for the whole group.
    pub example: (usize, TokenId),
    /// The named rule and the span of the alternative that the example's first action reduces.
    pub source_rule: (RuleId, SpanId),
}

impl ConflictGroup {
    /// Returns the action pair that represents the group.
    pub fn example_pair(&self) -> &ActionPair {
        &self.pairs[self.example.0]
    }

    /// Returns the state of the example conflict.
    pub fn example_state(&self) -> StateId {
        self.example_pair().state
    }

    /// Returns the lookahead token of the example conflict.
    pub fn example_token(&self) -> TokenId {
        self.example.1
    }

    /// Returns the state and the token of each table cell in the group. A cell can occur more than once.
    pub fn cells(&self) -> impl Iterator<Item = (StateId, TokenId)> {
        self.pairs.iter().flat_map(|pair| pair.tokens.iter().map(|token| (pair.state, TokenId(token))))
    }
}

/// Which pairs are formed from the actions of a cell that has more than two.
#[derive(Clone, Copy, PartialEq)]
pub enum PairSelection {
    First,
    All,
}

/// A shift/reduce conflict between two operators.
#[derive(Clone, Copy)]
struct OperatorConflict {
    /// The rule of the operand that both operators compete for.
    operand: RuleId,
    /// False under `#[ordered(operators)]`, and for juxtaposition, which has no token to give a precedence.
    needs_precedence: bool,
}

/// Returns whether `rule` derives `target` by zero or more unit productions, as `expr` derives `sum` in
/// `expr = sum | product`.
pub fn derives_by_unit_productions(grammar: &Grammar, rule: RuleId, target: RuleId) -> bool {
    let mut reached = vec![rule];
    let mut index = 0;
    while let Some(&current) = reached.get(index) {
        if current == target {
            return true;
        }
        for alternative in grammar.bnf.alternatives(current) {
            if let [only] = alternative.rhs[..]
                && let Some(inner) = only.symbol.rule()
                && !reached.contains(&inner)
            {
                reached.push(inner);
            }
        }
        index += 1;
    }
    false
}

impl ConflictContext<'_> {
    /// Groups `conflicts`, which must be sorted by state, by their cause. The groups are in the order of
    /// their first conflicts.
    pub fn group_conflicts(&self, conflicts: &[&Conflict], selection: PairSelection) -> Vec<ConflictGroup> {
        let sets = &self.augmented.sets;
        let mut groups: Vec<ConflictGroup> = Vec::new();
        let mut group_indices = BTreeMap::new();
        for state_conflicts in conflicts.chunk_by(|left, right| left.state == right.state) {
            let state = state_conflicts[0].state;
            let mut pair_indices = BTreeMap::new();
            let mut source_rules = BTreeMap::new();
            let mut find_source = |production| {
                *source_rules
                    .entry(production)
                    .or_insert_with(|| self.find_source_rules(state, self.final_item(production))[0])
            };
            for conflict in state_conflicts {
                let token = conflict.token;
                for (reduction, other_reduction) in list_action_pairs(conflict, selection) {
                    let source_rule = find_source(reduction);
                    let mut has_operator = false;
                    let cause = if let Some(other) = other_reduction {
                        ConflictCause::ReduceReduce(source_rule.1, find_source(other).1)
                    } else if let Some(operator) = self.classify_operator(state, reduction, token) {
                        has_operator =
                            operator.needs_precedence && conflict.remaining_actions().reductions.len() == 1;
                        ConflictCause::Operators(operator.operand)
                    } else {
                        ConflictCause::ShiftReduce(source_rule.1)
                    };
                    let group_index = *group_indices.entry(cause).or_insert_with(|| {
                        groups.push(ConflictGroup {
                            cause,
                            pairs: Vec::new(),
                            tokens: sets.empty_token_set(),
                            has_operator: false,
                            example: (0, token),
                            source_rule,
                        });
                        groups.len() - 1
                    });
                    let group = &mut groups[group_index];
                    let pair_key = (group_index, reduction, other_reduction);
                    let pair_index = *pair_indices.entry(pair_key).or_insert_with(|| {
                        let tokens = sets.empty_token_set();
                        group.pairs.push(ActionPair { state, reduction, other_reduction, tokens });
                        group.pairs.len() - 1
                    });
                    group.pairs[pair_index].tokens.insert(token.0);
                    group.tokens.insert(token.0);
                    group.has_operator |= has_operator;
                }
            }
        }
        groups
    }

    /// Returns the first kernel item of `state` whose symbols after the dot can start with `token`.
    pub fn find_continuing_item(&self, state: StateId, token: TokenId) -> Option<ItemId> {
        let augmented = self.augmented;
        self.table.automaton[state].kernel.iter().copied().find(|&item| {
            let dot = augmented.items[item].dot;
            dot > 0 && augmented.sets.can_start_with(&augmented.production(item).rhs[dot..], token.0)
        })
    }

    /// Returns `Some` if `reduction` ends in an operand that the operator `token` could take as its left
    /// operand instead.
    fn classify_operator(
        &self,
        state: StateId,
        reduction: ProductionId,
        token: TokenId,
    ) -> Option<OperatorConflict> {
        let grammar = self.grammar;
        let reduced = &self.augmented.bnf[reduction];
        let operand = reduced.rhs.last()?.symbol.rule()?;
        let item = self.find_continuing_item(state, token)?;
        if self.augmented.items[item].dot != 1 {
            return None;
        }
        let shifted = self.augmented.production(item);
        let is_operand_form = |production: &Production| {
            production.rule == operand
                || grammar.is_named(production.rule)
                    && derives_by_unit_productions(grammar, operand, production.rule)
        };
        // A lambda in a rule of its own is not an operator of the rule that it ends in.
        let is_operator = reduced.rule == operand
            || reduced.rhs.len() > 1
                && (shifted.rule != operand || reduced.rhs[0].symbol == Symbol::Rule(operand));
        if !(is_operator && is_operand_form(reduced) && is_operand_form(shifted)) {
            return None;
        }
        let is_juxtaposition = shifted.rhs[1].symbol == Symbol::Rule(operand);
        let needs_precedence = !is_juxtaposition && !grammar[operand].orders_operators;
        Some(OperatorConflict { operand, needs_precedence })
    }

    /// Returns whether `group` reduces a repetition that could continue, in a rule that a single token
    /// matches, as in `(" "+)*`. A sequence of such tokens can then be split at every position.
    pub fn splits_repetition_anywhere(&self, group: &ConflictGroup) -> bool {
        let reduced = &self.augmented.bnf[group.example_pair().reduction];
        let rule = group.source_rule.0;
        let last_rule = reduced.rhs.last().and_then(|last| last.symbol.rule());
        last_rule.is_some_and(|last| matches!(self.grammar[last].kind, RuleKind::ListTail(_)))
            && self.augmented.sets.first[rule.0].contains(group.example_token().0)
            && self.path_finder.shortest.length(Symbol::Rule(rule)).is_some_and(|length| length <= 1)
    }

    /// Returns the two actions of the example conflict of `group`. The first is always a reduction.
    pub fn example_actions(&self, group: &ConflictGroup) -> [ConflictAction; 2] {
        let pair = group.example_pair();
        let reduce = |id| ConflictAction { item: self.final_item(id), action: Action::Reduce(id) };
        let first = reduce(pair.reduction);
        let second = match pair.other_reduction {
            Some(other) => reduce(other),
            None => self.find_shift_action(pair, group.example_token()).unwrap_or(first),
        };
        [first, second]
    }

    /// Returns the shift of `token` in the state of `pair`. Its item is from the kernel if possible, but
    /// against an empty reduction it has `token` directly after the dot.
    fn find_shift_action(&self, pair: &ActionPair, token: TokenId) -> Option<ConflictAction> {
        let augmented = self.augmented;
        let state = &self.table.automaton[pair.state];
        let is_empty_reduction = augmented.bnf[pair.reduction].rhs.is_empty();
        let kernel_item = self.find_continuing_item(pair.state, token).filter(|_| !is_empty_reduction);
        let item = kernel_item.or_else(|| {
            let mut closure = augmented.closure(&state.kernel).into_iter();
            closure.find(|&item| augmented.items[item].next_symbol == Some(Symbol::Token(token)))
        })?;
        Some(ConflictAction { item, action: Action::Shift(state.target(token.0)?) })
    }
}

/// Pairs each reduction of `conflict` with each later reduction and then with the shift (`None`).
///
/// A resolved conflict is passed only if LR(1) resolves it differently; all its actions count then.
fn list_action_pairs(
    conflict: &Conflict,
    selection: PairSelection,
) -> Vec<(ProductionId, Option<ProductionId>)> {
    let mut actions = conflict.remaining_actions();
    if !actions.is_conflict() {
        actions.reductions = conflict.reductions.iter().map(|&(production, _)| production).collect();
        actions.has_shift = conflict.has_shift;
    }
    let pairs = actions.reductions.iter().enumerate().flat_map(|(index, &reduction)| {
        let later = actions.reductions[index + 1..].iter().copied().map(Some);
        later.chain(actions.has_shift.then_some(None)).map(move |other| (reduction, other))
    });
    match selection {
        PairSelection::First => pairs.take(1).collect(),
        PairSelection::All => pairs.collect(),
    }
}

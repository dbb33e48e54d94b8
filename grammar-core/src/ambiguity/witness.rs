//! Validates a trace of the pair search by replaying it on the table, and finds the rule in which its two
//! trees first make different choices.

use super::context::ConflictContext;
use super::search::Trace;
use super::simulator::{Move, Run};
use crate::grammar::{Grammar, ProductionOrigin, RuleId, Symbol, TokenId};
use crate::lr::{Action, ItemId, StateId};
use crate::util::BitSet;
use std::iter;

/// The maximum number of parent nodes that are added above a witness. Mutually left-recursive rules could
/// be completed indefinitely.
const MAX_ANCESTORS: usize = 64;

/// A range of input that has two trees.
#[derive(Clone)]
pub struct Witness {
    /// The index of the action pair in its conflict group, and the lookahead token at the conflict.
    pub example: (usize, TokenId),
    /// The top of the stack at the conflict.
    pub states: Vec<StateId>,
    /// The two runs from `states`. They end with the same stack.
    pub runs: [Run; 2],
    /// The tokens that can follow the runs.
    pub next_tokens: BitSet,
}

/// A node of a parse tree over the source rules, in which inlined rules have their own nodes.
#[derive(Default)]
struct Node {
    /// `None` for a token.
    rule: Option<RuleId>,
    /// `None` if the node was complete before the conflict.
    origin: Option<ProductionOrigin>,
    children: Vec<Node>,
    /// The state and the item of the node's reduction, or `None` if its rule is inlined.
    reduction: Option<(StateId, ItemId)>,
}

/// A decision in a tree: a value that identifies it, and the named rule in which it is made.
type Choice = (usize, Option<RuleId>);

/// The value of the choice to end a rule.
const STOP: usize = usize::MAX;
/// The value that stands for the unknown choices of a node that was complete before the conflict.
const UNKNOWN: usize = usize::MAX - 2;
/// The value of an alternative whose rule has no other.
const FORCED: usize = usize::MAX - 3;

impl Witness {
    /// Replays `trace` on the table. Returns the witness and the named rules in which its trees first
    /// differ, or `None` if the trace is an artefact of the stack abstraction.
    pub(super) fn replay(context: &ConflictContext<'_>, trace: Trace) -> Option<(Self, Vec<RuleId>)> {
        let Trace { pair_index, states, moves, next_tokens } = trace;
        let final_lookahead = TokenId(next_tokens.iter().next()?);
        let token = find_next_token(&moves[0], final_lookahead);
        let [left, right] = moves.map(|moves| replay_moves(context, &states, moves, final_lookahead));
        let (left_run, left_nodes) = left?;
        let (right_run, right_nodes) = right?;
        if left_run.stack != right_run.stack {
            return None;
        }
        let rules = find_diverging_rules(context, left_run.stack.clone(), [left_nodes, right_nodes]);
        let witness = Self { example: (pair_index, token), states, runs: [left_run, right_run], next_tokens };
        Some((witness, rules.unwrap_or_default()))
    }
}

/// Returns the first token that `moves` shift, or else `final_lookahead`.
fn find_next_token(moves: &[Move], final_lookahead: TokenId) -> TokenId {
    moves.iter().find_map(|step| step.token()).unwrap_or(final_lookahead)
}

/// Performs `moves` from the stack `states`. Returns the run and one tree for each state above the bottom,
/// or `None` if the table does not allow a move.
fn replay_moves(
    context: &ConflictContext<'_>,
    states: &[StateId],
    moves: Vec<Move>,
    final_lookahead: TokenId,
) -> Option<(Run, Vec<Node>)> {
    let ConflictContext { grammar, augmented, table, .. } = context;
    let mut stack = states.to_vec();
    let mut nodes: Vec<Node> = states[1..]
        .iter()
        .map(|&state| Node {
            rule: context.accessing_symbol(state).and_then(Symbol::rule),
            ..Node::default()
        })
        .collect();
    for (index, &step) in moves.iter().enumerate() {
        let top = *stack.last()?;
        let token = find_next_token(&moves[index..], final_lookahead);
        let symbol = match step {
            Move::Shift(_) if table[top].shifts.contains(token.0) => {
                nodes.push(Node::default());
                Symbol::Token(token)
            }
            Move::Reduce(id) if table.actions(top, token).contains(&Action::Reduce(id)) => {
                let production = &augmented.bnf[id];
                let kept_count = nodes.len().checked_sub(production.rhs.len())?;
                stack.truncate(kept_count + 1);
                let node = build_source_node(grammar, &production.origin, &mut nodes.drain(kept_count..));
                nodes.push(Node { reduction: Some((top, context.final_item(id))), ..node });
                Symbol::Rule(production.rule)
            }
            _ => return None,
        };
        stack.push(table.automaton[*stack.last()?].target(augmented.items.column(symbol))?);
    }
    Some((Run { stack, moves }, nodes))
}

/// Builds the node of a production with `origin` from the nodes of its right-hand side, undoing inlining.
fn build_source_node(
    grammar: &Grammar,
    origin: &ProductionOrigin,
    rhs: &mut dyn Iterator<Item = Node>,
) -> Node {
    match *origin {
        ProductionOrigin::Symbol => rhs.next().unwrap_or_default(),
        ProductionOrigin::Alternative(id, ref children) => Node {
            rule: Some(grammar.bnf[id].rule),
            origin: Some(ProductionOrigin::Alternative(id, Vec::new())),
            children: children.iter().map(|child| build_source_node(grammar, child, rhs)).collect(),
            reduction: None,
        },
        ProductionOrigin::List(list, count) | ProductionOrigin::Items(list, count) => Node {
            rule: Some(list),
            origin: Some(origin.clone()),
            children: rhs.take(count).collect(),
            reduction: None,
        },
    }
}

/// Returns the named rules in which the two `forests` on `stack` first make different choices.
///
/// A list that appears to end may only be waiting for its next element. So both forests are completed by
/// the same kernel items until only their last trees differ.
fn find_diverging_rules(
    context: &ConflictContext<'_>,
    mut stack: Vec<StateId>,
    mut forests: [Vec<Node>; 2],
) -> Option<Vec<RuleId>> {
    let augmented = context.augmented;
    let automaton = &context.table.automaton;
    for _ in 0..MAX_ANCESTORS {
        let mut tree_pairs = forests[0].iter().zip(&forests[1]);
        let rules = tree_pairs.find_map(|(left, right)| compare_choices(context, left, right))?;
        if tree_pairs.next().is_none() {
            return Some(rules);
        }
        let top = *stack.last()?;
        let rank =
            |&item: &ItemId| (augmented.items[item].dot, !augmented.production(item).is_left_recursive());
        let item = automaton[top].kernel.iter().copied().max_by_key(rank)?;
        let production = augmented.production(item);
        let dot = augmented.items[item].dot;
        let tree_count = forests[0].len();
        let kept_count = tree_count.saturating_sub(dot);
        for forest in &mut forests {
            // Placeholders stand for the symbols below the known stack and after the dot.
            let mut rhs = iter::repeat_with(Node::default)
                .take(dot.saturating_sub(tree_count))
                .chain(forest.split_off(kept_count))
                .chain(iter::repeat_with(Node::default));
            let node = build_source_node(context.grammar, &production.origin, &mut rhs);
            forest.push(Node { reduction: Some((top, item)), ..node });
        }
        stack.truncate(kept_count + 1);
        stack.extend(
            automaton[stack[kept_count]].target(augmented.items.column(Symbol::Rule(production.rule))),
        );
    }
    None
}

/// Returns the named rules of the first choice in which `left` and `right` differ, if there is one.
fn compare_choices(context: &ConflictContext<'_>, left: &Node, right: &Node) -> Option<Vec<RuleId>> {
    let [left_choices, right_choices] = [left, right].map(|tree| {
        let mut choices = Vec::new();
        collect_choices(context.grammar, tree, None, &mut choices);
        choices
    });
    let index = left_choices.iter().zip(&right_choices).position(|(left, right)| left.0 != right.0)?;
    // An unknown node can be the left corner of the other tree's node, by indirect left recursion. It can
    // then repeat any number of the choices above it, and differ at the next.
    for (unknown, known) in [(&left_choices, &right_choices), (&right_choices, &left_choices)] {
        if unknown[index].0 == UNKNOWN {
            let enclosing = known[index..].iter().take_while(|&&(value, _)| value != UNKNOWN);
            let rules: Vec<RuleId> =
                enclosing.filter(|&&(value, _)| value < FORCED).filter_map(|&(_, owner)| owner).collect();
            if !rules.is_empty() {
                return Some(rules);
            }
        }
    }
    if let Some(owner) = left_choices[index].1 {
        return Some(vec![owner]);
    }
    let (state, item) = left.reduction.or(right.reduction)?;
    Some(context.find_source_rules(state, item).into_iter().map(|(rule, _)| rule).collect())
}

/// Appends the choices of `node` to `choices`, in the order in which `#[ordered]` compares them. `owner`
/// is the nearest named rule above `node`. A left-recursive rule counts as its base case, then each
/// iteration, then the choice to stop.
fn collect_choices(grammar: &Grammar, node: &Node, owner: Option<RuleId>, choices: &mut Vec<Choice>) {
    let Some(rule) = node.rule else { return };
    let owner = if grammar.is_named(rule) { Some(rule) } else { owner };
    let is_iteration = |node: &Node| match node.origin {
        Some(ProductionOrigin::Alternative(id, _)) => grammar.bnf[id].is_left_recursive(),
        Some(ProductionOrigin::Items(_, count)) => count > 1,
        _ => false,
    };
    let left_spine: Vec<&Node> =
        iter::successors(Some(node), |node| node.children.first().filter(|_| is_iteration(node))).collect();
    for node in left_spine.into_iter().rev() {
        match node.origin {
            Some(ProductionOrigin::Alternative(..)) if grammar.bnf.rules[rule.0].len() == 1 => {
                choices.push((FORCED, owner))
            }
            Some(ProductionOrigin::Alternative(id, _)) => choices.push((id.0, owner)),
            Some(_) => choices.push((usize::from(node.children.is_empty()), owner)),
            None => choices.push((UNKNOWN, owner)),
        }
        for child in &node.children[usize::from(is_iteration(node))..] {
            collect_choices(grammar, child, owner, choices);
        }
    }
    let has_trailing_separator = matches!(node.origin, Some(ProductionOrigin::List(_, 2)));
    choices.push((STOP - usize::from(has_trailing_separator), owner));
}

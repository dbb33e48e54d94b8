//! Finds sentences that the rules allow, and that the table rejects because of the precedence lines.
//!
//! Most actions that precedence removes are proved redundant by `OperatorForms`. From each other one, a
//! bounded search runs a parser that has the action beside one that does not, in each left context.

use super::context::ConflictContext;
use super::left_contexts::{LeftContext, LeftContextFinder};
use super::operator_forms::OperatorForms;
use super::paths::derive_sentence;
use super::simulator::{Run, Simulator};
use super::unifying::list_completions;
use crate::grammar::{END, ProductionId, RuleId, TokenId};
use crate::lr::{Action, Conflict, Resolution, StateId};
use std::collections::{BTreeMap, BTreeSet, VecDeque};

/// The steps that each action that is not proved redundant adds to the limit of the search.
const STEPS_PER_ACTION: usize = 4_000;
/// The step limit of the whole search.
const MAX_STEPS: usize = 60_000;
/// The number of completions that are tried directly after a removed action. Later nodes try one.
const MAX_FIRST_COMPLETIONS: usize = 6;
/// The cost of one more token after the removed action.
const TOKEN_COST: usize = 2;
/// The cost of a left context that differs from an earlier one only in its states, not in its items.
const SIMILAR_CONTEXT_COST: usize = 5;

/// An action that precedence removes from a cell.
#[derive(Clone, Copy)]
pub struct RemovedAction<'a> {
    pub conflict: &'a Conflict,
    /// The production whose precedence was compared with that of the lookahead.
    pub reduction: ProductionId,
    /// The reduction of that production, or the shift.
    pub action: Action,
    /// The named rule in which `reduction` is written.
    pub rule: RuleId,
}

/// A sentence that the table accepts only with an action that precedence removes.
pub struct PrecedenceLoss<'a> {
    pub removed: RemovedAction<'a>,
    pub start_state: StateId,
    pub tokens: Vec<TokenId>,
    /// The index in `tokens` of the lookahead on which the action is removed.
    pub position: usize,
}

impl<'a> ConflictContext<'a> {
    /// Returns at most one lost sentence for each rule. A chain of `nonassoc` operators is no loss, nor is
    /// what `#[greedy]` rejects or `#[allow(suspicious)]` accepts. The search is bounded by steps.
    pub fn find_precedence_losses(&self) -> Vec<PrecedenceLoss<'a>> {
        let (intended, unintended): (Vec<_>, Vec<_>) =
            self.list_removed_actions().into_iter().partition(|removed| self.is_intended(removed));
        let mut operator_forms = OperatorForms::new(self);
        let mut suspects = unintended.clone();
        suspects.retain(|removed| {
            !operator_forms.is_redundant(removed.conflict, removed.reduction, removed.action)
        });
        if suspects.is_empty() {
            return Vec::new();
        }
        let create_simulator = |restored: &[RemovedAction<'_>]| {
            let mut simulator = self.create_simulator();
            for removed in restored {
                simulator.restore_action(removed.conflict, removed.action);
            }
            simulator
        };
        let search = LossSearch {
            context: self,
            resolved: create_simulator(&intended),
            unresolved: create_simulator(&unintended),
            left_contexts: LeftContextFinder::new(self),
            nodes: Vec::new(),
            visited: BTreeSet::new(),
            queues: BTreeMap::new(),
            losses: BTreeMap::new(),
        };
        search.run(&suspects)
    }

    /// Returns every action that precedence removes, except under `#[ordered(operators)]`.
    fn list_removed_actions(&self) -> Vec<RemovedAction<'a>> {
        let mut removed = Vec::new();
        for conflict in self.table.conflicts.iter().filter(|conflict| conflict.uses_precedence()) {
            let remaining = conflict.remaining_actions();
            let shift_target = self.table.automaton[conflict.state].target(conflict.token.0);
            let mut removed_shift = shift_target.filter(|_| !remaining.has_shift).map(Action::Shift);
            for (reduction, _) in conflict.reductions_by_precedence() {
                let production = &self.augmented.bnf[reduction];
                let rule = if self.grammar.is_named(production.rule) {
                    production.rule
                } else {
                    self.find_source_rules(conflict.state, self.final_item(reduction))[0].0
                };
                let removed_reduction =
                    (!remaining.reductions.contains(&reduction)).then_some(Action::Reduce(reduction));
                for action in [removed_reduction, removed_shift.take()].into_iter().flatten() {
                    removed.push(RemovedAction { conflict, reduction, action, rule });
                }
            }
        }
        removed
    }

    /// Returns whether the grammar asks for the loss: by `nonassoc`, or by `#[allow(suspicious)]` on the
    /// rule or on the precedence line of the production or the lookahead.
    fn is_intended(&self, removed: &RemovedAction<'_>) -> bool {
        let grammar = self.grammar;
        let precedences = [
            grammar.production_precedence(&self.augmented.bnf[removed.reduction]),
            grammar[removed.conflict.token].precedence,
        ];
        let mut lines = precedences
            .into_iter()
            .flatten()
            .filter_map(|precedence| grammar.precedence_lines.get(precedence.rank));
        removed.conflict.reductions.contains(&(removed.reduction, Resolution::Error))
            || grammar[removed.rule].allow_suspicious
            || lines.any(|line| line.allow_suspicious)
    }
}

/// An input prefix, on which a parser has taken a removed action or is about to.
struct Node {
    start_state: StateId,
    tokens: Vec<TokenId>,
    /// The index in `tokens` of the lookahead of the removed action.
    position: usize,
    stack: Vec<StateId>,
    /// All runs of the parser without that action on the same tokens.
    resolved_runs: Vec<Run>,
}

/// A unit of work of the search.
enum Task {
    /// Enumerates the left contexts of the removed action.
    FindContexts,
    /// Takes the removed action on a stack that ends in these states.
    Start(Vec<StateId>),
    /// Consumes the token after the node at this index.
    Advance(usize, TokenId),
}

/// A uniform-cost search from all suspect actions at once, so that none uses up the steps of the others.
struct LossSearch<'a, 'c> {
    context: &'c ConflictContext<'a>,
    /// The table, with the actions whose removal is intended.
    resolved: Simulator<'c>,
    /// The table, with all other removed actions.
    unresolved: Simulator<'c>,
    left_contexts: LeftContextFinder<'c>,
    nodes: Vec<Node>,
    /// The stack of each node, with those of its resolved runs.
    visited: BTreeSet<(Vec<StateId>, Vec<Vec<StateId>>)>,
    /// The pending tasks by their cost.
    queues: BTreeMap<usize, VecDeque<(RemovedAction<'a>, Task)>>,
    losses: BTreeMap<RuleId, PrecedenceLoss<'a>>,
}

impl<'a> LossSearch<'a, '_> {
    fn run(mut self, suspects: &[RemovedAction<'a>]) -> Vec<PrecedenceLoss<'a>> {
        let max_steps = (STEPS_PER_ACTION * suspects.len()).min(MAX_STEPS);
        // A large grammar repeats one fault for many operators, so different lookaheads come first.
        let mut counts = BTreeMap::new();
        for &removed in suspects {
            let is_shift = matches!(removed.action, Action::Shift(_));
            let count = counts.entry((removed.rule, removed.conflict.token, is_shift)).or_insert(0);
            self.push_task(usize::from(*count > 0), removed, Task::FindContexts);
            *count += 1;
        }
        while self.resolved.step_count.get() + self.unresolved.step_count.get() < max_steps
            && let Some(mut entry) = self.queues.first_entry()
        {
            let cost = *entry.key();
            let Some((removed, task)) = entry.get_mut().pop_front() else {
                entry.remove();
                continue;
            };
            match task {
                _ if self.losses.contains_key(&removed.rule) => {}
                Task::FindContexts => self.push_contexts(cost, removed),
                Task::Start(states) => self.start_in_context(cost, removed, &states),
                Task::Advance(index, token) => self.advance_node(cost, removed, index, token),
            }
        }
        self.losses.into_values().collect()
    }

    fn push_task(&mut self, cost: usize, removed: RemovedAction<'a>, task: Task) {
        self.queues.entry(cost).or_default().push_back((removed, task));
    }

    /// Queues a start in each left context of `removed`.
    fn push_contexts(&mut self, cost: usize, removed: RemovedAction<'a>) {
        let contexts = self.left_contexts.list_contexts(removed.conflict, removed.action);
        self.unresolved.add_steps(contexts.len());
        let is_shift = matches!(removed.action, Action::Shift(_));
        for (index, LeftContext { states, has_new_item }) in contexts.into_iter().enumerate() {
            // What a shift leads to depends mostly on the items of its own state.
            let extra_cost = match (is_shift, has_new_item) {
                (true, _) if index == 0 => 0,
                (false, true) => 0,
                (true, true) => TOKEN_COST,
                (_, false) => SIMILAR_CONTEXT_COST,
            };
            self.push_task(cost + extra_cost, removed, Task::Start(states));
        }
    }

    /// Takes the `removed` action on the shortest stack that ends in `top_states`.
    fn start_in_context(&mut self, cost: usize, removed: RemovedAction<'a>, top_states: &[StateId]) {
        let context = self.context;
        let stack = self.left_contexts.complete_stack(top_states);
        let symbols = stack.iter().filter_map(|&state| context.accessing_symbol(state));
        let tokens = derive_sentence(&context.path_finder.shortest, symbols);
        self.nodes.push(Node {
            start_state: stack[0],
            position: tokens.len(),
            tokens,
            resolved_runs: vec![Run::new(stack.clone())],
            stack,
        });
        self.advance_node(cost, removed, self.nodes.len() - 1, removed.conflict.token);
    }

    /// Consumes `token` after the node at `index`. For each resulting stack that the resolved parser does
    /// not reach too, it tests the shortest completions, and queues each next token.
    fn advance_node(&mut self, cost: usize, removed: RemovedAction<'a>, index: usize, token: TokenId) {
        let node = &self.nodes[index];
        let Node { start_state, position, .. } = *node;
        let is_first = node.tokens.len() == position;
        let tokens = [&node.tokens[..], &[token]].concat();
        let resolved_runs = self.resolved.consume_token_in_all(&node.resolved_runs, token);
        let resolved_stacks: Vec<Vec<StateId>> = resolved_runs.iter().map(|run| run.stack.clone()).collect();
        let first_action = is_first.then_some(removed.action);
        for Run { stack, .. } in
            self.unresolved.consume_token(&Run::new(node.stack.clone()), token, first_action)
        {
            if resolved_stacks.contains(&stack)
                || !self.visited.insert((stack.clone(), resolved_stacks.clone()))
            {
                continue;
            }
            let max_count = if is_first { MAX_FIRST_COMPLETIONS } else { 1 };
            let shortest = &self.context.path_finder.shortest;
            for completion in list_completions(&self.unresolved, shortest, &stack, max_count) {
                if self.resolved.accepts_suffix(resolved_runs.clone(), &completion) {
                    continue;
                }
                // The symbols of the stack were expanded without regard to the table, so test the whole input.
                let tokens = [&tokens[..], &completion].concat();
                if !self.resolved.may_accept(start_state, &tokens)
                    && self.unresolved.accepts_input(start_state, &tokens)
                {
                    self.losses
                        .insert(removed.rule, PrecedenceLoss { removed, start_state, tokens, position });
                    return;
                }
            }
            for next in self.unresolved.valid_tokens(&stack).iter().map(TokenId).filter(|&next| next != END) {
                self.push_task(cost + TOKEN_COST, removed, Task::Advance(self.nodes.len(), next));
            }
            let resolved_runs = resolved_runs.clone();
            self.nodes.push(Node { start_state, tokens: tokens.clone(), position, stack, resolved_runs });
        }
    }
}

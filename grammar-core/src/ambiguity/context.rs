//! An LR table with the indexes that conflict analyses need, and the mapping from items to source rules.

use super::paths::PathFinder;
use super::simulator::Simulator;
use crate::diagnostics::SpanId;
use crate::grammar::{Grammar, ProductionId, RuleId, RuleKind, Symbol};
use crate::lr::{AugmentedGrammar, ItemId, LrTable, StateId};
use std::collections::BTreeSet;

/// The read-only input of every conflict analysis: a grammar, one of its LR tables, and a path finder.
pub struct ConflictContext<'a> {
    pub grammar: &'a Grammar,
    pub augmented: &'a AugmentedGrammar,
    pub table: &'a LrTable,
    pub path_finder: PathFinder<'a>,
    /// For each canonical rule, all the structurally equal rules that it represents in the table.
    equivalent_rules: Vec<Vec<RuleId>>,
}

impl<'a> ConflictContext<'a> {
    /// Creates the context for `table`, which must have been built from `augmented`.
    pub fn new(grammar: &'a Grammar, augmented: &'a AugmentedGrammar, table: &'a LrTable) -> Self {
        let mut equivalent_rules = vec![Vec::new(); grammar.rules.len()];
        for rule in grammar.bnf.rule_ids() {
            equivalent_rules[grammar[rule].canonical_rule.0].push(rule);
        }
        let path_finder = PathFinder::new(augmented, &table.automaton);
        Self { grammar, augmented, table, path_finder, equivalent_rules }
    }

    /// Returns a new simulator of the table.
    pub fn create_simulator(&self) -> Simulator<'_> {
        Simulator::new(self.augmented, self.table)
    }

    /// Returns the item whose dot is at the end of `production`.
    pub fn final_item(&self, production: ProductionId) -> ItemId {
        self.augmented.items.id(production, self.augmented.bnf[production].rhs.len())
    }

    /// Returns the symbol on the transitions into `state`, or `None` for a start state.
    pub fn accessing_symbol(&self, state: StateId) -> Option<Symbol> {
        let item = self.table.automaton[state].kernel[0];
        let last_index = self.augmented.items[item].dot.checked_sub(1)?;
        Some(self.augmented.production(item).rhs[last_index].symbol)
    }

    /// Returns the named rules in which `item` of `state` is written, each with the span of its
    /// alternative. The result is never empty.
    ///
    /// A synthetic rule represents all rules that are structurally equal to it, so the predecessors of
    /// `state` determine which of them are meant.
    pub fn find_source_rules(&self, state: StateId, item: ItemId) -> Vec<(RuleId, SpanId)> {
        let grammar = self.grammar;
        let production = self.augmented.production(item);
        let Some(equivalents) = self.equivalent_rules.get(production.rule.0) else {
            // An augmented start rule is reported as the rule that it wraps.
            let start = production.rhs[0].symbol.rule();
            return vec![(start.unwrap_or(grammar.bnf.start_rules[0]), production.span)];
        };
        let alternatives = &grammar.bnf.rules[production.rule.0];
        let index = alternatives.iter().position(|&id| Some(id) == production.origin.alternative());
        let locate_rule = |&rule: &RuleId| {
            let span = match (&grammar[rule].kind, index) {
                (RuleKind::Group, Some(index)) => grammar.bnf[grammar.bnf.rules[rule.0][index]].span,
                _ => grammar[rule].span,
            };
            (grammar[rule].owner, span)
        };
        let enclosing =
            if equivalents.len() > 1 { self.find_enclosing_rules(state, item) } else { BTreeSet::new() };
        let sources: Vec<_> =
            equivalents.iter().map(locate_rule).filter(|(owner, _)| enclosing.contains(owner)).collect();
        if sources.is_empty() { vec![(grammar[production.rule].owner, production.span)] } else { sources }
    }

    /// Returns the nearest named rules, inlined ones included, that can contain `item` in `state`. It
    /// walks the automaton backwards, out of synthetic rules.
    fn find_enclosing_rules(&self, state: StateId, item: ItemId) -> BTreeSet<RuleId> {
        let items = &self.augmented.items;
        let automaton = &self.table.automaton;
        let mut worklist = vec![(state, item)];
        let mut visited = BTreeSet::new();
        let mut rules = BTreeSet::new();
        while let Some((state, item)) = worklist.pop() {
            if !visited.insert((state, item)) {
                continue;
            }
            let production = self.augmented.production(item);
            let inlined = self.grammar.collect_inlined_nodes(&production.origin);
            rules.extend(inlined.into_iter().map(|node| node.rule));
            if self.grammar.is_named(production.rule) {
                rules.insert(production.rule);
            } else if items[item].dot > 0 {
                let predecessors = &self.path_finder.predecessors[state.0];
                worklist.extend(predecessors.iter().map(|&predecessor| (predecessor, item.predecessor())));
            } else if let Some(target) = automaton[state].target(items.column(Symbol::Rule(production.rule)))
            {
                worklist.extend(automaton[target].kernel.iter().map(|&parent| (state, parent.predecessor())));
            }
        }
        rules
    }
}

//! Selects the points at which an LR parser counts a level of nesting for `max_depth`.
//!
//! Each cycle of rules is counted at one of its uses, preferably one that a token follows, as inside
//! brackets. A cycle in which each rule ends in the next is a list, and is not counted.

use crate::grammar::{Production, ProductionOrigin, RuleId};
use crate::lr::{AugmentedGrammar, State};
use crate::util::graph;
use grammar_runtime::encoding::INHERITED_NESTING;
use std::collections::BTreeMap;

/// The position of a rule within a production. A later variant is preferred as the point to count.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum UsePosition {
    /// The first symbol, or an item of a list. The recursion does not grow the stack.
    FirstOrItem,
    Last,
    BeforeRule,
    BeforeToken,
}

/// An edge of the rule dependency graph. Uses are ordered by their position first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct RuleUse {
    position: UsePosition,
    /// The rule of the production.
    parent: RuleId,
    child: RuleId,
}

/// The recursive uses of rules, and which of them count as a level of nesting.
pub struct NestingAnalysis<'a> {
    augmented: &'a AugmentedGrammar,
    /// Has an entry for each use on a cycle.
    is_counted: BTreeMap<RuleUse, bool>,
}

/// Returns the use at index `dot` of `production`, if the symbol there is a rule.
fn find_use_at(production: &Production, dot: usize) -> Option<RuleUse> {
    let child = production.rhs.get(dot)?.symbol.rule()?;
    let position = match production.rhs.get(dot + 1) {
        _ if dot == 0 || matches!(production.origin, ProductionOrigin::Items(..)) => UsePosition::FirstOrItem,
        None => UsePosition::Last,
        Some(next) if next.symbol.rule().is_some() => UsePosition::BeforeRule,
        Some(_) => UsePosition::BeforeToken,
    };
    Some(RuleUse { position, parent: production.rule, child })
}

impl<'a> NestingAnalysis<'a> {
    /// Selects the counted uses greedily, as a feedback arc set: in ascending order, a use is counted if it
    /// would close a cycle of uncounted ones. `components` maps each rule to its strongly connected
    /// component in the rule dependency graph.
    pub fn new(augmented: &'a AugmentedGrammar, components: &[usize]) -> Self {
        let rule_count = augmented.bnf.rules.len();
        let mut is_counted = BTreeMap::new();
        let mut last_rules = vec![Vec::new(); rule_count];
        for production in &augmented.bnf.productions {
            for rule_use in (0..production.rhs.len()).filter_map(|dot| find_use_at(production, dot)) {
                if components[rule_use.parent.0] == components[rule_use.child.0] {
                    is_counted.insert(rule_use, false);
                }
            }
            if production.origin.alternative().is_some()
                && let Some(last) = production.rhs.last().and_then(|last| last.symbol.rule())
            {
                last_rules[production.rule.0].push(last.0);
            }
        }

        // The rules of one right-recursive list form a single node.
        let list_of = graph::compute_components(&last_rules).component_of;
        let mut uncounted_edges = vec![Vec::new(); rule_count];
        for (rule_use, is_counted) in &mut is_counted {
            let parent = list_of[rule_use.parent.0];
            let child = list_of[rule_use.child.0];
            let is_exempt = rule_use.position == UsePosition::FirstOrItem
                || rule_use.position == UsePosition::Last && parent == child;
            *is_counted = !is_exempt && graph::find_reachable(&uncounted_edges, [child]).contains(parent);
            if !*is_counted {
                uncounted_edges[parent].push(child);
            }
        }
        Self { augmented, is_counted }
    }

    /// Returns the entry of `state` in the runtime's `LrTables::nesting`: twice the distance to the frame
    /// whose depth it inherits, plus 1 if it adds a level.
    ///
    /// A state whose dot is before a recursive use inherits from the frame on which that production started.
    pub fn encode_state(&self, state: &State) -> u16 {
        let mut counted_dots = Vec::new();
        let mut uncounted_dots = Vec::new();
        for &item in &state.kernel {
            let dot = self.augmented.items[item].dot;
            if dot > 0
                && let Some(rule_use) = find_use_at(self.augmented.production(item), dot)
                && let Some(&is_counted) = self.is_counted.get(&rule_use)
            {
                let dots = if is_counted { &mut counted_dots } else { &mut uncounted_dots };
                dots.push(dot as u16);
            }
        }
        match (counted_dots.iter().max(), uncounted_dots.iter().min()) {
            (Some(distance), _) => 2 * distance + 1,
            (None, Some(distance)) => 2 * distance,
            (None, None) => INHERITED_NESTING,
        }
    }
}

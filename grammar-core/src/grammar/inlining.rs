//! Inlines the rules with `#[inline]` into the productions that use them. Lowering has checked that
//! no such rule is recursive, and that the result is within the size limits.

use super::{Bnf, Grammar, Production, ProductionOrigin, RuleId, RuleKind};
use std::ops::Range;

/// A use of a named rule that is inlined in a production.
pub struct InlinedNode {
    pub rule: RuleId,
    /// The range of the right-hand side that it covers.
    pub symbols: Range<usize>,
    /// The number of inlined uses inside it, which empty ranges do not show.
    pub descendant_count: usize,
}

impl Grammar {
    /// Returns true if `rule` is inlined into the productions of `parent`. Nothing is inlined into a repeat.
    pub fn is_inlined_in(&self, rule: RuleId, parent: RuleId) -> bool {
        self[rule].is_inline && !matches!(self[parent].kind, RuleKind::Repeat(_) | RuleKind::ListTail(_))
    }

    /// Returns a copy of `production` for each combination of alternatives of its inline rules, in
    /// lexicographic order of those alternatives.
    pub fn expand_inline_rules(&self, production: &Production) -> Vec<Production> {
        let mut expanded = Vec::new();
        let mut worklist = vec![production.clone()];
        while let Some(outer) = worklist.pop() {
            let Some((index, rule)) =
                outer.rhs_rules().find(|&(_, rule)| self.is_inlined_in(rule, outer.rule))
            else {
                expanded.push(outer);
                continue;
            };
            worklist.extend(
                self.bnf.rules[rule.0].iter().rev().map(|&inner| outer.inline(index, &self.bnf[inner])),
            );
        }
        expanded
    }

    /// Returns the productions that a parser uses for `production`: its inline rules are expanded, and
    /// each result is split by precedence.
    pub fn expand_production(&self, production: &Production) -> Vec<Production> {
        self.expand_inline_rules(production)
            .iter()
            .flat_map(|inlined| self.split_by_precedence(inlined))
            .collect()
    }

    /// Returns the productions of `rule`, with their inline rules expanded.
    pub fn expand_alternatives(&self, rule: RuleId) -> Vec<Production> {
        self.bnf.alternatives(rule).flat_map(|production| self.expand_inline_rules(production)).collect()
    }

    /// Returns a copy of `bnf` with the inline rules expanded in all productions.
    pub fn to_inlined_bnf(&self) -> Bnf {
        let productions =
            self.bnf.productions.iter().flat_map(|production| self.expand_inline_rules(production));
        self.bnf.with_productions(productions)
    }

    /// Returns the named rules that are inlined in `origin`, in post-order.
    pub fn collect_inlined_nodes(&self, origin: &ProductionOrigin) -> Vec<InlinedNode> {
        let ProductionOrigin::Alternative(_, children) = origin else { return Vec::new() };
        let mut nodes = Vec::new();
        let mut start = 0;
        for child in children {
            let end = start + child.symbol_count();
            let descendants = self.collect_inlined_nodes(child);
            let descendant_count = descendants.len();
            for node in descendants {
                nodes.push(InlinedNode {
                    symbols: start + node.symbols.start..start + node.symbols.end,
                    ..node
                });
            }
            if let Some(rule) = child.alternative().map(|id| self.bnf[id].rule)
                && self.is_named(rule)
            {
                nodes.push(InlinedNode { rule, symbols: start..end, descendant_count });
            }
            start = end;
        }
        nodes
    }
}

//! Expands the EBNF operators `?`, `*` and `+` to the productions of synthetic rules.

use super::{Grammar, Repeat, RuleId, RuleKind, Symbol, SymbolRef};
use crate::diagnostics::SpanId;

/// The rule, right-hand side and span of each production of a synthetic rule. They are added last, so
/// that the productions of the named rules are numbered in source order.
pub type PendingProductions = Vec<(RuleId, Vec<SymbolRef>, SpanId)>;

impl Grammar {
    /// Defines `rule` as `item | ()`, and adds these productions to `pending`.
    pub fn define_optional(&mut self, rule: RuleId, item: SymbolRef, pending: &mut PendingProductions) {
        let span = self[rule].span;
        pending.extend([(rule, vec![item], span), (rule, Vec::new(), span)]);
        self.rules[rule.0].kind = RuleKind::Optional(item);
    }

    /// Defines `rule` as a right-recursive list, and adds these productions to `pending`:
    ///
    /// ```text
    /// rule = item tail | ()              without `()` if `repeat.at_least_one`
    /// tail = separator item tail | ()
    /// ```
    ///
    /// If a trailing separator is allowed, the caller provides the rule `after_separator`:
    ///
    /// ```text
    /// tail = separator after_separator | ()
    /// after_separator = item tail | ()
    /// ```
    pub fn define_repeat(
        &mut self,
        rule: RuleId,
        repeat: Repeat,
        after_separator: Option<RuleId>,
        pending: &mut PendingProductions,
    ) {
        let span = self[rule].span;
        let is_greedy = self[rule].is_greedy;
        let refer_to = |tail: RuleId| SymbolRef { is_greedy, ..SymbolRef::new(Symbol::Rule(tail), span) };
        let mut add_production = |rule: RuleId, rhs: Vec<SymbolRef>| pending.push((rule, rhs, span));
        let item_and_tail = vec![repeat.item, refer_to(repeat.tail)];
        add_production(rule, item_and_tail.clone());
        if !repeat.at_least_one {
            add_production(rule, Vec::new());
        }
        if let (Some(separator), Some(after_separator)) = (repeat.separator, after_separator) {
            add_production(repeat.tail, vec![separator, refer_to(after_separator)]);
            add_production(repeat.tail, Vec::new());
            add_production(after_separator, item_and_tail);
            add_production(after_separator, Vec::new());
            self.rules[after_separator.0].kind = RuleKind::ListTail(rule);
        } else {
            add_production(repeat.tail, repeat.separator.into_iter().chain(item_and_tail).collect());
            add_production(repeat.tail, Vec::new());
        }
        self.rules[repeat.tail.0].kind = RuleKind::ListTail(rule);
        self.rules[rule.0].kind = RuleKind::Repeat(repeat);
    }
}

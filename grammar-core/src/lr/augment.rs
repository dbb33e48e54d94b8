//! Derives the grammar from which LR tables are built, and inlines synthetic rules that cause conflicts.

use super::{ItemId, Items};
use crate::analysis::GrammarSets;
use crate::grammar::{
    Bnf, Grammar, Production, ProductionId, ProductionOrigin, Repeat, RuleId, RuleKind, Symbol, SymbolRef,
};
use crate::util::BitSet;

/// The limit on the productions that one production may become in one round of inlining.
const MAX_VARIANTS: usize = 256;

/// The productions of an LR parser, with their sets and items.
///
/// They differ from `Grammar::bnf`: lists are left-recursive, structurally equal synthetic rules are
/// merged, `#[inline]` rules are inlined, and unreachable productions are removed. Each start rule `S` has
/// a new rule `S' = S`; these productions come last. All other rules keep their `RuleId`.
pub struct AugmentedGrammar {
    pub bnf: Bnf,
    pub sets: GrammarSets,
    pub items: Items,
}

impl AugmentedGrammar {
    pub(super) fn new(bnf: Bnf) -> Self {
        Self { sets: GrammarSets::new(&bnf), items: Items::new(&bnf), bnf }
    }

    /// Returns the production of `item`.
    pub fn production(&self, item: ItemId) -> &Production {
        &self.bnf[self.items[item].production]
    }

    /// Returns true if `production` is some `S' = S`, whose reduction accepts the input.
    pub fn is_start_production(&self, production: ProductionId) -> bool {
        production.0 + self.bnf.start_rules.len() >= self.bnf.productions.len()
    }

    /// Returns true if `item` has the form `A = A • …`: its left operand is parsed, and an operator follows.
    pub fn is_operator_item(&self, item: ItemId) -> bool {
        self.items[item].dot == 1 && self.production(item).is_left_recursive()
    }

    /// Computes the LR(0) closure of `kernel`: the kernel, then the predicted items in breadth-first order.
    pub fn closure(&self, kernel: &[ItemId]) -> Vec<ItemId> {
        let mut closure = kernel.to_vec();
        let mut is_predicted = vec![false; self.bnf.rules.len()].into_boxed_slice();
        let mut index = 0;
        while index < closure.len() {
            if let Some(Symbol::Rule(rule)) = self.items[closure[index]].next_symbol
                && !is_predicted[rule.0]
            {
                is_predicted[rule.0] = true;
                for &production in &self.bnf.rules[rule.0] {
                    closure.push(self.items.id(production, 0));
                }
            }
            index += 1;
        }
        closure
    }
}

/// Returns the productions of the `AugmentedGrammar` for `grammar`.
pub fn augment_grammar(grammar: &Grammar) -> Bnf {
    let mut productions = Vec::new();
    for (index, production) in grammar.bnf.productions.iter().enumerate() {
        match &grammar[production.rule].kind {
            RuleKind::Repeat(repeat) if grammar.bnf.rules[production.rule.0][0].0 == index => {
                productions.extend(build_left_recursive_list(production, repeat));
            }
            RuleKind::Repeat(_) | RuleKind::ListTail(_) => {}
            _ => productions.extend(grammar.expand_production(production)),
        }
    }
    for symbol_ref in productions.iter_mut().flat_map(|production| &mut production.rhs) {
        symbol_ref.symbol = grammar.canonical_symbol(symbol_ref.symbol);
    }
    let mut bnf = grammar.bnf.with_productions(productions);
    for repeat in grammar.bnf.rule_ids().filter_map(|rule| grammar.repeat(rule)) {
        let item = grammar.format_symbol(repeat.item.symbol);
        bnf.names[repeat.tail.0] = match repeat.separator {
            Some(separator) => format!("{item}+ % {}", grammar.format_symbol(separator.symbol)),
            None => format!("{item}+"),
        };
    }
    for start_rule in std::mem::take(&mut bnf.start_rules) {
        let mut name = format!("{}'", bnf.names[start_rule.0]);
        while bnf.names.contains(&name) {
            name.push('\'');
        }
        let rule = bnf.add_rule(name);
        let span = grammar[start_rule].span;
        let rhs = vec![SymbolRef::new(Symbol::Rule(start_rule), span)];
        bnf.add_production(Production {
            rule,
            rhs,
            span,
            precedence: None,
            origin: ProductionOrigin::Symbol,
        });
        bnf.start_rules.push(rule);
    }
    remove_unreachable(&bnf)
}

fn remove_unreachable(bnf: &Bnf) -> Bnf {
    let reachable = bnf.find_reachable_rules();
    bnf.filter_productions(|production| reachable.contains(production.rule.0))
}

/// Returns the productions `list = items | items separator | ε` and `items = item | items separator item`,
/// as far as `repeat` has these forms. `items` reuses the rule `repeat.tail`, and `list` that of `original`.
fn build_left_recursive_list(original: &Production, repeat: &Repeat) -> Vec<Production> {
    let list = original.rule;
    let span = original.span;
    let items = SymbolRef::new(Symbol::Rule(repeat.tail), span);
    let mut productions = Vec::new();
    let mut add_production = |rule: RuleId, rhs: Vec<SymbolRef>| {
        let origin = if rule == list {
            ProductionOrigin::List(list, rhs.len())
        } else {
            ProductionOrigin::Items(list, rhs.len())
        };
        productions.push(Production { rule, rhs, span, precedence: None, origin });
    };
    add_production(list, vec![items]);
    if repeat.trailing
        && let Some(separator) = repeat.separator
    {
        add_production(list, vec![items, separator]);
    }
    if !repeat.at_least_one {
        add_production(list, Vec::new());
    }
    add_production(repeat.tail, vec![repeat.item]);
    add_production(repeat.tail, [items].into_iter().chain(repeat.separator).chain([repeat.item]).collect());
    productions
}

/// Inlines the synthetic rules of `reductions`, which are those in unresolved conflicts. Returns `None`
/// if none can be inlined, or if the result would exceed `max_productions`.
pub fn inline_conflicting_rules(
    grammar: &Grammar,
    augmented: &AugmentedGrammar,
    reductions: impl Iterator<Item = ProductionId>,
    max_productions: usize,
) -> Option<Bnf> {
    let bnf = &augmented.bnf;
    let conflicting_rules =
        BitSet::from_members(bnf.rules.len(), reductions.map(|production| bnf[production].rule.0));
    let mut productions = Vec::new();
    let mut has_changed = false;
    for production in &bnf.productions {
        let mut variants = vec![production.clone()];
        // From right to left, so that the remaining indices stay valid.
        for (index, symbol_ref) in production.rhs.iter().enumerate().rev() {
            if let Symbol::Rule(rule) = symbol_ref.symbol
                && conflicting_rules.contains(rule.0)
                && can_inline(grammar, production, index, rule)
                && augmented.sets.can_inline_greedy(bnf, *symbol_ref)
                && variants.len() * bnf.rules[rule.0].len() <= MAX_VARIANTS
            {
                variants = variants
                    .iter()
                    .flat_map(|outer| bnf.alternatives(rule).map(|inner| outer.inline(index, inner)))
                    .collect();
                has_changed = true;
            }
        }
        productions.append(&mut variants);
    }
    (has_changed && productions.len() <= max_productions)
        .then(|| remove_unreachable(&bnf.with_productions(productions)))
}

/// Returns true if `rule`, which is used at `index` in `production`, is a synthetic rule that can be
/// inlined there. Nothing is inlined into the productions of a list.
fn can_inline(grammar: &Grammar, production: &Production, index: usize, rule: RuleId) -> bool {
    // Once inlined, a greedy symbol has no priority over the later symbols of the same production.
    let preserves_greedy = !production.rhs[index].is_greedy
        || index + 1 == production.rhs.len()
            && grammar.is_named(production.rule)
            && grammar.repeat(rule).is_none();
    !matches!(grammar[rule].kind, RuleKind::Named | RuleKind::ListTail(_))
        && preserves_greedy
        && production.origin.alternative().is_some()
}

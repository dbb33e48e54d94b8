//! Encodes the order of trees under `#[ordered]`.
//!
//! A tree is represented by the choices that a top-down parser would make for it, from left to right. The
//! tree with the lexicographically smallest sequence is selected. Each production contributes its own
//! choices, with a placeholder for those of each of its symbols.

use crate::analysis::{GrammarSets, compute_indirect_left_corners};
use crate::grammar::{Grammar, Production, ProductionOrigin, RuleId, RuleKind, SymbolRef};
use crate::lr::ordered_operators::compute_ranks;
use crate::util::graph;
use grammar_runtime::encoding::{DEFAULT_RANKS, END_OF_LOOP, RANKS, RHS_SYMBOL};

/// The choices in a repetition, the most preferred first. `#[lazy]` reverses their order.
#[derive(Clone, Copy)]
enum ListChoice {
    Item,
    TrailingSeparator,
    End,
}

struct ChoiceEncoder<'a> {
    grammar: &'a Grammar,
    /// The symbols of the production that have no placeholder yet.
    remaining_symbols: std::slice::Iter<'a, SymbolRef>,
    choices: Vec<u16>,
}

/// Encodes the choices of `production`, preceded by its ranks under `#[ordered(operators)]`.
pub fn encode_choices(grammar: &Grammar, production: &Production) -> Vec<u16> {
    let mut encoder =
        ChoiceEncoder { grammar, remaining_symbols: production.rhs.iter(), choices: Vec::new() };
    if let Some(ranks) = compute_ranks(grammar, production) {
        let [default_operator, default_min_operand] = DEFAULT_RANKS;
        encoder.choices.extend([
            RANKS,
            ranks.operator.map_or(default_operator, |rank| rank as u16),
            ranks.min_operand.map_or(default_min_operand, |rank| rank as u16),
        ]);
    }
    encoder.encode_origin(&production.origin);
    encoder.choices
}

impl ChoiceEncoder<'_> {
    /// Appends the choices that `origin` records, and the placeholders of its symbols.
    fn encode_origin(&mut self, origin: &ProductionOrigin) {
        match *origin {
            ProductionOrigin::Symbol => self.encode_symbols(1),
            ProductionOrigin::List(list, 0) => self.encode_list_choice(list, ListChoice::End),
            ProductionOrigin::List(list, count) => {
                self.encode_list_choice(list, ListChoice::Item);
                self.encode_symbols(1);
                self.encode_list_choice(
                    list,
                    if count == 1 { ListChoice::End } else { ListChoice::TrailingSeparator },
                );
                self.encode_symbols(count - 1);
            }
            ProductionOrigin::Items(list, count) => {
                self.encode_symbols(1);
                if count > 1 {
                    self.encode_list_choice(list, ListChoice::Item);
                    self.encode_symbols(count - 1);
                }
            }
            ProductionOrigin::Alternative(id, ref children) => {
                let grammar = self.grammar;
                let alternative = &grammar.bnf[id];
                let mut children = children.iter();
                // A left-recursive alternative is an iteration of a loop, chosen after its left operand.
                if alternative.is_left_recursive() {
                    children.next();
                    self.remaining_symbols.next();
                    self.choices.push(RHS_SYMBOL);
                }
                let rule = &grammar[alternative.rule];
                let alternatives = &grammar.bnf.rules[alternative.rule.0];
                let index = alternatives.partition_point(|&earlier| earlier < id);
                let is_reversed = rule.is_lazy && matches!(rule.kind, RuleKind::Optional(_));
                self.choices.push(if is_reversed { alternatives.len() - 1 - index } else { index } as u16);
                for child in children {
                    self.encode_origin(child);
                }
            }
        }
    }

    /// Appends the placeholders of the next `count` symbols. A left-recursive rule counts as a loop over its
    /// left-recursive alternatives, so the choice to leave that loop follows it.
    fn encode_symbols(&mut self, count: usize) {
        for symbol_ref in self.remaining_symbols.by_ref().take(count) {
            self.choices.push(RHS_SYMBOL);
            if let Some(rule) = symbol_ref.symbol.rule()
                && self.grammar.is_named(rule)
                && self.grammar.bnf.alternatives(rule).any(Production::is_left_recursive)
            {
                self.choices.push(END_OF_LOOP);
            }
        }
    }

    fn encode_list_choice(&mut self, list: RuleId, choice: ListChoice) {
        let rank = choice as u16;
        self.choices.push(if self.grammar[list].is_lazy { ListChoice::End as u16 - rank } else { rank });
    }
}

/// Returns true if some rule has indirect or hidden left recursion. Its first choice then depends on the
/// depth of that recursion, so two trees can first differ in a part that was reduced long before a conflict.
pub fn has_indirect_left_recursion(grammar: &Grammar) -> bool {
    let sets = GrammarSets::new(&grammar.bnf);
    !graph::find_cyclic_nodes(&compute_indirect_left_corners(&grammar.bnf, &sets)).is_empty()
}

//! Lowers a counted repetition to synthetic rules whose values are lists.
//!
//! The item is lowered once. Up to `BLOCK_LENGTH` optional items are a chain of rules, which is LL(1). More
//! are counted in blocks of that length, so `x{1,1000}` needs about 130 productions, and is LR(1).

use super::Lowering;
use super::rules::TermContext;
use crate::grammar::{PendingProductions, Repeat, Symbol, SymbolRef, ValueKind};
use crate::syntax::ast::{Bounds, Term};

/// The number of items in a block.
const BLOCK_LENGTH: usize = 32;

/// Creates the rules that repeat `unit`, which is the item, with its preceding separator if there is one.
struct CountExpander<'a, 'b> {
    lowering: &'a mut Lowering<'b>,
    pending: &'a mut PendingProductions,
    term: &'a Term,
    context: TermContext,
    unit: SymbolRef,
}

impl Lowering<'_> {
    /// Lowers `term`, which repeats `item` within `bounds`, with `separator` between the items.
    pub(super) fn lower_counted(
        &mut self,
        term: &Term,
        (item, separator): (SymbolRef, Option<SymbolRef>),
        bounds: Bounds,
        context: TermContext,
        pending: &mut PendingProductions,
    ) -> Symbol {
        let mut expander = CountExpander { lowering: self, pending, term, context, unit: item };
        let alternatives = match separator {
            None => vec![expander.expand_bounds(bounds)],
            Some(separator) => expander.expand_separated(separator, bounds),
        };
        expander.add_list_rule(term.to_string(), alternatives).symbol
    }
}

impl CountExpander<'_, '_> {
    /// Returns the alternatives of `item (separator item){min - 1, max - 1}`, or of nothing if `min` is 0.
    fn expand_separated(&mut self, separator: SymbolRef, bounds: Bounds) -> Vec<Vec<SymbolRef>> {
        let item = self.unit;
        let mut rhs = vec![item];
        if bounds.max != Some(1) {
            let name = format!("({})'", self.lowering.grammar.format_rhs(&[separator, item]));
            let context = TermContext { is_greedy: false, ..self.context };
            let rule = self.lowering.add_synthetic_rule(name, self.term, context);
            self.pending.push((rule, vec![separator, item], self.term.span));
            self.unit = SymbolRef { symbol: Symbol::Rule(rule), ..item };
            let rest = Bounds { min: bounds.min.saturating_sub(1), max: bounds.max.map(|max| max - 1) };
            rhs.extend(self.expand_bounds(rest));
        }
        if bounds.min == 0 { vec![rhs, Vec::new()] } else { vec![rhs] }
    }

    /// Returns a sequence of symbols that matches a number of units within `bounds`.
    fn expand_bounds(&mut self, Bounds { min, max }: Bounds) -> Vec<SymbolRef> {
        let mut rhs = Vec::new();
        if min > BLOCK_LENGTH {
            rhs.resize(min / BLOCK_LENGTH, self.add_block());
            rhs.extend(vec![self.unit; min % BLOCK_LENGTH]);
        } else {
            rhs.resize(min, self.unit);
        }
        match max {
            Some(max) => rhs.extend(self.add_optional_units(max - min)),
            None => rhs.push(self.add_unbounded_units()),
        }
        rhs
    }

    /// Adds the rule for exactly `BLOCK_LENGTH` units.
    fn add_block(&mut self) -> SymbolRef {
        let name = format!("{}{{{BLOCK_LENGTH}}}'", self.format_unit());
        self.add_list_rule(name, vec![vec![self.unit; BLOCK_LENGTH]])
    }

    /// Adds the rules for at most `max_count` units. Returns `None` if that is 0.
    fn add_optional_units(&mut self, max_count: usize) -> Option<SymbolRef> {
        let unit = self.format_unit();
        let format_name = |count: usize| format!("{unit}{{0,{count}}}'");
        // The symbol at each index matches at most that many units.
        let mut chain: Vec<Option<SymbolRef>> = vec![None];
        let chain_length = if max_count > BLOCK_LENGTH { BLOCK_LENGTH - 1 } else { max_count };
        for count in 1..=chain_length {
            let rhs = [self.unit].into_iter().chain(chain[count - 1]).collect();
            chain.push(Some(self.add_list_rule(format_name(count), vec![rhs, Vec::new()])));
        }
        if max_count <= BLOCK_LENGTH {
            return chain[max_count];
        }
        let block = self.add_block();
        let partial_block = Vec::from_iter(chain[BLOCK_LENGTH - 1]);
        let mut rest = chain[max_count % BLOCK_LENGTH];
        for count in (max_count % BLOCK_LENGTH + BLOCK_LENGTH..=max_count).step_by(BLOCK_LENGTH) {
            let rhs = [block].into_iter().chain(rest).collect();
            rest = Some(self.add_list_rule(format_name(count) + "'", vec![rhs, partial_block.clone()]));
        }
        rest
    }

    /// Adds the rules of `unit*`.
    fn add_unbounded_units(&mut self) -> SymbolRef {
        let name = format!("{}*", self.format_unit());
        let rule = self.lowering.add_synthetic_rule(name.clone(), self.term, self.context);
        let tail = self.lowering.add_synthetic_rule(name + "'", self.term, self.context);
        let repeat = Repeat { item: self.unit, separator: None, at_least_one: false, trailing: false, tail };
        self.lowering.grammar.define_repeat(rule, repeat, None, self.pending);
        self.create_spliced_reference(Symbol::Rule(rule))
    }

    /// Adds the rule `name`, whose value is the list of the items in one of `alternatives`.
    fn add_list_rule(&mut self, name: String, alternatives: Vec<Vec<SymbolRef>>) -> SymbolRef {
        let rule = self.lowering.add_synthetic_rule(name, self.term, self.context);
        self.lowering.grammar.rules[rule.0].value_kind = ValueKind::List;
        self.pending.extend(alternatives.into_iter().map(|rhs| (rule, rhs, self.term.span)));
        self.create_spliced_reference(Symbol::Rule(rule))
    }

    fn create_spliced_reference(&self, symbol: Symbol) -> SymbolRef {
        SymbolRef {
            is_greedy: self.context.is_greedy,
            is_value_used: self.context.is_value_used,
            is_spliced: true,
            ..SymbolRef::new(symbol, self.term.span)
        }
    }

    fn format_unit(&self) -> String {
        self.lowering.grammar.format_symbol(self.unit.symbol)
    }
}

//! Replaces and renumbers the symbols of a grammar in which nothing is inlined yet.

use super::{Grammar, RuleId, RuleKind, Symbol};

impl Grammar {
    /// Applies `replace` to each symbol of each right-hand side.
    pub fn replace_symbols(&mut self, replace: impl Fn(Symbol) -> Symbol) {
        let mut occurrences: Vec<_> =
            self.bnf.productions.iter_mut().flat_map(|production| &mut production.rhs).collect();
        for rule in &mut self.rules {
            match &mut rule.kind {
                RuleKind::Optional(item) => occurrences.push(item),
                RuleKind::Repeat(repeat) => {
                    occurrences.push(&mut repeat.item);
                    occurrences.extend(&mut repeat.separator);
                }
                RuleKind::Named | RuleKind::Group | RuleKind::ListTail(_) => {}
            }
        }
        for occurrence in occurrences {
            occurrence.symbol = replace(occurrence.symbol);
        }
    }

    /// Moves the last `count` rules to `index`, and updates all references. No start rule may move.
    pub fn move_last_rules(&mut self, count: usize, index: usize) {
        let first_moved = self.rules.len() - count;
        let renumber = |RuleId(old): RuleId| match old {
            _ if old >= first_moved => RuleId(old - first_moved + index),
            _ if old >= index => RuleId(old + count),
            _ => RuleId(old),
        };
        self.rules[index..].rotate_right(count);
        self.bnf.names[index..].rotate_right(count);
        self.bnf.rules[index..].rotate_right(count);
        self.replace_symbols(|symbol| symbol.rule().map_or(symbol, |rule| Symbol::Rule(renumber(rule))));
        for production in &mut self.bnf.productions {
            production.rule = renumber(production.rule);
        }
        for rule in &mut self.rules {
            rule.owner = renumber(rule.owner);
            rule.canonical_rule = renumber(rule.canonical_rule);
            match &mut rule.kind {
                RuleKind::Repeat(repeat) => repeat.tail = renumber(repeat.tail),
                RuleKind::ListTail(list) => *list = renumber(*list),
                RuleKind::Named | RuleKind::Group | RuleKind::Optional(_) => {}
            }
        }
    }
}

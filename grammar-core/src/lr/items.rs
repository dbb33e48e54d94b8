//! LR(0) items, numbered consecutively.

use crate::grammar::{Bnf, ProductionId, Symbol};
use std::ops::Index;

/// The index of an item in `Items`. The items of one production are consecutive, in the order of the dot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ItemId(pub usize);

impl ItemId {
    /// Returns the item with the dot one symbol further right. The dot must not be at the end.
    #[inline(always)]
    pub fn successor(self) -> Self {
        Self(self.0 + 1)
    }

    /// Returns the item with the dot one symbol further left. The dot must not be at the start.
    #[inline(always)]
    pub fn predecessor(self) -> Self {
        Self(self.0 - 1)
    }
}

/// A production with a dot in its right-hand side.
#[derive(Clone, Copy)]
pub struct Item {
    pub production: ProductionId,
    /// The number of symbols before the dot.
    pub dot: usize,
    /// The symbol after the dot. `None` if the item is complete.
    pub next_symbol: Option<Symbol>,
}

/// All items of a grammar, indexed by `ItemId`.
///
/// The macro runs unoptimized, where indexing a boxed slice is much cheaper than indexing a `Vec`.
pub struct Items {
    token_count: usize,
    items: Box<[Item]>,
    /// For each production, its item with the dot at the start.
    initial: Box<[ItemId]>,
}

impl Items {
    /// Enumerates the items of all productions of `bnf`.
    pub fn new(bnf: &Bnf) -> Self {
        let mut items = Vec::new();
        let mut initial = Vec::new();
        for (index, production) in bnf.productions.iter().enumerate() {
            initial.push(ItemId(items.len()));
            for dot in 0..=production.rhs.len() {
                let next_symbol = production.rhs.get(dot).map(|symbol_ref| symbol_ref.symbol);
                items.push(Item { production: ProductionId(index), dot, next_symbol });
            }
        }
        Self { token_count: bnf.token_count, items: items.into(), initial: initial.into() }
    }

    /// Returns the number of items.
    pub fn count(&self) -> usize {
        self.items.len()
    }

    /// Returns the item of `production` that has `dot` symbols before the dot.
    #[inline(always)]
    pub fn id(&self, production: ProductionId, dot: usize) -> ItemId {
        ItemId(self.initial[production.0].0 + dot)
    }

    /// Returns the column of `symbol` in the combined ACTION and GOTO table: tokens first, then rules.
    #[inline(always)]
    pub fn column(&self, symbol: Symbol) -> usize {
        match symbol {
            Symbol::Token(token) => token.0,
            Symbol::Rule(rule) => self.token_count + rule.0,
        }
    }
}

impl Index<ItemId> for Items {
    type Output = Item;

    #[inline(always)]
    fn index(&self, item: ItemId) -> &Item {
        &self.items[item.0]
    }
}

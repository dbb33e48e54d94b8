//! Assigns lexer modes to implicit literals: those that occur in rules and have no declaration.

use super::Lowering;
use crate::grammar::{Pattern, TokenId};
use std::collections::{BTreeMap, BTreeSet};

impl Lowering<'_> {
    /// Moves each implicit literal that the rules never expect in `main` to the modes in which they do,
    /// and to the modes that inherit from those.
    pub(super) fn assign_literal_modes(&mut self) {
        let mut modes_by_token: BTreeMap<TokenId, BTreeSet<usize>> = BTreeMap::new();
        for ((production, index), modes) in self.grammar.compute_mode_flow() {
            if let Some(token) = self.grammar.bnf[production].rhs[index].symbol.token() {
                modes_by_token.entry(token).or_default().extend(modes.examples.into_keys());
            }
        }
        let modes = &self.grammar.modes;
        let patterns = &mut self.grammar.patterns;
        for (&token, required_modes) in &modes_by_token {
            let indices: Vec<usize> =
                (0..patterns.len()).filter(|&index| patterns[index].token == token).collect();
            let is_declared = indices.iter().any(|&index| patterns[index].item_span.is_some());
            if required_modes.contains(&0) || is_declared {
                continue;
            }
            let Some(&main_index) = indices.first() else { continue };
            let lacks_pattern = |mode: &usize| indices.iter().all(|&index| patterns[index].mode != *mode);
            let copy_to_mode = |mode: usize| {
                let mut ancestors = std::iter::successors(Some(mode), |&derived| modes[derived].base);
                let inheritance_depth = ancestors
                    .position(|ancestor| required_modes.contains(&ancestor) && lacks_pattern(&ancestor))?;
                Some(Pattern { mode, inheritance_depth, ..patterns[main_index].clone() })
            };
            let mut copies: Vec<Pattern> =
                (0..modes.len()).filter(lacks_pattern).filter_map(copy_to_mode).collect();
            // One copy replaces the pattern of `main`, so that all other patterns keep their indices.
            if let Some(last) = copies.pop() {
                patterns[main_index] = last;
                patterns.append(&mut copies);
            }
        }
    }
}

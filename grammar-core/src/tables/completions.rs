//! Computes for each LR state the shortest token sequences that complete its kernel items (Röhrich's
//! continuations). Error recovery uses them to close unfinished constructs.

use crate::analysis::{ShortestSentences, delimiters};
use crate::grammar::{END, Grammar, Production, Symbol, SymbolRef, TokenId};
use crate::lr::{AugmentedGrammar, State};
use grammar_runtime::encoding::{COMPLETION_ACCEPTS, GUESSED};
use std::collections::BTreeMap;

/// A completion is truncated to this many tokens.
const MAX_COMPLETION_TOKENS: usize = 64;

/// Encodes completions in the layout of the runtime's `LrTables::completions`.
pub struct CompletionEncoder<'a> {
    grammar: &'a Grammar,
    augmented: &'a AugmentedGrammar,
    shortest: ShortestSentences<'a>,
    components: &'a [usize],
}

impl<'a> CompletionEncoder<'a> {
    /// Creates an encoder. `components` maps each rule to its strongly connected component in the rule
    /// dependency graph.
    pub fn new(grammar: &'a Grammar, augmented: &'a AugmentedGrammar, components: &'a [usize]) -> Self {
        Self { grammar, augmented, shortest: ShortestSentences::new(&augmented.bnf), components }
    }

    /// Encodes the shortest completion of `state` for each dot position and rule, in descending order of
    /// these. An item `A = A • …` has none, since its rule is already complete.
    ///
    /// A record is: the rule, the dot position, the two results of `find_unclosed_delimiter` (or zeros),
    /// the number of tokens, and the tokens.
    pub fn encode_state(&self, state: &State) -> Vec<u16> {
        let augmented = self.augmented;
        let mut records: BTreeMap<(usize, u16), Vec<u16>> = BTreeMap::new();
        for &item in state.kernel.iter().filter(|&&item| !augmented.is_operator_item(item)) {
            let production = augmented.production(item);
            let dot = augmented.items[item].dot;
            let rule = if !augmented.is_start_production(augmented.items[item].production) {
                production.rule.0 as u16
            } else if let Some(Symbol::Rule(start_rule)) = augmented.items[item].next_symbol {
                start_rule.0 as u16
            } else {
                COMPLETION_ACCEPTS
            };
            let tokens = self.encode_tokens(&production.rhs[dot..]);
            let (closing, distance) = self.find_unclosed_delimiter(production, dot).unwrap_or((END, 0));
            let mut record = vec![rule, dot as u16, closing.0 as u16, distance as u16, tokens.len() as u16];
            record.extend(tokens);
            if records.get(&(dot, rule)).is_none_or(|previous| record.len() < previous.len()) {
                records.insert((dot, rule), record);
            }
        }
        records.into_values().rev().flatten().collect()
    }

    /// Encodes the shortest sentence of `symbols`. The tokens that are derived from a rule get `GUESSED`.
    fn encode_tokens(&self, symbols: &[SymbolRef]) -> Vec<u16> {
        let tokens = symbols.iter().flat_map(|symbol_ref| {
            let flag = if symbol_ref.symbol.rule().is_some() { GUESSED } else { 0 };
            let sentence = self.shortest.sentence(symbol_ref.symbol, MAX_COMPLETION_TOKENS);
            sentence.into_iter().map(move |token| token.0 as u16 | flag)
        });
        tokens.take(MAX_COMPLETION_TOKENS).collect()
    }

    /// Finds the innermost delimiter pair of `production` around `dot`. Returns its closing token, and the
    /// number of symbols between its opening token and the dot.
    fn find_unclosed_delimiter(&self, production: &Production, dot: usize) -> Option<(TokenId, usize)> {
        let pairs = delimiters::find_delimiter_pairs(self.grammar, production, self.components);
        let (opening, closing) =
            pairs.into_iter().find(|&(opening, closing)| opening < dot && dot <= closing)?;
        Some((production.rhs[closing].symbol.token()?, dot - 1 - opening))
    }
}

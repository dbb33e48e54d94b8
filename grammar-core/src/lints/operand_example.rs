//! Example inputs for the lints on precedence.

use crate::analysis::ShortestSentences;
use crate::grammar::{Grammar, SymbolRef};
use crate::lexer::Lexer;

/// The limit on the tokens by which an example represents one symbol.
const MAX_SYMBOL_TOKENS: usize = 8;

/// An input in which two operators compete for one operand.
pub struct OperandExample {
    /// The text of the first operator, with any operands on its left.
    prefix: String,
    operand: String,
    /// The text of the second operator, with any operands on its right.
    suffix: String,
}

impl OperandExample {
    /// Builds a shortest input for the symbols `reduced`, of which the last is the operand, and `shifted`.
    pub fn new(
        grammar: &Grammar,
        lexer: &Lexer,
        shortest: &ShortestSentences<'_>,
        reduced: &[SymbolRef],
        shifted: &[SymbolRef],
    ) -> Self {
        let format_sample = |symbols: &[SymbolRef]| {
            let tokens =
                symbols.iter().flat_map(|symbol_ref| shortest.sentence(symbol_ref.symbol, MAX_SYMBOL_TOKENS));
            tokens.map(|token| lexer.sample_text(grammar, token)).collect::<Vec<_>>().join(" ")
        };
        let (prefix, operand) = reduced.split_at(reduced.len() - 1);
        let [prefix, operand, suffix] = [prefix, operand, shifted].map(format_sample);
        Self { prefix, operand, suffix }
    }

    /// Formats the input without brackets.
    pub fn format_input(&self) -> String {
        format!("{} {} {}", self.prefix, self.operand, self.suffix)
    }

    /// Formats the parse in which the first operator takes the operand.
    pub fn format_reduced(&self) -> String {
        format!("⟨{} {}⟩ {}", self.prefix, self.operand, self.suffix)
    }

    /// Formats the parse in which the second operator takes the operand.
    pub fn format_shifted(&self) -> String {
        format!("{} ⟨{} {}⟩", self.prefix, self.operand, self.suffix)
    }
}

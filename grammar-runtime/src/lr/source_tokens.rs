//! Maps the terminals of a scannerless grammar, which are character classes, to the tokens of its source.

use super::recognizer::{Recognizer, Stack};
use crate::symbols::RuleShape;
use crate::tables::END;
use crate::tables::token_flags::CHARACTER_CLASS;
use alloc::vec::Vec;

impl Recognizer<'_> {
    /// Returns the declared tokens that one of the terminals `expected` starts or continues at `stack`. For
    /// a grammar with a lexer, those are `expected` itself.
    pub fn find_source_tokens(&mut self, stack: Stack, expected: &[u16]) -> Vec<u16> {
        let definition = self.definition;
        if !definition.rules.iter().any(|rule| matches!(rule.shape, RuleShape::Token(_))) {
            return expected.to_vec();
        }
        let mut tokens = Vec::new();
        for &kind in expected {
            let states = if kind == END { Vec::new() } else { self.find_shifting_states(stack, kind) };
            let earlier_count = tokens.len();
            for (id, rule) in (0..).zip(definition.rules) {
                if let RuleShape::Token(token) = rule.shape
                    && rule.first.contains(&kind)
                    && states.iter().any(|&state| definition.lr.has_goto(state, id))
                {
                    tokens.push(token);
                }
            }
            // A class that is a declared token stays beside the literals that start with it, as `/` does beside `//`.
            let found = &tokens[earlier_count..];
            let is_declared = !definition.token(kind).has_flag(CHARACTER_CLASS);
            if found.is_empty()
                || is_declared && found.iter().all(|&token| definition.token(token).literal().is_some())
            {
                tokens.push(kind);
            }
        }
        tokens.sort_unstable();
        tokens.dedup();
        tokens
    }

    /// Returns the states in which `stack`, or any of its GLR stacks, shifts `kind`.
    fn find_shifting_states(&mut self, stack: Stack, kind: u16) -> Vec<u16> {
        let checkpoint = self.checkpoint();
        let mut states = Vec::new();
        if let Some(shifted) = self.shift_without_default_reductions(stack, kind, stack.start) {
            states.push(self.pop(shifted, 1).state);
            for mut edge in self.glr_heads(shifted) {
                while let Some(&frame) = self.frames.get(edge as usize) {
                    states.push(self.pop(frame, 1).state);
                    edge = frame.link;
                }
            }
        }
        self.rollback(checkpoint);
        states
    }
}

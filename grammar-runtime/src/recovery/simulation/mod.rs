//! Runs the lexer and the LR recognizer on the input, with or without edits.

pub(super) mod continuation;
pub(super) mod lexeme;
pub(super) mod simulator;

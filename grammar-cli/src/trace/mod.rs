//! Table-driven LL(1) and LR parsers that record each step, for `synchset parse`.

pub mod ll;
pub mod lr;
mod tree;

pub use tree::ParseForest;

use crate::naming::SymbolNames;
use grammar_core::grammar::Grammar;
use grammar_core::util::BitSet;
use synchset::__private::{Origin, Token};

/// The most symbols of the stack, and of the input, in one row of a trace.
const MAX_TRACE_SYMBOLS: usize = 24;

/// An error that panic mode reports.
pub struct SyntaxError {
    /// The unexpected token.
    pub lookahead: Token,
    /// The tokens that are valid in its position.
    pub expected: BitSet,
}

/// The input of a table-driven parser, and its results.
pub struct TraceState<'a> {
    pub grammar: &'a Grammar,
    pub naming: &'a SymbolNames<'a>,
    tokens: &'a [Token],
    token_index: usize,
    /// Whether no token was consumed since the last error, so that further errors are suppressed.
    is_muted: bool,
    /// The numbers of the productions, in the order in which they were applied.
    pub derivation: Vec<u32>,
    pub forest: ParseForest,
    pub errors: Vec<SyntaxError>,
    /// The stack, the remaining input and the action of each step, if a trace is requested.
    pub trace: Option<Vec<[String; 3]>>,
}

impl<'a> TraceState<'a> {
    /// Starts at the first of `tokens`, whose last element is the end of the input.
    pub fn new(
        grammar: &'a Grammar,
        naming: &'a SymbolNames<'a>,
        tokens: &'a [Token],
        records_trace: bool,
    ) -> Self {
        Self {
            grammar,
            naming,
            tokens,
            token_index: 0,
            is_muted: false,
            derivation: Vec::new(),
            forest: ParseForest::default(),
            errors: Vec::new(),
            trace: records_trace.then(Vec::new),
        }
    }

    fn lookahead(&self) -> Token {
        self.tokens[self.token_index]
    }

    /// Returns the token kind of the lookahead, or its fallback token if `accepts` is true only for that.
    fn resolve_lookahead_kind(&self, mut accepts: impl FnMut(usize) -> bool) -> usize {
        let kind = usize::from(self.lookahead().kind);
        let name = self.grammar.tokens[kind].fallback_token.map(|name| name.0);
        name.filter(|&name| !accepts(kind) && accepts(name)).unwrap_or(kind)
    }

    /// Consumes the lookahead as a token of `kind`, and returns its new leaf node.
    fn consume_token(&mut self, kind: usize) -> usize {
        let token = self.lookahead();
        self.token_index += 1;
        self.is_muted = false;
        self.forest.add_token(kind, token.origin != Origin::Input, token.start..token.end)
    }

    /// Records an error at the lookahead, unless errors are suppressed.
    fn report_error(&mut self, expected: &BitSet) {
        if !std::mem::replace(&mut self.is_muted, true) {
            self.errors.push(SyntaxError { lookahead: self.lookahead(), expected: expected.clone() });
        }
    }

    /// Appends a row to the trace, if one is requested.
    fn record_step(&mut self, stack: impl DoubleEndedIterator<Item = String>, step: impl FnOnce() -> String) {
        let Some(trace) = &mut self.trace else { return };
        let mut stack = truncate_symbols(stack.rev());
        stack.reverse();
        let name = |token: &Token| self.naming.tokens[usize::from(token.kind)].clone();
        let input = truncate_symbols(self.tokens[self.token_index..].iter().map(name));
        trace.push([stack.join(" "), input.join(" "), step()]);
    }
}

/// Returns the first `MAX_TRACE_SYMBOLS` of `symbols`, and an ellipsis if there are more.
fn truncate_symbols(symbols: impl Iterator<Item = String>) -> Vec<String> {
    let abbreviate = |(index, symbol)| if index == MAX_TRACE_SYMBOLS { "…".into() } else { symbol };
    symbols.take(MAX_TRACE_SYMBOLS + 1).enumerate().map(abbreviate).collect()
}

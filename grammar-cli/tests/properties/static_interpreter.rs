//! An interpreter whose results can be compared with those of generated parsers.

use grammar_cli::interpreter::{self, HOOKS};
use grammar_core::diagnostics::Diagnostic;
use grammar_core::lexer::Lexer;
use grammar_core::parser_spec::ParserSpec;
use grammar_core::select::Analysis;
use synchset::__private::{ParseInput, ParserDefinition, SymbolTable};

/// The command's interpreter with leaked tables, so that `Node::kind` and `Error::expected` work on its results.
#[derive(Clone, Copy)]
pub struct Interpreter(&'static ParserDefinition<'static>);

impl Interpreter {
    pub fn new(
        analysis: &Analysis<'_>,
        lexer: &Lexer,
        spec: &ParserSpec<'_>,
    ) -> Result<Self, Box<Diagnostic>> {
        interpreter::Interpreter::new(analysis, lexer, spec).map(Self::leak)
    }

    pub fn leak(interpreter: interpreter::Interpreter) -> Self {
        let definition = Box::leak(Box::new(interpreter)).definition();
        let static_symbols = Some(SymbolTable { tokens: definition.tokens, rules: definition.rules });
        Self(Box::leak(Box::new(ParserDefinition { static_symbols, ..*definition })))
    }

    pub fn input(self, text: &str) -> ParseInput<'_> {
        ParseInput::new(self.0, &HOOKS, text)
    }
}

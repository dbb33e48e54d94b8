//! The help that `synchset parse` prints when an input uses a reserved keyword as an identifier.

use crate::checks::CheckResult;
use crate::formats::{FileEncoding, Format, LoadedGrammar};
use grammar_core::diagnostics::SourceFile;
use grammar_core::grammar::Grammar;
use grammar_core::lexer::Lexer;
use grammar_core::select::Analysis;
use synchset::Error;

/// Returns a help that suggests `soft NAME;`, if `error` found a keyword where its fallback token `NAME` is
/// expected, and `text` is valid with that declaration. `error` is the first one in `text`.
pub fn suggest_soft_keyword(
    loaded: &LoadedGrammar,
    lexer: &Lexer,
    error: &Error,
    text: &str,
    encoding: FileEncoding,
) -> Option<String> {
    // The help names native syntax, so only a `.grammar` file gets it.
    let grammar = loaded.grammar.as_ref().filter(|_| loaded.format == Format::Native)?;
    let found = error.found()?;
    let name = find_expected_fallback(grammar, lexer, error)?;
    let file = SourceFile::new(&loaded.file().path, &format!("{}\nsoft {name};", loaded.file().text));
    let start = &grammar.bnf.names[grammar.bnf.start_rules[0].0];
    let changed = LoadedGrammar::load_with_start(Some(start), file, Format::Native, None, &|path| {
        encoding.read_file(path)
    });
    let analysis = Analysis::new(changed.grammar.as_ref()?);
    let interpreter = CheckResult::new(&changed, &analysis).build_interpreter(&analysis).ok()?;
    if !interpreter.input(text).is_valid() {
        return None;
    }
    Some(format!("if `{found}` can also be read as `{name}`, add `soft {name};` to the grammar"))
}

/// Returns the name of the fallback token of the keyword that `error` found, if `error` expected that token.
fn find_expected_fallback<'a>(grammar: &'a Grammar, lexer: &Lexer, error: &Error) -> Option<&'a str> {
    let found = error.found()?;
    let keyword = lexer.modes.iter().find_map(|mode| mode.find_keyword(found))?;
    let fallback = lexer.fallback_token(grammar, grammar.patterns[keyword.pattern].token)?;
    let name = grammar[fallback].name.as_deref()?;
    let is_fallback = |&kind: &u16| grammar.runtime_token_name(kind.into()) == (name, false);
    error.expected_tokens().iter().any(is_fallback).then_some(name)
}

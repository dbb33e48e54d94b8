//! `synchset rewrite`: prints an equivalent grammar without left recursion or common prefixes.

use crate::formats::antlr::Style;
use crate::formats::{Format, LoadedGrammar};
use crate::output::{CommandResult, Output, escape_for_terminal};
use crate::transform::{Rewriter, format};
use grammar_core::analysis::{GrammarSets, validate};
use grammar_core::diagnostics::has_errors;
use serde_json::json;

/// Rewrites the grammar and prints it in its own format. An ANTLR grammar is imported first.
pub fn run(loaded: &LoadedGrammar, output: &mut Output<'_>) -> CommandResult {
    let mut grammar = super::require_grammar(loaded, output)?;
    // The rules of a scannerless grammar are rewritten over its tokens, and not over their characters.
    let mut unexpanded;
    if let Some(file) = loaded.source.file.as_ref().filter(|_| grammar.is_scannerless) {
        (unexpanded, ..) = grammar_core::lower::lower_grammar(file, &mut Vec::new());
        unexpanded.bnf.start_rules.clone_from(&grammar.bnf.start_rules);
        grammar = &unexpanded;
    }
    let mut diagnostics = Vec::new();
    validate::validate_grammar(grammar, &GrammarSets::new(&grammar.bnf), &mut diagnostics);
    if has_errors(&diagnostics) {
        return Err(super::report_errors(loaded, &diagnostics, output));
    }
    let rules =
        Rewriter::new(grammar).rewrite().map_err(|error| super::report_errors(loaded, &[*error], output))?;
    let text = match loaded.format {
        Format::Bnf => format::format_bnf(grammar, &rules),
        Format::Yacc => format::format_yacc(grammar, &rules),
        Format::Native => format::format_native(loaded, grammar, &rules),
        Format::Abnf => {
            let imported = super::import::abnf::import_grammar(loaded, output)?;
            return run(&LoadedGrammar::new("imported.grammar", &imported, Format::Native), output);
        }
        Format::Antlr => {
            let imported = super::import::antlr::import_grammar(loaded, Style::Imported, output)?;
            return run(&LoadedGrammar::new("imported.grammar", &imported, Format::Native), output);
        }
    };
    output.write_result(&json!({"grammar": text}), &escape_for_terminal(&text))
}

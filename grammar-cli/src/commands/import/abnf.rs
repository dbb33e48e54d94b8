//! Imports an ABNF grammar.

use crate::checks::CheckResult;
use crate::formats::{Format, LoadedGrammar, abnf};
use crate::output::{CommandError, CommandResult, Output};
use grammar_core::select::Analysis;

/// Returns the native text of `loaded`. It has `#[ordered]` only if it is not proved unambiguous.
pub fn import_grammar(loaded: &LoadedGrammar, output: &mut Output<'_>) -> CommandResult<String> {
    crate::commands::require_grammar(loaded, output)?;
    let is_accepted = |text: &str| {
        let imported = LoadedGrammar::new("", text, Format::Native);
        imported.grammar.as_ref().is_some_and(|grammar| {
            let analysis = Analysis::new(grammar);
            analysis.select_parser().is_ok() && CheckResult::new(&imported, &analysis).parser.is_some()
        })
    };
    abnf::import_grammar(&loaded.file().text, &super::derive_module_name(loaded), is_accepted)
        .ok_or(CommandError::Reported)
}

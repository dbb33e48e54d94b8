//! `synchset import`: converts a BNF, ABNF, yacc or ANTLR grammar to the native format, and lists what is left to
//! do.

pub mod abnf;
pub mod antlr;
mod emit;
mod lints;
mod yacc_conflicts;
mod yacc_features;

use crate::formats::antlr::Style;
use crate::formats::{Format, LoadedGrammar};
use crate::naming::NameAllocator;
use crate::output::{CommandError, CommandResult, Output, escape_control_characters};
use emit::Emitter;
use grammar_core::ambiguity::ConflictContext;
use grammar_core::diagnostics::format_list;
use grammar_core::select::Analysis;
use grammar_core::util::ident::is_rust_keyword;
use serde_json::json;

/// The last step of an import whose rules have no values.
const ADD_VALUES_TASK: &str =
    "put `#[ast]` or `#[tree]` before the header, or give the rules types and actions";

/// Prints `loaded` in the native format, below a comment with the import warnings. `has_ast` is the flag
/// `--ast`.
pub fn run(loaded: &LoadedGrammar, has_ast: bool, output: &mut Output<'_>) -> CommandResult {
    let mut warnings: Vec<String> = Vec::new();
    let body = match loaded.format {
        Format::Native => return Err(CommandError::Usage("this is a .grammar file already".into())),
        Format::Antlr => {
            warnings.extend(loaded.antlr.iter().flat_map(|antlr| antlr.import_warnings.clone()));
            if !has_ast {
                let task = "put `#[tree]` before the header, give the rules types and actions, \
                    or import with `--ast`";
                warnings.push(task.into());
            }
            antlr::import_grammar(loaded, if has_ast { Style::Typed } else { Style::Imported }, output)?
        }
        Format::Bnf | Format::Abnf | Format::Yacc if has_ast => {
            return Err(CommandError::Usage("--ast is for .g4 files".into()));
        }
        Format::Abnf => {
            warnings.push(ADD_VALUES_TASK.into());
            abnf::import_grammar(loaded, output)?
        }
        Format::Bnf | Format::Yacc => import_lexerless_grammar(loaded, &mut warnings, output)?,
    };
    let mut text = String::new();
    if !warnings.is_empty() {
        text += "// Left to fill in:\n";
        text.extend(warnings.iter().map(|warning| format!("// - {}\n", escape_control_characters(warning))));
        // The body of an ANTLR grammar may start with comments of its own.
        if loaded.format == Format::Antlr {
            text.push('\n');
        }
    }
    text += &lints::allow_lint_errors(body);
    output.write_result(&json!({"grammar": text, "to_do": warnings}), &text)
}

/// Returns the native text of a BNF or yacc grammar, and appends to `warnings`.
fn import_lexerless_grammar(
    loaded: &LoadedGrammar,
    warnings: &mut Vec<String>,
    output: &mut Output<'_>,
) -> CommandResult<String> {
    let original = super::require_grammar(loaded, output)?;
    let grammar = if loaded.format == Format::Yacc {
        let stripped = yacc_features::remove_yacc_features(original, loaded.yacc.end_token, warnings);
        &yacc_conflicts::preserve_resolutions(&stripped, warnings)
    } else {
        original
    };
    let module_name = derive_module_name(loaded);
    let emitter = Emitter::new(grammar);
    let mut text = emitter.emit_grammar(&module_name);
    let placeholders = format_list(emitter.find_placeholder_tokens(), "and");
    if !placeholders.is_empty() {
        warnings.push(format!("check the patterns of {placeholders}: each matches only its name or alias"));
    }
    let imported = LoadedGrammar::new("", &text, Format::Native);
    let analysis = imported.grammar.as_ref().map(Analysis::new);
    if let Some(analysis) = &analysis
        && let Ok(spec) = analysis.select_parser()
    {
        let context = ConflictContext::new(analysis.grammar, &spec.lr.augmented, spec.table);
        if !context.find_precedence_losses().is_empty() || !context.find_dead_alternatives().is_empty() {
            text.insert_str(0, "#[allow(suspicious)]\n");
            let task =
                "like yacc, this rejects input that the rules allow: remove `#[allow(suspicious)]` to see it";
            warnings.push(task.into());
        }
    } else {
        warnings
            .push("resolve the conflicts that `synchset check` shows: none is resolved by default".into());
    }
    warnings.push(ADD_VALUES_TASK.into());
    Ok(text)
}

/// Returns a Rust identifier for the module, from the name of the file.
fn derive_module_name(loaded: &LoadedGrammar) -> String {
    let file_stem = loaded.file().path.file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
    let mut module_name = NameAllocator::with_reserved([]).allocate_identifier(&file_stem);
    if is_rust_keyword(&module_name) {
        module_name.push('_');
    }
    module_name
}

//! The subcommands, with one module each. This module loads the grammar and dispatches to them.

mod check;
mod diagnostics;
mod expand;
mod generate;
mod import;
mod parse;
mod railroad;
mod report;
mod rewrite;
mod sets;
mod soft_keyword_help;
mod table;

use crate::arguments::{Cli, Command, ParserChoice};
use crate::formats::{self, FileEncoding, Format, LoadedGrammar};
use crate::output::{CommandError, CommandResult, Output};
use diagnostics::{format_diagnostics_json, report_errors, require_grammar};
use grammar_core::diagnostics::{SourceFile, find_similar_name};
use std::path::Path;

/// Runs the subcommand that `cli` names, and writes its result to `output`.
pub fn run(cli: &Cli, output: &mut Output<'_>) -> CommandResult {
    if cli.start.is_some() && matches!(cli.command, Command::Lsp { .. } | Command::Expand(_)) {
        let message = "this subcommand does not support --start; mark the rule `pub`";
        return Err(CommandError::Usage(message.into()));
    }
    let encoding = cli.encoding.unwrap_or_default();
    let (path, parser) = match &cli.command {
        Command::Lsp { grammar, .. } => {
            return match crate::lsp::run(grammar.as_deref(), cli.symbols, encoding, output.stdout) {
                Ok(true) => Ok(()),
                Ok(false) => Err(CommandError::Reported),
                Err(error) => {
                    output.write_stderr(&format!("error: the connection to the client failed: {error}"));
                    Err(CommandError::Reported)
                }
            };
        }
        Command::Check { grammar_args, .. }
        | Command::Table(grammar_args)
        | Command::Parse { grammar_args, .. }
        | Command::Expand(grammar_args)
        | Command::Report { grammar_args, .. } => (&grammar_args.grammar, grammar_args.parser),
        Command::Sets { grammar, .. }
        | Command::Rewrite { grammar }
        | Command::Import { grammar, .. }
        | Command::Generate { grammar, .. } => (grammar, None),
    };
    let loaded = load_grammar(path, parser, cli)?;
    // These formats have notes on how the file was interpreted. `check` prints them with its own.
    if matches!(loaded.format, Format::Bnf | Format::Antlr) && !matches!(cli.command, Command::Check { .. }) {
        for note in loaded.source.diagnostics.iter().filter(|diagnostic| !diagnostic.is_error()) {
            output.write_stderr(&format!("{}\n", loaded.render_diagnostic(note)));
        }
    }
    match &cli.command {
        Command::Check { k, .. } => check::run(&loaded, usize::from(*k), output),
        Command::Lsp { .. } => Ok(()),
        Command::Table(_) => table::run(&loaded, output),
        Command::Parse { input, options, .. } => parse::run(&loaded, input, encoding, *options, output),
        Command::Expand(_) => expand::run(loaded, output),
        Command::Report { output: path, .. } => report::run(&loaded, path, output),
        Command::Sets { k, .. } => sets::run(&loaded, usize::from(*k), output),
        Command::Rewrite { .. } => rewrite::run(&loaded, output),
        Command::Import { ast, .. } => import::run(&loaded, *ast, output),
        Command::Generate { count, seed, .. } => {
            generate::run(&loaded, count.map(|count| count as usize), *seed, output)
        }
    }
}

/// Reads and decodes the file at `path`, or standard input if `path` is `-`.
fn read_text(path: &Path, encoding: FileEncoding) -> CommandResult<String> {
    let result =
        if path == Path::new("-") { encoding.read(std::io::stdin()) } else { encoding.read_file(path) };
    result.map_err(|cause| CommandError::Usage(format!("cannot read {}: {cause}", path.display())))
}

/// Loads the grammar at `path` in the format of its extension, and applies `--start` and `--parser`.
fn load_grammar(path: &Path, parser: Option<ParserChoice>, cli: &Cli) -> CommandResult<LoadedGrammar> {
    let file_name = path.display();
    let Some(format) = Format::from_path(path) else {
        return Err(CommandError::Usage(format!(
            "unknown grammar format of {file_name}: its name must end in .grammar, .bnf, .ebnf, .abnf, .y or .g4"
        )));
    };
    if cli.symbols.is_some() && format != Format::Bnf {
        return Err(CommandError::Usage("--symbols is for .bnf and .ebnf files".into()));
    }
    let encoding = cli.encoding.unwrap_or_default();
    let file = SourceFile::new(path, &read_text(path, encoding)?);
    let loader = |path: &Path| encoding.read_file(path);
    let mut loaded = LoadedGrammar::load_with_start(cli.start.as_deref(), file, format, cli.symbols, &loader);
    if let (Some(grammar), Some(start)) = (&loaded.grammar, &cli.start)
        && formats::find_rule(grammar, start).is_none()
    {
        let rule_names = grammar.named_rules().map(|rule| grammar.bnf.names[rule.0].as_str());
        let help = find_similar_name(start, rule_names)
            .map(|similar| format!("; did you mean `{similar}`?"))
            .unwrap_or_default();
        return Err(CommandError::Usage(format!("{file_name} has no rule `{start}`{help}")));
    }
    if let Some(ParserChoice(algorithm)) = parser {
        let lowered = loaded.source.lowered.as_mut().map(|(grammar, _)| grammar);
        for grammar in loaded.grammar.iter_mut().chain(lowered) {
            grammar.parser = algorithm;
        }
    }
    Ok(loaded)
}

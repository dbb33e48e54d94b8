//! `synchset parse`: parses an input, and prints its tree, its derivation and its errors.
//!
//! The runtime finds and repairs the errors, as in a generated parser. The table-driven parsers of `trace` then
//! run on the repaired tokens, and give the tree. With `--panic` they run on the original tokens, and report the
//! errors themselves.

use super::soft_keyword_help::suggest_soft_keyword;
use super::table::TableView;
use crate::arguments::ParseOptions;
use crate::checks::CheckResult;
use crate::formats::{END_MARKER, FileEncoding, LoadedGrammar};
use crate::interpreter::Interpreter;
use crate::naming::SymbolNames;
use crate::output::{CommandError, CommandResult, Output, TextTable, format_bold, format_red};
use crate::trace::{SyntaxError, TraceState, ll, lr};
use grammar_core::diagnostics::format_list;
use grammar_core::grammar::{Algorithm, TokenId};
use grammar_core::select::Analysis;
use grammar_core::tables::packing::PackedTables;
use serde_json::{Value, json};
use std::path::Path;
use synchset::__private::TokenName;
use synchset::{Error, ErrorKind, Repair, Span};

/// The most errors that panic mode reports. It is the default `max_errors` of a generated parser.
const MAX_ERRORS: usize = 100;
/// The most end markers that `append_end_markers` adds to one input.
const MAX_END_MARKERS: usize = 16;

/// Parses the file at `path`, or standard input if it is `-`. Fails if the input has errors.
pub fn run(
    loaded: &LoadedGrammar,
    path: &Path,
    encoding: FileEncoding,
    mut options: ParseOptions,
    output: &mut Output<'_>,
) -> CommandResult {
    let grammar = &loaded.with_lexer(super::require_grammar(loaded, output)?);
    let has_panic_attribute =
        loaded.source.file.as_ref().is_some_and(|file| file.header.attributes.uses_panic_mode);
    options.panic |= has_panic_attribute;
    let mut text = super::read_text(path, encoding)?;
    if loaded.has_external_lexer() {
        let message = "this grammar has a `lexer` written in Rust, which the command does not run";
        return Err(CommandError::Usage(message.into()));
    }
    let analysis = Analysis::new(grammar);
    let checked = CheckResult::new(loaded, &analysis);
    let interpreter = &checked
        .build_interpreter(&analysis)
        .map_err(|errors| super::report_errors(loaded, &errors, output))?;
    let original_length = text.len() as u32;
    if let Some(end_token) = loaded.yacc.end_token {
        append_end_markers(&mut text, end_token, interpreter);
    }
    let text = &text;
    let spec = checked.parser.as_ref().ok_or(CommandError::Reported)?;
    let is_ll = spec.algorithm == Algorithm::Ll1;

    // A trace and panic mode follow the textbook's table, which has no default reductions.
    let tracing_interpreter = if !is_ll && (options.trace || options.panic) {
        let Some(tables) = PackedTables::without_default_reductions(grammar, &spec.lr.augmented, spec.table)
        else {
            let message = "this parser has too many states for `--trace` and `--panic`";
            return Err(CommandError::Usage(message.into()));
        };
        &interpreter.with_tables(tables)
    } else {
        interpreter
    };
    let input = if options.panic { tracing_interpreter } else { interpreter }.input(text);
    let errors = interpreter.check_text(text).map_err(|opening| {
        CommandError::Usage(format!(
            "after {opening:?} this input needs a `#[scan]` function, which the command does not run"
        ))
    })?;
    let exceeds_limit =
        errors.iter().any(|error| matches!(error.kind(), ErrorKind::TooDeep | ErrorKind::TooLarge));
    let mut tokens = if exceeds_limit { Vec::new() } else { input.collect_tokens(!options.panic) };
    for token in &mut tokens {
        token.start = token.start.min(original_length);
        token.end = token.end.min(original_length);
    }

    let table_view = TableView::new(grammar, (spec.lr, spec.table));
    let ll_names = SymbolNames::new(grammar, &grammar.bnf);
    let names = if is_ll { &ll_names } else { &table_view.names };
    let mut state = TraceState::new(grammar, names, &tokens, options.trace);
    if !exceeds_limit {
        if is_ll {
            let plan = spec.plan.as_ref().filter(|_| has_panic_attribute);
            ll::parse(&mut state, &ll::Table::new(grammar, &analysis.sets), plan);
        } else {
            let stepper = tracing_interpreter.input(text).create_stepper();
            lr::parse(&mut state, stepper, spec, &table_view.state_numbers);
        }
    }

    let uses_panic_errors = options.panic && !exceeds_limit;
    let help =
        errors.first().and_then(|error| suggest_soft_keyword(loaded, &checked.lexer, error, text, encoding));
    let errors_json: Vec<Value> = if uses_panic_errors {
        state
            .errors
            .iter()
            .take(MAX_ERRORS)
            .map(|error| format_panic_error_json(error, names, text))
            .collect()
    } else {
        let mut first_help = help.clone();
        errors.iter().map(|error| format_error_json(error, first_help.take(), interpreter, names)).collect()
    };
    if output.is_json {
        print_json(&state, text, &errors_json, output);
    } else {
        print_text(&state, text, is_ll, output);
        let file_name = if path == Path::new("-") { "<stdin>".into() } else { path.display().to_string() };
        if uses_panic_errors {
            print_panic_errors(&errors_json, &file_name, output);
        } else if !errors.is_empty() {
            output.write_stderr(&errors.render(text, &file_name));
            if let Some(help) = help {
                output.write_stderr(&format!("{}: {help}", format_bold("help")));
            }
        }
    }
    if errors_json.is_empty() { Ok(()) } else { Err(CommandError::Reported) }
}

/// Appends the text of a yacc grammar's explicit `end_token` for as long as the parser requires that token,
/// since `yylex` returns it on every call at the end of the input.
fn append_end_markers(text: &mut String, end_token: TokenId, interpreter: &Interpreter) {
    for _ in 0..MAX_END_MARKERS {
        let expected = interpreter.complete_text(text);
        let expects_marker = expected.iter().any(|&item| interpreter.token_index(item) == Some(end_token.0));
        if expected.contains(&TokenName::End) || !expects_marker {
            break;
        }
        text.push_str(END_MARKER);
    }
}

/// Returns an error of the runtime as JSON, with the keys that `docs/command.md` lists.
fn format_error_json(
    error: &Error,
    help: Option<String>,
    interpreter: &Interpreter,
    names: &SymbolNames<'_>,
) -> Value {
    let expected_tokens =
        interpreter.expected(error).filter_map(|expected| interpreter.token_index(expected));
    let related =
        error.related().map(|(span, label)| json!({"start": span.start, "end": span.end, "message": label}));
    json!({
        "start": error.span().start,
        "end": error.span().end,
        "line": error.line(),
        "column": error.column(),
        "expected": expected_tokens.map(|token| names.tokens[token].as_str()).collect::<Value>(),
        "message": error.message(),
        "repair": error.repair().map(format_repair_json),
        "suggestions": error.suggestions().iter().map(format_repair_json).collect::<Value>(),
        "related": related,
        "help": help,
    })
}

fn format_repair_json(repair: &Repair) -> Value {
    json!({"start": repair.span.start, "end": repair.span.end, "replacement": repair.replacement})
}

/// Returns an error of the textbook's panic mode as JSON.
fn format_panic_error_json(error: &SyntaxError, names: &SymbolNames<'_>, text: &str) -> Value {
    let Span { start, end } = error.lookahead.span();
    let expected = names.format_token_set(&error.expected);
    let line_breaks =
        text[..start].match_indices(['\r', '\n']).filter(|&(offset, _)| !text[offset..].starts_with("\r\n"));
    let line_start = line_breaks.clone().next_back().map_or(0, |(offset, _)| offset + 1);
    let line = 1 + line_breaks.count();
    let column = 1 + text[line_start..start].chars().count();
    let quote = |text: &str, is_end: bool| if is_end { "end of input".into() } else { format!("`{text}`") };
    let expected_list = format_list(expected.iter().map(|name| quote(name, name == "$")), "or");
    let found: String = text[start..end].chars().take(32).flat_map(char::escape_debug).collect();
    json!({
        "start": start,
        "end": end,
        "line": line,
        "column": column,
        "expected": expected,
        "message": format!("expected {expected_list}, found {}", quote(&found, start == end)),
        "repair": null,
        "suggestions": [],
        "related": null,
        "help": null,
    })
}

/// Prints each error on one line, after its position.
fn print_panic_errors(errors: &[Value], file_name: &str, output: &mut Output<'_>) {
    let label = format_red("error");
    for error in errors {
        let message = error["message"].as_str().unwrap_or_default();
        output
            .write_stderr(&format!("{file_name}:{}:{}: {label}: {message}", error["line"], error["column"]));
    }
}

fn print_numbers(numbers: &[u32], separator: &str, output: &mut Output<'_>) {
    for (index, number) in numbers.iter().enumerate() {
        output.write_fragment(format_args!("{}{number}", if index == 0 { "" } else { separator }));
    }
}

/// Prints the result as one JSON object. It is streamed, since a `Value` of a deep tree would drop recursively.
fn print_json(state: &TraceState<'_>, text: &str, errors: &[Value], output: &mut Output<'_>) {
    output.write_fragment(format_args!(r#"{{"derivation":["#));
    print_numbers(&state.derivation, ",", output);
    output.write_fragment(format_args!(r#"],"tree":"#));
    state.forest.print_json(state.grammar, state.naming, text, output);
    output.write_fragment(format_args!(r#","errors":{}"#, json!(errors)));
    if let Some(rows) = &state.trace {
        let rows =
            rows.iter().map(|[stack, input, action]| json!({"stack": stack, "input": input, "move": action}));
        output.write_fragment(format_args!(r#","trace":{}"#, rows.collect::<Value>()));
    }
    output.write_line("}");
}

/// Prints the trace, if there is one, the tree and the derivation.
fn print_text(state: &TraceState<'_>, text: &str, is_ll: bool, output: &mut Output<'_>) {
    if let Some(rows) = &state.trace {
        let mut table = TextTable::new(["Stack", "Input", "Move"]);
        for row in rows {
            table.push_row(row);
        }
        output.write_line(&(table.render() + "\n"));
    }
    state.forest.print_text(state.grammar, state.naming, text, output);
    let label = format_bold(if is_ll { "Left parse:" } else { "Right parse:" });
    output.write_fragment(format_args!("\n{label} "));
    print_numbers(&state.derivation, " ", output);
    output.write_line("");
}

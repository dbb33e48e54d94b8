//! `synchset report`: writes one offline HTML page with diagrams, sets, tables and conflicts.

use super::check::CheckSummary;
use super::sets::SetListing;
use super::table::{self, TableView};
use crate::formats::LoadedGrammar;
use crate::naming::SymbolNames;
use crate::output::{Cell, CommandError, CommandResult, Output, TextTable, join_strings};
use crate::trace::ll;
use grammar_core::driver::file::render_diagnostic;
use grammar_core::grammar::Algorithm;
use grammar_core::lr::StateId;
use grammar_core::select::Analysis;
use serde_json::json;
use std::path::Path;

/// The most cells of an LL(1) table on the page. A larger one is too slow in a browser.
const MAX_CELLS: usize = 50_000;
/// The most LR states on the page.
const MAX_STATES: usize = 1_500;

fn escape_html(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// Returns the HTML attribute that highlights a conflict, or an empty string.
fn format_class_attribute(is_conflict: bool) -> &'static str {
    if is_conflict { " class=\"conflict\"" } else { "" }
}

fn render_table(text_table: &TextTable) -> String {
    let headings = join_strings(
        text_table.headings.iter().map(|heading| format!("<th>{}</th>", escape_html(heading))),
        "",
    );
    let cell = |cell: &Cell| {
        format!("<td{}>{}</td>", format_class_attribute(cell.is_conflict), escape_html(&cell.text))
    };
    let rows = join_strings(
        text_table.rows.iter().map(|row| format!("<tr>{}</tr>\n", join_strings(row.iter().map(cell), ""))),
        "",
    );
    format!("<div class=\"scroll\"><table><tr>{headings}</tr>\n{rows}</table></div>\n")
}

/// Returns the paragraph that replaces a table above the size limit.
fn render_size_notice(parser: Algorithm) -> String {
    let name = parser.name();
    format!("<p>This is too large for a page. <code>synchset table --parser {name}</code> prints it.</p>")
}

/// Renders the items and actions of `state`, with links to the target states.
fn render_state(view: &TableView<'_>, state: StateId) -> String {
    let link = |number: &str, text: &str| format!("<a href=\"#state-{number}\">{text}</a>");
    let action = |(token, actions): (&str, Vec<String>)| {
        let linked =
            |action: &String| action.strip_prefix('s').map_or(action.clone(), |target| link(target, action));
        let class = format_class_attribute(actions.len() > 1);
        let linked = join_strings(actions.iter().map(linked), "/");
        format!("<span{class}>{}&nbsp;{linked}</span>", escape_html(token))
    };
    let goto = |(rule, target): (&str, usize)| {
        format!("{}&nbsp;{}", escape_html(rule), link(&target.to_string(), &format!("goto {target}")))
    };
    let moves = join_strings(view.actions(state).map(action).chain(view.gotos(state).map(goto)), " · ");
    let number = view.state_numbers[state.0];
    let items = escape_html(&view.format_items(state).join("\n"));
    format!(
        "<div class=\"state\" id=\"state-{number}\"><h3>State {number}</h3><pre>{items}</pre><p>{moves}</p></div>\n"
    )
}

/// Renders the productions, the table and the states of the LR parser `parser`.
fn render_automaton(analysis: &Analysis<'_>, parser: Algorithm) -> String {
    let result = analysis.table(parser).map(|table| TableView::new(analysis.grammar, table));
    let Some(view) = result.ok().filter(|view| view.states.len() <= MAX_STATES) else {
        return render_size_notice(parser);
    };
    let text_tables = [table::format_productions(&view.names)].into_iter().chain(view.format_table());
    text_tables
        .map(|text_table| render_table(&text_table))
        .chain(view.states.iter().map(|&state| render_state(&view, state)))
        .collect()
}

/// Writes the page to `path`, which must not be the grammar file.
pub fn run(loaded: &LoadedGrammar, path: &Path, output: &mut Output<'_>) -> CommandResult {
    let grammar = super::require_grammar(loaded, output)?;
    if path.canonicalize().is_ok_and(|target| loaded.file().path.canonicalize().ok() == Some(target)) {
        return Err(CommandError::Usage("the report would overwrite the grammar".into()));
    }
    let analysis = Analysis::new(grammar);
    let names = SymbolNames::new(grammar, &grammar.bnf);
    let summary = CheckSummary::new(loaded, &analysis, 1);
    let (labels, values): (Vec<&str>, Vec<String>) = summary.format_rows(1).into_iter().unzip();
    let mut summary_table = TextTable::new(labels);
    summary_table.push_row(values);
    let render_message =
        |diagnostic| escape_html(&render_diagnostic(diagnostic, &loaded.source.source_map, false));
    let conflicts = join_strings(
        summary.diagnostics.iter().map(|diagnostic| format!("<pre>{}</pre>\n", render_message(diagnostic))),
        "",
    );
    let diagram =
        |rule| format!("<div class=\"scroll\">{}</div>\n", super::railroad::render_diagram(grammar, rule));
    let diagrams = grammar.named_rules().map(|rule| {
        format!(
            "<h3 id=\"rule-{}\">{}</h3>{}",
            rule.0,
            escape_html(&grammar.bnf.names[rule.0]),
            diagram(rule)
        )
    });
    let sets = SetListing::from_sets(&names, &analysis.sets).format_tables(&names);
    let ll_table = if grammar.rules.len() * grammar.bnf.token_count <= MAX_CELLS {
        render_table(&table::format_ll_table(&names, &ll::Table::new(grammar, &analysis.sets)))
    } else {
        render_size_notice(Algorithm::Ll1)
    };
    let lr_parser = summary
        .parser
        .or(grammar.parser)
        .filter(|parser| !parser.is_recursive_descent())
        .unwrap_or(Algorithm::Lr1);
    let sections = [
        ("Conflicts".into(), if conflicts.is_empty() { "<p>None.</p>".into() } else { conflicts }),
        ("Rules".into(), diagrams.collect()),
        ("Sets".into(), sets.iter().map(render_table).collect()),
        ("LL(1) table".into(), ll_table),
        (format!("Automaton ({})", lr_parser.name()), render_automaton(&analysis, lr_parser)),
    ];
    let mut navigation = String::new();
    let mut body = String::new();
    for (index, (title, html)) in sections.iter().enumerate() {
        navigation += &format!("<a href=\"#section-{index}\">{title}</a>");
        body += &format!("<h2 id=\"section-{index}\">{title}</h2>\n{html}");
    }
    let title = escape_html(&loaded.file().path.file_name().unwrap_or_default().to_string_lossy());
    let page = format!(
        "<!doctype html>\n<html lang=\"en\"><head><meta charset=\"utf-8\"><meta name=\"viewport\" content=\"width=device-width\">\n\
         <title>{title}</title><style>{}{}</style></head>\n<body><h1>{title}</h1><nav>{navigation}</nav>\n{}{body}</body></html>\n",
        railroad::DEFAULT_CSS,
        include_str!("report.css"),
        render_table(&summary_table),
    );
    std::fs::write(path, page)
        .map_err(|error| CommandError::Usage(format!("cannot write {}: {error}", path.display())))?;
    output.write_result(&json!({"report": path.to_string_lossy()}), &format!("wrote {}", path.display()))
}

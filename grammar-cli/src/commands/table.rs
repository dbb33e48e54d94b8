//! `synchset table`: prints the LL(1) prediction table, or the LR item sets with ACTION and GOTO.

use crate::formats::LoadedGrammar;
use crate::naming::SymbolNames;
use crate::output::{Cell, CommandResult, Output, TextTable, format_bold, join_strings};
use crate::trace::ll;
use crate::trace::ll::Entry;
use grammar_core::grammar::{Algorithm, Grammar, ProductionId, RuleId, TokenId};
use grammar_core::lexer::Lexer;
use grammar_core::lr::{Action, LrTable, LrTables, StateId};
use grammar_core::report;
use grammar_core::select::Analysis;
use serde_json::{Value, json};
use std::collections::BTreeMap;

/// The most columns of a printed LR table. Above it, each state lists its own actions instead.
const MAX_COLUMNS: usize = 60;

/// Returns a table of the productions, in the order of their numbers.
pub fn format_productions(names: &SymbolNames<'_>) -> TextTable {
    let mut text_table = TextTable::new(["No.", "Production"]);
    let mut ids: Vec<usize> = (0..names.production_numbers.len()).collect();
    ids.sort_by_key(|&id| names.production_numbers[id]);
    for id in ids {
        text_table
            .push_row([names.production_numbers[id].to_string(), names.format_production(ProductionId(id))]);
    }
    text_table
}

/// Returns a cell with `entries`, which is a conflict if there are several.
fn format_cell(entries: impl ExactSizeIterator<Item = impl ToString>) -> Cell {
    Cell { is_conflict: entries.len() > 1, text: join_strings(entries, "/") }
}

/// Returns the LL(1) table, with a row for each rule and a column for each token.
pub fn format_ll_table(names: &SymbolNames<'_>, table: &ll::Table<'_>) -> TextTable {
    let mut text_table =
        TextTable::new([""].into_iter().chain(names.token_columns().map(|token| &*names.tokens[token])));
    for rule in names.bnf.rule_ids() {
        let entry = |token| match table.entry(rule, token) {
            Entry::Predict(productions) => {
                format_cell(productions.iter().map(|id| names.production_numbers[id.0]))
            }
            Entry::Sync => "sync".into(),
            Entry::Blank => Cell::default(),
        };
        text_table
            .push_row([Cell::from(&names.rules[rule.0])].into_iter().chain(names.token_columns().map(entry)));
    }
    text_table
}

fn format_ll_json(names: &SymbolNames<'_>, table: &ll::Table<'_>) -> Value {
    let row = |rule: RuleId| {
        let entry = |token| match table.entry(rule, token) {
            Entry::Predict(productions) => {
                Some(productions.iter().map(|id| names.production_numbers[id.0]).collect())
            }
            Entry::Sync => Some(json!("sync")),
            Entry::Blank => None,
        };
        let entries = names.token_columns().filter_map(|token| Some((&names.tokens[token], entry(token)?)));
        (&names.rules[rule.0], entries.collect::<Value>())
    };
    json!({"table": names.bnf.rule_ids().map(row).collect::<Value>()})
}

/// An LR table as it is printed. The states that conflict resolution makes unreachable are left out, and the
/// others are numbered consecutively.
pub struct TableView<'a> {
    lr: &'a LrTables,
    table: &'a LrTable,
    /// The names of the symbols of the augmented grammar.
    pub names: SymbolNames<'a>,
    /// The reachable states.
    pub states: Vec<StateId>,
    /// The printed number of each state.
    pub state_numbers: Vec<usize>,
}

impl<'a> TableView<'a> {
    /// Numbers the reachable states of `table`.
    pub fn new(grammar: &Grammar, (lr, table): (&'a LrTables, &'a LrTable)) -> Self {
        let states: Vec<StateId> = table.reachable_states(&lr.augmented).iter().map(StateId).collect();
        let mut state_numbers = vec![0; table.state_count()];
        for (number, &state) in states.iter().enumerate() {
            state_numbers[state.0] = number;
        }
        Self { lr, table, names: SymbolNames::new(grammar, &lr.augmented.bnf), states, state_numbers }
    }

    /// Returns the items of the closure of `state`, as text.
    pub fn format_items(&self, state: StateId) -> Vec<String> {
        let closure = self.lr.augmented.closure(&self.table.automaton[state].kernel);
        closure.into_iter().map(|item| self.names.format_item(&self.lr.augmented, item)).collect()
    }

    /// Returns each token that has an action in `state`, with its actions as text.
    pub fn actions(&self, state: StateId) -> impl Iterator<Item = (&str, Vec<String>)> {
        let format_action = move |action: Action| match action {
            Action::Shift(target) => Some(format!("s{}", self.state_numbers[target.0])),
            Action::Reduce(production) => Some(match self.names.production_numbers[production.0] {
                0 => "accept".into(),
                number => format!("r{number}"),
            }),
            Action::Error => None,
        };
        self.names.token_columns().filter_map(move |token| {
            let actions: Vec<String> =
                self.table.actions(state, TokenId(token)).into_iter().filter_map(format_action).collect();
            (!actions.is_empty()).then_some((&*self.names.tokens[token], actions))
        })
    }

    /// Returns each rule that has a GOTO in `state`, with the number of the target state.
    pub fn gotos(&self, state: StateId) -> impl Iterator<Item = (&str, usize)> {
        let gotos = self.table.automaton[state].gotos(self.names.bnf.token_count);
        gotos.map(|(rule, target)| (&*self.names.rules[rule.0], self.state_numbers[target.0]))
    }

    /// Returns ACTION and GOTO as one table, or `None` if it has more than `MAX_COLUMNS` columns.
    pub fn format_table(&self) -> Option<TextTable> {
        let names = &self.names;
        let bnf = names.bnf;
        let rules =
            bnf.rule_ids().filter(|rule| !bnf.rules[rule.0].is_empty() && !bnf.start_rules.contains(rule));
        let rules: Vec<&str> = rules.map(|rule| &*names.rules[rule.0]).collect();
        let tokens: Vec<&str> = names.token_columns().map(|token| &*names.tokens[token]).collect();
        let mut text_table = TextTable::new([&["State"], &tokens[..], &["│"], &rules].concat());
        if text_table.headings.len() > MAX_COLUMNS {
            return None;
        }
        for (number, &state) in self.states.iter().enumerate() {
            let actions: BTreeMap<&str, Vec<String>> = self.actions(state).collect();
            let gotos: BTreeMap<&str, usize> = self.gotos(state).collect();
            let mut row = vec![Cell::from(number.to_string())];
            row.extend(
                tokens
                    .iter()
                    .map(|token| format_cell(actions.get(token).map_or(&[][..], Vec::as_slice).iter())),
            );
            row.push("│".into());
            row.extend(rules.iter().map(|rule| format_cell(gotos.get(rule).into_iter())));
            text_table.push_row(row);
        }
        Some(text_table)
    }

    /// Returns the actions and GOTO entries of `state`, one in each row.
    fn format_state_row(&self, state: StateId) -> TextTable {
        let mut text_table = TextTable::new(["  On", "Do"]);
        for (token, actions) in self.actions(state) {
            text_table.push_row([format!("  {token}").into(), format_cell(actions.iter())]);
        }
        for (rule, target) in self.gotos(state) {
            text_table.push_row([format!("  {rule}"), format!("goto {target}")]);
        }
        text_table
    }

    fn format_state_json(&self, state: StateId) -> Value {
        let action: Value = self.actions(state).collect();
        let goto: Value = self.gotos(state).collect();
        json!({"items": self.format_items(state), "action": action, "goto": goto})
    }
}

/// Prints the table of the requested parser, or of the one that `auto` selects. With conflicts, that is `glr`.
pub fn run(loaded: &LoadedGrammar, output: &mut Output<'_>) -> CommandResult {
    let grammar = super::require_grammar(loaded, output)?;
    let analysis = Analysis::new(grammar);
    let algorithm = grammar
        .parser
        .unwrap_or_else(|| analysis.select_parser().map_or(Algorithm::Glr, |spec| spec.algorithm));
    if algorithm == Algorithm::Ll1 {
        let names = SymbolNames::new(grammar, &grammar.bnf);
        let table = ll::Table::new(grammar, &analysis.sets);
        if output.is_json {
            output.write_json(&format_ll_json(&names, &table));
        } else {
            let productions = format_productions(&names).render();
            output.write_line(&format!("{productions}\n{}", format_ll_table(&names, &table).render()));
        }
        return Ok(());
    }
    let table = analysis.table(algorithm).map_err(|cause| {
        super::report_errors(
            loaded,
            &report::report_selection_error(&analysis, &Lexer::default(), cause.into()),
            output,
        )
    })?;
    let view = TableView::new(grammar, table);
    if output.is_json {
        let states = join_strings(view.states.iter().map(|&state| view.format_state_json(state)), ",");
        output.write_line(&format!(r#"{{"states":[{states}]}}"#));
        return Ok(());
    }
    let text_table = view.format_table();
    output.write_line(&format_productions(&view.names).render());
    for (number, &state) in view.states.iter().enumerate() {
        let title = format_bold(&format!("State {number}"));
        output.write_line(&format!("\n{title}\n  {}", view.format_items(state).join("\n  ")));
        if text_table.is_none() {
            output.write_line(&view.format_state_row(state).render());
        }
    }
    if let Some(text_table) = text_table {
        output.write_line(&format!("\n{}\n{}", format_bold("ACTION │ GOTO"), text_table.render()));
    }
    Ok(())
}

//! The format of the `.toml` files, and the assertions that each key stands for.

use crate::support::CommandOutput;
use crate::{GrammarFile, create_trial};
use libtest_mimic::Trial;
use regex::RegexBuilder;
use serde::Deserialize;
use serde_json::Value;
use std::collections::BTreeMap;
use std::path::Path;

/// One table of a `.toml` file: a grammar and its expected results. An unknown key is an error.
#[derive(Default, Deserialize, PartialEq)]
#[serde(default, deny_unknown_fields)]
pub struct Case {
    /// The grammar.
    text: String,
    /// The grammar's file name, whose extension selects the format. The default is `g.grammar`.
    file: Option<String>,
    /// The argument of `--start`.
    start: Option<String>,
    /// Whether the expectations apply to the output of `import` instead of `text`.
    imported: bool,

    /// Whether `check` must fail.
    refused: bool,
    /// Whether `check` may fail, in which case no input is parsed.
    may_refuse: bool,
    /// Whether `check` must report no warning and no error.
    quiet: bool,
    /// Values in the output of `check --json`. A table is compared only by the keys that it names.
    check: Option<Value>,
    /// A case-insensitive regex that must match the JSON of a diagnostic of `check`.
    says: Option<String>,
    /// A case-insensitive regex that must match the JSON of no diagnostic of `check`.
    never_says: Option<String>,

    /// Inputs that `parse` must accept.
    accepts: Vec<String>,
    /// Inputs that `parse` must reject.
    rejects: Vec<String>,
    /// `[prefix, item, count, suffix]`: one long input that `parse` must accept.
    accepts_repeated: Option<(String, String, usize, String)>,
    /// `[input, production numbers]`: the derivation that `parse` must print.
    derivation: Option<(String, Value)>,
    /// Inputs and their trees, in the notation of [`format_tree`].
    trees: BTreeMap<String, String>,
    /// Inputs and the line numbers of their errors.
    errors: BTreeMap<String, Vec<usize>>,
    /// Invalid inputs and the last line number that may have an error.
    max_error_line: BTreeMap<String, usize>,
}

/// The output of `parse --json` without the tree, whose depth can exceed the recursion limit of `Value`.
#[derive(Deserialize)]
struct ParseOutput {
    errors: Vec<ParseError>,
    #[serde(default)]
    derivation: Value,
}

#[derive(Deserialize)]
struct ParseError {
    line: usize,
}

/// Returns a test for each case in the file at `path`.
pub fn load_trials(path: &Path) -> Vec<Trial> {
    let text = std::fs::read_to_string(path).unwrap();
    let cases: BTreeMap<String, Case> =
        toml::from_str(&text).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    let file_stem = path.file_stem().unwrap().display();
    cases
        .into_iter()
        .map(|(name, case)| create_trial(format!("{file_stem}::{name}"), move || case.run()))
        .collect()
}

impl Case {
    fn run(&self) {
        assert!(self.has_expectation(), "the case has no expected result");
        let mut grammar =
            GrammarFile::new(self.file.as_deref().unwrap_or("g.grammar"), &self.text, self.start.clone());
        if self.imported {
            let import = grammar.run_command("import", &["--json"]).json();
            let Some(text) = import["grammar"].as_str() else { panic!("`import` failed: {import}") };
            grammar = GrammarFile::new("g.grammar", text, self.start.clone());
        }
        let output = grammar.run_command("check", &["--json"]);
        self.assert_check_output(&output);
        if self.may_refuse && output.status == 1 {
            return;
        }
        self.assert_language(&grammar);
        self.assert_trees(&grammar);
        self.assert_error_lines(&grammar);
    }

    fn has_expectation(&self) -> bool {
        let setup_only = Self {
            text: self.text.clone(),
            file: self.file.clone(),
            start: self.start.clone(),
            imported: self.imported,
            may_refuse: self.may_refuse,
            ..Self::default()
        };
        *self != setup_only
    }

    /// Asserts `refused`, `check`, `says`, `never_says` and `quiet`.
    fn assert_check_output(&self, output: &CommandOutput) {
        let report = output.json();
        let diagnostics = report["diagnostics"].as_array().unwrap();
        let has_match = |pattern: &str| {
            let regex = RegexBuilder::new(pattern).case_insensitive(true).build().unwrap();
            diagnostics.iter().any(|diagnostic| regex.is_match(&diagnostic.to_string()))
        };
        if self.refused {
            assert_eq!(output.status, 1, "`check` must fail: {report:#}");
        }
        if let Some(expected) = &self.check {
            assert!(is_subset(expected, &report), "expected {expected} in {report:#}");
        }
        if let Some(pattern) = &self.says {
            assert!(has_match(pattern), "no diagnostic matches /{pattern}/: {report:#}");
        }
        if let Some(pattern) = &self.never_says {
            assert!(!has_match(pattern), "a diagnostic matches /{pattern}/: {report:#}");
        }
        if self.quiet {
            for diagnostic in diagnostics {
                let severity = diagnostic["severity"].as_str().unwrap();
                assert!(!matches!(severity, "warning" | "error"), "unexpected {severity}: {diagnostic:#}");
            }
        }
    }

    /// Asserts `accepts`, `accepts_repeated` and `rejects`.
    fn assert_language(&self, grammar: &GrammarFile) {
        let long_input = self
            .accepts_repeated
            .as_ref()
            .map(|(prefix, item, count, suffix)| format!("{prefix}{}{suffix}", item.repeat(*count)));
        for input in self.accepts.iter().chain(&long_input) {
            let (status, _) = parse_input(grammar, input);
            assert_eq!(status, 0, "`parse` must accept `{input:.200}`");
        }
        for input in &self.rejects {
            let (status, _) = parse_input(grammar, input);
            assert_ne!(status, 0, "`parse` must reject {input:?}");
        }
    }

    /// Asserts `trees` and `derivation`.
    fn assert_trees(&self, grammar: &GrammarFile) {
        for (input, expected) in &self.trees {
            let output = grammar.parse_input(input, &[]);
            assert_eq!(output.status, 0, "`parse` must accept {input:?}: {}{}", output.stdout, output.stderr);
            assert_eq!(format_tree(&output.json()["tree"]), *expected, "tree of {input:?}");
        }
        if let Some((input, expected)) = &self.derivation {
            let (_, output) = parse_input(grammar, input);
            assert_eq!(output.derivation, *expected, "derivation of {input:?}");
        }
    }

    /// Asserts `errors` and `max_error_line`.
    fn assert_error_lines(&self, grammar: &GrammarFile) {
        let find_error_lines = |input: &str| -> Vec<usize> {
            let (_, output) = parse_input(grammar, input);
            output.errors.iter().map(|error| error.line).collect()
        };
        for (input, expected) in &self.errors {
            assert_eq!(find_error_lines(input), *expected, "error lines of {input:?}");
        }
        for (input, max_line) in &self.max_error_line {
            let lines = find_error_lines(input);
            assert!(
                lines.iter().max().is_some_and(|line| line <= max_line),
                "expected errors up to line {max_line} of {input:?}, found lines {lines:?}"
            );
        }
    }
}

/// Returns the exit status and the output of `parse`. Panics if the command did not parse `input`, as when
/// the grammar has errors, so that such a failure does not count as a rejected input.
fn parse_input(grammar: &GrammarFile, input: &str) -> (i32, ParseOutput) {
    let output = grammar.parse_input(input, &[]);
    match serde_json::from_str(&output.stdout) {
        Ok(parsed) => (output.status, parsed),
        Err(error) => panic!("`{input:.200}` was not parsed ({error}): {}{}", output.stdout, output.stderr),
    }
}

/// Returns whether `actual` equals `expected`, ignoring the object keys that `expected` lacks.
fn is_subset(expected: &Value, actual: &Value) -> bool {
    match expected {
        Value::Object(entries) => {
            actual.is_object() && entries.iter().all(|(key, value)| is_subset(value, &actual[key]))
        }
        _ => expected == actual,
    }
}

/// Formats a rule node as `(rule child …)`, and a token as its trimmed text, or its name if that is empty.
fn format_tree(node: &Value) -> String {
    if let Some(rule) = node["rule"].as_str() {
        let children = node["children"].as_array().unwrap();
        let children: String = children.iter().map(|child| format!(" {}", format_tree(child))).collect();
        return format!("({rule}{children})");
    }
    match node["text"].as_str().unwrap_or_default().trim() {
        "" => node["token"].as_str().unwrap().to_owned(),
        text => text.to_owned(),
    }
}

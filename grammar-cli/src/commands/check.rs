//! `synchset check`: classifies a grammar, and prints its diagnostics.

use crate::checks::CheckResult;
use crate::conflict_counts::ConflictCounts;
use crate::formats::{Format, LoadedGrammar};
use crate::llk::LookaheadSets;
use crate::notes::CheckNotes;
use crate::output::{CommandError, CommandResult, Output, format_bold};
use grammar_core::analysis::{ShortestSentences, compute_left_corners};
use grammar_core::diagnostics::{Diagnostic, Severity, format_list, has_errors};
use grammar_core::grammar::{Algorithm, Grammar, Pattern};
use grammar_core::select::Analysis;
use grammar_core::util::graph;
use serde_json::{Value, json};

/// The results of `check` for one grammar.
#[derive(Default)]
pub struct CheckSummary {
    /// The selected parser, unless the grammar has errors.
    pub parser: Option<Algorithm>,
    /// Whether the grammar belongs to each of `Algorithm::CLASSES`.
    classes: [bool; 4],
    /// The smallest k, up to the requested one, for which the grammar is LL(k).
    ll_k: Option<usize>,
    lr_counts: Option<LrCounts>,
    /// The largest number of simultaneous GLR stacks that was found, and whether it is an upper bound.
    max_stacks: Option<(usize, bool)>,
    /// The errors, warnings and notes.
    pub diagnostics: Vec<Diagnostic>,
}

/// The size of an LR table: its reachable states, and their unresolved conflicts.
#[derive(Clone, Copy)]
struct LrCounts {
    states: usize,
    shift_reduce: usize,
    reduce_reduce: usize,
}

impl CheckSummary {
    /// Runs all checks, and tests LL(k) for each k up to `max_k`.
    pub fn new(loaded: &LoadedGrammar, analysis: &Analysis<'_>, max_k: usize) -> Self {
        let grammar = analysis.grammar;
        let CheckResult { parser, mut diagnostics, lexer } = CheckResult::new(loaded, analysis);
        let CheckNotes { notes, max_stacks } =
            parser.as_ref().map(|spec| CheckNotes::new(analysis, &lexer, spec)).unwrap_or_default();
        diagnostics.extend(notes);
        let parser = parser.map(|spec| spec.algorithm);

        let shortest = ShortestSentences::new(&grammar.bnf);
        let is_productive = grammar.bnf.start_rules.iter().all(|&start| shortest.production(start).is_some());
        let classes = Algorithm::CLASSES.map(|class| is_productive && analysis.is_in_class(class));
        let mut ll_k = classes[0].then_some(1);
        if is_productive && ll_k.is_none() {
            match find_min_ll_k(analysis, max_k) {
                Ok(k) => ll_k = k,
                Err(error) => diagnostics.push(*error),
            }
        }
        if loaded.format == Format::Native {
            diagnostics.extend(note_inferred_modes(grammar));
        }
        let lr_counts = count_lr_table(loaded, analysis, parser.or(grammar.parser).unwrap_or(Algorithm::Glr));
        Self { parser, classes, ll_k, lr_counts, max_stacks, diagnostics }
    }

    /// Returns the name of each grammar class, and whether the grammar belongs to it.
    fn classes(&self) -> impl Iterator<Item = (&'static str, bool)> {
        Algorithm::CLASSES.map(Algorithm::name).into_iter().zip(self.classes)
    }

    /// Returns the summary as rows of a label and a value.
    pub fn format_rows(&self, max_k: usize) -> Vec<(&'static str, String)> {
        let mut rows: Vec<(&str, String)> = self
            .classes()
            .map(|(class, is_member)| (class, if is_member { "yes" } else { "no" }.into()))
            .collect();
        if max_k > 1 {
            let value = self.ll_k.map_or_else(|| format!("not for k up to {max_k}"), |k| format!("k = {k}"));
            rows.push(("LL(k)", value));
        }
        rows.push(("parser", self.parser.map_or("none", Algorithm::name).into()));
        if let Some(LrCounts { states, shift_reduce, reduce_reduce }) = self.lr_counts {
            rows.push(("states", states.to_string()));
            rows.push(("conflicts", format!("{shift_reduce} shift/reduce, {reduce_reduce} reduce/reduce")));
        }
        if let Some((stack_count, is_exact)) = self.max_stacks {
            let caveat = if is_exact { "" } else { ", or more where conflicts nest" };
            rows.push(("GLR stacks", format!("{stack_count} at once{caveat}")));
        }
        rows
    }

    fn format_json(&self, loaded: &LoadedGrammar) -> Value {
        let conflicts = self.lr_counts.map(
            |counts| json!({"shift_reduce": counts.shift_reduce, "reduce_reduce": counts.reduce_reduce}),
        );
        json!({
            "parser": self.parser.map(Algorithm::name),
            "classes": self.classes().collect::<Value>(),
            "ll_k": self.ll_k,
            "states": self.lr_counts.map(|counts| counts.states),
            "conflicts": conflicts,
            "readings": self.max_stacks.map(|(stack_count, _)| stack_count),
            "diagnostics": super::format_diagnostics_json(loaded, &self.diagnostics),
        })
    }
}

/// Checks the grammar and prints the summary. Fails if there is an error.
pub fn run(loaded: &LoadedGrammar, max_k: usize, output: &mut Output<'_>) -> CommandResult {
    let mut summary = match &loaded.grammar {
        Some(grammar) => CheckSummary::new(loaded, &Analysis::new(grammar), max_k),
        None => CheckSummary { diagnostics: loaded.source.diagnostics.clone(), ..CheckSummary::default() },
    };
    // Errors come last, where a terminal shows them.
    summary.diagnostics.sort_by_key(Diagnostic::is_error);
    if output.is_json {
        output.write_json(&summary.format_json(loaded));
    } else {
        for diagnostic in &summary.diagnostics {
            output.write_line(&format!("{}\n\n", loaded.render_diagnostic(diagnostic)));
        }
        if loaded.grammar.is_some() {
            for (label, value) in summary.format_rows(max_k) {
                output.write_line(&format!("{} {value}", format_bold(&format!("{label:10}"))));
            }
        }
    }
    if has_errors(&summary.diagnostics) { Err(CommandError::Reported) } else { Ok(()) }
}

/// Returns the smallest k in `2..=max_k` for which the grammar is LL(k). A left-recursive grammar has none.
fn find_min_ll_k(analysis: &Analysis<'_>, max_k: usize) -> Result<Option<usize>, Box<Diagnostic>> {
    let grammar = analysis.grammar;
    let left_recursive = graph::find_cyclic_nodes(&compute_left_corners(&grammar.bnf, &analysis.sets));
    if left_recursive.intersects(&grammar.bnf.find_reachable_rules()) {
        return Ok(None);
    }
    for k in 2..=max_k {
        if LookaheadSets::new(grammar, k)?.is_ll_k()? {
            return Ok(Some(k));
        }
    }
    Ok(None)
}

/// Counts the states and conflicts of the table of `algorithm`. Returns `None` for recursive descent, and
/// for a table that exceeds the state limit.
fn count_lr_table(loaded: &LoadedGrammar, analysis: &Analysis<'_>, algorithm: Algorithm) -> Option<LrCounts> {
    if algorithm.is_recursive_descent() {
        return None;
    }
    let counts = ConflictCounts::new(analysis, algorithm, &loaded.yacc)?;
    let [shift_reduce, reduce_reduce] = counts.count_conflicts(None);
    Some(LrCounts { states: counts.state_count, shift_reduce, reduce_reduce })
}

/// Returns one note for all undeclared literals whose lexer mode was inferred from the rules that use them.
fn note_inferred_modes(grammar: &Grammar) -> Option<Diagnostic> {
    let is_inferred = |pattern: &&Pattern| {
        pattern.item_span.is_none() && pattern.inheritance_depth == 0 && pattern.mode > 0
    };
    let mut patterns: Vec<&Pattern> = grammar.patterns.iter().filter(is_inferred).collect();
    patterns.sort_by_key(|pattern| (pattern.mode, pattern.span));
    let describe_mode = |patterns: &[&Pattern]| {
        let literals =
            format_list(patterns.iter().map(|pattern| format!("`{}`", grammar[pattern.token])), "and");
        let predicate = if patterns.len() == 1 { "is a token" } else { "are tokens" };
        format!("{literals} {predicate} of the mode `{}`", grammar.modes[patterns[0].mode].name)
    };
    let clauses =
        format_list(patterns.chunk_by(|left, right| left.mode == right.mode).map(describe_mode), "and");
    let pronoun = if patterns.len() == 1 { "it" } else { "them" };
    let message = format!("{clauses}, since no rule needs {pronoun} in `main`");
    Some(Diagnostic { severity: Severity::Note, ..Diagnostic::error(patterns.first()?.span, message) })
}

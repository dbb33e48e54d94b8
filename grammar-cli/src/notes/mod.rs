//! The notes of `synchset check` on a grammar without errors: the conflicts of its GLR parser, shadowed
//! alternatives, and the sentences that `#[greedy]` removes.

mod shadowed_alternatives;

pub use shadowed_alternatives::report_shadowed_alternatives;

use grammar_core::ambiguity::{
    Ambiguity, AmbiguityResult, ConflictContext, DEFAULT_SCHEDULE, LookaheadDepth, LookaheadResult,
    PairSelection, compute_lookahead_depth, test_ambiguity,
};
use grammar_core::diagnostics::{Diagnostic, Severity, format_list};
use grammar_core::grammar::{Algorithm, Grammar};
use grammar_core::lexer::Lexer;
use grammar_core::parser_spec::ParserSpec;
use grammar_core::report::{Counterexample, Reporter, builds_without_greedy};
use grammar_core::select::Analysis;

/// The number of conflict notes that get an example input and its trees.
const MAX_DETAILED_NOTES: usize = 40;
/// An `#[ordered]` module with more action pairs than this skips the ambiguity test, which it does not need.
const MAX_ACTION_PAIRS: usize = 50_000;
/// The step limit of the search for the lookahead depth of one conflict group.
const MAX_LOOKAHEAD_STEPS: usize = 100_000;

/// The notes on one grammar.
#[derive(Default)]
pub struct CheckNotes {
    pub notes: Vec<Diagnostic>,
    /// The largest number of GLR stacks that were seen at once, and whether that is an upper bound. It is
    /// `None` if the parser has no conflict.
    pub max_stacks: Option<(usize, bool)>,
}

impl CheckNotes {
    /// Computes the notes for the grammar of `analysis` and its parser `spec`.
    pub fn new(analysis: &Analysis<'_>, lexer: &Lexer, spec: &ParserSpec<'_>) -> Self {
        let grammar = analysis.grammar;
        let reporter = Reporter::new(analysis, lexer);
        let context = ConflictContext::new(grammar, &spec.lr.augmented, spec.table);
        let mut output = Self::default();
        if spec.algorithm == Algorithm::Glr {
            let mut results = test_all_conflicts(analysis, &context);
            results.sort_by_key(|result| result.group.source_rule.1);
            for result in &results {
                output.add_conflict(&reporter, &context, result);
            }
            output.notes.extend(report_shadowed_alternatives(analysis));
        }
        for lost in context.find_lost_sentences() {
            let input = reporter.sample_lexemes(&lost.tokens).join(" ");
            let message = format!("this `#[greedy]` rejects an input that the rules allow: {input}");
            let mut note = Diagnostic::error(lost.greedy_span, message);
            if builds_without_greedy(grammar, lost.greedy_span) {
                note = note.help("remove it; the grammar builds without it");
            }
            output.notes.push(note);
        }
        for note in &mut output.notes {
            note.severity = Severity::Note;
        }
        output
    }

    /// Adds the note on the conflict group of `result`, and updates `max_stacks`.
    fn add_conflict(
        &mut self,
        reporter: &Reporter<'_>,
        context: &ConflictContext<'_>,
        result: &AmbiguityResult,
    ) {
        let grammar = context.grammar;
        let group = &result.group;
        let LookaheadResult { max_stacks, depth } = if result.is_unambiguous() {
            compute_lookahead_depth(context, group, MAX_LOOKAHEAD_STEPS)
        } else {
            LookaheadResult::unbounded(context, group)
        };
        let (previous_max, is_upper_bound) = self.max_stacks.unwrap_or((0, true));
        self.max_stacks = Some((
            max_stacks.max(previous_max),
            is_upper_bound && matches!(depth, LookaheadDepth::AtMost(_)),
        ));
        let (rule, span) = group.source_rule;
        let message = format!(
            "{max_stacks} parses in `{}` on {}; {}",
            grammar.owner_name(rule),
            grammar.format_token_set(&group.tokens),
            describe_decision(grammar, result, depth)
        );
        let counterexample = if self.notes.len() < MAX_DETAILED_NOTES {
            reporter.find_counterexample(context, (group, Some(result)), true)
        } else {
            Counterexample::default()
        };
        let notes = reporter.format_example_notes(context, group, &counterexample);
        self.notes.push(Diagnostic { notes, ..Diagnostic::error(span, message) });
    }
}

/// Describes what selects one parse at the conflicts of `result`.
fn describe_decision(grammar: &Grammar, result: &AmbiguityResult, depth: LookaheadDepth) -> String {
    match result.ambiguity {
        Ambiguity::Unambiguous => match depth {
            LookaheadDepth::AtMost(1) => "that token decides".into(),
            LookaheadDepth::AtMost(count) => format!("{count} tokens decide"),
            LookaheadDepth::AtLeast(count) => format!("it takes {count} tokens or more to decide"),
            LookaheadDepth::Unbounded => "it can take any number of tokens to decide".into(),
        },
        Ambiguity::Ambiguous(_) => {
            let names =
                result.rules_to_order().into_iter().map(|rule| format!("`{}`", grammar.owner_name(rule)));
            format!("the order in {} decides", format_list(names, "and"))
        }
        Ambiguity::Unknown => "the order decides, if the input does not".into(),
    }
}

/// Returns a result for every conflict group. For an `#[ordered]` module, the pipeline has tested only the
/// operator conflicts, so the test runs here.
fn test_all_conflicts(analysis: &Analysis<'_>, context: &ConflictContext<'_>) -> Vec<AmbiguityResult> {
    if !context.grammar.is_ordered {
        return analysis.ambiguity_results().to_vec();
    }
    let conflicts = context.table.unresolved_conflicts();
    let pair_count: usize = conflicts.iter().map(|conflict| conflict.reductions.len().pow(2)).sum();
    if pair_count > MAX_ACTION_PAIRS {
        let groups = context.group_conflicts(&conflicts, PairSelection::First);
        return groups.into_iter().map(AmbiguityResult::unknown).collect();
    }
    test_ambiguity(context, context.group_conflicts(&conflicts, PairSelection::All), &DEFAULT_SCHEDULE)
}

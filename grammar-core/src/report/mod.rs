//! Conflict reports: where a grammar is outside the class of its parser, on which input, and how to fix it.
//!
//! `lr`, `ll` and `soft_keywords` write the reports, `trees` formats their counterexamples, and `fixes`,
//! `rewrites`, `precedence` and `ordered_operators` find their helps. `lost_input` reports the valid input
//! that resolved conflicts reject.

mod fixes;
mod ll;
mod lost_input;
mod lr;
mod ordered_operators;
mod precedence;
mod rewrites;
mod scannerless;
mod soft_keywords;
mod trees;

pub use fixes::builds_without_greedy;
pub use lost_input::check_lost_input;
pub use lr::Counterexample;

use crate::ambiguity::{self, ConflictContext, PairSelection};
use crate::diagnostics::{Diagnostic, Help, HelpKind, limits};
use crate::grammar::{Algorithm, END, Grammar, RuleId, TokenId};
use crate::lexer::Lexer;
use crate::lr::{Resolution, TooManyStates};
use crate::parser_spec::ParserSpec;
use crate::select::{Analysis, SelectionError};
use lr::AnalyzedGroup;
use std::cell::OnceCell;

/// The number of reports that get the costly details: both trees, and fixes that are tested on a copy of
/// the grammar.
const MAX_DETAILED_REPORTS: usize = 6;

/// Returns the error diagnostics for `error`. `lexer` supplies the text of tokens in example inputs.
pub fn report_selection_error(
    analysis: &Analysis<'_>,
    lexer: &Lexer,
    error: SelectionError<'_>,
) -> Vec<Diagnostic> {
    let grammar = analysis.grammar;
    let reporter = Reporter::new(analysis, lexer);
    let mut reports = match error {
        SelectionError::FollowRestriction(rule) => vec![reporter.report_follow_restriction(rule)],
        SelectionError::TooManyStates(error) => vec![report_too_many_states(grammar, error)],
        SelectionError::Descent(errors) => errors
            .iter()
            .enumerate()
            .map(|(index, error)| reporter.report_descent_error(error, index < MAX_DETAILED_REPORTS))
            .collect(),
        SelectionError::SoftKeywords(lr, table, conflicts) => {
            let context = ConflictContext::new(grammar, &lr.augmented, table);
            vec![reporter.report_soft_keyword_conflicts(&context, &conflicts)]
        }
        SelectionError::Cycle(cycle) => vec![report_cycle(grammar, &cycle)],
        SelectionError::Conflicts(lr, table, conflicts) => {
            let context = ConflictContext::new(grammar, &lr.augmented, table);
            let needs_test = !grammar.is_yacc && reporter.needs_more_lookahead();
            let results = if needs_test { analysis.ambiguity_results() } else { &[] };
            let groups = context.group_conflicts(&conflicts, PairSelection::First);
            let analyzed: Vec<AnalyzedGroup<'_>> = groups
                .iter()
                .map(|group| (group, results.iter().find(|result| result.group.cause == group.cause)))
                .collect();
            reporter.report_conflicts(&context, &analyzed)
        }
        SelectionError::Ambiguity(lr, table, results) => {
            let results = ambiguity::deduplicate_results(results).into_iter();
            let analyzed: Vec<_> = results.map(|result| (&result.group, Some(result))).collect();
            reporter.report_conflicts(&ConflictContext::new(grammar, &lr.augmented, table), &analyzed)
        }
    };
    if grammar.is_scannerless {
        reports.iter_mut().for_each(|report| scannerless::adapt_report(grammar, report));
    }
    reports
}

/// Returns an error if a `#[greedy]` makes the parser `spec` reduce empty productions indefinitely.
/// A generated parser would report a syntax error there, on input that the rules allow.
pub fn check_greedy_cycle(grammar: &Grammar, spec: &ParserSpec<'_>) -> Option<Diagnostic> {
    let mut reductions = spec.table.conflicts.iter().flat_map(|conflict| &conflict.reductions);
    if !reductions.any(|&(_, resolution)| resolution == Resolution::Suppressed) {
        return None;
    }
    let context = ConflictContext::new(grammar, &spec.lr.augmented, spec.table);
    let suppressed = context.find_reduction_cycle()?;
    let item = context.final_item(suppressed.reduction);
    let (rule, _) = context.find_source_rules(suppressed.conflict.state, item)[0];
    let name = grammar.owner_name(rule);
    let token = grammar.format_token(suppressed.conflict.token);
    let message = format!(
        "`#[greedy]` causes an infinite sequence of empty reductions in rule `{name}` on lookahead {token}"
    );
    let note = format!(
        "`{name}` is left-recursive after symbols that match the empty string, and `#[greedy]` always selects the recursion"
    );
    let help = "make one of those symbols consume a token, or remove the `#[greedy]`";
    Some(Diagnostic::error(suppressed.greedy_span, message).note(note).help(help))
}

fn report_too_many_states(grammar: &Grammar, TooManyStates(rule): TooManyStates) -> Diagnostic {
    let rule = grammar.rules.get(rule.0).map_or(grammar.bnf.start_rules[0], |rule| rule.owner);
    let message = format!("the parser needs more than {} states", limits::MAX_LR_STATES);
    Diagnostic::error(grammar[rule].span, message)
        .note(format!("most of them have items of `{}`", grammar.owner_name(rule)))
}

/// Reports the rules at the indices in `cycle`, each of which derives the next.
fn report_cycle(grammar: &Grammar, cycle: &[usize]) -> Diagnostic {
    let rule = grammar[RuleId(cycle[0])].owner;
    let message =
        format!("`{}` can derive itself: {}", grammar.owner_name(rule), grammar.format_cycle(cycle));
    Diagnostic::error(grammar[rule].span, message)
        .note("the cycle consumes no token, so one input has infinitely many trees")
        .help("make one step of the cycle consume a token, as with `+` instead of `*`, or remove that step")
}

/// Writes the conflict reports of one grammar.
pub struct Reporter<'a> {
    grammar: &'a Grammar,
    analysis: &'a Analysis<'a>,
    lexer: &'a Lexer,
    other_parser: OnceCell<Option<Algorithm>>,
}

impl<'a> Reporter<'a> {
    /// Creates a reporter. `lexer` supplies the text of tokens in example inputs.
    pub fn new(analysis: &'a Analysis<'a>, lexer: &'a Lexer) -> Self {
        Self { grammar: analysis.grammar, analysis, lexer, other_parser: OnceCell::new() }
    }

    /// Returns whether there is no other parser with one token of lookahead to suggest.
    fn needs_more_lookahead(&self) -> bool {
        self.other_parser().is_none_or(|other| other == Algorithm::Glr)
    }

    /// Returns the first parser, other than the one that the grammar names, that accepts the grammar
    /// unchanged. Recursive descent is never suggested in place of an LR parser.
    fn other_parser(&self) -> Option<Algorithm> {
        *self.other_parser.get_or_init(|| {
            let requested = self.grammar.parser?;
            Algorithm::ALL
                .into_iter()
                .filter(|&other| other != requested)
                .filter(|other| requested.is_recursive_descent() || !other.is_recursive_descent())
                // Yacc resolves its conflicts, so following both actions would change the language.
                .filter(|&other| !(self.grammar.is_yacc && other == Algorithm::Glr))
                .find(|&other| self.analysis.is_in_class(other))
        })
    }

    /// Returns the help that names `other_parser`, if there is one.
    fn suggest_other_parser(&self) -> Option<Help> {
        let name = self.other_parser()?.name();
        Some(Help::new(HelpKind::Parser(name), format!("`#[parser({name})]` accepts the grammar unchanged")))
    }

    /// Returns a sample text for each of `tokens`, except the end of the input. The characters of a
    /// scannerless grammar form one text, since no space may separate them.
    pub fn sample_lexemes(&self, tokens: &[TokenId]) -> Vec<String> {
        if self.grammar.is_scannerless {
            return self.sample_characters(tokens).into_iter().collect();
        }
        tokens
            .iter()
            .filter(|&&token| token != END)
            .map(|&token| self.lexer.sample_text(self.grammar, token))
            .collect()
    }

    /// Formats the start of the declaration of `rule`, with `attribute`.
    fn format_declaration(&self, attribute: &str, rule: RuleId) -> String {
        let name = self.grammar.owner_name(rule).split('<').next().unwrap_or_default();
        format!("`{attribute} rule {name}`")
    }

    /// Formats an input with a `•` between `before` and `after`.
    fn format_marked_input(&self, before: &[TokenId], after: &[TokenId]) -> String {
        [self.sample_lexemes(before), vec!["•".into()], self.sample_lexemes(after)].concat().join(" ")
    }
}

//! Reports valid input that a parser without conflicts rejects: a sentence that the precedence lines lose,
//! and an alternative that `#[greedy]` leaves without any input.

use super::fixes::{count_precedence_overrides, with_greedy};
use super::{MAX_DETAILED_REPORTS, Reporter, builds_without_greedy};
use crate::ambiguity::{ConflictContext, DeadAlternative, PrecedenceLoss, RemovedAction};
use crate::diagnostics::{Diagnostic, Edit, Help, HelpKind};
use crate::grammar::RuleId;
use crate::lexer::Lexer;
use crate::lr::Action;
use crate::parser_spec::ParserSpec;
use crate::select::Analysis;

/// Returns the errors for the input that the parser `spec` loses. `#[allow(suspicious)]` accepts each.
pub fn check_lost_input(analysis: &Analysis<'_>, lexer: &Lexer, spec: &ParserSpec<'_>) -> Vec<Diagnostic> {
    if spec.table.conflicts.is_empty() {
        return Vec::new();
    }
    let reporter = Reporter::new(analysis, lexer);
    let context = ConflictContext::new(analysis.grammar, &spec.lr.augmented, spec.table);
    let mut errors = Vec::new();
    for loss in context.find_precedence_losses() {
        errors.push(reporter.report_precedence_loss(&context, &loss, errors.len() < MAX_DETAILED_REPORTS));
    }
    for dead in context.find_dead_alternatives() {
        errors.push(reporter.report_dead_alternative(&context, &dead, errors.len() < MAX_DETAILED_REPORTS));
    }
    errors
}

impl Reporter<'_> {
    /// Returns the error for `loss`. Only if `is_detailed` does it test fixes on a copy of the grammar.
    fn report_precedence_loss(
        &self,
        context: &ConflictContext<'_>,
        loss: &PrecedenceLoss<'_>,
        is_detailed: bool,
    ) -> Diagnostic {
        let RemovedAction { conflict, reduction, action, rule } = loss.removed;
        let (_, span) = context.find_source_rules(conflict.state, context.final_item(reduction))[0];
        let input = self.sample_lexemes(&loss.tokens).join(" ");
        let (before, after) = loss.tokens.split_at(loss.position);
        let token = self.grammar.format_token(conflict.token);
        let decision = match action {
            Action::Shift(_) => format!("reduces this alternative, but the input needs the shift of {token}"),
            _ => format!("shifts {token}, but the input needs the reduction of this alternative"),
        };
        let message = format!("the precedence lines reject an input that the rules allow: {input}");
        let mut report = Diagnostic::error(span, message)
            .note(format!("at the • in: {}", self.format_marked_input(before, after)))
            .note(format!("precedence {decision}"));
        if is_detailed {
            report.helps.extend(self.find_ordered_operators_fix_for_loss(context, loss));
            report.helps.extend(self.find_greedy_fix_for_loss(context, loss));
        }
        self.add_allow_fix(report, rule)
    }

    /// Finds a `#[greedy]` on the symbol that precedence shifts, if that states the same decisions.
    fn find_greedy_fix_for_loss(
        &self,
        context: &ConflictContext<'_>,
        loss: &PrecedenceLoss<'_>,
    ) -> Option<Help> {
        let RemovedAction { conflict, action: Action::Reduce(_), rule, .. } = loss.removed else {
            return None;
        };
        let item = context.find_continuing_item(conflict.state, conflict.token)?;
        let production = context.augmented.production(item);
        let next = production.rhs[context.augmented.items[item].dot];
        let owner = self.grammar.rules.get(production.rule.0)?.owner;
        let fixed_text = self.grammar.format_with_marker(owner, next.span, "#[greedy] ")?;
        let modified = with_greedy(self.grammar, next.span, true);
        let analysis = Analysis::new(&modified);
        let spec = analysis.select_parser().ok()?;
        let after = ConflictContext::new(&modified, &spec.lr.augmented, spec.table);
        if count_precedence_overrides(&after) > count_precedence_overrides(context)
            || after.find_precedence_losses().iter().any(|other| other.removed.rule == rule)
            || !after.find_dead_alternatives().is_empty()
        {
            return None;
        }
        let token = self.grammar.format_token(conflict.token);
        let message =
            format!("to take {token} whenever possible, and reject this input, write `{fixed_text}`");
        let edit = Edit::InsertBefore(next.head_span, "#[greedy] ".into());
        Some(Help::new(HelpKind::NativeSyntax, message).with_edits([edit]))
    }

    /// Returns the error for `dead`. Only if `is_detailed` does it search for an input and test a fix.
    fn report_dead_alternative(
        &self,
        context: &ConflictContext<'_>,
        dead: &DeadAlternative,
        is_detailed: bool,
    ) -> Diagnostic {
        let grammar = self.grammar;
        let alternative = &grammar.bnf[dead.alternative];
        let name = grammar.owner_name(alternative.rule);
        let message = format!("`#[greedy]` leaves no input that matches an alternative of `{name}`");
        let mut report = Diagnostic::error(dead.greedy_span, message)
            .note(format!("the alternative is `{}`", grammar.format_rhs(&alternative.rhs)));
        if is_detailed {
            let mut lost_sentences = context.find_lost_sentences().into_iter();
            if let Some(lost) = lost_sentences.find(|lost| lost.greedy_span == dead.greedy_span) {
                let input = self.sample_lexemes(&lost.tokens).join(" ");
                report = report.note(format!("it rejects an input that the rules allow: {input}"));
            }
            report = report.help(if builds_without_greedy(grammar, dead.greedy_span) {
                "remove it; the grammar builds without it"
            } else {
                "remove it, and resolve the conflict with `#[ordered]`, which keeps every sentence"
            });
        }
        self.add_allow_fix(report, dead.greedy_rule)
    }

    /// Marks `report` as a lint, and adds the fix that allows it in `rule`.
    fn add_allow_fix(&self, report: Diagnostic, rule: RuleId) -> Diagnostic {
        let message =
            format!("to accept the loss, write {}", self.format_declaration("#[allow(suspicious)]", rule));
        let edit = Edit::InsertBefore(self.grammar[rule].item_span, "#[allow(suspicious)] ".into());
        Diagnostic { is_lint: true, ..report }.fix(message, [edit])
    }
}

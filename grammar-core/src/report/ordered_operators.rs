//! The fix that adds `#[ordered(operators)]`. It is offered only if it works on a copy of the grammar.

use super::Reporter;
use crate::ambiguity::{
    AmbiguityResult, ConflictCause, ConflictContext, ConflictGroup, PrecedenceLoss,
    derives_by_unit_productions,
};
use crate::diagnostics::{Edit, Help, HelpKind, format_list};
use crate::grammar::{Algorithm, Grammar, RuleId, Symbol};
use crate::select::Analysis;

/// How often attributes are added. An attribute changes the table, which can make another one necessary.
const MAX_ROUNDS: usize = 3;

/// Returns whether a binary operator of `operand` has a precedence and a rule of its own, as `sum` in
/// `expr = sum | NAME; sum = expr "+" expr`. `#[ordered(operators)]` does not apply its precedence.
fn has_indirect_operator(grammar: &Grammar, operand: RuleId) -> bool {
    grammar.bnf.productions.iter().any(|production| {
        production.rule != operand
            && production.rhs.first().is_some_and(|first| first.symbol == Symbol::Rule(operand))
            && grammar.can_end_with(&production.rhs[1..], operand)
            && grammar.production_precedence(production).is_some()
            && derives_by_unit_productions(grammar, operand, production.rule)
    })
}

/// Returns a copy of `grammar` with `#[ordered(operators)]` on `rules`, and with the further attributes
/// that the conflicts selected by `is_relevant` then need. Returns `None` if they do not suffice.
fn with_ordered_operators(
    grammar: &Grammar,
    rules: &[RuleId],
    is_relevant: impl Fn(&AmbiguityResult) -> bool,
) -> Option<Grammar> {
    let mut modified = Grammar { parser: None, ..grammar.clone() };
    let mut operator_rules = rules.to_vec();
    let mut ordered_rules = Vec::new();
    for _ in 0..MAX_ROUNDS {
        if operator_rules.iter().any(|&rule| has_indirect_operator(grammar, rule)) {
            return None;
        }
        for rule in &mut modified.rules {
            // The instances of a rule with parameters have one declaration.
            let is_same = |other: &RuleId| grammar[*other].item_span == rule.item_span;
            let orders_operators = operator_rules.iter().any(is_same);
            let is_ordered = orders_operators || ordered_rules.iter().any(is_same);
            rule.orders_operators |= orders_operators;
            rule.is_ordered |= is_ordered;
        }
        let mut rejected = Analysis::new(&modified).ambiguity_results().to_vec();
        rejected.retain(|result| !result.is_accepted(&modified) && is_relevant(result));
        if rejected.is_empty() {
            return Some(modified);
        }
        for result in rejected {
            ordered_rules.extend(result.rules_to_order());
            if let ConflictCause::Operators(rule) = result.group.cause
                && result.group.has_operator
            {
                operator_rules.push(rule);
            }
        }
    }
    None
}

impl Reporter<'_> {
    /// Finds the attributes with which the precedence lines choose among the trees of the operator conflict
    /// `group`, which one token of lookahead cannot resolve.
    pub(super) fn find_ordered_operators_fix(&self, group: &ConflictGroup) -> Option<Help> {
        let ConflictCause::Operators(rule) = group.cause else { return None };
        let modified =
            with_ordered_operators(self.grammar, &[rule], |result| result.group.cause == group.cause)?;
        Some(self.describe_attributes(
            &modified,
            "to apply precedence to whole operators, and keep every sentence",
        ))
    }

    /// Finds the attributes with which the parser accepts the sentence of `loss`.
    pub(super) fn find_ordered_operators_fix_for_loss(
        &self,
        context: &ConflictContext<'_>,
        loss: &PrecedenceLoss<'_>,
    ) -> Option<Help> {
        let grammar = self.grammar;
        let last_rule = context.augmented.bnf[loss.removed.reduction].rhs.last()?.symbol.rule()?;
        let operand = grammar[last_rule].owner;
        let try_rules = |rules: &[RuleId]| {
            let modified = with_ordered_operators(grammar, rules, |_| true)?;
            let analysis = Analysis::new(&modified);
            let spec = analysis.select_parser().ok()?;
            let after = ConflictContext::new(&modified, &spec.lr.augmented, spec.table);
            let is_fixed = after.create_simulator().accepts_input(loss.start_state, &loss.tokens)
                && after.find_precedence_losses().iter().all(|other| other.removed.rule != loss.removed.rule);
            is_fixed.then(|| self.describe_attributes(&modified, "to keep every sentence"))
        };
        try_rules(&[operand]).or_else(|| try_rules(&[operand, loss.removed.rule]))
    }

    /// Returns the help that writes the attributes by which `modified` differs from the grammar. It has
    /// edits unless an existing attribute must change too.
    fn describe_attributes(&self, modified: &Grammar, purpose: &str) -> Help {
        let grammar = self.grammar;
        let mut additions: Vec<(RuleId, &str)> = Vec::new();
        for rule in grammar.named_rules() {
            if modified[rule].orders_operators != grammar[rule].orders_operators {
                additions.push((rule, "#[ordered(operators)]"));
            } else if modified[rule].is_ordered != grammar[rule].is_ordered {
                additions.push((rule, "#[ordered]"));
            }
        }
        additions.sort_by_key(|&(rule, _)| grammar[rule].item_span);
        additions.dedup_by_key(|&mut (rule, _)| grammar[rule].item_span);
        let declarations =
            additions.iter().map(|&(rule, attribute)| self.format_declaration(attribute, rule));
        let mut message = format!("{purpose}, write {}", format_list(declarations, "and"));
        let replaces_ordered = additions.iter().any(|&(rule, _)| grammar[rule].is_ordered);
        if replaces_ordered {
            message += ", in place of `#[ordered]`";
        }
        let needs_glr = grammar.parser.is_some_and(|parser| parser != Algorithm::Glr);
        if needs_glr {
            message += ", with `#[parser(glr)]`";
        }
        let help = Help::new(HelpKind::NativeSyntax, message);
        if replaces_ordered || needs_glr {
            return help;
        }
        help.with_edits(
            additions.iter().map(|&(rule, attribute)| {
                Edit::InsertBefore(grammar[rule].item_span, format!("{attribute} "))
            }),
        )
    }
}

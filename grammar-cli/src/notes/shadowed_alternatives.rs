//! Finds the alternatives that `#[ordered]` never selects, because earlier ones derive all their sentences.

use grammar_core::diagnostics::Diagnostic;
use grammar_core::grammar::{Grammar, Production, RuleId, Symbol};
use grammar_core::select::Analysis;
use std::collections::BTreeSet;

/// The step limit of the inclusion test for one alternative.
const MAX_STEPS: usize = 2_000;
/// The limit on the length of a sentential form, and on the recursion depth of the test.
const MAX_FORM_LENGTH: usize = 32;

type SententialForm = Vec<Symbol>;

/// Returns a diagnostic for each alternative of an ordered rule that is proved to be shadowed.
pub fn report_shadowed_alternatives(analysis: &Analysis<'_>) -> Vec<Diagnostic> {
    let Analysis { grammar, sets, .. } = analysis;
    let reachable = grammar.bnf.find_reachable_rules();
    let is_ordered = |rule: RuleId| grammar.is_ordered || grammar[grammar[rule].owner].is_ordered;
    let mut notes = Vec::new();
    for rule in grammar.bnf.rule_ids().filter(|&rule| reachable.contains(rule.0) && is_ordered(rule)) {
        let alternatives: Vec<&Production> = grammar.bnf.alternatives(rule).collect();
        for (index, later) in alternatives.iter().enumerate().filter(|(_, later)| !later.rhs.is_empty()) {
            let first_set = sets.first_of(&later.rhs);
            let can_overlap = |earlier: &&Production| {
                earlier.is_left_recursive() == later.is_left_recursive()
                    && sets.first_of(&earlier.rhs).intersects(&first_set)
            };
            let earlier: Vec<&Production> =
                alternatives[..index].iter().copied().filter(can_overlap).collect();
            let earlier_forms =
                earlier.iter().map(|earlier| expand_production(grammar, earlier, &[])).collect();
            let mut test = InclusionTest { analysis, assumptions: BTreeSet::new(), step_count: 0 };
            if !test.is_included(&expand_production(grammar, later, &[]), earlier_forms) {
                continue;
            }
            let message = format!(
                "`{}` is never chosen in `{}`, since an earlier alternative matches all that it does",
                grammar.format_rhs(&later.rhs),
                grammar.owner_name(rule)
            );
            let mut note = Diagnostic::error(later.span, message);
            if let [only] = earlier[..] {
                note = note.related(only.span, "this one");
            }
            notes.push(note);
        }
    }
    notes
}

/// Returns the canonical symbols of `production`, followed by `rest`.
fn expand_production(grammar: &Grammar, production: &Production, rest: &[Symbol]) -> SententialForm {
    production.symbols().map(|symbol| grammar.canonical_symbol(symbol)).chain(rest.iter().copied()).collect()
}

/// A conservative test of language inclusion between sentential forms, by derivatives from the left.
struct InclusionTest<'a> {
    analysis: &'a Analysis<'a>,
    /// The arguments of the active calls of `is_included`. If they recur, they hold by induction.
    assumptions: BTreeSet<(SententialForm, BTreeSet<SententialForm>)>,
    step_count: usize,
}

impl InclusionTest<'_> {
    /// Returns true if it proves that each sentence of `form` is derived by one of `covering_forms`.
    fn is_included(&mut self, form: &[Symbol], covering_forms: BTreeSet<SententialForm>) -> bool {
        self.step_count += 1;
        let assumption = (form.to_vec(), covering_forms.clone());
        if covering_forms.contains(form) || self.assumptions.contains(&assumption) {
            return true;
        }
        if covering_forms.is_empty()
            || self.step_count > MAX_STEPS
            || form.len().max(self.assumptions.len()) > MAX_FORM_LENGTH
        {
            return false;
        }
        let Analysis { grammar, sets, .. } = self.analysis;
        let Some((&first, rest)) = form.split_first() else {
            return covering_forms.iter().any(|form| form.iter().all(|&symbol| sets.is_nullable(symbol)));
        };
        let derivatives = self.compute_derivatives(&covering_forms, first);
        self.assumptions.insert(assumption.clone());
        let is_included = self.is_included(rest, derivatives)
            || first.rule().is_some_and(|rule| {
                grammar.bnf.alternatives(rule).all(|production| {
                    self.is_included(&expand_production(grammar, production, rest), covering_forms.clone())
                })
            });
        self.assumptions.remove(&assumption);
        is_included
    }

    /// Returns forms that remain of `forms` after they derive a leading `symbol`. The result can be
    /// incomplete, since no rule is expanded twice on one path.
    fn compute_derivatives(
        &mut self,
        forms: &BTreeSet<SententialForm>,
        symbol: Symbol,
    ) -> BTreeSet<SententialForm> {
        let Analysis { grammar, sets, .. } = self.analysis;
        let may_start_with_symbol = |rule: RuleId| match symbol {
            Symbol::Token(token) => sets.first[rule.0].contains(token.0),
            Symbol::Rule(other) => sets.first[rule.0].intersects(&sets.first[other.0]),
        };
        let mut worklist: Vec<_> = forms.iter().map(|form| (form.clone(), Vec::new())).collect();
        let mut derivatives = BTreeSet::new();
        while self.step_count <= MAX_STEPS
            && let Some((form, mut expanded_rules)) = worklist.pop()
        {
            self.step_count += 1;
            let Some((&first, rest)) = form.split_first() else { continue };
            if first == symbol {
                derivatives.insert(rest.to_vec());
            } else if let Symbol::Rule(rule) = first
                && !expanded_rules.contains(&rule)
                && (sets.nullable[rule.0] || may_start_with_symbol(rule))
            {
                expanded_rules.push(rule);
                for production in grammar.bnf.alternatives(rule) {
                    worklist.push((expand_production(grammar, production, rest), expanded_rules.clone()));
                }
            }
        }
        derivatives
    }
}

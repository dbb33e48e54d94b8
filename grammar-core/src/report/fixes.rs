//! Fixes that add `#[greedy]` or `#[inline]`. Each is offered only if it removes the conflict from a
//! modified copy of the grammar.

use super::Reporter;
use crate::ambiguity::{ConflictContext, ConflictGroup, SuppressedReduction};
use crate::analysis::ll1::{self, Violation};
use crate::diagnostics::{Edit, Help, HelpKind, SpanId};
use crate::grammar::{Algorithm, Grammar, RuleId, RuleKind, SymbolRef, TokenId};
use crate::lower::inlining;
use crate::lr::Conflict;
use crate::select::Analysis;
use std::collections::BTreeSet;

/// The maximum number of options and repetitions on which `#[greedy]` is tested for one conflict.
const MAX_GREEDY_CANDIDATES: usize = 3;

/// A symbol on which `#[greedy]` may resolve a conflict.
struct GreedyCandidate {
    span: SpanId,
    text: String,
    /// The named rule in which the symbol is written.
    owner: RuleId,
}

/// Counts the unresolved LR conflicts, and under `ll1` also the LL(1) conflicts, for whose named rule and
/// token `is_relevant` is true. Returns `usize::MAX` if the table has too many states.
fn count_conflicts(analysis: &Analysis<'_>, is_relevant: impl Fn(RuleId, TokenId) -> bool) -> usize {
    let grammar = analysis.grammar;
    let Some(context) = analysis.glr_context() else { return usize::MAX };
    let is_counted = |conflict: &&Conflict| {
        let reductions = conflict.remaining_actions().reductions;
        reductions
            .iter()
            .flat_map(|&id| context.find_source_rules(conflict.state, context.final_item(id)))
            .any(|(rule, _)| is_relevant(rule, conflict.token))
    };
    let mut count = context.table.unresolved_conflicts().into_iter().filter(is_counted).count();
    if grammar.parser == Some(Algorithm::Ll1) {
        for violation in ll1::find_violations(grammar, &analysis.sets) {
            if let Violation::Conflict(conflict) = violation {
                let owner = grammar[conflict.rule].owner;
                count += conflict.tokens.iter().filter(|&token| is_relevant(owner, TokenId(token))).count();
            }
        }
    }
    count
}

/// Counts the greedy symbols that override the precedence lines.
pub(super) fn count_precedence_overrides(context: &ConflictContext<'_>) -> usize {
    let suppressed = context.find_suppressed_reductions().into_iter();
    let overriding = suppressed.filter(SuppressedReduction::overrides_precedence);
    overriding.map(|reduction| reduction.greedy_span).collect::<BTreeSet<_>>().len()
}

/// Returns whether a parser could be selected if the symbol at `span` were not `#[greedy]`.
pub fn builds_without_greedy(grammar: &Grammar, span: SpanId) -> bool {
    Analysis::new(&with_greedy(grammar, span, false)).select_parser().is_ok()
}

/// Returns a copy of `grammar` in which the symbol at `span` is greedy or not, as `is_greedy` says.
pub(super) fn with_greedy(grammar: &Grammar, span: SpanId, is_greedy: bool) -> Grammar {
    let mut modified = grammar.clone();
    for symbol_ref in modified.bnf.productions.iter_mut().flat_map(|production| &mut production.rhs) {
        if symbol_ref.span == span {
            symbol_ref.is_greedy = is_greedy;
        }
    }
    let synthetic_rules = grammar.bnf.rule_ids().filter(|&rule| !grammar.is_named(rule));
    let (changed, unchanged): (Vec<RuleId>, _) =
        synthetic_rules.partition(|&rule| grammar[rule].span == span);
    // A changed rule and an unchanged one must not share a canonical rule.
    for rules in [&changed, &unchanged] {
        for &rule in rules {
            let is_equivalent =
                |&other: &RuleId| grammar[other].canonical_rule == grammar[rule].canonical_rule;
            modified.rules[rule.0].canonical_rule = rules.iter().copied().find(is_equivalent).unwrap_or(rule);
        }
    }
    for rule in changed {
        modified.rules[rule.0].is_greedy = is_greedy;
    }
    modified
}

/// Returns a copy of `grammar` in which `rules` are `#[inline]`. Returns `None` if `rules` is empty, or one
/// of them is inline already, is a start rule, has parameters or cannot be inlined.
fn with_inline(grammar: &Grammar, rules: &[RuleId]) -> Option<Grammar> {
    let is_eligible = |&rule: &RuleId| {
        !grammar[rule].is_inline
            && !grammar.bnf.start_rules.contains(&rule)
            && !grammar.bnf.names[rule.0].contains('<')
    };
    if rules.is_empty() || !rules.iter().all(is_eligible) {
        return None;
    }
    let mut modified = grammar.clone();
    for rule in rules {
        modified.rules[rule.0].is_inline = true;
    }
    inlining::find_inlining_error(&modified).is_none().then_some(modified)
}

impl Reporter<'_> {
    /// Finds a `#[greedy]` that resolves the example conflict of `group` in favour of its second action.
    pub(super) fn find_greedy_fix_for_group(
        &self,
        context: &ConflictContext<'_>,
        group: &ConflictGroup,
    ) -> Option<Help> {
        let item = context.example_actions(group)[1].item;
        let (other_rule, _) = context.find_source_rules(group.example_state(), item)[0];
        let production = context.augmented.production(item);
        let next_symbol = production.rhs.get(context.augmented.items[item].dot);
        let owners = [group.source_rule.0, other_rule];
        self.find_greedy_fix(&owners, production.rule, next_symbol, group.example_token())
    }

    /// Finds a `#[greedy]` that resolves all conflicts of the named rules `owners` on `token`. It tests their
    /// options and repetitions that have `token` in both FIRST and FOLLOW, then `next_symbol` of `rule`.
    pub(super) fn find_greedy_fix(
        &self,
        owners: &[RuleId],
        rule: RuleId,
        next_symbol: Option<&SymbolRef>,
        token: TokenId,
    ) -> Option<Help> {
        let grammar = self.grammar;
        let sets = &self.analysis.sets;
        let can_start_with_token = |rule: RuleId| sets.first[rule.0].contains(token.0);
        let has_conflict = |&synthetic: &RuleId| {
            let can_continue = match &grammar[synthetic].kind {
                RuleKind::Optional(_) => can_start_with_token(synthetic),
                RuleKind::Repeat(repeat) => {
                    can_start_with_token(synthetic) || can_start_with_token(repeat.tail)
                }
                _ => false,
            };
            can_continue
                && owners.contains(&grammar[synthetic].owner)
                && sets.follow[synthetic.0].contains(token.0)
        };
        let mut candidates: Vec<GreedyCandidate> = grammar
            .bnf
            .rule_ids()
            .filter(has_conflict)
            .take(MAX_GREEDY_CANDIDATES)
            .map(|synthetic| GreedyCandidate {
                span: grammar[synthetic].span,
                text: grammar.bnf.names[synthetic.0].clone(),
                owner: grammar[synthetic].owner,
            })
            .collect();
        if let Some(next) = next_symbol
            && grammar.is_named(rule)
            && next.symbol.rule().is_none_or(|inner| !matches!(grammar[inner].kind, RuleKind::ListTail(_)))
        {
            let text = grammar.format_symbol(next.symbol);
            candidates.push(GreedyCandidate { span: next.span, text, owner: grammar[rule].owner });
        }
        candidates.iter().find_map(|candidate| self.try_greedy(candidate, owners, token))
    }

    /// Returns the fix that makes `candidate` greedy, with a sentence that it loses if one is found. Returns
    /// `None` if a conflict of `owners` on `token` remains, or if the fix overrides the precedence lines or
    /// leaves an alternative without any input.
    fn try_greedy(&self, candidate: &GreedyCandidate, owners: &[RuleId], token: TokenId) -> Option<Help> {
        let grammar = self.grammar;
        let modified = with_greedy(grammar, candidate.span, true);
        let analysis = Analysis::new(&modified);
        if count_conflicts(&analysis, |rule, lookahead| lookahead == token && owners.contains(&rule)) > 0 {
            return None;
        }
        let before = self.analysis.glr_context()?;
        let after = analysis.glr_context()?;
        if count_precedence_overrides(&after) > count_precedence_overrides(&before)
            || after.find_dead_alternatives().iter().any(|dead| dead.greedy_span == candidate.span)
        {
            return None;
        }
        let symbol_ref = grammar.bnf.symbol_refs().find(|symbol_ref| symbol_ref.span == candidate.span)?;
        let fixed_text = grammar
            .format_with_marker(candidate.owner, candidate.span, "#[greedy] ")
            .unwrap_or_else(|| format!("#[greedy] {}", candidate.text));
        let mut message = format!(
            "to take {} whenever possible, and discard the other parse, write `{fixed_text}`",
            grammar.format_token(token)
        );
        let mut lost_sentences = after.find_lost_sentences().into_iter();
        if let Some(lost) =
            lost_sentences.find(|lost| before.create_simulator().may_accept(lost.start_state, &lost.tokens))
        {
            message += "\nbut then this valid input is rejected: ";
            message += &self.sample_lexemes(&lost.tokens).join(" ");
        }
        let edit = Edit::InsertBefore(symbol_ref.head_span, "#[greedy] ".into());
        Some(Help::new(HelpKind::NativeSyntax, message).with_edits([edit]))
    }

    /// Finds an `#[inline]`, on either or both of the conflicting `rules`, that defers the reduction far
    /// enough to remove every conflict on the tokens of `group`.
    pub(super) fn find_inline_fix(&self, rules: [RuleId; 2], group: &ConflictGroup) -> Option<Help> {
        let grammar = self.grammar;
        let [left, right] = rules.map(|rule| grammar.rules.get(rule.0).map(|rule| rule.owner));
        let removes_conflicts = |rules: &Vec<RuleId>| {
            with_inline(grammar, rules).is_some_and(|modified| {
                count_conflicts(&Analysis::new(&modified), |_, token| group.tokens.contains(token.0)) == 0
            })
        };
        let rules = [[left, None], [right, None], [left, right]]
            .into_iter()
            .map(|candidates| candidates.into_iter().flatten().collect())
            .find(removes_conflicts)?;
        let declarations: Vec<String> =
            rules.iter().map(|rule| format!("`#[inline] rule {}`", grammar.bnf.names[rule.0])).collect();
        let message =
            format!("to keep both parses, defer the reduction: write {}", declarations.join(" and "));
        let edits =
            rules.iter().map(|&rule| Edit::InsertBefore(grammar[rule].item_span, "#[inline] ".into()));
        Some(Help::new(HelpKind::NativeSyntax, message).with_edits(edits))
    }
}

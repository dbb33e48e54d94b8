//! Reports what prevents recursive descent: left recursion, LL(1) conflicts, and unsupported precedence.

use super::Reporter;
use crate::ambiguity::{ConflictGroup, PairSelection, derive_sentence, find_rule_prefix};
use crate::analysis::ShortestSentences;
use crate::analysis::ll1::{Ll1Conflict, Violation};
use crate::diagnostics::{Diagnostic, SpanId};
use crate::grammar::{Algorithm, Production, ProductionId, RuleId, RuleKind, Symbol, TokenId};
use crate::ll::DescentError;

impl Reporter<'_> {
    /// Returns the diagnostic for `error`. Only if `is_detailed` does an LL(1) conflict get trees and fixes.
    pub(super) fn report_descent_error(&self, error: &DescentError, is_detailed: bool) -> Diagnostic {
        let mut report = match error {
            DescentError::Ll1(Violation::Conflict(conflict)) => {
                return self.report_ll1_conflict(conflict, is_detailed);
            }
            DescentError::Ll1(Violation::LeftRecursion(cycle)) => self.report_left_recursion(cycle),
            DescentError::Precedence(id, token) => self.report_unsupported_precedence(*id, *token),
        };
        report.helps.extend(self.suggest_other_parser());
        report
    }

    /// Reports that precedence climbing cannot reduce the production `id` before the operator `token`.
    fn report_unsupported_precedence(&self, id: ProductionId, token: TokenId) -> Diagnostic {
        let production = &self.grammar.bnf[id];
        let name = self.grammar.owner_name(production.rule);
        let token = self.grammar.format_token(token);
        let message = format!("`descent` cannot end this alternative before {token}, as precedence requires");
        Diagnostic::error(production.span, message).note(format!(
            "it can for an alternative that ends in `{name}` itself and is not a prefix of another, before an operator of `{name}`"
        ))
    }

    /// Reports the rules at the indices in `cycle`, each of which can start with the next.
    fn report_left_recursion(&self, cycle: &[usize]) -> Diagnostic {
        let grammar = self.grammar;
        // A step is a production that starts with the next rule, and the nullable symbol count before that.
        let find_step = |(&rule, &next): (&usize, &usize)| {
            let next = Symbol::Rule(RuleId(next));
            grammar.bnf.alternatives(RuleId(rule)).find_map(|production| {
                let leading = self.analysis.sets.leading_symbols(&production.rhs);
                let index = leading.iter().rposition(|symbol_ref| symbol_ref.symbol == next)?;
                Some((production, if leading[0].symbol == next { 0 } else { index }))
            })
        };
        let steps: Vec<(&Production, usize)> =
            cycle.iter().zip(cycle.iter().cycle().skip(1)).filter_map(find_step).collect();
        let rule = RuleId(cycle[0]);
        let message =
            format!("`{}` is left-recursive: {}", grammar.owner_name(rule), grammar.format_cycle(cycle));
        let mut report = Diagnostic::error(steps[0].0.span, message)
            .note("it would call itself indefinitely without consuming a token");
        for &(production, nullable_count) in &steps {
            if grammar.is_named(production.rule) {
                report = report.related(production.span, "the cycle continues here");
            }
            if nullable_count > 0 {
                let prefix = grammar.format_rhs(&production.rhs[..nullable_count]);
                let next = grammar.format_symbol(production.rhs[nullable_count].symbol);
                report = report.note(format!("`{prefix}` can be empty, so `{next}` can come first"));
            }
        }
        let is_direct = matches!(steps[..], [(_, 0)]);
        if is_direct {
            let has_infix_operator = grammar.bnf.alternatives(rule).any(|production| {
                production.is_left_recursive() && grammar.can_end_with(&production.rhs[1..], rule)
            });
            report.helps.extend(if has_infix_operator {
                self.suggest_descent_with_precedence(rule)
            } else {
                self.suggest_repetition(rule)
            });
        }
        report
    }

    /// Reports a FIRST/FIRST or FIRST/FOLLOW conflict, with an input for its first token.
    fn report_ll1_conflict(&self, conflict: &Ll1Conflict, is_detailed: bool) -> Diagnostic {
        let grammar = self.grammar;
        let [left, right] = conflict.productions.map(|id| &grammar.bnf[id]);
        let token = TokenId(conflict.tokens.iter().next().unwrap_or(0));
        let kind = if conflict.is_first_follow { "FIRST/FOLLOW" } else { "FIRST/FIRST" };
        let tokens = grammar.format_token_set(&conflict.tokens);
        let message = format!("{kind} conflict in `{}` on {tokens}", grammar.owner_name(conflict.rule));
        let mut report = Diagnostic::error(left.span, message)
            .note(format!("at the • in: {}", self.format_ll1_input(conflict, token)))
            .note(self.format_ll1_choices(conflict, token))
            .related(right.span, "the other alternative");
        report.notes.extend(self.format_ll1_sets(conflict));
        if left.span == right.span
            && let Some(span) = self.find_follow_source(conflict.rule, token)
        {
            report =
                report.related(span, format!("{} can follow because of this", grammar.format_token(token)));
        }
        if !is_detailed {
            report.helps.extend(self.suggest_other_parser());
            return report;
        }
        report.notes.extend(self.find_underlying_ambiguity(conflict));
        if conflict.is_first_follow && self.needs_more_lookahead() {
            report.helps.extend(self.suggest_other_parser());
            let owners = [grammar[conflict.rule].owner];
            report.helps.extend(self.find_greedy_fix(&owners, left.rule, left.rhs.first(), token));
        } else {
            report.helps.extend(self.suggest_left_factoring(conflict));
            report.helps.extend(self.suggest_other_parser());
        }
        report
    }

    /// Formats the two sets of `conflict` and their intersection. Returns `None` under `descent`, which
    /// does not choose by these sets alone.
    fn format_ll1_sets(&self, conflict: &Ll1Conflict) -> Option<String> {
        let grammar = self.grammar;
        if grammar.parser == Some(Algorithm::Descent) {
            return None;
        }
        let sets = &self.analysis.sets;
        let rule =
            if let RuleKind::ListTail(list) = grammar[conflict.rule].kind { list } else { conflict.rule };
        let name = &grammar.bnf.names[rule.0];
        let describe_set = |id: ProductionId| {
            let rhs = &grammar.bnf[id].rhs;
            let first = sets.first_of(rhs);
            if !first.intersects(&conflict.tokens) {
                return (format!("FOLLOW({name})"), sets.follow[conflict.rule.0].clone());
            }
            // The rule for the rest of a list has no name that the user has written.
            let shown = if grammar.is_named(rule) { &rhs[..] } else { sets.leading_symbols(rhs) };
            (format!("FIRST({})", grammar.format_rhs(shown)), first)
        };
        let [left, right] = conflict.productions.map(describe_set);
        let intersection = ("intersection".to_owned(), left.1.intersection(&right.1));
        let lines = [left, right, intersection].map(|(label, tokens)| {
            let members: Vec<String> = tokens.iter().map(|token| grammar.tokens[token].to_string()).collect();
            format!("{label} = {{ {} }}", members.join(", "))
        });
        Some(lines.join("\n"))
    }

    /// Formats a shortest input that reaches `conflict` with the lookahead `token`.
    fn format_ll1_input(&self, conflict: &Ll1Conflict, token: TokenId) -> String {
        let bnf = &self.grammar.bnf;
        let lookahead = conflict.is_first_follow.then_some(token);
        let mut prefix = find_rule_prefix(bnf, &self.analysis.sets, conflict.rule, lookahead);
        // `descent` decides only after the common prefix, or after a left operand.
        if self.grammar.parser == Some(Algorithm::Descent) {
            let [left, right] = conflict.productions;
            let length =
                if left == right { 1 } else { self.common_prefix_length(&bnf[left].rhs, &bnf[right].rhs) };
            prefix.extend(bnf[left].symbols().take(length));
        }
        self.format_marked_input(&derive_sentence(&ShortestSentences::new(bnf), prefix), &[token])
    }

    /// Formats the two choices that the parser has at `conflict` on `token`.
    fn format_ll1_choices(&self, conflict: &Ll1Conflict, token: TokenId) -> String {
        let grammar = self.grammar;
        let rule =
            if let RuleKind::ListTail(list) = grammar[conflict.rule].kind { list } else { conflict.rule };
        let name = &grammar.bnf.names[rule.0];
        let token_text = grammar.format_token(token);
        let has_two_alternatives = matches!(grammar[rule].kind, RuleKind::Named | RuleKind::Group)
            && conflict.productions[0] != conflict.productions[1];
        if !has_two_alternatives {
            return format!(
                "either `{name}` takes {token_text}\n    or it ends, and {token_text} begins what follows"
            );
        }
        let [first, second] = conflict.productions.map(|id| {
            let rhs = &grammar.bnf[id].rhs;
            if self.analysis.sets.can_start_with(rhs, token.0) {
                format!("`{}`, which can begin with {token_text}", grammar.format_rhs(rhs))
            } else {
                format!("`{}`, with {token_text} after it", grammar.format_rhs(rhs))
            }
        });
        format!("`{name}` is either {first}\n    or {second}")
    }

    /// Returns the span of a symbol that puts `token` in FOLLOW(`rule`), by breadth-first search through the
    /// rules that can end with `rule`.
    fn find_follow_source(&self, rule: RuleId, token: TokenId) -> Option<SpanId> {
        let sets = &self.analysis.sets;
        let mut queue = vec![rule];
        let mut queue_index = 0;
        while let Some(&current) = queue.get(queue_index) {
            for production in &self.grammar.bnf.productions {
                for (index, _) in production.rhs_rules().filter(|&(_, used)| used == current) {
                    let rest = &production.rhs[index + 1..];
                    let mut leading = sets.leading_symbols(rest).iter();
                    if let Some(source) = leading.find(|&&next| sets.can_start_with(&[next], token.0)) {
                        return Some(source.span);
                    }
                    if sets.is_sequence_nullable(rest) && !queue.contains(&production.rule) {
                        queue.push(production.rule);
                    }
                }
            }
            queue_index += 1;
        }
        None
    }

    /// Returns a note with two trees, if the first LR conflict in the named rule of `conflict` has them.
    fn find_underlying_ambiguity(&self, conflict: &Ll1Conflict) -> Option<String> {
        let context = self.analysis.glr_context()?;
        let owner = self.grammar[conflict.rule].owner;
        let is_in_owner = |group: &ConflictGroup| {
            let actions = context.example_actions(group);
            actions
                .iter()
                .flat_map(|action| context.find_source_rules(group.example_state(), action.item))
                .any(|(rule, _)| rule == owner)
        };
        let groups = context.group_conflicts(&context.table.unresolved_conflicts(), PairSelection::First);
        let group = groups.into_iter().find(is_in_owner)?;
        let counterexample = self.find_counterexample(&context, (&group, None), true);
        let input = self.sample_lexemes(&counterexample.input.as_ref()?.concat()).join(" ");
        counterexample.format_ambiguity(&format!("`{input}`"))
    }
}

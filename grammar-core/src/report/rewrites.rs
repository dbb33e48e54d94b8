//! Helps that restructure a rule: a narrower operand, left-recursion removal, and left factoring. The last
//! two are offered only if the new alternatives have disjoint director sets.

use super::Reporter;
use crate::analysis::ll1::Ll1Conflict;
use crate::diagnostics::{Help, HelpKind};
use crate::grammar::{Production, RuleId, RuleKind, Symbol, SymbolRef, TokenId};
use crate::util::BitSet;

impl Reporter<'_> {
    /// Suggests a narrower rule for an inner operand of `productions` that is followed by one of its own
    /// operators. In `e "between" e "and" e` beside `e "and" e`, no precedence can assign the `"and"`.
    pub(super) fn suggest_narrower_operand(&self, productions: [&Production; 2]) -> Option<Help> {
        let grammar = self.grammar;
        productions.iter().filter(|production| grammar.is_named(production.rule)).find_map(|production| {
            let Production { rule, rhs, .. } = production;
            let is_operator = |token: TokenId| {
                grammar.bnf.alternatives(*rule).any(|other| {
                    other.is_left_recursive() && self.analysis.sets.can_start_with(&other.rhs[1..], token.0)
                })
            };
            let index = (1..rhs.len().saturating_sub(1)).find(|&index| {
                rhs[index].symbol == Symbol::Rule(*rule)
                    && rhs[index + 1].symbol.token().is_some_and(is_operator)
            })?;
            let name = &grammar.bnf.names[rule.0];
            let before = grammar.format_rhs(&rhs[..index]);
            let after = grammar.format_rhs(&rhs[index + 1..]);
            let token = grammar.format_symbol(rhs[index + 1].symbol);
            let message = format!(
                "the `{name}` in the middle can contain `{token}` itself; make a narrower rule of the \
                 alternatives with higher precedence, and write `{before} narrow_{name} {after}`"
            );
            Some(Help::new(HelpKind::General, message))
        })
    }

    /// Suggests writing the left-recursive `rule`, `a = a x | y`, as `a = y x*`.
    pub(super) fn suggest_repetition(&self, rule: RuleId) -> Option<Help> {
        let grammar = self.grammar;
        let sets = &self.analysis.sets;
        let (recursive, others): (Vec<&Production>, _) =
            grammar.bnf.alternatives(rule).partition(|production| production.is_left_recursive());
        let tails: Vec<&[SymbolRef]> = recursive.iter().map(|production| &production.rhs[1..]).collect();
        let bases: Vec<&[SymbolRef]> = others.iter().map(|production| &production.rhs[..]).collect();
        let is_outer_use = |production: &Production, index| index > 0 || !production.is_left_recursive();
        let follow = &sets.compute_follow_where(&grammar.bnf, is_outer_use, |_| true)[rule.0];
        let after_base = tails.iter().fold(follow.clone(), |tokens, tail| tokens.union(&sets.first_of(tail)));
        let tails_or_exit = [&tails[..], &[&[]]].concat();
        if !self.has_disjoint_director_sets(&tails_or_exit, follow)
            || !self.has_disjoint_director_sets(&bases, &after_base)
        {
            return None;
        }
        let base = match bases[..] {
            [[]] => String::new(),
            [base] => grammar.format_rhs(base) + " ",
            _ => self.format_group(&bases) + " ",
        };
        let name = &grammar.bnf.names[rule.0];
        let message = format!("write it as a repetition: `{name} = {base}{}*`", self.format_group(&tails));
        Some(Help::new(HelpKind::Rewrite, message))
    }

    /// Suggests writing the alternatives of `conflict`, `a x | a y`, as `a (x | y)`.
    pub(super) fn suggest_left_factoring(&self, conflict: &Ll1Conflict) -> Option<Help> {
        let grammar = self.grammar;
        let first = &grammar.bnf[conflict.productions[0]].rhs;
        let alternatives: Vec<&[SymbolRef]> = grammar
            .bnf
            .alternatives(conflict.rule)
            .map(|production| &production.rhs[..])
            .filter(|rhs| self.common_prefix_length(first, rhs) > 0)
            .collect();
        let length = alternatives.iter().map(|rhs| self.common_prefix_length(first, rhs)).min()?;
        let mut suffixes: Vec<&[SymbolRef]> = alternatives.iter().map(|rhs| &rhs[length..]).collect();
        let follow = &self.analysis.sets.follow[conflict.rule.0];
        if suffixes.len() < 2 || !self.has_disjoint_director_sets(&suffixes, follow) {
            return None;
        }
        suffixes.retain(|suffix| !suffix.is_empty());
        let quantifier = if suffixes.len() < alternatives.len() { "?" } else { "" };
        let prefix = grammar.format_rhs(&first[..length]);
        let message =
            format!("write the common prefix once: `{prefix} {}{quantifier}`", self.format_group(&suffixes));
        Some(Help::new(HelpKind::Rewrite, message))
    }

    /// Returns the number of leading symbols in which `left` and `right` are structurally equal.
    pub(super) fn common_prefix_length(&self, left: &[SymbolRef], right: &[SymbolRef]) -> usize {
        let canonical = |symbol_ref: &SymbolRef| self.grammar.canonical_symbol(symbol_ref.symbol);
        left.iter().zip(right).take_while(|(left, right)| canonical(left) == canonical(right)).count()
    }

    /// Returns whether one token selects among `alternatives` when a token of `follow` comes after them.
    fn has_disjoint_director_sets(&self, alternatives: &[&[SymbolRef]], follow: &BitSet) -> bool {
        let sets = &self.analysis.sets;
        let mut seen = sets.empty_token_set();
        alternatives.iter().all(|rhs| {
            let mut director_set = sets.first_of(rhs);
            if sets.is_sequence_nullable(rhs) {
                director_set.union_with(follow);
            }
            !seen.intersects(&director_set) && seen.union_with(&director_set)
        })
    }

    /// Formats `alternatives` as the operand of `?` or `*`, in parentheses where it needs them.
    fn format_group(&self, alternatives: &[&[SymbolRef]]) -> String {
        let grammar = self.grammar;
        let text = alternatives.iter().map(|rhs| grammar.format_rhs(rhs)).collect::<Vec<_>>().join(" | ");
        let is_atom = |symbol: Symbol| {
            symbol.rule().is_none_or(|rule| matches!(grammar[rule].kind, RuleKind::Named | RuleKind::Group))
        };
        if matches!(alternatives, [[only]] if is_atom(only.symbol)) { text } else { format!("({text})") }
    }
}

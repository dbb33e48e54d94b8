//! Lints for an alternative that gets its precedence from a token whose precedence was declared for a
//! different operator.

use super::operand_example::OperandExample;
use crate::analysis::ShortestSentences;
use crate::diagnostics::{Diagnostic, Edit};
use crate::grammar::{
    Bnf, Grammar, Precedence, Production, ProductionId, ProductionOrigin, Symbol, SymbolRef, TokenId,
};
use crate::lexer::Lexer;
use crate::ll::{left_binding_power, right_binding_power};
use crate::lr::Resolution;
use crate::parser_spec::ParserSpec;
use crate::util::ident::to_snake_case;
use std::collections::BTreeMap;

struct PrecedenceChecker<'a> {
    grammar: &'a Grammar,
    lexer: &'a Lexer,
    /// The productions of the augmented grammar.
    bnf: &'a Bnf,
    shortest: ShortestSentences<'a>,
}

/// Checks each alternative that has no `#[prec]`, if precedence resolves any conflict.
pub fn check_implicit_precedence(grammar: &Grammar, lexer: &Lexer, spec: &ParserSpec<'_>) -> Vec<Diagnostic> {
    if grammar.precedence_lines.is_empty() {
        return Vec::new();
    }
    let mut resolutions: BTreeMap<ProductionId, BTreeMap<TokenId, Resolution>> = BTreeMap::new();
    for conflict in &spec.table.conflicts {
        for (production, resolution) in conflict.reductions_by_precedence() {
            resolutions.entry(production).or_default().insert(conflict.token, resolution);
        }
    }
    if resolutions.is_empty() {
        return Vec::new();
    }
    let bnf = &spec.lr.augmented.bnf;
    let checker = PrecedenceChecker { grammar, lexer, bnf, shortest: ShortestSentences::new(bnf) };
    // Inlining can turn one alternative into many productions, which get one error.
    let mut errors_by_span = BTreeMap::new();
    for (index, production) in bnf.productions.iter().enumerate() {
        let Some(rule) = grammar.rules.get(production.rule.0) else { continue };
        if production.precedence.is_some() || grammar[rule.owner].allow_suspicious {
            continue;
        }
        let error = if production.is_left_recursive() && grammar.is_named(production.rule) {
            checker.check_multi_token_operator(production)
        } else {
            let by_token = resolutions.get(&ProductionId(index));
            by_token.and_then(|by_token| checker.check_inner_operator(production, by_token))
        };
        if let Some(error) = error {
            errors_by_span.insert(error.span, error.allow_on_rule(grammar, production.rule));
        }
    }
    errors_by_span.into_values().collect()
}

impl PrecedenceChecker<'_> {
    /// Returns the token of `symbol_ref`, or the first of a group of tokens, with its precedence. Returns
    /// `None` if it has none, or its precedence line has `#[allow(suspicious)]`.
    fn find_operator(&self, symbol_ref: &SymbolRef) -> Option<(TokenId, Precedence)> {
        let token = *self.grammar.single_tokens(symbol_ref.symbol)?.first()?;
        let precedence = self.grammar[token].precedence?;
        (!self.grammar.precedence_lines[precedence.rank].allow_suspicious).then_some((token, precedence))
    }

    /// Builds an input in which the last operand of `left` is the first operand of `right`.
    fn build_example(&self, left: &Production, right: &Production) -> OperandExample {
        OperandExample::new(self.grammar, self.lexer, &self.shortest, &left.rhs, &right.rhs[1..])
    }

    /// Returns the alternative that contains the tokens of the binary operator `production`. That may be
    /// an alternative of an inline rule.
    fn find_operator_alternative<'p>(&'p self, production: &'p Production) -> &'p Production {
        let mut innermost = production;
        let mut origin = Some(&production.origin);
        while let Some(ProductionOrigin::Alternative(alternative, children)) = origin {
            let alternative = &self.grammar.bnf[*alternative];
            if self.grammar.is_named(alternative.rule) {
                innermost = alternative;
            }
            // This child has all symbols but the two operands.
            origin = children.iter().find(|child| child.symbol_count() + 2 == production.rhs.len());
        }
        innermost
    }

    /// Reports a binary operator such as `e "not" "in" e`, whose left side has the precedence of its first
    /// token, and whose right side has the different precedence of its last token.
    fn check_multi_token_operator(&self, production: &Production) -> Option<Diagnostic> {
        let grammar = self.grammar;
        let is_right_recursive =
            |other: &Production| other.rhs.last().is_some_and(|last| last.symbol == Symbol::Rule(other.rule));
        let [_, operator @ .., _] = production.rhs.as_slice() else { return None };
        if !is_right_recursive(production)
            || operator.iter().any(|symbol_ref| grammar.single_tokens(symbol_ref.symbol).is_none())
        {
            return None;
        }
        let (first_token, left) = self.find_operator(operator.first()?)?;
        let (last_token, right) =
            operator.iter().rev().find_map(|symbol_ref| self.find_operator(symbol_ref))?;
        if left.rank == right.rank {
            return None;
        }

        // For two consecutive operators, returns whether the second takes the operand between them, given
        // the precedences on the two sides of `production`. `None` if one of them has no precedence.
        let is_shifted = |[before, after]: [&Production; 2], [own_left, own_right]: [Precedence; 2]| {
            let reducing = if std::ptr::eq(before, production) {
                own_right
            } else {
                grammar.production_precedence(before)?
            };
            let shifting = if std::ptr::eq(after, production) {
                own_left
            } else {
                let implicit = self.find_operator(after.rhs.get(1)?).map(|(_, precedence)| precedence);
                after.precedence.or(implicit)?
            };
            Some(left_binding_power(shifting) > right_binding_power(Some(reducing)))
        };
        let alternatives = self.bnf.alternatives(production.rule);
        let as_second =
            alternatives.clone().filter(|other| is_right_recursive(other)).map(|other| [other, production]);
        let as_first =
            alternatives.filter(|other| other.is_left_recursive()).map(|other| [production, other]);
        let pairs = as_second.chain(as_first);
        // Prefer an example that the two fixes parse differently.
        let pair = [[left, left], [left, right]].into_iter().find_map(|sides| {
            pairs.clone().find(|&pair| is_shifted(pair, sides) != is_shifted(pair, [right, right]))
        })?;
        let example = self.build_example(pair[0], pair[1]);
        let format_parse = |sides: [Precedence; 2]| {
            if is_shifted(pair, sides) == Some(true) {
                example.format_shifted()
            } else {
                example.format_reduced()
            }
        };

        let message = format!(
            "the operator `{}` has the precedence of `{}` on its left, and that of `{}` on its right",
            grammar.format_rhs(operator),
            grammar[first_token],
            grammar[last_token]
        );
        let alternative = self.find_operator_alternative(production);
        let mut error = Diagnostic::error(alternative.span, message).note(format!(
            "`{}` is parsed as {}",
            example.format_input(),
            format_parse([left, right])
        ));
        for (token, precedence) in [(last_token, right), (first_token, left)] {
            let name = grammar[token].to_string();
            let help = format!("write `#[prec({name})]` before it, for {}", format_parse([precedence; 2]));
            error = error.fix(help, [insert_prec(alternative, &name)]);
        }
        Some(error)
    }

    /// Returns the symbols before the group of `production` in the alternative that it ends, or `None` if it
    /// ends none. The result is empty for a production of a named rule.
    fn find_enclosing_prefix(&self, production: &Production) -> Option<&[SymbolRef]> {
        let grammar = self.grammar;
        if grammar.is_named(production.rule) {
            return Some(&[]);
        }
        let mut alternatives = grammar.bnf.alternatives(grammar[production.rule].owner);
        let enclosing = alternatives.find(|other| grammar.can_end_with(&other.rhs, production.rule))?;
        Some(enclosing.rhs.split_last()?.1)
    }

    /// Reports an alternative such as `"let" NAME "=" e "in" e`, which gets the precedence of the binary
    /// operator `=`. `resolutions` has the result of precedence for each lookahead after `production`.
    fn check_inner_operator(
        &self,
        production: &Production,
        resolutions: &BTreeMap<TokenId, Resolution>,
    ) -> Option<Diagnostic> {
        let grammar = self.grammar;
        let rhs = &production.rhs;
        let operand_rule = rhs.last()?.symbol.rule().filter(|&rule| grammar.is_named(rule));
        let operator_rule = operand_rule.unwrap_or(production.rule);
        let find_operator_production = |token: TokenId| {
            [production.rule, operator_rule].into_iter().flat_map(|rule| self.bnf.alternatives(rule)).find(
                |other| {
                    let operators =
                        other.rhs.get(1).and_then(|operator| grammar.single_tokens(operator.symbol));
                    other.is_left_recursive() && operators.is_some_and(|operators| operators.contains(&token))
                },
            )
        };
        let (index, (token, precedence)) =
            (0..rhs.len()).rev().find_map(|index| Some((index, self.find_operator(&rhs[index])?)))?;
        let prefix = self.find_enclosing_prefix(production)?;
        let is_prefix_operator =
            index == 0 && prefix.is_empty() && (operator_rule == production.rule || rhs.len() == 2);
        let first_symbol = prefix.first().unwrap_or(&rhs[0]).symbol;
        if is_prefix_operator
            || first_symbol == Symbol::Rule(operator_rule) && prefix.len() + index == 1
            || grammar.production_precedence(production) != Some(precedence)
            || find_operator_production(token).is_none()
        {
            return None;
        }
        // If all operators are shifted, the body extends as far as possible, which is the intended parse.
        let (&reducing_token, _) =
            resolutions.iter().find(|&(_, &resolution)| resolution != Resolution::Shift)?;
        let whole = Production { rhs: [prefix, rhs].concat(), ..production.clone() };
        let example = self.build_example(&whole, find_operator_production(reducing_token)?);

        let name = grammar[token].to_string();
        let new_name = to_snake_case(&grammar.format_symbol(first_symbol)).to_uppercase() + "_BODY";
        let new_line = Edit::InsertBefore(grammar.precedence_lines[0].span, format!("right {new_name};\n"));
        let lowest_help = format!(
            "write `#[prec({new_name})]` before it, and `right {new_name};` as the first precedence line, for {}",
            example.format_shifted()
        );
        let unchanged_help = format!("write `#[prec({name})]` before it, for {}", example.format_reduced());
        let message = format!("this alternative has the precedence of the operator `{name}` inside it");
        let error = Diagnostic::error(production.span, message).note(format!(
            "`{}` is parsed as {}",
            example.format_input(),
            example.format_reduced()
        ));
        if !grammar.is_named(production.rule) {
            let alternative = grammar.format_rhs(&whole.rhs);
            return Some(error.help(format!(
                "a group has no `#[prec]`; make `{alternative}` an alternative of its own, and give it one"
            )));
        }
        Some(
            error
                .fix(lowest_help, [insert_prec(production, &new_name), new_line])
                .fix(unchanged_help, [insert_prec(production, &name)]),
        )
    }
}

/// Returns the edit that writes `#[prec(name)]` before `alternative`.
fn insert_prec(alternative: &Production, name: &str) -> Edit {
    Edit::InsertBefore(alternative.span, format!("#[prec({name})] "))
}

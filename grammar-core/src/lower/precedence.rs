//! Lowers the precedence lines, and resolves the arguments of `#[prec]`.

use super::Lowering;
use crate::diagnostics::Diagnostic;
use crate::grammar::{Precedence, PrecedenceLine, Symbol};
use crate::syntax::ast::{Rule, Term};
use std::collections::BTreeSet;

impl Lowering<'_> {
    /// Fills `precedence_names`, and gives each listed token and its aliases their precedence.
    pub(super) fn lower_precedence_lines(&mut self) {
        for (rank, line) in self.file.precedence_lines.iter().enumerate() {
            let names: Vec<String> = line.terms.iter().map(Term::to_string).collect();
            self.grammar.precedence_lines.push(PrecedenceLine {
                text: format!("{} {}", line.associativity.keyword(), names.join(" ")),
                last_term_span: line.terms.last().map_or(line.span, |term| term.span),
                span: line.span,
                allow_suspicious: line.allow_suspicious,
            });
            let precedence = Precedence { rank, associativity: line.associativity };
            for (term, name) in line.terms.iter().zip(names) {
                if let Some((_, first_span)) =
                    self.precedence_names.insert(name.clone(), (precedence, term.span))
                {
                    let error = Diagnostic::error(term.span, format!("`{name}` has two precedence levels"));
                    self.diagnostics.push(error.related(first_span, "its first level"));
                }
                let Some(token) = self.find_unskipped_token(&name) else { continue };
                for token in self.grammar.token_and_aliases(token) {
                    self.grammar.tokens[token.0].precedence = Some(precedence);
                }
            }
        }
    }

    /// Returns the precedence of `term`, the argument of a `#[prec]`. Reports an error if it has none.
    pub(super) fn resolve_precedence(&mut self, term: &Term) -> Option<Precedence> {
        let name = term.to_string();
        if let Some(&(precedence, _)) = self.precedence_names.get(&name) {
            return Some(precedence);
        }
        let error =
            Diagnostic::error(term.span, format!("`{name}` is on no `left`, `right` or `nonassoc` line"));
        self.diagnostics.push(error.suggest_similar(&name, self.precedence_names.keys().map(String::as_str)));
        None
    }

    /// Reports each term on a precedence line that is neither a token nor in a `#[prec]` of `rules`.
    pub(super) fn report_unused_precedences(&mut self, rules: &[Rule]) {
        let alternatives = rules.iter().flat_map(|rule| &rule.alternatives);
        let prec_arguments: BTreeSet<String> =
            alternatives.flat_map(|alternative| &alternative.prec).map(Term::to_string).collect();
        for (name, &(_, span)) in &self.precedence_names {
            if prec_arguments.contains(name) {
                continue;
            }
            match self.symbols.get(name) {
                Some(Symbol::Rule(_)) => {
                    let message = format!("`{name}` is a rule; precedence is for tokens and for `#[prec]`");
                    self.diagnostics.push(Diagnostic::error(span, message));
                }
                None if !self.file.header.attributes.allow_unused => {
                    self.diagnostics
                        .push(Diagnostic::warning(span, format!("the precedence of `{name}` is never used")));
                }
                _ => {}
            }
        }
    }
}

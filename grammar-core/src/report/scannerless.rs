//! The parts of conflict reports that are particular to `#[scannerless]` grammars.

use super::Reporter;
use crate::diagnostics::{Diagnostic, Edit, Help, HelpKind, SpanId};
use crate::grammar::{END, Grammar, RuleId, TokenId};

/// Replaces the helps of `report` that treat a token as a rule, to which they do not apply.
pub fn adapt_report(grammar: &Grammar, report: &mut Diagnostic) {
    let find_token = |span: SpanId| {
        grammar.rules.iter().filter(|rule| rule.span == span).find_map(|rule| rule.source_token)
    };
    let edits_token = |edit: &Edit| {
        let (Edit::Replace(span, _) | Edit::InsertBefore(span, _) | Edit::InsertAfter(span, _)) = edit;
        find_token(*span).is_some()
    };
    report.helps.retain(|help| !help.edits.iter().any(edits_token));
    let Some(token) = find_token(report.span) else { return };
    report.helps.retain(|help| matches!(help.kind, HelpKind::Parser(_)));
    if report.helps.is_empty() {
        let longest_match = format!(
            "`{}` is any text that it matches; a regex that ends in `(?!CLASS)` cannot stop before those characters",
            grammar[token]
        );
        let ordered = "`#[ordered]` on the module selects the longer token and the earlier alternative";
        report.helps.extend([
            Help::new(HelpKind::NativeSyntax, longest_match),
            Help::new(HelpKind::NativeSyntax, ordered),
        ]);
    }
}

impl Reporter<'_> {
    /// Reports that recursive descent cannot test the lookahead assertion of the token rule `rule`.
    pub(super) fn report_follow_restriction(&self, rule: RuleId) -> Diagnostic {
        let name = self.grammar.owner_name(rule);
        let message =
            format!("the lookahead assertion of `{name}` needs an LR parser under `#[scannerless]`");
        let mut error = Diagnostic::error(self.grammar[rule].span, message);
        error.helps.extend(self.suggest_other_parser());
        error
    }

    /// Returns a text with one character for each of the terminals `tokens`, or `None` if it is empty. A
    /// text with white space or control characters is quoted.
    pub(super) fn sample_characters(&self, tokens: &[TokenId]) -> Option<String> {
        let grammar = self.grammar;
        let sample = |&token: &TokenId| {
            let pattern = grammar.patterns.iter().position(|pattern| pattern.token == token);
            let sample = pattern.and_then(|index| self.lexer.generate_samples(grammar, index, 1).pop());
            sample.unwrap_or_else(|| grammar[token].to_string())
        };
        let text: String = tokens.iter().filter(|&&token| token != END).map(sample).collect();
        if text.contains(|character: char| character.is_whitespace() || character.is_control()) {
            return Some(format!("{text:?}"));
        }
        (!text.is_empty()).then_some(text)
    }
}

//! Adds to a lint error the fix that accepts its loss with `#[allow(suspicious)]`.

use crate::diagnostics::{Diagnostic, Edit, SpanId};
use crate::grammar::{Grammar, Pattern, RuleId};

impl Diagnostic {
    /// Adds the fix for the token of `pattern`, or for the module if that token has no declaration.
    pub(super) fn allow_on_pattern(self, grammar: &Grammar, pattern: &Pattern) -> Self {
        match pattern.item_span {
            Some(span) => {
                self.allow_at(span, "#[allow(suspicious)]", &format!("`{}`", grammar[pattern.token]))
            }
            None => self.allow_at(grammar.rules[0].item_span, "#![allow(suspicious)]", "the module"),
        }
    }

    /// Adds the fix for the named rule that is or contains `rule`.
    pub(super) fn allow_on_rule(self, grammar: &Grammar, rule: RuleId) -> Self {
        let span = grammar[grammar[rule].owner].item_span;
        self.allow_at(span, "#[allow(suspicious)]", &format!("`{}`", grammar.owner_name(rule)))
    }

    /// Adds the fix that inserts `attribute` for `target` before `span`. A warning gets none.
    fn allow_at(self, span: SpanId, attribute: &str, target: &str) -> Self {
        if !self.is_error() {
            return self;
        }
        let help = format!("to accept this, write `{attribute}` on {target}");
        self.fix(help, [Edit::InsertBefore(span, format!("{attribute} "))])
    }
}

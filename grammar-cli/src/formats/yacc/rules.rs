//! Lowers the rules of a yacc file to productions.

use super::scanner::{Lexeme, LexemeKind};
use super::{ExpectedConflicts, Lowerer};
use grammar_core::diagnostics::Diagnostic;
use grammar_core::grammar::{RuleId, Symbol, SymbolRef};

/// The directives that are valid inside an alternative.
pub const RULE_DIRECTIVES: [&str; 6] = ["%prec", "%empty", "%dprec", "%merge", "%expect", "%expect-rr"];
/// The tokens that need no declaration.
const PREDEFINED_TOKENS: [&str; 4] = ["error", "YYerror", "YYEOF", "YYUNDEF"];

impl Lowerer<'_, '_> {
    /// Returns the rule `name`, and adds it at its first definition.
    pub(super) fn declare_rule(&mut self, name: &Lexeme<'_>) -> RuleId {
        match self.symbols.get(name.text) {
            Some(&Symbol::Rule(rule)) => return rule,
            None if self.is_grmtools || !PREDEFINED_TOKENS.contains(&name.text) => {}
            _ => self.report_error(name, format!("`{}` is a token, so it cannot have a rule", name.text)),
        }
        let span = self.add_span(name);
        let rule = self.grammar.add_rule(name.text.into(), span);
        self.symbols.insert(name.text.into(), Symbol::Rule(rule));
        rule
    }

    /// Lowers the alternatives of `rule`. `lexemes` start with its colon. As in Bison, a `|` may follow a
    /// `;`.
    pub(super) fn lower_alternatives(&mut self, rule: RuleId, lexemes: &[Lexeme<'_>]) {
        for alternative in lexemes.chunk_by(|_, next| next.text != "|") {
            let end = alternative.iter().position(|lexeme| lexeme.text == ";").unwrap_or(alternative.len());
            if let Some(unexpected) = alternative[end..].iter().find(|lexeme| lexeme.text != ";") {
                let message =
                    "the `;` before this has ended the rule; expected `|`, or a rule such as `name: …`";
                self.report_error(unexpected, message);
            }
            self.lower_alternative(rule, &alternative[..end]);
        }
    }

    /// Lowers one alternative. `lexemes` start with its colon or bar, which is the span of an empty
    /// production.
    fn lower_alternative(&mut self, rule: RuleId, lexemes: &[Lexeme<'_>]) {
        let mut rhs: Vec<SymbolRef> = Vec::new();
        let mut range = lexemes[0].range.clone();
        let mut precedence_token = None;
        let mut empty_directive = None;
        let mut expected_conflicts: Option<ExpectedConflicts> = None;
        // An action becomes a mid-rule action when a symbol or another action follows it.
        let mut pending_action = None;
        let mut rest = lexemes[1..].iter();
        while let Some(lexeme) = rest.next() {
            if (lexeme.is_symbol() || lexeme.kind == LexemeKind::Code)
                && let Some(action) = pending_action.take()
            {
                rhs.push(self.lower_mid_rule_action(action));
            }
            match (lexeme.kind, lexeme.text) {
                (LexemeKind::Code, code) => {
                    if code.starts_with("%?") {
                        self.report_warning(lexeme, "this predicate is skipped, and counts as true");
                    }
                    pending_action = Some(lexeme);
                }
                (LexemeKind::Tag, _) | (_, "=") => {}
                (_, "%empty") if empty_directive.is_none() => empty_directive = Some(lexeme),
                (_, "%prec") if precedence_token.is_none() => {
                    match rest.next().filter(|next| next.is_symbol()) {
                        Some(name) => precedence_token = Some(self.intern_token(name)),
                        None => self.report_error(lexeme, "expected a token after `%prec`"),
                    }
                }
                (_, name @ ("%empty" | "%prec")) => {
                    self.report_error(lexeme, format!("an alternative has only one `{name}`"))
                }
                (_, "%expect" | "%expect-rr") => {
                    expected_conflicts =
                        Some(self.lower_expect(expected_conflicts.unwrap_or_default(), lexeme, rest.next()))
                }
                (_, "%dprec" | "%merge") => {
                    self.report_ambiguity_directive(lexeme);
                    rest.next();
                }
                _ if lexeme.is_symbol() => {
                    if rhs.is_empty() {
                        range.start = lexeme.range.start;
                    }
                    range.end = lexeme.range.end;
                    rhs.push(self.lower_symbol(lexeme));
                }
                _ => self.report_error(lexeme, "expected a symbol, an action, `|` or `;`"),
            }
        }
        if let Some(directive) = empty_directive
            && !rhs.is_empty()
        {
            self.report_error(directive, "`%empty` is in an alternative that is not empty");
        }
        if precedence_token.is_none() && self.has_default_precedence {
            precedence_token = rhs.iter().rev().find_map(|symbol_ref| symbol_ref.symbol.token());
        }
        let span = self.context.add_span(range);
        if let Some(counts) = expected_conflicts {
            self.metadata.expected_conflicts_by_production.insert(span, counts);
        }
        let precedence = precedence_token.and_then(|token| self.grammar[token].precedence);
        self.grammar.add_production(rule, rhs, span, precedence);
    }

    /// Reports `%dprec` or `%merge`. They choose among the trees of an ambiguous input, but only under GLR.
    fn report_ambiguity_directive(&mut self, directive: &Lexeme<'_>) {
        let name = directive.text;
        if !self.metadata.is_glr {
            return self.report_warning(directive, format!("`{name}` affects only GLR parsers"));
        }
        let error = Diagnostic::error(self.add_span(directive), format!("`{name}` is not supported")).help(
            "remove it and run `synchset import`; then put the preferred alternative first, and `#[ordered]` on its rule",
        );
        self.context.diagnostics.push(error);
    }

    /// Resolves a name or literal. An undefined name is reported once, and then counts as a token.
    fn lower_symbol(&mut self, lexeme: &Lexeme<'_>) -> SymbolRef {
        let span = self.add_span(lexeme);
        if let Some(&symbol) = self.symbols.get(&self.compute_key(lexeme)) {
            return SymbolRef::new(symbol, span);
        }
        if lexeme.kind == LexemeKind::Name && !PREDEFINED_TOKENS.contains(&lexeme.text) {
            let mut error = Diagnostic::error(span, format!("there is no rule or token `{}`", lexeme.text));
            if !self.context.is_over_diagnostic_limit() {
                error = error.suggest_similar(lexeme.text, self.symbols.keys().map(String::as_str));
            }
            self.context.diagnostics.push(error);
        }
        SymbolRef::new(Symbol::Token(self.intern_token(lexeme)), span)
    }

    /// Adds the empty rule that represents `action`, which is named `$@1`, `$@2` and so on, as in Bison.
    fn lower_mid_rule_action(&mut self, action: &Lexeme<'_>) -> SymbolRef {
        self.mid_rule_action_count += 1;
        let span = self.context.add_span(action.range.start..action.range.start + 1);
        let rule = self.grammar.add_rule(format!("$@{}", self.mid_rule_action_count), span);
        self.grammar.rules[rule.0].allow_unused = true;
        self.grammar.add_production(rule, Vec::new(), span, None);
        SymbolRef::new(Symbol::Rule(rule), span)
    }
}

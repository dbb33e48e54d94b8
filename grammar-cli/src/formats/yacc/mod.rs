//! Front end for yacc, Bison and grmtools files. It skips code, and the directives that do not affect the
//! grammar.
//!
//! The tokens are split into declarations and rules by `split_items`, which never fails. So an error in one
//! item does not hide those in others, and an editor gets the semantic tokens of an incomplete file.

mod declarations;
mod rules;
mod scanner;
mod semantic_tokens;

pub use declarations::yacc_directives;
pub use semantic_tokens::collect_semantic_tokens;

use super::context::LoadContext;
use super::lexerless;
use grammar_core::diagnostics::{Diagnostic, SpanId};
use grammar_core::grammar::{Algorithm, Grammar, RuleId, Symbol, Token, TokenId};
use scanner::{Lexeme, LexemeKind};
use std::collections::BTreeMap;

/// The counts that `%expect` and `%expect-rr` declare, each with the span of its directive.
#[derive(Clone, Copy, Default)]
pub struct ExpectedConflicts {
    pub shift_reduce: Option<(usize, SpanId)>,
    pub reduce_reduce: Option<(usize, SpanId)>,
}

/// The declarations of a yacc file that a `Grammar` cannot hold.
#[derive(Clone, Default)]
pub struct YaccMetadata {
    /// The counts for the whole grammar.
    pub expected_conflicts: ExpectedConflicts,
    /// The counts that are declared inside an alternative, by the span of its production.
    pub expected_conflicts_by_production: BTreeMap<SpanId, ExpectedConflicts>,
    /// The token with the number 0, which a lexer returns at the end of the input.
    pub end_token: Option<TokenId>,
    /// Whether `lr.type` asks for an LR(1) table in place of LALR(1).
    pub has_lr1_table: bool,
    /// Whether the file asks for a GLR parser, which follows all actions of a conflict.
    pub is_glr: bool,
    /// `%define lr.keep-unreachable-state`: conflicts count also in states that precedence makes unreachable.
    pub keeps_unreachable_states: bool,
}

impl YaccMetadata {
    /// Returns the algorithm of the table in which Bison counts conflicts.
    pub fn table_algorithm(&self) -> Algorithm {
        if self.has_lr1_table { Algorithm::Lr1 } else { Algorithm::Lalr }
    }
}

/// The state of lowering a yacc file to a `Grammar`.
struct Lowerer<'a, 'text> {
    context: &'a mut LoadContext<'text>,
    metadata: &'a mut YaccMetadata,
    grammar: Grammar,
    /// The symbol table. [`Self::compute_key`] defines its keys.
    symbols: BTreeMap<String, Symbol>,
    tokens_by_number: BTreeMap<usize, TokenId>,
    /// The arguments of `%start`.
    start_names: Vec<Lexeme<'text>>,
    /// The arguments of `%nterm`.
    nonterminal_names: Vec<Lexeme<'text>>,
    /// In grmtools, `'x'`, `"x"` and a declared `x` are the same token.
    is_grmtools: bool,
    /// False after `%no-default-prec`: a production then has no precedence unless it has `%prec`.
    has_default_precedence: bool,
    precedence_count: usize,
    mid_rule_action_count: usize,
}

/// Returns true if `lexemes` start with `name :`.
fn is_rule_start(lexemes: &[Lexeme<'_>]) -> bool {
    matches!(lexemes, [Lexeme { kind: LexemeKind::Name, .. }, Lexeme { text: ":", .. }, ..])
}

/// Splits `rest` before each rule, and before each directive that is not valid inside an alternative.
fn split_items<'a, 'text>(mut rest: &'a [Lexeme<'text>]) -> impl Iterator<Item = &'a [Lexeme<'text>]> {
    let is_declaration = |lexeme: &Lexeme<'_>| {
        lexeme.kind == LexemeKind::Directive && !rules::RULE_DIRECTIVES.contains(&lexeme.text)
    };
    std::iter::from_fn(move || {
        let next_start =
            (1..rest.len()).find(|&index| is_rule_start(&rest[index..]) || is_declaration(&rest[index]));
        rest.split_off(..next_start.unwrap_or(rest.len())).filter(|item| !item.is_empty())
    })
}

/// Parses and lowers `context.text`, and fills in `metadata`. Returns `None` after a lexical error, or
/// without rules.
pub(super) fn load_grammar(context: &mut LoadContext<'_>, metadata: &mut YaccMetadata) -> Option<Grammar> {
    let (mut lexemes, error) = scanner::tokenize(context.text);
    if let Some((range, message)) = error {
        context.report_error(range, message);
        return None;
    }
    let is_grmtools = scanner::is_grmtools(&lexemes);
    lexemes.retain(|lexeme| !lexeme.is_action_annotation());
    let end_of_file = context.text.len()..context.text.len();
    let Some(separator_index) = lexemes.iter().position(|lexeme| lexeme.text == "%%") else {
        context.report_error(end_of_file, "expected `%%` before the rules");
        return None;
    };
    let mut lowerer = Lowerer {
        context,
        metadata,
        grammar: Grammar { is_yacc: true, ..Grammar::default() },
        symbols: BTreeMap::new(),
        tokens_by_number: BTreeMap::new(),
        start_names: Vec::new(),
        nonterminal_names: Vec::new(),
        is_grmtools,
        has_default_precedence: true,
        precedence_count: 0,
        mid_rule_action_count: 0,
    };
    for declaration in lexemes[..separator_index].chunk_by(|_, next| next.kind != LexemeKind::Directive) {
        lowerer.lower_declaration(declaration);
    }
    let (rules, late_declarations): (Vec<_>, Vec<_>) =
        split_items(&lexemes[separator_index + 1..]).partition(|item| is_rule_start(item));
    for declaration in late_declarations {
        lowerer.lower_declaration_among_rules(declaration);
    }
    let ids: Vec<RuleId> = rules.iter().map(|rule| lowerer.declare_rule(&rule[0])).collect();
    for name in std::mem::take(&mut lowerer.nonterminal_names) {
        lowerer.declare_rule(&name);
    }
    for (&id, rule) in ids.iter().zip(&rules) {
        lowerer.lower_alternatives(id, &rule[1..]);
    }
    let Some(&first_rule) = ids.first() else {
        context.report_error(end_of_file, "the file has no rule");
        return None;
    };
    lowerer.resolve_start_rules(first_rule);
    let mut grammar = lowerer.grammar;
    grammar.parser = Some(if metadata.is_glr { Algorithm::Glr } else { metadata.table_algorithm() });
    lexerless::finalize_grammar(&mut grammar, &mut context.diagnostics);
    Some(remove_unproductive_rules(grammar, &mut context.diagnostics))
}

impl Lowerer<'_, '_> {
    fn add_span(&mut self, lexeme: &Lexeme<'_>) -> SpanId {
        self.context.add_span(lexeme.range.clone())
    }

    fn report_error(&mut self, lexeme: &Lexeme<'_>, message: impl Into<String>) {
        self.context.report_error(lexeme.range.clone(), message);
    }

    fn report_warning(&mut self, lexeme: &Lexeme<'_>, message: impl Into<String>) {
        let span = self.add_span(lexeme);
        self.context.diagnostics.push(Diagnostic::warning(span, message));
    }

    /// Returns the content of `literal`, or `None` if it has an invalid escape sequence.
    fn decode_literal(&self, literal: &Lexeme<'_>) -> Option<String> {
        if self.is_grmtools {
            return Some(literal.text[1..literal.text.len() - 1].into());
        }
        scanner::unescape_literal(literal.text)
    }

    /// Returns the symbol table key of `lexeme`: a name, or a literal's opening quote and unescaped content.
    fn compute_key(&self, lexeme: &Lexeme<'_>) -> String {
        if lexeme.kind == LexemeKind::Name {
            return if lexeme.text == "YYerror" { "error" } else { lexeme.text }.into();
        }
        let content = self.decode_literal(lexeme).unwrap_or_else(|| lexeme.text.into());
        if !self.is_grmtools {
            return format!("{}{content}", &lexeme.text[..1]);
        }
        let is_declared_token = matches!(self.symbols.get(&content), Some(Symbol::Token(_)));
        if is_declared_token { content } else { format!("'{content}") }
    }

    /// Returns the token that `lexeme` denotes, and adds it at its first use.
    fn intern_token(&mut self, lexeme: &Lexeme<'_>) -> TokenId {
        let key = self.compute_key(lexeme);
        match self.symbols.get(&key) {
            Some(&Symbol::Token(token)) => return token,
            Some(Symbol::Rule(_)) => {
                self.report_error(lexeme, format!("expected a token, but `{key}` is a rule"))
            }
            None if key == "YYEOF"
                && let Some(token) = self.metadata.end_token =>
            {
                return token;
            }
            None => {}
        }
        let span = self.add_span(lexeme);
        let token = if lexeme.kind == LexemeKind::Name {
            Token::named(&key, span)
        } else {
            self.check_literal(lexeme, span);
            Token::literal(&key[1..], span)
        };
        let id = self.grammar.add_token(Token { allow_unused: true, ..token });
        if key == "YYEOF" {
            self.metadata.end_token.get_or_insert(id);
        }
        self.symbols.entry(key).or_insert(Symbol::Token(id));
        id
    }

    fn check_literal(&mut self, literal: &Lexeme<'_>, span: SpanId) {
        let Some(content) = self.decode_literal(literal) else {
            return self.report_error(literal, "this literal has an invalid escape sequence");
        };
        if content.is_empty() {
            self.report_error(literal, "a literal cannot be empty");
        } else if content.chars().count() > 1 && literal.kind == LexemeKind::Character && !self.is_grmtools {
            let warning = Diagnostic::warning(span, "Bison allows only one character in single quotes");
            self.context.diagnostics.push(warning.help(format!("write {content:?}")));
        }
    }

    /// Sets the start rules to those that `%start` names, or else to `first_rule`.
    fn resolve_start_rules(&mut self, first_rule: RuleId) {
        let mut start_rules = Vec::new();
        for name in std::mem::take(&mut self.start_names) {
            match self.symbols.get(name.text) {
                Some(Symbol::Rule(rule)) if start_rules.contains(rule) => {}
                Some(&Symbol::Rule(rule)) => start_rules.push(rule),
                _ => self.report_error(&name, format!("there is no rule `{}`", name.text)),
            }
        }
        if start_rules.is_empty() {
            start_rules.push(first_rule);
        }
        for &rule in start_rules.iter().filter(|rule| self.grammar.bnf.rules[rule.0].is_empty()) {
            let error = Diagnostic::error(self.grammar[rule].span, "the start rule has no alternative");
            self.context.diagnostics.push(error);
        }
        self.grammar.bnf.start_rules = start_rules;
    }
}

/// Removes the unproductive rules with a warning, as yacc does.
///
/// If a start rule is among them, `grammar` is unchanged, and its validation reports the error.
fn remove_unproductive_rules(grammar: Grammar, diagnostics: &mut Vec<Diagnostic>) -> Grammar {
    let mut reduced = lexerless::retain_productive(&grammar, &grammar.bnf);
    let unproductive: Vec<RuleId> =
        grammar.bnf.rule_ids().filter(|rule| reduced.bnf.rules[rule.0].is_empty()).collect();
    if unproductive.is_empty() || grammar.bnf.start_rules.iter().any(|start| unproductive.contains(start)) {
        return grammar;
    }
    for rule in unproductive {
        reduced.rules[rule.0].allow_unused = true;
        let message = format!("the rule `{}` is unproductive, and is removed", grammar.bnf.names[rule.0]);
        diagnostics.push(Diagnostic::warning(grammar[rule].span, message));
    }
    reduced
}

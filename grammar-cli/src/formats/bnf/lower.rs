//! Lowers BNF and EBNF rules to a `Grammar`: resolves names, and creates synthetic rules for groups, options,
//! repetitions and character classes.

use super::ast::{self, Alternative, Rule, Term, TermKind};
use super::classes::{self, CharClass};
use super::lexical::{self, is_word_char, normalize_name};
use super::regexes;
use super::terminals::TerminalRegexes;
use crate::formats::context::LoadContext;
use crate::formats::{SemanticKind, SemanticToken, lexerless};
use grammar_core::diagnostics::{Diagnostic, SpanId, find_similar_name};
use grammar_core::grammar::{
    Grammar, Matcher, Pattern, PendingProductions, Repeat, RuleId, RuleKind, Symbol, SymbolRef, Token,
    TokenId,
};
use std::collections::{BTreeMap, BTreeSet};

/// A right-hand side and its span.
type SpannedRhs = (Vec<SymbolRef>, SpanId);

struct Lowerer<'a, 'text> {
    context: &'a mut LoadContext<'text>,
    grammar: Grammar,
    is_ebnf: bool,
    /// The named rules, by normalized name.
    rules: BTreeMap<String, RuleId>,
    tokens: BTreeMap<String, TokenId>,
    terminals: TerminalRegexes,
    /// The token of each of `terminals` that a rule uses.
    terminal_tokens: BTreeMap<String, TokenId>,
    /// The first synthetic rule with each text.
    canonical_rules: BTreeMap<String, RuleId>,
    /// Disjoint character classes, each of which is one token. Each class in the file is a union of them.
    disjoint_classes: Vec<CharClass>,
    /// The productions of synthetic rules, which are numbered after those of the named rules.
    pending: PendingProductions,
}

/// Lowers `rules`, which must not be empty. The start rule is `start_name` if it exists, otherwise the first.
pub fn lower_rules(
    text: &str,
    rules: &mut [Rule],
    terminals: TerminalRegexes,
    start_name: Option<&str>,
    is_ebnf: bool,
    context: &mut LoadContext<'_>,
) -> Grammar {
    let mut lowerer = Lowerer {
        context,
        grammar: Grammar::default(),
        is_ebnf,
        rules: BTreeMap::new(),
        tokens: BTreeMap::new(),
        terminals,
        terminal_tokens: BTreeMap::new(),
        canonical_rules: BTreeMap::new(),
        disjoint_classes: compute_disjoint_classes(rules),
        pending: PendingProductions::default(),
    };
    let ids: Vec<RuleId> =
        rules.iter().map(|rule| lowerer.declare_rule(&text[rule.name.clone()], rule)).collect();
    for (&id, rule) in ids.iter().zip(&*rules) {
        for alternative in &rule.alternatives {
            let (rhs, span) = lowerer.lower_alternative(id, alternative);
            lowerer.grammar.add_production(id, rhs, span, None);
        }
    }
    let mut grammar = lowerer.grammar;
    for (rule, rhs, span) in lowerer.pending {
        grammar.add_production(rule, rhs, span, None);
    }
    let start = start_name.and_then(|name| lowerer.rules.get(&normalize_name(name)));
    grammar.bnf.start_rules.push(start.copied().unwrap_or(ids[0]));
    lexerless::finalize_grammar(&mut grammar, &mut context.diagnostics);
    grammar
}

/// Partitions the classes and quoted single characters of `rules`. The result is empty if there is no class.
fn compute_disjoint_classes(rules: &mut [Rule]) -> Vec<CharClass> {
    let mut used_classes = BTreeSet::new();
    let mut single_characters = Vec::new();
    ast::visit_terms_mut(rules, &mut |term| match (&term.kind, term.as_char()) {
        (TermKind::Class(class), _) => _ = used_classes.insert(class.clone()),
        (TermKind::Quoted(_), Some(character)) => single_characters.push(classes::from_char(character)),
        _ => {}
    });
    if !used_classes.is_empty() {
        used_classes.extend(single_characters);
    }
    classes::partition_classes(&used_classes)
}

impl Lowerer<'_, '_> {
    /// Returns the rule `name`, and adds it at its first definition.
    fn declare_rule(&mut self, name: &str, rule: &Rule) -> RuleId {
        let is_quoted = lexical::scan_quoted(name).is_some_and(|(_, length)| length == name.len());
        if is_quoted || ["ε", "ϵ", "λ", "epsilon"].contains(&name) {
            self.context.report_error(rule.name.clone(), "this cannot be the name of a rule");
        }
        let end = rule.alternatives.last().map_or(0, |last| last.range.end).max(rule.name.end);
        let token = SemanticToken::new(SemanticKind::Rule, &normalize_name(name), rule.name.clone());
        self.context.semantic_tokens.push(SemanticToken { item_span: Some(rule.name.start..end), ..token });
        *self
            .rules
            .entry(normalize_name(name))
            .or_insert_with(|| self.grammar.add_rule(name.into(), self.context.add_span(rule.name.clone())))
    }

    fn lower_alternative(&mut self, owner: RuleId, alternative: &Alternative) -> SpannedRhs {
        let rhs = alternative.terms.iter().map(|term| self.lower_term(owner, term)).collect();
        (rhs, self.context.add_span(alternative.range.clone()))
    }

    /// Returns the token that is spelled `text`, and adds `token` for it at its first use.
    fn intern_token(&mut self, text: &str, token: Token) -> Symbol {
        Symbol::Token(*self.tokens.entry(text.into()).or_insert_with(|| self.grammar.add_token(token)))
    }

    /// Returns the token of the terminal `name`, and adds it with its pattern at its first use.
    fn intern_terminal(&mut self, name: String, span: SpanId) -> Symbol {
        Symbol::Token(*self.terminal_tokens.entry(name).or_insert_with_key(|name| {
            let token = self.grammar.add_token(Token::named(name, span));
            self.grammar.patterns.push(Pattern::new(
                token,
                Matcher::Regex(self.terminals[name].clone()),
                span,
            ));
            token
        }))
    }

    fn add_semantic_token(&mut self, kind: SemanticKind, name: &str, term: &Term) {
        self.context.semantic_tokens.push(SemanticToken::new(kind, name, term.range.clone()));
    }

    /// Lowers a `term` of the rule `owner` to one symbol.
    fn lower_term(&mut self, owner: RuleId, term: &Term) -> SymbolRef {
        let span = self.context.add_span(term.range.clone());
        let symbol = match &term.kind {
            TermKind::Quoted(text) => {
                self.add_semantic_token(SemanticKind::Literal, text, term);
                self.intern_token(text, Token::literal(text, span))
            }
            TermKind::Bare(word) => {
                let name = normalize_name(word);
                self.add_semantic_token(SemanticKind::Symbol, &name, term);
                match self.rules.get(&name) {
                    Some(&rule) => Symbol::Rule(rule),
                    None if self.terminals.contains_key(&name) => self.intern_terminal(name, span),
                    None => self.lower_bare_token(word, span),
                }
            }
            TermKind::Class(class) => {
                self.add_semantic_token(SemanticKind::Regex, "", term);
                self.lower_class(owner, class, span)
            }
            TermKind::Group(alternatives) => {
                let alternatives: Vec<SpannedRhs> = alternatives
                    .iter()
                    .map(|alternative| self.lower_alternative(owner, alternative))
                    .collect();
                let texts: Vec<String> =
                    alternatives.iter().map(|(rhs, _)| self.grammar.format_rhs(rhs)).collect();
                self.add_group(owner, format!("({})", texts.join(" | ")), alternatives, span)
            }
            // `evaluate_exceptions` has reported an error.
            TermKind::Except(operands) => self.lower_term(owner, &operands[0]).symbol,
            TermKind::Optional(item) => {
                let item = self.lower_term(owner, item);
                let name = format!("{}?", self.grammar.format_symbol(item.symbol));
                let rule = self.add_synthetic_rule(owner, name, span);
                self.grammar.define_optional(rule, item, &mut self.pending);
                Symbol::Rule(rule)
            }
            TermKind::Repeat { item, at_least_one } => {
                let item = self.lower_term(owner, item);
                let operator = if *at_least_one { '+' } else { '*' };
                let name = format!("{}{operator}", self.grammar.format_symbol(item.symbol));
                let rule = self.add_synthetic_rule(owner, name.clone(), span);
                let tail = self.add_synthetic_rule(owner, name + "'", span);
                let repeat =
                    Repeat { item, separator: None, at_least_one: *at_least_one, trailing: false, tail };
                self.grammar.define_repeat(rule, repeat, None, &mut self.pending);
                Symbol::Rule(rule)
            }
        };
        SymbolRef::new(symbol, span)
    }

    /// Lowers an unquoted word that has no rule: to a named token in EBNF, and to a literal in plain BNF.
    fn lower_bare_token(&mut self, word: &str, span: SpanId) -> Symbol {
        if !self.tokens.contains_key(word) && !self.context.is_over_diagnostic_limit() {
            self.check_missing_rule(word, span);
        }
        let is_named = self.is_ebnf && word.contains(is_word_char);
        self.intern_token(word, if is_named { Token::named(word, span) } else { Token::literal(word, span) })
    }

    /// Warns if the token `word` resembles a nonterminal, a misspelled rule name, or an unsupported regex.
    fn check_missing_rule(&mut self, word: &str, span: SpanId) {
        let is_angled = lexical::scan_angled_name(word) == Some(word.len());
        let is_long =
            word.len() > 3 && word.chars().all(|character| is_word_char(character) || character == '-');
        let candidates = self.rules.keys().map(String::as_str).filter(|name| {
            (is_angled || is_long)
                && name.len().abs_diff(word.len()) < 2
                && !name.eq_ignore_ascii_case(word)
                && name.starts_with(char::is_uppercase) == word.starts_with(char::is_uppercase)
        });
        let similar = find_similar_name(word, candidates);
        let is_misspelled =
            similar.is_some_and(|name| self.is_ebnf || word.len() > 4 && name.get(..1) == word.get(..1));
        let is_primed = word.starts_with(char::is_uppercase) && word.ends_with('\'');
        if is_angled || is_primed || is_misspelled || regexes::scan_regex(word).is_some() {
            let warning =
                Diagnostic::warning(span, format!("`{word}` has no rule, so it is read as a token"));
            self.context.diagnostics.push(warning.suggest_similar(word, similar));
        }
    }

    /// Lowers `class` to a choice among the tokens of the disjoint classes that it contains.
    fn lower_class(&mut self, owner: RuleId, class: &CharClass, span: SpanId) -> Symbol {
        let subsets: Vec<CharClass> = self
            .disjoint_classes
            .iter()
            .filter(|subset| classes::contains(class, subset[0].0))
            .cloned()
            .collect();
        let tokens: Vec<Symbol> =
            subsets.iter().map(|subset| self.intern_class_token(subset, span)).collect();
        if let [only] = tokens[..] {
            return only;
        }
        let alternatives =
            tokens.into_iter().map(|token| (vec![SymbolRef::new(token, span)], span)).collect();
        self.add_group(owner, classes::format_as_ebnf(class), alternatives, span)
    }

    /// Returns the token of a disjoint class: a literal for one character, otherwise a named token with a
    /// pattern.
    fn intern_class_token(&mut self, class: &CharClass, span: SpanId) -> Symbol {
        if let Some(character) = classes::as_single_char(class) {
            let text = character.to_string();
            return self.intern_token(&text, Token::literal(&text, span));
        }
        let name = classes::format_as_ebnf(class);
        if !self.tokens.contains_key(&name) {
            let matcher = Matcher::Regex(classes::format_as_regex(class));
            self.grammar.patterns.push(Pattern::new(TokenId(self.grammar.tokens.len()), matcher, span));
        }
        self.intern_token(&name, Token::named(&name, span))
    }

    fn add_group(
        &mut self,
        owner: RuleId,
        name: String,
        alternatives: Vec<SpannedRhs>,
        span: SpanId,
    ) -> Symbol {
        let rule = self.add_synthetic_rule(owner, name, span);
        self.pending.extend(alternatives.into_iter().map(|(rhs, span)| (rule, rhs, span)));
        Symbol::Rule(rule)
    }

    fn add_synthetic_rule(&mut self, owner: RuleId, name: String, span: SpanId) -> RuleId {
        let id = self.grammar.add_rule(name.clone(), span);
        let rule = &mut self.grammar.rules[id.0];
        rule.kind = RuleKind::Group;
        rule.owner = owner;
        rule.canonical_rule = *self.canonical_rules.entry(name).or_insert(id);
        id
    }
}

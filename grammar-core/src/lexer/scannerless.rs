//! Expands the tokens of a `#[scannerless]` grammar to rules over disjoint character classes.
//!
//! Afterwards each terminal matches one character, so the lexer decides nothing, and the tables and the
//! ambiguity test see every way to split an input. A token becomes the right-linear grammar of its DFA. That
//! is unambiguous, and has no reduction before the end of the token, so an LR parser follows overlapping
//! tokens together. The declared tokens keep their `TokenId`, by which trees and messages name these rules.

use super::alphabet::Alphabet;
use super::dfa::Dfa;
use super::mode::report_state_limit;
use super::nfa::Nfa;
use crate::diagnostics::{Diagnostic, limits};
use crate::grammar::regex::Regex;
use crate::grammar::{END, Grammar, Matcher, Pattern, RuleId, Symbol, SymbolRef, Token, TokenId, ValueKind};
use crate::lower::{AlternativeCode, Code, RuleCode};
use crate::util::graph;
use quote::quote;
use std::collections::{BTreeMap, BTreeSet};

/// The number of fixed characters in one production. A longer literal continues in another rule.
const MAX_FIXED_LENGTH: usize = 64;

/// The DFA of a token that the rules use, without the states from which it cannot accept.
struct TokenAutomaton {
    pattern: Pattern,
    regex: Regex,
    /// For each state, the class and the target of each transition.
    transitions: Vec<Vec<(usize, usize)>>,
    is_accepting: Vec<bool>,
}

/// Replaces each token of `grammar` in its productions by a character class or a rule, and adds the
/// entries of those rules to `code`. After an error, `grammar` is not usable.
pub fn expand_tokens(grammar: &mut Grammar, code: &mut Code) -> Result<(), Vec<Diagnostic>> {
    let (alphabet, automata) = build_automata(grammar)?;
    let class_tokens = declare_classes(grammar, &alphabet, &automata);
    let named_count = grammar.named_rules().count();
    let old_rule_count = grammar.rules.len();
    let mut token_rules: BTreeMap<TokenId, RuleId> = BTreeMap::new();
    let mut errors = Vec::new();
    for automaton in &automata {
        let token = automaton.pattern.token;
        if class_tokens.values().any(|&class_token| class_token == token) {
            continue;
        }
        errors.extend(check_precedence(grammar, token));
        let mut forbidden_follow = compute_forbidden_follow(&automaton.regex, &alphabet, &class_tokens);
        if forbidden_follow.contains(&END) {
            forbidden_follow.extend(grammar.end_token);
        }
        let mut builder = RuleBuilder {
            grammar,
            automaton,
            class_tokens: &class_tokens,
            forbidden_follow,
            states: Vec::new(),
        };
        token_rules.insert(token, builder.add_rules());
    }
    grammar.replace_symbols(|symbol| {
        symbol.token().and_then(|token| token_rules.get(&token)).map_or(symbol, |&rule| Symbol::Rule(rule))
    });
    let added_count = grammar.rules.len() - old_rule_count;
    grammar.move_last_rules(added_count, named_count);
    add_rule_code(grammar, code, named_count..named_count + added_count);
    errors.extend(grammar.check_size(grammar.rules[0].span));
    if errors.is_empty() { Ok(()) } else { Err(errors) }
}

/// Builds the character classes, and the automaton of each token that occurs in a production.
fn build_automata(grammar: &Grammar) -> Result<(Alphabet, Vec<TokenAutomaton>), Vec<Diagnostic>> {
    let used_tokens: BTreeSet<TokenId> =
        grammar.bnf.symbol_refs().filter_map(|symbol_ref| symbol_ref.symbol.token()).collect();
    let mut errors = Vec::new();
    let mut regexes: Vec<(usize, Regex)> = Vec::new();
    let mut assertions: Vec<Regex> = Vec::new();
    for (index, pattern) in grammar.patterns.iter().enumerate() {
        match Regex::new(grammar, pattern) {
            Ok(regex) if !regex.hir.properties().look_set().is_empty() => {
                let message = "an anchor is not supported in a `#[scannerless]` grammar";
                let help =
                    "a start rule always matches all of the input, and `(?![\\s\\S])` ends a token there";
                errors.push(Diagnostic::error(pattern.span, message).help(help));
            }
            Ok(regex) if used_tokens.contains(&pattern.token) => {
                if let Some(lookahead) = &regex.lookahead {
                    let class = Pattern::new(pattern.token, format_class(&lookahead.ranges), pattern.span);
                    assertions.extend(Regex::new(grammar, &class));
                }
                regexes.push((index, regex));
            }
            Ok(_) => {}
            Err(error) => errors.push(*error),
        }
    }
    let alphabet = Alphabet::new(regexes.iter().map(|(_, regex)| regex).chain(&assertions));
    let mut automata = Vec::new();
    for (index, regex) in regexes {
        match TokenAutomaton::new(grammar, index, regex, &alphabet) {
            Ok(automaton) => automata.push(automaton),
            Err(error) => errors.push(*error),
        }
    }
    if errors.is_empty() { Ok((alphabet, automata)) } else { Err(errors) }
}

impl TokenAutomaton {
    /// Builds the automaton of `regex`, which is that of the pattern at `index`.
    fn new(
        grammar: &Grammar,
        index: usize,
        regex: Regex,
        alphabet: &Alphabet,
    ) -> Result<Self, Box<Diagnostic>> {
        let mut nfa = Nfa::default();
        nfa.add_pattern(index, &regex, alphabet)
            .ok_or_else(|| report_state_limit(grammar, index, limits::MAX_NFA_STATES))?;
        let dfa = Dfa::new(&nfa, alphabet.class_count, limits::MAX_DFA_STATES)
            .map_err(|_| report_state_limit(grammar, index, limits::MAX_DFA_STATES))?;
        let is_accepting: Vec<bool> = dfa.states.iter().map(|state| !state.matches.is_empty()).collect();
        let mut predecessors = vec![Vec::new(); dfa.states.len()];
        for (state, targets) in dfa.edges().into_iter().enumerate() {
            for target in targets {
                predecessors[target].push(state);
            }
        }
        let live =
            graph::find_reachable(&predecessors, (0..dfa.states.len()).filter(|&state| is_accepting[state]));
        let mut transitions = Vec::new();
        for state in &dfa.states {
            let all = state.next.iter().enumerate().filter_map(|(class, &target)| Some((class, target?)));
            transitions.push(all.filter(|&(_, target)| live.contains(target)).collect());
        }
        Ok(Self { pattern: grammar.patterns[index].clone(), regex, transitions, is_accepting })
    }

    /// Returns the class, if the token is exactly one character of one class.
    fn to_single_class(&self) -> Option<usize> {
        let [(class, target)] = self.transitions[0][..] else { return None };
        (self.transitions[target].is_empty() && self.regex.lookahead.is_none()).then_some(class)
    }
}

/// Returns the matcher for one character in the inclusive `ranges`.
fn format_class(ranges: &[(char, char)]) -> Matcher {
    if let [(low, high)] = ranges
        && low == high
    {
        return Matcher::Literal(low.to_string());
    }
    let format_range =
        |&(low, high): &(char, char)| format!("{}-{}", low.escape_unicode(), high.escape_unicode());
    Matcher::Regex(format!("[{}]", ranges.iter().map(format_range).collect::<String>()))
}

/// Returns the token of each class that `automata` use, and replaces the patterns of `grammar` by theirs.
///
/// A declared token that equals a class is that class. Any other class is named by its only character, or
/// else after the first token that contains it.
fn declare_classes(
    grammar: &mut Grammar,
    alphabet: &Alphabet,
    automata: &[TokenAutomaton],
) -> BTreeMap<usize, TokenId> {
    let mut class_tokens: BTreeMap<usize, TokenId> = BTreeMap::new();
    for automaton in automata {
        if let Some(class) = automaton.to_single_class() {
            class_tokens.entry(class).or_insert(automaton.pattern.token);
        }
    }
    for automaton in automata {
        let source = grammar[automaton.pattern.token].clone();
        for &(class, _) in automaton.transitions.iter().flatten() {
            class_tokens.entry(class).or_insert_with(|| {
                let token = match format_class(&alphabet.ranges(class)) {
                    Matcher::Literal(text) => Token::literal(&text, source.span),
                    Matcher::Regex(_) => Token {
                        label: source.label.clone(),
                        ..Token::named(&source.to_string(), source.span)
                    },
                };
                grammar.add_token(Token { is_character_class: true, ..token })
            });
        }
        grammar.tokens[automaton.pattern.token.0].allow_unused = true;
    }
    grammar.bnf.token_count = grammar.tokens.len();
    for token in &mut grammar.tokens {
        token.allow_unused |= token.is_character_class;
        token.allow_suspicious = true;
    }
    let create_pattern = |(&class, &token): (&usize, &TokenId)| {
        Pattern::new(token, format_class(&alphabet.ranges(class)), grammar.tokens[token.0].span)
    };
    grammar.patterns = class_tokens.iter().map(create_pattern).collect();
    class_tokens
}

/// Returns an error if `token`, which becomes a rule, has a precedence.
fn check_precedence(grammar: &Grammar, token: TokenId) -> Option<Diagnostic> {
    let line = &grammar.precedence_lines[grammar[token].precedence?.rank];
    let message =
        format!("`{}` cannot have a precedence, since it is not one fixed character", grammar[token]);
    let error = Diagnostic::error(line.span, message)
        .note("precedence decides on one lookahead symbol, which is a character under `#[scannerless]`")
        .help("write one rule for each precedence level, as in `sum = sum \"+\" product | product`");
    Some(error)
}

/// Returns the terminals that the lookahead assertion of `regex` rejects.
fn compute_forbidden_follow(
    regex: &Regex,
    alphabet: &Alphabet,
    class_tokens: &BTreeMap<usize, TokenId>,
) -> Vec<TokenId> {
    let Some(lookahead) = &regex.lookahead else { return Vec::new() };
    let allowed = alphabet.classes_in(&lookahead.allowed_ranges());
    let rejected = class_tokens.iter().filter(|&(&class, _)| !allowed.contains(class));
    rejected.map(|(_, &token)| token).chain(lookahead.is_positive.then_some(END)).collect()
}

/// Adds the rules of one token: one for each state of its automaton that has a choice.
struct RuleBuilder<'a> {
    grammar: &'a mut Grammar,
    automaton: &'a TokenAutomaton,
    class_tokens: &'a BTreeMap<usize, TokenId>,
    forbidden_follow: Vec<TokenId>,
    /// The states that have a rule, with that rule. It is also the worklist.
    states: Vec<(usize, RuleId)>,
}

impl RuleBuilder<'_> {
    /// Adds all rules, and returns that of the start state, whose value is the text of the token.
    fn add_rules(&mut self) -> RuleId {
        let automaton = self.automaton;
        let span = self.grammar[automaton.pattern.token].span;
        let start_rule = self.get_or_add_rule(0);
        self.grammar.rules[start_rule.0].value_kind = ValueKind::Text;
        let mut index = 0;
        while let Some(&(state, rule)) = self.states.get(index) {
            for &(class, target) in &automaton.transitions[state] {
                let symbols = self.build_rhs(class, target);
                let rhs = symbols.into_iter().map(|symbol| SymbolRef::new(symbol, span)).collect();
                self.grammar.add_production(rule, rhs, span, None);
            }
            // The empty alternative is last, so that `#[ordered]` prefers the longer token.
            if automaton.is_accepting[state] {
                self.grammar.add_production(rule, Vec::new(), span, None);
            }
            index += 1;
        }
        start_rule
    }

    /// Returns the symbols for the transition on `class` to `state`: the class, the fixed characters after
    /// it, and the rule of the state that they reach, unless the token ends there.
    fn build_rhs(&mut self, class: usize, mut state: usize) -> Vec<Symbol> {
        let TokenAutomaton { transitions, is_accepting, .. } = self.automaton;
        let mut symbols = vec![Symbol::Token(self.class_tokens[&class])];
        while let [(class, target)] = transitions[state][..]
            && !is_accepting[state]
            && self.grammar[self.class_tokens[&class]].literal.is_some()
            && symbols.len() < MAX_FIXED_LENGTH
        {
            symbols.push(Symbol::Token(self.class_tokens[&class]));
            state = target;
        }
        if !transitions[state].is_empty() {
            symbols.push(Symbol::Rule(self.get_or_add_rule(state)));
        }
        symbols
    }

    fn get_or_add_rule(&mut self, state: usize) -> RuleId {
        if let Some(&(_, rule)) = self.states.iter().find(|&&(other, _)| other == state) {
            return rule;
        }
        let token = self.automaton.pattern.token;
        let id = self.grammar.add_rule(self.grammar[token].to_string(), self.grammar[token].span);
        let rule = &mut self.grammar.rules[id.0];
        rule.source_token = Some(token);
        rule.forbidden_follow.clone_from(&self.forbidden_follow);
        rule.allow_unused = true;
        rule.allow_suspicious = true;
        self.states.push((state, id));
        id
    }
}

/// Inserts into `code` the entries of the token rules at `indices`, which have no Rust code.
fn add_rule_code(grammar: &Grammar, code: &mut Code, indices: std::ops::Range<usize>) {
    let create_code = |index: usize| {
        let is_text = grammar.rules[index].value_kind == ValueKind::Text;
        RuleCode { ty: is_text.then(|| quote!(&'src str)), ..RuleCode::default() }
    };
    code.rules.splice(indices.start..indices.start, indices.clone().map(create_code));
    for &id in grammar.bnf.rules[indices].iter().flatten() {
        let text = grammar.format_rhs(&grammar.bnf[id].rhs);
        code.alternatives.insert(id, AlternativeCode { text, ..AlternativeCode::default() });
    }
}

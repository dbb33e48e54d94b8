//! Evaluates the wildcard `.` and the difference `-` to sets of tokens.
//!
//! An identifier token includes its soft keywords, and a difference may remove some of them. Such a
//! keyword then falls back to an alias of the identifier token. A plain reference to the identifier
//! matches it or any of its aliases, and each difference contains the aliases that it allows.

use super::{Lowering, create_skipped_token_error};
use crate::diagnostics::limits::MAX_NESTING_DEPTH;
use crate::diagnostics::{Diagnostic, SpanId};
use crate::grammar::{Token, TokenId};
use crate::syntax::ast::{Alternative, Rule, Term, TermKind};
use std::collections::{BTreeMap, BTreeSet};

/// A token as itself, or a soft keyword as its fallback token.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct TokenInterpretation {
    token: TokenId,
    is_fallback: bool,
}

impl TokenInterpretation {
    fn as_itself(token: TokenId) -> Self {
        Self { token, is_fallback: false }
    }

    fn as_fallback(token: TokenId) -> Self {
        Self { token, is_fallback: true }
    }
}

type TokenSet = BTreeSet<TokenInterpretation>;

/// The error is `None` if it is reported elsewhere.
type EvaluationResult = Result<TokenSet, Option<Box<Diagnostic>>>;

struct SetEvaluator<'a, 'b> {
    lowering: &'a Lowering<'b>,
    rules_by_name: BTreeMap<&'a str, &'a Rule>,
    /// The memoized set of each rule that is an operand. `None` while the rule is being evaluated.
    rule_sets: BTreeMap<&'a str, Option<TokenSet>>,
    /// The tokens to which the operands refer.
    referenced_tokens: BTreeSet<TokenId>,
    /// The number of rules that are being evaluated.
    depth: usize,
}

impl<'a> SetEvaluator<'a, '_> {
    /// Computes the set of token interpretations that `term` matches.
    fn evaluate_term(&mut self, term: &'a Term) -> EvaluationResult {
        let grammar = &self.lowering.grammar;
        // The first two tokens are the end of the input and invalid text.
        let all_tokens =
            (2..grammar.tokens.len()).map(TokenId).filter(|&token| grammar.end_token != Some(token));
        match &term.kind {
            TermKind::Any => {
                let keywords = all_tokens.clone().filter(|&token| grammar[token].fallback_token.is_some());
                Ok(all_tokens
                    .map(TokenInterpretation::as_itself)
                    .chain(keywords.map(TokenInterpretation::as_fallback))
                    .collect())
            }
            TermKind::Difference(left, right) => {
                let mut set = self.evaluate_term(left)?;
                let removed: BTreeSet<TokenId> =
                    self.evaluate_term(right)?.iter().map(|member| member.token).collect();
                set.retain(|member| !removed.contains(&member.token));
                if set.is_empty() {
                    let error = Diagnostic::error(term.span, format!("`{term}` leaves no token"))
                        .note("the right operand matches every token that the left operand does");
                    return Err(Some(error.into()));
                }
                Ok(set)
            }
            TermKind::Name(name) if self.rules_by_name.contains_key(name.as_str()) => {
                self.evaluate_rule(term, name)
            }
            TermKind::Name(_) | TermKind::Literal(_) | TermKind::Regex(_) | TermKind::Layout(_) => {
                let Some(token) = self.lowering.find_unskipped_token(&term.to_string()) else {
                    return Err(Some(create_skipped_token_error(term).into()));
                };
                if self.lowering.undefined_name_errors.contains_key(&term.span) {
                    return Err(None);
                }
                self.referenced_tokens.insert(token);
                let keywords = all_tokens.filter(|&keyword| grammar[keyword].fallback_token == Some(token));
                Ok(keywords
                    .map(TokenInterpretation::as_fallback)
                    .chain([TokenInterpretation::as_itself(token)])
                    .collect())
            }
            TermKind::Group(alternatives)
                if alternatives.iter().all(|alternative| alternative.elements.len() == 1) =>
            {
                self.evaluate_union(alternatives)
            }
            _ => Err(Some(create_operand_error(term).into())),
        }
    }

    /// Evaluates `alternatives`, each of which must have one element.
    fn evaluate_union(&mut self, alternatives: &'a [Alternative]) -> EvaluationResult {
        let mut set = TokenSet::new();
        for alternative in alternatives {
            set.extend(self.evaluate_term(&alternative.elements[0].term)?);
        }
        Ok(set)
    }

    /// Evaluates the rule `name`, to which `term` refers.
    fn evaluate_rule(&mut self, term: &Term, name: &'a str) -> EvaluationResult {
        let create_error = |note: String| Some(create_operand_error(term).note(note).into());
        if let Some(memoized) = self.rule_sets.get(name) {
            return memoized.clone().ok_or_else(|| create_error(format!("`{name}` uses itself")));
        }
        let alternatives = &self.rules_by_name[name].alternatives;
        if let Some(invalid) = alternatives.iter().find(|alternative| alternative.elements.len() != 1) {
            return Err(create_error(format!("it has the alternative `{invalid}`")));
        }
        if self.depth == MAX_NESTING_DEPTH {
            return Err(create_error(format!("its rules nest more than {MAX_NESTING_DEPTH} deep")));
        }
        self.rule_sets.insert(name, None);
        self.depth += 1;
        let result = self.evaluate_union(alternatives);
        self.depth -= 1;
        // After an error the empty set is memoized, so that the rule is not reported again.
        self.rule_sets.insert(name, Some(result.clone().unwrap_or_default()));
        result
    }
}

fn create_operand_error(term: &Term) -> Diagnostic {
    Diagnostic::error(
        term.span,
        format!("`{term}` is not always one token, so it cannot be an operand of `-`"),
    )
    .help("each operand is a token, or a group or rule of single tokens")
}

/// Returns the outermost `.` and `-` terms of `rules`, in source order.
fn collect_set_terms(rules: &[Rule]) -> Vec<&Term> {
    let mut set_terms = Vec::new();
    let mut worklist: Vec<&Term> = rules.iter().flat_map(Rule::terms).rev().collect();
    while let Some(term) = worklist.pop() {
        match term.kind {
            TermKind::Any | TermKind::Difference(..) => set_terms.push(term),
            _ => worklist.extend(term.children().into_iter().rev()),
        }
    }
    set_terms
}

impl Lowering<'_> {
    /// Fills `token_sets` and `operand_rules`, and declares the aliases. It must run after the soft
    /// keywords and all unskipped tokens are declared, and before the skipped ones are.
    pub(super) fn lower_token_sets(&mut self, rules: &[Rule]) {
        let mut evaluator = SetEvaluator {
            lowering: self,
            rules_by_name: rules.iter().map(|rule| (rule.name.text.as_str(), rule)).collect(),
            rule_sets: BTreeMap::new(),
            referenced_tokens: BTreeSet::new(),
            depth: 0,
        };
        let mut sets: BTreeMap<String, TokenSet> = BTreeMap::new();
        let mut errors: BTreeMap<SpanId, Diagnostic> = BTreeMap::new();
        let mut has_failed = false;
        for term in collect_set_terms(rules) {
            match evaluator.evaluate_term(term) {
                Ok(set) if set.is_empty() => {
                    errors
                        .insert(term.span, Diagnostic::error(term.span, "the grammar has no token for `.`"));
                }
                Ok(set) => {
                    sets.insert(term.to_string(), set);
                }
                Err(error) => {
                    errors.extend(error.map(|error| (error.span, *error)));
                    has_failed = true;
                }
            }
        }
        let referenced_tokens = evaluator.referenced_tokens;
        self.operand_rules = evaluator.rule_sets.into_keys().map(String::from).collect();
        self.diagnostics.extend(errors.into_values());
        for token in referenced_tokens {
            self.grammar.tokens[token.0].allow_unused = true;
        }
        if !has_failed {
            self.declare_aliases(&sets);
        }
        let resolve = |member: TokenInterpretation| match self.grammar[member.token].fallback_token {
            Some(fallback) if member.is_fallback => fallback,
            _ => member.token,
        };
        for (text, set) in sets {
            let tokens: BTreeSet<TokenId> = set.into_iter().map(resolve).collect();
            self.token_sets.insert(text, tokens.into_iter().collect());
        }
    }

    /// Gives each soft keyword that some of `sets` separate from its identifier token an alias as its
    /// fallback. Keywords of one identifier that are separated by the same sets share an alias.
    fn declare_aliases(&mut self, sets: &BTreeMap<String, TokenSet>) {
        let mut aliases: BTreeMap<(TokenId, Vec<bool>), TokenId> = BTreeMap::new();
        for keyword in (0..self.grammar.tokens.len()).map(TokenId) {
            let Some(identifier) = self.grammar[keyword].fallback_token else { continue };
            let is_separating = |set: &TokenSet| {
                set.contains(&TokenInterpretation::as_fallback(keyword))
                    != set.contains(&TokenInterpretation::as_itself(identifier))
            };
            let signature: Vec<bool> = sets.values().map(is_separating).collect();
            if !signature.contains(&true) {
                continue;
            }
            let alias = *aliases.entry((identifier, signature)).or_insert_with(|| {
                let alias = Token {
                    alias_of: Some(identifier),
                    allow_unused: true,
                    ..self.grammar[identifier].clone()
                };
                self.grammar.add_token(alias)
            });
            self.grammar.tokens[keyword.0].fallback_token = Some(alias);
        }
    }
}

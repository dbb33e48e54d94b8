//! FIRST_k and FOLLOW_k sets, and the full LL(k) test (Aho and Ullman, "The Theory of Parsing, Translation,
//! and Compiling", section 5.1).

use grammar_core::diagnostics::Diagnostic;
use grammar_core::grammar::{END, Grammar, RuleId, Symbol, SymbolRef};
use std::cell::Cell;
use std::collections::BTreeSet;

/// The maximum number of token strings that all computations for one `k` may form.
const MAX_STRINGS: usize = 3_000_000;

/// A set of strings of k token indices. A string is shorter if nothing follows it.
pub type TokenStrings = BTreeSet<Vec<u16>>;

/// The error is that more than `MAX_STRINGS` strings were formed.
type LimitResult<T> = Result<T, Box<Diagnostic>>;

/// The FIRST_k sets of a grammar, and the computations that build on them.
pub struct LookaheadSets<'a> {
    grammar: &'a Grammar,
    k: usize,
    /// FIRST_k of each rule.
    pub first: Vec<TokenStrings>,
    string_count: Cell<usize>,
}

impl<'a> LookaheadSets<'a> {
    /// Computes FIRST_k of each rule of `grammar`, by a worklist of productions.
    pub fn new(grammar: &'a Grammar, k: usize) -> LimitResult<Self> {
        let rule_count = grammar.rules.len();
        let mut sets =
            Self { grammar, k, first: vec![TokenStrings::new(); rule_count], string_count: Cell::new(0) };
        let mut dependent_productions = vec![Vec::new(); rule_count];
        for (index, production) in grammar.bnf.productions.iter().enumerate() {
            for (_, rule) in production.rhs_rules() {
                dependent_productions[rule.0].push(index);
            }
        }
        let empty_string = TokenStrings::from([Vec::new()]);
        let mut worklist: BTreeSet<usize> = (0..grammar.bnf.productions.len()).collect();
        while let Some(index) = worklist.pop_last() {
            let production = &grammar.bnf.productions[index];
            let strings = sets.compute_first(production.rule, &production.rhs, &empty_string)?;
            if !strings.is_subset(&sets.first[production.rule.0]) {
                sets.first[production.rule.0].extend(strings);
                worklist.extend(&dependent_productions[production.rule.0]);
            }
        }
        Ok(sets)
    }

    /// Computes FIRST_k of `symbols` followed by a string of `follow`. An error is reported at `rule`.
    pub fn compute_first(
        &self,
        rule: RuleId,
        symbols: &[SymbolRef],
        follow: &TokenStrings,
    ) -> LimitResult<TokenStrings> {
        let mut strings = TokenStrings::from([Vec::new()]);
        for symbol_ref in symbols {
            if strings.iter().all(|string| string.len() == self.k) {
                return Ok(strings);
            }
            let suffixes = match symbol_ref.symbol {
                Symbol::Token(token) => &TokenStrings::from([vec![token.0 as u16]]),
                Symbol::Rule(inner) => &self.first[inner.0],
            };
            strings = self.concatenate(rule, strings, suffixes)?;
        }
        self.concatenate(rule, strings, follow)
    }

    /// Returns each of `prefixes` followed by each of `suffixes`, truncated to k tokens.
    fn concatenate(
        &self,
        rule: RuleId,
        prefixes: TokenStrings,
        suffixes: &TokenStrings,
    ) -> LimitResult<TokenStrings> {
        let mut strings = TokenStrings::new();
        for prefix in prefixes {
            let suffixes = suffixes.iter().take(if prefix.len() == self.k { 1 } else { usize::MAX });
            self.string_count.update(|count| count + 1 + suffixes.len());
            if self.string_count.get() > MAX_STRINGS {
                let name = self.grammar.owner_name(rule);
                let message = format!("the sets of {} tokens grow too large at `{name}`", self.k);
                return Err(Diagnostic::error(self.grammar[rule].span, message)
                    .help("try a smaller -k")
                    .into());
            }
            strings
                .extend(suffixes.map(|suffix| prefix.iter().chain(suffix).take(self.k).copied().collect()));
        }
        Ok(strings)
    }

    /// Returns each occurrence of a rule in `rule` with its local follow set, given that of `rule`.
    fn compute_contexts(
        &self,
        rule: RuleId,
        follow: &TokenStrings,
    ) -> LimitResult<Vec<(RuleId, TokenStrings)>> {
        let mut contexts = Vec::new();
        for production in self.grammar.bnf.alternatives(rule) {
            for (index, inner) in production.rhs_rules() {
                contexts.push((inner, self.compute_first(rule, &production.rhs[index + 1..], follow)?));
            }
        }
        Ok(contexts)
    }

    /// Returns each start rule, with the end of the input as its follow set.
    fn start_contexts(&self) -> Vec<(RuleId, TokenStrings)> {
        let start_rules = self.grammar.bnf.start_rules.iter();
        start_rules.map(|&rule| (rule, TokenStrings::from([vec![END.0 as u16]]))).collect()
    }

    /// Computes FOLLOW_k of each rule, by propagating only the new strings.
    pub fn compute_follow(&self) -> LimitResult<Vec<TokenStrings>> {
        let mut follow = vec![TokenStrings::new(); self.first.len()];
        let mut worklist = self.start_contexts();
        while let Some((rule, mut strings)) = worklist.pop() {
            strings.retain(|string| follow[rule.0].insert(string.clone()));
            if !strings.is_empty() {
                worklist.extend(self.compute_contexts(rule, &strings)?);
            }
        }
        Ok(follow)
    }

    /// Returns whether k tokens select the alternative of `rule` when a string of `follow` comes after it.
    fn has_disjoint_alternatives(&self, rule: RuleId, follow: &TokenStrings) -> LimitResult<bool> {
        let mut seen = TokenStrings::new();
        for production in self.grammar.bnf.alternatives(rule) {
            let strings = self.compute_first(rule, &production.rhs, follow)?;
            if !strings.into_iter().all(|string| seen.insert(string)) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Returns whether the grammar, which must have no left recursion, is LL(k). If it is not strong LL(k),
    /// each rule is tested with each of its local follow sets.
    pub fn is_ll_k(&self) -> LimitResult<bool> {
        let follow = self.compute_follow()?;
        let mut is_strong = true;
        for rule in self.grammar.bnf.find_reachable_rules().iter() {
            is_strong &= self.has_disjoint_alternatives(RuleId(rule), &follow[rule])?;
        }
        if is_strong {
            return Ok(true);
        }
        let mut visited = BTreeSet::new();
        let mut worklist = self.start_contexts();
        while let Some((rule, local_follow)) = worklist.pop() {
            if visited.insert((rule, local_follow.clone())) {
                if !self.has_disjoint_alternatives(rule, &local_follow)? {
                    return Ok(false);
                }
                worklist.extend(self.compute_contexts(rule, &local_follow)?);
            }
        }
        Ok(true)
    }
}

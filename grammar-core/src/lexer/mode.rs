//! Builds the DFA and the keyword list of one lexer mode.

use super::alphabet::Alphabet;
use super::dfa::{Dfa, DfaState};
use super::nfa::Nfa;
use crate::diagnostics::{Diagnostic, limits};
use crate::grammar::regex::Regex;
use crate::grammar::{Grammar, MatchExtension, Pattern};
use crate::util::graph;
use std::collections::BTreeSet;

/// The lexer of one mode. It identifies a pattern by its index in `Grammar::patterns`.
pub struct ModeLexer {
    pub alphabet: Alphabet,
    pub dfa: Dfa,
    /// Case-sensitive keywords come first.
    pub keywords: Vec<Keyword>,
    /// The opening delimiters of nested comments that are also a prefix of another token. The DFA alone
    /// cannot determine which of the two matches is longer.
    pub ambiguous_openings: Vec<String>,
}

/// A literal that is not part of the DFA, but looked up after another pattern has matched its text.
pub struct Keyword {
    pub pattern: usize,
    pub text: String,
    pub ignore_case: bool,
    /// The patterns that the DFA can report for `text`, or with `ignore_case` for any of its case variants.
    /// Never empty.
    pub fallback_patterns: Vec<usize>,
}

/// Returns true if `pattern` is a literal that matches several case variants.
fn has_case_variants(pattern: &Pattern) -> bool {
    pattern.ignore_case && pattern.literal().is_some_and(|text| text.to_lowercase() != text.to_uppercase())
}

/// Returns the most significant part of `priority_key`: `#[adjacent]` tokens come first, and a mode's own
/// patterns come before inherited ones.
fn priority_tier(grammar: &Grammar, index: usize) -> (bool, usize) {
    let pattern = &grammar.patterns[index];
    (!grammar[pattern.token].is_adjacent, pattern.inheritance_depth)
}

/// Returns the key that orders matches of equal length; the lowest wins. Within a tier, the order is
/// case-sensitive literals, case-insensitive literals and regexes, each in the order of declaration.
fn priority_key(grammar: &Grammar, index: usize) -> impl Ord + use<> {
    let pattern = &grammar.patterns[index];
    (priority_tier(grammar, index), pattern.literal().is_none(), has_case_variants(pattern), index)
}

/// Returns the error for the pattern at `index`, with which an automaton exceeds `max_states`.
pub(super) fn report_state_limit(grammar: &Grammar, index: usize, max_states: usize) -> Box<Diagnostic> {
    let pattern = &grammar.patterns[index];
    let message = format!("`{}` makes the lexer exceed {max_states} states", grammar[pattern.token]);
    Box::new(
        Diagnostic::error(pattern.span, message).help("match less exactly, and check the text in an action"),
    )
}

/// Splits the literals among `patterns` into keywords and those that must be part of the DFA. A literal is
/// a keyword if `regex_nfa`, which has the other patterns, matches all of its case variants.
fn extract_keywords(
    grammar: &Grammar,
    patterns: &[usize],
    regex_nfa: &Nfa,
    alphabet: &Alphabet,
) -> (Vec<Keyword>, Vec<usize>) {
    let literals: Vec<(usize, &str)> =
        patterns.iter().filter_map(|&index| Some((index, grammar.patterns[index].literal()?))).collect();
    let has_tiers = patterns.iter().map(|&index| &grammar.patterns[index]).any(|pattern| {
        grammar[pattern.token].is_adjacent || (1..usize::MAX).contains(&pattern.inheritance_depth)
    });
    let mut keywords = Vec::new();
    let mut dfa_literals = Vec::new();
    for &(index, text) in &literals {
        // The keyword lookup overrides any match of the DFA, so a keyword must apply unconditionally and
        // be in the highest tier that matches its text.
        let is_outranked = |fallback_patterns: &[usize]| {
            let equal_literals =
                literals.iter().filter(|(_, other)| other.eq_ignore_ascii_case(text)).map(|(other, _)| other);
            grammar[grammar.patterns[index].token].is_adjacent
                || fallback_patterns
                    .iter()
                    .chain(equal_literals)
                    .any(|&other| priority_tier(grammar, other) < priority_tier(grammar, index))
        };
        let ignore_case = has_case_variants(&grammar.patterns[index]);
        // The lookup folds only ASCII case.
        if (text.is_ascii() || !ignore_case)
            && let Some(fallback_patterns) = regex_nfa.find_winning_patterns(text, ignore_case, alphabet)
            && !(has_tiers && is_outranked(&fallback_patterns))
        {
            keywords.push(Keyword { pattern: index, text: text.into(), ignore_case, fallback_patterns });
        } else {
            dfa_literals.push(index);
        }
    }
    keywords.sort_by_key(|keyword| keyword.ignore_case);
    (keywords, dfa_literals)
}

impl ModeLexer {
    /// Builds the lexer of the mode at `mode_index`. `regexes` is indexed like `Grammar::patterns`.
    /// Fails if the NFA or the DFA exceeds its state limit.
    pub(super) fn new(
        grammar: &Grammar,
        regexes: &[Regex],
        mode_index: usize,
    ) -> Result<Self, Box<Diagnostic>> {
        let patterns: Vec<usize> =
            (0..grammar.patterns.len()).filter(|&index| grammar.patterns[index].mode == mode_index).collect();
        let alphabet = Alphabet::new(patterns.iter().map(|&index| &regexes[index]));
        let add_pattern = |nfa: &mut Nfa, index: usize| {
            nfa.add_pattern(index, &regexes[index], &alphabet)
                .ok_or_else(|| report_state_limit(grammar, index, limits::MAX_NFA_STATES))
        };

        let mut nfa = Nfa::default();
        for &index in &patterns {
            if grammar.patterns[index].literal().is_none() {
                add_pattern(&mut nfa, index)?;
            }
        }
        nfa.assign_ranks(|index| priority_key(grammar, index));
        let (keywords, dfa_literals) = extract_keywords(grammar, &patterns, &nfa, &alphabet);

        let regex_node_count = nfa.node_count();
        for index in dfa_literals {
            add_pattern(&mut nfa, index)?;
        }
        nfa.assign_ranks(|index| priority_key(grammar, index));
        // The limit guards against exponential growth. A literal adds at most one state for each character.
        let literal_node_count = nfa.node_count() - regex_node_count;
        // The subsets of a `#[longest]` regex are ordered and rarely pruned, so a small regex has many.
        let max_states = if patterns.iter().any(|&index| regexes[index].is_longest) {
            limits::MAX_DFA_TABLE_STATES
        } else {
            (limits::MAX_DFA_STATES + literal_node_count).min(limits::MAX_DFA_TABLE_STATES)
        };
        let dfa = Dfa::new(&nfa, alphabet.class_count, max_states)
            .map_err(|index| report_state_limit(grammar, index, max_states))?;

        let mut mode = Self { alphabet, dfa, keywords, ambiguous_openings: Vec::new() };
        for index in patterns {
            if let MatchExtension::Nested { open, .. } = &grammar.patterns[index].extension
                && let Some(state) = mode.state_after(open).map(|state| &mode.dfa.states[state])
                && !(state.has_no_transitions() && state.matches == [index])
            {
                mode.ambiguous_openings.push(open.clone());
            }
        }
        mode.add_literal_fallbacks();
        Ok(mode)
    }

    /// Adds to each keyword's fallback patterns the literal of the DFA that wins for its text, if any.
    fn add_literal_fallbacks(&mut self) {
        for index in 0..self.keywords.len() {
            if let Some(state) = self.state_after(&self.keywords[index].text)
                && let Some(pattern) = self.dfa.states[state].accepts
                && !self.keywords[index].fallback_patterns.contains(&pattern)
            {
                self.keywords[index].fallback_patterns.push(pattern);
            }
        }
    }

    /// Returns true if the DFA has too many states to be emitted as code, and is interpreted from its table.
    pub fn is_too_large_for_code(&self) -> bool {
        self.dfa.states.len() > limits::MAX_DFA_STATES
    }

    /// Runs the DFA on `text`. Returns the state that it reaches, or `None` if a transition is missing.
    pub fn state_after(&self, text: &str) -> Option<usize> {
        text.chars()
            .try_fold(0, |state, character| self.dfa.states[state].next[self.alphabet.class_of(character)])
    }

    /// Returns the keyword that matches exactly `text`.
    pub fn find_keyword(&self, text: &str) -> Option<&Keyword> {
        self.keywords.iter().find(|keyword| {
            keyword.text == text || keyword.ignore_case && keyword.text.eq_ignore_ascii_case(text)
        })
    }

    /// Returns the patterns of the DFA that match exactly `text`, highest priority first.
    pub fn matching_patterns(&self, text: &str) -> &[usize] {
        self.state_after(text).map_or(&[], |state| &self.dfa.states[state].matches)
    }

    /// Returns the pattern of highest priority that matches exactly `text`, keywords included.
    pub fn winning_pattern(&self, text: &str) -> Option<usize> {
        match self.find_keyword(text) {
            Some(keyword) => Some(keyword.pattern),
            None => self.matching_patterns(text).first().copied(),
        }
    }

    /// Generates up to `max_count` short texts that are not keywords and lead to a state that `is_goal`.
    pub fn generate_non_keywords(
        &self,
        max_count: usize,
        is_goal: impl Fn(&DfaState) -> bool,
    ) -> Vec<String> {
        let texts = self.dfa.generate_texts(is_goal, max_count + self.keywords.len(), &self.alphabet);
        texts.into_iter().filter(|text| self.find_keyword(text).is_none()).take(max_count).collect()
    }

    /// Returns the patterns that match a text of which another pattern matches all or a prefix.
    pub fn find_overlapping_patterns(&self) -> BTreeSet<usize> {
        let states = &self.dfa.states;
        let edges = self.dfa.edges();
        let mut overlapping = BTreeSet::new();
        for keyword in &self.keywords {
            overlapping.insert(keyword.pattern);
            overlapping.extend(&keyword.fallback_patterns);
        }
        let patterns: BTreeSet<&usize> = states.iter().flat_map(|state| &state.matches).collect();
        for pattern in patterns {
            let match_states = (0..states.len()).filter(|&state| states[state].matches.contains(pattern));
            for state in graph::find_reachable(&edges, match_states).iter() {
                overlapping.extend(states[state].matches.iter().filter(|&other| other != pattern));
            }
        }
        overlapping
    }
}

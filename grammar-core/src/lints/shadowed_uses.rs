//! Lints for a use of a token whose text the lexer gives to another token that is valid at the same point.
//! `#[contextual]` cannot separate two such tokens.

use super::overlaps::is_word_list;
use super::recognizer::{Configuration, Recognizer, Sentence};
use crate::diagnostics::{Diagnostic, SpanId};
use crate::grammar::{END, Grammar, MatchExtension, ModeChange, ProductionId, TokenId};
use crate::lexer::{DfaState, Lexer, ModeLexer};
use crate::parser_spec::ParserSpec;
use crate::util::{BitSet, graph};
use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};

/// What the LR table shows about one occurrence of a token in the rules.
struct TokenUse {
    /// Its positions in the augmented grammar. Inlining can create several.
    positions: BTreeSet<(ProductionId, usize)>,
    /// The tokens that have an action in every state that shifts it.
    competitors: BitSet,
    /// A superset of the tokens that can follow it.
    followers: BitSet,
}

struct UseChecker<'a> {
    grammar: &'a Grammar,
    lexer: &'a Lexer,
    recognizer: Recognizer<'a>,
    /// For each pattern, the DFA states in which a match of it ends.
    match_states: Vec<Vec<usize>>,
    /// For each mode and DFA state, the tokens whose match can pass through that state.
    live_tokens: Vec<OnceCell<Vec<BitSet>>>,
    /// A text of each pattern.
    samples: Vec<OnceCell<Option<String>>>,
}

/// Returns at most one error for each token: for a use that never matches, or for a rejected sentence.
pub fn check_shadowed_uses(grammar: &Grammar, lexer: &Lexer, spec: &ParserSpec<'_>) -> Vec<Diagnostic> {
    let match_states = collect_match_states(grammar, lexer);
    let candidates = (0..grammar.patterns.len())
        .filter(|&index| may_be_shadowed(grammar, lexer, index, &match_states[index]))
        .map(|index| grammar.patterns[index].token.0);
    let candidates = BitSet::from_members(grammar.tokens.len(), candidates);
    if candidates.is_empty() {
        return Vec::new();
    }
    let checker = UseChecker {
        grammar,
        lexer,
        recognizer: Recognizer::new(grammar, spec),
        match_states,
        live_tokens: vec![OnceCell::new(); lexer.modes.len()],
        samples: vec![OnceCell::new(); grammar.patterns.len()],
    };
    let mut errors: BTreeMap<TokenId, Diagnostic> = BTreeMap::new();
    for ((span, token), token_use) in collect_uses(grammar, spec, &candidates) {
        for &(production, index) in &token_use.positions {
            let rule = spec.lr.augmented.bnf[production].rule;
            if !errors.contains_key(&token)
                && grammar.rules.get(rule.0).is_some_and(|rule| !grammar[rule.owner].allow_suspicious)
                && let Some(sentence) = checker.recognizer.build_sentence(production, index)
                && let Some(error) = checker.check_use(span, token, &token_use, &sentence)
                && !checker.recognizer.is_exhausted()
            {
                errors.insert(token, error);
            }
        }
    }
    errors.into_values().collect()
}

/// Computes `UseChecker::match_states`.
fn collect_match_states(grammar: &Grammar, lexer: &Lexer) -> Vec<Vec<usize>> {
    let mut match_states = vec![Vec::new(); grammar.patterns.len()];
    for mode in &lexer.modes {
        for (state_index, state) in mode.dfa.states.iter().enumerate() {
            for &pattern in &state.matches {
                match_states[pattern].push(state_index);
            }
        }
        for keyword in &mode.keywords {
            let text = &keyword.text;
            match_states[keyword.pattern].extend(mode.state_after(text));
            if keyword.ignore_case {
                let variants = [text.to_lowercase(), text.to_uppercase()];
                match_states[keyword.pattern]
                    .extend(variants.iter().filter_map(|text| mode.state_after(text)));
            }
        }
    }
    match_states
}

/// Returns false if the DFA alone shows that the pattern at `index`, whose matches end in `states`, loses
/// no tie, and that white space ends one of its matches.
fn may_be_shadowed(grammar: &Grammar, lexer: &Lexer, index: usize, states: &[usize]) -> bool {
    let pattern = &grammar.patterns[index];
    if grammar.is_skipped(pattern.token)
        || grammar[pattern.token].allow_suspicious
        || pattern.extension != MatchExtension::None
    {
        return false;
    }
    let mode = &lexer.modes[pattern.mode];
    let space = mode.alphabet.class_of(' ');
    let skips_space =
        mode.matching_patterns(" ").iter().any(|&other| grammar.is_skipped(grammar.patterns[other].token));
    let mut states = states.iter().map(|&state| &mode.dfa.states[state]);
    let is_extensible = |state: &DfaState| {
        if skips_space { state.next[space].is_some() } else { !state.has_no_transitions() }
    };
    states.clone().any(|state| !list_tie_winners(state, index).is_empty()) || states.all(is_extensible)
}

/// Returns the patterns that have priority over the pattern at `index` in `state`.
fn list_tie_winners(state: &DfaState, index: usize) -> &[usize] {
    &state.matches[..state.matches.iter().position(|&other| other == index).unwrap_or(0)]
}

/// Returns the uses of `tokens` by their span, except for the members of a token set such as `.`.
fn collect_uses(
    grammar: &Grammar,
    spec: &ParserSpec<'_>,
    tokens: &BitSet,
) -> BTreeMap<(SpanId, TokenId), TokenUse> {
    let augmented = &spec.lr.augmented;
    let automaton = &spec.table.automaton;
    let valid_tokens: Vec<BitSet> = spec.table.rows.iter().map(|row| row.valid_tokens()).collect();
    let mut uses = BTreeMap::new();
    for (state, valid) in automaton.states.iter().zip(&valid_tokens) {
        for shift in state.token_transitions(grammar.bnf.token_count) {
            if !tokens.contains(shift.column) {
                continue;
            }
            for &item in &automaton[shift.target].kernel {
                let position = (augmented.items[item].production, augmented.items[item].dot - 1);
                let symbol_ref = augmented.production(item).rhs[position.1];
                if symbol_ref.is_text {
                    continue;
                }
                let token_use = uses.entry((symbol_ref.span, TokenId(shift.column))).or_insert_with(|| {
                    let followers = augmented.sets.empty_token_set();
                    TokenUse { positions: BTreeSet::new(), competitors: valid.clone(), followers }
                });
                token_use.positions.insert(position);
                token_use.competitors.intersect_with(valid);
                token_use.followers.union_with(&valid_tokens[shift.target.0]);
            }
        }
    }
    uses
}

impl UseChecker<'_> {
    /// Checks the use at `span` of `token`, around which `sentence` is built.
    fn check_use(
        &self,
        span: SpanId,
        token: TokenId,
        token_use: &TokenUse,
        sentence: &Sentence,
    ) -> Option<Diagnostic> {
        let grammar = self.grammar;
        let mode = sentence.configuration.mode();
        let [index] = self.list_patterns(token, mode).collect::<Vec<_>>()[..] else { return None };
        let error = self
            .check_unreachable_use(span, index, token_use, sentence)
            .or_else(|| self.check_rejected_tie(span, index, sentence))?;
        Some(error.allow_on_pattern(grammar, &grammar.patterns[index]))
    }

    /// Returns the indices of the patterns of `token` in `mode`.
    fn list_patterns(&self, token: TokenId, mode: usize) -> impl Iterator<Item = usize> {
        let patterns = &self.grammar.patterns;
        (0..patterns.len())
            .filter(move |&index| patterns[index].token == token && patterns[index].mode == mode)
    }

    /// Returns true if the pattern at `index` takes part in every match in `configuration`, and is not skipped.
    fn is_competing(&self, index: usize, configuration: &Configuration) -> bool {
        let pattern = &self.grammar.patterns[index];
        let token = &self.grammar[pattern.token];
        !self.grammar.is_skipped(pattern.token)
            && !token.is_adjacent
            && pattern.extension == MatchExtension::None
            && !self.lexer.regexes[index].has_assertion()
            && (!token.is_contextual || self.recognizer.accepts_token(configuration, pattern.token))
    }

    /// Reports the use at `span` if each match of the pattern at `index` loses a tie there, or is always
    /// the prefix of a longer match of another regex.
    fn check_unreachable_use(
        &self,
        span: SpanId,
        index: usize,
        token_use: &TokenUse,
        sentence: &Sentence,
    ) -> Option<Diagnostic> {
        let grammar = self.grammar;
        let pattern = &grammar.patterns[index];
        let mode = &self.lexer.modes[pattern.mode];
        // In another mode, the same use competes with other tokens.
        if grammar.patterns.iter().any(|other| other.token == pattern.token && other.mode != pattern.mode)
            && pattern.inheritance_depth > 0
        {
            return None;
        }
        let find_winner = |patterns: &[usize]| {
            patterns.iter().copied().find(|&other| {
                let token = grammar.patterns[other].token;
                token != pattern.token
                    && !grammar[token].allow_suspicious
                    && grammar.patterns[other].literal().is_none()
                    && (!grammar[token].is_contextual || token_use.competitors.contains(token.0))
                    && self.is_competing(other, &sentence.configuration)
            })
        };
        let next_classes = OnceCell::new();
        let mut winner = None;
        for &state in &self.match_states[index] {
            let state = &mode.dfa.states[state];
            if let Some(other) = find_winner(list_tie_winners(state, index)) {
                winner.get_or_insert((other, true));
                continue;
            }
            for &class in next_classes.get_or_init(|| self.find_next_classes(index, token_use)).as_ref()? {
                winner.get_or_insert((find_winner(&mode.dfa.states[state.next[class]?].matches)?, false));
            }
        }
        let (winner, is_tie) = winner?;
        let winner = &grammar.patterns[winner];
        let name = &grammar[pattern.token];
        let winner_name = &grammar[winner.token];
        let input = self.format_input(sentence, self.get_sample(index)?);
        let message = format!("`{name}` never matches here, because `{winner_name}` shadows it");
        let error = Diagnostic::error(span, message).related(winner.span, format!("`{winner_name}`"));
        Some(if is_tie {
            error
                .note(format!("at the • in `{input}`, both match, and the lexer selects `{winner_name}`"))
                .help(format!("on a tie the first regex wins, so declare it before `{winner_name}`"))
        } else {
            error.note(format!("at the • in `{input}`, `{winner_name}` has a longer match")).help(format!(
                "exclude its text from `{winner_name}`, or declare a `skip` that separates tokens"
            ))
        })
    }

    /// Returns the character classes that can follow a match of the pattern at `index` at `token_use`.
    /// Returns `None` if they are unknown, or if the input can end there.
    fn find_next_classes(&self, index: usize, token_use: &TokenUse) -> Option<Vec<usize>> {
        let grammar = self.grammar;
        let pattern = &grammar.patterns[index];
        let mode = &self.lexer.modes[pattern.mode];
        let mut next_tokens = BitSet::from_members(grammar.tokens.len(), token_use.followers.iter());
        let has_pattern = |token: usize| self.list_patterns(TokenId(token), pattern.mode).next().is_some();
        if pattern.mode_change != ModeChange::Stay
            || grammar.layout.is_some()
            || !next_tokens.iter().all(has_pattern)
        {
            return None;
        }
        for skipped in grammar.bnf.token_count..grammar.tokens.len() {
            next_tokens.insert(skipped);
        }
        let live_tokens = self.live_tokens[pattern.mode].get_or_init(|| compute_live_tokens(grammar, mode));
        let first_states = mode.dfa.states[0].next.iter().enumerate();
        let possible = first_states
            .filter(|(_, state)| state.is_some_and(|state| live_tokens[state].intersects(&next_tokens)));
        Some(possible.map(|(class, _)| class).collect())
    }

    /// Reports the use at `span` if the pattern at `index` loses a tie there, so that `sentence` is rejected.
    fn check_rejected_tie(&self, span: SpanId, index: usize, sentence: &Sentence) -> Option<Diagnostic> {
        let grammar = self.grammar;
        let pattern = &grammar.patterns[index];
        let mode = &self.lexer.modes[pattern.mode];
        let accepts_as = |token: TokenId| {
            let shifted = self.recognizer.shift_token(&sentence.configuration, token);
            shifted.is_some_and(|shifted| self.accepts_suffix(shifted, &sentence.suffix))
        };
        let ties: BTreeSet<&[usize]> = self.match_states[index]
            .iter()
            .map(|&state| list_tie_winners(&mode.dfa.states[state], index))
            .collect();
        for winners in ties {
            let Some(&winner_index) =
                winners.iter().find(|&&other| self.is_competing(other, &sentence.configuration))
            else {
                continue;
            };
            let winner = &grammar.patterns[winner_index];
            // Reserved keywords, and a mode's own tokens, have priority on purpose.
            if winner.inheritance_depth != pattern.inheritance_depth
                || grammar[winner.token].allow_suspicious
                || winner.literal().is_some()
                || is_word_list(&self.lexer.regexes[winner_index].hir)
                || accepts_as(winner.token)
                || !accepts_as(pattern.token)
            {
                continue;
            }
            let texts = mode.generate_non_keywords(1, |state| list_tie_winners(state, index) == winners);
            let Some(text) = texts.first() else { continue };
            let name = &grammar[pattern.token];
            let winner_name = &grammar[winner.token];
            let input = self.format_input(sentence, text);
            let message = format!("`{winner_name}` shadows `{name}` here, so that a valid input is rejected");
            return Some(
                Diagnostic::error(span, message)
                    .related(winner.span, format!("`{winner_name}`"))
                    .note(format!("the rules allow `{input}`, but {text:?} is lexed as `{winner_name}`"))
                    .help(format!("write `({name} | {winner_name})` here, or make the two regexes disjoint")),
            );
        }
        None
    }

    /// Returns true if the parser accepts the samples of `suffix` after `configuration`, and then the end.
    fn accepts_suffix(&self, mut configuration: Configuration, suffix: &[TokenId]) -> bool {
        for &token in suffix {
            let mode = &self.lexer.modes[configuration.mode()];
            let sample =
                self.list_patterns(token, configuration.mode()).find_map(|index| self.get_sample(index));
            let same_text = sample.iter().flat_map(|text| mode.matching_patterns(text));
            let mut tokens =
                [token].into_iter().chain(same_text.map(|&other| self.grammar.patterns[other].token));
            let shift = |token: TokenId| self.recognizer.shift_token(&configuration, token);
            let Some(shifted) =
                tokens.by_ref().filter(|&token| !self.grammar.is_skipped(token)).find_map(shift)
            else {
                return false;
            };
            configuration = shifted;
        }
        self.recognizer.accepts_token(&configuration, END)
    }

    fn get_sample(&self, index: usize) -> Option<&str> {
        self.samples[index]
            .get_or_init(|| self.lexer.generate_samples(self.grammar, index, 1).pop())
            .as_deref()
    }

    /// Formats `sentence` with a `•` and `text` between its prefix and its suffix.
    fn format_input(&self, sentence: &Sentence, text: &str) -> String {
        let format_token = |&token: &TokenId| self.lexer.sample_text(self.grammar, token);
        let prefix = sentence.prefix.iter().map(format_token);
        let suffix = sentence.suffix.iter().map(format_token);
        prefix.chain([format!("• {}", text.escape_debug())]).chain(suffix).collect::<Vec<_>>().join(" ")
    }
}

/// Computes, for each DFA state of `mode`, the tokens whose match can pass through it.
fn compute_live_tokens(grammar: &Grammar, mode: &ModeLexer) -> Vec<BitSet> {
    let collect_tokens = |state: &DfaState| {
        let tokens = state.matches.iter().map(|&index| grammar.patterns[index].token.0);
        BitSet::from_members(grammar.tokens.len(), tokens)
    };
    let mut live_tokens: Vec<BitSet> = mode.dfa.states.iter().map(collect_tokens).collect();
    for keyword in &mode.keywords {
        let text = &keyword.text;
        for variant in [text.clone(), text.to_lowercase(), text.to_uppercase()] {
            if (keyword.ignore_case || variant == *text)
                && let Some(state) = mode.state_after(&variant)
            {
                live_tokens[state].insert(grammar.patterns[keyword.pattern].token.0);
            }
        }
    }
    graph::propagate_sets(&mut live_tokens, &mode.dfa.edges());
    live_tokens
}

//! Runs a DFA from its transition table, and finds the longest match of every pattern.
//!
//! Past the rescan limit it memoizes its runs, which keeps lexing linear.

use super::Lexer;
use super::memo::{BLOCK_SIZE, Candidate, Candidates, DfaRun};
use crate::tables::scan::{Match, NO_MATCH, PATTERN, SKIP, UNFINISHED};
use crate::tables::token_flags::ADJACENT;
use crate::tables::{MatchExtension, ModeChange};
use alloc::vec::Vec;

/// The priority of a keyword is above that of any DFA match. One that ignores case has one less.
const KEYWORD_PRIORITY: usize = 0x7fff;

/// Adds `candidate`, and replaces any earlier match of its pattern.
#[inline]
fn insert_candidate(candidates: &mut Candidates, candidate: Candidate) {
    match (0..candidates.len()).find(|&index| candidates.get(index).pattern == candidate.pattern) {
        Some(index) => candidates.set(index, candidate),
        None => candidates.push(candidate),
    }
}

impl Lexer<'_> {
    /// Returns the match at `start` that a generated lexer would return.
    pub(super) fn interpret(&mut self, start: usize) -> Match {
        if let Some(matched) = self.try_simple_match(start) {
            return matched;
        }
        let mut candidates = Candidates::default();
        let failure = self.collect_matches(self.scanner.mode, start, &mut candidates);
        let best = candidates.iter().max().map_or(failure, Candidate::to_match);
        self.scanner.rescanned_bytes += failure.1.saturating_sub(best.1);
        best
    }

    /// The fast path of `interpret`: returns the match if the DFA stops in a state whose best pattern has
    /// no lookahead assertion.
    #[inline]
    fn try_simple_match(&self, start: usize) -> Option<Match> {
        let Self { definition, text, .. } = *self;
        let dfa = definition.dfas.get(usize::from(self.scanner.mode))?;
        if self.scanner.exceeds_rescan_limit(text)
            || dfa.shared_opening_delimiters.iter().any(|delimiter| text[start..].starts_with(delimiter))
        {
            return None;
        }
        let (state, end) = dfa.run(text, start);
        let mut index = *dfa.accepted_patterns(state, end == text.len()).first()?;
        let keywords = dfa.keywords_at(&text.as_bytes()[start..]);
        for keyword in keywords.filter(|keyword| start + keyword.text.len() >= end) {
            if start + keyword.text.len() > end || keyword.ignore_case {
                return None;
            }
            index = keyword.pattern;
        }
        let pattern = &definition.patterns[usize::from(index)];
        let is_plain = matches!(pattern.extension, MatchExtension::Match)
            && matches!(pattern.mode_change, ModeChange::Stay)
            && definition.layout.is_none()
            && !definition.token(pattern.token).has_flag(ADJACENT);
        let code = if is_plain {
            u32::from(pattern.token) + if pattern.token < definition.first_skip { 0 } else { SKIP }
        } else {
            PATTERN + u32::from(index)
        };
        pattern.lookahead.is_none().then_some((code, end))
    }

    /// Adds the longest match at `start` of each pattern of `mode` to `candidates`. Returns the code and
    /// the offset at which the DFA fails.
    pub(super) fn collect_matches(&mut self, mode: u16, start: usize, candidates: &mut Candidates) -> Match {
        let Self { definition, text, .. } = *self;
        let dfa = &definition.dfas[usize::from(mode)];
        let mut memo =
            self.scanner.exceeds_rescan_limit(text).then(|| &mut self.memo.get_or_insert_default().dfa_runs);
        let create_candidate = |pattern: u16, end: usize, priority: usize| {
            let is_adjacent =
                definition.token(definition.patterns[usize::from(pattern)].token).has_flag(ADJACENT);
            let priority = priority as u16 | u16::from(is_adjacent) << 15;
            Candidate { extended_end: end as u32, end: end as u32, priority, pattern }
        };
        let mut state = 0;
        let mut offset = start;
        let mut new_configurations = Vec::new();
        let mut has_assertion = false;
        let failure = loop {
            let transition = dfa.step(state, text, offset);
            // After a self-loop the same patterns match a longer text, unless an assertion fails there.
            if transition.map(|(next_state, _)| next_state) != Some(state) || has_assertion {
                let accepted = dfa.accepted_patterns(state, offset == text.len());
                for (rank, &pattern) in accepted.iter().enumerate() {
                    if definition.patterns[usize::from(pattern)].can_end_at(text, offset) {
                        insert_candidate(
                            candidates,
                            create_candidate(pattern, offset, accepted.len() - rank),
                        );
                    }
                }
            }
            let Some((next_state, next_offset)) = transition else {
                let unfinished = dfa.sole_reachable_pattern(state).filter(|_| offset > start);
                break (unfinished.map_or(NO_MATCH, |pattern| UNFINISHED + u32::from(pattern)), offset);
            };
            if next_state != state {
                let mut accepted = dfa.accepted_patterns(next_state, false).iter();
                has_assertion =
                    accepted.any(|&pattern| definition.patterns[usize::from(pattern)].lookahead.is_some());
            }
            let enters_block = next_offset / BLOCK_SIZE != offset / BLOCK_SIZE;
            state = next_state;
            offset = next_offset;
            if enters_block && let Some(memo) = &memo {
                let mut runs = memo.get(offset / BLOCK_SIZE).into_iter().flatten();
                let Some(run) = runs.find(|run| run.configuration == (offset, mode, state)) else {
                    new_configurations.push((offset, mode, state));
                    continue;
                };
                for &candidate in &run.matches {
                    insert_candidate(candidates, candidate);
                }
                break run.failure;
            }
        };
        if let Some(memo) = &mut memo {
            memo.resize_with(memo.len().max(offset / BLOCK_SIZE + 1), Vec::new);
            for configuration @ (offset, ..) in new_configurations {
                let matches =
                    candidates.iter().filter(|candidate| candidate.end as usize >= offset).collect();
                memo[offset / BLOCK_SIZE].push(DfaRun { configuration, matches, failure });
            }
        }
        for keyword in dfa.keywords_at(&text.as_bytes()[start..]) {
            let priority = KEYWORD_PRIORITY - usize::from(keyword.ignore_case);
            candidates.push(create_candidate(keyword.pattern, start + keyword.text.len(), priority));
        }
        if !dfa.shared_opening_delimiters.is_empty() {
            for index in 0..candidates.len() {
                let candidate = candidates.get(index);
                if let Some(end) = self.find_nested_end(candidate.pattern, candidate.end as usize) {
                    candidates.set(index, Candidate { extended_end: end as u32, ..candidate });
                }
            }
        }
        failure
    }

    /// Returns a mode in which a pattern of `token` matches at least `start..end`. It tries the current
    /// mode first, and returns `None` if the grammar has no DFA tables.
    pub fn find_matching_mode(&mut self, token: u16, start: usize, end: usize) -> Option<u16> {
        let definition = self.definition;
        if definition.dfas.is_empty() {
            return None;
        }
        [self.scanner.mode].into_iter().chain(0..definition.dfas.len() as u16).find(|&mode| {
            let mut candidates = Candidates::default();
            self.collect_matches(mode, start, &mut candidates);
            candidates.iter().any(|candidate| {
                definition.patterns[usize::from(candidate.pattern)].token == token
                    && candidate.extended_end as usize >= end
            })
        })
    }
}

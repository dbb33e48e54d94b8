//! Packs the DFA of a lexer mode into the layout of the runtime's `Dfa`.

use crate::lexer::{DfaState, Keyword, ModeLexer};
use grammar_runtime::encoding::DFA_NONE;
use std::collections::BTreeMap;

/// The owned data of the runtime's `Dfa`.
pub struct PackedDfa {
    pub mode_name: String,
    /// The class of each ASCII character.
    pub ascii_classes: Vec<u16>,
    /// Five bytes for each run of other characters, big-endian: three for its first code point, and two
    /// for its class.
    pub non_ascii_classes: Vec<u8>,
    pub class_count: usize,
    /// For each state, big-endian `u16` cells: its index in `matches` before and at the end of the input,
    /// its only live pattern, and the next state for each class.
    pub rows: Vec<u8>,
    /// The distinct lists of matched patterns, each with the highest priority first.
    pub matches: Vec<Vec<u16>>,
    /// Sorted by their first byte in lower case.
    pub keywords: Vec<KeywordInfo>,
    /// The opening delimiters of nested comments that are also a prefix of another token.
    pub shared_opening_delimiters: Vec<String>,
}

/// The owned data of the runtime's `Keyword`.
pub struct KeywordInfo {
    pub text: String,
    pub ignore_case: bool,
    pub pattern: u16,
}

impl PackedDfa {
    /// Packs the alphabet, the states and the keywords of `mode`.
    pub fn new(mode_name: &str, mode: &ModeLexer) -> Self {
        let alphabet = &mode.alphabet;
        let mut non_ascii_classes = Vec::new();
        for &(start, class) in alphabet.non_ascii_runs() {
            non_ascii_classes.extend_from_slice(&start.to_be_bytes()[1..]);
            non_ascii_classes.extend_from_slice(&(class as u16).to_be_bytes());
        }
        let (rows, matches) = pack_states(&mode.dfa.states);
        Self {
            mode_name: mode_name.into(),
            ascii_classes: ('\0'..='\x7f').map(|character| alphabet.class_of(character) as u16).collect(),
            non_ascii_classes,
            class_count: alphabet.class_count,
            rows,
            matches,
            keywords: pack_keywords(&mode.keywords),
            shared_opening_delimiters: mode.ambiguous_openings.clone(),
        }
    }
}

/// Returns `PackedDfa::rows` and `PackedDfa::matches`.
fn pack_states(states: &[DfaState]) -> (Vec<u8>, Vec<Vec<u16>>) {
    let mut rows = Vec::new();
    let mut match_lists: Vec<Vec<u16>> = Vec::new();
    let mut list_indices: BTreeMap<Vec<usize>, usize> = BTreeMap::new();
    let mut intern_list = |patterns: Vec<usize>| {
        if patterns.is_empty() {
            return None;
        }
        Some(*list_indices.entry(patterns).or_insert_with_key(|patterns| {
            match_lists.push(patterns.iter().map(|&pattern| pattern as u16).collect());
            match_lists.len() - 1
        }))
    };
    for state in states {
        let before_end = state.matches.iter().copied().filter(|pattern| !state.at_end.contains(pattern));
        let header =
            [intern_list(before_end.collect()), intern_list(state.matches.clone()), state.only_live_pattern];
        for cell in header.iter().chain(&state.next) {
            rows.extend_from_slice(&cell.map_or(DFA_NONE, |value| value as u16).to_be_bytes());
        }
    }
    (rows, match_lists)
}

fn pack_keywords(keywords: &[Keyword]) -> Vec<KeywordInfo> {
    let mut packed: Vec<KeywordInfo> = keywords
        .iter()
        .map(|keyword| KeywordInfo {
            text: keyword.text.clone(),
            ignore_case: keyword.ignore_case,
            pattern: keyword.pattern as u16,
        })
        .collect();
    packed.sort_by_key(|keyword| keyword.text.as_bytes().first().map(u8::to_ascii_lowercase));
    packed
}

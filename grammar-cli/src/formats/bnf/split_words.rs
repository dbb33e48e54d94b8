//! Splits BNF words whose symbols are not separated by spaces, such as `E+E` and `aSb`.

use super::lexical::{self, ELLIPSES, RuleNames, is_prime, is_word_char};
use super::{epsilon, ranges};
use std::collections::BTreeSet;

/// The value of `--symbols`: how the words of a BNF file are split into symbols.
#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum SymbolSplitting {
    /// Only whitespace separates symbols
    Words,
    /// Each letter, digit and punctuation character is a symbol, unless it is part of a rule's name
    Letters,
}

/// The characters that textbooks use as terminals. A run of them is split rather than read as a keyword.
const CONVENTIONAL_TERMINALS: &str = "abcdxyz0123456789";
/// The punctuation that is never part of a longer operator.
const SINGLE_CHAR_TOKENS: &str = "()[]{},;";
/// Keywords that could also be read as a one-letter rule and a terminal.
const SHORT_KEYWORDS: [&str; 8] = ["If", "In", "Is", "Of", "Or", "Do", "To", "Id"];

/// The conventions by which the words of one file are split.
pub struct WordSplitter<'a> {
    names: &'a RuleNames,
    has_hyphenated_names: bool,
    has_angled_names: bool,
    /// Words are split between letters and punctuation, as in `E+E`.
    splits_punctuation: bool,
    /// Runs of letters are split around rule names, as in `aSb`.
    splits_letters: bool,
    /// `--symbols letters` was given.
    is_forced: bool,
    /// The conventional terminals, and the characters that occur as a symbol of their own.
    terminal_chars: BTreeSet<char>,
}

impl<'a> WordSplitter<'a> {
    /// Creates a splitter for `splitting`, or infers the conventions from the unquoted words of each of
    /// `alternatives`.
    pub fn new(names: &'a RuleNames, alternatives: &[Vec<&str>], splitting: Option<SymbolSplitting>) -> Self {
        let is_forced = splitting == Some(SymbolSplitting::Letters);
        let may_split = splitting != Some(SymbolSplitting::Words);
        let mut splitter = Self {
            names,
            has_hyphenated_names: names.iter().any(|name| name.contains('-')),
            has_angled_names: may_split && names.iter().any(|name| name.starts_with('<')),
            splits_punctuation: may_split,
            splits_letters: is_forced,
            is_forced,
            terminal_chars: BTreeSet::new(),
        };
        if splitting.is_none() {
            splitter.infer_conventions(alternatives);
        }
        splitter
    }

    /// Splits all words tentatively, and keeps each kind of splitting that exposes a rule name.
    fn infer_conventions(&mut self, alternatives: &[Vec<&str>]) {
        let runs_by_word: Vec<Vec<&str>> =
            alternatives.iter().flatten().map(|word| self.split_into_runs(word)).collect();
        let runs: BTreeSet<&str> = runs_by_word.iter().flatten().copied().collect();
        let is_spaced = alternatives.iter().any(|words| words.len() > 1);
        self.splits_letters = runs.iter().any(|run| self.is_symbol_sequence(run, &runs, is_spaced));
        let is_plain_name = |run: &&str| self.names.contains(run) && lexical::scan_angled_name(run).is_none();
        self.splits_punctuation = self.splits_letters
            || runs_by_word.iter().any(|runs| runs.len() > 1 && runs.iter().any(is_plain_name));
        self.terminal_chars = runs
            .iter()
            .flat_map(|run| self.split_at_rule_names(run).unwrap_or_else(|| vec![run]))
            .filter_map(|segment| segment.parse().ok())
            .chain(CONVENTIONAL_TERMINALS.chars())
            .collect();
    }

    /// Returns true if `run` is more likely several symbols than one keyword.
    ///
    /// `is_spaced` says that the file separates symbols by spaces elsewhere. Then `SET` is a keyword even if
    /// `S`, `E` and `T` are rules, unless one of those is not among `all_runs`, and so would be unused.
    fn is_symbol_sequence(&self, run: &str, all_runs: &BTreeSet<&str>, is_spaced: bool) -> bool {
        let segments = self.split_at_rule_names(run).unwrap_or_default();
        match segments[..] {
            [] | [_] => false,
            // A capitalized word whose initial is a rule.
            [initial, rest]
                if self.names.contains(initial) && rest.len() > 1 && !self.names.contains(rest) =>
            {
                !is_spaced && rest.chars().all(|letter| CONVENTIONAL_TERMINALS.contains(letter))
            }
            _ => {
                let resembles_keyword =
                    SHORT_KEYWORDS.contains(&run) || run.len() > 2 && run.chars().all(char::is_uppercase);
                let is_otherwise_unused =
                    |segment: &&str| self.names.contains(segment) && !all_runs.contains(segment);
                !is_spaced || !resembles_keyword || segments.iter().any(is_otherwise_unused)
            }
        }
    }

    /// Splits `word` into angle-bracketed names, runs of letters and runs of punctuation.
    fn split_into_runs<'word>(&self, mut word: &'word str) -> Vec<&'word str> {
        let scan_angled_name = |rest: &str| lexical::scan_angled_name(rest).filter(|_| self.has_angled_names);
        let mut runs = Vec::new();
        while let Some(first) = word.chars().next() {
            let starts_next_run = |&(offset, character): &(usize, char)| {
                scan_angled_name(&word[offset..]).is_some()
                    || self.splits_punctuation && !self.continues_run(first, character)
            };
            let length = if self.names.contains(word) {
                word.len()
            } else if let Some(length) = scan_angled_name(word) {
                length
            } else {
                word.char_indices().skip(1).find(starts_next_run).map_or(word.len(), |(offset, _)| offset)
            };
            runs.push(&word[..length]);
            word = &word[length..];
        }
        runs
    }

    /// Returns true if `next` belongs to the run that starts with `first`.
    fn continues_run(&self, first: char, next: char) -> bool {
        let is_letter = |character: char| is_word_char(character) && !"εϵ".contains(character);
        let is_operator_char =
            |character: char| !is_word_char(character) && !SINGLE_CHAR_TOKENS.contains(character);
        if is_letter(first) {
            is_letter(next) || is_prime(next) || self.has_hyphenated_names && next == '-'
        } else {
            !self.is_forced && is_operator_char(first) && is_operator_char(next)
        }
    }

    /// Splits `run` into rule names and the text between them.
    ///
    /// Unless `is_forced`, only names with one capital letter count, and another capital or `_` gives `None`.
    fn split_at_rule_names<'word>(&self, run: &'word str) -> Option<Vec<&'word str>> {
        if self.names.contains(run) || lexical::scan_angled_name(run).is_some() {
            return Some(vec![run]);
        }
        let accepts_name = |name: &str, after: &str| {
            let letter_count =
                name.chars().filter(|&character| character.is_alphabetic() && !is_prime(character)).count();
            self.is_forced
                || letter_count == 1 && name.starts_with(char::is_uppercase) && !after.starts_with(is_prime)
        };
        let mut segments = Vec::new();
        let mut segment_start = 0;
        let mut offset = 0;
        while let Some(letter) = run[offset..].chars().next() {
            match self.names.find_longest_prefix(&run[offset..], accepts_name) {
                Some(length) => {
                    segments.extend([&run[segment_start..offset], &run[offset..offset + length]]);
                    offset += length;
                    segment_start = offset;
                }
                None if (letter.is_uppercase() || letter == '_') && !self.is_forced => return None,
                None => offset += letter.len_utf8(),
            }
        }
        segments.push(&run[segment_start..]);
        segments.retain(|segment| !segment.is_empty());
        Some(segments)
    }

    /// Returns true if `word` is not split although it contains the name of a rule.
    pub fn is_ambiguous(&self, word: &str) -> bool {
        !self.splits_letters && self.split_at_rule_names(word).is_some_and(|segments| segments.len() > 1)
    }

    /// Splits `word` into symbols, which are subslices of it.
    pub fn split_word<'word>(&self, word: &'word str) -> Vec<&'word str> {
        if ELLIPSES.contains(&word)
            || ranges::parse_range_word(word).is_some()
            || epsilon::is_epsilon_spelling(word) && !self.names.contains(word)
        {
            return vec![word];
        }
        let runs = self.split_into_runs(word);
        if !self.splits_letters {
            return runs;
        }
        let mut symbols = Vec::new();
        for segment in
            runs.into_iter().flat_map(|run| self.split_at_rule_names(run).unwrap_or_else(|| vec![run]))
        {
            let is_name = self.names.contains(segment) || lexical::scan_angled_name(segment).is_some();
            if !is_name
                && (self.is_forced || segment.chars().all(|letter| self.terminal_chars.contains(&letter)))
            {
                symbols.extend(segment.split_inclusive(|_| true));
            } else {
                symbols.push(segment);
            }
        }
        symbols
    }
}

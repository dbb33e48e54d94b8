//! Partitions the characters into equivalence classes that no pattern distinguishes, so that a set as
//! large as `\p{XID_Start}` needs only a few DFA transitions.

use crate::grammar::regex::{Regex, ranges};
use crate::util::BitSet;
use regex_syntax::hir::{Hir, HirKind};
use std::collections::{BTreeMap, BTreeSet};

/// The characters that examples prefer, the most readable first.
const READABLE: &str =
    "abcdefghijklmnopqrstuvwxyz1234567890ABCDEFGHIJKLMNOPQRSTUVWXYZ_\"'+-*/=<>!?.,:;#$%&@^|~()[]{} \n";

/// A set of characters, as sorted inclusive ranges.
type CharacterSet = Vec<(char, char)>;

/// The character classes of one lexer mode. No class has both ASCII and other characters.
pub struct Alphabet {
    /// The runs of consecutive characters of one class, in order: the first code point, and the class.
    /// Runs start at 0 and at 0x80.
    pub runs: Vec<(u32, usize)>,
    pub class_count: usize,
}

/// Adds to `sets` each character class and each literal character of `hir`.
fn collect_character_sets(hir: &Hir, sets: &mut BTreeSet<CharacterSet>) {
    match hir.kind() {
        HirKind::Literal(literal) => {
            let text = String::from_utf8_lossy(&literal.0);
            sets.extend(text.chars().map(|character| vec![(character, character)]));
        }
        HirKind::Class(_) => {
            sets.insert(ranges(hir));
        }
        kind => kind.subs().iter().for_each(|sub| collect_character_sets(sub, sets)),
    }
}

/// Returns the code point after `character`, skipping the surrogates.
fn next_code_point(character: char) -> u32 {
    if character == '\u{d7ff}' { 0xe000 } else { u32::from(character) + 1 }
}

impl Alphabet {
    /// Computes the classes of `regexes` by a sweep over the boundaries of their character sets.
    pub fn new<'a>(regexes: impl Iterator<Item = &'a Regex>) -> Self {
        let mut sets = BTreeSet::new();
        for regex in regexes {
            collect_character_sets(&regex.hir, &mut sets);
            // A lazy repetition continues while its lookahead assertion fails, so the DFA evaluates it.
            if regex.is_lazy
                && let Some(lookahead) = &regex.lookahead
            {
                sets.insert(lookahead.ranges.clone());
            }
        }

        // Each boundary is a code point, and the index of a set that starts or ends there.
        let ascii_set = sets.len();
        let mut boundaries = vec![(0, ascii_set), (0x80, ascii_set)];
        for (index, set) in sets.iter().enumerate() {
            for &(low, high) in set {
                boundaries.push((u32::from(low), index));
                boundaries.push((next_code_point(high), index));
            }
        }
        boundaries.sort_unstable();

        let mut active_sets = BitSet::new(sets.len() + 1);
        let mut classes: BTreeMap<BitSet, usize> = BTreeMap::new();
        let mut runs = Vec::new();
        for coinciding in boundaries.chunk_by(|left, right| left.0 == right.0) {
            let code_point = coinciding[0].0;
            if code_point > u32::from(char::MAX) {
                break;
            }
            for &(_, set) in coinciding {
                if !active_sets.insert(set) {
                    active_sets.remove(set);
                }
            }
            let new_class = classes.len();
            runs.push((code_point, *classes.entry(active_sets.clone()).or_insert(new_class)));
        }
        Self { runs, class_count: classes.len() }
    }

    /// Returns the index of the run that contains `character`.
    fn run_index(&self, character: char) -> usize {
        self.runs.partition_point(|&(start, _)| start <= u32::from(character)) - 1
    }

    /// Returns the class that contains `character`.
    pub fn class_of(&self, character: char) -> usize {
        self.runs[self.run_index(character)].1
    }

    /// Returns the classes of the runs that start within `ranges`, which must be sorted.
    pub fn classes_in(&self, ranges: &[(char, char)]) -> BitSet {
        let mut classes = BitSet::new(self.class_count);
        let mut run = ranges.first().map_or(0, |&(low, _)| self.run_index(low));
        for &(low, high) in ranges {
            while run < self.runs.len() && self.runs[run].0 <= u32::from(high) {
                let (start, class) = self.runs[run];
                if start >= u32::from(low) {
                    classes.insert(class);
                }
                run += 1;
            }
        }
        classes
    }

    /// Returns the runs from code point 0x80 on.
    pub fn non_ascii_runs(&self) -> &[(u32, usize)] {
        &self.runs[self.run_index('\u{80}')..]
    }

    /// Returns the characters of `class`, the most readable first.
    pub fn members(&self, class: usize) -> impl Iterator<Item = char> {
        let run_end = |run: usize| self.runs.get(run + 1).map_or(next_code_point(char::MAX), |next| next.0);
        let readable = READABLE.chars().filter(move |&character| self.class_of(character) == class);
        let others = (0..self.runs.len())
            .filter(move |&run| self.runs[run].1 == class)
            .flat_map(move |run| self.runs[run].0..run_end(run))
            .filter_map(char::from_u32)
            .filter(|&character| !READABLE.contains(character));
        readable.chain(others)
    }

    /// Returns the characters of `class`, as sorted inclusive ranges.
    pub fn ranges(&self, class: usize) -> Vec<(char, char)> {
        let to_range = |run: usize| {
            let last = self
                .runs
                .get(run + 1)
                .map_or(Some(char::MAX), |next| (0..next.0).rev().find_map(char::from_u32));
            char::from_u32(self.runs[run].0).zip(last)
        };
        (0..self.runs.len()).filter(|&run| self.runs[run].1 == class).filter_map(to_range).collect()
    }

    /// Returns all classes, ordered by their most readable member.
    pub fn classes_by_readability(&self) -> Vec<usize> {
        let mut seen = BitSet::new(self.class_count);
        READABLE
            .chars()
            .map(|character| self.class_of(character))
            .chain(0..self.class_count)
            .filter(|&class| seen.insert(class))
            .collect()
    }
}

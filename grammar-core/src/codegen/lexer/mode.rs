//! Emits the scan function of one lexer mode: its DFA as direct code, which returns the longest match.

use super::control_flow::{ControlFlow, Jump};
use crate::codegen::{Generator, to_literal};
use crate::lexer::ModeLexer;
use crate::tables::PackedDfa;
use crate::util::BitSet;
use proc_macro2::{Ident, Literal, Punct, Spacing, TokenStream};
use quote::{format_ident, quote};
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// A byte set with more ranges than this is tested faster by a lookup table than by arithmetic.
const MAX_ARITHMETIC_RANGES: usize = 3;

/// Emits `[first, last]` for each range of consecutive values in the sorted `bytes`.
fn emit_byte_ranges(bytes: &[u8]) -> Vec<TokenStream> {
    let ends = |run: &[u8]| [run[0], run[run.len() - 1]].map(Literal::byte_character);
    bytes
        .chunk_by(|byte, next_byte| byte + 1 == *next_byte)
        .map(ends)
        .map(|[first, last]| quote!([#first, #last]))
        .collect()
}

/// The byte sets that need a lookup table. Eight sets share a table of 256 bit masks.
#[derive(Default)]
pub struct ByteSets(Vec<Vec<u8>>);

impl ByteSets {
    /// Returns the table and the bit mask for the set `bytes`.
    pub fn intern(&mut self, bytes: Vec<u8>) -> (TokenStream, Literal) {
        let index = self.0.iter().position(|known| *known == bytes).unwrap_or(self.0.len());
        if index == self.0.len() {
            self.0.push(bytes);
        }
        let table = to_literal(index / 8);
        (quote!(&BYTE_SETS[#table]), to_literal(1_u8 << (index % 8)))
    }

    /// Emits the static `BYTE_SETS`, unless it is empty.
    pub fn emit_tables(&self) -> Option<TokenStream> {
        let set = |bytes: &Vec<u8>| {
            let ranges = emit_byte_ranges(bytes);
            quote!(&[#(#ranges),*])
        };
        let tables = self
            .0
            .chunks(8)
            .map(|sets| sets.iter().map(set))
            .map(|sets| quote!(scan::build_byte_sets(&[#(#sets),*])));
        let count = to_literal(self.0.len().div_ceil(8));
        (!self.0.is_empty()).then(|| quote!(static BYTE_SETS: [[u8; 256]; #count] = [#(#tables),*];))
    }
}

/// The transitions of one state, grouped as the code tests them.
#[derive(Default)]
struct Transitions {
    /// The bytes that lead back to the state.
    self_loop: Vec<u8>,
    /// The ASCII bytes that lead to each other state.
    ascii: BTreeMap<usize, Vec<u8>>,
    /// The classes of non-ASCII characters that lead to each state.
    non_ascii: BTreeMap<usize, Vec<usize>>,
    /// Whether all non-ASCII characters lead to the same state.
    is_uniform: bool,
}

impl Transitions {
    fn new(mode: &ModeLexer, state: usize, ascii_classes: &[u16], non_ascii_classes: &BitSet) -> Self {
        let next = &mode.dfa.states[state].next;
        let mut transitions = Self::default();
        for (byte, &class) in (0..).zip(ascii_classes) {
            match next[usize::from(class)] {
                Some(target) if target == state => transitions.self_loop.push(byte),
                Some(target) => transitions.ascii.entry(target).or_default().push(byte),
                None => {}
            }
        }
        let target = non_ascii_classes.iter().next().and_then(|class| next[class]);
        transitions.is_uniform =
            target.is_some() && non_ascii_classes.iter().all(|class| next[class] == target);
        if transitions.is_uniform && target == Some(state) {
            transitions.self_loop.extend(0x80..=0xff);
            return transitions;
        }
        for class in non_ascii_classes.iter() {
            if let Some(target) = next[class] {
                transitions.non_ascii.entry(target).or_default().push(class);
            }
        }
        transitions
    }
}

/// The state with which the scan function `name` is emitted.
pub struct ModeEmitter<'a> {
    generator: &'a Generator<'a>,
    mode: &'a ModeLexer,
    packed: &'a PackedDfa,
    name: &'a Ident,
    byte_sets: &'a mut ByteSets,
    transitions: Vec<Transitions>,
    /// The states in which a failed scan falls back to an earlier match.
    backtracking_states: BitSet,
    has_unbounded_backtracking: bool,
}

/// Emits the label `'{kind}_{state}`.
fn emit_label(kind: &str, state: usize) -> TokenStream {
    let apostrophe = Punct::new('\'', Spacing::Joint);
    let name = format_ident!("{kind}_{state}");
    quote!(#apostrophe #name)
}

/// Emits the pattern for the sorted `bytes`, with the largest range first.
fn emit_byte_pattern(bytes: &[u8]) -> TokenStream {
    let range = |run: &[u8]| {
        let first = Literal::byte_character(run[0]);
        let last = Literal::byte_character(run[run.len() - 1]);
        if run.len() == 1 { quote!(#first) } else { quote!(#first..=#last) }
    };
    let mut runs: Vec<&[u8]> = bytes.chunk_by(|byte, next_byte| byte + 1 == *next_byte).collect();
    runs.sort_by_key(|run| Reverse(run.len()));
    let ranges = runs.into_iter().map(range);
    quote!(#(#ranges)|*)
}

impl<'a> ModeEmitter<'a> {
    pub fn new(
        generator: &'a Generator<'a>,
        mode_index: usize,
        name: &'a Ident,
        byte_sets: &'a mut ByteSets,
    ) -> Self {
        let mode = &generator.lexer.modes[mode_index];
        let packed = &generator.tables.dfas[mode_index];
        let ascii = &packed.ascii_classes;
        let non_ascii = BitSet::from_members(
            mode.alphabet.class_count,
            mode.alphabet.non_ascii_runs().iter().map(|run| run.1),
        );
        let transitions = (0..mode.dfa.states.len())
            .map(|state| Transitions::new(mode, state, ascii, &non_ascii))
            .collect();
        Self {
            generator,
            mode,
            packed,
            name,
            byte_sets,
            transitions,
            backtracking_states: mode.dfa.find_backtracking_states(),
            has_unbounded_backtracking: mode.dfa.has_unbounded_backtracking(),
        }
    }

    /// Emits the scan function, and its keyword function.
    pub fn emit_function(mut self) -> TokenStream {
        let has_code = |target: &usize| !self.mode.dfa.states[*target].has_no_transitions();
        let edges = |transitions: &Transitions| {
            transitions.ascii.keys().chain(transitions.non_ascii.keys()).copied().filter(has_code).collect()
        };
        let control_flow = ControlFlow::new(&self.transitions.iter().map(edges).collect::<Vec<_>>());
        let mut roots: Vec<TokenStream> =
            control_flow.roots.iter().map(|&root| self.emit_subtree(&control_flow, root)).collect();
        let mut body = roots.pop();
        if !roots.is_empty() {
            let numbers = control_flow.roots.iter().map(|&root| to_literal(root));
            body = Some(quote! {
                let mut state = 0;
                'dispatch: loop { match state { #(#numbers => { #roots })* _ => { #body } } }
            });
        }
        let guard = self.generator.may_rescan(self.mode).then(|| {
            quote!(if scanner.exceeds_rescan_limit(text) {
                return (RESCAN_LIMIT, start);
            })
        });
        let openings =
            self.mode.ambiguous_openings.iter().map(|opening| Literal::byte_string(opening.as_bytes()));
        let longest =
            (!self.backtracking_states.is_empty()).then(|| quote!(let mut longest = (NO_MATCH, start);));
        let non_ascii = self
            .transitions
            .iter()
            .any(|transitions| !transitions.is_uniform && !transitions.non_ascii.is_empty())
            .then(|| {
                let classes = Literal::byte_string(&self.packed.non_ascii_classes);
                quote!(let non_ascii_classes = #classes;)
            });
        let name = self.name;
        let keywords = self.generator.emit_keyword_function(self.mode, self.name);
        quote! {
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn #name(scanner: &mut Scanner, text: &str, start: usize) -> Match {
                #guard
                #non_ascii
                let (bytes, mut offset) = (text.as_bytes(), start);
                #(if bytes.get(start..).is_some_and(|rest| rest.starts_with(#openings)) { return (RESCAN_LIMIT, start); })*
                #longest
                #body
            }
            #keywords
        }
    }

    /// Emits `state` and the states that it dominates.
    fn emit_subtree(&mut self, control_flow: &ControlFlow, state: usize) -> TokenStream {
        let mut code = self.emit_state(control_flow, state);
        for &join in &control_flow.joins[state] {
            let label = emit_label("join", join);
            let after = self.emit_subtree(control_flow, join);
            code = quote!(#label: { #code } #after);
        }
        let label = emit_label("loop", state);
        if control_flow.loop_heads.contains(state) { quote!(#label: loop { #code }) } else { code }
    }

    /// Emits the statement that skips all following bytes in `set`: by arithmetic for a simple set, otherwise
    /// by a table.
    fn emit_self_loop(&mut self, set: &[u8]) -> TokenStream {
        let other_bytes: Vec<u8> = (0..=u8::MAX).filter(|byte| !set.contains(byte)).collect();
        let first = set.iter().copied().min().unwrap_or(0);
        let last = set.iter().copied().max().unwrap_or(0);
        let stops = &other_bytes[usize::from(first)..];
        let from = Literal::byte_character(first);
        let ranges = emit_byte_ranges(set);
        if let ([range], true) = (&ranges[..], last.is_ascii()) {
            quote!(offset = scan::skip_range(bytes, offset, #range);)
        } else if stops.len() <= 3 && other_bytes.is_ascii() {
            let stops = Literal::byte_string(stops);
            quote!(offset = scan::skip_until(bytes, offset, #from, #stops);)
        } else {
            let (table, bit) = self.byte_sets.intern(set.to_vec());
            if last.is_ascii() && ranges.len() <= MAX_ARITHMETIC_RANGES {
                quote!(offset = scan::skip_word(bytes, offset, &[#(#ranges),*], #table, #bit);)
            } else {
                quote!(offset = scan::skip_class(bytes, offset, #table, #bit);)
            }
        }
    }

    /// Emits the code of `state`: its self-loop, and a `match` on the next byte.
    fn emit_state(&mut self, control_flow: &ControlFlow, state: usize) -> TokenStream {
        let current = &self.mode.dfa.states[state];
        let transitions = std::mem::take(&mut self.transitions[state]);
        let run = (!transitions.self_loop.is_empty()).then(|| self.emit_self_loop(&transitions.self_loop));
        let result = self.emit_result(state, &quote!(offset));
        let may_backtrack = !current.matches.is_empty()
            && current.next.iter().flatten().any(|&target| self.backtracking_states.contains(target));
        let save_match = may_backtrack
            .then(|| self.emit_match(state, &quote!(offset), quote!(longest)))
            .map(|found| quote!(longest = #found;));
        let mut arms = TokenStream::new();
        // rustc tests the arms in source order, and the largest class is the most likely.
        let mut ascii: Vec<(&usize, &Vec<u8>)> = transitions.ascii.iter().collect();
        ascii.sort_by_key(|(_, bytes)| Reverse(bytes.len()));
        for (&target, bytes) in ascii {
            let pattern = emit_byte_pattern(bytes);
            arms.extend(if self.mode.dfa.states[target].has_no_transitions() {
                let result = self.emit_result(target, &quote!(offset + 1));
                quote!(Some(#pattern) => return #result,)
            } else {
                let jump = self.emit_jump(control_flow, state, target);
                quote!(Some(#pattern) => { offset += 1; #jump })
            });
        }
        let jumps: Vec<TokenStream> =
            transitions.non_ascii.keys().map(|&target| self.emit_jump(control_flow, state, target)).collect();
        let pattern = |classes: &Vec<usize>| {
            let classes = classes.iter().map(|&class| to_literal(class));
            quote!(#(#classes)|*)
        };
        let classes: Vec<TokenStream> = transitions.non_ascii.values().map(pattern).collect();
        arms.extend(match &jumps[..] {
            [] => quote!(),
            [jump] if transitions.is_uniform => {
                quote!(Some(&lead @ 0x80..) => { offset += scan::utf8_width(lead); #jump })
            }
            _ => {
                quote!(Some(&lead @ 0x80..) => match scan::non_ascii_class(text, offset, non_ascii_classes) {
                #(#classes => { offset += scan::utf8_width(lead); #jumps })*
                _ => return #result,
            },)
            }
        });
        self.transitions[state] = transitions;
        if arms.is_empty() {
            quote!(#run return #result;)
        } else {
            quote!(#run #save_match match bytes.get(offset) { #arms _ => return #result, })
        }
    }

    /// Emits the transition between the states `from` and `to`.
    fn emit_jump(&mut self, control_flow: &ControlFlow, from: usize, to: usize) -> TokenStream {
        if self.mode.dfa.states[to].has_no_transitions() {
            let result = self.emit_result(to, &quote!(offset));
            return quote!(return #result;);
        }
        let root = to_literal(to);
        let loop_label = emit_label("loop", to);
        let join = emit_label("join", to);
        match control_flow.classify_jump(from, to) {
            Jump::Dispatch => quote!(state = #root; continue 'dispatch;),
            Jump::Continue => quote!(continue #loop_label;),
            Jump::Break => quote!(break #join;),
            Jump::Inline => self.emit_subtree(control_flow, to),
        }
    }

    /// Emits the match that `state` accepts at the offset `end`, or `default` if it accepts none.
    fn emit_match(&self, state: usize, end: &TokenStream, default: TokenStream) -> TokenStream {
        let current = &self.mode.dfa.states[state];
        let keyword = format_ident!("{}_keyword", self.name);
        let found = |pattern: usize| {
            let code = self.generator.emit_match_code(pattern);
            let may_be_keyword =
                self.mode.keywords.iter().any(|keyword| keyword.fallback_patterns.contains(&pattern));
            if may_be_keyword {
                quote!((#keyword(bytes, start, #end, #code), #end))
            } else {
                quote!((#code, #end))
            }
        };
        let conditional_matches: Vec<usize> = current.conditional_matches().collect();
        conditional_matches.into_iter().rev().fold(current.accepts.map_or(default, found), |rest, pattern| {
            let index = to_literal(pattern);
            let found = found(pattern);
            let at_end = current.at_end.contains(&pattern).then(|| quote!(#end == text.len() &&));
            quote!(if #at_end DEFINITION.patterns[#index].can_end_at(text, #end) { #found } else { #rest })
        })
    }

    /// Emits the result of the scan if `state` has no transition at the offset `end`.
    fn emit_result(&self, state: usize, end: &TokenStream) -> TokenStream {
        let live_pattern = self.mode.dfa.states[state].only_live_pattern.map(to_literal);
        let failure = live_pattern
            .map_or_else(|| quote!((NO_MATCH, #end)), |pattern| quote!((UNFINISHED + #pattern, #end)));
        let failure = match (self.backtracking_states.contains(state), self.has_unbounded_backtracking) {
            (false, _) => failure,
            (true, false) => quote!(scan::fall_back(longest, #failure)),
            (true, true) => quote!(scanner.fall_back(longest, #failure)),
        };
        self.emit_match(state, end, failure)
    }
}

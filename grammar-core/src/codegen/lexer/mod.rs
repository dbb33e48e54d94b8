//! Emits the module `lexer`: a direct-coded DFA for each mode, and fast paths for single-byte tokens and
//! white space.

mod control_flow;
mod keywords;
mod mode;

use super::{CodegenInput, Generator, to_literal};
use crate::grammar::TokenId;
use crate::lexer::{DfaState, ModeLexer};
use crate::tables::TokenFlag;
use mode::{ByteSets, ModeEmitter};
use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};

/// Returns the token that `state` accepts without a lookahead assertion, a keyword lookup or any further
/// action.
fn find_plain_token(input: &CodegenInput<'_>, mode: &ModeLexer, state: &DfaState) -> Option<TokenId> {
    let index = state
        .accepts
        .filter(|_| state.conditional_matches().next().is_none())
        .filter(|pattern| !mode.keywords.iter().any(|keyword| keyword.fallback_patterns.contains(pattern)))?;
    let pattern = &input.grammar.patterns[index];
    input.grammar.is_plain_pattern(pattern).then_some(pattern.token)
}

/// Returns the unskipped token that `byte` is, whatever follows it, in a lexer with one mode.
fn find_single_byte_token(input: &CodegenInput<'_>, byte: u8) -> Option<TokenId> {
    let [mode] = &input.lexer.modes[..] else { return None };
    if mode.ambiguous_openings.iter().any(|opening| opening.as_bytes() == [byte]) {
        return None;
    }
    let state = &mode.dfa.states[mode.dfa.states[0].next[mode.alphabet.class_of(char::from(byte))]?];
    find_plain_token(input, mode, state)
        .filter(|token| state.has_no_transitions() && token.0 < input.grammar.bnf.token_count)
}

impl Generator<'_> {
    /// Emits the items of the module `lexer`.
    pub(super) fn emit_lexer(&self) -> TokenStream {
        let modes = &self.lexer.modes;
        let mut byte_sets = ByteSets::default();
        let names: Vec<_> =
            (0..modes.len()).map(|mode| format_ident!("scan_{}", self.grammar.modes[mode].name)).collect();
        let functions: TokenStream = modes
            .iter()
            .zip(&names)
            .enumerate().map(|(index, (mode, name))| if mode.is_too_large_for_code() {
// This result makes the runtime interpret the table form of the DFA.

                    quote!(fn #name(_: &mut Scanner, _: &str, start: usize) -> Match { (RESCAN_LIMIT, start) })
                } else { ModeEmitter::new(self, index, name, &mut byte_sets).emit_function() })
            .collect();
        let scan = match &names[..] {
            [only] => quote!(#only(scanner, text, start)),
            _ => {
                let numbers = (0..names.len()).map(to_literal);
                quote!(match scanner.mode { #(#numbers => #names(scanner, text, start),)* _ => (NO_MATCH, start) })
            }
        };
        let (skip_space, spaces) =
            if let [mode] = &modes[..] { self.emit_skip_space(mode, &mut byte_sets) } else { None }.unzip();
        let spaces = Literal::byte_string(&spaces.unwrap_or_default());
        let single_byte_tokens = (0..0x80).filter_map(|byte| {
            let token = self.names.token(find_single_byte_token(self, byte)?);
            let byte = Literal::byte_character(byte);
            Some(quote!((#byte, #token)))
        });
        let tables = byte_sets.emit_tables();
        let has_flag = |flag: TokenFlag| self.tables.tokens.iter().any(|token| token.flags.contains(&flag));
        let features = [
            ("USES_PANIC_MODE", self.header.attributes.uses_panic_mode),
            ("USES_LL_PANIC_MODE", self.uses_ll1_panic_mode()),
            ("IS_EXTERNAL", self.header.external_lexer.is_some()),
            ("HAS_LAYOUT", self.grammar.layout.is_some()),
            ("HAS_CONTEXT", has_flag(TokenFlag::Relexable)),
            ("HAS_SCANNER", modes.len() > 1 || modes.iter().any(|mode| self.may_rescan(mode))),
        ];
        let features =
            features.iter().filter(|(_, is_used)| *is_used).map(|(name, _)| format_ident!("{name}"));
        // Panic mode is chosen for a small binary, so it keeps one copy of the lexer instead of three.
        let inlining = if self.header.attributes.uses_panic_mode {
            quote!(#[inline(never)])
        } else {
            quote!(#[cfg_attr(not(debug_assertions), inline(always))])
        };
        quote! {
            use super::actions::__runtime::scan::{self, Match, PATTERN, SKIP, NO_MATCH, Scanner, UNFINISHED, RESCAN_LIMIT};
            use super::{parser::*, tables::DEFINITION};

            pub struct Lexer;

            impl runtime::GeneratedLexer for Lexer {
                const DEFINITION: &'static runtime::ParserDefinition<'static> = &DEFINITION;
                const SINGLE_BYTE_TOKENS: &[u16; 256] = &scan::build_single_byte_tokens(#spaces, &[#(#single_byte_tokens),*]);
                #(const #features: bool = true;)*
                #skip_space

                #inlining
                fn scan(scanner: &mut Scanner, text: &str, start: usize) -> Match { #scan }
            }
            #functions
            #tables
        }
    }

    /// Emits the code that a scan function returns for a match of the pattern at `index`.
    fn emit_match_code(&self, index: usize) -> TokenStream {
        let grammar = self.grammar;
        let number = to_literal(index);
        let pattern = &grammar.patterns[index];
        let token = self.names.token(grammar.patterns[index].token);
        if !grammar.is_plain_pattern(pattern) {
            quote!(PATTERN + #number)
        } else if pattern.token.0 < grammar.bnf.token_count {
            quote!(#token as u32)
        } else {
            quote!(SKIP + #token as u32)
        }
    }

    /// Returns true if `mode` may scan the same text arbitrarily often, so that the lexer must count the
    /// bytes to stay linear.
    fn may_rescan(&self, mode: &ModeLexer) -> bool {
        let is_relexed = |token: &crate::tables::TokenInfo| {
            [TokenFlag::Contextual, TokenFlag::Relexable].iter().all(|flag| token.flags.contains(flag))
        };
        mode.dfa.has_unbounded_backtracking() || self.tables.tokens.iter().any(is_relexed)
    }

    /// Emits `SPACE` and `skip_space`, if the space character starts a skipped token of the form `[class]+`.
    /// Also returns the ASCII bytes of that class.
    fn emit_skip_space(&self, mode: &ModeLexer, byte_sets: &mut ByteSets) -> Option<(TokenStream, Vec<u8>)> {
        let states = &mode.dfa.states;
        let index = states[0].next[mode.alphabet.class_of(' ')]?;
        let token = find_plain_token(self, mode, &states[index])
            .filter(|token| token.0 >= self.grammar.bnf.token_count)?;
        let is_self_loop = |(first, next): (&Option<usize>, &Option<usize>)| {
            if *first == Some(index) { next == first } else { next.is_none() }
        };
        if !states[0].next.iter().zip(&states[index].next).all(is_self_loop) {
            return None;
        }
        let spaces: Vec<u8> = (0..0x80)
            .filter(|&byte| states[index].next[mode.alphabet.class_of(char::from(byte))].is_some())
            .collect();
        let (table, bit) = byte_sets.intern(spaces.clone());
        let mut end = quote!(scan::skip_spaces(bytes, offset, #table, #bit));
        if mode.alphabet.non_ascii_runs().iter().any(|&(_, class)| states[index].next[class].is_some()) {
            end = quote! {
                let end = #end;
                if matches!(bytes.get(end), Some(0x80..)) { offset } else { end }
            };
        }
        let token = self.names.token(token);
        let items = quote! {
            const SPACE: u16 = #token;

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn skip_space(bytes: &[u8], offset: usize) -> usize { #end }
        };
        Some((items, spaces))
    }
}

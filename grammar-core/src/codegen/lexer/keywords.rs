//! Emits the function that looks up whether an identifier that the DFA matched is a keyword.

use crate::codegen::{Generator, to_literal};
use crate::lexer::{Keyword, ModeLexer};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};
use std::collections::BTreeSet;

/// The most keywords in the perfect hash table, whose size grows with the square of their number.
const MAX_HASHED_KEYWORDS: usize = 128;

/// Fewer keywords than this are compared one by one, since the length alone rules out most identifiers.
const MIN_HASHED_KEYWORDS: usize = 4;

impl Generator<'_> {
    /// Emits the keyword lookup for the scan function `scan` of `mode`, or `None` if `mode` has no keywords.
    /// A case-sensitive keyword takes priority over a case-insensitive one.
    pub(super) fn emit_keyword_function(&self, mode: &ModeLexer, scan: &Ident) -> Option<TokenStream> {
        let max_length = to_literal(mode.keywords.iter().map(|keyword| keyword.text.len()).max()?);
        let mut hashed = Vec::new();
        let mut exact = Vec::new();
        let mut case_insensitive = Vec::new();
        let mut seen = BTreeSet::new();
        for Keyword { text, ignore_case, pattern, .. } in &mode.keywords {
            let literal = if *ignore_case { text.to_ascii_lowercase() } else { text.clone() };
            let literal = Literal::byte_string(literal.as_bytes());
            let code = self.emit_match_code(*pattern);
            let can_be_hashed = mode.keywords.len() >= MIN_HASHED_KEYWORDS
                && text.len() <= 8
                && !text.contains('\0')
                && hashed.len() < MAX_HASHED_KEYWORDS;
            if *ignore_case {
                case_insensitive.push(quote!(#literal => #code,));
            } else if can_be_hashed && seen.insert(text) {
                hashed.push(quote!((#literal, #code)));
            } else {
                exact.push(quote!(Some(#literal) => #code,));
            }
        }
        let mut lookup = quote!(fallback);
        let word = quote!(&bytes[start..end]);
        if !case_insensitive.is_empty() {
            lookup = quote!(match scan::to_ascii_lowercase(#word, &mut [0; #max_length]) { #(#case_insensitive)* _ => #lookup });
        }
        if !exact.is_empty() {
            lookup = quote!(match bytes.get(start..end) { #(#exact)* _ => #lookup });
        }
        if !hashed.is_empty() {
            let count = to_literal(hashed.len());
            let slot_count = to_literal((hashed.len().pow(2) / 4).max(256).next_power_of_two());
            lookup = quote! {
                static SHORT_KEYWORDS: runtime::KeywordTable<#count, #slot_count> = runtime::KeywordTable::new([#(#hashed),*]);
                SHORT_KEYWORDS.find(bytes, start, end, #lookup)
            };
        }
        let name = format_ident!("{scan}_keyword");
        Some(quote! {
            #[inline]
            fn #name(bytes: &[u8], start: usize, end: usize, fallback: u32) -> u32 { #lookup }
        })
    }
}

//! Emits the module `tables`: the static `ParserDefinition` that the runtime reads.

use super::{Generator, to_literal};
use crate::grammar::{END, MatchExtension, ModeChange, TokenId};
use crate::lexer::LookaheadAssertion;
use crate::tables::{KeywordInfo, PackedConflicts, PackedDfa, PatternInfo, RuleInfo, TokenInfo};
use crate::util::ident::to_snake_case;
use grammar_runtime::encoding::RuleShape;
use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};

/// Emits `values` as an array expression.
fn emit_array<T: Copy + TryInto<u64>>(values: &[T]) -> TokenStream {
    let literals = values.iter().map(|&value| to_literal(value));
    quote!([#(#literals),*])
}

/// Emits `values` as a slice expression.
fn emit_slice<T: Copy + TryInto<u64>>(values: &[T]) -> TokenStream {
    let array = emit_array(values);
    quote!(&#array)
}

impl Generator<'_> {
    /// Emits the items of the module `tables`.
    pub(super) fn emit_definition(&self) -> TokenStream {
        let tables = self.tables;
        let tokens = tables.tokens.iter().enumerate().map(|(index, info)| self.emit_token_info(index, info));
        let first_skip = to_literal(tables.first_skip);
        let rules = tables.rules.iter().map(emit_rule_info);
        let patterns =
            tables.patterns.iter().enumerate().map(|(index, pattern)| self.emit_pattern(index, pattern));
        let dfas = tables.dfas.iter().filter(|_| tables.needs_dfa_tables).map(emit_dfa);
        let start_modes = emit_slice(&tables.start_modes);
        let layout = self.emit_layout();
        let end_token = tables.end_token.map(|token| self.names.token(token));
        let end_token = end_token.map_or_else(|| quote!(None), |token| quote!(Some(#token)));
        let lexer_hooks = self.tables.needs_lexer_hooks.then(|| quote!(.with_lexer()));
        let glr_hooks = self.tables.lr.conflicts.is_some().then(|| quote!(.with_glr()));
        let action = emit_slice(&self.tables.lr.action);
        let goto = emit_slice(&self.tables.lr.goto);
        let lr_tables = self.emit_lr_tables();
        let tree_programs = self.emit_tree_programs();
        quote! {
            use super::actions::__runtime::{Dfa, MatchExtension, LookaheadAssertion, Keyword, ParserDefinition, GeneratedLexer, Layout};
            use super::actions::__runtime::{ModeChange, Pattern, RuleInfo, LrTables, TokenInfo, token_flags};
            use super::{actions, lexer, parser::*};

            /// Maps a state and a token to the target state of a shift, or to 32768 plus the production to reduce.
            static ACTION: &[u32] = #action;
            /// Maps a state and a rule to the next state. Where rows overlap, the high half of a cell is its column.
            static GOTO: &[u32] = #goto;

            static SYMBOLS: runtime::SymbolTable<'static> = runtime::SymbolTable { tokens: &[#(#tokens),*], rules: &[#(#rules),*] };
            /// The optional features of the runtime that this parser links.
            pub static HOOKS: runtime::ParserHooks = runtime::ParserHooks::NONE #lexer_hooks #glr_hooks;

            pub static DEFINITION: ParserDefinition<'static> = ParserDefinition {
                tokens: SYMBOLS.tokens,
                first_skip: #first_skip,
                rules: SYMBOLS.rules,
                static_symbols: Some(SYMBOLS),
                patterns: &[#(#patterns),*],
                scan: Some(lexer::Lexer::scan),
                dfas: &[#(#dfas),*],
                start_modes: #start_modes,
                layout: #layout,
                end_token: #end_token,
                lr: #lr_tables,
            };
            #tree_programs
        }
    }

    /// Emits the `LrTables`, which refer to the statics `ACTION` and `GOTO`.
    fn emit_lr_tables(&self) -> TokenStream {
        let tables = &self.tables.lr;
        let dense_width = to_literal(tables.width);
        let action_rows = emit_slice(&tables.action_rows);
        let goto_rows = emit_slice(&tables.goto_rows);
        let unique_gotos = emit_slice(&tables.unique_gotos);
        let productions = emit_slice(&tables.productions);
        let inlined_nodes = tables.inlined_nodes.iter().map(|node| emit_array(node));
        let nesting = emit_slice(&tables.nesting);
        let completions = Literal::byte_string(&tables.completions);
        let completion_rows = emit_slice(&tables.completion_rows);
        let glr = tables.conflicts.as_ref().map_or_else(|| quote!(None), emit_conflict_cells);
        quote! {
            LrTables {
                dense_width: #dense_width,
                action: ACTION,
                action_rows: #action_rows,
                goto: GOTO,
                goto_rows: #goto_rows,
                unique_gotos: #unique_gotos,
                productions: #productions,
                inlined_nodes: &[#(#inlined_nodes),*],
                nesting: #nesting,
                completions: #completions,
                completion_rows: #completion_rows,
                glr: #glr,
            }
        }
    }

    /// Emits the `Option<Layout>`.
    fn emit_layout(&self) -> TokenStream {
        let Some(layout) = &self.tables.layout else { return quote!(None) };
        let [newline, indent, dedent, whitespace] =
            [layout.newline, layout.indent, layout.dedent, layout.whitespace]
                .map(|token| self.names.token(token));
        let entries = emit_slice(&layout.entries_without_final_newline);
        quote! {
            Some(Layout { newline: #newline, indent: #indent, dedent: #dedent, blank: #whitespace, entries_without_final_newline: #entries })
        }
    }

    /// Emits the `TokenInfo` of the token at `index`.
    fn emit_token_info(&self, index: usize, info: &TokenInfo) -> TokenStream {
        let name = &info.name;
        let mut code = if index == END.0 {
            quote!(TokenInfo::END)
        } else if info.is_literal {
            quote!(TokenInfo::from_literal(#name))
        } else {
            quote!(TokenInfo::from_name(#name))
        };
        if let Some(label) = &info.label {
            code.extend(quote!(.with_label(#label)));
        }
        if info.fallback_token > 0 {
            let fallback = self.names.token(TokenId(info.fallback_token.into()));
            code.extend(quote!(.with_fallback(#fallback)));
        }
        if !info.flags.is_empty() {
            let names = info.flags.iter().map(|flag| to_snake_case(&format!("{flag:?}")).to_uppercase());
            let flags = names.map(|name| format_ident!("{name}"));
            code.extend(quote!(.with_flags(#(token_flags::#flags)|*)));
        }
        code
    }

    /// Emits the runtime's `Pattern` for the pattern at `index`, with only the fields that differ from the defaults.
    fn emit_pattern(&self, index: usize, pattern: &PatternInfo) -> TokenStream {
        let mut fields: Vec<TokenStream> = Vec::new();
        if pattern.mode > 0 {
            let mode = to_literal(pattern.mode);
            fields.push(quote!(mode: #mode));
        }
        if pattern.opening_delimiter_len > 0 {
            let length = to_literal(pattern.opening_delimiter_len);
            fields.push(quote!(opening_delimiter_len: #length));
        }
        if pattern.can_contain_space {
            fields.push(quote!(can_contain_space: true));
        }
        if let Some(LookaheadAssertion { is_positive, ranges }) = &pattern.lookahead {
            let ranges = ranges.iter().map(|(first, last)| quote!((#first, #last)));
            fields.push(
                quote!(lookahead: Some(LookaheadAssertion { is_positive: #is_positive, ranges: &[#(#ranges),*] })),
            );
        }
        match &pattern.extension {
            MatchExtension::None => {}
            MatchExtension::More => fields.push(quote!(extension: MatchExtension::More)),
            MatchExtension::Nested { open, close } => {
                fields.push(quote!(extension: MatchExtension::Nested(#open, #close)));
            }
            MatchExtension::Scan => {
                let function = format_ident!("__SCAN_{index}");
                fields.push(quote!(extension: MatchExtension::Scan(actions::#function)));
            }
        }
        if !pattern.preceding_mode_changes.is_empty() {
            let changes = pattern.preceding_mode_changes.iter().copied().map(emit_mode_change);
            fields.push(quote!(preceding_mode_changes: &[#(#changes),*]));
        }
        if pattern.mode_change != ModeChange::Stay {
            let change = emit_mode_change(pattern.mode_change);
            fields.push(quote!(mode_change: #change));
        }
        let token = self.names.token(pattern.token);
        if fields.is_empty() {
            quote!(Pattern::new(#token))
        } else {
            quote!(Pattern { #(#fields,)* ..Pattern::new(#token) })
        }
    }
}

/// Emits the runtime's `ModeChange`.
fn emit_mode_change(change: ModeChange) -> TokenStream {
    let (variant, mode) = match change {
        ModeChange::Stay => return quote!(ModeChange::Stay),
        ModeChange::Pop => return quote!(ModeChange::Pop),
        ModeChange::Push(mode) => (quote!(Push), to_literal(mode)),
        ModeChange::Switch(mode) => (quote!(Switch), to_literal(mode)),
    };
    quote!(ModeChange::#variant(#mode))
}

/// Emits the `RuleInfo` of a named rule.
fn emit_rule_info(RuleInfo { name, label, first, shape }: &RuleInfo) -> TokenStream {
    let first = emit_slice(first);
    let shape = match *shape {
        RuleShape::Branch => None,
        RuleShape::Text => Some(quote!(.with_shape(runtime::RuleShape::Text))),
        RuleShape::Token(kind) => Some(quote!(.with_shape(runtime::RuleShape::Token(#kind)))),
    };
    quote!(RuleInfo::new(#name, #label, #first) #shape)
}

/// Emits the `GlrTables`.
fn emit_conflict_cells(conflicts: &PackedConflicts) -> TokenStream {
    let conflict_actions = conflicts.conflict_actions.iter().map(|cells| emit_slice(cells));
    let conflict_bases = emit_slice(&conflicts.conflict_bases);
    let choices = emit_slice(&conflicts.choices);
    let choice_rows = emit_slice(&conflicts.choice_rows);
    let source_rules = emit_slice(&conflicts.source_rules);
    let defers_to_end = conflicts.defers_to_end;
    quote! {
        Some(&runtime::GlrTables {
            conflict_actions: &[#(#conflict_actions),*],
            conflict_bases: #conflict_bases,
            choices: #choices,
            choice_rows: #choice_rows,
            source_rules: #source_rules,
            defers_to_end: #defers_to_end,
        })
    }
}

/// Emits the table form of the DFA of one mode.
fn emit_dfa(dfa: &PackedDfa) -> TokenStream {
    let name = &dfa.mode_name;
    let ascii_classes = emit_slice(&dfa.ascii_classes);
    let non_ascii_classes = Literal::byte_string(&dfa.non_ascii_classes);
    let class_count = to_literal(dfa.class_count);
    let rows = Literal::byte_string(&dfa.rows);
    let matches = dfa.matches.iter().map(|patterns| emit_slice(patterns));
    let keywords = dfa.keywords.iter().map(|KeywordInfo { text, ignore_case, pattern }| {
        let pattern = to_literal(*pattern);
        quote!(Keyword { text: #text, ignore_case: #ignore_case, pattern: #pattern })
    });
    let opening_delimiters = &dfa.shared_opening_delimiters;
    quote! {
        Dfa {
            mode_name: #name,
            ascii_classes: #ascii_classes,
            non_ascii_classes: #non_ascii_classes,
            class_count: #class_count,
            rows: #rows,
            matches: &[#(#matches),*],
            keywords: &[#(#keywords),*],
            shared_opening_delimiters: &[#(#opening_delimiters),*],
        }
    }
}

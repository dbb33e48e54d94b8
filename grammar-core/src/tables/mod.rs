//! Packs a parser into the tables that the runtime reads. `codegen` prints them as static data, and the
//! command's interpreter borrows them.
//!
//! The runtime's `tables` module documents each layout, and its `encoding` module declares the constants.

mod action_encoder;
mod choices;
mod completions;
mod conflict_cells;
mod dfa;
mod nesting;
pub mod packing;
mod tokens;

pub use conflict_cells::PackedConflicts;
pub use dfa::{KeywordInfo, PackedDfa};
pub use packing::PackedTables;
pub use tokens::{TokenFlag, TokenInfo};

use crate::analysis::GrammarSets;
use crate::analysis::trailing_newline::find_starts_without_newline;
use crate::diagnostics::Diagnostic;
use crate::grammar::{
    Algorithm, END, Grammar, MatchExtension, ModeChange, Pattern, RuleId, TokenId, ValueKind,
};
use crate::lexer::{Lexer, LookaheadAssertion, ModeLexer, Regex};
use crate::parser_spec::ParserSpec;
use grammar_runtime::encoding::RuleShape;

/// All data of the runtime's `ParserDefinition`, in owned form.
pub struct ParserTables {
    /// Indexed by `TokenId`.
    pub tokens: Vec<TokenInfo>,
    /// The tokens from this index on are skipped.
    pub first_skip: u16,
    /// The named rules, indexed by `RuleId`.
    pub rules: Vec<RuleInfo>,
    /// Indexed like `Grammar::patterns`.
    pub patterns: Vec<PatternInfo>,
    /// The DFA of each lexer mode.
    pub dfas: Vec<PackedDfa>,
    /// The lexer mode in which each start rule begins, without the trailing entries that are `main`.
    pub start_modes: Vec<u16>,
    pub layout: Option<LayoutInfo>,
    pub end_token: Option<TokenId>,
    pub lr: PackedTables,
    /// The runtime needs `dfas` even with a generated lexer, to find the other tokens that a text can be.
    pub needs_dfa_tables: bool,
    /// The lexer uses a feature that only the runtime's lexer hooks implement.
    pub needs_lexer_hooks: bool,
}

/// What error messages and trees need of a named rule.
pub struct RuleInfo {
    /// The name, without the arguments of a parameterized rule.
    pub name: String,
    /// The text of `#[label]`, or empty.
    pub label: String,
    /// FIRST of the rule if a message may name it in place of those tokens, and otherwise empty.
    pub first: Vec<u16>,
    pub shape: RuleShape,
}

/// What the runtime needs of a pattern once the DFA has matched it.
pub struct PatternInfo {
    pub token: TokenId,
    pub mode: u16,
    /// The length in bytes of the delimiter that opens a string or comment, or 0.
    pub opening_delimiter_len: usize,
    /// The pattern can match a space. Set only for contextual tokens and outside the main mode.
    pub can_contain_space: bool,
    pub lookahead: Option<LookaheadAssertion>,
    pub extension: MatchExtension,
    pub preceding_mode_changes: Vec<ModeChange>,
    pub mode_change: ModeChange,
}

/// The tokens of `lines`.
pub struct LayoutInfo {
    pub newline: TokenId,
    /// `END` if the grammar does not declare it.
    pub indent: TokenId,
    /// `END` if the grammar does not declare it.
    pub dedent: TokenId,
    /// The skipped token for line breaks and indentation that produce no layout token.
    pub whitespace: TokenId,
    /// The indices of the start rules for which the last line gets no `newline`.
    pub entries_without_final_newline: Vec<u16>,
}

impl ParserTables {
    /// Packs all tables of `spec` and `lexer`. Fails if the LR tables are too large for their encoding.
    pub fn new(
        grammar: &Grammar,
        sets: &GrammarSets,
        lexer: &Lexer,
        spec: &ParserSpec<'_>,
    ) -> Result<Self, Box<Diagnostic>> {
        let lr = Self::pack_lr_tables(grammar, spec)?;
        let tokens = tokens::describe_tokens(grammar, sets, lexer);
        let needs_dfa_tables = needs_dfa_tables(grammar, lexer, &tokens);
        let needs_lexer_hooks = needs_dfa_tables
            || grammar.patterns.iter().any(|pattern| !grammar.is_plain_pattern(pattern))
            || tokens.iter().any(|token| !token.name.is_ascii() || token.has_flag(TokenFlag::Relexable));
        let patterns = grammar.patterns.iter().zip(&lexer.regexes);
        let modes = lexer.modes.iter().zip(&grammar.modes);
        Ok(Self {
            tokens,
            first_skip: grammar.bnf.token_count as u16,
            rules: grammar.named_rules().map(|rule| describe_rule(grammar, sets, rule)).collect(),
            patterns: patterns.map(|(pattern, regex)| describe_pattern(grammar, pattern, regex)).collect(),
            dfas: modes.map(|(mode_lexer, mode)| PackedDfa::new(&mode.name, mode_lexer)).collect(),
            start_modes: collect_start_modes(grammar),
            layout: describe_layout(grammar),
            end_token: grammar.end_token,
            lr,
            needs_dfa_tables,
            needs_lexer_hooks,
        })
    }

    /// Repacks the LR tables without default reductions, for `#[recovery(panic)]`. Panic mode resumes from
    /// the state that rejects a token, so no state may reduce without testing the lookahead. An LL(1)
    /// parser recovers in its rule functions, and keeps its tables.
    pub fn for_panic_mode(self, grammar: &Grammar, spec: &ParserSpec<'_>) -> Result<Self, Box<Diagnostic>> {
        if spec.algorithm == Algorithm::Ll1 {
            return Ok(self);
        }
        let lr = PackedTables::without_default_reductions(grammar, &spec.lr.augmented, spec.table)
            .ok_or_else(|| report_too_many_states(grammar))?;
        Ok(Self { lr, ..self })
    }

    /// Packs only the LR tables of `spec`. Fails if a cell cannot encode every state and production.
    pub fn pack_lr_tables(grammar: &Grammar, spec: &ParserSpec<'_>) -> Result<PackedTables, Box<Diagnostic>> {
        PackedTables::new(grammar, &spec.lr.augmented, spec.table)
            .ok_or_else(|| report_too_many_states(grammar))
    }
}

fn collect_start_modes(grammar: &Grammar) -> Vec<u16> {
    let mut modes: Vec<u16> =
        grammar.bnf.start_rules.iter().map(|&rule| grammar[rule].start_mode as u16).collect();
    while modes.pop_if(|mode| *mode == 0).is_some() {}
    modes
}

fn report_too_many_states(grammar: &Grammar) -> Box<Diagnostic> {
    let message = "the parser has more than 32767 states and productions together";
    Diagnostic::error(grammar[grammar.bnf.start_rules[0]].span, message).into()
}

/// Returns true if the result of the generated lexer can be insufficient, so that the runtime must run
/// the DFAs from their tables.
fn needs_dfa_tables(grammar: &Grammar, lexer: &Lexer, tokens: &[TokenInfo]) -> bool {
    let depends_on_context = |token: &TokenInfo| {
        token.has_flag(TokenFlag::Adjacent)
            || token.has_flag(TokenFlag::Contextual) && token.has_flag(TokenFlag::Relexable)
    };
    let needs_table = |mode: &ModeLexer| {
        mode.dfa.has_unbounded_backtracking()
            || mode.is_too_large_for_code()
            || !mode.ambiguous_openings.is_empty()
            || mode.dfa.states.iter().any(|state| state.matches.len() > 1)
    };
    lexer.modes.len() > 1
        || grammar.layout.is_some()
        || tokens.iter().any(depends_on_context)
        || lexer.modes.iter().any(needs_table)
}

/// A message may name a rule that has a label. It may also name a rule that is neither nullable nor
/// parameterized, if the name replaces more than two tokens and is not numbered, like `level14`.
fn describe_rule(grammar: &Grammar, sets: &GrammarSets, rule: RuleId) -> RuleInfo {
    let full_name = &grammar.bnf.names[rule.0];
    let first = &sets.first[rule.0];
    let is_named_in_messages = grammar[rule].label.is_some()
        || grammar[rule].source_token.is_some()
        || first.len() > 2
            && !sets.nullable[rule.0]
            && !full_name.contains('<')
            && !full_name.ends_with(|last: char| last.is_ascii_digit());
    let name = match full_name.split_once('<') {
        Some((template, _)) if !template.is_empty() => template,
        _ => full_name,
    };
    RuleInfo {
        name: name.into(),
        shape: match grammar[rule].source_token {
            Some(token) => RuleShape::Token(token.0 as u16),
            None if grammar[rule].value_kind == ValueKind::Text => RuleShape::Text,
            None => RuleShape::Branch,
        },
        label: grammar[rule].label.clone().unwrap_or_default(),
        first: if is_named_in_messages {
            first.iter().map(|token| token as u16).collect()
        } else {
            Vec::new()
        },
    }
}

fn describe_pattern(grammar: &Grammar, pattern: &Pattern, regex: &Regex) -> PatternInfo {
    PatternInfo {
        token: pattern.token,
        mode: pattern.mode as u16,
        opening_delimiter_len: regex.opening_delimiter_length(),
        can_contain_space: (grammar[pattern.token].is_contextual || pattern.mode != 0)
            && regex.can_contain_space(),
        lookahead: regex.lookahead.clone(),
        extension: pattern.extension.clone(),
        preceding_mode_changes: pattern.preceding_mode_changes.clone(),
        mode_change: pattern.mode_change,
    }
}

fn describe_layout(grammar: &Grammar) -> Option<LayoutInfo> {
    let layout = grammar.layout?;
    let [indent, dedent] = layout.indentation.unwrap_or([END; 2]);
    Some(LayoutInfo {
        newline: layout.newline,
        indent,
        dedent,
        whitespace: layout.whitespace,
        entries_without_final_newline: find_starts_without_newline(grammar),
    })
}

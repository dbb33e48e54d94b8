//! Runs a grammar in the runtime without generating code, so that its errors, repairs and trees are those
//! of the generated parser.

use bumpalo::Bump;
use grammar_core::diagnostics::Diagnostic;
use grammar_core::grammar;
use grammar_core::lexer::Lexer;
use grammar_core::parser_spec::ParserSpec;
use grammar_core::select::Analysis;
use grammar_core::tables::{self, LayoutInfo, PackedDfa, PackedTables, ParserTables, PatternInfo};
use std::cell::RefCell;
use std::sync::Arc;
use synchset::__private::{
    Dfa, GlrTables, Keyword, Layout, LookaheadAssertion, LrTables, MatchExtension, ModeChange, NodeKind,
    ParseInput, ParserDefinition, ParserHooks, Pattern, RuleInfo, SymbolTable, TokenInfo, TokenName,
};
use synchset::{Error, Errors, Node};

/// All optional features of the runtime.
pub static HOOKS: ParserHooks = ParserHooks::NONE.with_lexer().with_glr();

thread_local! {
    /// The text of the first match that needed a `#[scan]` function.
    static UNSCANNED_TEXT: RefCell<Option<String>> = const { RefCell::new(None) };
}

/// The data that a `ParserDefinition` borrows.
struct Storage {
    tables: Arc<ParserTables>,
    /// Replaces `tables.lr`.
    lr_override: Option<PackedTables>,
    /// Holds the slices of structs that borrow from the tables.
    arena: Bump,
}

self_cell::self_cell! {
    struct OwnedDefinition {
        owner: Storage,
        #[covariant]
        dependent: ParserDefinition,
    }
}

/// The parser of a grammar, which owns its tables.
///
/// Its names are not `'static`, so `Node::kind` and `Error::expected` do not work on its results. Use
/// `node_kind` and `expected` instead.
pub struct Interpreter(OwnedDefinition);

impl Interpreter {
    /// Packs the tables of `lexer` and `spec`. Fails if they are too large for their encoding.
    pub fn new(
        analysis: &Analysis<'_>,
        lexer: &Lexer,
        spec: &ParserSpec<'_>,
    ) -> Result<Self, Box<Diagnostic>> {
        let tables = ParserTables::new(analysis.grammar, &analysis.sets, lexer, spec)?;
        Ok(Self::from_tables(Arc::new(tables), None))
    }

    /// Returns an interpreter with the same lexer, and with the LR tables `lr`.
    pub fn with_tables(&self, lr: PackedTables) -> Self {
        Self::from_tables(self.0.borrow_owner().tables.clone(), Some(lr))
    }

    fn from_tables(tables: Arc<ParserTables>, lr_override: Option<PackedTables>) -> Self {
        Self(OwnedDefinition::new(Storage { tables, lr_override, arena: Bump::new() }, borrow_definition))
    }

    /// Returns the tables in the form that the runtime reads.
    pub fn definition(&self) -> &ParserDefinition<'_> {
        self.0.borrow_dependent()
    }

    /// Returns the input for parsing `text` with the first start rule.
    pub fn input<'a>(&'a self, text: &'a str) -> ParseInput<'a> {
        ParseInput::new(self.definition(), &HOOKS, text)
    }

    /// Returns the errors in `text`. Fails with the text of the first match that needs a `#[scan]` function,
    /// which the command cannot run.
    pub fn check_text(&self, text: &str) -> Result<Errors, String> {
        UNSCANNED_TEXT.take();
        let errors = self.input(text).collect_errors();
        UNSCANNED_TEXT.take().map_or(Ok(errors), Err)
    }

    /// Returns the tokens that may follow `text`, once its errors are repaired.
    pub fn complete_text(&self, text: &str) -> Vec<TokenName<'_>> {
        let (kinds, _) = self.input(text).complete_with_errors();
        kinds.into_iter().map(|kind| self.token_name(kind)).collect()
    }

    /// Returns what `Error::expected` returns for a generated parser.
    pub fn expected(&self, error: &Error) -> impl Iterator<Item = TokenName<'_>> {
        error.expected_tokens().iter().map(|&kind| self.token_name(kind))
    }

    /// Returns what `Node::kind` returns for a generated parser.
    pub fn node_kind(&self, node: Node<'_>) -> NodeKind<'_> {
        let definition = self.definition();
        SymbolTable { tokens: definition.tokens, rules: definition.rules }.node_kind(node)
    }

    /// Returns the index of the first token that has `name`.
    pub fn token_index(&self, name: TokenName<'_>) -> Option<usize> {
        self.definition().tokens.iter().position(|token| token.name == name)
    }

    fn token_name(&self, kind: u16) -> TokenName<'_> {
        self.definition().tokens[usize::from(kind)].name
    }
}

fn borrow_definition(Storage { tables, lr_override, arena }: &Storage) -> ParserDefinition<'_> {
    let rules = tables
        .rules
        .iter()
        .map(|rule| RuleInfo::new(&rule.name, &rule.label, &rule.first).with_shape(rule.shape));
    ParserDefinition {
        tokens: arena.alloc_slice_fill_iter(tables.tokens.iter().enumerate().map(borrow_token)),
        first_skip: tables.first_skip,
        rules: arena.alloc_slice_fill_iter(rules),
        static_symbols: None,
        patterns: arena
            .alloc_slice_fill_iter(tables.patterns.iter().map(|pattern| borrow_pattern(pattern, arena))),
        scan: None,
        dfas: arena.alloc_slice_fill_iter(tables.dfas.iter().map(|dfa| borrow_dfa(dfa, arena))),
        start_modes: &tables.start_modes,
        layout: tables.layout.as_ref().map(borrow_layout),
        end_token: tables.end_token.map(|token| token.0 as u16),
        lr: borrow_lr_tables(lr_override.as_ref().unwrap_or(&tables.lr), arena),
    }
}

fn borrow_token((index, token): (usize, &tables::TokenInfo)) -> TokenInfo<'_> {
    let name = if index == grammar::END.0 {
        TokenName::End
    } else if token.is_literal {
        TokenName::Literal(&token.name)
    } else {
        TokenName::Token(&token.name)
    };
    TokenInfo {
        name,
        label: token.label.as_deref().unwrap_or_default(),
        fallback_token: token.fallback_token,
        flags: token.flag_bits(),
    }
}

/// Replaces every `#[scan]` function: records the first `matched` text in `UNSCANNED_TEXT`, and fails.
fn record_unscanned(matched: &str, _rest: &str) -> Option<usize> {
    UNSCANNED_TEXT.with_borrow_mut(|first| {
        first.get_or_insert_with(|| matched.into());
    });
    None
}

/// Returns the runtime's `Pattern` that borrows from `pattern`.
fn borrow_pattern<'t>(pattern: &'t PatternInfo, arena: &'t Bump) -> Pattern<'t> {
    Pattern {
        token: pattern.token.0 as u16,
        mode: pattern.mode,
        opening_delimiter_len: pattern.opening_delimiter_len,
        can_contain_space: pattern.can_contain_space,
        lookahead: pattern.lookahead.as_ref().map(|assertion| LookaheadAssertion {
            is_positive: assertion.is_positive,
            ranges: &assertion.ranges,
        }),
        extension: match &pattern.extension {
            grammar::MatchExtension::None => MatchExtension::Match,
            grammar::MatchExtension::More => MatchExtension::More,
            grammar::MatchExtension::Nested { open, close } => MatchExtension::Nested(open, close),
            grammar::MatchExtension::Scan => MatchExtension::Scan(record_unscanned),
        },
        preceding_mode_changes: arena
            .alloc_slice_fill_iter(pattern.preceding_mode_changes.iter().copied().map(convert_mode_change)),
        mode_change: convert_mode_change(pattern.mode_change),
    }
}

fn convert_mode_change(change: grammar::ModeChange) -> ModeChange {
    match change {
        grammar::ModeChange::Stay => ModeChange::Stay,
        grammar::ModeChange::Push(mode) => ModeChange::Push(mode as u16),
        grammar::ModeChange::Switch(mode) => ModeChange::Switch(mode as u16),
        grammar::ModeChange::Pop => ModeChange::Pop,
    }
}

fn borrow_dfa<'t>(dfa: &'t PackedDfa, arena: &'t Bump) -> Dfa<'t> {
    let keywords = dfa.keywords.iter().map(|keyword| Keyword {
        text: &keyword.text,
        ignore_case: keyword.ignore_case,
        pattern: keyword.pattern,
    });
    Dfa {
        mode_name: &dfa.mode_name,
        ascii_classes: &dfa.ascii_classes,
        non_ascii_classes: &dfa.non_ascii_classes,
        class_count: dfa.class_count,
        rows: &dfa.rows,
        matches: arena.alloc_slice_fill_iter(dfa.matches.iter().map(Vec::as_slice)),
        keywords: arena.alloc_slice_fill_iter(keywords),
        shared_opening_delimiters: arena
            .alloc_slice_fill_iter(dfa.shared_opening_delimiters.iter().map(String::as_str)),
    }
}

fn borrow_layout(layout: &LayoutInfo) -> Layout<'_> {
    Layout {
        newline: layout.newline.0 as u16,
        indent: layout.indent.0 as u16,
        dedent: layout.dedent.0 as u16,
        blank: layout.whitespace.0 as u16,
        entries_without_final_newline: &layout.entries_without_final_newline,
    }
}

/// Returns the runtime's `LrTables` that borrow from `tables`. The GLR tables are allocated in `arena`.
fn borrow_lr_tables<'t>(tables: &'t PackedTables, arena: &'t Bump) -> LrTables<'t> {
    LrTables {
        dense_width: tables.width,
        action: &tables.action,
        action_rows: &tables.action_rows,
        goto: &tables.goto,
        goto_rows: &tables.goto_rows,
        unique_gotos: &tables.unique_gotos,
        productions: &tables.productions,
        inlined_nodes: &tables.inlined_nodes,
        nesting: &tables.nesting,
        completions: &tables.completions,
        completion_rows: &tables.completion_rows,
        glr: tables.conflicts.as_ref().map(|conflicts| {
            &*arena.alloc(GlrTables {
                conflict_actions: arena
                    .alloc_slice_fill_iter(conflicts.conflict_actions.iter().map(Vec::as_slice)),
                conflict_bases: &conflicts.conflict_bases,
                choices: &conflicts.choices,
                choice_rows: &conflicts.choice_rows,
                source_rules: &conflicts.source_rules,
                defers_to_end: conflicts.defers_to_end,
            })
        }),
    }
}

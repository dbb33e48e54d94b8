//! Edits of the token stream, and the sequence of edits that is selected for one error.

use crate::lexer::LexError;
use crate::lr::Stack;
use crate::recovery::simulation::continuation::InsertedToken;
use crate::recovery::simulation::lexeme::{Configuration, Gap};
use crate::recovery::simulation::simulator::Simulator;
use crate::tables::ParserDefinition;
use crate::{Repair, Span};
use alloc::{vec, vec::Vec};

/// What an edit does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum EditKind {
    Insert,
    Delete,
    Replace,
    /// Corrects a typo in a literal, joins two tokens into a literal, or splits a literal off a word.
    CorrectSpelling,
    /// Exchanges two adjacent tokens.
    Transpose,
    /// Treats a keyword as its fallback token.
    KeywordAsName,
    /// Treats text with a lexical error as the token that it was intended to be.
    AcceptMalformed,
    /// Escapes the quotes inside a string.
    EscapeQuotes,
    /// Inserts `quote` at `offset`, which makes the edit's span a string or a part of one.
    InsertQuote {
        quote: Quote,
        offset: usize,
    },
    /// Indents a line like the line that starts at the offset `reference_line`.
    Reindent {
        reference_line: usize,
    },
    /// Deletes the space before an `#[adjacent]` token.
    DeleteSpace,
    /// Inserts the missing rest of a line.
    CompleteLine,
    /// Skips tokens up to one of the kind `lookahead`, and pops the stack until that is valid.
    Panic {
        lookahead: u16,
    },
    /// Skips the rest of the input, and completes every open rule.
    SkipToEnd,
}

/// Deletes the tokens between two configurations, and inserts others.
#[derive(Clone)]
pub(crate) struct Edit {
    pub from: Configuration,
    /// The configuration after the deletions and insertions.
    pub to: Configuration,
    /// The deleted text. For an insertion it is empty, at the end of the previous token.
    pub span: Span,
    pub inserted: Vec<InsertedToken>,
    /// The gap before the first inserted token.
    pub gap: Gap,
    /// The indentation of a closing delimiter that is inserted on a line of its own.
    pub indent: u16,
    pub kind: EditKind,
}

impl Edit {
    /// Creates an edit that deletes `span`, and has no inserted tokens yet.
    pub fn new(from: &Configuration, to: Configuration, span: Span, kind: EditKind) -> Self {
        Self { from: *from, to, span, inserted: Vec::new(), gap: Gap::Empty, indent: 0, kind }
    }

    /// Creates an edit with an empty span at `from`.
    pub fn empty(from: &Configuration, to: Configuration, kind: EditKind) -> Self {
        let offset = from.cursor.offset as usize;
        Self::new(from, to, Span { start: offset, end: offset }, kind)
    }

    /// Returns the stack of `config` after the inserted tokens, or after the pop of panic mode.
    pub fn shift_inserted(&self, simulator: &mut Simulator<'_>, config: Configuration) -> Stack {
        if let EditKind::Panic { lookahead } = self.kind {
            let stack =
                simulator.recognizer.synchronize_stack(config.stack, lookahead, self.to.cursor.offset);
            return stack.unwrap_or(config.stack);
        }
        self.inserted.iter().fold(config.stack, |stack, token| {
            let next = simulator.insert_token(&Configuration { stack, ..config }, token.kind);
            next.map(|next| next.stack)
                .or_else(|| simulator.recognizer.shift(stack, token.kind))
                .unwrap_or(stack)
        })
    }

    /// Returns the kind of the first inserted token.
    pub fn first_inserted(&self) -> Option<u16> {
        self.inserted.first().map(|token| token.kind)
    }

    /// Returns the number of input tokens that the edit deletes.
    pub fn deleted_count(&self) -> u32 {
        self.to.index() - self.from.index()
    }

    /// Returns true if the deleted text was intended, and is only tokenized differently.
    pub fn is_retokenization(&self) -> bool {
        use EditKind::{AcceptMalformed, CorrectSpelling, EscapeQuotes, InsertQuote};
        matches!(self.kind, InsertQuote { .. } | AcceptMalformed | EscapeQuotes | CorrectSpelling)
    }

    pub fn is_quote_insertion(&self) -> bool {
        matches!(self.kind, EditKind::InsertQuote { .. })
    }
}

/// The edits that are selected for one error, and the confidence in them.
#[derive(Default)]
pub(crate) struct RepairPlan {
    /// In input order, and never empty.
    pub edits: Vec<Edit>,
    /// The first suggestion has `MIN_REPAIR_SHARE` of the total weight.
    pub is_confident: bool,
    /// The candidates that insert the same token, at any position, have that share together.
    pub is_token_confident: bool,
    /// After the edits, another error occurs before the error that they repair.
    pub reveals_error: bool,
    /// The best candidates that have a text replacement, including this one if it has.
    pub suggestions: Vec<Repair>,
    /// The unterminated or malformed string or comment of which the lexer matched only a prefix.
    pub unterminated: Option<(LexError, Span)>,
}

impl RepairPlan {
    /// Creates a plan that only lets the parse continue, and suggests nothing.
    pub fn without_suggestions(edit: Edit) -> Self {
        Self { edits: vec![edit], ..Self::default() }
    }
}

/// A string delimiter that an edit inserts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Quote {
    /// One or three quote characters.
    Characters(&'static str),
    /// The literal token of this kind, which pops a lexer mode.
    Literal(u16),
}

impl Quote {
    /// Returns the text of the delimiter.
    pub fn text<'t>(self, definition: &ParserDefinition<'t>) -> &'t str {
        match self {
            Self::Characters(text) => text,
            Self::Literal(kind) => definition.tokens[usize::from(kind)].name(),
        }
    }
}

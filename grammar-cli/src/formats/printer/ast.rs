//! The syntax tree that the printer takes. Unlike the core's, it has comments, and no Rust code or spans.

use grammar_core::grammar::Associativity;

/// The byte range, in one of the source files, from which an item was translated.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Origin {
    pub file: usize,
    pub start: usize,
    pub end: usize,
}

/// The comments of an item. Each string starts with `//`.
#[derive(Clone, Default)]
pub struct Comments {
    /// The lines above the item. An empty string is a blank line.
    pub leading: Vec<String>,
    /// The comments at the end of its last line.
    pub trailing: Vec<String>,
}

/// The right-hand side of a [`Declaration`].
#[derive(Clone)]
pub enum Definition {
    Literal(String),
    Regex(String),
    /// `nested(opening, closing)`
    Nested([String; 2]),
}

/// A `token`, `skip` or `fragment` item.
#[derive(Default)]
pub struct Declaration {
    pub attributes: Vec<String>,
    pub keyword: &'static str,
    pub name: String,
    /// `None` for a token that has no pattern of its own.
    pub definition: Option<Definition>,
    pub origin: Option<Origin>,
}

/// A line such as `left "+" "-";`.
pub struct PrecedenceLine {
    pub associativity: Associativity,
    pub members: Vec<Term>,
    pub origin: Option<Origin>,
}

/// A `rule` item.
#[derive(Default)]
pub struct Rule {
    /// The precedence lines to print directly above the rule.
    pub precedence_lines: Vec<PrecedenceLine>,
    pub comments: Comments,
    pub attribute: Option<&'static str>,
    /// The argument of `#[mode(…)]`.
    pub start_mode: Option<String>,
    pub is_start: bool,
    pub name: String,
    pub alternatives: Vec<Alternative>,
    pub origin: Option<Origin>,
    pub name_origin: Option<Origin>,
}

/// An alternative of a rule or group.
#[derive(Default)]
pub struct Alternative {
    /// The argument of `#[prec(…)]`.
    pub precedence: Option<Term>,
    pub terms: Vec<Term>,
    /// The name after `=>`.
    pub variant: Option<String>,
    /// Printed only for the alternatives of a rule.
    pub comments: Comments,
    pub origin: Option<Origin>,
}

/// A symbol or compound expression, with its binding and attribute.
pub struct Term {
    pub binding: Option<String>,
    pub attribute: Option<&'static str>,
    pub kind: TermKind,
    pub origin: Option<Origin>,
}

/// The kind of a [`Term`].
pub enum TermKind {
    /// Text that is in the native syntax already, such as a name or a quoted literal.
    Verbatim(String),
    Group(Vec<Alternative>),
    /// `item?`, `item*` or `item+`
    Repeat {
        item: Box<Term>,
        operator: &'static str,
    },
    /// `item{min,max}`
    Counted {
        item: Box<Term>,
        min: usize,
        max: Option<usize>,
    },
    /// `item+ % separator`
    List {
        item: Box<Term>,
        separator: Box<Term>,
    },
    /// `(. - excluded)`
    AnyExcept(Box<Term>),
}

impl Alternative {
    /// Creates an alternative that has only `terms`.
    pub fn new(terms: Vec<Term>) -> Self {
        Self { terms, ..Self::default() }
    }
}

impl Term {
    /// Creates a term without a binding, attribute or origin.
    pub fn new(kind: TermKind) -> Self {
        Self { binding: None, attribute: None, kind, origin: None }
    }

    /// Creates a term that is printed as `text`.
    pub fn verbatim(text: impl Into<String>) -> Self {
        Self::new(TermKind::Verbatim(text.into()))
    }
}

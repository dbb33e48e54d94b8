//! Classified tokens of a grammar's source, for highlighting and navigation in an editor. The parser
//! records them even if the grammar has syntax errors.

/// The classification of a [`SemanticToken`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SemanticKind {
    /// The name in a rule declaration.
    Rule,
    /// The name in a token declaration.
    Token,
    /// A name on a precedence line. The line declares the name unless it is a token.
    Precedence,
    /// A reference to a rule, a token or a precedence name.
    Symbol,
    Mode,
    Fragment,
    /// A rule parameter, with a number that distinguishes its rule from all other rules.
    Parameter(usize),
    Binding,
    Variant,
    Keyword,
    Operator,
    Attribute,
    Literal,
    Regex,
    Comment,
    /// The path in an `include` item.
    Include,
}

impl SemanticKind {
    /// Returns the kind that represents the namespace in which names of this kind are resolved, or
    /// `None` if nothing refers to them.
    pub fn namespace(self) -> Option<Self> {
        match self {
            Self::Rule | Self::Token | Self::Precedence | Self::Symbol => Some(Self::Symbol),
            Self::Mode | Self::Fragment | Self::Parameter(_) | Self::Literal => Some(self),
            _ => None,
        }
    }
}

/// A classified token. `S` is the type of its span: a `SpanId`, or a byte range in one file.
#[derive(Clone)]
pub struct SemanticToken<S> {
    pub kind: SemanticKind,
    /// The identifier, or the value of the string.
    pub name: String,
    pub span: S,
    /// The span of the whole declaration, if this token declares `name`.
    pub item_span: Option<S>,
}

impl<S> SemanticToken<S> {
    /// Creates a token that declares nothing.
    pub fn new(kind: SemanticKind, name: &str, span: S) -> Self {
        Self { kind, name: name.into(), span, item_span: None }
    }

    /// Returns true if both tokens have the same name in the same namespace.
    pub fn is_same_symbol(&self, other: &Self) -> bool {
        self.name == other.name
            && self.kind.namespace().is_some()
            && self.kind.namespace() == other.kind.namespace()
    }
}

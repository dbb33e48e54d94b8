//! The syntax tree of a grammar. Names are not resolved yet.

use super::options::{Algorithm, Associativity};
use crate::diagnostics::SpanId;
use proc_macro2::{Group, Ident, TokenStream, TokenTree};
use quote::{format_ident, quote};
use std::fmt;

/// The name in an error node, which replaces an element with a syntax error. It is not an identifier,
/// so no grammar can declare it.
pub const ERROR_NAME: &str = "…";
/// The name of the placeholder for a type that is unknown because of an error.
pub const UNKNOWN_TYPE_NAME: &str = "__Unknown";

/// Returns the placeholder for an unknown type, with the lifetime `'src` if it `may_borrow` the input.
pub fn unknown_type(may_borrow: bool) -> TokenStream {
    let name = format_ident!("{UNKNOWN_TYPE_NAME}");
    if may_borrow { quote!(#name<'src>) } else { quote!(#name<'static>) }
}

/// A whole grammar, with the items of its included files.
#[derive(Clone)]
pub struct File {
    pub header: Header,
    /// The lexer modes other than `main`. Mode `n` is at index `n - 1`.
    pub modes: Vec<Mode>,
    pub fragments: Vec<Fragment>,
    pub layout: Option<Layout>,
    pub tokens: Vec<Token>,
    pub soft_keywords: Vec<SoftKeywords>,
    /// From the lowest precedence to the highest.
    pub precedence_lines: Vec<PrecedenceLine>,
    pub rules: Vec<Rule>,
    /// The spans of the top-level items other than rules, precedence lines and `include`.
    pub declaration_spans: Vec<SpanId>,
}

/// `mode name: base { … }`
#[derive(Clone)]
pub struct Mode {
    pub name: SpannedText,
    /// The mode whose tokens it inherits.
    pub base: Option<SpannedText>,
}

/// `fragment NAME = r"…";`
#[derive(Clone)]
pub struct Fragment {
    pub name: SpannedText,
    pub regex: SpannedText,
    /// The argument of `#[depth]`: how many times a recursive reference is expanded.
    pub max_depth: Option<usize>,
}

/// `soft NAME: "to";`, or `soft NAME except "if";`
#[derive(Clone)]
pub struct SoftKeywords {
    pub name: SpannedText,
    /// True if `keywords` are the soft keywords, false if they are those that stay reserved.
    pub is_list: bool,
    pub keywords: Vec<Term>,
}

/// `lines NEWLINE INDENT DEDENT except "(" ")";`
#[derive(Clone)]
pub struct Layout {
    /// The newline token, optionally followed by the indent and dedent tokens.
    pub names: Vec<SpannedText>,
    /// Opening and closing delimiters, alternating.
    pub brackets: Vec<Term>,
    pub is_contextual: bool,
}

/// `left "+" "-";`
#[derive(Clone)]
pub struct PrecedenceLine {
    pub associativity: Associativity,
    pub terms: Vec<Term>,
    pub allow_suspicious: bool,
    pub span: SpanId,
}

/// `pub mod name<generics>(arguments);`, with the `use` and `lexer` items.
#[derive(Clone)]
pub struct Header {
    pub attributes: Attributes,
    pub visibility: TokenStream,
    pub name: Ident,
    /// The span of `name`.
    pub span: SpanId,
    /// The lifetimes come first.
    pub generics: Vec<GenericParameter>,
    /// The name and type of each argument that all actions receive.
    pub arguments: Vec<(Ident, TokenStream)>,
    /// The `cfg` attributes and the path of each `use` item.
    pub uses: Vec<(TokenStream, TokenStream)>,
    pub external_lexer: Option<ExternalLexer>,
}

/// A generic parameter of the grammar's module.
#[derive(Clone)]
pub struct GenericParameter {
    /// The name, without the apostrophe of a lifetime.
    pub ident: Ident,
    pub kind: GenericKind,
    /// The parameter with its bounds.
    pub declaration: TokenStream,
}

/// The kind of a [`GenericParameter`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum GenericKind {
    Lifetime,
    Type,
    Const,
}

/// The arguments of `#[ast(…)]`.
#[derive(Clone, Default)]
pub struct AstOptions {
    pub derives: Vec<TokenStream>,
    pub is_owned: bool,
    pub ignores_spans: bool,
    pub has_visit_mut: bool,
    pub has_any_node: bool,
}

/// `lexer Token, Error;`
#[derive(Clone)]
pub struct ExternalLexer {
    pub token_type: TokenStream,
    pub error_type: Option<TokenStream>,
}

/// A name or the value of a string, with its span.
#[derive(Clone)]
pub struct SpannedText {
    pub text: String,
    pub span: SpanId,
}

/// The attributes of any item, alternative or element. A field without a comment holds the attribute
/// of the same name.
#[derive(Clone, Default)]
pub struct Attributes {
    /// The doc comments, as `#[doc]` attributes.
    pub docs: TokenStream,
    /// `None` is `auto`.
    pub parser: Option<Algorithm>,
    /// `#[recovery(panic)]`
    pub uses_panic_mode: bool,
    pub tree: bool,
    pub ignore_case: bool,
    pub allow_unused: bool,
    pub allow_suspicious: bool,
    /// Rust's lint attributes, which are copied to the generated items.
    pub lints: TokenStream,
    pub cfg: TokenStream,
    pub ast: Option<AstOptions>,
    pub contextual: bool,
    pub adjacent: bool,
    pub inline: bool,
    pub boxed: bool,
    /// The traits in all `#[derive(…)]` attributes.
    pub derives: Vec<TokenStream>,
    pub serde: TokenStream,
    /// The name of the first `#[boxed]`, `#[derive]` or `#[serde]`, which all need a generated type.
    pub first_type_attribute: Option<SpannedText>,
    /// Each `#[push]`, `#[switch]` and `#[pop]`, in source order.
    pub mode_changes: Vec<ModeAttribute>,
    /// The span of a `#[recover]` without an argument.
    pub bare_recover: Option<SpanId>,
    pub greedy: bool,
    /// The span of `#[lazy]`.
    pub lazy: Option<SpanId>,
    pub ordered: bool,
    /// `#[ordered(operators)]`
    pub orders_operators: bool,
    pub more: bool,
    pub longest: bool,
    /// `#[as(NAME)]`
    pub as_token: Option<SpannedText>,
    pub depth: Option<usize>,
    /// `#[mode(name)]` on a rule.
    pub mode: Option<SpannedText>,
    pub label: Option<String>,
    pub scan: Option<TokenStream>,
    pub recover: Option<TokenStream>,
    /// The name in `#[recover(|span| …)]`.
    pub recover_span: Option<Ident>,
    pub prec: Option<Term>,
    pub text: bool,
    pub scannerless: bool,
}

/// An attribute that changes the lexer mode.
#[derive(Clone)]
pub enum ModeAttribute {
    Push(SpannedText),
    Switch(SpannedText),
    Pop,
}

/// A `token` or `skip` item.
#[derive(Clone)]
pub struct Token {
    pub attributes: Attributes,
    pub is_skipped: bool,
    /// True for `token X;`, whose `definition` is an empty regex.
    pub is_bare: bool,
    /// A name. With an external lexer it may also be a literal.
    pub name: Term,
    /// The index of the mode, where `main` is 0.
    pub mode: usize,
    pub definition: TokenDefinition,
    pub definition_span: SpanId,
    /// From the keyword to the end of the definition.
    pub span: SpanId,
}

/// The right-hand side of a `token` or `skip` item.
#[derive(Clone)]
pub enum TokenDefinition {
    Literal(String),
    Regex(String),
    /// `nested(open, close)`
    Nested(String, String),
    External(ExternalToken),
}

/// A token of an external lexer: `-> TYPE = PATTERN => { VALUE }`.
#[derive(Clone)]
pub struct ExternalToken {
    pub pattern: TokenStream,
    /// The type, and the block that computes the value.
    pub payload: Option<(TokenStream, Group)>,
}

/// `pub rule name<parameters> -> Type = alternatives;`
#[derive(Clone)]
pub struct Rule {
    pub attributes: Attributes,
    /// Empty unless it is a start rule.
    pub visibility: TokenStream,
    pub name: SpannedText,
    /// From the visibility or keyword to the end of the item.
    pub span: SpanId,
    pub parameters: Vec<SpannedText>,
    pub ty: Option<TokenStream>,
    pub alternatives: Vec<Alternative>,
}

/// One alternative of a rule or a group.
#[derive(Clone)]
pub struct Alternative {
    /// The argument of `#[prec]`.
    pub prec: Option<Term>,
    pub elements: Vec<Element>,
    pub action: Option<Action>,
    /// `=> Name`
    pub variant: Option<SpannedText>,
    /// The indices of the `#[ast]` type and variant that it constructs. Lowering sets them.
    pub ast_variant: Option<(usize, usize)>,
    pub docs: TokenStream,
    pub serde: TokenStream,
    pub span: SpanId,
    /// The span of the `=` or `|` before it.
    pub separator_span: SpanId,
}

/// `=> { … }`, `=>? { … }` or `=> |span| { … }`
#[derive(Clone)]
pub struct Action {
    pub is_fallible: bool,
    /// The name that the action gives to the span of the alternative.
    pub span_binding: Option<Ident>,
    pub body: Group,
    /// The span of `body`.
    pub span: SpanId,
}

/// A term in an alternative, with its binding and attributes. The manual calls it a part.
#[derive(Clone)]
pub struct Element {
    pub binding: Option<Binding>,
    /// `_:term`
    pub is_dropped: bool,
    pub greedy: bool,
    pub lazy: bool,
    /// `@term`
    pub spanned: bool,
    pub term: Term,
}

/// The pattern before the `:` of an element.
#[derive(Clone)]
pub struct Binding {
    /// A name, optionally after `mut`, or a tuple pattern.
    pub pattern: TokenStream,
    /// The names that `pattern` binds.
    pub names: Vec<Ident>,
    pub docs: TokenStream,
    pub span: SpanId,
}

/// An EBNF expression.
#[derive(Clone)]
pub struct Term {
    pub kind: TermKind,
    pub span: SpanId,
}

/// The operator and operands of a [`Term`].
#[derive(Clone)]
pub enum TermKind {
    Literal(String),
    /// `r"…"`, an anonymous token.
    Regex(String),
    /// A rule, a token or a parameter.
    Name(String),
    /// A token that `lines` declares.
    Layout(String),
    /// `.`
    Any,
    /// `left - right`
    Difference(Box<Term>, Box<Term>),
    /// `name<arguments>`
    Call(String, Vec<Term>),
    /// `(a | b)`
    Group(Vec<Alternative>),
    /// `item?`
    Optional(Box<Term>),
    /// `item*` or `item+`, optionally with `% separator` or `%% separator`.
    Repeat {
        item: Box<Term>,
        separator: Option<Box<Term>>,
        at_least_one: bool,
        /// Whether a trailing separator is allowed (`%%`).
        trailing: bool,
    },
    /// `item{min,max}`, optionally with `% separator`.
    Counted {
        item: Box<Term>,
        separator: Option<Box<Term>>,
        bounds: Bounds,
    },
    /// `#[text] term`
    Text(Box<Term>),
}

/// The inclusive bounds of a counted repetition.
#[derive(Clone, Copy)]
pub struct Bounds {
    pub min: usize,
    /// `None` if there is no upper bound.
    pub max: Option<usize>,
}

impl File {
    /// Creates a grammar without items.
    pub fn new(header: Header) -> Self {
        Self {
            header,
            modes: Vec::new(),
            fragments: Vec::new(),
            layout: None,
            tokens: Vec::new(),
            soft_keywords: Vec::new(),
            precedence_lines: Vec::new(),
            rules: Vec::new(),
            declaration_spans: Vec::new(),
        }
    }

    /// Returns the token names that `lines` declares.
    pub fn layout_names(&self) -> &[SpannedText] {
        self.layout.as_ref().map_or(&[], |layout| &layout.names)
    }
}

impl Header {
    /// Creates the header `mod name;`.
    pub fn named(name: Ident) -> Self {
        Self {
            attributes: Attributes::default(),
            visibility: TokenStream::new(),
            name,
            span: SpanId::default(),
            generics: Vec::new(),
            arguments: Vec::new(),
            uses: Vec::new(),
            external_lexer: None,
        }
    }
}

impl GenericParameter {
    /// Returns the parameter as a generic argument: `'a`, `T` or `N`.
    pub fn to_argument(&self) -> TokenStream {
        let ident = &self.ident;
        if self.kind != GenericKind::Lifetime {
            return quote!(#ident);
        }
        let lifetime = syn::Lifetime { apostrophe: ident.span(), ident: ident.clone() };
        quote!(#lifetime)
    }
}

impl Rule {
    /// Returns true if the rule has a visibility, which makes it a start rule.
    pub fn is_start(&self) -> bool {
        !self.visibility.is_empty()
    }

    /// Returns the concatenated tokens of the rule's type, `#[recover]` expression and actions.
    pub fn rust_code(&self) -> TokenStream {
        let actions = self.alternatives.iter().filter_map(|alternative| alternative.action.as_ref());
        let head = self.ty.iter().chain(&self.attributes.recover).cloned();
        head.chain(actions.map(|action| action.body.stream())).collect()
    }

    /// Returns the term of each element of each alternative, without their subterms.
    pub fn terms(&self) -> Vec<&Term> {
        terms(&self.alternatives)
    }

    /// Returns the same terms as [`Self::terms`], mutably.
    pub fn terms_mut(&mut self) -> Vec<&mut Term> {
        terms_mut(&mut self.alternatives)
    }
}

impl Binding {
    /// Returns the bound name, or `None` for a tuple pattern.
    pub fn name(&self) -> Option<&Ident> {
        let is_tuple = self.pattern.clone().into_iter().any(|tree| matches!(tree, TokenTree::Group(_)));
        if is_tuple { None } else { self.names.first() }
    }
}

impl Alternative {
    /// Creates an alternative without attributes or an action.
    pub fn new(elements: Vec<Element>, span: SpanId) -> Self {
        Self {
            prec: None,
            elements,
            action: None,
            variant: None,
            ast_variant: None,
            docs: TokenStream::new(),
            serde: TokenStream::new(),
            span,
            separator_span: span,
        }
    }

    /// Returns, for each element, whether it is in the value that the alternative has without an
    /// action. A bare literal is only if it is the sole element.
    pub fn default_value_mask(&self) -> Vec<bool> {
        let is_single = self.elements.len() == 1;
        let is_in_value =
            |element: &Element| !element.is_dropped && (is_single || !element.is_bare_literal());
        self.elements.iter().map(is_in_value).collect()
    }
}

impl Element {
    /// Creates an error node at `span`.
    pub fn error(span: SpanId) -> Self {
        let term = Term { kind: TermKind::Name(ERROR_NAME.into()), span };
        Self { binding: None, is_dropped: false, greedy: false, lazy: false, spanned: false, term }
    }

    /// Returns true if this is an error node.
    pub fn is_error(&self) -> bool {
        matches!(&self.term.kind, TermKind::Name(name) if name == ERROR_NAME)
    }

    /// Returns true for a literal or a layout token that has neither a binding nor `@`.
    pub fn is_bare_literal(&self) -> bool {
        matches!(self.term.kind, TermKind::Literal(_) | TermKind::Layout(_))
            && self.binding.is_none()
            && !self.spanned
    }
}

impl Term {
    /// Returns the direct subterms, from left to right.
    pub fn children(&self) -> Vec<&Self> {
        match &self.kind {
            TermKind::Literal(_)
            | TermKind::Regex(_)
            | TermKind::Name(_)
            | TermKind::Layout(_)
            | TermKind::Any => Vec::new(),
            TermKind::Difference(left, right) => vec![left, right],
            TermKind::Call(_, arguments) => arguments.iter().collect(),
            TermKind::Group(alternatives) => terms(alternatives),
            TermKind::Optional(item)
            | TermKind::Text(item)
            | TermKind::Repeat { item, separator: None, .. }
            | TermKind::Counted { item, separator: None, .. } => vec![item],
            TermKind::Repeat { item, separator: Some(separator), .. }
            | TermKind::Counted { item, separator: Some(separator), .. } => vec![item, separator],
        }
    }

    /// Returns the same terms as [`Self::children`], mutably.
    pub fn children_mut(&mut self) -> Vec<&mut Self> {
        match &mut self.kind {
            TermKind::Literal(_)
            | TermKind::Regex(_)
            | TermKind::Name(_)
            | TermKind::Layout(_)
            | TermKind::Any => Vec::new(),
            TermKind::Difference(left, right) => vec![left, right],
            TermKind::Call(_, arguments) => arguments.iter_mut().collect(),
            TermKind::Group(alternatives) => terms_mut(alternatives),
            TermKind::Optional(item)
            | TermKind::Text(item)
            | TermKind::Repeat { item, separator: None, .. }
            | TermKind::Counted { item, separator: None, .. } => vec![item],
            TermKind::Repeat { item, separator: Some(separator), .. }
            | TermKind::Counted { item, separator: Some(separator), .. } => vec![item, separator],
        }
    }

    /// Returns the height of the term, which is 1 if it has no subterms.
    pub fn depth(&self) -> usize {
        1 + self.children().into_iter().map(Self::depth).max().unwrap_or(0)
    }
}

fn terms(alternatives: &[Alternative]) -> Vec<&Term> {
    alternatives.iter().flat_map(|alternative| &alternative.elements).map(|element| &element.term).collect()
}

/// Returns the term of each element of each of `alternatives`.
pub fn terms_mut(alternatives: &mut [Alternative]) -> Vec<&mut Term> {
    let elements = alternatives.iter_mut().flat_map(|alternative| &mut alternative.elements);
    elements.map(|element| &mut element.term).collect()
}

fn join_items<T: ToString>(items: &[T], separator: &str) -> String {
    items.iter().map(T::to_string).collect::<Vec<_>>().join(separator)
}

/// Formats the term in canonical syntax. Terms with equal text are equivalent, so lowering uses the
/// text as a key.
impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.kind {
            TermKind::Literal(text) => write!(f, "{text:?}"),
            TermKind::Name(name) | TermKind::Layout(name) => f.write_str(name),
            TermKind::Regex(regex) => {
                let mut hashes = String::new();
                while regex.contains(&format!("\"{hashes}")) {
                    hashes.push('#');
                }
                write!(f, "r{hashes}\"{regex}\"{hashes}")
            }
            TermKind::Text(inner) => write!(f, "#[text] {inner}"),
            TermKind::Counted { item, separator, bounds: Bounds { min, max } } => {
                match max {
                    Some(max) if max == min => write!(f, "{item}{{{min}}}")?,
                    Some(max) => write!(f, "{item}{{{min},{max}}}")?,
                    None => write!(f, "{item}{{{min},}}")?,
                }
                separator.iter().try_for_each(|separator| write!(f, " % {separator}"))
            }
            TermKind::Any => f.write_str("."),
            TermKind::Difference(left, right) if matches!(right.kind, TermKind::Difference(..)) => {
                write!(f, "{left} - ({right})")
            }
            TermKind::Difference(left, right) => write!(f, "{left} - {right}"),
            TermKind::Call(name, arguments) => write!(f, "{name}<{}>", join_items(arguments, ", ")),
            TermKind::Group(alternatives) => write!(f, "({})", join_items(alternatives, " | ")),
            TermKind::Optional(item) => write!(f, "{item}?"),
            TermKind::Repeat { item, separator, at_least_one, trailing } => {
                write!(f, "{item}{}", if *at_least_one { '+' } else { '*' })?;
                if let Some(separator) = separator {
                    write!(f, " {} {separator}", if *trailing { "%%" } else { "%" })?;
                }
                Ok(())
            }
        }
    }
}

/// Formats the elements, without bindings or the action.
impl fmt::Display for Alternative {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.elements.is_empty() {
            f.write_str("()")
        } else {
            f.write_str(&join_items(&self.elements, " "))
        }
    }
}

/// Formats the element without its binding.
impl fmt::Display for Element {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let prefixes = [
            (self.greedy, "#[greedy] "),
            (self.lazy, "#[lazy] "),
            (self.is_dropped, "_:"),
            (self.spanned, "@"),
        ];
        for (is_present, prefix) in prefixes {
            if is_present {
                f.write_str(prefix)?;
            }
        }
        write!(f, "{}", self.term)
    }
}

//! The parser's cursor over Rust token trees. It interns spans, and records a semantic token for each
//! keyword, name and string that it consumes.

use super::ast::SpannedText;
use super::rust_types::{self, TypeSyntax};
use super::{prescan, rust};
use crate::diagnostics::limits::MAX_NESTING_DEPTH;
use crate::diagnostics::semantic_token::{SemanticKind, SemanticToken};
use crate::diagnostics::{Diagnostic, Edit, Location, SourceMap, SpanId};
use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};
use quote::ToTokens;
use std::ops::Range;
use std::rc::Rc;

/// The contextual keywords that start an item, after any visibility.
pub const ITEM_KEYWORDS: [&str; 13] = [
    "rule", "token", "skip", "fragment", "left", "right", "nonassoc", "soft", "mode", "lines", "lexer",
    "include", "use",
];

/// The result of a parsing function, which stops at its first syntax error.
pub type ParseResult<T> = Result<T, Box<Diagnostic>>;

/// A cursor over the token trees of one file, macro body or group.
///
/// `at…` and `nth_…` look ahead, `eat…` consumes a token if it matches, and `expect…` fails if it does
/// not. A parameter `expected` describes the token for the message "expected …".
pub struct ParseStream<'a> {
    trees: Vec<TokenTree>,
    position: usize,
    /// The span of an error at the end of the stream.
    end_span: Span,
    /// `None` in the body of a macro.
    offsets: Option<TreeOffsets>,
    pub source_map: &'a mut SourceMap,
    /// The nesting depth of groups and operators at the cursor.
    pub depth: usize,
    /// The first error from which the parser has recovered. Later ones are dropped, since they may be
    /// its consequences.
    pub first_error: Option<Box<Diagnostic>>,
}

/// The byte ranges of a stream's token trees in their file.
struct TreeOffsets {
    file_index: usize,
    /// The text of the file after [`prescan::Prescan`] has blanked its lexical errors.
    code: Rc<str>,
    /// The range of each tree, followed by the range of an error at the end of the stream.
    ranges: Vec<Range<usize>>,
}

impl TreeOffsets {
    /// Returns the range of the tree at `index`, or the last range if `index` is past the end.
    fn get_range(&self, index: usize) -> &Range<usize> {
        &self.ranges[index.min(self.ranges.len() - 1)]
    }
}

/// A Rust string literal, with its escapes resolved.
pub struct StringLiteral {
    pub value: String,
    pub is_raw: bool,
    pub span: SpanId,
}

impl<'a> ParseStream<'a> {
    /// Creates a stream whose spans are those of the `tokens` themselves.
    pub fn new(tokens: TokenStream, source_map: &'a mut SourceMap) -> Self {
        let mut trees = Vec::new();
        // Flattens the invisible groups in which `macro_rules!` wraps its substitutions.
        let mut open_groups = vec![tokens.into_iter()];
        while let Some(innermost) = open_groups.last_mut() {
            match innermost.next() {
                Some(TokenTree::Group(group)) if group.delimiter() == Delimiter::None => {
                    open_groups.push(group.stream().into_iter());
                }
                Some(tree) => trees.push(tree),
                None => {
                    open_groups.pop();
                }
            }
        }
        let end_span = trees.last().map_or_else(Span::call_site, TokenTree::span);
        Self { trees, position: 0, end_span, offsets: None, source_map, depth: 0, first_error: None }
    }

    /// Makes the spans byte ranges of a file. The stream's tokens begin at offset `start` of its `code`.
    pub fn in_file(mut self, file_index: usize, code: Rc<str>, start: usize) -> Self {
        let (mut ranges, end) = prescan::find_tree_ranges(&code, start);
        // An error at the end points to the last token of the file, or to the closing delimiter.
        let end_range = match ranges.last() {
            Some(last) if end == code.len() => last.clone(),
            _ => end..code.len().min(end + 1),
        };
        ranges.push(end_range);
        self.offsets = Some(TreeOffsets { file_index, code, ranges });
        self
    }

    /// Returns a stream over the contents of `group`, which must be the last consumed tree.
    pub fn enter_group(&mut self, group: &Group) -> ParseStream<'_> {
        let mut contents = ParseStream::new(group.stream(), self.source_map);
        contents.end_span = group.span_close();
        contents.depth = self.depth + 1;
        let Some(offsets) = &self.offsets else { return contents };
        let group_range = offsets.get_range(self.position - 1).clone();
        let code = offsets.code.clone();
        if code[group_range.clone()].starts_with(['(', '[', '{']) {
            return contents.in_file(offsets.file_index, code, group_range.start + 1);
        }
        // The group is the `[doc = "…"]` of a doc comment, so all its tokens get the comment's range.
        contents.offsets =
            Some(TreeOffsets { file_index: offsets.file_index, code, ranges: vec![group_range] });
        contents
    }

    /// Returns the index of the next tree.
    pub fn position(&self) -> usize {
        self.position
    }

    /// Returns the tree `offset` trees after the cursor.
    pub fn nth(&self, offset: usize) -> Option<&TokenTree> {
        self.trees.get(self.position + offset)
    }

    /// Returns true if all trees are consumed.
    pub fn is_empty(&self) -> bool {
        self.nth(0).is_none()
    }

    /// Consumes the next tree, if there is one.
    pub fn bump(&mut self) {
        self.position = self.trees.len().min(self.position + 1);
    }

    /// Moves the cursor to `position`, which must not be past the end.
    pub fn seek(&mut self, position: usize) {
        self.position = position;
    }

    /// Returns the trees consumed since the position `start`.
    pub fn tokens_since(&self, start: usize) -> TokenStream {
        self.trees[start..self.position].iter().cloned().collect()
    }

    /// Interns the span of the trees consumed since the position `start`, or that of the next tree if
    /// there are none.
    pub fn span_since(&mut self, start: usize) -> SpanId {
        let last = self.position.saturating_sub(1).max(start);
        let get_span = |index: usize| self.trees.get(index).map_or(self.end_span, TokenTree::span);
        let location = match &self.offsets {
            None => Location::Tokens(get_span(start), get_span(last)),
            Some(offsets) => Location::Bytes(
                offsets.file_index,
                offsets.get_range(start).start..offsets.get_range(last).end,
            ),
        };
        self.source_map.add(location)
    }

    /// Interns the span of the last consumed tree.
    pub fn previous_span(&mut self) -> SpanId {
        self.span_since(self.position.saturating_sub(1))
    }
}

/// Errors and recovery.
impl ParseStream<'_> {
    /// Creates an error at [`Self::span_since`] `start`.
    pub fn error_since(&mut self, start: usize, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(self.span_since(start), message)
    }

    /// Creates an error at the next tree.
    pub fn error_at_cursor(&mut self, message: impl Into<String>) -> Diagnostic {
        self.error_since(self.position, message)
    }

    /// Creates the error "expected …, found …" at the next tree.
    pub fn error_expected(&mut self, expected: &str) -> Box<Diagnostic> {
        let is_doc = |tree: &TokenTree| tree.to_string().trim_start_matches(['[', ' ']).starts_with("doc");
        let found = match self.nth(0) {
            None => String::new(),
            Some(_) if self.at("#") && self.nth(1).is_some_and(is_doc) => ", found a doc comment".into(),
            Some(TokenTree::Group(group)) => format!(", found `{}`", &group.to_string()[..1]),
            Some(tree) => format!(", found `{tree}`"),
        };
        self.error_at_cursor(format!("expected {expected}{found}")).into()
    }

    /// Stores `error` in `first_error`, unless that is set.
    pub fn report(&mut self, error: impl Into<Box<Diagnostic>>) {
        self.first_error.get_or_insert_with(|| error.into());
    }

    /// Reports that the `expected` token is missing at the cursor.
    pub fn report_expected(&mut self, expected: &str) {
        let error = self.error_expected(expected);
        self.report(error);
    }

    /// Returns the value of `result`, or reports its error and returns `None`.
    pub fn recover<T>(&mut self, result: ParseResult<T>) -> Option<T> {
        result.map_err(|error| self.report(error)).ok()
    }

    /// Skips an unexpected tree, but records the semantic tokens of the names and strings in it.
    pub fn skip_unexpected(&mut self) {
        if let Some(parentheses) = self.eat_group(Delimiter::Parenthesis) {
            let mut contents = self.enter_group(&parentheses);
            while !contents.is_empty() && contents.depth <= MAX_NESTING_DEPTH {
                contents.skip_unexpected();
            }
            return;
        }
        let is_binding = self.nth_at(1, ":");
        if is_binding || self.expect_name("").is_err() && self.expect_string("").is_err() {
            self.bump();
        }
    }

    /// Skips to the next item, after an error in the item that began at the position `item_start`.
    pub fn skip_to_next_item(&mut self, item_start: usize) {
        while !self.is_empty() && !self.eat(";") && (self.position == item_start || !self.nth_at_item(0)) {
            self.skip_unexpected();
        }
    }
}

/// Lookahead.
impl ParseStream<'_> {
    /// Returns true if the trees at `offset` are the characters of `punctuation`, whatever their spacing.
    pub fn nth_at(&self, offset: usize, punctuation: &str) -> bool {
        (offset..)
            .zip(punctuation.chars())
            .all(|(index, character)| rust::is_punct(self.nth(index), character))
    }

    /// Returns true if the next trees are the characters of `punctuation`.
    pub fn at(&self, punctuation: &str) -> bool {
        self.nth_at(0, punctuation)
    }

    /// Returns the tree at `offset` if it is an identifier.
    pub fn nth_ident(&self, offset: usize) -> Option<&Ident> {
        if let Some(TokenTree::Ident(ident)) = self.nth(offset) { Some(ident) } else { None }
    }

    /// Returns true if the tree at `offset` is a group with `delimiter`.
    pub fn nth_at_group(&self, offset: usize, delimiter: Delimiter) -> bool {
        matches!(self.nth(offset), Some(TokenTree::Group(group)) if group.delimiter() == delimiter)
    }

    fn nth_at_any_keyword(&self, offset: usize, keywords: &[&str]) -> bool {
        self.nth_ident(offset).is_some_and(|ident| keywords.iter().any(|keyword| ident == keyword))
    }

    /// Returns true if the next tree is the identifier `keyword`.
    pub fn at_keyword(&self, keyword: &str) -> bool {
        self.nth_at_any_keyword(0, &[keyword])
    }

    /// Returns true if the next tree is one of [`ITEM_KEYWORDS`].
    pub fn at_item_keyword(&self) -> bool {
        self.nth_at_any_keyword(0, &ITEM_KEYWORDS)
    }

    /// Returns true if the next tree is a Rust literal.
    pub fn at_literal(&self) -> bool {
        matches!(self.nth(0), Some(TokenTree::Literal(_)))
    }

    /// Returns true if an item certainly starts at `offset`. The keywords are contextual, so this also
    /// tests the tokens after the keyword.
    pub fn nth_at_item(&self, mut offset: usize) -> bool {
        while self.nth_at(offset, "#") {
            offset += 2;
        }
        if self.nth_at_any_keyword(offset, &["pub"]) {
            offset += 1 + usize::from(matches!(self.nth(offset + 1), Some(TokenTree::Group(_))));
        }
        if self.nth_at_any_keyword(offset, &["use"]) {
            return self.nth_ident(offset + 1).is_some() && self.nth_at(offset + 2, "::");
        }
        self.nth_at_any_keyword(offset, &["rule", "token", "skip", "fragment"])
            && self.nth_at_rule_head(offset + 1)
    }

    /// Returns true if the trees at `offset` are a name and optional `<parameters>`, before `->` or `=`.
    pub fn nth_at_rule_head(&self, mut offset: usize) -> bool {
        if self.nth_ident(offset).is_none() {
            return false;
        }
        offset += 1;
        if self.nth_at(offset, "<") {
            let is_in_list = |&index: &usize| self.nth_ident(index).is_some() || self.nth_at(index, ",");
            offset += 2 + (offset + 1..).take_while(is_in_list).count();
        }
        self.nth_at(offset, "->") || self.nth_at(offset, "=") && !self.nth_at(offset, "=>")
    }

    /// Returns true if `offset` is at a `;`, at the start of another item, or past the end.
    pub fn nth_at_item_end(&self, offset: usize) -> bool {
        self.nth(offset).is_none() || self.nth_at(offset, ";") || self.nth_at_item(offset)
    }
}

/// Tokens of the grammar language.
impl ParseStream<'_> {
    /// Records a semantic token for the last consumed tree, and returns its span.
    fn record_token(&mut self, kind: SemanticKind, name: &str) -> SpanId {
        let span = self.previous_span();
        self.source_map.semantic_tokens.push(SemanticToken::new(kind, name, span));
        span
    }

    /// Changes the kind of the last semantic token.
    pub fn reclassify_previous(&mut self, kind: SemanticKind) {
        if let Some(token) = self.source_map.semantic_tokens.last_mut() {
            token.kind = kind;
        }
    }

    /// Makes the last semantic token a declaration of `kind`, if it is a name and not a literal.
    pub fn declare_previous(&mut self, kind: SemanticKind) {
        if let Some(token) = self.source_map.semantic_tokens.last_mut()
            && token.kind == SemanticKind::Symbol
        {
            token.kind = kind;
            token.item_span = Some(token.span);
        }
    }

    /// Consumes `punctuation` if it is next.
    pub fn eat(&mut self, punctuation: &str) -> bool {
        let is_next = self.at(punctuation);
        if is_next {
            self.position += punctuation.len();
        }
        is_next
    }

    /// Consumes `operator` if it is next, and records its semantic token.
    pub fn eat_operator(&mut self, operator: &str) -> bool {
        let start = self.position;
        let is_next = self.eat(operator);
        if is_next {
            let span = self.span_since(start);
            self.source_map.semantic_tokens.push(SemanticToken::new(SemanticKind::Operator, operator, span));
        }
        is_next
    }

    /// Consumes `keyword` if it is next, and records its semantic token.
    pub fn eat_keyword(&mut self, keyword: &str) -> bool {
        let is_next = self.at_keyword(keyword);
        if is_next {
            self.bump();
            self.record_token(SemanticKind::Keyword, keyword);
        }
        is_next
    }

    /// Consumes and returns the next tree if it is a group with `delimiter`.
    pub fn eat_group(&mut self, delimiter: Delimiter) -> Option<Group> {
        let group = match self.nth(0) {
            Some(TokenTree::Group(group)) if group.delimiter() == delimiter => group.clone(),
            _ => return None,
        };
        self.bump();
        Some(group)
    }

    /// Consumes a group with `delimiter`.
    pub fn expect_group(&mut self, delimiter: Delimiter, expected: &str) -> ParseResult<Group> {
        self.eat_group(delimiter).ok_or_else(|| self.error_expected(expected))
    }

    /// Consumes `punctuation`.
    pub fn expect(&mut self, punctuation: &str) -> ParseResult<()> {
        if self.eat(punctuation) { Ok(()) } else { Err(self.error_expected(&format!("`{punctuation}`"))) }
    }

    /// Fails unless all trees are consumed.
    pub fn expect_end(&mut self) -> ParseResult<()> {
        if self.is_empty() { Ok(()) } else { Err(self.error_expected("nothing more")) }
    }

    /// Consumes the `;` of an item other than a rule. If an item keyword is next, it reports the
    /// missing `;` and succeeds, so that the next item is still parsed.
    pub fn expect_item_end(&mut self) -> ParseResult<()> {
        if self.at_item_keyword() {
            self.report_expected("`;`");
            return Ok(());
        }
        self.expect(";")
    }

    /// Consumes an identifier that does not start an item. It records no semantic token.
    pub fn expect_ident(&mut self, expected: &str) -> ParseResult<Ident> {
        let ident = match self.nth_ident(0) {
            Some(ident) if !self.nth_at_item(0) => ident.clone(),
            _ => return Err(self.error_expected(expected)),
        };
        self.bump();
        Ok(ident)
    }

    /// Consumes a reference to a rule or token. The result has no `r#` prefix.
    pub fn expect_name(&mut self, expected: &str) -> ParseResult<SpannedText> {
        self.expect_name_of(SemanticKind::Symbol, expected)
    }

    /// Consumes a name, and records it as a semantic token of `kind`.
    pub fn expect_name_of(&mut self, kind: SemanticKind, expected: &str) -> ParseResult<SpannedText> {
        let ident = self.expect_ident(expected)?.to_string();
        let text = ident.trim_start_matches("r#");
        Ok(SpannedText { text: text.into(), span: self.record_token(kind, text) })
    }

    /// Consumes a name, and records it as a declaration of `kind`.
    pub fn expect_declared_name(&mut self, kind: SemanticKind, expected: &str) -> ParseResult<SpannedText> {
        let name = self.expect_name(expected)?;
        self.declare_previous(kind);
        Ok(name)
    }

    /// Consumes a plain or raw string literal without a suffix.
    pub fn expect_string(&mut self, expected: &str) -> ParseResult<StringLiteral> {
        let Some(TokenTree::Literal(literal)) = self.nth(0).cloned() else {
            return Err(self.error_expected(expected));
        };
        let span = self.span_since(self.position);
        let is_raw = literal.to_string().starts_with('r');
        let error = match syn::Lit::new(literal) {
            syn::Lit::Str(string) if string.suffix().is_empty() => {
                let value = string.value();
                self.bump();
                self.record_token(if is_raw { SemanticKind::Regex } else { SemanticKind::Literal }, &value);
                return Ok(StringLiteral { value, is_raw, span });
            }
            syn::Lit::Str(string) => Diagnostic::error(span, "a literal cannot have a suffix")
                .help(format!("put a space before `{}`", string.suffix())),
            syn::Lit::Char(character) => {
                let replacement = format!("{:?}", character.value().to_string());
                Diagnostic::error(span, "a literal is written in double quotes")
                    .fix(format!("write `{replacement}`"), [Edit::Replace(span, replacement)])
            }
            _ => return Err(self.error_expected(expected)),
        };
        Err(error.into())
    }
}

/// Embedded Rust. The returned tokens have passed through [`rust::adjust_super_paths`].
impl ParseStream<'_> {
    /// Consumes an opaque Rust block.
    pub fn expect_block(&mut self, expected: &str) -> ParseResult<Group> {
        let block = self.expect_group(Delimiter::Brace, expected)?;
        Ok(rust::adjust_super_paths_in_group(&block))
    }

    /// Consumes at least one opaque Rust token, up to any of `terminators` or the end of the item.
    pub fn expect_rust_tokens(&mut self, expected: &str, terminators: &[&str]) -> ParseResult<TokenStream> {
        let start = self.position;
        while !self.nth_at_item_end(0) && !terminators.iter().any(|terminator| self.at(terminator)) {
            self.bump();
        }
        if start == self.position {
            return Err(self.error_expected(expected));
        }
        Ok(rust::adjust_super_paths(self.tokens_since(start)))
    }

    /// Parses a type or a generic parameter with syn. Returns the syntax node, whose paths are not
    /// adjusted. After an error the cursor is where syn stopped.
    pub fn parse_with_syn<T: TypeSyntax>(&mut self, expected: &str) -> ParseResult<T> {
        let start = self.position;
        // No type contains `=>`, and stopping there keeps the actions away from syn.
        let length =
            (0..).take_while(|&offset| !self.nth_at_item_end(offset) && !self.nth_at(offset, "=>")).count();
        let (result, consumed_count) = rust_types::parse_prefix(&self.trees[start..start + length]);
        self.position += consumed_count;
        result.map_err(|error| {
            if consumed_count == 0 {
                return self.error_expected(expected);
            }
            self.error_since(start, format!("this is not valid Rust: {error}")).into()
        })
    }

    /// Parses a Rust type.
    pub fn parse_type(&mut self, expected: &str) -> ParseResult<TokenStream> {
        let start = self.position;
        self.parse_with_syn::<syn::Type>(expected)?;
        Ok(rust::adjust_super_paths(self.tokens_since(start)))
    }

    /// Parses the type of the value of a rule or token, in which an elided lifetime is `'src`.
    pub fn parse_value_type(&mut self) -> ParseResult<TokenStream> {
        let mut ty = self.parse_with_syn("a type")?;
        rust_types::fill_elided_lifetimes(&mut ty);
        Ok(rust::adjust_super_paths(ty.into_token_stream()))
    }
}

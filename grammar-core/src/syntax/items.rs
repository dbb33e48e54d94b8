//! The entry point of the parser: the items of a grammar, and of the files that it includes.

use super::ast::{ExternalLexer, File, Header, Mode, PrecedenceLine, Rule, Term, TermKind};
use super::attributes::{self, PendingAttributes, Target};
use super::files::{self, FileLoader, IncludeResolver};
use super::options::Associativity;
use super::stream::{ITEM_KEYWORDS, ParseResult, ParseStream};
use super::{header, rules, tokens};
use crate::diagnostics::semantic_token::SemanticKind;
use crate::diagnostics::{Diagnostic, SourceMap};
use proc_macro2::{Delimiter, TokenStream};

/// Parses `macro_body`, or without one the only file in `source_map`. `load_file` reads included files.
///
/// The parser recovers from syntax errors, and adds them to `diagnostics`. Returns `None` if the header
/// is missing; the semantic tokens are recorded even then. Unless it `requires_header`, a file without
/// `mod` has a default header, and starts at its first rule if none is `pub`.
pub fn parse_grammar(
    macro_body: Option<TokenStream>,
    requires_header: bool,
    load_file: FileLoader<'_>,
    source_map: &mut SourceMap,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<File> {
    let includes = IncludeResolver::new(load_file, macro_body.is_some());
    let mut lexical_error = None;
    let mut stream = match macro_body {
        Some(tokens) => ParseStream::new(tokens, source_map),
        None => {
            let lexed = files::lex_last_file(source_map, None);
            lexical_error = lexed.first_error;
            ParseStream::new(lexed.tokens, source_map).in_file(lexed.file_index, lexed.code, 0)
        }
    };
    let has_default_header = !requires_header && !contains_header(&stream);
    let header = if has_default_header {
        Some(Header { span: stream.span_since(0), ..Header::named(quote::format_ident!("grammar")) })
    } else {
        header::parse_header(&mut stream, diagnostics).map_err(|error| diagnostics.push(*error)).ok()
    };
    let has_header = header.is_some();
    let header_diagnostic_count = diagnostics.len();
    let file = File::new(header.unwrap_or_else(|| Header::named(quote::format_ident!("missing_header"))));
    let mut parser = ItemParser { file, includes, diagnostics };
    parser.parse_items(&mut stream, 0);
    let mut file = parser.file;
    // The errors after a missing header or a lexical error are probably its consequences.
    if !has_header {
        diagnostics.truncate(header_diagnostic_count);
    }
    if let Some(error) = lexical_error {
        *diagnostics = vec![error];
    }
    if has_default_header
        && !file.rules.iter().any(Rule::is_start)
        && let Some(first) = file.rules.iter_mut().find(|rule| rule.parameters.is_empty())
    {
        first.visibility = quote::quote!(pub);
    }
    resolve_layout_tokens(&mut file);
    has_header.then_some(file)
}

/// Returns true if the keyword `mod` occurs before the first `=`, which no header can follow.
fn contains_header(stream: &ParseStream<'_>) -> bool {
    let mut offsets = (0..).take_while(|&offset| stream.nth(offset).is_some() && !stream.nth_at(offset, "="));
    offsets.any(|offset| stream.nth_ident(offset).is_some_and(|ident| ident == "mod"))
}

/// Turns each name that `lines` declares into a `TermKind::Layout`, unless a parameter shadows it.
fn resolve_layout_tokens(file: &mut File) {
    let Some(layout) = &file.layout else { return };
    for rule in &mut file.rules {
        let mut names: Vec<&str> = layout.names.iter().map(|name| name.text.as_str()).collect();
        names.retain(|name| rule.parameters.iter().all(|parameter| parameter.text != *name));
        let mut worklist: Vec<&mut Term> = rule.terms_mut();
        while let Some(term) = worklist.pop() {
            match &term.kind {
                TermKind::Name(name) if names.contains(&name.as_str()) => {
                    term.kind = TermKind::Layout(name.clone())
                }
                _ => worklist.extend(term.children_mut()),
            }
        }
    }
}

/// Adds the items of one or more streams to `file`. A parameter `mode` is the index of the enclosing
/// lexer mode.
struct ItemParser<'a> {
    file: File,
    includes: IncludeResolver<'a>,
    diagnostics: &'a mut Vec<Diagnostic>,
}

impl ItemParser<'_> {
    /// Parses all items of `stream`. Reports at most one syntax error for each, besides those in its
    /// attributes.
    fn parse_items(&mut self, stream: &mut ParseStream<'_>, mode: usize) {
        while !stream.is_empty() {
            let start = stream.position();
            let earlier_count = self.count_non_declarations(stream);
            let pending =
                attributes::parse_item_attributes(stream, &mut self.file.header.attributes, self.diagnostics);
            let keyword_position = stream.position();
            let first_token_index = stream.source_map.semantic_tokens.len();
            // Inner attributes need no item after them.
            let is_trailing_inner_attribute = stream.is_empty()
                && stream.tokens_since(start).to_string().replace(' ', "").starts_with("#!");
            let result = if is_trailing_inner_attribute {
                pending.check_target(&[]).map(drop)
            } else {
                self.parse_item(stream, pending, mode)
            };
            if stream.depth == 0 && self.count_non_declarations(stream) == earlier_count {
                self.file.declaration_spans.push(stream.span_since(start));
            }
            if stream.recover(result).is_none() {
                stream.skip_to_next_item(start);
            }
            if let Some(error) = stream.first_error.take() {
                self.diagnostics.push(*error);
            }
            // Extends `item_span` from each declared name to the whole item.
            let item_span = stream.span_since(keyword_position);
            for token in &mut stream.source_map.semantic_tokens[first_token_index..] {
                if token.item_span == Some(token.span) && !matches!(token.kind, SemanticKind::Parameter(_)) {
                    token.item_span = Some(item_span);
                }
            }
        }
    }

    /// Counts the rules, precedence lines and files so far: the items that `declaration_spans` omits.
    fn count_non_declarations(&self, stream: &ParseStream<'_>) -> usize {
        self.file.rules.len() + self.file.precedence_lines.len() + stream.source_map.files.len()
    }

    /// Parses one item after its attributes.
    fn parse_item(
        &mut self,
        stream: &mut ParseStream<'_>,
        pending: PendingAttributes,
        mode: usize,
    ) -> ParseResult<()> {
        let start = stream.position();
        let is_skipped = stream.eat_keyword("skip");
        if is_skipped || stream.eat_keyword("token") {
            let is_external = self.file.header.external_lexer.is_some();
            let attributes = stream.recover(pending.check_target(&[Target::Token])).unwrap_or_default();
            self.file.tokens.push(tokens::parse_token(stream, attributes, is_skipped, is_external, mode)?);
            return stream.expect_item_end();
        }
        if stream.eat_keyword("include") {
            pending.check_target(&[])?;
            return self.parse_include(stream, mode);
        }
        let is_in_mode = stream.depth > 0;
        if is_in_mode && !stream.at_keyword("fragment") {
            return Err(stream.error_expected("`token` or `skip` in a mode"));
        }
        let visibility = header::parse_visibility(stream);
        let is_token_name =
            stream.nth_ident(0).is_some_and(|name| !name.to_string().contains(char::is_lowercase));
        let is_rule_without_keyword =
            !stream.at_item_keyword() && !is_token_name && stream.nth_at_rule_head(0);
        if is_rule_without_keyword {
            stream.report_expected("`rule`");
        }
        if is_rule_without_keyword || stream.eat_keyword("rule") {
            let attributes =
                pending.check_target(&[Target::Rule]).map_err(|error| self.diagnostics.push(*error));
            let rule = rules::parse_rule(stream, attributes.unwrap_or_default(), visibility)?;
            self.file.rules.push(Rule { span: stream.span_since(start), ..rule });
            return Ok(());
        }
        if stream.at_keyword("mod") && stream.nth_ident(1).is_some() {
            return Err(stream
                .error_at_cursor("a grammar has one header, and an included file has none")
                .into());
        }
        if !visibility.is_empty() {
            return Err(stream.error_expected("`rule`"));
        }
        if stream.eat_keyword("mode") {
            pending.check_target(&[])?;
            return self.parse_mode(stream);
        }
        self.parse_declaration(stream, pending)?;
        stream.expect_item_end()
    }

    /// Parses a precedence line, or a `fragment`, `use`, `lines`, `soft` or `lexer` item, without its `;`.
    fn parse_declaration(
        &mut self,
        stream: &mut ParseStream<'_>,
        pending: PendingAttributes,
    ) -> ParseResult<()> {
        let start = stream.position();
        let file = &mut self.file;
        let associativities = [Associativity::Left, Associativity::Right, Associativity::None];
        if let Some(associativity) =
            associativities.into_iter().find(|kind| stream.eat_keyword(kind.keyword()))
        {
            let allow_suspicious = pending.check_target(&[Target::Precedence])?.allow_suspicious;
            let terms = tokens::parse_symbol_list(stream, Some(SemanticKind::Precedence))?;
            let span = stream.span_since(start);
            file.precedence_lines.push(PrecedenceLine { associativity, terms, allow_suspicious, span });
            return Ok(());
        }
        if stream.eat_keyword("fragment") {
            let max_depth = pending.check_target(&[Target::Fragment])?.depth;
            file.fragments.push(tokens::parse_fragment(stream, max_depth)?);
            return Ok(());
        }
        if stream.eat_keyword("use") {
            let cfg = pending.check_target(&[Target::Use])?.cfg;
            file.header.uses.push((cfg, stream.expect_rust_tokens("a path", &[])?));
            return Ok(());
        }
        if stream.eat_keyword("lines") {
            let is_contextual = pending.check_target(&[Target::Layout])?.contextual;
            if file.layout.replace(tokens::parse_layout(stream, is_contextual)?).is_some() {
                return Err(stream.error_since(start, "`lines` is declared twice").into());
            }
            return Ok(());
        }
        pending.check_target(&[])?;
        if stream.eat_keyword("soft") {
            file.soft_keywords.push(tokens::parse_soft_keywords(stream)?);
            return Ok(());
        }
        if stream.eat_keyword("lexer") {
            let token_type = stream.parse_type("the type of the tokens")?;
            let error_type =
                if stream.eat(",") { Some(stream.parse_type("the type of the errors")?) } else { None };
            if file.header.external_lexer.is_some() || !file.tokens.is_empty() {
                return Err(stream
                    .error_since(start, "`lexer` must be declared once, before all tokens")
                    .into());
            }
            file.header.external_lexer = Some(ExternalLexer { token_type, error_type });
            return Ok(());
        }
        let [others @ .., last] = ITEM_KEYWORDS;
        Err(stream.error_expected(&format!("`{}` or `{last}`", others.join("`, `"))))
    }

    /// Parses an `include` item after its keyword, and the items of the included file.
    fn parse_include(&mut self, stream: &mut ParseStream<'_>, mode: usize) -> ParseResult<()> {
        let path = stream.expect_string("the path of a file, in quotes")?;
        stream.reclassify_previous(SemanticKind::Include);
        if let Some(lexed) = self.includes.load(&path.value, path.span, stream.source_map)? {
            let depth = stream.depth;
            let earlier_count = self.diagnostics.len();
            let mut included =
                ParseStream::new(lexed.tokens, stream.source_map).in_file(lexed.file_index, lexed.code, 0);
            included.depth = depth;
            self.includes.open_files.push(lexed.file_index);
            self.parse_items(&mut included, mode);
            self.includes.open_files.pop();
            if let Some(error) = lexed.first_error {
                self.diagnostics.splice(earlier_count.., [error]);
            }
        }
        stream.expect_item_end()
    }

    /// Parses a `mode` item after its keyword.
    fn parse_mode(&mut self, stream: &mut ParseStream<'_>) -> ParseResult<()> {
        let name = stream.expect_declared_name(SemanticKind::Mode, "the name of the mode")?;
        let base = if stream.eat(":") {
            Some(stream.expect_name_of(SemanticKind::Mode, "the name of a mode")?)
        } else {
            None
        };
        let braces = stream.expect_group(Delimiter::Brace, "`{`")?;
        let mut mode = 0;
        if name.text != "main" {
            self.file.modes.push(Mode { name, base });
            mode = self.file.modes.len();
        } else if let Some(base) = base {
            self.diagnostics.push(Diagnostic::error(base.span, "`main` cannot inherit from another mode"));
        }
        self.parse_items(&mut stream.enter_group(&braces), mode);
        stream.eat(";");
        Ok(())
    }
}

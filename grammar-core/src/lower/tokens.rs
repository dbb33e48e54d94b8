//! Lowers the token declarations, and declares the literals that occur only in rules.

use super::{Lowering, create_duplicate_error};
use crate::diagnostics::limits::MAX_DIAGNOSTICS;
use crate::diagnostics::{Diagnostic, Edit, SpanId};
use crate::grammar::{MatchExtension, Matcher, ModeChange, Pattern, Symbol, Token, TokenId};
use crate::syntax::ast::{self, ModeAttribute, Term, TermKind, TokenDefinition};
use std::collections::BTreeSet;

/// The regex of the end-of-input token.
const END_REGEX: &str = r"\z";
/// The description of the end-of-input token in syntax errors.
const END_LABEL: &str = "end of input";
/// Names that other tools predefine for the end of the input or for layout.
const FOREIGN_BUILTIN_NAMES: [&str; 8] =
    ["EOF", "EOI", "EOL", "END_OF_FILE", "END_OF_INPUT", "NEWLINE", "INDENT", "DEDENT"];

impl Lowering<'_> {
    /// Declares all tokens with their patterns and precedence. They are numbered in this order: declared
    /// tokens, layout tokens, implicit literals and undefined names, aliases, skipped tokens.
    pub(super) fn lower_tokens(&mut self, rules: &[ast::Rule]) {
        let file = self.file;
        self.declare_modes();
        let terms: Vec<&Term> = rules.iter().flat_map(ast::Rule::terms).collect();
        let referenced_names = collect_referenced_names(&terms);
        // An item with `#[as]` declares no token, but adds a pattern to another.
        let declarations = || file.tokens.iter().filter(|token| token.attributes.as_token.is_none());
        for declaration in declarations().filter(|token| !token.is_skipped) {
            self.declare_token(declaration, &referenced_names);
        }
        for declaration in &file.tokens {
            if let Some(target) = &declaration.attributes.as_token {
                self.lower_additional_pattern(declaration, target);
            }
        }
        self.declare_layout_tokens();
        let rule_names = rules.iter().map(|rule| rule.name.text.clone());
        let defined_names: BTreeSet<String> =
            rule_names.chain(declarations().map(|token| token.name.to_string())).collect();
        for term in terms {
            self.declare_implicit_tokens(term, &defined_names);
        }
        self.grammar.bnf.token_count = self.grammar.tokens.len();
        self.lower_soft_keywords();
        self.lower_token_sets(rules);
        // The token sets may have added aliases.
        self.grammar.bnf.token_count = self.grammar.tokens.len();
        for declaration in declarations().filter(|token| token.is_skipped) {
            self.declare_token(declaration, &referenced_names);
        }
        // Of two regexes that match the same text, the first declared wins, whether it is skipped or not.
        self.grammar.patterns.sort_by_key(|pattern| pattern.span);
        self.collect_scan_functions();
        self.inherit_patterns();
        self.define_layout();
        self.fragments.report_unused(file, self.diagnostics);
        // With a lexer, a token that only regexes use still competes with the others, so it keeps its warning.
        for token in self.grammar.tokens.iter_mut().filter(|_| file.header.attributes.scannerless) {
            token.allow_unused |= token.name.as_ref().is_some_and(|name| self.fragments.is_used(name));
        }
        self.lower_precedence_lines();
    }

    /// Fills `Code::scan_functions`. The patterns must be in their final order.
    fn collect_scan_functions(&mut self) {
        for declaration in &self.file.tokens {
            if let Some(path) = &declaration.attributes.scan
                && let Some(index) = self
                    .grammar
                    .patterns
                    .iter()
                    .position(|pattern| pattern.span == declaration.definition_span)
            {
                self.code.scan_functions.insert(index, path.clone());
            }
        }
    }

    /// Returns the token with the key `name` in the symbol table.
    fn find_token(&self, name: &str) -> Option<TokenId> {
        self.symbols.get(name)?.token()
    }

    /// Returns the token with the key `name` in the symbol table, unless it is skipped.
    pub(super) fn find_unskipped_token(&self, name: &str) -> Option<TokenId> {
        self.find_token(name).filter(|&token| !self.grammar.is_skipped(token))
    }

    /// Creates the token of `declaration`, or extends one from another mode. `referenced_names` are the
    /// names that occur in rules.
    fn declare_token(&mut self, declaration: &ast::Token, referenced_names: &BTreeSet<&str>) {
        let name = declaration.name.to_string();
        let span = declaration.name.span;
        let literal = get_fixed_text(declaration);
        let existing = self
            .find_token(&name)
            .or_else(|| self.find_token_to_merge(declaration, literal?, referenced_names));
        let token = match existing {
            Some(token) if self.can_redeclare(token, declaration) => token,
            Some(token) => {
                self.diagnostics.push(create_duplicate_error(&name, span, self.grammar[token].span));
                return;
            }
            None => self.grammar.add_token(Token {
                name: matches!(declaration.name.kind, TermKind::Name(_)).then(|| name.clone()),
                literal: literal.map(String::from),
                span,
                ..Token::default()
            }),
        };
        self.symbols.insert(name, Symbol::Token(token));
        self.apply_declaration(token, declaration, literal);
    }

    /// Returns the token of another mode that has the same `literal` as `declaration`, if the rules refer
    /// to neither by name. The literal then denotes that text in every mode.
    fn find_token_to_merge(
        &self,
        declaration: &ast::Token,
        literal: &str,
        referenced_names: &BTreeSet<&str>,
    ) -> Option<TokenId> {
        if declaration.attributes.adjacent || referenced_names.contains(declaration.name.to_string().as_str())
        {
            return None;
        }
        let token = self.find_token(&format!("{literal:?}"))?;
        let is_referenced =
            self.grammar[token].name.as_deref().is_some_and(|name| referenced_names.contains(name));
        (!is_referenced && self.can_redeclare(token, declaration)).then_some(token)
    }

    /// Returns true if `declaration` may add a pattern to `token`, which can be declared once in each
    /// mode, and must be skipped in all or in none.
    fn can_redeclare(&self, token: TokenId, declaration: &ast::Token) -> bool {
        // The skipped tokens are declared last, so the opposite mismatch cannot occur.
        if declaration.is_skipped && !self.grammar.is_skipped(token) {
            return false;
        }
        let mut patterns = self.grammar.patterns.iter().filter(|pattern| pattern.token == token).peekable();
        patterns.peek().is_some() && patterns.all(|pattern| pattern.mode != declaration.mode)
    }

    /// Lowers a `declaration` that has `#[as(target)]`.
    fn lower_additional_pattern(&mut self, declaration: &ast::Token, target: &ast::SpannedText) {
        if declaration.is_skipped {
            self.diagnostics.push(Diagnostic::error(target.span, "a skip cannot count as a token"));
        } else if let Some(token) = self.find_token(&target.text) {
            self.apply_declaration(token, declaration, None);
        } else {
            let error = Diagnostic::error(target.span, format!("there is no token `{}`", target.text))
                .help(format!("`token {};` declares one that has no pattern of its own", target.text));
            self.diagnostics.push(error);
        }
    }

    /// Adds the attributes and the definition of `declaration` to the token `id`. `literal` is the fixed
    /// text of this declaration; the token keeps its own only if they are equal.
    fn apply_declaration(&mut self, id: TokenId, declaration: &ast::Token, literal: Option<&str>) {
        let module = &self.file.header.attributes;
        let attributes = &declaration.attributes;
        let token = &mut self.grammar.tokens[id.0];
        token.label = attributes.label.clone().or(token.label.take());
        token.allow_unused |= attributes.more || attributes.allow_unused || module.allow_unused;
        token.allow_suspicious |= attributes.allow_suspicious || module.allow_suspicious;
        token.is_adjacent |= attributes.adjacent;
        token.is_contextual |=
            attributes.contextual || attributes.adjacent || module.contextual && !declaration.is_skipped;
        if declaration.is_skipped && token.is_contextual {
            let message =
                "a skip is matched in every context, so it cannot be `#[contextual]` or `#[adjacent]`";
            self.diagnostics.push(Diagnostic::error(declaration.name.span, message));
        }
        if token.literal.as_deref() != literal {
            token.literal = None;
        }
        if let Some(text) = literal
            && !declaration.is_skipped
            && !attributes.adjacent
        {
            // If several modes declare a literal, a rule that writes it refers to the token of `main`.
            let symbol = self.symbols.entry(format!("{text:?}")).or_insert(Symbol::Token(id));
            if declaration.mode == 0 {
                *symbol = Symbol::Token(id);
            }
        }
        self.lower_definition(id, declaration);
    }

    /// Adds the pattern of `declaration` to `token`, or with an external lexer its Rust pattern.
    fn lower_definition(&mut self, token: TokenId, declaration: &ast::Token) {
        let attributes = &declaration.attributes;
        let span = declaration.definition_span;
        let is_plain =
            matches!(declaration.definition, TokenDefinition::Literal(_) | TokenDefinition::Regex(_));
        if attributes.more && (attributes.scan.is_some() || !is_plain) {
            self.diagnostics.push(Diagnostic::error(span, "`#[more]` needs a plain literal or regex"));
        }
        if declaration.is_bare {
            return;
        }
        let mut extension = if attributes.scan.is_some() {
            MatchExtension::Scan
        } else if attributes.more {
            MatchExtension::More
        } else {
            MatchExtension::None
        };
        let matcher = match &declaration.definition {
            TokenDefinition::Regex(regex) if regex == END_REGEX => {
                return self.lower_end_token(token, declaration);
            }
            TokenDefinition::Literal(text) => {
                if looks_like_regex(text) && !self.grammar[token].allow_suspicious {
                    let error = Diagnostic::error(
                        span,
                        "this plain string is literal text, but it looks like a regex",
                    )
                    .help(format!("a regex is a raw string: r\"{text}\""))
                    .fix(
                        "to match this very text, write `#[allow(suspicious)]` on the token",
                        [Edit::InsertBefore(declaration.span, "#[allow(suspicious)] ".into())],
                    );
                    self.diagnostics.push(Diagnostic { is_lint: true, ..error });
                }
                Matcher::Literal(text.clone())
            }
            TokenDefinition::Regex(regex) => {
                let Some(regex) = self.fragments.expand_references(regex, span, self.diagnostics) else {
                    return;
                };
                Matcher::Regex(regex)
            }
            TokenDefinition::Nested(open, close) => {
                if close.is_empty() || open == close || attributes.scan.is_some() {
                    self.diagnostics.push(Diagnostic::error(
                        span,
                        "`nested` needs two different delimiters, and no `#[scan]`",
                    ));
                }
                extension = MatchExtension::Nested { open: open.clone(), close: close.clone() };
                Matcher::Literal(open.clone())
            }
            TokenDefinition::External(external) => {
                self.check_external_token(token, declaration);
                self.code.external_tokens.push((token, external.clone()));
                return;
            }
        };
        let is_literal = matches!(declaration.definition, TokenDefinition::Literal(_));
        let mut preceding_mode_changes = self.lower_mode_changes(declaration);
        let mode_change = preceding_mode_changes.pop().unwrap_or(ModeChange::Stay);
        self.grammar.patterns.push(Pattern {
            token,
            mode: declaration.mode,
            matcher,
            ignore_case: attributes.ignore_case || is_literal && self.file.header.attributes.ignore_case,
            is_longest: attributes.longest,
            extension,
            preceding_mode_changes,
            mode_change,
            inheritance_depth: 0,
            span,
            item_span: Some(declaration.span),
        });
    }

    /// Makes `token` the end-of-input token. It has no pattern, and belongs to every mode.
    fn lower_end_token(&mut self, token: TokenId, declaration: &ast::Token) {
        let attributes = &declaration.attributes;
        let span = declaration.definition_span;
        let has_lexer_attribute = attributes.as_token.is_some()
            || attributes.scan.is_some()
            || attributes.more
            || attributes.adjacent
            || !attributes.mode_changes.is_empty();
        if declaration.is_skipped || has_lexer_attribute || declaration.mode > 0 {
            let error = Diagnostic::error(
                span,
                r"a regex that is only `\z` must define a plain token outside any mode",
            )
            .help(r#"write `token EOF = r"\z";`"#);
            self.diagnostics.push(error);
        } else if let Some(first) = self.grammar.end_token.replace(token) {
            let error = Diagnostic::error(span, "a grammar has only one end-of-input token")
                .related(self.grammar[first].span, "the first is declared here");
            self.diagnostics.push(error);
        }
        self.grammar.tokens[token.0].label.get_or_insert_with(|| END_LABEL.into());
    }

    /// Reports the first feature of `declaration` that only a generated lexer supports.
    fn check_external_token(&mut self, token: TokenId, declaration: &ast::Token) {
        let attributes = &declaration.attributes;
        let features = [
            (attributes.scan.is_some(), "`#[scan]`"),
            (matches!(attributes.mode_changes[..], [ModeAttribute::Push(_), ..]), "`#[push]`"),
            (matches!(attributes.mode_changes[..], [ModeAttribute::Pop, ..]), "`#[pop]`"),
            (matches!(attributes.mode_changes[..], [ModeAttribute::Switch(_), ..]), "`#[switch]`"),
            (attributes.adjacent, "`#[adjacent]`"),
            (self.grammar[token].is_contextual, "`#[contextual]`"),
            (attributes.ignore_case, "`#[ignore_case]`"),
            (declaration.mode > 0, "a `mode`"),
        ];
        if let Some((_, feature)) = features.into_iter().find(|&(is_used, _)| is_used) {
            let name = &declaration.name;
            let message = format!(
                "{feature} is not supported on token `{name}`, because the grammar declares an external `lexer`"
            );
            self.diagnostics.push(Diagnostic::error(name.span, message));
        }
    }

    /// Declares a token for each undeclared literal in `term`, and for each name that is not in
    /// `defined_names`.
    fn declare_implicit_tokens(&mut self, term: &Term, defined_names: &BTreeSet<String>) {
        for child in term.children() {
            self.declare_implicit_tokens(child, defined_names);
        }
        match &term.kind {
            TermKind::Name(name) if !defined_names.contains(name) => {
                self.declare_undefined_name(name, term.span, defined_names)
            }
            TermKind::Literal(text) if !self.symbols.contains_key(&term.to_string()) => {
                let token = self.get_or_declare_literal(text, term);
                self.symbols.insert(term.to_string(), Symbol::Token(token));
            }
            TermKind::Regex(regex) if !self.symbols.contains_key(&term.to_string()) => {
                let token = self.get_or_declare_regex(regex, term);
                self.symbols.insert(term.to_string(), Symbol::Token(token));
            }
            _ => {}
        }
    }

    /// Returns the token for the anonymous `term`, whose regex is `regex`: the token that is declared in
    /// `main` with the same regex and no other behaviour, or else a new one that is named by the text of `term`.
    fn get_or_declare_regex(&mut self, regex: &str, term: &Term) -> TokenId {
        let header = &self.file.header;
        if regex == END_REGEX && header.external_lexer.is_none() {
            let token = Token { label: Some(END_LABEL.into()), ..Token::named(&term.to_string(), term.span) };
            let id = self.grammar.end_token.unwrap_or_else(|| self.grammar.add_token(token));
            return *self.grammar.end_token.insert(id);
        }
        let matcher =
            self.fragments.expand_references(regex, term.span, self.diagnostics).map(Matcher::Regex);
        let declared = self.grammar.patterns.iter().find(|pattern| {
            Some(&pattern.matcher) == matcher.as_ref()
                && pattern.mode == 0
                && !pattern.ignore_case
                && self.grammar.is_plain_pattern(pattern)
        });
        if let Some(pattern) = declared {
            return pattern.token;
        }
        let token = self.grammar.add_token(Token {
            allow_unused: true,
            is_contextual: header.attributes.contextual,
            allow_suspicious: header.attributes.allow_suspicious,
            ..Token::named(&term.to_string(), term.span)
        });
        if header.external_lexer.is_some() {
            let message =
                "a regex is not supported in a rule, because the grammar declares an external `lexer`";
            self.diagnostics.push(Diagnostic::error(term.span, message));
        } else {
            self.grammar.patterns.extend(matcher.map(|matcher| Pattern::new(token, matcher, term.span)));
        }
        token
    }

    /// Returns the token for the literal `term`, whose value is `text` and which is not in the symbol table.
    fn get_or_declare_literal(&mut self, text: &str, term: &Term) -> TokenId {
        let header = &self.file.header;
        let ignore_case = header.attributes.ignore_case;
        // Under `#[ignore_case]`, literals that differ only in case are one token.
        let folded_text = (ignore_case && header.external_lexer.is_none()).then(|| text.to_lowercase());
        if let Some(token) =
            folded_text.as_ref().and_then(|folded_text| self.find_case_folded_literal(folded_text))
        {
            return token;
        }
        let token = self.grammar.add_token(Token {
            allow_unused: true,
            is_contextual: header.attributes.contextual,
            allow_suspicious: header.attributes.allow_suspicious,
            ..Token::literal(text, term.span)
        });
        if let Some(folded_text) = folded_text {
            self.case_folded_literals.insert(folded_text, token);
        }
        if header.external_lexer.is_some() {
            let error = Diagnostic::error(term.span, format!("your lexer has no token for `{term}`"));
            self.diagnostics.push(error.help(format!("declare it: `token {term} = PATTERN;`")));
        } else {
            let pattern = Pattern::new(token, Matcher::Literal(text.into()), term.span);
            self.grammar.patterns.push(Pattern { ignore_case, ..pattern });
        }
        token
    }

    /// Returns the implicit literal, or the literal token declared in `main`, whose text in lower case is
    /// `folded_text`.
    fn find_case_folded_literal(&self, folded_text: &str) -> Option<TokenId> {
        if let Some(&token) = self.case_folded_literals.get(folded_text) {
            return Some(token);
        }
        let pattern = self.grammar.patterns.iter().find(|pattern| {
            let token = &self.grammar[pattern.token];
            pattern.mode == 0
                && pattern.item_span.is_some()
                && token.literal.is_some()
                && !token.is_adjacent
                && pattern.literal().is_some_and(|literal| literal.to_lowercase() == folded_text)
        })?;
        Some(pattern.token)
    }

    /// Records the error for the undefined `name` at `span`, and declares it as a token, since a token
    /// causes no false conflict in the later checks.
    fn declare_undefined_name(&mut self, name: &str, span: SpanId, defined_names: &BTreeSet<String>) {
        self.symbols
            .entry(name.into())
            .or_insert_with(|| Symbol::Token(self.grammar.add_token(Token::named(name, span))));
        if self.undefined_name_errors.contains_key(&span) {
            return;
        }
        let mut error = Diagnostic::error(span, format!("there is no rule or token `{name}`"));
        if self.file.fragments.iter().any(|fragment| fragment.name.text == name) {
            error = error.help(format!(
                "a fragment is only a piece of a regex; declare `token NAME = r\"(?&{name})\";`"
            ));
        } else if FOREIGN_BUILTIN_NAMES.contains(&name.to_uppercase().as_str()) {
            error = error
                .note("a start rule always takes all of the input")
                .help(r#"`token EOF = r"\z";` declares a token that matches at the end of the input"#)
                .help("`lines NEWLINE;` declares a token that ends each line, the last one too");
        } else if matches!(name, "L" | "R") {
            error = error.help("in place of `@L` and `@R`, `=> |span| { … }` names the span of the alternative, and `name:@part` binds a part with its span");
        } else if self.undefined_name_errors.len() < MAX_DIAGNOSTICS {
            // The search compares with every name, so it runs only for the errors that are shown.
            error = error.suggest_similar(name, defined_names.iter().map(String::as_str));
        }
        self.undefined_name_errors.insert(span, error);
    }
}

/// Returns the names in `terms` and in their subterms.
fn collect_referenced_names<'a>(terms: &[&'a Term]) -> BTreeSet<&'a str> {
    let mut names = BTreeSet::new();
    let mut worklist = terms.to_vec();
    while let Some(term) = worklist.pop() {
        worklist.extend(term.children());
        if let TermKind::Name(name) = &term.kind {
            names.insert(name.as_str());
        }
    }
    names
}

/// Returns the text of every match of `declaration`, if that is fixed.
fn get_fixed_text(declaration: &ast::Token) -> Option<&str> {
    if declaration.attributes.scan.is_some() || declaration.attributes.more {
        return None;
    }
    match (&declaration.name.kind, &declaration.definition) {
        (TermKind::Literal(text), _) | (_, TokenDefinition::Literal(text)) => Some(text),
        _ => None,
    }
}

/// Returns true if the plain string `text` has a character class that suggests a missing `r` prefix.
fn looks_like_regex(text: &str) -> bool {
    let has_brackets = text.find('[').is_some_and(|open| {
        text[open..].find(']').is_some_and(|length| length > 2 && !text[open + 1..].starts_with('['))
    });
    let has_bracket_class =
        has_brackets && ["-", "[^", "]+", "]*", "]?"].iter().any(|syntax| text.contains(syntax));
    let has_perl_class = [r"\d", r"\w", r"\s"].iter().any(|class| {
        text == *class || ["+", "*"].iter().any(|repeat| text.contains(&format!("{class}{repeat}")))
    });
    has_bracket_class || has_perl_class || text.contains(r"\p{")
}

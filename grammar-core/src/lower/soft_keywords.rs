//! Lowers the `soft` items, which let a keyword fall back to an identifier token.

use super::Lowering;
use crate::diagnostics::Diagnostic;
use crate::grammar::regex::Regex;
use crate::grammar::{MatchExtension, Pattern, TokenId};
use crate::syntax::ast::{SoftKeywords, Term};
use std::collections::{BTreeMap, BTreeSet};

impl Lowering<'_> {
    /// Sets the `fallback_token` of each soft keyword. A listed keyword gets the identifier token of its
    /// list. Any other gets the first declared identifier token whose regex matches it.
    pub(super) fn lower_soft_keywords(&mut self) {
        // The items without a list, by their identifier token.
        let mut implicit_items: BTreeMap<TokenId, &SoftKeywords> = BTreeMap::new();
        for item in &self.file.soft_keywords {
            let Some(identifier) = self.resolve_identifier_token(item) else { continue };
            if item.is_list {
                for keyword in &item.keywords {
                    self.lower_listed_keyword(keyword, identifier);
                }
            } else if let Some(first) = implicit_items.insert(identifier, item) {
                let error =
                    Diagnostic::error(item.name.span, format!("`soft {}` is declared twice", item.name.text));
                self.diagnostics.push(error.related(first.name.span, "the first"));
            }
        }
        let mut reserved = BTreeSet::new();
        let mut matched_keywords = Vec::new();
        for (identifier, item) in implicit_items {
            let Some(keywords) = self.find_matched_keywords(identifier) else { continue };
            reserved.extend(
                item.keywords.iter().filter_map(|term| self.resolve_exception(term, item, &keywords)),
            );
            matched_keywords.push((identifier, keywords));
        }
        for (identifier, keywords) in matched_keywords {
            for keyword in keywords.difference(&reserved) {
                self.grammar.tokens[keyword.0].fallback_token.get_or_insert(identifier);
            }
        }
    }

    /// Sets `Token::has_both_interpretations`. It must run after modes and layout are lowered: both
    /// interpretations share one lexer, so a keyword that changes the lexer's state can have only one.
    pub(super) fn mark_keywords_with_both_interpretations(&mut self) {
        let grammar = &mut self.grammar;
        let stateful_patterns = grammar.patterns.iter().filter(|pattern| !grammar.is_plain_pattern(pattern));
        let stateful_tokens: BTreeSet<TokenId> = stateful_patterns.map(|pattern| pattern.token).collect();
        for (index, token) in grammar.tokens.iter_mut().enumerate() {
            token.has_both_interpretations = token.fallback_token.is_some()
                && !token.is_listed_soft
                && !stateful_tokens.contains(&TokenId(index));
        }
    }

    /// Returns the token that `item` names, or reports why keywords cannot fall back to it.
    fn resolve_identifier_token(&mut self, item: &SoftKeywords) -> Option<TokenId> {
        let name = item.name.text.as_str();
        let span = item.name.span;
        let token = self.find_unskipped_token(name).filter(|&token| self.grammar[token].literal.is_none());
        let has_payload = |token: TokenId| {
            self.code
                .external_tokens
                .iter()
                .any(|(other, external)| *other == token && external.payload.is_some())
        };
        let error = match token {
            Some(token) if has_payload(token) => {
                Diagnostic::error(span, "a keyword cannot count as a token with a payload")
            }
            Some(_) if !item.is_list && self.file.header.external_lexer.is_some() => Diagnostic::error(
                span,
                format!("with `lexer`, `{name}` has no regex that determines its keywords"),
            )
            .help(format!("list them: `soft {name}: \"to\" \"from\";`")),
            Some(token) if self.file.layout_names().iter().all(|layout_name| layout_name.text != name) => {
                return Some(token);
            }
            _ => {
                let candidates =
                    self.symbols.keys().map(String::as_str).filter(|&candidate| candidate != name);
                Diagnostic::error(span, format!("there is no regex token `{name}`"))
                    .suggest_similar(name, candidates)
            }
        };
        self.diagnostics.push(error);
        None
    }

    /// Makes `keyword`, from the list of a `soft` item, fall back to `identifier`.
    fn lower_listed_keyword(&mut self, keyword: &Term, identifier: TokenId) {
        let token = self.find_unskipped_token(&keyword.to_string());
        let problem = match token.map(|token| &mut self.grammar.tokens[token.0]) {
            Some(token) if token.fallback_token.is_some() => "is soft already",
            Some(token) if token.literal.is_some() => {
                token.fallback_token = Some(identifier);
                token.is_listed_soft = true;
                return;
            }
            _ => "is no keyword of any rule",
        };
        self.diagnostics.push(Diagnostic::error(keyword.span, format!("`{keyword}` {problem}")));
    }

    /// Returns the literal tokens that a regex of `identifier` matches, in a mode that has both. Returns
    /// `None` if `identifier` has no pattern or an invalid one.
    fn find_matched_keywords(&self, identifier: TokenId) -> Option<BTreeSet<TokenId>> {
        let grammar = &self.grammar;
        let inherits_from = |mode: usize, base: usize| {
            std::iter::successors(Some(mode), |&derived| grammar.modes[derived].base)
                .any(|ancestor| ancestor == base)
        };
        let identifier_patterns: Vec<&Pattern> =
            grammar.patterns.iter().filter(|pattern| pattern.token == identifier).collect();
        if identifier_patterns.is_empty() {
            return None;
        }
        let mut keywords = BTreeSet::new();
        for identifier_pattern in identifier_patterns {
            if identifier_pattern.extension != MatchExtension::None {
                continue;
            }
            let regex = Regex::new(grammar, identifier_pattern).ok()?;
            for pattern in &grammar.patterns {
                let Some(text) = &grammar[pattern.token].literal else { continue };
                // The modes of an implicit literal are not known yet.
                let shares_mode = pattern.item_span.is_none()
                    || inherits_from(pattern.mode, identifier_pattern.mode)
                    || inherits_from(identifier_pattern.mode, pattern.mode);
                let matches_other_case =
                    || regex.matches(&text.to_lowercase()) || regex.matches(&text.to_uppercase());
                if shares_mode && (regex.matches(text) || pattern.ignore_case && matches_other_case()) {
                    keywords.insert(pattern.token);
                }
            }
        }
        Some(keywords)
    }

    /// Returns the token of `term`, from the `except` list of `item`. Reports an error unless it is one
    /// of `keywords`, which the identifier token matches.
    fn resolve_exception(
        &mut self,
        term: &Term,
        item: &SoftKeywords,
        keywords: &BTreeSet<TokenId>,
    ) -> Option<TokenId> {
        let text = term.to_string();
        let token = self.find_unskipped_token(&text).filter(|&token| self.grammar[token].literal.is_some());
        let error = match token {
            Some(token) if self.grammar[token].is_listed_soft => {
                Diagnostic::error(term.span, format!("`{text}` is listed as soft"))
            }
            Some(token) if keywords.contains(&token) => return Some(token),
            Some(_) => Diagnostic::error(
                term.span,
                format!("`{text}` is never soft, since `{}` does not match it", item.name.text),
            ),
            None => {
                let candidates: Vec<String> =
                    keywords.iter().map(|&token| self.grammar[token].to_string()).collect();
                Diagnostic::error(term.span, format!("`{text}` is no keyword of any rule"))
                    .suggest_similar(&text, candidates.iter().map(String::as_str))
                    .help("a word that no rule uses is reserved by `#[allow(unused)] token WORD = \"word\";`")
            }
        };
        self.diagnostics.push(error);
        None
    }
}

//! Lowers the `lines` item: the layout tokens, which every mode has, and the delimiters after `except`.

use super::{Lowering, create_duplicate_error};
use crate::diagnostics::Diagnostic;
use crate::grammar::{Bracket, Grammar, Layout, Matcher, Pattern, Symbol, SymbolRef, Token, TokenId};
use crate::syntax::ast::{self, Term};
use std::collections::BTreeMap;

/// The labels of the newline, indent and dedent tokens in syntax errors.
const LAYOUT_LABELS: [&str; 3] = ["the end of the line", "an indented line", "the end of the indented block"];

impl Lowering<'_> {
    /// Declares the newline, indent and dedent tokens.
    pub(super) fn declare_layout_tokens(&mut self) {
        let allow_unused = self.file.header.attributes.allow_unused;
        for (name, label) in self.file.layout_names().iter().zip(LAYOUT_LABELS) {
            let token =
                Token { label: Some(label.into()), allow_unused, ..Token::named(&name.text, name.span) };
            let id = self.grammar.add_token(token);
            if let Some(Symbol::Token(first)) = self.symbols.insert(name.text.clone(), Symbol::Token(id)) {
                self.diagnostics.push(create_duplicate_error(
                    &name.text,
                    name.span,
                    self.grammar[first].span,
                ));
            }
        }
    }

    /// Sets `Grammar::layout`, and adds the pattern for a line break to each mode. It must run after all
    /// other tokens and patterns are declared.
    pub(super) fn define_layout(&mut self) {
        let Some(ast::Layout { names, brackets, is_contextual }) = &self.file.layout else { return };
        let span = names[0].span;
        if self.file.header.external_lexer.is_some() {
            let message = "`lines` is not supported, because the grammar declares an external `lexer`";
            self.diagnostics.push(Diagnostic::error(span, message));
            return;
        }
        let tokens: Vec<TokenId> =
            names.iter().filter_map(|name| self.find_unskipped_token(&name.text)).collect();
        self.grammar.layout = Some(Layout {
            newline: tokens[0],
            indentation: tokens[1..].try_into().ok(),
            whitespace: self.grammar.add_token(Token::named("", span)),
            is_contextual: *is_contextual,
        });
        let line_break = Pattern::new(tokens[0], Matcher::Regex(r"\r?\n".into()), span);
        for mode in 0..self.grammar.modes.len() {
            self.grammar.patterns.push(Pattern { mode, inheritance_depth: usize::MAX, ..line_break.clone() });
        }
        for (term, role) in brackets.iter().zip([Bracket::Opening, Bracket::Closing].into_iter().cycle()) {
            self.lower_bracket(term, role);
        }
        self.mark_adjacent_brackets();
    }

    /// Gives the token of `term`, from the `except` list, its `role`.
    fn lower_bracket(&mut self, term: &Term, role: Bracket) {
        let token =
            self.find_unskipped_token(&term.to_string()).filter(|&token| !self.grammar.is_layout(token));
        let problem = match token.map(|token| &mut self.grammar.tokens[token.0]) {
            None => "is no token of any rule",
            Some(token) if token.bracket.is_some_and(|earlier_role| earlier_role != role) => {
                "cannot both open and close"
            }
            Some(token) => {
                token.bracket = Some(role);
                return;
            }
        };
        self.diagnostics.push(Diagnostic::error(term.span, format!("`{term}` {problem}")));
    }

    /// Gives each `#[adjacent]` token the role of the listed delimiter that has the same text.
    fn mark_adjacent_brackets(&mut self) {
        let tokens = &mut self.grammar.tokens;
        let roles: Vec<(String, Bracket)> =
            tokens.iter().filter_map(|token| Some((token.literal.clone()?, token.bracket?))).collect();
        for token in tokens.iter_mut().filter(|token| token.is_adjacent && token.bracket.is_none()) {
            token.bracket =
                roles.iter().find(|(text, _)| Some(text) == token.literal.as_ref()).map(|&(_, role)| role);
        }
    }

    /// Marks as `Bracket::InnerOpening` each unlisted token, such as `"#["`, that a listed delimiter closes
    /// wherever it occurs. That delimiter then does not close an outer one. It must run after the rules
    /// are lowered.
    pub(super) fn find_inner_brackets(&mut self) {
        let Some(layout) = self.file.layout.as_ref().filter(|layout| !layout.brackets.is_empty()) else {
            return;
        };
        let resolve_pair = |[opening, closing]: &[Term; 2]| {
            Some((
                self.find_unskipped_token(&opening.to_string())?,
                self.find_unskipped_token(&closing.to_string())?,
            ))
        };
        let pairs: Vec<(TokenId, TokenId)> =
            layout.brackets.as_chunks().0.iter().filter_map(resolve_pair).collect();
        let grammar = &self.grammar;
        let mut is_always_opening: BTreeMap<TokenId, bool> = BTreeMap::new();
        for production in &grammar.bnf.productions {
            // The members of a group of single tokens are examined where the group is used.
            if grammar.single_tokens(Symbol::Rule(production.rule)).is_some() {
                continue;
            }
            let opening_indices = find_opening_indices(grammar, &production.rhs, &pairs);
            for (index, symbol) in production.symbols().enumerate() {
                for token in grammar.single_tokens(symbol).into_iter().flatten() {
                    *is_always_opening.entry(token).or_insert(true) &= opening_indices.contains(&index);
                }
            }
        }
        for (token, is_opening) in is_always_opening {
            if is_opening {
                self.grammar.tokens[token.0].bracket.get_or_insert(Bracket::InnerOpening);
            }
        }
    }
}

/// Returns the indices of the symbols in `rhs` that a later closing delimiter of `pairs` closes.
///
/// Such a symbol is a listed opening delimiter, or its text contains that of the pair's opening
/// delimiter. If that delimiter is a word, it may instead be any word at the start of `rhs`.
fn find_opening_indices(grammar: &Grammar, rhs: &[SymbolRef], pairs: &[(TokenId, TokenId)]) -> Vec<usize> {
    let get_text = |token: TokenId| grammar[token].literal.as_deref().unwrap_or_default();
    let is_word = |token: TokenId| get_text(token).starts_with(char::is_alphabetic);
    // The index and the tokens of each earlier symbol that is neither closed nor a closing delimiter.
    let mut candidates: Vec<(usize, Vec<TokenId>)> = Vec::new();
    let mut opening_indices = Vec::new();
    for (index, symbol_ref) in rhs.iter().enumerate() {
        let Some(tokens) = grammar.single_tokens(symbol_ref.symbol) else { continue };
        let listed_openings: Vec<TokenId> = pairs
            .iter()
            .filter(|(_, closing)| tokens.contains(closing))
            .map(|&(opening, _)| opening)
            .collect();
        if listed_openings.is_empty() {
            candidates.push((index, tokens));
            continue;
        }
        let can_open = |candidate_index: usize, token: TokenId| {
            let resembles = |&opening: &TokenId| {
                if is_word(opening) {
                    candidate_index == 0 && is_word(token)
                } else {
                    !get_text(opening).is_empty() && get_text(token).contains(get_text(opening))
                }
            };
            grammar[token].bracket == Some(Bracket::Opening) || listed_openings.iter().any(resembles)
        };
        let innermost = candidates.iter().rposition(|(candidate_index, tokens)| {
            tokens.iter().all(|&token| can_open(*candidate_index, token))
        });
        if let Some(position) = innermost {
            opening_indices.push(candidates[position].0);
            candidates.truncate(position);
        }
    }
    opening_indices
}

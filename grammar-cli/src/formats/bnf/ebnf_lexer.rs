//! Tokenizes rule bodies as EBNF, and detects from the result whether the file is EBNF or plain BNF.

use super::ast::{Term, TermKind};
use super::epsilon::is_epsilon_spelling;
use super::lexical::{self, ARROWS, BARS, ELLIPSES, RuleNames, is_word_char, range_in};
use super::split_rules::Definition;
use super::{classes, regexes};
use std::ops::Range;

/// A token of an EBNF rule body.
pub enum Lexeme {
    Term(Term),
    /// A bracket, a bar, or one of `? * + , -`.
    Operator(char, Range<usize>),
}

impl Lexeme {
    /// Returns the character of an operator. Each spelling of the bar is `|`.
    pub fn as_operator(&self) -> Option<char> {
        if let Self::Operator(operator, _) = self { Some(*operator) } else { None }
    }

    fn as_term(&self) -> Option<&Term> {
        if let Self::Term(term) = self { Some(term) } else { None }
    }

    /// Returns the text of an unquoted word.
    pub fn as_bare(&self) -> Option<&str> {
        self.as_term()?.as_bare()
    }

    /// Returns the byte range in the file.
    pub fn range(&self) -> Range<usize> {
        match self {
            Self::Term(Term { range, .. }) | Self::Operator(_, range) => range.clone(),
        }
    }
}

/// Tokenizes the body of `definition`.
pub fn tokenize_body(text: &str, definition: &Definition, names: &RuleNames) -> Vec<Lexeme> {
    let is_w3c = text[definition.arrow.clone()] == *"::=";
    let mut lexemes: Vec<Lexeme> = Vec::new();
    let mut rest = text[definition.body.clone()].trim_start();
    while let Some(first) = rest.chars().next() {
        let expects_term = lexemes
            .last()
            .is_none_or(|last| last.as_operator().is_some_and(|operator| "([{|,-".contains(operator)));
        let lexeme = if let Some(pattern) = regexes::scan_regex(rest) {
            let range = range_in(text, &rest[..pattern.len() + "//".len()]);
            let kind = regexes::convert_regex(pattern, range.clone());
            Lexeme::Term(Term {
                kind: kind.unwrap_or_else(|| TermKind::Bare(text[range.clone()].into())),
                range,
            })
        } else if let Some((kind, length)) = scan_term(rest, names, is_w3c, expects_term) {
            Lexeme::Term(Term { kind, range: range_in(text, &rest[..length]) })
        } else {
            let operator = if BARS.contains(&first) { '|' } else { first };
            Lexeme::Operator(operator, range_in(text, &rest[..first.len_utf8()]))
        };
        rest = rest[lexeme.range().len()..].trim_start();
        lexemes.push(lexeme);
    }
    // A terminator is still here if not all rules have one.
    lexemes.pop_if(|last| matches!(last.as_bare(), Some(";" | ".")));
    lexemes
}

/// Scans the term at the start of `rest`, and returns it with its length. Returns `None` for an operator.
fn scan_term(rest: &str, names: &RuleNames, is_w3c: bool, expects_term: bool) -> Option<(TermKind, usize)> {
    let bare_word = |length: usize| Some((TermKind::Bare(rest[..length].into()), length));
    let is_whole_name = |name: &str, after: &str| {
        let is_primed = after.starts_with(lexical::is_prime) && names.contains(&format!("{name}'"));
        !is_primed && !after.strip_prefix('-').unwrap_or(after).starts_with(is_word_char)
    };
    if let Some(length) = names.find_longest_prefix(rest, is_whole_name).or(lexical::scan_angled_name(rest)) {
        return bare_word(length);
    }
    if let Some((content, length)) = lexical::scan_quoted(rest) {
        return Some((TermKind::Quoted(content), length));
    }
    if let Some((class, length)) = classes::scan_class(rest, names, is_w3c) {
        return Some((TermKind::Class(class), length));
    }
    // ISO's special sequence, `? any text ?`, is a named token.
    if expects_term
        && let Some(after) = rest.strip_prefix('?')
        && let Some((content, _)) = after.lines().next().and_then(|line| line.split_once('?'))
    {
        return Some((TermKind::Bare(content.trim().into()), content.len() + "??".len()));
    }
    // In `aE'b`, the prime of the rule `E'` does not open a string.
    let ends_with_name =
        |end: usize| names.iter().any(|name| lexical::normalize_name(&rest[..end]).ends_with(name));
    let continues_word = |offset: usize, character: char| {
        is_word_char(character)
            || character == '-' && rest[offset + 1..].starts_with(is_word_char)
            || lexical::is_prime(character) && ends_with_name(offset + character.len_utf8())
    };
    match rest.chars().next()? {
        first if "()[]{}?*+,-".contains(first) || BARS.contains(&first) => None,
        first if is_word_char(first) => {
            let end = rest.char_indices().find(|&(offset, character)| !continues_word(offset, character));
            bare_word(end.map_or(rest.len(), |(offset, _)| offset))
        }
        first => bare_word(lexical::find_prefix(rest, &ELLIPSES).map_or(first.len_utf8(), str::len)),
    }
}

/// Returns the range of an operator that only ABNF has, in a file with `=` and without `|`: a `/` between
/// two strings, or a `*` that is attached to the next group and not to the previous term.
pub fn find_abnf_operator(
    text: &str,
    definitions: &[Definition],
    bodies: &[Vec<Lexeme>],
) -> Option<Range<usize>> {
    let is_quoted = |lexeme: &Lexeme| matches!(lexeme, Lexeme::Term(Term { kind: TermKind::Quoted(_), .. }));
    let lexemes = || bodies.iter().flatten();
    if definitions.iter().any(|definition| text[definition.arrow.clone()] != *"=")
        || lexemes().any(|lexeme| lexeme.as_operator() == Some('|'))
        || !lexemes().any(is_quoted)
    {
        return None;
    }
    let is_abnf = |[before, operator, after]: &&[Lexeme; 3]| {
        let is_prefix =
            before.range().end < operator.range().start && operator.range().end == after.range().start;
        operator.as_bare() == Some("/") && is_quoted(before) && is_quoted(after)
            || operator.as_operator() == Some('*') && after.as_operator() == Some('(') && is_prefix
    };
    bodies.iter().flat_map(|body| body.array_windows()).find(is_abnf).map(|[_, operator, _]| operator.range())
}

/// Returns true if the file with the rule bodies `bodies` quotes its tokens, and has a construct that plain
/// BNF lacks.
pub fn is_ebnf(bodies: &[Vec<Lexeme>], names: &RuleNames) -> bool {
    let mut quoted_tokens: Vec<&str> = Vec::new();
    let mut bare_tokens: Vec<&str> = Vec::new();
    // Regexes, and classes with a range.
    let mut pattern_count = 0;
    let mut has_class = false;
    for term in bodies.iter().flatten().filter_map(Lexeme::as_term) {
        match &term.kind {
            TermKind::Quoted(text) => quoted_tokens.push(text),
            TermKind::Bare(word) if names.contains(word) || is_epsilon_spelling(word) => {}
            TermKind::Bare(word) => bare_tokens.push(word),
            TermKind::Class(class) if class.iter().all(|(first, last)| first == last) => has_class = true,
            _ => pattern_count += 1,
        }
    }
    let bare_punctuation_count =
        bare_tokens.iter().filter(|word| !word.contains(is_word_char) && !ELLIPSES.contains(word)).count();
    let needs_quotes_in_bnf = |text: &&str| {
        *text == "|"
            || ARROWS.contains(text)
            || names.contains(text)
            || is_epsilon_spelling(text)
            || text.contains(' ')
    };
    let quotes_only_where_needed =
        pattern_count == 0 && quoted_tokens.iter().all(needs_quotes_in_bnf) && !bare_tokens.is_empty();
    let has_operator_as_token = bodies.iter().any(|body| {
        (0..body.len()).any(|index| starts_with_operator_as_token(&body[index..], &quoted_tokens))
    });
    let has_symbol_adjacent_to_string =
        bodies.iter().flat_map(|body| body.array_windows()).any(|[first, second]| {
            matches!(first, Lexeme::Term(Term { kind: TermKind::Quoted(_), .. }))
                && first.range().end == second.range().start
                && second.as_term().is_some_and(|next| next.as_bare().is_none_or(|word| names.contains(word)))
        });
    let has_operator =
        bodies.iter().flatten().filter_map(Lexeme::as_operator).any(|operator| operator != '|');
    quoted_tokens.len() + pattern_count > 2 * bare_punctuation_count
        && !quotes_only_where_needed
        && !has_operator_as_token
        && (has_operator || has_symbol_adjacent_to_string || has_class || pattern_count > 0)
}

/// Returns true if `lexemes` start with `( E )`, `E * E` or `E + E`, whose operator is more likely a token.
///
/// It is not a token if it is also among `quoted_tokens`.
fn starts_with_operator_as_token(lexemes: &[Lexeme], quoted_tokens: &[&str]) -> bool {
    match lexemes {
        [Lexeme::Operator('(', _), Lexeme::Term(inner), Lexeme::Operator(')', _), rest @ ..] => {
            let has_postfix_operator = matches!(rest, [Lexeme::Operator('?' | '*' | '+', _), ..]);
            !quoted_tokens.contains(&"(") && !has_postfix_operator && inner.as_bare().is_some()
        }
        [Lexeme::Term(left), Lexeme::Operator(operator @ ('*' | '+'), range), Lexeme::Term(right), ..] => {
            let is_spaced = left.range.end < range.start && range.end < right.range.start;
            let is_count = left.as_bare().is_some_and(|word| word.parse::<usize>().is_ok());
            is_spaced && !is_count && !quoted_tokens.contains(&operator.to_string().as_str())
        }
        _ => false,
    }
}

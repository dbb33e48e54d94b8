//! Parses EBNF rule bodies by recursive descent.

use super::ast::{Alternative, Rule, Term, TermKind};
use super::ebnf_lexer::Lexeme;
use super::lexical::{ELLIPSES, RuleNames, is_word_char};
use super::ranges;
use super::split_rules::Definition;
use crate::formats::context::{LoadContext, QUOTE_HELP};
use grammar_core::diagnostics::limits::{MAX_NESTING_DEPTH, MAX_RHS_LENGTH};
use std::ops::Range;

struct SyntaxError {
    range: Range<usize>,
    message: String,
}

type ParseResult<T> = Result<T, SyntaxError>;

impl SyntaxError {
    /// Creates an error at an operator that may be a token without its quotes.
    fn misplaced_operator(range: Range<usize>, message: &str) -> Self {
        Self { range, message: format!("{message}; {QUOTE_HELP}") }
    }

    fn nesting_limit(range: Range<usize>) -> Self {
        Self { range, message: format!("groups and repetitions nest at most {MAX_NESTING_DEPTH} deep") }
    }
}

struct Parser<'a> {
    rest: &'a [Lexeme],
    names: &'a RuleNames,
    /// The file separates terms by commas, as ISO EBNF does, so consecutive words form one name.
    has_commas: bool,
    /// How many more terms the counted repetitions of this rule, such as `3 * x`, may expand to.
    remaining_terms: usize,
}

/// Parses `bodies`, the lexemes of each of `definitions`. A rule with a syntax error gets one empty
/// alternative.
pub fn parse_rules(
    definitions: &[Definition],
    bodies: &[Vec<Lexeme>],
    names: &RuleNames,
    context: &mut LoadContext<'_>,
) -> Vec<Rule> {
    let has_commas = bodies.iter().flatten().any(|lexeme| lexeme.as_operator() == Some(','));
    let mut rules = Vec::new();
    for (definition, body) in definitions.iter().zip(bodies) {
        let mut parser = Parser { rest: body, names, has_commas, remaining_terms: MAX_RHS_LENGTH };
        let alternatives = parser.parse_body(definition.arrow.clone()).unwrap_or_else(|error| {
            context.report_error(error.range.clone(), error.message);
            vec![Alternative::new(Vec::new(), error.range)]
        });
        rules.push(Rule { name: definition.name.clone(), alternatives });
    }
    rules
}

impl Parser<'_> {
    /// Consumes the next lexeme if it is one of `operators`, and returns it with its range.
    fn eat_operator(&mut self, operators: &str) -> Option<(char, Range<usize>)> {
        let operator = self.rest.first()?.as_operator().filter(|&operator| operators.contains(operator))?;
        Some((operator, self.rest.split_off_first()?.range()))
    }

    fn is_at_term(&self) -> bool {
        self.rest
            .first()
            .is_some_and(|next| next.as_operator().is_none_or(|operator| !")]}|,".contains(operator)))
    }

    fn parse_body(&mut self, arrow: Range<usize>) -> ParseResult<Vec<Alternative>> {
        let alternatives = self.parse_alternatives(arrow, 0)?;
        match self.rest.first() {
            Some(unexpected) => {
                Err(SyntaxError::misplaced_operator(unexpected.range(), "this has no opening delimiter"))
            }
            None => Ok(alternatives),
        }
    }

    /// Parses the alternatives after the arrow or opening delimiter at `separator`.
    fn parse_alternatives(
        &mut self,
        mut separator: Range<usize>,
        depth: usize,
    ) -> ParseResult<Vec<Alternative>> {
        let mut alternatives = Vec::new();
        loop {
            let mut terms = Vec::new();
            while self.is_at_term() {
                terms.extend(self.parse_counted_term(depth)?);
                self.eat_operator(",");
            }
            alternatives.push(Alternative::new(terms, separator));
            let Some((_, bar)) = self.eat_operator("|") else { break };
            separator = bar;
        }
        ranges::expand_ranges(&mut alternatives, self.names);
        Ok(alternatives)
    }

    /// Parses a term with an optional count, and expands `3 * x` to `x x x`.
    fn parse_counted_term(&mut self, depth: usize) -> ParseResult<Vec<Term>> {
        if let [number, Lexeme::Operator('*', _), rest @ ..] = self.rest
            && let Some(count) = number.as_bare().and_then(|word| word.parse::<usize>().ok())
        {
            self.rest = rest;
            let budget = self.remaining_terms;
            let term = self.parse_term(depth)?;
            let term_size = 1 + budget - self.remaining_terms;
            self.remaining_terms =
                budget.checked_sub(count.saturating_mul(term_size)).ok_or_else(|| SyntaxError {
                    range: number.range(),
                    message: format!("the counts in a rule may expand to at most {MAX_RHS_LENGTH} symbols"),
                })?;
            return Ok(vec![term; count]);
        }
        Ok(vec![self.parse_term(depth)?])
    }

    /// Parses an atom with its postfix operators and exceptions.
    fn parse_term(&mut self, mut depth: usize) -> ParseResult<Term> {
        let mut term = self.parse_atom(depth)?;
        while let Some((operator, operator_range)) = self.eat_operator("?*+-") {
            depth += 1;
            if depth > MAX_NESTING_DEPTH {
                return Err(SyntaxError::nesting_limit(operator_range));
            }
            let mut range = term.range.start..operator_range.end;
            let kind = match (operator, term.kind) {
                ('-', kind) if self.is_at_term() => {
                    let right = self.parse_atom(depth)?;
                    range.end = right.range.end;
                    TermKind::Except([Term { kind, ..term }, right].into())
                }
                // ISO's `{ x }-` excludes the empty string.
                ('-' | '+' | '*', TermKind::Repeat { item, .. }) => {
                    TermKind::Repeat { item, at_least_one: operator != '*' }
                }
                ('-', _) => {
                    return Err(SyntaxError::misplaced_operator(
                        operator_range,
                        "expected an operand after this `-`",
                    ));
                }
                ('?', kind) => TermKind::Optional(Term { kind, ..term }.into()),
                (_, kind) => {
                    TermKind::Repeat { item: Term { kind, ..term }.into(), at_least_one: operator == '+' }
                }
            };
            term = Term { kind, range };
        }
        Ok(term)
    }

    /// Parses a symbol, a group `( )`, an option `[ ]` or a repetition `{ }`.
    fn parse_atom(&mut self, depth: usize) -> ParseResult<Term> {
        let Some((opening, opening_range)) = self.eat_operator("([{") else { return self.parse_symbol() };
        if depth >= MAX_NESTING_DEPTH {
            return Err(SyntaxError::nesting_limit(opening_range));
        }
        let alternatives = self.parse_alternatives(opening_range.clone(), depth + 1)?;
        let closing = match opening {
            '(' => ")",
            '[' => "]",
            _ => "}",
        };
        let Some((_, closing_range)) = self.eat_operator(closing) else {
            return Err(SyntaxError::misplaced_operator(opening_range, &format!("this has no `{closing}`")));
        };
        let range = opening_range.start..closing_range.end;
        let item = Term::group(alternatives, range.clone());
        let kind = match opening {
            '(' => item.kind,
            '[' => TermKind::Optional(item.into()),
            _ => TermKind::Repeat { item: item.into(), at_least_one: false },
        };
        Ok(Term { kind, range })
    }

    /// Parses one symbol, a character range such as `"a" .. "z"`, or a token name of several words.
    fn parse_symbol(&mut self) -> ParseResult<Term> {
        let mut term = match self.rest.split_off_first() {
            Some(Lexeme::Term(term)) => term.clone(),
            other => {
                let range = other.map_or(0..0, Lexeme::range);
                return Err(SyntaxError::misplaced_operator(range, "expected a symbol before this"));
            }
        };
        if let [dots, Lexeme::Term(bound), rest @ ..] = self.rest
            && dots.as_bare().is_some_and(|word| ELLIPSES.contains(&word))
            && let Some(first) = term.as_char()
            && let Some(last) = bound.as_char()
            && first < last
        {
            self.rest = rest;
            let kind = TermKind::Class(vec![(first.into(), last.into())]);
            return Ok(Term { kind, range: term.range.start..bound.range.end });
        }
        let is_token_word = |word: &&str| word.starts_with(is_word_char) && !self.names.contains(word);
        while self.has_commas
            && let [Lexeme::Term(next), rest @ ..] = self.rest
            && let Some(words) = term.as_bare().filter(is_token_word)
            && let Some(word) = next.as_bare().filter(is_token_word)
        {
            term = Term {
                kind: TermKind::Bare(format!("{words} {word}")),
                range: term.range.start..next.range.end,
            };
            self.rest = rest;
        }
        Ok(term)
    }
}

//! Parses rule bodies in plain BNF, where all punctuation except the bar is a token.

use super::ast::{Alternative, Rule, Term, TermKind};
use super::lexical::{self, BARS, RuleNames, is_word_char, range_in};
use super::split_rules::Definition;
use super::split_words::{SymbolSplitting, WordSplitter};
use super::{epsilon, ranges};
use crate::formats::context::{LoadContext, QUOTE_HELP};
use std::ops::Range;

/// Scans the word at the start of `rest`, and returns it with its length in bytes.
///
/// A quote opens a string only if a closing quote ends a word on the same line.
fn scan_word(rest: &str, names: &RuleNames) -> (TermKind, usize) {
    let line = rest.lines().next().unwrap_or(rest);
    let first = rest.chars().next().unwrap_or(' ');
    let mut length = 0;
    while let Some(next) = line[length..].chars().next().filter(|next| !next.is_whitespace()) {
        length += lexical::scan_angled_name(&line[length..])
            .filter(|_| names.iter().any(|name| name.starts_with('<')))
            .unwrap_or(next.len_utf8());
    }
    let closing_quote = line.match_indices(lexical::get_closing_quotes(first)).find(|&(offset, quote)| {
        let after = &line[offset + quote.len()..];
        offset > 0 && (after.is_empty() || after.starts_with(char::is_whitespace) || after.starts_with(BARS))
    });
    // A quote that is a whole word is a token, unless it opens a quoted space.
    if let Some((offset, quote)) = closing_quote
        && (length > first.len_utf8() || offset == first.len_utf8() + 1)
    {
        return (
            TermKind::Quoted(lexical::decode_unicode_escapes(&line[first.len_utf8()..offset])),
            offset + quote.len(),
        );
    }
    let word = &line[..length];
    let word = match find_separator_bar(word).filter(|_| !names.contains(word)) {
        Some((0, bar)) => bar,
        Some((offset, _)) => &word[..offset],
        None => word,
    };
    (TermKind::Bare(word.into()), word.len())
}

/// Returns the offset and text of the first bar in `word` that is not part of an operator such as `||` or
/// `|=`.
fn find_separator_bar(word: &str) -> Option<(usize, &str)> {
    word.match_indices(BARS).find(|&(offset, bar)| {
        let before = &word[..offset];
        let after = &word[offset + bar.len()..];
        let is_doubled = before.ends_with(BARS) || after.starts_with(BARS);
        let has_operands = !before.is_empty() && !after.is_empty()
            || word.contains(|character| is_word_char(character) || lexical::is_opening_quote(character));
        !is_doubled && (has_operands || word.matches(BARS).count() > 1)
    })
}

/// Splits `text[body]` into words and bars.
fn tokenize_body(text: &str, body: Range<usize>, names: &RuleNames) -> Vec<Term> {
    let mut terms: Vec<Term> = Vec::new();
    let mut rest = text[body].trim_start();
    while let Some(first) = rest.chars().next() {
        // A bar that ended the previous word is a separator, never the start of an operator.
        let is_adjacent = terms.last().is_some_and(|last| last.range.end == range_in(text, rest).start);
        let (kind, length) = if is_adjacent && BARS.contains(&first) {
            (TermKind::Bare(first.into()), first.len_utf8())
        } else {
            scan_word(rest, names)
        };
        terms.push(Term { kind, range: range_in(text, &rest[..length]) });
        rest = rest[length..].trim_start();
    }
    terms
}

fn is_bar(term: &Term) -> bool {
    term.as_bare()
        .is_some_and(|word| word == "\\mid" || word.parse().is_ok_and(|character| BARS.contains(&character)))
}

/// Returns true if `/` separates alternatives, as in some textbooks.
///
/// That is assumed if the file has no bar, and a rule with a `/` has ε beside it, or would otherwise be
/// unproductive.
fn is_slash_separator(text: &str, definitions: &[Definition]) -> bool {
    !text.contains(BARS)
        && definitions.iter().any(|definition| {
            let name = &text[definition.name.clone()];
            let body = &text[definition.body.clone()];
            let is_unproductive = || {
                body.contains(name)
                    && definitions.iter().filter(|other| text[other.name.clone()] == *name).count() == 1
            };
            body.contains('/')
                && (body.split('/').any(|side| epsilon::is_epsilon_spelling(side.trim()))
                    || name.len() < 3 && is_unproductive())
        })
}

/// Parses the bodies of `definitions`. Also returns the range of the first word that was split into several
/// symbols.
pub fn parse_rules(
    text: &str,
    definitions: &[Definition],
    names: &RuleNames,
    splitting: Option<SymbolSplitting>,
    context: &mut LoadContext<'_>,
) -> (Vec<Rule>, Option<Range<usize>>) {
    let find_slash =
        |definition: &Definition| Some(definition.body.start + text[definition.body.clone()].find('/')?);
    let text = if splitting.is_none()
        && is_slash_separator(text, definitions)
        && let Some(offset) = definitions.iter().find_map(find_slash)
    {
        let help = "`--symbols words` makes it a token";
        context.report_assumption(offset..offset + 1, "`/` is read as `|`, since the file has none", help);
        &text.replace('/', "|")
    } else {
        text
    };
    let mut rules: Vec<Rule> =
        definitions.iter().map(|definition| parse_rule(text, definition, names, context)).collect();

    let bare_words: Vec<Vec<&str>> = rules
        .iter()
        .flat_map(|rule| &rule.alternatives)
        .map(|alternative| alternative.terms.iter().filter_map(Term::as_bare).collect())
        .collect();
    let splitter = WordSplitter::new(names, &bare_words, splitting);
    let may_be_unspaced = splitting.is_none() && bare_words.iter().all(|words| words.len() < 2);
    let first_split_word = split_terms(text, &mut rules, &splitter);

    let mut first_range = None;
    for rule in &mut rules {
        let range = ranges::expand_ranges(&mut rule.alternatives, names);
        first_range = first_range.or(range);
    }
    if let Some(range) = first_range {
        context.report_assumption(range, "this is read as all the characters in the range", QUOTE_HELP);
    }

    if may_be_unspaced {
        report_unsplit_word(
            &rules,
            |word| splitter.is_ambiguous(word),
            "`--symbols letters` splits it",
            context,
        );
    }
    let is_range = |word: &str| !names.contains(word) && ranges::parse_range_word(word).is_some();
    report_unsplit_word(
        &rules,
        is_range,
        "for all the characters in the range, move it to a rule of its own",
        context,
    );
    report_ebnf_brackets(&rules, context);
    (rules, first_split_word)
}

/// Splits the unquoted words of `rules` into symbols. Returns the range of the first word that has several.
fn split_terms(text: &str, rules: &mut [Rule], splitter: &WordSplitter<'_>) -> Option<Range<usize>> {
    let mut first_split_word = None;
    for alternative in rules.iter_mut().flat_map(|rule| &mut rule.alternatives) {
        for term in std::mem::take(&mut alternative.terms) {
            let symbols = if term.as_bare().is_some() {
                splitter.split_word(&text[term.range.clone()])
            } else {
                Vec::new()
            };
            if symbols.len() < 2 {
                alternative.terms.push(term);
                continue;
            }
            first_split_word.get_or_insert(term.range);
            for symbol in symbols {
                alternative
                    .terms
                    .push(Term { kind: TermKind::Bare(symbol.into()), range: range_in(text, symbol) });
            }
        }
    }
    first_split_word
}

/// Reports that the first unquoted word that satisfies `is_ambiguous` is read as one token.
fn report_unsplit_word(
    rules: &[Rule],
    is_ambiguous: impl Fn(&str) -> bool,
    help: &str,
    context: &mut LoadContext<'_>,
) {
    let mut words = rules.iter().flat_map(Rule::terms).filter_map(|term| Some((term, term.as_bare()?)));
    if let Some((term, word)) = words.find(|(_, word)| is_ambiguous(word)) {
        context.report_assumption(term.range.clone(), format!("`{word}` is read as one token"), help);
    }
}

/// Splits the body of `definition` into alternatives.
fn parse_rule(text: &str, definition: &Definition, names: &RuleNames, context: &mut LoadContext<'_>) -> Rule {
    let terms = tokenize_body(text, definition.body.clone(), names);
    // As in the C standard, the alternatives may be listed below the name, one on each line.
    let first_line = text[definition.body.clone()].lines().next();
    let is_line_separated =
        first_line.is_some_and(|line| line.trim().is_empty()) && !terms.iter().any(is_bar);
    let mut alternatives = Vec::new();
    let mut separator = definition.arrow.clone();
    let mut sequence: Vec<Term> = Vec::new();
    for term in terms {
        let starts_line =
            sequence.last().is_some_and(|last| text[last.range.end..term.range.start].contains('\n'));
        if is_bar(&term) || is_line_separated && starts_line {
            alternatives.push(Alternative::new(std::mem::take(&mut sequence), separator));
            separator = term.range.clone();
        }
        if !is_bar(&term) {
            sequence.push(term);
        }
    }
    alternatives.push(Alternative::new(sequence, separator));
    let message = "each line below this name is read as an alternative";
    if is_line_separated
        && alternatives.len() > 1
        && context.diagnostics.iter().all(|reported| reported.message != message)
    {
        let help = "for one alternative that spans several lines, begin it on the line of the arrow";
        context.report_assumption(definition.name.clone(), message, help);
    }
    Rule { name: definition.name.clone(), alternatives }
}

/// Reports the first `{`, `[` or `)*` that is read as tokens, although it resembles an EBNF operator.
fn report_ebnf_brackets(rules: &[Rule], context: &mut LoadContext<'_>) {
    let mut pairs = rules
        .iter()
        .flat_map(|rule| &rule.alternatives)
        .flat_map(|alternative| alternative.terms.array_windows());
    let operator = pairs.find(|[first, second]| match (first.as_bare(), second.as_bare()) {
        (Some(")"), Some("*" | "+" | "?")) => first.range.end == second.range.start,
        (Some("{" | "["), _) => true,
        _ => false,
    });
    if let Some([bracket, _]) = operator {
        let message = "brackets are read as tokens, since the file does not quote its tokens";
        let help = "for the groups, options and repetitions of EBNF, put the tokens in quotes";
        context.report_assumption(bracket.range.clone(), message, help);
    }
}

//! Finds the paired delimiters of a production, such as `"("` and `")"`, or `"begin"` and `"end"`.
//!
//! This is a heuristic on the text and position of literals. Error recovery uses its result.

use crate::grammar::{Grammar, Production};

const BRACKETS: [(char, char); 4] = [('(', ')'), ('[', ']'), ('{', '}'), ('<', '>')];

/// Returns the indices in `production.rhs` of each opening delimiter and its closing delimiter, inner
/// pairs first.
///
/// `components` maps each rule to its strongly connected component in the rule dependency graph.
pub fn find_delimiter_pairs(
    grammar: &Grammar,
    production: &Production,
    components: &[usize],
) -> Vec<(usize, usize)> {
    let rhs = &production.rhs;
    let literal_at = |index: usize| grammar[rhs[index].symbol.token()?].literal.as_deref();
    let mut pairs = Vec::new();
    // The index of each unclosed bracket, with the character that closes it.
    let mut unclosed: Vec<(usize, char)> = Vec::new();
    for index in 0..rhs.len() {
        let Some(text) = literal_at(index) else { continue };
        if let Some(depth) = unclosed.iter().rposition(|&(_, closing)| text.contains(closing)) {
            pairs.push((unclosed[depth].0, index));
            unclosed.truncate(depth);
        } else if let Some(&(_, closing)) = BRACKETS.iter().find(|&&(opening, _)| text.contains(opening)) {
            unclosed.push((index, closing));
        }
    }

    // Between tags with the same brackets, as in `"{%" "if" … "%}" … "{%" "endif" "%}"`, the keywords pair up too.
    let is_keyword_at =
        |index: usize| literal_at(index).is_some_and(|text| text.chars().all(char::is_alphabetic));
    if let [(0, first_end), .., (last_start, last_end)] = pairs[..]
        && first_end < last_start
        && last_end + 1 == rhs.len()
        && literal_at(0) == literal_at(last_start)
        && is_keyword_at(1)
        && is_keyword_at(last_start + 1)
    {
        pairs.push((1, last_start + 1));
    }

    // A keyword after a rule closes the first literal if it is the last symbol, or if that rule can
    // derive the production's own rule.
    let is_closing_keyword = |&index: &usize| {
        is_keyword_at(index)
            && rhs[index - 1].symbol.rule().is_some_and(|previous| {
                index + 1 == rhs.len() || components[previous.0] == components[production.rule.0]
            })
    };
    if let Some(closing_index) = (2..rhs.len()).rfind(is_closing_keyword)
        && literal_at(0).is_some()
    {
        pairs.push((0, closing_index));
    }
    pairs
}

//! Classifies the typo that turns a literal into a given text.

/// A difference in case only, or a Damerau-Levenshtein distance of 1.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Typo {
    Case,
    Transposition,
    /// One character is doubled, or should be.
    Doubling,
    InsertionOrDeletion,
    Substitution,
}

/// Returns the single typo that turns `literal` into `text`, or `None` if they are equal or differ by more.
pub(crate) fn classify_typo(text: &str, literal: &str) -> Option<Typo> {
    if text.len().abs_diff(literal.len()) > 1 || text == literal {
        return None;
    }
    if text.eq_ignore_ascii_case(literal) {
        return Some(Typo::Case);
    }
    let text = text.as_bytes();
    let literal = literal.as_bytes();
    let prefix_len =
        text.iter().zip(literal).take_while(|(left, right)| left.eq_ignore_ascii_case(right)).count();
    let are_suffixes_equal = |text_skip: usize, literal_skip: usize| {
        text.get(prefix_len + text_skip..)
            .zip(literal.get(prefix_len + literal_skip..))
            .is_some_and(|(left, right)| left.eq_ignore_ascii_case(right))
    };
    let longer = if text.len() > literal.len() { text } else { literal };
    if longer.len() <= 1 {
        // Any two single characters are one substitution apart.
        None
    } else if are_suffixes_equal(2, 2)
        && text[prefix_len] == literal[prefix_len + 1]
        && text[prefix_len + 1] == literal[prefix_len]
    {
        Some(Typo::Transposition)
    } else if are_suffixes_equal(1, 0) || are_suffixes_equal(0, 1) {
        let is_doubled = prefix_len > 0 && longer[prefix_len] == longer[prefix_len - 1];
        Some(if is_doubled { Typo::Doubling } else { Typo::InsertionOrDeletion })
    } else {
        are_suffixes_equal(1, 1).then_some(Typo::Substitution)
    }
}

//! Recognizes the spellings of the empty string, and removes them from the alternatives.

use super::ast::{self, Alternative, Rule, Term, TermKind};
use super::lexical::RuleNames;
use crate::formats::context::{LoadContext, QUOTE_HELP};
use grammar_core::diagnostics::Diagnostic;
use std::collections::BTreeSet;

/// Words that mean the empty string at any position.
const EPSILON_WORDS: [&str; 3] = ["epsilon", "\\epsilon", "\\varepsilon"];
/// Letters that mean the empty string at any position: epsilon in each mathematical alphabet, and the
/// private-use code point that the Symbol font leaves in pasted text.
const EPSILON_LETTERS: &str = "εϵɛ𝛆𝛜𝜀𝜖𝜺𝝐𝝴𝞊𝞮𝟄\u{f065}";
/// Words that mean the empty string as a whole alternative, in any case and also in angle brackets.
const STANDALONE_WORDS: [&str; 7] = ["\\lambda", "epsilon", "eps", "lambda", "empty", "%empty", "nothing"];
/// Characters that mean the empty string as a whole alternative: lambda, and homoglyphs of epsilon.
const STANDALONE_LETTERS: &str = "λ𝛌𝜆𝝀𝝺𝞴\u{f06c}ɛєԑꞓꜫⲉꮛ𐐩𑣎ᵋᶓέἐἑὲέ϶ℇℰ𝓔ᗴ∈∊⋴⋲⍷€\u{f0ce}";
/// Words that only some authors use for the empty string. They remain tokens, with a note.
const AMBIGUOUS_WORDS: [&str; 10] = ["ξ", "#", "e", "null", "nil", "^", "@", "&", "_", "∅"];

/// Returns true if `word` is exactly one of the characters of `letters`.
fn is_one_of(letters: &str, word: &str) -> bool {
    word.parse().is_ok_and(|letter: char| letters.contains(letter))
}

/// Returns true if `word` means the empty string at any position of an alternative.
fn is_always_epsilon(word: &str) -> bool {
    EPSILON_WORDS.contains(&word) || is_one_of(EPSILON_LETTERS, word)
}

/// Returns true if `word` can mean the empty string, at least as a whole alternative.
pub fn is_epsilon_spelling(word: &str) -> bool {
    let normalized = word.trim_start_matches('<').trim_end_matches('>').to_lowercase();
    is_always_epsilon(word)
        || STANDALONE_WORDS.contains(&normalized.as_str())
        || is_one_of(STANDALONE_LETTERS, &normalized)
        || word == "<>"
}

/// Removes each term of `rules` that means the empty string, and reports the ambiguous ones.
pub fn remove_epsilons(text: &str, rules: &mut [Rule], names: &RuleNames, context: &mut LoadContext<'_>) {
    resolve_leading_bars(text, rules, context);
    let words_in_sequences = rules
        .iter()
        .flat_map(|rule| &rule.alternatives)
        .filter(|alternative| alternative.terms.len() > 1)
        .flat_map(|alternative| &alternative.terms)
        .filter_map(|term| term.as_bare().map(String::from))
        .collect();
    let mut remover = EpsilonRemover { names, words_in_sequences, reported_words: BTreeSet::new(), context };
    ast::visit_terms_mut(rules, &mut |term| {
        if let TermKind::Group(alternatives) = &mut term.kind {
            remover.remove_from(alternatives, false);
        }
    });
    for rule in rules {
        let is_recursive = rule.terms().any(|term| term.as_bare() == Some(&text[rule.name.clone()]));
        remover.remove_from(&mut rule.alternatives, is_recursive);
    }
}

struct EpsilonRemover<'a, 'text> {
    names: &'a RuleNames,
    /// The words that occur in an alternative with several terms, which indicates that they are tokens.
    words_in_sequences: BTreeSet<String>,
    reported_words: BTreeSet<String>,
    context: &'a mut LoadContext<'text>,
}

impl EpsilonRemover<'_, '_> {
    /// Removes the terms that mean the empty string. `is_recursive` is whether their rule uses itself.
    fn remove_from(&mut self, alternatives: &mut [Alternative], is_recursive: bool) {
        for alternative in alternatives {
            let is_standalone = alternative.terms.len() == 1;
            alternative.terms.retain(|term| !self.check_epsilon(term, is_standalone, is_recursive));
        }
    }

    /// Returns true if `term` means the empty string. Reports the first use of a word that could be read
    /// otherwise.
    fn check_epsilon(&mut self, term: &Term, is_standalone: bool, is_recursive: bool) -> bool {
        let word = match &term.kind {
            TermKind::Quoted(text) => return text.is_empty(),
            TermKind::Bare(word) if !self.names.contains(word) => word.as_str(),
            _ => return false,
        };
        let is_used_as_token = self.words_in_sequences.contains(word);
        let is_lambda = word == "λ";
        let is_epsilon = is_always_epsilon(word)
            || is_standalone && is_epsilon_spelling(word) && (!is_used_as_token || is_lambda) && word != "<>";
        if is_epsilon {
            let may_be_token =
                word.starts_with(|first: char| first.is_ascii_alphabetic() || "∈€".contains(first));
            if may_be_token && word != "epsilon" {
                self.report_once(term, word, "ε, the empty string", QUOTE_HELP);
            }
        } else {
            let may_be_epsilon = is_standalone
                && !is_used_as_token
                && AMBIGUOUS_WORDS.contains(&word.to_lowercase().as_str())
                && (is_recursive || word == "#");
            if may_be_epsilon || is_lambda {
                self.report_once(term, word, "a token", "for the empty string, write ε");
            }
        }
        is_epsilon
    }

    /// Reports that `word` is read as `interpretation`, unless `word` has been reported.
    fn report_once(&mut self, term: &Term, word: &str, interpretation: &str, help: &str) {
        if self.reported_words.insert(word.into()) {
            self.context.report_assumption(
                term.range.clone(),
                format!("`{word}` is read as {interpretation}"),
                help,
            );
        }
    }
}

/// Decides whether a bar below an arrow that ends its line follows an empty alternative, or is only a leading
/// bar.
///
/// It is a leading bar if all rules with several alternatives (at least two) have one, or if the file has an
/// explicit ε.
fn resolve_leading_bars(text: &str, rules: &mut [Rule], context: &mut LoadContext<'_>) {
    let has_leading_bar = |rule: &Rule| match &rule.alternatives[..] {
        // The slice is valid only for an empty `first`: the alternatives of an expanded range share one byte
        // range.
        [first, second, ..] if first.terms.is_empty() => text[first.range.end..second.range.start]
            .split_once('\n')
            .is_some_and(|(rest, _)| rest.trim().is_empty()),
        _ => false,
    };
    let Some(first_rule) = rules.iter().find(|rule| has_leading_bar(rule)) else { return };
    let arrow = first_rule.alternatives[0].range.clone();
    let has_explicit_epsilon = rules
        .iter()
        .flat_map(|rule| &rule.alternatives)
        .filter_map(|alternative| alternative.as_single_term()?.as_bare())
        .any(is_epsilon_spelling);
    let is_file_convention = rules.iter().all(|rule| has_leading_bar(rule) || rule.alternatives.len() == 1)
        && rules.iter().filter(|rule| has_leading_bar(rule)).count() > 1;
    if is_file_convention || has_explicit_epsilon {
        for rule in rules.iter_mut().filter(|rule| has_leading_bar(rule)) {
            rule.alternatives.remove(0);
        }
        let message = "the bar below this arrow is read as beginning the first alternative";
        context.report_assumption(arrow, message, "for an empty alternative, write ε");
    } else {
        let message = "nothing follows this arrow on its line, which is read as the alternative ε";
        let warning = Diagnostic::warning(context.add_span(arrow), message);
        context.diagnostics.push(warning.help("write ε for an empty alternative, or remove the first bar"));
    }
}

//! Detects comments. A comment delimiter can also be a token, so in a file without quoted tokens a trailing
//! comment must contain prose.

use super::lexical::{self, ARROWS, BARS, is_word_char};
use crate::formats::context::LoadContext;
use crate::formats::{SemanticKind, SemanticToken};
use std::collections::BTreeMap;

/// The delimiters of block comments, including the constraint annotations of W3C specifications.
const BLOCK_DELIMITERS: [(&str, &str); 6] =
    [("/*", "*/"), ("(*", "*)"), ("[ wfc:", "]"), ("[ vc:", "]"), ("[WFC:", "]"), ("[VC:", "]")];
const LINE_DELIMITERS: [&str; 5] = ["//", "#", "--", "%", ";"];

/// Returns `context.text` with each byte of a comment, except line breaks, replaced by a space.
pub fn blank_comments(context: &mut LoadContext<'_>) -> String {
    let text = context.text;
    let detector = CommentDetector::new(text);
    let mut result = String::new();
    let mut needs_note = !detector.has_quotes;
    while let Some(first) = text[result.len()..].chars().next() {
        let start = result.len();
        let rest = &text[start..];
        // Only punctuation can start a comment, so other characters skip the search for the start of the
        // line.
        let line =
            if first.is_ascii_punctuation() { result.rsplit('\n').next().unwrap_or_default() } else { "" };
        let Some(length) = detector.scan_comment(line, rest) else {
            // A quote directly after a name is a prime.
            let follows_name = result.ends_with(|last| is_word_char(last) || lexical::is_prime(last));
            let string = if follows_name { None } else { lexical::scan_quoted(rest) };
            result += &rest[..string.map_or(first.len_utf8(), |(_, length)| length)];
            continue;
        };
        if needs_note && !line.trim().is_empty() {
            needs_note = false;
            let help = "to make its opening delimiter a token, put that in quotes";
            context.report_assumption(start..start + length, "this is read as a comment", help);
        }
        context.semantic_tokens.push(SemanticToken::new(SemanticKind::Comment, "", start..start + length));
        result.extend(rest[..length].bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' }));
    }
    result
}

/// The statistics of a file that distinguish comments from tokens.
struct CommentDetector<'a> {
    word_counts: BTreeMap<&'a str, usize>,
    /// The file has at least two quoted tokens.
    has_quotes: bool,
}

impl<'a> CommentDetector<'a> {
    fn new(text: &'a str) -> Self {
        let mut word_counts = BTreeMap::new();
        for word in text.split(|character| !is_word_char(character)) {
            *word_counts.entry(word).or_default() += 1;
        }
        let quoted_count = text.split_whitespace().filter_map(lexical::scan_quoted).count();
        Self { word_counts, has_quotes: quoted_count > 1 }
    }

    /// Counts the words of `text` that resemble prose and occur only once in the file, so are unlikely to be
    /// symbols.
    fn count_prose_words(&self, text: &str) -> usize {
        text.split(|character: char| !character.is_ascii_alphanumeric() && character != '_')
            .filter(|word| word.len() > 2 && word[1..].chars().all(char::is_lowercase))
            .filter(|word| self.word_counts.get(word) == Some(&1))
            .count()
    }

    /// Returns the length of the comment at the start of `rest`. `line` is the text before it on its line.
    fn scan_comment(&self, line: &str, rest: &str) -> Option<usize> {
        let block = BLOCK_DELIMITERS.into_iter().find(|(opening, _)| rest.starts_with(opening));
        let delimiter =
            block.map(|(opening, _)| opening).or_else(|| lexical::find_prefix(rest, &LINE_DELIMITERS))?;
        let after = &rest[delimiter.len()..];
        let is_rule_name = line.trim().is_empty()
            && lexical::find_prefix(after.trim_start_matches([' ', '\t']), &ARROWS).is_some();
        if is_rule_name || lexical::find_prefix(rest, &ARROWS).is_some() {
            return None;
        }
        if let Some((_, closing)) = block {
            let (content, _) = after.split_once(closing)?;
            return self
                .is_block_comment(line, content)
                .then_some(delimiter.len() + content.len() + closing.len());
        }
        let content = after.lines().next().unwrap_or_default();
        self.is_line_comment(line, delimiter, content).then_some(delimiter.len() + content.len())
    }

    fn is_block_comment(&self, line: &str, content: &str) -> bool {
        let marks_empty_alternative = ["empty", "epsilon", "nothing", "ε"].contains(&content.trim());
        let is_inline = !content.contains('\n') && !content.contains(BARS);
        line.trim().is_empty()
            || self.has_quotes
            || marks_empty_alternative
            || is_inline && self.count_prose_words(content) > 0
    }

    fn is_line_comment(&self, line: &str, delimiter: &str, content: &str) -> bool {
        let before = line.trim_end();
        let follows_space = line.ends_with([' ', '\t']);
        let follows_wide_space = line.ends_with("  ") || line.ends_with('\t');
        let begins_alternative = before.ends_with(BARS) || ARROWS.iter().any(|arrow| before.ends_with(arrow));
        let has_rule_syntax = ARROWS.iter().any(|arrow| content.contains(arrow)) || content.contains(BARS);
        match delimiter {
            ";" if before.is_empty() => self.count_prose_words(content) > 0 && !has_rule_syntax,
            "//" if before.is_empty() || self.has_quotes => true,
            // In `#name -> …`, the delimiter is part of a rule's name.
            _ if before.is_empty() => {
                let second_word = content.split_whitespace().nth(1);
                content.starts_with([' ', '\t'])
                    || second_word.is_none_or(|word| lexical::find_prefix(word, &ARROWS).is_none())
            }
            "#" if self.has_quotes => follows_space && content.starts_with(' '),
            _ if begins_alternative && !follows_wide_space || has_rule_syntax => false,
            _ if !follows_space && !line.ends_with([';', '.']) => false,
            ";" => follows_wide_space && self.count_prose_words(content) > 1,
            _ if delimiter == "//" || follows_wide_space => self.count_prose_words(content) > 0,
            _ => self.count_prose_words(content) > 1,
        }
    }
}

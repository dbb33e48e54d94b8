//! Generates the errors that editing causes, for any language, from the lossless tree of a valid file.

use fastrand::Rng;
use std::ops::Range;
use synchset::{Kind, Node, Tree};

/// One edit of a valid text.
#[derive(Clone)]
pub struct Mutation {
    pub kind: &'static str,
    /// The replaced bytes of the valid text.
    pub range: Range<usize>,
    pub replacement: String,
}

/// Returns `text` with `mutations`, which must be sorted by offset.
pub fn apply_mutations(text: &str, mutations: &[Mutation]) -> String {
    let mut text = text.to_owned();
    for mutation in mutations.iter().rev() {
        text.replace_range(mutation.range.clone(), &mutation.replacement);
    }
    text
}

/// Maps an `offset` in the valid text to the mutated text.
pub fn map_offset(offset: usize, mutations: &[Mutation]) -> usize {
    let earlier = mutations.iter().filter(|mutation| mutation.range.start < offset);
    earlier.fold(offset, |offset, mutation| offset + mutation.replacement.len() - mutation.range.len())
}

/// The kinds of mutation.
pub const KINDS: [&str; 8] = [
    "lost token",
    "lost punctuation",
    "lost quote",
    "extra token",
    "wrong punctuation",
    "typo",
    "half-typed line",
    "indentation",
];

/// Generates mutations of one text.
pub struct Mutator<'tree> {
    text: &'tree str,
    /// The tokens that are not blank.
    tokens: Vec<Node<'tree>>,
}

impl<'tree> Mutator<'tree> {
    /// Collects the tokens of `tree`.
    pub fn new(tree: &'tree Tree) -> Self {
        let is_token = |node: &Node<'_>| {
            matches!(node.kind(), Kind::Token(_) | Kind::Literal(_)) && !node.text().trim().is_empty()
        };
        Self { text: tree.root().text(), tokens: tree.root().descendants().filter(is_token).collect() }
    }

    /// Returns a random token that satisfies `predicate`, if 200 attempts find one.
    fn choose_token(&self, rng: &mut Rng, predicate: impl Fn(Node<'_>) -> bool) -> Option<Node<'tree>> {
        (0..200).find_map(|_| rng.choice(&self.tokens).copied().filter(|&token| predicate(token)))
    }

    /// Returns a mutation of one of the `KINDS`. It may leave the text valid.
    pub fn generate_mutation(&self, rng: &mut Rng, kind: &'static str) -> Option<Mutation> {
        let is_quote = |character: char| "\"'`".contains(character);
        let is_punctuation = |token: Node<'_>| matches!(token.kind(), Kind::Literal(text) if !text.contains(|c: char| c.is_alphanumeric() || is_quote(c)));
        let is_keyword = |token: Node<'_>| matches!(token.kind(), Kind::Literal(text) if text.len() > 2 && text.bytes().all(|byte| byte.is_ascii_alphabetic()));
        let is_single_line = |token: Node<'_>| !token.text().contains('\n');
        let (range, replacement) = match kind {
            "lost token" => (self.choose_token(rng, is_single_line)?.span().range(), " ".into()),
            "lost punctuation" => (self.choose_token(rng, is_punctuation)?.span().range(), " ".into()),
            "lost quote" => {
                let token = self.choose_token(rng, |token| token.text().ends_with(is_quote))?;
                let is_opening = token.text().starts_with(is_quote) && rng.usize(..4) == 0;
                let offset = if is_opening { token.span().start } else { token.span().end - 1 };
                (offset..offset + 1, String::new())
            }
            "extra token" => {
                let (offset, extra) = (
                    self.choose_token(rng, is_single_line)?.span().start,
                    self.choose_token(rng, is_single_line)?,
                );
                (offset..offset, format!("{} ", extra.text()))
            }
            "wrong punctuation" => (
                self.choose_token(rng, is_punctuation)?.span().range(),
                self.choose_token(rng, is_punctuation)?.text().into(),
            ),
            "typo" => {
                let token = self.choose_token(rng, is_keyword)?;
                let (mut letters, offset) =
                    (token.text().as_bytes().to_vec(), rng.usize(1..token.text().len()));
                match rng.usize(..3) {
                    0 => letters.swap(offset - 1, offset),
                    1 => drop(letters.remove(offset)),
                    _ => letters.insert(offset, letters[offset]),
                }
                (token.span().range(), String::from_utf8(letters).ok()?)
            }
            "half-typed line" => {
                let start = self.choose_token(rng, is_single_line)?.span().end;
                let end = start + self.text[start..].find(['\r', '\n'])?;
                let mut cut = self.tokens.iter().filter(|token| (start..end).contains(&token.span().start));
                if cut.next()?.span().end > end || cut.any(|token| token.span().end > end) {
                    return None;
                }
                (start..end, String::new())
            }
            _ => {
                let find_indentation = |token: Node<'_>| {
                    let before = &self.text[..token.span().start];
                    let line = before.rfind('\n').map_or(0, |last| last + 1);
                    before[line..].trim().is_empty().then_some(line..before.len())
                };
                let range =
                    find_indentation(self.choose_token(rng, |token| find_indentation(token).is_some())?)?;
                let width = range.len().checked_add_signed([-4, -2, -1, 1, 2, 4][rng.usize(..6)])?;
                (range, " ".repeat(width))
            }
        };
        Some(Mutation { kind, range, replacement })
    }
}

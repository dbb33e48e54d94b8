//! Completes names, keywords and attributes in a grammar file, from the text before the cursor.

use super::file::{FileRef, iter_project_tokens};
use super::keyword_docs::{list_attribute_arguments, look_up_documentation};
use crate::formats::{self, Format, SemanticKind};
use crate::lsp::service::build_completion_item;
use gen_lsp_types::{CompletionItem, CompletionItemKind};
use grammar_core::syntax::{ITEM_KEYWORDS, attribute_names};
use grammar_core::util::ident::is_identifier_char;
use std::collections::BTreeMap;

/// The kind of each label.
type Candidates = BTreeMap<String, CompletionItemKind>;

/// Returns the completions for the word that ends at `offset` in `file`, a member of `project`.
pub fn compute_completions(project: &[FileRef], file: &FileRef, offset: usize) -> Vec<CompletionItem> {
    let is_word_char = |character: char| {
        is_identifier_char(character) || file.format == Format::Yacc && "%-.".contains(character)
    };
    let mut prefix = file.document.text[..offset].trim_end_matches(is_word_char);
    if file.format == Format::Bnf {
        prefix = prefix.strip_suffix('<').unwrap_or(prefix);
    }
    let range = file.document.to_range(prefix.len()..offset);
    let build_item = |(label, kind): (String, CompletionItemKind)| {
        let is_documented = kind == CompletionItemKind::Keyword && file.format == Format::Native;
        let detail = look_up_documentation(&label).filter(|_| is_documented).map(String::from);
        CompletionItem { detail, ..build_completion_item(label, kind, range) }
    };
    CompletionContext { project, file, offset, prefix }
        .collect_candidates()
        .into_iter()
        .map(build_item)
        .collect()
}

fn collect_keywords<'a>(keywords: impl IntoIterator<Item = &'a str>) -> Candidates {
    keywords.into_iter().map(|keyword| (keyword.to_owned(), CompletionItemKind::Keyword)).collect()
}

/// The cursor of a completion request.
struct CompletionContext<'a> {
    project: &'a [FileRef],
    file: &'a FileRef,
    offset: usize,
    /// The text of `file` before the word that is being completed.
    prefix: &'a str,
}

impl CompletionContext<'_> {
    fn collect_candidates(&self) -> Candidates {
        let word = &self.file.document.text[self.prefix.len()..self.offset];
        match self.file.format {
            _ if self.is_inside(SemanticKind::Comment) || self.is_inside(SemanticKind::Literal) => {
                Candidates::new()
            }
            Format::Yacc if word.starts_with('%') => collect_keywords(formats::yacc_directives()),
            Format::Native => self.collect_native_candidates(),
            _ => self.collect_symbols(),
        }
    }

    /// Returns the completion candidates at the cursor in a grammar of the native format.
    fn collect_native_candidates(&self) -> Candidates {
        if self.prefix.ends_with("(?&") {
            return self.collect_definitions(&[SemanticKind::Fragment]);
        }
        if self.is_inside(SemanticKind::Regex) {
            return Candidates::new();
        }
        if self.prefix.ends_with("#[") || self.prefix.ends_with("#![") {
            return collect_keywords(attribute_names());
        }
        if let Some(attribute) = self.find_enclosing_attribute() {
            return self.collect_attribute_arguments(attribute);
        }
        let code = self.trim_prefix();
        let item_words: Vec<&str> =
            code.rsplit([';', ']', '\n']).next().unwrap_or_default().split_whitespace().collect();
        match item_words[..] {
            ["soft" | "lines", name] | ["lines", _, _, name] if name.chars().all(is_identifier_char) => {
                collect_keywords(["except"])
            }
            ["soft"] => self.collect_definitions(&[SemanticKind::Token]),
            _ if self.is_item_start(code) => {
                collect_keywords(ITEM_KEYWORDS.into_iter().chain(["mod", "pub"]))
            }
            _ => self.collect_symbols(),
        }
    }

    fn collect_attribute_arguments(&self, attribute: &str) -> Candidates {
        match attribute {
            "prec" => self.collect_definitions(&[SemanticKind::Precedence]),
            "as" => self.collect_definitions(&[SemanticKind::Token]),
            "push" | "switch" | "mode" => {
                let mut modes = self.collect_definitions(&[SemanticKind::Mode]);
                modes.insert("main".into(), CompletionItemKind::Constant);
                modes
            }
            _ => collect_keywords(list_attribute_arguments(attribute)),
        }
    }

    /// Returns the rules and tokens of the project, and the parameters of the rule at the cursor.
    fn collect_symbols(&self) -> Candidates {
        let parameter_kind = (self.file.tokens.iter().rev())
            .skip_while(|token| token.span.start >= self.offset)
            .map(|token| token.kind)
            .take_while(|&kind| kind != SemanticKind::Rule)
            .find(|kind| matches!(kind, SemanticKind::Parameter(_)));
        let mut kinds = vec![SemanticKind::Rule, SemanticKind::Token];
        kinds.extend(parameter_kind);
        self.collect_definitions(&kinds)
    }

    /// Returns the names that the project defines with one of `kinds`.
    fn collect_definitions(&self, kinds: &[SemanticKind]) -> Candidates {
        iter_project_tokens(self.project)
            .filter(|token| token.item_span.is_some() && kinds.contains(&token.kind))
            .map(|token| match token.kind {
                SemanticKind::Rule => (token.name.clone(), CompletionItemKind::Function),
                _ => (token.name.clone(), CompletionItemKind::Constant),
            })
            .collect()
    }

    /// Returns true if the cursor is strictly inside a token of `kind`.
    fn is_inside(&self, kind: SemanticKind) -> bool {
        self.file
            .tokens
            .iter()
            .any(|token| token.kind == kind && token.span.start < self.offset && self.offset < token.span.end)
    }

    /// Returns the name of the attribute whose argument list contains the cursor.
    fn find_enclosing_attribute(&self) -> Option<&str> {
        let (before, attribute) = self.prefix.rsplit_once('[')?;
        let (name, _) = attribute.split_once('(')?;
        let is_unclosed_attribute =
            (before.ends_with('#') || before.ends_with("#!")) && !attribute.contains(']');
        is_unclosed_attribute.then(|| name.trim())
    }

    /// Returns `prefix` without trailing whitespace and one trailing comment.
    fn trim_prefix(&self) -> &str {
        let last_comment = self
            .file
            .tokens
            .iter()
            .rfind(|token| token.kind == SemanticKind::Comment && token.span.end <= self.prefix.len());
        match last_comment {
            Some(comment) if self.prefix[comment.span.end..].trim().is_empty() => {
                self.prefix[..comment.span.start].trim_end()
            }
            _ => self.prefix.trim_end(),
        }
    }

    /// Returns true if an item can begin after `code`, the result of `trim_prefix`.
    fn is_item_start(&self, code: &str) -> bool {
        let last_rule = self
            .file
            .tokens
            .iter()
            .rfind(|token| token.kind == SemanticKind::Rule && token.span.start < self.offset);
        let is_outside_rule =
            last_rule.and_then(|rule| rule.item_span.as_ref()).is_none_or(|item| item.end < code.len());
        code.is_empty()
            || code.ends_with([';', '{'])
            || code.ends_with("pub")
            || is_outside_rule && code.ends_with([']', '}'])
    }
}

//! Front end for ABNF: RFC 5234 with its core rules, and the case-sensitive strings of RFC 7405.
//!
//! A file is translated to a scannerless grammar in the native language, and that text is loaded, with the
//! spans of the `.abnf` file.

mod emit;
mod parser;
mod scanner;

pub use emit::to_identifier;

use super::printer::{Buffer, Printer, RuleStyle};
use super::{SemanticKind, SemanticToken};
use grammar_core::diagnostics::{Diagnostic, Location, SourceFile};
use grammar_core::driver::pipeline::Source;
use grammar_core::syntax::FileLoader;
use scanner::{AbnfResult, TokenKind};

/// The module attributes with which every ABNF grammar keeps its language, even if it is ambiguous.
const PERMISSIVE_ATTRIBUTES: [&str; 2] = ["#[ordered(operators)]", "#[allow(suspicious)]"];

/// Translates the ABNF `text` to the native module `module_name`, with `extra_attributes`.
fn translate(text: &str, module_name: &str, extra_attributes: &[&str]) -> AbnfResult<Buffer> {
    let (tokens, lexical_error) = scanner::scan_tokens(text);
    if let Some(error) = lexical_error {
        return Err(error);
    }
    let mut printer = Printer::new(RuleStyle::Compact);
    let attributes = [&["#[scannerless]", "#[ignore_case]"], extra_attributes].concat();
    printer.write_header(&attributes, "pub", module_name, None);
    emit::write_rules(&parser::parse_rules(&tokens)?, &mut printer)?;
    Ok(printer.finish())
}

/// Loads `file` through its translation.
pub fn load_grammar(file: SourceFile, loader: FileLoader<'_>) -> Source {
    match translate(&file.text, "abnf", &PERMISSIVE_ATTRIBUTES) {
        Ok(buffer) => {
            let mut source = Source::from_file(SourceFile::new("", &buffer.text), loader);
            let find_origin = buffer.into_origin_map();
            source.source_map.relocate(vec![file], |range| {
                let origin = find_origin(range).unwrap_or_default();
                Location::Bytes(0, origin.start..origin.end)
            });
            source
        }
        Err(error) => {
            let mut source = Source::default();
            source.source_map.files.push(file);
            let span = source.source_map.add(Location::Bytes(0, error.range));
            source.diagnostics.push(Diagnostic::error(span, error.message));
            source
        }
    }
}

/// Returns the native text of the ABNF `text`, with the fewest attributes for which it `is_accepted`.
/// Returns `None` if `text` has an error.
pub fn import_grammar(text: &str, module_name: &str, is_accepted: impl Fn(&str) -> bool) -> Option<String> {
    let format_module =
        |attributes: &[&str]| translate(text, module_name, attributes).ok().map(|buffer| buffer.wrap_lines());
    let candidates: [&[&str]; 2] = [&[], &["#[ordered]"]];
    let accepted = candidates.into_iter().filter_map(format_module).find(|module| is_accepted(module));
    accepted.or_else(|| format_module(&PERMISSIVE_ATTRIBUTES))
}

/// Returns the semantic tokens of `text`, up to its first lexical error. Names are in lower case, since
/// ABNF ignores their case.
pub fn collect_semantic_tokens(text: &str) -> Vec<SemanticToken> {
    let (tokens, _) = scanner::scan_tokens(text);
    let mut semantic_tokens = Vec::new();
    for (index, token) in tokens.iter().enumerate() {
        let range = token.range.clone();
        let is_definition = parser::starts_rule(&tokens[index..])
            && tokens[index + 1].kind == TokenKind::Definition { is_incremental: false };
        semantic_tokens.push(match &token.kind {
            TokenKind::Name(name) if is_definition => SemanticToken {
                item_span: Some(range.clone()),
                ..SemanticToken::new(SemanticKind::Rule, &name.to_ascii_lowercase(), range)
            },
            TokenKind::Name(name) => {
                SemanticToken::new(SemanticKind::Symbol, &name.to_ascii_lowercase(), range)
            }
            TokenKind::Text { text, .. } => SemanticToken::new(SemanticKind::Literal, text, range),
            TokenKind::CharacterRange(..) => SemanticToken::new(SemanticKind::Regex, "", range),
            _ => continue,
        });
    }
    semantic_tokens
}

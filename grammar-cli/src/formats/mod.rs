//! Loads a grammar in any supported format (native, BNF and EBNF, ABNF, yacc, ANTLR), and prints the native one.

pub mod abnf;
pub mod antlr;
mod bnf;
mod c_syntax;
mod context;
mod encoding;
mod lexerless;
pub(crate) mod printer;
mod semantic_tokens;
mod yacc;

pub use bnf::SymbolSplitting;
pub use encoding::FileEncoding;
pub use grammar_core::diagnostics::semantic_token::SemanticKind;
pub use lexerless::{END_MARKER, is_error_token, retain_productive, whitespace_regex};
pub use semantic_tokens::SemanticToken;
pub use yacc::{ExpectedConflicts, YaccMetadata, yacc_directives};

use context::LoadContext;
use grammar_core::diagnostics::{Diagnostic, SourceFile, has_errors, truncate_diagnostics};
use grammar_core::driver::file;
use grammar_core::driver::pipeline::Source;
use grammar_core::grammar::{Grammar, RuleId};
use grammar_core::syntax::FileLoader;
use std::path::Path;

/// The format of a grammar file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Native,
    /// BNF or EBNF, which the content distinguishes.
    Bnf,
    Abnf,
    Yacc,
    Antlr,
}

impl Format {
    /// Returns the format that the extension of `path` denotes, ignoring case.
    pub fn from_path(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_lowercase().as_str() {
            "grammar" => Some(Self::Native),
            "bnf" | "ebnf" => Some(Self::Bnf),
            "y" | "yy" | "ypp" | "yxx" | "y++" | "yacc" => Some(Self::Yacc),
            "abnf" => Some(Self::Abnf),
            "g4" => Some(Self::Antlr),
            _ => None,
        }
    }

    /// Returns true if grammars in this format define the patterns of their tokens.
    pub fn has_lexer(self) -> bool {
        matches!(self, Self::Native | Self::Abnf | Self::Antlr)
    }

    /// Returns the semantic tokens of `text` in source order. `text` may have errors.
    pub fn semantic_tokens(self, text: &str) -> Vec<SemanticToken> {
        let mut tokens = match self {
            Self::Native => semantic_tokens::collect_native_tokens(text),
            Self::Bnf => bnf::collect_semantic_tokens(text),
            Self::Abnf => abnf::collect_semantic_tokens(text),
            Self::Yacc => yacc::collect_semantic_tokens(text),
            Self::Antlr => antlr::collect_semantic_tokens(text),
        };
        tokens.sort_by_key(|token| token.span.start);
        tokens.dedup_by_key(|token| token.span.start);
        tokens
    }
}

/// The result of loading a grammar file.
pub struct LoadedGrammar {
    pub format: Format,
    /// For BNF and yacc, only its source map and diagnostics are set.
    pub source: Source,
    /// `None` if the file has a syntax or name resolution error.
    pub grammar: Option<Grammar>,
    /// Empty unless `format` is `Yacc`.
    pub yacc: YaccMetadata,
    /// `None` unless `format` is `Antlr` and the files could be translated.
    pub antlr: Option<antlr::AntlrGrammar>,
}

/// Returns the rule that is named `name` or, as in BNF, `<name>`, or that is the translation of that ABNF rule.
pub fn find_rule(grammar: &Grammar, name: &str) -> Option<RuleId> {
    let find_exact = |name: &str| grammar.named_rules().find(|rule| grammar.bnf.names[rule.0] == name);
    find_exact(name)
        .or_else(|| find_exact(&format!("<{name}>")))
        .or_else(|| find_exact(&abnf::to_identifier(name)))
}

impl LoadedGrammar {
    /// Loads `text` as the file `name`, with default options.
    pub fn new(name: &str, text: &str, format: Format) -> Self {
        Self::load(SourceFile::new(name, text), format, None, &|path| FileEncoding::default().read_file(path))
    }

    /// Loads `file`. `splitting` applies only to BNF; `loader` reads the files that it includes or imports.
    pub fn load(
        file: SourceFile,
        format: Format,
        splitting: Option<SymbolSplitting>,
        loader: FileLoader<'_>,
    ) -> Self {
        Self::load_with_start(None, file, format, splitting, loader)
    }

    /// Loads `file` as [`Self::load`] does, and makes `start` the only start rule if that rule exists.
    pub fn load_with_start(
        start: Option<&str>,
        file: SourceFile,
        format: Format,
        splitting: Option<SymbolSplitting>,
        loader: FileLoader<'_>,
    ) -> Self {
        let mut source = Source::default();
        let mut grammar = None;
        let mut yacc = YaccMetadata::default();
        let mut antlr = None;
        match format {
            Format::Bnf | Format::Yacc => {
                let mut context = LoadContext::new(&file.text);
                grammar = if format == Format::Bnf {
                    bnf::load_grammar(&mut context, splitting)
                } else {
                    yacc::load_grammar(&mut context, &mut yacc)
                };
                source.diagnostics = context.diagnostics;
                source.source_map = context.source_map;
                source.source_map.files.push(file);
            }
            Format::Abnf => source = abnf::load_grammar(file, loader),
            Format::Antlr => (source, antlr) = antlr::load_grammar(file, start, loader),
            Format::Native => {
                source = Source::from_file_with_optional_header(file, loader);
                source.check_rust();
            }
        }
        if let Some((lowered, _)) = &source.lowered {
            grammar = Some(lowered.clone());
        }
        if let Some(grammar) = &mut grammar
            && let Some(rule) = start.and_then(|name| find_rule(grammar, name))
        {
            grammar.bnf.start_rules = vec![rule];
        }
        if format != Format::Native {
            truncate_diagnostics(&mut source.diagnostics);
        }
        if has_errors(&source.diagnostics) {
            grammar = None;
        }
        Self { format, source, grammar, yacc, antlr }
    }

    /// Returns the root file.
    pub fn file(&self) -> &SourceFile {
        &self.source.source_map.files[0]
    }

    /// Returns a copy of `grammar` that can tokenize an input. For BNF and yacc, that adds default patterns.
    pub fn with_lexer(&self, grammar: &Grammar) -> Grammar {
        if self.format.has_lexer() {
            grammar.clone()
        } else {
            lexerless::add_default_patterns(grammar, self.yacc.end_token)
        }
    }

    /// Returns true if the header declares a `lexer`, which is Rust code that the command cannot run.
    pub fn has_external_lexer(&self) -> bool {
        self.source.file.as_ref().is_some_and(|file| file.header.external_lexer.is_some())
    }

    /// Renders `diagnostic` with source excerpts and ANSI colours.
    pub fn render_diagnostic(&self, diagnostic: &Diagnostic) -> String {
        file::render_diagnostic(diagnostic, &self.source.source_map, true)
    }
}

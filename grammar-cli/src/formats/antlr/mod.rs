//! Front end for ANTLR 4 grammars.
//!
//! A grammar is translated to the native language, and that text is loaded. So all commands see what `import`
//! prints, but with the names and spans of the `.g4` files. The passes are:
//!
//! 1. `parser` and `files`: afterwards all files are merged into one grammar, and its names are defined.
//! 2. `tokens` and `lexer_spec`: afterwards each lexer rule has its declarations, and each token reference a
//!    spelling.
//! 3. `eof`, `rules`, `precedence` and `fields`: afterwards the native language can express each parser rule.
//! 4. `emit` passes the result to the printer.

mod ast;
mod characters;
mod emit;
mod eof;
mod fields;
mod files;
mod lexer_spec;
mod matching;
mod names;
mod parser;
mod patterns;
mod precedence;
mod recursion;
mod regex;
mod rules;
mod scanner;
mod tokens;
mod unicode;

pub use emit::{ExtraAttributes, Translation};
pub use parser::collect_semantic_tokens;

use ast::{AntlrResult, Message, Origin};
use grammar_core::diagnostics::{Diagnostic, Help, HelpKind, Location, Severity, SourceFile, SourceMap};
use grammar_core::driver::pipeline::Source;
use grammar_core::syntax::FileLoader;
use lexer_spec::LexerSpec;

/// The naming and typing of a translation.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    /// The names are those of the `.g4` files.
    AsWritten,
    /// The names follow Rust's conventions.
    Imported,
    /// As `Imported`, and the module has `#[ast]`.
    Typed,
}

/// An ANTLR grammar that was parsed and translated without an error.
pub struct AntlrGrammar {
    grammar: ast::Grammar,
    /// The index of the start rule among the parser rules.
    start_index: usize,
    /// What the translation cannot preserve, each as `file:line: message`.
    pub import_warnings: Vec<String>,
}

impl AntlrGrammar {
    /// Translates the grammar in `style`. Errors do not depend on the style, so loading has reported any.
    pub fn to_translation(&self, style: Style) -> Option<Translation> {
        self.translate(style).ok()
    }

    /// Runs the passes that translate a copy of the ANTLR grammar to the native format, in `style`.
    fn translate(&self, style: Style) -> AntlrResult<Translation> {
        let mut grammar = self.grammar.clone();
        let has_ast = style == Style::Typed;
        let mut allocator = if style == Style::AsWritten {
            names::reserve_names(&mut grammar)
        } else {
            names::apply_rust_conventions(&mut grammar, has_ast)
        };
        names::rename_modes(&mut grammar);
        let start_name = grammar
            .parser_rules()
            .nth(self.start_index)
            .map(|rule| rule.name.text.clone())
            .unwrap_or_default();
        rules::make_rules_productive(&mut grammar, &mut allocator);
        tokens::resolve_token_references(&mut grammar, &mut allocator)?;
        tokens::resolve_token_types(&mut grammar)?;
        recursion::eliminate_tail_recursion(&mut grammar);
        tokens::hoist_eof_alternatives(&mut grammar, &mut allocator);
        let lexer = LexerSpec::build(&mut grammar, &mut allocator);
        lexer.select_token_spellings(&mut grammar, has_ast);
        let end_token = eof::lower_eofs(&mut grammar, &start_name, &mut allocator);
        rules::simplify_rules(&mut grammar);
        let precedence_lines = precedence::assign_precedences(&mut grammar, &mut allocator);
        if has_ast {
            fields::name_fields(&mut grammar, &mut allocator);
        }
        Ok(Translation { grammar, lexer, precedence_lines, start_name, end_token, has_ast })
    }
}

fn to_location(origin: Origin) -> Location {
    Location::Bytes(origin.file, origin.start..origin.end)
}

fn create_diagnostic(message: Message, severity: Severity, source_map: &mut SourceMap) -> Diagnostic {
    let span = source_map.add(to_location(message.origin));
    Diagnostic {
        severity,
        helps: message.help.map(|help| Help::new(HelpKind::General, help)).into_iter().collect(),
        ..Diagnostic::error(span, message.text)
    }
}

/// Loads `file`, with the grammars that it imports, through its translation. A `start` that is not a rule is
/// ignored.
pub fn load_grammar(
    file: SourceFile,
    start: Option<&str>,
    loader: FileLoader<'_>,
) -> (Source, Option<AntlrGrammar>) {
    let mut files = vec![file];
    let result = files::load_merged_grammar(&mut files, loader).and_then(|grammar| {
        let start_index = rules::select_start_rule(&grammar, start);
        let antlr = AntlrGrammar { grammar, start_index, import_warnings: Vec::new() };
        Ok((antlr.translate(Style::AsWritten)?, antlr))
    });
    let (translation, mut antlr) = match result {
        Ok(translated) => translated,
        Err(error) => {
            let mut source = Source::default();
            source.source_map.files = files;
            source.diagnostics.push(create_diagnostic(error, Severity::Error, &mut source.source_map));
            return (source, None);
        }
    };
    let buffer = translation.emit_grammar(&ExtraAttributes::permissive());
    let mut source = Source::from_file(SourceFile::new("", &buffer.text), loader);
    let find_origin = buffer.into_origin_map();
    let header_origin = translation.grammar.name.origin;
    source.source_map.relocate(files, |range| to_location(find_origin(range).unwrap_or(header_origin)));
    let mut warnings = translation.grammar.warnings;
    warnings.sort_by_key(|warning| warning.origin);
    for warning in warnings {
        let file = &source.source_map.files[warning.origin.file];
        let file_name = file.path.file_name().unwrap_or_default().display();
        let (line, _) = file.line_and_column(warning.origin.start);
        antlr.import_warnings.push(format!("{file_name}:{line}: {}", warning.text));
        source.diagnostics.push(create_diagnostic(warning, Severity::Warning, &mut source.source_map));
    }
    (source, Some(antlr))
}

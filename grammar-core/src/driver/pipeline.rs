//! The stages in order, as the macro, the build script and the command all run them.
//!
//! | Step | Function |
//! |---|---|
//! | Parse, and lower | `Source::from_tokens`, `Source::from_file` |
//! | Under `#[scannerless]`, expand the tokens to rules over character classes | the same |
//! | Inline operator rules: the one pass that changes the `Grammar` by looking at LR tables | the same |
//! | Validate, build the lexer, select the parser, check for reduction cycles, pack the tables, lint | `check_grammar` |
//! | Emit the module | `Source::generate` |

use super::operator_rules::inline_operator_rules;
use crate::analysis::validate::validate_grammar;
use crate::codegen::{self, CodegenInput, ExpansionTarget};
use crate::diagnostics::{Diagnostic, SourceFile, SourceMap, has_errors, truncate_diagnostics};
use crate::grammar::{Algorithm, Grammar};
use crate::lexer::{self, Lexer};
use crate::lower::{self, Code};
use crate::parser_spec::ParserSpec;
use crate::select::{Analysis, SelectionError};
use crate::syntax::{self, FileLoader, ast::File};
use crate::tables::ParserTables;
use crate::{lints, report};
use proc_macro2::TokenStream;

/// A grammar in the native language, after parsing and lowering.
#[derive(Default)]
pub struct Source {
    pub source_map: SourceMap,
    pub diagnostics: Vec<Diagnostic>,
    /// The syntax tree, which may contain error nodes.
    pub file: Option<File>,
    /// `None` if parsing or lowering reported an error.
    pub lowered: Option<(Grammar, Code)>,
}

impl Source {
    /// Parses and lowers the body of a macro call.
    pub fn from_tokens(tokens: TokenStream) -> Self {
        Self::parse(Some(tokens), true, SourceMap::default(), &syntax::load_utf8)
    }

    /// Parses and lowers `file`. `load_file` reads the files that it includes.
    pub fn from_file(file: SourceFile, load_file: FileLoader<'_>) -> Self {
        let mut source_map = SourceMap::default();
        source_map.files.push(file);
        Self::parse(None, true, source_map, load_file)
    }

    /// Does the same as `from_file`, and also accepts a file without a header, as `include` reads it.
    pub fn from_file_with_optional_header(file: SourceFile, load_file: FileLoader<'_>) -> Self {
        let mut source_map = SourceMap::default();
        source_map.files.push(file);
        Self::parse(None, false, source_map, load_file)
    }

    /// Parses and lowers `macro_body`, or if that is `None` the first file of `source_map`.
    fn parse(
        macro_body: Option<TokenStream>,
        requires_header: bool,
        mut source_map: SourceMap,
        load_file: FileLoader<'_>,
    ) -> Self {
        let mut diagnostics = Vec::new();
        let file =
            syntax::parse_grammar(macro_body, requires_header, load_file, &mut source_map, &mut diagnostics);
        let lowered = match &file {
            Some(file) if !has_errors(&diagnostics) => lower_grammar(file, &mut diagnostics),
            _ => None,
        };
        truncate_diagnostics(&mut diagnostics);
        Self { source_map, diagnostics, file, lowered }
    }

    /// Checks the grammar and returns its module, or `None` if there are errors. `runtime` is the path of
    /// the `synchset` crate.
    pub fn generate(&mut self, runtime: &TokenStream, writes_to_file: bool) -> Option<TokenStream> {
        let (grammar, code) = self.lowered.as_ref()?;
        let file = self.file.as_ref()?;
        let analysis = Analysis::new(grammar);
        let checked = check_grammar(&analysis, Some(file), None, &mut self.diagnostics);
        Some(codegen::emit_module(&CodegenInput {
            file,
            header: &file.header,
            grammar,
            code,
            sets: &analysis.sets,
            lexer: &checked.lexer,
            spec: checked.spec.as_ref()?,
            tables: checked.tables.as_ref()?,
            source_map: &self.source_map,
            runtime,
            writes_to_file,
        }))
    }

    /// Runs the checks of `generate`, and returns the algorithm of the parser that it would emit.
    pub fn check(&mut self) -> Option<Algorithm> {
        let (grammar, _) = self.lowered.as_ref()?;
        let analysis = Analysis::new(grammar);
        let checked = check_grammar(&analysis, self.file.as_ref(), None, &mut self.diagnostics);
        checked.spec.map(|spec| spec.algorithm)
    }

    /// Returns the fallback module, which has the public items but no parser, even if there are errors.
    pub fn generate_fallback(
        &self,
        algorithm: Option<Algorithm>,
        runtime: &TokenStream,
        target: &ExpansionTarget,
    ) -> Option<TokenStream> {
        let algorithm = algorithm.unwrap_or(Algorithm::Ll1);
        Some(codegen::emit_fallback(self.file.as_ref()?, &self.source_map, algorithm, runtime, target))
    }
}

/// Lowers `file` and inlines its operator rules. After an error it returns `None`, but first runs the later
/// checks that do not depend on that error.
fn lower_grammar(file: &File, diagnostics: &mut Vec<Diagnostic>) -> Option<(Grammar, Code)> {
    // `errors` are those that leave the grammar complete enough for every check.
    let (mut grammar, mut code, mut errors) = lower::lower_grammar(file, diagnostics);
    if grammar.is_scannerless
        && !has_errors(diagnostics)
        && let Err(token_errors) = lexer::expand_tokens(&mut grammar, &mut code)
    {
        diagnostics.extend(token_errors);
    }
    if has_errors(diagnostics) {
        if !grammar.is_scannerless {
            Lexer::new(&grammar, &mut errors);
        }
    } else {
        inline_operator_rules(&mut grammar, &code);
        if errors.is_empty() {
            return Some((grammar, code));
        }
        check_grammar(&Analysis::new(&grammar), Some(file), None, &mut errors);
    }
    diagnostics.append(&mut errors);
    diagnostics.retain(Diagnostic::is_error);
    None
}

/// The result of [`check_grammar`].
pub struct CheckedGrammar<'a> {
    pub lexer: Lexer,
    /// `None` if there are errors.
    pub spec: Option<ParserSpec<'a>>,
    /// `None` if there are errors, or if the grammar has no syntax tree.
    pub tables: Option<ParserTables>,
}

/// Yacc's policy: the conflicts of an LR table are resolved by default, and are no errors.
pub struct DefaultResolution<'a> {
    /// The algorithm of the table.
    pub algorithm: Algorithm,
    /// Returns the diagnostics on the table's conflicts.
    pub report_conflicts: &'a dyn Fn(&Lexer, &ParserSpec<'_>) -> Vec<Diagnostic>,
}

/// Runs every step between lowering and code generation, and appends their results to `diagnostics`.
///
/// `file` is the grammar's syntax tree. It is `None` for the command's BNF and yacc grammars, from which no
/// code is generated, so their tables are not packed. With `default_resolution`, no lints run.
pub fn check_grammar<'a>(
    analysis: &'a Analysis<'a>,
    file: Option<&File>,
    default_resolution: Option<DefaultResolution<'_>>,
    diagnostics: &mut Vec<Diagnostic>,
) -> CheckedGrammar<'a> {
    let grammar = analysis.grammar;
    let lexer = Lexer::new(grammar, diagnostics);
    let validation_start = diagnostics.len();
    validate_grammar(grammar, &analysis.sets, diagnostics);
    let is_valid = !has_errors(&diagnostics[validation_start..]);
    let mut checked = CheckedGrammar { lexer, spec: None, tables: None };
    let lexer = &checked.lexer;
    if is_valid && let Some(spec) = select_parser(analysis, lexer, default_resolution.as_ref(), diagnostics) {
        diagnostics.extend(report::check_greedy_cycle(grammar, &spec));
        if !has_errors(diagnostics) {
            diagnostics.extend(report::check_lost_input(analysis, lexer, &spec));
        }
        if let Some(file) = file.filter(|_| !has_errors(diagnostics)) {
            match build_tables(analysis, file, lexer, &spec) {
                Ok(tables) => checked.tables = Some(tables),
                Err(error) => diagnostics.push(*error),
            }
        }
        if !has_errors(diagnostics) && default_resolution.is_none() {
            diagnostics.extend(lints::run_lints(analysis, lexer, &spec));
        }
        if !has_errors(diagnostics) {
            checked.spec = Some(spec);
        }
    }
    truncate_diagnostics(diagnostics);
    checked
}

/// Selects the parser and reports its conflicts. Returns `None` if `diagnostics` then has any error.
fn select_parser<'a>(
    analysis: &'a Analysis<'a>,
    lexer: &Lexer,
    default_resolution: Option<&DefaultResolution<'_>>,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<ParserSpec<'a>> {
    let selected = match default_resolution {
        None => analysis.select_parser(),
        Some(&DefaultResolution { algorithm, report_conflicts }) => analysis
            .table(algorithm)
            .map(|(lr, table)| ParserSpec { algorithm, lr, table, plan: None })
            .map_err(SelectionError::from)
            .inspect(|spec| diagnostics.extend(report_conflicts(lexer, spec))),
    };
    match selected {
        Ok(spec) => (!has_errors(diagnostics)).then_some(spec),
        Err(error) => {
            diagnostics.extend(report::report_selection_error(analysis, lexer, error));
            None
        }
    }
}

/// Packs the tables that the generated parser of `file` reads. It fails if they have too many states.
fn build_tables(
    analysis: &Analysis<'_>,
    file: &File,
    lexer: &Lexer,
    spec: &ParserSpec<'_>,
) -> Result<ParserTables, Box<Diagnostic>> {
    let tables = ParserTables::new(analysis.grammar, &analysis.sets, lexer, spec)?;
    if file.header.attributes.uses_panic_mode {
        tables.for_panic_mode(analysis.grammar, spec)
    } else {
        Ok(tables)
    }
}

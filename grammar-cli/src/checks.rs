//! Runs the pipeline's checks on a grammar in any format, and adds what only the command's formats need:
//! yacc's conflict counts and reduction cycles, ANTLR's shadowed lexer rules, and helps in their terms.

use crate::conflict_counts::{ConflictCounts, find_live_conflicts};
use crate::formats::{Format, LoadedGrammar, YaccMetadata};
use crate::interpreter::Interpreter;
use grammar_core::analysis::compute_left_corners;
use grammar_core::diagnostics::{Diagnostic, Help, HelpKind, Severity, truncate_diagnostics};
use grammar_core::driver::pipeline::{CheckedGrammar, DefaultResolution, check_grammar};
use grammar_core::grammar::{Algorithm, Grammar, RuleId};
use grammar_core::lexer::Lexer;
use grammar_core::parser_spec::ParserSpec;
use grammar_core::report::report_selection_error;
use grammar_core::select::{Analysis, SelectionError};
use grammar_core::util::graph;

/// The lexer, the parser and all diagnostics of a loaded grammar.
pub struct CheckResult<'a> {
    pub lexer: Lexer,
    /// `None` if there are errors.
    pub parser: Option<ParserSpec<'a>>,
    pub diagnostics: Vec<Diagnostic>,
}

impl<'a> CheckResult<'a> {
    /// Checks the grammar of `analysis`, which comes from `loaded`.
    pub fn new(loaded: &LoadedGrammar, analysis: &'a Analysis<'a>) -> Self {
        let grammar = analysis.grammar;
        let report_conflicts = |lexer: &Lexer, spec: &ParserSpec<'_>| {
            report_default_resolutions(analysis, lexer, spec, &loaded.yacc)
        };
        let default_resolution = grammar
            .parser
            .filter(|&algorithm| {
                grammar.is_yacc && !algorithm.is_recursive_descent() && algorithm != Algorithm::Glr
            })
            .map(|algorithm| DefaultResolution { algorithm, report_conflicts: &report_conflicts });
        let mut diagnostics = loaded.source.diagnostics.clone();
        let CheckedGrammar { lexer, mut spec, .. } =
            check_grammar(analysis, loaded.source.file.as_ref(), default_resolution, &mut diagnostics);
        if loaded.yacc.is_glr
            && grammar.parser == Some(Algorithm::Glr)
            && let Some(counts) = ConflictCounts::new(analysis, Algorithm::Glr, &loaded.yacc)
        {
            let errors = counts.check_expected(&loaded.yacc);
            spec = spec.filter(|_| errors.is_empty());
            diagnostics.extend(errors);
        }
        if loaded.format == Format::Antlr {
            diagnostics.extend(report_shadowed_lexer_rules(loaded, grammar, &lexer));
            truncate_diagnostics(&mut diagnostics);
        }
        if loaded.format != Format::Native {
            let from_pipeline = diagnostics.iter_mut().skip(loaded.source.diagnostics.len());
            from_pipeline.flat_map(|diagnostic| &mut diagnostic.helps).for_each(adapt_to_foreign_format);
        }
        Self { lexer, parser: spec, diagnostics }
    }

    /// Builds an interpreter for the grammar, or returns the diagnostics that prevent it.
    pub fn build_interpreter(&self, analysis: &Analysis<'_>) -> Result<Interpreter, Vec<Diagnostic>> {
        let spec = self.parser.as_ref().ok_or_else(|| self.diagnostics.clone())?;
        if let Some(error) = check_yacc_reduction_cycle(analysis, spec) {
            return Err(vec![error]);
        }
        Interpreter::new(analysis, &self.lexer, spec).map_err(|error| vec![*error])
    }
}

/// Rewrites `help` for a grammar that is not in the native language, to which its edits do not apply.
fn adapt_to_foreign_format(help: &mut Help) {
    help.edits.clear();
    match help.kind {
        HelpKind::General => {}
        HelpKind::NativeSyntax => help.message.insert_str(0, "after `synchset import`: "),
        HelpKind::Rewrite => {
            help.message = "`synchset rewrite` removes left recursion and common prefixes".into()
        }
        HelpKind::Parser(name) => help.message = format!("`--parser {name}` accepts the grammar unchanged"),
    }
}

/// Returns an error if a yacc grammar with conflicts has a derivation cycle or hidden left recursion. Yacc
/// accepts such a grammar, but its default resolutions can make the parser reduce indefinitely.
fn check_yacc_reduction_cycle(analysis: &Analysis<'_>, spec: &ParserSpec<'_>) -> Option<Diagnostic> {
    let Analysis { grammar, sets, .. } = analysis;
    if !grammar.is_yacc || spec.table.conflicts.is_empty() {
        return None;
    }
    let component_of = graph::compute_components(&compute_left_corners(&grammar.bnf, sets)).component_of;
    let reachable = grammar.bnf.find_reachable_rules();
    let mut edges = vec![Vec::new(); grammar.rules.len()];
    for production in
        grammar.bnf.productions.iter().filter(|production| reachable.contains(production.rule.0))
    {
        let lhs = production.rule.0;
        let leading_count = sets.leading_symbols(&production.rhs).len();
        for (index, rule) in production.rhs_rules().take_while(|&(index, _)| index < leading_count) {
            let is_hidden_left_recursion = index > 0 && component_of[rule.0] == component_of[lhs];
            if is_hidden_left_recursion {
                edges[lhs].push(lhs);
            } else if sets.is_sequence_nullable(&production.rhs[index + 1..]) {
                edges[lhs].push(rule.0);
            }
        }
    }
    let rule = RuleId(graph::find_cyclic_nodes(&edges).iter().next()?);
    let name = grammar.owner_name(rule);
    let message =
        format!("`{name}` can reach itself through empty rules alone, so its parser might never stop");
    Some(Diagnostic::error(grammar[rule].span, message))
}

/// Returns a warning for each lexer rule of a `.g4` file whose patterns are all shadowed by other rules.
fn report_shadowed_lexer_rules(loaded: &LoadedGrammar, grammar: &Grammar, lexer: &Lexer) -> Vec<Diagnostic> {
    // The patterns of one lexer rule have the same byte range.
    let byte_range = |span| loaded.source.source_map.byte_range(span);
    let covers_whole_rule = |errors: &&[Diagnostic]| {
        let range = byte_range(errors[0].span);
        grammar.patterns.iter().filter(|pattern| byte_range(pattern.span) == range).count() == errors.len()
    };
    let help = "on a tie the earlier rule wins; move this one up, or make it a fragment";
    lexer
        .check_shadowed_patterns(grammar, true)
        .chunk_by(|left, right| byte_range(left.span) == byte_range(right.span))
        .filter(covers_whole_rule)
        .map(|errors| {
            Diagnostic { severity: Severity::Warning, helps: Vec::new(), ..errors[0].clone() }.help(help)
        })
        .collect()
}

/// Checks the conflict counts of a yacc grammar, and warns of each conflict unless `%expect` covers them.
fn report_default_resolutions(
    analysis: &Analysis<'_>,
    lexer: &Lexer,
    spec: &ParserSpec<'_>,
    metadata: &YaccMetadata,
) -> Vec<Diagnostic> {
    let Some(counts) = ConflictCounts::new(analysis, spec.algorithm, metadata) else { return Vec::new() };
    let mut diagnostics = counts.check_expected(metadata);
    let expected = metadata.expected_conflicts;
    let are_expected = diagnostics.is_empty() && expected.shift_reduce.or(expected.reduce_reduce).is_some();
    let (_, conflicts) = find_live_conflicts(spec.lr, spec.table, metadata);
    if let Some(end_token) = metadata.end_token
        && conflicts.is_empty()
        && counts.count_conflicts(None) != [0, 0]
        && !are_expected
    {
        let token = &analysis.grammar[end_token];
        let message = format!("there is a conflict on `{token}`, which is also the end of the input");
        diagnostics.push(Diagnostic::warning(token.span, message));
    }
    if !conflicts.is_empty() && !are_expected {
        let error = SelectionError::Conflicts(spec.lr, spec.table, conflicts);
        for report in report_selection_error(analysis, lexer, error) {
            let report = report.note("yacc shifts, or else reduces by the earlier rule");
            diagnostics.push(Diagnostic { severity: Severity::Warning, ..report });
        }
    }
    diagnostics
}

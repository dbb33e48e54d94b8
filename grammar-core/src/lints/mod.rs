//! Lints: checks for constructs that are valid but rarely intended. `#[allow(suspicious)]` disables them.
//!
//! A lint is an error if it shows an input that the rules allow, and that is rejected, gets another tree or
//! is skipped. Otherwise it is a warning.

mod allow;
mod attributes;
mod layout;
mod match_length;
mod modes;
mod operand_example;
mod overlaps;
mod pattern_context;
mod precedence;
mod ranges;
mod recognizer;
mod shadowed_uses;
mod spelling;
mod valid_tokens;

use crate::diagnostics::{Diagnostic, has_errors};
use crate::lexer::{Lexer, suggest_scannerless};
use crate::parser_spec::ParserSpec;
use crate::select::Analysis;
use pattern_context::PatternContext;
use valid_tokens::ValidTokens;

/// The lints that check one pattern at a time.
const PATTERN_LINTS: [fn(&PatternContext<'_>) -> Option<Diagnostic>; 4] = [
    match_length::check_match_length,
    layout::check_line_breaks,
    spelling::check_spelling,
    ranges::check_mixed_range,
];

/// Runs all lints on a grammar for which `spec` was selected. The lints on tokens run only if the grammar
/// has a generated lexer that chooses among tokens.
pub fn run_lints(analysis: &Analysis<'_>, lexer: &Lexer, spec: &ParserSpec<'_>) -> Vec<Diagnostic> {
    let grammar = analysis.grammar;
    let mut diagnostics = precedence::check_implicit_precedence(grammar, lexer, spec);
    diagnostics.extend(attributes::check_attributes(grammar, lexer, spec));
    if !grammar.patterns.is_empty() && !grammar.is_scannerless {
        let add_help =
            |found: Diagnostic| suggest_scannerless(grammar).into_iter().fold(found, Diagnostic::with_help);
        let valid_tokens = ValidTokens::new(grammar, spec.table);
        let patterns = pattern_context::collect_patterns(grammar, lexer, &valid_tokens);
        diagnostics.extend(overlaps::check_overlaps(grammar, lexer, &valid_tokens).into_iter().map(add_help));
        for check in PATTERN_LINTS {
            for context in &patterns {
                diagnostics
                    .extend(check(context).map(|found| found.allow_on_pattern(grammar, context.pattern)));
            }
        }
        diagnostics.extend(layout::check_layout_in_brackets(grammar, lexer));
        diagnostics.extend(modes::check_token_modes(analysis, lexer));
        // The lints above name the cause of most shadowed uses more precisely.
        if !has_errors(&diagnostics) {
            diagnostics
                .extend(shadowed_uses::check_shadowed_uses(grammar, lexer, spec).into_iter().map(add_help));
        }
    }
    for diagnostic in &mut diagnostics {
        diagnostic.is_lint = true;
    }
    diagnostics
}

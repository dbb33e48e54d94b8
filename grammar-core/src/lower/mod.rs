//! Lowers the syntax tree to a [`Grammar`], and collects its Rust code separately in [`Code`].
//!
//! The main passes, each with what holds after it:
//!
//! 1. `templates`: no rule has parameters.
//! 2. `ast_types`: under `#[ast]`, each rule has a type, and its alternatives construct that type.
//! 3. `tokens`: each token and literal has its `TokenId`, patterns and precedence.
//! 4. `rules`: each name is resolved, and each group, option and repeat is a synthetic rule.

pub mod ast_types;
mod code;
mod counts;
pub mod fragments;
pub mod inlining;
mod layout;
mod literal_modes;
mod modes;
mod partial;
mod precedence;
mod rules;
mod scannerless;
mod soft_keywords;
mod templates;
mod text;
mod token_sets;
mod tokens;
mod types;

pub use code::{AlternativeCode, Code, RuleCode};
pub use partial::PartialGrammar;
pub use text::TEXT_COPY_SUFFIX;

use crate::diagnostics::{Diagnostic, SpanId, has_errors};
use crate::grammar::{Grammar, Precedence, RuleId, Symbol, TokenId};
use crate::syntax::ast::{File, Rule, Term};
use ast_types::AstType;
use fragments::Fragments;
use std::collections::{BTreeMap, BTreeSet};
use types::TypeTable;

/// Lowers `file`, and adds its errors and warnings to `diagnostics`. Later stages may use the grammar
/// only if no error was added.
///
/// The errors for undefined names are returned instead. Each such name becomes a token, so the caller
/// can still check the grammar for conflicts.
pub fn lower_grammar(file: &File, diagnostics: &mut Vec<Diagnostic>) -> (Grammar, Code, Vec<Diagnostic>) {
    let TypedRules { mut rules, ast_types, types } = assign_types(file, diagnostics);
    text::copy_rules_in_text(&mut rules);
    let attributes = &file.header.attributes;
    let mut lowering = Lowering {
        file,
        grammar: Grammar { parser: attributes.parser, is_ordered: attributes.ordered, ..Grammar::default() },
        code: Code { ast_types, ..Code::default() },
        types,
        fragments: Fragments::new(file, diagnostics),
        symbols: BTreeMap::new(),
        case_folded_literals: BTreeMap::new(),
        precedence_names: BTreeMap::new(),
        canonical_rules: BTreeMap::new(),
        token_sets: BTreeMap::new(),
        operand_rules: BTreeSet::new(),
        undefined_name_errors: BTreeMap::new(),
        diagnostics,
    };
    if attributes.scannerless {
        lowering.grammar.is_scannerless = true;
        lowering.diagnostics.extend(scannerless::check_lexer_features(file));
    }
    lowering.lower_tokens(&rules);
    lowering.lower_rules(&rules);
    lowering.assign_start_modes(&rules);
    lowering.assign_literal_modes();
    lowering.find_inner_brackets();
    lowering.mark_keywords_with_both_interpretations();
    lowering.check_inlining();
    let Lowering { grammar, code, undefined_name_errors, .. } = lowering;
    if grammar.bnf.start_rules.is_empty() && !has_errors(diagnostics) {
        let error = Diagnostic::error(file.header.span, "the grammar has no start rule");
        diagnostics.push(error.help("write `pub` before the rule that the input must match"));
    }
    diagnostics.extend(grammar.check_size(file.header.span));
    (grammar, code, undefined_name_errors.into_values().collect())
}

/// The result of the first two passes.
struct TypedRules {
    rules: Vec<Rule>,
    ast_types: Vec<AstType>,
    types: TypeTable,
}

/// Runs the first two passes, which also accept a syntax tree with error nodes.
fn assign_types(file: &File, diagnostics: &mut Vec<Diagnostic>) -> TypedRules {
    let mut types = TypeTable::new(file);
    let mut rules = templates::instantiate_templates(file, &mut types, diagnostics);
    let ast_types = ast_types::derive_ast_types(file, &mut rules, &mut types, diagnostics);
    TypedRules { rules, ast_types, types }
}

/// The state of the passes that build the [`Grammar`]. Each submodule adds its methods.
struct Lowering<'a> {
    file: &'a File,
    grammar: Grammar,
    code: Code,
    types: TypeTable,
    fragments: Fragments,
    /// The symbol table. A key is a name, or a literal with its quotes.
    symbols: BTreeMap<String, Symbol>,
    /// Under `#[ignore_case]`, the token of each literal, by its text in lower case.
    case_folded_literals: BTreeMap<String, TokenId>,
    /// The precedence and the span of each term on a precedence line, by its text.
    precedence_names: BTreeMap<String, (Precedence, SpanId)>,
    /// The first synthetic rule for each combination of text, `is_greedy` and `is_lazy`.
    canonical_rules: BTreeMap<(String, bool, bool), RuleId>,
    /// The tokens of each `.` and `-` term, by its text.
    token_sets: BTreeMap<String, Vec<TokenId>>,
    /// The names of the rules that are operands of `-`.
    operand_rules: BTreeSet<String>,
    /// By span, since all instances of a template have the same errors.
    undefined_name_errors: BTreeMap<SpanId, Diagnostic>,
    diagnostics: &'a mut Vec<Diagnostic>,
}

/// Creates the error for a second definition of `name` at `span`.
fn create_duplicate_error(name: &str, span: SpanId, first_span: SpanId) -> Diagnostic {
    Diagnostic::error(span, format!("`{name}` is defined twice"))
        .related(first_span, format!("the first `{name}`"))
}

/// Creates the error for a `term` in a rule that refers to a skipped token.
fn create_skipped_token_error(term: &Term) -> Diagnostic {
    Diagnostic::error(term.span, format!("`{term}` is skipped, so no rule ever sees it"))
        .help("declare it with `token`")
}

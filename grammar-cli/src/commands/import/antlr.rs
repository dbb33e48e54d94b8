//! Imports an ANTLR grammar with only the `#[ordered]` and `#[allow]` attributes that it needs.

use crate::checks::CheckResult;
use crate::formats::antlr::{ExtraAttributes, Style, Translation};
use crate::formats::{Format, LoadedGrammar};
use crate::output::{CommandError, CommandResult, Output};
use grammar_core::ambiguity::ConflictCause;
use grammar_core::analysis::validate;
use grammar_core::grammar::RuleId;
use grammar_core::lexer::Lexer;
use grammar_core::select::{Analysis, SelectionError};

const ORDERED: &str = "#[ordered]";
const ORDERED_OPERATORS: &str = "#[ordered(operators)]";
/// A grammar with conflicts and more states than this gets one attribute on the module instead of those on rules.
/// That saves the LR(1) table and the ambiguity test in each build.
const MAX_STATES: usize = 2_000;
/// The same limit for the number of conflicts.
const MAX_CONFLICTS: usize = 300;
/// How often rule attributes are added. An attribute changes the table, which can make another one necessary.
const MAX_ROUNDS: usize = 5;

/// Returns the native text of the ANTLR grammar `loaded`, or reports its errors to `output`.
pub fn import_grammar(
    loaded: &LoadedGrammar,
    style: Style,
    output: &mut Output<'_>,
) -> CommandResult<String> {
    let analysis = Analysis::new(crate::commands::require_grammar(loaded, output)?);
    let checked = CheckResult::new(loaded, &analysis);
    let parser =
        checked.parser.ok_or_else(|| crate::commands::report_errors(loaded, &checked.diagnostics, output))?;
    let translation =
        loaded.antlr.as_ref().and_then(|antlr| antlr.to_translation(style)).ok_or(CommandError::Reported)?;
    let mut attributes = compute_allow_attributes(&translation);
    let conflict_count = parser.table.unresolved_conflicts().len();
    let is_small =
        conflict_count == 0 || conflict_count <= MAX_CONFLICTS && parser.table.state_count() <= MAX_STATES;
    if is_small && let Some(with_rule_attributes) = add_ordered_attributes(&translation, attributes.clone()) {
        attributes = with_rule_attributes;
    } else {
        attributes.module.insert(0, ORDERED_OPERATORS);
    }
    Ok(translation.format(&attributes))
}

fn load_translation(translation: &Translation, attributes: &ExtraAttributes) -> LoadedGrammar {
    LoadedGrammar::new("", &translation.format(attributes), Format::Native)
}

/// Returns the attributes that allow the unused symbols and the shadowed tokens of `translation`.
fn compute_allow_attributes(translation: &Translation) -> ExtraAttributes {
    let mut attributes = ExtraAttributes::default();
    let LoadedGrammar { mut source, grammar: Some(grammar), .. } = load_translation(translation, &attributes)
    else {
        return attributes;
    };
    validate::validate_grammar(&grammar, &Analysis::new(&grammar).sets, &mut source.diagnostics);
    if !source.diagnostics.is_empty() {
        attributes.module.push("#[allow(unused)]");
    }
    let shadowed = Lexer::new(&grammar, &mut Vec::new()).check_shadowed_patterns(&grammar, false);
    for token in source.file.iter().flat_map(|file| &file.tokens) {
        if shadowed.iter().any(|diagnostic| diagnostic.span == token.definition_span) {
            attributes.items.insert(token.name.to_string(), "#[allow(suspicious)]");
        }
    }
    attributes
}

/// Adds `#[ordered]` attributes to rules until a parser can be selected. Returns `None` if they do not suffice.
fn add_ordered_attributes(
    translation: &Translation,
    mut attributes: ExtraAttributes,
) -> Option<ExtraAttributes> {
    for _ in 0..MAX_ROUNDS {
        let loaded = load_translation(translation, &attributes);
        let grammar = loaded.grammar.as_ref()?;
        let analysis = Analysis::new(grammar);
        let owner_name = |rule: RuleId| grammar.owner_name(rule).to_owned();
        let operator_rules = analysis.lr().ok()?.find_rules_needing_ordered_operators(grammar);
        if !operator_rules.is_empty() {
            attributes
                .items
                .extend(operator_rules.into_iter().map(|rule| (owner_name(rule), ORDERED_OPERATORS)));
            continue;
        }
        let Err(error) = analysis.select_parser() else { return Some(attributes) };
        let SelectionError::Ambiguity(_, _, results) = error else { return None };
        for result in results {
            if let ConflictCause::Operators(rule) = result.group.cause
                && result.group.has_operator
            {
                attributes.items.insert(owner_name(rule), ORDERED_OPERATORS);
            }
            for rule in result.rules_to_order() {
                attributes.items.entry(owner_name(rule)).or_insert(ORDERED);
            }
        }
    }
    None
}

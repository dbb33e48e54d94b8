//! Reports shift/reduce and reduce/reduce conflicts, with one report for each conflict group.

use super::{MAX_DETAILED_REPORTS, Reporter};
use crate::ambiguity::{
    self, Ambiguity, AmbiguityResult, ConflictAction, ConflictCause, ConflictContext, ConflictGroup,
    LookaheadDepth, Run, ViablePrefix, derive_sentence,
};
use crate::diagnostics::{Diagnostic, Edit, Help, HelpKind, format_list};
use crate::grammar::{Algorithm, ProductionOrigin, Symbol, SymbolRef, TokenId};
use crate::lr::{Action, AugmentedGrammar};

/// The step limit of the search for the lookahead depth of one reported conflict.
const MAX_LOOKAHEAD_STEPS: usize = 20_000;

/// A conflict group, with its result if the ambiguity test has run.
pub type AnalyzedGroup<'a> = (&'a ConflictGroup, Option<&'a AmbiguityResult>);

/// An example of a conflict.
#[derive(Default)]
pub struct Counterexample {
    /// The tokens before the conflict and from it on, if an input that reaches it was found.
    pub input: Option<[Vec<TokenId>; 2]>,
    /// The two formatted trees of `input`, if it is a unifying counterexample.
    pub trees: Option<[String; 2]>,
    /// The number of tokens that would decide the conflict, if it is bounded and the parser is not `glr`.
    lookahead_depth: Option<usize>,
}

impl Counterexample {
    /// Returns the note that shows both trees, if there are two. `subject` refers to the input.
    pub fn format_ambiguity(&self, subject: &str) -> Option<String> {
        let [left, right] = self.trees.as_ref()?;
        Some(format!("the grammar is ambiguous; {subject} has two trees:\n  {left}\n  {right}"))
    }
}

impl Reporter<'_> {
    /// Returns one error for each of `groups`, except those that another group's error explains.
    pub(super) fn report_conflicts(
        &self,
        context: &ConflictContext<'_>,
        groups: &[AnalyzedGroup<'_>],
    ) -> Vec<Diagnostic> {
        // An alternative conflicts with itself if two of its symbols can match the same input. The report
        // on those symbols has the fix.
        let is_self_conflict = |group: &ConflictGroup| {
            matches!(group.cause, ConflictCause::ReduceReduce(left, right) if left == right)
                && self.grammar.is_named(context.augmented.bnf[group.pairs[0].reduction].rule)
        };
        let rules_to_order = |result: Option<&AmbiguityResult>| {
            result.map(AmbiguityResult::rules_to_order).unwrap_or_default()
        };
        let others: Vec<_> = groups.iter().filter(|(group, _)| !is_self_conflict(group)).collect();
        let reported_rules: Vec<_> = others.iter().flat_map(|(_, result)| rules_to_order(*result)).collect();
        let is_redundant = |&(group, result): &AnalyzedGroup<'_>| {
            is_self_conflict(group)
                && rules_to_order(result)
                    .iter()
                    .all(|rule| reported_rules.contains(rule) || self.grammar[*rule].is_ordered)
                && others.iter().any(|(other, _)| other.source_rule.0 == group.source_rule.0)
        };
        groups
            .iter()
            .filter(|analyzed| !is_redundant(analyzed))
            .enumerate()
            .map(|(index, &analyzed)| self.report_conflict(context, analyzed, index < MAX_DETAILED_REPORTS))
            .collect()
    }

    /// Returns the error for one group. Only if `is_detailed` does it search for trees and test fixes.
    fn report_conflict(
        &self,
        context: &ConflictContext<'_>,
        analyzed: AnalyzedGroup<'_>,
        is_detailed: bool,
    ) -> Diagnostic {
        let (group, result) = analyzed;
        let grammar = self.grammar;
        let [_, other] = context.example_actions(group);
        let (kind, label) = match other.action {
            Action::Shift(_) => ("shift/reduce", "this alternative can shift"),
            _ => ("reduce/reduce", "this alternative can be reduced too"),
        };
        let (rule, span) = group.source_rule;
        let tokens = grammar.format_token_set(&group.tokens);
        let message = format!("{kind} conflict in `{}` on {tokens}", grammar.owner_name(rule));
        let (_, other_span) = context.find_source_rules(group.example_state(), other.item)[0];
        let mut report = Diagnostic::error(span, message).related(other_span, label);
        let counterexample = self.find_counterexample(context, analyzed, is_detailed);
        report.notes.extend(self.format_example_notes(context, group, &counterexample));
        if let Some(depth) = counterexample.lookahead_depth {
            report = report.note(format!("{depth} tokens of lookahead would decide, but the parser has one"));
        } else if let (None, Some(result)) = (&counterexample.trees, result) {
            report = report.note(self.describe_ambiguity(result, is_detailed));
        }
        if self.needs_more_lookahead() {
            report.helps = self.find_helps(context, analyzed, is_detailed.then_some(&counterexample));
            return report;
        }
        if let Some(requested @ (Algorithm::Slr | Algorithm::Lalr)) = grammar.parser {
            report = report.note(format!(
                "the preceding input decides, but `{}` merges those contexts; LR(1) would work",
                requested.name()
            ));
        }
        report.helps.extend(self.suggest_other_parser());
        report
    }

    /// Returns the notes with the input of `counterexample`, the two actions of `group`, and the two trees.
    pub fn format_example_notes(
        &self,
        context: &ConflictContext<'_>,
        group: &ConflictGroup,
        counterexample: &Counterexample,
    ) -> Vec<String> {
        let mut notes = Vec::new();
        if let Some([before, after]) = &counterexample.input {
            notes.push(format!("at the • in: {}", self.format_marked_input(before, after)));
        }
        notes.push(self.format_actions(context, group));
        notes.extend(counterexample.format_ambiguity("that input"));
        notes
    }

    /// Returns the note on `result` for a report that shows no trees.
    fn describe_ambiguity(&self, result: &AmbiguityResult, is_detailed: bool) -> &'static str {
        match result.ambiguity {
            Ambiguity::Unambiguous => "later tokens would decide, but the parser has one token of lookahead",
            Ambiguity::Ambiguous(_) if !is_detailed => "some input has two trees that diverge here",
            Ambiguity::Unknown
                if self.analysis.ambiguity_results().iter().any(AmbiguityResult::is_ambiguous) =>
            {
                "no input with two trees was found, but one could not be ruled out\n\
                 that may change once precedence or `#[greedy]` resolves the grammar's real ambiguities"
            }
            _ => "no input with two trees was found, but one could not be ruled out",
        }
    }

    /// Returns the helps for a conflict, first those that keep every sentence. Without `counterexample`,
    /// it omits those that must be tested on a copy of the grammar.
    fn find_helps(
        &self,
        context: &ConflictContext<'_>,
        (group, result): AnalyzedGroup<'_>,
        counterexample: Option<&Counterexample>,
    ) -> Vec<Help> {
        let productions =
            context.example_actions(group).map(|action| context.augmented.production(action.item));
        let is_detailed = counterexample.is_some();
        let has_trees = counterexample.is_some_and(|example| example.trees.is_some());
        let is_unambiguous = result.is_some_and(AmbiguityResult::is_unambiguous)
            || counterexample.is_some_and(|example| example.lookahead_depth.is_some());
        let precedence = match group.cause {
            ConflictCause::Operators(rule) if is_detailed && !is_unambiguous => {
                self.find_precedence_fix(rule, group)
            }
            _ => None,
        };
        // Both operators have a precedence, but the lookahead does not tell which one follows.
        let has_precedences = group.has_operator
            && self.grammar.production_precedence(productions[0]).is_some()
            && self.grammar.operator_precedence(productions[1], group.example_token()).is_some();
        let needs_disambiguation = !is_unambiguous && precedence.is_none();
        let mut helps: Vec<Help> = precedence.into_iter().collect();
        if needs_disambiguation && has_precedences && is_detailed {
            helps.extend(self.find_ordered_operators_fix(group));
        }
        if is_detailed && !has_trees {
            helps.extend(self.find_inline_fix(productions.map(|production| production.rule), group));
        }
        helps.extend(self.suggest_other_parser());
        if let Some(result) = result
            && !result.is_accepted(self.grammar)
            && !group.has_operator
        {
            // A rule whose precedence also loses a sentence needs `#[ordered(operators)]` instead.
            let losses = if is_detailed { context.find_precedence_losses() } else { Vec::new() };
            let loss = losses.iter().find(|loss| result.rules_to_order().contains(&loss.removed.rule));
            let operators_fix = loss.and_then(|loss| self.find_ordered_operators_fix_for_loss(context, loss));
            helps.push(operators_fix.unwrap_or_else(|| self.suggest_ordered(context, result)));
        }
        if needs_disambiguation {
            if let Some(help) = self.suggest_narrower_operand(productions) {
                helps.push(help);
            } else if is_detailed && !has_precedences {
                helps.extend(self.find_greedy_fix_for_group(context, group));
            }
        }
        if helps.is_empty() && has_trees {
            let message = "change one of the two so that it no longer matches this input";
            helps.push(Help::new(HelpKind::General, message));
        }
        helps
    }

    /// Returns the help that adds `#[ordered]` to the rules that `result` names. It has edits unless the
    /// parser must change too.
    fn suggest_ordered(&self, context: &ConflictContext<'_>, result: &AmbiguityResult) -> Help {
        let grammar = self.grammar;
        let mut rules = result.rules_to_order();
        rules.retain(|&rule| !grammar[rule].is_ordered);
        // The instances of a rule with parameters have one declaration.
        rules.dedup_by_key(|rule| grammar[*rule].item_span);
        let declarations =
            format_list(rules.iter().map(|&rule| self.format_declaration("#[ordered]", rule)), "and");
        let mut message =
            format!("to keep every sentence, and of several trees take the first, write {declarations}");
        let needs_glr = grammar.parser.is_some_and(|parser| parser != Algorithm::Glr);
        if needs_glr {
            message += ", with `#[parser(glr)]`";
        }
        if rules.len() > 1 {
            message += "\nin each of them, the trees of some input first differ";
        }
        if context.splits_repetition_anywhere(&result.group) {
            message += "\nbut a run of hundreds of these tokens has so many trees that the parse can end with `TooLarge`";
        }
        let help = Help::new(HelpKind::NativeSyntax, message);
        if needs_glr {
            return help;
        }
        help.with_edits(
            rules.iter().map(|&rule| Edit::InsertBefore(grammar[rule].item_span, "#[ordered] ".into())),
        )
    }

    /// Finds an input that reaches the conflict. If `is_detailed`, it searches for one with two trees, and
    /// failing that for the lookahead depth.
    pub fn find_counterexample(
        &self,
        context: &ConflictContext<'_>,
        (group, result): AnalyzedGroup<'_>,
        is_detailed: bool,
    ) -> Counterexample {
        let path_finder = &context.path_finder;
        let shortest = &path_finder.shortest;
        let state = group.example_state();
        let token = group.example_token();
        let actions = context.example_actions(group);
        let prefixes: Vec<ViablePrefix> = actions
            .iter()
            .filter(|action| matches!(action.action, Action::Reduce(_)))
            .filter_map(|action| path_finder.find_item_prefix(state, action.item, Some(token)))
            .collect();
        let should_search = is_detailed && (result.is_some() || !self.analysis.is_in_class(Algorithm::Lr1));
        if should_search
            && !result.is_some_and(AmbiguityResult::is_unambiguous)
            && let Some((symbols, runs)) = self.find_unifying_runs(context, (group, result), &prefixes)
        {
            return Counterexample {
                input: Some([derive_sentence(shortest, symbols.clone()), runs[0].tokens()]),
                trees: Some(self.format_trees(context.augmented, shortest, &symbols, &runs)),
                lookahead_depth: None,
            };
        }
        let prefix = prefixes
            .into_iter()
            .next()
            .or_else(|| path_finder.find_item_prefix(state, actions[0].item, None));
        let input = prefix.map(|prefix| [derive_sentence(shortest, prefix.symbols), vec![token]]);
        let is_deterministic = self.grammar.parser.is_some_and(|parser| parser != Algorithm::Glr);
        if should_search
            && is_deterministic
            && let LookaheadDepth::AtMost(depth @ 2..) =
                ambiguity::compute_lookahead_depth(context, group, MAX_LOOKAHEAD_STEPS).depth
        {
            return Counterexample { input, trees: None, lookahead_depth: Some(depth) };
        }
        Counterexample { input, trees: None, lookahead_depth: None }
    }

    /// Returns the symbols on a stack at the conflict, and two runs from there that accept the same input.
    /// It tries each of `prefixes`, which give short inputs, and then the witness of the ambiguity test.
    fn find_unifying_runs(
        &self,
        context: &ConflictContext<'_>,
        (group, result): AnalyzedGroup<'_>,
        prefixes: &[ViablePrefix],
    ) -> Option<(Vec<Symbol>, [Run; 2])> {
        let actions = context.example_actions(group).map(|action| action.action);
        for prefix in prefixes {
            let start = Run::new(prefix.states.clone());
            let tokens = [group.example_token()];
            if let Some(runs) =
                ambiguity::find_common_suffix(context, [start.clone(), start], &tokens, Some(actions))
            {
                return Some((prefix.symbols.clone(), runs));
            }
        }
        let Ambiguity::Ambiguous(witness) = &result?.ambiguity else { return None };
        ambiguity::extend_witness(&self.analysis.glr_context()?, witness)
    }

    /// Formats the two actions of `group`. If they look the same, it shows their inlined rules, and then
    /// their source rules.
    fn format_actions(&self, context: &ConflictContext<'_>, group: &ConflictGroup) -> String {
        let augmented = context.augmented;
        let actions = context.example_actions(group);
        let [mut first, mut second] = actions.map(|action| self.format_action(augmented, action));
        if first == second {
            [first, second] = actions.map(|action| {
                let production = augmented.production(action.item);
                let symbols =
                    production.rhs.iter().map(|&symbol| vec![self.format_symbols(augmented, &[symbol])]);
                let rhs = self.bracket_inlined_rules(&production.origin, symbols.collect(), false).join(" ");
                format!("reduce `{}`: {rhs} •", augmented.bnf.names[production.rule.0])
            });
        }
        let format_source = |action: ConflictAction| {
            let (rule, _) = context.find_source_rules(group.example_state(), action.item)[0];
            let list = match augmented.production(action.item).origin {
                ProductionOrigin::Items(list, _) => format!(" for the `{}`", augmented.bnf.names[list.0]),
                _ => String::new(),
            };
            format!("{list} in `{}`", self.grammar.owner_name(rule))
        };
        if first == second
            && let [first_source, second_source] = actions.map(format_source)
            && first_source != second_source
        {
            first += &first_source;
            second += &second_source;
        }
        format!("either {first}\n    or {second}")
    }

    /// Formats `action` with its item, as in "reduce `sum`: sum "+" term •".
    fn format_action(&self, augmented: &AugmentedGrammar, action: ConflictAction) -> String {
        let production = augmented.production(action.item);
        if augmented.bnf.start_rules.contains(&production.rule) {
            return "accept the input".into();
        }
        let name = &augmented.bnf.names[production.rule.0];
        let (before, after) = production.rhs.split_at(augmented.items[action.item].dot);
        let item =
            format!("{} • {}", self.format_symbols(augmented, before), self.format_symbols(augmented, after));
        match action.action {
            Action::Shift(_) => format!("shift in `{name}`: {}", item.trim()),
            _ if production.rhs.is_empty() => format!("reduce an empty `{name}`"),
            _ => format!("reduce `{name}`: {}", item.trim()),
        }
    }

    /// Formats `symbols` with the rule names of `augmented`.
    fn format_symbols(&self, augmented: &AugmentedGrammar, symbols: &[SymbolRef]) -> String {
        let names = symbols.iter().map(|symbol_ref| match symbol_ref.symbol {
            Symbol::Rule(rule) => augmented.bnf.names[rule.0].clone(),
            token => self.grammar.format_symbol(token),
        });
        names.collect::<Vec<_>>().join(" ")
    }
}

//! Computes the modes in which the lexer can be at each symbol in the rules, and the mode in which each
//! rule begins as a start rule.
//!
//! This is an interprocedural data-flow analysis, with a summary for each pair of a rule and a mode
//! stack at its entry. It tracks exact stacks and drops those that grow too deep, so the result is an
//! under-approximation: every mode that it reports can occur.

use super::{Grammar, ModeChange, Pattern, ProductionId, RuleId, Symbol, TokenId};
use crate::util::graph;
use std::collections::{BTreeMap, BTreeSet};

/// The index of the mode `main`.
pub const MAIN_MODE: usize = 0;
/// The number of steps after which the analysis stops, with an empty result.
const MAX_STEPS: usize = 200_000;
/// The number of nested `#[push]` operations that the analysis follows at most.
const MAX_PUSH_DEPTH: usize = 4;
/// The number of trailing tokens that an example keeps.
pub const MAX_EXAMPLE_TOKENS: usize = 24;

/// The modes at each symbol occurrence, by its production and its index in the right-hand side.
pub type ModeFlow = BTreeMap<(ProductionId, usize), SymbolModes>;

/// The modes that can be active before one occurrence of a symbol.
#[derive(Default)]
pub struct SymbolModes {
    /// For each mode, the end of a token sequence that reaches the occurrence in it.
    pub examples: BTreeMap<usize, Vec<TokenId>>,
    /// The modes among which the earlier symbols of the production choose, for one mode stack at its start.
    pub divergent_modes: BTreeSet<usize>,
}

/// The lexer's stack of modes, which is never empty. The last is the active mode.
type ModeStack = Vec<usize>;
/// A rule, with the mode stack at its start.
type Call = (RuleId, ModeStack);
/// Mode stacks, each with the end of a token sequence that leads to it from the start of a rule.
type Paths = BTreeMap<ModeStack, Vec<TokenId>>;

/// What is known so far about one `Call`.
#[derive(Default)]
struct Summary {
    /// The end of a token sequence that leads to the call.
    prefix: Vec<TokenId>,
    /// The mode stacks at the end of the rule.
    exits: Paths,
    /// The calls that must be analysed again when `exits` grows.
    callers: BTreeSet<Call>,
}

struct ModeAnalysis<'a> {
    grammar: &'a Grammar,
    /// The pattern of each token in each mode that has one.
    patterns: BTreeMap<(TokenId, usize), &'a Pattern>,
    summaries: BTreeMap<Call, Summary>,
    worklist: BTreeSet<Call>,
    /// The calls whose own productions use a declared token in a mode that lacks it.
    failing_calls: BTreeSet<Call>,
    flow: ModeFlow,
    step_count: usize,
}

impl Grammar {
    /// Computes the modes at each symbol that the start rules reach. The result is empty if the grammar
    /// has only one mode, or if the analysis exceeds `MAX_STEPS`.
    pub fn compute_mode_flow(&self) -> ModeFlow {
        if self.modes.len() <= 1 {
            return ModeFlow::new();
        }
        let mut analysis = ModeAnalysis::new(self);
        analysis.analyze_from(self.bnf.start_rules.iter().map(|&rule| (rule, self[rule].start_mode)));
        if analysis.step_count > MAX_STEPS { ModeFlow::new() } else { analysis.flow }
    }

    /// Returns the mode in which each named rule begins as a start rule: that in `declared_modes`, or else
    /// the first in which other rules use it, or else `main`.
    ///
    /// The analysis begins at the rules that nothing outside their strongly connected component uses, `pub`
    /// or not, so that adding a start rule does not change the result for another.
    pub fn infer_start_modes(&self, declared_modes: &BTreeMap<RuleId, usize>) -> Vec<usize> {
        let mut analysis = ModeAnalysis::new(self);
        let mut trial = ModeAnalysis::new(self);
        let components = graph::compute_components(&self.bnf.compute_dependencies());
        let components: Vec<&[usize]> = components.iter().collect();
        for component in components.into_iter().rev() {
            let rules: BTreeSet<RuleId> =
                component.iter().copied().map(RuleId).filter(|&rule| self.is_named(rule)).collect();
            let mut roots: Vec<(RuleId, usize)> =
                rules.iter().filter_map(|&rule| Some((rule, *declared_modes.get(&rule)?))).collect();
            if rules.iter().all(|&rule| analysis.find_first_mode(rule).is_none()) {
                let candidates: Vec<RuleId> =
                    rules.into_iter().filter(|rule| !declared_modes.contains_key(rule)).collect();
                let first_start = candidates.iter().find(|rule| self.bnf.start_rules.contains(rule));
                if candidates.len() > 1 || first_start.is_none() {
                    roots.extend(trial.select_main_rules(&candidates).map(|rule| (rule, MAIN_MODE)));
                }
                if roots.is_empty() {
                    roots.extend(first_start.map(|&rule| (rule, MAIN_MODE)));
                }
            }
            analysis.analyze_from(roots);
        }
        let is_complete = analysis.step_count.max(trial.step_count) <= MAX_STEPS;
        let select_mode = |rule: RuleId| {
            let inferred = analysis.find_first_mode(rule).filter(|_| is_complete);
            declared_modes.get(&rule).copied().or(inferred).unwrap_or(MAIN_MODE)
        };
        self.named_rules().map(select_mode).collect()
    }
}

impl Pattern {
    /// Applies the mode changes of a match to `stack`, which is not empty and ends with the active mode.
    pub fn apply_mode_changes(&self, stack: &mut Vec<usize>) {
        for change in self.mode_changes() {
            let top = stack.len() - 1;
            match change {
                ModeChange::Stay => {}
                ModeChange::Push(mode) => stack.push(mode),
                ModeChange::Switch(mode) => stack[top] = mode,
                ModeChange::Pop if top == 0 => stack[0] = MAIN_MODE,
                ModeChange::Pop => stack.truncate(top),
            }
        }
    }
}

/// Returns the last `MAX_EXAMPLE_TOKENS` tokens of `left` followed by `right`.
fn concat_examples(left: &[TokenId], right: &[TokenId]) -> Vec<TokenId> {
    let mut tokens = [left, right].concat();
    tokens.drain(..tokens.len().saturating_sub(MAX_EXAMPLE_TOKENS));
    tokens
}

/// Adds `stack` to `paths`, unless they reach it with an example no longer than `example`.
fn insert_path(paths: &mut Paths, stack: ModeStack, example: Vec<TokenId>) {
    if paths.get(&stack).is_none_or(|known| known.len() > example.len()) {
        paths.insert(stack, example);
    }
}

impl<'a> ModeAnalysis<'a> {
    fn new(grammar: &'a Grammar) -> Self {
        let patterns = grammar.patterns.iter();
        Self {
            grammar,
            patterns: patterns.map(|pattern| ((pattern.token, pattern.mode), pattern)).collect(),
            summaries: BTreeMap::new(),
            worklist: BTreeSet::new(),
            failing_calls: BTreeSet::new(),
            flow: ModeFlow::new(),
            step_count: 0,
        }
    }

    /// Extends the analysis to `roots`, each a rule with the mode in which it begins.
    fn analyze_from(&mut self, roots: impl IntoIterator<Item = (RuleId, usize)>) {
        self.worklist.extend(roots.into_iter().map(|(rule, mode)| (rule, vec![mode])));
        while self.step_count <= MAX_STEPS
            && let Some(call) = self.worklist.pop_first()
        {
            self.update_summary(&call);
        }
    }

    /// Returns the lowest index of a mode in which `rule` has been entered.
    fn find_first_mode(&self, rule: RuleId) -> Option<usize> {
        let calls = self.summaries.range((rule, Vec::new())..(RuleId(rule.0 + 1), Vec::new()));
        calls.filter_map(|((_, stack), _)| stack.last().copied()).min()
    }

    /// Returns those of `rules` that, if they begin in `main`, use each declared token in a mode that has it.
    fn select_main_rules(&mut self, rules: &[RuleId]) -> impl Iterator<Item = RuleId> {
        self.analyze_from(rules.iter().map(|&rule| (rule, MAIN_MODE)));
        let mut failing: BTreeSet<&Call> = BTreeSet::new();
        let mut worklist: Vec<&Call> =
            if rules.is_empty() { Vec::new() } else { self.failing_calls.iter().collect() };
        while let Some(call) = worklist.pop() {
            if failing.insert(call) {
                worklist.extend(&self.summaries[call].callers);
            }
        }
        rules.iter().copied().filter(move |&rule| !failing.contains(&(rule, vec![MAIN_MODE])))
    }

    /// Recomputes the exit stacks of `call`, and schedules its callers if there is a new one.
    fn update_summary(&mut self, call: &Call) {
        let bnf = &self.grammar.bnf;
        let (rule, entry_stack) = call;
        let prefix = self.summaries.entry(call.clone()).or_default().prefix.clone();
        let mut exits = Vec::new();
        for &production in &bnf.rules[rule.0] {
            let mut paths = Paths::from([(entry_stack.clone(), Vec::new())]);
            for (index, symbol) in bnf[production].symbols().enumerate() {
                if paths.is_empty() {
                    break;
                }
                self.step_count += paths.len();
                self.record_modes((production, index), &prefix, &paths);
                paths = self.apply_symbol(call, &prefix, symbol, paths);
            }
            exits.extend(paths);
        }
        let summary = self.summaries.entry(call.clone()).or_default();
        let old_count = summary.exits.len();
        for (stack, example) in exits {
            insert_path(&mut summary.exits, stack, example);
        }
        if summary.exits.len() > old_count {
            self.worklist.extend(summary.callers.iter().cloned());
        }
    }

    /// Records the active modes of `paths` at `occurrence`. `prefix` leads to the start of its production.
    fn record_modes(&mut self, occurrence: (ProductionId, usize), prefix: &[TokenId], paths: &Paths) {
        let modes = self.flow.entry(occurrence).or_default();
        for (stack, example) in paths {
            let mode = stack[stack.len() - 1];
            modes.examples.entry(mode).or_insert_with(|| concat_examples(prefix, example));
            if paths.keys().any(|other| other.last() != Some(&mode)) {
                modes.divergent_modes.insert(mode);
            }
        }
    }

    /// Returns `paths` extended by `symbol`. They begin at the start of `caller`, to which `prefix` leads.
    fn apply_symbol(&mut self, caller: &Call, prefix: &[TokenId], symbol: Symbol, paths: Paths) -> Paths {
        let mut extended = Paths::new();
        for (stack, example) in paths {
            match symbol {
                Symbol::Token(token) => {
                    if let Some(stack) = self.apply_token(caller, token, stack) {
                        insert_path(&mut extended, stack, concat_examples(&example, &[token]));
                    }
                }
                Symbol::Rule(rule) => {
                    let summary = self.summaries.entry((rule, stack)).or_insert_with_key(|callee| {
                        self.worklist.insert(callee.clone());
                        Summary { prefix: concat_examples(prefix, &example), ..Summary::default() }
                    });
                    summary.callers.insert(caller.clone());
                    for (exit_stack, tokens) in &summary.exits {
                        insert_path(&mut extended, exit_stack.clone(), concat_examples(&example, tokens));
                    }
                }
            }
        }
        extended
    }

    /// Returns `stack` after the lexer has matched `token` in `caller`, or `None` if this path is not followed.
    fn apply_token(&mut self, caller: &Call, token: TokenId, mut stack: ModeStack) -> Option<ModeStack> {
        let grammar = self.grammar;
        let Some(pattern) = self.patterns.get(&(token, stack[stack.len() - 1])) else {
            let mut patterns = grammar.patterns.iter().filter(|pattern| pattern.token == token);
            if patterns.clone().any(|pattern| pattern.item_span.is_some()) {
                self.failing_calls.insert(caller.clone());
            }
            // The active mode lacks the token, so the path ends if the rules rely on its mode change.
            return patterns.all(|pattern| pattern.mode_change == ModeChange::Stay).then_some(stack);
        };
        if pattern.mode_changes().any(|change| matches!(change, ModeChange::Push(_)))
            && stack.len() > grammar.modes.len().min(MAX_PUSH_DEPTH)
        {
            return None;
        }
        pattern.apply_mode_changes(&mut stack);
        Some(stack)
    }
}

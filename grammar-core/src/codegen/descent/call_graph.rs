//! Analyzes the call graph of the rule methods: where depth and the native stack are checked, and which
//! methods are inlined.

use super::depth::{CallSites, Level, Levels};
use crate::grammar::{Grammar, RuleId, RuleKind, Symbol};
use crate::ll::{Block, BlockEnd, DescentPlan, RulePlan, Step};
use crate::util::{BitSet, graph};
use std::collections::{BTreeMap, BTreeSet};

/// The maximum number of symbols in an inlined method, including those of the methods inlined into it.
const MAX_INLINED_SYMBOLS: usize = 16;
/// The total number of symbols that inlining may copy, which bounds its cost in compile time.
const INLINING_BUDGET: usize = 200;
/// In a strongly connected component with more rules than this, one level of depth may take many stack frames.
const MAX_SHORT_CYCLE_RULES: usize = 6;

/// The call graph of the named rules, whose indices are its nodes.
pub struct CallGraph<'a> {
    grammar: &'a Grammar,
    plan: &'a DescentPlan,
    /// The strongly connected component of each rule.
    component_of: Vec<usize>,
    /// The number of rules in each component.
    component_sizes: BTreeMap<usize, usize>,
    /// The rules that a start rule reaches.
    pub reachable: BitSet,
    /// The start rules, and the rules that a reachable rule calls other than by `Step::Resume`.
    directly_called: BitSet,
    /// The steps that open a level of depth: at least one on each cycle.
    levels: Levels,
    /// The targets of the back edges. Every cycle passes through one.
    cycle_heads: BitSet,
    /// The inlined rules. A cycle head is inlined only if it is a plain choice, and without its recursive arms.
    inlined: BitSet,
    /// The rules that a `Step::Resume` names.
    pub resumed_rules: BTreeSet<RuleId>,
}

/// The tokens and named rules that some blocks parse, including those inside synthetic rules.
struct SymbolUses<'a> {
    grammar: &'a Grammar,
    plan: &'a DescentPlan,
    symbols: Vec<Symbol>,
    resumed_rules: Vec<RuleId>,
}

impl<'a> SymbolUses<'a> {
    fn new(grammar: &'a Grammar, plan: &'a DescentPlan, blocks: impl IntoIterator<Item = &'a Block>) -> Self {
        let mut uses = Self { grammar, plan, symbols: Vec::new(), resumed_rules: Vec::new() };
        blocks.into_iter().for_each(|block| uses.visit_block(block));
        uses
    }

    fn visit_block(&mut self, block: &Block) {
        for (step, _) in &block.steps {
            match step {
                Step::Symbol(symbol_ref) => self.visit_symbol(symbol_ref.symbol),
                Step::Resume(rule) => self.resumed_rules.push(*rule),
                Step::Build(_) => {}
            }
        }
        if let BlockEnd::Choice(choice) = &block.end {
            choice.arms.iter().for_each(|(_, arm)| self.visit_block(arm));
        }
    }

    fn visit_symbol(&mut self, symbol: Symbol) {
        match symbol.rule().map(|rule| (rule, &self.grammar[rule].kind)) {
            Some((rule, RuleKind::Group)) => self.visit_block(&self.plan[&rule].body),
            Some((_, RuleKind::Optional(item))) => self.visit_symbol(item.symbol),
            Some((_, RuleKind::Repeat(repeat))) => {
                self.visit_symbol(repeat.item.symbol);
                if let Some(separator) = repeat.separator {
                    self.visit_symbol(separator.symbol);
                }
            }
            _ => self.symbols.push(symbol),
        }
    }

    /// Returns the index of the rule of each call that is no `Step::Resume`.
    fn direct_callees(&self) -> impl Iterator<Item = usize> + '_ {
        self.symbols.iter().filter_map(|symbol| Some(symbol.rule()?.0))
    }

    /// Returns the index of the rule of each call.
    fn callees(&self) -> impl Iterator<Item = usize> + '_ {
        self.direct_callees().chain(self.resumed_rules.iter().map(|rule| rule.0))
    }
}

/// Returns true if some path through `block` ends with a tail call of its own rule.
pub fn has_tail_call(block: &Block) -> bool {
    match &block.end {
        BlockEnd::Done => false,
        BlockEnd::Choice(choice) => choice.arms.iter().any(|(_, arm)| has_tail_call(arm)),
        BlockEnd::TailCall { .. } => true,
    }
}

/// Returns true if `rule` is directly left-recursive or right-recursive, so that its method is a loop.
pub fn needs_loop(rule: &RulePlan) -> bool {
    rule.operator_loop.is_some() || has_tail_call(&rule.body)
}

impl<'a> CallGraph<'a> {
    pub fn new(grammar: &'a Grammar, plan: &'a DescentPlan) -> Self {
        let rule_count = grammar.named_rules().count();
        let mut edges: Vec<Vec<usize>> = vec![Vec::new(); rule_count];
        let mut direct_edges: Vec<Vec<usize>> = vec![Vec::new(); rule_count];
        let mut resumed_rules: BTreeSet<RuleId> = BTreeSet::new();
        for (rule, rule_plan) in plan.iter().filter(|(rule, _)| rule.0 < rule_count) {
            let operators = rule_plan.operator_loop.as_ref().map(|operators| &operators.block);
            let uses = SymbolUses::new(grammar, plan, [&rule_plan.body].into_iter().chain(operators));
            edges[rule.0].extend(uses.callees());
            direct_edges[rule.0].extend(uses.direct_callees());
            resumed_rules.extend(uses.resumed_rules);
        }
        let start_rules = || grammar.bnf.start_rules.iter().map(|rule| rule.0);
        let back_edges = graph::find_back_edges(&edges, start_rules());
        let reachable = graph::find_reachable(&edges, start_rules());
        let direct_callees = reachable.iter().flat_map(|caller| direct_edges[caller].iter().copied());
        let directly_called = BitSet::from_members(rule_count, direct_callees.chain(start_rules()));
        let component_of = graph::compute_components(&edges).component_of;
        let mut component_sizes: BTreeMap<usize, usize> = BTreeMap::new();
        for &component in &component_of {
            *component_sizes.entry(component).or_default() += 1;
        }
        let mut call_graph = Self {
            grammar,
            plan,
            component_of,
            component_sizes,
            reachable,
            directly_called,
            levels: Levels::new(),
            cycle_heads: BitSet::from_members(rule_count, back_edges.iter().map(|&(_, callee)| callee)),
            inlined: BitSet::new(rule_count),
            resumed_rules,
        };
        call_graph.levels =
            CallSites::new(grammar, plan).select_levels(|edge| call_graph.hoist_depth_check(edge, &edges));
        call_graph.select_inlined_rules(&edges);
        call_graph
    }

    /// Returns the call that counts the depth for the back edge from `caller` to `callee`.
    ///
    /// If `caller` only forwards to `callee`, as `member = STRING ":" value` does, and is itself called by one
    /// rule, that call counts instead. A list then counts once for all its items.
    fn hoist_depth_check(&self, (caller, callee): (usize, usize), edges: &[Vec<usize>]) -> (usize, usize) {
        let is_in_component = |rule: usize| self.component_of[rule] == self.component_of[caller];
        let always_calls = self.plan[&RuleId(caller)].body.steps.iter().any(
            |(step, _)| matches!(step, Step::Symbol(symbol_ref) if symbol_ref.symbol == Symbol::Rule(RuleId(callee))),
        );
        let only_forwards = always_calls
            && !self.cycle_heads.contains(caller)
            && edges[caller].iter().all(|&rule| rule == callee || !is_in_component(rule));
        if !only_forwards {
            return (caller, callee);
        }
        let mut outer_callers = (0..edges.len()).filter(|&rule| edges[rule].contains(&caller));
        match (outer_callers.next(), outer_callers.next()) {
            (Some(outer_caller), None) if is_in_component(outer_caller) => (outer_caller, caller),
            _ => (caller, callee),
        }
    }

    /// Fills `inlined` greedily, callees first, within `MAX_INLINED_SYMBOLS` and `INLINING_BUDGET`.
    fn select_inlined_rules(&mut self, edges: &[Vec<usize>]) {
        let candidates: Vec<Option<SymbolUses<'a>>> =
            (0..edges.len()).map(|rule| self.collect_inlinable_symbols(RuleId(rule))).collect();
        let mut call_counts: Vec<usize> = vec![0; edges.len()];
        for &callee in edges.iter().flatten() {
            call_counts[callee] += 1;
        }
        let inlinable_edges: Vec<Vec<usize>> =
            candidates.iter().map(|uses| uses.iter().flat_map(SymbolUses::callees).collect()).collect();
        let mut sizes: Vec<usize> = vec![1; edges.len()];
        let mut budget = INLINING_BUDGET;
        for rule in graph::compute_components(&inlinable_edges).order {
            let Some(uses) = &candidates[rule] else { continue };
            let size: usize =
                uses.symbols.iter().map(|symbol| symbol.rule().map_or(1, |callee| sizes[callee.0])).sum();
            let cost = size * call_counts[rule];
            if size <= MAX_INLINED_SYMBOLS && cost <= budget {
                budget -= cost;
                sizes[rule] = size.max(1);
                self.inlined.insert(rule);
            }
        }
    }

    /// Returns the symbols that inlining `rule` would copy, or `None` if it cannot be inlined.
    fn collect_inlinable_symbols(&self, rule: RuleId) -> Option<SymbolUses<'a>> {
        let body = &self.plan.get(&rule).filter(|rule_plan| !needs_loop(rule_plan))?.body;
        if !self.cycle_heads.contains(rule.0) {
            return Some(SymbolUses::new(self.grammar, self.plan, [body]));
        }
        let BlockEnd::Choice(choice) = &body.end else { return None };
        let base_arms = choice.arms.iter().map(|(_, arm)| arm).filter(|arm| !self.is_recursive(rule, arm));
        let uses = SymbolUses::new(self.grammar, self.plan, base_arms);
        (body.steps.is_empty() && !uses.symbols.is_empty()).then_some(uses)
    }

    /// Returns true if `arm` calls a rule in the strongly connected component of `rule`.
    fn is_recursive(&self, rule: RuleId, arm: &Block) -> bool {
        SymbolUses::new(self.grammar, self.plan, [arm])
            .callees()
            .any(|callee| self.component_of[callee] == self.component_of[rule.0])
    }

    /// Returns the level of depth that `step` of `rule` opens, if any. A group opens none, but its own steps may.
    pub fn find_level(&self, rule: RuleId, step: &Step) -> Option<Level> {
        self.levels.get(&(rule, std::ptr::from_ref(step))).copied()
    }

    /// Returns true if some rule method is recursive.
    pub fn has_cycles(&self) -> bool {
        !self.cycle_heads.is_empty()
    }

    /// Returns true if the method of `rule` checks the native stack on entry. An inlined cycle head does so in
    /// its recursive arms.
    pub fn checks_stack_on_entry(&self, rule: RuleId) -> bool {
        self.cycle_heads.contains(rule.0) && !self.is_inlined(rule)
    }

    /// Returns true if the component of `rule` has more than `MAX_SHORT_CYCLE_RULES` rules.
    pub fn is_on_long_cycle(&self, rule: RuleId) -> bool {
        self.component_sizes[&self.component_of[rule.0]] > MAX_SHORT_CYCLE_RULES
    }

    /// Counts the tokens and named rules that `arms` parse.
    pub fn count_symbols(&self, arms: &[(BitSet, Block)]) -> usize {
        SymbolUses::new(self.grammar, self.plan, arms.iter().map(|(_, arm)| arm)).symbols.len()
    }

    /// Returns true if `rule` is called other than through its resume method.
    pub fn is_called_directly(&self, rule: RuleId) -> bool {
        self.directly_called.contains(rule.0)
    }

    /// Returns true if `arm` is a recursive top-level arm of the inlined `rule`, and so must not be inlined.
    pub fn is_out_of_line(&self, rule: RuleId, arm: &Block) -> bool {
        let BlockEnd::Choice(choice) = &self.plan[&rule].body.end else { return false };
        self.is_inlined(rule)
            && self.cycle_heads.contains(rule.0)
            && choice.arms.iter().any(|(_, top_level_arm)| std::ptr::eq(top_level_arm, arm))
            && self.is_recursive(rule, arm)
    }

    /// Returns true if the method of `rule` gets `inline(always)` in optimized builds.
    pub fn is_inlined(&self, rule: RuleId) -> bool {
        self.inlined.contains(rule.0)
    }
}

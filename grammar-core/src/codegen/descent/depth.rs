//! Selects the calls at which a recursive-descent parser counts a level of depth.
//!
//! Rules that end in each other form a right-recursive list, as in `else if`. The calls that link them do not
//! count towards `max_depth`, as in `tables::nesting`. Each other cycle of calls counts once.

use crate::grammar::{Grammar, RuleId, RuleKind, Symbol};
use crate::ll::{Block, BlockEnd, DescentPlan, Step};
use crate::util::graph;
use std::collections::{BTreeMap, BTreeSet};

/// What a recursive call counts as.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Level {
    /// A level of `max_depth`.
    Nesting,
    /// A link of a list, which uses only native stack.
    TailCall,
}

/// The level of each step that has one, by the rule of its method and its address in the plan.
pub type Levels = BTreeMap<(RuleId, *const Step), Level>;

/// The position of a block or a symbol in the alternatives of its named rule.
#[derive(Clone, Copy, Default)]
struct Position {
    is_first: bool,
    is_last: bool,
}

/// A call between the methods of two named rules.
struct Call<'a> {
    caller: usize,
    callee: usize,
    /// The innermost step that contains the call.
    step: &'a Step,
    /// Whether it links two rules of one list.
    is_list_link: bool,
}

/// The calls of all rule methods.
pub struct CallSites<'a> {
    grammar: &'a Grammar,
    plan: &'a DescentPlan,
    /// For each rule, the first rule of its list. A rule that is in no list has its own index.
    list_of: Vec<usize>,
    calls: Vec<Call<'a>>,
}

/// Returns for each rule the first one of its strongly connected component, in the graph of the last symbols.
fn find_lists(grammar: &Grammar) -> Vec<usize> {
    let mut last_rules: Vec<Vec<usize>> = vec![Vec::new(); grammar.bnf.rules.len()];
    for production in &grammar.bnf.productions {
        if !matches!(grammar[production.rule].kind, RuleKind::Repeat(_) | RuleKind::ListTail(_))
            && let Some(last) = production.rhs.last().and_then(|last| last.symbol.rule())
        {
            last_rules[production.rule.0].push(last.0);
        }
    }
    let mut first_rules: BTreeMap<usize, usize> = BTreeMap::new();
    let components = graph::compute_components(&last_rules).component_of.into_iter().enumerate();
    components.map(|(rule, component)| *first_rules.entry(component).or_insert(rule)).collect()
}

impl<'a> CallSites<'a> {
    pub fn new(grammar: &'a Grammar, plan: &'a DescentPlan) -> Self {
        let mut sites = Self { grammar, plan, list_of: find_lists(grammar), calls: Vec::new() };
        for (rule, rule_plan) in plan.iter().filter(|&(&rule, _)| grammar.is_named(rule)) {
            sites.visit_block(rule.0, &rule_plan.body, Position { is_first: true, is_last: true });
            if let Some(operators) = &rule_plan.operator_loop {
                sites.visit_block(rule.0, &operators.block, Position { is_first: false, is_last: true });
            }
        }
        sites
    }

    fn visit_block(&mut self, caller: usize, block: &'a Block, position: Position) {
        let last_symbol = block.steps.iter().rposition(|(step, _)| matches!(step, Step::Symbol(_)));
        let ends_rule = position.is_last && matches!(block.end, BlockEnd::Done);
        let mut is_first = position.is_first;
        for (index, (step, _)) in block.steps.iter().enumerate() {
            let is_last = ends_rule && last_symbol.is_none_or(|last| last <= index);
            match step {
                Step::Symbol(symbol_ref) => {
                    self.visit_symbol(caller, step, symbol_ref.symbol, Position { is_first, is_last });
                    is_first = false;
                }
                Step::Resume(rule) => {
                    self.visit_symbol(caller, step, Symbol::Rule(*rule), Position { is_last, ..position });
                }
                Step::Build(_) => {}
            }
        }
        if let BlockEnd::Choice(choice) = &block.end {
            for (_, arm) in &choice.arms {
                self.visit_block(caller, arm, Position { is_first, ..position });
            }
        }
    }

    fn visit_symbol(&mut self, caller: usize, step: &'a Step, symbol: Symbol, position: Position) {
        let Symbol::Rule(rule) = symbol else { return };
        match &self.grammar[rule].kind {
            RuleKind::Group => self.visit_block(caller, &self.plan[&rule].body, position),
            RuleKind::Optional(item) => self.visit_symbol(caller, step, item.symbol, position),
            RuleKind::Repeat(repeat) => {
                for symbol_ref in [repeat.item].into_iter().chain(repeat.separator) {
                    self.visit_symbol(caller, step, symbol_ref.symbol, Position::default());
                }
            }
            RuleKind::Named | RuleKind::ListTail(_) => {
                let is_list_link =
                    (position.is_first || position.is_last) && self.list_of[caller] == self.list_of[rule.0];
                self.calls.push(Call { caller, callee: rule.0, step, is_list_link });
            }
        }
    }

    /// Selects at least one step on each cycle. `hoist` may replace a counted pair of caller and callee by
    /// another through which all its cycles pass.
    pub fn select_levels(&self, hoist: impl Fn((usize, usize)) -> (usize, usize)) -> Levels {
        let list_of = &self.list_of;
        let links = || self.calls.iter().filter(|call| call.is_list_link);
        let others = || self.calls.iter().filter(|call| !call.is_list_link);

        // In this graph each list is one node.
        let mut list_edges: Vec<Vec<usize>> = vec![Vec::new(); list_of.len()];
        for call in others() {
            list_edges[list_of[call.caller]].push(list_of[call.callee]);
        }
        let start_lists = self.grammar.bnf.start_rules.iter().map(|rule| list_of[rule.0]);
        let back_edges = BTreeSet::from_iter(graph::find_back_edges(&list_edges, start_lists));
        let hoist_unless_in_list = |call: &Call<'_>| {
            let (caller, callee) = hoist((call.caller, call.callee));
            if list_of[caller] == list_of[callee] { (call.caller, call.callee) } else { (caller, callee) }
        };
        let counted_calls: BTreeSet<(usize, usize)> = others()
            .filter(|call| back_edges.contains(&(list_of[call.caller], list_of[call.callee])))
            .map(hoist_unless_in_list)
            .collect();

        let mut link_edges: Vec<Vec<usize>> = vec![Vec::new(); list_of.len()];
        for call in links() {
            link_edges[call.caller].push(call.callee);
        }
        let tail_calls = BTreeSet::from_iter(graph::find_back_edges(&link_edges, 0..link_edges.len()));

        let to_key = |call: &Call<'_>| (RuleId(call.caller), std::ptr::from_ref(call.step));
        let mut levels = Levels::new();
        for call in links().filter(|call| tail_calls.contains(&(call.caller, call.callee))) {
            levels.insert(to_key(call), Level::TailCall);
        }
        for call in others().filter(|call| counted_calls.contains(&(call.caller, call.callee))) {
            levels.insert(to_key(call), Level::Nesting);
        }
        levels
    }
}

//! Left-recursion elimination (Paull's algorithm) and left factoring. Both preserve the language.

pub mod format;

use grammar_core::analysis::{GrammarSets, compute_left_corners};
use grammar_core::diagnostics::Diagnostic;
use grammar_core::grammar::{Grammar, RuleId, Symbol};
use grammar_core::util::{BitSet, graph};
use std::collections::BTreeMap;

/// The most symbols that substitution may produce. It can double the grammar with each rule.
const MAX_SYMBOLS: usize = 1_000_000;

type Alternative = Vec<Symbol>;

/// A rule of the rewritten grammar. Original rules keep their `RuleId`, and new rules follow them.
pub struct Rule {
    /// The right-hand sides. A rule that the rewrite made unreachable has none.
    pub alternatives: Vec<Alternative>,
    /// The original rule from which this one derives.
    pub parent: RuleId,
    is_nullable: bool,
}

/// Transforms a grammar towards LL(1) form.
pub struct Rewriter<'a> {
    grammar: &'a Grammar,
    sets: GrammarSets,
    rules: Vec<Rule>,
    /// For a nullable rule, the new rule that derives its non-empty sentences.
    non_nullable_rules: BTreeMap<RuleId, RuleId>,
    /// Non-nullable rules that have no alternatives yet, each with its nullable rule.
    pending_rules: Vec<(RuleId, RuleId)>,
    /// The number of symbols that substitution has produced.
    symbol_count: usize,
}

impl<'a> Rewriter<'a> {
    /// Copies the rules of `grammar`.
    pub fn new(grammar: &'a Grammar) -> Self {
        let sets = GrammarSets::new(&grammar.bnf);
        let rule = |rule: RuleId| Rule {
            alternatives: collect_alternatives(grammar, rule),
            parent: rule,
            is_nullable: sets.nullable[rule.0],
        };
        let rules = grammar.bnf.rule_ids().map(rule).collect();
        Self {
            grammar,
            rules,
            sets,
            non_nullable_rules: BTreeMap::new(),
            pending_rules: Vec::new(),
            symbol_count: 0,
        }
    }

    /// Returns the rules without left recursion or common prefixes. Fails above `MAX_SYMBOLS`.
    pub fn rewrite(mut self) -> Result<Vec<Rule>, Box<Diagnostic>> {
        let recursive = graph::find_cyclic_nodes(&compute_left_corners(&self.grammar.bnf, &self.sets));
        self.remove_nullable_prefixes(&recursive);
        let corners = compute_rule_edges(&self.rules, 1);
        let component = graph::compute_components(&corners).component_of;
        let cyclic = graph::find_cyclic_nodes(&corners);
        // The first rule in source order is processed last, so that the others are substituted into it.
        let mut members: Vec<RuleId> = cyclic.iter().map(RuleId).collect();
        members.sort_by_key(|rule| (component[rule.0], std::cmp::Reverse(self.rules[rule.0].parent)));
        for cycle in members.chunk_by(|a, b| component[a.0] == component[b.0]) {
            for (index, &rule) in cycle.iter().enumerate() {
                cycle[..index].iter().try_for_each(|&earlier| self.substitute_left_corner(rule, earlier))?;
                self.remove_direct_recursion(rule);
            }
        }
        self.remove_unreachable_rules();
        let mut next = 0;
        while next < self.rules.len() {
            self.left_factor(RuleId(next));
            next += 1;
        }
        Ok(self.rules)
    }

    fn add_rule(&mut self, from: RuleId, alternatives: Vec<Alternative>, is_nullable: bool) -> RuleId {
        self.rules.push(Rule { alternatives, parent: self.rules[from.0].parent, is_nullable });
        RuleId(self.rules.len() - 1)
    }

    /// Rewrites the `recursive` rules so that each alternative starts with a non-nullable symbol. No left recursion
    /// is hidden behind a nullable prefix afterwards.
    fn remove_nullable_prefixes(&mut self, recursive: &BitSet) {
        for rule in recursive.iter().map(RuleId) {
            if self.rules[rule.0].is_nullable {
                self.get_non_nullable_rule(rule);
            } else {
                self.define_non_nullable_rule(rule, rule);
            }
        }
        self.define_pending_rules();
        for rule in recursive.iter().filter(|&rule| self.sets.nullable[rule]).map(RuleId) {
            let non_nullable =
                self.non_nullable_rules.get(&rule).map(|&non_nullable| vec![Symbol::Rule(non_nullable)]);
            self.rules[rule.0].alternatives = non_nullable.into_iter().chain([Vec::new()]).collect();
        }
    }

    /// Returns the rule for the non-empty sentences of `rule`, and creates it on first use. Returns `None` if `rule`
    /// derives only the empty string.
    fn get_non_nullable_rule(&mut self, rule: RuleId) -> Option<RuleId> {
        if self.sets.first.get(rule.0).is_some_and(BitSet::is_empty) {
            return None;
        }
        if !self.non_nullable_rules.contains_key(&rule) {
            let non_nullable = self.add_rule(rule, Vec::new(), false);
            self.non_nullable_rules.insert(rule, non_nullable);
            self.pending_rules.push((non_nullable, rule));
        }
        self.non_nullable_rules.get(&rule).copied()
    }

    fn define_pending_rules(&mut self) {
        while let Some((non_nullable, rule)) = self.pending_rules.pop() {
            self.define_non_nullable_rule(non_nullable, rule);
        }
    }

    /// Sets the alternatives of `non_nullable` to derive the non-empty sentences of `rule`.
    fn define_non_nullable_rule(&mut self, non_nullable: RuleId, rule: RuleId) {
        self.rules[non_nullable.0].alternatives =
            self.exclude_empty_string(&self.rules[rule.0].alternatives.clone());
    }

    /// Returns alternatives for the non-empty sentences of `alternatives`. Each starts with a non-nullable symbol.
    fn exclude_empty_string(&mut self, alternatives: &[Alternative]) -> Vec<Alternative> {
        let mut non_nullable = Vec::new();
        for alternative in alternatives {
            for (index, symbol) in alternative.iter().enumerate() {
                let Some(rule) = symbol.rule().filter(|rule| self.rules[rule.0].is_nullable) else {
                    non_nullable.push(alternative[index..].to_vec());
                    break;
                };
                let rest = &alternative[index + 1..];
                non_nullable.extend(
                    self.get_non_nullable_rule(rule).map(|head| [&[Symbol::Rule(head)], rest].concat()),
                );
            }
        }
        non_nullable
    }

    /// Expands `earlier` wherever it is the first symbol of an alternative of `rule`.
    fn substitute_left_corner(&mut self, rule: RuleId, earlier: RuleId) -> Result<(), Box<Diagnostic>> {
        let mut alternatives = Vec::new();
        for alternative in std::mem::take(&mut self.rules[rule.0].alternatives) {
            let Some(rest) = alternative.strip_prefix(&[Symbol::Rule(earlier)]) else {
                alternatives.push(alternative);
                continue;
            };
            for head in &self.rules[earlier.0].alternatives {
                self.symbol_count += head.len() + rest.len();
                alternatives.push([head, rest].concat());
            }
            if self.symbol_count > MAX_SYMBOLS {
                let source_rule = self.rules[rule.0].parent;
                let name = self.grammar.owner_name(source_rule);
                let message =
                    format!("without left recursion, `{name}` would have over {MAX_SYMBOLS} symbols");
                return Err(Diagnostic::error(self.grammar[source_rule].span, message).into());
            }
        }
        self.rules[rule.0].alternatives = alternatives;
        Ok(())
    }

    /// Rewrites `A = A x | y` as `A = y R` and `R = x R | ε`.
    fn remove_direct_recursion(&mut self, rule: RuleId) {
        let is_recursive = |alternative: &mut Alternative| alternative.first() == Some(&Symbol::Rule(rule));
        let recursive = self.rules[rule.0].alternatives.extract_if(.., is_recursive);
        let tails: Vec<Alternative> = recursive.map(|alternative| alternative[1..].to_vec()).collect();
        let tails = self.exclude_empty_string(&tails);
        if !tails.is_empty() {
            let rest = self.add_rule(rule, tails, true);
            for owner in [rule, rest] {
                let alternatives = &mut self.rules[owner.0].alternatives;
                alternatives.iter_mut().for_each(|alternative| alternative.push(Symbol::Rule(rest)));
            }
            self.rules[rest.0].alternatives.push(Vec::new());
        }
        self.define_pending_rules();
    }

    /// Clears the rules that the rewrite made unreachable. Rules that were unreachable in the source stay.
    fn remove_unreachable_rules(&mut self) {
        let bnf = &self.grammar.bnf;
        let was_used = bnf.find_reachable_rules();
        let roots = self
            .grammar
            .named_rules()
            .filter(|rule| bnf.start_rules.contains(rule) || !was_used.contains(rule.0));
        let used =
            graph::find_reachable(&compute_rule_edges(&self.rules, usize::MAX), roots.map(|rule| rule.0));
        for (index, rule) in self.rules.iter_mut().enumerate() {
            if !used.contains(index) {
                rule.alternatives.clear();
            }
        }
    }

    /// Rewrites `A = x y | x z` as `A = x R` and `R = y | z`, for the longest common prefix `x` of each group.
    fn left_factor(&mut self, rule: RuleId) {
        let grammar = self.grammar;
        let canonicalize = |&symbol: &Symbol| match symbol {
            Symbol::Rule(new) if new.0 >= grammar.rules.len() => symbol,
            _ => grammar.canonical_symbol(symbol),
        };
        let mut groups: Vec<Vec<Alternative>> = Vec::new();
        let mut by_head: BTreeMap<Option<Symbol>, usize> = BTreeMap::new();
        for alternative in std::mem::take(&mut self.rules[rule.0].alternatives) {
            let index = *by_head.entry(alternative.first().map(canonicalize)).or_insert(groups.len());
            groups.resize(groups.len().max(index + 1), Vec::new());
            if !groups[index]
                .iter()
                .any(|known| known.iter().map(canonicalize).eq(alternative.iter().map(canonicalize)))
            {
                groups[index].push(alternative);
            }
        }
        for group in groups {
            let common_prefix_length = |other: &Alternative| {
                group[0].iter().zip(other).take_while(|(a, b)| canonicalize(a) == canonicalize(b)).count()
            };
            let length = group.iter().map(common_prefix_length).min().unwrap_or(0);
            let mut factored = group[0][..length].to_vec();
            if group.len() > 1 {
                let suffixes = group.iter().map(|alternative| alternative[length..].to_vec()).collect();
                factored.push(Symbol::Rule(self.add_rule(rule, suffixes, false)));
            }
            self.rules[rule.0].alternatives.push(factored);
        }
    }
}

/// Returns, for each rule, the rules among the first `max_symbols` symbols of each of its alternatives.
fn compute_rule_edges(rules: &[Rule], max_symbols: usize) -> Vec<Vec<usize>> {
    let used = |rule: &Rule| {
        let symbols = rule.alternatives.iter().flat_map(|alternative| alternative.iter().take(max_symbols));
        symbols.filter_map(|symbol| Some(symbol.rule()?.0)).collect()
    };
    rules.iter().map(used).collect()
}

/// Returns the right-hand sides of `rule` in the original grammar.
fn collect_alternatives(grammar: &Grammar, rule: RuleId) -> Vec<Alternative> {
    grammar.bnf.alternatives(rule).map(|production| production.symbols().collect()).collect()
}

//! Plans a choice between branches on one token of lookahead. Where director sets intersect, it prefers
//! consuming the token to ending a rule, or else inlines leading rules and tries again.

use super::branch::Branch;
use super::planner::{Planner, Scope};
use super::{Block, Choice, Continuation, Step};
use crate::analysis::ll1::Ll1Conflict;
use crate::grammar::{RuleId, SymbolRef};
use crate::util::{BitSet, graph};

/// Branches with the same first step, which become one arm of a choice.
struct BranchGroup {
    branches: Vec<Branch>,
    /// The union of the FIRST sets of `branches`.
    first: BitSet,
    /// The tokens that select this group.
    director: BitSet,
}

impl Planner<'_> {
    /// Plans the choice between `branches`, which do not all have the same first step.
    pub fn plan_choice(&mut self, branches: Vec<Branch>, scope: Scope<'_>) -> Result<Choice, Ll1Conflict> {
        let continuation = self.compute_continuation(&branches);
        let mut arms = self.plan_arms(branches, &continuation.first.union(scope.follow), scope)?;
        // The arm that FOLLOW selects goes last, where it is the default and needs no list of tokens.
        let default_index = arms
            .iter()
            .position(|(tokens, _)| !tokens.difference(&continuation.first).is_empty())
            .or_else(|| arms.iter().position(|(tokens, _)| tokens.is_empty()));
        let last_arm = match default_index {
            Some(index) => Some(arms.remove(index)),
            None => arms.pop(),
        };
        arms.retain(|(tokens, _)| !tokens.is_empty());
        arms.extend(last_arm);
        Ok(Choice { continuation, arms })
    }

    /// Plans arms with disjoint director sets for those of `branches` that a token of `lookaheads` selects.
    fn plan_arms(
        &mut self,
        branches: Vec<Branch>,
        lookaheads: &BitSet,
        scope: Scope<'_>,
    ) -> Result<Vec<(BitSet, Block)>, Ll1Conflict> {
        let branches = self.inline_conflicting_heads(branches, scope)?;
        let mut groups = self.group_branches(branches, lookaheads, scope);
        let mut arms = Vec::new();
        while let Some([earlier, later]) = find_conflicting_pair(&groups) {
            let shared = groups[earlier].director.intersection(&groups[later].director);
            if self.prefer_shift(&mut groups, earlier, later, &shared, scope)
                || self.prefer_shift(&mut groups, later, earlier, &shared, scope)
            {
                continue;
            }
            // The report names the group that consumes the tokens first.
            let mut reported = [&groups[earlier], &groups[later]];
            reported.sort_by_key(|group| !group.first.intersects(&shared));
            let conflict = Ll1Conflict {
                rule: scope.rule,
                productions: reported.map(|group| group.branches[0].alternative()),
                tokens: shared.clone(),
                is_first_follow: !reported[1].first.intersects(&shared),
            };
            let Some(expanded) = self.expand_groups(&groups, [earlier, later], &shared, scope) else {
                return Err(conflict);
            };
            let inner_scope = Scope { depth: scope.depth + 1, ..scope };
            arms.extend(self.plan_arms(expanded, &shared, inner_scope).map_err(|_| conflict)?);
            for group in &mut groups {
                group.director = group.director.difference(&shared);
            }
            groups.retain(|group| !group.director.is_empty());
        }
        for group in groups {
            arms.push((group.director, self.plan_block(group.branches, scope)?));
        }
        Ok(arms)
    }

    /// Groups `branches` by their first step. Drops those that no token of `lookaheads` selects.
    fn group_branches(
        &self,
        branches: Vec<Branch>,
        lookaheads: &BitSet,
        scope: Scope<'_>,
    ) -> Vec<BranchGroup> {
        let mut groups: Vec<BranchGroup> = Vec::new();
        for branch in branches {
            let Continuation { first, nullable, .. } =
                self.compute_continuation(std::slice::from_ref(&branch));
            let mut director = if nullable { first.union(scope.follow) } else { first.clone() };
            director.intersect_with(lookaheads);
            if director.is_empty() {
                continue;
            }
            match groups.iter_mut().find(|group| group.branches[0].has_same_first_step(&branch, self.grammar))
            {
                Some(group) => {
                    group.first.union_with(&first);
                    group.director.union_with(&director);
                    group.branches.push(branch);
                }
                None => groups.push(BranchGroup { branches: vec![branch], first, director }),
            }
        }
        groups
    }

    /// Resolves a shift/reduce conflict as a shift. If the group at `reducing` starts by ending a rule, this
    /// removes from its director set the `shared` tokens that the group at `shifting` consumes. Returns
    /// true if it removed any.
    ///
    /// The end of a synthetic rule keeps the tokens of its local FOLLOW set, unless it is the empty
    /// alternative of a greedy rule.
    fn prefer_shift(
        &self,
        groups: &mut [BranchGroup],
        shifting: usize,
        reducing: usize,
        shared: &BitSet,
        scope: Scope<'_>,
    ) -> bool {
        let Some(Step::Build(origin)) = groups[reducing].branches[0].steps.first() else { return false };
        let Some(head) = groups[shifting].branches[0].head() else { return false };
        let mut shifted = self.sets.first_of(&[head]).intersection(shared);
        let ends_synthetic_rule = origin
            .alternative()
            .is_some_and(|alternative| !self.grammar.is_named(self.grammar.bnf[alternative].rule));
        let is_empty_greedy = self.grammar[scope.rule].is_greedy && origin.symbol_count() == 0;
        if ends_synthetic_rule && !is_empty_greedy {
            shifted = shifted.difference(&self.local_follow[scope.rule.0]);
        }
        groups[reducing].director = groups[reducing].director.difference(&shifted);
        !shifted.is_empty()
    }

    /// Returns the branches that `shared` selects, with the leading rule of one group of `pair` inlined.
    /// Returns `None` if neither rule can be inlined.
    ///
    /// If one of the two rules can start with the other, it is the one to inline, so that the other can be
    /// left-factored as a unit. The leading named rules of further groups that cannot be left-factored as
    /// a unit are inlined in the same pass, so that the number of groups does not count as depth.
    fn expand_groups(
        &mut self,
        groups: &[BranchGroup],
        mut pair: [usize; 2],
        shared: &BitSet,
        scope: Scope<'_>,
    ) -> Option<Vec<Branch>> {
        let grammar = self.grammar;
        if let [Some(first), Some(second)] = pair.map(|index| groups[index].branches[0].head_rule())
            && graph::find_reachable(&self.left_corners, [second.0])
                .iter()
                .any(|corner| grammar[RuleId(corner)].canonical_rule == grammar[first].canonical_rule)
        {
            pair.reverse();
        }
        let (expanded_index, mut expanded) = pair.into_iter().find_map(|index| {
            let expansions = groups[index].branches.iter().map(|branch| self.expand_head(branch, scope));
            Some((index, expansions.collect::<Option<Vec<_>>>()?.concat()))
        })?;

        let selected = groups.iter().enumerate().filter(|(_, group)| group.director.intersects(shared));
        let future_heads = self.find_future_heads(selected.clone().flat_map(|(_, group)| &group.branches));
        let is_first_first = pair.iter().all(|&index| groups[index].first.intersects(shared));
        let mut branches = Vec::new();
        for (index, group) in selected {
            if index == expanded_index {
                branches.append(&mut expanded);
                continue;
            }
            let should_expand = is_first_first
                && !pair.contains(&index)
                && group.first.intersects(shared)
                && group.branches[0]
                    .head_rule()
                    .is_some_and(|head| grammar.is_named(head) && !future_heads.contains(head.0));
            for branch in &group.branches {
                if should_expand && let Some(expansion) = self.expand_head(branch, scope) {
                    branches.extend(expansion);
                } else {
                    branches.push(branch.clone());
                }
            }
        }
        Some(branches)
    }

    /// Returns the rules that can become the first symbol of one of `branches` by further inlining.
    fn find_future_heads<'b>(&self, branches: impl Iterator<Item = &'b Branch>) -> BitSet {
        let mut roots = Vec::new();
        for branch in branches {
            let symbols: Vec<SymbolRef> = branch.symbols().collect();
            for (index, symbol_ref) in self.sets.leading_symbols(&symbols).iter().enumerate() {
                let Some(RuleId(rule)) = symbol_ref.symbol.rule() else { continue };
                roots.extend(&self.left_corners[rule]);
                if index > 0 {
                    roots.push(rule);
                }
            }
        }
        graph::find_reachable(&self.left_corners, roots)
    }
}

/// Returns the indices of the first two groups whose director sets intersect, in ascending order.
fn find_conflicting_pair(groups: &[BranchGroup]) -> Option<[usize; 2]> {
    let mut seen_tokens = groups.first()?.director.clone();
    for (later, group) in groups.iter().enumerate().skip(1) {
        if seen_tokens.intersects(&group.director) {
            let earlier = groups.iter().position(|other| other.director.intersects(&group.director))?;
            return Some([earlier, later]);
        }
        seen_tokens.union_with(&group.director);
    }
    None
}

//! Finds the cycles among the generated types, and selects the points at which their depth is checked.
//!
//! A `Boxed` extends the stack by itself. On a cycle without one, the trait impls of one type do so. `Drop` is the
//! exception, because no field can be moved out of a type that implements it. So `max_depth` must bound such a
//! cycle, also where its rules form a list.

use crate::analysis::GrammarSets;
use crate::grammar::{Grammar, Production, ProductionId, RuleId};
use crate::lower::Code;
use crate::lower::ast_types::{AstType, FieldType};
use crate::util::graph;
use std::collections::{BTreeMap, BTreeSet};

/// Edges from the index of a type to that of a type in its fields. Each cycle of some graph has one of them.
pub struct BackEdges(BTreeSet<(usize, usize)>);

impl BackEdges {
    fn new(edges: &[Vec<usize>]) -> Self {
        Self(graph::find_back_edges(edges, 0..edges.len()).into_iter().collect())
    }

    /// Finds them among the edges to the types that `get_child` returns for the leaves of `types`.
    fn from_leaves(types: &[AstType], get_child: fn(&FieldType) -> Option<usize>) -> Self {
        let children =
            |ty: &AstType| ty.leaves().into_iter().filter_map(|(leaf, _)| get_child(leaf)).collect();
        Self::new(&types.iter().map(children).collect::<Vec<Vec<usize>>>())
    }

    /// Finds the back edges of all cycles.
    pub fn of_all_cycles(types: &[AstType]) -> Self {
        Self::from_leaves(types, FieldType::ast_type)
    }

    /// Finds the back edges of the cycles without a `Boxed`.
    pub fn of_unboxed_cycles(types: &[AstType]) -> Self {
        Self::from_leaves(types, get_unboxed_child)
    }

    /// Returns true if one starts at the type `owner`.
    pub fn has_source(&self, owner: usize) -> bool {
        self.0.range((owner, 0)..(owner + 1, 0)).next().is_some()
    }

    /// Returns true if one leads from the type `owner` to a type in `field_type`.
    pub fn has_field(&self, owner: usize, field_type: &FieldType) -> bool {
        field_type.has_leaf(|leaf| leaf.ast_type().is_some_and(|child| self.0.contains(&(owner, child))))
    }
}

/// Returns the index of the generated type of `leaf`, unless that is in a `Boxed`.
fn get_unboxed_child(leaf: &FieldType) -> Option<usize> {
    leaf.ast_type().filter(|_| !matches!(leaf, FieldType::Boxed(_)))
}

/// When the values that an alternative builds count towards `max_depth`.
#[derive(Clone, Copy)]
pub enum DepthCheck {
    Always,
    /// Only if the runtime cannot extend the stack.
    OnFixedStack,
}

/// Returns true if the symbol at `index` of `production` can be its first or its last. Only such uses can form a
/// cycle that a parser does not count.
fn is_outermost(production: &Production, index: usize, sets: &GrammarSets) -> bool {
    sets.is_sequence_nullable(&production.rhs[..index])
        || sets.is_sequence_nullable(&production.rhs[index + 1..])
}

/// Returns the check for each alternative that needs one.
pub fn select_depth_checks(
    grammar: &Grammar,
    code: &Code,
    sets: &GrammarSets,
) -> BTreeMap<ProductionId, DepthCheck> {
    let types = &code.ast_types;
    if types.is_empty() {
        return BTreeMap::new();
    }
    // The outermost uses in the rules without a generated type, through which a field gets its values.
    let ast_rules: BTreeSet<RuleId> = types.iter().map(|ty| RuleId(ty.rule)).collect();
    let mut rule_edges: Vec<Vec<usize>> = vec![Vec::new(); grammar.bnf.rules.len()];
    for production in
        grammar.bnf.productions.iter().filter(|production| !ast_rules.contains(&production.rule))
    {
        let uses = production.rhs_rules().filter(|&(index, _)| is_outermost(production, index, sets));
        rule_edges[production.rule.0].extend(uses.map(|(_, rule)| rule.0));
    }

    let all_cycles = BackEdges::of_all_cycles(types);
    let mut checks = BTreeMap::new();
    // The edges without a `Boxed` that have only outermost uses, and the alternative of each.
    let mut type_edges: Vec<Vec<usize>> = vec![Vec::new(); types.len()];
    let mut edge_alternatives: Vec<((usize, usize), ProductionId)> = Vec::new();
    for (&id, alternative) in &code.alternatives {
        let Some((owner, variant)) = alternative.ast_variant else { continue };
        let fields = &types[owner].variants[variant].fields;
        if fields.iter().any(|field| all_cycles.has_field(owner, &field.ty)) {
            checks.insert(id, DepthCheck::OnFixedStack);
        }
        let production = &grammar.bnf[id];
        let bound_symbols =
            production.rhs.iter().enumerate().filter(|(_, symbol_ref)| symbol_ref.is_value_used);
        let field_symbols = bound_symbols
            .zip(&alternative.bindings)
            .flat_map(|(symbol, binding)| std::iter::repeat_n(symbol, binding.names.len()));
        for (field, (index, symbol_ref)) in fields.iter().zip(field_symbols) {
            let Some(rule) = symbol_ref.symbol.rule().filter(|_| is_outermost(production, index, sets))
            else {
                continue;
            };
            for child in field.ty.leaves().into_iter().filter_map(|(leaf, _)| get_unboxed_child(leaf)) {
                if graph::find_reachable(&rule_edges, [rule.0]).contains(types[child].rule) {
                    type_edges[owner].push(child);
                    edge_alternatives.push(((owner, child), id));
                }
            }
        }
    }
    let BackEdges(unbounded) = BackEdges::new(&type_edges);
    let counted = edge_alternatives.into_iter().filter(|(edge, _)| unbounded.contains(edge));
    checks.extend(counted.map(|(_, id)| (id, DepthCheck::Always)));
    checks
}

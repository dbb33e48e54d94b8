//! Checks that inlining the rules with `#[inline]` terminates and stays within the size limits.

use super::Lowering;
use crate::diagnostics::Diagnostic;
use crate::diagnostics::limits::{
    MAX_INLINED_PRODUCTIONS, MAX_NESTING_DEPTH, MAX_PRODUCTIONS, MAX_RHS_LENGTH,
};
use crate::grammar::{Grammar, Production, RuleId};
use crate::util::graph;

impl Lowering<'_> {
    /// Reports why inlining is impossible, if it is, and then removes `#[inline]` from all rules.
    pub(super) fn check_inlining(&mut self) {
        let Some(error) = find_inlining_error(&self.grammar) else { return };
        self.diagnostics.push(error);
        for rule in &mut self.grammar.rules {
            rule.is_inline = false;
        }
    }
}

/// The size of a rule or production after inlining.
#[derive(Clone, Copy, Default)]
struct InlinedSize {
    production_count: usize,
    /// The length of the longest right-hand side.
    rhs_length: usize,
    /// The nesting depth of the inlined rules.
    depth: usize,
}

/// Returns an error if an inline rule is recursive, or if inlining would exceed a limit.
pub fn find_inlining_error(grammar: &Grammar) -> Option<Diagnostic> {
    if !grammar.rules.iter().any(|rule| rule.is_inline) {
        return None;
    }
    let mut edges = grammar.bnf.compute_dependencies();
    for dependencies in &mut edges {
        dependencies.retain(|&rule| grammar.rules[rule].is_inline || !grammar.is_named(RuleId(rule)));
    }
    if let Some(rule) = graph::find_cyclic_nodes(&edges).iter().find(|&rule| grammar.rules[rule].is_inline) {
        let cycle = grammar.format_cycle(&graph::find_shortest_cycle(&edges, rule).unwrap_or_default());
        let message =
            format!("`{}` cannot be `#[inline]`, since it uses itself: {cycle}", grammar.bnf.names[rule]);
        return Some(Diagnostic::error(grammar.rules[rule].span, message));
    }
    let mut rule_sizes = vec![InlinedSize::default(); edges.len()];
    let mut total_count = 0;
    for rule in graph::compute_components(&edges).order {
        for production in grammar.bnf.alternatives(RuleId(rule)) {
            let size = compute_inlined_size(grammar, production, &rule_sizes);
            total_count += size.production_count.min(MAX_PRODUCTIONS);
            if let Some(excess) = describe_excess(size, total_count) {
                let message = format!("with its inline rules expanded, this alternative {excess}");
                let error = Diagnostic::error(production.span, message);
                return Some(error.help("remove `#[inline]` from one of the rules that it uses"));
            }
            let rule_size = &mut rule_sizes[rule];
            rule_size.production_count += size.production_count;
            rule_size.rhs_length = rule_size.rhs_length.max(size.rhs_length);
            rule_size.depth = rule_size.depth.max(size.depth + 1);
        }
    }
    None
}

/// Computes the size of `production` from the `rule_sizes` of the rules that are inlined in it.
fn compute_inlined_size(
    grammar: &Grammar,
    production: &Production,
    rule_sizes: &[InlinedSize],
) -> InlinedSize {
    let mut size = InlinedSize { production_count: 1, rhs_length: 0, depth: 0 };
    for symbol in production.symbols() {
        match symbol.rule() {
            Some(rule) if grammar.is_inlined_in(rule, production.rule) => {
                let inner = rule_sizes[rule.0];
                size.production_count = size.production_count.saturating_mul(inner.production_count);
                size.rhs_length += inner.rhs_length;
                size.depth = size.depth.max(inner.depth);
            }
            _ => size.rhs_length += 1,
        }
    }
    size
}

/// Describes the first limit that a production of `size` exceeds, if the grammar has `total_count`
/// productions with it.
fn describe_excess(size: InlinedSize, total_count: usize) -> Option<String> {
    if size.production_count > MAX_INLINED_PRODUCTIONS {
        Some(format!("becomes more than {MAX_INLINED_PRODUCTIONS} alternatives"))
    } else if size.rhs_length > MAX_RHS_LENGTH {
        Some(format!("has more than {MAX_RHS_LENGTH} parts"))
    } else if size.depth > MAX_NESTING_DEPTH {
        Some(format!("nests more than {MAX_NESTING_DEPTH} deep"))
    } else if total_count > MAX_PRODUCTIONS {
        Some(format!("takes the grammar past {MAX_PRODUCTIONS} productions"))
    } else {
        None
    }
}

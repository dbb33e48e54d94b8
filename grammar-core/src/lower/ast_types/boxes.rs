//! Boxes the fields that would give a generated type an infinite or a large size.

use super::{AstType, FieldType};
use crate::diagnostics::SpanId;
use crate::syntax::ast::Rule;
use crate::util::{BitSet, graph};
use std::collections::BTreeSet;

/// The size above which the members of a type are boxed. A parser moves each value several times, and a debug
/// build keeps each copy on the stack.
const MAX_TYPE_BYTES: usize = 1024;
/// The assumed size of a pointer.
const WORD_BYTES: usize = 8;
const SPAN_BYTES: usize = 2 * WORD_BYTES;

/// Boxes each use of a rule with `#[boxed]`, of enough other rules to keep all types within `MAX_TYPE_BYTES`,
/// and the fields that close a cycle.
pub fn insert_boxes(ast_types: &mut [AstType], rules: &[Rule]) {
    // The instances of a template share its span and its attributes, so they are boxed together.
    let spans: Vec<SpanId> = ast_types.iter().map(|ast_type| rules[ast_type.rule].span).collect();
    let mut boxed_spans: BTreeSet<SpanId> =
        rules.iter().filter(|rule| rule.attributes.boxed).map(|rule| rule.span).collect();
    loop {
        assign_boxes(ast_types, |index| boxed_spans.contains(&spans[index]));
        let oversized_members = find_oversized_members(ast_types);
        if oversized_members.is_empty() {
            return;
        }
        boxed_spans.extend(oversized_members.iter().map(|index| spans[index]));
    }
}

/// Boxes exactly the uses of each type for which `is_boxed(type_index)` is true, and then the back edges of a
/// depth-first search over the inline dependencies. Each back edge closes a cycle that no other box breaks.
fn assign_boxes(ast_types: &mut [AstType], is_boxed: impl Fn(usize) -> bool) {
    for ast_type in ast_types.iter_mut() {
        ast_type.visit_leaves_mut(&mut |leaf, _| {
            if let FieldType::Ast(index) | FieldType::Boxed(index) = *leaf {
                *leaf = if is_boxed(index) { FieldType::Boxed(index) } else { FieldType::Ast(index) };
            }
        });
    }
    let edges: Vec<Vec<usize>> = ast_types.iter().map(AstType::inline_dependencies).collect();
    let back_edges: BTreeSet<(usize, usize)> =
        graph::find_back_edges(&edges, 0..edges.len()).into_iter().collect();
    for (source, ast_type) in ast_types.iter_mut().enumerate() {
        box_leaves(ast_type, |target, is_inline| is_inline && back_edges.contains(&(source, target)));
    }
}

/// Boxes each `FieldType::Ast` in `ast_type` for which `predicate(type_index, is_inline)` is true.
fn box_leaves(ast_type: &mut AstType, predicate: impl Fn(usize, bool) -> bool) {
    ast_type.visit_leaves_mut(&mut |leaf, is_inline| {
        if let FieldType::Ast(index) = *leaf
            && predicate(index, is_inline)
        {
            *leaf = FieldType::Boxed(index);
        }
    });
}

/// Estimates the sizes of the generated types, ignoring padding and discriminants.
struct SizeEstimator {
    /// The size in bytes of each type that has been estimated.
    sizes: Vec<usize>,
    /// The types that are assumed to have `#[boxed]`.
    boxed_types: BitSet,
}

impl SizeEstimator {
    fn new(type_count: usize) -> Self {
        Self { sizes: vec![0; type_count], boxed_types: BitSet::new(type_count) }
    }

    fn estimate_field(&self, ty: &FieldType) -> usize {
        match ty {
            FieldType::Ast(index) if !self.boxed_types.contains(*index) => self.sizes[*index],
            FieldType::Ast(_) | FieldType::Boxed(_) | FieldType::UserBox(_) | FieldType::Other(_) => {
                WORD_BYTES
            }
            FieldType::Text => 2 * WORD_BYTES,
            FieldType::OwnedText | FieldType::List(_) => 3 * WORD_BYTES,
            FieldType::Optional(inner) => self.estimate_field(inner),
            FieldType::Spanned(inner) => self.estimate_field(inner).saturating_add(SPAN_BYTES),
            FieldType::Tuple(members) => {
                members.iter().map(|member| self.estimate_field(member)).fold(0, usize::saturating_add)
            }
        }
    }

    /// Returns the size of `ast_type`, and the largest type that its largest variant contains inline and
    /// that a box would make smaller.
    fn estimate_type(&self, ast_type: &AstType) -> (usize, Option<usize>) {
        let mut size = 1;
        let mut largest_member = None;
        if ast_type.is_fieldless {
            return (size, largest_member);
        }
        for variant in &ast_type.variants {
            let field_types = variant.fields.iter().map(|field| &field.ty);
            let variant_size =
                field_types.clone().map(|ty| self.estimate_field(ty)).fold(SPAN_BYTES, usize::saturating_add);
            if variant_size > size {
                size = variant_size;
                largest_member = field_types
                    .flat_map(FieldType::leaves)
                    .filter(|&(_, is_inline)| is_inline)
                    .filter_map(|(leaf, _)| leaf.unboxed_ast_type())
                    .filter(|&index| !self.boxed_types.contains(index) && self.sizes[index] > WORD_BYTES)
                    .max_by_key(|&index| self.sizes[index]);
            }
        }
        (size, largest_member)
    }
}

/// Returns the types to box so that none exceeds `MAX_TYPE_BYTES`. They are chosen greedily, the largest
/// member first.
fn find_oversized_members(ast_types: &[AstType]) -> BitSet {
    let edges: Vec<Vec<usize>> = ast_types.iter().map(AstType::inline_dependencies).collect();
    let mut estimator = SizeEstimator::new(ast_types.len());
    for index in graph::compute_components(&edges).order {
        while let (size, Some(largest_member)) = estimator.estimate_type(&ast_types[index])
            && size > MAX_TYPE_BYTES
        {
            estimator.boxed_types.insert(largest_member);
        }
        estimator.sizes[index] = estimator.estimate_type(&ast_types[index]).0;
    }
    estimator.boxed_types
}

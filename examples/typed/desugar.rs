//! Rewrites `a += b` as `a = a + b`, and `"a${b}"` as `"a" + str(b)`. Each new node has the span of
//! the construct that it replaces, so that errors still point at the source.

use super::syntax::typed::ast::{self, Expr, Operator, Piece, Statement, Update, VisitMut};
use std::mem;
use synchset::{Span, Spanned};

/// The desugaring pass.
pub struct Desugar;

fn build_binary<'src>(left: Expr<'src>, op: Operator, right: Expr<'src>, span: Span) -> Expr<'src> {
    Expr::Binary { left: left.into(), op, right: right.into(), span }
}

impl<'src> VisitMut<'src> for Desugar {
    fn visit_statement_mut(&mut self, node: &mut Statement<'src>) {
        ast::walk_statement_mut(self, node);
        if let Statement::Update { name, op, value, span } = node {
            let op = if *op == Update::Add { Operator::Add } else { Operator::Subtract };
            let right = mem::replace(value, Expr::Error(*span));
            let value = build_binary(Expr::Name(name.value, name.span), op, right, *span);
            *node = Statement::Assign { name: *name, value, span: *span };
        }
    }

    fn visit_expr_mut(&mut self, node: &mut Expr<'src>) {
        ast::walk_expr_mut(self, node);
        let &mut Expr::Text { ref mut pieces, span: whole } = node else { return };
        let operands = mem::take(pieces).into_iter().map(|piece| match piece {
            Piece::Hole(inner, span) => {
                Expr::Call { name: Spanned { value: "str", span }, arguments: vec![inner], span }
            }
            Piece::Characters(..) => Expr::Text { pieces: vec![piece], span: whole },
        });
        if let Some(sum) = operands.reduce(|left, right| build_binary(left, Operator::Add, right, whole)) {
            *node = sum;
        }
    }
}

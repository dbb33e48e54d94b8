//! Checks names and types, in as much of the program as recovery preserved.

use super::desugar::Desugar;
use super::syntax::typed::Parser;
use super::syntax::typed::ast::{self, Block, Expr, Function, Item, Operator, Statement, Type};
use ast::{Visit, VisitMut};
use std::collections::HashMap;
use std::mem;
use synchset::{Errors, Span, Spanned};

/// A type, or `None` after an error. `None` is compatible with every type, so that errors do not cascade.
type InferredType = Option<Type>;

#[derive(Default)]
struct Checker<'src> {
    syntax_errors: Errors,
    functions: HashMap<&'src str, (Vec<InferredType>, Type)>,
    scopes: Vec<HashMap<&'src str, InferredType>>,
    /// The types of the expressions that were visited, until their parent takes them.
    types: Vec<(InferredType, Span)>,
    errors: Vec<(Span, String)>,
}

/// Returns all syntax, name and type errors, in source order.
pub fn check(text: &str) -> Vec<(Span, String)> {
    let parsed = Parser::new(text).parse_program();
    let errors = parsed.errors.iter().map(|error| (error.span(), error.message())).collect();
    let mut checker = Checker { syntax_errors: parsed.errors, errors, ..Checker::default() };
    checker.functions.insert("str", (vec![None], Type::Text));
    checker.scopes.push(HashMap::new());
    if let Some(mut program) = parsed.value {
        Desugar.visit_program_mut(&mut program);
        for item in &program.items {
            let Item::Function(Function { name, parameters, result, .. }, _) = item else { continue };
            let parameters = parameters.iter().map(|parameter| Some(parameter.ty)).collect();
            if checker.functions.insert(name.value, (parameters, *result)).is_some() {
                checker.errors.push((name.span, format!("`{}` is defined twice", name.value)));
            }
        }
        checker.visit_program(&program);
    }
    checker.errors.sort();
    // Desugaring `a += 1` names `a` twice.
    checker.errors.dedup();
    checker.errors
}

impl<'src> Checker<'src> {
    fn report_error(&mut self, span: Span, message: String) -> InferredType {
        self.errors.push((span, message));
        None
    }

    fn expect_type(&mut self, (found, span): (InferredType, Span), expected: InferredType) {
        if let Some((found, expected)) = found.zip(expected).filter(|(found, expected)| found != expected) {
            self.report_error(span, format!("expected {expected:?}, found {found:?}").to_lowercase());
        }
    }

    /// Returns true if `span` contains a syntax error. Its tree comes from a repair, so its types are not checked.
    fn has_syntax_error(&self, span: Span) -> bool {
        self.syntax_errors.iter().any(|error| span.range().contains(&error.span().start))
    }

    fn lookup_variable(&mut self, name: &str, span: Span) -> InferredType {
        let declared = self.scopes.iter().rev().find_map(|scope| scope.get(name).copied());
        declared.unwrap_or_else(|| self.report_error(span, format!("there is no variable `{name}`")))
    }

    fn check_call(
        &mut self,
        name: Spanned<&str>,
        arguments: Vec<(InferredType, Span)>,
        span: Span,
    ) -> InferredType {
        let Some((parameters, result)) = self.functions.get(name.value).cloned() else {
            return self.report_error(name.span, format!("there is no function `{}`", name.value));
        };
        let (expected, given) = (parameters.len(), arguments.len());
        if expected == given {
            arguments
                .into_iter()
                .zip(parameters)
                .for_each(|(found, expected)| self.expect_type(found, expected));
        } else {
            self.report_error(span, format!("`{}` takes {expected} arguments, not {given}", name.value));
        }
        Some(result)
    }

    fn check_binary(
        &mut self,
        left: (InferredType, Span),
        op: Operator,
        right: (InferredType, Span),
    ) -> InferredType {
        let operands = match (op, left.0.or(right.0)) {
            (Operator::Equal, known) | (Operator::Add, known @ (None | Some(Type::Text))) => known,
            _ => Some(Type::Int),
        };
        let earlier = self.errors.len();
        self.expect_type(left, operands);
        self.expect_type(right, operands);
        let operands = operands.filter(|_| self.errors.len() == earlier);
        if matches!(op, Operator::Equal | Operator::Less) { Some(Type::Bool) } else { operands }
    }

    /// Returns the types of the expressions that `walk` visits.
    fn collect_types(&mut self, walk: impl FnOnce(&mut Self)) -> Vec<(InferredType, Span)> {
        let height = self.types.len();
        walk(self);
        self.types.split_off(height)
    }
}

impl<'src> Visit<'src> for Checker<'src> {
    fn visit_function(&mut self, node: &Function<'src>) {
        let parameters = node.parameters.iter().map(|parameter| (parameter.name.value, Some(parameter.ty)));
        let outer = mem::replace(&mut self.scopes, vec![parameters.collect()]);
        let body = self.collect_types(|checker| ast::walk_function(checker, node))[0];
        self.expect_type(body, Some(node.result));
        self.scopes = outer;
    }

    fn visit_block(&mut self, node: &Block<'src>) {
        self.scopes.push(HashMap::new());
        ast::walk_block(self, node);
        self.scopes.pop();
    }

    fn visit_statement(&mut self, node: &Statement<'src>) {
        let [value] = self.collect_types(|checker| ast::walk_statement(checker, node))[..] else { return };
        let expected = match node {
            Statement::Let { name, ty, span, .. } => {
                let declared = ty.or(value.0).filter(|_| !self.has_syntax_error(*span));
                self.scopes.last_mut().expect("the program is a scope").insert(name.value, declared);
                declared
            }
            Statement::Assign { name, .. } => self.lookup_variable(name.value, name.span),
            Statement::If { .. } | Statement::While { .. } => Some(Type::Bool),
            _ => None,
        };
        self.expect_type(value, expected);
    }

    fn visit_expr(&mut self, node: &Expr<'src>) {
        let operands = self.collect_types(|checker| ast::walk_expr(checker, node));
        let ty = match node {
            _ if self.has_syntax_error(node.span()) => None,
            Expr::Binary { op, .. } => self.check_binary(operands[0], *op, operands[1]),
            Expr::Negate(..) => {
                self.check_binary((Some(Type::Int), node.span()), Operator::Subtract, operands[0])
            }
            Expr::Call { name, span, .. } => self.check_call(*name, operands, *span),
            Expr::Name(name, span) => self.lookup_variable(name, *span),
            Expr::Text { .. } => Some(Type::Text),
            Expr::True(_) | Expr::False(_) => Some(Type::Bool),
            Expr::Number(..) => Some(Type::Int),
            Expr::Error(_) => None,
        };
        self.types.push((ty, node.span()));
    }
}

synchset::grammar! {
    #[ast]
    pub mod lang;
    skip SPACE = r"\s+";
    token NAME = r"[a-z]+";
    token DIGITS = r"[0-9]+";
    left "+" "plus";

    /// A value to compute.
    pub rule expr
        = /// Two values together.
          left:expr "+" right:expr => Sum
        | left:expr "plus" right:expr => Sum
        | call
        | number;
    rule call =
        /// What is called.
        function:NAME "(" arguments:expr* % "," ")";
    rule number -> usize = digits:DIGITS => { digits.len() };
}

use lang::ast::{self, Expr, Visit};

pub fn size(tree: &Expr<'_>) -> usize {
    match tree {
        Expr::Sum { left: first, right, .. } => size(first) + size(right),
        Expr::Call(inner, _) => inner.function.len(),
        Expr::Number(length, _) => *length,
    }
}

pub struct Counter(pub usize);

impl<'src> Visit<'src> for Counter {
    fn visit_expr(&mut self, node: &Expr<'src>) {
        self.0 += 1;
        ast::walk_expr(self, node);
    }
}

pub fn parse(text: &str) -> Option<Expr<'_>> {
    lang::parse_expr(text).ok()
}

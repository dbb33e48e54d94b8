//! The Synchset parsers that the benchmarks use in addition to those of the examples.

use crate::value::Json;
use synchset::{Span, Spanned};

synchset::grammar! {
    #[parser(lr1)]
    pub mod c;
    include "../grammars/c.grammar";
}

synchset::grammar! {
    #[parser(lr1)]
    #[recovery(panic)]
    pub mod c_panic_mode;
    include "../grammars/c.grammar";
}

synchset::grammar! {
    #[parser(descent)]
    pub mod formula_descent;
    include "../grammars/formula.grammar";
}

synchset::grammar! {
    #[parser(slr)]
    pub mod formula_slr;
    include "../grammars/formula.grammar";
}

synchset::grammar! {
    #[parser(descent)]
    pub mod filter_descent;
    include "../grammars/filter.grammar";
}

synchset::grammar! {
    #[parser(slr)]
    pub mod filter_slr;
    include "../grammars/filter.grammar";
}

synchset::grammar! {
    #[contextual]
    pub mod contextual_json;
    include "../../examples/json/json.grammar";
}

synchset::grammar! {
    #[ast]
    pub mod script;
    include "../grammars/script.grammar";
}

/// The types that `script` generates, as one would write them.
pub enum Statement<'src> {
    Let { name: Spanned<&'src str>, value: Expr<'src>, span: Span },
    While { test: Expr<'src>, body: Vec<Self>, span: Span },
    Print(Expr<'src>, Span),
    Error(Span),
}

pub enum Expr<'src> {
    Binary { left: Box<Self>, op: Operator, right: Box<Self>, span: Span },
    Number(&'src str, Span),
    Name(&'src str, Span),
}

pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
}

synchset::grammar! {
    pub mod script_by_actions;

    skip SPACE = r"\s+";
    skip COMMENT = r"#[^\n]*";
    token NAME = r"[a-z_][a-z0-9_]*";
    token NUMBER = r"[0-9]+";

    left "+" "-";
    left "*" "/";

    pub rule program -> Vec<Statement<'src>> = statement*;

    #[recover(Statement::Error(Span::default()))]
    rule statement -> Statement<'src>
        = "let" name:@NAME "=" value:expr ";"       => |span| { Statement::Let { name, value, span } }
        | "while" test:expr "{" body:statement* "}" => |span| { Statement::While { test, body, span } }
        | "print" value:expr ";"                    => |span| { Statement::Print(value, span) };

    rule expr -> Expr<'src>
        = left:expr op:operator right:expr => |span| { Expr::Binary { left: left.into(), op, right: right.into(), span } }
        | "(" expr ")"
        | text:NUMBER                      => |span| { Expr::Number(text, span) }
        | name:NAME                        => |span| { Expr::Name(name, span) };

    #[inline]
    rule operator -> Operator
        = "+" => { Operator::Add } | "-" => { Operator::Subtract } | "*" => { Operator::Multiply } | "/" => { Operator::Divide };
}

//! The AST and the grammar of TINY.

#[derive(Debug, PartialEq)]
pub enum Statement<'src> {
    If(Expr<'src>, Vec<Self>, Vec<Self>),
    Repeat(Vec<Self>, Expr<'src>),
    Assign(&'src str, Expr<'src>),
    Read(&'src str),
    Write(Expr<'src>),
}

#[derive(Debug, PartialEq)]
pub enum Expr<'src> {
    Number(i64),
    Variable(&'src str),
    /// Operators of one level, applied from the left. Being flat, a long chain drops without recursion.
    Chain(Box<Self>, Vec<(&'src str, Self)>),
    Invalid,
}

fn chain<'src>(first: Expr<'src>, rest: Vec<(&'src str, Expr<'src>)>) -> Expr<'src> {
    if rest.is_empty() { first } else { Expr::Chain(first.into(), rest) }
}

synchset::grammar! {
    #[parser(ll1)]
    pub mod ll1;
    include "tiny.grammar";
}

synchset::grammar! {
    #[parser(slr)]
    pub mod slr;
    include "tiny.grammar";
}

synchset::grammar! {
    #[parser(ll1)]
    #[recovery(panic)]
    pub mod panic;
    include "tiny.grammar";
}

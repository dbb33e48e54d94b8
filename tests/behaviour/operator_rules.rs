//! Precedence of operators that have a rule of their own, and precedence in GLR grammars.

use crate::each_parser;

each_parser!(operator_rule_keeps_its_value_and_node, [descent, slr, lr1, glr], {
    #[tree]
    mod g;
    token NUMBER = r"[0-9]";
    left "+" "-";
    left "*";
    right "~";
    pub rule e -> i32
        = a:e apply:infix b:e => { apply(a, b) }
        | apply:prefix a:e => { apply(a) }
        | digit:NUMBER =>? { Ok(digit.parse()?) };
    rule infix -> fn(i32, i32) -> i32 = additive | "*" => { |a, b| a * b };
    rule additive -> fn(i32, i32) -> i32 = "+" => { |a, b| a + b } | "-" => { |a, b| a - b };
    rule prefix -> fn(i32) -> i32 = "~" => { |a| -a };
}, {
    assert_eq!(["2*3+4", "2+3*4", "9-3-2", "~2+3"].map(g::parse_e), [10, 14, 4, 1].map(Ok));
    let tree = g::Parser::new("1+2*3").tree_e();
    let operators = tree.root().descendants().filter(|node| node.kind() == g::kind::INFIX);
    assert_eq!(operators.map(|node| node.text()).collect::<Vec<_>>(), ["+", "*"]);
});

synchset::grammar! {
    #[ast]
    mod calls;
    token NAME = r"[a-z]+";
    left "+";
    left "*";
    pub rule expr
        = left:expr operator:operator right:expr => Binary
        | name:NAME "(" arguments:arguments? ","? ")" => Call
        | NAME;
    rule arguments = first:expr rest:("," expr)*;
    rule operator = "+" => Add | "*" => Multiply;
}

#[test]
fn operator_rule_works_in_a_glr_grammar() {
    use calls::ast::Expr;
    assert_eq!(calls::PARSER, synchset::Algorithm::Glr);
    let Ok(Expr::Binary { left, right, .. }) = calls::parse_expr("a*b+f(c,d,)") else { panic!() };
    assert!(matches!((&*left, &*right), (Expr::Binary { .. }, Expr::Call { arguments: Some(_), .. })));
}

each_parser!(ordered_operators_reject_no_sentence, [auto], {
    mod g;
    token NAME = r"[a-z]";
    left "&";
    left LESS;
    left "*";
    left BANG;
    pub rule all -> String = value:expr ("*" ";")? => { value };
    #[ordered(operators)]
    rule expr -> String
        = a:expr "*" b:expr => { format!("({a}*{b})") }
        | a:expr "&" b:expr => { format!("({a}&{b})") }
        | #[prec(LESS)] a:expr "!" "<" b:expr => { format!("({a}!<{b})") }
        | #[prec(BANG)] a:expr "!" "!" => { format!("({a}!!)") }
        | name:NAME => { name.into() };
}, {
    assert_eq!(g::parse_all("a&b*c*;").unwrap(), "(a&(b*c))");
    assert_eq!(g::parse_all("a*b!<c*d!!").unwrap(), "((a*b)!<(c*(d!!)))");
});

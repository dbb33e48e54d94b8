//! The types that `#[ast]` generates.

use crate::{each_parser, run_with_stack};
use synchset::{ErrorKind, Span};

fn span(start: usize, end: usize) -> Span {
    Span { start, end }
}

each_parser!(generated_types_mirror_the_rules, [descent, slr, lalr, lr1], {
    #[ast]
    mod g;
    skip SPACE = " ";
    token NAME = r"[a-z]+";
    token NUMBER = r"[0-9]+";
    left "+";
    left "*";
    pub rule program = statements:statement*;
    #[recover]
    rule statement
        = "let" name:NAME "=" value:expr ";" => Let
        | "print" expr ";"                   => Print
        | "stop" ";"                         => Stop;
    rule expr = left:expr op:operator right:expr => Binary | "(" expr ")" | number | NAME;
    #[inline]
    rule operator = "+" => Add | "*" => Multiply;
    rule number -> i64 = text:NUMBER =>? { Ok(text.parse()?) };
}, {
    use g::ast::{self, Expr, Operator, Program, Statement, Visit};
    let binary = |left: Expr<'static>, op, right: Expr<'static>, span| Expr::Binary { left: left.into(), op, right: right.into(), span };
    let product = binary(Expr::Number(2, span(11, 12)), Operator::Multiply, Expr::Name("b", span(14, 15)), span(11, 16));
    let value = binary(Expr::Number(1, span(8, 9)), Operator::Add, product, span(8, 16));
    let statements = vec![Statement::Let { name: "a", value, span: span(0, 17) }, Statement::Stop(span(17, 22))];
    let program = g::parse_program("let a = 1 +2*(b);stop;").unwrap();
    assert_eq!(program, Program { statements, span: span(0, 22) });
    assert_eq!(program.clone().statements[1].span(), span(17, 22));

    struct Leaves(Vec<usize>);
    impl Visit<'_> for Leaves {
        fn visit_expr(&mut self, node: &Expr<'_>) {
            self.0.extend((!matches!(node, Expr::Binary { .. })).then_some(node.span().start));
            ast::walk_expr(self, node);
        }
    }
    let mut leaves = Leaves(Vec::new());
    leaves.visit_program(&program);
    assert_eq!(leaves.0, [8, 11, 14]);

    let recovered = g::Parser::new("print ;print 1;").parse_program().value.unwrap().statements;
    assert_eq!(recovered, [Statement::Error(span(0, 7)), Statement::Print(Expr::Number(1, span(13, 14)), span(7, 15))]);

});

each_parser!(million_term_chain_does_not_overflow_the_stack, [descent, slr], {
    #[ast]
    mod g;
    left "+";
    pub rule line = expr ";";
    rule expr = expr "+" expr => Sum | "1" => One;
}, {
    run_with_stack(1024, || {
        let chain = format!("1{}", "+1".repeat(1_000_000));
        assert!(g::parse_line(&(chain.clone() + ";")).is_ok());
        assert_eq!(g::parse_line(&(chain + "+")).unwrap_err().len(), 1);
    });
});

each_parser!(no_kind_of_recursion_overflows_the_stack, [descent, slr], {
    #[ast]
    mod g;
    pub rule right = "x" rest:right?;
    pub rule left = left "[" left* "]" => Call | left "." wrapped => Field | "x" => Leaf;
    rule wrapped = "<" inner:left ">";
    pub rule listed = "x" rest:("," listed)?;
    pub rule nested = "(" items:nested* ")";
}, {
    run_with_stack(1024, || {
        assert!(g::parse_right(&"x".repeat(100_000)).is_ok());
        assert!(g::parse_left(&format!("x{}", "[x].<x>".repeat(50_000))).is_ok());
        assert!(g::parse_listed(&("x,".repeat(100_000) + "x")).is_ok());
        assert_eq!(g::parse_nested(&"(".repeat(100_000)).unwrap_err()[0].kind(), ErrorKind::TooDeep);
    });
});

each_parser!(owned_ast_supports_parameterized_rules_and_layout, [ll1, descent, lalr], {
    #[ast(owned, derive(Eq, Hash))]
    mod g;
    skip SPACE = " ";
    token NAME = r"[a-z]+";
    lines NEWLINE;
    pub rule file = rows:(row NEWLINE)*;
    rule row = NAME list<NAME> flag?;
    rule flag = "!" => Loud | "?" => Unsure;
    rule list<X> = "[" items:X* % "," "]";
}, {
    let file: g::ast::File = g::parse_file(&String::from("a [b, c] !\nd []")).unwrap();
    let g::ast::Row(name, list, flag, row_span) = &file.rows[0];
    assert_eq!((name.as_str(), &list.items, *flag, *row_span), ("a", &vec![String::from("b"), "c".into()], Some(g::ast::Flag::Loud), span(0, 10)));
    assert_eq!(std::collections::HashSet::from([file.clone(), file]).len(), 1);
});

enum ExternalToken {
    Number(u32),
    Name,
    Minus,
}

each_parser!(ast_supports_an_external_lexer, [ll1, slr], {
    #[ast]
    mod g;
    lexer ExternalToken, String;
    token NUMBER -> u32 = ExternalToken::Number(value) => { value };
    token NAME = ExternalToken::Name;
    token "-" = ExternalToken::Minus;
    pub rule term = NUMBER | NAME | "-" term => Negated;
}, {
    use g::ast::Term;
    assert_eq!(g::parse_term("a", [(Ok(ExternalToken::Name), 0..1)]), Ok(Term::Name("a", span(0, 1))));
    let negated = Term::Negated(Term::Number(7, span(1, 2)).into(), span(0, 2));
    assert_eq!(g::parse_term("-7", [(Ok(ExternalToken::Minus), 0..1), (Ok(ExternalToken::Number(7)), 1..2)]), Ok(negated));
});

#[cfg(feature = "serde")]
each_parser!(serde_can_be_derived, [ll1], {
    #[ast(derive(serde::Serialize))]
    mod g;
    token NAME = r"[a-z]+";
    pub rule path = name:@NAME rest:("." path)?;
}, {
    let path = serde_json::to_value(g::parse_path("a.b").unwrap()).unwrap();
    assert_eq!(path["rest"]["name"], serde_json::json!({"value": "b", "span": {"start": 2, "end": 3}}));
});

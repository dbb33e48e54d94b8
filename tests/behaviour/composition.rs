//! `#[inline]`, `include`, bindings and the header's parameters.

use crate::each_parser;

each_parser!(inline_rules_keep_their_values_and_nodes, [descent, slr, lr1], {
    #[tree]
    mod g;
    token DIGIT = r"[0-9]";
    left "+" "-";
    left "*";
    pub rule expr -> i32 = a:expr apply:operator b:expr => { apply(a, b) } | text:DIGIT =>? { Ok(text.parse()?) };
    #[inline]
    rule operator -> fn(i32, i32) -> i32 = "+" => { |a, b| a + b } | "-" => { |a, b| a - b } | "*" => { |a, b| a * b };
}, {
    assert_eq!(g::parse_expr("9-2*3-1"), Ok(2));
    let tree = g::Parser::new("1+2").tree_expr();
    assert_eq!(tree.root().children().map(|node| node.kind()).collect::<Vec<_>>(), [g::kind::EXPR, g::kind::OPERATOR, g::kind::EXPR]);
});

synchset::grammar! {
    mod including;
    include "included/names.grammar";
    include "included/../included/tokens.grammar";
    pub(crate) rule call -> (&'src str, Vec<&'src str>) = NAME "(" names ")";
}

#[test]
fn duplicate_include_is_ignored() {
    assert_eq!(including::parse_call("f(a, b)"), Ok(("f", vec!["a", "b"])));
}

each_parser!(tuple_patterns_bind_and_wildcards_discard, [ll1, slr], {
    mod g;
    token NAME = r"[a-z]";
    pub rule swapped -> (&'src str, &'src str) = (a, b):(NAME _:NAME NAME) => { (b, a) };
    pub rule last -> &'src str = _:NAME NAME;
}, {
    assert_eq!((g::parse_swapped("abc"), g::parse_last("ab")), (Ok(("c", "a")), Ok("b")));
});

each_parser!(header_accepts_generic_parameters, [ll1, slr], {
    mod g<'a, T: Clone>(values: &'a [T]);
    token DIGIT = r"[0-9]";
    pub rule picked -> Vec<(T, &'a T)> = pick*;
    rule pick -> (T, &'a T) = text:DIGIT =>? { let value = &values[text.parse::<usize>()?]; Ok((value.clone(), value)) };
}, {
    assert_eq!(g::parse_picked("10", &['a', 'b']), Ok(vec![('b', &'b'), ('a', &'a')]));
});

#[allow(non_upper_case_globals, non_camel_case_types, dead_code)]
mod hygiene {
    const value: u8 = 1;
    const span: u8 = 1;
    const input: u8 = 1;
    const source: u8 = 1;
    const token: u8 = 1;
    const start: u8 = 1;
    struct items;
    struct item;
    struct parser;

    crate::each_parser!(generated_locals_do_not_collide_with_user_items, [ll1, descent, slr], {
        #[tree]
        mod g;
        token NAME = r"[a-z]";
        pub rule list -> usize = "[" all:(NAME | "-")* % "," "]" => { all.len() + usize::from(value) };
    }, {
        assert_eq!(g::parse_list("[a,-]"), Ok(3));
    });
}

each_parser!(literals_that_differ_in_case_are_one_token, [ll1, slr], {
    #[ignore_case]
    mod g;
    pub rule twice = "select" "SELECT";
}, {
    assert_eq!(g::parse_twice("SelectselecT"), Ok(()));
});

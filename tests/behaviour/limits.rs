//! Deeply nested, very long and oversized input.

use crate::{calc, each_parser, json, lua, run_with_stack};
use std::rc::Rc;
use synchset::ErrorKind;

each_parser!(nesting_is_limited_and_chains_are_not, [descent, slr, lalr, lr1], {
    #[tree]
    mod g;
    token NUM = r"[0-9]+";
    pub rule e = e "-" t | t;
    rule t = NUM | "[" e "]";
}, {
    run_with_stack(1024, || {
        let deep = "[".repeat(100_000);
        assert_eq!(g::parse_e(&deep).unwrap_err().iter().map(|error| error.kind()).collect::<Vec<_>>(), [ErrorKind::TooDeep]);
        let tree = g::Parser::new(&deep).tree_e();
        assert_eq!((tree.errors()[0].kind(), tree.to_string()), (ErrorKind::TooDeep, deep));
        let nested = |depth: usize| format!("{}1{}", "[".repeat(depth), "]".repeat(depth));
        assert_eq!([20, 21].map(|depth| g::Parser::new(&nested(depth)).max_depth(20).parse_e().errors.len()), [0, 1]);
        assert!(g::parse_e(&nested(256)).is_ok());
    });
});

each_parser!(left_recursion_supports_a_million_terms, [descent, slr], {
    #[tree]
    mod g;
    pub rule left -> u32 = n:left "-1" => { n + 1 } | "1" => { 1 };
}, {
    run_with_stack(1024, || {
        let text = format!("1{}", "-1".repeat(999_999));
        assert_eq!(g::parse_left(&text), Ok(1_000_000));
        let tree = g::Parser::new(&text).tree_left();
        assert_eq!((tree.root().descendants().count(), tree.to_string()), (2_000_000, text));
        assert_eq!(std::iter::successors(tree.node_at(0), |node| node.parent()).count(), 1_000_001);
    });
});

each_parser!(repetition_and_tail_recursion_support_a_million_items, [ll1, slr], {
    mod g;
    pub rule star -> usize = items:"x"* => { items.len() };
    pub rule tail -> usize = "x" n:tail => { n + 1 } | () => { 0 };
    pub rule option -> usize = "x" n:option? => { n.unwrap_or(0) + 1 };
    pub rule group -> usize = "x" n:("," group)? => { n.unwrap_or(0) + 1 };
}, {
    run_with_stack(1024, || {
        let text = "x".repeat(1_000_000);
        assert_eq!([g::parse_star, g::parse_tail, g::parse_option].map(|parse| parse(&text)), [Ok(1_000_000), Ok(1_000_000), Ok(1_000_000)]);
        assert_eq!(g::parse_group(&("x,".repeat(99_999) + "x")), Ok(100_000));
    });
});

each_parser!(tail_recursion_after_nested_symbols_does_not_count_as_depth, [descent, lalr], {
    mod g;
    right "=";
    pub rule s = "if" s #[greedy] ("else" s)? | "let" e "in" s | e ";";
    rule e = e "=" e | e #[greedy] arguments | "x";
    rule arguments = "(" e ")";
}, {
    for link in ["ifx;else", "letxin", "x(x)="] {
        assert_eq!(g::parse_s(&(link.repeat(10_000) + "x;")), Ok(()), "{link}");
    }
    assert_eq!(g::parse_s(&"x=x(".repeat(10_000)).unwrap_err()[0].kind(), ErrorKind::TooDeep);
});

#[test]
fn examples_handle_deep_input_on_a_small_stack() {
    run_with_stack(256, || {
        for opening in ["(", "{", "f(", "function() return ", "a[", "-(", "{[", "(function() do x = "] {
            let text = format!("x = {}", opening.repeat(100_000));
            let [descent, lr1] =
                [lua::descent::parse_chunk(&text), lua::lr1::parse_chunk(&text)].map(Result::unwrap_err);
            for errors in [&descent, &lr1, lua::descent::Parser::new(&text).tree_chunk().errors()] {
                assert_eq!(errors.last().unwrap().kind(), ErrorKind::TooDeep, "{opening}");
            }
        }
        // Error recovery must not bypass the depth limit.
        for text in ["[{\"a\":".repeat(100_000), format!("[1 2, {}", "[".repeat(100_000))] {
            assert_eq!(
                [json::ll1::parse_value(&text), json::slr::parse_value(&text)].map(|result| result
                    .unwrap_err()
                    .last()
                    .unwrap()
                    .kind()),
                [ErrorKind::TooDeep; 2]
            );
        }
        assert_eq!(
            calc::calc::parse_line(
                &("-".repeat(100_000) + "1" + &"^1".repeat(100_000)),
                &mut calc::Variables::new()
            ),
            Ok(1.0)
        );
    });
}

#[test]
fn input_above_the_size_limit_is_rejected() {
    let text = String::from_utf8(vec![0; (1 << 30) + 1]).unwrap();
    for errors in [
        json::ll1::parse_value(&text).unwrap_err(),
        json::slr::parse_value(&text).unwrap_err(),
        lua::descent::Parser::new(&text).complete_chunk().unwrap_err(),
        lua::descent::Parser::new(&text).tree_chunk().errors().clone(),
        lua::lr1::Parser::new(&text).tree_chunk().errors().clone(),
    ] {
        assert_eq!(errors.iter().map(|error| error.kind()).collect::<Vec<_>>(), [ErrorKind::TooLarge]);
    }
}

each_parser!(panicking_action_leaks_no_value, [ll1, slr], {
    mod g(shared: &Rc<()>);
    pub rule list -> Vec<Rc<()>> = item*;
    rule item -> Rc<()> = "x" => { shared.clone() } | "(" mut inner:list ")" => { inner.remove(0) };
}, {
    let shared = Rc::new(());
    assert!(std::panic::catch_unwind(|| g::parse_list("xx(xx(x)())", &shared).is_ok()).is_err());
    assert_eq!((Rc::strong_count(&shared), g::parse_list("x(x)", &Rc::new(())).unwrap().len()), (1, 2));
});

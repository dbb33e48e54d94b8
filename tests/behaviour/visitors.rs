//! Traversal, comparison and attributes of the `#[ast]` types.

use crate::{each_parser, run_with_stack};
use std::collections::{BTreeSet, HashSet};

each_parser!(visit_mut_and_any_node_reach_every_node, [descent, lalr], {
    #[ast]
    mod g;
    skip SPACE = " ";
    token NAME = r"[a-z]+";
    left "+";
    pub rule call = name:NAME "(" arguments:(NAME ":" @expr)* % "," ")" mood:mood?;
    rule mood = "!" => Loud | "?" => Unsure;
    rule expr = left:expr "+" right:expr => Sum | "[" call "]" | NAME;
}, {
    use g::ast::{self, AnyNode, Expr, Mood, VisitMut};
    let text = "f(x: a + b, y: [g()?])!";
    let mut call = g::parse_call(text).unwrap();
    let texts = |nodes: Vec<AnyNode<'_, '_>>| nodes.iter().map(|node| &text[node.span().range()]).collect::<Vec<_>>();
    let root = AnyNode::from(&call);
    assert_eq!(texts(root.children().collect()), ["a + b", "[g()?]"]);
    assert_eq!(texts(root.descendants().collect()), [text, "a + b", "a", "b", "[g()?]", "g()?"]);
    assert_eq!([9, 10, 23].map(|offset| texts(root.path_to(offset))), [&[text, "a + b", "b"][..], &[text], &[]]);
    assert!(matches!(root.path_to(5)[..], [AnyNode::Call(_), _, AnyNode::Expr(Expr::Name("a", _))]));

    struct Mirror;
    impl<'src> VisitMut<'src> for Mirror {
        fn visit_expr_mut(&mut self, node: &mut Expr<'src>) {
            if let Expr::Name(name, _) = node {
                *name = if *name == "a" { "b" } else { "a" };
            }
            ast::walk_expr_mut(self, node);
        }

        fn visit_mood_mut(&mut self, node: &mut Mood) {
            *node = if *node == Mood::Loud { Mood::Unsure } else { Mood::Loud };
        }
    }
    Mirror.visit_call_mut(&mut call);
    assert_eq!(Ok(call), g::parse_call("f(x: b + a, y: [g()!])?"));
});

each_parser!(spans_can_be_ignored, [descent], {
    #[ast(ignore_spans, derive(Eq, Hash, PartialOrd, Ord))]
    mod g;
    skip SPACE = " ";
    token NAME = r"[a-z]+";
    left "+";
    pub rule line = r#type:@NAME pairs:(@NAME "=" @expr)* last:("." @NAME)?;
    rule expr = @expr "+" @expr => Sum | "0" => Zero | @NAME;
}, {
    let lines = ["t a=b+0.z", " t  a = b + 0 . z", "t a=b+c.z", "t a=b+0", "t c=b+0.z", "u a=b+0.z", "t a=0+0.z"];
    let lines = lines.map(|text| g::parse_line(text).unwrap());
    assert_eq!(lines.iter().map(|line| *line == lines[0]).collect::<Vec<_>>(), [true, true, false, false, false, false, false]);
    assert_eq!((HashSet::from(lines.clone()).len(), BTreeSet::from(lines.clone()).len()), (6, 6));
    assert!(lines[6] < lines[0] && lines[0] < lines[5]);
    assert_eq!(format!("{:?}", lines[1]), r#"Line { type: "t", pairs: [("a", Sum(Name("b"), Zero))], last: Some("z") }"#);
});

each_parser!(chains_of_any_length_are_cloned_and_compared, [descent, slr], {
    #[ast]
    mod g;
    token NAME = r"[a-z]";
    left "+" "[";
    pub rule sum = left:sum "+" right:@sum => Sum | sum "[" (NAME "=" sum)* "]" => Index | NAME;
    pub rule path = name:NAME rest:step?;
    rule step = "." path;
}, {
    run_with_stack(256, || {
        let text = format!("a{}", "[k=b+c]+d".repeat(30_000));
        let sum = g::parse_sum(&text).unwrap();
        assert!(sum.clone() == sum);
        for other in [text.replacen('a', "z", 1), text.replacen('k', "z", 1), text.replacen("b+c", "b[]", 1)] {
            assert!(g::parse_sum(&other).unwrap() != sum);
        }
        assert_eq!(g::ast::AnyNode::from(&sum).descendants().count(), 1 + 6 * 30_000);
        let path = format!("a{}", ".b".repeat(100));
        let path = g::Parser::new(&path).parse_path().value.unwrap();
        assert!(path.clone() == path);
    });
});

each_parser!(boxed_rule_does_not_overflow_the_stack, [slr], {
    #[ast]
    mod g;
    #[boxed]
    pub rule block = "{" items:block* "}" mark:mark?;
    #[boxed]
    rule mark = "!" => Loud | "?" => Unsure;
}, {
    run_with_stack(256, || {
        let text = "{".repeat(200_000) + &"}!".repeat(200_000);
        let block = g::Parser::new(&text).max_depth(usize::MAX).parse_block().value.unwrap();
        let first: &synchset::Boxed<g::ast::Block> = &block.items[0];
        assert_eq!(first.mark.as_deref(), Some(&g::ast::Mark::Loud));
        assert!(block.clone() == block);
        let root: g::ast::AnyNode<'_, '_> = (&block).into();
        assert_eq!(root.path_to(199_999).len(), 200_000);
    });
});

each_parser!(rule_type_takes_priority_over_a_generated_name, [ll1], {
    #[ast]
    mod g;
    pub rule any_node = visit_mut v sized from iterator;
    rule visit_mut = "a";
    rule v = "b";
    rule sized = "c";
    rule from = "d";
    rule iterator = "e";
}, {
    let g::ast::AnyNode(g::ast::VisitMut(span), ..) = g::parse_any_node("abcde").unwrap();
    assert_eq!(span.range(), 0..1);
});

each_parser!(walk_function_takes_priority_over_a_mut_variant, [ll1], {
    #[ast(ignore_spans, derive(Hash))]
    mod g;
    pub rule borrow = borrow_mut v from iterator debug;
    rule borrow_mut = "a";
    rule v = "b";
    rule from = "d";
    rule iterator = "e";
    rule debug = "f";
}, {
    let mut borrow = g::parse_borrow("abdef").unwrap();
    g::ast::walk_borrow_mut(&mut (), &borrow.0);
    g::ast::VisitMut::visit_borrow_mut(&mut (), &mut borrow);
    assert_eq!(g::ast::AnyNode::from(&borrow).children().len(), 5);
});

each_parser!(single_alternative_rule_has_an_error_variant, [ll1, slr], {
    #[ast]
    mod g;
    token NAME = r"[a-z]+";
    #[recover]
    pub rule pair = key:NAME "=" value:NAME;
}, {
    assert!(matches!(g::parse_pair("a=b"), Ok(g::ast::Pair::Pair { key: "a", value: "b", .. })));
    assert!(matches!(g::Parser::new("a=").parse_pair().value, Some(g::ast::Pair::Error(_))));
});

#[cfg(feature = "serde")]
each_parser!(attributes_apply_to_their_type_or_variant, [ll1], {
    #[ast]
    mod g;
    use serde::Serialize;
    token NAME = r"[a-z]+";
    #[derive(Serialize, Eq)]
    #[serde(tag = "kind")]
    pub rule order = #[serde(rename = "go")] ">" to:NAME => Move | "!" level:level => Stop;
    #[derive(Serialize, Copy, PartialOrd)]
    #[serde(rename_all = "lowercase")]
    rule level = "1" => Low | "2" => High;
}, {
    let json = |text| serde_json::to_value(g::parse_order(text).unwrap()).unwrap();
    assert_eq!([&json(">a")["kind"], &json("!2")["kind"], &json("!2")["level"]], ["go", "Stop", "high"]);
    assert!(g::ast::Level::Low < g::ast::Level::High);
});

each_parser!(patterns_and_boxes_work_in_nested_groups, [descent, slr], {
    #[ast(owned)]
    mod g;
    token NAME = r"[a-z]";
    #[boxed]
    rule word = NAME;
    pub rule line = (mut item, (_, value)):(NAME (NAME "=" @word)) rest:("," NAME word)? "!" all:(word ";")*;
}, {
    let line = g::parse_line("ab=c!d;e;").unwrap();
    assert_eq!((line.item.as_str(), line.value.value.0.as_str(), line.value.span.range()), ("a", "c", 3..4));
    assert_eq!((line.rest, line.all.len()), (None, 2));
});

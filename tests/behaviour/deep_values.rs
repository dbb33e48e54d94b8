//! Parsing and traversing deep values on a small stack.

use crate::{each_parser, run_with_stack};
use std::fmt::Debug;
use std::hash::{BuildHasher, Hash, RandomState};
use synchset::ErrorKind;

/// Runs the standard traits on `value`, and drops it.
fn check_traits<T: Clone + Debug + Hash + Ord>(value: T) {
    let clone = value.clone();
    let hasher = RandomState::new();
    assert!(clone == value && clone <= value && clone.cmp(&value).is_eq());
    assert_eq!(hasher.hash_one(&clone), hasher.hash_one(&value));
    assert!(format!("{clone:?}") == format!("{value:?}"));
}

each_parser!(chain_supports_every_trait_and_visitor, [descent, lalr], {
    #[ast(derive(Eq, Hash, PartialOrd, Ord))]
    mod g;
    left "+";
    pub rule sum = sum "+" sum => Add | "1" => One;
}, {
    use g::ast::{self, Sum, Visit, VisitMut};
    struct Counter(usize);
    impl Visit<'_> for Counter {
        fn visit_sum(&mut self, node: &Sum) {
            self.0 += 1;
            ast::walk_sum(self, node);
        }
    }
    run_with_stack(256, || {
        let mut sum = g::parse_sum(&format!("1{}", "+1".repeat(100_000))).unwrap();
        let mut counter = Counter(0);
        counter.visit_sum(&sum);
        assert_eq!(counter.0, 200_001);
        ().visit_sum_mut(&mut sum);
        check_traits(sum);
        let short_sum = g::parse_sum(&format!("1{}", "+1".repeat(100))).unwrap();
        assert_eq!(format!("{short_sum:#?}").matches("One").count(), 101);
    });
});

#[cfg(feature = "serde")]
each_parser!(serde_supports_chains_and_nested_lists, [descent], {
    #[ast(derive(serde::Serialize, serde::Deserialize))]
    mod g;
    left "+";
    pub rule sum = sum "+" sum => Add | "[" items:("," sum*)? "]" => List;
}, {
    run_with_stack(256, || {
        for text in [format!("[]{}", "+[]".repeat(64_000)), "[,".repeat(256) + &"]".repeat(256)] {
            let sum = g::parse_sum(&text).unwrap();
            assert!(serde_json::from_value::<g::ast::Sum>(serde_json::to_value(&sum).unwrap()).unwrap() == sum);
        }
        let without_items = r#"{"List": {"span": {"start": 0, "end": 2}}}"#;
        assert_eq!(serde_json::from_str(without_items).ok(), g::parse_sum("[]").ok());
    });
});

each_parser!(cycle_through_vectors_has_the_impls_of_derive, [ll1, lalr], {
    #[ast(derive(Eq, Hash, PartialOrd, Ord))]
    mod g;
    pub rule block = "{" items:item* "}";
    rule item = "(" inner ")" => Group | "x" => Leaf;
    rule inner = block* "!";
}, {
    run_with_stack(256, || {
        check_traits(g::parse_block(&("{(".repeat(256) + &"!)}".repeat(256))).unwrap());
        let outer = g::parse_block("{({}{}!)}").unwrap();
        let g::ast::Block { mut items, .. } = outer;
        let Some(g::ast::Item::Group(inner, _)) = items.pop() else { panic!() };
        assert!(inner.0[0] != inner.0[1] && inner.0[0] < inner.0[1]);
        let [first, second] = [0, 1].map(|index| &inner.0[index]);
        assert_eq!(format!("{inner:?}"), format!("Inner([{first:?}, {second:?}], {:?})", inner.1));
    });
});

each_parser!(max_depth_bounds_a_list_that_nests_through_vectors, [descent, lalr], {
    #[ast(derive(Eq, Hash, PartialOrd, Ord))]
    mod g;
    pub rule program = statement*;
    rule statement = "if" body => If | "x" => Leaf;
    rule body -> Vec<ast::Statement> = statement:statement => { vec![statement] };
}, {
    run_with_stack(256, || {
        check_traits(g::parse_program(&("if".repeat(256) + "x").repeat(3)).unwrap());
        let text = "if".repeat(200_000) + "x";
        let errors = g::parse_program(&text).unwrap_err();
        assert_eq!(errors.iter().map(|error| error.kind()).collect::<Vec<_>>(), [ErrorKind::TooDeep]);
    });
});

#[test]
fn left_recursion_through_vectors_is_unlimited_only_if_boxed() {
    synchset::grammar! {
        #[ast]
        mod g;
        token NAME = r"[a-z]";
        #[ordered]
        pub rule plain = operands:plain+ % "," "!" => Call | NAME;
        #[ordered]
        #[boxed]
        pub rule boxed = operands:boxed+ % "," "!" => Call | NAME;
    }
    run_with_stack(256, || {
        let text = format!("a{}", "!".repeat(80_000));
        assert_eq!(g::parse_plain(&text).unwrap_err()[0].kind(), ErrorKind::TooDeep);
        assert!(g::parse_plain(&text[..257]).is_ok() && g::parse_boxed(&text).is_ok());
        let invalid = text + "?";
        assert!(g::parse_plain(&invalid).is_err() && g::parse_boxed(&invalid).is_err());
    });
}

each_parser!(large_values_nest_beyond_the_stack_of_the_thread, [ll1], {
    mod g(count: &mut usize);
    pub rule large -> [u8; 4096] = "(" large ")" | "x" => { *count += 1; [7; 4096] };
}, {
    run_with_stack(256, || {
        let text = format!("{}x{}", "(".repeat(2_000), ")".repeat(2_000));
        let mut count = 0;
        assert_eq!(g::Parser::new(&text).max_depth(2_000).parse_large(&mut count).value, Some([7; 4096]));
        assert_eq!(count, 1);
    });
});

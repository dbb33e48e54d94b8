//! Grammars of the size of a real language, in a debug build on a small stack.

use crate::{each_parser, run_with_stack};
use synchset::ErrorKind;

each_parser!(bracket_counts_as_one_depth_level_across_many_rules, [ll1, slr], {
    #[ast]
    #[tree]
    mod g;
    token NUMBER = r"[0-9]+";
    pub rule l0 = first:l1 rest:("||" l1)*;
    rule l1 = first:l2 rest:("&&" l2)*;
    rule l2 = first:l3 rest:("|" l3)*;
    rule l3 = first:l4 rest:("^" l4)*;
    rule l4 = first:l5 rest:("&" l5)*;
    rule l5 = first:l6 rest:("==" l6)*;
    rule l6 = first:l7 rest:("<" l7)*;
    rule l7 = first:l8 rest:("<<" l8)*;
    rule l8 = first:l9 rest:("+" l9)*;
    rule l9 = first:l10 rest:("*" l10)*;
    rule l10 = first:l11 rest:("%" l11)*;
    rule l11 = first:atom rest:("**" atom)*;
    rule atom = "(" l0 ")" => Bracketed | NUMBER;
}, {
    run_with_stack(256, || {
        for opening in ["(", "1+("] {
            let nested = |depth: usize| format!("{}1{}", opening.repeat(depth), ")".repeat(depth));
            assert_eq!(g::parse_l0(&nested(256)).err(), None);
            assert!(g::Parser::new(&nested(256)).tree_l0().errors().is_empty());
            let errors = |depth| g::Parser::new(&nested(depth)).max_depth(30).parse_l0().errors.len();
            assert_eq!([30, 31].map(errors), [0, 1]);
            assert_eq!(g::parse_l0(&nested(10_000)).unwrap_err()[0].kind(), ErrorKind::TooDeep);
        }
    });
});

each_parser!(cycles_that_share_rules_count_once, [ll1, slr], {
    mod g;
    pub rule e = unary ("+" unary)*;
    rule unary = "<" unary ">" | atom;
    rule atom = "(" e ")" | "[" pair* % "," "]" | "x";
    rule pair = "x" ":" e;
}, {
    for (opening, closing) in [("(", ")"), ("<", ">"), ("[x:", "]")] {
        let nested = |depth: usize| format!("{}x{}", opening.repeat(depth), closing.repeat(depth));
        assert_eq!([20, 21].map(|depth| g::Parser::new(&nested(depth)).max_depth(20).parse_e().errors.len()), [0, 1]);
    }
});

each_parser!(indirect_tail_recursion_does_not_count_as_depth, [ll1, descent, slr, lr1], {
    #[tree]
    mod g;
    pub rule choice = "if" "x" block ("else" other)?;
    rule other = choice | block;
    rule block = "{" choice* "}";
}, {
    let chain = "ifx{}else".repeat(5_000) + "{}";
    assert!(g::parse_choice(&chain).is_ok() && g::Parser::new(&chain).tree_choice().errors().is_empty());
    let nested = |depth: usize| "ifx{}elseifx{".repeat(depth) + &"}".repeat(depth);
    assert_eq!([20, 21].map(|depth| g::Parser::new(&nested(depth)).max_depth(20).parse_choice().errors.len()), [0, 1]);
});

each_parser!(lists_of_many_types_omit_only_failed_items, [ll1, slr], {
    mod g;
    pub rule all -> [usize; 8]
        = a:n1* ";" b:n2* ";" c:n3* ";" d:n4* ";" e:n5* ";" f:n6* ";" g:text+ % comma ";" h:nested*
        => { [a.len(), b.len(), c.len(), d.len(), e.len(), f.len(), g.concat().len(), h.iter().sum()] };
    rule n1 -> u8 = "1" => { 1 };
    rule n2 -> u16 = "2" => { 2 };
    rule n3 -> u32 = "3" => { 3 };
    rule n4 -> u64 = "4" => { 4 };
    rule n5 -> i8 = "5" => { 5 };
    rule n6 -> i16 = "6" => { 6 };
    rule text -> String = "t" => { "text".into() } | "!" =>? { Err("rejected".into()) };
    rule comma -> char = "," => { ',' };
    rule nested -> usize = "(" inner:nested* ")" text => { 1 + inner.iter().sum::<usize>() };
}, {
    assert_eq!(g::parse_all("1;22;;4;;6;t,t;(()t()t)t"), Ok([1, 2, 0, 1, 0, 1, 8, 3]));
    let parsed = g::Parser::new(";;;;;;!,t,!;(()t)!(()!()t)t").parse_all();
    assert_eq!((parsed.value, parsed.errors.len()), (Some([0, 0, 0, 0, 0, 0, 4, 2]), 4));
    assert_eq!(g::Parser::new(";;;;;;!,!;").parse_all().value, None);
});

each_parser!(failed_alternative_leaves_no_value_on_the_stacks, [ll1, slr], {
    mod g;
    pub rule all -> Vec<String> = item*;
    rule item -> String
        = "(" first:item? ":" rest:item* last:end => { format!("({first:?}{rest:?}{last})").replace(['"', '\\'], "") }
        | "x" => { "x".into() };
    rule end -> char = ")" => { '.' } | "!" =>? { Err("rejected".into()) };
}, {
    let value = |text| g::Parser::new(text).parse_all().value.unwrap();
    assert_eq!(value("(x:xx)(:)"), ["(Some(x)[x, x].)", "(None[].)"]);
    assert_eq!(value("x(x:x(x:xx!(:!x)x"), ["x", "(Some(x)[x, x].)", "x"]);
});

each_parser!(recover_value_is_used_as_an_operand, [descent, slr], {
    mod g;
    left "+";
    left "!";
    #[recover(100)]
    pub rule e -> u32 = a:e "+" b:e => { a + b } | a:e "!" => { 2 * a } | "1" => { 1 } | "?" =>? { Err("rejected".into()) };
}, {
    assert_eq!(["1!+1", "1+?"].map(|text| g::Parser::new(text).parse_e().value), [Some(3), Some(101)]);
});

macro_rules! statements {
    ($($rule:ident $word:tt)*) => {
        each_parser!(many_rules_may_share_a_first_token, [descent, slr], {
            #[ast]
            #[tree]
            mod g;
            skip SPACE = " ";
            token NAME = r"[A-Z]+";
            pub rule statement = $($rule)|*;
            $(rule $rule = "create" $word name:NAME other:("as" NAME)? body:("(" statement ")")*;)*
        }, {
            run_with_stack(256, || {
                $(assert!(g::parse_statement(concat!("create ", $word, " X")).is_ok());)*
                let nested = format!("{}create b2 X{}", "create f9 X as Y (".repeat(100), ")".repeat(100));
                assert_eq!(g::parse_statement(&nested).err(), None);
                assert!(g::Parser::new(&nested).tree_statement().errors().is_empty());
            });
        });

        each_parser!(hundreds_of_productions_and_types_keep_their_values, [slr], {
            #[ast]
            mod g;
            skip SPACE = " ";
            token NAME = r"[A-Z]+";
            pub rule statement = $($rule)|*;
            $(rule $rule = $word "[" items:$rule* % "," "]" => List | $word "(" inner:$rule? ")" => Maybe | name:NAME $word => Leaf;)*
        }, {
            let summarize_ast = |text: &str| {
                let printed = format!("{:?}", g::Parser::new(text).parse_statement().value);
                let words = printed.split(|character: char| !character.is_alphabetic());
                words.filter(|word| ["List", "Maybe", "Leaf", "X", "Y", "None"].contains(word)).collect::<Vec<_>>().join(" ")
            };
            $(let text = "w[X w, w(), w[], w(Y w)]".replace('w', $word);
            assert_eq!(summarize_ast(&text), "List Leaf X Maybe None List Maybe Leaf Y");
            assert_eq!(summarize_ast(&text.replacen(',', "", 1)), summarize_ast(&text));)*
        });
    };
}

statements! {
    a0 "a0" a1 "a1" a2 "a2" a3 "a3" a4 "a4" a5 "a5" a6 "a6" a7 "a7" a8 "a8" a9 "a9"
    b0 "b0" b1 "b1" b2 "b2" b3 "b3" b4 "b4" b5 "b5" b6 "b6" b7 "b7" b8 "b8" b9 "b9"
    c0 "c0" c1 "c1" c2 "c2" c3 "c3" c4 "c4" c5 "c5" c6 "c6" c7 "c7" c8 "c8" c9 "c9"
    d0 "d0" d1 "d1" d2 "d2" d3 "d3" d4 "d4" d5 "d5" d6 "d6" d7 "d7" d8 "d8" d9 "d9"
    e0 "e0" e1 "e1" e2 "e2" e3 "e3" e4 "e4" e5 "e5" e6 "e6" e7 "e7" e8 "e8" e9 "e9"
    f0 "f0" f1 "f1" f2 "f2" f3 "f3" f4 "f4" f5 "f5" f6 "f6" f7 "f7" f8 "f8" f9 "f9"
}

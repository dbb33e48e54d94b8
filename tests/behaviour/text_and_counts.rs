//! Anonymous regex tokens, counted repetition, `#[text]`, and `#[recover]` and `#[cfg]` on rules.

use crate::each_parser;
use synchset::{Kind, Span};

each_parser!(counted_repetition_collects_its_items, [ll1, lr1], {
    mod g;
    skip SPACE = " ";
    token DIGIT = r"[0-9]";
    pub rule list -> Vec<&'src str> = "a" DIGIT{2,3} | "b" DIGIT{0,2} % "," | "c" r"[x-z]"{2,} % ",";
}, {
    assert_eq!(g::parse_list("a 1 2"), Ok(vec!["1", "2"]));
    assert_eq!(g::parse_list("a 1 2 3"), Ok(vec!["1", "2", "3"]));
    assert_eq!(g::parse_list("b"), Ok(vec![]));
    assert_eq!(g::parse_list("b 1,2"), Ok(vec!["1", "2"]));
    assert_eq!(g::parse_list("c x,y,z,x"), Ok(vec!["x", "y", "z", "x"]));
    for text in ["a 1", "a 1 2 3 4", "b 1,2,3", "b 1,", "c x"] {
        assert!(g::parse_list(text).is_err(), "{text}");
    }
});

#[test]
fn large_count_is_exact() {
    synchset::grammar! {
        mod g;
        pub rule digits -> Vec<&'src str> = r"[0-9]"{35,105};
    }
    let text = "0123456789".repeat(11);
    for length in 0..=text.len() {
        let expected = (35..=105).contains(&length).then(|| text[..length].to_owned());
        assert_eq!(g::parse_digits(&text[..length]).ok().map(|digits| digits.concat()), expected);
    }
}

each_parser!(text_runs_no_inner_action, [ll1, lr1], {
    #[tree]
    mod g(calls: &mut usize);
    skip SPACE = " ";
    token NAME = r"[a-z]+";
    pub rule line -> (&'src str, &'src str, usize) = #[text] (name "=" name?) ";" path ";" name;
    #[text]
    rule path = name+ % ".";
    rule name -> usize = text:NAME => { *calls += 1; text.len() };
}, {
    let mut calls = 0;
    assert_eq!(g::parse_line(" a = b ; c. d ; ef", &mut calls), Ok(("a = b", "c. d", 2)));
    assert_eq!(calls, 1);
    let tree = g::Parser::new("a=; c. d ;e").tree_line();
    let path = tree.root().children().find(|node| node.kind() == Kind::Rule("path")).unwrap();
    assert_eq!((path.text(), path.children().len()), ("c. d", 0));
});

each_parser!(text_of_repaired_input_fails, [ll1, lr1], {
    mod g;
    pub rule list -> Vec<Result<&'src str, synchset::Span>> = item* % ",";
    #[recover(|span| Err(span))]
    rule item -> Result<&'src str, synchset::Span> = text:#[text] ("(" "a" ")") => { Ok(text) };
}, {
    let parsed = g::Parser::new("(a),(aa),(a)").parse_list();
    assert_eq!(parsed.value, Some(vec![Ok("(a)"), Err(Span { start: 4, end: 8 }), Ok("(a)")]));
});

each_parser!(cfg_selects_the_functions_of_a_start_rule, [ll1, lr1], {
    #[tree]
    mod g;
    pub rule first = "a";
    #[cfg(test)]
    pub rule second = "b";
    #[cfg(not(test))]
    pub rule third = "c";
}, {
    // This would be ambiguous if the module had the function too.
    use other::*;
    use g::*;
    mod other {
        pub fn parse_third() -> bool { true }
    }
    assert!(parse_second("b").is_ok() && parse_third());
});

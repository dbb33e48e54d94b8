//! Grammars with `#[scannerless]`.

use crate::each_parser;
use synchset::{Expected, Kind};

#[path = "../../examples/version/syntax.rs"]
mod example;

each_parser!(tokens_are_values_and_leaves, [ll1, lr1], {
    #[scannerless]
    #[tree]
    mod g;
    token NAME = r"[a-z]+";
    token NUMBER = r"[0-9]+";
    pub rule pair -> (&'src str, &'src str) = key:NAME ":=" value:(NUMBER | NAME) => { (key, value) };
}, {
    assert_eq!(g::parse_pair("ab:=12"), Ok(("ab", "12")));
    let tree = g::Parser::new("ab:=12").tree_pair();
    let leaves: Vec<_> = tree.root().children().map(|node| (node.kind(), node.text())).collect();
    assert_eq!(leaves, [(g::kind::NAME, "ab"), (Kind::Literal(":="), ":="), (g::kind::NUMBER, "12")]);
    assert_eq!(tree.root().field("value").next().unwrap().text(), "12");
    assert_eq!(g::Parser::new("ab").complete_pair().unwrap(), [Expected::Literal(":="), Expected::Token("NAME")]);
    let errors = g::parse_pair("ab:=?").unwrap_err();
    assert_eq!(errors[0].message(), "expected NAME or NUMBER, found `?`");
});

each_parser!(panic_mode_keeps_the_text_and_the_other_items, [ll1, lr1], {
    #[scannerless]
    #[recovery(panic)]
    #[tree]
    mod g;
    pub rule list -> Vec<u32> = (number ";")*;
    rule number -> u32 = digits:r"[0-9]+" => { digits.parse().unwrap() };
}, {
    for text in ["1;2x3;45;", "1;2;;45;", "1;2;x3;45;"] {
        let parsed = g::Parser::new(text).parse_list();
        let numbers = parsed.value.unwrap();
        assert_eq!((parsed.errors.len(), numbers[0], numbers[numbers.len() - 1]), (1, 1, 45), "{text}");
        let tree = g::Parser::new(text).tree_list();
        let leaves = tree.root().descendants().filter(|node| node.children().len() == 0);
        assert_eq!(leaves.map(synchset::Node::text).collect::<String>(), text);
    }
});

#[test]
fn overlapping_tokens_are_named_in_errors() {
    synchset::grammar! {
        #[scannerless]
        mod g;
        token NAME = r"[a-z]+";
        token HEX = r"[0-9a-f]+";
        pub rule line -> &'src str = "let " NAME | NAME "s=" | HEX "h";
    }
    assert_eq!(g::parse_line("let let"), Ok("let"));
    assert_eq!(g::parse_line("glass="), Ok("glas"));
    assert_eq!(g::parse_line("beefh"), Ok("beef"));
    assert_eq!(
        g::parse_line("").unwrap_err()[0].message(),
        "expected `let `, HEX or NAME, found end of input"
    );
    assert_eq!(
        g::parse_line("let 1").unwrap_err()[0].expected().collect::<Vec<_>>(),
        [Expected::Token("NAME")]
    );
}

#[test]
fn lookahead_assertion_restricts_the_next_character() {
    synchset::grammar! {
        #[scannerless]
        mod g;
        pub rule line = r"if(?![a-z])" r"[a-z0-9]";
    }
    assert!(g::parse_line("if1").is_ok());
    assert!(g::parse_line("ifa").is_err());
}

#[test]
fn example_builds_its_syntax_tree() {
    use example::versions::{ast::Version, parse_requirement};
    let requirement = parse_requirement(include_str!("../../examples/inputs/requirement.version")).unwrap();
    let Version::Exact { numbers, prerelease, .. } = &requirement.ranges[0].bounds[1].version else {
        panic!()
    };
    assert_eq!((&numbers[..], *prerelease), (&[2, 0, 0][..], Some("rc.1")));
    assert!(parse_requirement("1.02").is_err());
}

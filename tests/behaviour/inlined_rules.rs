//! The lossless tree of rules with `#[inline]`.

use crate::each_parser;

each_parser!(inlined_rules_have_the_nodes_of_called_rules, [descent, lalr], {
    #[tree]
    mod g;
    skip SPACE = " ";
    skip COMMENT = "#";
    pub rule inlined = "<" (pair empty nothing)* ">" nothing;
    #[inline] rule pair = nothing first second;
    #[inline] rule first = "a";
    #[inline] rule second = "b"?;
    #[inline] rule nothing = leaf;
    #[inline] rule leaf = ();
    pub rule called = "<" (pair_ empty nothing_)* ">" nothing_;
    rule pair_ = nothing_ first_ second_;
    rule first_ = "a";
    rule second_ = "b"?;
    rule nothing_ = leaf_;
    rule leaf_ = ();
    rule empty = ();
    pub rule start = first second;
}, {
    for text in ["<>", "<a>", " < a # a b# ab > # "] {
        let expected = format!("{:?}", g::Parser::new(text).tree_called()).replace('_', "").replace("called", "inlined");
        assert_eq!(format!("{:?}", g::Parser::new(text).tree_inlined()), expected);
    }
    let tree = g::Parser::new("a").tree_start();
    assert_eq!(format!("{tree:?}"), "start 0..1\n  first 0..1\n    \"a\" 0..1\n  second 1..1\n");
});

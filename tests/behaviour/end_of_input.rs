//! The end-of-input token, and several changes of mode on one token.

use crate::each_parser;

each_parser!(end_token_matches_once_at_the_end, [ll1, lalr], {
    #[tree]
    mod g;
    skip SPACE = " ";
    token EOF = r"\z";
    pub rule ends -> Vec<&'src str> = end+;
    rule end -> &'src str = "a" text:(";" | EOF) => { text };
    pub rule unrelated = "a" "b"?;
    pub rule twice = "a" EOF EOF | "b";
    pub rule any -> usize = tokens:.* => { tokens.len() };
    pub rule block = "{" _:end* "}";
}, {
    assert_eq!(g::parse_ends("a; a ").unwrap(), [";", ""]);
    assert_eq!(g::parse_ends("a;a;").unwrap(), [";", ";"]);
    assert!(g::parse_unrelated("a").is_ok() && g::parse_twice("a").is_err());
    assert_eq!(g::parse_any("a b"), Ok(2));
    let errors = g::parse_ends("a a").unwrap_err();
    assert_eq!((errors.len(), errors[0].span().start), (1, 2));
    assert!(g::parse_block("{ a").unwrap_err().is_incomplete());
    for text in ["a;a ", "a a", ""] {
        assert_eq!(g::Parser::new(text).tree_ends().root().text(), text);
    }
});

each_parser!(end_token_follows_the_layout_tokens, [ll1, lalr], {
    mod g;
    skip SPACE = " ";
    lines NEWLINE INDENT DEDENT;
    token EOF = r"\z";
    pub rule with_end = block EOF;
    pub rule block = "a" NEWLINE (INDENT block DEDENT)?;
}, {
    for text in ["a", "a\n a", "a\n a\n"] {
        assert!(g::parse_with_end(text).is_ok() && g::parse_block(text).is_ok(), "{text:?}");
    }
});

each_parser!(mode_changes_apply_in_order, [ll1, lalr], {
    mod g;
    #[push(outer)] #[push(inner)] token OPEN = "<";
    mode outer { #[pop] token B = "b"; }
    mode inner { #[pop] token ONE = "1"; #[pop] #[pop] token TWO = "2"; }
    pub rule all = OPEN (ONE B | TWO) "a";
}, {
    assert!(g::parse_all("<1ba").is_ok() && g::parse_all("<2a").is_ok());
});

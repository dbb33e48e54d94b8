//! Token patterns: `#[as]`, `#[more]`, recursive fragments, lazy quantifiers, `\z` and nested comments.

use crate::{each_parser, error_spans};

each_parser!(token_may_have_several_patterns_or_none, [ll1, lr1], {
    mod g;
    skip SPACE = " ";
    token WORD;
    token NEVER;
    #[as(WORD)] token LETTERS = r"[a-z]+";
    #[as(WORD)] #[push(inner)] token OPEN = "<";
    mode inner: main { #[pop] token CLOSE = ">"; }
    pub rule all -> Vec<&'src str> = (WORD | NEVER | CLOSE)*;
}, {
    assert_eq!(g::parse_all("ab < c <>>"), Ok(vec!["ab", "<", "c", "<", ">", ">"]));
    assert_eq!(error_spans(&g::parse_all("ab >").unwrap_err()), [(3, 4)]);
});

each_parser!(more_prepends_its_text_to_the_next_token, [ll1, lr1], {
    mod g;
    skip SPACE = " ";
    #[more] #[push(text)] token QUOTE = "'";
    #[more] token DASH = "-";
    mode text {
        #[pop] token STRING = "'";
        #[more] token PIECE = r"[^']";
    }
    pub rule all -> Vec<&'src str> = (STRING | "x")*;
}, {
    assert_eq!(g::parse_all("'a b' - '' --x"), Ok(vec!["'a b'", "''", "--x"]));
    assert_eq!(error_spans(&g::parse_all("x 'a b").unwrap_err())[0].0, 2);
});

each_parser!(recursive_fragment_expands_to_its_depth, [ll1], {
    mod g;
    #[depth(2)] fragment LONG = r"=(?&LONG)=|\[(?s:.)*?\]";
    token STRING = r"\[(?&LONG)\]";
    pub rule string -> &'src str = STRING;
}, {
    assert!(g::parse_string("[==[a]=]b]==]").is_ok() && g::parse_string("[===[a]===]").is_err());
});

#[test]
fn lazy_quantifier_is_valid_anywhere_in_a_regex() {
    synchset::grammar! {
        mod g;
        skip SPACE = " ";
        token LONG = r#"b?"""(\\"""|(?s:.))*?""""#;
        token PAIR = r"<.*?>.*?</.*?>";
        token FIELD = r"@.+?(?=;|\z)";
        pub rule all -> Vec<&'src str> = (LONG | PAIR | FIELD | ";")*;
    }
    let tokens = [r#"b"""x""""#, r#""""y \""" z""""#, "<a>b<c></d>", "<e></e>", "@;f", ";", "@g h"];
    assert_eq!(g::parse_all(&tokens.concat()), Ok(tokens.into()));
}

#[test]
fn token_may_require_the_end_of_input() {
    synchset::grammar! {
        mod g;
        skip SPACE = r"\s+";
        skip COMMENT = r"/\*(?s:.)*?(\*/|\z)";
        token LAST = r"[a-z]+\z";
        token NAME = r"[a-z]+";
        token COMMAND = r"![a-z ]*(;|\z)";
        pub rule all -> Vec<&'src str> = (NAME | COMMAND | "end" | last)*;
        rule last -> &'src str = LAST => { "last" };
    }
    assert_eq!(g::parse_all("a !b c; d !e"), Ok(vec!["a", "!b c;", "d", "!e"]));
    assert_eq!(g::parse_all("a /* b */ c /* d"), Ok(vec!["a", "c"]));
    assert_eq!(["a b", "a end"].map(|text| g::parse_all(text).unwrap()[1]), ["last", "end"]);
    assert!(g::parse_all("!b\nc").is_err());
}

#[test]
fn longest_match_counts_the_whole_nested_comment() {
    synchset::grammar! {
        #[allow(suspicious)]
        mod g;
        skip SPACE = r"\s+";
        skip LINE = r"#[^\n]*";
        skip BLOCK = nested("#=", "=#");
        skip COMMENT = nested("/*", "*/");
        token DOC = nested("/*!", "*/");
        token NAME = r"[a-z]+";
        token OPERATOR = r"[-+*/=]+";
        pub rule all -> Vec<&'src str> = (NAME | OPERATOR | DOC)*;
    }
    assert_eq!(g::parse_all("#= x\n #= y =#\n=#\na"), Ok(vec!["a"]));
    assert_eq!(g::parse_all("a /** b */ / /*! c */ /**"), Ok(vec!["a", "/", "/*! c */", "/**"]));
    // A quadratic lexer would need hours for this input.
    let unclosed = "#= a\nb #= c\n=#\n".repeat(100_000);
    assert_eq!(g::parse_all(&unclosed).unwrap().len(), 100_000);
}

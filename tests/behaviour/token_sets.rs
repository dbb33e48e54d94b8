//! Soft keywords, the wildcard `.` and the token difference `-`.

use crate::{each_parser, error_spans};
use synchset::{Expected, Kind};

each_parser!(wildcard_difference_excludes_tokens, [ll1, descent, slr, lr1], {
    mod g;
    skip SPACE = r"\s+";
    token NAME = r"[a-z]+";
    pub rule file -> Vec<Vec<&'src str>> = ("skip" (. - end)* ";" | "set" (NAME | "=")* ";")*;
    rule end = ";" | "!";
}, {
    assert_eq!(g::parse_file("skip a = set skip; set a = b; skip;"), Ok(vec![vec!["a", "=", "set", "skip"], vec!["a", "=", "b"], vec![]]));
    assert_eq!(error_spans(&g::parse_file("skip a ! b;").unwrap_err()), [(7, 8)]);
});

each_parser!(identifier_difference_excludes_soft_keywords, [ll1, descent, slr, lr1], {
    #[tree]
    mod g;
    skip SPACE = r"\s+";
    token NAME = r"[a-z]+";
    soft NAME except "if";
    pub rule fragment -> (&'src str, &'src str, Option<&'src str>) = "fragment" NAME - "on" "on" NAME ("=" NAME - ("true" | "false") | "if" .)?;
}, {
    assert_eq!(g::parse_fragment("fragment fragment on on"), Ok(("fragment", "on", None)));
    assert_eq!(g::parse_fragment("fragment true on false = on"), Ok(("true", "false", Some("on"))));
    assert_eq!(g::parse_fragment("fragment a on b if if"), Ok(("a", "b", Some("if"))));
    for (text, start) in [("fragment on on a", 9), ("fragment a on b = false", 18), ("fragment a on if", 14)] {
        assert_eq!(g::parse_fragment(text).unwrap_err()[0].span().start, start, "{text}");
    }
    assert_eq!(g::parse_fragment("fragment on on a").unwrap_err()[0].message(), "expected NAME, but `on` cannot be a name here");
    let errors = g::parse_fragment("fragment a on").unwrap_err();
    assert_eq!(errors[0].expected().collect::<Vec<_>>(), [Expected::Token("NAME")]);
    assert_eq!(g::Parser::new("fragment a on on").tree_fragment().node_at(14).unwrap().kind(), Kind::Token("NAME"));
});

each_parser!(wildcard_yields_the_text_of_an_external_token, [ll1, slr], {
    mod g;
    lexer Option<u32>;
    token NUMBER -> u32 = Some(value) => { value };
    token "-" = None;
    pub rule pair -> (u32, &'src str, &'src str) = NUMBER . . - "-";
}, {
    assert_eq!(g::parse_pair("123", (0..3).map(|index| (Ok::<_, ()>(Some(7)), index..index + 1))), Ok((7, "2", "3")));
});

#[test]
fn soft_keyword_is_parsed_as_both_keyword_and_identifier() {
    synchset::grammar! {
        #[ast]
        mod g;
        skip SPACE = r"\s+";
        token NAME = r"[a-z]+";
        soft NAME;
        pub rule file = items:item*;
        rule item = "map" "<" NAME ">" NAME ";" => Map | "print" NAME ";" => Print | NAME NAME ";" => Field;
    }
    use g::ast::Item::{Field, Map, Print};
    let items = g::parse_file("map<map> print; map m; print map;").unwrap().items;
    assert!(
        matches!(items[..], [Map("map", "print", _), Field("map", "m", _), Print("map", _)]),
        "{items:?}"
    );
    assert_eq!(
        g::Parser::new("map ").complete_file(),
        Ok(vec![Expected::Literal("<"), Expected::Token("NAME")])
    );
    let parsed = g::Parser::new("map m map<a> b; print print").parse_file();
    assert_eq!((parsed.errors.len(), parsed.value.unwrap().items.len()), (2, 3));
}

//! Context-aware scanning: tokens that depend on the parser state, the lexer mode or the adjacent text.

use crate::{each_parser, error_spans};
use synchset::Expected::Literal;
use synchset::Kind;

each_parser!(parser_state_selects_among_overlapping_tokens, [ll1, descent, slr, lalr, lr1], {
    #[contextual]
    #[tree]
    mod g;
    fragment DIGITS = r"[0-9]+(_[0-9]+)*";
    skip SPACE = r"\s+";
    token KEY = r"[a-z0-9_]+";
    token WHOLE = r"-?(?&DIGITS)";
    token REAL = r"-?(?&DIGITS)\.(?&DIGITS)";
    pub rule file -> Vec<(Vec<&'src str>, &'static str)> = (KEY+ % "." "=" value ";")*;
    rule value -> &'static str = WHOLE => { "whole" } | REAL => { "real" } | "on" => { "on" };
}, {
    assert_eq!(
        g::parse_file("on = on; 404 = 4_04; 1.5 = 1.5;"),
        Ok(vec![(vec!["on"], "on"), (vec!["404"], "whole"), (vec!["1", "5"], "real")])
    );
    let collect_token_kinds = |text| {
        let tree = g::Parser::new(text).tree_file();
        tree.root().descendants().map(|node| node.kind()).filter(|kind| matches!(kind, Kind::Token(_))).collect::<Vec<_>>()
    };
    assert_eq!(collect_token_kinds("1=1;"), [g::kind::KEY, g::kind::WHOLE]);
    assert_eq!(g::Parser::new("1.5").complete_file(), Ok(vec![Literal("."), Literal("=")]));
    assert_eq!(g::parse_file("a = b;").unwrap_err()[0].found(), Some("b"));
    // After recovery inserts `;`, `1.5` is lexed again as two keys.
    let parsed = g::Parser::new("a = 1\n1.5 = 2;").parse_file();
    assert_eq!((parsed.errors.len(), parsed.value), (1, Some(vec![(vec!["a"], "whole"), (vec!["1", "5"], "whole")])));
});

each_parser!(merged_lookaheads_do_not_enable_a_contextual_token, [ll1, descent, slr, lalr, lr1], {
    mod g;
    #[contextual]
    token SHIFT = ">>";
    pub rule line = "a" item SHIFT | "b" item ">" ">";
    rule item = "x" "y"?;
}, {
    assert_eq!(["ax>>", "bx>>", "bxy>>"].map(g::parse_line), [Ok(()), Ok(()), Ok(())]);
});

each_parser!(keyword_does_not_split_an_identifier, [ll1, slr], {
    #[contextual]
    mod g;
    skip SPACE = " ";
    token NAME = r"[a-z]+";
    pub rule command -> &'src str = "set" NAME;
}, {
    assert_eq!(g::parse_command("set set"), Ok("set"));
    assert_eq!(g::parse_command("setx").unwrap_err()[0].found(), Some("setx"));
});

each_parser!(adjacent_token_allows_no_preceding_trivia, [ll1, descent, slr, lr1], {
    mod g;
    skip SPACE = " ";
    token NAME = r"[a-z]+";
    #[adjacent]
    token CALL = "(";
    pub rule list -> String = items:item* => { items.join(",") };
    rule item -> String
        = name:NAME call:(_:CALL list ")")? => { call.map_or(name.into(), |call| format!("{name}<{call}>")) }
        | "(" inner:list ")" => { format!("[{inner}]") };
}, {
    assert_eq!(g::parse_list("f(x) f (x)(y)").unwrap(), "f<x>,f,[x],[y]");
});

each_parser!(regex_supports_lookahead_assertions, [ll1, slr], {
    mod g;
    token REAL = r"[0-9]+\.(?![.a-z])";
    token WHOLE = r"[0-9]+";
    token KEY = r"[a-z]+(?=[:=])";
    token NAME = r"[a-z]+";
    pub rule all -> String = kinds:kind* => { kinds.concat() };
    rule kind -> &'static str
        = REAL => { "R" } | WHOLE => { "W" } | KEY => { "K" } | NAME => { "N" } | "." => { "." } | ":" => { ":" };
}, {
    assert_eq!(["1.", "1..2", "1.max", "a:b", "1.:"].map(|text| g::parse_all(text).unwrap()), ["R", "W..W", "W.N", "K:N", "R:"]);
});

each_parser!(modes_inherit_and_switch, [ll1, slr], {
    mod g;
    skip SPACE = " ";
    token WORD = r"[a-z]+";
    #[push(head)]
    token OPEN = "<";
    mode head: main {
        token WORD = r"[A-Z]+";
        #[switch(body)]
        token COLON = ":";
    }
    mode body {
        token TEXT = r"[^>]+";
        #[pop]
        token CLOSE = ">";
    }
    pub rule all -> Vec<(&'src str, &'src str, &'src str)> = (WORD "<" WORD "+" ":" TEXT ">")*;
}, {
    assert_eq!(g::parse_all("a <B + : c+> d<E+:f>"), Ok(vec![("a", "B", " c+"), ("d", "E", "f")]));
    assert!(g::parse_all("a <b + : c>").is_err());
});

each_parser!(error_names_the_token_that_was_lexed, [ll1, slr], {
    #[allow(suspicious)]
    mod g;
    token KEY = r"[a-z0-9]+";
    token INT = r"[+-]?[0-9]+";
    pub rule pair = KEY "=" INT;
}, {
    assert_eq!(g::parse_pair("a=1").unwrap_err().to_string(), "1:3: expected INT, but `1` is read as KEY");
});

each_parser!(invalid_escape_is_one_error_in_short_and_long_strings, [ll1, slr], {
    mod g;
    token SHORT = r#""([^"\\\n]|\\[n"])*""#;
    token LONG = r#""""([^"\\]|\\[n"])*""""#;
    pub rule string = SHORT | LONG;
}, {
    assert_eq!(error_spans(&g::parse_string(r#""""a\qb""""#).unwrap_err()), [(4, 6)]);
    assert_eq!(g::parse_string(r#""a\qb""#).unwrap_err()[0].related().unwrap().0.range(), 2..4);
});

each_parser!(token_relexed_as_trivia_does_not_start_a_span, [ll1, descent, slr], {
    #[tree]
    mod g;
    skip SPACE = " ";
    #[contextual]
    token NOTE = r"#![^\n]*\n?";
    skip COMMENT = r"#[^\n]*\n?";
    token NAME = r"[a-z]+";
    pub rule file -> Vec<synchset::Span> = _note:NOTE? "=" spans:item* => { spans };
    rule item -> synchset::Span = NAME NAME => |span| { span } | "(" name:@NAME ")" => { name.span };
}, {
    let text = "#!a\n= #!b\n c d (#!e\n f)";
    assert_eq!(g::parse_file(text).unwrap().iter().map(|span| &text[span.range()]).collect::<Vec<_>>(), ["c d", "f"]);
});

each_parser!(token_relexed_as_trivia_does_not_start_an_operand, [descent, slr], {
    #[tree]
    mod g;
    skip SPACE = " ";
    #[contextual]
    token NOTE = r"#![^\n]*\n?";
    skip COMMENT = r"#[^\n]*\n?";
    token NAME = r"[a-z]+";
    left "+";
    left "*";
    pub rule file -> Vec<synchset::Span> = _note:NOTE? "=" spans:expr => { spans };
    rule expr -> Vec<synchset::Span>
        = left:expr ("+" | "*") right:expr => |span| { [left, right, vec![span]].concat() }
        | NAME => { Vec::new() };
}, {
    let text = "= #!a\n b + #!c\n d * e";
    let expected = ["d * e", "b + #!c\n d * e"];
    assert_eq!(g::parse_file(text).unwrap().iter().map(|span| &text[span.range()]).collect::<Vec<_>>(), expected);
    let tree = g::Parser::new(text).tree_file();
    let nodes = tree.root().descendants().filter(|node| node.kind() == g::kind::EXPR);
    assert_eq!(nodes.map(|node| node.text()).collect::<Vec<_>>(), [expected[1], "b", expected[0], "d", "e"]);
});

each_parser!(error_does_not_report_a_catch_all_token_as_found, [ll1, slr], {
    #[contextual]
    mod g;
    skip SPACE = " ";
    token NUMBER = r"[0-9]+";
    token TEXT = r"[^ \n][^\n]*";
    pub rule line = "[" NUMBER+ % "," "]" | "say" TEXT;
}, {
    assert_eq!(g::parse_line("[1 2]").unwrap_err()[0].found(), Some("2"));
    assert_eq!(g::parse_line("[1, 2").unwrap_err()[0].related().unwrap().0.range(), 0..1);
});

//! Tokens, modes, keywords and positions.

use crate::{each_parser, error_spans, run_with_stack};
use synchset::ErrorKind;

each_parser!(keywords_are_reserved, [ll1, slr], {
    mod g;
    skip SPACE = r"\s+";
    token ID = r"[a-z]+";
    pub rule bind -> (&'src str, &'src str) = "set" ID "to" ID;
}, {
    assert_eq!(g::parse_bind("set settings to total"), Ok(("settings", "total")));
    let errors = g::parse_bind("set to to x").unwrap_err();
    assert_eq!(error_spans(&errors), [(4, 6)]);
    assert!(errors.to_string().contains("found the keyword `to`"), "{errors}");
    assert_eq!(error_spans(&g::parse_bind("setx to y").unwrap_err()), [(0, 4)]);
});

each_parser!(soft_keywords_may_ignore_case, [ll1, descent, slr, lr1], {
    #[ignore_case]
    #[tree]
    mod g;
    skip SPACE = r"\s+";
    token ID = r"[a-zA-Z]+";
    soft ID: "to";
    pub rule bind -> (Vec<&'src str>, &'src str, &'src str) = "set" ID* ("to") ID;
}, {
    assert_eq!(g::parse_bind("SET a b To TO"), Ok((vec!["a", "b"], "To", "TO")));
    let tree = g::Parser::new("set to to").tree_bind();
    assert_eq!([4, 7].map(|offset| tree.node_at(offset).unwrap().kind()), [synchset::Kind::Literal("to"), synchset::Kind::Token("ID")]);
    assert!(g::parse_bind("set to set").is_err());
});

#[test]
fn backtracking_takes_linear_time() {
    synchset::grammar! {
        mod g;
        token TAG = r"<[^>]*>";
        skip COMMENT = r"#[^\n]*";
        pub rule doc -> Vec<&'src str> = ("<" | TAG)*;
    }
    // A quadratic lexer would need hours for this input.
    assert_eq!(g::parse_doc(&"<".repeat(1_000_000)).unwrap().len(), 1_000_000);
    assert_eq!(g::parse_doc("<a><<#>"), Ok(vec!["<a>", "<<#>"]));
}

#[test]
fn comments_may_be_lazy_or_nested() {
    synchset::grammar! { mod lazy; skip SPACE = " "; skip COMMENT = r"\(\*(?s:.)*?\*\)"; token ID = r"[a-z]+"; pub rule words -> Vec<&'src str> = ID*; }
    synchset::grammar! { mod nested; skip SPACE = " "; skip COMMENT = nested("(*", "*)"); token ID = r"[a-z]+"; pub rule words -> Vec<&'src str> = ID*; }
    assert_eq!(lazy::parse_words("a (* x **) b (* y *) c"), Ok(vec!["a", "b", "c"]));
    assert_eq!(nested::parse_words("a (* (* x *) y *) b"), Ok(vec!["a", "b"]));
    for errors in [lazy::parse_words, nested::parse_words].map(|parse| parse("a (* x").unwrap_err()) {
        assert_eq!(
            (errors.to_string(), error_spans(&errors), errors.is_incomplete()),
            ("1:3: unterminated comment".into(), vec![(2, 4)], true)
        );
    }
}

#[test]
fn long_tokens_and_trivia_use_constant_stack() {
    synchset::grammar! {
        mod g;
        skip SPACE = "\n";
        skip COMMENT = r"--[^\n]*";
        token TEXT = r"'([^'\\]|\\.)*'";
        pub rule file -> Vec<&'src str> = TEXT*;
    }
    run_with_stack(256, || {
        assert_eq!(g::parse_file(&format!("'{}'", r"abc\'".repeat(1_000_000))).unwrap().len(), 1);
        assert_eq!(g::parse_file(&("-- x\n".repeat(1_000_000) + "'a'")).unwrap(), ["'a'"]);
    });
}

each_parser!(shift_operator_may_be_two_adjacent_tokens, [ll1, slr], {
    mod g;
    skip SPACE = " ";
    token ID = r"[a-z]+";
    token NUM = r"[0-9]+";
    pub rule line = "type" ty | "calc" NUM shift NUM;
    rule ty = ID ("<" ty ">")?;
    rule shift = ">" ">" =>? |span| { if span.range().len() == 2 { Ok(()) } else { Err("`>>` has no space inside".into()) } };
}, {
    assert_eq!(["type box<box<int>>", "calc 8 >> 1", "calc 8 > > 1"].map(|text| g::parse_line(text).is_ok()), [true, true, false]);
});

#[test]
fn columns_count_characters_with_any_line_ending() {
    synchset::grammar! { mod g; skip SPACE = r"\s+"; token NAME = r"\p{L}+"; token NUM = r"[0-9]+"; pub rule file = (NAME "=" NUM ";")*; }
    for (text, start) in [("a = 1;\r\né名 = ?;", 16), ("a = 1;\né名 = ?;", 15)] {
        let errors = g::parse_file(text).unwrap_err();
        assert_eq!(
            (error_spans(&errors), errors[0].line(), errors[0].column()),
            (vec![(start, start + 1)], 2, 6)
        );
    }
    let text = "a = 1;\r\n\tb = ?;\r\n";
    let rendered = g::parse_file(text).unwrap_err().render(text, "file");
    let find_column = |character| rendered.lines().skip(1).find_map(|line| line.find(character));
    assert!(
        find_column('?').is_some() && find_column('?') == find_column('^') && !rendered.contains('\r'),
        "{rendered}"
    );
}

each_parser!(one_leading_byte_order_mark_is_skipped, [ll1, slr], {
    mod g;
    skip SPACE = " ";
    token NAME = r"[^ \t\r\n]+";
    pub rule file -> std::ops::Range<usize> = unit:@"unit" NAME => { unit.span.range() };
}, {
    assert_eq!(g::parse_file("\u{feff}unit a"), Ok(3..7));
    let errors = g::parse_file("\u{feff}\u{feff}unit a").unwrap_err();
    assert_eq!((errors[0].span().start, errors[0].column()), (3, 1));
});

each_parser!(literal_matches_its_text_in_every_mode, [ll1, slr], {
    mod g;
    skip SPACE = " ";
    #[push(text)] token OPEN = "'";
    mode text {
        token TEXT = r"[^']+";
        #[pop] token CLOSE = "'";
    }
    pub rule all -> Vec<&str> = ("'" TEXT "'")*;
}, {
    assert_eq!(g::parse_all("'a ' ' b'"), Ok(vec!["a ", " b"]));
});

/// A `#[scan]` function: returns the byte count that `opening` states before its `:`.
fn scan_length_prefixed(opening: &str, _: &str) -> Option<usize> {
    opening.trim_end_matches(':').parse().ok()
}

each_parser!(scan_functions_and_modes_cannot_corrupt_the_lexer, [ll1, slr], {
    mod g;
    #[scan(scan_length_prefixed)]
    token TEXT = r"[0-9]*:";
    #[pop]
    token CLOSE = "}";
    pub rule all -> Vec<&'src str> = (TEXT | CLOSE)*;
}, {
    assert_eq!(g::parse_all("2:é}}0:"), Ok(vec!["2:é", "}", "}", "0:"]));
    let kinds = ["1:é", "9:a", "18446744073709551615:", ":a"].map(|text| g::parse_all(text).unwrap_err()[0].kind());
    assert_eq!(kinds, [ErrorKind::InvalidToken, ErrorKind::InvalidToken, ErrorKind::InvalidToken, ErrorKind::Unterminated]);
});

#[derive(Debug, PartialEq)]
enum ExternalToken {
    Word(String),
    Punctuation(char),
    Space,
}

each_parser!(external_lexer_passes_token_values, [ll1, slr], {
    #[tree]
    mod g;
    lexer ExternalToken;
    token WORD -> String = ExternalToken::Word(word) => { word };
    token "," = ExternalToken::Punctuation(character) if *character == ',';
    skip SPACE = ExternalToken::Space;
    pub rule words -> Vec<String> = WORD+ % ",";
}, {
    let lex_character = |c: char| if c.is_alphabetic() { Ok(ExternalToken::Word(c.into())) } else if c == '?' { Err(()) } else if c == ' ' { Ok(ExternalToken::Space) } else { Ok(ExternalToken::Punctuation(c)) };
    let lex = |text: &'static str| text.char_indices().map(move |(offset, c)| (lex_character(c), offset..offset + 1));
    assert_eq!(g::parse_words("a, b", lex("a, b")).unwrap(), ["a", "b"]);
    let parser = g::Parser::new("a,b,c,d,e;f,g,h,i,? j", lex("a,b,c,d,e;f,g,h,i,? j"));
    assert_eq!(parser.tree_words().to_string(), "a,b,c,d,e;f,g,h,i,? j");
    let parsed = parser.parse_words();
    assert_eq!((error_spans(&parsed.errors), parsed.value.unwrap().concat()), (vec![(9, 10), (18, 19)], "abcdefghij".into()));
    assert!(g::parse_words("é", [(Ok::<_, ()>(ExternalToken::Punctuation(',')), 1..9)]).is_err());
});

each_parser!(keyword_matches_only_the_whole_lexeme, [ll1], {
    mod g;
    skip SPACE = " ";
    token WORD = r"[^ ]+";
    pub rule words -> Vec<bool> = word*;
    rule word -> bool
        = WORD => { false }
        | ("a" | "a\0" | "ab" | "é" | "channel" | "channel1" | "channel2" | "channel10" | "channel11") => { true };
}, {
    let keywords = ["a", "a\0", "ab", "é", "channel", "channel1", "channel2", "channel10", "channel11"];
    let identifiers = ["b", "\0", "a\0\0", "ab\0", "abc", "chann", "channel3", "channel12", "channel1channel1"];
    for word in keywords.into_iter().chain(identifiers) {
        // Near the end of the input, the keyword lookup cannot load eight bytes at once.
        for spaces in 0..10 {
            let text = format!("{word}{:spaces$}", "");
            assert_eq!(g::parse_words(&text), Ok(vec![keywords.contains(&word)]), "{text:?}");
        }
    }
});

each_parser!(message_has_the_token_name_in_lower_case, [ll1], {
    mod g;
    token GRÖSSE = r#""[a-z]*""#;
    pub rule size = GRÖSSE;
}, {
    assert_eq!(g::parse_size("\"ab").unwrap_err()[0].message(), "unterminated grösse (missing `\"`)");
});

each_parser!(literal_belongs_to_the_modes_that_use_it, [ll1, slr], {
    mod g;
    token TEXT = r"[^{<]+";
    #[push(code)] token OPEN = "{";
    #[push(tag)] token TAG = "<";
    mode code {
        skip SPACE = " ";
        token NAME = r"[a-z]+";
        #[pop] token CLOSE = "}";
    }
    mode tag {
        token NAME = r"[a-z]+";
        #[pop] token END = ">";
    }
    pub rule page -> Vec<&'src str> = (TEXT | "{" "if" path "}" | "<" path ">")*;
    rule path -> &'src str = names:NAME+ % "." => { names[0] };
}, {
    assert_eq!(g::parse_page("if{if a.b}.<if.c>"), Ok(vec!["if", "a", ".", "if"]));
    assert!(g::parse_page("{if if}").is_err());
});

//! The `lines` declaration: NEWLINE, INDENT and DEDENT tokens.

use crate::each_parser;
use synchset::Expected::{self, Literal, Token};

each_parser!(contextual_newline_is_skipped_where_it_is_not_expected, [ll1, descent, slr, lr1, glr], {
    #[tree]
    mod g;
    skip SPACE = " ";
    skip COMMENT = r"#[^\r\n]*";
    token NAME = r"[a-z]+";
    #[contextual]
    lines NEWLINE INDENT DEDENT;
    pub rule block -> String = all:(sum NEWLINE)* => { all.join(";") };
    rule sum -> String = terms:term+ % "+" => { terms.join("+") };
    rule term -> String
        = name:NAME => { name.into() }
        | "(" all:sum* %% "," ")" => { format!("({})", all.join(",")) }
        | "do" NEWLINE INDENT inner:block DEDENT => { format!("[{inner}]") };
}, {
    for (text, expected) in [
        ("a +\n\t\tb # x\n\nc", "a+b;c"),
        ("(a\r\n  + b,\r\n\r\n # x\r\n      c\r\n)\r\n", "(a+b,c)"),
        ("(do\n  a\n  b\n) + c\nd\n", "([a;b])+c;d"),
        ("(\n  do\n    a\n  , do\n    (b,\nc)\n  )\nd\n", "([a],[(b,c)]);d"),
    ] {
        assert_eq!(g::parse_block(text).as_deref(), Ok(expected), "{text:?}");
        assert_eq!(g::Parser::new(text).tree_block().to_string(), text);
    }
    for (text, line) in [("a\n+ b\n", 2), ("a +\n b\n c\n", 3), ("(do\n    a\n  )\n", 3)] {
        let errors = g::parse_block(text).unwrap_err();
        assert_eq!((errors.len(), errors[0].line()), (1, line), "{errors}");
    }
    assert!(g::parse_block("a +\n").unwrap_err().is_incomplete());
    assert_eq!(g::Parser::new("(do\n  a +").complete_block().unwrap().len(), 3);
});

each_parser!(span_starts_after_a_skipped_newline, [ll1, descent, slr], {
    #[tree]
    mod g;
    skip SPACE = " ";
    token NAME = r"[a-z]+";
    #[contextual]
    lines NEWLINE;
    pub rule line -> (usize, usize) = "=" value:@value NEWLINE => { (value.span.start, value.value) };
    rule value -> usize = name "!"? => |span| { span.start };
    rule name = NAME;
}, {
    let tree = g::Parser::new("=\n a").tree_line();
    let value = tree.root().children().find(|node| node.kind() == g::kind::VALUE).unwrap();
    assert_eq!((g::parse_line("=\n a"), value.text()), (Ok((3, 3)), "a"));
});

each_parser!(final_newline_is_optional, [ll1, slr], {
    #[tree]
    mod g;
    skip SPACE = " ";
    skip COMMENT = r"#[^\r\n]*";
    token NAME = r"[a-z]+";
    lines NEWLINE;
    pub rule names -> Vec<&'src str> = NAME+ % NEWLINE;
    pub rule name -> &'src str = NAME;
    pub rule line -> &'src str = NAME NEWLINE;
}, {
    for text in ["a\nb", "a\nb\n", "a\n\nb # x\r\n\n# y"] {
        assert_eq!(g::parse_names(text), Ok(vec!["a", "b"]));
        assert_eq!(g::Parser::new(text).tree_names().to_string(), text);
    }
    assert_eq!([g::parse_name("a\n"), g::parse_line("a"), g::parse_line("a\n")], [Ok("a"), Ok("a"), Ok("a")]);
    assert_eq!(g::Parser::new("a\n").complete_names(), Ok(vec![Expected::Token("NAME"), Expected::End]));
    assert_eq!(g::Parser::new("a\n").complete_name(), Ok(vec![Expected::End]));
});

each_parser!(dedent_determines_block_spans_and_completions, [ll1, slr], {
    #[tree]
    mod g;
    skip SPACE = " ";
    skip COMMENT = r"#[^\r\n]*";
    token NAME = r"[a-z]+";
    lines NEWLINE INDENT DEDENT;
    pub rule file -> Vec<synchset::Span> = statement*;
    rule statement -> synchset::Span = (NAME NEWLINE | "if" NAME block ("else" block)?) => |span| { span };
    rule block = ":" NEWLINE INDENT statement+ DEDENT;
}, {
    let text = "if a:\n  b # x";
    assert_eq!(g::parse_file(text).unwrap()[0].range(), 0..9);
    let tree = g::Parser::new(text).tree_file();
    assert_eq!((tree.root().children().next().unwrap().span().range(), tree.to_string().as_str()), (0..9, text));
    let is_suggested = |text, word| g::Parser::new(text).complete_file().unwrap().contains(&Expected::Literal(word));
    let texts = ["if a:\n  b\n", "if a:\n  b\n  ", "if a:\n  b\n ", "if a:\n  "];
    assert_eq!(texts.map(|text| is_suggested(text, "else")), [true, false, false, false]);
    assert_eq!(texts.map(|text| is_suggested(text, "if")), [true, true, false, true]);
});

each_parser!(closing_delimiter_matches_only_its_opening_delimiter, [ll1, slr], {
    mod g;
    skip SPACE = " ";
    lines NEWLINE except "(" ")" "[" "]";
    pub rule file = (item NEWLINE)*;
    rule item = "a" | "(" item* ")" | "[" item* "]" | ("#[" | "#![") item* "]";
}, {
    assert_eq!(["(#[a]\n)", "[#![(\n)]\na]\na", "#[a\n]"].map(|text| g::parse_file(text).is_ok()), [true, true, false]);
});

each_parser!(layout_tokens_follow_indentation, [ll1, descent, slr, lr1], {
    #[tree]
    mod g;
    skip SPACE = r"[ \t]+";
    skip COMMENT = r"#[^\r\n]*";
    token NAME = r"[a-z]+";
    lines NEWLINE INDENT DEDENT except "(" ")";
    pub rule block -> String = entries:entry* => { entries.concat() };
    rule entry -> String
        = name:NAME ("(" NAME* ")")? NEWLINE inner:(INDENT block DEDENT)? => { format!("{name}[{}]", inner.unwrap_or_default()) };
}, {
    for text in ["a\n  b\n    c\nd", "a\r\n\tb # x\r\n\r\n  # y\r\n\t c (\r\nx\r\n)\r\nd\r\n\r\n", "\n\na\n b\n  c\n   \nd\n "] {
        assert_eq!(g::parse_block(text).unwrap(), "a[b[c[]]]d[]", "{text:?}");
        assert_eq!(g::Parser::new(text).tree_block().to_string(), text);
    }
    assert_eq!(g::parse_block("a\n b\n  c").unwrap(), "a[b[c[]]]");
    for text in ["a\n    b\n  c\nd\n", "a\n\tb\n  c\nd\n"] {
        let errors = g::parse_block(text).unwrap_err();
        assert!(errors.len() == 1 && errors[0].line() == 3 && errors[0].message().contains("indent"), "{errors}");
    }
    assert_eq!(g::parse_block("a b\n").unwrap_err().to_string(), "1:3: expected `(` or the end of the line, found `b`");
    assert_eq!(g::Parser::new("a ").complete_block(), Ok(vec![Literal("("), Token("NEWLINE")]));
});

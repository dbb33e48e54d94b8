//! Panic-mode recovery, `#[recovery(panic)]`. A property test in `grammar-cli` compares its errors with those
//! of `synchset parse --panic`.

use crate::{each_parser, error_spans, run_with_stack, tiny};
use synchset::{ErrorKind, Kind};

each_parser!(parsing_resumes_at_the_synch_set, [ll1, descent, slr, lalr, lr1, glr], {
    #[recovery(panic)]
    #[tree]
    mod g;
    skip SPACE = " ";
    token NAME = r"[a-z]+";
    token NUMBER = r"[0-9]+";
    pub rule program -> Vec<(&'src str, i32)> = statement*;
    rule statement -> (&'src str, i32) = NAME "=" value ";";
    #[recover(-1)]
    rule value -> i32 = digits:NUMBER =>? { Ok(digits.parse()?) } | "[" value "]";
}, {
    let text = "a = 1; b = ; c = ? = 3; d = [4];";
    let parsed = g::Parser::new(text).parse_program();
    let tree = g::Parser::new(text).tree_program();
    assert_eq!(error_spans(&parsed.errors), [(11, 12), (17, 18)]);
    assert_eq!(parsed.errors[1].message(), "expected `[` or NUMBER, found `?`");
    assert!(parsed.errors.iter().all(|error| error.repair().is_none() && error.suggestions().is_empty()));
    assert_eq!(parsed.value.unwrap(), [("a", 1), ("b", -1), ("c", 3), ("d", 4)]);
    assert_eq!((tree.to_string().as_str(), tree.errors()), (text, &parsed.errors));
    let find_nodes = |expected| tree.root().descendants().filter(move |node| node.kind() == expected);
    assert_eq!(find_nodes(Kind::Error).map(|node| node.text()).collect::<Vec<_>>(), ["? ="]);
    assert_eq!([Kind::Rule("program"), Kind::Rule("statement")].map(|kind| find_nodes(kind).count()), [1, 4]);

    assert!(g::parse_program("a = [").unwrap_err().is_incomplete());
    assert_eq!(g::Parser::new("a = ; b").complete_program().unwrap_err().len(), 1);
    assert_eq!(g::Parser::new("a = ; b").past_errors().complete_program(), Ok(vec![synchset::Expected::Literal("=")]));
    let failed = g::parse_program("a = ; b = 99999999999;").unwrap_err();
    assert_eq!(failed.iter().map(|error| error.kind()).collect::<Vec<_>>(), [ErrorKind::UnexpectedToken, ErrorKind::Action]);

    let many = "a = 1;".to_owned() + &"b = ;".repeat(500);
    let parser = g::Parser::new(&many).max_errors(7);
    let parsed = parser.parse_program();
    let tree = parser.tree_program();
    assert_eq!((parsed.errors.len(), parsed.errors.is_truncated(), parsed.value.unwrap()[0]), (7, true, ("a", 1)));
    assert_eq!((tree.errors(), tree.to_string()), (&parsed.errors, many));

    run_with_stack(1024, || {
        let garbage = format!("a = {}{}", "[".repeat(200), "= ".repeat(100_000));
        assert_eq!(g::parse_program(&garbage).unwrap_err().len(), 1);
        let deep = format!("a = ; b = {}", "[".repeat(100_000));
        let tree = g::Parser::new(&deep).tree_program();
        for errors in [&g::parse_program(&deep).unwrap_err(), tree.errors()] {
            assert_eq!(errors.iter().map(|error| error.kind()).collect::<Vec<_>>(), [ErrorKind::UnexpectedToken, ErrorKind::TooDeep]);
        }
        assert_eq!(tree.to_string(), deep);
    });
});

each_parser!(action_error_before_a_syntax_error_is_kept, [ll1, descent, slr, lr1, glr], {
    #[recovery(panic)]
    mod g;
    skip SPACE = " ";
    token NAME = r"[a-z]+";
    token NUMBER = r"[0-9]+";
    pub rule program -> Vec<u8> = statement*;
    rule statement -> u8 = name:NAME "=" value:value ";" =>? { if name == "bad" { Err("bad".into()) } else { Ok(value) } };
    #[recover(0)]
    rule value -> u8 = digits:NUMBER =>? { Ok(digits.parse()?) };
}, {
    let collect_action_error_spans = |text| {
        let errors = g::parse_program(text).unwrap_err();
        assert!(errors.iter().any(|error| error.kind() != ErrorKind::Action), "{text}");
        errors.iter().filter(|error| error.kind() == ErrorKind::Action).map(|error| (error.span().start, error.span().end)).collect::<Vec<_>>()
    };
    for text in ["a = 300", "a = 300 1;", "a = 300?;", "a = 300 b = 1;"] {
        assert_eq!(collect_action_error_spans(text), [(4, 7)], "{text}");
    }
    assert_eq!(collect_action_error_spans("bad = 1; ? bad = 2;"), [(0, 8), (11, 19)]);
    assert_eq!([collect_action_error_spans("bad = ;"), collect_action_error_spans("bad = ? 1;")], [[], []]);
});

each_parser!(span_of_a_failed_operand_is_inside_its_parent, [slr, lr1, glr], {
    #[ast]
    #[recovery(panic)]
    mod g;
    skip SPACE = " ";
    token N = "n";
    left "+";
    pub rule start = "=" e:e;
    #[recover]
    rule e = left:e "+" right:e => Sum | N;
}, {
    for text in ["=   + n", "= ? + n", "= n +  "] {
        let start = g::Parser::new(text).parse_start().value.unwrap();
        let outer = start.e.span();
        let mut inner = vec![];
        if let g::ast::E::Sum { left, right, .. } = &start.e {
            inner.extend([left.span(), right.span()]);
        }
        assert!(!inner.is_empty(), "{text}");
        assert!(inner.iter().all(|inner| outer.start <= inner.start && inner.end <= outer.end), "{start:?}");
    }
});

each_parser!(completion_recovers_from_an_unexpected_indent, [ll1, descent, lr1], {
    #[recovery(panic)]
    mod g;
    skip SPACE = " ";
    lines NEWLINE INDENT DEDENT;
    token N = "n";
    pub rule block = (N NEWLINE | "do" NEWLINE INDENT block DEDENT)*;
}, {
    let complete = |text| g::Parser::new(text).past_errors().complete_block().unwrap();
    assert!(complete("n\n").contains(&synchset::Expected::Literal("do")));
    for text in ["n\n n\n", "n\n n\n  n\n", "do\n n\n  n\n"] {
        assert_eq!(complete(text), complete("n\n"), "{text:?}");
    }
    assert!(complete("do\n n\n  n\n ").contains(&synchset::Expected::Literal("do")));
});

#[test]
fn first_error_equals_that_of_repair_mode() {
    let program = include_str!("../../examples/inputs/factorial.tiny");
    for (offset, _) in program.char_indices() {
        let text = [&program[..offset], &program[offset + 1..]].concat();
        let summarize_first_error = |errors: synchset::Errors| {
            errors.first().map(|error| (error.kind(), error.span(), error.expected().collect::<Vec<_>>()))
        };
        assert_eq!(
            summarize_first_error(tiny::panic::Parser::new(&text).parse_program().errors),
            summarize_first_error(tiny::ll1::Parser::new(&text).parse_program().errors),
            "{text}"
        );
    }
}

#[derive(logos::Logos, Clone, Debug, PartialEq)]
#[logos(skip " ")]
pub enum Token {
    #[token("x")]
    X,
    #[token(";")]
    Semicolon,
    #[token("#")]
    Comment,
}

each_parser!(panic_mode_supports_an_external_lexer, [ll1, descent, slr], {
    #[recovery(panic)]
    #[tree]
    mod g;
    lexer Token;
    token X = Token::X;
    token SEMICOLON = Token::Semicolon;
    skip COMMENT = Token::Comment;
    pub rule all -> usize = items:(X SEMICOLON)* => { items.len() };
}, {
    let text = " x; # ; x; ? x; ";
    let parser = || g::Parser::new(text, <Token as logos::Logos>::lexer(text).spanned());
    let parsed = parser().parse_all();
    let tree = parser().tree_all();
    assert_eq!((error_spans(&parsed.errors), parsed.value), (vec![(6, 7), (11, 12)], Some(3)));
    assert_eq!(tree.errors(), &parsed.errors);
    let leaves = tree.root().children().map(|node| node.text()).filter(|text| *text != " ");
    assert_eq!(leaves.collect::<Vec<_>>(), ["x", ";", "#", ";", "x", ";", "?", "x", ";"]);
});

each_parser!(a_missing_closing_delimiter_keeps_the_next_statements, [ll1, descent], {
    #[recovery(panic)]
    #[tree]
    mod g;
    skip SPACE = r"\s+";
    token NAME = r"[a-z]+";
    pub rule file -> Vec<&'src str> = statement*;
    rule statement -> &'src str = "set" name:NAME "=" value ";" => { name };
    rule value = NAME | "(" value+ ")";
}, {
    for (text, error_span) in [
        ("set a = (b; set c = d; set e = f;", (10, 11)),
        ("set a = (((b; set c = d; set e = f;", (12, 13)),
        ("set a = (b set c = d; set e = f;", (11, 14)),
    ] {
        let parsed = g::Parser::new(text).parse_file();
        assert_eq!(error_spans(&parsed.errors), [error_span], "{text}");
        assert_eq!(parsed.value.unwrap(), ["c", "e"], "{text}");
        let tree = g::Parser::new(text).tree_file();
        assert_eq!((tree.to_string().as_str(), tree.errors()), (text, &parsed.errors));
        let mut statements = tree.root().children().filter(|node| node.kind() == Kind::Rule("statement"));
        assert_eq!(statements.next_back().unwrap().text(), "set e = f;");
    }
});

each_parser!(scanning_stops_at_a_later_symbol_of_an_open_rule, [ll1], {
    #[recovery(panic)]
    mod g;
    skip SPACE = " ";
    token NAME = r"[a-z]+";
    pub rule file = ("if" "(" sum ")" "{" (NAME ";")* "}")*;
    rule sum = NAME sum_tail;
    rule sum_tail = "+" NAME sum_tail | ();
}, {
    // The block is parsed although the condition is unfinished, so its own error is found too.
    assert_eq!(error_spans(&g::parse_file("if (a + { b; c } if (d) { }").unwrap_err()), [(8, 9), (15, 16)]);
    let long_sum = format!("if (a{}) {{ }}", " + a".repeat(100_000));
    run_with_stack(256, move || assert!(g::parse_file(&long_sum).is_ok()));
});

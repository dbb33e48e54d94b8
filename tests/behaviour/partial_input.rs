//! Parsing a range or a prefix of the input (`within`, `prefix_…`), and `error_at`.

use crate::{each_parser, error_spans, lua, outline};
use synchset::Expected::{End, Literal};
use synchset::{Error, Errors, Span, error_at};

fn span(start: usize, end: usize) -> Span {
    Span { start, end }
}

each_parser!(within_and_prefix_restrict_the_input, [ll1, descent, slr, glr], {
    #[ast]
    #[tree]
    mod g;
    skip SPACE = r"\s+";
    token NAME = r"\w+";
    pub rule list = "[" items:item* % "," "]" mark:("!" "!")?;
    #[recover]
    rule item = name:@NAME "=" value:digit => Pair | list;
    rule digit -> u8 = text:NAME =>? { Ok(text.parse()?) };
    pub rule names = NAME*;
}, {
    use g::ast::Item;
    let text = "é\n{{ [a = 1, b =, c = x] }}";
    let parser = g::Parser::new(text).within(span(5, 26));
    let parsed = parser.parse_list();
    assert_eq!(error_spans(&parsed.errors), [(17, 18), (23, 24)]);
    assert_eq!((parsed.errors[0].line(), parsed.errors[0].column()), (2, 15));
    let list = parsed.value.unwrap();
    assert!(matches!(list.items[0], Item::Pair { name, .. } if name.span == span(7, 8)));
    assert_eq!((list.span, &list.items[2]), (span(6, 25), &Item::Error(span(19, 24))));
    let tree = parser.tree_list();
    assert_eq!((tree.root().span(), tree.to_string().as_str()), (span(5, 26), &text[5..26]));
    assert_eq!([4, 7, 26].map(|offset| tree.node_at(offset).map(|node| node.text())), [None, Some("a"), None]);

    let names = |start, end| g::Parser::new("aé b").within(span(start, end)).parse_names().value.unwrap().0;
    assert_eq!([names(2, 99), names(0, 2), names(4, 1), names(usize::MAX, usize::MAX)], [&["é", "b"][..], &["aé"], &[], &[]]);

    let prefix = |text| g::Parser::new(text).prefix_list().map(Span::range);
    assert_eq!(["[] ", " [[]]! ?", "[]!!!", "[a = x] \"", "[[]", ""].map(prefix), [Some(0..2), Some(1..5), Some(0..4), Some(0..7), None, None]);
    assert_eq!(g::Parser::new("{{ [] }}").within(span(2, 8)).prefix_list(), Some(span(3, 5)));
    assert_eq!(g::Parser::new("{{ ?").within(span(2, 4)).prefix_names(), Some(span(2, 2)));

    let invalid = g::Parser::new("[a = 1 b = 2, [] ");
    assert!(invalid.complete_list().is_err());
    assert_eq!(invalid.past_errors().complete_list(), Ok(vec![Literal("!"), Literal(","), Literal("]")]));
    let many = format!("[{}[]]", "a 1, ".repeat(150));
    assert_eq!(g::Parser::new(&many).past_errors().complete_list(), Ok(vec![Literal("!"), End]));
});

#[test]
fn range_parses_like_the_same_text_alone() {
    let program = include_str!("../../examples/inputs/sample.lua");
    let mut rng = fastrand::Rng::with_seed(1);
    let summarize_errors = |errors: &Errors, offset: usize| {
        let summarize_error = |error: &Error| {
            let edits = error.suggestions().iter().map(|edit| edit.span);
            let spans = edits.chain(error.related().map(|related| related.0)).chain([error.span()]);
            (error.message(), spans.map(|span| span.start - offset..span.end - offset).collect::<Vec<_>>())
        };
        errors.iter().map(summarize_error).collect::<Vec<_>>()
    };
    for _ in 0..30 {
        let start = rng.usize(..program.len());
        let range = span(start, rng.usize(start..program.len()));
        let inner = lua::lr1::Parser::new(program).within(range);
        let standalone = lua::lr1::Parser::new(&program[range.range()]);
        assert_eq!(
            summarize_errors(&inner.parse_chunk().errors, start),
            summarize_errors(&standalone.parse_chunk().errors, 0)
        );
        for (inner, standalone) in
            inner.tree_chunk().root().descendants().zip(standalone.tree_chunk().root().descendants())
        {
            assert_eq!(
                (inner.kind(), inner.text(), inner.span().start - start),
                (standalone.kind(), standalone.text(), standalone.span().start)
            );
        }
    }
}

#[test]
fn prefix_closes_its_line_and_blocks() {
    let text = "a:\n  b = 1 ? 2\n";
    let prefix = outline::outline::Parser::new(text).prefix_file().unwrap();
    assert_eq!(&text[prefix.range()], "a:\n  b = 1");
}

enum ExternalToken {
    Number(u32),
    Plus,
}

each_parser!(within_supports_an_external_lexer, [ll1, slr], {
    mod g;
    lexer ExternalToken, String;
    token NUMBER -> u32 = ExternalToken::Number(value) => { value };
    token "+" = ExternalToken::Plus;
    pub rule terms -> (Vec<u32>, Span) = terms:NUMBER+ % "+" => |span| { (terms, span) };
}, {
    let parser = |start, end| {
        let words = [Err("early".into()), Ok(ExternalToken::Number(1)), Ok(ExternalToken::Plus), Ok(ExternalToken::Number(2)), Err("late".into())];
        g::Parser::new("?1+2?", words.into_iter().zip((0..).map(|index| index..index + 1))).within(span(start, end))
    };
    assert_eq!(parser(1, 4).parse_terms().into_result(), Ok((vec![1, 2], span(1, 4))));
    assert_eq!(parser(1, 4).within(span(3, 4)).parse_terms().into_result(), Ok((vec![2], span(3, 4))));
    assert_eq!(parser(3, 9).parse_terms().errors.to_string(), "1:5: late");
    assert_eq!(parser(1, 3).prefix_terms(), Some(span(1, 2)));
});

each_parser!(error_at_sets_the_span_of_an_action_error, [ll1, slr], {
    mod g(error_span: Span);
    skip SPACE = r"\s+";
    token WORD = r"\w+";
    pub rule words -> Vec<u8> = word*;
    rule word -> u8 = text:WORD =>? { text.parse::<u8>().map_err(|error| error_at(error_span, error)) };
}, {
    let errors = |error_span| g::Parser::new("é\n1 aéb 2").within(span(3, 12)).parse_words(error_span).errors;
    let located = errors(span(6, 8));
    assert_eq!(located.to_string(), "2:4: invalid digit found in string");
    assert!(std::error::Error::source(&located[0]).unwrap().is::<std::num::ParseIntError>());
    let clamped = [span(7, 8), span(0, 1), span(8, 99), span(99, 100), span(8, 5)].map(|error_span| error_spans(&errors(error_span))[0]);
    assert_eq!(clamped, [(6, 8), (0, 2), (8, 11), (11, 11), (8, 8)]);
});

each_parser!(prefix_inserts_no_newline_after_a_dedent, [slr], {
    mod g;
    skip SPACE = " ";
    lines NEWLINE INDENT DEDENT;
    pub rule all = (item NEWLINE)*;
    rule item = "n" | "do" NEWLINE INDENT all DEDENT;
}, {
    assert!(g::parse_all("n\ndo\n n").is_err());
    assert_eq!(g::Parser::new("n\ndo\n n").prefix_all().map(|span| span.start), Some(0));
    assert!(g::Parser::new("n\ndo\n n").prefix_all().unwrap().end <= 2);
});

each_parser!(prefix_considers_every_glr_stack, [glr], {
    #[ordered]
    mod g;
    skip SPACE = " ";
    token NAME = r"[a-z]+";
    soft NAME;
    pub rule statement -> Span = target "=" NAME => |span| { span } | value => |span| { span } | "go" NAME "!" => |span| { span };
    rule target = NAME ("." NAME)*;
    rule value = NAME | value "." NAME;
}, {
    let prefix = |text: &'static str| &text[g::Parser::new(text).prefix_statement().unwrap().range()];
    assert_eq!(["a.b.c = ?", "a.b = c.d", "go a ?", "go a ! b"].map(prefix), ["a.b.c", "a.b = c", "go", "go a !"]);
    assert_eq!(g::Parser::new("?? a.b = c ??").within(span(2, 11)).parse_statement().into_result(), Ok(span(3, 10)));
});

each_parser!(partial_input_works_in_panic_mode, [ll1, slr], {
    #[recovery(panic)]
    #[ast]
    #[tree]
    mod g;
    skip SPACE = " ";
    token NAME = r"[a-z]+";
    pub rule file = statements:statement*;
    #[recover]
    rule statement = "let" name:NAME "=" value:NAME ";" => Let | "stop" ";" => Stop;
}, {
    let parser = g::Parser::new("?? let a = let b = c; stop ??").within(span(2, 27));
    let parsed = parser.parse_file();
    assert_eq!(error_spans(&parsed.errors)[0], (11, 14));
    assert_eq!(parsed.value.unwrap().span.start, 3);
    let tree = parser.tree_file();
    assert_eq!(error_spans(tree.errors())[0], (11, 14));
    let invalid = tree.root().field("statements").next().unwrap();
    assert_eq!((invalid.variant(), invalid.field("name").next().unwrap().span()), (Some("Let"), span(7, 8)));
    assert_eq!(parser.prefix_file(), Some(span(2, 2)));
    assert_eq!(parser.past_errors().complete_file(), Ok(vec![Literal(";")]));
});

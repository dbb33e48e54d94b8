//! Descent and tables agree on action errors and values after an error.

use crate::{each_parser, error_spans};

each_parser!(deleted_token_is_not_part_of_the_next_rule, [ll1, descent, lalr], {
    mod g;
    skip SPACE = " ";
    token NUMBER = r"[0-9]+";
    pub rule byte -> u8 = text:NUMBER ";" =>? { Ok(text.parse()?) };
    pub rule spans -> [synchset::Span; 2] = text:@NUMBER ";" => |span| { [text.span, span] };
}, {
    assert_eq!(error_spans(&g::parse_byte("; 300;").unwrap_err()), [(0, 1), (2, 6)]);
    assert_eq!(g::Parser::new("; 3;").parse_spans().value.unwrap().map(|span| span.range()), [2..3, 2..4]);
});

each_parser!(failed_trailing_separator_keeps_the_list, [ll1, descent, lalr], {
    mod g;
    token NUMBER = r"[0-9]+";
    pub rule list -> Vec<u8> = values:byte+ %% plus => { values };
    pub rule unused -> bool = "[" _:byte* %% plus "]" => { true };
    rule byte -> u8 = text:NUMBER =>? { Ok(text.parse()?) };
    rule plus -> char = "+" => { '+' } | "!" =>? { Err("rejected".into()) };
}, {
    let parsed = g::Parser::new("1+2!").parse_list();
    assert_eq!((parsed.value, error_spans(&parsed.errors)), (Some(vec![1, 2]), vec![(3, 4)]));
    assert_eq!(g::parse_list("1+2+"), Ok(vec![1, 2]));
    assert_eq!(g::Parser::new("[1!]").parse_unused().value, Some(true));
});

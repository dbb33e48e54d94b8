//! `Parser::fail_fast`, with each algorithm and each kind of recovery.

use crate::each_parser;
use synchset::ErrorKind;

/// Defines the tests of a grammar with the given module attributes.
macro_rules! define_tests {
    ($name:ident, $parsers:tt, $($attribute:tt)*) => {
        each_parser!($name, $parsers, {
            $($attribute)*
            #[tree]
            mod g;
            skip SPACE = r"\s+";
            token NUMBER = r"[0-9]+";
            pub rule file -> usize = items:item* => { items.len() };
            rule item -> u8 = text:NUMBER ";" =>? { Ok(text.parse()?) };
        }, {
            let create_parser = |text| g::Parser::new(text).fail_fast();
            assert_eq!(create_parser("1; 2;").parse_file().value, Some(2));

            let text = "1; 2 3; ; 300;";
            let parsed = create_parser(text).parse_file();
            let [error] = &parsed.errors[..] else { panic!("{}", parsed.errors) };
            assert_eq!((parsed.value, parsed.errors.is_truncated()), (None, false));
            assert_eq!((error.span().range(), error.found()), (5..6, Some("3")));
            assert_eq!(error.expected().collect::<Vec<_>>(), [synchset::Expected::Literal(";")]);
            assert!(error.suggestions().is_empty());

            let tree = create_parser(text).tree_file();
            assert_eq!((tree.to_string().as_str(), tree.errors()), (text, &parsed.errors));
            assert_eq!(create_parser(text).complete_file(), Err(parsed.errors));
            assert!(create_parser("1").parse_file().errors.is_incomplete());

            let parsed = create_parser("300; 400; ;").parse_file();
            let errors: Vec<_> = parsed.errors.iter().map(|error| (error.kind(), error.span().start)).collect();
            assert_eq!((parsed.value, errors), (None, vec![(ErrorKind::Action, 0)]));
        });
    };
}

define_tests!(parse_ends_at_the_first_error, [descent, lalr],);
define_tests!(parse_ends_at_the_first_error_in_panic_mode, [ll1, lalr], #[recovery(panic)]);

synchset::grammar! {
    #[ordered]
    mod deferred(log: &mut Vec<u8>);
    skip SPACE = r"\s+";
    token NUMBER = r"[0-9]+";
    pub rule file = byte+ "a" | other+ "b";
    rule byte -> () = text:NUMBER =>? { log.push(text.parse()?); Ok(()) };
    rule other = NUMBER;
}

#[test]
fn failed_action_discards_the_deferred_steps_of_glr() {
    let mut log = Vec::new();
    let parsed = deferred::Parser::new("1 300 2 400 a").fail_fast().parse_file(&mut log);
    assert_eq!((parsed.errors.len(), parsed.errors[0].span().range(), log), (1, 2..5, vec![1]));
}

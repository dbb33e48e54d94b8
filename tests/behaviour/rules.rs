//! Rules, values, spans and precedence.

use crate::{each_parser, error_spans};
use std::error::Error as _;
use synchset::{Algorithm, ErrorKind};

each_parser!(alternatives_without_actions_have_default_values, [ll1, slr], {
    mod g;
    skip SPACE = r"\s+";
    token ID = r"[a-z]+";
    pub rule one -> &'src str = "(" ID ")";
    pub rule several -> (&'src str, Option<&'src str>, Vec<(&'src str, &'src str)>) = ID "!"? (ID "=" ID)*;
    pub rule lone -> &'src str = "+" | "-";
    pub rule none -> () = "(" ")";
    pub rule untyped = ID ID | ();
    pub rule lists -> (Vec<&'src str>, Vec<&'src str>) = ID+ % "," ";" ID* %% ",";
}, {
    assert_eq!(g::parse_one("( a )"), Ok("a"));
    assert_eq!(g::parse_several("a ! b = c d = e"), Ok(("a", Some("!"), vec![("b", "c"), ("d", "e")])));
    assert_eq!(g::parse_several("a"), Ok(("a", None, vec![])));
    assert_eq!((g::parse_lone("-"), g::parse_none("()"), g::parse_untyped("")), (Ok("-"), Ok(()), Ok(())));
    assert_eq!(g::parse_lists("a, b; c, d,"), Ok((vec!["a", "b"], vec!["c", "d"])));
    assert!(["a,;", ";", "a;,", "a; b b"].iter().all(|text| g::parse_lists(text).is_err()));
});

each_parser!(spans_exclude_trivia_next_to_empty_symbols, [ll1, descent, slr, lalr, lr1], {
    mod g;
    use std::ops::Range;
    skip SPACE = r"\s+";
    token ID = r"[a-z]+";
    pub rule boxed -> [Range<usize>; 4] = "{" item "}";
    rule item -> [Range<usize>; 4] = a:@visibility b:@ID+ c:@"!"? => |span| { [span, a.span, b.span, c.span].map(|span| span.range()) };
    rule visibility = "pub" | ();
}, {
    assert_eq!(g::parse_boxed("{  key  }"), Ok([3..6, 1..1, 3..6, 6..6]));
    assert_eq!(g::parse_boxed("{ pub a b ! }"), Ok([2..11, 2..5, 6..9, 10..11]));
});

each_parser!(actions_run_once_in_order_and_may_fail, [ll1, slr], {
    mod g(log: &mut Vec<u8>, base: u8);
    skip SPACE = r"\s+";
    token NUMBER = r"[0-9]+";
    pub rule list -> Vec<u8> = mut items:item* => { items.reverse(); log.push(0); items };
    rule item -> u8 = "<" number ">";
    rule number -> u8 = text:NUMBER =>? { let number = text.parse::<u8>()? + base; log.push(number); Ok(number) };
}, {
    let mut log = Vec::new();
    let parsed = g::Parser::new("<1> <999> <2>").parse_list(&mut log, 10);
    assert_eq!((parsed.value, log, error_spans(&parsed.errors)), (Some(vec![12, 11]), vec![11, 12, 0], vec![(5, 8)]));
    assert_eq!(parsed.errors[0].kind(), ErrorKind::Action);
    assert!(parsed.errors[0].source().unwrap().is::<std::num::ParseIntError>());
});

each_parser!(precedence_and_associativity_determine_the_tree, [descent, slr, lalr, lr1], {
    mod g;
    token ID = r"[a-z]";
    right "?";
    nonassoc "<";
    left "+" "-";
    left "*";
    right NEGATE;
    right "^";
    left "!";
    pub rule e -> String
        = left:e op:("<" | "+" | "-" | "*" | "^") right:e => { format!("({left}{op}{right})") }
        | a:e "?" b:e ":" c:e => { format!("({a}?{b}:{c})") }
        | #[prec(NEGATE)] "-" a:e => { format!("(-{a})") }
        | a:e "!" => { format!("({a}!)") }
        | name:ID => { name.into() };
}, {
    for expected in ["((a-b)+(c*d))", "(a^(b^c))", "((-a)*b)", "(-(a^(-b)))", "((a+b)<(-(c!)))", "(a?(b+c):(d?e:f))"] {
        assert_eq!(g::parse_e(&expected.replace(['(', ')'], "")).unwrap(), expected);
    }
    let errors = g::parse_e("a<b+c<d").unwrap_err();
    assert_eq!(error_spans(&errors), [(5, 6)]);
    assert!(!errors[0].expected().any(|expected| expected == synchset::Expected::Literal("<")));
});

each_parser!(greedy_resolves_the_dangling_else, [ll1, descent, slr, lr1], {
    mod g;
    skip SPACE = " ";
    pub rule s -> String = "if" yes:s #[greedy] no:("else" s)? => { format!("[{yes}|{}]", no.unwrap_or_default()) } | "x" => { "x".into() };
}, {
    assert_eq!(g::parse_s("if if x else x").unwrap(), "[[x|x]|]");
});

each_parser!(common_prefixes_are_left_factored, [descent, lalr], {
    mod g;
    token ID = r"[a-z]";
    pub rule field -> String = key:ID "=" value:sum => { format!("{key}: {value}") } | sum | "-"? "+" => { "sign".into() } | "+" "+" => { "twice".into() };
    rule sum -> String = a:sum "*" b:ID => { format!("({a}*{b})") } | name:ID => { name.into() };
}, {
    let results = ["a=b*c", "a*b*c", "a", "-+", "+", "++"].map(|text| g::parse_field(text).unwrap());
    assert_eq!(results, ["a: (b*c)", "((a*b)*c)", "a", "sign", "sign", "twice"]);
});

each_parser!(parameterized_rules_are_instantiated, [ll1, lalr], {
    mod g;
    token ID = r"[a-z]";
    pub rule all -> (Vec<Vec<&'src str>>, (&'src str, usize)) = list<list<ID, ",">, ";"> counted<"x">;
    rule list<X, SEPARATOR> -> Vec<X> = "[" X* % SEPARATOR "]";
    rule counted<X> -> (X, usize) = first:X rest:X* => { let rest: Vec<X> = rest; (first, 1 + rest.len()) };
}, {
    assert_eq!(g::parse_all("[[a,b];[]]xxx"), Ok((vec![vec!["a", "b"], vec![]], ("x", 3))));
});

each_parser!(many_optional_symbols_do_not_expand_exponentially, [ll1, slr, lr1], {
    mod g;
    skip SPACE = " ";
    pub rule opts = "run" "a"? "b"? "c"? "d"? "e"? "f"? "g"? "h"? "i"? "j"? "k"? "l"? "m"?
        "n"? "o"? "p"? "q"? "r"? "s"? "t"? "u"? "v"? "w"? "x"? "y"? "z"? ";";
}, {
    assert!(g::parse_opts("run c x ;").is_ok() && g::parse_opts("run x c ;").is_err());
});

each_parser!(token_sets_may_exceed_64_tokens, [ll1, slr], {
    mod g;
    pub rule all -> Vec<&'src str> = (any ";")*;
    rule any -> &'src str = "a" | "b" | "c" | "d" | "e" | "f" | "g" | "h" | "i" | "j" | "k" | "l" | "m" | "n" | "o" | "p" | "q" | "r"
        | "s" | "t" | "u" | "v" | "w" | "x" | "y" | "z" | "A" | "B" | "C" | "D" | "E" | "F" | "G" | "H" | "I" | "J" | "K" | "L" | "M"
        | "N" | "O" | "P" | "Q" | "R" | "S" | "T" | "U" | "V" | "W" | "X" | "Y" | "Z" | "0" | "1" | "2" | "3" | "4" | "5" | "6" | "7"
        | "8" | "9" | "é" | "名" | "+" | "-";
}, {
    assert_eq!(g::parse_all("a;名;-;"), Ok(vec!["a", "名", "-"]));
    assert_eq!(g::Parser::new("-;").complete_all().unwrap().len(), 67);
});

#[test]
fn auto_selects_the_first_conflict_free_algorithm() {
    synchset::grammar! { mod ll1; pub rule s = "a" s | (); }
    synchset::grammar! { mod slr; pub rule s = s "a" | (); }
    synchset::grammar! { mod lalr; pub rule s = l "=" r | r; rule l = "*" r | "x"; rule r = l; }
    synchset::grammar! {
        mod lr1;
        skip SPACE = " ";
        token WORD = r"[a-z]+";
        pub rule message -> &'src str = "in" host ":" | "in" port "!" | "out" host "!" | "out" port ":";
        pub rule line -> &'src str = "[" route "]";
        rule route -> &'src str = "in" host | "in" port "!" | "out" port | "out" host "!";
        rule host -> &'src str = WORD => { "host" };
        rule port -> &'src str = WORD => { "port" };
    }
    assert_eq!(
        [ll1::PARSER, slr::PARSER, lalr::PARSER, lr1::PARSER],
        [Algorithm::Ll1, Algorithm::Slr, Algorithm::Lalr, Algorithm::Lr1]
    );
    assert_eq!(["in a :", "out a :"].map(lr1::parse_message), [Ok("host"), Ok("port")]);
    assert_eq!(["[in a]", "[out a]", "[out a !]"].map(lr1::parse_line), [Ok("host"), Ok("port"), Ok("host")]);
}

each_parser!(rule_types_may_have_elided_lifetimes_and_parameters, [ll1, slr], {
    mod g;
    use std::borrow::Cow;
    token ID = r"[a-z]";
    pub rule all -> (synchset::Spanned<&str>, Vec<&str>, Cow<'_, str>, fn(&str) -> &str) = spanned<ID> none<ID> name trim;
    rule spanned<X> -> synchset::Spanned<X> = @X;
    rule none<X> -> Vec<X> = X => { Vec::<X>::new() };
    rule name -> Cow<'_, str> = text:ID => { text.into() };
    rule trim -> fn(&str) -> &str = () => { str::trim };
}, {
    let (first, none, name, trim) = g::parse_all("abc").unwrap();
    assert_eq!((first.value, first.span.range(), none, &*name, trim(" x")), ("a", 0..1, vec![], "c", "x"));
});

const fn double(count: usize) -> usize {
    2 * count
}

synchset::grammar! {
    mod relative;
    use super::double as twice;
    pub rule count -> super::Count = items:"x"* => { twice(super::double(self::double(items.len()))) };
}

type Count = usize;

#[test]
fn paths_are_relative_to_the_enclosing_module() {
    assert_eq!(relative::parse_count("x"), Ok(8));
}

#[test]
fn grammar_accepts_macro_fragments() {
    macro_rules! counter {
        ($name:ident, $word:literal, $ty:ty, $items:ident, $action:block) => {
            synchset::grammar! { mod $name; pub rule all -> $ty = $items:$word* => $action; }
        };
    }
    counter!(generated, "ab", usize, items, { items.len() });
    assert_eq!(generated::parse_all("abab"), Ok(2));
}

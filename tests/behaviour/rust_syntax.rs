//! Rust types, generics and actions inside a grammar.

use crate::each_parser;

pub trait Lex {
    type Tokens;
    type Rules<'a>;

    fn count_tokens(&self) -> Self::Tokens;
}

impl Lex for &str {
    type Tokens = u8;
    type Rules<'a> = &'a str;

    fn count_tokens(&self) -> u8 {
        self.split(' ').count() as u8
    }
}

/// Has the name of a type in the generated parser.
pub trait Parser {
    type Output: Default;
}

impl Parser for u8 {
    type Output = String;
}

/// Has the name of a module in the generated parser.
pub mod tables {
    pub const LENGTH: usize = 2;
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Count<const N: usize>;

each_parser!(template_parameter_is_substituted_after_a_range_operator, [ll1, lalr], {
    mod g;
    use std::ops::Range;
    pub rule start -> (Range<u8>, usize) = count<byte>;
    rule byte -> u8 = "b" => { 0 };
    rule count<X> -> (Range<X>, usize) = _:X => { (X::MIN..X::MAX, (..X::BITS).end as usize) };
}, {
    assert_eq!(g::parse_start("b").unwrap(), (0..255, 8));
});

each_parser!(template_parameter_is_not_substituted_for_a_method_or_label, [ll1, lalr], {
    mod g;
    pub rule start -> usize = measure<"ab">;
    rule measure<len> -> usize = text:len => {
        'len: for _ in 0..2 {
            for _ in 0..2 {
                if str::len(text) > 0 {
                    continue 'len;
                }
            }
        }
        text.len()
    };
}, {
    assert_eq!(g::parse_start("ab").unwrap(), 2);
});

each_parser!(elided_lifetime_after_a_function_type_is_the_input, [ll1, lalr], {
    mod g;
    token WORD = r"[a-z]+";
    pub rule failure -> Result<Box<dyn Fn()>, &str> = word:WORD => { Err(word) };
    pub rule pointer -> Result<fn(&str) -> &str, std::str::Chars<'_>> = WORD => { Ok(str::trim) };
    pub rule closure -> Box<dyn Fn(&str) -> bool + '_> = word:WORD => { Box::new(move |other| other == word) };
}, {
    assert_eq!(g::parse_failure("abc").unwrap().err(), Some("abc"));
    let trim = g::parse_pointer("abc").unwrap().unwrap();
    let is_abc = g::parse_closure("abc").unwrap();
    // The functions accept a string that lives less long than the input.
    let local = String::from(" abc ");
    assert!(is_abc(trim(&local)));
});

each_parser!(constant_expressions_in_a_type_stay_opaque, [ll1, lalr], {
    mod g;
    use crate::rust_syntax::Count;
    pub rule start -> ([&str; 3 & 1], [u8; if true { 1 } else { 2 }], Count<{ let n = 2; n * n }>, Count<3>) =
        text:"a" => { ([text], [7], Count, Count) };
}, {
    assert_eq!(g::parse_start("a").unwrap(), (["a"], [7], Count::<4>, Count::<3>));
});

each_parser!(associated_type_may_have_the_name_of_a_generated_item, [ll1, lalr], {
    mod g<'lexer, L: for<'a> Lex<Tokens = u8, Rules<'a> = &'a str>>(lexer: &'lexer L);
    use crate::rust_syntax::Lex;
    pub rule start -> <L as Lex>::Tokens = "a" => { lexer.count_tokens() };
}, {
    assert_eq!(g::parse_start("a", &"x y z").unwrap(), 3);
});

each_parser!(path_may_start_with_the_name_of_a_generated_item, [ll1, lalr], {
    mod g<T: Parser>(values: &[T; tables::LENGTH]);
    use crate::rust_syntax::{Count, Parser, tables};
    pub rule start -> (<T as Parser>::Output, Count<{ tables::LENGTH }>) = "a" => { (Default::default(), Count) };
}, {
    assert_eq!(g::parse_start("a", &[1_u8, 2]).unwrap(), (String::new(), Count::<2>));
});

each_parser!(type_parameter_may_have_the_name_of_a_generated_item, [ll1, lalr], {
    mod g<Tokens: Default, Rules: Default>;
    pub rule start -> (Vec<Tokens>, Rules) = items:item+ => { (items, Rules::default()) };
    rule item -> Tokens = "a" => { Tokens::default() };
}, {
    assert_eq!(g::parse_start::<bool, u8>("aa").unwrap(), (vec![false, false], 0));
});

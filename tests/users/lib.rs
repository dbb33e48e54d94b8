//! Generated code must pass the strictest lints, next to items that shadow the prelude's names and its own.
#![no_std]
#![forbid(unsafe_code, dead_code)]
#![deny(warnings, missing_docs, unused, missing_debug_implementations, rust_2018_idioms, clippy::pedantic)]

macro_rules! define_shadowing_items {
    ($($name:ident)*) => { $(#[doc = "A user-defined item."] #[derive(Debug, PartialEq)] pub struct $name;)* };
}

define_shadowing_items!(Result Option Token Error Span Vec Box Ok Err Some None String Parser Lexer Default LANGUAGE SPACE);

fn parse_type() -> Result {
    Result
}

renamed::include_grammar!("descending");
renamed::include_grammar!("with_tables");

macro_rules! inline {
    ($parser:ident) => {
        renamed::grammar! {
            #[parser($parser)]
            #[tree]
            pub mod $parser;
            token ID = r"[a-z]+";
            pub rule type -> Result = Result | "(" type ")";
            rule Result -> Result = _:ID+ % self "!"? => { parse_type() };
            rule self -> (Parser, Option) = "," => { (Parser, Option) };
        }
    };
}

inline!(ll1);
inline!(lalr);

/// Only unused rules need these imports, and their actions do not compile.
pub mod drafts {
    use core::{cell::Cell, cmp::min, f64::consts::PI, mem, time::Duration, write as put};

    renamed::grammar! {
        pub mod draft;
        use core::cmp::max;
        pub rule start = "a";
        #[allow(unused)]
        #[recover(mem::zeroed())]
        rule later -> Duration = "b" => { put!(missing, "{PI} {0} {{", min(max(r#gen), core)) };
        #[allow(unused)]
        rule shared<X> -> X = value:X => { Cell::new(value) };
    }
}

macro_rules! with_types {
    ($parser:ident, $name:ident, $($option:tt)*) => {
        renamed::grammar! {
            /// A language.
            #[parser($parser)]
            #[ast($($option)*)]
            #[tree]
            #[contextual]
            pub mod $name;
            skip SPACE = " ";
            token ID = r"[a-z]+";
            lines NEWLINE;
            left "+" "-";
            /// Its rules are named like types of the prelude.
            pub rule string = vec:(result NEWLINE)*;
            #[recover]
            rule result = _:option "=" value:@box => Ok | "stop" => None | list<ID>;
            #[boxed]
            rule option = name:ID flag:flag?;
            rule flag = "!" => Some | "?" => Err;
            rule box = left:box op:operator right:box => Box | ID;
            #[inline]
            rule operator = "+" => Add | "-" => Subtract;
            rule list<X> = "[" items:X* % "," "]";
        }
    };
}

with_types!(descent, typed_descent,);
with_types!(lalr, typed_lalr, owned, ignore_spans, derive(Eq, Hash, PartialOrd, Ord));

#[test]
fn every_grammar_parses() {
    assert_eq!([ll1::parse_type("(x)").unwrap(), lalr::parse_type("(x,y!)").unwrap()], [Result, Result]);
    let text = "a! = b + c\n[d]";
    assert_eq!(
        [
            typed_descent::parse_string(text).unwrap().vec.len(),
            typed_lalr::parse_string(text).unwrap().vec.len()
        ],
        [2, 2]
    );
    let mut sum = 0;
    assert_eq!(
        [
            descending::parse_type("a + -(as, b)", &mut sum, 1).unwrap(),
            tabled::parse_type("a + b", &mut sum, 2).unwrap()
        ],
        [Error, Error]
    );
    assert_eq!(sum, 3);
}

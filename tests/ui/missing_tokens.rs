//! A token that is missing from a grammar causes one error and no warning.

use std::cmp::{max, min};

synchset::grammar! {
    mod keyword;
    pub line -> u8 = value:number => { value };
    rule number -> u8 = "1" => { 1 };
}

synchset::grammar! {
    mod arrow;
    pub rule line u8 = "1" => { 1 };
}

synchset::grammar! {
    mod binding;
    pub rule line -> usize = :"a" right:"b" => { max(left.len(), right.len()) };
}

synchset::grammar! {
    pub rule line -> u8 = "1" => { min(1, 2) };
}

synchset::grammar! {
    mod header_end
    left "+";
    pub rule sum = sum "+" sum | "1";
}

synchset::grammar! {
    mod rule_end;
    pub rule line -> u8 = "1" => { identity(1) }
    use std::convert::identity;
}

fn main() {
    let _: [u8; 2] = [keyword::parse_line("").unwrap(), arrow::parse_line("").unwrap()];
    let _: usize = binding::parse_line("").unwrap();
}

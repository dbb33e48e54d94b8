#![deny(warnings)]

synchset::grammar! {
    mod warnings;
    token UNUSED = "u";
    #[allow(unused)] token ALLOWED = "a";
    left "?";
    token NAME = r"[A-z]+";
    pub rule line = NAME;
    pub rule start -> u8 = text:"x" => { 1 };
    rule unused = "y";
    #[allow(unused)] rule allowed = "z";
    rule template<X> = X;
}

fn main() {}

synchset::grammar! {
    #[allow(unused)]
    mod patterns;
    token INVALID = r"[a-z";
    token DIGITS = r"[0-9]*";
    token ANCHORED = r"^#";
    token ENDED = r"a\zb";
    token PLAIN = "[0-9]+";
    skip COMMENT = nested("#", "#");
    pub rule start = DIGITS* ";";
}

synchset::grammar! {
    mod losers;
    token NAME = r"[a-z]+";
    token HEX = r"[a-f]+";
    token SIGN = r"[+-]";
    token NUMBER = r"[0-9]+";
    soft NUMBER: "to";
    pub rule start = NAME HEX SIGN "+" "-" NUMBER "to";
}

fn main() {}

use std::f64::consts::TAU;

fn halve(value: f64) -> f64 {
    value / 2.0
}

synchset::grammar! {
    #[tree]
    pub mod calc;
    skip SPACE = r"\s+";
    /// Some digits.
    token NUMBER = r"[0-9]+";
    #[push(text)] token OPEN = "<";
    mode text { #[pop] token CLOSE = ">"; }
    left "+";
    right NEGATE;

    /// A sum of numbers.
    pub rule expr -> f64
        = left:expr "+" right:expr => { left + right }
        | #[prec(NEGATE)] "-" value:expr => { -value }
        | OPEN CLOSE => { halve(TAU) }
        | all:list<number> => { all.iter().sum() }
        | number;
    /// One number.
    rule number -> f64 = digits:NUMBER => { digits.parse().unwrap() };
    rule list<Item> -> Vec<Item> = "[" Item* "]";
}

pub fn value(text: &str) -> f64 {
    calc::parse_expr(text).unwrap()
}

pub fn is_number(kind: synchset::Kind) -> bool {
    kind == calc::kind::NUMBER
}

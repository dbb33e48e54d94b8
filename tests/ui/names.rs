synchset::grammar! {
    mod names(count: usize);
    skip SPACE = r"\s+";
    token NUMBER = r"[0-9]+";
    token NUMBER = r"[0-9]*\.[0-9]+";
    #[push(strnig)] token QUOTE = "\"";
    mode string { #[pop] token END = "\""; }
    soft WORD: "to";
    soft NUMBER: "never";
    left "+" term;
    right "+";
    pub rule expression = trem "+" NUMBR | SPACE | #[prec(NEGATE)] "-" term;
    rule term -> u8 = count:NUMBER => { 1 } | list | list<NUMBER, NUMBER> | lsit<NUMBER>;
    rule term = "x";
    rule list<X> = X*;
    pub rule pair<X, X> = X X;
}

synchset::grammar! {
    mod no_start;
    rule hidden = "x";
}

synchset::grammar! {
    mod own_lexer;
    lexer char;
    #[pop] token A = 'a';
    pub rule all = A "+";
}

synchset::grammar! {
    mod undefined_and_ambiguous;
    pub rule twice = "x" | "x" | misspelt;
}

fn main() {
    let _ = names::parse_expression("", 1);
}

synchset::grammar! {
    mod operators;
    token NUMBER = r"[0-9]+";
    pub rule expr = expr "+" expr | expr "*" expr | expr "-" expr | "-" expr | NUMBER;
}

synchset::grammar! {
    mod dangling_else;
    token NAME = r"[a-z]+";
    pub rule statement
        = "if" NAME "then" statement
        | "if" NAME "then" statement "else" statement
        | NAME;
}

synchset::grammar! {
    mod adjacent_lists;
    token NAME = r"[a-z]+";
    pub rule file = line*;
    rule line = NAME+;
}

synchset::grammar! {
    #[parser(lr1)]
    mod two_tokens;
    token NAME = r"[a-z]+";
    pub rule line = label ":" ":" | key ":" NAME;
    rule label = NAME;
    rule key = NAME;
}

synchset::grammar! {
    #[parser(slr)]
    mod not_slr;
    pub rule statement = place "=" value | value;
    rule place = "*" value | "x";
    rule value = place;
}

synchset::grammar! {
    #[parser(lalr)]
    mod not_lalr;
    token WORD = r"[a-z]+";
    pub rule message = "in" host ":" | "in" port "!" | "out" host "!" | "out" port ":";
    rule host = WORD;
    rule port = WORD;
}

synchset::grammar! {
    mod same_twice;
    pub rule opts
        = "run" "a"? "b"? "c"? "d"? "e"? "f"? "g"? "h"? "i"? "j"? "k"? "l"? "m"? "n"? "o"? "p"? "q"? "r"? "s"? "t"? "u"? "v"? "w"? "x"? "y"? "z"? ";"
        | "run" "a"? "b"? "c"? "d"? "e"? "f"? "g"? "h"? "i"? "j"? "k"? "l"? "m"? "n"? "o"? "p"? "q"? "r"? "s"? "t"? "u"? "v"? "w"? "x"? "y"? "z"? ";";
}

synchset::grammar! {
    mod operator_rule;
    pub rule e = e op e | "x";
    rule op = "+" | "*";
}

synchset::grammar! {
    mod greedy_cycle;
    right "d";
    pub rule start = "d" start | item;
    rule item = #[greedy] (#[greedy] "c"* % "e" #[greedy] item?) "a" | item "d" item;
}

fn main() {}

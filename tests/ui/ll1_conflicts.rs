synchset::grammar! {
    #[parser(ll1)]
    mod first_first;
    token NAME = r"[a-z]+";
    pub rule statement = NAME "=" NAME | NAME "(" ")";
}

synchset::grammar! {
    #[parser(ll1)]
    mod first_follow;
    pub rule statement = "if" statement ("else" statement)? | "x";
}

synchset::grammar! {
    #[parser(ll1)]
    mod left_recursion;
    pub rule list = list "," "x" | "x";
}

synchset::grammar! {
    #[parser(ll1)]
    mod operators;
    pub rule sum = sum "+" sum | "x";
}

synchset::grammar! {
    #[parser(descent)]
    mod indirect_left_recursion;
    pub rule value = call | "x";
    rule call = value "(" ")";
}

synchset::grammar! {
    #[parser(ll1)]
    mod hidden_left_recursion;
    token ID = r"[a-z]+";
    pub rule path = sign path "/" ID | ID;
    rule sign = "-" | ();
}

synchset::grammar! {
    #[parser(descent)]
    mod list_then_item;
    pub rule call = "x"+ % "," "," "...";
}

synchset::grammar! {
    #[parser(descent)]
    #[allow(suspicious)]
    mod nested_precedence;
    left "+";
    left "if";
    pub rule e = e "+" e | "if" e #[greedy] "!"? | "x";
}

fn main() {
    // The fallback module defines these items, so using them causes no further error.
    let _ = first_first::parse_statement("");
    let _ = left_recursion::Parser::new("").max_depth(1).complete_list();
}

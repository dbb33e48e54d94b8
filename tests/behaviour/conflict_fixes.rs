//! Each grammar of `ui/ll1_conflicts.rs` and `ui/lr_conflicts.rs`, once for each fix that its report suggests.

macro_rules! fixed {
    ($($name:ident, $parser:ident, $input:literal { $($grammar:tt)* })*) => {
        $(synchset::grammar! { #[parser($parser)] mod $name; skip SPACE = " "; $($grammar)* })*

        #[test]
        fn fixed_grammars_compile_and_parse() {
            $(assert!($name::parse_start($input).is_ok(), stringify!($name));)*
        }
    };
}

fixed! {
    first_first_factored, ll1, "f()" { token NAME = r"[a-z]+"; pub rule start = NAME ("=" NAME | "(" ")"); }
    first_first_descent, descent, "f()" { token NAME = r"[a-z]+"; pub rule start = NAME "=" NAME | NAME "(" ")"; }
    first_follow, ll1, "if if x else x" { pub rule start = "if" start #[greedy] ("else" start)? | "x"; }
    left_recursion_repeat, ll1, "x, x" { pub rule start = "x" ("," "x")*; }
    left_recursion_descent, descent, "x, x" { pub rule start = start "," "x" | "x"; }
    ll1_operators, descent, "x + x + x" { left "+"; pub rule start = start "+" start | "x"; }
    indirect_left_recursion, slr, "x()()" { pub rule start = call | "x"; rule call = start "(" ")"; }
    list_then_item, slr, "x, x, ..." { pub rule start = "x"+ % "," "," "..."; }
    nested_precedence, slr, "if x + x" { left "+"; left "if"; #[allow(suspicious)] pub rule start = start "+" start | "if" start #[greedy] "!"? | "x"; }
    operators, auto, "1 - -2 * 3" {
        token NUMBER = r"[0-9]+";
        left "+" "-";
        left "*";
        right EXPR_4;
        pub rule start = start "+" start | start "*" start | start "-" start | #[prec(EXPR_4)] "-" start | NUMBER;
    }
    operator_rule, auto, "x + x * x" { left "+"; left "*"; pub rule start = start ("+" | "*") start | "x"; }
    dangling_else, auto, "if a then if b then c else d" {
        token NAME = r"[a-z]+";
        pub rule start = "if" NAME "then" start | "if" NAME "then" start #[greedy] "else" start | NAME;
    }
    adjacent_lists, auto, "a b" { token NAME = r"[a-z]+"; pub rule start = line*; rule line = #[greedy] NAME+; }
    two_tokens, auto, "a::" { token NAME = r"[a-z]+"; pub rule start = NAME ":" ":" | NAME ":" NAME; }
    not_slr, lalr, "*x = x" { pub rule start = place "=" value | value; rule place = "*" value | "x"; rule value = place; }
    not_lalr, lr1, "out a :" {
        token WORD = r"[a-z]+";
        pub rule start = "in" host ":" | "in" port "!" | "out" host "!" | "out" port ":";
        rule host = WORD;
        rule port = WORD;
    }
}

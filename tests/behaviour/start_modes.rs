//! Start rules that begin in a lexer mode other than `main`.

use crate::each_parser;

each_parser!(start_rule_begins_in_the_mode_of_its_uses, [ll1, lalr], {
    mod g;
    token TEXT = r"[^{]+";
    #[push(code)] token OPEN = "{";
    mode code { skip SPACE = " "; token NAME = r"[a-z]+"; #[pop] token CLOSE = "}"; }

    pub rule sum -> Vec<&'src str> = NAME+ % "+";
    pub rule template = (TEXT | OPEN sum CLOSE)*;
    #[mode(code)] pub rule name -> &'src str = NAME;
}, {
    assert_eq!(g::parse_sum("a + b"), Ok(vec!["a", "b"]));
    assert_eq!(g::parse_template("x + y{a + b}"), Ok(()));
    assert_eq!(g::parse_name(" a "), Ok("a"));
    assert_eq!(g::parse_sum("a + b c + d").unwrap_err().len(), 1);
});

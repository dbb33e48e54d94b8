//! GLR parsing: grammars that need more than one token of lookahead, or are ambiguous under `#[ordered]`.

use crate::{error_spans, run_with_stack};
use synchset::Expected::{Literal, Token};
use synchset::{ErrorKind, Kind};

synchset::grammar! {
    #[tree]
    #[ordered]
    mod assignments(log: &mut Vec<String>);
    skip SPACE = r"\s+";
    skip COMMENT = r"#[^\n]*";
    token NAME = r"[a-z]+";
    pub rule block -> Vec<String> = statement* %% ";";
    rule statement -> String
        = target:target "=" value:expr => { format!("set({target}, {value})") }
        | expr;
    rule target -> String
        = name:NAME => { log.push(format!("target {name}")); name.into() }
        | target:target "." name:NAME => { log.push(format!("target {name}")); format!("{target}/{name}") }
        | "(" target ")";
    rule expr -> String
        = name:NAME => { log.push(format!("expr {name}")); name.into() }
        | expr:expr "." name:NAME => { log.push(format!("expr {name}")); format!("{expr}.{name}") }
        | expr:expr "!" => { format!("{expr}!") }
        | "(" expr ")";
}

/// Returns the result for `text`, and the log of the actions that ran.
fn parse_with_log(text: &str) -> (synchset::Parsed<Vec<String>>, Vec<String>) {
    let mut log = Vec::new();
    (assignments::Parser::new(text).parse_block(&mut log), log)
}

#[test]
fn only_the_actions_of_the_selected_tree_run() {
    let (parsed, log) = parse_with_log("a.b = c; d.e");
    assert_eq!(assignments::PARSER, synchset::Algorithm::Glr);
    assert_eq!(parsed.into_result().unwrap(), ["set(a/b, c)", "d.e"]);
    assert_eq!(log, ["target a", "target b", "expr c", "expr d", "expr e"]);
}

#[test]
fn tree_keeps_trivia_consumed_during_lookahead() {
    let text = "a # first\n . b # second\n = c";
    let tree = assignments::Parser::new(text).tree_block();
    let collect_texts =
        |kind| tree.root().descendants().filter(move |node| node.kind() == kind).map(|node| node.text());
    assert_eq!((tree.to_string().as_str(), tree.errors().len()), (text, 0));
    assert_eq!(collect_texts(assignments::kind::TARGET).collect::<Vec<_>>(), ["a # first\n . b", "a"]);
    assert_eq!(collect_texts(Kind::Skip("COMMENT")).collect::<Vec<_>>(), ["# first", "# second"]);
}

#[test]
fn errors_and_completions_cover_every_stack() {
    let errors = parse_with_log("(a.b ; c").0.errors;
    assert_eq!(errors[0].expected().collect::<Vec<_>>(), [Literal("!"), Literal(")"), Literal(".")]);
    let complete = |text| assignments::Parser::new(text).complete_block().unwrap();
    assert!(complete("a.b").contains(&Literal("=")) && complete("a.b").contains(&Literal("!")));
    assert!(!complete("a!").contains(&Literal("=")));
    assert_eq!(complete("(a."), [Token("NAME")]);
}

#[test]
fn repair_resolves_a_pending_conflict() {
    let (parsed, log) = parse_with_log("(a.b = c; d");
    assert_eq!(
        (error_spans(&parsed.errors), parsed.value.unwrap()),
        (vec![(5, 6)], vec!["set(a/b, c)".into(), "d".into()])
    );
    assert_eq!(log, ["target a", "target b", "expr c", "expr d"]);
}

#[test]
fn lookahead_is_unbounded() {
    run_with_stack(256, || {
        let nested = format!("{}a{}", "(".repeat(100), ")".repeat(100));
        assert_eq!(
            parse_with_log(&format!("{nested} = b; {nested}")).0.into_result().unwrap(),
            ["set(a, b)", "a"]
        );
        let tree = assignments::Parser::new(&format!("a{} = b", ".a".repeat(50_000))).tree_block();
        let targets = tree.root().descendants().filter(|node| node.kind() == assignments::kind::TARGET);
        assert_eq!((targets.count(), tree.errors().len()), (50_001, 0));
        let too_deep = format!("{}a{} = b", "(".repeat(300), ")".repeat(300));
        assert_eq!(parse_with_log(&too_deep).0.errors[0].kind(), ErrorKind::TooDeep);
    });
}

synchset::grammar! {
    #[tree]
    #[ordered]
    mod choices;
    skip SPACE = r"\s+";
    token NAME = r"[a-z]";
    pub rule branch -> String
        = "if" yes:branch no:("else" branch)? => { format!("if({yes}{})", no.map_or(String::new(), |no| format!(", {no}"))) }
        | name:NAME => { name.into() };
    pub rule split -> (usize, usize, usize)
        = #[lazy] first:NAME* second:NAME* third:NAME+ => { (first.len(), second.len(), third.len()) };
    pub rule ambiguous = NAME | "<" ">" | group;
    rule group = "<" items items items ">";
    rule items = NAME | NAME items items | NAME items;
}

#[test]
fn ordered_prefers_earlier_alternatives() {
    assert_eq!(choices::parse_branch("if if a else b").unwrap(), "if(if(a, b))");
    assert_eq!(choices::parse_split("a b c d"), Ok((0, 3, 1)));
}

#[test]
fn stack_that_fails_after_many_reductions_takes_linear_time() {
    let text = "if a else ".repeat(20_000) + "b";
    let parser = choices::Parser::new(&text).max_depth(usize::MAX);
    assert_eq!(parser.tree_branch().errors().len(), 0);
}

#[test]
fn exceeding_the_step_limit_ends_the_parse() {
    assert_eq!(choices::parse_ambiguous(&format!("<{}>", "a".repeat(30))), Ok(()));
    let text = format!("<{}>", "a".repeat(100_000));
    let errors = choices::parse_ambiguous(&text).unwrap_err();
    assert_eq!((errors.len(), errors[0].kind()), (1, ErrorKind::TooLarge));
    assert!(errors[0].message().contains("`items`") && errors[0].span().start < 1_000, "{errors}");
    let tree = choices::Parser::new(&text[..2_000]).tree_ambiguous();
    assert_eq!((tree.to_string().len(), tree.errors()[0].kind()), (2_000, ErrorKind::TooLarge));
}

synchset::grammar! {
    #[tree]
    #[ordered]
    #[contextual]
    mod contexts;
    skip SPACE = r" +";
    token NAME = r"[a-z]+";
    token NUMBER = r"[0-9]+";
    token VERSION = r"[0-9]+\.[0-9]+";
    lines NEWLINE;
    pub rule file -> Vec<&'static str> = (line NEWLINE)*;
    rule line -> &'static str
        = package ":" VERSION => { "version" }
        | label ":" NUMBER "." NAME => { "path" };
    rule package = NAME;
    rule label = NAME;
}

#[test]
fn contextual_token_is_valid_if_any_stack_accepts_it() {
    let text = "a: 1.5\nb: 1.x\n";
    assert_eq!(contexts::parse_file(text), Ok(vec!["version", "path"]));
    assert_eq!(contexts::Parser::new(text).tree_file().errors().len(), 0);
}

mod external_lexer {
    #[derive(Clone)]
    pub enum Token {
        Number(u32),
        Comma,
    }

    synchset::grammar! {
        #[ordered]
        mod list;
        lexer Token, String;
        token NUMBER -> u32 = Token::Number(value) => { value };
        token "," = Token::Comma;
        pub rule all -> Vec<u32> = numbers _:","?;
        rule numbers -> Vec<u32> = NUMBER+ % ",";
    }

    #[test]
    fn lookahead_works_on_external_tokens() {
        let tokens = [Token::Number(1), Token::Comma, Token::Number(2), Token::Comma];
        let tokens = tokens.into_iter().enumerate().map(|(index, token)| (Ok(token), index..index + 1));
        assert_eq!(list::parse_all("1,2,", tokens), Ok(vec![1, 2]));
    }
}

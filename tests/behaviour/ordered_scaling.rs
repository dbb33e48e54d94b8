//! Long inputs with a number of trees that grows with their length. Each exceeds the GLR step limit unless
//! dominated stacks are pruned.

synchset::grammar! {
    #[ordered]
    mod runs;
    skip SPACE = r"\s+";
    token NAME = r"[a-z]+";
    soft NAME;
    pub rule nested -> Vec<usize> = lengths:run+ => { lengths };
    rule run -> usize = dots:"."+ => { dots.len() };
    pub rule select -> (usize, usize) = "select" columns:NAME+ "from" tables:NAME+ ";" => { (columns.len(), tables.len()) };
}

#[test]
fn repetition_of_a_repetition_takes_the_longest_first_item() {
    assert_eq!(runs::parse_nested(&".".repeat(30_000)), Ok(vec![30_000]));
}

#[test]
fn run_of_soft_keywords_takes_the_first_as_the_keyword() {
    assert_eq!(runs::parse_select(&format!("select {};", "from ".repeat(20_000))), Ok((1, 19_998)));
}

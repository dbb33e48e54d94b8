use std::rc::Rc;

struct Node<'src>(&'src str);

synchset::grammar! {
    mod moved(word: Rc<String>, count: Option<&mut usize>);
    pub rule all -> Vec<usize> = one*;
    rule one -> usize = "x" => { word.len() };
}

struct Own;

synchset::grammar! {
    #[parser(ll1)]
    mod own(context: Own);
    pub rule all -> Vec<u8> = one*;
    rule one -> u8 = "x" => { let _ = context; 1 };
}

synchset::grammar! {
    #[parser(ll1)]
    mod borrowed;
    token NAME = r"[a-z]";
    pub rule all -> Vec<Node> = node*;
    rule node -> Node = name:NAME => { Node(name) };
}

synchset::grammar! {
    mod missing;
    include "missing.grammar";
}

synchset::include_grammar!("src/calc.grammar");

fn main() {}

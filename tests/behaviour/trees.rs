//! The lossless syntax tree, `#[tree]`.

use crate::{each_parser, lua};
use synchset::{Kind, Node, Tree};

const PROGRAM: &str = include_str!("../../examples/inputs/sample.lua");

#[test]
fn debug_output_shows_comments_and_errors() {
    insta::assert_debug_snapshot!(lua::descent::Parser::new("-- c\nf(1 + 2 * x ?) do y = end ").tree_chunk());
}

#[test]
fn nodes_have_kind_text_and_parent() {
    fn assert_send_sync<T: Send + Sync + 'static>(value: T) -> T {
        value
    }
    let tree = assert_send_sync(lua::lr1::Parser::new("x = a + b * c -- sum").tree_chunk());
    let ancestors: Vec<(Kind, &str)> = std::iter::successors(tree.node_at(10), |node| node.parent())
        .map(|node| (node.kind(), node.text()))
        .take(3)
        .collect();
    assert_eq!(
        ancestors,
        [
            (Kind::Literal("*"), "*"),
            (Kind::Rule("expression"), "b * c"),
            (Kind::Rule("expression"), "a + b * c")
        ]
    );
    assert_eq!(tree.node_at(16).map(Node::kind), Some(Kind::Skip("COMMENT")));
}

/// Asserts that each navigation method agrees with a search of the whole tree.
fn assert_navigation_is_consistent(tree: &Tree) {
    let nodes: Vec<Node<'_>> = tree.root().descendants().collect();
    let is_token = |node: &&Node<'_>| !matches!(node.kind(), Kind::Rule(_));
    for (index, &node) in nodes.iter().enumerate() {
        let children: Vec<Node<'_>> = node.children().collect();
        for (position, child) in children.iter().enumerate() {
            assert_eq!(child.next_sibling(), children.get(position + 1).copied());
            assert_eq!(child.prev_sibling(), children[..position].last().copied());
        }
        assert_eq!(node.prev_token(), nodes[..index].iter().rfind(is_token).copied());
        assert_eq!(
            node.next_token(),
            nodes[index + node.descendants().count()..].iter().find(is_token).copied()
        );
        let covering = tree.node_covering(node.span()).unwrap();
        assert_eq!(covering.span(), node.span());
        assert!(node.text().is_empty() || covering.ancestors().any(|outer| outer == node));
    }
}

/// Asserts that `tree` covers `text` exactly, and that its parent links and offset lookups are consistent.
fn assert_tree_invariants(tree: &Tree, text: &str) {
    assert_eq!(tree.to_string(), text);
    for node in tree.root().descendants().filter(|node| node.children().len() > 0) {
        assert_eq!(node.children().map(Node::text).collect::<String>(), node.text(), "{text:?}");
        assert!(node.children().all(|child| child.parent() == Some(node)), "{text:?}");
    }
    assert_eq!(tree.root().text(), text);
    assert_navigation_is_consistent(tree);
    for leaf in tree.root().descendants().filter(|node| node.children().len() == 0) {
        assert!(leaf.span().range().all(|offset| tree.node_at(offset) == Some(leaf)), "{text:?}");
    }
}

#[test]
fn descent_and_lr_build_the_same_valid_tree_for_any_input() {
    assert!(lua::descent::parse_chunk(PROGRAM).is_ok());
    let mut rng = fastrand::Rng::with_seed(1);
    let words: Vec<&str> = PROGRAM
        .split_inclusive(|c: char| !c.is_alphanumeric())
        .chain(["\u{feff}", "é", "\0", "[[", "\r"])
        .collect();
    for round in 0..300 {
        let mut mutated = words[..words.len() - 5].to_vec();
        for _ in 0..round % 6 {
            let position = rng.usize(..mutated.len());
            mutated.splice(
                position..position + rng.usize(..2),
                (0..rng.usize(..3)).map(|_| words[rng.usize(..words.len())]),
            );
        }
        let text = mutated[if round % 7 == 6 { rng.usize(..mutated.len()) } else { 0 }..].concat();
        let descent = lua::descent::Parser::new(&text);
        let lr1 = lua::lr1::Parser::new(&text);
        let tree = descent.tree_chunk();
        assert_tree_invariants(&tree, &text);
        assert_eq!(format!("{tree:?}"), format!("{:?}", lr1.tree_chunk()), "{text:?}");
        assert_eq!(
            [&descent.parse_chunk().errors, &lr1.parse_chunk().errors],
            [tree.errors(); 2],
            "{text:?}"
        );
    }
}

each_parser!(consecutive_whitespace_is_one_node, [descent, lr1], {
    #[tree]
    mod g;
    skip SPACE = r"\s+";
    skip COMMENT = r"#[^\n]*";
    token NAME = r"\p{L}+";
    left "+";
    pub rule file = sum?;
    rule sum = sum "+" sum | "(" sum sign ")" | sign NAME;
    rule sign = "!"?;
}, {
    for space in [" ", "  ", "\t", " \u{a0}", "\u{a0} ", " \n            \t", " \u{2003} "] {
        for words in ["", "|", "|a|+|é|", "(|a|)|#\n|+|!|b", "\u{feff}|a"] {
            let text = words.replace('|', space);
            let tree = g::Parser::new(&text).tree_file();
            assert!(tree.errors().is_empty(), "{text:?}");
            assert_tree_invariants(&tree, &text);
            let spaces = tree.root().descendants().filter(|node| node.kind() == Kind::Skip("SPACE"));
            let expected = text.split(|character: char| !character.is_whitespace()).filter(|run| !run.is_empty());
            assert!(spaces.map(Node::text).eq(expected), "{text:?}: {tree:?}");
        }
    }
});

each_parser!(nodes_have_variant_and_fields, [descent, slr, lr1], {
    #[ast]
    #[tree]
    mod g;
    skip SPACE = " ";
    token NAME = r"[a-z]+";
    token NUMBER = r"[0-9]+";
    left "+" "-";
    pub rule file = first:#[greedy] NUMBER? second:NUMBER? ":" rest:expr* %% ";";
    rule expr
        = left:expr op:operator right:expr                    => Binary
        | "[" (key, _):(NAME "=" NAME) r#in:("," expr)* "]" => List
        | "(" inner:expr ")"
        | "!" NAME                                            => Not
        | NAME;
    #[inline]
    rule operator = "+" => Add | "-" => Subtract;
}, {
    fn field_texts<'tree>(node: Node<'tree>, name: &str) -> Vec<&'tree str> {
        node.field(name).map(Node::text).collect()
    }
    let tree = g::Parser::new("1: a - (b); [k = v, !c, d ?]; e +").tree_file();
    let root = tree.root();
    assert_eq!(["first", "second", "none"].map(|name| field_texts(root, name)), [&["1"][..], &[], &[]]);
    assert_eq!(field_texts(root, "rest")[..2], ["a - (b)", ";"]);
    let node = |start, end| tree.node_covering((start..end).into()).unwrap();
    let binary = node(3, 10);
    let list = node(12, 28);
    assert_eq!(["left", "op", "right"].map(|name| field_texts(binary, name)), [["a"], ["-"], ["(b)"]]);
    assert_eq!((field_texts(list, "key"), field_texts(list, "in")), (vec!["k", "=", "v"], vec![",", "!c", ",", "d"]));
    assert_eq!((field_texts(node(7, 10), "inner"), field_texts(node(20, 22), "name")), (vec!["b"], vec![]));
    let variants: Vec<_> = binary.descendants().filter(|node| matches!(node.kind(), Kind::Rule(_))).map(Node::variant).collect();
    assert_eq!(variants, [Some("Binary"), Some("Name"), Some("Subtract"), None, Some("Name")]);
    assert_eq!([root, list, list, node(3, 4)].map(Node::variant), [None, Some("List"), Some("List"), None]);
    assert_navigation_is_consistent(&tree);
    assert_eq!((tree.node_covering((4..99).into()), node(4, 6), node(8, 8).text()), (None, binary, "b"));
});

each_parser!(variants_and_fields_do_not_require_ast, [ll1, lalr], {
    #[tree]
    mod g;
    token NAME = r"[a-z]+";
    pub rule entry = key:NAME "=" value:value => Entry;
    rule value = "[" NAME "]" => List | () => Empty | NAME;
}, {
    let variants = |text| {
        let tree = g::Parser::new(text).tree_entry();
        (tree.root().variant(), tree.root().field("value").next().unwrap().variant())
    };
    assert_eq!(["a=[b", "a=", "a=b"].map(variants), [Some("List"), Some("Empty"), None].map(|name| (Some("Entry"), name)));
});

each_parser!(fields_follow_ordered_choice, [glr], {
    #[tree]
    #[ordered]
    mod g;
    skip SPACE = " ";
    token NAME = r"[a-z]+";
    soft NAME;
    pub rule line
        = "eager" first:NAME* second:NAME*        => Eager
        | "lazy" first:#[lazy] NAME+ second:NAME* => Lazy
        | first:(. - "!")+ second:"!"             => Any
        | first:NAME "!"                          => Never;
}, {
    let summarize_fields = |text| {
        let tree = g::Parser::new(text).tree_line();
        (tree.root().variant().unwrap(), ["first", "second"].map(|name| tree.root().field(name).len()))
    };
    let texts = ["eager a lazy", "lazy a eager c", "a !", "lazy a !"];
    assert_eq!(texts.map(summarize_fields), [("Eager", [2, 0]), ("Lazy", [1, 2]), ("Any", [1, 1]), ("Any", [2, 1])]);
});

#[test]
fn descent_and_lr_trees_match_when_the_stack_grows_and_shrinks() {
    let text = format!("x = {}1\ny = f({{1, 2}})\n", "a .. ".repeat(300)).repeat(3);
    let descent = lua::descent::Parser::new(&text);
    let lr1 = lua::lr1::Parser::new(&text);
    assert!(lr1.tree_chunk().errors().is_empty());
    assert_eq!(format!("{:?}", descent.tree_chunk()), format!("{:?}", lr1.tree_chunk()));
}

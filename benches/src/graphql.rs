//! Compares GraphQL with soft keywords against the same grammar with reserved keywords.

use crate::comparison::{Comparison, Run};
use crate::{inputs, parser_entry};
use synchset::Kind;

synchset::grammar! {
    #[ordered]
    #[tree]
    mod soft;
    include "../grammars/graphql.grammar";
    soft NAME;
}

synchset::grammar! {
    #[ordered]
    #[tree]
    mod reserved;
    include "../grammars/graphql.grammar";
}

/// Returns `text` with `_` in place of the first letter of each name that is a keyword.
fn replace_soft_keywords(text: &str) -> String {
    let is_keyword = |name: &str| reserved::parse_document(&format!("{{{name}}}")).is_err();
    let (tree, mut replaced) = (soft::Parser::new(text).tree_document(), text.to_owned());
    for name in tree.root().descendants().filter(|node| node.kind() == Kind::Token("NAME")) {
        if is_keyword(name.text()) {
            replaced.replace_range(name.span().start..=name.span().start, "_");
        }
    }
    replaced
}

/// Returns the comparison. The grammar with reserved keywords gets the same texts, with the names that it would
/// reject replaced.
pub fn build_comparison(name: &str, builds_trees: bool) -> Comparison {
    let texts = inputs::read_files(&inputs::get_path("GRAPHQL_CORPUS"), "graphql");
    let replaced: Vec<String> = texts.iter().map(|text| replace_soft_keywords(text)).collect();
    assert!(!texts.is_empty(), "GRAPHQL_CORPUS has no .graphql file");
    for (text, replaced) in texts.iter().zip(&replaced) {
        let trees =
            [soft::Parser::new(text).tree_document(), reserved::Parser::new(replaced).tree_document()];
        for tree in trees {
            let definitions = tree.root().children().filter(|node| matches!(node.kind(), Kind::Rule(_)));
            assert!(tree.errors().is_empty(), "{}", tree.errors());
            assert_eq!(Some(definitions.count()), peers::graphql::parse(text));
        }
    }
    let mut parsers = if builds_trees {
        vec![
            parser_entry!("synchset, reserved words", |text: &str| reserved::Parser::new(text)
                .tree_document()),
            parser_entry!("synchset, `soft NAME;`", |text: &str| soft::Parser::new(text).tree_document()),
            parser_entry!("pest", peers::graphql::parse),
        ]
    } else {
        vec![
            parser_entry!("synchset, reserved words", reserved::parse_document),
            parser_entry!("synchset, `soft NAME;`", soft::parse_document),
        ]
    };
    let (label, mut run) = parsers.remove(0);
    parsers.insert(0, (label, Box::new(move |_: &[String]| run(&replaced)) as Run));
    Comparison { name: name.into(), texts, parsers }
}

//! The examples' parsers agree with each other on any text, and their errors render.
#![no_main]

macro_rules! examples {
    ($($name:ident: $path:literal)*) => { $(#[allow(dead_code)] #[path = $path] mod $name;)* };
}

examples! {
    calc: "../../examples/calc/syntax.rs"
    json: "../../examples/json/syntax.rs"
    lua: "../../examples/lua/syntax.rs"
    outline: "../../examples/outline/syntax.rs"
    query: "../../examples/query/syntax.rs"
    typed: "../../examples/typed/syntax.rs"
    sums: "../../examples/logos/syntax.rs"
    template: "../../examples/template/syntax.rs"
    tiny: "../../examples/tiny/syntax.rs"
    toml: "../../examples/toml/syntax.rs"
    value: "../../examples/json/value.rs"
}

use synchset::{ErrorKind, Errors};

const DEFAULT_MAX_DEPTH: usize = 256;

/// Returns the errors of a recursive-descent parser and of an LR parser, for each of several grammars.
fn collect_error_pairs(text: &str, max_depth: usize) -> [[Errors; 2]; 4] {
    let lua_descent = lua::descent::Parser::new(text).max_depth(max_depth);
    let lua_lr1 = lua::lr1::Parser::new(text).max_depth(max_depth);
    [
        [lua_descent.tree_chunk().errors().clone(), lua_lr1.tree_chunk().errors().clone()],
        [lua_descent.parse_chunk().errors, lua_lr1.parse_chunk().errors],
        [
            json::ll1::Parser::new(text).max_depth(max_depth).parse_value().errors,
            json::slr::Parser::new(text).max_depth(max_depth).parse_value().errors,
        ],
        [
            tiny::ll1::Parser::new(text).max_depth(max_depth).parse_program().errors,
            tiny::slr::Parser::new(text).max_depth(max_depth).parse_program().errors,
        ],
    ]
}

/// Asserts that two parsers report the same first syntax error. The actions that run after it may differ.
fn compare_first_errors(pair: &[Errors; 2]) {
    let [left, right] = pair.each_ref().map(|errors| {
        let first = errors.iter().find(|error| error.kind() != ErrorKind::Action);
        first.map(|error| (error.kind(), error.span(), Vec::from_iter(error.expected())))
    });
    assert_eq!(left, right);
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let trees = [lua::descent::Parser::new(text).tree_chunk(), lua::lr1::Parser::new(text).tree_chunk()];
    for tree in &trees {
        let leaves = tree.root().descendants().filter(|node| node.children().len() == 0);
        assert_eq!(leaves.map(|leaf| leaf.text()).collect::<String>(), text);
        assert!(
            (0..text.len())
                .all(|offset| tree.node_at(offset).is_some_and(|leaf| leaf.span().range().contains(&offset)))
        );
    }
    if trees.iter().all(|tree| tree.errors().is_empty()) {
        assert_eq!(format!("{:?}", trees[0]), format!("{:?}", trees[1]));
    }
    let pairs = collect_error_pairs(text, DEFAULT_MAX_DEPTH);
    let too_deep_error = pairs.iter().flatten().flatten().find(|error| error.kind() == ErrorKind::TooDeep);
    if let Some(error) = too_deep_error {
        // A level takes at least one byte, though a parser may count it twice.
        assert!(text.len() >= DEFAULT_MAX_DEPTH / 2, "{error}");
        // Parsers count a level at different tokens, so they must agree only without the limit.
        collect_error_pairs(text, usize::MAX).iter().for_each(compare_first_errors);
    } else {
        pairs.iter().for_each(compare_first_errors);
    }
    let others = [
        calc::calc::Parser::new(text).parse_line(&mut calc::Variables::new()).errors,
        query::query::Parser::new(text).parse_query().errors,
        template::template::Parser::new(text).parse_text(&[("a", "b")].into()).errors,
        outline::outline::Parser::new(text).parse_file().errors,
        typed::typed::Parser::new(text).parse_program().errors,
        sums::total(text).err().unwrap_or_default(),
        toml::toml::Parser::new(text).parse_document().errors,
    ];
    for errors in pairs.iter().flatten().chain(&others) {
        assert_eq!(errors.render(text, "fuzz").is_empty(), errors.is_empty());
        assert!(
            errors
                .iter()
                .flat_map(|error| error.suggestions())
                .all(|repair| text.get(repair.span.range()).is_some())
        );
    }
});

//! Heap allocations of generated parsers. A separate binary, because counting replaces the global allocator.

macro_rules! allocates_nothing {
    ($($parser:ident)*) => {$(
        mod $parser {
            synchset::grammar! {
                #[parser($parser)]
                mod plain;
                skip SPACE = " ";
                token NAME = r"[a-z]+";
                pub rule value = NAME | "[" value* % "," "]" | "{" (NAME ":" value)* % "," "}";
            }

            synchset::grammar! {
                #[parser($parser)]
                #[contextual]
                mod contextual;
                skip SPACE = " ";
                token KEY = r"[a-z0-9]+";
                token NUMBER = r"[0-9]+";
                lines NEWLINE;
                pub rule file = (KEY "=" (NUMBER | "on") NEWLINE)*;
            }

            #[test]
            fn a_valid_parse_without_actions_allocates_nothing() {
                let value = format!("[{}[[x]]]", "{a: [b, c]}, ".repeat(1000));
                let file = "1 = 1\non = on\n".repeat(1000);
                let allocations = allocation_counter::measure(|| assert!(plain::parse_value(&value).is_ok()));
                assert_eq!(allocations.count_total, 0);
                let allocations = allocation_counter::measure(|| assert!(contextual::parse_file(&file).is_ok()));
                assert_eq!(allocations.count_total, 0);
            }
        }
    )*};
}

allocates_nothing!(ll1 descent slr lalr lr1);

macro_rules! operators_allocate_nothing {
    ($($name:ident: $parser:ident)*) => {$(
        #[test]
        fn $name() {
            synchset::grammar! {
                #[parser($parser)]
                mod g;
                skip SPACE = " ";
                token NAME = r"[a-z]+";
                left "or";
                left "and";
                nonassoc "<";
                left "+";
                left "*";
                right NEGATE;
                pub rule expr = expr ("or" | "and" | "<" | "+" | "*") expr | #[prec(NEGATE)] "-" expr | NAME;
            }
            let text = "a or b and c < d + e * -f or ".repeat(1000) + "g";
            let allocations = allocation_counter::measure(|| assert!(g::parse_expr(&text).is_ok()));
            assert_eq!(allocations.count_total, 0);
        }
    )*};
}

operators_allocate_nothing!(operators_allocate_nothing_in_descent: descent operators_allocate_nothing_in_slr: slr);

macro_rules! trees_stop_at_max_depth {
    ($($name:ident: $parser:ident),*) => {$(
        #[test]
        fn $name() {
            synchset::grammar! {
                #[parser($parser)]
                #[tree]
                mod g;
                pub rule value = "x" | "[" value* % "," "]";
            }
            for prefix in ["", "[xx,"] {
                let text = prefix.to_owned() + &"[".repeat(2_000_000);
                let allocations = allocation_counter::measure(|| {
                    let tree = g::Parser::new(&text).tree_value();
                    assert_eq!(tree.errors().last().unwrap().kind(), synchset::ErrorKind::TooDeep);
                    assert_eq!(tree.root().text(), text);
                });
                // Most of this is capacity that is reserved and never written.
                assert!(allocations.bytes_max < 12 * text.len() as u64, "{allocations:?}");
            }
        }
    )*};
}

trees_stop_at_max_depth!(tree_stops_at_max_depth_in_ll1: ll1, tree_stops_at_max_depth_in_slr: slr);

// The assertions of the generated test programs.

struct Shown(String);

impl std::fmt::Debug for Shown {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

type Log = Vec<(usize, synchset::Span)>;
type Run = fn(&str, &mut Log) -> (synchset::Parsed<Shown>, synchset::Tree);

/// Asserts that all `parsers` produce the same values, action logs and trees. `cases` pairs each input with
/// its expected summary.
#[allow(dead_code)]
fn check_parsers(grammar: &str, parsers: &[(&str, Run)], cases: &[(&str, &str)]) {
    for &(input, expected) in cases {
        let mut results = Vec::new();
        for (name, run) in parsers {
            let mut log = Log::new();
            let context = format!("{name} on {input:?}\n{grammar}");
            let (parsed, tree) = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| run(input, &mut log))).expect(&context);
            assert_eq!(summarize_tree(&tree, input), expected, "{context}");
            let actions = || log.iter().map(|(rule, span)| summarize_node(*rule, span.range())).collect();
            assert_eq!(parsed.errors.first().map_or_else(actions, summarize_error), expected, "{context}");
            assert_eq!(parsed.errors, *tree.errors(), "{context}");
            results.extend(parsed.errors.is_empty().then(|| format!("{:?} {log:?} {tree:?}", parsed.value.unwrap())));
            assert_eq!(results.first(), results.last(), "{context}");
        }
    }
}

/// Checks a parser with `#[recovery(panic)]`. Each case has an input, its summary under repair mode, and the
/// errors of `synchset parse --panic`.
#[allow(dead_code)]
fn check_panic_mode(grammar: &str, run: Run, cases: &[(&str, &str, &[&str])]) {
    for &(input, first_error, all_errors) in cases {
        let context = format!("{input:?}\n{grammar}");
        let (parsed, tree) = std::panic::catch_unwind(|| run(input, &mut Log::new())).expect(&context);
        assert_eq!(summarize_tree(&tree, input), first_error, "{context}");
        assert_eq!(parsed.errors.iter().map(summarize_error).collect::<Vec<_>>(), all_errors, "{context}");
        assert_eq!(parsed.errors, *tree.errors(), "{context}");
        for node in tree.root().descendants().filter(|node| node.children().next().is_some()) {
            assert_eq!(node.children().map(|child| child.text()).collect::<String>(), node.text(), "{context}");
        }
    }
}

//! A grammar, a form feed and a document. Whatever its tokens, the tree is lossless, and every call agrees.
#![no_main]

use grammar_cli::checks::CheckResult;
use grammar_cli::formats::{Format, LoadedGrammar};
use grammar_core::diagnostics::SourceFile;
use grammar_core::select::Analysis;

libfuzzer_sys::fuzz_target!(|input: &str| {
    let Some((grammar, text)) = input.split_once('\x0c') else { return };
    let loaded =
        LoadedGrammar::load(SourceFile::new("fuzz", grammar), Format::Native, None, &|_| Ok(String::new()));
    let has_rust_lexer = loaded.source.file.as_ref().is_some_and(|file| file.header.external_lexer.is_some());
    let Some(analysis) = loaded.grammar.as_ref().filter(|_| !has_rust_lexer).map(Analysis::new) else {
        return;
    };
    let Ok(interpreter) = CheckResult::new(&loaded, &analysis).build_interpreter(&analysis) else { return };
    let tree = interpreter.input(text).build_tree();
    let leaves = tree.root().descendants().filter(|node| node.children().len() == 0);
    assert_eq!(leaves.map(|leaf| leaf.text()).collect::<String>(), text);
    assert_eq!(interpreter.input(text).collect_errors(), *tree.errors());
    assert_eq!(tree.errors().render(text, "fuzz").is_empty(), tree.errors().is_empty());
    assert!(
        tree.errors()
            .iter()
            .flat_map(|error| error.suggestions())
            .all(|repair| text.get(repair.span.range()).is_some())
    );
    drop(interpreter.complete_text(text));
});

//! Any text, in each grammar format, gives either code or diagnostics that render, and valid semantic tokens.
#![no_main]

use grammar_cli::checks::CheckResult;
use grammar_cli::formats::antlr::{ExtraAttributes, Style};
use grammar_cli::formats::{Format, LoadedGrammar, SymbolSplitting};
use grammar_core::diagnostics::SourceFile;
use grammar_core::select::Analysis;

libfuzzer_sys::fuzz_target!(|input: &str| {
    // What follows a form feed is the file that any `include` names.
    let (text, included) = input.split_once('\x0c').unwrap_or((input, ""));
    let symbols = [None, None, Some(SymbolSplitting::Words), Some(SymbolSplitting::Letters)][text.len() % 4];
    for format in [Format::Native, Format::Bnf, Format::Yacc, Format::Antlr] {
        let mut loaded =
            LoadedGrammar::load(SourceFile::new("fuzz", text), format, symbols, &|_| Ok(included.into()));
        if format == Format::Native {
            loaded.source.expand();
        } else if let Some(grammar) = &loaded.grammar {
            let diagnostics =
                CheckResult::new(&loaded, &Analysis::new(&loaded.with_lexer(grammar))).diagnostics;
            loaded.source.diagnostics = diagnostics;
        }
        for style in [Style::Imported, Style::Typed].into_iter().filter(|_| loaded.grammar.is_some()) {
            if let Some(translation) = loaded.antlr.as_ref().and_then(|antlr| antlr.to_translation(style)) {
                let imported = translation.format(&ExtraAttributes::permissive());
                assert!(LoadedGrammar::new("", &imported, Format::Native).grammar.is_some(), "{imported}");
            }
        }
        assert!(loaded.grammar.is_some() || !loaded.source.diagnostics.is_empty());
        assert!(
            loaded
                .source
                .diagnostics
                .iter()
                .all(|diagnostic| !loaded.render_diagnostic(diagnostic).is_empty())
        );
        let text = &loaded.file().text;
        assert!(format.semantic_tokens(text).iter().all(|token| text.get(token.span.clone()).is_some()));
    }
});

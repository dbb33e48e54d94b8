//! Merges a grammar with its lexer grammar and its imports, and checks that its names are defined.

use super::ast::{
    AntlrResult, ElementKind, Grammar, GrammarKind, Message, ModeChange, Name, Origin, RuleKind,
    is_token_name,
};
use super::eof::lower_eof_type;
use super::parser::{self, DEFAULT_MODE};
use grammar_core::diagnostics::{SourceFile, find_similar_name, limits};
use grammar_core::syntax::FileLoader;
use std::collections::BTreeSet;

/// Loads the grammars in the directory of the root file, `files[0]`.
struct Importer<'a> {
    files: &'a mut Vec<SourceFile>,
    loader: FileLoader<'a>,
}

/// Returns the complete grammar of `files[0]`, and appends to `files` the others that it needs.
pub fn load_merged_grammar(files: &mut Vec<SourceFile>, loader: FileLoader<'_>) -> AntlrResult<Grammar> {
    let mut importer = Importer { files, loader };
    let mut grammar = importer.parse_with_imports(0, 0)?;
    if grammar.kind == GrammarKind::Parser {
        importer.merge_lexer_grammar(&mut grammar)?;
    }
    if grammar.parser_rules().next().is_none() {
        let error = Message::new(grammar.name.origin, format!("`{}` has no parser rule", grammar.name.text));
        return Err(
            error.with_help("give the file of the parser grammar; its lexer grammar is then read too")
        );
    }
    resolve_names(&mut grammar)?;
    apply_case_insensitivity(&mut grammar);
    lower_eof_type(&mut grammar);
    Ok(grammar)
}

impl Importer<'_> {
    /// Reads the file of the grammar `name`, and returns its index. Returns `None` if it was read before.
    fn open_file(&mut self, name: &Name, description: &str) -> AntlrResult<Option<usize>> {
        let stem = name.text.rsplit(['/', '\\']).next().unwrap_or_default();
        let path = self.files[0].path.with_file_name(format!("{stem}.g4"));
        if self.files.iter().any(|file| file.path == path) {
            return Ok(None);
        }
        let text = (self.loader)(&path).map_err(|cause| {
            Message::new(name.origin, format!("cannot read the {description} {}: {cause}", path.display()))
        })?;
        self.files.push(SourceFile::new(path, &text));
        Ok(Some(self.files.len() - 1))
    }

    /// Parses `files[file]`, and merges its imports into it. `depth` counts the imports that lead to it.
    fn parse_with_imports(&mut self, file: usize, depth: usize) -> AntlrResult<Grammar> {
        let mut grammar = parser::parse_file(&self.files[file].text, file)?;
        grammar.has_imported_numbers =
            grammar.kind != GrammarKind::Parser && grammar.token_vocabulary.is_some();
        let mut defined = BTreeSet::new();
        if let Some(rule) = grammar.rules.iter().find(|rule| !defined.insert(&rule.name.text)) {
            return Err(Message::new(rule.name.origin, format!("`{}` is defined twice", rule.name.text)));
        }
        for name in std::mem::take(&mut grammar.imports) {
            if depth == limits::MAX_INCLUDE_DEPTH {
                return Err(Message::new(name.origin, format!("imports nest more than {depth} deep")));
            }
            if let Some(imported) = self.open_file(&name, "imported grammar")? {
                merge_grammar(&mut grammar, self.parse_with_imports(imported, depth + 1)?);
            }
        }
        Ok(grammar)
    }

    /// Merges the lexer rules of the grammar that `tokenVocab` names into the parser grammar `grammar`.
    fn merge_lexer_grammar(&mut self, grammar: &mut Grammar) -> AntlrResult<()> {
        let name = grammar.token_vocabulary.clone().ok_or_else(|| {
            Message::new(grammar.name.origin, "this parser grammar does not name its lexer grammar")
                .with_help("write `options { tokenVocab = NameOfTheLexer; }`")
        })?;
        let file = self.open_file(&name, "lexer grammar").or_else(|error| {
            // ANTLR names the lexer of the combined grammar `G` `GLexer`.
            let combined = Name { text: name.text.trim_end_matches("Lexer").into(), origin: name.origin };
            match self.open_file(&combined, "lexer grammar") {
                Ok(Some(file)) => Ok(Some(file)),
                _ => Err(error),
            }
        })?;
        let lexer = file.map(|file| self.parse_with_imports(file, 0)).transpose()?;
        let Some(mut lexer) = lexer.filter(|lexer| lexer.kind != GrammarKind::Parser) else {
            return Err(Message::new(name.origin, format!("`{}` is not a lexer grammar", name.text)));
        };
        lexer.rules.retain(|rule| rule.kind != RuleKind::Parser);
        grammar.ignores_case = lexer.ignores_case;
        // The literals of a combined grammar need no lexer rules.
        if lexer.kind == GrammarKind::Combined {
            grammar.kind = GrammarKind::Combined;
        }
        merge_grammar(grammar, lexer);
        Ok(())
    }
}

/// Appends to `grammar` the rules of `imported` that it does not override, with their comments and warnings.
fn merge_grammar(grammar: &mut Grammar, mut imported: Grammar) {
    let defined: BTreeSet<String> = grammar.rules.iter().map(|rule| rule.name.text.clone()).collect();
    let (overridden, mut rules): (Vec<_>, Vec<_>) =
        imported.rules.into_iter().partition(|rule| defined.contains(&rule.name.text));
    let contains =
        |outer: Origin, inner: Origin| outer <= inner && inner.file == outer.file && inner.end <= outer.end;
    imported.warnings.retain(|warning| !overridden.iter().any(|rule| contains(rule.origin, warning.origin)));
    if let Some(first) = rules.first_mut() {
        // Both files often start with the same licence.
        imported.header_comments.retain(|line| line.is_empty() || !grammar.header_comments.contains(line));
        first.comments.leading.splice(..0, [String::new()].into_iter().chain(imported.header_comments));
    }
    for mut rule in rules {
        rule.mode = grammar.intern_mode(&imported.modes[rule.mode]);
        grammar.rules.push(rule);
    }
    grammar.declared_tokens.extend(imported.declared_tokens);
    grammar.has_imported_numbers |= imported.has_imported_numbers;
    grammar.footer_comments.extend(imported.footer_comments);
    grammar.warnings.extend(imported.warnings);
}

fn error_undefined<'a>(
    noun: &str,
    name: &str,
    origin: Origin,
    candidates: impl Iterator<Item = &'a String>,
) -> Message {
    let help = find_similar_name(name, candidates.map(String::as_str))
        .map(|similar| format!("did you mean `{similar}`?"));
    Message { origin, text: format!("there is no {noun} `{name}`"), help }
}

/// Checks the references to rules and modes, and replaces mode numbers by names.
///
/// As in ANTLR, a parser rule may use a token that has no lexer rule.
fn resolve_names(grammar: &mut Grammar) -> AntlrResult<()> {
    let defined: BTreeSet<String> = grammar.rules.iter().map(|rule| rule.name.text.clone()).collect();
    for rule in &mut grammar.rules {
        let is_lexer_rule = rule.kind != RuleKind::Parser;
        for element in rule.descendants() {
            let Some(name) = element.as_name() else { continue };
            let is_valid = if is_lexer_rule {
                is_token_name(name) && defined.contains(name)
            } else {
                is_token_name(name) || defined.contains(name)
            };
            if !is_valid {
                let noun = if is_lexer_rule { "lexer rule" } else { "rule" };
                let candidates = defined.iter().filter(|name| is_token_name(name) == is_lexer_rule);
                return Err(error_undefined(noun, name, element.origin, candidates));
            }
        }
        for change in &mut rule.commands.mode_changes {
            let (ModeChange::Push(mode) | ModeChange::Switch(mode)) = change else { continue };
            if let Some(name) = mode.text.parse().ok().and_then(|index: usize| grammar.modes.get(index)) {
                mode.text.clone_from(name);
            }
            if mode.text != DEFAULT_MODE && !grammar.modes.contains(&mode.text) {
                return Err(error_undefined("mode", &mode.text, mode.origin, grammar.modes.iter()));
            }
        }
    }
    Ok(())
}

/// Applies the option `caseInsensitive` to the literals and sets of the lexer rules.
fn apply_case_insensitivity(grammar: &mut Grammar) {
    let default = grammar.ignores_case;
    for rule in grammar.lexer_rules_mut().filter(|rule| rule.ignores_case.unwrap_or(default)) {
        rule.visit_mut(&mut |element| match &mut element.kind {
            ElementKind::Literal { ignores_case, .. } => *ignores_case = true,
            ElementKind::Set(set) => set.add_other_cases(),
            _ => {}
        });
    }
}

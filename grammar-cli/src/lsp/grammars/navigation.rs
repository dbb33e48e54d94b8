//! Go to definition, references, rename, document symbols and hover, computed from semantic tokens.

use super::file::FileRef;
use super::project::FileLoader;
use crate::formats::{Format, LoadedGrammar, SemanticKind, SemanticToken};
use crate::lsp::service::{RequestResult, ResponseError, build_workspace_edit};
use crate::naming::SymbolNames;
use gen_lsp_types::{self as lsp, SymbolKind};
use grammar_core::analysis::GrammarSets;
use lsp_server::ErrorCode;
use serde_json::{Value, json};

/// A definition or a use of a name: a semantic token, and the file that contains it.
#[derive(Clone, Copy)]
pub struct Occurrence<'a> {
    pub file: &'a FileRef,
    pub token: &'a SemanticToken,
}

impl<'a> Occurrence<'a> {
    fn to_location(self) -> lsp::Location {
        self.file.document.to_location(self.token.span.clone())
    }

    /// Returns true for a definition, other than a name on a precedence line.
    fn is_item_definition(self) -> bool {
        self.token.item_span.is_some() && self.token.kind != SemanticKind::Precedence
    }

    /// Returns true if the token is a name, not a literal or a path.
    pub fn is_renamable(self) -> bool {
        !matches!(self.token.kind, SemanticKind::Literal | SemanticKind::Include)
    }

    /// Returns the occurrences of the same symbol in `files`. A rule's parameter is local to its file.
    fn find_occurrences(self, files: &'a [FileRef]) -> impl Iterator<Item = Self> {
        let is_local = matches!(self.token.kind, SemanticKind::Parameter(_));
        files.iter().filter(move |file| !is_local || file.path == self.file.path).flat_map(move |file| {
            file.tokens
                .iter()
                .filter(move |token| token.is_same_symbol(self.token))
                .map(move |token| Self { file, token })
        })
    }

    /// Returns the definitions of the symbol. A precedence line counts only if there is no other definition.
    fn find_definitions(self, project: &'a [FileRef]) -> Vec<Self> {
        let mut definitions: Vec<Self> = self
            .find_occurrences(project)
            .filter(|occurrence| occurrence.token.item_span.is_some())
            .collect();
        if definitions.iter().any(|definition| definition.is_item_definition()) {
            definitions.retain(|definition| definition.is_item_definition());
        }
        definitions
    }

    /// Returns the targets of go to definition: the definitions of the symbol, or the start of the included file.
    pub fn find_definition_locations(self, project: &'a [FileRef]) -> Vec<lsp::Location> {
        let included_path = self.file.resolve_include(self.token);
        let included = project.iter().filter(|file| included_path.as_ref() == Some(&file.path));
        let definitions = self.find_definitions(project).into_iter().map(Self::to_location);
        included.map(|file| file.document.to_location(0..0)).chain(definitions).collect()
    }

    /// Returns the files that can use the symbol: `project`, and every other project that includes its definition.
    pub fn find_scope(self, loader: &FileLoader<'_>, project: &'a [FileRef]) -> Vec<FileRef> {
        let mut scope = project.to_vec();
        for definition in
            self.find_definitions(project).into_iter().filter(|definition| definition.file.is_includable())
        {
            for file in loader.find_including_projects(&definition.file.path).flatten() {
                // The macros of one Rust file have the same path and different texts.
                if !scope
                    .iter()
                    .any(|known| known.path == file.path && known.document.text == file.document.text)
                {
                    scope.push(file);
                }
            }
        }
        scope
    }

    /// Returns the uses of the symbol in `scope`, and its definitions if `includes_definitions`.
    pub fn find_references(self, scope: &'a [FileRef], includes_definitions: bool) -> Vec<lsp::Location> {
        self.find_occurrences(scope)
            .filter(|occurrence| includes_definitions || !occurrence.is_item_definition())
            .map(Self::to_location)
            .collect()
    }

    /// Returns the workspace edit that renames the symbol to `new_name` in `scope`, or why that is not possible.
    pub fn rename_symbol(self, scope: &'a [FileRef], new_name: &str) -> RequestResult {
        let renamed = SemanticToken { name: new_name.into(), ..self.token.clone() };
        let is_in_use =
            Occurrence { file: self.file, token: &renamed }.find_occurrences(scope).next().is_some();
        let implies_other_files = |token: &SemanticToken| {
            token.kind == SemanticKind::Keyword
                && matches!(token.name.as_str(), "lexer" | "parser" | "import")
        };
        let message = if !self.is_renamable() {
            "only a name can be renamed".into()
        } else if self.file.format == Format::Antlr && self.file.tokens.iter().any(implies_other_files) {
            "other .g4 files may use this name, and they are not searched".into()
        } else if !is_valid_name(new_name, self.file.format) {
            format!("`{new_name}` is not a valid name")
        } else if is_in_use && new_name != self.token.name {
            format!("`{new_name}` is already in use")
        } else {
            let edits = self
                .find_occurrences(scope)
                .map(|Self { file, token }| (&file.document, token.span.clone(), new_name.into()));
            return Ok(json!(build_workspace_edit(edits)));
        };
        Err(ResponseError::new(ErrorCode::RequestFailed, message))
    }

    /// Returns the token's `DocumentSymbol`, if it defines a rule, a token, a mode or a fragment.
    pub fn to_document_symbol(self) -> Option<Value> {
        let kind = match self.token.kind {
            SemanticKind::Rule => SymbolKind::Function,
            SemanticKind::Token => SymbolKind::Constant,
            SemanticKind::Mode => SymbolKind::Namespace,
            SemanticKind::Fragment => SymbolKind::String,
            _ => return None,
        };
        let item_range = self.file.document.to_range(self.token.item_span.clone()?);
        let name_range = self.file.document.to_range(self.token.span.clone());
        Some(
            json!({"name": self.token.name, "kind": kind, "range": item_range, "selectionRange": name_range}),
        )
    }

    /// Returns the hover text: the source of the symbol's definitions, and for a rule its FIRST and FOLLOW sets.
    pub fn format_hover(
        self,
        loaded: &LoadedGrammar,
        project: &'a [FileRef],
        is_markdown: bool,
    ) -> Option<String> {
        let items: Vec<&str> = (self.find_definitions(project).into_iter())
            .filter_map(|Self { file, token }| file.document.text.get(token.item_span.clone()?))
            .collect();
        let source = items.join("\n");
        if source.is_empty() {
            return None;
        }
        let mut hover = if is_markdown { format!("````\n{source}\n````") } else { source };
        // In BNF, a rule may be called by its name or by its source text, with angle brackets.
        let names = [self.token.name.as_str(), &self.file.document.text[self.token.span.clone()]];
        if self.token.kind.namespace() == Some(SemanticKind::Symbol)
            && let Some(grammar) = &loaded.grammar
            && let Some(rule) =
                grammar.named_rules().find(|rule| names.contains(&&*grammar.bnf.names[rule.0]))
        {
            let sets = GrammarSets::new(&grammar.bnf);
            let symbol_names = SymbolNames::new(grammar, &grammar.bnf);
            let first = symbol_names.format_first_set(&sets, rule.0);
            let follow = symbol_names.format_token_set(&sets.follow[rule.0]);
            for (title, members) in [("FIRST", first.join(" ")), ("FOLLOW", follow.join(" "))] {
                let members = if is_markdown { format!("`` {members} ``") } else { members };
                hover += &format!("\n\n{title}: {members}");
            }
        }
        Some(hover)
    }
}

/// Returns true if `name` is a single identifier in `format`.
fn is_valid_name(name: &str, format: Format) -> bool {
    if format == Format::Bnf {
        let tokens = format.semantic_tokens(&format!("{name} -> x"));
        return tokens.first().is_some_and(|lhs| lhs.span == (0..name.len()));
    }
    let is_name_char = |character: char| {
        character.is_ascii_alphanumeric()
            || character == '_'
            || format == Format::Yacc && ".-".contains(character)
    };
    name.starts_with(|character: char| character.is_ascii_alphabetic() || character == '_')
        && name != "_"
        && name.chars().all(is_name_char)
}

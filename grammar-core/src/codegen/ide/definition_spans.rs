//! Gives the definition of each public item the span of its rule, alternative or binding, for
//! go-to-definition.
//!
//! Only the defining identifier gets the user's span. An editor treats every identifier with that span as a
//! reference, and would rename them all at that one location.

use crate::codegen::fallback::Stub;
use crate::util::ident::to_snake_case;
use proc_macro2::{Delimiter, Group, Span, TokenStream, TokenTree};
use quote::quote;
use std::collections::BTreeMap;

/// The span of each item, by a path such as `ast::Expr::Sum::left`. A method counts as an item of its module.
pub struct DefinitionSpans(BTreeMap<String, Span>);

impl Stub<'_> {
    /// Returns the spans for the entry points, the constants of `kind` and the items of `ast`.
    pub(super) fn collect_definition_spans(&self) -> DefinitionSpans {
        let mut spans = BTreeMap::new();
        for name in self.grammar.rules.iter().filter(|rule| rule.is_start()).map(|rule| &rule.name) {
            let paths =
                ["parse", "tree", "complete", "prefix"].map(|verb| format!("parser::{verb}_{}", name.text));
            spans.extend(paths.map(|path| (path, self.resolve_span(name.span))));
        }
        for (name, span_id, is_token) in self.collect_kinds() {
            let mut constant = if name.contains(char::is_lowercase) {
                to_snake_case(name).to_uppercase()
            } else {
                name.into()
            };
            if !is_token && spans.contains_key(&format!("kind::{constant}")) {
                constant += "_RULE";
            }
            spans.entry(format!("kind::{constant}")).or_insert(self.resolve_span(span_id));
        }
        for node in &self.grammar.ast_types {
            let rule = &self.grammar.rules[node.rule];
            let snake_name = &node.snake_name;
            let ty = format!("ast::{}", node.name);
            let functions = ["visit", "walk"]
                .into_iter()
                .flat_map(|verb| ["", "_mut"].map(|end| format!("ast::{verb}_{snake_name}{end}")));
            spans.extend(functions.map(|path| (path, self.resolve_span(rule.name.span))));
            spans.insert(ty.clone(), self.resolve_span(rule.name.span));
            for variant in &node.variants {
                let path = if node.is_struct { ty.clone() } else { format!("{ty}::{}", variant.name) };
                let Some(alternative) = variant.alternatives.first().map(|&index| &rule.alternatives[index])
                else {
                    spans.extend(
                        rule.attributes.bare_recover.map(|span_id| (path, self.resolve_span(span_id))),
                    );
                    continue;
                };
                // A symbol in the alternative already refers to its own rule, so it cannot define the variant.
                let span_id =
                    alternative.variant.as_ref().map_or(alternative.separator_span, |name| name.span);
                spans.entry(path.clone()).or_insert(self.resolve_span(span_id));
                spans.insert(
                    format!("{path}::span"),
                    Span::call_site().located_at(self.resolve_span(alternative.separator_span)),
                );
                for binding in alternative.elements.iter().filter_map(|element| element.binding.as_ref()) {
                    let span = |own_span: Span| {
                        if self.source_map.is_in_file(binding.span) {
                            self.resolve_span(binding.span)
                        } else {
                            own_span
                        }
                    };
                    spans.extend(
                        binding.names.iter().map(|name| (format!("{path}::{name}"), span(name.span()))),
                    );
                }
            }
        }
        DefinitionSpans(spans)
    }
}

impl DefinitionSpans {
    /// Returns `items`, the contents of `module`, with the spans set. Function bodies are dropped, since an
    /// editor does not need them.
    pub fn apply(&self, items: TokenStream, module: &str) -> TokenStream {
        let mut keyword = String::new();
        let mut path = String::new();
        let mut is_name = false;
        let set_span = |mut tree: TokenTree| {
            match &mut tree {
                TokenTree::Ident(name) if is_name => {
                    (path, is_name) = (join_path(module, &name.to_string()), false);
                    self.0.get(&path).into_iter().for_each(|&span| name.set_span(span));
                }
                TokenTree::Ident(word) if keyword.is_empty() => {
                    let word = word.to_string();
                    is_name = ["const", "enum", "fn", "mod", "struct"].contains(&word.as_str());
                    if is_name || word == "impl" || word == "trait" {
                        keyword = word;
                    }
                }
                TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => {
                    let inside = match std::mem::take(&mut keyword).as_str() {
                        "fn" => quote!(loop {}),
                        "mod" => self.apply(group.stream(), &path),
                        "impl" | "trait" => self.apply(group.stream(), module),
                        "enum" | "struct" => self.apply_to_members(group.stream(), &path),
                        _ => group.stream(),
                    };
                    *group = Group::new(Delimiter::Brace, inside);
                }
                TokenTree::Punct(end) if end.as_char() == ';' => keyword.clear(),
                _ => {}
            }
            tree
        };
        items.into_iter().map(set_span).collect()
    }

    /// Returns the variants or fields `members` of `owner` with the spans set. The name of each is its first
    /// identifier other than `pub`.
    fn apply_to_members(&self, members: TokenStream, owner: &str) -> TokenStream {
        let mut path = String::new();
        let mut is_first = true;
        let set_span = |mut tree: TokenTree| {
            match &mut tree {
                TokenTree::Ident(name) if is_first && name != "pub" => {
                    (path, is_first) = (join_path(owner, &name.to_string()), false);
                    self.0.get(&path).into_iter().for_each(|&span| name.set_span(span));
                }
                TokenTree::Group(fields) if fields.delimiter() == Delimiter::Brace => {
                    *fields = Group::new(Delimiter::Brace, self.apply_to_members(fields.stream(), &path));
                }
                TokenTree::Punct(comma) if comma.as_char() == ',' => is_first = true,
                _ => {}
            }
            tree
        };
        members.into_iter().map(set_span).collect()
    }
}

/// Returns the path of `name` inside `path`, which may be empty.
fn join_path(path: &str, name: &str) -> String {
    if path.is_empty() { name.into() } else { format!("{path}::{name}") }
}

//! The entry points of the macros. They turn diagnostics into code that makes rustc report them.

use super::generated_files::{GRAMMAR_NAMES_VARIABLE, NAME_SEPARATOR};
use super::pipeline::Source;
use super::rust_analyzer;
use crate::codegen::{ExpansionTarget, retain_imports};
use crate::diagnostics::{Diagnostic, Location, SourceMap, SpanId, format_list};
use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{quote, quote_spanned};

/// Expands `grammar!`. `input` is the path of the runtime as one token, followed by the grammar.
pub fn expand(input: TokenStream) -> TokenStream {
    let mut tokens = input.into_iter();
    let runtime: TokenStream = tokens.next().into_iter().collect();
    let body: TokenStream = tokens.collect();
    let mut source = Source::from_tokens(body.clone());
    if rust_analyzer::is_rust_analyzer() {
        let algorithm = rust_analyzer::check_cached(&mut source, body);
        // The editor gets the warnings from `cargo check`.
        let module = source.generate_fallback(algorithm, &runtime, &ExpansionTarget::Editor);
        return module.into_iter().chain(emit_errors(&source)).collect();
    }
    let mut module = source.generate(&runtime, false);
    let mut errors = emit_errors(&source);
    let cfg = source.file.as_ref().map(|file| &file.header.attributes.cfg);
    if let (None, Some(cfg), Some(last_error)) = (&module, cfg, errors.last()) {
        module = source.generate_fallback(None, &runtime, &ExpansionTarget::Compiler(last_error.clone()));
        // The fallback module contains that error, but a `cfg` could remove the module.
        if cfg.is_empty() {
            errors.pop();
        }
    }
    let module = module.or_else(|| retain_imports::retain_imports(body));
    let warnings = source
        .diagnostics
        .iter()
        .filter(|diagnostic| !diagnostic.is_error())
        .map(|diagnostic| emit_warning(diagnostic, &source.source_map));
    // `include_bytes!` makes rustc track the included files.
    let dependencies = source
        .source_map
        .files
        .iter()
        .filter_map(|file| file.path.canonicalize().ok()?.into_os_string().into_string().ok())
        .map(|path| quote!(#cfg const _: &[u8] = ::core::include_bytes!(#path);));
    warnings.chain(errors).chain(module).chain(dependencies).collect()
}

/// Expands `include_grammar!`. `name_literal` is the name under which the build script built the grammar.
pub fn include_built(name_literal: TokenStream) -> TokenStream {
    let literal_text = name_literal.to_string();
    let name = literal_text.trim_start_matches(['r', '#']).trim_matches(['"', '#']);
    let name_list = std::env::var(GRAMMAR_NAMES_VARIABLE).unwrap_or_default();
    let built_names: Vec<&str> = name_list.split_terminator(NAME_SEPARATOR).collect();
    if built_names.contains(&name) {
        return quote!(::core::include!(::core::concat!(::core::env!("OUT_DIR"), "/", #name_literal, ".rs")););
    }
    let help = if built_names.is_empty() {
        "call `grammar_core::build(\"src/NAME.grammar\")` in build.rs, and give \"NAME\" here".into()
    } else {
        let names = format_list(built_names.iter().map(|name| format!("{name:?}")), "or");
        format!("give the file's name without its directory and `.grammar`: {names}")
    };
    let literal_span = name_literal.into_iter().next().map_or(Span::call_site(), |tree| tree.span());
    let mut source_map = SourceMap::default();
    let span = source_map.add(Location::Tokens(literal_span, literal_span));
    let error = Diagnostic::error(span, format!("no grammar was built under the name `{name}`")).help(help);
    emit_compile_error(&format_message(&error, &source_map), span, &source_map)
}

/// Formats `diagnostic` with its notes and helps. A rustc span cannot point into an included file, so the
/// text names each position in one.
fn format_message(diagnostic: &Diagnostic, source_map: &SourceMap) -> String {
    let mut message = match source_map.format_position(diagnostic.span) {
        Some(position) => format!("{position}: {}", diagnostic.message),
        None => diagnostic.message.clone(),
    };
    for (kind, text) in diagnostic.children() {
        message += &format!("\n{kind}: {}", text.replace('\n', "\n      "));
    }
    for (span, label) in &diagnostic.related {
        if let Some(position) = source_map.format_position(*span) {
            message += &format!("\nnote: {position}: {label}");
        }
    }
    message
}

/// Emits a `compile_error!` for each error of `source`. On stable Rust an error has one span, so each
/// related span in the macro's body gets an error of its own.
fn emit_errors(source: &Source) -> Vec<TokenStream> {
    let source_map = &source.source_map;
    let mut errors = Vec::new();
    for error in source.diagnostics.iter().filter(|diagnostic| diagnostic.is_error()) {
        errors.push(emit_compile_error(&format_message(error, source_map), error.span, source_map));
        for (span, label) in &error.related {
            if source_map.format_position(*span).is_none() {
                errors.push(emit_compile_error(&format!("{}: {label}", error.message), *span, source_map));
            }
        }
    }
    errors
}

/// Emits a `compile_error!` that covers `span`. rustc underlines from the span of the macro's path to the
/// span of its arguments.
fn emit_compile_error(message: &str, span: SpanId, source_map: &SourceMap) -> TokenStream {
    let (first, last) = source_map.token_spans(span);
    let mut message = Literal::string(message);
    message.set_span(last);
    let arguments = quote_spanned!(last=> { #message });
    quote_spanned!(first=> ::core::compile_error! #arguments)
}

/// Emits the use of a deprecated item, which is the only warning that a macro can cause on stable Rust.
fn emit_warning(diagnostic: &Diagnostic, source_map: &SourceMap) -> TokenStream {
    let message = format_message(diagnostic, source_map);
    let name = if diagnostic.is_lint { "Suspicious" } else { "Unused" };
    let declared = Ident::new(name, Span::call_site());
    let used = Ident::new(name, source_map.token_spans(diagnostic.span).0);
    quote! {
        const _: () = {
            #[deprecated(note = #message)]
            struct #declared;
            let _ = #used;
        };
    }
}

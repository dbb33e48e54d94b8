//! Caches the checks for rust-analyzer, which expands the macro on each keystroke and never runs the result.

use super::pipeline::Source;
use crate::diagnostics::Diagnostic;
use crate::grammar::Algorithm;
use proc_macro2::{Delimiter, TokenStream, TokenTree};
use std::collections::VecDeque;
use std::sync::{Mutex, PoisonError};

/// The results for the most recently checked grammars, newest first.
static CACHE: Mutex<VecDeque<CacheEntry>> = Mutex::new(VecDeque::new());
const CACHE_CAPACITY: usize = 32;

struct CacheEntry {
    /// The text of the included files, and of the macro's body without its actions, which no check reads.
    key: String,
    algorithm: Option<Algorithm>,
    /// Their span ids stay valid when an action changes, because the parser allocates none inside one.
    diagnostics: Vec<Diagnostic>,
}

/// Returns true if the current executable's name starts with `rust-analyzer`, as that of its proc-macro
/// server does.
pub fn is_rust_analyzer() -> bool {
    let executable = std::env::current_exe().unwrap_or_default();
    executable.file_name().is_some_and(|name| name.to_string_lossy().starts_with("rust-analyzer"))
}

/// Runs `Source::check` on `source`, which was parsed from `body`, unless the cache has its result.
pub fn check_cached(source: &mut Source, body: TokenStream) -> Option<Algorithm> {
    source.lowered.as_ref()?;
    let mut key: String = source.source_map.files.iter().map(|file| format!("{:?}", file.text)).collect();
    key += &format_without_actions(body);
    let lock_cache = || CACHE.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(entry) = lock_cache().iter().find(|entry| entry.key == key) {
        source.diagnostics.clone_from(&entry.diagnostics);
        return entry.algorithm;
    }
    let algorithm = source.check();
    let mut cache = lock_cache();
    cache.push_front(CacheEntry { key, algorithm, diagnostics: source.diagnostics.clone() });
    cache.truncate(CACHE_CAPACITY);
    algorithm
}

/// Formats `tokens` with each action replaced by `{}`. The braces of an action follow punctuation, whereas
/// those of a mode follow its name.
fn format_without_actions(tokens: TokenStream) -> String {
    let mut text = String::new();
    let mut follows_punctuation = false;
    for tree in tokens {
        match &tree {
            TokenTree::Group(group) if follows_punctuation && group.delimiter() == Delimiter::Brace => {
                text += "{}"
            }
            _ => text += &tree.to_string(),
        }
        text.push(' ');
        follows_punctuation = matches!(tree, TokenTree::Punct(_));
    }
    text
}

//! The procedural macro behind `synchset::grammar!`. Depend on `synchset`, not on this crate.

use proc_macro::TokenStream;

/// Takes the path of the runtime as one token, then the grammar.
#[doc(hidden)]
#[proc_macro]
pub fn expand_grammar(input: TokenStream) -> TokenStream {
    grammar_core::expand(input.into()).into()
}

/// Takes the name under which a build script built a grammar.
#[doc(hidden)]
#[proc_macro]
pub fn include_built(input: TokenStream) -> TokenStream {
    grammar_core::include_built(input.into()).into()
}

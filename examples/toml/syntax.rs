//! The grammar of TOML.

synchset::grammar! {
    /// TOML 1.0, after its ABNF. Only the context tells the key `1.5` from the number, or `[[` from two `[`.
    #[contextual]
    #[ast]
    pub mod toml;
    include "toml.grammar";
}

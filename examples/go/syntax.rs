//! The grammar of Go.

synchset::grammar! {
    #[ast]
    #[ordered]
    pub mod go;
    include "go.grammar";
}

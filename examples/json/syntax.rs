//! The JSON grammar, as an LL(1) and an SLR(1) parser.

use super::value::Json;

synchset::grammar! {
    #[parser(ll1)]
    pub mod ll1;
    include "json.grammar";
}

synchset::grammar! {
    #[parser(slr)]
    pub mod slr;
    include "json.grammar";
}

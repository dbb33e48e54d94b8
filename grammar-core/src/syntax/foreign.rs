//! Helps for the syntax of other parser generators in a rule: pest, rust-peg and LALRPOP.

use super::stream::ParseStream;
use proc_macro2::Delimiter;

/// Each foreign operator, and how the grammar language expresses it.
const OPERATOR_HELPS: [(&str, &str); 7] = [
    (
        "!",
        "a rule has no negative lookahead; write `. - x` for any token but `x`, or end a regex in `(?!CLASS)`",
    ),
    (
        "&",
        "a rule has no positive lookahead, since the parser looks ahead by itself; remove it, or end a regex in `(?=CLASS)`",
    ),
    ("$", "the matched text of a part is `#[text] (…)`"),
    ("~", "the parts of a sequence need no operator; remove the `~`"),
    ("/", "alternatives are separated by `|`; under `#[ordered]`, the earlier one is preferred"),
    ("<", "a binding is written `name:part`, and `_:part` drops a value"),
    ("^", "`#[ignore_case]` on the module or on a token makes a literal match in any case"),
];

/// Returns a help if the next tree, which starts no term, is an operator of another tool.
pub fn find_foreign_syntax_help(stream: &ParseStream<'_>) -> Option<&'static str> {
    if stream.nth_at_group(0, Delimiter::Bracket) {
        return Some("a character class is a regex, as in `r\"[a-z]\"`; an option is written `x?`");
    }
    OPERATOR_HELPS.iter().find(|(operator, _)| stream.at(operator)).map(|&(_, help)| help)
}

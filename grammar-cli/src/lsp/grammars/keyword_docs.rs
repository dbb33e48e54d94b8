//! The documentation of the grammar language's keywords, operators and attributes, for hover and completion.

use grammar_core::grammar::Algorithm;

/// Each keyword, operator, attribute or attribute argument, with its documentation.
const DOCUMENTATION: &[(&str, &str)] = &[
    ("mod", "The header: it names the generated module, and any extra arguments of its functions."),
    ("pub", "A `pub rule` is a start rule, which must match the whole input."),
    ("rule", "`rule name -> Type = … | …;` lists alternatives. The type may be omitted."),
    ("token", "A token: a raw string is a regex, and a plain string is literal text."),
    ("skip", "Text that is skipped between tokens."),
    ("fragment", "A named regex, which `(?&NAME)` uses. It is not a token."),
    ("left", "A left-associative precedence level. The lowest precedence comes first."),
    ("right", "A right-associative precedence level. The lowest precedence comes first."),
    ("nonassoc", "A precedence level whose operators cannot be chained."),
    (
        "soft",
        "`soft NAME;` lets each keyword also be a `NAME`. `soft NAME: \"to\";` does so for those listed.",
    ),
    ("except", "After `soft`, the keywords that stay reserved. After `lines`, the brackets that join lines."),
    (
        "mode",
        "Tokens that the lexer matches only after a `#[push]` or `#[switch]` to this mode. On a rule, the mode in which it starts.",
    ),
    ("lines", "`lines NEWLINE INDENT DEDENT;` declares tokens for the ends of lines, and for indentation."),
    ("lexer", "The tokens come from a lexer of your own, and each is a Rust pattern."),
    ("include", "The items of another file, which has no header."),
    ("use", "An import for types and actions."),
    ("nested", "`nested(\"/*\", \"*/\")` is a comment that nests."),
    ("?", "The symbol is optional. Its value is an `Option`."),
    ("*", "Zero or more repetitions. Its value is a `Vec`."),
    ("+", "One or more repetitions. Its value is a `Vec`."),
    ("%", "The separator of a list, whose value is dropped."),
    ("%%", "The separator of a list, which may also follow the last item."),
    ("@", "The symbol's value with its span, as a `Spanned`."),
    ("-", "One token that the left side allows and the right side does not."),
    (".", "Any one token."),
    ("parser", "The kind of parser to generate. The default is `auto`."),
    ("auto", "The simplest kind of parser that handles the grammar without conflicts."),
    ("ll1", "Recursive descent for a grammar that is LL(1) without transformation."),
    ("descent", "Recursive descent that also handles left recursion and precedence."),
    ("slr", "SLR(1) tables."),
    ("lalr", "LALR(1) tables."),
    ("lr1", "Tables for any LR(1) grammar."),
    (
        "glr",
        "Tables that follow each possible parse until the input rejects it. No input may have two trees, except under `#[ordered]`.",
    ),
    ("recovery", "How the parser continues after an error. The default is `repair`."),
    ("repair", "Recovery that searches for the likeliest edit, and suggests it."),
    ("panic", "Panic-mode recovery by synch sets: no repairs or suggestions, and less code."),
    ("tree", "Also generates `tree_…`, which builds the lossless tree."),
    ("ast", "Generates a type for each rule that has none, and visitors."),
    ("owned", "The generated types hold `String`s, and do not borrow the input."),
    ("visit_mut", "Generates `VisitMut` even for more than 500 types."),
    ("any_node", "Generates `AnyNode` even for more than 500 types."),
    ("ignore_spans", "Comparing, hashing and printing the generated types ignores the spans."),
    ("derive", "More traits for generated types."),
    ("serde", "Is copied to the generated type or variant."),
    ("boxed", "With `#[ast]`, fields hold this rule's value in a `Boxed`."),
    ("ignore_case", "This token, or each literal of the module, matches in any case."),
    ("contextual", "Is matched only where the parser accepts it."),
    ("adjacent", "This token is matched only where no skipped text comes before it."),
    ("label", "How messages name this token or rule."),
    ("scan", "A function that returns how many bytes after the match still belong to the token."),
    ("push", "After this token the lexer is in that mode, until a `#[pop]`."),
    ("pop", "After this token the lexer is back in the mode before the last `#[push]`."),
    ("switch", "After this token that mode replaces the current one."),
    (
        "longest",
        "A match suppresses only the lower-priority regex paths that have reached a lazy repetition, as in ANTLR.",
    ),
    ("more", "The match is not a token: its text becomes the start of the next token."),
    ("as", "The match counts as that other token."),
    ("depth", "The maximum recursion depth of this fragment."),
    ("recover", "The rule's value when it fails. With `#[ast]` and no argument, a variant `Error`."),
    ("text", "The value is the matched text. Nothing inside is built."),
    ("scannerless", "There is no lexer: the rules alone decide where each token ends."),
    ("inline", "The rule is inlined at its uses before conflicts are detected."),
    ("prec", "The precedence level of this alternative."),
    ("greedy", "This symbol is parsed whenever the next token can begin it."),
    ("lazy", "Under `#[ordered]`, stopping is preferred to one more item of this `?`, `*` or `+`."),
    (
        "ordered",
        "Of several trees, selects the one with the earlier alternative or the longer repetition. No sentence is lost.",
    ),
    ("operators", "The order also resolves conflicts between operators."),
    ("cfg", "Rust's `cfg`, for the module, a `use`, or the functions of a `pub rule`."),
    ("allow", "Turns off `unused`, `suspicious`, or one of Rust's lints."),
    ("unused", "No warning for what is never used."),
    ("suspicious", "Accepts what is valid but rarely intended, even if an input is lost."),
];

/// Returns the documentation of `word`, which is a keyword, an operator, an attribute or an attribute's argument.
pub fn look_up_documentation(word: &str) -> Option<&'static str> {
    if matches!(word, "expect" | "warn" | "deny" | "forbid") {
        return Some("The level of one of Rust's lints, for the generated items.");
    }
    DOCUMENTATION.iter().find(|&&(key, _)| key == word).map(|&(_, text)| text)
}

/// Returns the keywords that are valid as arguments of `attribute`.
pub fn list_attribute_arguments(attribute: &str) -> Vec<&'static str> {
    match attribute {
        "parser" => Algorithm::ALL.map(Algorithm::name).into_iter().chain(["auto"]).collect(),
        "recovery" => vec!["panic", "repair"],
        "ast" => vec!["any_node", "derive", "ignore_spans", "owned", "visit_mut"],
        "ordered" => vec!["operators"],
        "allow" => vec!["suspicious", "unused"],
        _ => Vec::new(),
    }
}

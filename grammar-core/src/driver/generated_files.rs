//! What `build` and `include_grammar!` agree on about the generated files.

/// The variable in rustc's environment that lists the grammars of the last run of the build script. `OUT_DIR`
/// cannot serve, since Cargo keeps the files of earlier runs.
pub const GRAMMAR_NAMES_VARIABLE: &str = "SYNCHSET_GRAMMARS";

/// The separator of the names in `GRAMMAR_NAMES_VARIABLE`.
pub const NAME_SEPARATOR: &str = "/";

//! The entry point for `build.rs`.

use super::file::render_diagnostic;
use super::generated_files::{GRAMMAR_NAMES_VARIABLE, NAME_SEPARATOR};
use super::pipeline::Source;
use crate::diagnostics::{Diagnostic, SourceFile, SourceMap};
use crate::syntax::load_utf8;
use quote::quote;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::{env, fmt, fs};

/// For each name that this build script has built, the path of the grammar that it is generated from.
static GRAMMAR_PATHS: Mutex<BTreeMap<String, PathBuf>> = Mutex::new(BTreeMap::new());

/// The error of [`build`]. Both `Display` and `Debug` show source excerpts with file, line and column,
/// so `main` can return it.
pub struct BuildError(String);

impl BuildError {
    /// Creates the error "cannot `operation` `path`: `cause`".
    fn new(operation: &str, path: &Path, cause: impl fmt::Display) -> Self {
        Self(format!("cannot {operation} {}: {cause}", path.display()))
    }
}

impl fmt::Display for BuildError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl fmt::Debug for BuildError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the grammar was not built\n\n{}", self.0)
    }
}

impl std::error::Error for BuildError {}

/// Generates `$OUT_DIR/NAME.rs` from the file `NAME.grammar`, for `synchset::include_grammar!`.
///
/// Cargo is told to run the build script again when the file or one that it includes changes, and
/// shows the warnings.
///
/// # Errors
///
/// If the grammar has errors, if a file cannot be read or written or is not UTF-8, if another file was
/// built under the same name, or outside a build script.
pub fn build(path: impl AsRef<Path>) -> Result<(), BuildError> {
    let path = path.as_ref();
    build_as(path, &path.file_stem().unwrap_or_default().to_string_lossy())
}

/// Generates `$OUT_DIR/{name}.rs` from the grammar at `path`, and is otherwise like [`build`].
///
/// # Errors
///
/// As for [`build`], and if `name` is empty or contains a path separator.
pub fn build_as(path: impl AsRef<Path>, name: &str) -> Result<(), BuildError> {
    let path = path.as_ref();
    let load_file = |path: &Path| {
        println!("cargo:rerun-if-changed={}", path.display());
        load_utf8(path)
    };
    let output_directory = env::var_os("OUT_DIR")
        .ok_or_else(|| BuildError::new("build", path, "OUT_DIR is not set; call this from build.rs"))?;
    let text = load_file(path).map_err(|cause| BuildError::new("read", path, cause))?;
    register_name(name, path)?;
    let output_path = Path::new(&output_directory).join(format!("{name}.rs"));
    let mut source = Source::from_file(SourceFile::new(path, &text), &load_file);
    source.check_rust();
    // `include_grammar!` imports the crate under this name.
    let code = source.expand_with_runtime(&quote!(__synchset));
    let (errors, warnings): (Vec<_>, Vec<_>) =
        source.diagnostics.iter().partition(|diagnostic| diagnostic.is_error());
    for warning in warnings {
        print_cargo_warning(warning, &source.source_map);
    }
    let Some(code) = code else {
        let rendered: Vec<String> =
            errors.iter().map(|error| render_diagnostic(error, &source.source_map, false)).collect();
        return Err(BuildError(rendered.join("\n\n")));
    };
    fs::write(&output_path, code).map_err(|cause| BuildError::new("write", &output_path, cause))
}

/// Makes `name` known to `include_grammar!`. Fails if `name` is invalid, or if a grammar other than the one at
/// `grammar_path` has used it.
fn register_name(name: &str, grammar_path: &Path) -> Result<(), BuildError> {
    if name.is_empty() || name.contains(['/', '\\']) || name.contains(char::is_control) {
        let cause = format!("{name:?} is not a valid grammar name; give an identifier such as \"calc\"");
        return Err(BuildError::new("build", grammar_path, cause));
    }
    let mut grammar_paths = GRAMMAR_PATHS.lock().unwrap_or_else(PoisonError::into_inner);
    let first_path = grammar_paths.entry(name.into()).or_insert_with(|| grammar_path.into());
    if first_path.canonicalize().ok() != grammar_path.canonicalize().ok() {
        let cause = format!(
            "{} was built under the name `{name}` too; give one of them another with `build_as`",
            first_path.display()
        );
        return Err(BuildError::new("build", grammar_path, cause));
    }
    // Cargo keeps the last value of a variable.
    let names: Vec<&str> = grammar_paths.keys().map(String::as_str).collect();
    println!("cargo:rustc-env={GRAMMAR_NAMES_VARIABLE}={}", names.join(NAME_SEPARATOR));
    Ok(())
}

/// Prints `warning` as `cargo:warning` lines, one for its message and one for each note and help.
fn print_cargo_warning(warning: &Diagnostic, source_map: &SourceMap) {
    let position = source_map.format_position(warning.span).unwrap_or_default();
    println!("cargo:warning={position}: {}", warning.message);
    for (kind, text) in warning.children() {
        println!("cargo:warning=  {kind}: {}", text.replace('\n', " "));
    }
}

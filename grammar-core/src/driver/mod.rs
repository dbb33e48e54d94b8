//! Runs the stages. This is the only entry point for the macro, the build script and the command.
//!
//! `pipeline` orders the stages. `macro_entry` and `rust_analyzer` adapt it to the macro, `build_script` to
//! `build.rs`, and `file` to grammars in files.

#[cfg(feature = "build")]
pub(crate) mod build_script;
#[cfg(feature = "build")]
pub mod file;
mod generated_files;
pub(crate) mod macro_entry;
mod operator_rules;
pub mod pipeline;
mod rust_analyzer;

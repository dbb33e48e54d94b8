//! A generated Cargo project, whose build the benchmarks time.

use crate::timing::run_command;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

/// The directory of the benchmarks.
pub const BENCHES_DIRECTORY: &str = env!("CARGO_MANIFEST_DIR");
/// The manifest line that depends on this checkout.
pub const SYNCHSET: &str = concat!("synchset = { path = '", env!("CARGO_MANIFEST_DIR"), "/..' }");

/// The directory of a generated project.
pub struct Project(PathBuf);

impl Project {
    /// Writes the manifest and `files` under `target/projects/NAME`, and downloads the dependencies.
    pub fn new(name: &str, dependencies: &str, files: &[(&str, String)]) -> Self {
        let project = Self(Path::new(BENCHES_DIRECTORY).join("target/projects").join(name));
        let manifest = format!(
            "[workspace]\n[package]\nname = 'user'\nedition = '2024'\n[profile.release]\nstrip = true\n[dependencies]\n{dependencies}"
        );
        files.iter().chain([&("Cargo.toml", manifest)]).for_each(|(path, text)| project.write(path, text));
        run_command(&mut project.cargo(&["fetch"]));
        project
    }

    /// Writes `text` to `path` in the project, and creates its directories.
    pub fn write(&self, path: &str, text: &str) {
        let path = self.0.join(path);
        path.parent()
            .map_or(Ok(()), fs::create_dir_all)
            .and_then(|()| fs::write(path, text))
            .expect("the target directory is writable");
    }

    /// Returns the absolute form of `path` in the project.
    pub fn path(&self, path: &str) -> PathBuf {
        self.0.join(path)
    }

    /// Makes `command` run in the project, and build into the project's own target directory.
    pub fn configure_command<'a>(&self, command: &'a mut Command) -> &'a mut Command {
        command
            .current_dir(&self.0)
            .env("CARGO_TARGET_DIR", self.path("target"))
            .env("CARGO_INCREMENTAL", "0")
    }

    /// Returns a Cargo command for the project.
    pub fn cargo(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new("cargo");
        self.configure_command(command.args(arguments));
        command
    }
}

//! Runs rustc on a single source file that depends on `synchset`.
//!
//! The file links against the workspace's own build of `synchset`, so no dependency is compiled twice.

use serde_json::Value;
use std::path::Path;
use std::process::Command;
use std::sync::LazyLock;

/// The `--extern` and `-L` arguments that make `synchset`, serde and their dependencies available.
static DEPENDENCY_ARGUMENTS: LazyLock<Vec<String>> = LazyLock::new(locate_dependencies);

/// Returns a rustc command that compiles `source` and writes its output to `CARGO_TARGET_TMPDIR`.
pub fn create_rustc_command(source: &Path) -> Command {
    let mut command = Command::new(std::env::var_os("RUSTC").unwrap_or("rustc".into()));
    command.arg(source).args(["--edition=2024", "--out-dir", env!("CARGO_TARGET_TMPDIR")]);
    command.args(&*DEPENDENCY_ARGUMENTS);
    command
}

/// Asks Cargo for the paths of the libraries. The arguments select the same features as
/// `cargo test --workspace --all-features`, so under that command nothing is rebuilt.
fn locate_dependencies() -> Vec<String> {
    let output = Command::new(env!("CARGO"))
        .args(["test", "--workspace", "--all-features", "--test=ui", "--no-run", "--message-format=json"])
        .arg("--target-dir")
        .arg(Path::new(env!("CARGO_TARGET_TMPDIR")).parent().unwrap())
        .output()
        .unwrap();
    assert!(output.status.success(), "cargo failed: {}", String::from_utf8_lossy(&output.stderr));

    let mut arguments = Vec::new();
    for message in serde_json::Deserializer::from_slice(&output.stdout).into_iter::<Value>() {
        let message = message.unwrap();
        if message["reason"] != "compiler-artifact" || !message["executable"].is_null() {
            continue;
        }
        for file_name in message["filenames"].as_array().unwrap() {
            let path = Path::new(file_name.as_str().unwrap());
            arguments.push(format!("-Ldependency={}", path.parent().unwrap().display()));
            if let Some(name @ ("synchset" | "serde" | "serde_json")) = message["target"]["name"].as_str() {
                arguments.push(format!("--extern={name}={}", path.display()));
            }
        }
    }
    arguments.sort();
    arguments.dedup();
    arguments
}

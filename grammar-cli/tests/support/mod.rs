//! Runs the `synchset` command inside the test process.

use serde_json::Value;
use std::ffi::OsString;

/// The exit status and the output of one invocation, without ANSI escape sequences.
pub struct CommandOutput {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl CommandOutput {
    /// Parses `stdout` as JSON.
    #[track_caller]
    pub fn json(&self) -> Value {
        match serde_json::from_str(&self.stdout) {
            Ok(value) => value,
            Err(error) => panic!("stdout is not JSON ({error}): {:?}\n{}", self.stdout, self.stderr),
        }
    }
}

/// Runs the command with `arguments`, which exclude the program name. Inputs must be files, because the
/// standard input is that of the test process.
pub fn run_in_process(arguments: impl IntoIterator<Item = impl Into<OsString>>) -> CommandOutput {
    let arguments = std::iter::once("synchset".into()).chain(arguments.into_iter().map(Into::into));
    let mut stdout = Vec::new();
    let mut stderr = Vec::new();
    let status = grammar_cli::run(arguments, &mut stdout, &mut stderr);
    CommandOutput { status: status.into(), stdout: strip_colors(&stdout), stderr: strip_colors(&stderr) }
}

fn strip_colors(bytes: &[u8]) -> String {
    anstream::adapter::strip_str(str::from_utf8(bytes).unwrap()).to_string()
}

//! Tests of the `synchset` executable, run as a child process.

mod antlr;
mod conflict_reports;
mod diagnostics;
mod encodings;
mod generated_parsers;
mod hygiene;
mod limits;
mod lsp_client;
mod lsp_features;
mod lsp_protocol;
mod output_formats;
mod subcommands;
#[path = "../support/mod.rs"]
mod support;
mod tokens;
mod yacc;

use std::io::Write;
use std::process::{Command, Stdio};
use support::CommandOutput;

/// Runs the executable with the space-separated arguments of `command_line`, and `input` as its standard
/// input. The working directory is a temporary one that holds `grammar` under the name of the second
/// argument.
fn run_command(command_line: &str, grammar: impl AsRef<[u8]>, input: impl AsRef<[u8]>) -> CommandOutput {
    let directory = tempfile::tempdir().unwrap();
    let arguments = command_line.split(' ').collect::<Vec<_>>();
    std::fs::write(directory.path().join(arguments[1]), grammar).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_synchset"));
    command.args(arguments).current_dir(&directory).env_remove("CLICOLOR_FORCE");
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    // The write fails if the command exits without reading its input.
    let _ = child.stdin.take().unwrap().write_all(input.as_ref());
    let output = child.wait_with_output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    CommandOutput { status: output.status.code().unwrap(), stdout, stderr }
}

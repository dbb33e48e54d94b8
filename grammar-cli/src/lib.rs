//! The `synchset` command. Run `synchset --help`; this library has no public API.

mod arguments;
mod commands;
mod conflict_counts;
mod llk;
mod lsp;
mod naming;
mod notes;
mod output;
mod trace;
mod transform;

// The tests, the fuzz targets and the benchmarks call these.
#[doc(hidden)]
pub mod checks;
#[doc(hidden)]
pub mod formats;
#[doc(hidden)]
pub mod interpreter;

use arguments::Command;
use clap::Parser;
use output::{CommandError, Output};
use std::ffi::OsString;
use std::io::Write;
use std::process::ExitCode;

/// Runs the command on the process's arguments and streams.
#[doc(hidden)]
pub fn main() -> ExitCode {
    // Where anstream strips colours, it also drops control characters, which are data in these results.
    let prints_data = arguments::Cli::try_parse().is_ok_and(|cli| {
        cli.json
            || matches!(cli.command, Command::Generate { .. } | Command::Rewrite { .. } | Command::Lsp { .. })
    });
    let stdout: Box<dyn Write> =
        if prints_data { Box::new(std::io::stdout().lock()) } else { Box::new(anstream::stdout().lock()) };
    ExitCode::from(run(std::env::args_os(), &mut std::io::BufWriter::new(stdout), &mut anstream::stderr()))
}

/// Runs the command, and returns its exit status. The output has ANSI escapes, which the streams may strip.
#[doc(hidden)]
pub fn run(
    arguments: impl IntoIterator<Item = OsString>,
    stdout: &mut dyn Write,
    stderr: &mut dyn Write,
) -> u8 {
    let cli = match arguments::Cli::try_parse_from(arguments) {
        Ok(cli) => cli,
        Err(error) => {
            let (stream, status): (&mut dyn Write, _) =
                if error.use_stderr() { (stderr, 2) } else { (stdout, 0) };
            let _ = write!(stream, "{}", error.render().ansi());
            return status;
        }
    };
    let mut output = Output::new(stdout, stderr, cli.json);
    let result = commands::run(&cli, &mut output);
    match output.flush().and(result) {
        Ok(()) => 0,
        Err(CommandError::Reported) => 1,
        Err(CommandError::Usage(message)) => {
            output.write_stderr(&format!("{}: {message}", output::format_red("error")));
            2
        }
    }
}

//! Code that the examples share, for reading the input and printing errors.

use std::io::{self, Write};
use std::process::{self, ExitCode};

/// The text of an input, and its name for error messages.
pub struct Input {
    pub name: String,
    pub text: String,
}

impl Input {
    /// Reads the file at `path`, or standard input if there is none or it is `-`.
    pub fn read(path: Option<&str>) -> io::Result<Self> {
        let name = path.filter(|path| *path != "-");
        let text = name.map_or_else(|| io::read_to_string(io::stdin()), std::fs::read_to_string)?;
        Ok(Self { name: name.unwrap_or("<stdin>").into(), text })
    }

    /// Reads like `read`, and exits with status 2 on failure.
    #[allow(dead_code, reason = "an example with several inputs continues with the next")]
    pub fn read_or_exit(path: Option<&str>) -> Self {
        Self::read(path).unwrap_or_else(|error| {
            eprintln!("cannot read {}: {error}", path.unwrap_or("standard input"));
            process::exit(2)
        })
    }

    /// Prints the result or the errors, and returns the exit status.
    pub fn finish(&self, result: Result<String, synchset::Errors>) -> ExitCode {
        match result {
            Ok(output) => {
                // A closed pipe is not an error.
                let _ = writeln!(io::stdout(), "{}", output.trim_end_matches('\n'));
                ExitCode::SUCCESS
            }
            Err(errors) => {
                eprintln!("{}", errors.render(&self.text, &self.name));
                ExitCode::FAILURE
            }
        }
    }
}

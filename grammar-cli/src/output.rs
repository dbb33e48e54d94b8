//! The command's output streams, its error type, and text tables.

use std::io::{self, IsTerminal, Write};
use unicode_width::UnicodeWidthStr;

/// The reason why a subcommand failed.
pub enum CommandError {
    /// The grammar or the input has errors, and they have been printed.
    Reported,
    /// Invalid arguments, or a file that cannot be read or written.
    Usage(String),
}

/// The result of a subcommand.
pub type CommandResult<T = ()> = Result<T, CommandError>;

/// Standard output and standard error of one invocation.
pub struct Output<'a> {
    pub stdout: &'a mut dyn Write,
    stderr: &'a mut dyn Write,
    /// The first failure to write, after which nothing more is written.
    write_result: io::Result<()>,
    /// Whether `--json` was given.
    pub is_json: bool,
}

impl<'a> Output<'a> {
    /// Wraps the two streams.
    pub fn new(stdout: &'a mut dyn Write, stderr: &'a mut dyn Write, is_json: bool) -> Self {
        Self { stdout, stderr, write_result: Ok(()), is_json }
    }

    /// Writes `text`, and a line break unless it ends with one.
    pub fn write_line(&mut self, text: &str) {
        self.write_fragment(format_args!("{}\n", text.strip_suffix('\n').unwrap_or(text)));
    }

    /// Writes part of a line, for results that are too large to hold in memory.
    pub fn write_fragment(&mut self, text: std::fmt::Arguments<'_>) {
        if self.write_result.is_ok() {
            self.write_result = self.stdout.write_fmt(text);
        }
    }

    /// Returns false after a write has failed, as when the reader has closed the pipe.
    pub fn is_open(&self) -> bool {
        self.write_result.is_ok()
    }

    /// Writes `value` on one line.
    pub fn write_json(&mut self, value: &serde_json::Value) {
        self.write_line(&value.to_string());
    }

    /// Writes `value` with `--json`, and `text` otherwise.
    pub fn write_result(&mut self, value: &serde_json::Value, text: &str) -> CommandResult {
        if self.is_json {
            self.write_json(value)
        } else {
            self.write_line(text)
        }
        Ok(())
    }

    /// Writes to standard error.
    pub fn write_stderr(&mut self, text: &str) {
        let _ = self.stdout.flush();
        let _ = writeln!(self.stderr, "{text}");
    }

    /// Flushes standard output, and returns the first write error. A closed pipe is not an error.
    pub fn flush(&mut self) -> CommandResult {
        match std::mem::replace(&mut self.write_result, Ok(())).and_then(|()| self.stdout.flush()) {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                Err(CommandError::Usage(format!("cannot write the result: {error}")))
            }
            _ => Ok(()),
        }
    }
}

/// Formats `items` and joins them with `separator`.
pub fn join_strings(items: impl IntoIterator<Item = impl ToString>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<String>>().join(separator)
}

/// Replaces each run of white space in `text` by one space, and trims it.
pub fn collapse_whitespace(text: &str) -> String {
    join_strings(text.split_whitespace(), " ")
}

/// Replaces each control character in `text`, other than a line feed or a tab, by its `\u{…}` escape.
pub fn escape_control_characters(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        if character.is_control() && !matches!(character, '\n' | '\t') {
            escaped.extend(character.escape_unicode());
        } else {
            escaped.push(character);
        }
    }
    escaped
}

/// Escapes the control characters of `text` if standard output is a terminal. It is for a format that has no
/// escapes, so a file or a pipe gets `text` unchanged.
pub fn escape_for_terminal(text: &str) -> String {
    if io::stdout().is_terminal() { escape_control_characters(text) } else { text.into() }
}

/// Wraps `text` in the ANSI escapes for bold.
pub fn format_bold(text: &str) -> String {
    format!("\x1b[1m{text}\x1b[0m")
}

/// Wraps `text` in the ANSI escapes for bold red.
pub fn format_red(text: &str) -> String {
    format!("\x1b[1;31m{text}\x1b[0m")
}

/// A table of text, with one row of headings.
pub struct TextTable {
    pub headings: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
}

/// A cell of a `TextTable`. A conflict is highlighted.
#[derive(Clone, Default)]
pub struct Cell {
    pub text: String,
    pub is_conflict: bool,
}

impl<T: Into<String>> From<T> for Cell {
    fn from(text: T) -> Self {
        Self { text: text.into(), is_conflict: false }
    }
}

impl TextTable {
    /// Creates a table without rows.
    pub fn new<T: Into<String>>(headings: impl IntoIterator<Item = T>) -> Self {
        Self { headings: headings.into_iter().map(Into::into).collect(), rows: Vec::new() }
    }

    /// Appends a row.
    pub fn push_row<T: Into<Cell>>(&mut self, row: impl IntoIterator<Item = T>) {
        self.rows.push(row.into_iter().map(Into::into).collect());
    }

    /// Renders the table with aligned columns, for a terminal.
    pub fn render(&self) -> String {
        // One very long cell does not widen its whole column.
        const MAX_COLUMN_WIDTH: usize = 60;
        let headings: Vec<Cell> = self.headings.iter().map(Cell::from).collect();
        let rows = || [&headings].into_iter().chain(&self.rows);
        let width = |column: usize| {
            let widths = rows().filter_map(|row| Some(row.get(column)?.text.width()));
            widths.filter(|&width| width <= MAX_COLUMN_WIDTH).max().unwrap_or(0)
        };
        let widths: Vec<usize> = (0..headings.len()).map(width).collect();
        let line = |(index, row): (usize, &Vec<Cell>)| {
            let default_style = if index == 0 { format_bold } else { str::to_owned };
            let cell = |(cell, width): (&Cell, &usize)| {
                let style = if cell.is_conflict { format_red } else { default_style };
                style(&cell.text) + &" ".repeat(width.saturating_sub(cell.text.width()) + 2)
            };
            row.iter().zip(&widths).map(cell).collect::<String>().trim_end().to_owned() + "\n"
        };
        rows().enumerate().map(line).collect()
    }
}

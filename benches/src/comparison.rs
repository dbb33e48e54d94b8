//! Compares parsers on the same inputs, by time and by the instructions that callgrind counts.

use crate::timing::{measure_best, run_command};
use std::hint::black_box;
use std::process::Command;
use std::time::Instant;

const ROUNDS: usize = 25;

/// Parses all texts once, and returns the elapsed seconds.
pub type Run = Box<dyn FnMut(&[String]) -> f64>;

/// A set of inputs, and the parsers that are measured on them.
pub struct Comparison {
    pub name: String,
    pub texts: Vec<String>,
    /// The name and runner of each parser. The baseline is first.
    pub parsers: Vec<(&'static str, Run)>,
}

/// Runs `work`, and returns the elapsed seconds. Callgrind counts the instructions of this function.
#[inline(never)]
pub fn measure_work(work: &mut dyn FnMut()) -> f64 {
    let start = Instant::now();
    black_box(work)();
    start.elapsed().as_secs_f64()
}

/// Builds an element of `Comparison::parsers`. Dropping the value is timed, unless there is only one text.
#[macro_export]
macro_rules! parser_entry {
    ($name:literal, $parse:expr) => {{
        #[allow(unused_mut)]
        let mut parse = $parse;
        let run: $crate::comparison::Run = Box::new(move |texts| {
            let mut kept = None;
            $crate::comparison::measure_work(&mut || match texts {
                [only] => kept = Some(std::hint::black_box(parse(only))),
                // Moving the value would be a tenth of a short parse.
                _ => texts.iter().for_each(|text| _ = std::hint::black_box(&parse(text))),
            })
        });
        ($name, run)
    }};
}

impl Comparison {
    /// Runs this program under callgrind for one parser, and returns its instruction count.
    fn count_instructions(&self, parser_index: usize) -> f64 {
        let mut command = Command::new("valgrind");
        command.args([
            "--tool=callgrind",
            "--callgrind-out-file=/dev/null",
            "--toggle-collect=*comparison::measure_work",
        ]);
        let log = run_command(
            command
                .arg(std::env::current_exe().expect("the program exists"))
                .args([&self.name, &parser_index.to_string()]),
        );
        let count =
            log.split_once("Collected :").and_then(|halves| halves.1.split_whitespace().next()?.parse().ok());
        count.filter(|&count| count > 0.0).unwrap_or_else(|| panic!("no count in\n{log}"))
    }

    /// Measures each parser, and prints its row of a Markdown table.
    pub fn print_rows(&mut self, counts_instructions: bool) {
        let times = measure_best(ROUNDS, self.parsers.len(), |index| self.parsers[index].1(&self.texts));
        let counts: Vec<f64> = (0..times.len())
            .take_while(|_| counts_instructions)
            .map(|index| self.count_instructions(index))
            .collect();
        let bytes = self.texts.iter().map(String::len).sum::<usize>() as f64;
        for (index, (name, _)) in self.parsers.iter().enumerate() {
            let counted = counts
                .get(index)
                .map_or("| ".into(), |count| format!("{:.1} | {:.2}", count / bytes, counts[0] / count));
            println!(
                "| {} | {name} | {:.0} | {:.2} | {counted} |",
                self.name,
                bytes / times[index] / 1e6,
                times[0] / times[index]
            );
        }
    }
}

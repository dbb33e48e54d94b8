//! Interleaved timing, so that a busy machine slows all parsers alike.

use std::process::Command;
use std::time::Instant;

/// Returns the seconds that `work` takes, without dropping its result.
pub fn measure_seconds<T>(work: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    let result = std::hint::black_box(work());
    let elapsed = start.elapsed();
    drop(result);
    elapsed.as_secs_f64()
}

/// Returns the best time over `rounds` for each of `count` subjects. `run` times one of them once.
pub fn measure_best(rounds: usize, count: usize, mut run: impl FnMut(usize) -> f64) -> Vec<f64> {
    let mut best = vec![f64::INFINITY; count];
    for index in (0..rounds).flat_map(|_| 0..count) {
        best[index] = best[index].min(run(index));
    }
    best
}

/// Runs a command that must succeed, and returns its standard output and error.
pub fn run_command(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
    let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(output.status.success(), "{command:?} failed:\n{text}");
    text
}

//! Mutates the valid files of any grammar, and scores recovery on them.

mod mutator;
mod score;

use fastrand::Rng;
use mutator::{KINDS, Mutation, Mutator, apply_mutations, map_offset};
use score::{Score, get_line_number};
use synchset::{Kind, Tree};

/// The minimum number of lines between mutations, so that no error is near two.
const MIN_LINE_DISTANCE: usize = 4;
const MAX_FILE_SIZE: usize = 30_000;

/// A parser under test, and the settings of the experiment.
pub struct Experiment<'a> {
    pub name: &'a str,
    pub tree: &'a dyn Fn(&str) -> Tree,
    pub is_valid: &'a dyn Fn(&str) -> bool,
    /// The number of mutated files for each row.
    pub count: usize,
    pub seed: u64,
    /// Whether to print the mutations that no error locates.
    pub prints_details: bool,
}

impl Experiment<'_> {
    /// Prints rows for one mutation in a file, for ten, and for ten without line breaks.
    pub fn run(&self, files: &[String]) -> Result<(), String> {
        let usable = files.iter().filter(|text| text.len() <= MAX_FILE_SIZE && (self.is_valid)(text));
        let trees: Vec<Tree> = usable.map(|text| (self.tree)(text)).collect();
        for (per_file, row) in [(1, "1"), (10, "10"), (10, "10, on one line")] {
            let (rng, is_flat) = (&mut Rng::with_seed(self.seed), row.ends_with("line"));
            let is_long =
                |tree: &&Tree| tree.root().text().lines().count() > per_file * (MIN_LINE_DISTANCE + 2);
            let sources: Vec<(&Tree, String)> = (trees.iter().filter(is_long))
                .map(|tree| {
                    (tree, if is_flat { remove_line_breaks(tree) } else { tree.root().text().into() })
                })
                .filter(|(_, text)| !is_flat || !text.contains('\n') && (self.is_valid)(text))
                .collect();
            let mut score = Score::default();
            for _ in 0..20 * self.count {
                let Some((valid, text)) = rng.choice(&sources).filter(|_| score.files < self.count) else {
                    break;
                };
                let Some(mutations) = self.generate_mutations(rng, valid, text, per_file) else { continue };
                let broken = (self.tree)(&apply_mutations(text, &mutations));
                let lines = apply_mutations(valid.root().text(), &mutations);
                let missed = score.add([valid, &broken], &lines, &mutations);
                if self.prints_details && (!missed.is_empty() || broken.errors().len() > per_file) {
                    print_details(valid, &broken, &lines, &mutations, &missed);
                }
            }
            match score.files {
                0 if is_flat => {}
                0 => return Err(format!("{}: no valid file has room for {row} mutations", self.name)),
                _ => println!("| {} | {row} | {} |", self.name, score.format_cells()),
            }
        }
        Ok(())
    }

    /// Returns `count` sorted mutations, each of which alone makes `text` invalid.
    fn generate_mutations(
        &self,
        rng: &mut Rng,
        valid: &Tree,
        text: &str,
        count: usize,
    ) -> Option<Vec<Mutation>> {
        let (mutator, mut mutations) = (Mutator::new(valid), Vec::<Mutation>::new());
        let line = |mutation: &Mutation| get_line_number(valid.root().text(), mutation.range.start);
        for _ in 0..40 * count {
            let kind = KINDS[rng.usize(..KINDS.len())];
            let Some(new) = mutator.generate_mutation(rng, kind) else { continue };
            if mutations.iter().all(|old| line(old).abs_diff(line(&new)) >= MIN_LINE_DISTANCE)
                && !(self.is_valid)(&apply_mutations(text, std::slice::from_ref(&new)))
            {
                mutations.push(new);
            }
            if mutations.len() == count {
                mutations.sort_by_key(|mutation| mutation.range.start);
                return Some(mutations);
            }
        }
        None
    }
}

/// Returns the text with spaces in place of all skipped tokens, so that offsets are preserved.
fn remove_line_breaks(tree: &Tree) -> String {
    let mut text = tree.root().text().to_owned();
    for skipped in tree.root().descendants().filter(|node| matches!(node.kind(), Kind::Skip(_))) {
        text.replace_range(skipped.span().range(), &" ".repeat(skipped.text().len()));
    }
    text
}

/// Prints the mutations and the errors of one file, sorted by line.
fn print_details(valid: &Tree, broken: &Tree, lines: &str, mutations: &[Mutation], missed: &[&Mutation]) {
    let source = |line: usize| lines.lines().nth(line - 1).unwrap_or_default();
    let mut rows = Vec::new();
    for mutation in mutations {
        let line = get_line_number(lines, map_offset(mutation.range.start, mutations));
        let flag = if missed.iter().any(|missed| missed.range == mutation.range) { "MISSED" } else { "made" };
        let (old, new) = (&valid.root().text()[mutation.range.clone()], &mutation.replacement);
        rows.push((line, format!("{flag} {}, {old:?} to {new:?}: {}", mutation.kind, source(line))));
    }
    for error in broken.errors() {
        let edit = error.suggestions().first().map(|edit| {
            let (line, old) = (get_line_number(lines, edit.span.start), &lines[edit.span.range()]);
            format!("; perhaps {old:?} to {:?} on line {line}", edit.replacement)
        });
        let line = get_line_number(lines, error.span().start);
        rows.push((line, format!("    {}{}", error.message(), edit.unwrap_or_default())));
    }
    rows.sort_by_key(|row| row.0);
    rows.iter().for_each(|(line, row)| eprintln!("{line:4} {row}"));
    eprintln!();
}

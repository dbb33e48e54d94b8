//! The inputs: files that `benches/run` provides, and seeded random ones.

use fastrand::Rng;
use std::path::{Path, PathBuf};

/// Returns the path that `benches/run` puts in the environment `variable`.
pub fn get_path(variable: &str) -> PathBuf {
    std::env::var_os(variable).unwrap_or_else(|| panic!("{variable} is not set; use benches/run")).into()
}

/// Reads the UTF-8 files below `directory` that have `extension`, in order of their paths.
pub fn read_files(directory: &Path, extension: &str) -> Vec<String> {
    let mut paths: Vec<PathBuf> =
        std::fs::read_dir(directory).into_iter().flatten().flatten().map(|entry| entry.path()).collect();
    paths.sort();
    let read = |path: &PathBuf| {
        if path.is_symlink() {
            Vec::new()
        } else if path.is_dir() {
            read_files(path, extension)
        } else if path.extension().is_some_and(|found| found == extension) {
            std::fs::read_to_string(path).into_iter().collect()
        } else {
            Vec::new()
        }
    };
    paths.iter().flat_map(read).collect()
}

/// Returns a JSON value whose tokens, white space and structure have no pattern that a branch predictor could learn.
pub fn generate_json(rng: &mut Rng, depth: usize) -> String {
    let space = |rng: &mut Rng| ["", "", " ", "  ", "\n", "\n      ", "\t"][rng.usize(..7)];
    let string = |rng: &mut Rng| {
        let longest = 1 << rng.usize(1..7);
        let piece = |rng: &mut Rng| {
            if rng.usize(..60) == 0 {
                ["\\n", "é", "\\u00e9"][rng.usize(..3)].into()
            } else {
                rng.alphanumeric().to_string()
            }
        };
        format!("\"{}\"", (0..rng.usize(..longest)).map(|_| piece(rng)).collect::<String>())
    };
    let list = |rng: &mut Rng, key: &dyn Fn(&mut Rng) -> String| {
        let items: Vec<String> = (0..rng.usize(..9))
            .map(|_| format!("{}{}{}", space(rng), key(rng), generate_json(rng, depth - 1)))
            .collect();
        items.join(",") + space(rng)
    };
    match rng.usize(..if depth == 0 { 7 } else { 11 }) {
        0 => ["null", "true", "false"][rng.usize(..3)].into(),
        1 | 2 => (rng.i64(..) >> rng.usize(..64)).to_string(),
        3 => format!("{:.*}", rng.usize(1..16), rng.f64() * 1000.0),
        4..7 => string(rng),
        7 | 8 => format!("[{}]", list(rng, &|_| String::new())),
        _ => format!("{{{}}}", list(rng, &|rng| format!("{}:{}", string(rng), space(rng)))),
    }
}

/// Returns an array of `count` irregular JSON values.
pub fn generate_json_array(rng: &mut Rng, count: usize) -> String {
    format!("[{}]", (0..count).map(|_| generate_json(rng, 4)).collect::<Vec<_>>().join(",\n"))
}

/// Returns a TINY program whose statements nest up to `depth` levels.
pub fn generate_tiny_program(rng: &mut Rng, depth: usize) -> String {
    fn generate_expr(rng: &mut Rng, depth: usize) -> String {
        match rng.usize(..if depth == 0 { 2 } else { 5 }) {
            0 => rng.u8(..).to_string(),
            1 => ["x", "sum", "count", "n"][rng.usize(..4)].into(),
            2 => format!("({})", generate_expr(rng, depth - 1)),
            _ => format!(
                "{} {} {}",
                generate_expr(rng, depth - 1),
                ["+", "-", "*", "/"][rng.usize(..4)],
                generate_expr(rng, depth - 1)
            ),
        }
    }
    let statement = |rng: &mut Rng| match rng.usize(..if depth == 0 { 4 } else { 7 }) {
        0 => "read x".into(),
        1 => format!("write {}", generate_expr(rng, 3)),
        2 | 3 => format!("sum := {}", generate_expr(rng, 3)),
        4 => format!(
            "if {} < {} then\n{}\nend",
            generate_expr(rng, 2),
            generate_expr(rng, 1),
            generate_tiny_program(rng, depth - 1)
        ),
        5 => format!(
            "if x = {} then\n{}\nelse\n{}\nend",
            generate_expr(rng, 1),
            generate_tiny_program(rng, depth - 1),
            generate_tiny_program(rng, depth - 1)
        ),
        _ => {
            format!("repeat\n{}\nuntil {} = 0", generate_tiny_program(rng, depth - 1), generate_expr(rng, 2))
        }
    };
    (0..rng.usize(2..6)).map(|_| statement(rng)).collect::<Vec<_>>().join(";\n")
}

/// Returns a grammar of ten productions for each of `kinds`, which is SLR unless one is made ambiguous.
pub fn generate_grammar(kinds: usize, is_ambiguous: bool) -> String {
    let kind = |k: usize| {
        let ambiguous_alternative =
            if is_ambiguous && k == kinds / 2 { format!(" | list{k} \",\" list{k}") } else { String::new() };
        format!(
            "rule item{k} = \"begin{k}\" list{k} \"end\" | \"let{k}\" NAME \"=\" sum{k} | \"do{k}\" item{};\n\
             rule list{k} = sum{k} | list{k} \";\" sum{k}{ambiguous_alternative};\n\
             rule sum{k} = atom{k} | sum{k} \"+\" atom{k};\n\
             rule atom{k} = NAME | \"(\" sum{k} \")\";\n",
            (k + 1) % kinds
        )
    };
    let items: Vec<String> = (0..kinds).map(|k| format!("item{k}")).collect();
    let rules: String = (0..kinds).map(kind).collect();
    format!(
        "pub mod large; skip SPACE = r\"\\s+\"; token NAME = r\"[a-z][a-z0-9]*\";\npub rule file = {};\n{rules}",
        items.join(" | ")
    )
}

/// Returns `count` random texts whose lengths lie in `lengths`.
pub fn generate_texts(
    count: usize,
    lengths: std::ops::RangeInclusive<usize>,
    text: impl Fn(&mut Rng) -> String,
) -> Vec<String> {
    let mut rng = Rng::with_seed(1);
    std::iter::repeat_with(|| text(&mut rng))
        .filter(|text| lengths.contains(&text.len()))
        .take(count)
        .collect()
}

/// Returns an expression with up to `depth` levels, whose operands `leaf` generates.
fn generate_expression(rng: &mut Rng, depth: usize, leaf: fn(&mut Rng) -> String) -> String {
    match rng.usize(..if depth == 0 { 1 } else { 6 }) {
        0 => leaf(rng),
        1 => format!("({})", generate_expression(rng, depth - 1, leaf)),
        _ => {
            let operator = [" + ", " - ", " * ", " / ", "*", "+"][rng.usize(..6)];
            generate_expression(rng, depth - 1, leaf) + operator + &generate_expression(rng, depth / 2, leaf)
        }
    }
}

/// Returns an arithmetic formula with up to `depth` levels.
pub fn generate_formula(rng: &mut Rng, depth: usize) -> String {
    generate_expression(rng, depth, |rng| match rng.usize(..6) {
        0 => format!("{}.{}", rng.u8(..), rng.u8(..100)),
        1 => format!("-{}", rng.u8(1..10)),
        _ => (1 + (rng.u32(..1000) >> rng.usize(..8))).to_string(),
    })
}

/// Returns a short JSON value. `depth` is at most 2.
pub fn generate_small_json(rng: &mut Rng, depth: usize) -> String {
    let word = |rng: &mut Rng| format!("{:?}", ["id", "x", "name", "ok", "left"][rng.usize(..5)]);
    let list = |rng: &mut Rng, key: &dyn Fn(&mut Rng) -> String| {
        (0..rng.usize(..4))
            .map(|_| key(rng) + &generate_small_json(rng, depth - 1))
            .collect::<Vec<_>>()
            .join(", ")
    };
    match rng.usize(..[3, 4, 9][depth]) {
        0 => ["null", "true", "false"][rng.usize(..3)].into(),
        1 => rng.u16(..1000).to_string(),
        2 => word(rng),
        3..6 => format!("[{}]", list(rng, &|_| String::new())),
        _ => format!("{{{}}}", list(rng, &|rng| word(rng) + ": ")),
    }
}

/// Returns a program for `script.grammar`.
pub fn generate_script(rng: &mut Rng, depth: usize) -> String {
    let value = |rng: &mut Rng| {
        generate_expression(rng, 3, |rng| ["x", "sum", "count", "1", "250"][rng.usize(..5)].into())
    };
    let statement = |rng: &mut Rng| match rng.usize(..if depth == 0 { 3 } else { 4 }) {
        0 => format!("print {};\n", value(rng)),
        1 | 2 => format!("let sum = {};\n", value(rng)),
        _ => format!("while {} {{\n{}}}\n", value(rng), generate_script(rng, depth - 1)),
    };
    (0..rng.usize(2..8)).map(|_| statement(rng)).collect()
}

//! `build` and `build_as`. They need `OUT_DIR`, so each test reruns itself in a child process that has it.

use grammar_core::{build, build_as};
use std::path::{Path, PathBuf};
use std::{env, fs, process::Command};

/// Returns the directory to which the child process's `OUT_DIR` is set.
fn output_directory() -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join("built")
}

/// Runs the test `test_name` in a child process with `OUT_DIR`, and returns its output. In that child
/// process, it returns `None`.
fn rerun_with_output_directory(test_name: &str) -> Option<String> {
    if env::var_os("OUT_DIR").map(PathBuf::from) == Some(output_directory()) {
        fs::create_dir_all(output_directory()).unwrap();
        return None;
    }
    let output = Command::new(env::current_exe().unwrap())
        .args(["--nocapture", "--exact", test_name])
        .env("OUT_DIR", output_directory())
        .output()
        .unwrap();
    let printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert!(output.status.success() && printed.contains("1 passed"), "{printed}");
    Some(printed)
}

#[test]
fn errors_name_their_cause() {
    if rerun_with_output_directory("errors_name_their_cause").is_some() {
        return;
    }
    let greedy_cycle = br#"mod m; right "d";
        pub rule item = #[greedy] (#[greedy] "c"* % "e" #[greedy] item?) "a" | item "d" item;"#;
    let cases: [(&[u8], &str); 4] = [
        (b"mod m;\n// caf\xE9", "not UTF-8: line 2 has the invalid byte 0xE9"),
        (b"\xFF\xFEm\0", "not UTF-8: it starts with a UTF-16 byte-order mark"),
        (b"m\0o\0d\0", "not UTF-8: line 1 has a NUL byte"),
        (greedy_cycle, "`#[greedy]` causes an infinite sequence of empty reductions in rule `item`"),
    ];
    let path = output_directory().join("invalid.grammar");
    for (bytes, expected) in cases {
        fs::write(&path, bytes).unwrap();
        let error = build(&path).unwrap_err().to_string();
        assert!(error.contains(expected) && error.contains("invalid.grammar"), "{error}");
    }
}

#[test]
fn two_grammars_cannot_share_an_output_name() {
    if let Some(printed) = rerun_with_output_directory("two_grammars_cannot_share_an_output_name") {
        let is_watched =
            |line: &str| line.contains("cargo:rerun-if-changed=") && line.ends_with("rules.grammar");
        assert!(printed.lines().any(is_watched), "{printed}");
        return;
    }
    let output_directory = output_directory();
    let [first, second] = ["first", "second"].map(|name| {
        fs::create_dir_all(output_directory.join(name)).unwrap();
        fs::write(output_directory.join(name).join("rules.grammar"), "pub rule a -> u8 = \"x\"\n => { 1 };")
            .unwrap();
        fs::write(
            output_directory.join(name).join("same.grammar"),
            format!("mod {name}; include \"rules.grammar\";"),
        )
        .unwrap();
        output_directory.join(name).join("same.grammar")
    });
    build(&first).unwrap();
    let error = build(&second).unwrap_err().to_string();
    assert!([&first, &second].iter().all(|path| error.contains(path.to_str().unwrap())), "{error}");
    build_as(&second, "other").unwrap();
    let [same, other] =
        ["same.rs", "other.rs"].map(|name| fs::read_to_string(output_directory.join(name)).unwrap());
    assert!(same.contains("mod first") && other.contains("mod second") && other.contains("rules.grammar:2"));
}

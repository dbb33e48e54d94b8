//! Encodings and line endings of grammar files and inputs.

use crate::lsp_client::Client;
use crate::run_command;
use crate::support::{CommandOutput, run_in_process};

/// Accepts any input, and shows in its tree how the input was decoded.
const ANY_TEXT_GRAMMAR: &str = r#"mod m; token TEXT = r"(?s:.)+"; pub rule s = TEXT;"#;

fn encode_utf_16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

fn encode_latin_1(text: &str) -> Vec<u8> {
    text.chars().map(|character| u8::try_from(character).unwrap()).collect()
}

/// Returns `text` as different editors save it, each with the options that it needs.
fn encode_variants(text: &str) -> [(Vec<u8>, &'static str); 9] {
    let with_bom = format!("\u{feff}{text}");
    [
        (encode_utf_16(&with_bom, u16::to_le_bytes), ""),
        (encode_utf_16(&with_bom, u16::to_be_bytes), ""),
        (with_bom.clone().into(), ""),
        (text.replace('\n', "\r\n").into(), ""),
        (text.replace('\n', "\r").into(), ""),
        (encode_utf_16(text, u16::to_le_bytes), " --encoding utf-16le"),
        (encode_utf_16(text, u16::to_be_bytes), " --encoding UTF-16BE"),
        (encode_latin_1(text), " --encoding latin1"),
        // The byte-order mark overrides the option.
        (with_bom.into(), " --encoding latin1"),
    ]
}

#[track_caller]
fn assert_unreadable(output: &CommandOutput, cause: &str) {
    assert_eq!(output.status, 2, "{}", output.stdout);
    assert!(
        output.stderr.contains(cause) && output.stderr.contains("`--encoding LABEL`"),
        "{}",
        output.stderr
    );
}

#[test]
fn each_encoding_gives_the_result_of_utf_8() {
    let input = "é é x\n";
    for (command_line, grammar) in [
        ("parse g.bnf - --json", "S -> é S\n  | x\n"),
        ("parse g.y - --json", "%%\ns: \"é\" s\n | 'x';\n"),
        (
            "parse g.grammar - --json",
            "mod m; // a comment\nskip S = r\"[\\s\n]\";\npub rule s = \"é\" s | \"x\";\n",
        ),
    ] {
        let expected = run_command(command_line, grammar, input);
        assert_eq!(expected.status, 0);
        for ((grammar, options), (input, _)) in
            encode_variants(grammar).into_iter().zip(encode_variants(input))
        {
            let command_line = format!("{command_line}{options}");
            assert_eq!(run_command(&command_line, grammar, input).stdout, expected.stdout, "{command_line}");
        }
    }
}

#[test]
fn undecodable_grammar_or_input_is_an_error_that_names_the_cause() {
    for (bytes, cause) in [
        (&b"caf\xc3\xa9\n\xff\n"[..], "invalid UTF-8 in line 2, at byte offset 6"),
        (b"caf\xe9 noir", "invalid UTF-8 in line 1, at byte offset 3"),
        (b"\xef\xbb\xbfcaf\xe9", "invalid UTF-8 in line 1, at byte offset 6"),
        (b"\x89PNG\0\xff\x01", "invalid UTF-8 in line 1, at byte offset 0"),
        (b"\xff\xfeS", "invalid UTF-16LE in line 1, at byte offset 2"),
        (b"\0a", "UTF-16 without a byte-order mark"),
        (b"a\0\xe9\0", "UTF-16 without a byte-order mark"),
        (b"\xff\xfe\0\0S\0\0\0", "UTF-32"),
        (b"\0\0\xfe\xff\0\0\0S", "UTF-32"),
    ] {
        assert_unreadable(&run_command("check g.bnf", bytes, ""), cause);
        assert_unreadable(&run_command("parse g.grammar -", ANY_TEXT_GRAMMAR, bytes), cause);
    }
}

#[test]
fn input_may_contain_nul() {
    for (input, options) in [("ab\0c\0", ""), ("\0a", " --encoding utf-8")] {
        let output = run_command(&format!("parse g.grammar - --json{options}"), ANY_TEXT_GRAMMAR, input);
        assert_eq!(output.json()["tree"]["children"][0]["text"], input);
    }
}

#[test]
fn unknown_encoding_label_is_a_usage_error() {
    let output = run_command("check g.bnf --encoding utf-32", "S -> a", "");
    assert!(output.status == 2 && output.stderr.contains("expected a label such as"), "{}", output.stderr);
}

#[test]
fn encoding_option_applies_to_included_files() {
    let directory = tempfile::tempdir().unwrap();
    let root = directory.path().join("root.grammar");
    std::fs::write(&root, r#"mod m; include "word.grammar"; pub rule s = word;"#).unwrap();
    std::fs::write(directory.path().join("word.grammar"), encode_latin_1(r#"rule word = "café";"#)).unwrap();
    let root = root.to_str().unwrap();

    let output = run_in_process(["generate", root, "--count", "1", "--encoding", "latin1"]);
    assert_eq!(output.stdout.trim(), "café");
    let output = run_in_process(["generate", root]);
    assert!(output.status == 1 && output.stderr.contains("invalid UTF-8 in line 1"), "{}", output.stderr);
}

#[test]
fn encoding_option_applies_to_the_files_that_a_language_server_reads() {
    // ASCII text in UTF-16 is also valid UTF-8.
    let encode = |text: &str| String::from_utf8(encode_utf_16(text, u16::to_le_bytes)).unwrap();
    let root = r#"mod m; include "word.grammar"; pub rule s = word;"#;
    let (encoded_root, encoded_word) = (encode(root), encode(r#"rule word = "x";"#));
    let files = [("root.grammar", encoded_root.as_str()), ("word.grammar", encoded_word.as_str())];

    let mut client = Client::new(&["--grammar", "root.grammar", "--encoding", "utf-16le"], &files);
    assert_eq!(client.open("input.txt", "x"), [0; 0]);
    let mut client = Client::new(&["--encoding", "utf-16le"], &files);
    assert_eq!(client.open("root.grammar", root), [0; 0]);
}

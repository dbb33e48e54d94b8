//! Measures the time from a change to its diagnostics, as a client of `synchset lsp` sees it.

use benchmarks::timing::{measure_best, measure_seconds};
use benchmarks::{inputs, lua};
use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

const LINES: usize = 5_000;
const EDITS: usize = 1_000;

/// A language server client with one open document.
struct Editor {
    server: Child,
    output: BufReader<ChildStdout>,
    document: Value,
}

impl Editor {
    fn open(arguments: &[&str], name: &str, text: &str) -> Self {
        let mut command = Command::new(inputs::get_path("SYNCHSET"));
        let mut server = command
            .args(arguments)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .expect("the command is built");
        let output = BufReader::new(server.stdout.take().expect("it is piped"));
        let mut editor =
            Self { server, output, document: json!({"uri": format!("file:///{name}"), "version": 1}) };
        editor.send(&json!({"id": 1, "method": "initialize", "params": {"capabilities": {}}}));
        let item = json!({"uri": editor.document["uri"], "version": 1, "languageId": "", "text": text});
        editor.send(&json!({"method": "textDocument/didOpen", "params": {"textDocument": item}}));
        assert_eq!(editor.receive_diagnostics(), 0);
        editor
    }

    fn send(&mut self, message: &Value) {
        let (body, input) = (message.to_string(), self.server.stdin.as_mut().expect("it is piped"));
        input
            .write_all(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes())
            .expect("the server runs");
    }

    /// Waits for the next published diagnostics, and returns their number.
    fn receive_diagnostics(&mut self) -> usize {
        loop {
            let mut header = String::new();
            (0..2).for_each(|_| drop(self.output.read_line(&mut header)));
            let length = header.split_whitespace().nth(1).and_then(|digits| digits.parse().ok());
            let mut body = vec![0; length.expect("the server answers")];
            self.output.read_exact(&mut body).expect("the server runs");
            let message: Value = serde_json::from_slice(&body).expect("it is JSON");
            if let Some(diagnostics) = message["params"]["diagnostics"].as_array() {
                return diagnostics.len();
            }
        }
    }

    /// Inserts `insertion` at the start of `line`, and removes it again. Returns the seconds for the insertion.
    fn time_edit(&mut self, line: usize, insertion: &str) -> f64 {
        let mut change = |length: usize, text: &str| {
            let range =
                json!({"start": {"line": line, "character": 0}, "end": {"line": line, "character": length}});
            let params =
                json!({"textDocument": self.document, "contentChanges": [{"range": range, "text": text}]});
            self.send(&json!({"method": "textDocument/didChange", "params": params}));
            self.receive_diagnostics()
        };
        let time = measure_seconds(|| assert_eq!(change(0, insertion) == 0, insertion == " "));
        assert_eq!(change(insertion.len(), ""), 0);
        time
    }

    /// Returns the resident kibibytes after a few edits, and after many.
    fn measure_memory(&mut self, line: usize) -> [String; 2] {
        [EDITS / 20, EDITS / 2].map(|pairs| {
            for insertion in [" ", ")"].iter().cycle().take(pairs) {
                self.time_edit(line, insertion);
            }
            let status =
                std::fs::read_to_string(format!("/proc/{}/status", self.server.id())).expect("this is Linux");
            status.lines().find_map(|line| line.strip_prefix("VmRSS:")).unwrap_or_default().trim().to_owned()
        })
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        drop(self.server.wait());
    }
}

fn main() {
    let grammar = format!("mod lua;\n{}", include_str!("../../../examples/lua/lua.grammar"));
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/target/lua.grammar");
    std::fs::write(path, &grammar).expect("the target directory is writable");
    // Long brackets need Rust.
    let is_plain = |text: &&String| !text.contains("[[") && !text.contains("[=") && !text.starts_with('#');
    let (mut blocks, mut lines) = (Vec::new(), 0);
    for text in inputs::read_files(&inputs::get_path("LUA_CORPUS"), "lua").iter().filter(is_plain) {
        blocks.extend((lines < LINES).then(|| format!("do\n{text}\nend\n")));
        lines += text.lines().count() + 3;
    }
    let (head, tail) = blocks.split_at(blocks.len() / 2);
    let (head, tail) = (head.concat(), tail.concat());
    let (whole, middle) = (head.clone() + &tail, head.lines().count());
    let mut editor = Editor::open(&["lsp", "--grammar", path], "document.lua", &whole);
    println!("| Change | To its diagnostics, ms | The compiled parser, ms | Ratio |\n|---|--:|--:|--:|");
    for (insertion, state) in [(" ", "valid"), (")", "broken")] {
        let text = [&head, insertion, &tail].concat();
        let times = measure_best(50, 2, |index| match index {
            0 => editor.time_edit(middle, insertion),
            _ => measure_seconds(|| lua::lr1::parse_chunk(&text)),
        });
        let (lines, [served, compiled]) = (whole.lines().count(), [times[0] * 1e3, times[1] * 1e3]);
        println!(
            "| {lines} lines of Lua, {state} | {served:.1} | {compiled:.1} | {:.1} |",
            served / compiled
        );
    }
    let mut grammar_editor = Editor::open(&["lsp"], "lua.grammar", &grammar);
    println!(
        "| The Lua grammar | {:.1} | | |\n",
        1e3 * measure_best(50, 1, |_| grammar_editor.time_edit(1, " "))[0]
    );
    for (name, [early, late]) in
        [("document", editor.measure_memory(middle)), ("grammar", grammar_editor.measure_memory(1))]
    {
        println!("The server for the {name} holds {early}, and {late} after {EDITS} more edits.");
    }
}

//! A minimal LSP client.

use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

/// A running `synchset lsp` process and its workspace.
pub struct Client {
    pub server: Child,
    output: BufReader<ChildStdout>,
    /// The workspace directory. Its name needs percent-encoding in a URI.
    directory: tempfile::TempDir,
}

impl Client {
    /// Starts the server with `arguments` in a directory with `files`, without initializing it.
    pub fn spawn(arguments: &[&str], files: &[(&str, &str)]) -> Self {
        let directory = tempfile::Builder::new().prefix("é x").tempdir().unwrap();
        files.iter().for_each(|(name, text)| std::fs::write(directory.path().join(name), text).unwrap());
        let mut command = Command::new(env!("CARGO_BIN_EXE_synchset"));
        command
            .arg("lsp")
            .args(arguments)
            .current_dir(&directory)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null());
        let mut server = command.spawn().unwrap();
        Self { output: BufReader::new(server.stdout.take().unwrap()), server, directory }
    }

    /// Starts and initializes the server, announcing every client capability that it uses.
    pub fn new(arguments: &[&str], files: &[(&str, &str)]) -> Self {
        let capabilities = json!({"textDocument": {
            "codeAction": {"codeActionLiteralSupport": {}}, "documentSymbol": {"hierarchicalDocumentSymbolSupport": true},
            "hover": {"contentFormat": ["markdown"]}, "publishDiagnostics": {"relatedInformation": true}, "rename": {"prepareSupport": true},
        }});
        let mut client = Self::spawn(arguments, files);
        assert_eq!(client.initialize(capabilities)["codeActionProvider"]["codeActionKinds"][0], "quickfix");
        client
    }

    /// Performs the `initialize` handshake. Returns the server's capabilities.
    pub fn initialize(&mut self, capabilities: Value) -> Value {
        let mut response = self.request("initialize", json!({"capabilities": capabilities}));
        self.notify("initialized", json!({}));
        response["result"]["capabilities"].take()
    }

    /// Returns the server's resident set size in KiB.
    #[cfg(target_os = "linux")]
    pub fn read_resident_kib(&self) -> usize {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.server.id())).unwrap();
        status.split("VmRSS:").nth(1).unwrap().split_whitespace().next().unwrap().parse().unwrap()
    }

    pub fn save(&self, name: &str, text: &str) {
        std::fs::write(self.directory.path().join(name), text).unwrap();
    }

    /// Returns the URI of the workspace file `name`, or `name` itself if it has a scheme.
    pub fn uri(&self, name: &str) -> String {
        if name.contains(':') {
            return name.into();
        }
        gen_lsp_types::Uri::from_file_path(self.directory.path().canonicalize().unwrap().join(name))
            .unwrap()
            .into()
    }

    pub fn send(&mut self, body: &str) {
        write!(self.server.stdin.as_ref().unwrap(), "Content-Length: {}\r\n\r\n{body}", body.len()).unwrap();
    }

    /// Returns the next message that satisfies `predicate`. Panics if standard output holds anything but
    /// messages.
    pub fn receive(&mut self, predicate: impl Fn(&Value) -> bool) -> Value {
        loop {
            let mut header = String::new();
            (0..2).for_each(|_| drop(self.output.read_line(&mut header)));
            let mut body = vec![0; header.strip_prefix("Content-Length: ").unwrap().trim().parse().unwrap()];
            self.output.read_exact(&mut body).unwrap();
            let message = serde_json::from_slice(&body).unwrap();
            if predicate(&message) {
                return message;
            }
        }
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(&json!({"jsonrpc": "2.0", "method": method, "params": params}).to_string());
    }

    pub fn request(&mut self, method: &str, params: Value) -> Value {
        self.send(&json!({"jsonrpc": "2.0", "id": "own", "method": method, "params": params}).to_string());
        self.receive(|message| message["id"] == "own")
    }

    pub fn receive_diagnostics(&mut self, name: &str) -> Vec<Value> {
        let uri = self.uri(name);
        self.receive(|message| message["params"]["uri"] == uri)["params"]["diagnostics"]
            .as_array()
            .unwrap()
            .clone()
    }

    pub fn open(&mut self, name: &str, text: &str) -> Vec<Value> {
        self.notify(
            "textDocument/didOpen",
            json!({"textDocument": {"uri": self.uri(name), "languageId": "", "version": 1, "text": text}}),
        );
        self.receive_diagnostics(name)
    }

    pub fn change(&mut self, name: &str, changes: Value) -> Vec<Value> {
        self.notify(
            "textDocument/didChange",
            json!({"textDocument": {"uri": self.uri(name), "version": 2}, "contentChanges": changes}),
        );
        self.receive_diagnostics(name)
    }

    /// Sends the request `textDocument/METHOD` for a position, with the parameters of all methods. Returns
    /// its result.
    pub fn request_at(&mut self, method: &str, name: &str, [line, character]: [u32; 2]) -> Value {
        let position = json!({"line": line, "character": character});
        let params = json!({
            "textDocument": {"uri": self.uri(name)}, "position": position, "positions": [position], "range": {"start": position, "end": position},
            "context": {"includeDeclaration": true, "diagnostics": []}, "newName": "renamed",
        });
        self.request(&format!("textDocument/{method}"), params)["result"].take()
    }

    /// Sends `exit`. Returns the server's exit status.
    pub fn exit(mut self) -> Option<i32> {
        self.notify("exit", Value::Null);
        self.server.wait().unwrap().code()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        self.server.wait().unwrap();
    }
}

pub fn range([line, start]: [u32; 2], [last_line, end]: [u32; 2]) -> Value {
    json!({"start": {"line": line, "character": start}, "end": {"line": last_line, "character": end}})
}

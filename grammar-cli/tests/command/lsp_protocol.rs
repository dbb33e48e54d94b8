//! Conformance of `synchset lsp` to the Language Server Protocol: lifecycle, framing, positions and
//! capabilities.

use crate::lsp_client::{Client, range};
use serde_json::{Value, json};
use std::io::Write;

#[test]
fn requests_are_valid_only_between_initialize_and_shutdown() {
    let mut client = Client::spawn(&[], &[]);
    let mut request_error_code =
        |method| client.request(method, json!({"capabilities": {}}))["error"]["code"].as_i64();
    let codes = [
        "shutdown",
        "initialize",
        "initialize",
        "no/such",
        "textDocument/hover",
        "shutdown",
        "textDocument/hover",
    ]
    .map(&mut request_error_code);
    assert_eq!(codes, [Some(-32002), None, Some(-32600), Some(-32601), Some(-32602), None, Some(-32600)]);
    assert_eq!([client.exit(), Client::new(&[], &[]).exit()], [Some(0), Some(1)]);
}

#[test]
fn server_survives_malformed_messages() {
    let mut client = Client::new(&[], &[]);
    for (body, code) in
        [("{", -32700), ("[1]", -32600), ("", -32700), (r#"{"id": 1.5, "method": "x"}"#, -32600)]
    {
        client.send(body);
        assert_eq!(client.receive(|_| true)["error"]["code"], code, "{body}");
    }
    client.notify("textDocument/didOpen", json!({"textDocument": 1}));
    client.notify("$/unknown", Value::Null);
    client.server.stdin.as_ref().unwrap().write_all(b"\xff junk\r\n\r\n").unwrap();
    for text in ["", "\0", "\"", &"(".repeat(100_000), "mod m; pub rule a = \u{feff}"] {
        assert!(
            ["a.grammar", "a.bnf", "a.y"].iter().all(|name| !client.open(name, text).is_empty()),
            "{text:.20}"
        );
    }
}

#[test]
fn positions_use_utf_16_and_any_line_ending() {
    let mut client = Client::new(&[], &[]);
    let diagnostics = client.open("a.grammar", "mod m;\r\n\rpub rule a = \"😀é\" b;\r\n");
    assert_eq!(diagnostics[0]["range"], range([2, 19], [2, 20]));
    let changes = json!([{"range": range([2, 19], [2, 20]), "text": "cc"}, {"range": range([2, 99], [9, 0]), "text": "\nrule cc = ();"}]);
    assert_eq!(client.change("a.grammar", changes), [0; 0]);
    assert_eq!(client.change("a.grammar", json!([{"text": "mod m"}])).len(), 1);
    client.notify("textDocument/didClose", json!({"textDocument": {"uri": client.uri("a.grammar")}}));
    assert_eq!(client.receive_diagnostics("a.grammar"), [0; 0]);
}

const GRAMMAR_WITH_ERRORS: &str = "mod m;\npub rule list = itme*;\nrule item = \"x\";\nrule item = \"y\";";

#[test]
fn responses_respect_client_capabilities() {
    let mut client = Client::spawn(&["--stdio", "--clientProcessId=1"], &[]);
    let server = client.initialize(json!({}));
    assert_eq!([&server["renameProvider"], &server["codeActionProvider"]], [true, false]);
    let diagnostics = client.open("a.grammar", GRAMMAR_WITH_ERRORS);
    assert!(diagnostics.len() > 1 && !json!(diagnostics).to_string().contains("relatedInformation"));
    let symbol = client.request_at("documentSymbol", "a.grammar", [0, 0])[0].take();
    assert_eq!(symbol["location"], json!({"uri": client.uri("a.grammar"), "range": range([1, 0], [1, 22])}));
    let hover = client.request_at("hover", "a.grammar", [1, 10])["contents"].take();
    assert_eq!(hover, json!({"kind": "plaintext", "value": "pub rule list = itme*;"}));
    assert_eq!(client.request_at("codeAction", "a.grammar", [1, 17]), json!([]));
}

#[test]
fn fix_is_a_command_without_code_action_literal_support() {
    let mut client = Client::spawn(&[], &[]);
    let server = client.initialize(json!({"workspace": {"applyEdit": true}}));
    client.open("a.grammar", GRAMMAR_WITH_ERRORS);
    let command = client.request_at("codeAction", "a.grammar", [1, 17])[0].take();
    assert_eq!(server["executeCommandProvider"]["commands"], json!([command["command"]]));
    client.send(&json!({"id": 7, "method": "workspace/executeCommand", "params": command}).to_string());
    let request = client.receive(|message| message["method"] == "workspace/applyEdit");
    assert_eq!(request["params"]["edit"]["changes"][client.uri("a.grammar")][0]["newText"], "item");
}

#[test]
fn code_actions_are_filtered_by_kind() {
    let mut client = Client::new(&[], &[]);
    client.open("a.grammar", GRAMMAR_WITH_ERRORS);
    let counts = ["quickfix", "", "refactor", "quickfix.other"].map(|kind| {
        let document = json!({"uri": client.uri("a.grammar")});
        let context = json!({"diagnostics": [], "only": [kind]});
        let params = json!({"textDocument": document, "range": range([1, 17], [1, 17]), "context": context});
        client.request("textDocument/codeAction", params)["result"].as_array().unwrap().len()
    });
    assert_eq!(counts, [1, 1, 0, 0]);
}

#[test]
fn documents_may_have_non_file_uris() {
    let main = "mod m; include \"part.grammar\"; pub rule a = b;";
    let included = "rule b = \"x\";";
    let mut client = Client::new(&[], &[("main.grammar", main), ("part.grammar", included)]);
    assert_eq!(
        client.open("untitled:Untitled-1", "mod m; pub rule a = b;")[0]["range"],
        range([0, 20], [0, 21])
    );
    let item =
        json!({"uri": "untitled:Untitled-2", "languageId": "yacc", "version": 1, "text": "%%\ns: 'x';"});
    client.notify("textDocument/didOpen", json!({"textDocument": item}));
    assert_eq!(client.receive_diagnostics("untitled:Untitled-2"), [0; 0]);
    let old_version = client.uri("part.grammar").replace("file://", "git:") + "?HEAD";
    client.open(&old_version, "\n\nrule b = c;");
    assert_eq!(client.open("main.grammar", main), [0; 0]);
    let edits = client.request_at("rename", "main.grammar", [0, 44])["changes"].take();
    let mut changed: Vec<_> = edits.as_object().unwrap().keys().cloned().collect();
    changed.sort();
    assert_eq!(changed, ["main.grammar", "part.grammar"].map(|name| client.uri(name)));
}

#[test]
fn unpaired_surrogate_becomes_the_replacement_character() {
    let mut client = Client::new(&[], &[]);
    client.open("a.grammar", "mod m; pub rule a = \"x\";");
    let params = json!({
        "textDocument": {"uri": client.uri("a.grammar"), "version": 2},
        "contentChanges": [{"text": "mod m; pub rule a = \"SURROGATES\" b;"}],
    });
    let message = json!({"jsonrpc": "2.0", "method": "textDocument/didChange", "params": params});
    client.send(&message.to_string().replace("SURROGATES", r"\ud83d\ud83d\ude00\udc00"));
    assert_eq!(client.receive_diagnostics("a.grammar")[0]["range"], range([0, 27], [0, 28]));
}

#[cfg(unix)]
#[test]
fn read_error_is_reported() {
    let directory = std::fs::File::open(env!("CARGO_MANIFEST_DIR")).unwrap();
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_synchset"));
    let output = command.arg("lsp").stdin(directory).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("the connection to the client failed"));
}

//! `synchset lsp`: a language server for grammar files, or for the documents of one grammar's language.
//!
//! This module has the protocol's lifecycle and document synchronization. A `Service` provides the features.

mod client;
mod document;
mod file_cache;
mod grammars;
mod language;
mod semantic_tokens;
mod service;
mod transport;

use crate::formats::{FileEncoding, SymbolSplitting};
use client::Client;
use document::{Document, Documents};
use gen_lsp_types::{self as lsp, TextDocumentContentChangeEvent as ChangeEvent, Uri};
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value, json};
use service::{RequestResult, ResponseError, Service, deserialize};
use std::collections::BTreeSet;
use std::io::{self, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::mpsc::RecvTimeoutError;

/// The methods under `textDocument/` that both services handle.
const COMMON_METHODS: [&str; 3] = ["codeAction", "semanticTokens/full", "completion"];

/// The server's position in the protocol's lifecycle.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Uninitialized,
    Running,
    ShutDown,
}

struct Server<'a> {
    service: Box<dyn Service>,
    output: &'a mut dyn Write,
    documents: Documents,
    /// The documents whose published diagnostics are out of date.
    stale_documents: BTreeSet<Uri>,
    phase: Phase,
    client: Client,
    /// The id of the last request to the client.
    last_request_id: i32,
}

/// Serves the documents of `grammar`, or grammar files if it is `None`, on standard input and `output`. Returns true
/// if the client sent `shutdown` before it exited.
pub fn run(
    grammar: Option<&Path>,
    symbols: Option<SymbolSplitting>,
    encoding: FileEncoding,
    output: &mut dyn Write,
) -> io::Result<bool> {
    let service: Box<dyn Service> = match grammar {
        Some(path) => Box::new(language::LanguageService::new(path, symbols, encoding)),
        None => Box::new(grammars::GrammarService::new(symbols, encoding)),
    };
    let mut server = Server {
        service,
        output,
        documents: Documents::new(),
        stale_documents: BTreeSet::new(),
        phase: Phase::Uninitialized,
        client: Client::default(),
        last_request_id: 0,
    };
    let messages = transport::spawn_reader();
    loop {
        // Diagnostics are computed only once all queued changes have been applied.
        let received = match messages.try_recv() {
            Ok(received) => Ok(received),
            Err(_) => {
                server.publish_updates()?;
                grammar_core::driver::file::invalidate_spans();
                messages.recv_timeout(file_cache::POLL_INTERVAL)
            }
        };
        let received = match received {
            Ok(read_result) => Ok(read_result?),
            Err(error) => Err(error),
        };
        match received {
            Ok(Ok(Message::Request(request))) => server.respond_to_request(request)?,
            Ok(Ok(Message::Notification(notification))) if notification.method != "exit" => {
                server.handle_notification(notification)
            }
            Ok(Ok(Message::Response(_))) | Err(RecvTimeoutError::Timeout) => {}
            Ok(Err(response)) => transport::write_error_response(server.output, &response)?,
            Ok(Ok(Message::Notification(_))) | Err(RecvTimeoutError::Disconnected) => {
                return Ok(server.phase == Phase::ShutDown);
            }
        }
    }
}

/// Returns the result of `operation`, or `None` if it panics, so that a panic does not end the server.
fn catch_panic<T>(operation: impl FnOnce() -> T) -> Option<T> {
    catch_unwind(AssertUnwindSafe(operation)).ok()
}

impl Server<'_> {
    fn send_message(&mut self, message: impl Into<Message>) -> io::Result<()> {
        message.into().write(&mut self.output)
    }

    /// Sends a request to the client. Its response is ignored.
    fn send_request(&mut self, method: &str, params: Value) -> io::Result<()> {
        self.last_request_id = self.last_request_id.wrapping_add(1);
        self.send_message(Request::new(self.last_request_id.into(), method.into(), params))
    }

    /// Polls the files on disk, and publishes the diagnostics of the stale documents.
    fn publish_updates(&mut self) -> io::Result<()> {
        if self.phase != Phase::Running {
            return Ok(());
        }
        if let Some(messages) = catch_panic(|| self.service.poll_files(&self.documents)).flatten() {
            self.stale_documents.extend(self.documents.keys().cloned());
            for message in messages {
                self.send_message(Notification::new("window/showMessage".into(), message))?;
            }
            if self.client.supports_semantic_token_refresh() && !self.documents.is_empty() {
                self.send_request("workspace/semanticTokens/refresh", Value::Null)?;
            }
        }
        for uri in std::mem::take(&mut self.stale_documents) {
            let document = self.documents.get(&uri);
            let diagnostics = document
                .and_then(|document| {
                    catch_panic(|| self.service.compute_diagnostics(&self.documents, document))
                })
                .unwrap_or_default();
            let version = document.map(|document| document.version);
            let mut params = json!(lsp::PublishDiagnosticsParams { uri, version, diagnostics });
            self.client.adapt_diagnostics(&mut params["diagnostics"]);
            self.send_message(Notification::new("textDocument/publishDiagnostics".into(), params))?;
        }
        Ok(())
    }

    fn respond_to_request(&mut self, Request { id, method, params }: Request) -> io::Result<()> {
        self.publish_updates()?;
        let response = match catch_panic(|| self.handle_request(&method, &params)) {
            Some(Ok(result)) => Response::new_ok(id, result),
            Some(Err(error)) => Response::new_err(id, error.code as i32, error.message),
            None => Response::new_err(id, ErrorCode::InternalError as i32, format!("`{method}` failed")),
        };
        self.send_message(response)
    }

    fn handle_request(&mut self, method: &str, params: &Value) -> RequestResult {
        match (self.phase, method) {
            (Phase::Uninitialized, "initialize") => Ok(self.initialize(params)),
            (Phase::Uninitialized, _) => Err(ResponseError::new(
                ErrorCode::ServerNotInitialized,
                format!("`{method}` was sent before `initialize`"),
            )),
            (Phase::ShutDown, _) => Err(ResponseError::new(
                ErrorCode::InvalidRequest,
                format!("`{method}` was sent after `shutdown`"),
            )),
            (Phase::Running, "initialize") => {
                Err(ResponseError::new(ErrorCode::InvalidRequest, "`initialize` was sent twice"))
            }
            (Phase::Running, "shutdown") => {
                self.phase = Phase::ShutDown;
                Ok(Value::Null)
            }
            (Phase::Running, "workspace/executeCommand") if self.client.needs_apply_command() => {
                self.execute_command(params)
            }
            (Phase::Running, _) => self.handle_document_request(method, params),
        }
    }

    fn initialize(&mut self, params: &Value) -> Value {
        self.client.capabilities = params["capabilities"].clone();
        let mut capabilities = self.service.initialize(params, &self.client);
        // 2 is `TextDocumentSyncKind::Incremental`.
        capabilities["textDocumentSync"] = json!({"openClose": true, "change": 2});
        self.client.add_code_action_capabilities(&mut capabilities);
        capabilities["semanticTokensProvider"] = semantic_tokens::build_capability();
        self.phase = Phase::Running;
        json!({"capabilities": capabilities, "serverInfo": {"name": "synchset", "version": env!("CARGO_PKG_VERSION")}})
    }

    /// Executes `APPLY_COMMAND`: asks the client to apply the edit that is its argument.
    fn execute_command(&mut self, params: &Value) -> RequestResult {
        let Some(edit) = params["arguments"].get(0).filter(|_| params["command"] == client::APPLY_COMMAND)
        else {
            let message =
                format!("expected the command `{}` with an edit as its argument", client::APPLY_COMMAND);
            return Err(ResponseError::new(ErrorCode::InvalidParams, message));
        };
        self.send_request("workspace/applyEdit", json!({"edit": edit}))
            .map_err(|error| ResponseError::new(ErrorCode::InternalError, error))?;
        Ok(Value::Null)
    }

    /// Passes a `textDocument/` request to the service. The result is null if the document is not open.
    fn handle_document_request(&mut self, method: &str, params: &Value) -> RequestResult {
        let is_supported =
            |name: &&str| COMMON_METHODS.contains(name) || self.service.extra_methods().contains(name);
        let Some(method) = method.strip_prefix("textDocument/").filter(is_supported) else {
            return Err(ResponseError::new(
                ErrorCode::MethodNotFound,
                format!("unsupported method `{method}`"),
            ));
        };
        let lsp::TextDocumentIdentifier { uri } = deserialize(&params["textDocument"])?;
        let Some(document) = self.documents.get(&uri) else { return Ok(Value::Null) };
        let mut result = self.service.handle_request(method, params, &self.documents, document)?;
        self.client.adapt_result(method, params, &mut result);
        Ok(result)
    }

    fn handle_notification(&mut self, Notification { method, params }: Notification) {
        if self.phase != Phase::Running {
            return;
        }
        match self.synchronize_document(&method, &params) {
            Ok(Some(uri)) => {
                self.stale_documents.insert(uri);
                if self.service.has_dependent_documents() {
                    self.stale_documents.extend(self.documents.keys().cloned());
                }
            }
            Ok(None) => {}
            Err(error) => drop(writeln!(io::stderr(), "`{method}` is ignored: {}", error.message)),
        }
    }

    /// Applies a `didOpen`, `didChange` or `didClose` notification. Returns the URI of the changed document, if any.
    fn synchronize_document(&mut self, method: &str, params: &Value) -> Result<Option<Uri>, ResponseError> {
        let uri = match method {
            "textDocument/didOpen" => {
                let document = Document::from_item(deserialize(&params["textDocument"])?);
                let uri = document.uri.clone();
                self.documents.insert(uri.clone(), document);
                uri
            }
            "textDocument/didChange" => {
                let lsp::DidChangeTextDocumentParams { text_document, content_changes } =
                    deserialize(params)?;
                let uri = text_document.text_document_identifier.uri;
                let Some(document) = self.documents.get_mut(&uri) else { return Ok(None) };
                for event in content_changes {
                    match event {
                        ChangeEvent::TextDocumentContentChangePartial(change) => {
                            document.apply_change(Some(change.range), &change.text);
                        }
                        ChangeEvent::TextDocumentContentChangeWholeDocument(change) => {
                            document.apply_change(None, &change.text)
                        }
                    }
                }
                document.version = text_document.version;
                uri
            }
            "textDocument/didClose" => {
                let uri = deserialize::<lsp::DidCloseTextDocumentParams>(params)?.text_document.uri;
                self.documents.remove(&uri);
                uri
            }
            _ => return Ok(None),
        };
        Ok(Some(uri))
    }
}

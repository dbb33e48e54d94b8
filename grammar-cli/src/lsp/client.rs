//! The client's capabilities. The services return full results, which this module adapts to them.

use serde_json::{Value, json};

/// The command that applies a quick fix, for a client without support for code action literals.
pub const APPLY_COMMAND: &str = "synchset.apply";
/// The highest `CompletionItemKind` that every client supports.
const MAX_BASIC_COMPLETION_KIND: u64 = 18;

/// A client, as its `initialize` request describes it.
#[derive(Default)]
pub struct Client {
    /// The `ClientCapabilities`.
    pub capabilities: Value,
}

/// Returns the elements of `array`, or none if it is not an array.
fn elements_mut(array: &mut Value) -> impl Iterator<Item = &mut Value> {
    array.as_array_mut().into_iter().flatten()
}

fn remove_key(object: &mut Value, key: &str) {
    if let Some(object) = object.as_object_mut() {
        object.shift_remove(key);
    }
}

impl Client {
    /// Returns the capability at the JSON `pointer` under `textDocument`, or null.
    fn get_capability(&self, pointer: &str) -> &Value {
        self.capabilities["textDocument"].pointer(pointer).unwrap_or(&Value::Null)
    }

    fn has_capability(&self, pointer: &str) -> bool {
        *self.get_capability(pointer) == true
    }

    pub fn supports_semantic_token_refresh(&self) -> bool {
        self.capabilities["workspace"]["semanticTokens"]["refreshSupport"] == true
    }

    pub fn supports_prepare_rename(&self) -> bool {
        self.has_capability("/rename/prepareSupport")
    }

    pub fn supports_markdown_hover(&self) -> bool {
        self.get_capability("/hover/contentFormat")
            .as_array()
            .is_some_and(|formats| formats.contains(&json!("markdown")))
    }

    fn supports_code_action_literals(&self) -> bool {
        self.get_capability("/codeAction/codeActionLiteralSupport").is_object()
    }

    /// Returns true if quick fixes must be sent as `APPLY_COMMAND`.
    pub fn needs_apply_command(&self) -> bool {
        !self.supports_code_action_literals() && self.capabilities["workspace"]["applyEdit"] == true
    }

    /// Adds the code action capabilities that this client can use to `server_capabilities`.
    pub fn add_code_action_capabilities(&self, server_capabilities: &mut Value) {
        server_capabilities["codeActionProvider"] = if self.supports_code_action_literals() {
            json!({"codeActionKinds": ["quickfix"]})
        } else {
            json!(self.needs_apply_command())
        };
        if self.needs_apply_command() {
            server_capabilities["executeCommandProvider"] = json!({"commands": [APPLY_COMMAND]});
        }
    }

    /// Removes the unsupported fields from an array of `diagnostics`.
    pub fn adapt_diagnostics(&self, diagnostics: &mut Value) {
        if !self.has_capability("/publishDiagnostics/relatedInformation") {
            elements_mut(diagnostics).for_each(|diagnostic| remove_key(diagnostic, "relatedInformation"));
        }
    }

    /// Adapts the `result` of a request. `method` omits the prefix `textDocument/`.
    pub fn adapt_result(&self, method: &str, params: &Value, result: &mut Value) {
        match method {
            "documentSymbol" if !self.has_capability("/documentSymbol/hierarchicalDocumentSymbolSupport") => {
                for symbol in elements_mut(result) {
                    let location = json!({"uri": params["textDocument"]["uri"], "range": symbol["range"]});
                    *symbol = json!({"name": symbol["name"], "kind": symbol["kind"], "location": location});
                }
            }
            "completion" if !self.get_capability("/completion/completionItemKind/valueSet").is_array() => {
                elements_mut(result)
                    .filter(|item| item["kind"].as_u64() > Some(MAX_BASIC_COMPLETION_KIND))
                    .for_each(|item| remove_key(item, "kind"));
            }
            "foldingRange" => {
                if let Some(limit) = self.get_capability("/foldingRange/rangeLimit").as_u64()
                    && let Some(ranges) = result.as_array_mut()
                {
                    ranges.truncate(limit as usize);
                }
            }
            "codeAction" => self.adapt_code_actions(&params["context"]["only"], result),
            _ => {}
        }
    }

    /// Adapts the quick fixes in `actions`, and removes them if `requested_kinds` excludes them.
    fn adapt_code_actions(&self, requested_kinds: &Value, actions: &mut Value) {
        let is_requested = requested_kinds
            .as_array()
            .is_none_or(|kinds| kinds.iter().any(|kind| kind == "quickfix" || kind == ""));
        if !is_requested || !self.supports_code_action_literals() && !self.needs_apply_command() {
            *actions = json!([]);
        }
        for action in elements_mut(actions) {
            self.adapt_diagnostics(&mut action["diagnostics"]);
            if self.needs_apply_command() {
                *action = json!({"title": action["title"], "command": APPLY_COMMAND, "arguments": [action["edit"]]});
            } else if !self.has_capability("/codeAction/isPreferredSupport") {
                remove_key(action, "isPreferred");
            }
        }
    }
}

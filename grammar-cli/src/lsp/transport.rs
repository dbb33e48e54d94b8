//! Reads JSON-RPC messages from standard input. Unlike the reader of `lsp_server`, it continues after an invalid one.

use lsp_server::{ErrorCode, Message};
use serde_json::{Value, json};
use std::io::{self, BufRead, Read, Write};
use std::sync::mpsc::{Receiver, sync_channel};

const LENGTH_HEADER: &str = "content-length:";
/// The number of messages that the reader thread may be ahead of the server.
const QUEUE_CAPACITY: usize = 64;

/// Starts the reader thread. The channel yields each message or the error response to an invalid one, and last
/// any error of standard input.
pub fn spawn_reader() -> Receiver<io::Result<Result<Message, Value>>> {
    let (sender, receiver) = sync_channel(QUEUE_CAPACITY);
    std::thread::spawn(move || {
        let mut input = io::stdin().lock();
        while let Some(body) = read_body(&mut input).transpose() {
            let has_failed = body.is_err();
            if sender.send(body.map(parse_message)).is_err() || has_failed {
                break;
            }
        }
    });
    receiver
}

/// Reads the body of the next message, skipping anything before a `Content-Length` header. Returns `None` at the
/// end of `input`.
fn read_body(input: &mut impl BufRead) -> io::Result<Option<Vec<u8>>> {
    let mut length: Option<u64> = None;
    let mut buffer = Vec::new();
    loop {
        buffer.clear();
        if input.read_until(b'\n', &mut buffer)? == 0 {
            return Ok(None);
        }
        let header = String::from_utf8_lossy(&buffer).to_lowercase();
        length =
            header.rsplit_once(LENGTH_HEADER).and_then(|(_, value)| value.trim().parse().ok()).or(length);
        if let Some(length) = length
            && header.trim().is_empty()
        {
            buffer.clear();
            input.take(length).read_to_end(&mut buffer)?;
            return Ok(Some(buffer));
        }
    }
}

/// Replaces each JSON escape of an unpaired surrogate in `body` by that of U+FFFD, which is also one UTF-16 code
/// unit. An editor's buffer may contain such a surrogate, but a Rust string cannot.
fn replace_unpaired_surrogates(body: &mut [u8]) {
    const REPLACEMENT: &[u8] = br"\uFFFD";
    const ESCAPE_LENGTH: usize = REPLACEMENT.len();
    let parse_escape = |body: &[u8], offset: usize| {
        let digits = body.get(offset..offset + ESCAPE_LENGTH)?.strip_prefix(br"\u")?;
        u16::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()
    };
    let mut offset = 0;
    while offset < body.len() {
        offset += match parse_escape(body, offset) {
            Some(0xD800..=0xDBFF)
                if let Some(0xDC00..=0xDFFF) = parse_escape(body, offset + ESCAPE_LENGTH) =>
            {
                2 * ESCAPE_LENGTH
            }
            Some(0xD800..=0xDFFF) => {
                body[offset..offset + ESCAPE_LENGTH].copy_from_slice(REPLACEMENT);
                ESCAPE_LENGTH
            }
            _ if body[offset] == b'\\' => 2,
            _ => 1,
        };
    }
}

/// Parses a message, or returns the error response to it.
fn parse_message(mut body: Vec<u8>) -> Result<Message, Value> {
    replace_unpaired_surrogates(&mut body);
    let value: Value = serde_json::from_slice(&body)
        .map_err(|error| build_error_response(None, ErrorCode::ParseError, &error.to_string()))?;
    let id = value.get("id").filter(|id| id.is_number() || id.is_string()).cloned();
    match serde_json::from_value(value) {
        // A request with an invalid `id` is deserialized as a notification.
        Ok(message) if id.is_none() || !matches!(message, Message::Notification(_)) => Ok(message),
        _ => Err(build_error_response(
            id,
            ErrorCode::InvalidRequest,
            "the message is not a valid JSON-RPC request",
        )),
    }
}

fn build_error_response(id: Option<Value>, code: ErrorCode, message: &str) -> Value {
    json!({"jsonrpc": "2.0", "id": id, "error": {"code": code as i32, "message": message}})
}

/// Writes an error `response` from the reader thread. Its `id` may be null, which `lsp_server` cannot represent.
pub fn write_error_response(output: &mut dyn Write, response: &Value) -> io::Result<()> {
    let body = response.to_string();
    write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
    output.flush()
}

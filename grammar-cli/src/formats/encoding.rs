//! Decodes grammar files and input documents. Nothing is inferred from their content but a byte-order mark.

use encoding_rs::{DecoderResult, Encoding, UTF_8};
use std::fs::File;
use std::io::Read;
use std::path::Path;

/// The encoding of files that have no byte-order mark: the value of `--encoding`, or by default UTF-8.
#[derive(Clone, Copy, Default)]
pub struct FileEncoding(Option<&'static Encoding>);

impl FileEncoding {
    /// Returns the encoding that `label` denotes in the WHATWG Encoding Standard.
    pub fn from_label(label: &str) -> Result<Self, &'static str> {
        let encoding = Encoding::for_label_no_replacement(label.as_bytes())
            .ok_or("expected a label such as utf-8, utf-16le, latin1 or shift_jis")?;
        Ok(Self(Some(encoding)))
    }

    /// Reads and decodes the file at `path`.
    pub fn read_file(self, path: &Path) -> Result<String, String> {
        self.read(File::open(path).map_err(|error| error.to_string())?)
    }

    /// Reads `reader` to its end, and decodes the bytes.
    pub fn read(self, mut reader: impl Read) -> Result<String, String> {
        let mut bytes = Vec::new();
        reader.read_to_end(&mut bytes).map_err(|error| error.to_string())?;
        self.decode(&bytes)
    }

    /// Decodes `bytes`. A byte-order mark overrides this encoding, and is removed.
    ///
    /// Invalid bytes are an error. Without `--encoding`, so is a NUL among the first two characters: that is
    /// how UTF-32, and UTF-16 without a byte-order mark, appear, and they would otherwise decode to a wrong
    /// text.
    fn decode(self, bytes: &[u8]) -> Result<String, String> {
        let mut decoder = self.0.unwrap_or(UTF_8).new_decoder();
        let capacity =
            decoder.max_utf8_buffer_length_without_replacement(bytes.len()).ok_or("it is too large")?;
        let mut text = String::with_capacity(capacity);
        let (result, read_count) = decoder.decode_to_string_without_replacement(bytes, &mut text, true);
        if self.0.is_none() && text.chars().take(2).any(|character| character == '\0') {
            return Err("it has a NUL at its start, as UTF-16 without a byte-order mark and UTF-32 do; \
                give its encoding with `--encoding LABEL`, or save it as UTF-8"
                .into());
        }
        let DecoderResult::Malformed(invalid_count, following_count) = result else { return Ok(text) };
        let offset = read_count - usize::from(invalid_count + following_count);
        let line = text.matches('\n').count() + 1;
        let name = decoder.encoding().name();
        let help = if Encoding::for_bom(bytes).is_some() {
            "its byte-order mark declares that encoding, and overrides `--encoding LABEL`"
        } else {
            "give its encoding with `--encoding LABEL`"
        };
        Err(format!("invalid {name} in line {line}, at byte offset {offset}; {help}"))
    }
}

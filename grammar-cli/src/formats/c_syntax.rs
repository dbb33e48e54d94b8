//! Scans the C-style comments and literals of yacc and ANTLR files. Each function returns a length in bytes.

/// Returns the length of the first line of `rest`, without its line break.
pub fn scan_line(rest: &[u8]) -> usize {
    rest.iter().position(|&byte| byte == b'\n').unwrap_or(rest.len())
}

/// Returns the length of the `//` or `/*` comment with which `rest` must start, or `None` if it is not
/// closed.
pub fn scan_comment(rest: &[u8]) -> Option<usize> {
    if rest.starts_with(b"//") {
        return Some(scan_line(rest));
    }
    let content_length = rest[2..].array_windows().position(|pair| pair == b"*/")?;
    Some(content_length + "/**/".len())
}

/// Returns the length from the opening delimiter `rest[0]` to the first unescaped `closing` on its line,
/// inclusive.
pub fn scan_delimited(rest: &[u8], closing: u8) -> Option<usize> {
    let mut offset = 1;
    loop {
        match *rest.get(offset)? {
            b'\n' => return None,
            b'\\' => offset += 2,
            byte if byte == closing => return Some(offset + 1),
            _ => offset += 1,
        }
    }
}

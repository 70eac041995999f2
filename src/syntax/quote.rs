//! Characters and strings, written as the literals that would read back as them.

pub fn quote_char(byte: u8) -> Vec<u8> {
    quote(&[byte], b'\'', false)
}

/// Bytes beyond ASCII stay as they are, so that UTF-8 text can be read.
pub fn quote_string(text: &[u8]) -> Vec<u8> {
    quote(text, b'"', true)
}

/// A string literal in pure ASCII.
pub fn quote_bytes(text: &[u8]) -> Vec<u8> {
    quote(text, b'"', false)
}

fn quote(text: &[u8], mark: u8, keep_high: bool) -> Vec<u8> {
    let mut quoted = vec![mark];
    for &byte in text {
        match byte {
            b'\n' => quoted.extend(b"\\n"),
            b'\t' => quoted.extend(b"\\t"),
            b'\r' => quoted.extend(b"\\r"),
            8 => quoted.extend(b"\\b"),
            _ if byte == mark || byte == b'\\' => quoted.extend([b'\\', byte]),
            b' '..=b'~' => quoted.push(byte),
            128.. if keep_high => quoted.push(byte),
            _ => quoted.extend(format!("\\{byte:03}").bytes()),
        }
    }
    quoted.push(mark);
    quoted
}
